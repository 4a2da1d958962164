//! What `scalarforce run` does, on threads and in memory.

use std::sync::Mutex;

use pyo3::prelude::*;

use super::errors::{bad_input, failed};
use super::memory::{COPIES, default_threads};
use super::watch::{Watch, watched};
use crate::clock::thread_seconds;
use crate::computation::{Computation, Failure, WorkList};
use crate::executor::{Threads, Watcher};
use crate::job::Job;
use crate::layout::mode_rows::RowShape;
use crate::layout::run::{Header, Run, Stage, file_bytes};
use crate::refusal::Refusal;
use crate::solver::Cost;
use crate::tree::Tree;
use crate::world_line::Sampling;

/// What a computation holds for each sample, beside its modes.
const SAMPLE_BYTES: f64 = 400.0;

const CURE: &str = "take fewer samples, a lower l_max, a looser tolerance or a coarser grid";

/// What `receive` makes of the output of the input `keywords`.
#[pyfunction]
pub fn run<'py>(
    keywords: &str,
    threads: Option<usize>,
    report: &Bound<'py, PyAny>,
    receive: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    watched(keywords, report, receive, |input, watch| {
        let job = input.job().map_err(bad_input)?;
        drop(input);
        let threads = threads.unwrap_or_else(default_threads);
        solve(job, &Machine { threads, watch, taken: Mutex::default() }).map_err(failed)
    })
}

struct Machine<'a> {
    threads: usize,
    watch: &'a Watch,
    taken: Mutex<Taken>,
}

/// What the earlier rounds have taken, and the next can use again.
#[derive(Default)]
struct Taken {
    output: f64,
    helpers: usize,
}

fn sample_bytes(job: &Job) -> f64 {
    let count = match &job.samples {
        Sampling::Chosen => 0.0,
        Sampling::Count(count) => *count as f64,
        Sampling::Chi(list) | Sampling::Radii(list) | Sampling::Times(list) => list.len() as f64,
        Sampling::RetardedTimes(list) => list.len() as f64,
        Sampling::TimeRange { from, to, step } => ((to - from) / step).abs(),
        Sampling::RetardedRange { from, to, step } => {
            from.zip(*to).map_or(0.0, |(from, to)| ((to - from) / step).abs())
        }
    };
    SAMPLE_BYTES * count
}

fn solve(job: Job, machine: &Machine) -> Result<Tree, Failure> {
    machine.watch.memory.renew(sample_bytes(&job), 0, CURE)?;
    let first = Computation::new(job)?;
    let mut threads = Threads::new(machine.threads, &machine.watch.stop).watched_by(machine);
    let (last, solution) = threads.solve_passes(first)?;
    let computation = &last;
    let (list, seconds) = (&solution.list, threads.helpers_seconds() + thread_seconds());
    let rows = threads.into_rows();
    let other_seconds = seconds - rows.iter().map(|row| row.origin.seconds).sum::<f64>();
    let serial_seconds = other_seconds;
    let header = &Header::of(computation);
    let extra_levels = &|row: usize| rows[row].result.field.extra_levels;
    let run = Run {
        computation,
        header,
        list,
        settings: &|_, _| None,
        extra_levels,
        other_seconds,
        serial_seconds,
        singular_seconds: 0.0,
    };
    let mut tree = run.tree(Stage::Complete(solution.reduction.as_ref()));
    let shape = RowShape::of(computation);
    let records =
        rows.into_iter().zip(&list.tasks).map(|(row, task)| shape.record(task.mode, &row));
    shape.layout().put(&mut tree, records);
    Ok(tree)
}

impl Machine<'_> {
    /// Reserves the memory for a round, and for the output in case the round is the last.
    fn reserve(
        &self,
        computation: &Computation,
        list: &WorkList,
        costs: &[Cost],
    ) -> Result<(), Refusal> {
        let (output, threads) = (file_bytes(computation, list), self.threads.min(costs.len()));
        let working = costs.iter().map(|cost| cost.bytes).fold(0.0, f64::max) * threads as f64;
        let mut taken = self.taken.lock().expect("no thread has panicked");
        let held = if list.round == 0 { 0.0 } else { taken.output.min(output) };
        let bytes = COPIES * output - held + working + sample_bytes(computation.input());
        let helpers = threads.saturating_sub(1).max(taken.helpers);
        self.watch.memory.renew(bytes, helpers - taken.helpers, CURE)?;
        *taken = Taken { output, helpers };
        Ok(())
    }
}

impl Watcher for Machine<'_> {
    fn begin(
        &self,
        computation: &Computation,
        list: &WorkList,
        costs: &[Cost],
    ) -> Result<(), Refusal> {
        self.reserve(computation, list, costs)?;
        let stage = match (&computation.job().modes, list.round) {
            (Some(_), _) => "the modes".into(),
            (None, 0) => format!("modes for l_max = {}", list.l_max),
            (None, round) => format!("modes for l_max = {} (refinement {round})", list.l_max),
        };
        let pass = computation.relaxation().map(|relaxation| relaxation.progress().passes + 1);
        let stage = pass.map_or(String::new(), |pass| format!("pass {pass}: ")) + &stage;
        self.watch.begin(stage, costs.iter().map(|cost| cost.seconds).sum());
        Ok(())
    }

    fn finish(&self, cost: &Cost) {
        self.watch.advance(|done| done + cost.seconds);
    }
}
