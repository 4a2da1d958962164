//! The vacuum test of Haas (2007), Eqs. (5.1) and (5.2): a Gaussian on the initial outgoing ray.

use std::array::from_fn;

use super::grid::{PotentialTable, REACH};
use crate::job::Pulse;
use crate::schwarzschild::tortoise;

/// The rays that must be known before the fourth-order stencil can start.
pub const GIVEN_RAYS: usize = REACH as usize;
/// Beyond this many widths the Gaussian is under 1e-86. Further out it would turn subnormal.
const EXTENT: f64 = 20.0;

/// The paper's v₀ = −u₀: the initial rays meet at t = 0 and r = 6.
pub fn corner() -> f64 {
    tortoise(6.0)
}

/// ψ on the first three outgoing rays, for the ingoing rays from 0 to `count` − 1.
///
/// The stencil cannot serve rays 1 and 2, as it would reach back across the data. They come from
/// the second-order update at steps h and h/2, extrapolated, which leaves an error of order h⁵.
pub fn first_rays(
    pulse: Pulse,
    potential: &PotentialTable,
    h: f64,
    count: usize,
) -> [Vec<f64>; GIVEN_RAYS] {
    let march = |division: usize| {
        let step = h / division as f64;
        let gaussian = |v: usize| {
            let x = (corner() + 2.0 * step * v as f64 - pulse.center) / pulse.width;
            if v > 0 && x.abs() < EXTENT { (-0.5 * x * x).exp() } else { 0.0 }
        };
        let mut rays: Vec<Vec<f64>> = vec![(0..count * division).map(gaussian).collect()];
        for u in 1..=(GIVEN_RAYS - 1) * division {
            let (before, mut ray) = (&rays[u - 1], vec![0.0; count * division]);
            for v in 1..ray.len() {
                let v_0 = potential.at_half((v as i64 - u as i64) * 2 / division as i64);
                ray[v] = (1.0 - 0.5 * step * step * v_0) * (ray[v - 1] + before[v]) - before[v - 1];
            }
            rays.push(ray);
        }
        rays
    };
    let (coarse, fine) = (march(1), march(2));
    from_fn(|u| (0..count).map(|v| (4.0 * fine[2 * u][2 * v] - coarse[u][v]) / 3.0).collect())
}
