//! How early an evolution must start, so that its transient has died by the first sample.

use super::start::{RAMP_LEAD, Start, StartKind, clock_rate};
use crate::mode::Mode;
use crate::schwarzschild::LIGHT_RING_FREQUENCY;
use crate::world_line::{LONGEST_TIME, Point, WorldLine};

/// The clock's time for a signal to bounce off the hole and return to the particle.
const BOUNCE: f64 = 2.0;
/// The clock's time in which a disturbance on the scale of the grid dies away.
const FORGETTING: f64 = 10.0;
/// The tail of a coarse grid's errors must be this far inside the goal.
const FAINT: f64 = 0.01;
/// Above this ℓ the warm-up is too short for a coarse start to pay.
const HIGHEST_LINGERING: u32 = 2;
/// The share of its warm-up that the monopole gets in the evolution which checks the transient.
const LATER_MONOPOLE: f64 = 0.4;

/// What a start is chosen for.
pub struct Demand<'a> {
    pub world_line: &'a dyn WorldLine,
    pub modes: &'a [Mode],
    /// The time by which the transient must be small.
    pub first: f64,
    /// The least and the greatest radius among the samples.
    pub radii: (f64, f64),
    /// Whether the transient must be small at infinity too.
    pub for_waves: bool,
}

/// The orbit's past, walked back in steps that are short on the clock and on the orbit.
struct Past<'a> {
    world_line: &'a dyn WorldLine,
    particle: Point,
    /// The clock's time from here to where the walk began.
    clock: f64,
}

impl<'a> Past<'a> {
    fn new(world_line: &'a dyn WorldLine, t: f64) -> Self {
        Self { world_line, particle: world_line.at(t), clock: 0.0 }
    }

    fn step_back(&mut self, shortest: f64, longest: f64) {
        let h = (0.1 * (self.particle.r + 10.0)).clamp(shortest, longest);
        let Point { du_dt, dv_dt, r, .. } = self.world_line.at(self.particle.t - 0.5 * h);
        self.clock += h * clock_rate(du_dt, dv_dt, r);
        self.particle = self.world_line.at(self.particle.t - h);
    }

    /// Only the tail asks for a long wait, and it needs no precise clock.
    fn stride_back(&mut self, waited: f64) {
        self.step_back(if self.clock > 30.0 { 0.02 * waited } else { 0.0 }, f64::INFINITY);
    }

    /// Whether the source, which is proportional to f, is negligible from here backwards.
    fn at_past_horizon(&self, goal: f64) -> bool {
        self.particle.dr_dtau > 0.0 && self.particle.f < 0.01 * goal
    }
}

