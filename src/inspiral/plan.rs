//! What an inspiral will take, and the limits on that.

use std::f64::consts::TAU;

use super::adiabatic::Adiabatic;
use super::evolution::{End, InspiralSample, InspiralTrack, evolve};
use super::grid::Edge;
use super::merger::{Merger, Spacing};
use super::model::Model;
use super::osculating::Osculating;
use super::quasi_circular::QuasiCircular;
use super::settings::{Forcing, Inspiral};
use crate::refusal::Refusal;

/// The automatic step gives at most this many samples, which make a file of 7 MB.
const AUTOMATIC_SAMPLES: f64 = 1e5;
/// A twentieth of the shortest orbit, that at r = 6.
const LEAST_AUTOMATIC_STEP: f64 = 5.0;
/// They take 72 bytes each, and so under 1 GB.
const MOST_SAMPLES: f64 = 1e7;
/// The forced orbit may stay in the table for about one radial period longer than the mean one.
/// This is such a period near the separatrix. It enters only the limit on the samples.
const OVERRUN: f64 = 1e3;
/// The transition and the plunge take about this time over ε^(1/5), with the power of Ori and Thorne.
const PLUNGE_TIME: f64 = 150.0;
/// Following this many orbits one by one takes about an hour.
const MOST_ORBITS: f64 = 1e7;

/// An inspiral that is within the table and the limits.
pub struct InspiralPlan<'a> {
    inspiral: &'a Inspiral,
    model: &'a Model,
    /// The start and the end of the adiabatic evolution.
    pub forecast: InspiralTrack,
    /// The time between samples. It does not depend on the forcing, so that runs can be compared.
    pub step: f64,
}

impl<'a> InspiralPlan<'a> {
    pub fn new(inspiral: &'a Inspiral, model: &'a Model) -> Result<Self, Refusal> {
        if !model.has_force() {
            let refusal = Refusal::new(
                "field",
                "the table holds only means, and an inspiral needs the force",
            );
            return Err(refusal.help("make it with `observables: force`, or take the built-in one"));
        }
        model.grid().check(inspiral.p, inspiral.e)?;
        let adiabatic = Adiabatic::new(model);
        let ends = (inspiral.start(), f64::INFINITY);
        let forecast = evolve(adiabatic, model.grid(), inspiral, ends, &|_| true)?;
        let (duration, orbits) = (forecast.last().t, forecast.last().phi / TAU);
        let step = inspiral.step.unwrap_or_else(|| automatic_step(duration));
        let is_averaged = inspiral.forcing == Forcing::Adiabatic;
        let plan = Self { inspiral, model, forecast, step };
        let count = plan.most_samples();
        if orbits > MOST_ORBITS && !is_averaged {
            let message = format!("the inspiral has {orbits:.1e} orbits, over {MOST_ORBITS:e}");
            return Err(Refusal::new("epsilon", message)
                .help("take `force: adiabatic`, a larger epsilon or an earlier t_max"));
        } else if count > MOST_SAMPLES {
            let message = format!("the inspiral has {count:.1e} samples, over {MOST_SAMPLES:e}");
            return Err(Refusal::new("samples.step", message)
                .help("take a longer samples.step, or an earlier t_max"));
        }
        Ok(plan)
    }

    pub fn most_samples(&self) -> f64 {
        let overrun = if self.inspiral.forcing == Forcing::Adiabatic { 0.0 } else { OVERRUN };
        let longest = self.forecast.last().t + overrun + self.plunge_time();
        longest.min(self.inspiral.t_max.unwrap_or(longest)) / self.step
    }

    /// About the time from the edge of the table to the horizon, if the motion goes on there.
    pub fn plunge_time(&self) -> f64 {
        let &InspiralSample { t, p, e, .. } = self.forecast.last();
        if !self.inspiral.plunge || self.forecast.end != End::Edge(Edge::Separatrix) {
            return 0.0;
        }
        let equations = Osculating::new(self.model, true);
        let mut circular = QuasiCircular { equations, epsilon: self.inspiral.strength(t) };
        // A circular orbit in the same place is the slowest to cross the gap.
        let crossing = (p - 6.0 - 2.0 * e) / -circular.dp_dt(p);
        crossing + PLUNGE_TIME * self.inspiral.epsilon.powf(-0.2)
    }

    pub fn evolve(&self) -> Result<InspiralTrack, Refusal> {
        self.evolve_while(&|_| true)
    }

    /// The same, for as long as the time that has been reached is `wanted`.
    pub fn evolve_while(&self, wanted: &dyn Fn(f64) -> bool) -> Result<InspiralTrack, Refusal> {
        let Self { inspiral, model, step, .. } = *self;
        if inspiral.plunge {
            let spacing = Spacing { inspiral: step, plunge: step };
            let mut track = Merger { inspiral, model, spacing, wanted }.evolve()?;
            let past = track.samples.partition_point(|sample| sample.t < 0.0);
            track.samples.drain(..past.min(track.samples.len() - 1));
            return Ok(track);
        }
        let start = (inspiral.start(), step);
        if inspiral.forcing == Forcing::Adiabatic {
            return evolve(Adiabatic::new(model), model.grid(), inspiral, start, wanted);
        }
        let is_dissipative = inspiral.forcing == Forcing::Dissipative;
        let equations = Osculating::new(model, is_dissipative);
        evolve(equations, model.grid(), inspiral, start, wanted)
    }
}

/// A round number: 1, 2 or 5 times a power of ten.
fn automatic_step(duration: f64) -> f64 {
    let least = (duration / AUTOMATIC_SAMPLES).max(LEAST_AUTOMATIC_STEP);
    let decade = 10_f64.powi(least.log10() as i32);
    let round = [1.0, 2.0, 5.0].map(|digit| digit * decade);
    round.into_iter().find(|&step| step >= least).unwrap_or(10.0 * decade)
}
