//! Where the settings for the waves at the ends of the cone differ from those for a force.

use super::extent::Extent;
use super::grid::MOST_NODES;
use super::problem::Spectral;
use super::resolution::Resolution;
use super::waves::Excision;
use crate::math::lanes::GROUP;
use crate::mode::{LEAST_HORIZON_FRACTION, Mode};
use crate::world_line::{Kind, Outline};

/// A grid errs about this much more at the far end of the cone than at its apex.
const END_OVER_APEX: f64 = 6.0;

/// The transient at infinity falls at least as this power of the time since the start. On the way
/// from infinity the multipole moments that the start leaves out grow nearly as fast.
pub fn tail_power(outline: &Outline, l: u32) -> i32 {
    if outline.momentum_at_infinity.is_some() { 1 } else { l as i32 + 1 }
}

/// About the part in the horizon's flux of a multipole this far above the loudest, with the particle at r.
pub fn horizon_part(r: f64, above_loudest: u32) -> f64 {
    (3.0 / r).min(0.7).powi(2 * above_loudest as i32)
}

/// A fall counts as distant outside this radius, and before its samples.
const DISTANT_PAST: f64 = 100.0;

/// For an evolution from `start` that is read from `first` to `last`.
pub fn first_level(
    solver: &Spectral,
    modes: &[Mode; GROUP],
    [start, first, last]: [f64; 3],
    past_ends: Option<f64>,
    goal: f64,
) -> Resolution {
    let (world_line, high) = (&*solver.world_line, modes[GROUP - 1].l);
    let (at_particle, goal) =
        (goal, goal * solver.request.leniency_at_ends(modes[0].l).unwrap_or(1.0));
    let (outline, excision) = (world_line.outline(), Excision::new(world_line, high, goal));
    let followed = excision.as_ref().map_or(last, |excision| excision.last_time(world_line));
    let rates = solver.request.order - 1;
    let mut extent = Extent { past_ends, rates, ..Extent::new(world_line, start, followed) };
    let (r, low, is_bound) =
        (outline.least_r.max(3.0), modes[0].l, outline.repeats_after().is_some());
    let far_speed =
        outline.momentum_at_infinity.map_or(0.0, |momentum| momentum / momentum.hypot(1.0));
    // What happened a time T ago has left a tail at r ≈ T. The offsets are measured.
    let for_age = |age: f64, offset: f64| (age / r).ln() - offset;
    let far = if is_bound {
        for_age(first - start, 2.5)
    } else {
        // The tail of the way in falls as 1/T if the particle has a speed at infinity, and else faster.
        let hyperbolic =
            (0.1 * far_speed.powi(2) * (0.7 * far_speed).powi(solver.above_loudest(low) as i32)
                / goal)
                .ln();
        let parabolic = -goal.ln() / (1.0 + f64::from(low) / 3.0) - 2.0;
        for_age(last - start, 4.0).min(hyperbolic.max(parabolic))
    };
    let (mut crowding, mut at_apex) = (far.max(0.0) + extent.sinking, goal / END_OVER_APEX);
    if solver.request.holds_particle {
        let own = Resolution::for_goal(modes, &extent, r, at_particle, &solver.calibration);
        (crowding, at_apex) = (crowding.max(own.maps.crowding), at_apex.min(at_particle));
    }
    extent.crowding = Some(crowding);
    let share = (horizon_part(r, solver.above_loudest(low))
        * (r.powi(-4) / LEAST_HORIZON_FRACTION).min(1.0))
    .max(f64::MIN_POSITIVE);
    extent.horizon_error = (low > 0).then_some(goal * r / share);
    let mut level = Resolution::for_goal(modes, &extent, r, at_apex, &solver.calibration);

    // The waves are as strong from far out as from nearby, so the boundary does not rise with r.
    let boundary = &mut level.maps.boundary;
    if boundary.has_interior {
        return level;
    }
    if low == 0 && outline.kind == Kind::Plunge {
        // But the monopole's past is very long, and only its tail reaches the samples.
        boundary.nearest = solver.timeline.radii.1.max(DISTANT_PAST);
    } else {
        boundary.power = 0.0;
    }
    // What the hole makes of the particle's tide, which is not quite static, reaches infinity.
    let tide = 3.0 * ((far_speed * far_speed + 0.04) / goal).powf(1.0 / f64::from(low + 3));
    boundary.onset = boundary.onset.max(tide);
    if excision.is_some() {
        // The ringing that falls in has 0.8 ℓ radians in each e-fold of r − 2.
        let needed = f64::from(high + 6) * (1.2 + 0.3 * crowding);
        level.nodes[0] = level.nodes[0].max(2 * (0.5 * needed) as usize).min(2 * (MOST_NODES / 3));
    } else {
        // It stays down while the particle feeds the horizon, which falls as r^−(2ℓ + 3.5) a turn.
        let reach = (1e3 * goal * r / share).powf(-1.0 / (2.0 * f64::from(modes[0].l) + 3.5));
        boundary.onset = boundary.onset.max(reach * r);
        for far in level.far.iter_mut().flatten() {
            far.beyond = far.beyond.max(2.5 * boundary.onset);
        }
        // The tide on the horizon is a small part of the field on the inner ray.
        level.nodes[1] += if low > 0 && solver.above_loudest(low) == 0 {
            2 * (0.5 * r).ln().ceil() as usize
        } else {
            0
        };
    }
    level
}
