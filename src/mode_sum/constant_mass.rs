//! u^α F_α = 0, for a force that leaves the rest mass constant.
//!
//! Every multipole obeys it. But each component has its own choice of tail, so the sums obey it
//! only within their error bars.

use super::sum::Sum;
use crate::world_line::Point;

/// Moves F_t, F_r and F_φ by the least squares, in units of their bars, that make it exact. Each
/// bar grows by as much as its value moves.
pub fn project(point: &Point, force: [&mut Sum; 3]) {
    let velocity = point.velocity();
    let excess: f64 = force.iter().zip(velocity).map(|(sum, u)| u * sum.value).sum();
    let variance: f64 = force.iter().zip(velocity).map(|(sum, u)| (u * sum.error()).powi(2)).sum();
    for (sum, u) in force.into_iter().zip(velocity).filter(|_| variance > 0.0) {
        let in_bars = excess * u * sum.error() / variance;
        sum.value -= in_bars * sum.error();
        for part in [&mut sum.truncation, &mut sum.discretization, &mut sum.transient] {
            *part *= 1.0 + in_bars.abs();
        }
    }
}
