//! The inspiral and plunge of a mass, as the rows of a tabulated world line.

use super::evolution::{End, InspiralSample};
use super::grid::Edge;
use super::merger::{Merger, Spacing};
use super::model::Model;
use super::plan::InspiralPlan;
use super::settings::{Forcing, Inspiral, LEAST_EPSILON};
use crate::field::FieldKind;
use crate::job::Job;
use crate::math::peak;
use crate::refusal::Refusal;
use crate::schwarzschild::tortoise;
use crate::world_line::tabulated::{Origin, Rows};
use crate::world_line::{MOST_SAMPLES, OrbitSpec, Path, Sampling};

/// With these, the fit to the rows gives the velocity to about 1e-9.
const SPACING: Spacing = Spacing { inspiral: 1.0, plunge: 0.25 };
/// Up to this e the inspiral has rows twice as far apart.
const NEARLY_CIRCULAR: f64 = 0.1;
/// That of the integration's steps, which the spacing keeps far shorter anyway.
const TOLERANCE: f64 = 1e-12;
/// The rows go on for this long after the last sample, so that their end does not reach it.
const OVERRUN: f64 = 300.0;
/// So many rows take 0.7 GB, and their waves hours.
const LONGEST: f64 = 1e7;

/// The start of an inspiral, as `run` takes it.
pub struct InspiralStart {
    p: f64,
    e: f64,
    chi0: f64,
    epsilon: f64,
    forcing: Forcing,
}

impl InspiralStart {
    /// `None` unless the job is one of a mass that spirals in.
    pub fn of(job: &Job) -> Option<Self> {
        let OrbitSpec::Elements { p, e, chi0 } = job.orbit else { return None };
        Some(Self { p, e, chi0: chi0.unwrap_or(0.0), epsilon: job.epsilon, forcing: job.forcing? })
    }

    /// The world line under the force of this `model`, as far as the samples need it.
    pub fn path(&self, model: &Model, samples: &Sampling) -> Result<Path, Refusal> {
        let Self { p, e, chi0, epsilon, forcing } = *self;
        // A later apastron is lower, but for a swing of order ε.
        let last_u = |u: f64| u + tortoise(2.0 * p / (1.0 - e).max(0.01));
        let last = match *samples {
            Sampling::RetardedRange { to, .. } => to.map(last_u),
            Sampling::RetardedTimes(ref times) => {
                times.iter().copied().reduce(f64::max).map(last_u)
            }
            _ => samples.times()?.and_then(|times| times.into_iter().reduce(f64::max)),
        };
        let inspiral = &Inspiral {
            field: FieldKind::Gravitational,
            p,
            e,
            chi0,
            epsilon,
            switch_on: 0.0,
            forcing,
            plunge: true,
            t_max: last.map(|t| (t.max(0.0) + OVERRUN).ceil()),
            step: None,
            tolerance: TOLERANCE,
        };
        if epsilon < LEAST_EPSILON && last.is_none() {
            let message =
                format!("with epsilon = {epsilon:?} the orbit does not decay in any usable time");
            return Err(Refusal::new("epsilon", message).help("give samples.u.to"));
        }
        check_length(inspiral, model, samples)?;
        let apart = if e <= NEARLY_CIRCULAR { 2.0 } else { 1.0 };
        let spacing = Spacing { inspiral: apart * SPACING.inspiral, ..SPACING };
        let track = Merger { inspiral, model, spacing, wanted: &|_| true }.evolve()?;
        let &InspiralSample { t: end, phi: swept, .. } = track.last();
        if let End::Edge(edge) = track.end {
            let key = if edge == Edge::LargestP { "orbit.p" } else { "orbit.e" };
            let (limit, grid) = (track.end.name(), model.grid());
            let message = format!(
                "at t = {end:.0} the inspiral passes {limit} of its table, which has {grid}"
            );
            return Err(Refusal::new(key, message).help("start further inside the table"));
        }
        let column = |of: fn(&InspiralSample) -> f64| track.samples.iter().map(of).collect();
        let [t, r, phi]: [Vec<f64>; 3] =
            [column(|at| at.t), column(|at| at.r), column(|at| at.phi)];
        let description = format!(
            "inspiral and plunge under the {} force, with epsilon = {epsilon}, from\n\
             p = {p}, e = {e}, chi = {chi0}",
            forcing.name()
        );
        let phase_error = peak(model.error.iter().copied()) * swept;
        let origin = Origin::Inspiral { description, phase_error };
        Path::tabulated(Rows { t: &t, r: &r, phi: &phi }, origin, samples)
    }
}

/// Refuses, from the adiabatic forecast, an inspiral that is too long to follow or to sample.
fn check_length(inspiral: &Inspiral, model: &Model, samples: &Sampling) -> Result<(), Refusal> {
    let averaged = Inspiral { forcing: Forcing::Adiabatic, ..*inspiral };
    let plan = InspiralPlan::new(&averaged, model).map_err(|refusal| match &*refusal.key {
        "orbit.p" | "orbit.e" => {
            refusal.help("start the inspiral within the table, or remove epsilon")
        }
        _ => refusal,
    })?;
    let duration = plan.forecast.last().t + plan.plunge_time();
    if duration > LONGEST {
        let message = format!("the inspiral lasts {duration:.1e} M, over the limit of {LONGEST:e}");
        return Err(Refusal::new("epsilon", message)
            .help("take a larger epsilon or a smaller orbit.p, or end the samples earlier"));
    }
    if let Sampling::RetardedRange { from, to: None, step } = *samples
        && duration - from.unwrap_or(0.0) > step * MOST_SAMPLES as f64
    {
        let message = format!(
            "the inspiral lasts {duration:.1e} M, so samples.u is over the limit of {MOST_SAMPLES} \
             samples"
        );
        return Err(Refusal::new("samples.u.step", message)
            .help("take a longer samples.u.step, a later samples.u.from or a smaller orbit.p"));
    }
    Ok(())
}
