//! The three kinds of evolution, against geodesics, fluxes and one another.

use std::f64::consts::TAU;

use super::{MODEL, assert_near, inspiral, track};
use crate::inspiral::settings::Forcing::{self, Adiabatic, Dissipative, Full};
use crate::inspiral::{Edge, End, Inspiral, InspiralPlan};
use crate::reference;

#[test]
fn with_no_force_the_elements_stay_constant_and_the_periods_are_the_geodesics() {
    for row in reference::table("geodesics").iter().filter(|row| row["e"] <= 0.7) {
        let (p, e, period) = (row["p"], row["e"], row["radial_period"]);
        for forcing in Forcing::ALL {
            let still = inspiral(forcing, (p, e), 0.0, 10.0 * period);
            let track = track(&Inspiral { chi0: 1.0, step: Some(77.0), ..still });
            assert!(track.samples.iter().all(|at| (at.p, at.e, at.mu) == (p, e, 1.0)));
            let (first, last) = (track.samples[0], track.last());
            assert_near(first.chi, 1.0, 1e-12);
            assert_near(first.phi, 0.0, 1e-12);
            assert_near(last.energy, row["energy"], 1e-14);
            assert_near(last.angular_momentum, row["angular_momentum"], 1e-14);
            assert_near(last.chi, 1.0 + 10.0 * TAU, 1e-5);
            assert_near(last.phi, 10.0 * row["phi_per_period"], 1e-5);
            assert_eq!((track.end, last.t), (End::LastTime, 10.0 * period));
        }
    }
}

#[test]
fn the_mean_angles_of_the_adiabatic_evolution_give_the_true_position() {
    let [mean, direct] = [Adiabatic, Full].map(|forcing| {
        track(&Inspiral { step: Some(13.0), ..inspiral(forcing, (7.45, 0.7), 0.0, 1000.0) })
    });
    for (mean, direct) in mean.samples.iter().zip(&direct.samples) {
        assert_near(mean.r, direct.r, 1e-7);
        assert_near(mean.phi, direct.phi, 1e-7);
    }
}

#[test]
fn the_adiabatic_rates_are_the_fluxes() {
    let (epsilon, t) = (1e-5, 1.0);
    for row in reference::table("fluxes") {
        let track = track(&inspiral(Adiabatic, (row["p"], row["e"]), epsilon, t));
        let (first, last) = (track.samples[0], track.last());
        for (lost, flux) in [
            (first.energy - last.energy, row["energy_flux"]),
            (first.angular_momentum - last.angular_momentum, row["angular_momentum_flux"]),
        ] {
            println!("p = {}: {:.1e}", row["p"], lost / (epsilon * t * flux) - 1.0);
            assert_near(lost / (epsilon * t), flux, 1e-5 * flux);
        }
    }
}

#[test]
fn the_osculating_evolution_tends_to_the_adiabatic_one() {
    // The largest differences in p, e and φ, while p falls from 10 to 8.6.
    let differences = |forcing: Forcing, epsilon: f64| {
        let [found, mean] = [forcing, Adiabatic].map(|forcing| {
            track(&Inspiral {
                step: Some(50.0),
                ..inspiral(forcing, (10.0, 0.4), epsilon, 180.0 / epsilon)
            })
        });
        found.samples.iter().zip(&mean.samples).fold([0.0_f64; 3], |most, (a, b)| {
            let now = [a.p - b.p, a.e - b.e, a.phi - b.phi];
            std::array::from_fn(|n| crate::math::peak([most[n], now[n]]))
        })
    };
    // Only the conservative force leaves a phase of order one.
    for (forcing, expected) in [(Full, [0.1, 0.1, 1.0]), (Dissipative, [0.1, 0.1, 0.1])] {
        let (coarse, fine) = (differences(forcing, 1e-2), differences(forcing, 1e-3));
        println!("{forcing:?}: {coarse:?} {fine:?}");
        (0..3).for_each(|n| assert_near(fine[n] / coarse[n], expected[n], 0.2 * expected[n]));
    }
}

