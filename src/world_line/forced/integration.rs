//! The forced motion, integrated by Taylor series. Each step's series is also its interpolant.

use serde::{Deserialize, Serialize};

use super::equations::{CAPTURE_RADIUS, Drive, NODES_PER_RADIUS, State};
use super::profile::Profile;
use crate::math::dop853;
use crate::math::roots::bisect;
use crate::math::taylor::Taylor;
use crate::world_line::{Fall, Point, Trajectory};

const TERMS: usize = 16;
/// The size of a step's last two terms, relative to its state.
const TOLERANCE: f64 = 2e-16;
/// The longest step, on the clock and in widths of the switch-on.
const LONGEST_STEP: f64 = 0.5;
/// A step that is this short on the clock means that the force has run away.
const SHORTEST_STEP: f64 = 1e-4;
/// The integration ends this near to the horizon, some 40 M after a capture.
const LEAST_HEIGHT: f64 = 1e-9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Step {
    pub t: f64,
    length: f64,
    series: State<[f64; TERMS]>,
}

impl Step {
    pub fn start(&self) -> State {
        self.series.map(|series| series[0])
    }

    fn after(&self, time: f64) -> State {
        self.series.map(|series| Taylor(series).at(time))
    }
}

/// The geodesic up to t = 0, and then the forced motion up to some time on the clock.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ForcedPath {
    pub(super) geodesic: Trajectory,
    pub(super) drive: Drive,
    pub(super) steps: Vec<Step>,
}

impl ForcedPath {
    /// Integrates until the clock reads `until`, or after a capture to the horizon.
    /// `None` if the force has run away.
    pub fn new(geodesic: Trajectory, drive: Drive, until: f64) -> Option<Self> {
        Self { geodesic, drive, steps: Vec::new() }.continued(until)
    }

    /// The same, to the last bit, under another profile. The steps before it differs are kept.
    pub fn with_profile(&self, profile: Profile, until: f64) -> Option<Self> {
        let changed = profile.first_difference(&self.drive.profile);
        let is_kept = |step: &&Step| {
            let clock = step.start().clock;
            *Profile::near(clock).end() < changed && clock < until
        };
        let steps = self.steps.iter().take_while(is_kept).cloned().collect();
        let (geodesic, drive) = (self.geodesic.clone(), Drive { profile, ..self.drive });
        Self { geodesic, drive, steps }.continued(until)
    }

    fn continued(mut self, until: f64) -> Option<Self> {
        let Point { r, f, dr_dtau, angular_momentum, .. } = self.geodesic.at(0.0);
        let origin = State::from_array([f * r, dr_dtau, angular_momentum, 0.0, 0.0, 0.0]);
        loop {
            let last = self.steps.last();
            let (t, state) =
                last.map_or((0.0, origin), |it| (it.t + it.length, it.after(it.length)));
            let is_captured = 2.0 + state.height < CAPTURE_RADIUS;
            if (state.clock >= until && !is_captured) || state.height < LEAST_HEIGHT {
                return Some(self);
            }
            self.steps.push(self.step(t, state)?);
        }
    }

    fn step(&self, t: f64, state: State) -> Option<Step> {
        let (switch_on, r) = (self.drive.switch_on, 2.0 + state.height);
        let series = self.drive.expand::<TERMS>(state, switch_on.series(t));
        let speed = r.powf(-0.5).max(state.dr_dtau.abs());
        let sizes = State::from_array([state.height, speed, speed * r, 1.0, r, 1.0]);
        let reaches = series.zip(sizes).map(|(series, size)| {
            let of_term = |n: usize| (TOLERANCE * size / series.0[n].abs()).powf(1.0 / n as f64);
            of_term(TERMS - 1).min(of_term(TERMS - 2))
        });
        let mut unit = r / NODES_PER_RADIUS;
        if !switch_on.is_over(t) {
            unit = unit.min(switch_on.width());
        }
        let length = reaches.into_array().into_iter().fold(LONGEST_STEP * unit, f64::min);
        let is_finite = series.into_array().iter().flat_map(|it| it.0).all(f64::is_finite);
        // A length that is a difference of two doubles lets no rounding build up in t.
        let step = Step { t, length: (t + length) - t, series: series.map(|series| series.0) };
        (is_finite && step.length > SHORTEST_STEP * unit).then_some(step)
    }

