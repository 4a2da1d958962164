//! How a computation is run: the one loop of rounds, over an [`Executor`] that evolves blocks.
//! [`Threads`] is the executor of the library, and `commands/rounds.rs` has that of MPI.

mod passes;
mod rounds;
mod row;
pub mod schedule;
mod threads;

pub use passes::solve_passes;
pub use rounds::Executor;
#[cfg(test)]
pub use rounds::Solution;
pub use row::{Origin, Row};
pub use threads::Threads;
#[cfg(feature = "python")]
pub use threads::{Watcher, refusal_of_threads};
