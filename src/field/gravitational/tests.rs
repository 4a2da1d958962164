use std::f64::consts::{PI, TAU};

use super::*;
use crate::math::peak;
use crate::world_line::{OrbitSpec, Sampling, Trajectory};

const MODES: [Mode; 4] =
    [Mode { l: 2, m: 2 }, Mode { l: 2, m: 1 }, Mode { l: 7, m: 3 }, Mode { l: 12, m: 5 }];

#[test]
fn the_even_potential_is_zerillis() {
    for (mode, r) in [(MODES[0], 2.0), (MODES[0], 30.0), (MODES[2], 3.5)] {
        let (n, found) = (n_of(mode), equation::potential(mode).reduced(r));
        let lambda = n + 3.0 / r;
        let printed = 2.0 * n * n * (lambda + 1.0) + 18.0 * (n + 1.0 / r) / (r * r);
        assert!((found * lambda * lambda / printed - 1.0).abs() < 1e-15);
    }
}

#[test]
fn the_static_solutions_solve_their_equations() {
    for (mode, r) in MODES.into_iter().flat_map(|mode| [2.01, 3.0, 40.0].map(|r| (mode, r))) {
        let at = |r: f64| equation::static_solution(mode, r);
        let rate = |of: &dyn Fn(f64) -> f64| (of(r + 1e-5 * r) - of(r - 1e-5 * r)) / (2e-5 * r);
        // Riccati's form, for y = f ∂rψ/ψ.
        let y = |r: f64| (1.0 - 2.0 / r) * at(r).slope;
        let potential = equation::potential(mode).reduced(r) / (r * r);
        assert!(((rate(&y) + y(r) * at(r).slope) / potential - 1.0).abs() < 1e-6, "{mode:?}");
        assert!((rate(&|r| at(r).at_horizon.ln()) / at(r).slope + 1.0).abs() < 1e-6, "{mode:?}");
        assert!((at(2.0).at_horizon - 1.0).abs() < 1e-15);
    }
}

/// The recursion knows neither of these facts, and each needs every term of the source and of H.
#[test]
fn the_singular_redshift_starts_with_the_known_constant_and_has_no_odd_powers() {
    let (p, e, count) = (8.0, 0.3, 24);
    let orbit = Trajectory::new(&OrbitSpec::Elements { p, e, chi0: None }).unwrap();
    let world_line = orbit.into_world_line();
    let phases = (0..count).map(|j| PI * (f64::from(j) + 0.5) / f64::from(count)).collect();
    let (mut mean, mut size, mut known) = ([0.0; 14], [0.0; 14], 0.0);
    for point in world_line.samples(&Sampling::Chi(phases)).unwrap() {
        let weight = point.dt_dchi((p, e));
        for (k, term) in
            singular::redshift_series(&*world_line, &point, 6).0[..14].iter().enumerate()
        {
            (mean[k], size[k]) = (mean[k] + weight * term, size[k] + weight * term.abs());
        }
        // 2𝒦/(π √(L² + r²)), of Barack and Sago, arXiv:1101.3331, by the midpoint rule.
        let angles = (0..32).map(|j| TAU * (f64::from(j) + 0.5) / 128.0);
        let distances = angles.map(|angle| point.r.hypot(point.angular_momentum * angle.cos()));
        known += weight * point.dtau_dt * distances.map(f64::recip).sum::<f64>() / 32.0;
    }
    assert!((mean[1] / known - 1.0).abs() < 1e-14, "{} and {known}", mean[1]);
    let odd_powers = (2..14).step_by(2).map(|k| mean[k] / size[k + 1]);
    assert!(peak(odd_powers) < 1e-9, "{mean:?}");
}
