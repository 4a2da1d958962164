//! The end of a round: the mode sum, and whether it is good enough.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::setup::{Computation, Failure};
use super::work_list::{Results, WorkList};
use crate::mode::ModeSet;
use crate::mode_sum::{self, Degree, ModeSum, Reduction, SingularField};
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
        if let Some(waves) = self.field.waves() {
            return self.sum_waves(waves, (list, l_max), results, stop);
        }
        let singular = self.singular(stop)?;
        let mut sum = ModeSum::new(self.field(), &self.samples, singular, &self.job.fit, l_max);
        let ModeSet { lowest_l, beyond_l_max, .. } = self.field.modes();
        let degrees = lowest_l..l_max + beyond_l_max + 1;
        stored.each_degree(self, degrees, stop, &mut |degree| sum.add(degree))?;
        let mut reduction = sum.reduce(self.world_line());
        let mut sums = reduction.quantities.iter().flat_map(|quantity| &quantity.sums);
        if !sums.all(|sum| (sum.value + sum.error()).is_finite()) {
            let refusal = Refusal::new("fit", "the mode sum is not finite");
            return Err(refusal.help("leave fit.terms and fit.window at auto").into());
        }
        reduction.shortfall = self.shortfall(list, &reduction);
        let next_round = match l_max == list.l_max {
            true => self.refine(list, results, &sum, &reduction).map_err(Failure::Unreadable)?,
            false => None,
        };
        // No refinement could narrow what this adds.
        if self.relaxation.as_ref().is_some_and(|it| it.widen_bars(&self.samples, &mut reduction))
            && reduction.shortfall.is_none()
        {
            let advice = |missed: String| {
                let reached = missed.split(';').next().unwrap_or_default();
                format!("{reached}; this far out, the switch-on limits it: raise switch_on")
            };
            reduction.shortfall = self.shortfall(list, &reduction).map(advice);
        }
        if let Some(relaxation) = self.relaxation().filter(|_| self.is_last_pass()) {
            relaxation.add_error_of_world_line(&self.samples, &mut reduction);
        }
        Ok(Verdict { reduction: Some(reduction), next_round })
    }

    /// The regularization parameters of a force. They need no modes, and are computed once.
    pub fn singular(&self, stop: &AtomicBool) -> Result<&SingularField, Unfinished> {
        if self.singular.get().is_none() {
            let singular = SingularField::new(self.field(), self.world_line(), &self.samples, stop);
            let _ = self.singular.set(singular.ok_or(Unfinished::Stopped)?);
        }
        Ok(self.singular.get().expect("it has just been set"))
    }

    /// What the finished modes of one degree add to the sum.
    pub fn degree(
        &self,
        l: u32,
        results: &(impl Results + ?Sized),
        stop: &AtomicBool,
    ) -> Result<Degree, Failure> {
        let (results, modes) = (self.columns.gathered(results), self.field.modes());
        let mut degree = Degree::new(self.field(), self.samples.len(), l);
        for mode in modes.starting_at(l).take_while(|mode| mode.l == l) {
            Unfinished::check(stop)?;
            let result = results.get(modes.position(mode)).map_err(Failure::Unreadable)?;
            degree.add(self.field(), &self.samples, mode, &result);
        }
        Ok(degree)
    }

    /// The predicted CPU time of each [`Self::degree`].
    pub fn degree_seconds(&self, list: &WorkList) -> Vec<f64> {
        const SECONDS_PER_MODE_AND_SAMPLE: f64 = 0.5e-6;
        let degrees = list.tasks.chunk_by(|a, b| a.mode.l == b.mode.l);
        let values = degrees.map(|tasks| (tasks.len() * self.samples.len()) as f64);
        values
            .filter(|_| self.job.modes.is_none())
            .map(|n| SECONDS_PER_MODE_AND_SAMPLE * n)
            .collect()
    }

    /// The same of [`Self::singular`], if the sum still needs that.
    pub fn singular_seconds(&self) -> Option<f64> {
        let is_needed = self.job.modes.is_none() && self.field.waves().is_none();
        (is_needed && self.singular.get().is_none())
            .then(|| SingularField::seconds(self.world_line(), &self.samples))
    }
}
