//! From the errors of one round to the work list of the next.

use super::setup::Computation;
use super::work_list::{Results, WorkList};
use crate::job::Method;
use crate::math::peak;
use crate::mode::{ModeErrors, rounding_level};
use crate::mode_sum::{ModeSum, Reduction, Regularized, Sum};
use crate::world_line::Kind;

/// The automatic l_max stops here; the input can ask for more.
pub const HIGHEST_AUTOMATIC_L: u32 = 60;
pub(super) const MOST_ROUNDS: u32 = 12;
/// In predicted CPU seconds.
const LONGEST_ROUND: f64 = 20.0;
/// The share of the tolerance that the modes' errors may take. The truncation has the rest.
pub(super) const NOISE_SHARE: f64 = 0.45;
/// On an accelerated world line a quantity may vanish. For the tolerance, its peak then counts as
/// this share of the Coulomb field at the least r sampled.
const LEAST_PEAK: f64 = 1e-4;

/// A quantity that misses the tolerance: its widest bar, and the widest of each part, as multiples
/// of what is allowed.
pub(super) struct Excess<'a> {
    pub index: usize,
    pub quantity: &'a Regularized,
    pub allowed: f64,
    total: f64,
    pub truncation: f64,
    pub errors: ModeErrors<f64>,
}

impl<'a> Excess<'a> {
    fn all(computation: &Computation, reduction: &'a Reduction, tolerance: f64) -> Vec<Self> {
        let nearest = computation.nearest_r();
        let may_vanish = computation.world_line.outline().kind == Kind::Accelerated;
        let least_peak = if may_vanish { LEAST_PEAK } else { 0.0 };
        let excess = |(index, quantity): (usize, &'a Regularized)| {
            let floor = least_peak * nearest.powi(-quantity.quantity.falloff);
            let peak = quantity.largest(|sum| sum.value).max(floor);
            // A quantity that vanishes by symmetry is exactly zero, and so is its error.
            let allowed = (tolerance * peak).max(f64::MIN_POSITIVE);
            let relative = |part: fn(&Sum) -> f64| quantity.largest(part) / allowed;
            let (total, truncation) = (relative(Sum::error), relative(|sum| sum.truncation));
            Self { index, quantity, allowed, total, truncation, errors: PARTS.map(relative) }
        };
        reduction.quantities.iter().enumerate().map(excess).filter(|one| one.total > 1.0).collect()
    }

    /// The error that more multipoles cannot lower.
    pub fn noise(&self) -> f64 {
        self.errors.discretization + self.errors.transient
    }
}

pub(super) const PARTS: ModeErrors<fn(&Sum) -> f64> =
    ModeErrors { discretization: |sum| sum.discretization, transient: |sum| sum.transient };

impl Computation {
    /// The next round, or `None` if the tolerance is met or nothing more can be gained.
    pub(super) fn refine(
        &self,
        list: &WorkList,
        results: &dyn Results,
        sum: &ModeSum,
        reduction: &Reduction,
    ) -> Result<Option<WorkList>, String> {
        let refines = self.refines() && list.round < MOST_ROUNDS;
        let Some(tolerance) = self.job.tolerance.filter(|_| refines) else { return Ok(None) };
        let failing = Excess::all(self, reduction, tolerance);
        let l_max = self.next_l_max(list, sum, &failing);
        // A longer sum will amplify the modes' errors more.
        let growth = (f64::from(l_max + 1) / f64::from(list.l_max + 1)).powi(3);
        let tasks = self.tightened(list, results, &failing, growth)?;
        let next = self.work_list(l_max, list.round + 1, tasks);
        Ok((next.tasks != list.tasks && self.is_affordable(list, &next)).then_some(next))
    }

    /// The echo of a brief motion can need so many multipoles that the user should choose l_max.
    fn is_affordable(&self, list: &WorkList, next: &WorkList) -> bool {
        let is_new = |row: usize| list.tasks.get(row) != Some(&next.tasks[row]);
        let seconds = |rows: &Vec<usize>| self.cost(&next.tasks_in(rows)).seconds;
        let is_limited = self.brief_motion().is_some() && self.job.l_max.is_none();
        !is_limited || self.blocks_of(next, is_new).iter().map(seconds).sum::<f64>() < LONGEST_ROUND
    }

