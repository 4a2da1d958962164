//! Modes against the reference table, and error estimates against true errors.

use num_complex::Complex64;

use super::*;
use crate::job::Scheme;
use crate::reference::table;

/// The time of the table of modes, where χ = π/2.
const TABLE_TIME: f64 = 77.589_020_993_169_64;

fn known_modes() -> impl Iterator<Item = (u32, u32, FieldValue)> {
    table("modes-7.2-0.5").into_iter().map(|row| {
        let [psi, dpsi_dt, dpsi_drstar] = ["psi", "dpsi_dt", "dpsi_drstar"]
            .map(|name| Complex64::new(row[&format!("{name}_re")], row[&format!("{name}_im")]));
        (row["l"] as u32, row["m"] as u32, FieldValue { psi, dpsi_dt, dpsi_drstar })
    })
}

/// The true errors of ψ, ∂tψ and ∂r*ψ at one sample, each with its estimate.
fn errors_and_bars(field: &AtParticle, sample: usize, truth: FieldValue) -> [(f64, f64); 3] {
    let [error, first, second] =
        [field.value[sample] - truth, field.discretization[sample], field.transient[sample]]
            .map(sizes);
    [0, 1, 2].map(|q| (error[q], first[q] + second[q]))
}

#[test]
fn modes_match_the_reference_within_their_estimates() {
    let solver = solver(&elements(7.2, 0.5), &[TABLE_TIME], Default::default(), None);
    for (l, m, known) in known_modes() {
        for (error, bar) in errors_and_bars(&evolve(&solver, l, m), 0, known) {
            let widest = if l == 0 { 3e-5 } else { 1e-7 };
            assert!(error < bar && bar < widest, "({l}, {m}): {error:e} with a bar of {bar:e}");
        }
    }
}

#[test]
fn estimates_hold_for_every_scheme_on_a_coarse_grid() {
    for scheme in [Scheme::Fourth, Scheme::Mixed, Scheme::Second] {
        for extrapolate in [false, true] {
            let options = CharacteristicOptions {
                points_per_m: 4.0,
                scheme,
                extrapolate,
                ..Default::default()
            };
            let solver = solver(&elements(7.2, 0.5), &[TABLE_TIME], options, None);
            for (l, m, known) in known_modes().filter(|(l, ..)| (1..=10).contains(l)) {
                for (error, bar) in errors_and_bars(&evolve(&solver, l, m), 0, known) {
                    assert!(
                        error < bar,
                        "{scheme:?}, {extrapolate}, ({l}, {m}): {error:e} > {bar:e}"
                    );
                }
            }
        }
    }
}

#[test]
fn estimates_hold_at_the_limit_of_stability() {
    for (l, m, known) in known_modes().filter(|&(l, ..)| l >= 6) {
        let points_per_m = (f64::from(l * (l + 1)) / 12.0).ceil();
        let options = CharacteristicOptions { extrapolate: true, ..raw(points_per_m) };
        let solver = solver(&elements(7.2, 0.5), &[TABLE_TIME], options, None);
        solver.check(l).unwrap();
        for (error, bar) in errors_and_bars(&evolve(&solver, l, m), 0, known) {
            assert!(error < bar && bar < 1e-3, "({l}, {m}): {error:e} with a bar of {bar:e}");
        }
    }
}

#[test]
fn transient_of_a_short_warm_up_is_covered_and_not_inflated() {
    for warm_up in [0.0, 40.0, 400.0] {
        let solver = solver(&elements(7.2, 0.5), &[TABLE_TIME], raw(16.0), Some(warm_up));
        let slow = |l: u32| l == 0 || (warm_up < 100.0 && l <= 3);
        for (l, m, known) in known_modes().filter(|&(l, ..)| slow(l)) {
            for (error, bar) in errors_and_bars(&evolve(&solver, l, m), 0, known) {
                // The ringing of m = 0 is real, and can pass through zero at the sample.
                let inflated = m == l && bar > 30.0 * error;
                assert!(error < bar && !inflated, "{warm_up}, ({l}, {m}): {error:e}, {bar:e}");
            }
        }
    }
}

/// The truth is a run with four times the resolution and a long, abrupt start.
#[test]
fn estimates_hold_at_every_sample_of_any_kind_of_orbit() {
    let head_on = OrbitSpec::FromInfinity { v_inf: 0.3, b: 0.0, chi0: None, r0: None };
    for (orbit, times, widest) in [
        (elements(7.2, 0.5), times(0.0, 400.0, 200), 1e-4),
        (SCATTERING, times(-100.0, 100.0, 100), 1e-4),
        (PLUNGE, times(-20.0, 35.0, 100), 1e-2),
        (head_on, times(-20.0, 22.0, 100), 1.0),
        (RISE_AND_FALL, times(-30.0, 40.0, 100), 1.0),
    ] {
        let options = |points_per_m| CharacteristicOptions { points_per_m, ..Default::default() };
        let truth = solver(&orbit, &times, options(16.0), Some(500.0));
        let rough = solver(&orbit, &times, options(4.0), None);
        let modes = [Mode { l: 4, m: 0 }, Mode { l: 4, m: 4 }];
        let [truth, rough] =
            [truth, rough].map(|s| s.evolve(&modes, GOAL, &AtomicBool::new(false)).unwrap());
        for (truth, field) in truth.iter().zip(&rough) {
            for (sample, &truth) in truth.particle[0].value.iter().enumerate() {
                for (error, bar) in errors_and_bars(&field.particle[0], sample, truth) {
                    assert!(
                        error < bar && bar < widest,
                        "{orbit:?}, sample {sample}: {error:e}, {bar:e}"
                    );
                }
            }
        }
    }
}
