//! The spectral solver on scattering orbits and plunges.

use std::f64::consts::PI;

use super::*;
use crate::field::shape;
use crate::math::dop853::Adaptive;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};

#[test]
fn scattering_orbit_matches_its_table() {
    against_table("orbit: {v_inf: 0.2, b: 21}", "scatter-0.2-21").assert_holds("scattering");
}

#[test]
fn plunge_matches_its_table() {
    let input = "orbit: {v_inf: 0.5, b: 6}, tolerance: 1e-5";
    against_table(input, "plunge-0.5-6").assert_holds(input);
}

#[test]
fn bars_hold_where_the_estimates_of_the_low_modes_pass_through_zero() {
    for orbit in ["p: 9, e: 1", "p: 11, e: 0.88"] {
        let case = (format!("orbit: {{{orbit}}}, samples: {{count: 32}}"), 1e-3);
        against_tighter(&case).assert_holds(orbit);
    }
}

#[test]
fn force_is_continuous_across_the_parabolic_orbit() {
    // A period of e = 0.999 is left to the long validations.
    let at = |e: f64| {
        run(&format!("orbit: {{p: 12, e: {e}}}, tolerance: 1e-3, samples: {{chi: [-1, 0, 1.5]}}"))
    };
    let parabolic = at(1.0);
    assert_agree(&parabolic, &at(1.0 + 1e-9), 1e-8);
    assert_agree(&parabolic, &at(0.97), 0.15);
}

#[test]
fn force_is_continuous_as_the_fall_becomes_head_on() {
    let at = |b: f64| {
        run(&format!("orbit: {{v_inf: 0.3, b: {b}}}, tolerance: 1e-3, samples: {{r: [12, 6, 4]}}"))
    };
    let (head_on, mut near) = (at(0.0), at(1e-7));
    assert!(head_on.shortfall.is_none() && near.shortfall.is_none());
    assert_eq!(peak(&head_on.force()[3]), 0.0);
    assert!((1e-14..1e-9).contains(&peak(&near.force()[3])));
    near.quantities[3].sums.iter_mut().for_each(|sum| sum.value = 0.0);
    assert_agree(&head_on, &near, 0.0);
}

#[test]
fn plunge_from_the_innermost_orbit_starts_with_its_force() {
    let orbit = "orbit: {energy: 0.942809041582, angular_momentum: 3.464101615138, r0: 5}";
    let plunge = run(&format!("{orbit}, tolerance: 1e-4, samples: {{r: [5.9999]}}"));
    assert_agree(&plunge, &run("orbit: {p: 6, e: 0}, tolerance: 1e-4, samples: {count: 1}"), 2e-4);
}

#[test]
fn bars_widen_towards_the_horizon_and_hold() {
    let orbit = "orbit: {energy: 0.95, angular_momentum: 3, r0: 8}, samples: {r: [8, 4, 3, 2.5]}";
    let at = |l_max: u32| run(&format!("{orbit}, tolerance: 1e-4, l_max: {l_max}"));
    let short = at(14);
    assert!(short.bars().iter().all(|bars| bars[3] > 10.0 * peak(&bars[..2])));
    assert!(short.shortfall.is_some());
    assert_agree(&short, &at(24), 0.0);
}

