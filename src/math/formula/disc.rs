//! Bounds on an analytic function over a disc of complex times, t = t₀ + Rz with |z| ≤ 1.
//!
//! If the function stays within M of a straight line there, Cauchy's estimate bounds its nth
//! derivative by n! M/Rⁿ. So it has no feature much briefer than R. A pulse cannot hide from this as
//! it can from samples: however faint it is at real times, it is huge or singular just beside them.

use std::ops::{Add, Div, Mul, Neg};

use super::analytic::Analytic;

/// All over the disc, |f − `value` − `slope` z| ≤ `rest`, and `least` ≤ |f| ≤ `most`.
///
/// The last two still hold where f grows by many e-folds, or overflows, as cosh does in 1/cosh.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    value: f64,
    slope: f64,
    /// Infinite or NaN if f may be singular.
    pub rest: f64,
    least: f64,
    most: f64,
}

const NO_MORE_KNOWN: [f64; 2] = [0.0, f64::INFINITY];

impl Disc {
    /// The variable itself.
    pub fn variable(centre: f64, radius: f64) -> Self {
        Self::new([centre, radius, 0.0], NO_MORE_KNOWN)
    }

    fn singular() -> Self {
        Self::new([0.0, 0.0, f64::INFINITY], NO_MORE_KNOWN)
    }

    /// Each of the two bounds sharpens the other. `min` and `max` pass over a NaN.
    fn new([value, slope, rest]: [f64; 3], [least, most]: [f64; 2]) -> Self {
        let spread = slope.abs() + rest;
        let least = least.max(value.abs() - spread).max(0.0);
        let most = most.min(value.abs() + spread).min(f64::INFINITY);
        match rest <= most {
            true => Self { value, slope, rest, least, most },
            false => Self { value: 0.0, slope: 0.0, rest: most, least, most },
        }
    }

    /// How far f gets from its `value`.
    fn spread(self) -> f64 {
        self.slope.abs() + self.rest
    }

    /// g(f), given g and g′ at the `value`, and a bound on |g(f) − g(value)| that adds up the sizes
    /// of g's Taylor terms.
    fn through(self, [value, slope]: [f64; 2], change: f64, sizes: [f64; 2]) -> Self {
        let slope = slope * self.slope;
        Self::new([value, slope, (change - slope.abs()).abs()], sizes)
    }

    /// −ln(1 − spread/|value|), which bounds the change of ln f.
    fn change_of_logarithm(self) -> f64 {
        -(-(self.spread() / self.value.abs()).min(1.0)).ln_1p()
    }
}

impl Analytic for Disc {
    fn constant(value: f64) -> Self {
        Self::variable(value, 0.0)
    }

    fn value(self) -> f64 {
        self.value
    }

    fn exp(self) -> Self {
        let [least, value, most] =
            [-self.spread(), 0.0, self.spread()].map(|change| (self.value + change).exp());
        self.through([value, value], most - value, [least, most])
    }

    fn ln(self) -> Self {
        let at_value = [self.value.ln(), self.value.recip()];
        self.through(at_value, self.change_of_logarithm(), NO_MORE_KNOWN)
    }

    fn abs(self) -> Self {
        if self.least > 0.0 { self * self.value.signum() } else { Self::singular() }
    }

    fn sin_cos(self) -> (Self, Self) {
        let ((sin, cos), spread) = (self.value.sin_cos(), self.spread());
        let wave = |value: f64, slope: f64| {
            let change = value.abs() * (spread.cosh() - 1.0) + slope.abs() * spread.sinh();
            self.through([value, slope], change, NO_MORE_KNOWN)
        };
        (wave(sin, cos), wave(cos, -sin))
    }

    fn powf(self, exponent: f64) -> Self {
        if self.least == 0.0 {
            return Self::singular();
        }
        let [value, a, b] = [self.value, self.least, self.most].map(|base| base.powf(exponent));
        let change = value.abs() * (exponent.abs() * self.change_of_logarithm()).exp_m1();
        self.through([value, exponent * value / self.value], change, [a.min(b), a.max(b)])
    }

    fn chain(self, value: f64, slope: impl Fn(Self) -> Self) -> Self {
        let slope = slope(Self::variable(self.value, self.spread()));
        let mean_slope = slope.value.abs() + 0.5 * slope.slope.abs() + slope.rest;
        self.through([value, slope.value], self.spread() * mean_slope, NO_MORE_KNOWN)
    }
}

impl Add for Disc {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let line = [self.value + other.value, self.slope + other.slope, self.rest + other.rest];
        let least = (self.least - other.most).max(other.least - self.most);
        Self::new(line, [least, self.most + other.most])
    }
}

impl Mul for Disc {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let rest = (self.value * other.rest).abs()
            + (other.value * self.rest).abs()
            + self.spread() * other.spread();
        let slope = self.value * other.slope + other.value * self.slope;
        let sizes = [self.least * other.least, self.most * other.most];
        Self::new([self.value * other.value, slope, rest], sizes)
    }
}

impl Add<f64> for Disc {
    type Output = Self;
    fn add(self, constant: f64) -> Self {
        self + Self::constant(constant)
    }
}

impl Mul<f64> for Disc {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self * Self::constant(factor)
    }
}

impl Neg for Disc {
    type Output = Self;
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope, ..self }
    }
}

impl Div for Disc {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self * other.powf(-1.0)
    }
}
