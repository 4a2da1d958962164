//! `scalarforce run`: it joins the ranks, and on the root the input, the rounds and the output.
//!
//! ```text
//! root:  input ─► world line ─► new file ───────────► mode sum ─► finished file
//!                    │          ▲  │                    ▲  │
//!                broadcast      │  ▼                    │  │ tolerance missed
//! all:               └──────────┼► evolve, write rows ──┘  │
//!                               └──────────────────────────┘
//! ```

use std::env;
use std::path::Path;
use std::process::ExitCode;

use super::arguments::RunArguments;
use super::estimate::CostEstimate;
use super::failure::{Failure, Halt, conclude};
use super::rounds::{OnRanks, RankOrder, serve};
use super::show::print_summary;
use super::text::quoted;
use super::{resume, same_command};
use crate::cluster::{self, Cluster, WallTime, memory};
use crate::computation::{self, Computation, WorkList};
use crate::executor;
use crate::job::Job;
use crate::layout::run::{Header, Stage};
use crate::refusal::Refusal;
use crate::solver::Unfinished;
use crate::store::{self, Overview, RunFile};

pub fn run(arguments: &RunArguments) -> ExitCode {
    on_all_ranks(arguments.wall_time, |cluster| compute(cluster, arguments))
}

/// Runs a command whose outcome is the same on all ranks. The root reports it before MPI ends,
/// since a launcher kills the job as soon as one rank has left with a failure.
pub fn on_all_ranks(
    wall_time: Option<WallTime>,
    command: impl FnOnce(&Cluster) -> Result<(), Failure>,
) -> ExitCode {
    store::hdf::start_library();
    match Cluster::start(wall_time.unwrap_or_default()) {
        Ok(cluster) => {
            let outcome = same_command::check(&cluster).and_then(|()| command(&cluster));
            let status = conclude(outcome, cluster.is_root());
            cluster.on_root(|| ());
            status
        }
        Err(message) => conclude(Err(Failure::refused(message)), cluster::speaks_for_all()),
    }
}

fn compute(cluster: &Cluster, arguments: &RunArguments) -> Result<(), Failure> {
    if !cluster.is_root() {
        serve(cluster);
        return cluster.on_root(|| Ok(()));
    }
    let outcome = lead(cluster, arguments);
    cluster.on_root(|| None::<RankOrder>);
    cluster.on_root(|| outcome)
}

/// The root's part. It checks the input, and only then claims the output and looks at what it holds.
fn lead(cluster: &Cluster, arguments: &RunArguments) -> Result<(), Failure> {
    let source = arguments.input.read()?;
    let (mut computation, list) =
        set_up(source.job()?, cluster.size()).map_err(|refusal| source.explain(refusal))?;
    let output = resume::claim_output(&arguments.output, &arguments.input)?;
    let path = output.path();
    let run = match arguments.output.overwrite || !path.exists() {
        true => Some(RunFile::new(Header::of(&computation), list)),
        false => resume::resume(&mut computation, path)?,
    };
    let Some(run) = run else { return print_summary(path) };
    output.check_permission()?;

    let (list, mut executor) = (run.list.clone(), OnRanks::new(cluster, &output, run));
    let (computation, solution) = match executor::solve_passes(computation, list, &mut executor) {
        Ok(solved) => solved,
        Err(Halt::Computation(computation::Failure::Unfinished(Unfinished::Stopped))) => {
            return Err(stopped(cluster, &kept(path)?));
        }
        Err(Halt::Computation(failure)) => return Err(Failure::of(failure, &source)),
        Err(Halt::Command(failure)) => return Err(failure),
    };
    executor.run.write(&output, &computation, Stage::Complete(solution.reduction.as_ref()))?;
    print_summary(path)
}

/// The computation and its first work list, if the job is within the limits.
fn set_up(job: Job, ranks: usize) -> Result<(Computation, WorkList), Refusal> {
    let computation = Computation::new(job)?;
    let list = computation.first_work_list();
    computation.check_world_line(&list)?;
    CostEstimate::new(&computation, &list, |_| true).check(memory::pools())?;
    if let Ok(Some(forecast)) = computation.forecast() {
        let estimate = CostEstimate::of_whole_job(&forecast, &forecast.first_work_list());
        estimate.check(memory::pools())?;
        estimate.warn_if_long(ranks);
    }
    Ok((computation, list))
}

fn kept(path: &Path) -> Result<String, Failure> {
    let Overview { finished_modes, modes, readout, .. } =
        Overview::read(path).map_err(Failure::failed)?;
    let pass = readout.numbers.get("relaxation/passes");
    let pass = pass.map_or(String::new(), |passes| format!(" of pass {}", passes + 1.0));
    Ok(format!("{} has {finished_modes} of {modes} modes{pass}", path.display()))
}

/// Says why the job stopped, what it has `kept`, and how to go on.
pub fn stopped(cluster: &Cluster, kept: &str) -> Failure {
    let words = env::args_os().filter(|word| word != "--overwrite");
    let command: Vec<_> = words.map(|word| quoted(&word.to_string_lossy())).collect();
    Failure::Stopped(format!(
        "stopped {}; {kept}\nto resume, on any number of ranks: {}",
        cluster.stop().cause(),
        command.join(" ")
    ))
}
