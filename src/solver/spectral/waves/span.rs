//! The times beyond the samples at which the waves are read, so that their totals cover the
//! whole world line. A tighter goal reads further.

use std::ops::Range;

use super::far::closeness;
use crate::math::roots::bisect;
use crate::solver::Request;
use crate::solver::spectral::timeline::Timeline;
use crate::world_line::{Kind, Outline, Point, WorldLine};

/// A bound orbit is read at this many even times too, so that no error hides between few samples.
const WITNESSES: u32 = 24;
/// No checkpoint is further than this from t = 0.
const FURTHEST_TIME: f64 = 1e10;
/// The checkpoints of a plunge lie at u = 20, 26, 34 and so on after its first, up to about 10⁵.
const RINGDOWN_TIME: f64 = 20.0;
const RINGDOWN_GROWTH: f64 = 1.3;
const RINGDOWN_CHECKPOINTS: i32 = 34;
/// The ringing's energy falls at this rate, or a little faster.
pub const RINGING_RATE: f64 = 0.178;
/// An estimate of what lies beyond needs this many checkpoints.
const LEAST_CHECKPOINTS: usize = 3;

/// One end of a world line, with checkpoints ever further along it.
pub enum Leg {
    /// The totals stop at the only checkpoint.
    Cut(Vec<Point>),
    /// [`closeness`] halves from each checkpoint to the next.
    Far(Vec<Point>),
    /// Towards the horizon.
    Sinking(Vec<Point>),
}

pub enum Span {
    /// Even times over the period, or over the window of a forced world line's totals.
    Window(Vec<f64>),
    /// The past and the future.
    Open([Leg; 2]),
}

impl Span {
    /// A period starts at an apastron if the samples are folded into it, and else at the first.
    pub fn new(world_line: &dyn WorldLine, request: &Request, is_folded: bool) -> Self {
        let (outline, first) = (world_line.outline(), request.times[0]);
        let window = |from: f64, length: f64| {
            let time = |n: u32| from + length * f64::from(n) / f64::from(WITNESSES);
            Self::Window((1..WITNESSES).map(time).collect())
        };
        if outline.repeats_after().is_some() {
            let period = outline.period.unwrap_or(0.0);
            let apastron = outline.turning_time.unwrap_or(0.0) - 0.5 * period;
            return window(if is_folded { apastron } else { first }, period);
        } else if outline.kind != Kind::Scattering && !outline.plunges() {
            return window(first, request.totals_until - first);
        }
        if outline.kind == Kind::Scattering {
            let periastron = outline.turning_time.unwrap_or(0.0);
            return Self::Open([-1.0, 1.0].map(|way| far_leg(world_line, periastron, way)));
        }
        let is_forced = outline.kind.is_forced();
        let totals_from = if is_forced { first } else { outline.totals_from() };
        // Next to the horizon u = 2t.
        let first = time_at_height(world_line, highest_checkpoint(outline));
        let later = (0..RINGDOWN_CHECKPOINTS)
            .map(|k| first.max(totals_from) + 0.5 * RINGDOWN_TIME * RINGDOWN_GROWTH.powi(k));
        let future =
            Leg::Sinking([first].into_iter().chain(later).map(|t| world_line.at(t)).collect());
        Self::Open(match outline.momentum_at_infinity.filter(|_| !is_forced) {
            Some(_) => [far_leg(world_line, first, -1.0), future],
            None => [Leg::Cut(vec![world_line.at(totals_from)]), future],
        })
    }

    /// What the timeline must have.
    pub fn times(&self) -> Vec<f64> {
        match self {
            Self::Window(times) => times.clone(),
            Self::Open(legs) => {
                legs.iter().flat_map(Leg::checkpoints).map(|point| point.t).collect()
            }
        }
    }

