//! What `run` makes of an output that already exists.

use std::path::Path;

use super::arguments::{InputArguments, OutputArguments};
use super::failure::Failure;
use super::text::quoted;
use crate::computation::Computation;
use crate::input::{Change, Input, compare, to_yaml};
use crate::layout::run::Header;
use crate::store::{Output, RunFile, StoreError};

const OVERWRITE_HELP: &str = "help: choose another output with -o, or replace it with --overwrite";

/// The failure for an existing output that cannot be read as what it should be.
pub fn unsuitable(error: StoreError) -> Failure {
    match error {
        StoreError::Unsuitable(why) => Failure::refused(format!("{why}\n{OVERWRITE_HELP}")),
        other => other.into(),
    }
}

/// The failure for an existing output whose input differs in these keys.
pub fn another_input(path: &Path, keys: &[String], hint: &str) -> Failure {
    let name = path.display();
    if let Some(change) = keys.iter().find(|key| key.starts_with("field:")) {
        return Failure::refused(format!(
            "{name} holds another field, whose modes are of no use to this one:\n  {change}\n\
             {OVERWRITE_HELP}"
        ));
    }
    let keys = keys.join("\n  ");
    Failure::refused(format!(
        "{name} was made from another input:\n  {keys}{hint}\n{OVERWRITE_HELP}"
    ))
}

/// The stored run, ready to go on for this computation, or `None` if there is nothing to do.
/// Self-consistent motion goes on with the pass that was stored.
pub fn resume(computation: &mut Computation, path: &Path) -> Result<Option<RunFile>, Failure> {
    let name = path.display();
    let (mut run, is_complete) = RunFile::read(path).map_err(unsuitable)?;
    let job = &computation.input().clone();
    let change_from =
        |input: &str| Ok::<_, Failure>(compare(&Input::stored(input, path, &[])?.job()?, job));
    let (of_modes, of_results) =
        (change_from(&run.header.modes_input)?, change_from(&run.header.input)?);

    if of_modes == Change::Same || of_results == Change::Same {
        if !is_complete {
            if let Some(progress) = run.progress.take() {
                log::info!("{name} is at pass {}", progress.passes + 1);
                *computation =
                    Computation::resumed(job.clone(), Some(progress)).map_err(Failure::failed)?;
            }
            run.check_belongs_to(computation, path).map_err(unsuitable)?;
            let (all, missing) = (run.rows.len(), run.missing());
            log::info!("resuming {name}: {} of {all} modes are finished", all - missing);
            run.header.input = to_yaml(job);
            return Ok(Some(run));
        }
        log::info!("{name} is already complete");
        if of_results != Change::Same {
            log::warn!(
                "its results are those of a later `scalarforce reduce`, with another fit or l_max \
                 than this input's; its `input` attribute has them"
            );
        }
        return Ok(None);
    }

    if let (Change::Differs(_), Change::Differs(keys)) = (&of_modes, &of_results) {
        let only_fit = keys.iter().all(|key| key.starts_with("fit."));
        let hint = if only_fit { "\nhelp: `scalarforce reduce` changes the fit" } else { "" };
        return Err(another_input(path, keys, hint));
    }
    if let Some(l_max) = job.l_max.filter(|&l_max| l_max < run.list.l_max) {
        return Err(Failure::refused(format!(
            "{name} has modes for a higher l_max:\n  l_max: {} -> {l_max}\n\
             help: `scalarforce reduce {} --set l_max={l_max}` sums fewer, and keeps them all\n\
             {OVERWRITE_HELP}",
            run.list.l_max,
            quoted(&name.to_string())
        )));
    }
    run.check_belongs_to(computation, path).map_err(unsuitable)?;
    run.adopt(computation.extended(&run.list));
    run.header = Header::of(computation);
    let (all, missing) = (run.rows.len(), run.missing());
    log::info!("extending {name}: {} of {all} modes are still good", all - missing);
    Ok(Some(run))
}

/// Claims the output, unless it is the input.
pub fn claim_output(output: &OutputArguments, input: &InputArguments) -> Result<Output, Failure> {
    let path = output.path(&input.path);
    check_is_not(&path, &input.path, "input")?;
    Ok(Output::claim(&path)?)
}

/// Refuses an `output` that is the file `read`, under the same or another name.
pub fn check_is_not(output: &Path, read: &Path, role: &str) -> Result<(), Failure> {
    if matches!((output.canonicalize(), read.canonicalize()), (Ok(a), Ok(b)) if a == b) {
        let help = "help: name the output with -o";
        return Err(Failure::refused(format!("{} is the {role}\n{help}", output.display())));
    }
    Ok(())
}
