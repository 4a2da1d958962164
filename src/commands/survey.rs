//! `scalarforce survey`. As in `run`, the root owns the output and every rank writes its own rows;
//! here a row is a whole orbit.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::arguments::RunArguments;
use super::failure::Failure;
use super::run::{on_all_ranks, stopped};
use super::text::counted;
use super::{resume, survey_plan, table_summary};
use crate::cluster::{Cluster, Interruption, duration_text, memory};
use crate::executor::schedule;
use crate::input::{Change, Input, compare, to_yaml};
use crate::inspiral::{Entry, Site, Survey, Table};
use crate::layout::orbit_rows;
use crate::store::{Output, SharedFile, TableFile};

/// The orbits that are left to do. The file is ready for their rows.
#[derive(Serialize, Deserialize)]
struct Work {
    survey: Survey,
    path: PathBuf,
    rows: Vec<usize>,
    /// Those of the file, which another machine may have rounded otherwise.
    sites: Vec<Site>,
    /// The predicted CPU time of each.
    seconds: Vec<f64>,
}

pub fn survey(arguments: &RunArguments) -> ExitCode {
    on_all_ranks(arguments.wall_time, |cluster| {
        // Present on the root alone.
        let mut output = None;
        let work = cluster.on_root(|| begin(arguments, cluster.size(), &mut output))?;
        let outcome = if work.rows.is_empty() { Ok(()) } else { solve(cluster, &work)? };
        cluster.on_root(|| {
            let output = output.expect("the root has claimed the output");
            let file = TableFile::read(output.path()).map_err(Failure::failed)?;
            match outcome {
                Ok(()) => finish(&output, file),
                Err(Interruption::Failed(message)) => Err(Failure::failed(message)),
                Err(Interruption::Stopped) => Err(stopped(cluster, &kept(&output, &file))),
            }
        })
    })
}

/// Checks the input, and only then claims the output and brings it to where the ranks can go on.
fn begin(
    arguments: &RunArguments,
    ranks: usize,
    claimed: &mut Option<Output>,
) -> Result<Work, Failure> {
    let source = arguments.input.read()?;
    let survey = source.survey()?;
    let table = survey.empty_table();
    let mut estimate = survey_plan::estimate(&survey, &table)
        .and_then(|estimate| estimate.check(memory::pools()).map(|()| estimate))
        .map_err(|refusal| source.explain(refusal))?;

    let output = claimed.insert(resume::claim_output(&arguments.output, &arguments.input)?);
    let file = match arguments.output.overwrite || !output.path().exists() {
        true => TableFile::new(to_yaml(&survey), table),
        false => go_on_with(&survey, output)?,
    };
    let rows = file.table.unfinished();
    estimate.seconds = rows.iter().map(|&row| estimate.seconds[row]).collect();
    if !file.is_complete {
        file.write(output)?;
    }
    if !rows.is_empty() {
        log::info!(
            "solving {} on {}: about {}, and more if they have to be refined",
            counted(rows.len(), "orbit"),
            counted(ranks, "rank"),
            duration_text(schedule::elapsed(&estimate.seconds, ranks))
        );
        estimate.warn_if_long(ranks);
    }
    Ok(Work {
        survey,
        path: output.path().into(),
        rows,
        sites: file.table.sites,
        seconds: estimate.seconds,
    })
}

/// The stored table, less the orbits that this survey must do again.
fn go_on_with(survey: &Survey, output: &Output) -> Result<TableFile, Failure> {
    let path = output.path();
    let mut file = TableFile::read(path).map_err(resume::unsuitable)?;
    let stored = Input::stored(&file.input, path, &[])?.survey()?;
    match compare(&stored, survey) {
        Change::Differs(keys) => return Err(resume::another_input(path, &keys, "")),
        Change::Same if file.is_complete => log::info!("{} is already complete", path.display()),
        Change::Same => log::info!("resuming: {}", kept(output, &file)),
        Change::Extends => {
            for entry in &mut file.table.entries {
                if entry.orbit().is_some_and(|orbit| !survey.is_content_with(&stored, orbit)) {
                    *entry = Entry::Missing;
                }
            }
            // A list may have grown at its end.
            let empty = survey.empty_table();
            file.table.entries.resize(empty.entries.len(), Entry::Missing);
            file.table.orbits = empty.orbits;
            (file.input, file.is_complete) = (to_yaml(survey), false);
            file.table.tolerance = survey.template.tolerance;
            log::info!("extending: {} that are still good", kept(output, &file));
        }
    }
    Ok(file)
}

/// Shares the orbits among the ranks. One that fails is recorded, and the others go on.
fn solve(cluster: &Cluster, work: &Work) -> Result<Result<(), Interruption>, Failure> {
    let table = &Table { sites: work.sites.clone(), ..work.survey.empty_table() };
    let solve = |item: usize, stop: &AtomicBool| {
        let attempt = AssertUnwindSafe(|| work.survey.solve(table, work.rows[item], stop));
        match panic::catch_unwind(attempt).map(|result| result.map_err(Interruption::from)) {
            Ok(Ok(orbit)) => Ok(Ok(orbit)),
            Ok(Err(Interruption::Failed(why))) => Ok(Err(why)),
            Ok(Err(stopped)) => Err(stopped),
            Err(_) => Ok(Err("internal error".into())),
        }
    };
    let layout = orbit_rows::layout(table);
    Ok(SharedFile::with(cluster, &work.path, layout, |file| {
        cluster.share((&work.seconds, None), solve, |item, result, seconds| {
            let done = |orbit: Option<_>| {
                orbit.map_or(Entry::Captured, |orbit| Entry::Done(orbit, seconds))
            };
            file.write_orbit(
                work.rows[item],
                table.key(work.rows[item]),
                &result.map_or_else(Entry::Failed, done),
            )
        })
    })?)
}

fn finish(output: &Output, mut file: TableFile) -> Result<(), Failure> {
    let (name, unfinished) = (output.path().display(), file.table.unfinished().len());
    if file.table.entries.contains(&Entry::Missing) {
        return Err(Failure::failed(format!(
            "some orbits that the ranks wrote did not reach {name}\n\
             help: run it again; the output must be on a file system that every node shares"
        )));
    } else if unfinished == 0 && !file.is_complete {
        file.write(output)?;
        file.is_complete = true;
    }
    table_summary::print_summary(&file, output.path())?;
    match unfinished {
        0 => Ok(()),
        failed => Err(Failure::failed(format!(
            "{} failed{}; {}\n\
             help: the same command tries them again, and `scalarforce run` examines one alone",
            counted(failed, "orbit"),
            if file.table.grid.is_some() { ", so there is no model yet" } else { "" },
            kept(output, &file)
        ))),
    }
}

fn kept(output: &Output, TableFile { table, .. }: &TableFile) -> String {
    let (finished, all) = (table.entries.len() - table.unfinished().len(), table.entries.len());
    format!("{} has {finished} of {all} orbits", output.path().display())
}