    /// The places in the timeline at which this multipole is read. They include the samples.
    pub fn needed_by(
        &self,
        world_line: &dyn WorldLine,
        timeline: &Timeline,
        above_loudest: u32,
        goal: f64,
    ) -> Range<usize> {
        let (times, samples) = (&timeline.times, &timeline.samples);
        let sampled = [0, samples.len() - 1].map(|n| times[samples[n].place]);
        let Self::Open([past, future]) = self else { return 0..times.len() };
        // The totals are quadratic in the waves, and each multipole is weaker by about the speed.
        let loudest = world_line.outline().least_r.max(3.0);
        let speed = (1.0 - (1.0 - 2.0 / loudest) / world_line.at(0.0).energy.powi(2)).abs().sqrt();
        let goal = goal / (0.85 * speed).powi(2 * above_loudest.min(38) as i32);
        let far_speed = world_line.outline().momentum_at_infinity.unwrap_or(0.0).min(1.0);
        // The first is for the Newtonian orbit, and the second for the tail's logarithm.
        let reach =
            (5.0 * loudest * (goal * loudest).powf(-0.28)).max((3.0 * far_speed / goal).sqrt());
        // The ringing, and the tail of the memory, which falls as 1/u.
        let ringdown =
            (15.0 - goal.ln() / RINGING_RATE).max((40.0 * far_speed.powi(4) / goal).cbrt());
        // What remains is judged by the last stretch.
        let ringdown = RINGDOWN_GROWTH * ringdown;
        let last_time = |leg: &Leg, is_past_samples: &dyn Fn(f64) -> bool| {
            let suffices = |point: &&Point| match leg {
                Leg::Cut(_) => true,
                Leg::Far(_) => point.r > reach && is_past_samples(point.t),
                Leg::Sinking(checkpoints) => 2.0 * (point.t - checkpoints[0].t) > ringdown,
            };
            let checkpoints = leg.checkpoints();
            let found = checkpoints.iter().skip(LEAST_CHECKPOINTS - 1).find(suffices);
            found.map_or(checkpoints[checkpoints.len() - 1].t, |point| point.t)
        };
        let first =
            last_time(past, &|t| t <= sampled[0]).min(sampled[0]).min(future.checkpoints()[0].t);
        let last = last_time(future, &|t| t >= sampled[1]).max(sampled[1]);
        times.partition_point(|&t| t < first)..times.partition_point(|&t| t <= last)
    }
}

impl Leg {
    pub fn checkpoints(&self) -> &[Point] {
        match self {
            Self::Cut(points) | Self::Far(points) | Self::Sinking(points) => points,
        }
    }
}

/// r − 2 at the first checkpoint of a plunge.
pub fn highest_checkpoint(outline: &Outline) -> f64 {
    (0.7 * (outline.greatest_r - 2.0)).min(1.5)
}

/// When a plunging particle falls through r = 2 + `height`.
pub fn time_at_height(world_line: &dyn WorldLine, height: f64) -> f64 {
    let is_above = |t: f64| world_line.at(t).f * world_line.at(t).r > height;
    let Outline { fall, turning_time, .. } = *world_line.outline();
    let from = fall.map(|fall| fall.from).or(turning_time);
    let from = from.unwrap_or_else(|| first_time(0.0, -1.0, is_above));
    first_time(from, 1.0, |t| !is_above(t))
}

/// The leg that runs to infinity from the time `from`, into the future if `way` is 1.
fn far_leg(world_line: &dyn WorldLine, from: f64, way: f64) -> Leg {
    let momentum = world_line.outline().momentum_at_infinity.unwrap_or(0.0);
    let near = 3.0 * world_line.at(from).r;
    let mut checkpoints = vec![world_line.at(first_time(from, way, |t| world_line.at(t).r > near))];
    loop {
        let last = checkpoints[checkpoints.len() - 1];
        if checkpoints.len() >= LEAST_CHECKPOINTS && last.t.abs() > FURTHEST_TIME {
            return Leg::Far(checkpoints);
        }
        let wanted = 0.5 * closeness(&last, momentum);
        let is_far = |t: f64| closeness(&world_line.at(t), momentum) < wanted;
        checkpoints.push(world_line.at(first_time(last.t, way, is_far)));
    }
}

/// Where a condition starts to hold, on the `way` from a time.
fn first_time(from: f64, way: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let mut further = (0..64).map(|k| from + way * 2.0_f64.powi(k));
    match further.find(|&t| holds(t)) {
        Some(to) if !holds(from) => bisect(|t| f64::from(holds(t)) - 0.5, from, to),
        _ => from,
    }
}
