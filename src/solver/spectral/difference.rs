//! How far two evolutions of a group are apart, in all that the request holds to the goal.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::carried::{BOUNDARY_FACTORS, HORIZON, INFINITY};
use super::plan::GroupPlan;
use super::problem::Spectral;
use super::snapshot::Snapshot;
use super::timeline::TimelineSample;
use super::wave_settings::horizon_part;
use crate::math::lanes::GROUP;
use crate::math::peak;
use crate::mode::LEAST_HORIZON_FRACTION;

/// What rounding may leave in ψ̃ at the horizon.
const HORIZON_ROUNDING: f64 = 2e-13;

impl Spectral {
    /// In the measure of [`crate::solver::Accuracy`].
    pub(super) fn difference(&self, plan: &GroupPlan, a: &[Snapshot], b: &[Snapshot]) -> f64 {
        let at_particle = self.request.holds_particle.then(|| self.particle_difference(plan, a, b));
        let at_ends = self
            .request
            .leniency_at_ends(plan.modes[0].l)
            .map(|leniency| self.wave_difference(plan, a, b) / leniency);
        peak(at_particle.into_iter().chain(at_ends))
    }

    fn particle_difference(&self, plan: &GroupPlan, a: &[Snapshot], b: &[Snapshot]) -> f64 {
        let at_sample = |TimelineSample { place, particle }: &TimelineSample| {
            // The evolution from another start may end early.
            let n = (place - plan.places.start).min(a.len() - 1);
            peak((0..GROUP).flat_map(|lane| {
                let (mode, nearest) = (plan.modes[lane], self.timeline.radii.0);
                let [a, b] = [a, b].map(|all| self.derivatives(&all[n], (lane, mode), particle));
                (0..self.request.order).map(move |k| {
                    (a[k] - b[k]).relative_size_of_derivative(k, mode.l, particle.r, nearest)
                })
            }))
        };
        peak(self.timeline.samples.iter().map(at_sample))
    }

    /// At the ends and in the mean, relative to the field at the particle.
    fn wave_difference(&self, plan: &GroupPlan, a: &[Snapshot], b: &[Snapshot]) -> f64 {
        let outline = self.world_line.outline();
        // The 2ℓ + 1 modes of a multipole of an integrand add up to about 1/r.
        let per_mean = 0.5 * (outline.least_r + outline.greatest_r) * self.timeline.flux_weight;
        let of_lane = |lane: usize| {
            let gap = |of: &dyn Fn(&Snapshot) -> Complex64| {
                peak(a.iter().zip(b).map(|(a, b)| (of(a) - of(b)).norm_sqr())).sqrt()
            };
            let wave = gap(&|snapshot| snapshot.reading.ends[INFINITY][0].pair(lane)) / TAU;
            let mean = self
                .request
                .mean_of
                .as_ref()
                .map(|_| per_mean * gap(&|snapshot| snapshot.integral.pair(lane)));
            peak([wave, mean.unwrap_or(0.0)]) * (f64::from(plan.modes[lane].l) + 0.5)
        };
        let feeds_horizon =
            !outline.plunges() && plan.modes[0].l > 0 && self.above_loudest(plan.modes[0].l) <= 1;
        let horizon = feeds_horizon.then(|| self.horizon_difference(plan, a, b));
        peak((0..GROUP).map(of_lane).chain(horizon))
    }

    /// What enters the hole is far smaller than the field, and is wanted to the same relative error
    /// as the waves at infinity. The lowest multipoles bring nearly all of it.
    fn horizon_difference(&self, plan: &GroupPlan, a: &[Snapshot], b: &[Snapshot]) -> f64 {
        let energy = |snapshots: &[Snapshot], lane: usize, side: usize| {
            let (first, last) = (&snapshots[0], &snapshots[snapshots.len() - 1]);
            match self.world_line.outline().is_steady {
                true => (last.reading.ends[side][0].pair(lane) * f64::from(plan.modes[lane].m))
                    .norm_sqr(),
                false => last.carried(lane, side, 0) - first.carried(lane, side, 0),
            }
        };
        let most = |side: usize| peak((0..GROUP).map(|lane| energy(b, lane, side)));
        let gap = |lane: usize| {
            let size = peak(
                b.iter().map(|snapshot| snapshot.reading.ends[HORIZON][0].pair(lane).norm_sqr()),
            )
            .sqrt();
            let rounding = energy(b, lane, HORIZON) * HORIZON_ROUNDING / size.max(HORIZON_ROUNDING);
            ((energy(a, lane, HORIZON) - energy(b, lane, HORIZON)).abs() - rounding).max(0.0)
        };
        let r = self.world_line.outline().least_r;
        let size =
            most(HORIZON).max(LEAST_HORIZON_FRACTION * most(INFINITY)).max(f64::MIN_POSITIVE);
        BOUNDARY_FACTORS[1] * peak((0..GROUP).map(gap)) / size
            * horizon_part(r, self.above_loudest(plan.modes[0].l))
            / r
    }
}
