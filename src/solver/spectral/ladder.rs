//! Evolving a group on finer and finer rungs, until two of them agree.

use std::sync::atomic::AtomicBool;

use super::evolution::Evolution;
use super::grid::MOST_NODES;
use super::plan::Plan;
use super::problem::Spectral;
use super::record::Record;
use super::timeline::Sample;
use crate::math::lanes::GROUP;
use crate::math::peak;
use crate::solver::Unfinished;

/// The [`Climb::share`] if the ladder ends above the goal: the finer rung may do no better.
const STALLED_SHARE: f64 = 2.0;
/// Below this, a difference that does not fall is rounding.
const MOST_ROUNDING: f64 = 2e-11;
/// Anywhere else, the climb ends after this many rungs that have not halved the difference.
const PATIENCE: u32 = 4;

/// The records of a group's last three evolutions.
pub struct Climb {
    pub fine: Vec<Record>,
    pub coarse: Vec<Record>,
    /// On the coarse rung, from another start.
    pub other: Vec<Record>,
    /// The error of `fine` over its difference from `coarse`.
    pub share: f64,
    pub extra_rungs: u32,
    /// Those of all the evolutions.
    #[cfg_attr(not(test), expect(dead_code, reason = "the calibration counts them"))]
    pub operations: f64,
}

impl Spectral {
    pub(super) fn climb(
        &self,
        plan: &Plan,
        goal: f64,
        stop: &AtomicBool,
    ) -> Result<Climb, Unfinished> {
        let (mut rung, mut operations) = (plan.first_rung, 0.0);
        let mut run = |evolution: Evolution| {
            let history = evolution.run(stop)?;
            operations += history.operations;
            Ok(history)
        };
        let share = rung.share;
        let mut coarse = run(plan.evolution(rung));
        let (mut least, mut idle) = (f64::INFINITY, 0);
        loop {
            let finer = rung.finer(&self.options);
            let coarser_steps = coarse.as_ref().map_or(&[][..], |coarse| &coarse.steps);
            let fine = run(Evolution { coarser_steps, ..plan.evolution(finer) });
            Unfinished::check(stop)?;
            // A rung that is too coarse may even diverge.
            let difference = match (&coarse, &fine) {
                (Ok(coarse), Ok(fine)) => self.difference(plan, &coarse.records, &fine.records),
                _ => f64::INFINITY,
            };
            (least, idle) =
                if difference < 0.5 * least { (difference, 0) } else { (least, idle + 1) };
            let is_met = share * difference <= goal;
            let is_rounding = idle > 0 && difference < MOST_ROUNDING;
            let is_top = self.options.nodes.is_some() || finer.nodes.contains(&MOST_NODES);
            let is_last = is_met || is_rounding || is_top || idle == PATIENCE;
            if is_last || (self.warm_up.is_some() && difference.is_finite()) {
                let coarse = coarse?;
                // On the same steps the two starts have the same errors of discretization.
                let other =
                    run(Evolution { steps: &coarse.steps, ..plan.with_other_start(rung) })?.records;
                let coarse = coarse.records;
                // No grid resolves a start that is too abrupt, and its transient outweighs them all.
                if is_last || difference < STALLED_SHARE * self.difference(plan, &other, &coarse) {
                    let (fine, share) = (fine?.records, if is_met { share } else { STALLED_SHARE });
                    let extra_rungs = rung.height;
                    return Ok(Climb { fine, coarse, other, share, extra_rungs, operations });
                }
            }
            (rung, coarse) = (finer, fine);
        }
    }

    /// The largest difference at a sample, in the measure of [`crate::solver::Accuracy`].
    fn difference(&self, plan: &Plan, a: &[Record], b: &[Record]) -> f64 {
        if self.span.is_some() {
            return self.wave_difference(plan, a, b);
        }
        let at_sample = |&Sample { place, r, .. }: &Sample| {
            let n = place - plan.places.start;
            peak((0..GROUP).map(|lane| {
                let difference = a[n].at_particle(lane) - b[n].at_particle(lane);
                difference.relative_size(plan.modes[lane].l, r, self.timeline.radii.0)
            }))
        };
        peak(self.timeline.samples.iter().map(at_sample))
    }
}
