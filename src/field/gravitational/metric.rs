//! The metric perturbation of one mode in the Regge–Wheeler gauge, and the force that it exerts.
//!
//! With x = r*, w = 1/r, Λ = n + 3w and κ = n (2n + 3)/3, in the plane of the orbit
//!
//! ```text
//! even, times Y    h_tt = h_xx = r ∂t²ψ + B ∂xψ + ½ rVψ      h_tx = r ∂t∂xψ + B ∂tψ
//!                  h_φφ = r² (∂xψ + Aψ)      A = w (κ/Λ + n/3 + 2w)      B = [n (1 − 3w) − 3w²]/Λ
//! odd, times X     h_tφ = ½ (fψ + r ∂xψ)      h_xφ = ½ r ∂tψ
//! ```
//!
//! These are the formulas of Martel and Poisson, gr-qc/0502028, with ∂x²ψ from the wave equation.
//! Each holds for numbers, and for series in ε = 1/(ℓ + ½), where every derivative has a factor ε.

use std::array::from_fn;
use std::ops::{Add, Mul};

use super::redshift::scaled_n;
use crate::field::derivatives::{Linear, LocalEquation, Partials};
use crate::math::taylor::Taylor;
use crate::world_line::Point;

/// A symmetric tensor, by its components in (t, x, φ).
pub type Tensor<T> = [[T; 3]; 3];

/// h_αβ, and its derivatives in t and x.
pub struct Perturbation<T> {
    pub h: Tensor<T>,
    pub dh_dt: Tensor<T>,
    pub dh_drstar: Tensor<T>,
}

/// V, A and B with their slopes in x. The series have the factors ε², ε³; ε², ε³; ε, ε².
#[derive(Clone, Copy)]
pub struct Coefficients<S> {
    pub equation: LocalEquation<S>,
    a: [S; 2],
    b: [S; 2],
}

impl<const N: usize> Coefficients<Taylor<N>> {
    pub fn new(epsilon: Taylor<N>, is_even: bool, &Point { r, f, .. }: &Point) -> Self {
        let (w, square) = (1.0 / r, epsilon * epsilon);
        let [n, n_plus_one] = scaled_n(epsilon);
        let per_lambda = (n + square * (3.0 * w)).recip();
        let kappa = n * (n * (2.0 / 3.0) + square);
        // ε² κn/Λ², and ε² times its derivative by w.
        let pole = kappa * n * per_lambda * per_lambda;
        let pole_slope = pole * per_lambda * square * -6.0;
        let (reduced, reduced_slope) = match is_even {
            true => {
                (n * (2.0 / 3.0) + square * (2.0 * w) + pole * 2.0, (square + pole_slope) * 2.0)
            }
            false => (n_plus_one * 2.0 - square * (6.0 * w), square * -6.0),
        };
        let a = (kappa * per_lambda + n * (1.0 / 3.0) + square * (2.0 * w)) * w;
        let b = (n * (1.0 - 3.0 * w) - square * (3.0 * w * w)) * per_lambda;
        // ε ∂x = −ε f w² ∂w.
        let in_x = |by_w: Taylor<N>| by_w * epsilon * (-f * w * w);
        let equation = LocalEquation {
            epsilon,
            potential: reduced * (f * w * w),
            potential_slope: in_x(
                reduced * (2.0 * w * (1.0 - 3.0 * w)) + reduced_slope * (f * w * w),
            ),
        };
        let b_slope = (n + square * (b + 2.0 * w)) * per_lambda * -3.0;
        Self {
            equation,
            a: [a, in_x(pole + n * (1.0 / 3.0) + square * (4.0 * w))],
            b: [b * epsilon, in_x(b_slope) * epsilon],
        }
    }
}

impl Coefficients<Taylor<1>> {
    pub fn numbers(self) -> Coefficients<f64> {
        let LocalEquation { epsilon, potential, potential_slope } = self.equation;
        let [epsilon, potential, potential_slope] =
            [epsilon, potential, potential_slope].map(|x| x.value());
        let [a, b] = [self.a, self.b].map(|pair| pair.map(|x| x.value()));
        Coefficients { equation: LocalEquation { epsilon, potential, potential_slope }, a, b }
    }
}

/// Lets the formulas multiply by numbers and by coefficients, whichever type those have.
trait Scaled<S>: Linear<S> {
    fn by(self, number: f64) -> Self {
        <Self as Mul<f64>>::mul(self, number)
    }

    fn times(self, coefficient: S) -> Self {
        <Self as Mul<S>>::mul(self, coefficient)
    }
}

impl<S, T: Linear<S>> Scaled<S> for T {}

