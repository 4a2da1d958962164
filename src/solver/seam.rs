//! What the computation knows of a solver.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::mode::{Mode, ModeErrors, ModeField};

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
    pub totals_until: f64,
}

impl Request {
    pub fn at(times: Vec<f64>) -> Self {
        Self { totals_until: times[times.len() - 1], times }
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
