//! H dτ/dt, where H = ½ h_αβ u^α u^β, just outside the particle in the Regge–Wheeler gauge.
//!
//! With ν = dr*/dt, Ω = dφ/dt and x = r*, a mode adds to 2H/(u^t)²
//!
//! ```text
//! even   [h_tt (1+ν²) + 2ν h_tx + r²Ω² K] Y        K = ∂xψ + Aψ
//!        h_tt = r ∂x²ψ + B ∂xψ + (3f/r² + r f dA/dr) ψ        h_tx = r ∂t∂xψ + B ∂tψ
//!        A = [n(n+1) + 3 (n + 2/r)/r]/(rΛ)        B = [n (1 − 3/r) − 3/r²]/Λ
//! odd    Ω (fψ + r ∂xψ + ν r ∂tψ) X
//! ```
//!
//! By the wave equation the second derivatives add up to r (D²ψ − ν̇ ∂xψ + Vψ), where D is d/dt
//! along the world line. Only the mean over a period is wanted, so D²ψ is integrated by parts.

use num_complex::Complex64;

use super::equation;
use crate::math::harmonics::{equatorial, equatorial_slope};
use crate::math::taylor::Taylor;
use crate::mode::{FieldValue, Mode};
use crate::world_line::Point;

/// The factors of ψ, ε ∂tψ and ε ∂xψ, as series in ε = 1/(ℓ + ½).
pub struct Factors<const N: usize> {
    pub psi: Taylor<N>,
    pub dpsi_dt: Taylor<N>,
    pub dpsi_drstar: Taylor<N>,
}

/// ε²n and ε²(n + 1).
pub fn scaled_n<const N: usize>(epsilon: Taylor<N>) -> [Taylor<N>; 2] {
    [-1.125, -0.125].map(|shift| epsilon * epsilon * shift + 0.5)
}

/// The contribution of an even mode is Y/ε² times the first factors, plus i m Y/ε times the second.
pub fn even<const N: usize>(epsilon: Taylor<N>, particle: &Point) -> [Factors<N>; 2] {
    let &Point { r, f, dr_dt, dphi_dt, dtau_dt, d2rstar_dt2, d2tau_dt2, .. } = particle;
    let (nu, w, square) = (particle.drstar_dt(), 1.0 / r, epsilon * epsilon);
    // Each of these but B is ε² times its namesake.
    let [n, n_plus_one] = scaled_n(epsilon);
    let lambda = n + square * (3.0 * w);
    let a = (n * n_plus_one + square * (n + square * (2.0 * w)) * (3.0 * w)) / lambda * w;
    let da_dw =
        (n * n_plus_one + square * ((n + square * (3.0 * w)) * (6.0 * w) - a * 3.0)) / lambda;
    let potential = (lambda + n * n * (square * 3.0 + n * 2.0) / (lambda * lambda)) * (2.0 / 3.0);
    let b = (n * (1.0 - 3.0 * w) - square * (3.0 * w * w)) / lambda;

    let (radial, sideways, half) = (1.0 + nu * nu, (r * dphi_dt).powi(2), 0.5 / dtau_dt);
    // The rate of r u^t, over u^t.
    let growth = dr_dt - r * d2tau_dt2 / dtau_dt;
    let turning = Taylor::constant(-half * r * dphi_dt);
    [
        Factors {
            psi: ((potential + (square * (3.0 * w) - da_dw) * radial) * (f * w) + a * sideways)
                * half,
            dpsi_dt: (b * (2.0 * nu) + -growth) * epsilon * half,
            dpsi_drstar: (b * radial + (sideways - r * d2rstar_dt2 - nu * growth)) * epsilon * half,
        },
        Factors { psi: Taylor::constant(0.0), dpsi_dt: turning, dpsi_drstar: turning * nu },
    ]
}

/// The contribution of an odd mode is X/ε times these.
pub fn odd<const N: usize>(epsilon: Taylor<N>, particle: &Point) -> Factors<N> {
    let half = 0.5 * particle.dphi_dt / particle.dtau_dt;
    Factors {
        psi: epsilon * (half * particle.f),
        dpsi_dt: Taylor::constant(half * particle.r * particle.drstar_dt()),
        dpsi_drstar: Taylor::constant(half * particle.r),
    }
}

/// The terms of a mode and the mode −m, given ψ̃.
pub fn terms(
    mode @ Mode { l, m }: Mode,
    points: &[Point],
    values: &[FieldValue],
) -> Vec<Complex64> {
    let (half_odd, epsilon) = (f64::from(l) + 0.5, Taylor([1.0 / (f64::from(l) + 0.5)]));
    let harmonic = if mode.is_even() { equatorial(l, m) } else { equatorial_slope(l, m) };
    let scale = mode.multiplicity() * equation::amplitude(mode) * harmonic;
    let term = |(particle, value): (&Point, &FieldValue)| {
        let apply = |Factors::<1> { psi, dpsi_dt, dpsi_drstar }| {
            value.psi * (half_odd * psi.value())
                + value.dpsi_dt * dpsi_dt.value()
                + value.dpsi_drstar * dpsi_drstar.value()
        };
        if !mode.is_even() {
            return scale * apply(odd(epsilon, particle));
        }
        let [plain, turned] = even(epsilon, particle).map(apply);
        scale * (plain * half_odd + turned * Complex64::new(0.0, m.into()))
    };
    points.iter().zip(values).map(term).collect()
}

/// ℓ = 0 and 1 are the particle's mass and angular momentum, in gauges that are flat at infinity.
pub fn lowest_terms(particle: &Point) -> [f64; 2] {
    let &Point { r, dphi_dt, dtau_dt, energy, angular_momentum, .. } = particle;
    let mass = energy * (1.0 + particle.drstar_dt().powi(2));
    [mass, -2.0 * angular_momentum * dphi_dt].map(|term| term / (r * dtau_dt))
}
