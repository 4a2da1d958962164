//! The curvature of the field in time, which the first stage of a Runge–Kutta step lacks.
//!
//! That stage is a step of Euler's, and is off by ½(c₂h)² ψ̈. The method cancels this to high order
//! in hλ, but on a grid hλ is not small, and what is left would be nearly all of the step's error.
//! So the stage is given the missing terms, from a polynomial through earlier steps.

use std::collections::VecDeque;

use pulp::Simd;

use crate::math::lanes::{Lanes, Vector};

/// The polynomial goes through the present field and this many earlier ones, a stride of steps
/// apart. Closer or more of them would feed the grid's own frequencies back, and cost stability.
const POINTS: usize = 5;
const STRIDE: usize = 2;

/// The times and fields at the starts of the last steps, the latest first.
#[derive(Default)]
pub struct StageCorrection(VecDeque<(f64, Vec<Lanes>)>);

impl StageCorrection {
    /// Keeps `field`, and leaves one of the same size in its place.
    pub fn remember(&mut self, t: f64, field: &mut Vec<Lanes>) {
        let oldest = (self.0.len() == POINTS * STRIDE).then(|| self.0.pop_back()).flatten();
        let spare = oldest.map_or_else(|| field.clone(), |(_, oldest)| oldest);
        self.0.push_front((t, std::mem::replace(field, spare)));
    }

    /// ψ(t + ahead) − ψ(t) − ahead ψ̇(t), where ψ(t) is `field`. It is zero in the first steps.
    pub fn ahead<'a>(&'a self, t: f64, ahead: f64, field: &'a [Lanes]) -> Terms<'a> {
        if self.0.len() < POINTS * STRIDE {
            return Terms { weights: [0.0; POINTS], earlier: [field; POINTS] };
        }
        let (mut times, mut earlier) = ([0.0; POINTS], [field; POINTS]);
        for n in 0..POINTS {
            let (then, old) = &self.0[(n + 1) * STRIDE - 1];
            (times[n], earlier[n]) = (then - t, old);
        }
        Terms { weights: weights(times, ahead), earlier }
    }
}

/// The correction in one step.
pub struct Terms<'a> {
    weights: [f64; POINTS],
    earlier: [&'a [Lanes]; POINTS],
}

impl Terms<'_> {
    /// At the jth node, where the field is `now`.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, j: usize, now: Lanes) -> Vector<S> {
        let mut sum = Vector::splat(simd, 0.0);
        for n in 0..POINTS {
            let change = self.earlier[n][j].load(simd) - now.load(simd);
            sum = Vector::splat(simd, self.weights[n]).mul_add(change, sum);
        }
        sum
    }
}

/// The weights of ψ(τⱼ) − ψ(0) in the correction. Lagrange's polynomial of τⱼ is τ Π(τ − τₖ), scaled.
fn weights(times: [f64; POINTS], ahead: f64) -> [f64; POINTS] {
    let mut weights = [0.0; POINTS];
    for (j, weight) in weights.iter_mut().enumerate() {
        let product = |at: f64| -> f64 {
            (0..POINTS).map(|k| if k == j { 1.0 } else { at - times[k] }).product()
        };
        *weight = ahead * (product(ahead) - product(0.0)) / (times[j] * product(times[j]));
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn correction_of_a_polynomial_is_its_terms_beyond_the_linear_one() {
        let beyond = |t: f64| 0.7 * t.powi(2) - 0.2 * t.powi(3) + 0.01 * t.powi(5);
        let field = |t: f64| vec![Lanes([3.0 - 2.0 * t + beyond(t); 8])];
        let (mut correction, now) = (StageCorrection::default(), field(0.0));
        for t in (1..=13).rev().map(|n| -0.1 * f64::from(n).powf(1.2)) {
            correction.remember(5.0 + t, &mut field(t));
        }
        let found = correction.ahead(5.0, 0.02, &now).at(pulp::Scalar::new(), 0, now[0]).lanes;
        assert!((found.0[0] - beyond(0.02)).abs() < 1e-16, "{found:?}");
    }
}
