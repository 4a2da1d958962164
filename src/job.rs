//! A checked job: what to compute, as plain data. `None` stands for the input's `auto`.
//!
//! Each field is a key of the input. `input/schema.rs` explains the `schemars` attributes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::field::{FieldKind, MOST_KNOWN_TERMS};
use crate::mode::Mode;
use crate::world_line::{OrbitSpec, Sampling};

/// The tolerance of a spectral run whose input gives none.
pub const DEFAULT_TOLERANCE: f64 = 1e-6;
pub const DEFAULT_SWITCH_ON: f64 = 100.0;
pub const HIGHEST_L_MAX: u32 = 200;

/// One self-force computation, with every default filled in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Job {
    #[serde(default)]
    pub(crate) field: FieldKind,
    pub(crate) orbit: OrbitSpec,
    /// What is computed and held to the tolerance. `None` for the field's default.
    #[schemars(extend("auto" = false, "help" = "write a name or a list, such as [force, waves]"))]
    pub(crate) observables: Option<Vec<String>>,
    #[schemars(default = "default_samples")]
    pub(crate) samples: Sampling,
    /// q²/(μ₀M). Unless it is zero, the charge moves under its own field. For a mass it is μ/M.
    #[schemars(range(min = 0, max = 1), extend("default" = 0.0))]
    pub(crate) epsilon: f64,
    /// The time over which that force comes on.
    #[schemars(range(min = 1, max = 1e9), extend("default" = DEFAULT_SWITCH_ON))]
    pub(crate) switch_on: f64,
    /// Present exactly if a mass has an `epsilon`, and so spirals in.
    #[schemars(extend("key" = "force", "auto" = false))]
    pub(crate) forcing: Option<Forcing>,
    /// `None` only for a characteristic run that is held to no tolerance.
    #[schemars(extend("exclusiveMinimum" = 0, "exclusiveMaximum" = 1, "auto" = false))]
    pub(crate) tolerance: Option<f64>,
    #[schemars(range(max = HIGHEST_L_MAX))]
    pub(crate) l_max: Option<u32>,
    #[schemars(extend("key" = "solver", "tag" = "solver.method"))]
    pub(crate) method: Method,
    /// Time evolved before the first sample, for every mode.
    #[schemars(range(min = 0, max = 1e9), extend("key" = "solver.warm_up"))]
    pub(crate) warm_up: Option<f64>,
    pub(crate) fit: FitOptions,
    /// Evolve these modes alone, and do no mode sum.
    #[schemars(with = "Option<Vec<()>>", extend("format" = "modes", "auto" = false))]
    pub(crate) modes: Option<Vec<Mode>>,
}

impl Job {
    /// Those that are listed, or else the field's default.
    pub(crate) fn observable_names(&self) -> Vec<String> {
        self.observables.clone().unwrap_or_else(|| self.field.default_observables())
    }

    pub(crate) fn asks_for(&self, observable: &str) -> bool {
        self.observable_names().iter().any(|name| name == observable)
    }

    /// The job whose input holds this orbit and nothing else.
    pub(crate) fn for_orbit(orbit: OrbitSpec) -> Self {
        Self {
            field: FieldKind::Scalar,
            orbit,
            observables: None,
            samples: default_samples(),
            epsilon: 0.0,
            switch_on: DEFAULT_SWITCH_ON,
            forcing: None,
            tolerance: Some(DEFAULT_TOLERANCE),
            l_max: None,
            method: Method::Spectral(SpectralOptions::default()),
            warm_up: None,
            fit: FitOptions::default(),
            modes: None,
        }
    }
}

fn default_samples() -> Sampling {
    Sampling::Count(128)
}

/// The input's `force`: what drives an inspiral.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Forcing {
    Full,
    Dissipative,
    Adiabatic,
}

impl Forcing {
    #[cfg(all(test, feature = "cluster"))]
    pub const ALL: [Self; 3] = [Self::Full, Self::Dissipative, Self::Adiabatic];

    pub fn name(self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Dissipative => "dissipative",
            Self::Adiabatic => "adiabatic",
        }
    }
}

/// The solver and its own options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Method {
    Spectral(SpectralOptions),
    Characteristic(CharacteristicOptions),
}

impl Method {
    /// The value of `solver.method`.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Spectral(_) => "spectral",
            Self::Characteristic(_) => "characteristic",
        }
    }
}

/// Overrides of the spectral solver's automatic choices.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SpectralOptions {
    /// `solver.nodes`: collocation nodes on each ray. Even, from 8 to 128.
    #[schemars(range(min = 8, max = 128))]
    pub nodes: Option<u32>,
    /// `solver.step`: the longest time step, in M.
    #[schemars(range(min = 1e-4, max = 1e6))]
    pub step: Option<f64>,
    /// `solver.crowding`: κ of the map x = sinh(κs)/sinh κ, from 0 (none) to 30.
    #[schemars(range(min = 0, max = 30))]
    pub crowding: Option<f64>,
}

/// Options of the paper's scheme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(default)]
pub struct CharacteristicOptions {
    /// `solver.points_per_M`: N in 1/h = N (1 + rise ℓ).
    #[schemars(range(min = 2, max = 4096), extend("key" = "solver.points_per_M"))]
    pub points_per_m: f64,
    /// `solver.rise_with_l`: 0 gives every ℓ the same grid.
    #[schemars(range(min = 0, max = 10))]
    pub rise_with_l: f64,
    /// `solver.scheme`.
    pub scheme: Scheme,
    /// `solver.extrapolate`: Richardson-extrapolate from the error estimate's two grids.
    pub extrapolate: bool,
    /// `solver.on_cell_tips`: run a circular orbit through the tips of the cells.
    pub on_cell_tips: bool,
    /// `vacuum.center` and `vacuum.width`: evolve this pulse with no source.
    /// The field is read at `vacuum.observer`, which is the job's [`OrbitSpec::Observer`].
    #[schemars(extend("key" = "vacuum"))]
    pub pulse: Option<Pulse>,
}

impl Default for CharacteristicOptions {
    fn default() -> Self {
        Self {
            points_per_m: 16.0,
            rise_with_l: 0.25,
            scheme: Scheme::Fourth,
            extrapolate: true,
            on_cell_tips: false,
            pulse: None,
        }
    }
}

/// The order of the finite differences: `fourth`, `second` or `mixed` in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Scheme {
    Fourth,
    Second,
    /// Second order in vacuum, with the fourth-order cell at the particle.
    Mixed,
}

/// A Gaussian on the initial ray, in units of M.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Pulse {
    pub center: f64,
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub width: f64,
}

/// Overrides of the automatic choices in the mode sum. `reduce` can change them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FitOptions {
    /// `fit.known_terms`: terms after B that are subtracted exactly, from 1 (the paper's D) to
    /// all that are known.
    #[schemars(range(min = 1, max = MOST_KNOWN_TERMS))]
    pub known_terms: Option<u32>,
    /// `fit.terms`: further terms that are fitted, from 0 to 10.
    #[schemars(range(max = 10))]
    pub terms: Option<u32>,
    /// `fit.window`: how many of the last multipoles the fit uses; at least `fit.terms`.
    #[schemars(range(min = 1, max = HIGHEST_L_MAX + 1))]
    pub window: Option<u32>,
}
