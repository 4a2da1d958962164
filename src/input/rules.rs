//! The input of each command, and what its keys ask of one another.

use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use super::document::Input;
use super::error::InputError;
use super::read::KeyReader;
use super::schema::Key;
use crate::field::FieldKind;
use crate::inspiral::{Forcing, Inspiral, LEAST_EPSILON, Survey, SurveyGrid};
use crate::job::{DEFAULT_SWITCH_ON, DEFAULT_TOLERANCE, FitOptions, Job, Method};
use crate::mode::{Mode, ModeSet};
use crate::observables;
use crate::refusal::Refusal;
use crate::world_line::{OrbitSpec, Sampling};

/// Where the paper ends its sums.
const CHARACTERISTIC_L_MAX: u32 = 15;
/// The samples in χ that the hardest orbit of the built-in tables needs.
const GRID_SAMPLES: usize = 80;

impl Job {
    /// Reads the text of an input file, such as `orbit: {p: 7.2, e: 0.5}`.
    pub fn from_yaml(text: &str) -> Result<Self, InputError> {
        Input::parse(text, "input", &[])?.job()
    }
}

impl Input {
    /// The job that this input describes. Whether its orbit exists is for the trajectory to say.
    pub fn job(&self) -> Result<Job, InputError> {
        self.expect("run")?.extract(&Key::of::<Job>(&[]), job)
    }

    pub fn survey(&self) -> Result<Survey, InputError> {
        self.expect("survey")?.extract(&survey_keys(), survey)
    }

    /// Whether its orbit is in the table is for the table to say.
    pub fn inspiral(&self) -> Result<Inspiral, InputError> {
        self.expect("inspiral")?.extract(&Key::of::<Inspiral>(&[]), inspiral)
    }

    /// The command that this input is for.
    pub fn command(&self) -> &'static str {
        self.mark().map_or("run", |(_, command)| command)
    }

    /// The key that gives the times of the samples, if there is one.
    fn sampled_times(&self) -> Option<&'static str> {
        ["samples.t", "samples.u"].into_iter().find(|key| self.has(key))
    }

    /// The key that shows an input to be for another command than `run`, and that command.
    fn mark(&self) -> Option<(&'static str, &'static str)> {
        let inspiral = self.sampled_times().is_none().then_some(("epsilon", "inspiral"));
        [("grid", "survey"), ("orbits", "survey")]
            .into_iter()
            .chain(inspiral)
            .find(|(key, _)| self.has(key))
    }

    fn expect(&self, command: &str) -> Result<&Self, InputError> {
        let refusal = match self.mark() {
            Some(("epsilon", _)) if command == "run" => {
                Refusal::new("epsilon", "epsilon is given, but no samples.t or samples.u").help(
                    "give samples.t, a list of times, for a charge that moves under its own \
                     field, or `samples: {u: {step: 1}}` for the waves of a mass that spirals in; \
                     or find the motion alone, with `scalarforce inspiral` or Python's \
                     `compute_inspiral`",
                )
            }
            None if command == "inspiral" && self.has("epsilon") => {
                let key = self.sampled_times().unwrap_or("samples");
                Refusal::new(key, format!("{key} is a key of `run`, not of `inspiral`")).help(
                    "give t_max and samples.step in its place, or find the waves or the \
                     self-consistent motion with `scalarforce run` or Python's `compute`",
                )
            }
            Some((key, other)) if other != command => {
                Refusal::new(key, format!("{key} is a key of `{other}`, not of `{command}`"))
                    .help(format!("run this input with `scalarforce {other}`"))
            }
            None if command == "survey" => {
                Refusal::new("grid", "the input gives no grid, and no list of orbits")
                    .help("`scalarforce example survey` prints an input to start from")
            }
            _ => return Ok(self),
        };
        Err(self.explain(refusal))
    }
}

