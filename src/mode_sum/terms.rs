//! The terms of the mode sum: the modes' contributions, added in the order of the work list.

use std::ops::AddAssign;

use ndarray::{Array2, Array3, ArrayView3, ArrayViewMut3, Axis, Zip};
use serde::{Deserialize, Serialize};

use super::radiation::Radiation;
use crate::field::Field;
use crate::mode::{FieldValue, Mode, ModeErrors, ModeResult};
use crate::world_line::Point;

/// One multipole of one quantity at one sample.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Term {
    pub retarded: f64,
    /// The sizes of its modes' errors, added up.
    pub errors: ModeErrors<f64>,
}

impl AddAssign for Term {
    fn add_assign(&mut self, other: Self) {
        self.retarded += other.retarded;
        self.errors = self.errors.zip(other.errors).map(|(sum, error)| sum + error);
    }
}

/// The terms before any mode is added, by quantity, sample and ℓ.
pub fn without_modes(field: &dyn Field, points: &[Point], l_max: u32) -> Array3<Term> {
    let degrees = l_max as usize + 1;
    let mut terms = Array3::<Term>::default((field.quantities().len(), points.len(), degrees));
    for (i, point) in points.iter().enumerate() {
        for (l, values) in field.closed_form_terms(point).iter().enumerate().take(degrees) {
            values.iter().enumerate().for_each(|(q, &value)| terms[[q, i, l]].retarded = value);
        }
    }
    terms
}

/// What the modes of one degree ℓ add to the sum. Ranks can work out different degrees side by side.
#[derive(Serialize, Deserialize)]
pub struct Degree {
    l: u32,
    /// By sample, by multipole ℓ − 1, ℓ and ℓ + 1, and by quantity.
    terms: Vec<Term>,
    pub(super) radiation: Option<Radiation>,
}

impl Degree {
    /// With no modes yet.
    pub fn new(field: &dyn Field, samples: usize, l: u32) -> Self {
        let terms = vec![Term::default(); samples * 3 * field.quantities().len()];
        Self { l, terms, radiation: None }
    }

    pub fn add(&mut self, field: &dyn Field, points: &[Point], mode: Mode, result: &ModeResult) {
        let values = field.terms(mode, points, &result.field.value, result.contributions.view());
        let errors = result.field.errors().map(|errors| field.error_terms(mode, points, errors));
        let terms = ArrayViewMut3::from_shape(values.dim(), &mut self.terms).expect("it fits");
        Zip::from(terms).and(&values).and(&errors.discretization).and(&errors.transient).for_each(
            |term, &retarded, &discretization, &transient| {
                *term += Term { retarded, errors: ModeErrors { discretization, transient } };
            },
        );
        if let Some(waves) = &result.field.radiation {
            let radiation = self.radiation.get_or_insert_with(|| Radiation::new(points.len()));
            radiation.add(mode, field.flux_factor(mode), waves);
        }
    }

    /// Adds it to the terms of all degrees, by quantity, sample and ℓ.
    pub(super) fn add_to(&self, terms: &mut Array3<Term>) {
        let (quantities, samples, degrees) = terms.dim();
        let own = ArrayView3::from_shape((samples, 3, quantities), &self.terms).expect("it fits");
        for (offset, own) in own.axis_iter(Axis(1)).enumerate() {
            if let Some(l) = (self.l as usize + offset).checked_sub(1).filter(|&l| l < degrees) {
                terms.index_axis_mut(Axis(2), l).zip_mut_with(&own.t(), |term, own| *term += *own);
            }
        }
    }
}

/// The size of what a mode's errors bring to the sum, by sample and quantity.
pub fn errors_of(
    field: &dyn Field,
    points: &[Point],
    mode: Mode,
    errors: &[FieldValue],
) -> Array2<f64> {
    field.error_terms(mode, points, errors).sum_axis(Axis(1))
}
