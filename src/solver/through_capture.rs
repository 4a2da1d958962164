//! The field at a charge up to its capture, and its waves through the ringdown.
//!
//! The two need different grids and end at different times, so each has a solver of its own.

use std::sync::atomic::AtomicBool;

use super::seam::{Accuracy, Cost, Setting, Solver, Unfinished};
use crate::mode::{Mode, ModeField};

pub struct ThroughCapture {
    pub particle: Box<dyn Solver>,
    /// Its times are those of the other, and then some later ones.
    pub waves: Box<dyn Solver>,
}

impl Solver for ThroughCapture {
    fn group(&self, mode: Mode) -> usize {
        self.particle.group(mode)
    }

    fn settings(&self, mode: Mode, goal: Accuracy, extra_levels: u32) -> Vec<Setting> {
        self.particle.settings(mode, goal, extra_levels)
    }

    fn earliest(&self, mode: Mode, goal: Accuracy) -> f64 {
        self.particle.earliest(mode, goal).min(self.waves.earliest(mode, goal))
    }

    fn cost(&self, block: &[Mode], goal: Accuracy) -> Cost {
        self.particle.cost(block, goal).then(self.waves.cost(block, goal))
    }

    fn evolve(
        &self,
        block: &[Mode],
        goal: Accuracy,
        stop: &AtomicBool,
    ) -> Result<Vec<ModeField>, Unfinished> {
        let (own, waves) =
            (self.particle.evolve(block, goal, stop)?, self.waves.evolve(block, goal, stop)?);
        let joined =
            |(own, waves): (ModeField, ModeField)| ModeField { radiation: waves.radiation, ..own };
        Ok(own.into_iter().zip(waves).map(joined).collect())
    }
}
