//! Tighter goals for the blocks whose errors keep a run from its tolerance.

use std::f64::consts::TAU;

use super::refinement::{Excess, NOISE_FRACTION};
use super::setup::Computation;
use super::work_list::{Results, Task, WorkList};
use crate::math::peak;
use crate::mode::{Mode, ModeErrors, ModeField, rounding_level};
use crate::observables::terms_of;
use crate::solver::Accuracy;

/// For each part of the error, a number for every sum of every budget that is too noisy.
type Errors = ModeErrors<Vec<f64>>;

/// The error that a block has, and the one that it should have, in the measure of its goal.
#[derive(Clone, Copy)]
struct Demand {
    reached: f64,
    wanted: f64,
}

impl Computation {
    /// The tasks, with tighter goals for the blocks whose errors matter and can still fall. The
    /// next sum will amplify those errors `growth` times more.
    pub(super) fn tightened(
        &self,
        list: &WorkList,
        results: &dyn Results,
        failing: &[Excess],
        growth: f64,
    ) -> Result<Vec<Task>, String> {
        let mut tasks = list.tasks.clone();
        let Some((noisy, needed)) = self.needed_gains(list, failing, growth) else {
            return Ok(tasks);
        };
        // The rows are read twice, since they need not fit in memory.
        let errors_in = |row: usize| {
            let (task, result) = (list.tasks[row], results.get(row)?);
            let (terms, mut all) = (terms_of(self, task.mode, &result), Errors::default());
            for excess in &noisy {
                let (name, sum) = excess.budget.origin;
                let observable =
                    self.computed().position(|one| one.name() == name).expect("it is computed");
                let own = excess.budget.errors_of(task.mode.l, &terms[observable][sum]);
                all.as_mut().zip(own).into_iter().for_each(|(all, own)| all.extend(own));
            }
            Ok::<_, String>(all.zip(self.reached(task, &result.field)))
        };
        let none = || needed.as_ref().map(|needed| vec![0.0_f64; needed.len()]);
        let mut worst = none();
        for row in 0..tasks.len() {
            for (worst, (own, _)) in worst.as_mut().zip(errors_in(row)?) {
                worst.iter_mut().zip(own).for_each(|(worst, own)| *worst = worst.max(own));
            }
        }
        for block in self.blocks(list) {
            let mut totals = none().zip(ModeErrors::default());
            for row in block.clone() {
                for ((total, reached), (own, relative)) in totals.as_mut().zip(errors_in(row)?) {
                    total.iter_mut().zip(own).for_each(|(total, own)| *total += own);
                    *reached = relative.max(*reached);
                }
            }
            // The blocks near the worst one make the gain that is needed.
            let Task { mode, goal } = tasks[block.start];
            let cases = totals.zip(needed.as_ref().zip(worst.as_ref()));
            let mut demands = cases.map(|((total, reached), (needed, worst))| {
                let gain =
                    |k: usize| needed[k] * (total[k] / worst[k].max(f64::MIN_POSITIVE)).min(1.0);
                let overshoot = (0..total.len()).map(gain).fold(0.0, f64::max);
                (overshoot > 1.0 && reached > 2.0 * rounding_level(mode.l))
                    .then_some(Demand { reached, wanted: reached / overshoot })
            });
            if let (Some(demand), Some(_)) = (&mut demands.discretization, self.request.holds_ends)
            {
                // A goal gives its digits at the ends only roughly, and a small gain is not worth a round.
                demand.wanted *= 0.3;
            }
            let goal = tighter_goal(mode, goal, demands);
            tasks[block].iter_mut().for_each(|task| task.goal = goal);
        }
        Ok(tasks)
    }

