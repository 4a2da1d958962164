//! The large-ℓ series as `docs/mode-sum.md` prints it: the twin that the tests hold the tuned one to.
//! It iterates the equations on whole polynomials in ε, Y and T, until they no longer change.

use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};

use ndarray::Array3;
use num_complex::Complex64;

use super::{Correction, WkbSource};
use crate::world_line::{SERIES_TERMS, Series};

/// Polynomials have total degrees below this.
pub const TERMS: usize = 6;
const ANGLES: usize = 24;
const EPSILON: usize = 0;
const Y: usize = 1;
const T: usize = 2;

/// Indexed by the powers of ε, Y and T.
#[derive(Clone)]
struct Polynomial(Array3<Complex64>);

fn powers(below: usize) -> impl Iterator<Item = [usize; 3]> {
    let of_y = move |k| (0..below - k).map(move |j| (k, j));
    (0..below).flat_map(of_y).flat_map(move |(k, j)| (0..below - k - j).map(move |i| [k, j, i]))
}

fn constant(value: impl Into<Complex64>) -> Polynomial {
    let mut coefficients = Array3::zeros([TERMS + 1; 3]);
    coefficients[[0; 3]] = value.into();
    Polynomial(coefficients)
}

impl Polynomial {
    fn derivative(&self, variable: usize) -> Self {
        let mut result = constant(0.0);
        for lower in powers(TERMS) {
            let mut upper = lower;
            upper[variable] += 1;
            result.0[lower] = self.0[upper] * upper[variable] as f64;
        }
        result
    }

    fn integral(&self, variable: usize) -> Self {
        let mut result = constant(0.0);
        for lower in powers(TERMS - 1) {
            let mut upper = lower;
            upper[variable] += 1;
            result.0[upper] = self.0[lower] / upper[variable] as f64;
        }
        result
    }

    /// By the binomial series.
    fn powf(&self, power: f64) -> Self {
        let first = self.0[[0; 3]];
        let rest = self * &constant(first.inv()) - constant(1.0);
        let horner = |sum, n| constant(1.0) + &(&sum * &rest) * &constant((power - n + 1.0) / n);
        let series = (1..TERMS).rev().map(|n| n as f64).fold(constant(1.0), horner);
        &series * &constant(if power == -1.0 { first.inv() } else { first.powf(power) })
    }

    fn on_world_line(mut self) -> Self {
        self.0.slice_mut(ndarray::s![.., 1.., ..]).fill(Complex64::ZERO);
        self
    }
}

