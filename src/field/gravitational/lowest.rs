//! The force of the multipoles ℓ = 0 and 1, which are known in closed form.
//!
//! With d = E (r_p − 2) cos(φ − φ_p), and dots for ∂t,
//!
//! ```text
//!              outside                 inside
//! ℓ = 0        h_tt = h_xx = 2E/r      h_tt = 2E (1 + ν²) f/(r_p f_p)
//! ℓ = 1, odd   h_tφ = −2L/r            h_tφ = −2L r²/r_p³
//! ℓ = 1, even  0                       h_tt = −2 (d + r³ d̈)/(r (r − 2))
//!                                      h_tx = 6ḋ/(r − 2)      h_xx = −6d/(r (r − 2))
//! ```
//!
//! This choice is asymptotically flat, keeps the hole's mass and spin, and is in the frame of the
//! centre of mass.

use super::equation::LocalMotion;
use super::metric::{self, Tensor};
use crate::math::taylor::Taylor;
use crate::world_line::Point;

fn tensor(tt: f64, tx: f64, xx: f64, t_phi: f64) -> Tensor<f64> {
    [[tt, tx, t_phi], [tx, xx, 0.0], [t_phi, 0.0, 0.0]]
}

/// By ℓ and component, as the mean of the two sides.
pub fn force(at: &Point) -> [[f64; 3]; 2] {
    let (&Point { r, f, energy, angular_momentum, .. }, motion) =
        (at, LocalMotion::of_geodesic(at));
    let none = tensor(0.0, 0.0, 0.0, 0.0);
    // The force is linear, so each tensor holds the sum of the two sides.
    let mean = |h, [dt, dx, dphi]: [Tensor<f64>; 3]| {
        metric::force(at, &h, [&dt, &dx, &dphi]).map(|x| 0.5 * x)
    };

    let (outer, outer_slope) = (2.0 * energy / r, -2.0 * energy * f / (r * r));
    let Taylor([inner, inner_rate, ..]) =
        (motion.nu * motion.nu + 1.0) / (motion.r * motion.f) * (2.0 * energy * f);
    let monopole = mean(
        tensor(outer + inner, 0.0, outer, 0.0),
        [
            tensor(inner_rate, 0.0, 0.0, 0.0),
            tensor(outer_slope + 2.0 * inner / (r * r), 0.0, outer_slope, 0.0),
            none,
        ],
    );

    let (height, spin) = (f * r, -2.0 * angular_momentum / r);
    let (sin, cos) = motion.dphi_dt.integral().sin_cos();
    let [d, dd_dphi] = [cos, sin].map(|turn| motion.r * motion.f * turn * energy);
    let parts = |d: Taylor<4>| {
        let [d, rate, second] = [d.0[0], d.0[1], 2.0 * d.0[2]];
        [
            -2.0 * (d + r.powi(3) * second) / (r * height),
            6.0 * rate / height,
            -6.0 * d / (r * height),
        ]
    };
    let dipole = |[tt, tx, xx]: [f64; 3], t_phi: f64| tensor(tt, tx, xx, t_phi);
    // ∂x ln(r − 2) = 1/r, and ∂x ln r = f/r.
    let ([tt, tx, xx], fall) = (parts(d), -(1.0 + f) / r);
    let slopes = [tt * fall - 12.0 * d.0[2], -tx / r, xx * fall];
    let gradient = [
        dipole(parts(d.derivative()), -3.0 * spin * at.dr_dt / r),
        dipole(slopes, spin * f / r),
        dipole(parts(dd_dphi), 0.0),
    ];
    [monopole, mean(dipole([tt, tx, xx], 2.0 * spin), gradient)]
}
