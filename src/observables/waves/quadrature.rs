//! The times at which the waves of all modes are kept, so that products of different modes can be
//! integrated over u whatever the samples are.
//!
//! They form panels of Clenshaw and Curtis. Every other node gives a coarser rule, for the error.

use std::f64::consts::{PI, TAU};

use crate::observables::seam::Problem;
use crate::world_line::{Kind, Point, SwitchOn, WorldLine};

/// The intervals of a panel.
const INTERVALS: usize = 16;
/// A panel is this many r^(3/2) long, which is a third of an orbit, and r changes by at most this
/// share in it.
const ORBITAL_TIMES: f64 = 2.0;
const SHARE_OF_RADIUS: f64 = 0.7;
/// After the closest approach the hole rings, so the panels grow only by this share of the time since.
const GROWTH: f64 = 0.15;
/// The nodes reach this many times the radius at which most is radiated. What is radiated beyond r
/// falls as 1/r³.
const REACH: f64 = 300.0;
/// They go on for this time in the horizon's vicinity, where u grows as 2t.
const RINGING_TIME: f64 = 100.0;
const NEXT_TO_HORIZON: f64 = 0.01;
/// The mean over the first orbits of an inspiral takes this many, or this share of all.
const FIRST_ORBITS: f64 = 12.0;
const FIRST_SHARE: f64 = 0.8;
/// A mean over this share of those orbits shows how much the choice matters.
const FEWER_ORBITS: f64 = 0.7;

/// The nodes, rising, for totals that count between these times if the world line is forced.
pub fn nodes(world_line: &dyn WorldLine, [first, last]: [f64; 2]) -> Vec<f64> {
    let outline = world_line.outline();
    let loudest = outline.least_r.max(3.0);
    let closest = outline.turning_time.filter(|_| outline.kind == Kind::Scattering);
    let length = |t: f64| {
        let Point { r, dr_dt, dphi_dt, .. } = world_line.at(t);
        let crossing = (SHARE_OF_RADIUS * r / dr_dt.abs()).min(ORBITAL_TIMES / dphi_dt.abs());
        let ringing = closest.filter(|&closest| t > closest);
        let ringing =
            ringing.map_or(f64::INFINITY, |closest| 2.0 * loudest + GROWTH * (t - closest));
        (ORBITAL_TIMES * r.powf(1.5)).min(crossing).min(ringing).min(world_line.smooth_time(t))
    };
    let is_near = |t: f64| world_line.at(t).r < REACH * loudest;
    let mut t = if outline.kind.is_forced() { first } else { closest.unwrap_or(0.0) };
    while !outline.kind.is_forced() && outline.momentum_at_infinity.is_some() && is_near(t) {
        t -= length(t);
    }
    let is_open = outline.plunges() || !outline.kind.is_forced();
    let (mut nodes, mut end) = (vec![t], if is_open { f64::INFINITY } else { last });
    while t < end {
        // A panel that leads towards the hole must suit its far end too.
        let mut step = length(t).min(end - t);
        while step > 1.2 * length(t + 0.5 * step).min(length(t + step)) {
            step *= 0.7;
        }
        let next = if step == end - t { end } else { t + step };
        let node = |j: usize| 0.5 - 0.5 * (PI * j as f64 / INTERVALS as f64).cos();
        nodes.extend((1..INTERVALS).map(|j| t + (next - t) * node(j)).chain([next]));
        t = next;
        if closest.is_some_and(|closest| t > closest && !is_near(t)) {
            end = t;
        } else if is_open && world_line.at(t).f < NEXT_TO_HORIZON && world_line.at(t).dr_dtau < 0.0
        {
            end = end.min(t + RINGING_TIME);
        }
    }
    nodes
}

/// The weight of each node in an integral over u.
pub struct Rules {
    pub plain: Vec<f64>,
    /// For the momentum, and its differences from the rules that check it.
    pub momentum: Vec<f64>,
    pub differences: [Vec<f64>; 2],
}

impl Rules {
    pub fn new(problem: &Problem) -> Self {
        let (nodes, world_line) = (&problem.request.nodes, &*problem.world_line);
        let du_dt: Vec<_> = nodes.iter().map(|&t| world_line.at(t).du_dt).collect();
        let [plain, coarse] = [1, 2].map(|stride| {
            let (mut weights, own) = (vec![0.0; nodes.len()], clenshaw_curtis(INTERVALS / stride));
            for first in (0..nodes.len().saturating_sub(1)).step_by(INTERVALS) {
                let length = nodes[first + INTERVALS] - nodes[first];
                for (j, weight) in (first..).step_by(stride).zip(&own) {
                    weights[j] += weight * length * du_dt[j];
                }
            }
            weights
        });
        // The final P, less a weighted mean of P, is the integral of the flux times the weight so far.
        let orbits = first_orbits(world_line, nodes);
        let rising = |share: f64, weights: &[f64]| -> Vec<f64> {
            let so_far =
                |t: f64| orbits.map_or(1.0, |time| SwitchOn(share * time).at(t - nodes[0]));
            weights.iter().zip(nodes).map(|(weight, &t)| weight * so_far(t)).collect()
        };
        let momentum = rising(1.0, &plain);
        let differences = [rising(1.0, &coarse), rising(FEWER_ORBITS, &plain)]
            .map(|other| other.iter().zip(&momentum).map(|(other, own)| other - own).collect());
        Self { plain, momentum, differences }
    }
}

/// The time of the first orbits, if this is an inspiral.
fn first_orbits(world_line: &dyn WorldLine, nodes: &[f64]) -> Option<f64> {
    let swept = |&t: &f64| world_line.at(t).phi - world_line.at(nodes[0]).phi;
    let wanted = (TAU * FIRST_ORBITS).min(FIRST_SHARE * swept(nodes.last()?));
    let time = nodes[nodes.partition_point(|t| swept(t) < wanted)] - nodes[0];
    (world_line.outline().kind == Kind::Inspiral && time > 0.0).then_some(time)
}

/// The weights on (0, 1) of the rule with this even number of intervals.
fn clenshaw_curtis(intervals: usize) -> Vec<f64> {
    let halved_at_ends = |j: usize, last: usize| if j == 0 || j == last { 0.5 } else { 1.0 };
    let weight = |j: usize| {
        let term = |k: usize| {
            let angle = TAU * (j * k) as f64 / intervals as f64;
            halved_at_ends(k, intervals / 2) * angle.cos() / (1.0 - 4.0 * (k * k) as f64)
        };
        halved_at_ends(j, intervals) * 2.0 / intervals as f64
            * (0..=intervals / 2).map(term).sum::<f64>()
    };
    (0..=intervals).map(weight).collect()
}
