//! The world line beyond one end of a table: the tangent geodesic, joined smoothly.
//!
//! A jump in the acceleration would set every mode ringing. So r* and φ depart from the geodesic's
//! by P(s) exp(−s²/T²), where s is the time beyond the end. The polynomial P makes five
//! derivatives continuous. On a table of a geodesic it vanishes.

use serde::{Deserialize, Serialize};

use super::tangent_geodesic::{Coordinates, TangentGeodesic, point_of};
use crate::math::local_fit::TERMS;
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
        Ok(Self { t, geodesic, width, departure })
    }

    /// How long it takes to become the geodesic.
    pub fn duration(&self) -> f64 {
        WIDTHS * self.width
    }

    fn departure<const N: usize>(&self, t: f64) -> Coordinates<N> {
        let s = Taylor::variable((t - self.t).clamp(-self.duration(), self.duration()));
        let fading = (s * s * -self.width.powi(-2)).exp();
        self.departure.map(|terms| polynomial(&terms, s) * fading)
    }

    pub fn series<const N: usize>(&self, t: f64) -> Coordinates<N> {
        let (free, departure) = (self.geodesic.series(t), self.departure(t));
        [0, 1].map(|n| free[n] + departure[n])
    }

    pub fn at(&self, t: f64) -> Point {
        let free = self.geodesic.at(t);
        if (t - self.t).abs() > self.duration() {
            return free;
        }
        let faster = self.departure::<2>(t)[0].0[1];
        point_of(t, self.series(t), [free.du_dt - faster, free.dv_dt + faster])
    }

    /// As that of a switch-on.
    pub fn smooth_time(&self, t: f64) -> f64 {
        3.0 * self.width + 0.4 * (t - self.t).abs()
    }
}
