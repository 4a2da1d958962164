//! From a world line and a block of modes to the field at the particle: the [`Solver`] that all
//! else sees, and the two solvers. `field/seam.rs` has the equation.

pub mod characteristic;
mod seam;
pub mod spectral;
mod through_capture;
mod windows;

pub use seam::{Accuracy, Cost, Integrand, Request, Setting, Solver, Unfinished};
pub use through_capture::ThroughCapture;
pub use windows::in_windows;
