//! A charge that moves under its own field.

use super::*;
use crate::world_line::Point;

/// The samples that the charge reaches, with their results.
pub struct Motion {
    pub points: Vec<Point>,
    /// Of r and φ. These two are empty unless the charge moves under its own field.
    pub bars: Vec<[f64; 2]>,
    pub masses: Vec<f64>,
    pub reduction: Reduction,
}

pub fn motion(input: &str) -> Motion {
    let first = Computation::new(job(input)).unwrap();
    let (last, solution) = Threads::new(1, &AtomicBool::new(false)).solve_passes(first).unwrap();
    let (relaxation, reduction) = (last.relaxation(), solution.reduction.unwrap());
    Motion {
        points: last.samples().to_vec(),
        bars: relaxation.map(|it| it.error_bars(last.samples())).unwrap_or_default(),
        masses: relaxation.map(|it| it.rest_masses(last.samples(), &reduction)).unwrap_or_default(),
        reduction,
    }
}

/// Holds a run to the table up to this time. Returns its worst error in r and φ, and its widest bar.
pub fn against_prototype(tolerance: f64, end: u32) -> [f64; 2] {
    let found = motion(&format!(
        "orbit: {{p: 10, e: 0.3}}, epsilon: 0.05, tolerance: {tolerance:e}, \
         samples: {{t: {{from: 100, to: {end}, step: 100}}}}"
    ));
    let (mut errors, table) = (Vec::new(), reference::table("consistent-10-0.3"));
    for (i, (point, row)) in found.points.iter().zip(&table[1..]).enumerate() {
        for (n, (name, value)) in [("r", point.r), ("phi", point.phi)].into_iter().enumerate() {
            let (error, allowed) =
                (value - row[name], found.bars[i][n] + row[&format!("{name}_error")]);
            assert!(error.abs() <= allowed, "{name} at {}: {error:e}, {allowed:e}", point.t);
            errors.push(error);
        }
        for one in &found.reduction.quantities {
            let (name, sum) = (one.quantity.name, one.sums[i]);
            let size = peak(&table.iter().map(|row| row[name]).collect::<Vec<_>>());
            assert!((sum.value - row[name]).abs() <= sum.error() + 3e-6 * size, "{name}: {sum:?}");
        }
        assert!((found.masses[i] - (1.0 - 0.05 * row["Phi"])).abs() < 1e-3 * tolerance);
    }
    [peak(&errors), peak(found.bars.as_flattened())]
}

#[test]
fn the_motion_is_that_of_the_prototype_and_not_the_osculating_one() {
    // At t = 400 the osculating inspiral is off by 6e-5.
    let [error, bar] = against_prototype(1e-4, 400);
    assert!(error < 1e-6 && bar < 2e-5, "{error:e}, {bar:e}");
}

#[test]
fn an_electric_charge_keeps_its_mass_and_loses_what_larmor_says() {
    let found = motion(
        "field: electromagnetic, orbit: {p: 100, e: 0}, epsilon: 0.1, tolerance: 1e-2, \
         samples: {t: [1000, 2000]}",
    );
    // dL/dt = −(2/3) ε a²/Ω, with a = 1/r² and Ω = r^(−3/2), but for terms of order 1/r.
    let rate = (found.points[1].angular_momentum - found.points[0].angular_momentum) / 1000.0;
    let ratio = rate / (-2.0 / 3.0 * 0.1 * 1e-5);
    assert!((ratio - 1.0).abs() < 0.03 && found.masses == [1.0; 2], "{ratio}");
}

#[test]
fn the_bars_hold_at_a_loose_tolerance_and_a_large_charge() {
    let input = "orbit: {p: 10, e: 0.3}, epsilon: 1".into();
    let found = against_denser(&TimedCase { input, samples: (0.0, 40.0, 6), tolerance: 1e-2 });
    assert!(found.miss < 1.0 && found.shortfall.is_none(), "{found:?}");
}

#[test]
fn the_totals_run_up_to_the_capture_wherever_the_samples_fall() {
    let energy = |samples: &str| {
        let input = "orbit: {v_inf: 0.3, b: 10, r0: 25}, epsilon: 0.1, tolerance: 1e-2";
        number(&motion(&format!("{input}, samples.t: {samples}")).reduction, "energy_infinity")
    };
    let [sparse, dense] = ["[0, 600]", "{from: 0, to: 100, step: 1}"].map(energy);
    let gap = (sparse.value - dense.value).abs();
    assert!(gap < sparse.error + dense.error && gap < 0.05 * dense.value, "{sparse:?}, {dense:?}");
}
