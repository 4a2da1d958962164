//! Comparing a run with a table, or with a better run.

use super::self_consistent::motion;
use super::*;
use crate::math::uncertain::ValueWithError;
use crate::observables::Number;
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
    /// What the run said, if it missed its tolerance.
    pub shortfall: Option<String>,
    /// The result that has the largest `miss`.
    pub closest: String,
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
        let mut worst = Self { tolerance, shortfall: found.shortfall.clone(), ..Self::default() };
        for (q, bars) in found.bars().iter().enumerate() {
            let errors: Vec<f64> =
                found.force()[q].iter().zip(&exact[q]).map(|(a, b)| a - b).collect();
            for i in 0..bars.len() {
                let name = found.quantities[q].quantity.name;
                worst.count(name, errors[i].abs() - uncertainty[q][i], bars[i]);
            }
            worst.error = larger(worst.error, ratio(peak(&errors), peak(&found.force()[q])));
            worst.widest = larger(worst.widest, ratio(peak(bars), peak(&found.force()[q])));
            worst.slack =
                larger(worst.slack, ratio(peak(bars), peak(&errors).max(peak(&uncertainty[q]))));
        }
        worst
    }

    /// Of the single numbers alone.
    pub fn of_numbers(found: &Reduction, tight: &Reduction) -> Self {
        let mut worst = Self { shortfall: found.shortfall.clone(), ..Self::default() };
        worst.count_numbers(found, tight);
        Self { slack: worst.miss.recip(), ..worst }
    }

    fn count(&mut self, name: &str, error: f64, bar: f64) {
        if larger(self.miss, ratio(error, bar)) != self.miss {
            (self.miss, self.closest) = (larger(self.miss, ratio(error, bar)), name.into());
        }
    }

    fn count_numbers(&mut self, found: &Reduction, tight: &Reduction) {
        for Number { name, result, .. } in &found.numbers {
            let exact = number(tight, name);
            self.count(name, (result.value - exact.value).abs() - exact.error, result.error);
        }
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
    worst.count_numbers(&found, &tight);
    worst
}

/// The same with a tighter run that also has eight times the samples.
pub fn against_denser(case: &TimedCase) -> Comparison {
    let &TimedCase { ref input, samples: (from, step, count), tolerance } = case;
    let run = |tolerance: f64, denser: u32| {
        let (to, step) = (from + step * f64::from(count - 1), step / f64::from(denser));
        let samples = format!("samples: {{t: {{from: {from}, to: {to}, step: {step}}}}}");
        motion(&format!("{input}, {samples}, tolerance: {tolerance:e}"))
    };
    let (found, tight) = (run(tolerance, 1), run(tolerance.powf(0.75) / 1e3, 8));
    // The two may be captured on either side of a sample.
    let shared = |i: usize| (8 * i).min(tight.points.len() - 1);
    let at_samples = |all: Vec<Vec<f64>>| -> Vec<Vec<f64>> {
        all.iter().map(|one| (0..found.points.len()).map(|i| one[shared(i)]).collect()).collect()
    };
    let (exact, bars) = (at_samples(tight.reduction.force()), at_samples(tight.reduction.bars()));
    let mut worst = Comparison::new(&found.reduction, tolerance, &exact, &bars);
    worst.count_numbers(&found.reduction, &tight.reduction);
    for (i, (point, bars)) in found.points.iter().zip(&found.bars).enumerate() {
        let (exact, uncertain) = (tight.points[shared(i)], tight.bars[shared(i)]);
        worst.count("r", (point.r - exact.r).abs() - uncertain[0], bars[0]);
        worst.count("phi", (point.phi - exact.phi).abs() - uncertain[1], bars[1]);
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
    reduction.number(name).expect(name)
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
