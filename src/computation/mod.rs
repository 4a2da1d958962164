//! One job from its world line to its results, as pure functions: no MPI, HDF5 or YAML.

mod columns;
mod guess;
mod passes;
mod refinement;
mod setup;
mod shortfall;
mod summing;
#[cfg(test)]
pub mod tests;
mod tightening;
mod work_list;

pub use setup::{Computation, Failure};
pub use summing::{Summands, Verdict};
pub use work_list::{Results, Task, WorkList};
