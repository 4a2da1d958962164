//! The results of the mode sum, as plain data. Every list has one entry for each sample.

use std::ops::Index;

use ndarray::Array2;

use super::budget::Budget;
use crate::field::{Parameters, Quantity};
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends};

/// Everything that the last stage of a run computes.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub l_max: u32,
    /// In the field's order.
    pub quantities: Vec<Regularized>,
    /// Present if the field has a force.
    pub rates: Option<Vec<Rates<f64>>>,
    /// What was reached and what limits it, if the run misses its tolerance.
    pub shortfall: Option<String>,
    /// The fluxes of all modes, per unit of u or v. Present for the spectral solver.
    pub fluxes: Option<Ends<Conserved<Vec<f64>>>>,
    /// Mean fluxes, orbit averages, the balance, the deflection.
    pub numbers: Vec<Number>,
    /// Present for a field of waves.
    pub waves: Option<WaveSums>,
}

impl Index<Quantity> for Reduction {
    type Output = Regularized;

    fn index(&self, quantity: Quantity) -> &Regularized {
        self.quantities.iter().find(|one| one.quantity == quantity).expect("the field has it")
    }
}

/// One quantity of the regular field.
#[derive(Clone, Debug)]
pub struct Regularized {
    pub quantity: Quantity,
    pub sums: Vec<Sum>,
    pub fit: FitChoice,
    /// What was summed, by sample and ℓ, and what was subtracted.
    pub retarded: Array2<f64>,
    pub parameters: Vec<Parameters>,
    /// Present when the samples are symmetric about a turning point.
    pub split: Option<Split>,
}

impl Regularized {
    pub fn values(&self) -> Vec<f64> {
        self.sums.iter().map(|sum| sum.value).collect()
    }

    pub fn bars(&self) -> Vec<f64> {
        self.sums.iter().map(Sum::error).collect()
    }

    /// The largest size of one part of the sums.
    pub fn largest(&self, part: impl Fn(&Sum) -> f64) -> f64 {
        crate::math::peak(self.sums.iter().map(part))
    }
}

/// A regularized sum, and the parts of its absolute error bar.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    pub value: f64,
    pub truncation: f64,
    pub discretization: f64,
    pub transient: f64,
    /// What the error of a self-consistent world line adds. The tolerance does not cover it.
    pub world_line: f64,
}

impl Sum {
    pub fn error(&self) -> f64 {
        self.truncation + self.discretization + self.transient + self.world_line
    }

    pub fn with_error(&self) -> ValueWithError {
        ValueWithError { value: self.value, error: self.error() }
    }
}

/// dE/dτ, dL/dτ and dμ/dτ, in units of q²/μ.
#[derive(Clone, Copy, Debug)]
pub struct Rates<T> {
    pub energy: T,
    pub angular_momentum: T,
    pub mass: T,
}

/// How the tail of one quantity was summed. The fields are those of the input's `fit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FitChoice {
    pub known_terms: u32,
    pub terms: u32,
    pub window: u32,
}

/// The parts of a quantity that are even and odd under time reversal.
#[derive(Clone, Debug)]
pub struct Split {
    pub conservative: Vec<ValueWithError>,
    pub dissipative: Vec<ValueWithError>,
}

/// The results that only a field of waves has.
#[derive(Clone, Debug)]
pub struct WaveSums {
    /// The error bars of [`Reduction::fluxes`].
    pub flux_errors: Ends<Conserved<Vec<f64>>>,
    pub redshift: Option<Redshift>,
    /// The greatest norm √Σ|h_ℓm|² over the samples, with m of both signs, and the norm of its error.
    pub of_waveform: Budget,
    /// Of the mean fluxes or the totals, and of the redshift.
    pub of_means: Vec<Budget>,
}

#[derive(Clone, Debug)]
pub struct Redshift {
    pub sum: Sum,
    pub fit: FitChoice,
    /// What was summed, by ℓ, and what was subtracted.
    pub retarded: Vec<f64>,
    pub parameters: Parameters,
}

/// A single result, stored as the attributes `name` and `name_error` of `group`.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    /// `radiation`, `averages`, `balance` or `scattering`.
    pub group: &'static str,
    pub name: String,
    pub result: ValueWithError,
}

impl Number {
    pub fn new(group: &'static str, name: impl Into<String>, result: ValueWithError) -> Self {
        Self { group, name: name.into(), result }
    }
}
