//! The partial derivatives of a mode at the particle, from rates along the world line.
//!
//! With x = r*, ν = dx/dt and D = ∂t + ν ∂x, any solution y of the wave equation has
//!
//! ```text
//! ∂t²y = (D∂ty − ν D∂xy + ν² V y)/(1 − ν²)        ∂t∂xy = D∂xy − ν (∂t²y + V y)
//! ```
//!
//! That holds for y = ψ, and for y = ∂tψ.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

use crate::mode::FieldValue;
use crate::world_line::Point;

/// Values that can be added, and multiplied by numbers and by coefficients of the type `S`.
pub trait Linear<S>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self> + Mul<S, Output = Self>
{
}

impl<S, T> Linear<S> for T where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T> + Mul<S, Output = T>
{
}

/// The coefficients of the wave equation at the particle.
///
/// They are numbers, with ε = 1. Or they are series in ε = 1/(ℓ + ½), and then every derivative
/// comes with a factor ε: these are ε²V and ε³ ∂xV.
#[derive(Clone, Copy)]
pub struct LocalEquation<S> {
    pub epsilon: S,
    pub potential: S,
    pub potential_slope: S,
}

/// ψ; ∂tψ and ∂xψ; their rates D; and their second rates D².
#[derive(Clone, Copy)]
pub struct AlongWorldLine<T> {
    pub psi: T,
    pub dpsi_dt: [T; 3],
    pub dpsi_drstar: [T; 3],
}

/// ∂tⁿψ and ∂tⁿ∂xψ. The wave equation gives all other derivatives up to the third.
#[derive(Clone, Copy)]
pub struct Partials<T> {
    pub in_t: [T; 4],
    pub across: [T; 3],
}

impl<T> AlongWorldLine<T> {
    pub fn partials<S: Copy>(&self, particle: &Point, equation: &LocalEquation<S>) -> Partials<T>
    where
        T: Linear<S>,
    {
        let &LocalEquation { epsilon, potential, potential_slope } = equation;
        let times = |value: T, coefficient: S| <T as Mul<S>>::mul(value, coefficient);
        let by = |value: T, number: f64| <T as Mul<f64>>::mul(value, number);
        let (nu, gamma2) = (particle.drstar_dt(), (particle.du_dt * particle.dv_dt).recip());
        let second = |y: T, rate_t: T, rate_x: T| {
            let v_y = times(y, potential);
            let y_tt = by(rate_t - by(rate_x, nu) + by(v_y, nu * nu), gamma2);
            (y_tt, rate_x - by(y_tt + v_y, nu))
        };
        let Self { psi, dpsi_dt: [psi_t, d_t, d2_t], dpsi_drstar: [psi_x, d_x, d2_x] } = *self;
        let (psi_tt, psi_tx) = second(psi, d_t, d_x);

        // The rates of D∂tψ = ∂t²ψ + ν ∂t∂xψ and of D∂xψ = ∂t∂xψ + ν (∂t²ψ + Vψ).
        let with_nu_rate = |value: T| by(times(value, epsilon), particle.d2rstar_dt2);
        let v_psi_rate =
            by(times(psi, potential_slope), nu) + times(psi_t + by(psi_x, nu), potential);
        let a = d2_t - with_nu_rate(psi_tx);
        let b = d2_x - with_nu_rate(psi_tt + times(psi, potential)) - by(v_psi_rate, nu);
        let (psi_ttt, psi_ttx) =
            second(psi_t, by(a - by(b, nu), gamma2), by(b - by(a, nu), gamma2));
        Partials { in_t: [psi, psi_t, psi_tt, psi_ttt], across: [psi_x, psi_tx, psi_ttx] }
    }
}

impl Partials<Complex64> {
    /// ∂tⁿψ with its first derivatives, for n up to 2.
    pub fn of_order(&self, n: usize) -> FieldValue {
        FieldValue { psi: self.in_t[n], dpsi_dt: self.in_t[n + 1], dpsi_drstar: self.across[n] }
    }
}

/// The rates D⁰, D and D² of e^{−imφ_p} g, over that phase, from g and its two rates in t.
pub fn with_rotation(
    m: u32,
    particle: &Point,
    [g, rate, second]: [Complex64; 3],
) -> [Complex64; 3] {
    let [spin, spin_rate] =
        [particle.dphi_dt, particle.d2phi_dt2].map(|of| Complex64::new(0.0, -f64::from(m) * of));
    [g, rate + spin * g, second + spin * (2.0 * rate + spin * g) + spin_rate * g]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::taylor::Taylor;

    /// e^{at + bx} solves the equation with the constant potential b² − a².
    #[test]
    fn the_partials_of_an_exponential_follow_from_its_rates_on_an_accelerated_path() {
        let point = Point::from_motion(0.0, Taylor([4.0, 0.2, 0.03]), Taylor([0.0; 3]));
        let (a, b, x) = (0.7, -1.3, Taylor([0.0, point.drstar_dt(), 0.5 * point.d2rstar_dt2]));
        let Taylor([psi, rate, half_second]) = (Taylor::variable(0.0) * a + x * b).exp();
        let [dpsi_dt, dpsi_drstar] =
            [a, b].map(|k| [psi, rate, 2.0 * half_second].map(|of| k * of));
        let equation =
            LocalEquation { epsilon: 1.0, potential: b * b - a * a, potential_slope: 0.0 };
        let found = AlongWorldLine { psi, dpsi_dt, dpsi_drstar }.partials(&point, &equation);
        assert!((found.in_t[3] - a * a * a).abs() + (found.across[2] - a * a * b).abs() < 2e-15);
    }
}
