//! Takes an input as far as is cheap, and checks what comes of it.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;

use clap::Parser;

use crate::commands::arguments::{Command, CommandLine, TableArgument};
use crate::commands::estimate::CostEstimate;
use crate::commands::{lookup, survey_plan};
use crate::computation::{Computation, Verdict};
use crate::executor::{Executor, Threads};
use crate::input::{Input, InputError, to_yaml};
use crate::inspiral::{InspiralPlan, Model};

/// A run is solved if it is predicted to take less than this.
const CHEAP_SECONDS: f64 = 0.03;
/// An inspiral is followed if it is shorter than this, in M and in samples.
const SHORT: f64 = 5e3;

static MODEL: LazyLock<Model> =
    LazyLock::new(|| lookup::load_model(&TableArgument { table: None }, None).unwrap().0);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Outcome {
    Refused,
    Planned,
    Solved,
}

pub fn of_reading(text: &str) -> Outcome {
    let stored = |text: &str| -> Result<String, InputError> {
        let input = Input::parse(text, "in.yaml", &[])?;
        Ok(match input.command() {
            "survey" => to_yaml(&input.survey()?),
            "inspiral" => to_yaml(&input.inspiral()?),
            _ => to_yaml(&input.job()?),
        })
    };
    match stored(text) {
        Ok(yaml) => {
            assert_eq!(stored(&yaml), Ok(yaml));
            Outcome::Planned
        }
        Err(error) => {
            let error = error.to_string();
            assert!(error.contains("in.yaml") && !error.contains("mean ?"), "{error}");
            assert!(!error.contains(|c: char| c.is_control() && c != '\n'), "{error:?}");
            Outcome::Refused
        }
    }
}

pub fn of_input(text: &str) -> Outcome {
    let source = Input::stored(text, "in.yaml".as_ref(), &[]).ok();
    let outcome = source.and_then(|source| match source.command() {
        "survey" => survey(&source),
        "inspiral" => inspiral(&source),
        _ => run(&source),
    });
    outcome.unwrap_or(Outcome::Refused)
}

pub fn of_lookup(arguments: &str) -> Outcome {
    let line = CommandLine::parse_from(["", "lookup"].into_iter().chain(arguments.split(' ')));
    let Command::Lookup(arguments) = line.command else { unreachable!() };
    let Ok(rows) = lookup::rows(&MODEL, &arguments) else { return Outcome::Refused };
    assert_finite("force", rows.concat());
    Outcome::Solved
}

fn run(source: &Input) -> Option<Outcome> {
    let computation = Computation::new(source.job().ok()?).ok()?;
    assert_finite("samples", computation.samples().iter().flat_map(|at| [at.t, at.r, at.phi]));
    let estimate = CostEstimate::of_whole_job(&computation, &computation.first_work_list());
    check_estimate(&estimate)?;
    let job = computation.job();
    let is_loose = job.tolerance.is_none_or(|tolerance| tolerance > 1e-3);
    if estimate.cpu_seconds() > CHEAP_SECONDS || !is_loose {
        return Some(Outcome::Planned);
    }
    // The refinement can take far longer than the first round, so it is followed only while cheap.
    let never = AtomicBool::new(false);
    let (mut threads, mut list) = (Threads::new(1, &never), computation.first_work_list());
    let reduction = loop {
        // A mode that diverges is no failure, since the user is told.
        let verdict = (threads.evolve(&computation, &list))
            .and_then(|()| computation.sum(&list, &threads, &never));
        let Ok(Verdict { reduction, next_round }) = verdict else { return Some(Outcome::Planned) };
        let seconds = |next: &_| CostEstimate::new(&computation, next, |_| true).cpu_seconds();
        match next_round.filter(|next| seconds(next) < 4.0 * CHEAP_SECONDS) {
            Some(next) => list = next,
            None => break reduction,
        }
    };
    for quantity in reduction.iter().flat_map(|reduction| &reduction.quantities) {
        assert_finite("force", quantity.sums.iter().map(|sum| sum.value));
        assert!(quantity.sums.iter().all(|sum| sum.error() >= 0.0), "an error bar is NaN");
    }
    Some(Outcome::Solved)
}

fn survey(input: &Input) -> Option<Outcome> {
    let survey = input.survey().ok()?;
    let table = survey.empty_table();
    assert_finite("orbits", table.sites.iter().flat_map(|site| [site.p, site.e]));
    check_estimate(&survey_plan::estimate(&survey, &table).ok()?)?;
    Some(Outcome::Planned)
}

fn check_estimate(estimate: &CostEstimate) -> Option<()> {
    estimate.check(None).ok()?;
    assert_finite("estimate", [estimate.cpu_seconds(), estimate.root_memory, estimate.file_bytes]);
    Some(())
}

fn inspiral(input: &Input) -> Option<Outcome> {
    let inspiral = input.inspiral().ok()?;
    let plan = InspiralPlan::new(&inspiral, &MODEL).ok()?;
    let duration = plan.forecast.last().t;
    assert_finite("forecast", [duration, plan.forecast.last().phi, plan.step]);
    if duration > SHORT * plan.step.min(1.0) {
        return Some(Outcome::Planned);
    }
    // What has been planned is not refused halfway.
    let track = plan.evolve().unwrap();
    assert!(track.samples.is_sorted_by(|a, b| a.t < b.t));
    for at in &track.samples {
        assert_finite("track", [at.chi, at.phi, at.r, at.energy, at.angular_momentum, at.mu]);
    }
    MODEL.lookup(track.last().p, track.last().e, &[]).unwrap();
    Some(Outcome::Solved)
}

#[track_caller]
fn assert_finite(what: &str, numbers: impl IntoIterator<Item = f64>) {
    assert!(numbers.into_iter().all(f64::is_finite), "{what}: a number is not finite");
}
