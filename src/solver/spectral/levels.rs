//! Evolving a group on finer and finer levels, until two of them agree.

use std::sync::atomic::AtomicBool;

use super::evolution::Evolution;
use super::grid::MOST_NODES;
use super::plan::GroupPlan;
use super::problem::Spectral;
use super::snapshot::Snapshot;
use crate::mode::rounding_level;
use crate::solver::Unfinished;

/// The [`Evolutions::error_factor`] if the levels end above the goal: the finer level may do no better.
const STALLED_FACTOR: f64 = 2.0;
/// Below this, a difference that does not fall is rounding.
const MOST_ROUNDING: f64 = 2e-11;
/// The same of third derivatives, over the square of the inner nodes, as measured on passages of a mass.
const MOST_ROUNDING_OF_RATES: f64 = 1.5e-13;
/// Anywhere else, the refinement ends after this many levels that have not halved the difference.
const PATIENCE: u32 = 4;
/// After levels that converged, a difference that rises by this factor shows an unstable grid. That
/// happens with over a hundred nodes, far out on a fast passage.
const UNSTABLE_RISE: f64 = 100.0;

/// The snapshots of a group's last three evolutions.
pub struct Evolutions {
    pub fine: Vec<Snapshot>,
    pub coarse: Vec<Snapshot>,
    /// On the coarse level, from another start.
    pub other: Vec<Snapshot>,
    /// On the coarse level, along the second fit of a table.
    pub second_fit: Option<Vec<Snapshot>>,
    /// The error of `fine` over its difference from `coarse`.
    pub error_factor: f64,
    pub extra_levels: u32,
    /// Those of all the evolutions.
    #[cfg_attr(not(test), expect(dead_code, reason = "the calibration counts them"))]
    pub operations: f64,
}

impl Spectral {
    pub(super) fn converge(
        &self,
        plan: &GroupPlan,
        goal: f64,
        stop: &AtomicBool,
    ) -> Result<Evolutions, Unfinished> {
        let (mut level, mut operations) = (plan.first_level, 0.0);
        let mut run = |evolution: Evolution| {
            let history = evolution.run(stop)?;
            operations += history.operations;
            Ok(history)
        };
        let error_factor = level.error_factor;
        let mut coarse = run(plan.evolution(level));
        let mut before_coarse = None;
        let (mut least, mut idle) = (f64::INFINITY, 0);
        loop {
            let finer = level.finer(&self.options);
            let coarser_steps = coarse.as_ref().map_or(&[][..], |coarse| &coarse.steps);
            let mut fine = run(Evolution { coarser_steps, ..plan.evolution(finer) });
            Unfinished::check(stop)?;
            // A level that is too coarse may even diverge.
            let difference = match (&coarse, &fine) {
                (Ok(coarse), Ok(fine)) => self.difference(plan, &coarse.snapshots, &fine.snapshots),
                _ => f64::INFINITY,
            };
            log::debug!(
                "l = {}, m = {}: with {:?} nodes the difference is {difference:.1e}, and the goal {goal:.1e}",
                plan.modes[0].l,
                plan.modes[0].m,
                finer.nodes
            );
            (least, idle) =
                if difference < 0.5 * least { (difference, 0) } else { (least, idle + 1) };
            let is_met = error_factor * difference <= goal;
            let most_rounding = self.most_rounding(plan, finer.nodes[1]);
            let is_rounding = idle > 0 && least.min(difference) < most_rounding;
            let is_unstable = idle == 1 && level.height > 2 && difference > UNSTABLE_RISE * least;
            let is_top = self.options.nodes.is_some() || finer.nodes.contains(&MOST_NODES);
            let is_last = is_met || is_rounding || is_unstable || is_top || idle == PATIENCE;
            // Both grow with the nodes, so the two levels before may be the better pair.
            if let Some((its_level, earlier, its_difference)) = before_coarse.take()
                && (is_rounding || is_unstable)
                && its_difference < difference
            {
                (level, fine, coarse) = (its_level, coarse, earlier);
            }
            if is_last || (self.warm_up.is_some() && difference.is_finite()) {
                let base = coarse.as_ref().map_err(Unfinished::clone)?;
                // On the same steps the two starts have the same errors of discretization.
                let other = run(Evolution { steps: &base.steps, ..plan.with_other_start(level) })?
                    .snapshots;
                let second_fit = Evolution { steps: &base.steps, ..plan.evolution(level) }
                    .on_second_fit(goal, stop)?;
                // No grid resolves a start that is too abrupt, and its transient outweighs them all.
                let transient = || self.difference(plan, &other, &base.snapshots);
                if is_last || difference < STALLED_FACTOR * transient() {
                    let (fine, error_factor) =
                        (fine?.snapshots, if is_met { error_factor } else { STALLED_FACTOR });
                    let extra_levels = level.height;
                    return Ok(Evolutions {
                        fine,
                        coarse: coarse?.snapshots,
                        other,
                        second_fit,
                        error_factor,
                        extra_levels,
                        operations,
                    });
                }
            }
            before_coarse = Some((level, coarse, difference));
            (level, coarse) = (finer, fine);
        }
    }

    fn most_rounding(&self, plan: &GroupPlan, inner_nodes: usize) -> f64 {
        // A constant field is not rounded anew at every step.
        if self.world_line.outline().is_steady {
            3.0 * rounding_level(plan.modes[0].l)
        } else if self.request.order > 1 {
            MOST_ROUNDING_OF_RATES * inner_nodes.pow(2) as f64
        } else {
            MOST_ROUNDING
        }
    }
}
