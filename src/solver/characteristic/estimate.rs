//! A mode's value and its two errors, from runs at two resolutions and from two start-ups.

use num_complex::Complex64;

use super::extraction::{field_value, quantities};
use crate::job::{CharacteristicOptions, Scheme};
use crate::mode::FieldValue;
use crate::world_line::Point;

/// The field is read at each sample and also this long before it, in M.
///
/// A difference of two runs passes through zero now and then, and its noise, which depends on
/// where the particle cuts the cells, can happen to be small. The largest of a few readings guards
/// against both. The lags are in no simple ratio to each other or to any step.
pub const LAGS: [f64; 4] = [0.0, 0.271, 1.093, 2.719];
/// An estimate is this many times the error that the leading power of h or of t predicts.
const SAFETY: f64 = 2.0;
/// A particle with |dr*/dt| above this squeezes the field ahead of it into few cells.
const FAST: f64 = 0.5;

/// One mode at the [`LAGS`] of one sample.
pub type Readings = [FieldValue; LAGS.len()];

/// What is known of one mode and one sample besides the readings.
pub struct ReadingSite {
    pub l: u32,
    pub point: Point,
    /// Whether the charge came out of the past horizon, which leaves a kink in the field.
    pub kinked: bool,
    /// The factors that take each reading to the phase of the sample.
    pub turns: [Complex64; LAGS.len()],
}

impl ReadingSite {
    /// The value and its discretization error, from steps h and 2h.
    ///
    /// The error is that of the fine run, even where the value is extrapolated: extrapolation
    /// removes the smooth part of it, but not the noise.
    pub fn discretization(
        &self,
        fine: &Readings,
        coarse: &Readings,
        options: &CharacteristicOptions,
    ) -> (FieldValue, FieldValue) {
        let gain = if options.scheme == Scheme::Fourth { 16.0 } else { 4.0 };
        let errors = std::array::from_fn(|n| (coarse[n] - fine[n]) * (1.0 / (gain - 1.0)));
        let value = if options.extrapolate { fine[0] - errors[0] } else { fine[0] };
        // Where the field is barely smooth on the grid, only second order is counted on.
        let fast = self.point.drstar_dt().abs() > FAST;
        let caution = if fast || self.kinked { (gain - 1.0) / 3.0 } else { 1.0 };
        (value, self.evened(self.largest(&errors)) * (SAFETY * caution))
    }

    /// Raises the errors of ψ, ∂tψ and ∂r*ψ to one size, keeping their phases.
    ///
    /// The noise comes in spikes, which a few readings can miss. But it runs along the rays, so it
    /// is as large in one derivative as in the other, and it is made together with the smooth
    /// error of a field that varies over the length r/(ℓ + ½).
    fn evened(&self, error: FieldValue) -> FieldValue {
        let lengths = [self.point.r / (f64::from(self.l) + 0.5), 1.0, 1.0];
        let error = quantities(error);
        let size = (0..3).map(|q| error[q].norm() / lengths[q]).fold(0.0, f64::max);
        field_value(|q| match error[q].norm() {
            0.0 => (size * lengths[q]).into(),
            norm => error[q] / norm * size * lengths[q],
        })
    }

    /// The transient, from what an earlier start adds.
    ///
    /// The earlier start leaves a transient too. The slowest is the tail, t^−(2ℓ+2), and
    /// `age_ratio` is the ratio of the times since the two starts.
    pub fn transient(&self, added: &Readings, age_ratio: f64) -> FieldValue {
        self.largest(added) * (-SAFETY / (1.0 - age_ratio.powi(2 * self.l as i32 + 2)))
    }

    /// The largest reading of each quantity, with its sign.
    fn largest(&self, readings: &Readings) -> FieldValue {
        field_value(|q| {
            let values = readings.iter().map(|at| quantities(*at)[q]);
            let turned = values.zip(self.turns).map(|(value, turn)| value * turn);
            turned.max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr())).unwrap_or_default()
        })
    }
}
