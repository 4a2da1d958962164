//! What a work list will take in time, memory and disk, and the limits on those.

use crate::cluster::duration_text;
use crate::cluster::memory::{Need, Pool};
use crate::computation::{Computation, WorkList};
use crate::executor::schedule;
use crate::layout::mode_rows::RowShape;
use crate::layout::run;
use crate::machine::size_text;
use crate::math::simd::InstructionSet;
use crate::refusal::Refusal;
use crate::store::MOST_HELD_BYTES;

use super::text::counted;

/// The most memory that a job may ask of one rank.
const MOST_MEMORY: f64 = 256e9;

/// The largest output.
const MOST_FILE_BYTES: f64 = 200e9;

/// The program, its libraries and its buffers.
const BASE_MEMORY: f64 = 40e6;

/// What the mode sum holds for each multipole and sample, and the time that the root spends on it.
const REDUCTION_BYTES: f64 = 450.0;
const REDUCTION_SECONDS: f64 = 0.5e-6;

/// To make each block safe at once, the root writes the file, reads it back, and writes it again.
const FILE_BYTES_PER_SECOND: f64 = 400e6;

/// The root plans each block's cost and settings.
const PLANNING_SECONDS: f64 = 0.5e-3;

const DAY: f64 = 86_400.0;

/// The unfinished part of a work list, cut into blocks.
#[derive(Clone)]
pub struct CostEstimate {
    /// Positions in the work list.
    pub blocks: Vec<Vec<usize>>,
    /// The predicted CPU time of each block.
    pub seconds: Vec<f64>,
    /// Of the regularization parameters, which the root computes before it takes a block.
    pub singular_seconds: Option<f64>,
    /// Of each part of the mode sum that the ranks share.
    pub summing_seconds: Vec<f64>,
    /// And of what the root does alone, but for the rows of the file: the plan and the rest of the sum.
    pub serial_seconds: f64,
    pub rank_memory: f64,
    /// The root also does the mode sum.
    pub root_memory: f64,
    pub file_bytes: f64,
}

impl CostEstimate {
    pub fn new(
        computation: &Computation,
        list: &WorkList,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Self {
        let blocks = computation.blocks_of(list, is_wanted);
        let costs: Vec<_> =
            blocks.iter().map(|rows| computation.cost(&list.tasks_in(rows))).collect();
        let samples = computation.columns().times.len();
        let row = RowShape::of(computation).bytes();
        // A block's results exist twice while they are written.
        let file_bytes = run::file_bytes(computation, list);
        let working = (blocks.iter().zip(&costs))
            .map(|(rows, cost)| cost.bytes + 2.0 * row * rows.len() as f64)
            .fold(0.0, f64::max);
        let (rows, degrees) = (row * list.tasks.len() as f64, computation.degree_seconds(list));
        let is_on_disk = !RowShape::of(computation).fit_in(MOST_HELD_BYTES, list.tasks.len());
        let multipoles = f64::from(list.l_max + 2) * samples as f64;
        let summing = rows.min(MOST_HELD_BYTES + 4.0 * row) + REDUCTION_BYTES * multipoles;
        let here = |seconds: f64| seconds / InstructionSet::best().speedup();
        Self {
            seconds: costs.iter().map(|cost| here(cost.seconds)).collect(),
            singular_seconds: computation.preparation_seconds().map(here),
            summing_seconds: if is_on_disk { degrees } else { vec![degrees.iter().sum()] },
            serial_seconds: PLANNING_SECONDS * blocks.len() as f64 + REDUCTION_SECONDS * multipoles,
            blocks,
            rank_memory: BASE_MEMORY + working,
            root_memory: BASE_MEMORY + working.max(summing),
            file_bytes,
        }
    }

    pub fn of_whole_job(computation: &Computation, first: &WorkList) -> Self {
        Self::new(computation, first, |_| true).with_later_rounds(computation)
    }

    /// A first round, with its times stretched to allow for the later ones.
    pub fn with_later_rounds(mut self, computation: &Computation) -> Self {
        let factor = computation.work_over_first_round() * computation.repetitions();
        self.seconds.iter_mut().for_each(|seconds| *seconds *= factor);
        self
    }

    pub fn cpu_seconds(&self) -> f64 {
        self.elapsed(1)
    }

    pub fn elapsed(&self, ranks: usize) -> f64 {
        let summing = schedule::elapsed(&self.summing_seconds, ranks);
        let writing = self.file_bytes / FILE_BYTES_PER_SECOND;
        let singular = self.singular_seconds.unwrap_or(0.0);
        let evolving = schedule::replayed(&self.seconds, &self.seconds, ranks, singular);
        evolving + summing + self.serial_seconds + writing
    }

    pub fn memory(&self) -> Need {
        Need { root: self.root_memory, other: self.rank_memory }
    }

    /// Refuses a job beyond the limits, or beyond the `pools` of memory that it runs in.
    pub fn check(&self, pools: Option<&[Pool]>) -> Result<(), Refusal> {
        let beyond = |what, needed, most| {
            let (needed_text, limit) = (size_text(needed), size_text(most));
            (needed > most).then(|| format!("{needed_text} of {what}, and the limit is {limit}"))
        };
        let help = "take fewer samples, a lower l_max, a looser tolerance or a coarser grid";
        let (excess, help) = match beyond("disk", self.file_bytes, MOST_FILE_BYTES)
            .or_else(|| beyond("memory", self.root_memory, MOST_MEMORY))
        {
            Some(excess) => (excess, help.into()),
            None => match self.memory().shortage(pools.unwrap_or_default()) {
                Some((excess, cure)) => (excess, format!("{cure}, or {help}")),
                None => return Ok(()),
            },
        };
        Err(Refusal::new("samples", format!("the job needs {excess}")).help(help))
    }

    /// The memory to ask for, on the ranks that were `asked` for or else on as many as help.
    pub fn describe_request(&self, asked: Option<usize>) -> String {
        self.memory().advice(asked.unwrap_or_else(|| schedule::useful_ranks(&self.seconds)))
    }

    /// The elapsed time on as many ranks as help, and on as many as were `asked` for.
    pub fn describe_ranks(&self, asked: Option<usize>) -> String {
        let on = |ranks: usize| {
            let elapsed = self.elapsed(ranks);
            let efficiency = 100.0 * self.cpu_seconds() / (elapsed * ranks as f64);
            format!(
                "\nabout {} on {ranks}, at {efficiency:.0} % efficiency",
                duration_text(elapsed)
            )
        };
        let useful = schedule::useful_ranks(&self.seconds);
        let other = asked.filter(|&asked| asked != useful).map(on).unwrap_or_default();
        format!("no gain beyond {useful}{}{other}", on(useful))
    }

    /// Says so if the job takes days of CPU time.
    pub fn warn_if_long(&self, ranks: usize) {
        if self.cpu_seconds() > DAY {
            log::warn!(
                "this is a long job: about {} of CPU time, which is {} on {}",
                duration_text(self.cpu_seconds()),
                duration_text(self.elapsed(ranks)),
                counted(ranks, "rank")
            );
        }
    }
}
