//! From the errors of one round to the work list of the next.

use super::setup::Computation;
use super::work_list::{Results, WorkList};
use crate::mode::ModeErrors;
use crate::mode_sum::Sum;
use crate::observables::{Accumulator, Budget};

/// The automatic l_max stops here; the input can ask for more.
const HIGHEST_AUTOMATIC_L: u32 = 60;
const MOST_ROUNDS: u32 = 12;
/// In predicted CPU seconds.
const LONGEST_ROUND: f64 = 20.0;
/// The fraction of the tolerance that the modes' errors may take. The truncation has the rest.
pub(super) const NOISE_FRACTION: f64 = 0.45;

/// A result that misses the tolerance: its widest bar, and the widest of each part, as multiples
/// of what is allowed.
pub(super) struct Excess<'a> {
    pub budget: &'a Budget,
    pub allowed: f64,
    pub total: f64,
    pub truncation: f64,
    pub errors: ModeErrors<f64>,
}

impl<'a> Excess<'a> {
    pub fn all(computation: &Computation, budgets: &'a [Budget]) -> Vec<Self> {
        let Some(tolerance) = computation.job.tolerance else { return Vec::new() };
        let excess = |budget: &'a Budget| {
            // A result that vanishes by symmetry is exactly zero, and so is its error.
            let allowed = (tolerance * budget.size).max(f64::MIN_POSITIVE);
            let [total, truncation] =
                [Sum::error, |sum: &Sum| sum.truncation].map(|part| budget.largest(part) / allowed);
            let errors = ModeErrors::from([0, 1])
                .map(|part| budget.largest(|sum| sum.noise()[part]) / allowed);
            Self { budget, allowed, total, truncation, errors }
        };
        budgets.iter().map(excess).filter(|one| one.total > 1.0).collect()
    }

    /// The error that more multipoles cannot lower.
    pub fn noise(&self) -> f64 {
        self.errors.total()
    }
}

impl Computation {
    /// The next round, or `None` if the tolerance is met or nothing more can be gained.
    pub(super) fn refine(
        &self,
        list: &WorkList,
        results: &dyn Results,
        sum: &Accumulator,
        failing: &[Excess],
    ) -> Result<Option<WorkList>, String> {
        if !self.refines() || list.round >= MOST_ROUNDS {
            return Ok(None);
        }
        let l_max = self.next_l_max(list, sum, failing);
        // A longer sum will amplify the modes' errors more.
        let growth = (f64::from(l_max + 1) / f64::from(list.l_max + 1)).powi(3);
        let tasks = self.tightened(list, results, failing, growth)?;
        let next = self.work_list(l_max, list.round + 1, tasks);
        Ok((next.tasks != list.tasks && self.is_affordable(list, &next)).then_some(next))
    }

    /// The echo of a brief motion can need so many multipoles that the user should choose l_max.
    fn is_affordable(&self, list: &WorkList, next: &WorkList) -> bool {
        let is_new = |row: usize| list.tasks.get(row) != Some(&next.tasks[row]);
        let seconds = |rows: &Vec<usize>| self.cost(&next.tasks_in(rows)).seconds;
        let is_limited =
            self.world_line.outline().echoing_motion().is_some() && self.job.l_max.is_none();
        !is_limited || self.blocks_of(next, is_new).iter().map(seconds).sum::<f64>() < LONGEST_ROUND
    }

    /// Whether more multipoles can be had, and would help.
    pub(super) fn can_lengthen(&self, list: &WorkList, excess: &Excess) -> bool {
        self.job.l_max.is_none()
            && list.l_max < HIGHEST_AUTOMATIC_L
            && excess.budget.obstacle.is_none()
    }

    /// Whether the transient of a given warm-up misses the tolerance, whatever else is refined.
    /// If the start is abrupt, the error of the grid is mostly that transient too.
    pub(super) fn is_held_by_warm_up(&self, failing: &[Excess]) -> bool {
        let is_held = |one: &Excess| one.errors.transient > one.errors.discretization.min(1.0);
        self.job.warm_up.is_some() && failing.iter().any(is_held)
    }

    fn next_l_max(&self, list: &WorkList, sum: &Accumulator, failing: &[Excess]) -> u32 {
        // Below the noise of the modes, the sum only seems not to have converged.
        let aim = |noise: f64| (1.0 - NOISE_FRACTION).max(noise * noise.clamp(1.0, 2.0));
        let is_short =
            |one: &&Excess| one.truncation > aim(one.noise()) && self.can_lengthen(list, one);
        let back = (list.l_max / 4).max(1);
        let earlier = std::cell::LazyCell::new(|| sum.reduce(list.l_max - back).1);
        let more = |excess: &Excess| {
            if let Some(ratio) = excess.budget.ratio {
                // With no fit, further multipoles add little noise.
                let e_folds = (excess.truncation / (1.0 - excess.noise().min(NOISE_FRACTION))).ln();
                return ((e_folds / -ratio.ln()).ceil() as u32).clamp(1, list.l_max / 2 + 1);
            }
            let e_folds = (excess.truncation / (1.0 - NOISE_FRACTION)).ln();
            let same = earlier.iter().find(|budget| budget.name == excess.budget.name);
            let earlier = same.map_or(0.0, |budget| budget.largest(|sum| sum.truncation));
            let gain = (earlier / excess.allowed / excess.truncation).ln() / f64::from(back);
            // The first multipoles understate how fast the sum will converge, and late ones cost
            // more than a further round.
            let caution = if (12..36).contains(&list.l_max) { 1.0 } else { 0.7 };
            let wanted = (e_folds / gain.max(0.01)).max(1.0) * caution;
            (wanted.ceil() as u32).min(list.l_max / 4 + 2)
        };
        let wanted = failing.iter().filter(is_short).map(more).max();
        wanted.map_or(list.l_max, |wanted| (list.l_max + wanted).min(HIGHEST_AUTOMATIC_L))
    }
}
