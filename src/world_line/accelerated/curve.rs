//! Two formulas as a curve in spacetime, and a walk along it that finds where it is no world line.

use serde::{Deserialize, Serialize};

use crate::math::dop853::Adaptive;
use crate::math::formula::Formula;
use crate::math::peak;
use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::world_line::point::MotionRates;
use crate::world_line::sampling::LEAST_HEIGHT;
use crate::world_line::{BriefMotion, Point};

/// A Lorentz factor of 1000, against an observer at rest, counts as the speed of light.
const LEAST_DILATION_SQUARED: f64 = 1e-6;
/// A stride is this share of the series' reach, so that its terms add up to less than the first.
const STRIDE: f64 = 0.4;
/// A walk of this many strides takes seconds, and an evolution along it hours.
const MOST_STRIDES: u32 = 1_000_000;

/// Strides shrink without end towards a singularity. One this short has found it.
fn shortest_stride(t: f64) -> f64 {
    (16.0 * f64::EPSILON * t.abs()).max(1e-9)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Curve {
    pub r: Formula,
    pub phi: Formula,
}

/// Where and why a curve is no world line.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    t: f64,
    cause: Cause,
}

/// Some causes name the key of the formula at fault.
#[derive(Clone, Copy, Debug)]
enum Cause {
    NotFinite(&'static str),
    NotSmooth(&'static str),
    Horizon,
    NotTimelike,
    TooManyStrides,
}

impl Fault {
    /// `need` says why the time matters.
    pub fn refusal(self, need: &str) -> Refusal {
        let (key, what) = match self.cause {
            Cause::NotFinite(key) => (key, format!("{key} is not finite")),
            Cause::NotSmooth(key) => (key, format!("{key} is not smooth")),
            Cause::Horizon => ("orbit.r", "the world line reaches the horizon, r = 2,".into()),
            Cause::NotTimelike => {
                ("orbit", "the world line is not timelike: it reaches the speed of light".into())
            }
            Cause::TooManyStrides => {
                ("orbit", "the world line changes too fast to be followed further".into())
            }
        };
        let t = (self.t * 1e4).round() / 1e4 + 0.0;
        Refusal::new(key, format!("{what} at t = {t}")).help(need)
    }
}

impl Curve {
    /// r − 2 and φ about t.
    pub fn motion<const N: usize>(&self, t: f64) -> (Taylor<N>, Taylor<N>) {
        (self.r.series(t) + -2.0, self.phi.series(t))
    }

    /// `None` where the curve is no world line.
    pub fn at(&self, t: f64) -> Option<Point> {
        let (height, phi) = self.motion(t);
        let point = Point::from_motion(t, height, phi);
        let is_timelike = point.dtau_dt.powi(2) > 0.5 * LEAST_DILATION_SQUARED * point.f;
        let is_finite = (point.d2tau_dt2 + point.phi).is_finite();
        (height.value() > 0.5 * LEAST_HEIGHT && is_timelike && is_finite).then_some(point)
    }

    /// The [`WorldLine::smooth_time`](crate::world_line::WorldLine::smooth_time), with r at t.
    pub fn smooth_time(&self, t: f64, r: f64) -> Result<f64, Fault> {
        let of = |formula: &Formula, key, size: f64, longest: f64| {
            let found = formula.smooth_time(t, size, [shortest_stride(t), longest]);
            found.ok_or(Fault { t, cause: Cause::NotSmooth(key) })
        };
        of(&self.phi, "orbit.phi", 1.0, of(&self.r, "orbit.r", r - 2.0, 10.0 * (r + t.abs()))?)
    }

    /// The motion at t, and a time either way over which the curve is surely a smooth world line.
    fn stride(&self, t: f64) -> Result<(BriefMotion, f64), Fault> {
        let fault = |cause| Fault { t, cause };
        let series = |formula: &Formula, key| match formula.series::<7>(t) {
            series if !series.value().is_finite() => Err(fault(Cause::NotFinite(key))),
            series if !peak(series.0).is_finite() => Err(fault(Cause::NotSmooth(key))),
            series => Ok(series),
        };
        let (r, phi) = (series(&self.r, "orbit.r")?, series(&self.phi, "orbit.phi")?);
        let (height, r) = (r + -2.0, r.value());
        if height.value() < LEAST_HEIGHT {
            return Err(fault(Cause::Horizon));
        }
        let duration = self.smooth_time(t, r)?;
        let MotionRates { f, dtau_dt_squared, .. } = MotionRates::new(height, phi);
        let rate = dtau_dt_squared.cut::<6>();
        if rate.value() <= LEAST_DILATION_SQUARED * f.value() {
            return Err(fault(Cause::NotTimelike));
        }
        let reach = duration.min(height.reach(height.value())).min(rate.reach(rate.value()));
        Ok((BriefMotion { t, r, duration }, (STRIDE * reach).max(shortest_stride(t))))
    }

    /// Walks either way in t, and shows `visit` the motion at each stride, until the first fault.
    pub fn walk(
        &self,
        from: f64,
        to: f64,
        mut visit: impl FnMut(BriefMotion),
    ) -> Result<(), Fault> {
        let (mut t, mut last_good) = (from, from);
        for _ in 0..MOST_STRIDES {
            let (motion, stride) =
                self.stride(t).map_err(|fault| self.first_fault(last_good, fault))?;
            visit(motion);
            if t == to {
                return Ok(());
            }
            (last_good, t) = (t, to.clamp(t - stride, t + stride));
        }
        Err(Fault { t, cause: Cause::TooManyStrides })
    }

    /// An overflow comes unannounced, somewhere within a stride.
    fn first_fault(&self, mut good: f64, mut fault: Fault) -> Fault {
        for _ in 0..60 {
            let middle = 0.5 * (good + fault.t);
            match self.stride(middle) {
                Ok(_) => good = middle,
                Err(earlier) => fault = earlier,
            }
        }
        fault
    }

    /// The proper time from one time to another.
    pub fn proper_time(&self, from: f64, to: f64) -> Result<f64, Fault> {
        let rate = |t: f64, _: &[f64; 1]| [self.at(t).map_or(f64::NAN, |point| point.dtau_dt)];
        let mut sum = Adaptive { t: from, y: [0.0], h: 1.0, tolerance: 1e-14, floor: [1.0] };
        self.walk(from, to, |BriefMotion { t, .. }| {
            while sum.t != t {
                sum.h = (t - sum.t).clamp(-sum.h.abs(), sum.h.abs());
                if !sum.advance(&rate) {
                    // What is left of the stride is lost in rounding.
                    (sum.t, sum.h) = (t, 1.0);
                }
            }
        })?;
        Ok(sum.y[0])
    }
}
