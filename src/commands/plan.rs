//! `scalarforce plan`: what a job will take, without running it.

use super::arguments::PlanArguments;
use super::estimate::CostEstimate;
use super::failure::Failure;
use super::text::{counted, entry, print};
use super::{inspiral, replay, survey_plan};
use crate::cluster::duration_text;
use crate::computation::Computation;
use crate::machine::size_text;
use crate::store::hdf;

pub fn plan(arguments: &PlanArguments) -> Result<(), Failure> {
    if hdf::is_hdf5(&arguments.input.path) {
        return replay::replay(&arguments.input.path, arguments.ranks.map(usize::from));
    }
    let source = arguments.input.read()?;
    match source.command() {
        "inspiral" => return inspiral::plan(&source, &arguments.table),
        _ if arguments.table.table.is_some() => {
            return Err(Failure::refused("--table is only for an input of `inspiral`"));
        }
        "survey" => return survey_plan::plan(&source, arguments),
        _ => {}
    }
    let first = Computation::new(source.job()?).map_err(|refusal| source.explain(refusal))?;
    let forecast = first.forecast().map_err(|refusal| source.explain(refusal))?;
    let computation = forecast.as_ref().unwrap_or(&first);
    let (job, list) = (computation.job(), computation.first_work_list());
    computation.check_world_line(&list).map_err(|refusal| source.explain(refusal))?;
    let estimate = CostEstimate::of_whole_job(computation, &list);
    estimate.check(None).map_err(|refusal| source.explain(refusal))?;

    let tolerance =
        job.tolerance.map_or("no tolerance".into(), |value| format!("tolerance {value:e}"));
    let mut modes = format!("{} in {}", list.tasks.len(), counted(estimate.blocks.len(), "block"));
    if job.modes.is_some() {
        modes += ", with no mode sum";
    } else {
        modes += &format!(", for l_max = {}", list.l_max);
    }
    let mut cpu_time = format!("about {}", duration_text(estimate.cpu_seconds()));
    if let Some(reason) = first.unforeseeable() {
        cpu_time += &format!(
            ", or far more: the plan cannot tell how much\nrefining it will take, because {reason}"
        );
    } else if forecast.is_some() {
        cpu_time += " for all passes, if the orbit stays much as it starts";
    } else if computation.work_over_first_round() > 1.3 {
        cpu_time += ", with the refinements that such an orbit usually needs";
    }
    let memory = format!(
        "{} on rank 0, {} on each other rank",
        size_text(estimate.root_memory),
        size_text(estimate.rank_memory)
    );
    let file = format!("{}, and twice that while it is rewritten", size_text(estimate.file_bytes));

    let asked = arguments.ranks.map(usize::from);
    let entries = [
        entry("field", job.field.name()),
        entry("orbit", &first.world_line().outline().description),
        entry("samples", &describe_samples(&first)),
        entry("solver", &format!("{}, {tolerance}", job.method.name())),
        entry("modes", &modes),
        entry("CPU time", &cpu_time),
        entry("memory", &memory),
        entry("", &estimate.describe_request(asked)),
        entry("file size", &file),
        entry("ranks", &estimate.describe_ranks(asked)),
    ];
    print(&entries.concat())?;
    estimate.warn_if_long(asked.unwrap_or(1));
    Ok(())
}

fn describe_samples(computation: &Computation) -> String {
    let samples = &computation.input().samples;
    let (name, given) = match samples.retarded_times(None) {
        Ok(Some(retarded)) => ("u", Some(retarded)),
        _ => ("t", samples.times().ok().flatten()),
    };
    let all = given.as_ref().unwrap_or(&computation.columns().times);
    let times = || all.iter().copied();
    let (first, last) = (times().fold(f64::NAN, f64::min), times().fold(f64::NAN, f64::max));
    format!("{}, from {name} = {first:.1} to {last:.1}", all.len())
}
