//! The spectral solver on bound orbits.

use super::*;
use crate::field::{F_R, F_T, Field, Scalar, shape};

#[test]
fn tolerances_hold_on_the_tabulated_orbits() {
    let cases = [("7.2", "0.5", 3..=8), ("7.0", "0.3", 3..=8), ("9.9", "0.1", 3..=7)];
    for (p, e, digits) in cases {
        for digits in digits {
            let input = format!("orbit: {{p: {p}, e: {e}}}, tolerance: 1e-{digits}");
            let comparison = against_table(&input, &format!("bound-{p}-{e}"));
            comparison.assert_holds(&input);
            assert!(comparison.slack < 30.0, "{input}: {comparison:?}");
        }
    }
}

#[test]
fn bars_along_a_whole_orbit_are_a_few_times_the_truncation_error() {
    for l_max in [9, 12] {
        let input = format!("orbit: {{p: 7.2, e: 0.5}}, l_max: {l_max}, tolerance: 1e-6");
        let comparison = against_table(&input, "bound-7.2-0.5");
        assert!(comparison.miss < 0.45 && comparison.slack < 5.5, "{input}: {comparison:?}");
    }
}

#[test]
fn a_short_sum_that_rests_by_chance_is_within_its_bars() {
    for orbit in ["p: 10.597, e: 0.287", "p: 7.3504, e: 0.0366", "p: 14.795, e: 0.4836"] {
        let to = |l_max: u32| {
            run(&format!(
                "orbit: {{{orbit}}}, samples: {{count: 32}}, tolerance: 1e-4, l_max: {l_max}"
            ))
        };
        assert_agree(&to(6), &to(12), 0.0);
    }
}

#[test]
fn eight_digits_are_met_where_the_wall_rises_and_where_rounding_hides_the_steps_error() {
    for orbit in ["p: 8.5, e: 0.8", "p: 20, e: 0.5"] {
        let found = run(&format!("orbit: {{{orbit}}}, tolerance: 1e-8"));
        assert_eq!(found.shortfall, None, "{orbit}");
        assert_balanced(&found, "energy");
    }
}

#[test]
fn wide_circles_meet_the_default_tolerance() {
    for r in [70, 100] {
        assert_eq!(run(&format!("orbit: {{p: {r}, e: 0}}")).shortfall, None, "r = {r}");
    }
}

#[test]
fn zoom_whirl_orbit_matches_its_table() {
    against_table("orbit: {p: 7.8001, e: 0.9}", "bound-7.8001-0.9").assert_holds("zoom-whirl");
}

#[test]
fn random_orbits_lie_within_their_bars() {
    let mut random = fastrand::Rng::with_seed(2007);
    for _ in 0..5 {
        let case = random_orbit(&mut random, 5.0);
        against_tighter(&case).assert_holds(&case.0);
    }
}

#[test]
fn ringing_that_neither_grid_resolves_is_within_the_bars() {
    for (orbit, tolerance) in [("p: 8.202, e: 0.519", 3.9e-6), ("p: 26.856, e: 0.5521", 6.3e-5)] {
        let case = (format!("orbit: {{{orbit}}}, samples: {{count: 32}}"), tolerance);
        against_tighter(&case).assert_holds(orbit);
    }
}

#[test]
fn circular_orbits_match_the_published_forces() {
    for row in reference::table("circular") {
        let r = row["r"];
        let found =
            run(&format!("orbit: {{p: {r}, e: 0}}, tolerance: 1e-7, samples: {{count: 1}}"));
        let bars = found.bars();
        for (q, widest) in [(1, 1e-6), (2, 1e-3)] {
            let (name, value, bar) = (NAMES[q], found.force()[q][0], bars[q][0]);
            // The published digits are cut off, not rounded.
            let (low, high) = (row[name], row[name] + row[&format!("{name}_error")]);
            assert!(low - bar <= value && value <= high + bar, "{name} = {value:e} at r = {r}");
            assert!(bar < widest * value, "{name} ± {bar:e} at r = {r}");
        }
        let balance = found.force()[3][0] + found.force()[1][0] * r.powf(1.5);
        assert!(balance.abs() <= bars[3][0] + bars[1][0] * r.powf(1.5));
        assert!(r > 20.0 || found.shortfall.is_none(), "r = {r}: {:?}", found.shortfall);
    }
}

#[test]
fn innermost_stable_orbit_is_right_to_eight_digits() {
    let found = run("orbit: {p: 6, e: 0}, tolerance: 1e-8, samples: {count: 1}");
    for (q, exact) in [-5.454828051361e-3, 3.609072546357e-4, 1.677283402331e-4].iter().enumerate()
    {
        let bar = found.bars()[q][0];
        assert!((found.force()[q][0] - exact).abs() < bar && bar < 1e-8 * exact.abs(), "{q}");
    }
}

#[test]
fn a_tolerance_beyond_double_precision_ends_with_its_cause() {
    let found = run("orbit: {p: 10, e: 0}, tolerance: 1e-15, samples: {count: 1}");
    assert!(
        found.shortfall.as_ref().unwrap().contains("double precision"),
        "{:?}",
        found.shortfall
    );
    let (exact, bar) = (1.378448257567e-5, found.bars()[2][0]);
    assert!((found.force()[2][0] - exact).abs() < bar && bar < 1e-7 * exact);
}

