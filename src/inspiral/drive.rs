//! What drives the motion: the force, and the regular field that changes the rest mass.

use crate::field::{F_PHI, F_R, F_T, PHI, Quantity};
use crate::math::fourier;

/// The functions in a model's [`fourier`] series. One that the field lacks is zero.
pub(super) const COLUMNS: [Quantity; 4] = [PHI, F_T, F_R, F_PHI];

/// At one point of an orbit.
#[derive(Clone, Copy, Debug)]
pub(super) struct LocalForce {
    /// The rest mass is μ₀ − q `field`.
    pub field: f64,
    pub f_t: f64,
    pub f_r: f64,
    pub f_phi: f64,
}

impl LocalForce {
    /// From a model's series, at the χ with this sine and cosine.
    pub fn at(series: &[f64], angle: (f64, f64)) -> Self {
        let [field, f_t, f_r, f_phi] = fourier::sum(series, angle);
        Self { field, f_t, f_r, f_phi }
    }
}
