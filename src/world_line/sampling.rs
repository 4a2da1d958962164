//! The times at which the results are wanted, as the input gives them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::point::Point;
use crate::math::roots::smooth_root;
use crate::math::steps::steps;
use crate::refusal::Refusal;

/// No sample is nearer to the horizon than this: F_r grows as 1/f, and so does its error.
pub(super) const LEAST_HEIGHT: f64 = 1e-6;
/// No sample is further than this from t = 0, where a double still resolves 1e-6 M.
pub(super) const LATEST_SAMPLE: f64 = 1e10;

/// The most samples that an input may ask for, and its longest list.
pub const MOST_SAMPLES: usize = 1_000_000;

/// The input's `samples`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Sampling {
    #[schemars(extend("key" = "samples.count"))]
    Count(#[schemars(range(min = 1, max = 1_000_000))] usize),
    #[schemars(extend("key" = "samples.chi"))]
    Chi(Vec<f64>),
    #[schemars(extend("key" = "samples.r"))]
    Radii(Vec<f64>),
    #[schemars(extend("key" = "samples.t"))]
    Times(Vec<f64>),
    /// `to` is included if a whole number of steps reaches it.
    #[schemars(extend("key" = "samples.t"))]
    TimeRange {
        from: f64,
        to: f64,
        #[schemars(extend("exclusiveMinimum" = 0))]
        step: f64,
    },
    /// The samples whose light cones reach infinity at these u = t − r*.
    #[schemars(extend("key" = "samples.u"))]
    RetardedTimes(Vec<f64>),
    /// An end that is left out is that of the world line, if it has one.
    #[schemars(extend("key" = "samples.u"))]
    RetardedRange {
        from: Option<f64>,
        to: Option<f64>,
        #[schemars(extend("exclusiveMinimum" = 0))]
        step: f64,
    },
    /// An input that asks for the deflection and gives no samples leaves them to that observable.
    #[schemars(skip)]
    Chosen,
}

impl Sampling {
    pub(crate) fn check_time(t: f64) -> Result<(), Refusal> {
        if t.abs() <= LATEST_SAMPLE {
            return Ok(());
        }
        let message = format!("a sample lies at t = {t:.6e}, beyond the limit |t| ≤ 1e10");
        Err(Refusal::new("samples", message).help("give samples.t, nearer to t = 0"))
    }

    /// The times, if the input gives them as such.
    pub(crate) fn times(&self) -> Result<Option<Vec<f64>>, Refusal> {
        match *self {
            Self::Times(ref times) => Ok(Some(times.clone())),
            Self::TimeRange { from, to, step } => range("t", [from, to], step).map(Some),
            _ => Ok(None),
        }
    }

    pub(crate) fn is_retarded(&self) -> bool {
        matches!(self, Self::RetardedTimes(_) | Self::RetardedRange { .. })
    }

    /// The u of the samples, which were `found` by a search: to the last bit, if the input gives them.
    pub(crate) fn exact_u(&self, found: Vec<f64>) -> Vec<f64> {
        match *self {
            Self::RetardedTimes(ref times) => times.clone(),
            Self::RetardedRange { from, step, .. } => {
                (0..found.len()).map(|n| from.unwrap_or(found[0]) + n as f64 * step).collect()
            }
            _ => found,
        }
    }

    /// The values of u, if the input gives them. `span` has those at the ends of the world line.
    pub(crate) fn retarded_times(
        &self,
        span: Option<[f64; 2]>,
    ) -> Result<Option<Vec<f64>>, Refusal> {
        let (from, to, step) = match *self {
            Self::RetardedTimes(ref times) => return Ok(Some(times.clone())),
            Self::RetardedRange { from, to, step } => (from, to, step),
            _ => return Ok(None),
        };
        let end = |given: Option<f64>, side: usize, key: &str| {
            given.or(span.map(|span| span[side])).ok_or_else(|| {
                Refusal::new(key, format!("{key} is missing")).help(
                    "give from, to and step; only a table and the inspiral of a mass have ends of \
                     their own",
                )
            })
        };
        range("u", [end(from, 0, "samples.u.from")?, end(to, 1, "samples.u.to")?], step).map(Some)
    }

    /// The times on the world line `at`, if the input gives t or u.
    pub(crate) fn times_on(
        &self,
        at: impl Fn(f64) -> Point,
        span: Option<[f64; 2]>,
    ) -> Result<Option<Vec<f64>>, Refusal> {
        let Some(retarded) = self.retarded_times(span)? else { return self.times() };
        let mut last = 0.0;
        let time = |u: f64| {
            last = [last, u].into_iter().find_map(|t| time_at_u(&at, u, t)).ok_or_else(|| {
                let message =
                    format!("no light cone of the world line reaches infinity at u = {u:?}");
                Refusal::new("samples.u", message).help(
                    "u = t − r* must belong to a time |t| ≤ 1e10 at which the particle is outside \
                     the horizon and slower than light",
                )
            })?;
            Ok(last)
        };
        retarded.into_iter().map(time).collect::<Result<_, _>>().map(Some)
    }

    pub(crate) fn key(&self) -> &'static str {
        match self {
            Self::Count(_) => "samples.count",
            Self::Chosen => "samples",
            Self::Chi(_) => "samples.chi",
            Self::Radii(_) => "samples.r",
            Self::Times(_) | Self::TimeRange { .. } => "samples.t",
            Self::RetardedTimes(_) | Self::RetardedRange { .. } => "samples.u",
        }
    }
}

/// Even steps of the time with this `name`.
fn range(name: &str, [from, to]: [f64; 2], step: f64) -> Result<Vec<f64>, Refusal> {
    let key = format!("samples.{name}");
    if to < from {
        let message = format!("{key}.to = {to:?} is before {key}.from = {from:?}");
        return Err(Refusal::new(&format!("{key}.to"), message));
    }
    let refusal = |message| {
        Refusal::new(&format!("{key}.step"), message).help(format!("take a longer {key}.step"))
    };
    if (to - from) / step >= MOST_SAMPLES as f64 {
        return Err(refusal(format!("{key} is over the limit of {MOST_SAMPLES} samples")));
    }
    let lost = || refusal(format!("{key}.step = {step:e} is lost in the rounding of {name}"));
    steps(from, to, step).map(Iterator::collect).ok_or_else(lost)
}

/// The time at which t − r* = u, sought from the time `near`. On a timelike world line u rises, at a
/// rate under 2. `None` if u is not reached before the world line reads NaN, or within the limit of t.
pub fn time_at_u(at: impl Fn(f64) -> Point, u: f64, near: f64) -> Option<f64> {
    let miss = |t: f64| t - at(t).r_star - u;
    let (mut t, first) = (near, miss(near));
    let mut stride = -1.5 * first;
    while t + stride != t && t.abs() <= LATEST_SAMPLE && stride.is_finite() {
        match miss(t + stride) * first.signum() {
            ..=0.0 => return Some(smooth_root(miss, t, t + stride)),
            0.0.. => (t, stride) = (t + stride, 2.0 * stride),
            _ => stride *= 0.25,
        }
    }
    (miss(t).abs() <= 4.0 * f64::EPSILON * t.abs()).then_some(t)
}
