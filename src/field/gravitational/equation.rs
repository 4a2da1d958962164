//! The equations of Zerilli and of Regge and Wheeler, and the jumps at a mass.
//!
//! n = (ℓ+2)(ℓ−1)/2 and Λ = n + 3/r. The jumps are those of Hopper and Evans, arXiv:1006.4907,
//! reduced to the J and G of `field/seam.rs`.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::field::{Jumps, Potential, StaticSolution};
use crate::math::harmonics::{equatorial, equatorial_slope};
use crate::math::taylor::Taylor;
use crate::mode::Mode;
use crate::world_line::Point;

pub fn n_of(mode: Mode) -> f64 {
    0.5 * mode.lambda() - 1.0
}

/// r²V/f is [2n²(Λ+1) + 18 (n + 1/r)/r²]/Λ² = 2Λ/3 + (2n² + 4n³/3)/Λ² for even parity, and
/// ℓ(ℓ+1) − 6/r for odd.
pub fn potential(mode: Mode) -> Potential {
    if !mode.is_even() {
        return Potential { constant: mode.lambda(), slope: -3.0, ..Potential::default() };
    }
    let shift = n_of(mode) / 1.5;
    Potential { constant: shift, slope: 1.0, pole: 2.0 * shift * shift * (1.0 + shift), shift }
}

/// N is 2Y/(n+1), or (2ℓ+1) X/(n(n+1)) with X = sin θ ∂θY.
pub fn amplitude(mode @ Mode { l, m }: Mode) -> f64 {
    let n = n_of(mode);
    match mode.is_even() {
        true => 2.0 * equatorial(l, m) / (n + 1.0),
        false => f64::from(2 * l + 1) * equatorial_slope(l, m) / (n * (n + 1.0)),
    }
}

/// The motion near one point, as series in t.
pub struct LocalMotion<const N: usize> {
    pub r: Taylor<N>,
    pub f: Taylor<N>,
    /// dr*/dt.
    pub nu: Taylor<N>,
    pub dphi_dt: Taylor<N>,
    pub energy: Taylor<N>,
    pub angular_momentum: Taylor<N>,
}

impl LocalMotion<2> {
    /// On any world line, with the true rates of E = f dt/dτ and L = r²Ω dt/dτ.
    fn of(at: &Point) -> Self {
        let (r, per_rate) = (Taylor([at.r, at.dr_dt]), Taylor([at.dtau_dt, at.d2tau_dt2]).recip());
        let f = Taylor([at.f, 2.0 * at.dr_dt / (at.r * at.r)]);
        let dphi_dt = Taylor([at.dphi_dt, at.d2phi_dt2]);
        let nu = Taylor([at.drstar_dt(), at.d2rstar_dt2]);
        let energy = Taylor([at.energy, (f * per_rate).0[1]]);
        let angular_momentum = Taylor([at.angular_momentum, (r * r * dphi_dt * per_rate).0[1]]);
        Self { r, f, nu, dphi_dt, energy, angular_momentum }
    }
}

impl LocalMotion<4> {
    /// On the geodesic through this point, where E² ν̇ = f [L² (r − 3)/r² − 1]/r², by Picard's iteration.
    pub fn of_geodesic(at: &Point) -> Self {
        let (energy, l) = (at.energy, at.angular_momentum);
        let (mut height, mut nu) =
            (Taylor::constant(at.f * at.r), Taylor::constant(at.drstar_dt()));
        for _ in 0..3 {
            let w = (height + 2.0).recip();
            let (f, pull) = (height * w, (w * (w * -3.0 + 1.0) * (l * l) + -1.0) * w * w);
            (height, nu) = (
                (f * nu).integral() + at.f * at.r,
                (f * pull * energy.powi(-2)).integral() + at.drstar_dt(),
            );
        }
        let r = height + 2.0;
        let (f, [energy, angular_momentum]) = (height / r, [energy, l].map(Taylor::constant));
        Self {
            r,
            f,
            nu,
            dphi_dt: angular_momentum * f / (energy * r * r),
            energy,
            angular_momentum,
        }
    }
}

/// J, and the real and the imaginary part of G, each over N e^{−imφ_p}.
///
/// ```text
/// even   J = 8π E Ȳ / ((n+1) Λ)
///        G = (8π f Ȳ/(E r)) [3E²/((n+1) r Λ²) − 1/Λ + (L²/(n r²)) (m²/(n+1) − 1 − n/Λ)] − i m Ω ν J
/// odd    J = 8π L X̄ / (n (n+1) r)        G = −f J/r
/// ```
///
/// On a world line that is no geodesic they are those of the tangent geodesic.
pub fn jump_series<const N: usize>(mode: Mode, motion: &LocalMotion<N>) -> [Taylor<N>; 3] {
    let &LocalMotion { r, f, nu, dphi_dt, energy, angular_momentum } = motion;
    let (n, m, w) = (n_of(mode), f64::from(mode.m), r.recip());
    let sideways = angular_momentum * w;
    if !mode.is_even() {
        let psi = sideways * (8.0 * PI / f64::from(2 * mode.l + 1));
        return [psi, -f * psi * w, Taylor::constant(0.0)];
    }
    let per_lambda = (w * 3.0 + n).recip();
    let ratio = energy * per_lambda;
    let turning = sideways * sideways * (per_lambda * -(n + 1.0) + (m * m - n - 1.0) / n);
    let bracket = ratio * ratio * w * 3.0 - per_lambda * (n + 1.0) + turning;
    [ratio, f / energy * w * bracket, dphi_dt * nu * ratio * -m].map(|part| part * (4.0 * PI))
}

pub fn jumps(mode: Mode, particle: &Point) -> Jumps {
    let [Taylor([psi, psi_rate]), real, imaginary] = jump_series(mode, &LocalMotion::of(particle));
    Jumps { psi, psi_rate, source: Complex64::new(real.value(), imaginary.value()) }
}

/// The odd one is ψ = r³ ₂F₁(2 − ℓ, ℓ + 3; 1; 1 − r/2). Chandrasekhar's transformation gives the
/// even one, W ψ + 3 f ∂rψ with W = n(n+1) + 9f/(r²Λ).
pub fn static_solution(mode: Mode, r: f64) -> StaticSolution {
    let (x, f, degree) = (2.0 / r, (r - 2.0) / r, mode.l - 2);
    // The polynomial and its slope, times (2/r)^degree, which cannot overflow. No terms cancel.
    let (mut term, mut value, mut slope, k) = (1.0, 1.0, 0.0, f64::from(degree));
    for j in (0..degree).map(f64::from) {
        term *= (k - j) * (k + 5.0 + j) / (j + 1.0).powi(2);
        slope = x * (slope + 0.5 * (j + 1.0) * term);
        term *= f;
        value = x * value + term;
    }
    let (slope, at_horizon) = (3.0 / r + slope / value, x.powi(mode.l as i32 + 1) / value);
    if !mode.is_even() {
        return StaticSolution { slope, at_horizon };
    }
    let n = n_of(mode);
    let denominator = r * (n * r + 3.0);
    let w = n * (n + 1.0) + 9.0 * f / denominator;
    let dw_dr = 9.0 * (x / r - f * (2.0 * n * r + 3.0) / denominator) / denominator;
    let even = w + 3.0 * f * slope;
    StaticSolution {
        slope: (dw_dr + w * slope + 3.0 * (mode.lambda() - 6.0 / r) / (r * r)) / even,
        at_horizon: at_horizon * n * (n + 1.0) / even,
    }
}
