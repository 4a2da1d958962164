//! Means over a bound orbit, in Schwarzschild time.

use std::f64::consts::TAU;

use super::linear::{ANGULAR_MOMENTUM_LOST, ENERGY_LOST, Force};
use crate::math::uncertain::ValueWithError;
use crate::mode::Conserved;
use crate::observables::reduction::{Reduction, radiated};
use crate::world_line::{Outline, Point};

/// Adds the means of the force and their balance with the fluxes, if the samples allow them.
pub fn add_means(outline: &Outline, points: &[Point], reduction: &mut Reduction) {
    let Some(rules) = rules(outline, points) else { return };
    // The second rule checks the first.
    let mean = |of: &dyn Fn(usize) -> ValueWithError| {
        let [full, half]: [ValueWithError; 2] =
            rules.each_ref().map(|rule| rule.iter().map(|&(i, weight)| of(i) * weight).sum());
        full.checked_by(half, 1.0)
    };
    let quantities = reduction.quantities.iter();
    let means: Vec<_> =
        quantities.map(|one| (one.quantity.name, mean(&|i| one.sums[i].with_error()))).collect();
    means.into_iter().for_each(|(name, mean)| reduction.add("averages", name, mean));
    let Some(force) = Force::new(points, &reduction.quantities, Force::whole) else { return };
    reduction.add("averages", "dE_dt", mean(&|i| force.rates_at(i).energy * points[i].dtau_dt));
    reduction.add(
        "averages",
        "dL_dt",
        mean(&|i| force.rates_at(i).angular_momentum * points[i].dtau_dt),
    );
    if let Some(radiation) = &reduction.radiation {
        let work = Conserved { energy: ENERGY_LOST, angular_momentum: ANGULAR_MOMENTUM_LOST };
        let lost = work.map(|work| mean(&|i| force.evaluate(i, work) * points[i].dtau_dt));
        reduction.add_balance(radiated(radiation.carried), lost);
    }
}

/// The weight of each sample in a mean.
type MeanWeights = Vec<(usize, f64)>;

/// The trapezoidal rule on all samples and on every other one, if they are even over a period.
fn rules(outline: &Outline, points: &[Point]) -> Option<[MeanWeights; 2]> {
    if outline.is_steady {
        return Some([vec![(0, 1.0)], vec![(0, 1.0)]]);
    }
    let period = outline.period?;
    // How many samples fill one period, if they are evenly spaced in this coordinate.
    let filling = |coordinate: fn(&Point) -> f64, period: f64| {
        let step = coordinate(points.get(1)?) - coordinate(&points[0]);
        let count = (period / step).round() as usize;
        let miss = |i: usize| {
            coordinate(&points[i]) - coordinate(&points[0]) - period * i as f64 / count as f64
        };
        let even = (8..=points.len()).contains(&count)
            && (0..count).all(|i| miss(i).abs() < 1e-9 * period);
        even.then_some(count)
    };
    let by_chi = filling(|point| point.chi, TAU);
    let count = by_chi.or_else(|| filling(|point| point.t, period))?;
    let density = |point: &Point| match by_chi.and(outline.elements) {
        Some(elements) => TAU / period * point.dt_dchi(elements),
        None => 1.0,
    };
    let nearest = (0..count).min_by(|&a, &b| points[a].r.total_cmp(&points[b].r))?;
    Some([1, 2].map(|stride| {
        let weight = |i: usize| density(&points[i]) * stride.min(count - i) as f64 / count as f64;
        let mut rule: MeanWeights = (0..count).step_by(stride).map(|i| (i, weight(i))).collect();
        // A whirl passes between two samples of χ. The time that they miss is spent at periastron.
        let missed = 1.0 - rule.iter().map(|(_, weight)| weight).sum::<f64>();
        match rule.iter_mut().find(|(i, _)| *i == nearest) {
            Some((_, weight)) => *weight += missed,
            None => rule.push((nearest, missed)),
        }
        rule
    }))
}
