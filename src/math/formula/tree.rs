//! A formula as a tree, and its evaluation.

use serde::{Deserialize, Serialize};

use super::analytic::Analytic;
use super::disc::Disc;
use super::function::Function;
use crate::math::taylor::Taylor;

/// The search for the largest disc ends within this factor of it.
const PRECISION: f64 = 1.15;

/// Every part that is linear in t has been reduced to [`Formula::Linear`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Formula {
    Linear { offset: f64, slope: f64 },
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
    Power(Box<Formula>, f64),
    Call(Function, Box<Formula>),
}

impl Formula {
    pub(super) fn number(offset: f64) -> Self {
        Self::Linear { offset, slope: 0.0 }
    }

    pub(super) fn sum(terms: Vec<Self>) -> Self {
        let add = |(a, b), term: &Self| term.linear().map(|(c, d)| (a + c, b + d));
        match terms.iter().try_fold((0.0, 0.0), add) {
            Some((offset, slope)) => Self::Linear { offset, slope },
            None => <[Self; 1]>::try_from(terms).map_or_else(Self::Sum, |[only]| only),
        }
    }

    pub(super) fn product(factors: Vec<Self>) -> Self {
        let multiply = |(a, b): (f64, f64), factor: &Self| {
            let (c, d) = factor.linear().filter(|&(_, d)| b * d == 0.0)?;
            Some((a * c, a * d + b * c))
        };
        match factors.iter().try_fold((1.0, 0.0), multiply) {
            Some((offset, slope)) => Self::Linear { offset, slope },
            // An amplitude that is set to zero switches its term off.
            None if factors.contains(&Self::number(0.0)) => Self::number(0.0),
            None => <[Self; 1]>::try_from(factors).map_or_else(Self::Product, |[only]| only),
        }
    }

    pub(super) fn negative(self) -> Self {
        Self::product(vec![Self::number(-1.0), self])
    }

    pub(super) fn power(self, exponent: Self) -> Self {
        match (self.constant(), exponent.constant()) {
            (Some(base), Some(exponent)) => Self::number(base.powf(exponent)),
            (None, Some(1.0)) => self,
            (None, Some(exponent)) => Self::Power(self.into(), exponent),
            (_, None) => {
                Self::product(vec![exponent, self.call(Function::Log)]).call(Function::Exp)
            }
        }
    }

    pub(super) fn call(self, function: Function) -> Self {
        match (self.constant(), self) {
            (Some(x), _) => Self::number(function.apply(Taylor([x])).value()),
            (_, Self::Call(Function::Cosh, x)) if function == Function::Log => {
                Self::Call(Function::LogCosh, x)
            }
            (_, argument) => Self::Call(function, argument.into()),
        }
    }

    /// The value at t = 0 and the slope, if the formula is linear.
    pub fn linear(&self) -> Option<(f64, f64)> {
        match *self {
            Self::Linear { offset, slope } => Some((offset, slope)),
            _ => None,
        }
    }

    pub fn constant(&self) -> Option<f64> {
        self.linear().filter(|&(_, slope)| slope == 0.0).map(|(value, _)| value)
    }

    /// The Taylor series about t.
    pub fn series<const N: usize>(&self, t: f64) -> Taylor<N> {
        self.at(Taylor::variable(t))
    }

    /// The radius of a disc of complex times about t, in which the formula is analytic and strays
    /// from a straight line by `size` at most. It is the largest within the `range`, if there is one.
    pub fn smooth_time(&self, t: f64, size: f64, range: [f64; 2]) -> Option<f64> {
        let holds = |radius: f64| self.at(Disc::variable(t, radius)).rest <= size;
        let [mut good, mut bad] = range;
        if holds(bad) {
            return Some(bad);
        }
        while bad > PRECISION * good {
            let middle = (good * bad).sqrt();
            *if holds(middle) { &mut good } else { &mut bad } = middle;
        }
        (good > range[0]).then_some(good)
    }

    fn at<T: Analytic>(&self, t: T) -> T {
        match self {
            &Self::Linear { offset, slope } => t * slope + offset,
            Self::Sum(terms) => terms.iter().fold(T::constant(0.0), |sum, term| sum + term.at(t)),
            Self::Product(factors) => {
                factors.iter().fold(T::constant(1.0), |product, factor| product * factor.at(t))
            }
            Self::Power(base, exponent) => base.at(t).power(*exponent),
            Self::Call(function, argument) => function.apply(argument.at(t)),
        }
    }
}
