//! The first level's choices for a geodesic that is wide or fast. Like those of `first_level.rs`,
//! they decide only the cost. Their numbers are fitted to the errors of single groups, at speeds
//! from 0.05 to 0.9, with one source of error at a time.

use super::extent::Extent;
use super::grid::MOST_NODES;
use super::inner_boundary::InnerBoundary;
use super::interior;
use super::rays::Pursuit;
use super::resolution::Resolution;
use crate::mode::Mode;
use crate::schwarzschild::LIGHT_RING_FREQUENCY;
use crate::world_line::{Kind, Outline};

/// The range of F for a boundary with an interior.
const FRACTIONS: [f64; 2] = [0.02, 0.45];
/// An interior pays for itself if it raises the boundary by this factor.
const LEAST_RISE: f64 = 4.0;
/// Below this ℓ the tail is so strong that the outer nodes must be even in ln r.
const LEAST_L_FOR_POWER: u32 = 3;

/// About how far a particle that passes the hole is ahead of the last of its ringing.
const HEAD_START: f64 = 150.0;

/// The speed at r of a geodesic with this energy.
fn speed_at(energy: f64, r: f64) -> f64 {
    (1.0 - (1.0 - 2.0 / r) / (energy * energy)).max(1e-6).sqrt()
}

/// The time in which the field of an approaching particle changes at the hole, over r_p.
fn clearance(speed: f64) -> f64 {
    (1.0 - speed) / speed
}

/// ln ρ: the multipoles of a charge at this speed fall as ρ^(−ℓ), and on its way out the Legendre
/// terms on its inner ray as ρ^(−n).
fn convergence_rate(speed: f64) -> f64 {
    speed.recip().acosh()
}

/// The e-folds that a node gains on the inner ray, if the distances of its ends from a singularity
/// have this ratio.
fn rate_on_ray(ratio: f64, roots: u32) -> f64 {
    2.0 * ratio.powf(0.5_f64.powi(roots as i32 + 1)).min(0.9).atanh()
}

/// What the inner ray needs for the field of a particle that leaves at this speed.
pub fn nodes_for_speed(speed: f64, digits: f64) -> f64 {
    1.21 * digits / convergence_rate(speed).powf(1.05)
}

/// The same far out on the way in, for multipoles up to this ℓ and a boundary at this `fraction`.
/// The field is singular half a [`clearance`] behind the hole.
pub fn nodes_on_way_in(l: f64, [speed, fraction]: [f64; 2], roots: u32, digits: f64) -> f64 {
    let behind = 0.5 * clearance(speed.max(1e-3));
    let for_speed = (digits + 3.0) / rate_on_ray((fraction + behind) / (1.0 + behind), roots);
    let for_steepness = ((l + 1.0) * digits).sqrt().hypot(0.45 * digits);
    1.1 * for_speed.max(for_steepness).max(0.85 * digits)
}

/// The share of a stable step that keeps the noise of the steps under `goal` through a passage.
/// On a wide one that is the only error of most modes, and all of theirs add up.
pub fn quiet_step(l: f64, goal: f64, is_wide: bool) -> f64 {
    let share = (0.64 * (1e11 * goal * (l + 1.0).powf(0.75)).powf(0.15)).max(0.6);
    if is_wide { 0.75 * share } else { share }
}

impl Extent {
    /// The e-folds by which the [`Self::rates`] magnify the ringing that overtakes a particle far out.
    /// Each brings ω, where the field's own brings ℓ/r.
    pub fn magnification(&self) -> f64 {
        let overtaken = HEAD_START / clearance(self.escape_speed.max(0.5));
        let each = (LIGHT_RING_FREQUENCY * self.outward_r.min(overtaken)).ln().max(0.0);
        if self.escapes { self.rates as f64 * each } else { 0.0 }
    }

    /// The nodes that the ringing takes in a unit of time, as it fills the lengthening inner ray.
    pub fn growth_of_ringing(&self, l: f64) -> f64 {
        match self.escapes {
            true => 0.55 * (l + 2.0) * LIGHT_RING_FREQUENCY * self.outward_speed,
            false => f64::INFINITY,
        }
    }

    /// For ringing that has died at the hole when the particle is at the radius `ringing`.
    pub fn pursuit(&self, ringing: f64) -> Pursuit {
        let most = (self.escape_speed.atanh().exp() - 1.5).max(0.0);
        match self.escapes && ringing > 0.0 {
            true => Pursuit { most, radius: 4.0 * ringing.max(self.least_r) },
            false => Pursuit::default(),
        }
    }

    /// The radius at which the last of that ringing has overtaken a geodesic, if there is any.
    pub fn overtaken_at(&self, ringing: f64) -> Option<f64> {
        let energy = self.energy.filter(|_| ringing > 0.0)?;
        let speed = speed_at(energy, ringing.max(self.least_r)).min(self.outward_speed);
        Some(1.3 * ringing * (1.0 + speed) / (1.0 - speed))
    }
}

/// A boundary with an interior, and the particle's greatest speed while it stands.
#[derive(Clone, Copy)]
pub struct HighBoundary {
    pub boundary: InnerBoundary,
    speed: f64,
}

