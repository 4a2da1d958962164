//! Integrals of the force over a scattering orbit.
//!
//! Each multipole is integrated first, and the integrals are then summed over ℓ. So the truncation
//! errors of the samples cancel as the force itself does, and a dissipative part, which needs no
//! regularization, converges geometrically.

use ndarray::{Array2, ArrayView3, s};

use super::quadrature::Quadrature;
use crate::field::{F_PHI, F_R, F_T, Parameters};
use crate::mode::Term;
use crate::mode_sum::{GeometricSum, Summations};
use crate::observables::budget::{Budget, Weights};
use crate::observables::force::Linear;
use crate::observables::reduction::Regularized;
use crate::world_line::Point;

/// One part of the force: the sign of the retarded field's time reverse in it.
pub const WHOLE: f64 = 0.0;
pub const CONSERVATIVE: f64 = 1.0;
pub const DISSIPATIVE: f64 = -1.0;

/// The noise of a mass's third derivatives cancels in an integral. So the error of a multipole is
/// this many times the change of its integral between two grids. In case that is small by chance,
/// it also has this fraction of the sizes of the changes, which is one over the root of 100 samples.
const CHANGE_FACTOR: f64 = 4.0;
const UNCANCELLED: f64 = 0.1;

pub struct Integrals<'a> {
    pub points: &'a [Point],
    pub quantities: &'a [Regularized],
    /// How the force on a mass differs between two grids, with its sign: by sample, ℓ and quantity.
    pub grid_changes: Option<ArrayView3<'a, Term>>,
    pub quadrature: &'a Quadrature,
    /// The time reverse of each sample, if each has one.
    pub reverses: Option<Vec<usize>>,
    pub summations: Summations,
}

impl Integrals<'_> {
    /// The integral in τ of a linear function of one `part` of the force, which needs the `reverses`.
    pub fn of(&self, name: &str, part: f64, linear: &dyn Fn(usize) -> Linear) -> Budget {
        // The factor of each quantity in the integrand, by sample.
        let factor = |i: usize, one: &Regularized| {
            let Some(n) = [F_T, F_R, F_PHI].iter().position(|&component| component == one.quantity)
            else {
                return 0.0;
            };
            let own = |i: usize| linear(i)[n] * self.points[i].dtau_dt;
            match self.reverses.as_ref().filter(|_| part != WHOLE) {
                Some(reverses) => 0.5 * (own(i) + part * one.quantity.parity * own(reverses[i])),
                None => own(i),
            }
        };
        let shape = (self.points.len(), self.quantities.len());
        let factors = Array2::from_shape_fn(shape, |(i, q)| factor(i, &self.quantities[q]));
        let weights =
            Array2::from_shape_fn(shape, |(i, q)| factors[[i, q]] * self.quadrature.weight(i));

        let mut terms = vec![Term::default(); self.quantities[0].retarded.ncols()];
        for ((i, q), &weight) in weights.indexed_iter() {
            terms
                .iter_mut()
                .zip(self.quantities[q].retarded.row(i))
                .for_each(|(sum, term)| *sum += *term * weight);
        }
        for (l, term) in terms.iter_mut().enumerate() {
            let Some(changes) = self.grid_changes else { break };
            let each = weights.iter().zip(changes.slice(s![.., l, ..]));
            let change: f64 = each.map(|(weight, change)| weight * change.value).sum();
            let sizes = &mut term.errors.discretization;
            *sizes = sizes.min(CHANGE_FACTOR * change.abs() + UNCANCELLED * *sizes);
        }
        let mut budget = match part == DISSIPATIVE {
            true => {
                let GeometricSum { sum, ratio, count } = GeometricSum::new(&terms);
                let amplification = (0..terms.len()).map(|l| f64::from(l <= count + 1)).collect();
                Budget { sums: vec![sum], ratio: Some(ratio), amplification, ..Budget::default() }
            }
            false => self.regularized(&terms, &weights),
        };
        // The errors of regularization differ from one sample to the next, and the dissipative part
        // is free of them.
        let force = |i: usize, one: &Regularized| match part == DISSIPATIVE {
            true => one.retarded.row(i).iter().map(|term| term.value).sum(),
            false => one.sums[i].value,
        };
        let one_sided = |i: usize| -> f64 {
            let each = self.quantities.iter().zip(factors.row(i));
            each.map(|(one, factor)| factor * force(i, one)).sum()
        };
        // The rule is even in time, so it makes no error on the other part of the force.
        let integrand = |i: usize| match &self.reverses {
            Some(reverses) => 0.5 * (one_sided(i) + one_sided(reverses[i])),
            None => one_sided(i),
        };
        add_quadrature_error(&mut budget, self.quadrature.error(0, integrand));
        Budget {
            name: name.into(),
            size: budget.sums[0].value.abs(),
            origin: ("force", 0),
            weights: Weights::Integral(weights),
            ..budget
        }
    }

    fn regularized(&self, terms: &[Term], weights: &Array2<f64>) -> Budget {
        let each = weights
            .indexed_iter()
            .map(|((i, q), &weight)| (weight, &self.quantities[q].parameters[i]));
        let fastest = self
            .points
            .iter()
            .max_by(|a, b| a.boost().total_cmp(&b.boost()))
            .expect("there are samples");
        let (fit, sum) =
            self.summations.regularize_one(terms, Parameters::combination(each), *fastest);
        Budget {
            sums: vec![sum],
            amplification: fit.amplification(terms.len() as u32 - 1),
            ..Budget::default()
        }
    }
}

/// It counts as truncation, but no multipole lowers it.
pub fn add_quadrature_error(budget: &mut Budget, error: f64) {
    if error > budget.sums[0].truncation {
        budget.obstacle = Some("the samples limit it, by their number or their reach".into());
    }
    budget.sums[0].truncation += error;
}
