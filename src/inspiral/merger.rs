//! An inspiral that goes on to the horizon, as a chain of stages.
//!
//! ```text
//! start ─adiabatic, if asked for─► the last orbits ─osculating─► edge of the table ─plunge─► horizon
//! ```

use std::f64::consts::TAU;

use super::adiabatic::Adiabatic;
use super::continued::ContinuedForce;
use super::elements::Elements;
use super::evolution::{End, InspiralSample, InspiralTrack, evolve};
use super::grid::Edge;
use super::model::Model;
use super::osculating::Osculating;
use super::plunge::plunge;
use super::quasi_circular::QuasiCircular;
use super::settings::{Forcing, Inspiral, LEAST_EPSILON};
use crate::field::FieldKind;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::refusal::Refusal;
use crate::world_line::SwitchOn;

/// The averaged equations fail near the separatrix. This long before its edge, p − 6 − 2e changes
/// by under 1 % in a radian of χ, whatever ε is. From there each orbit is followed.
const LAST_ORBITS: f64 = 4000.0;
/// The one motion fades into the other over this time.
const OVERLAP: f64 = 1000.0;
/// A circular inspiral comes in from where its [`QuasiCircular::haste`] is this small, and for at
/// least this time, over which the hole forgets what came before.
const GENTLE: f64 = 0.01;
const LEAST_LEAD: f64 = 300.0;
/// The time at which it passes a radius is interpolated through this many samples, 1 M apart.
const STENCIL: usize = 6;

/// The times between samples.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub inspiral: f64,
    pub plunge: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Merger<'a> {
    pub inspiral: &'a Inspiral,
    pub model: &'a Model,
    pub spacing: Spacing,
    pub wanted: &'a dyn Fn(f64) -> bool,
}

impl<'a> Merger<'a> {
    /// The samples may begin before t = 0.
    pub fn evolve(self) -> Result<InspiralTrack, Refusal> {
        let &Inspiral { field, e, epsilon, switch_on, forcing, .. } = self.inspiral;
        let last_orbits = match forcing {
            Forcing::Adiabatic if epsilon < LEAST_EPSILON => f64::INFINITY,
            Forcing::Adiabatic => match self.averaged(None, f64::INFINITY)? {
                edge if edge.end == End::Edge(Edge::Separatrix) => edge.last().t - LAST_ORBITS,
                _ => f64::INFINITY,
            },
            _ => 0.0,
        };
        if last_orbits > 0.0 {
            return self.averaged_until(last_orbits);
        }
        let has_drifted =
            field == FieldKind::Gravitational && e == 0.0 && epsilon > 0.0 && switch_on == 0.0;
        self.follow(if has_drifted { self.drifting_start()? } else { self.inspiral.start() })
    }

