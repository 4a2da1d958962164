//! What `scalarforce run` does, on threads and in memory.

use pyo3::prelude::*;

use super::arrays::{Contents, contents};
use super::errors::{bad_input, failed, parse};
use super::watch::{Watch, watched};
use crate::clock::thread_seconds;
use crate::computation::{Computation, Failure, WorkList};
use crate::executor::{Threads, Watcher};
use crate::job::Job;
use crate::layout::Tree;
use crate::layout::run::{Header, Run, Stage, file_bytes, rows_of};
use crate::refusal::Refusal;
use crate::solver::Cost;

/// How often the output is in memory at once, on its way from Python's arrays to h5py.
const COPIES: f64 = 3.0;

/// The output of the input `keywords`, if it can be made in `memory` bytes.
#[pyfunction]
pub fn run<'py>(
    keywords: &str,
    threads: usize,
    memory: f64,
    report: &Bound<'py, PyAny>,
) -> PyResult<Contents<'py>> {
    let tree = watched(report, |watch| {
        let job = parse(keywords)?.job().map_err(bad_input)?;
        solve(job, &Machine { threads, memory, watch }).map_err(failed)
    })?;
    contents(report.py(), tree)
}

struct Machine<'a> {
    threads: usize,
    memory: f64,
    watch: &'a Watch,
}

fn solve(job: Job, machine: &Machine) -> Result<Tree, Failure> {
    let first = Computation::new(job)?;
    let mut threads = Threads::new(machine.threads, &machine.watch.stop).watched_by(machine);
    let (last, solution) = threads.solve_passes(first)?;
    let computation = &last;
    let (list, seconds) = (&solution.list, threads.helpers_seconds() + thread_seconds());
    let rows = threads.into_rows();
    let other_seconds = seconds - rows.iter().map(|row| row.origin.seconds).sum::<f64>();
    let serial_seconds = other_seconds;
    let header = &Header::of(computation);
    let extra_rungs = &|row: usize| rows[row].result.field.extra_rungs;
    let run = Run {
        computation,
        header,
        list,
        settings: &|_, _| None,
        extra_rungs,
        other_seconds,
        serial_seconds,
        singular_seconds: 0.0,
    };
    let mut tree = run.tree(Stage::Complete(solution.reduction.as_ref()));
    let records = rows.into_iter().zip(&list.tasks).map(|(row, task)| row.record(task.mode));
    rows_of(computation).put(&mut tree, records);
    Ok(tree)
}

impl Watcher for Machine<'_> {
    fn begin(
        &self,
        computation: &Computation,
        list: &WorkList,
        costs: &[Cost],
    ) -> Result<(), Refusal> {
        let output = file_bytes(computation, list);
        let largest = costs.iter().map(|cost| cost.bytes).fold(0.0, f64::max);
        let working = largest * self.threads.min(costs.len()) as f64;
        let needed = (COPIES * output).max(output + working);
        if needed > self.memory {
            let [needed, available] = [needed, self.memory].map(|bytes| bytes / 1e9);
            let message =
                format!("the job needs {needed:.1} GB of memory, and there are {available:.1} GB");
            return Err(Refusal::new("samples", message)
                .help("take fewer samples, a lower l_max, a looser tolerance or a coarser grid"));
        }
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
