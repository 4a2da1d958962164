//! What is radiated: the [`Field`] that all else sees, and the fields that there are.

pub mod derivatives;
mod electromagnetic;
mod gravitational;
mod kind;
mod parameters;
mod quantity;
pub mod scalar;
mod seam;
#[cfg(test)]
mod tests;
mod wkb;

pub use kind::FieldKind;
pub use parameters::{MOST_KNOWN_TERMS, Parameters, USUAL_KNOWN_TERMS, shape, shape_tail};
pub use quantity::{F_PHI, F_R, F_T, PHI, Quantity};
#[cfg(any(test, feature = "bench"))]
pub use scalar::Scalar;
pub use seam::{Derivatives, Field, Gravity, Jumps, Potential, StaticSolution};
