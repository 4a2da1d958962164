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
use std::process::ExitCode;

use super::arguments::RunArguments;
use super::estimate::Estimate;
use super::failure::{Failure, Halt, conclude};
use super::job_source::JobSource;
use super::rounds::{OnRanks, Request, serve};
use super::show::print_summary;
use super::text::quoted;
use super::{resume, same_command};
use crate::cluster::{self, Cluster, WallTime, memory};
use crate::computation::{self, Computation};
use crate::executor;
use crate::layout::run::{Header, Stage};
use crate::solver::Unfinished;
use crate::store::{self, Output, Overview, RunFile};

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
    // Present on the root alone.
    let mut begun = None;
    cluster.on_root(|| Begun::new(arguments, cluster.size()).map(|run| begun = Some(run)))?;
    let Some(begun) = begun else {
        serve(cluster);
        return cluster.on_root(|| Ok(()));
    };
    let outcome = begun.finish(cluster);
    cluster.on_root(|| None::<Request>);
    cluster.on_root(|| outcome)
}

/// A run on the root.
struct Begun {
    source: JobSource,
    computation: Computation,
    output: Output,
    /// `None` if the output is complete.
    run: Option<RunFile>,
}

impl Begun {
    /// Checks the input, and only then claims the output and looks at what it holds.
    fn new(arguments: &RunArguments, ranks: usize) -> Result<Self, Failure> {
        let source = JobSource::read(&arguments.input)?;
        let (mut computation, refuse) = (source.computation()?, |refusal| source.refuse(refusal));
        let list = computation.first_work_list();
        computation.check_world_line(&list).map_err(refuse)?;
        Estimate::new(&computation, &list, |_| true).check(memory::pools()).map_err(refuse)?;
        if let Ok(Some(forecast)) = computation.forecast() {
            let estimate = Estimate::of_whole_job(&forecast, &forecast.first_work_list());
            estimate.check(memory::pools()).map_err(refuse)?;
            estimate.warn_if_long(ranks);
        }

        let input = &arguments.input.path;
        let output = resume::claim_output(arguments.output.path(input), input)?;
        let run = match arguments.output.overwrite || !output.path().exists() {
            true => Some(RunFile::new(Header::of(&computation), list)),
            false => resume::resume(&mut computation, output.path())?,
        };
        Ok(Self { source, computation, output, run })
    }

    fn finish(self, cluster: &Cluster) -> Result<(), Failure> {
        let (output, path) = (&self.output, self.output.path());
        let Some(run) = self.run else { return print_summary(path) };
        output.check_permission()?;
        let (list, mut executor) = (run.list.clone(), OnRanks::new(cluster, output, run));
        let (computation, reduction) =
            match executor::solve_passes(self.computation, list, &mut executor) {
                Ok((computation, solution)) => (computation, solution.reduction),
                Err(Halt::Computation(computation::Failure::Unfinished(Unfinished::Stopped))) => {
                    let Overview { finished_modes, modes, numbers, .. } =
                        Overview::read(path).map_err(Failure::failed)?;
                    let pass = numbers.get("relaxation/passes");
                    let pass =
                        pass.map_or(String::new(), |passes| format!(" of pass {}", passes + 1.0));
                    let kept =
                        format!("{} has {finished_modes} of {modes} modes{pass}", path.display());
                    return Err(stopped(cluster, &kept));
                }
                Err(Halt::Computation(failure)) => return Err(self.source.explain(failure)),
                Err(Halt::Command(failure)) => return Err(failure),
            };
        let stage = Stage::Complete(reduction.as_ref());
        executor.run.write(output, &computation, stage)?;
        print_summary(path)
    }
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
