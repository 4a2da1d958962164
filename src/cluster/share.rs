//! Sharing a list of items among the ranks, most expensive first.
//!
//! Every rank computes on a second thread, the root too. That leaves the main thread free to store
//! results and, on the root, to answer each report with the next item.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{thread, vec};

use serde::{Deserialize, Serialize};

use super::progress::{ProgressMeter, duration_text};
use super::world::{Cluster, LONGEST_POLL, ROOT, SHORTEST_POLL, poll_interval};
use crate::executor::schedule;

/// The stack of the computing thread: four times what the main thread has on Linux.
const STACK_BYTES: usize = 32 << 20;

/// Why a list was not finished.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Interruption {
    Stopped,
    Failed(String),
}

/// What a rank tells the root about its item, along with any signal that it has caught.
type Report = Result<(), Interruption>;

/// What the root tells a rank.
#[derive(Serialize, Deserialize)]
enum Order {
    Work(usize),
    /// Give up the present item. The rank still reports on it.
    Halt,
    /// There is nothing more to do.
    Leave,
}

impl Cluster {
    /// Has each item `0..costs.len()` done once, by whichever rank is free. Collective.
    ///
    /// `costs` are predicted seconds, and the root begins with the item that is `reserved` for it.
    /// `work` computes an item, and returns soon after its flag is set. `keep` then stores the result
    /// on the same rank, given the CPU seconds that it took. A stop or a failure on any rank halts
    /// them all, and all get the same answer.
    pub fn share<T: Send>(
        &self,
        (costs, reserved): (&[f64], Option<usize>),
        work: impl Fn(usize, &AtomicBool) -> Result<T, Interruption> + Sync,
        mut keep: impl FnMut(usize, T, f64) -> Result<(), String>,
    ) -> Result<(), Interruption> {
        let (work, stop) = (&work, self.stop.flag());
        let outcome = thread::scope(|scope| {
            let (items, inbox) = mpsc::channel();
            let (outbox, results) = mpsc::channel();
            let compute = move || {
                for item in inbox {
                    let start = crate::clock::thread_seconds();
                    let result = panic::catch_unwind(AssertUnwindSafe(|| work(item, stop)))
                        .unwrap_or_else(|_| Err(Interruption::Failed("internal error".into())));
                    let _ = outbox.send((item, result, crate::clock::thread_seconds() - start));
                }
            };
            (thread::Builder::new().name("numerics".into()).stack_size(STACK_BYTES))
                .spawn_scoped(scope, compute)
                .unwrap_or_else(|cause| self.abort(&format!("cannot start a thread: {cause}")));

            let begin = |item| items.send(item).expect("the computing thread outlives its items");
            let collect = |patience| {
                let (item, result, seconds) = results.recv_timeout(patience).ok()?;
                Some(
                    result.and_then(|done| keep(item, done, seconds).map_err(Interruption::Failed)),
                )
            };
            if self.is_root() {
                self.warn_of_items_beyond_the_wall_time(costs);
                self.lead(Ledger::new(costs, reserved, self.size()), begin, collect)
            } else {
                self.follow(begin, collect);
                Ok(())
            }
        });
        self.on_root(|| outcome)
    }

    /// The root's part. `begin` starts an item here, and `collect` waits a while for its report.
    fn lead(
        &self,
        mut ledger: Ledger,
        begin: impl Fn(usize),
        mut collect: impl FnMut(Duration) -> Option<Report>,
    ) -> Report {
        let assign = |ledger: &mut Ledger, rank: usize| match (
            ledger.next_item(rank, self.stop.is_requested()),
            rank,
        ) {
            (Some(item), 0) => begin(item),
            (None, 0) => {}
            (item, _) => self.send(rank, &item.map_or(Order::Leave, Order::Work)),
        };
        (0..self.size()).for_each(|rank| assign(&mut ledger, rank));

        // Each poll takes the core from the root's own item. Alone, it has no messages to wait for.
        let shortest = if self.size() == 1 { LONGEST_POLL } else { 10 * SHORTEST_POLL };
        let (mut last_report, mut halted) = (Instant::now(), false);
        while ledger.busy_ranks().next().is_some() {
            let own =
                || collect(poll_interval(last_report, shortest)).map(|report| (0, (report, 0)));
            if let Some((rank, (report, signal))) = self.receive().or_else(own) {
                if report.is_err() {
                    self.stop.request(signal);
                }
                ledger.enter(rank, report);
                assign(&mut ledger, rank);
                last_report = Instant::now();
            }
            if self.stop.is_requested() && !halted {
                let others = ledger.busy_ranks().filter(|&rank| rank != 0);
                others.for_each(|rank| self.send(rank, &Order::Halt));
                halted = true;
            }
            ledger.show_progress();
        }
        ledger.outcome
    }

