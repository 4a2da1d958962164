//! Numbers with error bars. The bars are bounds, so they add without their signs.

use std::iter::Sum;
use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ValueWithError {
    pub value: f64,
    pub error: f64,
}

impl ValueWithError {
    /// The same value, with its distance from a cruder one, times `factor`, added to its error.
    pub fn checked_by(self, cruder: Self, factor: f64) -> Self {
        Self { error: self.error + factor * (self.value - cruder.value).abs(), ..self }
    }
}

impl Add for ValueWithError {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, error: self.error + other.error }
    }
}

impl Mul<f64> for ValueWithError {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: self.error * factor.abs() }
    }
}

impl Sum for ValueWithError {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
