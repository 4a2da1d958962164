//! The command line: the only code that joins input, computation, ranks and file.

mod arguments;
mod batch;
mod estimate;
mod example;
mod failure;
mod inspiral;
mod lookup;
mod plan;
#[cfg(test)]
mod properties;
mod reduce;
mod replay;
mod resume;
mod rounds;
mod run;
mod same_command;
mod shared_sum;
mod show;
mod survey;
mod survey_plan;
mod table_summary;
#[cfg(test)]
mod tests;
mod text;

use std::env;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::cluster::{self, Launch};
use arguments::{Command, CommandLine};
use failure::{Failure, conclude};

/// The whole `scalarforce` program. It must be called first, before any thread is started.
pub fn main() -> ExitCode {
    crate::machine::keep_freed_memory();
    start_log();
    // SAFETY: the process has one thread so far.
    let launch = match unsafe { cluster::prepare() } {
        Ok(launch) => launch,
        Err(text) => return conclude(Err(Failure::refused(text)), cluster::speaks_for_all()),
    };
    let command = CommandLine::try_parse().map(|line| line.command);
    // A wrapper may run a serial command on some ranks only, or before the parallel one.
    let is_parallel = env::args_os().nth(1).is_some_and(|name| name == "run" || name == "survey");
    let is_mistyped = command.as_ref().is_err_and(clap::Error::use_stderr);
    let joins =
        launch == Launch::Rank || (launch == Launch::InWrapper && is_parallel && is_mistyped);
    match command {
        Ok(Command::Run(arguments)) => run::run(&arguments),
        Ok(Command::Survey(arguments)) => survey::survey(&arguments),
        command if joins => run::on_all_ranks(None, |ranks| ranks.on_root(|| serial(command))),
        Err(usage) if cluster::speaks_for_all() => usage.exit(),
        Err(usage) => ExitCode::from(usage.exit_code() as u8),
        command => conclude(serial(command), true),
    }
}

/// Does what needs only one process.
fn serial(command: Result<Command, clap::Error>) -> Result<(), Failure> {
    match command {
        Ok(Command::Run(_) | Command::Survey(_)) => unreachable!("these run on all ranks"),
        Ok(Command::Lookup(arguments)) => lookup::lookup(&arguments),
        Ok(Command::Inspiral(arguments)) => inspiral::inspiral(&arguments),
        Ok(Command::Plan(arguments)) => plan::plan(&arguments),
        Ok(Command::Reduce(arguments)) => reduce::reduce(&arguments),
        Ok(Command::Show(arguments)) => show::show(&arguments),
        Ok(Command::Example(arguments)) => example::example(&arguments),
        Ok(Command::Pack { table }) => lookup::pack(&table),
        Err(usage) if usage.use_stderr() => Err(Failure::Refused(usage.to_string().trim().into())),
        Err(help) => text::print(&help.to_string()),
    }
}

fn start_log() {
    env_logger::Builder::from_env(env_logger::Env::new().filter_or("SCALARFORCE_LOG", "info"))
        .format(|out, record| match record.level() {
            log::Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "{}", record.args()),
        })
        .init();
}
