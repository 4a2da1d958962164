//! What one mode adds to the multipoles of the force: the mean of the limits from the two sides.
//!
//! That is the outer limit less half the jumps. In this gauge the outer limit less A (ℓ + ½) is not
//! the same thing, and would give a wrong force.

use std::array::from_fn;

use nalgebra::SVector;
use ndarray::{Array2, Array3};
use num_complex::Complex64;

use super::equation::{self, LocalMotion};
use super::metric::{self, Coefficients, Perturbation};
use crate::field::Derivatives;
use crate::field::derivatives::{AlongWorldLine, Partials, with_rotation};
use crate::math::harmonics::{equatorial, equatorial_slope};
use crate::math::taylor::Taylor;
use crate::mode::{Mode, in_any_phase};
use crate::world_line::Point;

/// A number for each of ψ, ∂tψ, ∂t²ψ, ∂t³ψ, ∂xψ, ∂t∂xψ and ∂t²∂xψ.
type Each<T> = [T; 7];

/// The factors of the derivatives of ψ in each component of the force, but for Y or X.
fn factors(mode: Mode, point: &Point) -> [Each<Complex64>; 3] {
    let half_odd = f64::from(mode.l) + 0.5;
    let epsilon = half_odd.recip();
    let coefficients = Coefficients::new(Taylor([epsilon]), mode.is_even(), point).numbers();
    let unit = |j: usize, order: usize| SVector::<f64, 7>::ith(j, epsilon.powi(order as i32));
    let psi = Partials { in_t: from_fn(|n| unit(n, n)), across: from_fn(|n| unit(4 + n, n + 1)) };
    let (Perturbation { h, dh_dt, dh_drstar }, scale) = match mode.is_even() {
        true => (coefficients.even(&psi, point), half_odd.powi(3)),
        false => (coefficients.odd(&psi, point), half_odd.powi(2)),
    };
    let (h, none) = (h.map(|row| row.map(|part| part * epsilon)), [[SVector::zeros(); 3]; 3]);
    let real = metric::force(point, &h, [&dh_dt, &dh_drstar, &none]);
    // ∂φ = im.
    let turned = metric::force(point, &none, [&none, &none, &h]);
    let m = f64::from(mode.m);
    from_fn(|q| from_fn(|j| Complex64::new(real[q][j], m * turned[q][j]) * scale))
}

/// The derivatives of ψ at the sample i, times e^{imφ_p}.
fn corotating(mode: Mode, point: &Point, values: Derivatives, i: usize) -> Each<Complex64> {
    let ([a, b, c], turn) =
        (from_fn(|n| values[n][i]), Complex64::cis(f64::from(mode.m) * point.phi));
    [a.psi, a.dpsi_dt, b.dpsi_dt, c.dpsi_dt, a.dpsi_drstar, b.dpsi_drstar, c.dpsi_drstar]
        .map(|z| z * turn)
}

/// Their jumps, over N. They solve the wave equation as ψ does.
fn jumps(mode: Mode, point: &Point) -> Each<Complex64> {
    let motion = LocalMotion::of_geodesic(point);
    let [jump, g_re, g_im] = equation::jump_series(mode, &motion);
    // J̇ = [∂tψ] + ν [∂xψ] and G = [∂xψ] + ν [∂tψ].
    let rate = [jump.derivative(), motion.dphi_dt * jump * -f64::from(mode.m)];
    let mut unboost = -motion.nu * motion.nu;
    unboost.0[0] = point.du_dt * point.dv_dt;
    let solved = |own: [Taylor<4>; 2], other: [Taylor<4>; 2]| {
        let [re, im] = from_fn(|part| ((own[part] - motion.nu * other[part]) / unboost).0);
        let rates = from_fn(|n| Complex64::new(re[n], im[n]) * [1.0, 1.0, 2.0][n]);
        with_rotation(mode.m, point, rates)
    };
    let along = AlongWorldLine {
        psi: jump.value().into(),
        dpsi_dt: solved(rate, [g_re, g_im]),
        dpsi_drstar: solved([g_re, g_im], rate),
    };
    let Partials { in_t, across } = along.partials(point, &equation::potential(mode).at(point));
    from_fn(|j| if j < 4 { in_t[j] } else { across[j - 4] })
}

/// Y or X on the equator, doubled if there is a mode −m.
fn harmonic(mode @ Mode { l, m }: Mode) -> f64 {
    mode.multiplicity() * if mode.is_even() { equatorial(l, m) } else { equatorial_slope(l, m) }
}

/// To F_t, F_r and F_φ, which take the real parts.
pub fn contributions(mode: Mode, points: &[Point], values: Derivatives) -> Array2<Complex64> {
    let (harmonic, half) = (harmonic(mode), 0.5 * equation::amplitude(mode));
    let mut all = Array2::zeros((3, points.len()));
    for (i, point) in points.iter().enumerate() {
        let (outer, jumps) = (corotating(mode, point, values, i), jumps(mode, point));
        for (q, factors) in factors(mode, point).iter().enumerate() {
            let terms = (0..7).map(|j| factors[j] * (outer[j] - jumps[j] * half));
            all[[q, i]] = terms.sum::<Complex64>() * harmonic;
        }
    }
    all
}

/// What a change of the derivatives does to the terms.
pub fn changes(mode: Mode, points: &[Point], of_psi: Derivatives) -> Array3<f64> {
    let harmonic = harmonic(mode);
    in_own_multipole(points.len(), |i| {
        let of_psi = corotating(mode, &points[i], of_psi, i);
        factors(mode, &points[i])
            .map(|factors| harmonic * (0..7).map(|j| (factors[j] * of_psi[j]).re).sum::<f64>())
    })
}

/// The errors of the derivatives have unknown signs, so they must not cancel.
pub fn error_terms(mode: Mode, points: &[Point], errors: Derivatives) -> Array3<f64> {
    let harmonic = harmonic(mode).abs();
    in_own_multipole(points.len(), |i| {
        let errors = corotating(mode, &points[i], errors, i)
            .map(|error| in_any_phase(error, points[i].angular_momentum));
        let size = |(a, b): (&Complex64, Complex64)| (a.re * b.re).abs() + (a.im * b.im).abs();
        factors(mode, &points[i])
            .map(|factors| harmonic * factors.iter().zip(errors).map(size).sum::<f64>())
    })
}

/// Terms by sample, by multipole ℓ − 1, ℓ and ℓ + 1, and by component, of which only ℓ has any.
pub fn in_own_multipole(samples: usize, at: impl Fn(usize) -> [f64; 3]) -> Array3<f64> {
    Vec::from_iter((0..samples).map(|i| [[0.0; 3], at(i), [0.0; 3]])).into()
}
