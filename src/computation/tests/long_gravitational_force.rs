//! Long validations of the force on a mass, which `make validate` runs.

use super::gravitational::assert_within;
use super::gravitational_force::{MASS, check_balance, check_circle, invariant};
use super::long::compare_all;
use super::*;

#[test]
#[ignore = "takes minutes"]
fn a_hundred_random_orbits_lie_within_their_bars() {
    let of_mass = |(orbit, tolerance)| (format!("{MASS}, {orbit}"), tolerance);
    compare_all(&Vec::from_iter(random_cases(1997, 100).into_iter().map(of_mass)), against_tighter);
}

#[test]
#[ignore = "takes seconds"]
fn circles_meet_eight_digits_and_ellipses_the_default_tolerance() {
    let circles = [
        (20.0, Some(5.3316523e-3)),
        (100.0, None),
        (70.0, None),
        (50.0, None),
        (6.0, Some(8.2133249e-2)),
        (4.0, None),
    ];
    circles.into_iter().take(how_many(6)).for_each(|(r, f_r)| check_circle(r, f_r));
    let comparison =
        against_table(&format!("{MASS}, orbit: {{p: 7.2, e: 0.5}}"), "gravitational-force-7.2-0.5");
    println!("against the prototype: {comparison:?}");
    comparison.assert_holds("the default tolerance");
    for (p, e) in [(10.0, 0.1), (7.2, 0.5), (10.0, 0.9)].into_iter().take(how_many(3)) {
        println!("p = {p}, e = {e}: the balance is off by {:?}", check_balance(p, e, 1e-6));
    }
}

/// The values follow from the published redshift, as in Akcay, Barack, Damour and Sago, arXiv:1209.0964.
#[test]
#[ignore = "takes a minute"]
fn the_periastron_advance_and_the_shift_of_the_innermost_stable_orbit_are_the_known_ones() {
    let cases = [
        (Some(10.0), 0.23758, 5e-6),
        (Some(8.0), 0.40667, 5e-6),
        (Some(7.0), 0.56511, 5e-6),
        (None, 1.251015, 5e-7),
    ];
    for (r, known, digit) in cases.into_iter().take(how_many(4)) {
        let found = invariant("gravitational", r, if is_quick() { 1e-5 } else { 1e-8 });
        println!("r = {r:?}: {found:?}, off by {:.1e}", found.value - known);
        assert_within(found, known, digit);
        assert!(is_quick() || (found.value - known).abs() < 1e-5);
    }
}

/// The value is from the action of circular orbits, with Φ from the frequency domain.
#[test]
#[ignore = "takes a minute"]
fn the_shift_for_a_scalar_charge_is_that_of_the_action() {
    let found = invariant("scalar", None, if is_quick() { 1e-3 } else { 1e-7 });
    println!("the scalar's shift: {found:?}");
    assert_within(found, 0.030199, 1e-6);
}
