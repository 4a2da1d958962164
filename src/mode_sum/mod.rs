//! The mode-sum regularization, its error bars, and what follows from the force.

mod averages;
mod budget;
mod constant_mass;
mod errors;
mod force;
mod radiation;
mod redshift;
mod reduction;
mod remainder;
mod scattering;
mod singular;
mod sum;
mod symmetry;
mod tail;
mod terms;
#[cfg(test)]
mod tests;
mod waves;

pub use budget::Budget;
pub use force::{Force, Projections};
pub use redshift::KnownRedshift;
#[cfg(test)]
pub use reduction::Number;
pub use reduction::{Rates, Redshift, Reduction, Regularized, Sum};
pub use remainder::SLOWEST_RATIO;
pub use singular::SingularField;
pub use sum::ModeSum;
pub use tail::check as check_fit;
pub use terms::{Degree, errors_of};
pub use waves::WaveSum;
