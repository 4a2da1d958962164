//! The terms of the mode sum: the modes' shares, added in the order of the work list.

use ndarray::{Array2, Array3, Axis};

use crate::field::Field;
use crate::mode::{FieldValue, Mode, ModeErrors, ModeResult};
use crate::world_line::Point;

/// One multipole of one quantity at one sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    pub retarded: f64,
    /// The sizes of its modes' errors, added up.
    pub errors: ModeErrors<f64>,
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

/// Adds a mode to the terms.
pub fn add(
    terms: &mut Array3<Term>,
    field: &dyn Field,
    points: &[Point],
    mode: Mode,
    result: &ModeResult,
) {
    let values = field.terms(mode, points, &result.field.value, result.shares.view());
    let errors = result.field.errors().map(|errors| field.error_terms(mode, points, errors));
    for (at @ (i, offset, q), value) in values.indexed_iter() {
        let l = (mode.l as usize + offset).checked_sub(1);
        if let Some(term) = l.and_then(|l| terms.get_mut([q, i, l])) {
            term.retarded += value;
            term.errors.discretization += errors.discretization[at];
            term.errors.transient += errors.transient[at];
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
