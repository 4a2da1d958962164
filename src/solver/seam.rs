//! What the computation knows of a solver.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex64;

use crate::mode::{FieldValue, Mode, ModeErrors, ModeField};
use crate::world_line::Point;

/// A solver for one job: it holds the world_line and the sample times, which rise strictly.
///
/// A mode's result depends on the job, the mode and the goal, and on nothing else: not on which
/// other modes are asked for with it. That makes the force the same to the last bit for any launch.
pub trait Solver: Send + Sync {
    /// Modes with the same group number are evolved together.
    fn group(&self, mode: Mode) -> usize;

    /// The settings that `evolve` uses for this mode: the same names for every mode.
    fn settings(&self, mode: Mode, goal: Accuracy, extra_levels: u32) -> Vec<Setting>;

    /// The earliest time at which `evolve` reads the world line.
    fn earliest(&self, mode: Mode, goal: Accuracy) -> f64;

    /// What `evolve` will take.
    fn cost(&self, block: &[Mode], goal: Accuracy) -> Cost;

    /// Evolves modes of one group. Returns within a fraction of a second once `stop` is set.
    fn evolve(
        &self,
        block: &[Mode],
        goal: Accuracy,
        stop: &AtomicBool,
    ) -> Result<Vec<ModeField>, Unfinished>;
}

/// What is wanted of every mode.
#[derive(Clone)]
pub struct Request {
    /// Those of the samples. They rise strictly.
    pub times: Vec<f64>,
    /// What is radiated counts from the first of them to this time, unless the motion repeats.
    /// If the ends are held, the totals of a geodesic cover all of it.
    pub totals_until: f64,
    /// Further times, rising, at which ∂uψ at infinity is wanted.
    pub nodes: Vec<f64>,
    /// The highest derivative of ψ at the particle: 1 or 3.
    pub order: usize,
    /// Whether the field at the particle is held to the goal.
    pub holds_particle: bool,
    /// If the waves at the two ends are held: to what multiple of the goal.
    pub holds_ends: Option<f64>,
    /// Whether only their totals are wanted to the tolerance, and not the waveform.
    pub wants_only_totals: bool,
    /// A function whose mean in t over one period is wanted, and is held like the ends.
    pub mean_of: Option<Integrand>,
}

/// Gives a mode's integrand at some points, from ψ̃ there. Its real part counts.
pub type Integrand = Arc<dyn Fn(Mode, &[Point], &[FieldValue]) -> Vec<Complex64> + Send + Sync>;

/// The most that a multipole's waves may miss the goal by, if only their totals are wanted.
const MOST_LENIENCY: f64 = 1e4;

impl Request {
    /// [`Self::holds_ends`], for this ℓ.
    pub fn leniency_at_ends(&self, l: u32) -> Option<f64> {
        let factor = match l {
            _ if !self.wants_only_totals => 1.0,
            // Its tail at infinity is nearly constant, and a constant carries nothing off.
            0 => MOST_LENIENCY,
            // The totals are quadratic in the waves, which grow weaker with ℓ.
            _ => 3.0_f64.powi(l.max(2) as i32 - 2).min(MOST_LENIENCY),
        };
        self.holds_ends.map(|leniency| leniency * factor)
    }

    /// For ψ and its first derivatives at the particle.
    pub fn at(times: Vec<f64>) -> Self {
        let totals_until = times[times.len() - 1];
        Self {
            times,
            totals_until,
            nodes: Vec::new(),
            order: 1,
            holds_particle: true,
            holds_ends: None,
            wants_only_totals: true,
            mean_of: None,
        }
    }
}

/// The errors that a mode should stay under, as a [`crate::mode::FieldValue::relative_size`].
/// The characteristic solver runs at the resolution that it is given, and ignores them.
pub type Accuracy = ModeErrors<f64>;

/// One choice made for a mode, as it is recorded in the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub name: &'static str,
    pub description: &'static str,
    pub value: f64,
}

/// The predicted cost of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// CPU seconds on a core with a peak of 58 GFLOP/s.
    pub seconds: f64,
    /// Working memory.
    pub bytes: f64,
}

impl Cost {
    /// Of this work and then the other.
    pub(super) fn then(self, other: Self) -> Self {
        Self { seconds: self.seconds + other.seconds, bytes: self.bytes.max(other.bytes) }
    }
}

/// Why a block has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Unfinished {
    #[error("stopped on request")]
    Stopped,
    #[error("mode l = {}, m = {} is not finite: {advice}", mode.l, mode.m)]
    Diverged { mode: Mode, advice: &'static str },
}

impl Unfinished {
    pub fn check(stop: &AtomicBool) -> Result<(), Self> {
        if stop.load(Ordering::Relaxed) { Err(Self::Stopped) } else { Ok(()) }
    }
}
