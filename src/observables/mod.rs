//! What a run computes: the [`Observable`] that all else sees, and the observables that there are.

mod accumulator;
mod budget;
mod column;
mod deflection;
mod force;
mod kept;
mod list;
mod redshift;
mod reduction;
mod seam;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub mod toy;
mod waves;

pub use accumulator::{Accumulator, Degree, terms_of};
pub use budget::Budget;
pub use column::{Column, ColumnKind, Readout, SummaryEntry, UNCOVERED};
pub use force::{Force, Projections};
pub use list::{checked_names, of_field, problem, single_numbers, tabulated};
pub use reduction::Reduction;
#[cfg(test)]
pub use reduction::{Number, Regularized};
pub use seam::{Observable, Problem};
pub use waves::BOUNDARIES;