pub(super) fn deserialize<T: DeserializeOwned>(tree: Json) -> Result<T, Refusal> {
    serde_json::from_value(tree).map_err(|error| Refusal::new("", error.to_string()))
}

fn job(tree: Json, input: &KeyReader) -> Result<Job, Refusal> {
    let mut job: Job = deserialize(tree)?;
    check_time_range(&job.samples)?;
    check_field(&job)?;
    check_observables(&mut job, input)?;
    check_vacuum_run(&job, input)?;
    check_motion(&mut job, input)?;
    input.refuse_left("solver", &format!("when solver.method is {}", job.method.name()))?;
    unused_keys(&job).iter().try_for_each(|(key, reason)| input.refuse_given(key, reason))?;
    match &job.method {
        Method::Spectral(options) => {
            if let Some(nodes) = options.nodes.filter(|nodes| nodes % 2 == 1) {
                return Err(Refusal::new("solver.nodes", format!("solver.nodes = {nodes} is odd"))
                    .help("give an even number, or auto"));
            }
            job.tolerance.get_or_insert(DEFAULT_TOLERANCE);
        }
        _ if job.modes.is_none() => job.l_max = job.l_max.or(Some(CHARACTERISTIC_L_MAX)),
        _ => {}
    }
    check_fit(&job.fit, job.l_max).map(|()| job)
}

/// The keys that would have no effect on this job, each with the reason.
pub(super) fn unused_keys(job: &Job) -> Vec<(&'static str, String)> {
    let is_vacuum = matches!(job.orbit, OrbitSpec::Observer { .. });
    let is_spectral = matches!(job.method, Method::Spectral(_));
    let (no_sum, why) =
        (job.modes.is_some(), "when modes is given, since there is then no mode sum");
    let keys = [
        (is_vacuum, "solver.warm_up", "in a vacuum run, which starts from its pulse"),
        (is_vacuum, "solver.on_cell_tips", "in a vacuum run, which has no particle"),
        (no_sum, "l_max", why),
        (no_sum, "fit", why),
        (no_sum && !is_spectral, "tolerance", &format!("by the characteristic solver {why}")),
    ];
    let unused = keys.into_iter().filter(|(is_unused, ..)| *is_unused);
    unused.map(|(_, key, why)| (key, why.into())).collect()
}

/// The solver and the modes must be ones that the field has.
fn check_field(job: &Job) -> Result<(), Refusal> {
    let name = job.field.name();
    if job.field != FieldKind::Scalar && matches!(job.method, Method::Characteristic(_)) {
        let message = format!(
            "the characteristic solver cannot evolve the {name} field: its cells at the particle \
             hold for the scalar's source only"
        );
        return Err(Refusal::new("solver.method", message).help("use solver.method: spectral"));
    }
    let ModeSet { lowest_l, has_odd_parity, beyond_l_max } = job.field.field().modes();
    if let Some(l_max) = job.l_max.filter(|l_max| l_max + beyond_l_max < lowest_l) {
        let message =
            format!("l_max = {l_max}, but the {name} field has no waves below l = {lowest_l}");
        return Err(Refusal::new("l_max", message).help("raise it, or leave it at auto"));
    }
    for &mode @ Mode { l, m } in job.modes.iter().flatten() {
        let refusal = |fault| Refusal::new("modes", format!("modes has [{l}, {m}], with {fault}"));
        if l < lowest_l {
            return Err(refusal(format!("l below {lowest_l}"))
                .help(format!("the {name} field has no waves of so low an l")));
        } else if !has_odd_parity && !mode.is_even() {
            return Err(refusal("l + m odd".into()).help(format!(
                "an orbit in the equator excites only the {name} modes with l + m even"
            )));
        }
    }
    Ok(())
}

/// Puts their names in order. The deflection chooses its own samples, unless some are given.
fn check_observables(job: &mut Job, input: &KeyReader) -> Result<(), Refusal> {
    let names = job.observables.as_ref().map(|names| observables::checked_names(job, names));
    job.observables = names.transpose()?;
    if job.asks_for("deflection") && !input.has("samples") {
        job.samples = Sampling::Chosen;
    }
    Ok(())
}

