//! The functions that a formula may call.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LOG2_E, LOG10_E};

use serde::{Deserialize, Serialize};

use super::analytic::Analytic;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Acosh,
    Atanh,
    Exp,
    Exp2,
    Expm1,
    Log,
    Log2,
    Log10,
    Log1p,
    Square,
    Sqrt,
    Cbrt,
    Abs,
    Erf,
    Erfc,
    /// log(cosh(x)), the usual smooth change of speed, whose inner part would overflow.
    LogCosh,
}

use Function::*;

#[rustfmt::skip]
pub const NAMES: [(&str, Function); 35] = [
    ("sin", Sin), ("cos", Cos), ("tan", Tan), ("asin", Asin), ("acos", Acos), ("atan", Atan),
    ("sinh", Sinh), ("cosh", Cosh), ("tanh", Tanh), ("sech", Sech), ("asinh", Asinh),
    ("acosh", Acosh), ("atanh", Atanh), ("exp", Exp), ("log", Log), ("ln", Log), ("log10", Log10),
    ("sqrt", Sqrt), ("abs", Abs), ("erf", Erf), ("erfc", Erfc),
    // NumPy's.
    ("arcsin", Asin), ("arccos", Acos), ("arctan", Atan), ("arcsinh", Asinh), ("arccosh", Acosh),
    ("arctanh", Atanh), ("absolute", Abs), ("fabs", Abs), ("log2", Log2), ("log1p", Log1p),
    ("exp2", Exp2), ("expm1", Expm1), ("square", Square), ("cbrt", Cbrt),
];

impl Function {
    pub fn apply<T: Analytic>(self, x: T) -> T {
        let value = x.value();
        // e^(−|x|), which cannot overflow.
        let decay = |x: T| (x * -value.signum()).exp();
        let sech = |x: T| decay(x) * 2.0 / (decay(x) * decay(x) + 1.0);
        let gaussian = |x: T| (-(x * x)).exp() * FRAC_2_SQRT_PI;
        match self {
            Sin => x.sin_cos().0,
            Cos => x.sin_cos().1,
            Tan => Sin.apply(x) / Cos.apply(x),
            Asin => x.chain(value.asin(), |x| (-(x * x) + 1.0).powf(-0.5)),
            Acos => x.chain(value.acos(), |x| -(-(x * x) + 1.0).powf(-0.5)),
            Atan => x.chain(value.atan(), |x| (x * x + 1.0).powf(-1.0)),
            Sinh => x.chain(value.sinh(), |x| Cosh.apply(x)),
            Cosh => (x.exp() + (-x).exp()) * 0.5,
            Tanh => x.chain(value.tanh(), |x| sech(x).power(2.0)),
            Sech => sech(x),
            Asinh => x.chain(value.asinh(), |x| (x * x + 1.0).powf(-0.5)),
            Acosh => x.chain(value.acosh(), |x| (x * x + -1.0).powf(-0.5)),
            Atanh => x.chain(value.atanh(), |x| (-(x * x) + 1.0).powf(-1.0)),
            Exp => x.exp(),
            Exp2 => (x * LN_2).exp(),
            Expm1 => x.chain(value.exp_m1(), T::exp),
            Log => x.ln(),
            Log2 => x.ln() * LOG2_E,
            Log10 => x.ln() * LOG10_E,
            Log1p => x.chain(value.ln_1p(), |x| (x + 1.0).powf(-1.0)),
            Square => x * x,
            Sqrt => x.powf(0.5),
            Cbrt => x.abs().powf(1.0 / 3.0) * value.signum(),
            Abs => x.abs(),
            Erf => x.chain(libm::erf(value), gaussian),
            Erfc => x.chain(libm::erfc(value), |x| -gaussian(x)),
            LogCosh => x * value.signum() + (decay(x).power(2.0) + 1.0).ln() + -LN_2,
        }
    }
}
