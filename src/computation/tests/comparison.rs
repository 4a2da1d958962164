//! Comparing a run with a table, or with a better run.

use super::*;
use crate::math::uncertain::ValueWithError;
use crate::mode_sum::Number;
use crate::world_line::{OrbitSpec, Sampling};

/// The worst case of each ratio, over the samples and the quantities.
#[derive(Debug, Default)]
pub struct Comparison {
    pub tolerance: f64,
    /// Error beyond the reference's own uncertainty / bar.
    pub miss: f64,
    /// Error / peak.
    pub error: f64,
    /// Bar / peak.
    pub widest: f64,
    /// Widest bar / worst error, where the reference is fine enough to tell.
    pub slack: f64,
}

/// Unlike `f64::max`, it keeps a NaN.
pub fn larger(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

/// A quantity that vanishes by symmetry has no error and no bar.
fn ratio(error: f64, size: f64) -> f64 {
    if error == 0.0 && size == 0.0 { 0.0 } else { error / size }
}

impl Comparison {
    pub fn new(
        found: &Reduction,
        tolerance: f64,
        exact: &[Vec<f64>],
        uncertainty: &[Vec<f64>],
    ) -> Self {
        let mut worst = Self { tolerance, ..Self::default() };
        for (q, bars) in found.bars().iter().enumerate() {
            let errors: Vec<f64> =
                found.force()[q].iter().zip(&exact[q]).map(|(a, b)| a - b).collect();
            for i in 0..bars.len() {
                worst.miss =
                    larger(worst.miss, ratio(errors[i].abs() - uncertainty[q][i], bars[i]));
            }
            worst.error = larger(worst.error, ratio(peak(&errors), peak(&found.force()[q])));
            worst.widest = larger(worst.widest, ratio(peak(bars), peak(&found.force()[q])));
            worst.slack =
                larger(worst.slack, ratio(peak(bars), peak(&errors).max(peak(&uncertainty[q]))));
        }
        worst
    }

    /// Error ≤ bar ≤ tolerance × peak.
    pub fn assert_holds(&self, name: &str) {
        assert!(self.miss <= 1.0 && self.widest <= self.tolerance, "{name}: {self:?}");
    }
}

/// Runs `input` at the samples of a reference table.
pub fn against_table(input: &str, table: &str) -> Comparison {
    let rows = reference::table(table);
    let column = |name: &str| rows.iter().map(|row| row[name]).collect::<Vec<_>>();
    let samples = match job(input).orbit {
        OrbitSpec::Formulas { .. } => Sampling::Times(column("t")),
        _ if rows[0].contains_key("chi") => Sampling::Chi(column("chi")),
        _ => Sampling::Radii(column("r")),
    };
    let job = Job { samples, ..job(input) };
    let [exact, uncertainty] = ["", "_error"].map(|suffix| {
        let quantities = job.field.field().quantities().iter();
        quantities.map(|one| column(&format!("{}{suffix}", one.name))).collect::<Vec<_>>()
    });
    Comparison::new(&reduction(&job), job.tolerance.unwrap(), &exact, &uncertainty)
}

/// Compares a run, and its fluxes and averages, with one that is a hundred times tighter.
pub fn against_tighter((orbit, tolerance): &(String, f64)) -> Comparison {
    let tight = run(&format!("{orbit}, tolerance: {:e}", 0.01 * tolerance));
    let found = run(&format!("{orbit}, tolerance: {tolerance:e}"));
    let mut worst = Comparison::new(&found, *tolerance, &tight.force(), &tight.bars());
    for Number { name, result, .. } in &found.numbers {
        let exact = number(&tight, name);
        let beyond = (result.value - exact.value).abs() - exact.error;
        worst.miss = larger(worst.miss, ratio(beyond, result.error));
    }
    worst
}

/// Two runs differ by no more than their bars and this fraction of the peak.
pub fn assert_agree(a: &Reduction, b: &Reduction, fraction: f64) {
    let (bars_a, bars_b) = (a.bars(), b.bars());
    for (q, name) in a.quantities.iter().map(|one| one.quantity.name).enumerate() {
        for (i, (x, y)) in a.force()[q].iter().zip(&b.force()[q]).enumerate() {
            let allowed = bars_a[q][i] + bars_b[q][i] + fraction * peak(&a.force()[q]);
            assert!((x - y).abs() <= allowed, "{name}[{i}]: {x:e} and {y:e}, ± {allowed:e}");
        }
    }
}

pub fn number(reduction: &Reduction, name: &str) -> ValueWithError {
    reduction.numbers.iter().find(|number| number.name == name).unwrap().result
}

/// The radiation equals the work of the force within their bars. Returns their relative difference.
pub fn assert_balanced(reduction: &Reduction, name: &str) -> f64 {
    let [radiated, lost] =
        ["radiated", "lost"].map(|side| number(reduction, &format!("{name}_{side}")));
    let difference = (radiated.value - lost.value).abs();
    assert!(difference <= radiated.error + lost.error, "{name}: {radiated:?} against {lost:?}");
    difference / radiated.value
}

#[test]
fn a_nan_fails_a_comparison() {
    let found = run("orbit: {p: 10, e: 0}, tolerance: 1e-2, samples: {count: 2}");
    let mut exact = found.force();
    exact[1][0] = f64::NAN;
    assert!(Comparison::new(&found, 1e-2, &exact, &found.bars()).miss.is_nan());
}
