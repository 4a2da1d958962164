//! The times at which an evolution is read.

use std::ops::Range;

use super::extent::Extent;
use crate::solver::Request;
use crate::world_line::{Point, WorldLine};

/// The mean fluxes need be no better than this many times a mode's goal: about the tolerance.
const FLUX_LENIENCY: f64 = 1e4;

pub struct TimelineSample {
    /// Its place in the timeline.
    pub place: usize,
    pub particle: Point,
}

pub struct Timeline {
    /// Rising. Besides the samples, the ends of the flux window and checkpoints of the transient.
    pub times: Vec<f64>,
    pub samples: Vec<TimelineSample>,
    /// The place of each of the request's nodes, and φ there.
    pub nodes: Vec<(usize, f64)>,
    /// The places of times ever further before and after the periastron, up to half a period.
    rings: Vec<[usize; 2]>,
    /// The places in `times` between which the flux is integrated.
    pub flux_window: [usize; 2],
    /// Turns that integral into a mean on a bound orbit; otherwise 1.
    pub flux_weight: f64,
    /// The least and the greatest radius at the samples.
    pub radii: (f64, f64),
    /// The least radius that a result depends on: the totals also count what lies between the samples.
    pub nearest: f64,
    /// The largest size of L at the samples.
    pub angular_momentum: f64,
}

impl Timeline {
    /// With `fold`, the samples of a bound orbit move into the one period around a periastron:
    /// the settled ψ̃ is periodic, and on a circular orbit constant.
    pub fn new(
        world_line: &dyn WorldLine,
        &Request { times: ref wanted, totals_until, ref nodes, .. }: &Request,
        besides: impl Iterator<Item = f64>,
        fold: bool,
    ) -> Self {
        let (first, last) = (wanted[0], totals_until);
        let circular = world_line.outline().is_steady;
        let period = world_line.outline().repeats_after();
        let periastron = world_line.outline().turning_time.unwrap_or(0.0);
        let folded = |t: f64| match period {
            Some(_) if fold && circular => 0.0,
            Some(period) if fold => t - period * ((t - periastron) / period).round(),
            _ => t,
        };
        let window = match period {
            Some(period) if fold => [periastron - 0.5 * period, periastron + 0.5 * period],
            Some(period) => [first, first + period],
            None => [first, last],
        };
        let checkpoints = (1..12).map(|k| window[0] + (window[1] - window[0]) / f64::from(1 << k));
        let least_time = 10.0 * world_line.outline().least_r.powf(1.5);
        let halves = period.filter(|_| fold).into_iter().flat_map(|period| {
            (1..).map(move |k| period * 0.5_f64.powi(k)).take_while(|&half| half > least_time)
        });
        let rings: Vec<_> = halves.map(|half| [periastron - half, periastron + half]).collect();
        let mut times: Vec<f64> =
            wanted.iter().map(|&t| folded(t)).chain(window).chain(checkpoints).collect();
        times.extend(rings.as_flattened());
        times.extend(besides.chain(nodes.iter().copied()));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let place = |t: f64| times.partition_point(|&other| other < t);
        let (mut radii, mut angular_momentum) = ((f64::INFINITY, 0.0_f64), 0.0);
        let locate = |&t: &f64| {
            let particle = world_line.at(t);
            radii = (radii.0.min(particle.r), radii.1.max(particle.r));
            angular_momentum = particle.angular_momentum.abs().max(angular_momentum);
            TimelineSample { place: place(folded(t)), particle }
        };
        let samples = wanted.iter().map(locate).collect();
        let (flux_window, flux_weight) = (window.map(place), period.map_or(1.0, f64::recip));
        let rings = rings.iter().rev().map(|ring| ring.map(place)).collect();
        let nearest = match world_line.outline().kind.is_forced() {
            true => Extent::new(world_line, first, last).least_r.min(radii.0),
            false => radii.0,
        };
        let nodes = nodes.iter().map(|&t| (place(t), world_line.at(t).phi)).collect();
        Self {
            times,
            samples,
            nodes,
            rings,
            flux_window,
            flux_weight,
            radii,
            nearest,
            angular_momentum,
        }
    }

    /// The places at which this multipole is read: all, unless the samples keep to the periastron
    /// of a long ellipse. What is radiated beyond r then falls as r^−(ℓ+½), and may be left out.
    pub fn needed_by(&self, world_line: &dyn WorldLine, l: u32, goal: f64) -> Range<usize> {
        let reach = (FLUX_LENIENCY * goal).powf(-1.0 / (f64::from(l.max(1)) + 0.5));
        let suffices = |&&[from, to]: &&[usize; 2]| {
            world_line.at(self.times[to]).r > reach * world_line.outline().least_r
                && self.samples.iter().all(|sample| (from..=to).contains(&sample.place))
        };
        self.rings
            .iter()
            .skip(1)
            .find(suffices)
            .map_or(0..self.times.len(), |&[from, to]| from..to + 1)
    }

    /// If `places` leaves some out: their own outer halves, which radiate more than all beyond.
    pub fn left_out(&self, places: &Range<usize>) -> impl Iterator<Item = [usize; 2]> {
        let pair =
            self.rings.windows(2).find(|pair| places.start > 0 && pair[1][0] == places.start);
        pair.into_iter().flat_map(|pair| {
            let ([near_from, near_to], [from, to]) = (pair[0], pair[1]);
            [[0, near_from - from], [near_to - from, to - from]]
        })
    }
}
