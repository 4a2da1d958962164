//! The electromagnetic self-force.

use super::*;
use crate::field::{F_PHI, F_R, F_T};

const FIELD: &str = "field: electromagnetic";

#[test]
fn tolerances_hold_on_the_eccentric_orbit() {
    let input = |digits: u32| format!("{FIELD}, orbit: {{p: 7.2, e: 0.5}}, tolerance: 1e-{digits}");
    for digits in [3, 6] {
        against_table(&input(digits), "electromagnetic-7.2-0.5").assert_holds(&input(digits));
    }
}

#[test]
fn errors_of_the_field_and_of_its_slope_do_not_cancel_in_the_bar_on_the_way_out() {
    for (orbit, tolerance) in
        [("p: 16.1144, e: 0.86673", 6.86e-5), ("p: 99.389, e: 0.5776", 1.6e-3)]
    {
        let case = (format!("{FIELD}, orbit: {{{orbit}}}, samples: {{count: 32}}"), tolerance);
        against_tighter(&case).assert_holds(orbit);
    }
}

#[test]
fn circular_orbits_match_their_table() {
    for row in reference::table("electromagnetic-circular") {
        let orbit = format!("orbit: {{p: {}, e: 0}}, samples: {{count: 1}}", row["r"]);
        let found = run(&format!("{FIELD}, {orbit}, tolerance: 1e-8"));
        assert!(found.shortfall.is_none(), "{orbit}: {:?}", found.shortfall);
        for quantity in [F_T, F_R, F_PHI] {
            let sum = found[quantity].sums[0];
            assert!(
                (sum.value - row[quantity.name]).abs() < sum.error() + 1e-9,
                "{orbit}: {sum:?}"
            );
        }
    }
}

#[test]
fn mean_force_balances_the_fluxes_and_is_orthogonal_to_the_velocity() {
    let job = job(&format!("{FIELD}, orbit: {{p: 9, e: 0.3}}, samples: {{count: 32}}"));
    let (found, computation) = (reduction(&job), Computation::new(job).unwrap());
    for name in ["energy", "angular_momentum"] {
        assert!(assert_balanced(&found, name) < 1e-7, "{name}");
    }
    for (i, point) in computation.samples().iter().enumerate() {
        let terms = [0, 1, 2].map(|q| point.velocity()[q] * found.quantities[q].sums[i].value);
        assert!(terms.iter().sum::<f64>().abs() < 1e-15 * peak(&terms), "{terms:?}");
    }
    assert!(!found.rates.is_empty() && found.rates.iter().all(|rate| rate.mass == 0.0));
}

#[test]
fn flux_of_a_wide_circle_tends_to_larmors() {
    for r in [50.0_f64, 200.0] {
        let orbit = format!("orbit: {{p: {r}, e: 0}}, samples: {{count: 1}}");
        let found = run(&format!("{FIELD}, {orbit}, tolerance: 1e-2, l_max: 3"));
        // (2/3) a² with a = 1/r², and a correction of order v² = 1/r.
        let ratio = number(&found, "energy_flux_infinity").value / (2.0 / 3.0 / r.powi(4));
        assert!((ratio - 1.0).abs() < 2.0 / r, "r = {r}: {ratio}");
    }
}

#[test]
fn a_scattered_charge_loses_what_it_radiates() {
    let orbit = "orbit: {v_inf: 0.3, b: 25}, samples: {count: 48}";
    let found = run(&format!("{FIELD}, {orbit}, tolerance: 1e-3"));
    for name in ["energy", "angular_momentum"] {
        assert!(assert_balanced(&found, name) < 2e-3, "{name}");
    }
    assert!(number(&found, "deflection_conservative").value < 0.0, "the hole repels a charge");
}

#[test]
fn force_of_a_charge_that_rose_from_the_past_horizon_converges() {
    // No ramp brings in the jump of ψ here, so the initial field must have it.
    let orbit = "orbit: {energy: 0.97, angular_momentum: 2, r0: 20}, samples: {r: [20, 12]}";
    let found = run(&format!("{FIELD}, {orbit}, tolerance: 1e-3, l_max: 10"));
    assert!(found.shortfall.is_none(), "{:?}", found.shortfall);
}

#[test]
fn a_charge_at_rest_feels_the_force_of_smith_and_will() {
    for r in [3.0_f64, 6.0, 50.0] {
        let found = run(&format!("{FIELD}, orbit: {{r: {r}, phi: 0}}, tolerance: 1e-7"));
        let exact = [0.0, 1.0 / (r.powi(3) * (1.0 - 2.0 / r).sqrt()), 0.0];
        for (quantity, exact) in found.quantities.iter().zip(exact) {
            let sum = quantity.sums[0];
            assert!((sum.value - exact).abs() <= sum.error(), "r = {r}: {sum:?}");
        }
        assert!(found[F_R].sums[0].error() < 1e-7 * exact[1] && found.shortfall.is_none());
    }
}

#[test]
fn an_accelerated_charge_has_the_force_of_its_table() {
    let wobble = "orbit: {r: 8 + 2*cos(t/30), phi: 0.03*t + 0.1*sin(0.05*t)}";
    against_table(&format!("{FIELD}, {wobble}"), "electromagnetic-wobble").assert_holds("wobble");
}