impl Add for Polynomial {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Polynomial {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;
    fn mul(self, other: Self) -> Polynomial {
        let mut product = constant(0.0);
        for a in powers(TERMS) {
            for b in powers(TERMS - a.iter().sum::<usize>()) {
                product.0[[0, 1, 2].map(|n| a[n] + b[n])] += self.0[a] * other.0[b];
            }
        }
        product
    }
}

/// Σ cₙ xⁿ.
fn at(coefficients: &[f64], x: &Polynomial) -> Polynomial {
    coefficients.iter().rev().fold(constant(0.0), |sum, &c| &sum * x + constant(c))
}

/// The plain, the turned and the polar sum of ψ, ε ∂tψ and ε ∂r*ψ, as series in ε.
pub fn field_series(
    line: &Series<SERIES_TERMS>,
    correction: Correction,
    source: &WkbSource,
) -> [[[f64; TERMS]; 3]; 3] {
    let [epsilon, y, t] = [EPSILON, Y, T].map(|variable| constant(1.0).integral(variable));
    // Step 1: the radar coordinates, in which ∂r/∂Y = f (u′ + v′)/2.
    let du = at(&line.du_dtau.0, &(t.clone() - y.clone()));
    let dv = at(&line.dv_dtau.0, &(t.clone() + y));
    let f = |r: &Polynomial| constant(1.0) - &constant(2.0) * &r.powf(-1.0);
    let mean_rate = &(du.clone() + dv.clone()) * &constant(0.5);
    let r_p = at(&line.r.0, &t);
    let r = (0..TERMS).fold(r_p.clone(), |r, _| r_p.clone() + (&f(&r) * &mean_rate).integral(Y));
    let big_u = &(&du * &dv) * &(&f(&r) * &r.powf(-2.0));
    let big_q = correction.iter().rev().fold(constant(0.0), |sum, in_r| {
        &(&sum * &epsilon) * &epsilon + &big_u * &at(in_r, &r.powf(-1.0))
    });
    let [psi_jump, slope_jump] = [&source.psi, &source.slope].map(|orders| {
        orders.iter().rev().fold(constant(0.0), |sum, order| &sum * &epsilon + at(&order.0, &t))
    });
    let (sin, cos) = (line.phi + -line.phi.value()).sin_cos();

    let mut means = [[[0.0; TERMS]; 3]; 3];
    for mu in (0..ANGLES).map(|n| (0.5 * PI * (n as f64 + 0.5) / ANGLES as f64).cos()) {
        // Step 2: Laplace's integrand.
        let i_mu = constant(Complex64::new(0.0, mu));
        let z = at(&cos.0, &t) + &i_mu * &at(&sin.0, &t);
        let z_rate = at(&cos.derivative().0, &t) + &i_mu * &at(&sin.derivative().0, &t);
        let rest_of_z = z.powf(if source.is_odd { -1.5 } else { -0.5 });
        // Step 3: the exponent, outside and inside.
        let q_on_line = &z_rate * &z.powf(-1.0);
        let exponents = [-1.0, 1.0].map(|sign| {
            (0..=TERMS).fold([constant(0.0), constant(0.0)], |[p, _], _| {
                let q = q_on_line.clone() + p.derivative(T).integral(Y);
                [&constant(sign) * &(big_u.clone() + &q * &q).powf(0.5), q]
            })
        });
        let over_p = exponents.each_ref().map(|[p, _]| p.powf(-1.0));
        // Step 4: the amplitude. The coefficient of εᵏ Yʲ is final after 2k + j + 1 passes.
        let mut a = [0.0; 2].map(constant);
        for _ in 0..2 * TERMS {
            let bend = &(a[0].derivative(Y) - a[1].derivative(Y)) * &(&epsilon * &constant(0.5));
            let mean = (&(&slope_jump * &rest_of_z - bend) * &over_p[0]).on_world_line();
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                let ([p, q], old) = (&exponents[side], &a[side]);
                let second = |variable| old.derivative(variable).derivative(variable);
                let rest = &(p.derivative(Y) - q.derivative(T)) * old
                    + &epsilon * &(second(Y) - second(T) - &big_q * old);
                let slope = &(q * &old.derivative(T) - &rest * &constant(0.5)) * &over_p[side];
                a[side] =
                    mean.clone() + &(&psi_jump * &rest_of_z) * &constant(sign) + slope.integral(Y);
            }
        }
        // Step 5, with ∂u = (∂T − ∂Y)/(2u′) and ∂v = (∂T + ∂Y)/(2v′).
        let ([p, q], [psi, _]) = (&exponents[0], a);
        let along_t = q * &psi + &epsilon * &psi.derivative(T);
        let along_y = p * &psi + &epsilon * &psi.derivative(Y);
        let du_psi = &(along_t.clone() - along_y.clone()) * &constant(0.5 / du.0[[0; 3]]);
        let dv_psi = &(along_t + along_y) * &constant(0.5 / dv.0[[0; 3]]);
        for (n, series) in
            [psi, du_psi.clone() + dv_psi.clone(), dv_psi - du_psi].iter().enumerate()
        {
            for (k, term) in (0..TERMS).map(|k| (k, series.0[[k, 0, 0]] / ANGLES as f64)) {
                means[0][n][k] += term.re;
                means[1][n][k] += term.im * mu;
                means[2][n][k] += term.re * (1.0 - mu * mu);
            }
        }
    }
    means
}
