//! The results of the sums, as plain data. Every list has one entry for each sample.

use std::ops::Index;

use ndarray::Array2;
use num_complex::Complex64;

use crate::field::{Parameters, Quantity};
use crate::math::uncertain::ValueWithError;
use crate::mode::{Conserved, Ends, Term};
use crate::mode_sum::{FitChoice, Split, Sum};

/// Everything that the last stage of a run computes. What was not computed is empty.
#[derive(Clone, Debug, Default)]
pub struct Reduction {
    pub l_max: u32,
    /// What was reached and what limits it, if the run misses its tolerance.
    pub shortfall: Option<String>,
    /// Mean fluxes, orbit averages, the balance, the deflection.
    pub numbers: Vec<Number>,
    /// Those of the force, in the field's order.
    pub quantities: Vec<Regularized>,
    pub rates: Vec<Rates<f64>>,
    pub radiation: Option<Radiation>,
    /// For a mass: dP/du at infinity, as x + iy, and its error bar.
    pub momentum_flux: Vec<(Complex64, f64)>,
    /// With one sample.
    pub redshift: Option<Regularized>,
}

impl Reduction {
    #[cfg(test)]
    pub fn number(&self, name: &str) -> Option<ValueWithError> {
        self.numbers.iter().find(|number| number.name == name).map(|number| number.result)
    }

    pub(super) fn add(
        &mut self,
        group: &'static str,
        name: impl Into<String>,
        result: ValueWithError,
    ) {
        self.numbers.push(Number { group, name: name.into(), result });
    }

    /// What is radiated, and what the particle loses.
    pub(super) fn add_balance(
        &mut self,
        radiated: Conserved<Sum>,
        lost: Conserved<ValueWithError>,
    ) {
        for (side, results) in [("radiated", radiated.map(|sum| sum.with_error())), ("lost", lost)]
        {
            for (name, result) in Conserved::NAMES.zip(results) {
                self.add("balance", format!("{name}_{side}"), result);
            }
        }
    }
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
    pub retarded: Array2<Term>,
    pub parameters: Vec<Parameters>,
    /// Present when the samples are symmetric about a turning point.
    pub split: Option<Split>,
}

/// dE/dτ, dL/dτ and dμ/dτ, in units of q²/μ.
#[derive(Clone, Copy, Debug)]
pub struct Rates<T> {
    pub energy: T,
    pub angular_momentum: T,
    pub mass: T,
}

#[derive(Clone, Debug)]
pub struct Radiation {
    /// The fluxes of all modes, per unit of u or v. They have bars only if the waves are held.
    pub fluxes: Ends<Conserved<Vec<ValueWithError>>>,
    /// The solver's means or totals.
    pub carried: Ends<Conserved<Sum>>,
    /// The greatest norm √Σ|h_ℓm|² over the samples, with m of both signs; and the factor by which
    /// one more multipole lowers its truncation error.
    pub norm: Sum,
    pub norm_ratio: f64,
}

/// What is carried through both ends together.
pub(super) fn radiated(carried: Ends<Conserved<Sum>>) -> Conserved<Sum> {
    carried.infinity.zip(carried.horizon).map(|(out, down)| out + down)
}

/// A single result, stored as the attributes `name` and `name_error` of `group`.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    /// `radiation`, `averages`, `balance` or `scattering`.
    pub group: &'static str,
    pub name: String,
    pub result: ValueWithError,
}