impl<S: Copy> Coefficients<S> {
    /// ε²h, and ε³ times its derivatives.
    pub fn even<T: Linear<S>>(
        &self,
        psi: &Partials<T>,
        &Point { r, f, .. }: &Point,
    ) -> Perturbation<T> {
        let Self { equation, a: [a, a_x], b: [b, b_x] } = *self;
        let LocalEquation { epsilon, potential: v, potential_slope: v_x } = equation;
        let Partials { in_t: [y, y_t, y_tt, y_ttt], across: [y_x, y_tx, y_ttx] } = *psi;
        let (y_xx, y_txx, zero) = (y_tt + y.times(v), y_ttt + y_t.times(v), y.by(0.0));
        let h_tt = |y: T, y_x: T, y_tt: T| y_tt.by(r) + y_x.times(b) + y.times(v).by(0.5 * r);
        let h_tx = |y_t: T, y_tx: T| y_tx.by(r) + y_t.times(b);
        let k = |y: T, y_x: T| y_x.times(epsilon) + y.times(a);
        // ε ∂x r = εf.
        let of_r = |factor: T| factor.times(epsilon).by(f);
        let tensor =
            |tt: T, tx: T, k: T| [[tt, tx, zero], [tx, tt, zero], [zero, zero, k.by(r * r)]];
        Perturbation {
            h: tensor(h_tt(y, y_x, y_tt), h_tx(y_t, y_tx), k(y, y_x)),
            dh_dt: tensor(h_tt(y_t, y_tx, y_ttt), h_tx(y_tt, y_ttx), k(y_t, y_tx)),
            dh_drstar: tensor(
                h_tt(y_x, y_xx, y_ttx)
                    + of_r(y_tt + y.times(v).by(0.5))
                    + y_x.times(b_x)
                    + y.times(v_x).by(0.5 * r),
                h_tx(y_tx, y_txx) + of_r(y_tx) + y_t.times(b_x),
                k(y_x, y_xx) + y.times(a_x) + of_r(k(y, y_x)).by(2.0 / r),
            ),
        }
    }

    /// εh, and ε² times its derivatives.
    pub fn odd<T: Linear<S>>(
        &self,
        psi: &Partials<T>,
        &Point { r, f, .. }: &Point,
    ) -> Perturbation<T> {
        let LocalEquation { epsilon, potential: v, .. } = self.equation;
        let Partials { in_t: [y, y_t, y_tt, _], across: [y_x, y_tx, _] } = *psi;
        let (with_f, zero) = (|y: T| y.times(epsilon).by(f), y.by(0.0));
        let tensor = |t_phi: T, x_phi: T| {
            let (t_phi, x_phi) = (t_phi.by(0.5), x_phi.by(0.5));
            [[zero, zero, t_phi], [zero, zero, x_phi], [t_phi, x_phi, zero]]
        };
        let of_f = with_f(y).times(epsilon).by(2.0 / (r * r));
        Perturbation {
            h: tensor(with_f(y) + y_x.by(r), y_t.by(r)),
            dh_dt: tensor(with_f(y_t) + y_tx.by(r), y_tt.by(r)),
            dh_drstar: tensor(
                of_f + with_f(y_x).by(2.0) + (y_tt + y.times(v)).by(r),
                with_f(y_t) + y_tx.by(r),
            ),
        }
    }
}

/// F_t, F_r and F_φ on a geodesic, from h and its gradient in (t, x, φ):
///
/// ```text
/// F_β = ½ (∂_β h_γδ) u^γ u^δ − d(h_βγ u^γ)/dτ − ½ u_β d(h_γδ u^γ u^δ)/dτ
/// ```
pub fn force<T>(at: &Point, h: &Tensor<T>, gradient: [&Tensor<T>; 3]) -> [T; 3]
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    let (u_t, nu, u_phi) =
        (at.dtau_dt.recip(), at.drstar_dt(), at.angular_momentum / (at.r * at.r));
    let (u, lower) = ([u_t, nu * u_t, u_phi], [-at.energy, at.dr_dtau, at.angular_momentum]);
    let u_t_rate = -at.d2tau_dt2 * u_t.powi(3);
    let du_dtau =
        [u_t_rate, at.d2rstar_dt2 * u_t * u_t + nu * u_t_rate, -2.0 * u_phi * at.dr_dtau / at.r];

    let dot = |values: [T; 3], with: [f64; 3]| {
        values[0] * with[0] + values[1] * with[1] + values[2] * with[2]
    };
    // (∂_δ h_βγ) u^γ, by δ and β.
    let slopes = gradient.map(|dh| dh.map(|row| dot(row, u)));
    let carried: [T; 3] = from_fn(|beta| dot(slopes.map(|slope| slope[beta]), u));
    let turned = h.map(|row| dot(row, du_dtau));
    let half_rate = dot(carried, u) * 0.5 + dot(turned, u);
    let [f_t, f_x, f_phi] = from_fn(|beta| {
        dot(slopes[beta], u) * 0.5
            + (carried[beta] + turned[beta]) * -1.0
            + half_rate * -lower[beta]
    });
    [f_t, f_x * at.f.recip(), f_phi]
}
