//! The redshift of a bound orbit, ⟨dt/dτ⟩ ⟨H⟩: a mode sum of means over the orbit.

use std::f64::consts::PI;

use ndarray::{Array1, Array2, Axis, aview1};

use super::budget::Budget;
use super::errors::{self, Column, Summation};
use super::reduction::{Redshift, Sum};
use super::tail::{self, Cutoff};
use super::terms::Term;
use crate::field::{Parameters, Waves, redshift_factor, shape_tail};
use crate::job::FitOptions;
use crate::math::lobatto::Collocation;
use crate::math::peak;
use crate::mode::{Mode, WaveResults};
use crate::world_line::{Point, Sampling, WorldLine};

/// The regularization parameters are taken at this many intervals of χ, or twice as many, and so on.
const INTERVALS: [usize; 2] = [3, 48];
/// They are good enough if what they get wrong in a sum of this many multipoles is this share of
/// the tolerance.
const TYPICAL_L_MAX: u32 = 16;
const SHARE: f64 = 0.01;

/// The contributions of ℓ = 0 and 1, then B, then each cₙ.
type Known = Array1<f64>;

/// What is known of the multipoles without any mode.
pub struct KnownRedshift {
    means: Known,
    errors: Known,
    /// Where the particle is fastest.
    periastron: Point,
}

impl KnownRedshift {
    /// `None` if the orbit is not bound.
    pub fn new(waves: &dyn Waves, world_line: &dyn WorldLine, tolerance: f64) -> Option<Self> {
        let (factor, outline) = (redshift_factor(world_line)?, world_line.outline());
        let periastron = world_line.at(outline.turning_time?);
        let known_at = |point: &Point| -> Known {
            let Parameters { b, c, .. } = waves.singular_redshift(world_line, point);
            let all = waves.lowest_redshift_terms(point).into_iter().chain([b]).chain(c);
            all.map(|term| term * factor).collect()
        };
        let Some(period) = outline.period else {
            let means = known_at(&periastron);
            return Some(Self { errors: &means * 0.0, means, periastron });
        };
        // Each is a function of r, so it has a cosine series in χ. That converges fast even next
        // to the separatrix, where the time that the orbit spends at each χ does not.
        let moments = mean_cosines(world_line, periastron, period);
        let phase_0 = periastron.chi;
        let (mut values, mut intervals) = (Vec::<Known>::new(), INTERVALS[0]);
        loop {
            let phases = (0..=intervals).map(|j| phase_0 + PI * j as f64 / intervals as f64);
            let points = world_line.samples(&Sampling::Chi(phases.collect())).ok()?;
            let value = |(j, point)| match values.get(j / 2).filter(|_| j % 2 == 0) {
                Some(old) => Known::clone(old),
                None => known_at(point),
            };
            values = points.iter().enumerate().map(value).collect();
            let series = cosine_series(&values);
            let means = aview1(&moments[..=intervals]).dot(&series);
            // The harmonics that are left out pass for the last ones that are kept.
            let last = series.row(intervals).abs() + 0.3 * series.row(intervals - 1).abs();
            let errors = last * peak(moments[intervals - 1..=intervals].iter().copied());
            let known = Self { means, errors, periastron };
            let aim = (SHARE * tolerance).max(1e-14) * known.means[2];
            if intervals == INTERVALS[1] || known.error(TYPICAL_L_MAX) < aim {
                return Some(known);
            }
            intervals *= 2;
        }
    }

    fn parameters(&self) -> Parameters {
        Parameters { a: 0.0, b: self.means[2], c: std::array::from_fn(|n| self.means[3 + n]) }
    }

    /// What the quadrature may get wrong in a sum up to `l_max`.
    fn error(&self, l_max: u32) -> f64 {
        let tails = (1..).map(|n| shape_tail(n, l_max.max(2 * n)));
        let weights = [1.0, 1.0, f64::from(l_max + 1)].into_iter().chain(tails);
        self.errors.iter().zip(weights).map(|(error, weight)| error * weight).sum()
    }
}

