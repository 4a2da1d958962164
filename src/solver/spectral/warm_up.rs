//! How early an evolution must start, so that its transient has died by the first sample.

use super::missed_past::{MissedPast, assumed_speed, strides_back};
use super::start::{RAMP_LEAD, Start, StartKind, clock_rate};
use crate::math::peak;
use crate::mode::Mode;
use crate::schwarzschild::LIGHT_RING_FREQUENCY;
use crate::solver::Request;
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
/// A start aims at a fifth of the transient's goal, for its model is rough. A bound may take it all.
const FORESEEN_ALLOWANCE: f64 = 5.0;

/// What a start is chosen for.
pub struct WarmUp<'a> {
    pub world_line: &'a dyn WorldLine,
    pub modes: &'a [Mode],
    /// The time by which the transient must be small.
    pub first: f64,
    /// The least and the greatest radius among the samples.
    pub radii: (f64, f64),
    pub request: &'a Request,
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

impl WarmUp<'_> {
    /// The latest start whose transient should stay under `goal`.
    pub fn start_for(&self, goal: f64) -> Start {
        let l = f64::from(self.modes[0].l);
        let digits = -goal.ln();
        let mut past = Past::new(self.world_line, self.first);
        // A fast particle covers many e-folds of r in one tick, and its ramp need not.
        let momentum = self.world_line.outline().momentum_at_infinity.unwrap_or(0.0);
        let far_speed = momentum / momentum.hypot(1.0);
        let per_e_fold = (1.0 - far_speed * far_speed) / far_speed;
        let e_folds = (2.4 / (l + 1.0)).clamp(0.3, 0.7);
        let width = (5.0 / (l + 1.0)).clamp(0.4, 0.9).min(e_folds * per_e_fold);
        let bounce = BOUNCE.min(2.0 * far_speed.max(1e-3).atanh() * per_e_fold);
        // On the way in, the multipole moments of the past outweigh the present ones.
        let outweighed = if momentum > 0.0 { 4.0 + 0.5 * l } else { 0.0 };
        let least_wait = bounce + width * if l == 0.0 { 1.0 } else { (digits + outweighed).sqrt() };
        // The monopole is compared with a much later start, whose echo must have passed too.
        let is_bound_monopole = l == 0.0 && self.world_line.outline().period.is_some();
        let mut least_wait = least_wait / if is_bound_monopole { LATER_MONOPOLE } else { 1.0 };
        let (mut closest, mut unforgotten) = (past.particle, self.last_unforgotten(digits));
        let mut has_looked_far = !self.world_line.outline().kind.is_forced();
        loop {
            if past.particle.t >= unforgotten {
                // The source must be at full strength by then.
                least_wait =
                    least_wait.max(past.clock + width * digits.sqrt() * f64::from(l > 0.0));
            }
            if past.at_past_horizon(goal) {
                return Start { time: past.particle.t, kind: StartKind::Horizon };
            }
            let waited = self.first - past.particle.t;
            closest = if past.particle.r < closest.r { past.particle } else { closest };
            let settled = past.clock > least_wait
                && self.ringing_decay(&closest, width, waited) > digits
                && self.tail(&past.particle, waited) < goal;
            if settled && !std::mem::replace(&mut has_looked_far, true) {
                unforgotten = unforgotten.min(self.far_excursion(past.particle.t, goal));
            }
            if (settled && past.particle.t < unforgotten) || waited > 0.01 * LONGEST_TIME {
                break;
            }
            past.stride_back(waited);
        }
        if self.modes[0].l == 0 {
            return self.settled_monopole(self.at_apastron(past.particle.t), goal);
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
            let has_quietened =
                0.5 * LIGHT_RING_FREQUENCY * (waited - 2.0 * past.particle.r) > -goal.ln();
            let is_faint = self.tail(&past.particle, waited) < FAINT * goal.sqrt();
            if past.clock > FORGETTING && has_quietened && is_faint {
                return Some(past.particle.t);
            }
            past.stride_back(waited);
        }
        None
    }

    /// The least distance from the frequency of a mode's source to that of its ringing.
    fn detuning(&self, source: &Point) -> f64 {
        let detuning = |mode: &Mode| {
            (f64::from(mode.l) + 0.5) * LIGHT_RING_FREQUENCY
                - f64::from(mode.m) * source.dphi_dt.abs()
        };
        self.modes.iter().map(detuning).fold(f64::INFINITY, f64::min).max(0.0)
    }

    /// How many e-folds the light ring's ringing is down: the ramp's Gaussian spectrum at its
    /// frequency, and its damping since.
    fn ringing_decay(&self, closest: &Point, width: f64, waited: f64) -> f64 {
        (0.5 * self.detuning(closest) * width * (closest.r + 10.0)).powi(2)
            + 0.5 * LIGHT_RING_FREQUENCY * (waited - 20.0)
    }

    /// The earliest time at which a brief motion may set the hole ringing so that, at the first
    /// sample, fewer than these e-folds are lost. A motion that is smooth over the time R has a
    /// spectrum under exp(−ωR). Infinite if there is none.
    fn last_unforgotten(&self, digits: f64) -> f64 {
        let (world_line, observer) = (self.world_line, self.world_line.at(self.first).r_star.abs());
        if !world_line.outline().kind.is_forced() {
            return f64::INFINITY;
        }
        let damping = |source: &Point| {
            let since_echo = self.first - source.t - source.r_star.abs() - observer;
            0.5 * LIGHT_RING_FREQUENCY * since_echo.max(0.0)
        };
        let earlier = (0..200).map(|n| world_line.at(self.first - 100.0 * 1.1_f64.powi(n)));
        // Next to the past horizon the source fades with f, although its echo is never damped.
        let is_felt = |at: &Point| damping(at) < digits && at.f.ln() > -digits;
        let mut t = earlier.take_while(is_felt).last().map_or(self.first, |at| at.t);
        t -= 0.1 * (self.first - t).max(1e3);
        while t < self.first {
            let (source, smooth_time) = (world_line.at(t), world_line.smooth_time(t));
            if self.detuning(&source) * smooth_time + damping(&source) < digits {
                return t;
            }
            t += (0.3 * smooth_time).min(source.r);
        }
        f64::INFINITY
    }

    /// The earliest time before `start` at which a confined particle was so far out that its tail
    /// still exceeds `goal`. Infinite if there is none.
    fn far_excursion(&self, start: f64, goal: f64) -> f64 {
        let outline = self.world_line.outline();
        if !outline.is_confined || outline.is_steady || !(1..=3).contains(&self.modes[0].l) {
            return f64::INFINITY;
        }
        let lingers =
            |at: &Point| at.r > outline.greatest_r && self.tail(at, self.first - at.t) > goal;
        let earliest = strides_back(self.world_line, start, self.first).filter(lingers).last();
        earliest.map_or(f64::INFINITY, |at| at.t)
    }

    /// Price's tail of the source before `source`, relative to the field at the nearest sample.
    fn tail(&self, source: &Point, waited: f64) -> f64 {
        let outline = self.world_line.outline();
        let greatest = outline.greatest_r;
        // Next to its periastron, a long ellipse is as good as a parabola.
        let is_near = |period: f64| waited < 0.05 * period && source.r < 0.3 * greatest;
        let bound = outline.is_confined && !outline.period.is_some_and(is_near);
        let source_r = if bound { greatest.max(source.r) } else { source.r };
        let at_infinity = self.request.leniency_at_ends(self.modes[0].l).map(|leniency| {
            // It is the (ℓ+1)th derivative of the multipole moment that is missing.
            let of_mode = |&Mode { l, m }: &Mode| {
                let lasting = match (l, m) {
                    // The monopole starts with its mean charge. The factor is measured.
                    (0, _) if bound => 0.025 * (source_r - outline.least_r + 1.0) / waited,
                    // A rotating dipole has no mean.
                    (1, 1) if outline.repeats_after().is_some() => source_r.powf(1.5) / waited,
                    (0, _) => source_r / waited,
                    _ => 1.0,
                };
                lasting.min(1.0) * (source_r / waited).min(1.0).powi(l as i32)
            };
            peak(self.modes.iter().map(of_mode)) * if bound { 4.0 } else { 24.0 }
                / (leniency * waited)
        });
        let at_particle =
            self.request.holds_particle.then(|| self.tail_at_particle(source_r, bound, waited));
        peak(at_infinity.into_iter().chain(at_particle))
    }

    /// The part of that which is left near the hole, from a source at this radius.
    fn tail_at_particle(&self, source_r: f64, bound: bool, waited: f64) -> f64 {
        let ((nearest, furthest), outline) = (self.radii, self.world_line.outline());
        let (least, greatest) = (outline.least_r, outline.greatest_r);
        // The time since the signal bounced off the hole, by the hole's clock.
        let delay = (waited - source_r).max(1e-3);
        let l = self.modes[0].l as i32;
        if l == 0 {
            // Only the error of the initial field leaves a tail.
            let mismatch = if bound { 1.0 - least / greatest } else { 1.0 + waited / source_r };
            let mismatch = mismatch.max(if outline.repeats_after().is_some() { 0.0 } else { 0.3 });
            // On a long ellipse the field lags furthest behind the static one. The factors are measured.
            let lag =
                outline.period.filter(|_| bound).map(|_| 0.25 * (greatest / least).powf(0.75));
            let mismatch = mismatch * lag.map_or(1.0, |lag| lag.clamp(0.5, 2.5));
            let weight = uniform_weight(nearest, waited);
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
        let is_guessed = outline.kind.is_forced() && !outline.is_steady;
        let charge = match outline.period {
            Some(period) => self.world_line.at(period).tau / period,
            None if is_guessed => MissedPast::new(self.world_line, time, self.first).charge(),
            None => self.world_line.at(time).dtau_dt,
        };
        let speed = assumed_speed(self.world_line, time);
        Start { time, kind: StartKind::Monopole { charge, speed, is_guessed } }
    }

    /// The same from `time`, or from earlier if the past before it would leave more than `goal`.
    fn settled_monopole(&self, time: f64, goal: f64) -> Start {
        let (start, waited, nearest) = (self.monopole(time), self.first - time, self.radii.0);
        let StartKind::Monopole { charge, is_guessed: true, .. } = start.kind else { return start };
        let missed = MissedPast::new(self.world_line, time, self.first).error(charge, self.first);
        let excess =
            uniform_weight(nearest, waited) * nearest * missed / (FORESEEN_ALLOWANCE * goal);
        if excess > 1.0 && waited < 1e-4 * LONGEST_TIME {
            return self.settled_monopole(self.first - waited * excess.cbrt().max(1.2), goal);
        }
        start
    }
}

/// What the monopole's tail counts for, this long after its start. It is uniform in Φ, which is far
/// more tolerant than the force, and that feels only its rate.
fn uniform_weight(nearest: f64, waited: f64) -> f64 {
    0.03 + 3.0 * nearest / waited
}
