//! The built-in table of the electromagnetic force, and the motion that it drives.

use std::sync::LazyLock;

use super::lookup::{assert_is_shipped, compare_with_direct_runs, thirty_random_orbits};
use super::{assert_near, built_in, inspiral};
use crate::computation::Computation;
use crate::executor::Threads;
use crate::field::FieldKind::Electromagnetic;
use crate::inspiral::settings::Forcing::{self, Adiabatic, Full};
use crate::inspiral::{Inspiral, InspiralPlan, InspiralTrack, Model};
use crate::job::Job;
use crate::math::peak;
use crate::reference;

static MODEL: LazyLock<Model> = LazyLock::new(|| built_in(Electromagnetic));

fn track(forcing: Forcing, orbit: (f64, f64), epsilon: f64, t_max: f64) -> InspiralTrack {
    let inspiral = Inspiral { field: Electromagnetic, ..inspiral(forcing, orbit, epsilon, t_max) };
    InspiralPlan::new(&inspiral, &MODEL).unwrap().evolve().unwrap()
}

#[test]
fn the_table_is_shipped_and_has_the_reference_forces_within_its_error() {
    assert_is_shipped(&MODEL, "electromagnetic-table");
    let rows = reference::table("electromagnetic-7.2-0.5");
    let found = MODEL.lookup(7.2, 0.5, &Vec::from_iter(rows.iter().map(|row| row["chi"]))).unwrap();
    for (q, name) in MODEL.columns.iter().map(|one| one.name.as_str()).enumerate() {
        let allowed = MODEL.error[q] * peak(rows.iter().map(|row| row[name]));
        rows.iter().zip(&found).for_each(|(row, found)| assert_near(found[q], row[name], allowed));
        for row in &reference::table("electromagnetic-circular")[1..] {
            let found = MODEL.lookup(row["r"], 0.0, &[1.0]).unwrap()[0][q];
            assert_near(found, row[name], 1e-9 + MODEL.error[q] * row[name].abs());
        }
    }
}

#[test]
#[ignore = "takes minutes: make test-table"]
fn thirty_random_orbits_run_directly_are_within_the_stated_error() {
    compare_with_direct_runs(&MODEL, thirty_random_orbits(&MODEL), 1e-6);
}

#[test]
fn an_inspiral_loses_what_is_radiated_and_keeps_its_mass() {
    let job = Job::from_yaml("{field: electromagnetic, orbit: {p: 9, e: 0.3}, tolerance: 1e-4}");
    let computation = Computation::new(job.unwrap()).unwrap();
    let solution = Threads::new(1, &false.into()).solve(&computation).unwrap();
    let numbers = solution.reduction.unwrap().numbers;
    let flux = |name: &str| numbers.iter().find(|one| one.name == name).unwrap().result.value;
    // Over whole radial periods the conservative force does no work.
    let (epsilon, t) = (1e-7, 3.0 * computation.world_line().outline().period.unwrap());
    for forcing in [Full, Adiabatic] {
        let track = track(forcing, (9.0, 0.3), epsilon, t);
        let (first, last) = (track.samples[0], track.last());
        for (lost, flux) in [
            (first.energy - last.energy, flux("energy_radiated")),
            (first.angular_momentum - last.angular_momentum, flux("angular_momentum_radiated")),
        ] {
            assert_near(lost / (epsilon * t), flux, 2e-5 * flux);
        }
        assert_eq!([first.mu, last.mu], [1.0; 2]);
    }
}