/// The means in t of cos kχ, by Lobatto's rule on panels that are short next to any change in r.
fn mean_cosines(world_line: &dyn WorldLine, periastron: Point, period: f64) -> Vec<f64> {
    let (rule, end) = (Collocation::new(20), periastron.t + 0.5 * period);
    let (mut means, mut from) = (vec![0.0; INTERVALS[1] + 1], periastron);
    while from.t < end {
        let pace = 0.2 * from.r / (from.dr_dt.abs() + from.r.powf(-0.5));
        let to = world_line.at((from.t + pace).min(end));
        for (s, width) in rule.quadrature() {
            let weight = width * (to.t - from.t);
            let chi = world_line.at(from.t + s * (to.t - from.t)).chi - periastron.chi;
            (0..).zip(&mut means).for_each(|(k, sum)| *sum += weight * (f64::from(k) * chi).cos());
        }
        from = to;
    }
    means.iter().map(|sum| sum / means[0]).collect()
}

/// By harmonic and quantity, from values at even steps from χ = 0 to π.
fn cosine_series(values: &[Known]) -> Array2<f64> {
    let intervals = values.len() - 1;
    let end_weight = |j: usize| if j.is_multiple_of(intervals) { 0.5 } else { 1.0 };
    Array2::from_shape_fn((values.len(), values[0].len()), |(k, q)| {
        let cosine = |j: usize| (PI * (k * j % (2 * intervals)) as f64 / intervals as f64).cos();
        let terms =
            values.iter().enumerate().map(|(j, value)| end_weight(j) * cosine(j) * value[q]);
        terms.sum::<f64>() * end_weight(k) * 2.0 / intervals as f64
    })
}

impl KnownRedshift {
    /// Adds the modes of a whole work list.
    pub(super) fn sum(
        &self,
        modes: &[(Mode, WaveResults)],
        options: &FitOptions,
        l_max: u32,
    ) -> (Redshift, Budget) {
        let mut terms = Array1::<Term>::default(l_max as usize + 1);
        (terms[0].retarded, terms[1].retarded) = (self.means[0], self.means[1]);
        for (mode, results) in modes {
            let term = &mut terms[mode.l as usize];
            term.retarded += results.redshift;
            term.errors = term.errors.zip(results.errors).map(|(sum, own)| sum + own.redshift);
        }
        let parameters = self.parameters();
        let column = Column {
            points: aview1(std::slice::from_ref(&self.periastron)),
            terms: terms.view().insert_axis(Axis(0)),
            parameters: aview1(std::slice::from_ref(&parameters)),
        };
        let choices = tail::choices(options, l_max).into_iter();
        let candidates: Vec<_> = choices.map(|choice| Summation::new(choice, l_max)).collect();
        let (fit, sums) = errors::best(&candidates, &column);
        let sum = Sum { truncation: sums[0].truncation + self.error(l_max), ..sums[0] };

        // The modes share the sum's errors as their own errors and their weights in the fit do.
        let weights = Cutoff::new(fit, l_max).weights;
        let weighted = |(mode, results): &(Mode, WaveResults)| {
            results.errors.map(|errors| errors.redshift * weights[mode.l as usize].abs())
        };
        let mut budget = Budget {
            name: "the redshift".into(),
            size: sum.value.abs(),
            truncation: sum.truncation,
            // With its known terms the tail falls as about the twelfth power of ℓ.
            ratio: (-12.0 / f64::from(l_max + 2)).exp(),
            by_mode: modes.iter().map(weighted).collect(),
            power: 1,
        };
        let noise = budget.noise().map(|noise| noise.max(f64::MIN_POSITIVE));
        for errors in &mut budget.by_mode {
            errors.discretization *= sum.discretization / noise.discretization;
            errors.transient *= sum.transient / noise.transient;
        }
        let retarded = terms.iter().map(|term| term.retarded).collect();
        (Redshift { sum, fit, retarded, parameters }, budget)
    }
}
