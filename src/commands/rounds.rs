//! The executor of `run`: the root owns the output and hands out the blocks, and every rank evolves
//! some of them and writes their rows.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::estimate::CostEstimate;
use super::failure::{Failure, Halt};
use super::shared_sum::SharedSum;
use super::text::counted;
use crate::cluster::{Cluster, duration_text, memory};
use crate::computation::{self, Computation, Results, Summands, WorkList};
use crate::executor::{Executor, schedule};
use crate::job::Job;
use crate::layout::run::Stage;
use crate::mode::ModeResult;
use crate::observables::Degree;
use crate::store::{Output, RunFile};
use crate::world_line::Path;

/// What the root asks of the other ranks.
#[derive(Serialize, Deserialize)]
pub enum RankOrder {
    /// What they are to compute from now on.
    SetUp(Box<(Job, Path)>),
    Evolve(Batch),
    Sum(SharedSum),
}

/// The root's part.
pub struct OnRanks<'a> {
    cluster: &'a Cluster,
    output: &'a Output,
    pub run: RunFile,
    /// Whether the other ranks have the present world line.
    is_broadcast: bool,
}

impl Results for OnRanks<'_> {
    fn get(&self, row: usize) -> Result<Cow<'_, ModeResult>, String> {
        self.run.get(row)
    }
}

impl Summands for OnRanks<'_> {
    fn each_degree(
        &self,
        computation: &Computation,
        degrees: Range<u32>,
        stop: &AtomicBool,
        take: &mut dyn FnMut(Degree),
    ) -> Result<(), computation::Failure> {
        let Some(path) = self.run.on_disk() else {
            return self.run.each_degree(computation, degrees, stop, take);
        };
        let sum = SharedSum { path: path.into(), tasks: self.run.list.tasks.clone(), degrees };
        self.cluster.on_root(|| Some(RankOrder::Sum(sum.clone())));
        let seconds = self.run.seconds.sharing(|| sum.run(self.cluster, computation, take))?;
        self.run.seconds.count_other_ranks(seconds);
        Ok(())
    }
}

impl Executor for OnRanks<'_> {
    type Error = Halt;

    fn evolve(&mut self, computation: &Computation, list: &WorkList) -> Result<(), Halt> {
        if !std::mem::replace(&mut self.is_broadcast, true) {
            let path = computation.path().expect("a job's world line has one").clone();
            self.cluster
                .on_root(|| Some(RankOrder::SetUp((computation.job().clone(), path).into())));
            self.cluster.agree(Ok::<_, Failure>(()))?;
        }
        self.run.adopt(list.clone());
        // Rows that did not arrive intact are done again, for as long as that helps.
        while let missing @ 1.. = self.run.missing() {
            let estimate = CostEstimate::new(computation, list, |row| self.run.rows[row].is_none());
            estimate.check(memory::pools()).map_err(computation::Failure::Refused)?;
            self.announce(computation, &estimate);
            self.evolve_blocks(computation, estimate)?;
            if self.run.missing() >= missing {
                return Err(Halt::Command(Failure::failed(format!(
                    "the modes that the ranks wrote did not reach {}\n\
                     help: the output must be on a file system that every node shares",
                    self.output.path().display()
                ))));
            }
        }
        Ok(())
    }

    fn forget(&mut self) {
        self.run.forget();
        self.is_broadcast = false;
    }

    fn stop(&self) -> &AtomicBool {
        self.cluster.stop().flag()
    }
}

impl<'a> OnRanks<'a> {
    pub fn new(cluster: &'a Cluster, output: &'a Output, run: RunFile) -> Self {
        Self { cluster, output, run, is_broadcast: false }
    }

    fn evolve_blocks(
        &mut self,
        computation: &Computation,
        estimate: CostEstimate,
    ) -> Result<(), Halt> {
        let Self { cluster, output, run, .. } = self;
        run.write(output, computation, Stage::Incomplete).map_err(Failure::from)?;
        let batch = Batch::new(output.path().into(), run.list.clone(), estimate);
        cluster.on_root(|| Some(RankOrder::Evolve(batch.clone())));
        let mut singular_seconds = None;
        run.seconds.sharing(|| batch.evolve(cluster, computation, &mut singular_seconds))?;
        singular_seconds.inspect(|&seconds| run.seconds.count_singular(seconds));
        Ok(run.read_again(output.path()).map_err(Failure::failed)?)
    }

    fn announce(&self, computation: &Computation, estimate: &CostEstimate) {
        let (run, ranks) = (&self.run, self.cluster.size());
        let purpose = match (&computation.job().modes, run.list.round) {
            (Some(_), _) => String::new(),
            (None, 0) => format!(" for l_max = {}", run.list.l_max),
            (None, round) => format!(" for l_max = {} (refinement {round})", run.list.l_max),
        };
        // A relaxation reports each of its passes in one line.
        log::log!(
            if computation.is_last_pass() { log::Level::Info } else { log::Level::Debug },
            "evolving {}{purpose} in {} on {}: about {}",
            counted(run.missing(), "mode"),
            counted(estimate.blocks.len(), "block"),
            counted(ranks, "rank"),
            duration_text(schedule::elapsed(&estimate.seconds, ranks))
        );
        if run.list.round == 0 && run.missing() == run.list.tasks.len() {
            estimate.clone().with_later_rounds(computation).warn_if_long(ranks);
        } else {
            estimate.warn_if_long(ranks);
        }
    }
}

/// The other ranks' part: they do what the root asks. Whatever goes wrong, the root knows it too.
pub fn serve(cluster: &Cluster) {
    let mut computation = None;
    while let Some(request) = cluster.on_root(|| None::<RankOrder>) {
        match request {
            RankOrder::SetUp(parts) => {
                let (job, path) = *parts;
                let new = Computation::along(job, path).map_err(Failure::failed);
                computation = cluster.agree(new).ok();
            }
            RankOrder::Evolve(batch) => {
                let _ =
                    batch.evolve(cluster, computation.as_ref().expect("it was set up"), &mut None);
            }
            RankOrder::Sum(sum) => {
                let _ = sum.run(cluster, computation.as_ref().expect("it was set up"), &mut drop);
            }
        }
    }
}
