//! Any world line as plain data, which one rank can make and send to the others.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::accelerated::Formulas;
use super::forced::ForcedPath;
use super::geodesic::Trajectory;
use super::sampling::Sampling;
use super::seam::WorldLine;
use super::spec::OrbitSpec;
use super::tabulated::{Origin, Rows, SampledTable};
use crate::refusal::Refusal;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Path {
    Geodesic(Trajectory),
    Formulas(Formulas),
    /// With whether its waves go on through its capture.
    Forced(ForcedPath, bool),
    Tabulated(Box<SampledTable>),
}

impl Path {
    /// The input's world line, or the reason why there is none.
    pub fn new(spec: &OrbitSpec, sampling: &Sampling) -> Result<Self, Refusal> {
        match spec {
            OrbitSpec::Formulas { r, phi } => Formulas::new(r, phi, sampling).map(Self::Formulas),
            OrbitSpec::Table { t, r, phi } => {
                let origin = Origin::Input { rows: t.len(), last_time: t[t.len() - 1] };
                Self::tabulated(Rows { t, r, phi }, origin, sampling)
            }
            _ => Trajectory::new(spec).map(Self::Geodesic),
        }
    }

    pub fn tabulated(rows: Rows, origin: Origin, sampling: &Sampling) -> Result<Self, Refusal> {
        Ok(Self::Tabulated(SampledTable::new(rows, origin, sampling)?.into()))
    }

    pub fn into_world_line(self) -> Arc<dyn WorldLine> {
        match self {
            Self::Geodesic(trajectory) => trajectory.into_world_line(),
            Self::Formulas(formulas) => formulas.into_world_line(),
            Self::Forced(path, rings_down) => path.into_world_line(rings_down),
            Self::Tabulated(table) => table.into_world_line(),
        }
    }
}
