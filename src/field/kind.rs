//! The fields that an input can choose.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::electromagnetic::Electromagnetic;
use super::gravitational::Gravitational;
use super::scalar::Scalar;
use super::seam::Field;

/// The input's `field`, and the attribute of that name in every output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum FieldKind {
    #[default]
    Scalar,
    Electromagnetic,
    Gravitational,
}

impl FieldKind {
    pub const ALL: &[Self] = &[Self::Scalar, Self::Electromagnetic, Self::Gravitational];

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Electromagnetic => "electromagnetic",
            Self::Gravitational => "gravitational",
        }
    }

    pub fn field(self) -> Arc<dyn Field> {
        match self {
            Self::Scalar => Arc::new(Scalar),
            Self::Electromagnetic => Arc::new(Electromagnetic),
            Self::Gravitational => Arc::new(Gravitational),
        }
    }

    pub fn default_observables(self) -> Vec<String> {
        let (names, count) = self.field().observables();
        names[..count].iter().map(|&name| name.into()).collect()
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }
}
