//! The motion from the edge of the table to the horizon, in r and φ, under the continued force.
//!
//! ```text
//! d²r/dτ² = −1/r² + L² (r − 3)/r⁴ + a^r        dL/dτ = a_φ        dφ/dτ = L/r²
//! ```

use std::f64::consts::TAU;

use super::continued::{ContinuedForce, RadialState};
use super::elements::Elements;
use super::evolution::{End, InspiralSample, InspiralTrack, lost, sample_times};
use super::settings::Inspiral;
use crate::math::dop853::{self, Adaptive};
use crate::math::roots::bisect;
use crate::refusal::Refusal;
use crate::world_line::Point;
use crate::world_line::forced::Tangent;

/// In t the horizon is never reached. At this r − 2, under 1e-6 of τ and of φ is left.
const LAST_HEIGHT: f64 = 1e-6;
/// The tolerance is relative to the larger of each variable and this. They are r − 2, dr/dτ, L,
/// and φ since the last step.
const FLOOR: [f64; 4] = [LAST_HEIGHT, 0.01, 1.0, TAU];
/// Far less than half a radial period, so that the turns of χ can be counted.
const LONGEST_STEP: f64 = 20.0;

fn radial([height, dr_dtau, angular_momentum, _]: [f64; 4]) -> RadialState {
    RadialState { height, dr_dtau, angular_momentum }
}

/// The samples after the `edge`, at the multiples of `step` and at the end.
pub(super) fn plunge(
    force: &ContinuedForce,
    inspiral: &Inspiral,
    (edge, step): (InspiralSample, f64),
    wanted: &dyn Fn(f64) -> bool,
) -> Result<InspiralTrack, Refusal> {
    let epsilon = |t: f64| inspiral.strength(t);
    let rate = |t: f64, &y: &[f64; 4]| {
        let state @ RadialState { dr_dtau, angular_momentum: l, .. } = radial(y);
        let (([a_r, a_phi], field), r) = (force.at(state), state.r());
        let strength = epsilon(t) / (1.0 - epsilon(t) * field);
        let free_fall = (l * l * (r - 3.0) / (r * r) - 1.0) / (r * r);
        [dr_dtau, free_fall + strength * a_r, strength * a_phi, l / (r * r)]
            .map(|rate| rate * state.dtau_dt())
    };
    let first = RadialState::of(Elements::new(edge.p, edge.e, edge.chi));
    let y = [first.height, first.dr_dtau, first.angular_momentum, 0.0];
    let mut ode = Adaptive { t: edge.t, y, h: 1.0, tolerance: inspiral.tolerance, floor: FLOOR };
    let (mut last, mut last_chi, mut samples, mut end) = (edge, edge.chi, Vec::new(), None);
    for target in sample_times(edge.t, inspiral.t_max, step) {
        while ode.t < target && end.is_none() {
            if !wanted(ode.t) {
                end = Some(End::LastTime);
                break;
            }
            let (t, before, natural) = (ode.t, ode.y, ode.h);
            ode.h = natural.min(target - t).min(LONGEST_STEP);
            if !ode.advance(&rate) {
                return Err(lost(t));
            }
            if ode.y[0] < LAST_HEIGHT {
                let after = |h: f64| dop853::step(&rate, t, &before, h).0;
                let h = bisect(|h| after(h)[0] - LAST_HEIGHT, 0.0, ode.t - t);
                (ode.t, ode.y, end) = (t + h, after(h), Some(End::Horizon));
            } else if ode.t >= target - 2.0 * f64::EPSILON * target.abs() {
                (ode.t, ode.h) = (target, ode.h.max(natural));
            }
            let (state, phi) = (radial(ode.y), last.phi + std::mem::take(&mut ode.y[3]));
            let mu = 1.0 - epsilon(ode.t) * force.at(state).1;
            last = InspiralSample { t: ode.t, phi, mu, ..with_elements(state, last_chi) };
            last_chi = if last.chi.is_nan() { last_chi } else { last.chi };
        }
        samples.push(last);
        if end.is_some() {
            break;
        }
    }
    Ok(InspiralTrack { samples, end: end.unwrap_or(End::LastTime) })
}

/// The columns that follow from the state. χ is within half a turn of `near`.
fn with_elements(state: RadialState, near: f64) -> InspiralSample {
    let RadialState { dr_dtau, angular_momentum, .. } = state;
    let (r, energy) = (state.r(), state.energy());
    let point = Point { r, dr_dtau, energy, angular_momentum, ..Point::unreached(0.0) };
    let Tangent { p, e, chi } =
        Tangent::at(&point).unwrap_or(Tangent { p: f64::NAN, e: f64::NAN, chi: f64::NAN });
    let chi = chi + TAU * ((near - chi) / TAU).round();
    InspiralSample { p, e, chi, r, energy, angular_momentum, ..InspiralSample::default() }
}