#[test]
fn deflection_is_that_of_the_forced_orbit() {
    let job = job("orbit: {v_inf: 0.3, b: 25}, tolerance: 1e-4");
    let computation = Computation::new(job).unwrap();
    let (solution, _) = solved(&computation);
    let (found, points) = (solution.reduction.unwrap(), computation.samples());
    assert!(assert_balanced(&found, "energy") < 1e-3);
    assert_balanced(&found, "angular_momentum");

    // The force of the geodesic, between its samples; it is left out beyond them.
    let angles: Vec<f64> = points.iter().map(|point| point.phi).collect();
    let forces = found.force();
    let force = |phi: f64, q: usize| {
        let first = angles.partition_point(|&a| a < phi).saturating_sub(3).min(angles.len() - 6);
        let nodes = &angles[first..first + 6];
        let basis = lagrange_basis(nodes, &barycentric_weights(nodes), phi);
        basis.iter().zip(&forces[q][first..]).map(|(b, f)| b * f).sum::<f64>()
    };
    let angle = |epsilon: f64| {
        let rate = |_, &[r, v, phi, l, energy]: &[f64; 5]| {
            let (f, [f_t, f_r, f_phi]) =
                (1.0 - 2.0 / r, [1, 2, 3].map(|q| epsilon * force(phi, q)));
            let along = energy / f * f_t + v * f_r + l / (r * r) * f_phi;
            let gravity = (l * l * (r - 3.0) / (r * r) - 1.0) / (r * r);
            [v, gravity + f * f_r + v * along, l / (r * r), f_phi + l * along, energy * along - f_t]
        };
        let (first, end) = (points[0], points[points.len() - 1].tau);
        let y = [first.r, first.dr_dtau, first.phi, first.angular_momentum, first.energy];
        let mut walk = Adaptive { t: first.tau, y, h: 1.0, tolerance: 1e-13, floor: [1.0; 5] };
        while walk.t < end - 1e-9 {
            walk.h = walk.h.min(end - walk.t);
            assert!(walk.advance(&rate));
        }
        // The rest of the angle, on the geodesic that leaves.
        let [r, v, phi, l, _] = walk.y;
        let potential = |u: f64| (1.0 - 2.0 * u) * (1.0 + l * l * u * u);
        let dphi_du = |u: f64| l / (v * v + potential(1.0 / r) - potential(u)).sqrt();
        phi + (0..200).map(|i| dphi_du((f64::from(i) + 0.5) / (200.0 * r))).sum::<f64>()
            / (200.0 * r)
    };
    let direct = (angle(1e-3) - angle(-1e-3)) / 2e-3;
    let [total, conservative, dissipative] = ["total", "conservative", "dissipative"]
        .map(|part| number(&found, &format!("deflection_{part}")));
    // The part beyond the samples is of the order of (periastron / last radius)².
    let beyond = 2.0 / 1600.0 * (conservative.value.abs() + dissipative.value.abs());
    assert!((direct - total.value).abs() < total.error + beyond, "{direct} against {total:?}");
    assert!(
        (conservative.value + dissipative.value - total.value).abs() < 1e-12
            && total.error < 0.01 * conservative.value.abs()
    );
}

#[test]
fn conservative_deflection_tends_to_its_weak_field_form() {
    // −(π/4)/b², with corrections of relative order 1/(b v²).
    let ratio = |b: f64| {
        let found = run(&format!("orbit: {{v_inf: 0.5, b: {b}}}, tolerance: 1e-2"));
        number(&found, "deflection_conservative").value * b * b / (-0.25 * PI)
    };
    let (near, far) = (ratio(80.0), ratio(160.0));
    assert!((2.0 * far - near - 1.0).abs() < 0.03, "{near}, {far}");
}

#[test]
fn echo_that_overtakes_a_fast_particle_is_within_the_bars() {
    let orbit = "orbit: {p: 20.917, e: 2.40036}, samples: {count: 32}";
    let found = run(&format!("{orbit}, tolerance: 1.69e-3"));
    assert_agree(&found, &run(&format!("{orbit}, tolerance: 1e-4")), 0.0);
}

#[test]
fn the_bars_hold_where_more_crowding_would_cancel_the_gain_of_two_more_nodes() {
    let orbit = "orbit: {v_inf: 0.32101117418270075, b: 42.21290450422183}, samples: {count: 32}";
    against_tighter(&(orbit.into(), 3.01e-4)).assert_holds(orbit);
}

/// The series knows nothing of the modes. It is asymptotic, and here at its best with nine terms.
#[test]
fn the_further_known_terms_of_a_long_sum_explain_what_the_usual_ones_leave() {
    let found = run("orbit: {v_inf: 0.4, b: 14}, samples.chi: [-0.5], l_max: 26, tolerance: 1e-6");
    for one in &found.quantities[1..] {
        let (known, multipole) = (one.parameters[0], one.retarded[[0, 26]].value);
        let left_by = |count: u32| {
            let series: f64 = (1..=count).zip(known.c).map(|(n, c)| c * shape(n, 26)).sum();
            (multipole - known.divergent(26) - series).abs()
        };
        assert!(left_by(9) < 0.06 * left_by(6), "{}", one.quantity.name);
    }
}
