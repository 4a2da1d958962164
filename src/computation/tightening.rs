//! Tighter goals for the blocks whose errors keep a run from its tolerance.

use ndarray::{Array1, Array2, Zip};

use super::refinement::{Excess, NOISE_SHARE, PARTS};
use super::setup::Computation;
use super::work_list::{Results, Task, WorkList};
use crate::math::peak;
use crate::mode::{FieldValue, Mode, ModeErrors, rounding_level};
use crate::mode_sum;
use crate::solver::Accuracy;

/// A number for each part of the error, sample and quantity.
type Errors = ModeErrors<Array2<f64>>;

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
        let Some(needed) = self.needed_gains(list, failing, growth) else { return Ok(tasks) };
        // The rows are read twice, since they need not fit in memory.
        let amplification = |one: &Excess| one.quantity.fit.amplification(list.l_max);
        let amplifications: Vec<_> = failing.iter().map(amplification).collect();
        let errors_in = |row: usize| {
            let mode = list.tasks[row].mode;
            let mut errors = self.errors_of(mode, results, row)?;
            for (own, _) in errors.as_mut() {
                for (one, factors) in failing.iter().zip(&amplifications) {
                    let factor = factors[mode.l.min(list.l_max) as usize];
                    own.column_mut(one.index).mapv_inplace(|error| factor * error);
                }
            }
            Ok::<_, String>(errors)
        };
        let mut worst = self.no_errors();
        for row in 0..tasks.len() {
            for (worst, (own, _)) in worst.as_mut().zip(errors_in(row)?) {
                worst.zip_mut_with(&own, |worst, own| *worst = worst.max(*own));
            }
        }
        for block in self.blocks(list) {
            let mut totals = self.no_errors().zip(ModeErrors::default());
            for row in block.clone() {
                for ((total, reached), (own, relative)) in totals.as_mut().zip(errors_in(row)?) {
                    *total += &own;
                    *reached = relative.max(*reached);
                }
            }
            // The blocks near the worst one make the gain that is needed.
            let Task { mode, goal } = tasks[block.start];
            let cases = totals.zip(needed.as_ref().zip(worst.as_ref()));
            let demands = cases.map(|((total, reached), (needed, worst))| {
                let overshoot = Zip::from(&total).and(needed).and(worst).fold(
                    0.0,
                    |most, own, needed, worst| {
                        (needed * (own / worst.max(f64::MIN_POSITIVE)).min(1.0)).max(most)
                    },
                );
                (overshoot > 1.0 && reached > 2.0 * rounding_level(mode.l))
                    .then_some(Demand { reached, wanted: reached / overshoot })
            });
            let goal = tighter_goal(mode, goal, demands);
            tasks[block].iter_mut().for_each(|task| task.goal = goal);
        }
        Ok(tasks)
    }

    fn no_errors(&self) -> Errors {
        PARTS.map(|_| Array2::zeros((self.samples.len(), self.field.quantities().len())))
    }

    /// The factors by which the errors must shrink, if any must and can.
    fn needed_gains(&self, list: &WorkList, failing: &[Excess], growth: f64) -> Option<Errors> {
        if self.is_held_by_warm_up(failing) {
            return None;
        }
        // If the sum can get no longer, the modes need be no better than its truncation.
        let room =
            |one: &Excess| if self.can_lengthen(list) { 1.0 } else { one.truncation.max(1.0) };
        // While multipoles are being added, they may leave the modes more than their share.
        let share = if growth > 1.0 { 1.5 * NOISE_SHARE } else { NOISE_SHARE };
        let is_noisy = |one: &&Excess| one.noise() > share * room(one);
        let mut needed = None;
        for excess in failing.iter().filter(is_noisy) {
            let left = (1.0 - excess.truncation).max(NOISE_SHARE);
            let aim = 0.5 * left * room(excess) * excess.allowed / growth;
            let all: &mut Errors = needed.get_or_insert_with(|| self.no_errors());
            for (factors, part) in all.as_mut().zip(PARTS) {
                let own = excess.quantity.sums.iter().map(|sum| part(sum) / aim);
                factors.column_mut(excess.index).assign(&Array1::from_iter(own));
            }
        }
        needed
    }

    /// What a mode's errors bring to the sum, and the largest of them in the measure of its goals.
    fn errors_of(
        &self,
        mode: Mode,
        results: &dyn Results,
        row: usize,
    ) -> Result<ModeErrors<(Array2<f64>, f64)>, String> {
        let (result, nearest) = (results.get(row)?, self.nearest_r());
        let largest = |errors: &[FieldValue]| {
            let sizes = (errors.iter().zip(&self.samples))
                .map(|(error, point)| error.relative_size(mode.l, point.r, nearest));
            peak(sizes) / self.field.amplitude(mode).abs()
        };
        Ok(result.field.errors().map(|errors| {
            (mode_sum::errors_of(self.field(), &self.samples, mode, errors), largest(errors))
        }))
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
