//! A result that the tolerance covers, with all that the refinement must know of its error.

use ndarray::{Array2, Array3, Axis};

use crate::math::peak;
use crate::mode::{ModeErrors, Term};
use crate::mode_sum::Sum;

#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// In words.
    pub name: String,
    /// What the tolerance is relative to.
    pub size: f64,
    /// One for each sample, or a single one.
    pub sums: Vec<Sum>,
    /// The observable whose terms go into them, and which of its sums.
    pub origin: (&'static str, usize),
    pub weights: Weights,
    /// By what factor the tail's fit amplifies the errors of each ℓ. Empty if nothing is fitted.
    pub amplification: Vec<f64>,
    /// The factor by which one more multipole lowers the truncation error, if that is known.
    pub ratio: Option<f64>,
    /// What keeps that error from falling with more multipoles, and the cure.
    pub obstacle: Option<String>,
}

/// How the terms, by sample and quantity, go into a budget.
#[derive(Clone, Debug)]
pub enum Weights {
    /// This quantity, sample by sample.
    Quantity(usize),
    /// All of them into a single sum, with these factors.
    Integral(Array2<f64>),
}

impl Default for Weights {
    fn default() -> Self {
        Self::Quantity(0)
    }
}

impl Budget {
    /// Of a single number, against its own size, which is the quantity `q` of its `origin`.
    pub fn of_number(
        name: impl Into<String>,
        sum: Sum,
        origin: (&'static str, usize),
        q: usize,
    ) -> Self {
        let (size, weights) = (sum.value.abs(), Weights::Quantity(q));
        Self { name: name.into(), size, sums: vec![sum], origin, weights, ..Self::default() }
    }

    /// The largest size of one part of the sums.
    pub fn largest(&self, part: impl Fn(&Sum) -> f64) -> f64 {
        peak(self.sums.iter().map(part))
    }

    /// What the errors of a mode of this ℓ bring to each of the sums, given its terms in the `origin`.
    pub fn errors_of(&self, l: u32, terms: &Array3<Term>) -> ModeErrors<Vec<f64>> {
        let factor =
            self.amplification.get(l as usize).or(self.amplification.last()).unwrap_or(&1.0);
        ModeErrors::from([0, 1]).map(|part| {
            let errors = terms.map(|term| factor * term.errors[part]).sum_axis(Axis(1));
            match &self.weights {
                Weights::Quantity(q) => errors.column(*q).to_vec(),
                Weights::Integral(weights) => vec![(errors * weights.abs()).sum()],
            }
        })
    }
}
