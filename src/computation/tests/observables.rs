//! One refinement serves every observable.

use super::gravitational::{Run, assert_within};
use super::*;

#[test]
fn a_short_warm_up_or_a_coarse_grid_is_named_and_ends_the_refinement() {
    for field in ["scalar", "gravitational"] {
        let circle =
            format!("field: {field}, orbit: {{p: 10, e: 0}}, tolerance: 1e-4, samples.count: 1");
        for (keys, advice) in [
            ("l_max: 4, solver.warm_up: 60", "raise solver.warm_up"),
            ("l_max: 4, solver.nodes: 10", "leave the solver's settings at auto"),
        ] {
            let (Solution { list, reduction }, _) = solution(&job(&format!("{circle}, {keys}")));
            let shortfall = reduction.unwrap().shortfall.unwrap();
            assert!(
                list.round <= 1 && shortfall.contains(advice),
                "{field}, {keys}: {}, {shortfall}",
                list.round
            );
        }
    }
}

/// Whether each tolerance is met, the tightest first.
pub fn tolerances_met(input: &str, tolerances: &[f64]) -> Vec<bool> {
    tolerances
        .iter()
        .map(|tolerance| run(&format!("{input}, tolerance: {tolerance:e}")).shortfall.is_none())
        .collect()
}

#[test]
fn a_horizon_flux_that_is_lost_in_its_errors_does_not_keep_a_loose_tolerance_from_being_met() {
    let input = "field: gravitational, orbit: {v_inf: 0.5, b: 40}, samples.count: 4";
    assert_eq!(tolerances_met(input, &[1e-2]), [true]);
}

#[test]
fn whenever_a_tolerance_is_met_a_looser_one_is_too() {
    let mut random = fastrand::Rng::with_seed(24);
    let fields = ["scalar", "electromagnetic", "gravitational"];
    for (field, observable) in
        fields.into_iter().flat_map(|field| [(field, "force"), (field, "waves")])
    {
        let (orbit, _) = random_orbit(&mut random, 3.0);
        let input = format!(
            "field: {field}, observables: {observable}, {}",
            orbit.replace("count: 32", "count: 8")
        );
        let met = tolerances_met(&input, &[1e-3, 1e-2, 1e-1]);
        assert!(met[0] && met.is_sorted(), "{input}: {met:?}");
    }
}

#[test]
fn the_waves_of_a_charge_meet_the_tolerance_without_its_force() {
    let found =
        Run::of("orbit: {p: 7.2, e: 0.5}, observables: waves, tolerance: 1e-5, samples.count: 4");
    let rows = reference::table("fluxes");
    let row = rows.iter().find(|row| (row["p"], row["e"]) == (7.2, 0.5)).unwrap();
    assert!(found.sums().shortfall.is_none() && found.sums().quantities.is_empty());
    for name in ["energy", "angular_momentum"] {
        let [out, down] =
            ["infinity", "horizon"].map(|end| number(found.sums(), &format!("{name}_flux_{end}")));
        assert_within(out + down, row[&format!("{name}_flux")], 5e-7 * out.value);
        assert!(out.error < 1e-5 * out.value && down.error < 1e-5 * down.value);
    }
}

#[test]
fn an_observable_that_the_job_cannot_have_is_refused_with_the_reason() {
    let refusal = |input: &str| match Job::from_yaml(&format!("{{{input}}}")) {
        Ok(job) => Computation::new(job).err().expect(input).message,
        Err(error) => error.to_string(),
    };
    for (input, reason) in [
        ("orbit: {p: 10, e: 0}, observables: redshift", "has no observable `redshift`"),
        ("orbit: {p: 10, e: 0}, observables: deflection", "no geodesic with a speed at infinity"),
        ("orbit: {v_inf: 0.5, b: 6}, observables: deflection", "captured"),
        (
            "orbit: {v_inf: 0.5, b: 60}, observables: deflection, samples.count: 9",
            "24 samples or more",
        ),
        ("orbit: {p: 10, e: 0}, observables: waves, solver.method: characteristic", "has no waves"),
        (
            "field: gravitational, orbit: {v_inf: 0.5, b: 60}, observables: redshift",
            "bound geodesic",
        ),
        (
            "field: gravitational, orbit: {r: 6, phi: 0}, samples.t: 0, observables: force",
            "needs a geodesic",
        ),
    ] {
        assert!(refusal(input).contains(reason), "{input}: {}", refusal(input));
    }
}
