//! Collocation on the Legendre–Lobatto nodes of 0 ≤ s ≤ 1.

use std::f64::consts::PI;

/// An even number of nodes, with the matrices that differentiate and integrate their interpolant.
pub struct Collocation {
    pub nodes: Vec<f64>,
    /// Row i gives d/ds at node i.
    pub derivative: Vec<Vec<f64>>,
    /// Row i gives the integral from s = ½ to node i.
    pub integral: Vec<Vec<f64>>,
}

/// The function whose slope is Pⱼ − Pⱼ₋₁. It vanishes at both ends, and its slope at s = 1 too.
pub struct Ripple {
    /// They give how much of its slope is in that of another function.
    pub weights: Vec<f64>,
    pub shape: Vec<f64>,
}

impl Collocation {
    pub fn new(count: usize) -> Self {
        let (x, quadrature) = nodes_and_weights(count);
        let barycentric = barycentric_weights(&x);
        let derivative_row = |i: usize| {
            let entry = |j: usize| 2.0 * barycentric[j] / (barycentric[i] * (x[i] - x[j]));
            let mut row: Vec<f64> =
                (0..count).map(|j| if j == i { 0.0 } else { entry(j) }).collect();
            // A constant then has no derivative, to rounding.
            row[i] = -row.iter().sum::<f64>();
            row
        };
        let integral_row = |&end: &f64| {
            let mut row = vec![0.0; count];
            for (node, weight) in x.iter().zip(&quadrature) {
                let basis = lagrange_basis(&x, &barycentric, 0.5 * end * (1.0 + node));
                row.iter_mut().zip(basis).for_each(|(sum, b)| *sum += 0.25 * end * weight * b);
            }
            row
        };
        Self {
            nodes: x.iter().map(|x| 0.5 * (1.0 + x)).collect(),
            derivative: (0..count).map(derivative_row).collect(),
            integral: x.iter().map(integral_row).collect(),
        }
    }

    /// The matrix that picks out the roughest part of a function: the integral of `share(j)` of each
    /// term Pⱼ in its slope. That part vanishes at both ends.
    pub fn rough_part(&self, share: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
        let count = self.nodes.len();
        let (x, quadrature) = nodes_and_weights(count);
        let mut matrix = vec![vec![0.0; count]; count];
        for j in (1..count - 1).filter(|&j| share(j) > 0.0) {
            let weights: Vec<f64> =
                x.iter().zip(&quadrature).map(|(&x, w)| w * legendre(j, x).1).collect();
            let shape: Vec<f64> =
                x.iter().map(|&x| legendre(j + 1, x).1 - legendre(j, x).0).collect();
            for column in 0..count {
                let term: f64 =
                    weights.iter().zip(&self.derivative).map(|(w, row)| w * row[column]).sum();
                for (row, shape) in matrix.iter_mut().zip(&shape) {
                    row[column] += 0.25 * share(j) * term * shape;
                }
            }
        }
        matrix
    }

    pub fn ripple(&self, j: usize) -> Ripple {
        let slope = |s: f64| legendre(j, 2.0 * s - 1.0).1 - legendre(j, 2.0 * s - 1.0).0;
        let norm: f64 = self.quadrature().map(|(s, width)| width * slope(s).powi(2)).sum();
        let weight = |column: usize| -> f64 {
            let terms = self.quadrature().zip(&self.derivative);
            terms.map(|((s, width), row)| width * slope(s) * row[column] / norm).sum()
        };
        // (2j + 1) Pⱼ is the slope of Pⱼ₊₁ − Pⱼ₋₁ in x = 2s − 1.
        let area =
            |j: usize, x: f64| (legendre(j + 1, x).1 - legendre(j, x).0) / (4 * j + 2) as f64;
        let shape = self.nodes.iter().map(|s| area(j, 2.0 * s - 1.0) - area(j - 1, 2.0 * s - 1.0));
        Ripple { weights: (0..self.nodes.len()).map(weight).collect(), shape: shape.collect() }
    }

    /// Each node, with its weight in the integral from 0 to 1.
    pub fn quadrature(&self) -> impl Iterator<Item = (f64, f64)> {
        let (first, last) = (&self.integral[0], &self.integral[self.nodes.len() - 1]);
        self.nodes.iter().enumerate().map(|(j, &s)| (s, last[j] - first[j]))
    }
}

/// 1/∏(x_j − x_k), up to a common factor.
pub fn barycentric_weights(x: &[f64]) -> Vec<f64> {
    let scale = 4.0 / (x[x.len() - 1] - x[0]);
    let others = |j: usize| (0..x.len()).filter(move |&k| k != j);
    (0..x.len())
        .map(|j| others(j).map(|k| scale * (x[j] - x[k])).product::<f64>().recip())
        .collect()
}

/// The weight of each node's value in the interpolant at `point`.
pub fn lagrange_basis(x: &[f64], barycentric: &[f64], point: f64) -> Vec<f64> {
    if x.contains(&point) {
        return x.iter().map(|&node| f64::from(node == point)).collect();
    }
    let mut terms: Vec<f64> = x.iter().zip(barycentric).map(|(x, w)| w / (point - x)).collect();
    let scale = terms.iter().sum::<f64>().recip();
    terms.iter_mut().for_each(|term| *term *= scale);
    terms
}

/// Pₙ₋₁(x) and Pₙ(x).
fn legendre(n: usize, x: f64) -> (f64, f64) {
    (0..n).map(|k| k as f64).fold((0.0, 1.0), |(lower, upper), k| {
        (upper, ((2.0 * k + 1.0) * x * upper - k * lower) / (k + 1.0))
    })
}

/// The roots of (1 − x²) P′ₙ(x) for n = count − 1, by Newton's method, and their weights.
fn nodes_and_weights(count: usize) -> (Vec<f64>, Vec<f64>) {
    let n = (count - 1) as f64;
    let legendre = |x: f64| legendre(count - 1, x);
    let root = |j: usize| {
        (0..8).fold(-(PI * j as f64 / n).cos(), |x, _| {
            let (lower, upper) = legendre(x);
            x - (x * upper - lower) / ((n + 1.0) * upper)
        })
    };
    let mut x: Vec<f64> = (0..count / 2).map(root).collect();
    x.extend(x.clone().iter().rev().map(|x| -x));
    let weights = x.iter().map(|&x| 2.0 / (n * (n + 1.0) * legendre(x).1.powi(2))).collect();
    (x, weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_is_its_own_derivative_and_integral() {
        for count in [16, 128] {
            let grid = Collocation::new(count);
            let apply = |row: &[f64]| row.iter().zip(&grid.nodes).map(|(w, s)| w * s.exp()).sum();
            for (i, s) in grid.nodes.iter().enumerate() {
                let (slope, area): (f64, f64) =
                    (apply(&grid.derivative[i]), apply(&grid.integral[i]));
                assert!((slope - s.exp()).abs() < 2e-15 * (count * count) as f64);
                assert!((area - s.exp() + 0.5_f64.exp()).abs() < 5e-15);
            }
        }
    }
}
