//! The ranks of a job: starting them, sharing work among them, and stopping them.
//!
//! Only the main thread calls MPI. Every wait sleeps between polls, because MPI's own waits spin.
//! A method marked *collective* must be called by every rank.

mod gather;
mod launch;
pub mod memory;
mod parents;
mod progress;
mod share;
mod stop;
mod world;

pub use launch::{Launch, prepare, speaks_for_all};
pub use progress::duration_text;
pub use share::Interruption;
pub use stop::WallTime;
pub use world::Cluster;
