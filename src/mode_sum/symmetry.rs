//! The conservative and the dissipative part of the force.
//!
//! On an orbit that is symmetric in time, the advanced field at one point is the retarded field
//! at its time reverse, with the signs of F_t and F_φ reversed.

use super::sum::Sum;
use crate::field::Quantity;
use crate::math::uncertain::ValueWithError;
use crate::world_line::{Outline, Point};

/// How closely a sample must match another's time reverse, relative to the time between them.
const MATCH: f64 = 1e-10;

/// The parts of a quantity that are even and odd under time reversal.
#[derive(Clone, Debug)]
pub struct Split {
    pub conservative: Vec<ValueWithError>,
    pub dissipative: Vec<ValueWithError>,
}

pub fn split(quantity: Quantity, sums: &[Sum], reverses: &[usize]) -> Split {
    let part = |sign: f64| {
        let mean = |(own, &reverse): (&Sum, &usize)| {
            (own.with_error() + sums[reverse].with_error() * (sign * quantity.parity)) * 0.5
        };
        sums.iter().zip(reverses).map(mean).collect()
    };
    Split { conservative: part(1.0), dissipative: part(-1.0) }
}

/// The time reverse of each sample, if every one is a sample too.
pub fn reverses(outline: &Outline, points: &[Point]) -> Option<Vec<usize>> {
    let count = points.len();
    if outline.is_steady {
        return Some((0..count).collect());
    }
    let (turning, period) = (outline.turning_time?, outline.period);
    let fold = |t: f64| period.map_or(t, |period| t - period * (t / period).round());
    let times: Vec<f64> = points.iter().map(|point| fold(point.t - turning)).collect();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let reverse = |&t: &f64| {
        let place = order.partition_point(|&other| times[other] < -t);
        // An apastron may have been folded to either end.
        let near = [place.saturating_sub(1), place.min(count - 1), 0, count - 1];
        let matches = |&other: &usize| fold(times[other] + t).abs() <= MATCH * (1.0 + t.abs());
        near.map(|place| order[place]).into_iter().find(matches)
    };
    times.iter().map(reverse).collect()
}
