//! `scalarforce plan` on a finished output: its measured times, put through the scheduler again.

use std::collections::BTreeMap;
use std::path::Path;

use super::failure::Failure;
use super::text::{counted, entry, print};
use crate::cluster::duration_text;
use crate::executor::schedule;
use crate::store::RunFile;

const RANKS: [usize; 6] = [2, 4, 16, 64, 256, 1024];

pub fn replay(path: &Path, asked: Option<usize>) -> Result<(), Failure> {
    let (run, is_complete) = RunFile::read(path)?;
    if !is_complete {
        let name = path.display();
        return Err(Failure::refused(format!(
            "{name} is not finished\nhelp: plan its input instead"
        )));
    }
    let mut rounds: BTreeMap<i32, BTreeMap<i32, f64>> = BTreeMap::new();
    for origin in run.rows.iter().flatten().map(|row| row.origin) {
        *rounds.entry(origin.round).or_default().entry(origin.block).or_default() += origin.seconds;
    }
    let rounds: Vec<Vec<f64>> =
        rounds.values().map(|blocks| blocks.values().copied().collect()).collect();
    let kept: f64 = rounds.iter().flatten().sum();
    // Of replaced blocks and of other shared work only the total is left. It is taken to be like the rest.
    let (serial, replaced) =
        (run.serial_seconds, (run.other_seconds - run.serial_seconds).max(0.0));
    let stretch = 1.0 + replaced / kept.max(f64::MIN_POSITIVE);
    let elapsed = |ranks: usize| {
        serial + stretch * rounds.iter().map(|blocks| schedule::elapsed(blocks, ranks)).sum::<f64>()
    };
    let on = |ranks: usize| {
        let (time, gain) = (duration_text(elapsed(ranks)), elapsed(1) / elapsed(ranks));
        format!(
            "{time} on {ranks}: {gain:.1} times as fast, at {:.0} % efficiency",
            100.0 * gain / ranks as f64
        )
    };
    let longest = rounds.iter().flatten().copied().fold(0.0, f64::max);
    let blocks = counted(rounds.iter().map(Vec::len).sum(), "block");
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