impl HighBoundary {
    /// `None` unless it can stand far higher than the `plain` one, for much of the evolution.
    pub fn new(
        modes: &[Mode],
        extent: &Extent,
        (plain, ringing): (&InnerBoundary, f64),
        goal: f64,
    ) -> Option<Self> {
        let energy = extent.energy.filter(|_| modes[modes.len() - 1].l <= interior::HIGHEST_L)?;
        // It must rise from the horizon more slowly than light does.
        let onset =
            if ringing > 0.0 { (1.4 * ringing).max(100.0 * extent.outward_speed) } else { 0.0 };
        let (l, nearest) = (f64::from(modes[0].l), extent.least_r.max(onset));
        let speed = speed_at(energy, nearest);
        let clearance = clearance(speed);
        // What the hole absorbs errs as the sixth power of F over the clearance. The reflection
        // errs as a higher one, but hardly less for a higher ℓ.
        let for_absorption =
            (80.0 * goal * nearest * clearance.powf(l + 7.0)).powf(0.5 / (l + 3.0));
        let for_reflection = 2.2 * clearance.powf(0.45) * goal.powf(0.08);
        let for_particle = for_absorption.min(for_reflection).min(FRACTIONS[1]);
        let for_horizon =
            extent.horizon_error.map(|error| clearance * (0.1 * error).powf(1.0 / 6.0));
        let fraction = for_particle.min(for_horizon.unwrap_or(1.0).max(FRACTIONS[0]));
        let is_clear = extent.greatest_r > (3.0 * onset).max(10.0 / fraction);
        let boundary = InnerBoundary { fraction, nearest, power: 0.0, onset, has_interior: true };
        (is_clear && fraction >= FRACTIONS[0].max(LEAST_RISE * plain.fraction))
            .then_some(Self { boundary, speed })
    }

    /// The [`super::rays::Maps::roots`] if the hole never rings.
    pub fn calm_roots(&self, l: u32) -> u32 {
        u32::from(self.boundary.fraction < if l == 0 { 0.25 } else { 0.1 })
    }

    /// The nodes of the inner ray while it does not, for multipoles up to this ℓ.
    pub fn calm_nodes(&self, l: f64, roots: u32, digits: f64) -> f64 {
        // The hole's own terms are singular next to r = 0, and weaker by M/r or its square.
        let InnerBoundary { fraction, nearest, .. } = self.boundary;
        let weaker = if l == 0.0 { nearest.ln() - 2.5 } else { 2.0 * nearest.ln() - 1.0 };
        let for_hole = (digits - weaker) / rate_on_ray(fraction + 2.0 / nearest, roots);
        let for_speed = nodes_for_speed(self.speed, digits) * (1.0 + 0.2 * f64::from(roots));
        for_hole.max(for_speed).max(l + 0.35 * digits)
    }
}

impl Resolution {
    /// This level with x = sᵖ on the outer ray, if the particle scatters and that saves nodes.
    ///
    /// In flat space a multipole is a polynomial of degree ℓ in x. The tail of the way in adds about
    /// ρ^(−ℓ) M/r to it, over many e-folds of r. That part is faint, and needs few nodes in each
    /// e-fold, while a large κ would starve the polynomial. `nearest` is the least radius among the
    /// samples, unless the waves are held too.
    pub fn on_passage(
        self,
        outline: &Outline,
        modes: &[Mode],
        goal: f64,
        nearest: Option<f64>,
    ) -> Self {
        let momentum = outline.momentum_at_infinity.filter(|_| outline.kind == Kind::Scattering);
        let Some(momentum) = momentum.filter(|_| modes[0].l >= LEAST_L_FOR_POWER) else {
            return self;
        };
        let [low, high] = [modes[0], modes[modes.len() - 1]].map(|mode| f64::from(mode.l));
        let (r, digits) = (outline.least_r, -goal.ln());
        let speed = speed_at(momentum.hypot(1.0), 10.0 * r);
        let tail = digits + (0.5 / nearest.unwrap_or(r)).ln() - low * convergence_rate(speed);
        // Each power gains about two digits on the tail, which errs more at infinity.
        let at_infinity = if nearest.is_none() { 3.0 + 0.15 * low * speed.atanh() } else { 0.0 };
        let power = (1.0 + (tail + at_infinity) / 4.6).ceil().clamp(1.0, 5.0);
        let doppler = speed.atanh().exp();
        let for_polynomial = 1.1 * ((0.7 + 0.2 * doppler) * power * high * digits).sqrt();
        // The waves are a small remainder of its terms, and are lost if it is cut much below pℓ.
        let nodes = for_polynomial.max(high * power.powf(0.8) + 2.0).max(3.2 * tail - 1.0);
        let (mut level, crowding) = (self, self.maps.crowding);
        let is_better = match power > 1.0 {
            true => nodes < self.nodes[0] as f64 || crowding < tail + at_infinity,
            false => low > 6.0 && (crowding > 1.0 || self.nodes[0] < high as usize + 2),
        };
        if is_better {
            level.nodes[0] = (2 * (0.5 * nodes).ceil() as usize).clamp(12, 2 * (MOST_NODES / 3));
            (level.maps.crowding, level.maps.power) = (0.0, power as u32);
        }
        level
    }
}
