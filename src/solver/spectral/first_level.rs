//! A guess of the first level. It decides only the cost: the solver refines until two levels agree.

use super::calibration::Calibration;
use super::extent::Extent;
use super::far_orbits::{HighBoundary, nodes_for_speed, nodes_on_way_in, quiet_step};
use super::grid::MOST_NODES;
use super::inner_boundary::{self, InnerBoundary};
use super::rays::Maps;
use super::resolution::{FarGrid, Prelude, Resolution};
use crate::mode::{Mode, rounding_level};
use crate::schwarzschild::LIGHT_RING_FREQUENCY;
use crate::world_line::BriefMotion;

/// No boundary stands while the particle is well inside this radius, where it feeds the horizon.
const LEAST_ONSET: f64 = 12.0;
/// The speed from which the hole's echo is hard to resolve.
const ECHOING_SPEED: f64 = 0.33;
/// A step near the stable length amplifies rounding errors, which matter below this goal.
const NOISY_GOAL: f64 = 2e-12;
/// Without the hole's short steps to average it, the noise of a low mode is three times as large.
/// Steps of this fraction of a stable one remove that, as measured at p = 1000.
const QUIETEST_STEP: f64 = 0.27;
/// The error of a result, as a share of its difference from the level below. A level gains a digit.
const CONVERGED_FACTOR: f64 = 0.5;
/// The same if there may be faint ringing, which neither level resolves.
const RINGING_FACTOR: f64 = 1.0;
/// The same if the echo overtakes the particle as a sharp burst, which both levels miss alike.
const ECHOING_FACTOR: f64 = 1.5;
/// Fewer would save little time, and a level would gain so much that the bars were far too wide.
const FEWEST_NODES: usize = 12;
/// A particle whose radius changes by this factor only passes the hole.
const PASSING_RANGE: f64 = 8.0;
/// From this radius on, even the dipole is smoother in ln r than in √r.
const WIDE_ORBIT: f64 = 60.0;
/// A change of grid must save this share of the inner ray's nodes.
const LEAST_SAVING: f64 = 0.15;

/// How far out the particle is when the hole's ringing has fallen by this many e-folds.
fn ringing_radius(modes: &[Mode], extent: &Extent, digits: f64, fitted: &Calibration) -> f64 {
    // The ringing is excited the less, the further its frequency lies above mΩ, and the more
    // gently the particle turns round.
    let angular_speed = extent.angular_speed.max(extent.least_r.powf(-1.5));
    let detuning = |mode: &Mode| {
        (f64::from(mode.l) + 0.5) * LIGHT_RING_FREQUENCY / angular_speed - f64::from(mode.m)
    };
    let least = modes.iter().map(detuning).fold(f64::INFINITY, f64::min).max(0.0);
    let gentleness = (extent.rebound / (extent.least_r * angular_speed.powi(2)) + 0.07).powf(-0.5);
    // The hole sees a fast particle's field contracted. Up to v = 0.5 the fit has that in it.
    let gentleness = gentleness / extent.energy.map_or(1.0, |energy| (energy - 0.15).max(1.0));
    let time = (digits - fitted.ringing_suppression * gentleness * least).max(0.0)
        / (0.5 * LIGHT_RING_FREQUENCY);
    time * extent.outward_speed / (1.0 + extent.outward_speed)
}

/// κ of the outer ray, for multipoles from this ℓ on.
fn crowding(l: f64, extent: &Extent, digits: f64, fitted: &Calibration) -> f64 {
    let reach = digits / (2.0 * l + 2.0);
    let (longest, widest) =
        ((extent.duration / extent.least_r).ln(), (extent.greatest_r / extent.least_r).ln());
    // The tail sharpens towards infinity as it ages.
    let for_tail = reach - fitted.crowding_offset
        + fitted.crowding_for_lowest / (l + 1.0).powi(2)
        + fitted.crowding_for_width * widest * (reach / 3.0).min(1.0).powi(2);
    // The apastron's field is there too, and is felt most by the multipoles that just reach it.
    let felt = (reach / 2.7).powi(4).min(1.0).min(3.3 / reach);
    let for_tail = for_tail + fitted.crowding_for_return * (widest / 3.0).min(1.0).powi(2) * felt;
    // So does what the curvature has scattered from the particle's way in. That goes as its speed to the 2ℓ.
    let excess = digits - 2.2 + l * (fitted.backscatter * extent.far_speed.powi(2)).max(1e-3).ln();
    let for_past = (excess + 2.0).min(2.2 + excess / 2.3).min(widest + 0.5)
        * f64::from(extent.far_speed > 0.0);
    for_tail.max(for_past).min(longest).max(0.0) + 2.0 * extent.sinking
}

