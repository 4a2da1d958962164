//! Δ, the field outside a plunging particle less the field inside it, continued along the ingoing ray.
//!
//! Δ solves the vacuum equation, and the jumps give it and its derivatives on the world line. From
//! there to the horizon it obeys the inner ray's equations, with r = 2 + y (r_p − 2):
//!
//! ```text
//! D(y) = [∂vψ] − ∫ᵧ¹ (r²V/f) Δ (r_p − 2)/(2r²) dy′        Δ̇ = v̇ D − (v̇ f/2 − y ṙ)/(r_p − 2) ∂yΔ
//! ```
//!
//! They are integrated backwards in time, from where the ray is so short that Δ is linear on it.

use num_complex::Complex64;

use crate::field::{Field, Jumps};
use crate::math::dop853::{A, B, C};
use crate::math::lobatto::{Collocation, barycentric_weights, lagrange_basis};
use crate::mode::Mode;
use crate::world_line::{Point, WorldLine};

/// The step, times the square of the number of nodes. Three times as much is still stable.
const STEP: f64 = 25.0;

pub struct Continuation {
    grid: Collocation,
    /// The particle at the start, and then at each stage of each step.
    first: Point,
    stages: Vec<Point>,
    step: f64,
    height: f64,
}

impl Continuation {
    /// For the ray at time t, and modes up to this ℓ, to about this error.
    pub fn new(world_line: &dyn WorldLine, t: f64, l: u32, error: f64) -> Self {
        let (count, particle) = (12 + 2 * (l as usize / 12), world_line.at(t));
        let height = particle.f * particle.r;
        // r − 2 falls by e in 2 M. The monopole has a potential too.
        let duration = 2.0 * (height * f64::from(l.max(1).pow(2)) / error.sqrt()).ln().max(1.0);
        let steps = (duration * (count * count) as f64 / STEP).ceil() as u32;
        let step = -duration / f64::from(steps);
        let time = |n: u32, c: f64| t + step * (f64::from(n) - f64::from(steps) + c);
        let stages = (0..steps).flat_map(|n| C.map(|c| world_line.at(time(n, c)))).collect();
        let first = world_line.at(time(0, 0.0));
        Self { grid: Collocation::new(count), first, stages, step, height }
    }

    /// Δ̃ of one mode, at these values of r − 2.
    pub fn at(&self, field: &dyn Field, mode: Mode, heights: &[f64]) -> Vec<Complex64> {
        let (nodes, first) = (&self.grid.nodes, &self.first);
        let (psi, [du_psi, _]) = jumps(field, mode, first);
        // Along the ray, ∂rΔ = −2 ∂uΔ/f.
        let mut delta: Vec<_> =
            nodes.iter().map(|y| psi.psi + 2.0 * first.r * du_psi * (1.0 - y)).collect();
        let mut rates: Vec<Vec<Complex64>> = Vec::new();
        let advanced = |delta: &[Complex64], weights: &[f64], rates: &[Vec<Complex64>]| -> Vec<_> {
            let change = |j: usize| {
                weights.iter().zip(rates).map(|(w, rate)| rate[j] * w).sum::<Complex64>()
            };
            delta.iter().enumerate().map(|(j, own)| own + change(j) * self.step).collect()
        };
        for stages in self.stages.chunks(C.len()) {
            rates.clear();
            for (weights, particle) in A.iter().zip(stages) {
                rates.push(self.rate(field, mode, particle, &advanced(&delta, weights, &rates)));
            }
            delta = advanced(&delta, &B, &rates);
        }
        let barycentric = barycentric_weights(nodes);
        heights
            .iter()
            .map(|height| dot(&lagrange_basis(nodes, &barycentric, height / self.height), &delta))
            .collect()
    }

    fn rate(
        &self,
        field: &dyn Field,
        mode: Mode,
        particle: &Point,
        delta: &[Complex64],
    ) -> Vec<Complex64> {
        let (Collocation { nodes, derivative, integral }, last) = (&self.grid, delta.len() - 1);
        let &Point { dr_dt, dphi_dt, dv_dt, .. } = particle;
        let (height, potential) = (particle.f * particle.r, field.potential(mode));
        let (jumps, [_, dv_psi]) = jumps(field, mode, particle);
        let weight = |r: f64| potential.reduced(r) * height / (2.0 * r * r);
        let integrand: Vec<_> =
            nodes.iter().zip(delta).map(|(y, own)| own * weight(2.0 + y * height)).collect();
        let middle = dv_psi - dot(&integral[last], &integrand);
        let spin = Complex64::new(0.0, f64::from(mode.m) * dphi_dt);
        let rate = |(j, y): (usize, &f64)| {
            let speed = y * (0.5 * dv_dt / (2.0 + y * height) - dr_dt / height);
            dv_dt * (middle + dot(&integral[j], &integrand)) - speed * dot(&derivative[j], delta)
                + spin * delta[j]
        };
        nodes[..last].iter().enumerate().map(rate).chain([jumps.psi_rate.into()]).collect()
    }
}

/// With [∂uψ̃] and [∂vψ̃], as in `field/seam.rs`.
fn jumps(field: &dyn Field, mode: Mode, particle: &Point) -> (Jumps, [Complex64; 2]) {
    let jumps = field.jumps(mode, particle);
    let rate = Complex64::new(jumps.psi_rate, -f64::from(mode.m) * particle.dphi_dt * jumps.psi);
    (
        jumps,
        [
            (rate - jumps.source) * (0.5 / particle.du_dt),
            (rate + jumps.source) * (0.5 / particle.dv_dt),
        ],
    )
}

fn dot(weights: &[f64], values: &[Complex64]) -> Complex64 {
    weights.iter().zip(values).map(|(weight, value)| value * weight).sum()
}
