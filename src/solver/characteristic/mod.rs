//! The paper's scheme: fourth-order finite differences on a characteristic grid.
//!
//! Haas (2007), Secs. II to IV and Appendix C; `docs/characteristic.md` is the guide to it.
//! [`run`] takes a block of modes across one [`grid`]: [`vacuum`] and [`sourced`] give the weights
//! of the cells along the particle's [`passage`], [`kernel`] applies them, and [`extraction`] reads
//! the field. [`stages`] makes the three runs from which [`estimate`] finds a mode and its errors.

#[cfg(feature = "bench")]
pub mod bench;
mod estimate;
mod extraction;
mod grid;
mod jumps;
mod kernel;
mod limits;
mod passage;
mod phase;
#[cfg(any(test, feature = "bench"))]
mod plain;
mod pulse;
mod run;
mod sourced;
mod stages;
mod start_up;
mod stencil;
#[cfg(test)]
mod tests;
mod vacuum;

use std::sync::atomic::AtomicBool;

pub use self::limits::check_options;
pub use self::stages::Characteristic;
use self::stages::GROUP_SIZE;
use super::{Accuracy, Cost, Setting, Solver, Unfinished};
use crate::mode::{AtParticle, Mode, ModeField};

impl Solver for Characteristic {
    fn group(&self, mode: Mode) -> usize {
        crate::field::scalar::equation::MODES.position(mode) - (mode.m / 2 % GROUP_SIZE) as usize
    }

    fn settings(&self, mode: Mode, _: Accuracy, _: u32) -> Vec<Setting> {
        let stages = self.stages(mode.l);
        let setting = |name, description, value| Setting { name, description, value };
        vec![
            setting("step", "the step h of the grid, in M", self.step(mode.l)),
            setting(
                "warm_up",
                "time evolved before the first sample, in M",
                self.times[0] - stages[0].starts[0],
            ),
            setting(
                "legs",
                "number of separate evolutions that share the samples",
                stages.len() as f64,
            ),
        ]
    }

    fn earliest(&self, mode: Mode, _: Accuracy) -> f64 {
        let starts = self.stages(mode.l).into_iter().flat_map(|stage| stage.starts);
        starts.filter(|start| start.is_finite()).fold(self.times[0], f64::min)
    }

    fn cost(&self, block: &[Mode], _: Accuracy) -> Cost {
        block.first().map_or_else(Cost::default, |mode| self.cost_of(mode.l, block.len()))
    }

    fn evolve(
        &self,
        block: &[Mode],
        _: Accuracy,
        stop: &AtomicBool,
    ) -> Result<Vec<ModeField>, Unfinished> {
        let mut fields = vec![AtParticle::default(); block.len()];
        for stage in block.first().map(|mode| self.stages(mode.l)).unwrap_or_default() {
            self.evolve_stage(&stage, block, &mut fields, stop)?;
        }
        let whole = |field| ModeField { particle: vec![field], ..ModeField::default() };
        Ok(fields.into_iter().map(whole).collect())
    }
}
