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

/// Y_ℓm/r at each point, doubled if there is a mirror mode.
fn harmonics_over_r(mode: Mode, points: &[Point]) -> impl Iterator<Item = Complex64> {
    let weight = mode.mirrors() * harmonics::equatorial(mode.l, mode.m);
    points.iter().map(move |at| Complex64::from_polar(weight / at.r, f64::from(mode.m) * at.phi))
}

/// What a mode and its mirror add to Φ_(0)ℓ, Φ_(+)ℓ−1 and Φ_(+)ℓ+1.
pub fn shares(mode: Mode, points: &[Point], values: &[FieldValue]) -> Array2<Complex64> {
    let (l, m) = (f64::from(mode.l), f64::from(mode.m));
    let mut shares = Array2::zeros((3, points.len()));
    for (i, (point, harmonic)) in points.iter().zip(harmonics_over_r(mode, points)).enumerate() {
        let (r, root_f) = (point.r, point.f.sqrt());
        let FieldValue { psi: field, dpsi_dt, dpsi_drstar } = values[i] * harmonic;
        let radial = dpsi_drstar / root_f - field * (root_f / r);
        // With the mirror mode, Φ_ℓ is the real part, and ∂φΦ_ℓ is −m times the imaginary part.
        let (up, down) = (radial - field * (l / r), radial + field * ((l + 1.0) / r));
        let turn = Complex64::cis(point.phi) / (2.0 * l + 1.0);
        shares[[0, i]] = (dpsi_dt.re / root_f).into();
        shares[[1, i]] = Complex64::new(l * down.re, -m * down.im) * turn;
        shares[[2, i]] = Complex64::new((l + 1.0) * up.re, m * up.im) * turn;
    }
    shares
}

/// The shares, and the mode's part of Φ_ℓ, as terms of Φ and F_α.
pub fn terms(
    mode: Mode,
    points: &[Point],
    values: &[FieldValue],
    shares: ArrayView2<Complex64>,
) -> Array3<f64> {
    let mut terms = Vec::with_capacity(points.len());
    for (i, (point, harmonic)) in points.iter().zip(harmonics_over_r(mode, points)).enumerate() {
        let [phi_0, down, up] = [0, 1, 2].map(|share| shares[[share, i]]);
        let back = Complex64::cis(-point.phi);
        terms.push([
            quantities(point, 0.0, 0.0, down * back),
            quantities(point, (values[i].psi * harmonic).re, phi_0.re, Complex64::ZERO),
            quantities(point, 0.0, 0.0, up * back),
        ]);
    }
    Array3::from(terms)
}

/// Φ, F_t = √f Φ_(0), F_r = Re w/√f and F_φ = r Im w: Eqs. (4.12) to (4.15), of which
/// (4.13) lacks a factor ½.
pub fn quantities(point: &Point, phi: f64, phi_0: f64, w: Complex64) -> [f64; 4] {
    let root_f = point.f.sqrt();
    [phi, root_f * phi_0, w.re / root_f, point.r * w.im]
}

/// Φ, Φ_(0) and Φ_(+): the inverse of [`quantities`], turned to the paper's fixed tetrad.
pub fn components(point: &Point, quantities: &[f64]) -> [Complex64; 3] {
    let &[phi, f_t, f_r, f_phi] = quantities else { unreachable!("the scalar has four") };
    let root_f = point.f.sqrt();
    let w = Complex64::new(root_f * f_r, f_phi / point.r);
    [phi.into(), (f_t / root_f).into(), w * Complex64::cis(point.phi)]
}
