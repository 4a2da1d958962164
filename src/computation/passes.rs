//! Self-consistent motion, as a chain of computations: one for each pass of its relaxation.

use super::setup::Computation;
use super::work_list::WorkList;
use crate::job::Job;
use crate::observables::Reduction;
use crate::refusal::Refusal;
use crate::self_consistent::{Progress, Relaxation};
use crate::world_line::{Kind, Path, Sampling};

/// All passes over a stretch of the orbit cost about as much as this many of the finest.
const FINE_PASSES: f64 = 7.0;
/// The time that a typical mode is evolved before the first sample, in radii.
const WARM_UP: f64 = 30.0;

impl Computation {
    /// For a job whose world line needs no table of the force. If a charge moves under its own
    /// field, this is the pass that follows the `progress`, or else the first.
    pub fn without_table(job: Job, progress: Option<Progress>) -> Result<Self, Refusal> {
        if job.epsilon > 0.0 {
            return Self::of_pass(Relaxation::new(job, progress)?);
        }
        let path = Path::new(&job.orbit, &job.samples)?;
        Self::along(job, path)
    }

    fn of_pass(relaxation: Relaxation) -> Result<Self, Refusal> {
        let path = Path::Forced(relaxation.path().clone(), relaxation.rings_down());
        let computation = Self::along(relaxation.pass(), path)?;
        Ok(Self { relaxation: Some(relaxation), ..computation })
    }

    pub fn relaxation(&self) -> Option<&Relaxation> {
        self.relaxation.as_ref()
    }

    /// The job of the input, where [`Self::job`] is that of this pass.
    pub fn input(&self) -> &Job {
        self.relaxation().map_or(&self.job, Relaxation::job)
    }

    /// Whether this computation's results are those of the input.
    pub fn is_last_pass(&self) -> bool {
        self.relaxation().is_none_or(|relaxation| relaxation.progress().is_settled)
    }

    /// The pass after this one, which has ended with this list and this sum, and its first list.
    pub fn next_pass(
        &self,
        list: WorkList,
        reduction: &Reduction,
    ) -> Result<(Self, WorkList), Refusal> {
        let relaxation = self.relaxation().expect("only a relaxation has a next pass");
        let next = relaxation.after(&self.samples, reduction)?;
        let is_repeated = relaxation.is_repeated_by(&next);
        let next = Self::of_pass(next)?;
        // What the refinement has learnt still holds.
        let list = if is_repeated { WorkList { round: 0, ..list } } else { next.first_work_list() };
        Ok((next, list))
    }

    /// For estimates: a computation on the starting geodesic, with as many samples as the input's.
    pub fn forecast(&self) -> Result<Option<Self>, Refusal> {
        let Some(relaxation) = self.relaxation() else { return Ok(None) };
        let (job, last) = (relaxation.job(), relaxation.last_time());
        let times = job.samples.times()?.or(job.samples.retarded_times(None)?);
        let count = times.map_or(1, |times| times.len());
        let job = Job { samples: Sampling::Count(count), ..job.clone() };
        let path = Path::new(&job.orbit, &job.samples)?;
        let forecast = Self::along(job, path)?;
        let outline = forecast.world_line.outline();
        let warm_up = WARM_UP * outline.least_r;
        let stretches = match outline.kind {
            Kind::Circular | Kind::Bound => {
                (last + warm_up) / (outline.period.unwrap_or(0.0) + warm_up)
            }
            _ => 1.0,
        };
        Ok(Some(Self { repetitions: FINE_PASSES * stretches, ..forecast }))
    }

    /// How often over the work of a [`Self::forecast`] will be done. Otherwise 1.
    pub fn repetitions(&self) -> f64 {
        self.repetitions
    }
}
