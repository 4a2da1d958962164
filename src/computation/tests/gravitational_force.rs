//! The force on a mass against a prototype, the fluxes, and the invariants that other gauges give.

use std::f64::consts::FRAC_PI_2;

use super::gravitational::assert_within;
use super::*;
use crate::field::{F_R, F_T};
use crate::invariants::Invariants;
use crate::math::uncertain::ValueWithError;

pub const MASS: &str = "field: gravitational, observables: force";

#[test]
fn the_multipoles_on_the_eccentric_orbit_are_those_of_the_prototype() {
    let found = run(&format!(
        "{MASS}, orbit: {{p: 7.2, e: 0.5}}, samples.chi: {FRAC_PI_2}, l_max: 6, tolerance: 1e-8"
    ));
    for (l, row) in reference::table("gravitational-multipoles-7.2-0.5").iter().enumerate().take(7)
    {
        for one in &found.quantities {
            let miss = one.retarded[[0, l]].value - row[one.quantity.name];
            assert!(miss.abs() < 2e-10, "{} at l = {l}: {miss:e}", one.quantity.name);
        }
    }
}

#[test]
fn the_force_on_the_eccentric_orbit_is_that_of_the_prototype() {
    let input = format!("{MASS}, orbit: {{p: 7.2, e: 0.5}}, tolerance: 1e-5");
    against_table(&input, "gravitational-force-7.2-0.5").assert_holds(&input);
}

/// The series knows nothing of the modes, so it must agree with a fit to them.
#[test]
fn the_known_terms_agree_with_fitted_ones() {
    let input =
        format!("{MASS}, orbit: {{p: 9, e: 0.2}}, samples.chi: [1], l_max: 16, tolerance: 1e-7");
    let (known, fitted) = (run(&input), run(&format!("{input}, fit.known_terms: 1")));
    assert_agree(&known, &fitted, 0.0);
    assert!(fitted[F_R].sums[0].error() < 1e-5 * fitted[F_R].sums[0].value);
}

pub fn check_circle(r: f64, f_r: Option<f64>) {
    let found = run(&format!("{MASS}, orbit: {{p: {r}, e: 0}}, samples.count: 1, tolerance: 1e-8"));
    assert_eq!(found.shortfall, None, "r = {r}");
    f_r.inspect(|&known| assert_within(found[F_R].sums[0].with_error(), known, 1e-8));
    assert!(assert_balanced(&found, "energy") < 1e-7, "r = {r}");
}

#[test]
fn a_circular_orbit_has_the_prototypes_radial_force_and_loses_the_published_flux() {
    check_circle(10.0, Some(2.3584691e-2));
    let found = run(&format!("{MASS}, orbit: {{p: 6, e: 0}}, samples.count: 1"));
    assert_within(
        found[F_T].sums[0].with_error() * 0.5_f64.sqrt(),
        9.37270411e-4 + 3.06894559e-6,
        1e-12,
    );
}

pub fn check_balance(p: f64, e: f64, tolerance: f64) -> [f64; 2] {
    let computation = Computation::new(job(&format!(
        "{MASS}, orbit: {{p: {p}, e: {e}}}, tolerance: {tolerance}"
    )))
    .unwrap();
    let found = solved(&computation).0.reduction.unwrap();
    for (i, point) in computation.samples().iter().enumerate() {
        // Each multipole is orthogonal to the velocity, before any sum is adjusted to be.
        let along = |l: usize| {
            found
                .quantities
                .iter()
                .zip(point.velocity())
                .map(|(one, u)| u * one.retarded[[i, l]].value)
                .sum::<f64>()
        };
        assert!(peak(&[0, 1, 2, 5].map(along)) < 1e-13);
    }
    ["energy", "angular_momentum"].map(|name| assert_balanced(&found, name))
}

#[test]
fn what_an_eccentric_orbit_loses_is_what_it_radiates() {
    assert!(peak(&check_balance(10.0, 0.1, 1e-4)) < 1e-4);
}

/// ρ at this radius, or else the shift of the innermost stable orbit.
pub fn invariant(field: &str, r: Option<f64>, tolerance: f64) -> ValueWithError {
    let (template, never) = (
        job(&format!("field: {field}, orbit: {{p: 10, e: 0}}, tolerance: {tolerance}")),
        AtomicBool::new(false),
    );
    let invariants = Invariants { template: &template, threads: &|| Threads::new(1, &never) };
    r.map_or_else(|| invariants.isco_shift(), |r| invariants.periastron_advance(r)).unwrap()
}

#[test]
fn the_periastron_advance_is_the_one_that_follows_from_the_published_redshift() {
    let rho = invariant("gravitational", Some(10.0), 1e-6);
    assert_within(rho, 0.23758, 5e-6);
    assert!(rho.error < 1e-4, "{rho:?}");
}