    /// The part of every other rank.
    fn follow(&self, begin: impl Fn(usize), mut collect: impl FnMut(Duration) -> Option<Report>) {
        let (mut busy, mut idle_since) = (false, Instant::now());
        loop {
            match self.receive() {
                Some((_, Order::Work(item))) => {
                    begin(item);
                    busy = true;
                }
                Some((_, Order::Halt)) => self.stop.request(0),
                Some((_, Order::Leave)) => return,
                None if !busy => thread::sleep(poll_interval(idle_since, SHORTEST_POLL)),
                None => {
                    if let Some(report) = collect(LONGEST_POLL) {
                        self.send(ROOT as usize, &(report, self.stop.signal()));
                        (busy, idle_since) = (false, Instant::now());
                    }
                }
            }
        }
    }

    fn warn_of_items_beyond_the_wall_time(&self, costs: &[f64]) {
        let longest = costs.iter().copied().fold(0.0, f64::max);
        if self.stop.wall_time().working_time().is_some_and(|time| longest > time.as_secs_f64()) {
            log::warn!(
                "the longest piece of work takes about {}, more than the wall time; it cannot be \
                 resumed halfway, so the job needs a longer wall time to finish",
                duration_text(longest)
            );
        }
    }
}

/// The root's record of who does what.
struct Ledger<'a> {
    waiting: vec::IntoIter<usize>,
    /// For each rank, its item and when it was handed out.
    running: Vec<Option<(usize, Instant)>>,
    progress: ProgressMeter<'a>,
    outcome: Report,
}

impl<'a> Ledger<'a> {
    fn new(costs: &'a [f64], first: Option<usize>, ranks: usize) -> Self {
        let mut order = schedule::most_expensive_first(costs);
        order.sort_by_key(|&item| Some(item) != first);
        Self {
            waiting: order.into_iter(),
            running: vec![None; ranks],
            progress: ProgressMeter::new(costs, first, ranks),
            outcome: Ok(()),
        }
    }

    fn next_item(&mut self, rank: usize, stopping: bool) -> Option<usize> {
        let item = self.waiting.next()?;
        if stopping {
            self.interrupt(Interruption::Stopped);
            return None;
        }
        self.running[rank] = Some((item, Instant::now()));
        Some(item)
    }

    fn enter(&mut self, rank: usize, report: Report) {
        let (item, start) = self.running[rank].take().expect("only a busy rank reports");
        match report {
            Ok(()) => self.progress.finish(item, start.elapsed().as_secs_f64()),
            Err(Interruption::Failed(message)) if self.running.len() > 1 => {
                self.interrupt(Interruption::Failed(format!("rank {rank}: {message}")));
            }
            Err(interruption) => self.interrupt(interruption),
        }
    }

    /// The first failure is the outcome, whatever stops come before or after it.
    fn interrupt(&mut self, interruption: Interruption) {
        if !matches!(self.outcome, Err(Interruption::Failed(_))) {
            self.outcome = Err(interruption);
        }
    }

    fn busy_ranks(&self) -> impl Iterator<Item = usize> {
        (0..self.running.len()).filter(|&rank| self.running[rank].is_some())
    }

    fn show_progress(&mut self) {
        let running = self.running.iter().flatten();
        self.progress.tick(running.map(|(item, start)| (*item, start.elapsed().as_secs_f64())));
    }
}