/// What a charge needs to move under its own field.
fn check_motion(job: &mut Job, input: &KeyReader) -> Result<(), Refusal> {
    if !input.has("epsilon") {
        input.refuse_given("switch_on", "without epsilon")?;
        input.refuse_given("force", "without epsilon")?;
    }
    if job.field.field().gravity().is_some() {
        return check_inspiral_of_mass(job, input);
    }
    input.refuse_given("force", "by a charge, which feels its whole field; `inspiral` takes it")?;
    let (needed, help) = match (&job.orbit, &job.method) {
        _ if job.epsilon == 0.0 => {
            job.switch_on = DEFAULT_SWITCH_ON;
            return Ok(());
        }
        (OrbitSpec::Formulas { .. } | OrbitSpec::Table { .. } | OrbitSpec::Observer { .. }, _) => {
            ("a geodesic to start from", "give orbit.p and orbit.e, or another form of a geodesic")
        }
        (_, Method::Characteristic(_)) => ("the spectral solver", "use solver.method: spectral"),
        _ if job.modes.is_some() => ("the mode sum", "remove modes"),
        _ if job.samples.times()?.is_none() && !job.samples.is_retarded() => {
            ("samples.t or samples.u", "give the times of the samples")
        }
        _ => return Ok(()),
    };
    let message =
        format!("with epsilon the charge moves under its own field, which needs {needed}");
    Err(Refusal::new("epsilon", message).help(format!("{help}, or remove epsilon")))
}

/// What a mass needs to spiral in.
fn check_inspiral_of_mass(job: &mut Job, input: &KeyReader) -> Result<(), Refusal> {
    input.refuse_given("switch_on", "by a mass, whose force is on from the start")?;
    job.forcing = (job.epsilon > 0.0).then(|| job.forcing.unwrap_or(Forcing::Dissipative));
    if job.epsilon == 0.0 || matches!(job.orbit, OrbitSpec::Elements { .. }) {
        return Ok(());
    }
    let message = "with epsilon a mass spirals in, which needs a bound orbit to start from";
    Err(Refusal::new("epsilon", message).help("give orbit.p and orbit.e, or remove epsilon"))
}

fn check_vacuum_run(job: &Job, input: &KeyReader) -> Result<(), Refusal> {
    let (needed, example) = match job.method {
        _ if !input.has("vacuum") => return Ok(()),
        _ if job.modes.is_none() => ("modes", "modes: [[2, 2]]"),
        _ if !input.has("samples.t") => ("samples.t", "samples: {t: {from: 50, to: 200, step: 1}}"),
        Method::Spectral(_) => ("the characteristic solver", "solver: {method: characteristic}"),
        _ => return Ok(()),
    };
    Err(Refusal::new("vacuum", format!("a vacuum run needs {needed}"))
        .help(format!("for example, `{example}`")))
}

fn check_time_range(samples: &Sampling) -> Result<(), Refusal> {
    if let Sampling::RetardedRange { from: Some(_), to: Some(_), .. } = samples {
        samples.retarded_times(None)?;
    }
    samples.times().map(drop)
}

fn check_fit(fit: &FitOptions, l_max: Option<u32>) -> Result<(), Refusal> {
    for (key, needed) in [("fit.terms", fit.terms), ("fit.window", fit.window)] {
        if let Some((needed, l_max)) = needed.zip(l_max)
            && needed > l_max + 1
        {
            let message =
                format!("{key} = {needed} needs more multipoles than l_max = {l_max} gives");
            return Err(Refusal::new(key, message).help("lower it, or raise l_max"));
        }
    }
    if let Some((terms, window)) = fit.terms.zip(fit.window)
        && window < terms
    {
        let message = format!("fit.window = {window} is too few multipoles to fit {terms} terms");
        return Err(Refusal::new("fit.window", message).help("make it at least fit.terms"));
    }
    Ok(())
}

