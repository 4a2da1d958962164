//! The modes that a run evolves, and how accurately.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::mode::{Mode, ModeResult};
use crate::solver::Accuracy;

/// One row of the work list. A finished row stays good for as long as its task is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub mode: Mode,
    pub goal: Accuracy,
}

/// The work of one round of refinement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorkList {
    /// The highest tetrad multipole in the sum.
    pub l_max: u32,
    /// How many refinements led to this list.
    pub round: u32,
    /// By rising ℓ and then rising m.
    pub tasks: Vec<Task>,
}

/// The finished modes of a work list, wherever they are kept.
pub trait Results {
    /// The error says why the row cannot be read.
    fn get(&self, row: usize) -> Result<Cow<'_, ModeResult>, String>;
}

impl WorkList {
    /// The tasks in these rows.
    pub fn tasks_in(&self, rows: &[usize]) -> Vec<Task> {
        rows.iter().map(|&row| self.tasks[row]).collect()
    }
}
