//! The built-in table of the force on a mass, and the motion that it drives.

use std::sync::LazyLock;

use super::lookup::{assert_is_shipped, compare_with_direct_runs, thirty_random_orbits};
use super::{assert_near, built_in, inspiral};
use crate::field::FieldKind::Gravitational;
use crate::inspiral::settings::Forcing::Adiabatic;
use crate::inspiral::{Inspiral, InspiralPlan, Model};
use crate::job::Job;
use crate::math::lobatto::Collocation;
use crate::math::peak;
use crate::reference;

static MODEL: LazyLock<Model> = LazyLock::new(|| built_in(Gravitational));

#[test]
fn the_table_is_shipped_and_has_the_prototypes_force_within_its_error() {
    assert_is_shipped(&MODEL, "gravitational-table");
    let rows = reference::table("gravitational-force-7.2-0.5");
    let found = MODEL.lookup(7.2, 0.5, &Vec::from_iter(rows.iter().map(|row| row["chi"]))).unwrap();
    for (q, name) in MODEL.columns.iter().map(|one| one.name.as_str()).enumerate() {
        let allowed = (MODEL.error[q] + 5e-6) * peak(rows.iter().map(|row| row[name]));
        rows.iter().zip(&found).for_each(|(row, found)| assert_near(found[q], row[name], allowed));
    }
}

#[test]
#[ignore = "takes minutes: make test-table"]
fn thirty_random_orbits_run_directly_are_within_the_stated_error() {
    compare_with_direct_runs(&MODEL, thirty_random_orbits(&MODEL), 1e-6);
}

/// On circular orbits dφ/dr = Ω (dE/dr)/(−ε flux), with dE/dr = (r − 6)/(2 (r (r − 3))^{3/2}).
#[test]
fn a_circular_inspiral_gains_the_phase_that_the_fluxes_give() {
    let (epsilon, start) = (1e-3, 10.0);
    let inspiral =
        Inspiral { field: Gravitational, ..inspiral(Adiabatic, (start, 0.0), epsilon, 9e4) };
    let last = *InspiralPlan::new(&inspiral, &MODEL).unwrap().evolve().unwrap().last();
    let rate = |r: f64| {
        let input = format!(
            "{{field: gravitational, observables: waves, orbit: {{p: {r}, e: 0}}, samples.count: 1}}"
        );
        let waves =
            crate::compute_gravitational(&Job::from_yaml(&input).unwrap(), 1.try_into().unwrap())
                .unwrap();
        let flux = waves.infinity.energy.value + waves.horizon.unwrap().energy.value;
        (r - 6.0) / (2.0 * r.powi(3) * (r - 3.0).powf(1.5) * epsilon * flux)
    };
    let rule = Collocation::new(6);
    let phase: f64 = rule
        .quadrature()
        .map(|(s, width)| width * (start - last.p) * rate(last.p + s * (start - last.p)))
        .sum();
    println!("from r = {start} to {}: {} rad, and {phase} from the fluxes", last.p, last.phi);
    assert!(last.p < 9.0);
    assert_near(last.phi, phase, 2e-6 * phase);
}