/// A grid or a list, and the keys of `run` that say how to solve each of its orbits.
pub(super) fn survey_keys() -> Key {
    Key::of::<Survey>(&["orbit", "vacuum", "modes", "epsilon", "switch_on", "force"])
}

fn survey(mut tree: Json, input: &KeyReader) -> Result<Survey, Refusal> {
    // Each orbit takes the place of this one.
    let stand_in = Job::for_orbit(OrbitSpec::Elements { p: 10.0, e: 0.0, chi0: None });
    tree["template"]["orbit"] = json!(stand_in.orbit);
    tree["template"]["epsilon"] = json!(stand_in.epsilon);
    tree["template"]["switch_on"] = json!(stand_in.switch_on);
    let template = job(tree["template"].clone(), input)?;
    let mut survey = Survey { template, ..deserialize(tree)? };
    let Some(mut grid @ SurveyGrid { gap, p_max, e_min, e_max, held_out, .. }) = survey.grid else {
        return Ok(survey);
    };
    input.refuse_given("orbits", "together with a grid")?;
    check_grid_samples(&mut survey, input)?;
    if e_max <= e_min || e_max >= 1.0 {
        let message = format!("grid.e_max = {e_max} must be above e_min = {e_min}, and below 1");
        return Err(Refusal::new("grid.e_max", message).help("a table holds bound orbits only"));
    }
    let least = 6.0 + 2.0 * e_max + gap;
    // A range that only rounding leaves open would have no room for its nodes.
    if p_max <= least * (1.0 + 1e-9) {
        let message = format!("grid.p_max = {p_max} must be above 6 + 2 e_max + gap = {least:.6}");
        return Err(Refusal::new("grid.p_max", message).help("raise it, or lower grid.e_max"));
    }
    let cells = grid.cells();
    if held_out > cells && input.has("grid.held_out") {
        let message = format!("grid.held_out = {held_out} must be at most {cells}, one a cell");
        return Err(Refusal::new("grid.held_out", message).help("lower it, or take more nodes"));
    }
    grid.held_out = held_out.min(cells);
    Ok(Survey { grid: Some(grid), ..survey })
}

/// The model's Fourier series needs even samples in χ.
fn check_grid_samples(survey: &mut Survey, input: &KeyReader) -> Result<(), Refusal> {
    for key in ["samples.chi", "samples.r", "samples.t", "samples.u"] {
        input.refuse_given(key, "on a grid, whose samples are evenly spaced in chi")?;
    }
    if !input.has("samples") {
        survey.template.samples = Sampling::Count(GRID_SAMPLES);
    }
    match (survey.template.samples.clone(), survey.samples()) {
        (Sampling::Count(count), used) if count == used && !(8..=1024).contains(&count) => {
            let message = format!(
                "samples.count = {count} is out of range: it must be at least 8 and at most 1024"
            );
            Err(Refusal::new("samples.count", message))
        }
        (_, 1) => input.refuse_given(
            "samples.count",
            "in a survey of means, which has one value for each orbit",
        ),
        _ => Ok(()),
    }
}

fn inspiral(tree: Json, input: &KeyReader) -> Result<Inspiral, Refusal> {
    let mut inspiral @ Inspiral { epsilon, t_max, .. } = deserialize(tree)?;
    // The conservative force on a mass depends on the gauge, and is of the order of the missing flux.
    if inspiral.field.field().gravity().is_some() && !input.has("force") {
        inspiral.forcing = Forcing::Dissipative;
    }
    if epsilon < LEAST_EPSILON && t_max.is_none() {
        let message =
            format!("with epsilon = {epsilon:?} the orbit does not decay in any usable time");
        return Err(Refusal::new("epsilon", message)
            .help(format!("give t_max, or an epsilon of at least {LEAST_EPSILON:e}")));
    }
    Ok(inspiral)
}
