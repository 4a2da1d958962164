//! When the charge is switched on, and which samples share a run.

use std::ops::Range;

use super::grid::{CharacteristicGrid, Domain};
use crate::math::roots::bisect;
use crate::world_line::{Kind, Point, WorldLine};

/// An automatic start takes this much advanced time. It then barely rings the hole for ℓ > 6.
const RAMP: f64 = 60.0;
/// The ramp is ½ erfc(−kx) for x from −1 to 1. With this k its ends are off by 8e-9.
const RAMP_STEEPNESS: f64 = 4.0;
/// The time left for the ringing of the hole to die: five e-folds.
const RINGING: f64 = 50.0;
/// The time left for the monopole's tail, which is then about 3e-7 in Φ.
const MONOPOLE_TAIL: f64 = 3000.0;
/// Samples further out than this radius get a longer wait for the tail, as their force is weaker.
const NEAR_ZONE: f64 = 10.0;
/// The source of a charge that rises from the horizon is under 1e-14 inside this r*.
const UNSEEN: f64 = -65.0;
/// Samples are shared between two runs if that leaves no more than this part of the cells.
const WORTH_SPLITTING: f64 = 0.95;

/// The charge rises from nothing at `start` to its full value at `end`, which may be the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Switch {
    pub start: f64,
    pub end: f64,
}

impl Switch {
    pub fn abrupt(t: f64) -> Self {
        Self { start: t, end: t }
    }

    pub fn at(self, t: f64) -> f64 {
        if t >= self.end {
            1.0
        } else if t <= self.start {
            0.0
        } else {
            let x = (2.0 * t - self.start - self.end) / (self.end - self.start);
            0.5 * libm::erfc(-RAMP_STEEPNESS * x)
        }
    }
}

/// The factor on the charge. With `off`, the field is the difference of two start-ups.
#[derive(Clone, Copy, Debug)]
pub struct StartUpWindow {
    pub on: Switch,
    pub off: Option<Switch>,
}

impl StartUpWindow {
    /// Each switch with its sign.
    pub fn switches(self) -> impl Iterator<Item = (f64, Switch)> {
        std::iter::once((1.0, self.on)).chain(self.off.map(|off| (-1.0, off)))
    }

    pub fn at(self, t: f64) -> f64 {
        self.switches().map(|(sign, switch)| sign * switch.at(t)).sum()
    }
}

/// Consecutive samples that one run serves.
#[derive(Clone, Debug)]
pub struct StartUpLeg {
    pub samples: Range<usize>,
    pub switch: Switch,
    /// A start about twice as early, against which the transient is measured.
    pub earlier: Switch,
}

/// The choice of start for one ℓ. It does not depend on the resolution.
pub struct StartUp<'a> {
    world_line: &'a dyn WorldLine,
    times: &'a [f64],
    /// The time from the last start-up wave's leaving the hole to the first sample's seeing it.
    settling: f64,
    /// When the charge comes out of the past horizon; −∞ if it does not.
    pub emergence: f64,
}

/// The first that is seen of a charge that rises from the past horizon.
pub fn emergence(world_line: &dyn WorldLine) -> Option<Point> {
    let top =
        world_line.outline().turning_time.filter(|_| world_line.outline().kind == Kind::Plunge)?;
    Some(world_line.at(root_before(top, |t| world_line.at(t).r_star - UNSEEN)))
}

impl<'a> StartUp<'a> {
    pub fn new(
        world_line: &'a dyn WorldLine,
        times: &'a [f64],
        least_radius: f64,
        emergence: Option<Point>,
        l: u32,
    ) -> Self {
        let tail = MONOPOLE_TAIL * (least_radius / NEAR_ZONE).max(1.0) / f64::from(l + 1).powi(2);
        let emergence = emergence.map_or(f64::NEG_INFINITY, |point| point.t);
        Self { world_line, times, settling: RINGING + tail, emergence }
    }

    /// With a given `warm_up`, the paper's single run from an abrupt start. Else a smooth start,
    /// and as many runs as is cheapest: the cost of one grows as the square of its length.
    pub fn legs(&self, warm_up: Option<f64>) -> Vec<StartUpLeg> {
        let all = 0..self.times.len();
        match warm_up {
            Some(warm_up) => vec![StartUpLeg {
                samples: all,
                switch: Switch::abrupt((self.times[0] - warm_up).max(self.emergence)),
                earlier: self.switch_for(0, 2.0 * self.settling.max(warm_up)),
            }],
            None => self.split(all).0,
        }
    }

    /// The cheapest way found by halving, and its area in cells of a fixed size.
    fn split(&self, samples: Range<usize>) -> (Vec<StartUpLeg>, f64) {
        let times = &self.times[samples.clone()];
        let (first, last) = (times[0], times[times.len() - 1]);
        let switch = self.switch_for(samples.start, self.settling);
        let [from, to] = [switch.start, last].map(|t| self.world_line.at(t));
        let area =
            Domain::about(CharacteristicGrid { h: 1.0 / 64.0, origin: 0.0 }, &from, &to).cells();
        // Samples that span less than half their warm-up never gain.
        if last - first > 0.5 * (first - switch.start) && times.len() > 1 {
            let middle =
                samples.start + times.partition_point(|&t| t < 0.5 * (first + last)).max(1);
            let (mut legs, early_area) = self.split(samples.start..middle);
            let (late_legs, late_area) = self.split(middle..samples.end);
            if early_area + late_area < WORTH_SPLITTING * area {
                legs.extend(late_legs);
                return (legs, early_area + late_area);
            }
        }
        let earlier = self.switch_for(samples.start, 2.0 * self.settling + RAMP);
        (vec![StartUpLeg { samples, switch, earlier }], area)
    }

    /// The start whose waves have been to the hole and back `settling` before this sample.
    /// A fast ingoing charge nearly keeps up with them, and so starts much further out.
    fn switch_for(&self, sample: usize, settling: f64) -> Switch {
        let Point { t: sample_time, r_star, .. } = self.world_line.at(self.times[sample]);
        let [start, end] = [settling + RAMP, settling].map(|wait| {
            let arrival = sample_time - r_star.abs() - wait;
            root_before(sample_time, |t| {
                (t + self.world_line.at(t).r_star.abs() - arrival).min(t - self.emergence)
            })
        });
        Switch { start: start.max(self.emergence), end: end.max(self.emergence) }
    }
}

/// The root of a rising function that is positive at `t`, or a time too early for any run.
fn root_before(t: f64, function: impl Fn(f64) -> f64) -> f64 {
    let mut lead = RAMP;
    while function(t - lead) > 0.0 {
        lead *= 2.0;
        if lead > crate::world_line::LONGEST_TIME {
            return t - lead;
        }
    }
    bisect(function, t - lead, t)
}
