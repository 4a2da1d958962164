//! From the master functions to the multipoles of the Lorentz force, F_α = F_αβ u^β.
//!
//! ```text
//! F_rt = Σ ψ Y/r²      F_φt = Σ i m Y ∂r*ψ/λ − Σ X ∂t h      f F_φr = Σ i m Y ∂tψ/λ − Σ X ∂r*h
//! ```
//!
//! The sum is over scalar harmonics, and X_ℓm is a combination of Y_ℓ−1,m and Y_ℓ+1,m. On the
//! equator those make up the fractions (ℓ+1)/(2ℓ+1) and ℓ/(2ℓ+1) of it, for every m.

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use crate::math::harmonics;
use crate::mode::{FieldValue, Mode};
use crate::world_line::Point;

/// Y_ℓm or X_ℓm at each point, doubled if there is a mode −m.
fn harmonics_at(mode: Mode, points: &[Point]) -> impl Iterator<Item = Complex64> {
    let size = if mode.is_even() { harmonics::equatorial } else { harmonics::equatorial_slope };
    let weight = mode.multiplicity() * size(mode.l, mode.m);
    points.iter().map(move |at| Complex64::from_polar(weight, f64::from(mode.m) * at.phi))
}

/// What a mode and the mode −m add to the multipoles ℓ, ℓ − 1 and ℓ + 1 of F_φt + i F_φr.
pub fn contributions(mode: Mode, points: &[Point], values: &[FieldValue]) -> Array2<Complex64> {
    let (l, m) = (f64::from(mode.l), f64::from(mode.m));
    let mut contributions = Array2::zeros((3, points.len()));
    for (i, (point, harmonic)) in points.iter().zip(harmonics_at(mode, points)).enumerate() {
        let FieldValue { dpsi_dt, dpsi_drstar, .. } = values[i] * harmonic;
        // With the mode −m only real parts remain, and Re(i m z) = −m Im z.
        if mode.is_even() {
            contributions[[0, i]] =
                Complex64::new(dpsi_drstar.im, dpsi_dt.im / point.f) * (-m / mode.lambda());
        } else {
            let part = Complex64::new(dpsi_dt.re, dpsi_drstar.re / point.f) / -(2.0 * l + 1.0);
            (contributions[[1, i]], contributions[[2, i]]) = (part * (l + 1.0), part * l);
        }
    }
    contributions
}

/// The contributions, and the mode's part of F_rt, as terms of F_α.
pub fn terms(
    mode: Mode,
    points: &[Point],
    values: &[FieldValue],
    contributions: ArrayView2<Complex64>,
) -> Array3<f64> {
    let mut terms = Vec::with_capacity(points.len());
    for (i, (point, harmonic)) in points.iter().zip(harmonics_at(mode, points)).enumerate() {
        let [own, down, up] = [0, 1, 2].map(|contribution| contributions[[contribution, i]]);
        let psi = if mode.is_even() { (values[i].psi * harmonic).re } else { 0.0 };
        terms.push([
            lorentz(point, 0.0, down),
            lorentz(point, psi / point.r.powi(2), own),
            lorentz(point, 0.0, up),
        ]);
    }
    Array3::from(terms)
}

/// The sizes of the terms of a mode's errors. Those of ψ, ∂tψ and ∂r*ψ meet in one component of the
/// force, and their signs are not known, so they must not cancel there.
pub fn error_terms(mode: Mode, points: &[Point], errors: &[FieldValue]) -> Array3<f64> {
    let parts: [fn(&FieldValue) -> FieldValue; 3] = [
        |error| FieldValue { psi: error.psi, ..Default::default() },
        |error| FieldValue { dpsi_dt: error.dpsi_dt, ..Default::default() },
        |error| FieldValue { dpsi_drstar: error.dpsi_drstar, ..Default::default() },
    ];
    let [of_psi, of_dt, of_drstar] = parts.map(|part| {
        let errors: Vec<_> = errors.iter().map(part).collect();
        terms(mode, points, &errors, contributions(mode, points, &errors).view())
            .mapv_into(f64::abs)
    });
    of_psi + of_dt + of_drstar
}

/// F_t, F_r and F_φ from F_rt and F_φt + i F_φr. The velocity is the particle's in every multipole.
pub fn lorentz(point: &Point, f_rt: f64, azimuthal: Complex64) -> [f64; 3] {
    let ([u_t, u_r, u_phi], f_phi_t, f_phi_r) = (point.velocity(), azimuthal.re, azimuthal.im);
    [-f_rt * u_r - f_phi_t * u_phi, f_rt * u_t - f_phi_r * u_phi, f_phi_t * u_t + f_phi_r * u_r]
}