    pub(super) fn can_lengthen(&self, list: &WorkList) -> bool {
        self.job.l_max.is_none() && list.l_max < HIGHEST_AUTOMATIC_L
    }

    /// Whether the transient of a given warm-up misses the tolerance, whatever else is refined.
    /// If the start is abrupt, the error of the grid is mostly that transient too.
    pub(super) fn is_held_by_warm_up(&self, failing: &[Excess]) -> bool {
        let is_held = |one: &Excess| one.errors.transient > one.errors.discretization.min(1.0);
        self.job.warm_up.is_some() && failing.iter().any(is_held)
    }

    fn next_l_max(&self, list: &WorkList, sum: &ModeSum, failing: &[Excess]) -> u32 {
        // Below the noise of the modes, the sum only seems not to have converged.
        let aim = |noise: f64| (1.0 - NOISE_SHARE).max(noise * noise.clamp(1.0, 2.0));
        let short: Vec<_> =
            failing.iter().filter(|one| one.truncation > aim(one.noise())).collect();
        if short.is_empty() || !self.can_lengthen(list) {
            return list.l_max;
        }
        let back = (list.l_max / 4).max(1);
        let earlier = sum.sums(list.l_max - back);
        let more = |excess: &Excess| {
            let earlier = peak(earlier[excess.index].1.iter().map(|sum| sum.truncation));
            let gain = (earlier / excess.allowed / excess.truncation).ln() / f64::from(back);
            (excess.truncation / (1.0 - NOISE_SHARE)).ln() / gain.max(0.01)
        };
        let wanted = short.into_iter().map(more).fold(1.0, f64::max);
        // The first multipoles understate how fast the sum will converge.
        let wanted = (if list.l_max < 12 { 0.7 * wanted } else { wanted }).ceil() as u32;
        (list.l_max + wanted.min(list.l_max / 4 + 2)).min(HIGHEST_AUTOMATIC_L)
    }

    /// What was reached and what limits it, if that is short of the tolerance.
    pub(super) fn shortfall(&self, list: &WorkList, reduction: &Reduction) -> Option<String> {
        let tolerance = self.job.tolerance?;
        let failing = Excess::all(self, reduction, tolerance);
        let worst = failing.iter().max_by(|a, b| a.total.total_cmp(&b.total))?;
        let chosen_grid = match &self.job.method {
            Method::Characteristic(_) => Some("raise solver.points_per_M"),
            Method::Spectral(options) => {
                (*options != Default::default()).then_some("leave the solver's settings at auto")
            }
        };
        let limit = if worst.truncation > 2.0 * worst.noise() {
            let echo = self.brief_motion().map(|motion| {
                format!(", for the brief motion near t = {:.0} echoes in high multipoles", motion.t)
            });
            let (l_max, echo) = (reduction.l_max, echo.unwrap_or_default());
            format!("the truncation of the sum at l_max = {l_max} limits it{echo}: raise l_max")
        } else if self.is_held_by_warm_up(&failing)
            || (worst.errors.transient > worst.errors.discretization && chosen_grid.is_some())
        {
            "the start-up transient limits it: raise solver.warm_up".into()
        } else if worst.errors.transient > worst.errors.discretization {
            "the start-up transient limits it: set a longer solver.warm_up".into()
        } else if let Some(advice) = chosen_grid {
            format!("the resolution limits it: {advice}")
        } else if list
            .tasks
            .iter()
            .all(|task| task.goal.discretization > rounding_level(task.mode.l))
        {
            let outline = self.world_line.outline();
            let cause = match (outline.kind, outline.turning_time) {
                (Kind::Plunge, Some(_)) => "the hole still rings from the particle's rise",
                (Kind::Plunge, None) => "leave out the samples next to the horizon",
                _ => "leave out the samples far from the hole",
            };
            format!("the finest automatic grid limits it: {cause}")
        } else {
            "rounding in double precision limits it".into()
        };
        let (name, bar) = (worst.quantity.quantity.name, worst.total * worst.allowed);
        let reached = worst.total * tolerance;
        Some(format!(
            "{name} has errors up to {bar:.1e}, or {reached:.1e} of its peak, not {tolerance:e}; {limit}"
        ))
    }
}
