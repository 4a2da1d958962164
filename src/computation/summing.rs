//! The end of a round: the mode sum, and whether it is good enough.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::refinement::Excess;
use super::setup::{Computation, Failure};
use super::work_list::{Results, WorkList};
use crate::mode::ModeSet;
use crate::mode_sum;
use crate::observables::{Accumulator, Degree, Reduction};
use crate::refusal::Refusal;
use crate::solver::Unfinished;

#[derive(Default)]
pub struct Verdict {
    /// `None` if the job names its own modes.
    pub reduction: Option<Reduction>,
    /// The refined work list, if the result can and should be better.
    pub next_round: Option<WorkList>,
}

/// Finished modes that can be added up.
pub trait Summands: Results {
    /// Gives `take` each of these [`Computation::degree`]s in turn.
    fn each_degree(
        &self,
        computation: &Computation,
        mut degrees: Range<u32>,
        stop: &AtomicBool,
        take: &mut dyn FnMut(Degree),
    ) -> Result<(), Failure> {
        degrees.try_for_each(|l| computation.degree(l, self, stop).map(&mut *take))
    }
}

impl Computation {
    /// Sums the finished modes of `list`. Those above the job's `l_max` stay out of the sum.
    pub fn sum(
        &self,
        list: &WorkList,
        results: &dyn Summands,
        stop: &AtomicBool,
    ) -> Result<Verdict, Failure> {
        if self.job.modes.is_some() {
            return Ok(Verdict::default());
        }
        let (stored, results) = (results, &self.columns.gathered(results));
        let l_max = self.job.l_max.map_or(list.l_max, |given| given.min(list.l_max));
        mode_sum::check_fit(&self.job.fit, l_max)?;
        self.prepare(stop)?;
        let mut sum = Accumulator::new(self, l_max);
        let ModeSet { lowest_l, beyond_l_max, .. } = self.field.modes();
        let degrees = lowest_l..l_max + beyond_l_max + 1;
        stored.each_degree(self, degrees, stop, &mut |degree| sum.add(degree))?;
        let (mut reduction, mut budgets) = sum.reduce(l_max);
        let mut sums =
            budgets.iter().flat_map(|budget| budget.sums.iter().map(move |sum| (budget, sum)));
        if let Some((lost, _)) = sums.find(|(_, sum)| !(sum.value + sum.error()).is_finite()) {
            let refusal = Refusal::new("fit", format!("the sum for {} is not finite", lost.name));
            return Err(refusal.help("leave the keys of solver and fit at auto").into());
        }
        let failing = Excess::all(self, &budgets);
        reduction.shortfall = self.shortfall(list, l_max, &failing);
        let next_round = match l_max == list.l_max {
            true => self.refine(list, results, &sum, &failing).map_err(Failure::Unreadable)?,
            false => None,
        };
        // No refinement could narrow what this adds.
        if self.relaxation.as_ref().is_some_and(|it| it.widen_bars(&self.samples, &mut reduction))
            && reduction.shortfall.is_none()
        {
            for one in &reduction.quantities {
                let own = budgets.iter_mut().filter(|budget| budget.name == one.quantity.name);
                for budget in own {
                    budget.sums.clone_from(&one.sums);
                    budget.obstacle =
                        Some("this far out, the switch-on limits it: raise switch_on".into());
                }
            }
            reduction.shortfall = self.shortfall(list, l_max, &Excess::all(self, &budgets));
        }
        if let Some(relaxation) = self.relaxation().filter(|_| self.is_last_pass()) {
            relaxation.add_error_of_world_line(&self.samples, &mut reduction);
        }
        Ok(Verdict { reduction: Some(reduction), next_round })
    }

    /// What the finished modes of one degree add to the sum.
    pub fn degree(
        &self,
        l: u32,
        results: &(impl Results + ?Sized),
        stop: &AtomicBool,
    ) -> Result<Degree, Failure> {
        let (results, modes) = (self.columns.gathered(results), self.field.modes());
        let mut degree = Degree::new(l);
        for mode in modes.starting_at(l).take_while(|mode| mode.l == l) {
            Unfinished::check(stop)?;
            let result = results.get(modes.position(mode)).map_err(Failure::Unreadable)?;
            degree.add(self, mode, &result);
        }
        Ok(degree)
    }

    /// The predicted CPU time of each [`Self::degree`].
    pub fn degree_seconds(&self, list: &WorkList) -> Vec<f64> {
        // Measured on the core that `Cost` names.
        const SECONDS_PER_MODE_AND_SAMPLE: f64 = 0.5e-6;
        let degrees = list.tasks.chunk_by(|a, b| a.mode.l == b.mode.l);
        let values =
            degrees.map(|tasks| (tasks.len() * self.samples.len() * self.request.order) as f64);
        values
            .filter(|_| self.job.modes.is_none())
            .map(|n| SECONDS_PER_MODE_AND_SAMPLE * n)
            .collect()
    }
}
