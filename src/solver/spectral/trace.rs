//! The running integral of a function of the modes along the world line, from an evolution's own steps.
//!
//! The steps resolve all that the evolution does. So the mean does not depend on the samples, and
//! the difference between two evolutions includes the error of the quadrature.

use std::array::from_fn;
use std::sync::LazyLock;

use num_complex::Complex64;

use crate::math::lanes::{GROUP, Lanes};
use crate::math::lobatto::{Collocation, barycentric_weights, lagrange_basis};
use crate::mode::{FieldValue, Mode};
use crate::solver::Integrand;
use crate::world_line::WorldLine;

/// A polynomial through this many steps is integrated over all but `MARGIN` intervals at each end.
const STENCIL: usize = 14;
const MARGIN: usize = 4;

/// It is exact for such a polynomial.
static RULE: LazyLock<Collocation> = LazyLock::new(|| Collocation::new(8));

/// ψ̃ at the particle, at each step.
#[derive(Default)]
pub struct Trace {
    times: Vec<f64>,
    values: [Vec<FieldValue>; GROUP],
}

impl Trace {
    /// Adds a step. Those long before `from` are dropped.
    pub fn push(&mut self, t: f64, from: f64, at_particle: impl Fn(usize) -> FieldValue) {
        if t < from && self.times.len() == 2 * STENCIL {
            self.times.drain(..STENCIL);
            self.values.iter_mut().for_each(|values| drop(values.drain(..STENCIL)));
        }
        self.times.push(t);
        self.values
            .iter_mut()
            .enumerate()
            .for_each(|(lane, values)| values.push(at_particle(lane)));
    }

    /// The integrals in t from the first of the rising `times` to each.
    pub fn integrals(
        &self,
        (integrand, world_line): (&Integrand, &dyn WorldLine),
        modes: [Mode; GROUP],
        times: &[f64],
    ) -> Vec<Lanes> {
        let points: Vec<_> = self.times.iter().map(|&t| world_line.at(t)).collect();
        let terms: [_; GROUP] = from_fn(|lane| integrand(modes[lane], &points, &self.values[lane]));
        let (mut t, mut sums) = (times[0], [Complex64::ZERO; GROUP]);
        let up_to = |&end: &f64| {
            while t < end {
                let latest = self.times.len() - STENCIL;
                let before = self.times.partition_point(|&step| step <= t);
                let first = before.saturating_sub(MARGIN + 1).min(latest);
                let nodes = &self.times[first..first + STENCIL];
                let to = if first == latest { end } else { end.min(nodes[STENCIL - 1 - MARGIN]) };
                for (n, weight) in weights(nodes, t, to).into_iter().enumerate() {
                    (0..GROUP).for_each(|lane| sums[lane] += terms[lane][first + n] * weight);
                }
                t = to;
            }
            Lanes(from_fn(|lane| [sums[lane / 2].re, sums[lane / 2].im][lane % 2]))
        };
        times.iter().map(up_to).collect()
    }
}

/// Of the values at `nodes`, in the integral of their polynomial.
fn weights(nodes: &[f64], from: f64, to: f64) -> [f64; STENCIL] {
    let nodes: [f64; STENCIL] = from_fn(|n| nodes[n] - from);
    let (barycentric, mut weights) = (barycentric_weights(&nodes), [0.0; STENCIL]);
    for (s, width) in RULE.quadrature() {
        let basis = lagrange_basis(&nodes, &barycentric, s * (to - from));
        weights.iter_mut().zip(basis).for_each(|(sum, basis)| *sum += width * (to - from) * basis);
    }
    weights
}
