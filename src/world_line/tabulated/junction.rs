//! The world line beyond one end of a table: the tangent geodesic, joined smoothly.
//!
//! A jump in the acceleration would set every mode ringing. So r* and φ depart from the geodesic's
//! by P(s) exp(−s²/T²), where s is the time beyond the end. The polynomial P makes five
//! derivatives continuous. On a table of a geodesic it vanishes.

use serde::{Deserialize, Serialize};

use super::tangent_geodesic::{Coordinates, TangentGeodesic};
use crate::math::local_fit::TERMS;
use crate::math::peak;
use crate::math::spline::{Spline, polynomial};
use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::world_line::Point;

/// After this many T the departure is below rounding.
const WIDTHS: f64 = 7.0;
/// T is so short that the error of P's last term moves the world line by no more than this times f...
const HARMLESS: f64 = 1e-9;
/// ...or by no more than the first rows are uncertain anyway, which holds at this share of a fit.
const LEAST_SHARE: f64 = 1.0 / 12.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Junction {
    pub t: f64,
    pub geodesic: TangentGeodesic,
    /// T.
    width: f64,
    departure: [[f64; TERMS]; 2],
    /// For r* and φ: how far the errors of the fit move the world line beyond the end.
    errors: [f64; 2],
}

impl Junction {
    /// At this `point` of the `splines` of r* and φ.
    pub fn new(splines: &[Spline; 2], point: &Point) -> Result<Self, Refusal> {
        let (t, geodesic) = (point.t, TangentGeodesic::at_point(point)?);
        let longest = |spline: &Spline| {
            let certain =
                (HARMLESS * point.f / spline.errors(t)[TERMS - 1]).powf(1.0 / (TERMS - 1) as f64);
            certain.max(LEAST_SHARE * spline.around(t)[0].width).min(spline.smooth_length(t) / 3.0)
        };
        // Next to the horizon the departure must fall faster than r − 2, which takes 2 M.
        let width = splines.iter().map(longest).fold(point.r, f64::min);
        let free = geodesic.series::<TERMS>(t);
        let rise = (Taylor::variable(0.0).powi(2) * width.powi(-2)).exp();
        let departure = [0, 1].map(|n| ((splines[n].series(t) - free[n]) * rise).0);
        let errors = [0, 1].map(|n| {
            let mut errors = splines[n].errors(t);
            // At a turning point the geodesic is tangent to only half the digits.
            errors[1] = errors[1].max(departure[n][1].abs());
            peak((0..).zip(errors).map(|(power, error)| error * width.powi(power)))
        });
        Ok(Self { t, geodesic, width, departure, errors })
    }

    /// How long it takes to become the geodesic.
    pub fn duration(&self) -> f64 {
        WIDTHS * self.width
    }

    pub fn is_over(&self, t: f64) -> bool {
        (t - self.t).abs() > self.duration()
    }

    pub fn series<const N: usize>(&self, t: f64) -> Coordinates<N> {
        let (s, free) = (Taylor::variable(t - self.t), self.geodesic.series(t));
        if self.is_over(t) {
            return free;
        }
        let fading = (s * s * -self.width.powi(-2)).exp();
        [0, 1].map(|n| free[n] + polynomial(&self.departure[n], s) * fading)
    }

    /// As that of a switch-on.
    pub fn smooth_time(&self, t: f64) -> f64 {
        3.0 * self.width + 0.4 * (t - self.t).abs()
    }

    /// For r* and φ, the errors of the value and of its first two derivatives.
    pub fn errors(&self) -> [[f64; 3]; 2] {
        self.errors.map(|error| [0, 1, 2].map(|n| error * (2.0 / self.width).powi(n)))
    }
}
