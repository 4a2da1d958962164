//! From the modes of the field to the multipoles of its gradient in the tetrad of Haas (2007).
//!
//! On the equator the translation table of Eqs. (A6) to (A9), summed over m, says that the multipole Φ_ℓ
//! of the field adds to w = Φ_(+) e^{−iφ}
//!
//! ```text
//! at ℓ + 1:   (√f ∂r − ℓ/r)       [(ℓ+1) Φ_ℓ − i ∂φΦ_ℓ] / (2ℓ+1)
//! at ℓ − 1:   (√f ∂r + (ℓ+1)/r)   [ ℓ    Φ_ℓ + i ∂φΦ_ℓ] / (2ℓ+1)
//! ```

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use crate::math::harmonics;
use crate::mode::{FieldValue, Mode};
use crate::world_line::Point;

/// Y_ℓm/r at each point, doubled if there is a mode −m.
fn harmonics_over_r(mode: Mode, points: &[Point]) -> impl Iterator<Item = Complex64> {
    let weight = mode.multiplicity() * harmonics::equatorial(mode.l, mode.m);
    points.iter().map(move |at| Complex64::from_polar(weight / at.r, f64::from(mode.m) * at.phi))
}

/// What a mode and the mode −m add to Φ_(0)ℓ, and to w at ℓ − 1 and ℓ + 1, given their part of Φ.
fn corotating_contributions(mode: Mode, point: &Point, part: FieldValue) -> (f64, [Complex64; 2]) {
    let (l, m, r, root_f) = (f64::from(mode.l), f64::from(mode.m), point.r, point.f.sqrt());
    let FieldValue { psi: field, dpsi_dt, dpsi_drstar } = part;
    let radial = dpsi_drstar / root_f - field * (root_f / r);
    // With the mode −m, Φ_ℓ is the real part, and ∂φΦ_ℓ is −m times the imaginary part.
    let (up, down) = (radial - field * (l / r), radial + field * ((l + 1.0) / r));
    let w =
        [Complex64::new(l * down.re, -m * down.im), Complex64::new((l + 1.0) * up.re, m * up.im)];
    (dpsi_dt.re / root_f, w.map(|w| w / (2.0 * l + 1.0)))
}

/// What a mode and the mode −m add to Φ_(0)ℓ, Φ_(+)ℓ−1 and Φ_(+)ℓ+1.
pub fn contributions(mode: Mode, points: &[Point], values: &[FieldValue]) -> Array2<Complex64> {
    let mut contributions = Array2::zeros((3, points.len()));
    for (i, (point, harmonic)) in points.iter().zip(harmonics_over_r(mode, points)).enumerate() {
        let (phi_0, [down, up]) = corotating_contributions(mode, point, values[i] * harmonic);
        let turn = Complex64::cis(point.phi);
        (contributions[[0, i]], contributions[[1, i]], contributions[[2, i]]) =
            (phi_0.into(), down * turn, up * turn);
    }
    contributions
}

/// The contributions, and the mode's part of Φ_ℓ, as terms of Φ and F_α.
pub fn terms(
    mode: Mode,
    points: &[Point],
    values: &[FieldValue],
    contributions: ArrayView2<Complex64>,
) -> Array3<f64> {
    let at = |(i, (point, harmonic)): (usize, (&Point, Complex64))| {
        let back = Complex64::cis(-point.phi);
        let w = [1, 2].map(|contribution| contributions[[contribution, i]] * back);
        terms_at(point, (values[i].psi * harmonic).re, (contributions[[0, i]].re, w))
    };
    Vec::from_iter(points.iter().zip(harmonics_over_r(mode, points)).enumerate().map(at)).into()
}

/// The sizes of those terms for a mode's errors, with no turn to the fixed tetrad and back.
pub fn error_terms(mode: Mode, points: &[Point], errors: &[FieldValue]) -> Array3<f64> {
    let at = |((point, harmonic), &error): ((&Point, Complex64), &FieldValue)| {
        let part = error * harmonic;
        terms_at(point, part.psi.re, corotating_contributions(mode, point, part))
    };
    let terms = points.iter().zip(harmonics_over_r(mode, points)).zip(errors).map(at);
    Array3::from(Vec::from_iter(terms)).mapv_into(f64::abs)
}

/// By multipole ℓ − 1, ℓ and ℓ + 1, and by quantity.
fn terms_at(point: &Point, phi: f64, (phi_0, [down, up]): (f64, [Complex64; 2])) -> [[f64; 4]; 3] {
    [
        quantities(point, 0.0, 0.0, down),
        quantities(point, phi, phi_0, Complex64::ZERO),
        quantities(point, 0.0, 0.0, up),
    ]
}

/// Φ, F_t = √f Φ_(0), F_r = Re w/√f and F_φ = r Im w: Eqs. (4.12) to (4.15), of which
/// (4.13) lacks a factor ½.
pub fn quantities(point: &Point, phi: f64, phi_0: f64, w: Complex64) -> [f64; 4] {
    let root_f = point.f.sqrt();
    [phi, root_f * phi_0, w.re / root_f, point.r * w.im]
}

/// Φ, Φ_(0) or Φ_(+) in terms of the [`quantities`], turned to the paper's fixed tetrad.
pub fn component_weights(index: usize, point: &Point) -> Vec<(usize, Complex64)> {
    let (root_f, [phi, f_t, f_r, f_phi]) = (point.f.sqrt(), [0, 1, 2, 3]);
    match index {
        0 => vec![(phi, Complex64::ONE)],
        1 => vec![(f_t, root_f.recip().into())],
        _ => {
            let turn = Complex64::cis(point.phi);
            vec![(f_r, turn * root_f), (f_phi, turn * Complex64::I / point.r)]
        }
    }
}
