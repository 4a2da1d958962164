//! World lines from formulas.

use super::*;

const WOBBLE: &str = "orbit: {r: 8 + 2*cos(t/30), phi: 0.03*t + 0.1*sin(0.05*t)}";
const PAPER: &str = "l_max: 8, solver: {method: characteristic, points_per_M: 6}";

#[test]
fn a_charge_at_rest_feels_no_force_in_either_solver() {
    // Wiseman, Phys. Rev. D 61, 084014 (2000).
    for (solver, widest) in [("tolerance: 1e-6", 1e-10 / 6.0), (PAPER, 1e-4)] {
        let found = run(&format!("orbit: {{r: 6, phi: 0}}, {solver}"));
        assert_eq!(found.shortfall, None);
        for sum in found.quantities.iter().map(|quantity| quantity.sums[0]) {
            assert!(sum.value.abs() <= sum.error() && sum.error() < widest, "{solver}: {sum:?}");
        }
    }
}

#[test]
fn a_circle_has_the_reference_force_and_balances_its_fluxes() {
    let geodesic = [-1.049793165321e-3, 3.750227274570e-5, 1.378448257567e-5];
    let forced = [-1.908989e-3, 2.854152e-5, 7.59906e-5];
    for (orbit, known, uncertainty) in
        [("r: 10, phi: t/10^1.5", geodesic, 1e-15), ("r: 6, phi: -0.04*t", forced, 1e-9)]
    {
        let found = run(&format!("orbit: {{{orbit}}}, samples: {{count: 1}}"));
        for (quantity, known) in found.quantities.iter().zip(known) {
            let sum = quantity.sums[0];
            assert!((sum.value - known).abs() <= sum.error() + uncertainty, "{orbit}: {sum:?}");
        }
        assert!(assert_balanced(&found, "energy") < 1e-6 && found.shortfall.is_none());
    }
}

#[test]
fn the_wobble_has_the_reference_force() {
    against_table(WOBBLE, "accelerated-wobble").assert_holds("wobble");
}

#[test]
fn the_two_solvers_agree_on_the_wobble() {
    let [spectral, paper] = ["tolerance: 1e-4", PAPER]
        .map(|solver| run(&format!("{WOBBLE}, samples: {{t: [50, 75]}}, {solver}")));
    assert_agree(&spectral, &paper, 0.0);
    assert!(peak(&paper.bars()[2]) < 0.05 * peak(&paper.force()[2]));
}

#[test]
fn each_known_term_holds_with_acceleration() {
    // With n of them subtracted, what is left of a multipole falls as ℓ^(−2n−2), until rounding.
    let found = run(&format!("{WOBBLE}, samples: {{t: 60}}, l_max: 16, tolerance: 1e-8"));
    for quantity in &found.quantities {
        let known = &quantity.parameters[0];
        let left = |terms: u32| {
            let series = (1..=terms).zip(known.c).map(|(n, c)| c * crate::field::shape(n, 16));
            (quantity.retarded[[0, 16]].value - known.divergent(16) - series.sum::<f64>()).abs()
        };
        let ratios = [left(2) / left(0), left(4) / left(2)];
        assert!(peak(&ratios) < 0.02, "{}: {ratios:?}", quantity.quantity.name);
    }
}

fn sampled(input: &str, samples: &str) -> Reduction {
    run(&format!("{input}, samples: {{t: {samples}}}"))
}

#[test]
fn a_brief_motion_before_the_samples_leaves_its_tail() {
    // From a run whose samples cover the motion. To first order in M the tail is
    // −8 ∫ δ(dτ/dt) dt/T³ = 4.3e-7.
    let found = sampled("orbit: {r: 6, phi: 0.3*erf((t+200)/8)}, tolerance: 1e-3", "[0, 10]");
    let phi = found.quantities[0].sums[0];
    assert!((phi.value - 4.168e-7).abs() < phi.error() + 1e-10 && phi.error() < 2e-8, "{phi:?}");
}

#[test]
fn a_brief_motion_between_the_samples_radiates_as_one_that_is_sampled() {
    let energy = |t: u32, samples: &str| {
        let input =
            format!("orbit: {{r: 6, phi: 0.05*exp(-((t-{t})/2)^2)}}, l_max: 5, tolerance: 0.1");
        number(&sampled(&input, samples), "energy_infinity")
    };
    let (hidden, seen) = (energy(900, "[0, 1000]"), energy(20, "{from: 0, to: 120, step: 1}"));
    assert!((hidden.value / seen.value - 1.0).abs() < 1e-3, "{hidden:?}, {seen:?}");
    // With all its multipoles it radiates 2.03e-2.
    assert!((hidden.value - 2.03e-2).abs() < hidden.error, "{hidden:?}");
}

#[test]
fn a_slow_drift_in_the_far_past_is_within_the_bar_of_phi() {
    // The value is that of a run at 1e-8.
    let found =
        sampled("orbit: {r: 10+3*sin(t/530+1), phi: 0.03*t}, tolerance: 1e-3", "[0, 20, 40]");
    let phi = found.quantities[0].sums[0];
    assert!((phi.value + 9.124590e-4).abs() < phi.error() && phi.error() < 1e-7, "{phi:?}");
}

#[test]
fn an_echo_that_the_sum_cannot_follow_is_named() {
    let input = "orbit: {r: 4, phi: 0.3*exp(-((t+100)/3)^2)}, tolerance: 1e-3, l_max: 8";
    let shortfall = sampled(input, "[0, 10]").shortfall.unwrap();
    assert!(
        shortfall.contains("truncation") && shortfall.contains("brief motion near t = -"),
        "{shortfall}"
    );
}

#[test]
fn the_plan_says_when_it_cannot_tell_the_cost() {
    for (input, reason) in [
        ("field: electromagnetic, orbit: {r: 2.01, phi: 0}", Some("light ring")),
        ("orbit: {r: 6, phi: 0.05*tanh(t - 900)}, samples.t: [0, 950]", Some("t = 900")),
        ("orbit: {p: 10, e: 0.3}, epsilon: 0.1, switch_on: 10, samples.t: 50", Some("switch_on")),
        (&format!("{WOBBLE}, samples.t: [0, 200]"), None),
    ] {
        let found = Computation::new(job(input)).unwrap().unforeseeable();
        assert_eq!(found.is_some(), reason.is_some(), "{input}: {found:?}");
        assert!(
            found.iter().zip(reason).all(|(found, reason)| found.contains(reason)),
            "{found:?}"
        );
    }
}

#[test]
fn what_a_start_leaves_in_the_phase_of_the_past_lies_within_the_bars() {
    let passage =
        "r: sqrt(14.844^2 + (0.127*t)^2) + 1.45787*arctan((t + 111.3)/37.04), phi: atan(0.00853*t)";
    let pulse = "r: 17.569, phi: 0.04073/(1 + ((t + 697.7)/14.17)^2)";
    for (input, samples, tolerance) in [
        (format!("orbit: {{{passage}}}"), (0.0, 15.0, 3), 2.934e-3),
        (format!("field: electromagnetic, orbit: {{{pulse}}}"), (0.0, 3.0, 5), 3.51e-5),
    ] {
        let comparison = against_denser(&TimedCase { input, samples, tolerance });
        assert!(comparison.miss < 1.0, "{comparison:?}");
    }
}
