//! From a job to its first computation. A mass with `epsilon` takes its world line from an
//! inspiral, which takes its force from the built-in table.

use crate::computation::Computation;
use crate::inspiral::InspiralStart;
use crate::job::Job;
use crate::layout::table::StoredTable;
use crate::refusal::Refusal;
use crate::self_consistent::Progress;

impl Computation {
    /// Integrates the job's world line, and sets up its solver. If a charge moves under its own
    /// field, this is the first pass.
    pub fn new(job: Job) -> Result<Self, Refusal> {
        Self::resumed(job, None)
    }

    /// The same, or the pass that follows this `progress`.
    pub fn resumed(job: Job, progress: Option<Progress>) -> Result<Self, Refusal> {
        let Some(start) = InspiralStart::of(&job) else {
            return Self::without_table(job, progress);
        };
        let (model, _) = StoredTable::built_in(job.field)
            .model("built-in".into(), None)
            .map_err(|message| Refusal::new("field", message))?;
        let path = start.path(&model, &job.samples)?;
        Self::along(job, path)
    }
}
