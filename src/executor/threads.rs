//! Running in this process, with the results in memory.

use std::borrow::Cow;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::{io, thread};

use super::passes::solve_passes;
use super::rounds::{Executor, Solution, solve};
use super::row::{Origin, Row};
use super::schedule;
use crate::clock::thread_seconds;
use crate::computation::{Computation, Failure, Results, Summands, Task, WorkList};
use crate::mode::ModeResult;
use crate::refusal::Refusal;
use crate::solver::Cost;

pub struct Threads<'a> {
    /// The calling thread is one of them.
    count: usize,
    stop: &'a AtomicBool,
    rows: Vec<Option<(Task, Row)>>,
    watcher: Option<&'a dyn Watcher>,
    /// The CPU time of all blocks so far that the calling thread did not evolve.
    helpers_seconds: f64,
}

/// Follows the work of [`Threads`], and may refuse it.
pub trait Watcher: Sync {
    /// Blocks with these costs are about to be evolved.
    fn begin(
        &self,
        computation: &Computation,
        list: &WorkList,
        costs: &[Cost],
    ) -> Result<(), Refusal>;

    /// One of them is finished.
    fn finish(&self, cost: &Cost);
}

impl<'a> Threads<'a> {
    pub fn new(count: usize, stop: &'a AtomicBool) -> Self {
        Self { count, stop, rows: Vec::new(), watcher: None, helpers_seconds: 0.0 }
    }

    /// Every pass of a computation. Returns the last, with its solution.
    pub fn solve_passes(&mut self, first: Computation) -> Result<(Computation, Solution), Failure> {
        let list = first.first_work_list();
        solve_passes(first, list, self)
    }

    /// Every round of one pass.
    pub fn solve(&mut self, computation: &Computation) -> Result<Solution, Failure> {
        solve(computation, computation.first_work_list(), self)
    }
}

#[cfg(feature = "python")]
impl<'a> Threads<'a> {
    pub fn watched_by(self, watcher: &'a dyn Watcher) -> Self {
        Self { watcher: Some(watcher), ..self }
    }

    pub fn helpers_seconds(&self) -> f64 {
        self.helpers_seconds
    }

    /// The rows of the last work list.
    pub fn into_rows(self) -> Vec<Row> {
        self.rows.into_iter().map(|row| row.expect("the list is finished").1).collect()
    }
}

/// Why this many threads could not be started.
pub fn refusal_of_threads(count: usize, cause: &io::Error) -> Refusal {
    let (what, fewer) = match count {
        1 => ("a thread".into(), ""),
        _ => (format!("{count} threads"), "lower `threads`, or "),
    };
    Refusal::new("threads", format!("the system refuses to start {what}: {cause}")).help(format!(
        "{fewer}raise the limit on threads, which is `ulimit -u` or a container's pids.max"
    ))
}

impl Results for Threads<'_> {
    fn get(&self, row: usize) -> Result<Cow<'_, ModeResult>, String> {
        let (_, Row { result, .. }) = self.rows[row].as_ref().expect("only finished rows are read");
        Ok(Cow::Borrowed(result))
    }
}

impl Summands for Threads<'_> {}

impl Executor for Threads<'_> {
    type Error = Failure;

    fn evolve(&mut self, computation: &Computation, list: &WorkList) -> Result<(), Failure> {
        self.rows.resize(list.tasks.len(), None);
        let is_stale =
            |row: usize| self.rows[row].as_ref().is_none_or(|(task, _)| *task != list.tasks[row]);
        let blocks = computation.blocks_of(list, is_stale);
        let cost = |rows: &Vec<usize>| match (self.count, self.watcher) {
            (1, None) => Cost { seconds: 0.0, bytes: 0.0 },
            _ => computation.cost(&list.tasks_in(rows)),
        };
        let costs: Vec<_> = blocks.iter().map(cost).collect();
        self.watcher.map_or(Ok(()), |watcher| watcher.begin(computation, list, &costs))?;
        let seconds: Vec<_> = costs.iter().map(|cost| cost.seconds).collect();
        let order = schedule::most_expensive_first(&seconds);
        let (waiting, finished) = (Mutex::new(order.into_iter()), Mutex::new(&mut self.rows));
        let next = || waiting.lock().expect("no thread has panicked").next();
        let work = |thread: usize| {
            let begun = thread_seconds();
            while let Some(block) = next() {
                let (rows, start) = (&blocks[block], thread_seconds());
                // After a failure, the other threads find nothing more to do.
                let results = computation
                    .evolve(&list.tasks_in(rows), self.stop)
                    .inspect_err(|_| while next().is_some() {})?;
                let origin = Origin::of_block(list.round, rows, thread, thread_seconds() - start);
                self.watcher.inspect(|watcher| watcher.finish(&costs[block]));
                let mut finished = finished.lock().expect("no thread has panicked");
                for (&row, result) in rows.iter().zip(results) {
                    finished[row] = Some((list.tasks[row], Row { result, origin }));
                }
            }
            Ok::<_, Failure>(if thread == 0 { 0.0 } else { thread_seconds() - begun })
        };
        self.helpers_seconds += thread::scope(|scope| {
            let count = self.count.min(blocks.len());
            let start = |n| thread::Builder::new().spawn_scoped(scope, move || work(n));
            // No block is begun until every thread has started.
            let mut held_back = waiting.lock().expect("no thread has panicked");
            let others = (1..count).map(start).collect::<Result<Vec<_>, _>>().map_err(|cause| {
                *held_back = Default::default();
                refusal_of_threads(count, &cause)
            })?;
            drop(held_back);
            let joined =
                |other: thread::ScopedJoinHandle<_>| other.join().expect("no thread has panicked");
            std::iter::once(work(0)).chain(others.into_iter().map(joined)).sum::<Result<f64, _>>()
        })?;
        Ok(())
    }

    fn forget(&mut self) {
        self.rows.clear();
    }

    fn stop(&self) -> &AtomicBool {
        self.stop
    }
}