#[test]
fn mean_fluxes_match_the_frequency_domain_and_balance_the_force() {
    for row in reference::table("fluxes") {
        let found = run(&format!("orbit: {{p: {}, e: {}}}", row["p"], row["e"]));
        for name in ["energy", "angular_momentum"] {
            let flux = |end: &str| number(&found, &format!("{name}_flux_{end}")).value;
            let (total, horizon) = (flux("infinity") + flux("horizon"), flux("horizon"));
            assert!((total / row[&format!("{name}_flux")] - 1.0).abs() < 1e-6, "{row:?}");
            assert!((horizon / row[&format!("{name}_flux_horizon")] - 1.0).abs() < 1e-5, "{row:?}");
            assert!(assert_balanced(&found, name) < 1e-6, "{row:?}");
        }
        let [f_t, f_r] = [F_T, F_R].map(|quantity| found[quantity].split.as_ref().unwrap());
        assert_eq!(f_t.conservative[0].value, 0.0, "F_t at periastron is all dissipative");
        let sum = f_r.conservative[9] + f_r.dissipative[9];
        assert!((sum.value - found[F_R].sums[9].value).abs() < 1e-18);
    }
}

#[test]
fn multipoles_match_their_table_and_fall_as_the_fourth_power() {
    let job = job("orbit: {p: 7.2, e: 0.5}, l_max: 20, samples: {t: [77.58902099316964]}");
    let (found, point) = (reduction(&job), Computation::new(job).unwrap().samples()[0]);
    let multipole = |l: u32, subtracted: f64| {
        let term = |one: &Regularized| {
            let known = one.parameters[0];
            one.retarded[[0, l as usize]].value
                - subtracted * (known.divergent(l) + known.c[0] * shape(1, l))
        };
        let terms: Vec<f64> = found.quantities.iter().map(term).collect();
        [1, 2].map(|index| {
            let weights = Scalar.component_weights(index, &point).into_iter();
            weights.map(|(q, weight)| weight * terms[q]).sum::<num_complex::Complex64>()
        })
    };
    for row in reference::table("multipoles-7.2-0.5") {
        for (name, subtracted) in [("Phi", 0.0), ("regularized", 1.0)] {
            let [zero, plus] = multipole(row["l"] as u32, subtracted);
            for (part, value) in [("0", zero.re), ("plus_re", plus.re), ("plus_im", plus.im)] {
                assert!((value - row[&format!("{name}_{part}")]).abs() < 1e-11, "{part}: {row:?}");
            }
        }
    }
    let size = |l: u32| multipole(l, 1.0)[1].norm();
    let slope = (size(20) / size(16)).ln() / (20.5_f64 / 16.5).ln();
    assert!((slope + 4.0).abs() < 0.3, "slope {slope}");
}

#[test]
fn force_is_continuous_as_the_orbit_becomes_circular() {
    let at = |e: &str| run(&format!("orbit: {{p: 9, e: {e}}}, samples: {{chi: [0, 2]}}"));
    assert_agree(&at("0"), &at("1e-14"), 0.0);
}

#[test]
fn a_late_sample_repeats_an_early_one() {
    let found = run(
        "orbit: {p: 10, e: 0.2, chi0: 1}, tolerance: 1e-4, samples: {chi: [6285.185307179586, 2, 2]}",
    );
    for force in &found.force() {
        assert!((force[0] / force[1] - 1.0).abs() < 1e-8 && force[1] == force[2]);
    }
}

#[test]
fn a_sum_of_few_multipoles_has_bars_to_match() {
    for l_max in 0..6 {
        let input = format!("orbit: {{p: 7.2, e: 0.5}}, tolerance: 1e-3, l_max: {l_max}");
        let comparison = against_table(&input, "bound-7.2-0.5");
        assert!(comparison.miss <= 1.0 && comparison.widest > 1e-3, "{input}: {comparison:?}");
    }
}

#[test]
fn edges_of_the_bound_orbits_balance_their_radiation() {
    for orbit in ["p: 4, e: 0", "p: 7.000000001, e: 0.5"] {
        let found = run(&format!("orbit: {{{orbit}}}, tolerance: 1e-3"));
        assert!(found.shortfall.is_none() && assert_balanced(&found, "energy") < 0.05, "{orbit}");
    }
}

#[test]
fn more_multipoles_than_the_tolerance_needs_are_evolved_only_once() {
    let (solution, _) = solution(&job("orbit: {p: 10, e: 0}, l_max: 36"));
    assert_eq!(solution.list.round, 0);
    assert!(solution.reduction.unwrap().shortfall.is_none());
}

#[test]
fn the_first_round_allows_for_a_sudden_passage() {
    assert_eq!(solution(&job("orbit: {p: 10, e: 0.9}")).0.list.round, 0);
}

#[test]
fn the_slow_tail_of_the_waves_is_within_the_bars_of_the_fluxes() {
    let orbit = "orbit: {p: 106.62856156690691, e: 0.5364517116160573}, samples: {count: 32}";
    against_tighter(&(orbit.into(), 2.4675e-3)).assert_holds(orbit);
}

#[test]
fn an_abrupt_start_ends_at_once_and_is_named_as_the_cause() {
    let input = "orbit: {p: 30, e: 0.01}, samples: {count: 7}, l_max: 3, tolerance: 0.9";
    let job = job(&format!("{input}, solver: {{warm_up: 0}}"));
    let (computation, never) = (Computation::new(job).unwrap(), AtomicBool::new(false));
    let solution = Threads::new(1, &never).solve(&computation).unwrap();
    let shortfall = solution.reduction.unwrap().shortfall.unwrap();
    assert!(solution.list.round == 0 && shortfall.contains("solver.warm_up"), "{shortfall}");
}

/// The two starts of the dipole leave tails of nearly one size, and of different phases.
#[test]
fn the_dipole_lies_within_its_bar_where_the_later_start_is_no_worse() {
    let orbit = "orbit: {p: 7.125603084534948, e: 0.5620631410725734}, samples: {count: 32}";
    against_tighter(&(orbit.into(), 4.96e-4)).assert_holds(orbit);
}
