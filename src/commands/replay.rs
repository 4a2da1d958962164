//! `scalarforce plan` on a finished output: its measured times, put through the scheduler again.

use std::collections::BTreeMap;
use std::path::Path;

use super::failure::Failure;
use super::text::{counted, entry, print};
use crate::cluster::duration_text;
use crate::computation::{Computation, Task};
use crate::executor::schedule;
use crate::input::Input;
use crate::store::RunFile;

const RANKS: [usize; 6] = [2, 4, 16, 64, 256, 1024];

/// The CPU time of each block of one round.
#[derive(Default)]
struct Round {
    predicted: Vec<f64>,
    measured: Vec<f64>,
}

fn rounds(run: &RunFile, computation: &Computation) -> Vec<Round> {
    let mut blocks: BTreeMap<[i32; 2], (Vec<Task>, f64)> = BTreeMap::new();
    for (&task, row) in run.list.tasks.iter().zip(run.rows.iter().flatten()) {
        let (tasks, seconds) = blocks.entry([row.origin.round, row.origin.block]).or_default();
        tasks.push(task);
        *seconds += row.origin.seconds;
    }
    let mut rounds: BTreeMap<i32, Round> = BTreeMap::new();
    for ([round, _], (tasks, seconds)) in blocks {
        let round = rounds.entry(round).or_default();
        round.predicted.push(computation.cost(&tasks).seconds);
        round.measured.push(seconds);
    }
    rounds.into_values().collect()
}

pub fn replay(path: &Path, asked: Option<usize>) -> Result<(), Failure> {
    let (mut run, is_complete) = RunFile::read(path)?;
    if !is_complete {
        let name = path.display();
        return Err(Failure::refused(format!(
            "{name} is not finished\nhelp: plan its input instead"
        )));
    }
    let source = Input::stored(&run.header.input, path, &[])?;
    let computation = Computation::resumed(source.job()?, run.progress.take())
        .map_err(|refusal| source.explain(refusal))?;
    let rounds = rounds(&run, &computation);
    let times = || rounds.iter().flat_map(|round| round.measured.iter().copied());
    let kept: f64 = times().sum();
    // Of replaced blocks and of other shared work only the total is left. It is taken to be like the rest.
    let (serial, singular) = (run.seconds.serial, run.seconds.singular);
    let replaced = (run.seconds.other - serial - singular).max(0.0);
    let stretch = 1.0 + replaced / kept.max(f64::MIN_POSITIVE);
    let elapsed = |ranks: usize| {
        let of = |(index, round): (usize, &Round)| {
            let times: Vec<_> = round.measured.iter().map(|seconds| stretch * seconds).collect();
            let busy = if index == 0 { singular } else { 0.0 };
            schedule::replayed(&round.predicted, &times, ranks, busy)
        };
        serial + rounds.iter().enumerate().map(of).sum::<f64>()
    };
    let on = |ranks: usize| {
        let (time, gain) = (duration_text(elapsed(ranks)), elapsed(1) / elapsed(ranks));
        format!(
            "{time} on {ranks}: {gain:.1} times as fast, at {:.0} % efficiency",
            100.0 * gain / ranks as f64
        )
    };
    let longest = times().fold(0.0, f64::max);
    let blocks = counted(times().count(), "block");
    let lines: Vec<_> =
        asked.map_or(RANKS.to_vec(), |ranks| vec![ranks]).into_iter().map(on).collect();
    let entries = [
        entry(
            "modes",
            &format!(
                "{blocks} in {}; the longest took {}",
                counted(rounds.len(), "round"),
                duration_text(longest)
            ),
        ),
        entry(
            "CPU time",
            &format!(
                "{}, of which {} on rank 0 alone",
                duration_text(elapsed(1)),
                duration_text(serial)
            ),
        ),
        entry("ranks", &lines.join("\n")),
    ];
    print(&entries.concat())
}
