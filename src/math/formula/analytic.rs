//! What a formula can be evaluated on: a Taylor series about one time, or a bound over a disc.

use std::ops::{Add, Div, Mul, Neg};

use crate::math::taylor::Taylor;

/// Whole powers up to this are products, which are smooth where the base vanishes.
const LARGEST_WHOLE_POWER: f64 = 1e3;

/// An analytic function of t, as far as one knows it.
pub trait Analytic:
    Copy
    + Add<Output = Self>
    + Add<f64, Output = Self>
    + Neg<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Div<Output = Self>
{
    fn constant(value: f64) -> Self;
    fn value(self) -> f64;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn abs(self) -> Self;
    fn sin_cos(self) -> (Self, Self);

    /// The base must not vanish.
    fn powf(self, exponent: f64) -> Self;

    /// g(self), given the value of g and the function g′.
    fn chain(self, value: f64, slope: impl Fn(Self) -> Self) -> Self;

    fn power(self, exponent: f64) -> Self {
        match exponent {
            0.0 => Self::constant(1.0),
            1.0 => self,
            _ if exponent.fract() != 0.0 || !(0.0..=LARGEST_WHOLE_POWER).contains(&exponent) => {
                self.powf(exponent)
            }
            _ if exponent % 2.0 == 1.0 => self * self.power(exponent - 1.0),
            _ => (self * self).power(0.5 * exponent),
        }
    }
}

impl<const N: usize> Analytic for Taylor<N> {
    fn constant(value: f64) -> Self {
        Taylor::constant(value)
    }

    fn value(self) -> f64 {
        self.0[0]
    }

    fn exp(self) -> Self {
        Taylor::exp(self)
    }

    fn ln(self) -> Self {
        Taylor::ln(self)
    }

    fn abs(self) -> Self {
        self * self.0[0].signum()
    }

    fn sin_cos(self) -> (Self, Self) {
        Taylor::sin_cos(&self)
    }

    fn powf(self, exponent: f64) -> Self {
        // 1/cosh(t) is smooth where cosh(t) overflows.
        let overflows = self.0[0].abs() > 1e250 && !self.0.iter().all(|term| term.is_finite());
        match exponent {
            ..0.0 if overflows => Taylor::constant(0.0),
            -1.0 => self.recip(),
            _ => Taylor::powf(self, exponent),
        }
    }

    fn chain(self, value: f64, slope: impl Fn(Self) -> Self) -> Self {
        Taylor::chain(self, value, slope(self))
    }
}