/// The inner ray's [`Maps::roots`]. Each resolves the hole better from far out, but shortens the
/// steps there. That pays only if the particle stays far out.
fn roots(l: u32, extent: &Extent, feels_the_hole: bool) -> u32 {
    let stays = extent.greatest_r < PASSING_RANGE * extent.least_r;
    match l {
        0 => 2 + u32::from(stays),
        1 => 1 + u32::from(stays && extent.least_r > WIDE_ORBIT),
        _ => u32::from(feels_the_hole),
    }
}

/// The nodes that the waves of a brief motion take: they return from the potential's slope at
/// r = ℓ/ω, or from its peak, and have the phase 2ωr* along the inner ray.
fn nodes_for_pulse(l: f64, extent: &Extent, digits: f64) -> f64 {
    extent.briefest.map_or(0.0, |BriefMotion { r, duration, .. }| {
        let frequency = (0.55 * digits / duration).min((l + 2.0) * LIGHT_RING_FREQUENCY);
        (frequency * (r + 5.0) - l).max(0.0)
    })
}

impl Resolution {
    /// The level whose error should be `goal`, for samples of which the `nearest` is at this radius.
    pub fn for_goal(
        modes: &[Mode],
        extent: &Extent,
        nearest: f64,
        goal: f64,
        fitted: &Calibration,
    ) -> Self {
        let [low, high] = [modes[0], modes[modes.len() - 1]].map(|mode| f64::from(mode.l));
        let digits = -goal.ln();
        // What lies this many e-folds away in r, outwards or inwards, cannot touch the particle.
        let reach = digits / (2.0 * low + 2.0);
        let crowding = extent.crowding.unwrap_or_else(|| crowding(low, extent, digits, fitted));
        let ringing_digits = digits + extent.magnification();
        let ringing = ringing_radius(modes, extent, ringing_digits, fitted);
        let escapes = extent.escapes;
        let fraction = fitted.boundary_fraction * (-reach).exp()
            / extent.radial_doppler.powf(1.0 + if escapes { 4.0 } else { 2.0 } / (low + 1.0));
        let power = if low == 0.0 { 0.8 } else { 0.5 / (low + 1.0) };
        // A boundary gains nothing until it is clear of the light ring, and must not cut off the ringing.
        let clear =
            nearest * (fitted.boundary_height / (fraction * nearest)).powf(1.0 / (1.0 + power));
        // Nor the waves of a brief motion, which feed the horizon.
        let pulse = nodes_for_pulse(high, extent, digits);
        let pulse_onset =
            extent.briefest.filter(|_| pulse > 0.0).map_or(0.0, |brief| 2.5 * brief.r);
        let boundary = InnerBoundary {
            fraction: fraction.min(inner_boundary::HIGHEST),
            nearest,
            power,
            onset: clear.max(1.4 * ringing).max(LEAST_ONSET).max(pulse_onset),
            has_interior: false,
        };
        let higher = HighBoundary::new(modes, extent, (&boundary, ringing), goal);
        let boundary = higher.map_or(boundary, |higher| higher.boundary);
        let is_calm = higher.is_some() && ringing == 0.0;
        let roots = match higher.filter(|_| is_calm) {
            Some(higher) => higher.calm_roots(modes[0].l),
            None => roots(modes[0].l, extent, reach > fitted.reach_for_root),
        };
        let r = boundary.onset.clamp(extent.least_r, extent.greatest_r);
        let depth =
            (r / (2.0 + r * boundary.fraction_at(r).0)).ln() * (1.0 - 0.5_f64.powi(roots as i32));

        // ψ falls as e^(−(ℓ+1) span (1 − s)), and the error then as e^(−n²/((ℓ+1) span steepness)).
        // Low ℓ needs nodes in proportion to the digits, and a wave in proportion to its phase.
        let steep = |steepness: f64, span: f64| {
            (steepness * (high + 1.0) * digits * extent.doppler * span).sqrt()
        };
        let per_crowding =
            fitted.outer_per_crowding + fitted.outer_for_speed * (extent.doppler - 1.0).min(3.0);
        let per_digit = fitted.outer_per_digit + fitted.outer_for_lowest / (low + 1.0).powi(2);
        let outer = steep(fitted.outer_steepness, 1.0 + crowding)
            .hypot(digits * (per_digit + per_crowding * crowding));
        // A burst from the periastron comes back from the hole, and overtakes the particle far out.
        let escape = extent.escape_speed;
        let echo = fitted.inner_for_escape * escape * escape
            + fitted.inner_for_echo * escape / (low.max(1.0) + 1.0).powi(2)
                * if low == 0.0 { 0.4 } else { 1.0 };
        let per_digit = fitted.inner_per_digit
            + fitted.inner_for_lowest / (low + 1.0).powi(2)
            + fitted.inner_per_depth * depth;
        let inner_steep = steep(fitted.inner_steepness, 1.0 + depth);
        let waves = fitted.inner_for_ringing * ringing.min(0.8 * extent.outward_r) * (high + 1.5);
        let for_speed = if escapes { nodes_for_speed(escape, digits) } else { 0.0 };
        let with_echo = inner_steep.hypot(digits * per_digit + ringing_digits * echo);
        let with_ringing = (waves
            + fitted.ringing_on_steepness * extent.outward_speed * inner_steep)
            * if escapes { 0.75 + 0.7 * escape } else { 1.0 };
        let calm = higher
            .map_or(with_echo.max(for_speed), |higher| higher.calm_nodes(high, roots, digits));
        let inner = if is_calm { calm } else { calm.max(with_echo).max(with_ringing) };
        let (outer, inner) = (outer + pulse, inner + pulse);
        // A change of grid passes on the error between the nodes, which has half the digits.
        let without_ringing =
            |share: f64| (share.sqrt() * inner_steep).hypot(share * digits * per_digit);
        let even = |needed: f64| {
            (2 * (0.5 * needed).round() as usize).clamp(FEWEST_NODES, 2 * (MOST_NODES / 3))
        };
        let error_factor = if escape > ECHOING_SPEED {
            ECHOING_FACTOR
        } else if ringing > LEAST_ONSET {
            RINGING_FACTOR
        } else {
            CONVERGED_FACTOR
        };
        let saving = |needed: f64| {
            let needed = needed.max(FEWEST_NODES as f64);
            (needed < (1.0 - LEAST_SAVING) * inner).then(|| even(needed))
        };
        let past = extent.past_ends.and_then(|until| {
            let inner_nodes = saving(pulse + without_ringing(fitted.past_digits))?;
            Some(Prelude { inner_nodes, until, growth: f64::INFINITY })
        });
        let changing = without_ringing(fitted.approach_digits);
        let approach = extent.approach_ends.and_then(|until| {
            let inner_nodes = saving(pulse + changing.max(for_speed))?;
            Some(Prelude { inner_nodes, until, growth: extent.growth_of_ringing(high) })
        });
        let incoming = extent.approach_ends.filter(|_| escapes && low > 0.0).and_then(|until| {
            let beyond = (4.0 * extent.least_r).max(1.5 * boundary.onset);
            let far_out = [extent.far_speed, boundary.fraction_at(beyond).0];
            let inner_nodes = saving(nodes_on_way_in(high, far_out, roots, digits))?;
            Some(FarGrid { inner_nodes, beyond, until })
        });
        let overtaken = extent.overtaken_at(ringing).and_then(|radius| {
            let inner_nodes = saving(higher.map_or(calm.max(changing), |_| 1.2 * calm))?;
            let beyond = radius.max(2.5 * boundary.onset);
            Some(FarGrid { inner_nodes, beyond, until: f64::INFINITY })
        });
        let pursuit = extent.pursuit(ringing);
        // Next to the horizon the field is smooth in ln(r − 2), also if the particle only hovers there.
        let fixed_gap = (extent.greatest_r < 3.0 && extent.least_r > 1.0 + 0.5 * extent.greatest_r)
            .then(|| (extent.greatest_r - 2.0).powi(2));
        let quiet = match higher {
            _ if escapes => quiet_step(low, goal, extent.least_r > WIDE_ORBIT),
            Some(_) if goal < 2.5 * rounding_level(modes[0].l) => QUIETEST_STEP,
            _ => 1.0,
        };
        Self {
            nodes: [outer, inner].map(even),
            preludes: [past, approach],
            far: [incoming, overtaken],
            maps: Maps { crowding, power: 1, roots, boundary, pursuit, fixed_gap },
            step_error: fitted.step_error * goal,
            step_fraction: (fitted.step_fraction * (goal / NOISY_GOAL).powf(0.2).clamp(0.5, 1.0))
                .min(quiet),
            longest_step: f64::INFINITY,
            height: 0,
            error_factor,
        }
    }
}