#[test]
fn a_circular_orbit_stays_circular_on_average_and_ends_at_the_edge() {
    let epsilon = 0.01;
    let [full, dissipative, mean] = Forcing::ALL.map(|forcing| {
        track(&Inspiral { step: None, t_max: None, ..inspiral(forcing, (8.0, 0.0), epsilon, 0.0) })
    });
    assert!(mean.samples.iter().all(|at| at.e == 0.0 && at.r == at.p));
    for track in [&full, &dissipative, &mean] {
        let last = track.last();
        assert_eq!(track.end, End::Edge(Edge::Separatrix));
        assert_near(last.p - 6.0 - 2.0 * last.e, 0.05, 1e-12);
        assert!(MODEL.lookup(last.p, last.e, &[last.chi]).is_ok());
        let halfway = mean.samples.len() / 2;
        assert_near(track.samples[halfway].r, mean.samples[halfway].r, epsilon);
        assert!(track.samples[..halfway].iter().all(|at| at.e < 0.5 * epsilon));
    }
}

#[test]
fn a_small_eccentricity_changes_in_proportion_to_itself() {
    let growth = |e: f64| track(&inspiral(Adiabatic, (12.0, e), 1e-3, 3e5)).last().e / e;
    assert!(growth(1e-3) < 0.95);
    assert_near(growth(1e-12), growth(1e-3), 1e-4);
}

#[test]
fn an_orbit_that_leaves_the_table_elsewhere_stops_there() {
    // Next to the separatrix, the eccentricity grows.
    for forcing in Forcing::ALL {
        let track = track(&inspiral(forcing, (7.46, 0.69999), 1e-6, 1e7));
        assert_eq!(track.end, End::Edge(Edge::LargestE));
        assert_near(track.last().e, 0.7, 1e-12);
    }
}

#[test]
fn too_many_orbits_or_samples_are_refused_but_the_adiabatic_evolution_takes_any_number() {
    let slow = |forcing| Inspiral { step: None, ..inspiral(forcing, (30.0, 0.5), 1e-9, 1e15) };
    assert_eq!(InspiralPlan::new(&slow(Full), &MODEL).err().unwrap().key, "epsilon");
    let dense = Inspiral { step: Some(1.0), ..slow(Adiabatic) };
    assert_eq!(InspiralPlan::new(&dense, &MODEL).err().unwrap().key, "samples.step");
    let orbits = InspiralPlan::new(&slow(Adiabatic), &MODEL).unwrap().forecast.last().phi / TAU;
    let fast = track(&inspiral(Adiabatic, (30.0, 0.5), 1.0, 1e15));
    assert_near(1e-9 * orbits, fast.last().phi / TAU, 0.5);
}

#[test]
fn an_inspiral_from_next_to_the_separatrix_is_short_and_ends_on_the_edge() {
    let starts = [(6.05, 0.0, 0.05), (6.1, 0.0, 0.3), (6.2, 0.0, 1.0), (6.08, 0.01, 0.3)];
    for (p, e, epsilon) in starts.into_iter().chain([(6.05 - 5e-13, 0.0, 1.0)]) {
        for forcing in Forcing::ALL {
            let track = track(&Inspiral { step: None, ..inspiral(forcing, (p, e), epsilon, 1e3) });
            assert_eq!(track.end, End::Edge(Edge::Separatrix));
            assert_near(track.last().p - 6.0 - 2.0 * track.last().e, 0.05, 1e-12);
            assert!(track.samples.is_sorted_by(|a, b| a.t < b.t));
        }
    }
}

#[test]
fn the_end_is_sampled_once_whichever_way_the_last_step_rounds() {
    // 90 × 0.7 is just under 63, and 3 × 0.1 just over 0.3.
    for (t_max, step, count) in [(63.0, 0.7, 91), (0.3, 0.1, 4), (1.0, 0.3, 5), (0.0, 1.0, 1)] {
        let short = Inspiral { step: Some(step), ..inspiral(Full, (10.0, 0.3), 0.01, t_max) };
        let track = track(&short);
        assert_eq!((track.samples.len(), track.last().t), (count, t_max));
    }
}

#[test]
fn a_force_that_is_switched_on_gives_the_reference_inspiral() {
    let ramped = Inspiral {
        switch_on: 100.0,
        step: Some(100.0),
        ..inspiral(Full, (10.0, 0.3), 0.05, 1000.0)
    };
    let (samples, table) = (track(&ramped).samples, crate::reference::table("consistent-10-0.3"));
    assert_eq!(samples.len(), table.len());
    for (found, row) in samples.iter().zip(table) {
        assert_near(found.r, row["r_osculating"], 2e-6);
        assert_near(found.phi, row["phi_osculating"], 2e-6);
    }
}
