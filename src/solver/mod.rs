//! From a world line and a block of modes to the field at the particle: the [`Solver`] that all
//! else sees, and the two solvers. `field/seam.rs` has the equation.

pub mod characteristic;
mod seam;
pub mod spectral;

pub use seam::{Accuracy, Cost, Integrand, Request, Setting, Solver, Unfinished};
