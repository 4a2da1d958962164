//! The force from the paper's scheme, against published values, tables and the spectral solver.

use super::{NAMES, peak, reduction, solution};
use crate::job::Job;
use crate::mode::{FieldValue, ModeField};
use crate::reference::table;
use crate::world_line::Sampling;

const SHORT_SUM: &str = "l_max: 8, fit: {known_terms: 2, terms: 0}";

fn job(text: &str) -> Job {
    Job::from_yaml(text).unwrap()
}

/// Holds the force on a bound orbit to its table. Returns the worst error and the widest bar,
/// each relative to the peak of its quantity.
fn compare_with_table(text: &str, name: &str) -> (f64, f64) {
    let rows = table(name);
    let samples = Sampling::Chi(rows.iter().map(|row| row["chi"]).collect());
    let reduction = reduction(&Job { samples, ..job(text) });
    let (mut worst, mut widest) = (0.0_f64, 0.0_f64);
    for ((name, force), bars) in NAMES.into_iter().zip(&reduction.force()).zip(reduction.bars()) {
        for ((row, value), bar) in rows.iter().zip(force).zip(&bars) {
            let error = (value - row[name]).abs();
            assert!(error < *bar, "{name} at chi = {}: {error:e} > {bar:e}", row["chi"]);
            worst = worst.max(error / peak(force));
        }
        widest = widest.max(peak(&bars) / peak(force));
    }
    (worst, widest)
}

#[test]
fn default_run_is_within_5e_4_of_the_peak_inside_bars_under_5e_3() {
    let text = "{orbit: {p: 7.2, e: 0.5}, solver: {method: characteristic}}";
    let (worst, widest) = compare_with_table(text, "bound-7.2-0.5");
    assert!(worst < 5e-4 && widest < 5e-3, "{worst:e}, {widest:e}");
}

#[test]
fn error_bars_hold_on_the_zoom_whirl_orbit() {
    let text = "{orbit: {p: 7.8001, e: 0.9}, solver: {method: characteristic, points_per_M: 8}}";
    let (worst, widest) = compare_with_table(text, "bound-7.8001-0.9");
    assert!(worst < 3e-3 && widest < 0.1, "{worst:e}, {widest:e}");
}

/// The paper's errors in Table I are 0.2 %, 0.04 % and 2e-4 %.
#[test]
fn circular_orbit_beats_the_papers_table() {
    let reduction = reduction(&job(
        "{orbit: {p: 6, e: 0}, solver: {method: characteristic, points_per_M: 24}}",
    ));
    let row = &table("circular")[0];
    let (bars, f_phi) = (reduction.bars(), -row["F_t"] * row["r"].powf(1.5));
    for (q, known, allowed) in [(1, row["F_t"], 2e-3), (2, row["F_r"], 4e-4), (3, f_phi, 2e-6)] {
        for (value, &bar) in reduction.force()[q].iter().zip(&bars[q]) {
            let error = (value - known).abs();
            assert!(error < bar.min(allowed * known.abs()), "{}: {value:e}", NAMES[q]);
        }
    }
}

/// Every mode and the force must differ by less than the two solvers' errors together.
fn assert_solvers_agree(orbit_and_samples: &str) {
    let [(paper, paper_fields), (spectral, spectral_fields)] =
        ["{method: characteristic, points_per_M: 10}", "{method: spectral}"].map(|solver| {
            solution(&job(&format!("{{{orbit_and_samples}, {SHORT_SUM}, solver: {solver}}}")))
        });
    let sizes = |v: FieldValue| [v.psi, v.dpsi_dt, v.dpsi_drstar].map(|z| z.norm());
    let bar = |field: &ModeField, i: usize, q: usize| {
        sizes(field.particle[0].discretization[i])[q] + sizes(field.particle[0].transient[i])[q]
    };
    assert_eq!(paper_fields.len(), spectral_fields.len());
    for ((task, a), b) in paper.list.tasks.iter().zip(&paper_fields).zip(&spectral_fields) {
        for i in 0..a.particle[0].value.len() {
            for (q, gap) in
                sizes(a.particle[0].value[i] - b.particle[0].value[i]).into_iter().enumerate()
            {
                let allowed = bar(a, i, q) + bar(b, i, q);
                assert!(
                    gap < allowed && allowed < 1e-2,
                    "{:?}, sample {i}: {gap:e}, {allowed:e}",
                    task.mode
                );
            }
        }
    }

    // Both sums are cut off in the same way, so truncation cannot explain a difference.
    let [a, b] = [paper, spectral].map(|solution| solution.reduction.unwrap());
    for (q, name) in NAMES.into_iter().enumerate() {
        for i in 0..a.force()[q].len() {
            let gap = (a.force()[q][i] - b.force()[q][i]).abs();
            let sums = [&a, &b].map(|found| found.quantities[q].sums[i]);
            let allowed: f64 = sums.iter().map(|sum| sum.discretization + sum.transient).sum();
            assert!(gap < allowed, "{name}, sample {i}: {gap:e} > {allowed:e}");
        }
    }
}

#[test]
fn solvers_agree_on_a_bound_orbit() {
    assert_solvers_agree("orbit: {p: 7, e: 0.3}, samples: {count: 32}");
}

#[test]
fn solvers_agree_on_a_scattering_orbit() {
    assert_solvers_agree(
        "orbit: {v_inf: 0.2, b: 21}, samples: {t: {from: -100, to: 100, step: 8}}",
    );
}

#[test]
fn solvers_agree_on_a_plunge() {
    assert_solvers_agree(
        "orbit: {v_inf: 0.5, b: 6}, samples: {r: [20, 15, 10, 8, 6, 5, 4, 3, 2.5]}",
    );
}
