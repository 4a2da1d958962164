//! Numerical tools that know no physics.

pub mod dop853;
pub mod formula;
pub mod fourier;
pub mod harmonics;
pub mod lanes;
pub mod lobatto;
pub mod local_fit;
pub mod roots;
pub mod simd;
pub mod spline;
pub mod steps;
pub mod taylor;
pub mod uncertain;

/// The largest size among some numbers, or NaN if one of them is.
pub fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    // Sizes are in the order of their bits, with NaN above all.
    f64::from_bits(values.into_iter().fold(0, |most, value| value.abs().to_bits().max(most)))
}
