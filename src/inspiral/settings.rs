//! What an inspiral is asked to do. Each field is a key of its input.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::field::FieldKind;
pub use crate::job::Forcing;
use crate::world_line::SwitchOn;

/// Below this, the angles at the end of an inspiral are too large for a double to resolve.
pub const LEAST_EPSILON: f64 = 1e-10;

/// A checked input of `inspiral`. `None` stands for `auto`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Inspiral {
    #[serde(default)]
    pub field: FieldKind,
    #[schemars(extend("key" = "orbit.p"))]
    pub p: f64,
    #[schemars(extend("key" = "orbit.e"))]
    pub e: f64,
    #[schemars(range(min = -1e6, max = 1e6), default, extend("key" = "orbit.chi0"))]
    pub chi0: f64,
    /// q² / (μ₀ M).
    #[schemars(range(min = 0, max = 1), extend("help" = "give q^2/(mu M), as in `epsilon: 0.01`"))]
    pub epsilon: f64,
    /// The time over which the force comes on. At 0 it is on from the start.
    #[schemars(range(min = 0, max = 1e9), extend("default" = 0.0))]
    pub switch_on: f64,
    #[schemars(extend("key" = "force", "default" = Forcing::Full))]
    pub forcing: Forcing,
    /// Whether the motion goes on through the separatrix, to the horizon.
    #[serde(default)]
    pub plunge: bool,
    #[schemars(range(min = 0, max = 1e15))]
    pub t_max: Option<f64>,
    /// The time between samples.
    #[schemars(extend("key" = "samples.step", "exclusiveMinimum" = 0))]
    pub step: Option<f64>,
    /// The error allowed in one step of the integration.
    #[schemars(range(min = 1e-14, max = 1e-6), extend("default" = 1e-10))]
    pub tolerance: f64,
}

impl Inspiral {
    /// ε, as far as it has come on.
    pub(super) fn strength(&self, t: f64) -> f64 {
        self.epsilon * if self.switch_on > 0.0 { SwitchOn(self.switch_on).at(t) } else { 1.0 }
    }
}
