//! The loop of refinement.

use std::sync::atomic::AtomicBool;

use crate::computation::{Computation, Failure, Summands, Verdict, WorkList};
use crate::observables::Reduction;

/// Evolves the blocks of a work list, and keeps their results.
pub trait Executor: Summands {
    type Error: From<Failure>;

    /// Gives every row of `list` its result. A row whose task is unchanged keeps the one it has.
    fn evolve(&mut self, computation: &Computation, list: &WorkList) -> Result<(), Self::Error>;

    /// Drops every row, since the next computation is on another world line.
    fn forget(&mut self);

    /// Set when the work should end.
    fn stop(&self) -> &AtomicBool;
}

/// A finished computation.
pub struct Solution {
    pub list: WorkList,
    /// `None` if the job names its own modes.
    pub reduction: Option<Reduction>,
}

/// Evolves, sums and refines, from `list` on, until the tolerance is met or no more can be gained.
pub fn solve<E: Executor>(
    computation: &Computation,
    mut list: WorkList,
    executor: &mut E,
) -> Result<Solution, E::Error> {
    loop {
        computation.check_world_line(&list).map_err(Failure::Refused)?;
        executor.evolve(computation, &list)?;
        match computation.sum(&list, executor, executor.stop())? {
            Verdict { next_round: Some(next), .. } => list = next,
            Verdict { reduction, .. } => return Ok(Solution { list, reduction }),
        }
    }
}
