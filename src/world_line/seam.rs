//! What the solvers, the fields and the store know of a world line.

use serde::{Deserialize, Serialize};

use super::point::{Point, Series};
use super::sampling::Sampling;
use crate::refusal::Refusal;

/// A world line must be known over this time, either way.
pub const LONGEST_TIME: f64 = 1e13;
/// The terms of a world line's Taylor series that the regularization needs.
pub const SERIES_TERMS: usize = 23;

/// A timelike world line in the equatorial plane, with its whole past.
pub trait WorldLine: Send + Sync {
    fn at(&self, t: f64) -> Point;

    /// Within this time of t the motion is analytic, and has no feature that is much briefer. So a
    /// solver that looks at it several times in that span misses nothing. It is infinite if the
    /// motion changes only at the pace of an orbit, which every solver resolves.
    fn smooth_time(&self, _t: f64) -> f64 {
        f64::INFINITY
    }

    fn series(&self, point: &Point) -> Series<SERIES_TERMS>;

    /// The paper's scheme needs these two terms in every row of its grid.
    fn short_series(&self, point: &Point) -> Series<2> {
        self.series(point).cut()
    }

    /// The samples, in the order of the input. Some may be [`Point::unreached`].
    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal>;

    /// The same if a waveform is wanted, and no force. On a plunge they go far deeper.
    fn wave_samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        self.samples(sampling)
    }

    fn outline(&self) -> &Outline;

    /// If this is a fit to a table: another, which differs from it as much as the truth may.
    fn second_fit(&self) -> Option<&dyn WorldLine> {
        None
    }

    /// Refuses a world line that is not smooth and timelike at every time that a solver needs:
    /// from `earliest()` to a little after the last sample.
    fn check(&self, _earliest: &dyn Fn() -> f64) -> Result<(), Refusal> {
        Ok(())
    }
}

/// What a world line knows of itself. Each fact that it leaves out costs only time or a result.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub kind: Kind,
    /// In words, and its numbers under their names in the output.
    pub description: String,
    pub facts: Vec<(&'static str, f64)>,
    pub least_r: f64,
    pub greatest_r: f64,
    /// Whether r and dφ/dt never change.
    pub is_steady: bool,
    /// Whether r keeps to about that range in the far past, although the motion need not repeat.
    pub is_confined: bool,
    /// The time after which r and dφ/dt repeat, if they change.
    pub period: Option<f64>,
    /// A time about which the motion is symmetric: a periastron, or the top of a rise and fall.
    pub turning_time: Option<f64>,
    /// Darwin's p and e.
    pub elements: Option<(f64, f64)>,
    /// √(E² − 1) in the far past, if the particle comes from infinity.
    pub momentum_at_infinity: Option<f64>,
    /// The angle swept by a scattering geodesic, less π.
    pub deflection: Option<f64>,
    /// When a charge that moves under its own field is captured. It has no later force.
    pub capture_time: Option<f64>,
    /// If the samples follow a forced world line into its ringdown.
    pub fall: Option<Fall>,
    /// How uncertain a table's rows leave the velocity, among the samples or shortly before them.
    pub velocity_error: f64,
    /// Where a formula changes fastest for its radius, among the samples or shortly before them.
    pub briefest: Option<BriefMotion>,
}

/// The end of a forced world line in the horizon.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Fall {
    /// A time from which it falls without turning.
    pub from: f64,
    /// When it crosses r = 3.
    pub light_ring: f64,
}

/// How fast a world line changes at one time.
#[derive(Clone, Copy, Debug)]
pub struct BriefMotion {
    pub t: f64,
    pub r: f64,
    /// Its [`WorldLine::smooth_time`].
    pub duration: f64,
}

impl BriefMotion {
    /// The ℓ up to which its radiation may grow. A frequency ω reaches ℓ ≈ ωr, and the spectrum of
    /// a Gaussian pulse, the widest for its smooth time, extends to five times the inverse of that.
    pub fn multipoles(&self) -> f64 {
        5.0 * self.r / self.duration
    }
}

impl Outline {
    /// The time from which the totals of a field of waves count. A mass that has not come from
    /// infinity has whirled for ever, or has left the past horizon: either radiates without limit.
    pub fn totals_from(&self) -> f64 {
        if self.momentum_at_infinity.is_some() { f64::NEG_INFINITY } else { 0.0 }
    }

    /// Whether the world line ends in the horizon.
    pub fn plunges(&self) -> bool {
        self.kind == Kind::Plunge || self.fall.is_some()
    }

    /// The briefest motion of a formula, if its waves reach beyond the dipole. Their echoes from
    /// the light ring make a sum converge late, and at a rate that no guess foresees.
    pub fn echoing_motion(&self) -> Option<BriefMotion> {
        self.briefest.filter(|motion| motion.multipoles() > 1.5)
    }

    /// The period, or any time at all if the motion is steady.
    pub fn repeats_after(&self) -> Option<f64> {
        self.period.or(self.is_steady.then_some(1.0))
    }
}

/// The families of world lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Circular,
    Bound,
    Scattering,
    Plunge,
    Observer,
    #[default]
    Accelerated,
    SelfConsistent,
    Tabulated,
    Inspiral,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Circular => "circular",
            Self::Bound => "bound",
            Self::Scattering => "scattering",
            Self::Plunge => "plunge",
            Self::Observer => "observer",
            Self::Accelerated => "accelerated",
            Self::SelfConsistent => "self-consistent",
            Self::Tabulated => "tabulated",
            Self::Inspiral => "inspiral",
        }
    }

    /// Whether E and L change along such a world line.
    pub fn is_forced(self) -> bool {
        matches!(self, Self::Accelerated | Self::SelfConsistent | Self::Tabulated | Self::Inspiral)
    }
}
