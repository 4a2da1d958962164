//! The rates of ∂uψ̃ and ∂vψ̃ along the world line, from an evolution's own steps.
//!
//! The steps are far shorter than the time in which the field changes, and differences over them
//! would magnify its noise. So the polynomial goes through every step, every second one, every
//! fourth and so on, for as long as that brings successive results closer together. The
//! result is the mean of several such polynomials, each one step on from the last.

use std::array::from_fn;

use crate::math::lanes::Lanes;
use crate::math::taylor::Taylor;

/// As many steps as a sample is interpolated through.
const STENCIL: usize = 14;
/// With this stride the noise is a thousand times smaller, and no longer the largest error.
const LONGEST_STRIDE: usize = 32;
/// A smaller rise of the change may be noise that a stride has picked out by chance.
const CLEAR_RISE: f64 = 10.0;
/// The most polynomials in that mean. Each costs as much as the first.
const MOST_OFFSETS: usize = 8;
/// An evolution goes on for this many steps after its last sample, so that a stencil fits around that.
pub const STEPS_AFTER: usize = 4 * STENCIL;

/// The first and the second rate of each of the two derivatives.
pub type Rates = [[Lanes; 2]; 2];

/// ∂uψ̃ and ∂vψ̃ at the particle, at each step.
#[derive(Default)]
pub struct NullDerivatives {
    times: Vec<f64>,
    values: Vec<[Lanes; 2]>,
}

impl NullDerivatives {
    /// Adds a step. Those long before `from` are dropped.
    pub fn push(&mut self, t: f64, from: f64, values: [Lanes; 2]) {
        if t < from && self.times.len() == STENCIL * LONGEST_STRIDE {
            self.times.drain(..STENCIL * LONGEST_STRIDE / 2);
            self.values.drain(..STENCIL * LONGEST_STRIDE / 2);
        }
        self.times.push(t);
        self.values.push(values);
    }

    /// At the time t. An error in the second rates under `negligible` needs no longer stride.
    pub fn rates(&self, t: f64, negligible: f64) -> Rates {
        let mut last = self.mean(1, t);
        let (mut best, mut least_change) = (last, f64::INFINITY);
        let strides = (1..)
            .map(|k| 1 << k)
            .take_while(|&stride| stride <= LONGEST_STRIDE && stride * STENCIL <= self.times.len());
        for stride in strides {
            let rates = self.mean(stride, t);
            let changes = (0..2).flat_map(|side| rates[1][side].0.into_iter().zip(last[1][side].0));
            let change = changes.map(|(new, old)| (new - old).powi(2)).sum::<f64>().sqrt();
            // Noise falls fourfold as the stride doubles, and the polynomial's own error rises 4000-fold.
            // So the first change alone cannot tell which of the two it shows.
            if stride == 4 && change >= 100.0 * least_change {
                return self.mean(1, t);
            } else if change < negligible {
                return last;
            } else if change >= CLEAR_RISE * least_change {
                return best;
            } else if change < least_change {
                (best, least_change) = (rates, change);
            }
            last = rates;
        }
        best
    }

    /// Of the polynomials with this stride.
    fn mean(&self, stride: usize, t: f64) -> Rates {
        let (mut mean, count) = (Rates::default(), stride.min(MOST_OFFSETS));
        for offset in 0..count {
            let own = self.through_every(stride, offset, t);
            for (mean, &own) in mean.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
                mean.add_scaled((count as f64).recip(), own);
            }
        }
        mean
    }

    fn through_every(&self, stride: usize, offset: usize, t: f64) -> Rates {
        let span = (STENCIL - 1) * stride;
        let next = self.times.partition_point(|&step| step <= t);
        let first = (next + offset).saturating_sub(span / 2 + 1 + stride.min(MOST_OFFSETS) / 2);
        let first = first.min(self.times.len() - 1 - span);
        let nodes: [f64; STENCIL] = from_fn(|j| self.times[first + j * stride] - t);
        // Lagrange's polynomials about t, from the products of the factors before and after each node.
        let factor = |j: usize| Taylor::<3>::variable(-nodes[j]);
        let mut before = [Taylor::constant(1.0); STENCIL];
        (1..STENCIL).for_each(|j| before[j] = before[j - 1] * factor(j - 1));
        let mut scales = [1.0; STENCIL];
        for k in 0..STENCIL {
            (0..STENCIL).for_each(|j| scales[j] *= if j == k { 1.0 } else { nodes[j] - nodes[k] });
        }
        let (mut rates, mut after) = (Rates::default(), Taylor::constant(1.0));
        let middle = self.values[first + STENCIL / 2 * stride];
        for j in (0..STENCIL).rev() {
            let Taylor([_, rate, half_second]) = before[j] * after * scales[j].recip();
            after = after * factor(j);
            for (side, mut change) in self.values[first + j * stride].into_iter().enumerate() {
                // Only the change goes through the sum, so that a constant has no rate.
                change.add_scaled(-1.0, middle[side]);
                rates[0][side].add_scaled(rate, change);
                rates[1][side].add_scaled(2.0 * half_second, change);
            }
        }
        rates
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_not_magnified_by_short_steps_and_fast_ringing_is_not_smoothed_away() {
        for (frequency, allowed) in [(0.1_f64, 1e-10), (30.0, 1e-5)] {
            let (mut steps, mut random) = (NullDerivatives::default(), fastrand::Rng::with_seed(3));
            for t in (-400..400).map(|n| 0.01 * f64::from(n)) {
                let noisy = |_| (frequency * t).cos() + 1e-13 * random.f64();
                steps.push(t, -10.0, [Lanes(from_fn(noisy)); 2]);
            }
            let miss =
                steps.rates(0.003, 0.0)[1][0].0[0] + frequency.powi(2) * (0.003 * frequency).cos();
            assert!(miss.abs() < allowed, "{frequency}: {miss:e}");
        }
    }
}
