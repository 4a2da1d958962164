//! The shift of the innermost stable circular orbit by the conservative force, in two ways that
//! share no data. `docs/validation.md` derives both, and compares them with the published value.
//!
//! The table stops short of r = 6, so it is these tests that extrapolate.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{MODEL, assert_near};
use crate::math::lobatto::{barycentric_weights, lagrange_basis};

/// The changes of ω_r², in proper time, and of ln L² at a given radius, in units of ε.
fn changes(r: f64) -> [f64; 2] {
    let e = 1e-4;
    let force = MODEL.lookup(r, e, &[0.0, PI, FRAC_PI_2, -FRAC_PI_2]).unwrap();
    let l = r / (r - 3.0).sqrt();
    let (u_t, speed) = ((r / (r - 3.0)).sqrt(), e * ((r - 6.0) / (r * (r - 3.0))).sqrt());
    // The conservative a^r is even in χ, and the turning points have no u^r u^α F_α.
    let [inner, outer] =
        [(0, 1.0 + e), (1, 1.0 - e)].map(|(i, u)| (1.0 - 2.0 * u / r) * force[i][2]);
    let (a_0, a_1) = (0.5 * (inner + outer), (outer - inner) / (2.0 * e * r));
    // The conservative a_φ = F_φ + L u^α F_α is odd, and is b u^r.
    let a_phi = |force: &[f64], u_r: f64| {
        let &[_, f_t, f_r, f_phi] = force else { unreachable!("the scalar has four") };
        f_phi + l * (u_t * f_t + u_r * f_r + l / (r * r) * f_phi)
    };
    let b = (a_phi(&force[2], speed) - a_phi(&force[3], -speed)) / (2.0 * speed);
    let frequency = a_0 * (12.0 - 3.0 * r) / (r * (r - 3.0)) - 2.0 * l * (r - 3.0) * b / r.powi(4);
    [frequency - a_1, -a_0 * r * r]
}

/// The value at `point` of the polynomial through these values.
fn interpolate(nodes: &[f64], value: impl Fn(f64) -> f64, point: f64) -> f64 {
    let basis = lagrange_basis(nodes, &barycentric_weights(nodes), point);
    nodes.iter().zip(basis).map(|(&node, weight)| weight * value(node)).sum()
}

/// The fractional shift of Ω from Φ on circular orbits alone. The Lagrangian of a circular orbit is
/// −z (1 − εΦ/2), with z = dτ/dt, and its second derivative in Ω vanishes on the last stable one.
fn fraction_from_the_action() -> f64 {
    let omega = 6_f64.powf(-1.5);
    let z = |omega: f64| (1.0 - 3.0 * omega.powf(2.0 / 3.0)).sqrt();
    let interaction = |omega: f64| {
        -0.5 * z(omega) * MODEL.lookup(omega.powf(-2.0 / 3.0), 0.0, &[0.0]).unwrap()[0][0]
    };
    let nodes = [6.05, 6.3, 6.6, 6.9, 7.2, 7.5].map(|r: f64| r.powf(-1.5));
    let h = 1e-3 * omega;
    let curvature = |function: &dyn Fn(f64) -> f64, at: f64| {
        (function(at + h) - 2.0 * function(at) + function(at - h)) / (h * h)
    };
    let third = (curvature(&z, omega + h) - curvature(&z, omega - h)) / (2.0 * h);
    -curvature(&|at| interpolate(&nodes, interaction, at), omega) / (third * omega)
}

#[test]
fn slightly_eccentric_orbits_give_the_shift_that_the_action_of_circular_ones_predicts() {
    let radii = [6.06, 6.16, 6.26, 6.36];
    let [frequency, momentum] = [0, 1].map(|n| interpolate(&radii, |r| changes(r)[n], 6.0));
    // On a geodesic ω_r² = (r − 6) / (r³ (r − 3)), and Ω² = f L² / (r² (r² + L²)) always.
    let radius = -648.0 * frequency;
    let (fraction, expected) = (-0.25 * radius + 0.375 * momentum, fraction_from_the_action());
    println!("radius {radius:.5}, fraction {fraction:.6}; from the action {expected:.6}");
    assert_near(fraction, expected, 0.01 * expected);
    // The same action with Φ from the frequency domain.
    assert_near(expected, 0.030199, 0.002 * expected);
}
