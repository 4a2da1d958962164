//! The spectral solver: collocation on the particle's future light cone. See `docs/spectral.md`.
//!
//! Each group of modes is evolved at least three times: for the result; on a coarser grid, for the
//! discretization error; and on that grid from a later start, for the transient.

#[cfg(feature = "bench")]
pub mod bench;
#[cfg(test)]
pub mod calibrate;
mod calibration;
mod carried;
mod coefficients;
mod collect;
mod difference;
mod evolution;
mod extent;
mod far_orbits;
mod first_level;
mod grid;
mod inner_boundary;
mod interior;
mod kernel;
mod levels;
mod matrix;
mod missed_past;
#[cfg(any(test, feature = "bench"))]
mod plain;
mod plan;
mod problem;
mod rates;
mod ray_kernel;
mod rays;
mod resolution;
mod ringdown;
mod second_fit;
mod snapshot;
mod stage_correction;
mod start;
mod step_limit;
mod stepper;
#[cfg(test)]
mod tests;
mod timeline;
mod trace;
mod warm_up;
mod wave_settings;
mod waves;

use std::sync::atomic::AtomicBool;

use self::plan::GroupPlan;
pub use self::problem::Spectral;
use super::{Accuracy, Cost, Setting, Solver, Unfinished};
use crate::mode::{Mode, ModeField};

impl Solver for Spectral {
    fn group(&self, mode: Mode) -> usize {
        self.group_of(mode)
    }

    fn settings(&self, mode: Mode, goal: Accuracy, extra_levels: u32) -> Vec<Setting> {
        GroupPlan::new(self, mode, goal).settings(extra_levels)
    }

    fn earliest(&self, mode: Mode, goal: Accuracy) -> f64 {
        GroupPlan::new(self, mode, goal).earliest()
    }

    fn cost(&self, block: &[Mode], goal: Accuracy) -> Cost {
        GroupPlan::new(self, block[0], goal).cost()
    }

    fn evolve(
        &self,
        block: &[Mode],
        goal: Accuracy,
        stop: &AtomicBool,
    ) -> Result<Vec<ModeField>, Unfinished> {
        let plan = GroupPlan::new(self, block[0], goal);
        let evolutions = self.converge(&plan, goal.discretization, stop)?;
        Ok(block.iter().map(|&mode| self.collect(&plan, mode, &evolutions)).collect())
    }
}
