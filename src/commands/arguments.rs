//! The commands and their options. The doc comments are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};

use crate::cluster::WallTime;
use crate::field::FieldKind;
use crate::input::{Input, InputError};

const AFTER_HELP: &str = "\
To begin:
  scalarforce example eccentric > eccentric.yaml
  scalarforce run eccentric.yaml
  scalarforce example      (lists inputs for the other fields, orbits and results)

Exit status: 0 done, 1 failed, 2 bad input or usage, 75 stopped early and can be resumed.";

/// The self-force and the waves of a scalar charge, an electric charge or a mass around a
/// Schwarzschild black hole, with error bars.
#[derive(Parser)]
#[command(name = "scalarforce", version, after_help = AFTER_HELP)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute the force, the waves, the redshift or the deflection on one world line
    ///
    /// The input's `field` and `observables` choose which. It runs alone, under mpirun, or under
    /// srun --mpi=pmix.
    ///
    /// Run again, it resumes an unfinished output of the same input, and leaves a finished one
    /// alone. A higher l_max or a tighter tolerance extends it.
    Run(RunArguments),
    /// Do the same for a list of orbits, or for a grid that makes a table for lookup and inspiral
    ///
    /// It is launched, resumed and extended as `run` is. An orbit that fails is reported, and the
    /// others are kept.
    Survey(RunArguments),
    /// Print the force or the fluxes of a bound orbit from a table, as CSV
    Lookup(LookupArguments),
    /// Let a bound orbit decay under the force of a table, to the separatrix or the horizon
    Inspiral(InspiralArguments),
    /// Check an input, and predict its time, memory and file size
    ///
    /// Given a finished output, it predicts from the measured times how many ranks would help.
    Plan(PlanArguments),
    /// Redo the mode sum of an output with other fit settings or a lower l_max
    Reduce(ReduceArguments),
    /// Print the summaries of outputs, or the results of one as CSV
    Show(ShowArguments),
    /// List the example inputs, or print one
    Example(ExampleArguments),
    /// Write TABLE.bin, the form of a survey's output that the source builds in
    #[command(hide = true)]
    Pack { table: PathBuf },
}

#[derive(Args)]
pub struct InputArguments {
    /// The input file, or - for standard input
    #[arg(value_name = "INPUT.yaml")]
    pub path: PathBuf,
    /// Change a key of the input, as in --set orbit.p=8; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

impl InputArguments {
    pub fn read(&self) -> Result<Input, InputError> {
        Input::read(&self.path, &self.overrides)
    }
}

#[derive(Args)]
pub struct OutputArguments {
    /// The output file [default: the input's name with .h5, in the current folder]
    #[arg(short, long, value_name = "OUT.h5", required_if_eq("path", "-"))]
    output: Option<PathBuf>,
    /// Start afresh, and replace the output if it exists
    #[arg(long)]
    pub overwrite: bool,
}

impl OutputArguments {
    pub fn path(&self, input: &Path) -> PathBuf {
        self.output.clone().unwrap_or_else(|| {
            // In `p7.2`, the part after the point is no extension.
            let is_extension = |end: &std::ffi::OsStr| {
                end.to_string_lossy().chars().all(|c| c.is_ascii_alphabetic())
            };
            let has_extension = input.extension().is_some_and(is_extension);
            let stem = if has_extension { input.file_stem() } else { input.file_name() };
            let mut name = stem.unwrap_or_default().to_owned();
            name.push(".h5");
            name.into()
        })
    }
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub output: OutputArguments,
    /// Stop in good order shortly before this time, written as for SLURM: 30, 2:00:00, 1-12
    #[arg(long, value_name = "TIME")]
    pub wall_time: Option<WallTime>,
}

#[derive(Args)]
pub struct PlanArguments {
    #[command(flatten)]
    pub input: InputArguments,
    /// Also predict the elapsed time on this many ranks
    #[arg(long, value_name = "N")]
    pub ranks: Option<NonZeroUsize>,
    #[command(flatten)]
    pub table: TableArgument,
}

#[derive(Args)]
pub struct TableArgument {
    /// A finished output of `survey`, to use in place of the built-in table
    #[arg(long, value_name = "TABLE.h5")]
    pub table: Option<PathBuf>,
}

#[derive(Args)]
pub struct LookupArguments {
    /// The semi-latus rectum, in M
    #[arg(long, allow_negative_numbers = true)]
    pub p: f64,
    /// The eccentricity
    #[arg(long, allow_negative_numbers = true)]
    pub e: f64,
    /// Darwin's anomaly in radians, from periastron; several are separated by commas
    #[arg(long, value_name = "X[,X...]", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true, value_parser = finite_number)]
    pub chi: Vec<f64>,
    /// Without --chi: a whole orbit at this many even steps of chi, with t, r and phi
    #[arg(long, value_name = "N", default_value_t = 128, conflicts_with = "chi")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub count: u32,
    /// Whose built-in table to use: scalar, which is the default, electromagnetic or gravitational
    #[arg(long, value_name = "NAME", value_parser = field)]
    pub field: Option<FieldKind>,
    #[command(flatten)]
    pub table: TableArgument,
}

fn field(name: &str) -> Result<FieldKind, String> {
    let names = Vec::from_iter(FieldKind::ALL.iter().map(|kind| kind.name()));
    FieldKind::named(name).ok_or_else(|| format!("the fields are {}", names.join(", ")))
}

fn finite_number(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("not a finite number")
}

#[derive(Args)]
pub struct InspiralArguments {
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub output: OutputArguments,
    #[command(flatten)]
    pub table: TableArgument,
}

#[derive(Args)]
pub struct ReduceArguments {
    /// A finished output of `run`
    #[arg(value_name = "OUT.h5")]
    pub path: PathBuf,
    /// Change fit.known_terms, fit.terms, fit.window or l_max; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

#[derive(Args)]
pub struct ShowArguments {
    /// Outputs of `run`, `survey` or `inspiral`: finished, stopped or still being written
    #[arg(value_name = "OUT.h5", required = true)]
    pub paths: Vec<PathBuf>,
    /// Print CSV, with a row for each sample, or for each orbit of a list
    #[arg(long)]
    pub csv: bool,
}

#[derive(Args)]
pub struct ExampleArguments {
    /// The example to print
    pub name: Option<String>,
}
