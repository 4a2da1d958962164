//! The samples of a geodesic.

use std::f64::consts::TAU;

use super::radial::Radial;
use super::table::{PHASE, PROPER_TIME};
use super::trajectory::{Motion, Tabulated, Trajectory};
use crate::math::roots::{bisect, smooth_root};
use crate::refusal::Refusal;
use crate::world_line::sampling::{LATEST_SAMPLE, LEAST_HEIGHT};
use crate::world_line::{Kind, Point, Sampling};

/// The default samples of a scattering orbit reach out to this many periastra.
const SCATTERING_REACH: f64 = 40.0;
/// The default samples of a plunge from infinity start here, or at `orbit.r0` if that is further.
const PLUNGE_START: f64 = 20.0;
/// The default samples of a plunge end between these radii, where [`Point::boost`], with its
/// sideways part counted twice, reaches the value beyond which forty multipoles give under six digits.
const PLUNGE_END: (f64, f64) = (2.2, 4.0);
const TRUSTED_BOOST: f64 = 4.7;

impl Trajectory {
    /// The samples, in the order of the input.
    pub fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        self.samples_above(LEAST_HEIGHT, sampling)
    }

    /// The same, if none is nearer to the horizon than `least_height`.
    pub(super) fn samples_above(
        &self,
        least_height: f64,
        sampling: &Sampling,
    ) -> Result<Vec<Point>, Refusal> {
        let at_chi = |&chi: &f64| Ok(Point { chi, ..self.at(self.time_at_chi(chi)?) });
        let points: Vec<Point> = match sampling {
            Sampling::Count(count) => self.even_times(*count).map(|t| self.at(t)).collect(),
            Sampling::Chi(angles) => angles.iter().map(at_chi).collect::<Result<_, _>>()?,
            Sampling::Radii(radii) => {
                let at_radius = |&r: &f64| Ok(self.at(self.time_at_radius(r)?));
                radii.iter().map(at_radius).collect::<Result<_, _>>()?
            }
            _ => {
                let times = sampling.times_on(|t| self.at(t), None)?;
                times.iter().flatten().map(|&t| self.at(t)).collect()
            }
        };
        let key = sampling.key();
        for point in &points {
            let place = if point.t.abs() > LATEST_SAMPLE || point.t.is_nan() {
                "beyond the limit |t| ≤ 1e10".into()
            } else if point.f * point.r < least_height && self.kind() != Kind::Observer {
                format!("where the particle is within {least_height:e} of the horizon")
            } else {
                continue;
            };
            let message = format!("{key} puts a sample at t = {:.6e}, {place}", point.t);
            return Err(Refusal::new(key, message).help("give samples in the strong-field part"));
        }
        Ok(points)
    }

    /// The times of `samples.count`. NaN stands for one that is out of reach.
    fn even_times(&self, count: usize) -> impl Iterator<Item = f64> {
        let span = match &self.motion {
            Motion::Tabulated(motion) if self.kind() == Kind::Plunge => {
                motion.plunge_span(self.last_trusted_radius())
            }
            _ => None,
        };
        (0..count).map(move |i| {
            let open = i as f64 / count as f64;
            let closed = if count == 1 { 0.5 } else { i as f64 / (count - 1) as f64 };
            let Motion::Tabulated(motion @ Tabulated { radial, .. }) = &self.motion else {
                return TAU * open / self.at(0.0).dphi_dt;
            };
            let time = match radial {
                Radial::Bound { .. } => motion.time_of(PHASE, motion.origin.1[PHASE] + TAU * open),
                Radial::Scattering { .. } => {
                    // Even in χ alone, they would miss the ringing on the way out.
                    let spread = |s: f64| radial.chi(s) + 0.5 * s.asinh();
                    let last = -radial.ingoing_phase(SCATTERING_REACH * radial.range().0);
                    let wanted = spread(last) * (2.0 * closed - 1.0);
                    let s = if wanted == 0.0 {
                        0.0
                    } else {
                        smooth_root(|s| spread(s) - wanted.abs(), 0.0, 2.0 * last)
                    };
                    motion.time_of(PHASE, s.copysign(wanted))
                }
                _ => span.and_then(|(from, to)| {
                    motion.time_of(PROPER_TIME, from + (to - from) * closed)
                }),
            };
            time.unwrap_or(f64::NAN)
        })
    }

    fn last_trusted_radius(&self) -> f64 {
        let beyond = |r: f64| {
            let boost = self.time_at_radius(r).map_or(0.0, |t| self.at(t).boost());
            boost * (1.0 + (self.angular_momentum() / r).powi(2)) - TRUSTED_BOOST
        };
        let (inner, outer) = PLUNGE_END;
        if beyond(inner) < 0.0 { inner } else { bisect(beyond, inner, outer) }
    }

    fn time_at_chi(&self, chi: f64) -> Result<f64, Refusal> {
        let time = match &self.motion {
            // The limit of small e: χ advances at the epicyclic frequency.
            Motion::Uniform { height, chi0 } if *height > 4.0 => Some(
                (chi - chi0) / (self.at(0.0).dphi_dt * ((height - 4.0) / (height + 2.0)).sqrt()),
            ),
            Motion::Tabulated(motion) if self.kind() != Kind::Plunge => {
                motion.radial.phase_at_chi(chi).and_then(|s| motion.time_of(PHASE, s))
            }
            _ => {
                let cause = "a plunge has no χ, and neither has a circular orbit with p ≤ 6";
                return Err(Refusal::new(
                    "samples.chi",
                    format!("samples.chi is of no use: {cause}"),
                )
                .help("give samples.count or samples.t, or samples.r on a plunge"));
            }
        };
        time.ok_or_else(|| {
            let limit = self.elements().map_or(f64::NAN, |(_, e)| (-1.0 / e).acos());
            let message = format!("samples.chi = {chi} is never reached: here |χ| < {limit}");
            Refusal::new("samples.chi", message)
        })
    }

    /// The time at which the particle passes r on its way in.
    fn time_at_radius(&self, r: f64) -> Result<f64, Refusal> {
        let Motion::Tabulated(motion) = &self.motion else {
            return Err(Refusal::new("samples.r", "samples.r is of no use: r does not change")
                .help("give samples.count or samples.t"));
        };
        let (least, greatest) = motion.radial.range();
        let reached = r > 2.0 && r > least * (1.0 - 1e-9) && r < greatest * (1.0 + 1e-9);
        let time = reached.then(|| motion.time_of(PHASE, motion.radial.ingoing_phase(r)));
        time.flatten().ok_or_else(|| {
            let range = format!("the orbit lies between r = {least} and r = {greatest}");
            Refusal::new("samples.r", format!("samples.r = {r} is never reached: {range}"))
        })
    }
}

impl Tabulated {
    /// The table's proper times at the first and the last default sample of a plunge.
    fn plunge_span(&self, end: f64) -> Option<(f64, f64)> {
        let start = self.table.at(self.origin.0)[PHASE];
        let first = match self.radial.range().1 {
            f64::INFINITY => start.min(self.radial.ingoing_phase(PLUNGE_START)),
            _ => start,
        };
        let height = self.radial.state(first, 0.0).height;
        let last = self.radial.ingoing_phase(end.min(2.0 + 0.7 * height));
        let proper_time = |s| Some(self.table.at(self.table.time_of(PHASE, s)?)[PROPER_TIME]);
        Some((proper_time(first)?, proper_time(last)?))
    }
}