    fn osculating(self) -> Osculating<'a> {
        Osculating::new(self.model, self.inspiral.forcing != Forcing::Full)
    }

    fn quasi_circular(self, t: f64) -> QuasiCircular<'a> {
        QuasiCircular { equations: self.osculating(), epsilon: self.inspiral.strength(t) }
    }

    fn averaged(self, t_max: Option<f64>, step: f64) -> Result<InspiralTrack, Refusal> {
        let (inspiral, grid) = (Inspiral { t_max, ..*self.inspiral }, self.model.grid());
        evolve(Adiabatic::new(self.model), grid, &inspiral, (inspiral.start(), step), self.wanted)
    }

    /// Orbit by orbit, from this start to the horizon.
    fn follow(self, start: InspiralSample) -> Result<InspiralTrack, Refusal> {
        let Self { inspiral, model, spacing, wanted } = self;
        let mut track =
            evolve(self.osculating(), model.grid(), inspiral, (start, spacing.inspiral), wanted)?;
        if track.end != End::Edge(Edge::Separatrix) {
            return Ok(track);
        }
        let edge @ InspiralSample { t, p, e, .. } = *track.last();
        track.samples.pop_if(|_| t > start.t && t % spacing.inspiral != 0.0);
        let force =
            ContinuedForce::new(model.field, (p, e), self.osculating().series(p, e).to_vec());
        let rest = plunge(&force, inspiral, (edge, spacing.plunge), wanted)?;
        track.samples.extend(rest.samples);
        Ok(InspiralTrack { end: rest.end, ..track })
    }

    /// The averaged motion up to this time, and then the dissipative one.
    fn averaged_until(self, until: f64) -> Result<InspiralTrack, Refusal> {
        let (t_max, step) = (self.inspiral.t_max, self.spacing.inspiral);
        if t_max.unwrap_or(f64::INFINITY) <= until {
            return self.averaged(t_max, step);
        }
        let overlap_ends = t_max.unwrap_or(f64::INFINITY).min(until + OVERLAP);
        let mut samples = self.averaged(Some(overlap_ends), step)?.samples;
        let mean = *self.averaged(Some(until), f64::INFINITY)?.last();
        // The forced orbit oscillates about the quasi-circular one, and not about a circle.
        let middle = self.quasi_circular(until).elements(mean.p);
        let Elements { p, xi, eta } = Elements::new(mean.p, mean.e, mean.chi);
        let start = Elements { p, xi: xi + middle.xi, eta: eta + middle.eta };
        let mut track = self.follow(with_elements(mean, start))?;

        let overlap = samples.split_off(samples.partition_point(|sample| sample.t < until));
        track.samples.drain(..usize::from(until % step != 0.0).min(track.samples.len() - 1));
        for (own, mean) in track.samples.iter_mut().zip(overlap).filter(|(a, b)| a.t == b.t) {
            *own = own.towards(mean, 1.0 - SwitchOn(OVERLAP).at(own.t - until));
        }
        samples.append(&mut track.samples);
        Ok(InspiralTrack { samples, ..track })
    }

    /// The start, before t = 0, of the quasi-circular inspiral that has r = p and φ = 0 at t = 0.
    fn drifting_start(self) -> Result<InspiralSample, Refusal> {
        let (r, p_max) = (self.inspiral.p, self.model.grid().p_max);
        let (mut orbit, mut p) = (self.quasi_circular(0.0), r);
        let lead = |orbit: &mut QuasiCircular, p| (orbit.elements(p).r() - r) / -orbit.dp_dt(p);
        while p < p_max && (orbit.haste(p) > GENTLE || lead(&mut orbit, p) < LEAST_LEAD) {
            p = (p + (LEAST_LEAD * -orbit.dp_dt(p)).min(0.1 * (p - 6.0))).next_up().min(p_max);
        }
        let start = with_elements(InspiralSample::default(), orbit.elements(p));
        // The drift only gains speed, but for a delay next to the innermost stable orbit.
        let t_max = Some(2.0 * lead(&mut orbit, p).max(0.0) + OVERLAP);
        let inspiral = &Inspiral { t_max, ..*self.inspiral };
        let spacing = Spacing { inspiral: 1.0, plunge: 1.0 };
        let samples =
            Merger { inspiral, spacing, wanted: &|_| true, ..self }.follow(start)?.samples;
        let Some(inside @ 1..) = samples.iter().position(|sample| sample.r < r) else {
            return Ok(start);
        };
        let near =
            &samples[inside.saturating_sub(STENCIL / 2)..samples.len().min(inside + STENCIL / 2)];
        let radii: Vec<_> = near.iter().map(|sample| sample.r).collect();
        let basis = lagrange_basis(&radii, &barycentric_weights(&radii), r);
        let passing = |of: fn(&InspiralSample) -> f64| -> f64 {
            near.iter().zip(&basis).map(|(sample, weight)| weight * of(sample)).sum()
        };
        Ok(InspiralSample { t: -passing(|it| it.t), phi: -passing(|it| it.phi), ..start })
    }
}

/// The `sample` with these elements, and with its whole turns of χ.
fn with_elements(sample: InspiralSample, Elements { p, xi, eta }: Elements) -> InspiralSample {
    let chi = eta.atan2(xi);
    let chi = chi + TAU * ((sample.chi - chi) / TAU).round();
    InspiralSample { p, e: xi.hypot(eta), chi, ..sample }
}