impl Demand<'_> {
    /// The latest start whose transient should stay under `goal`.
    pub fn start_for(&self, goal: f64) -> Start {
        let l = f64::from(self.modes[0].l);
        let digits = -goal.ln();
        let mut past = Past::new(self.world_line, self.first);
        // A fast particle covers many e-folds of r in one tick, and its ramp need not.
        let momentum = self.world_line.outline().momentum_at_infinity.unwrap_or(0.0);
        let far_speed = momentum / momentum.hypot(1.0);
        let per_e_fold = (1.0 - far_speed * far_speed) / far_speed;
        let width = (5.0 / (l + 1.0)).clamp(0.4, 0.9).min(0.7 * per_e_fold);
        let bounce = BOUNCE.min(2.0 * far_speed.max(1e-3).atanh() * per_e_fold);
        // On the way in, the multipole moments of the past outweigh the present ones.
        let outweighed = if momentum > 0.0 { 4.0 + 0.5 * l } else { 0.0 };
        let least_wait = bounce + width * if l == 0.0 { 1.0 } else { (digits + outweighed).sqrt() };
        // The monopole is compared with a much later start, whose echo must have passed too.
        let is_bound_monopole = l == 0.0 && self.world_line.outline().period.is_some();
        let least_wait = least_wait / if is_bound_monopole { LATER_MONOPOLE } else { 1.0 };
        let mut closest = past.particle;
        loop {
            if past.at_past_horizon(goal) {
                return Start { time: past.particle.t, kind: StartKind::Horizon };
            }
            let waited = self.first - past.particle.t;
            closest = if past.particle.r < closest.r { past.particle } else { closest };
            let settled = past.clock > least_wait
                && self.ringing_decay(&closest, width, waited) > digits
                && self.tail(&past.particle, waited) < goal;
            if settled || waited > 0.01 * LONGEST_TIME {
                break;
            }
            past.stride_back(waited);
        }
        if self.modes[0].l == 0 {
            return self.monopole(self.at_apastron(past.particle.t));
        }
        let middle = past.clock;
        while past.clock < middle + RAMP_LEAD * width && past.particle.t > -0.5 * LONGEST_TIME {
            if past.at_past_horizon(goal) {
                return Start { time: past.particle.t, kind: StartKind::Horizon };
            }
            past.step_back(0.0, f64::INFINITY);
        }
        Start { time: past.particle.t, kind: StartKind::Ramp { width } }
    }

    /// A start to compare `start` with: its transient is about `goal`, and several times as large.
    pub fn later_than(&self, start: &Start, goal: f64) -> Start {
        let lead = self.first - start.time;
        let time = match (start.kind, self.world_line.outline().period) {
            (StartKind::Monopole { .. }, Some(period)) if lead > period => {
                start.time + period * (0.5 * lead / period + 0.25).floor().max(1.0)
            }
            (StartKind::Monopole { .. }, _) => self.first - LATER_MONOPOLE * lead,
            _ => {
                let other = self.start_for(goal);
                if self.first - other.time < 0.97 * lead {
                    return other;
                }
                self.first - 0.97 * lead
            }
        };
        match start.kind {
            StartKind::Monopole { .. } => self.monopole(time),
            kind => Start { time, kind },
        }
    }

    /// The start `warm_up` before the first sample.
    pub fn start_after(&self, warm_up: f64) -> Start {
        let time = self.first - warm_up;
        let mut past = Past::new(self.world_line, self.first);
        // A ramp gains nothing by being wider than ten light crossings.
        while past.particle.t > time && past.clock < 100.0 && !past.at_past_horizon(1e-14) {
            past.step_back(0.0, (past.particle.t - time).max(1e-3));
        }
        if past.at_past_horizon(1e-14) {
            Start { time: past.particle.t, kind: StartKind::Horizon }
        } else if self.modes[0].l == 0 {
            self.monopole(time)
        } else {
            Start { time, kind: StartKind::Ramp { width: (0.1 * past.clock).max(0.01) } }
        }
    }

    /// The time before which the inner ray may lack half of the digits of `goal`: by the first
    /// sample, only a faint tail is left of its errors. `None` unless that is most of the warm-up.
    pub fn end_of_distant_past(&self, start: f64, goal: f64) -> Option<f64> {
        let mut past = Past::new(self.world_line, self.first);
        let halfway = 0.5 * (start + self.first);
        while self.modes[0].l <= HIGHEST_LINGERING && past.particle.t > halfway {
            let waited = self.first - past.particle.t;
            let has_rung =
                0.5 * LIGHT_RING_FREQUENCY * (waited - 2.0 * past.particle.r) > -goal.ln();
            let is_faint = self.tail(&past.particle, waited) < FAINT * goal.sqrt();
            if past.clock > FORGETTING && has_rung && is_faint {
                return Some(past.particle.t);
            }
            past.stride_back(waited);
        }
        None
    }

    /// How many e-folds the light ring's ringing is down: the ramp's Gaussian spectrum at its
    /// frequency, and its damping since.
    fn ringing_decay(&self, closest: &Point, width: f64, waited: f64) -> f64 {
        let detuning = |mode: &Mode| {
            (f64::from(mode.l) + 0.5) * LIGHT_RING_FREQUENCY
                - f64::from(mode.m) * closest.dphi_dt.abs()
        };
        let least = self.modes.iter().map(detuning).fold(f64::INFINITY, f64::min).max(0.0);
        (0.5 * least * width * (closest.r + 10.0)).powi(2)
            + 0.5 * LIGHT_RING_FREQUENCY * (waited - 20.0)
    }

    /// Price's tail of the source before `source`, relative to the field at the nearest sample.
    fn tail(&self, source: &Point, waited: f64) -> f64 {
        let (nearest, furthest) = self.radii;
        let outline = self.world_line.outline();
        let (least, greatest) = (outline.least_r, outline.greatest_r);
        // Next to its periastron, a long ellipse is as good as a parabola.
        let is_near = |period: f64| waited < 0.05 * period && source.r < 0.3 * greatest;
        let bound = outline.is_confined && !outline.period.is_some_and(is_near);
        let source_r = if bound { greatest } else { source.r };
        // The time since the signal bounced off the hole, by the hole's clock.
        let delay = (waited - source_r).max(1e-3);
        let l = self.modes[0].l as i32;
        if self.for_waves {
            // At infinity it is the (ℓ+1)th derivative of the multipole moment that is missing.
            return if bound { 4.0 } else { 24.0 } / waited * (source_r / waited).min(1.0).powi(l);
        } else if l == 0 {
            // Only the error of the initial field leaves a tail.
            let mismatch = if bound { 1.0 - least / greatest } else { 1.0 + waited / source_r };
            let mismatch = mismatch.max(if outline.repeats_after().is_some() { 0.0 } else { 0.3 });
            // On a long ellipse the field lags furthest behind the static one. The factors are measured.
            let lag =
                outline.period.filter(|_| bound).map(|_| 0.25 * (greatest / least).powf(0.75));
            let mismatch = mismatch * lag.map_or(1.0, |lag| lag.clamp(0.5, 2.5));
            // It is uniform in Φ, which is far more tolerant than the force, and that feels its rate.
            let weight = 0.03 + 3.0 * nearest / waited;
            return 30.0 * weight * mismatch * nearest / (delay * delay * waited);
        }
        let span = delay * (waited + source_r);
        10.0 * nearest / (delay * waited) * (furthest * source_r / span).powi(l)
    }

    /// An apastron before `t`, where a static field fits best. It lies two periods back at least,
    /// so that the start to compare it with can be an apastron too, and leave a tail of the same
    /// amplitude. A wait that is short next to the period stays near the first apastron anyway.
    fn at_apastron(&self, t: f64) -> f64 {
        match (self.world_line.outline().period, self.world_line.outline().turning_time) {
            (Some(period), Some(periastron)) if self.first - t > 0.2 * period => {
                let turns = (t.min(self.first - 1.5 * period) - periastron) / period;
                periastron + period * ((turns - 0.5).floor() + 0.5)
            }
            _ => t,
        }
    }

    fn monopole(&self, time: f64) -> Start {
        let outline = self.world_line.outline();
        let is_guessed = outline.is_confined && outline.repeats_after().is_none();
        let charge = match outline.period {
            Some(period) => self.world_line.at(period).tau / period,
            None if is_guessed => self.mean_charge(time),
            None => self.world_line.at(time).dtau_dt,
        };
        Start { time, kind: StartKind::Monopole { charge, is_guessed } }
    }

    /// The mean of dτ/dt from `time` to the first sample, under a smooth window. If the motion is
    /// quasi-periodic, that nears the true mean faster than any power of the window's length. The
    /// window has no first moment about `time`, so a steady drift does not enter.
    fn mean_charge(&self, time: f64) -> f64 {
        let length = (self.first - time).max(1.0);
        let count = (4.0 * length / self.world_line.outline().least_r).clamp(64.0, 1e5) as u32;
        let mut moments = [[0.0; 2]; 3];
        for x in (1..count).map(|n| f64::from(n) / f64::from(count)) {
            let weight = (-1.0 / (x * (1.0 - x))).exp();
            let charge = self.world_line.at(time + x * length).dtau_dt;
            for (sums, power) in moments.iter_mut().zip([1.0, x, x * x]) {
                *sums = [sums[0] + weight * power, sums[1] + weight * power * charge];
            }
        }
        let [[w0, q0], [w1, q1], [w2, _]] = moments;
        (w2 * q0 - w1 * q1) / (w2 * w0 - w1 * w1)
    }
}
