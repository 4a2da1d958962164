//! Sums over ℓ with error bars: the mode-sum regularization, and sums that converge geometrically.

mod constant_mass;
mod errors;
mod remainder;
mod singular;
mod sum;
mod symmetry;
mod tail;
#[cfg(test)]
mod tests;

pub use constant_mass::project as keep_mass_constant;
pub use errors::{Multipoles, Summations};
pub use remainder::{GeometricSum, Remainder, SLOWEST_RATIO};
pub use singular::SingularField;
pub use sum::{FitChoice, Sum};
pub use symmetry::{Split, reverses, split};
pub use tail::check as check_fit;