    /// The results whose noise must shrink and can, if there are any, and by what factors.
    fn needed_gains<'a>(
        &self,
        list: &WorkList,
        failing: &'a [Excess],
        growth: f64,
    ) -> Option<(Vec<&'a Excess<'a>>, Errors)> {
        // If the sum can get no longer, the modes need be no better than its truncation.
        let room =
            |one: &Excess| if self.can_lengthen(list, one) { 1.0 } else { one.truncation.max(1.0) };
        // While multipoles are being added, they may leave the modes more than their part.
        let part = if growth > 1.0 { 1.5 * NOISE_FRACTION } else { NOISE_FRACTION };
        // A sum that is as long as it can be may still meet the tolerance with less noise.
        let is_last_hope = |one: &Excess| one.truncation < 0.9 && !self.can_lengthen(list, one);
        let noisy: Vec<_> = failing
            .iter()
            .filter(|one| one.noise() > part * room(one) || is_last_hope(one))
            .collect();
        let gains = |part: usize, excess: &&Excess| {
            let left = (1.0 - excess.truncation).max(if is_last_hope(excess) {
                0.0
            } else {
                NOISE_FRACTION
            });
            // Only a fitted tail amplifies the errors more as it grows.
            let growth = if excess.budget.ratio.is_some() { 1.0 } else { growth };
            let aim = 0.5 * left * room(excess) * excess.allowed / growth;
            Vec::from_iter(excess.budget.sums.iter().map(|sum| sum.noise()[part] / aim))
        };
        let needed = ModeErrors::from([0, 1])
            .map(|part| noisy.iter().flat_map(|one| gains(part, one)).collect());
        (!noisy.is_empty() && !self.is_held_by_warm_up(failing)).then_some((noisy, needed))
    }

    /// The largest errors of a mode in all that the solver holds, in the measure of its goals.
    fn reached(&self, Task { mode, goal }: Task, field: &ModeField) -> ModeErrors<f64> {
        let (nearest, amplitude) = (self.nearest_r(), self.field.amplitude(mode).abs());
        ModeErrors::from([0, 1]).map(|part| {
            let orders = field.particle.iter().enumerate().filter(|_| self.request.holds_particle);
            let at_particle = orders.flat_map(|(n, order)| {
                let errors = order.errors()[part].iter().zip(&self.samples);
                errors.map(move |(error, point)| {
                    error.relative_size_of_derivative(n, mode.l, point.r, nearest) / amplitude
                })
            });
            // The bars of the waves are eight times the differences that the solver holds to the goal.
            // It also holds the horizon and the mean, which are taken to be near that goal.
            let at_ends = self.request.leniency_at_ends(mode.l).zip(field.radiation.as_ref()).map(
                |(leniency, ends)| {
                    let error = ends.infinity.psi_errors[part] / (8.0 * amplitude * leniency);
                    (error * (f64::from(mode.l) + 0.5) / TAU).max(0.3 * goal[part])
                },
            );
            peak(at_particle.chain(at_ends))
        })
    }
}

fn tighter_goal(mode: Mode, mut goal: Accuracy, demands: ModeErrors<Option<Demand>>) -> Accuracy {
    let rounding = rounding_level(mode.l);
    if let Some(Demand { reached, wanted }) = demands.transient {
        // A transient far above its goal is mostly the error of the steps through the ramp.
        // The monopole's start is chosen to leave more, since that is uniform in Φ.
        let far_above = if mode.l == 0 { 100.0 } else { 5.0 };
        if reached > far_above * goal.transient {
            goal.discretization = (0.3 * goal.discretization * wanted / reached).max(rounding);
        }
        // Where no tail lingers, a further digit is nearly free.
        let spare = if mode.l > 3 { 0.02 } else { 0.5 };
        if goal.transient > 0.1 * rounding {
            goal.transient = (spare * goal.transient * wanted / reached).max(0.1 * rounding);
        }
    }
    // The solver has met its goal, unless it could gain no more.
    let has_met = |demand: &Demand| demand.reached < 1.5 * goal.discretization;
    if let Some(Demand { wanted, .. }) = demands.discretization.filter(has_met) {
        goal.discretization = wanted.max(rounding).min(goal.discretization);
    }
    goal
}
