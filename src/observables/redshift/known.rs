//! What is known of the redshift's multipoles without any mode: ℓ = 0 and 1, and the large-ℓ series.

use std::f64::consts::PI;

use ndarray::{Array1, Array2, aview1};

use crate::field::{Gravity, Parameters, shape_tail};
use crate::math::lobatto::Collocation;
use crate::math::peak;
use crate::world_line::{Point, Sampling, WorldLine};

/// The regularization parameters are taken at this many intervals of χ, or twice as many, and so on.
const INTERVALS: [usize; 2] = [3, 48];
/// They are good enough if what they get wrong in a sum of this many multipoles is this fraction of
/// the tolerance.
const TYPICAL_L_MAX: u32 = 16;
const FRACTION: f64 = 0.01;

/// The terms of ℓ = 0 and 1, then B, then each cₙ.
type Known = Array1<f64>;

pub struct KnownRedshift {
    pub means: Known,
    errors: Known,
    /// Where the particle is fastest.
    pub periastron: Point,
}

/// ⟨dt/dτ⟩², with the mean in τ, if the motion repeats.
pub fn redshift_factor(world_line: &dyn WorldLine) -> Option<f64> {
    let period = world_line.outline().repeats_after()?;
    Some((period / (world_line.at(period).tau - world_line.at(0.0).tau)).powi(2))
}

impl KnownRedshift {
    /// With this many `terms` after B. `None` if the orbit is not bound.
    pub fn new(
        gravity: &dyn Gravity,
        world_line: &dyn WorldLine,
        terms: u32,
        tolerance: f64,
    ) -> Option<Self> {
        let (factor, outline) = (redshift_factor(world_line)?, world_line.outline());
        let periastron = world_line.at(outline.turning_time?);
        let known_at = |point: &Point| -> Known {
            let Parameters { b, c, .. } = gravity.singular_redshift(world_line, point, terms);
            let all = gravity.lowest_redshift_terms(point).into_iter().chain([b]).chain(c);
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
            let aim = (FRACTION * tolerance).max(1e-14) * known.means[2];
            if intervals == INTERVALS[1] || known.error(TYPICAL_L_MAX) < aim {
                return Some(known);
            }
            intervals *= 2;
        }
    }

    pub fn parameters(&self) -> Parameters {
        Parameters { a: 0.0, b: self.means[2], c: std::array::from_fn(|n| self.means[3 + n]) }
    }

    /// What the quadrature may get wrong in a sum up to `l_max`.
    pub fn error(&self, l_max: u32) -> f64 {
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
