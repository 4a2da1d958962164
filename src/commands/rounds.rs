//! The executor of `run`: the root owns the output and hands out the blocks, and every rank evolves
//! some of them and writes their rows.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::estimate::Estimate;
use super::failure::Failure;
use super::shared_sum::SharedSum;
use super::text::counted;
use crate::cluster::{Cluster, Interruption, duration_text, memory};
use crate::computation::{self, Computation, Results, Summands, WorkList};
use crate::executor::{Executor, Origin, Row, schedule};
use crate::job::Job;
use crate::layout::run::Stage;
use crate::mode::ModeResult;
use crate::mode_sum::Degree;
use crate::solver::Unfinished;
use crate::store::{self, Output, RunFile, SharedRows};
use crate::world_line::Path;

/// What the root asks of the other ranks.
#[derive(Serialize, Deserialize)]
pub enum Request {
    /// What they are to compute from now on.
    SetUp(Box<(Job, Path)>),
    Evolve(Batch),
    Sum(SharedSum),
}

/// The unfinished blocks of one work list. The file is ready for their rows.
#[derive(Clone, Serialize, Deserialize)]
pub struct Batch {
    path: PathBuf,
    list: WorkList,
    /// Positions in the list.
    blocks: Vec<Vec<usize>>,
    /// The predicted CPU time of each block.
    seconds: Vec<f64>,
}

/// Why the rounds end early.
pub enum Halt {
    Computation(computation::Failure),
    Command(Failure),
}

impl From<computation::Failure> for Halt {
    fn from(failure: computation::Failure) -> Self {
        Self::Computation(failure)
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Command(failure)
    }
}

/// The root's part.
pub struct OnRanks<'a> {
    pub cluster: &'a Cluster,
    pub output: &'a Output,
    pub run: RunFile,
    /// Whether the other ranks have the present world line.
    pub is_broadcast: bool,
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
        if !self.run.is_on_disk() {
            return self.run.each_degree(computation, degrees, stop, take);
        }
        let (path, tasks) = (self.output.path().into(), self.run.list.tasks.clone());
        let sum = SharedSum { path, tasks, degrees };
        self.cluster.on_root(|| Some(Request::Sum(sum.clone())));
        let seconds = self.run.sharing(|| sum.run(self.cluster, computation, take))?;
        self.run.count_other_ranks(seconds);
        Ok(())
    }
}

impl Executor for OnRanks<'_> {
    type Error = Halt;

    fn evolve(&mut self, computation: &Computation, list: &WorkList) -> Result<(), Halt> {
        if !std::mem::replace(&mut self.is_broadcast, true) {
            let path = computation.path().expect("a job's world line has one").clone();
            self.cluster.on_root(|| Some(Request::SetUp((computation.job().clone(), path).into())));
            self.cluster.agree(Ok::<_, Failure>(()))?;
        }
        self.run.adopt(list.clone());
        // Rows that did not arrive intact are done again, for as long as that helps.
        while let missing @ 1.. = self.run.missing() {
            let estimate = Estimate::new(computation, list, |row| self.run.rows[row].is_none());
            estimate.check(memory::pools()).map_err(computation::Failure::Refused)?;
            self.announce(computation, &estimate);
            store::write_run(self.output, computation, &mut self.run, Stage::Incomplete)
                .map_err(Failure::from)?;
            let (path, Estimate { blocks, seconds, .. }) = (self.output.path(), estimate);
            let batch = Batch { path: path.into(), list: list.clone(), blocks, seconds };
            self.cluster.on_root(|| Some(Request::Evolve(batch.clone())));
            self.run.sharing(|| batch.evolve(self.cluster, computation))?;
            self.run.read_again(path).map_err(Failure::failed)?;
            if self.run.missing() >= missing {
                return Err(Halt::Command(Failure::failed(format!(
                    "the modes that the ranks wrote did not reach {}\n\
                     help: the output must be on a file system that every node shares",
                    path.display()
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

impl OnRanks<'_> {
    fn announce(&self, computation: &Computation, estimate: &Estimate) {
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
    while let Some(request) = cluster.on_root(|| None::<Request>) {
        match request {
            Request::SetUp(parts) => {
                let (job, path) = *parts;
                let new = Computation::along(job, path).map_err(Failure::failed);
                computation = cluster.agree(new).ok();
            }
            Request::Evolve(batch) => {
                let _ = batch.evolve(cluster, computation.as_ref().expect("it was set up"));
            }
            Request::Sum(sum) => {
                let _ = sum.run(cluster, computation.as_ref().expect("it was set up"), &mut drop);
            }
        }
    }
}

impl Batch {
    /// Shares the blocks among the ranks, each of which writes its own rows. Collective.
    pub fn evolve(&self, cluster: &Cluster, computation: &Computation) -> Result<(), Halt> {
        let work = |block: usize, stop: &AtomicBool| {
            let tasks = self.list.tasks_in(&self.blocks[block]);
            computation.evolve(&tasks, stop).map_err(|why| match why {
                Unfinished::Stopped => Interruption::Stopped,
                failure => Interruption::Failed(failure.to_string()),
            })
        };
        let outcome = SharedRows::with(cluster, &self.path, |file| {
            cluster.share(&self.seconds, work, |block, results: Vec<ModeResult>, seconds| {
                let positions = &self.blocks[block];
                let origin = Origin {
                    round: self.list.round as i32,
                    block: positions[0] as i32,
                    rank: cluster.rank() as i32,
                    seconds: seconds / positions.len() as f64,
                };
                let rows: Vec<_> =
                    results.into_iter().map(|result| Row { result, origin }).collect();
                file.write(&self.list.tasks, positions, &rows).map_err(|error| error.to_string())
            })
        });
        outcome.map_err(Failure::from)?.map_err(|interruption| match interruption {
            Interruption::Stopped => Halt::Computation(Unfinished::Stopped.into()),
            Interruption::Failed(message) => Failure::failed(message).into(),
        })
    }
}
