//! The observables that there are, and the choice among them.

use std::sync::Arc;

use super::column::Column;
use super::deflection::Deflection;
use super::force::SelfForce;
use super::redshift::Redshift;
use super::seam::{Chosen, Observable, Problem};
#[cfg(test)]
use super::toy::Toy;
use super::waves::Waves;
use crate::field::Field;
use crate::job::Job;
use crate::refusal::Refusal;
use crate::solver::Request;
use crate::world_line::{Kind, Point, WorldLine};

/// Each may use the results of those before it.
const ALL: &[&dyn Observable] = &[
    &Waves,
    &Redshift,
    &SelfForce,
    &Deflection,
    #[cfg(test)]
    &Toy,
];

pub fn of_field(field: &dyn Field) -> impl Iterator<Item = &'static dyn Observable> + use<> {
    let (names, _) = field.observables();
    ALL.iter()
        .copied()
        .filter(move |one| names.contains(&one.name()) || (cfg!(test) && one.name() == "toy"))
}

/// The names of an input, in the order of [`ALL`] and each once.
pub fn checked_names(job: &Job, names: &[String]) -> Result<Vec<String>, Refusal> {
    let known: Vec<_> = of_field(&*job.field.field()).map(Observable::name).collect();
    let is_named = |known: &str, name: &String| name.eq_ignore_ascii_case(known);
    if let Some(name) = names.iter().find(|name| !known.iter().any(|known| is_named(known, name))) {
        let message = format!("the {} field has no observable `{name}`", job.field.name());
        return Err(
            Refusal::new("observables", message).help(format!("it has {}", known.join(", ")))
        );
    }
    let chosen = known.into_iter().filter(|known| names.iter().any(|name| is_named(known, name)));
    Ok(chosen.map(String::from).collect())
}

/// The columns that a survey of these observables holds for each orbit.
pub fn tabulated(field: &dyn Field, names: &[String]) -> Vec<Column> {
    let chosen = of_field(field).filter(|one| names.iter().any(|name| name == one.name()));
    chosen.flat_map(|one| one.columns(field)).filter(|column| column.scale.is_some()).collect()
}

/// The columns that a list of orbits has: every single number of these observables, and of those
/// that they bring.
pub fn single_numbers(field: &dyn Field, names: &[String]) -> Vec<Column> {
    let is_named = |one: &&dyn Observable| names.iter().any(|name| name == one.name());
    let brought: Vec<_> = of_field(field).filter(is_named).flat_map(Observable::brings).collect();
    let chosen = of_field(field).filter(|one| is_named(one) || brought.contains(&&one.name()));
    chosen.flat_map(|one| one.columns(field)).filter(Column::is_number).collect()
}

fn choose(
    job: &Job,
    field: &dyn Field,
    world_line: &dyn WorldLine,
) -> Result<Vec<Chosen>, Refusal> {
    let refusal = |one: &dyn Observable| one.refusal(job, field, world_line);
    let mut held: Vec<&str> = match &job.observables {
        Some(names) => names.iter().map(String::as_str).collect(),
        None => {
            let (names, count) = field.observables();
            let defaults = of_field(field).filter(|one| names[..count].contains(&one.name()));
            defaults.filter(|&one| refusal(one).is_none()).map(Observable::name).collect()
        }
    };
    if world_line.outline().kind == Kind::SelfConsistent {
        held.push(SelfForce.name());
        held.extend(world_line.outline().fall.map(|_| Waves.name()));
    } else if held.is_empty() {
        held.push(Waves.name());
    }
    let is_held = |one: &&dyn Observable| held.contains(&one.name());
    if let Some(refusal) = of_field(field).filter(is_held).find_map(refusal) {
        return Err(refusal);
    }
    let brought: Vec<_> = of_field(field).filter(is_held).flat_map(Observable::brings).collect();
    let computed = of_field(field)
        .filter(|one| is_held(one) || (brought.contains(&&one.name()) && refusal(*one).is_none()));
    Ok(computed
        .map(|one| Chosen { observable: one, is_held: is_held(&one), prepared: Default::default() })
        .collect())
}

/// Chooses the observables and the samples. `reached` takes those, and returns the ones that the
/// world line reaches with a request for them, to which the observables add their own wishes.
pub fn problem(
    job: Job,
    field: Arc<dyn Field>,
    world_line: Arc<dyn WorldLine>,
    reached: impl FnOnce(Vec<Point>) -> (Vec<Point>, Request),
) -> Result<Problem, Refusal> {
    let observables = choose(&job, &*field, &*world_line)?;
    let own = observables.iter().rev().find_map(|one| one.observable.samples(&job, &*world_line));
    let (samples, request) = reached(own.unwrap_or_else(|| world_line.samples(&job.samples))?);
    let is_captured = world_line.outline().capture_time.and(world_line.outline().fall).is_some();
    let through_capture = is_captured.then(|| world_line.wave_samples(&job.samples)).transpose()?;
    let mut problem =
        Problem { job, field, world_line, samples, through_capture, observables, request };
    let mut request = Request { holds_particle: false, ..problem.request.clone() };
    problem.held().for_each(|one| one.ask(&problem, &mut request));
    // The goals will be those of the most demanding observable, and the waves need not meet them.
    if let (Some(leniency), Some(mode)) =
        (&mut request.holds_ends, problem.field.modes().starting_at(1).next())
    {
        let goal = |one: &dyn Observable| one.first_goal(&problem, mode).discretization;
        *leniency *= goal(&Waves) / problem.held().map(goal).fold(f64::INFINITY, f64::min);
        *leniency = leniency.max(1.0);
    }
    problem.request = request;
    Ok(problem)
}
