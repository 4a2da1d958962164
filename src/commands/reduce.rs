//! `scalarforce reduce`.

use std::sync::atomic::AtomicBool;

use super::arguments::ReduceArguments;
use super::failure::Failure;
use super::show::print_summary;
use crate::computation::{Computation, WorkList};
use crate::input::{Change, Input, compare, to_yaml};
use crate::job::Job;
use crate::layout::run::Stage;
use crate::refusal::Refusal;
use crate::store::{Output, Overview, RunFile};

pub fn reduce(arguments: &ReduceArguments) -> Result<(), Failure> {
    let (path, name) = (&arguments.path, arguments.path.display());
    // Say what is wrong with the file before trying to write beside it.
    if Overview::read(path)?.readout.l_max.is_none() {
        return Err(Failure::refused(format!(
            "{name} has no mode sum: its input lists single modes"
        )));
    }
    let output = Output::claim(path)?;
    output.check_permission()?;
    let (mut run, is_complete) = RunFile::read(path)?;
    let stored = Input::stored(&run.header.input, path, &[])?.job()?;
    let source = Input::stored(&run.header.input, path, &arguments.overrides)?;
    check_changes(&stored, &source.job()?, &run.list).map_err(|refusal| source.explain(refusal))?;

    let unfinished = || {
        Failure::refused(format!(
            "{name} is not finished\nhelp: repeat its `scalarforce run` first"
        ))
    };
    if run.missing() > 0 {
        return Err(unfinished());
    }
    let computation = Computation::resumed(source.job()?, run.progress.take())
        .map_err(|refusal| source.explain(refusal))?;
    if !computation.is_last_pass() {
        return Err(unfinished());
    }
    run.check_belongs_to(&computation, path)?;
    let sum = computation
        .sum(&run.list, &run, &AtomicBool::new(false))
        .map_err(|why| Failure::of(why, &source))?;
    if !is_complete && sum.next_round.is_some() {
        return Err(unfinished());
    }
    run.header.input = to_yaml(computation.job());
    run.write(&output, &computation, Stage::Complete(sum.reduction.as_ref()))?;
    print_summary(path)
}

/// Refuses a change that would need other modes than those stored.
fn check_changes(stored: &Job, new: &Job, list: &WorkList) -> Result<(), Refusal> {
    let allowed = Job { fit: new.fit.clone(), l_max: new.l_max, ..stored.clone() };
    let changed = match compare(&allowed, new) {
        Change::Same => Vec::new(),
        Change::Extends => vec!["tolerance".into()],
        Change::Differs(keys) => keys,
    };
    if let Some(key) = changed.first().and_then(|change| change.split(':').next()) {
        return Err(Refusal::new(key, format!("reduce cannot change {key}"))
            .help("it takes l_max and the keys of fit; for any other, use `scalarforce run`"));
    }
    match new.l_max.filter(|&l_max| l_max > list.l_max) {
        None => Ok(()),
        Some(l_max) => {
            let message =
                format!("l_max = {l_max}, but the stored modes reach only {}", list.l_max);
            Err(Refusal::new("l_max", message)
                .help(format!("`scalarforce run` with --set l_max={l_max} adds the rest")))
        }
    }
}