    pub fn drive(&self) -> &Drive {
        &self.drive
    }

    /// The state and its rates at a time that is not negative. Beyond the end, those at the end.
    pub fn state(&self, t: f64) -> State<Taylor<2>> {
        let step = &self.steps[self.steps.partition_point(|step| step.t <= t).max(1) - 1];
        let x = (t - step.t).min(step.length);
        let horner = |[value, rate]: [f64; 2], c: &f64| [value * x + c, rate * x + value];
        step.series.map(|series| Taylor(series.iter().rev().fold([0.0; 2], horner)))
    }

    pub fn at(&self, t: f64) -> Point {
        if t < 0.0 {
            return self.geodesic.at(t);
        }
        let (state, last) = (self.state(t), &self.steps[self.steps.len() - 1]);
        let beyond = t - (last.t + last.length);
        if beyond <= 0.0 || state.height.value() >= LEAST_HEIGHT {
            return state.point(t);
        }
        // At the horizon dr*/dt = −1, and every rate falls with r − 2.
        let fallen = (-0.5 * beyond).exp();
        let mut sunk = state.map(|Taylor([value, rate])| Taylor([value, rate * fallen]));
        sunk.height.0[0] *= fallen;
        Point { r_star: state.point(t).r_star - beyond, ..sunk.point(t) }
    }

    /// Its end in the horizon, if it is captured.
    pub fn fall(&self) -> Option<Fall> {
        let turn = self.steps.iter().rfind(|step| step.start().dr_dtau >= 0.0);
        Some(Fall { from: turn.map_or(0.0, |step| step.t), light_ring: self.capture_time()? })
    }

    /// The clock at a time that is not negative.
    pub fn clock(&self, t: f64) -> f64 {
        self.state(t).clock.value()
    }

    /// The time at which the clock reads this whole number. `None` beyond the end.
    pub fn time_of_node(&self, node: i64) -> Option<f64> {
        if node <= 0 {
            let rate = |_, &[t]: &[f64; 1]| [self.geodesic.at(t).r / NODES_PER_RADIUS];
            return Some(
                (4 * node..0).fold([0.0], |t, _| dop853::step(&rate, 0.0, &t, -0.25).0)[0],
            );
        }
        let clock = node as f64;
        let step = &self.steps[self.steps.partition_point(|step| step.series.clock[0] < clock) - 1];
        let miss = |time: f64| Taylor(step.series.clock).at(time) - clock;
        (miss(step.length) >= 0.0).then(|| step.t + bisect(miss, 0.0, step.length))
    }

    /// When the charge first crosses r = 3.
    pub fn capture_time(&self) -> Option<f64> {
        let outside =
            |step: &Step, time| Taylor(step.series.height).at(time) + 2.0 - CAPTURE_RADIUS;
        let step = self.steps.iter().find(|step| outside(step, step.length) < 0.0)?;
        Some(step.t + bisect(|time| outside(step, time), 0.0, step.length))
    }

    /// The least and the greatest radius from t = 0 up to this time, outside the capture radius.
    pub fn radial_range(&self, until: f64) -> (f64, f64) {
        let steps = self.steps.iter().take_while(|step| step.t <= until.max(0.0));
        let radii = steps.map(|step| (2.0 + step.series.height[0]).max(CAPTURE_RADIUS));
        radii.fold((f64::INFINITY, 0.0), |(least, greatest), r| (r.min(least), r.max(greatest)))
    }
}
