//! The [`WorldLine`] of two formulas: its samples, and what it knows of itself.

use std::f64::consts::TAU;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::curve::Curve;
use crate::math::formula::Formula;
use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::world_line::stretch::RECENT_PAST;
use crate::world_line::{
    BriefMotion, Kind, Outline, Point, SERIES_TERMS, Sampling, Series, WorldLine,
};

/// The solvers step past the last sample by less than this many radii of time.
const OVERRUN: f64 = 3.0;
/// τ counts from t = 0 if the samples begin within this time of it.
const LONGEST_LEAD: f64 = 1e6;

/// Two formulas that are a world line over the span of the samples.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Formulas {
    curve: Curve,
    description: String,
    /// The first time sampled, and the last.
    span: (f64, f64),
}

struct Accelerated {
    formulas: Formulas,
    outline: Outline,
}

fn parse(key: &str, text: &str) -> Result<Formula, Refusal> {
    text.parse().map_err(|cause| {
        Refusal::new(key, format!("the formula of {key} {cause}"))
            .help("write a formula in t such as 8 + 2*cos(t/30), with every * spelt out")
    })
}

impl Curve {
    /// dφ/dt, if neither that nor r ever changes.
    fn steady_rate(&self) -> Option<f64> {
        self.r.constant().and(self.phi.linear()).map(|(_, rate)| rate)
    }

    fn sample_times(&self, sampling: &Sampling) -> Result<Vec<f64>, Refusal> {
        let key = sampling.key();
        let at = |t: f64| self.at(t).unwrap_or_else(|| Point::unreached(t));
        let times = match (sampling.times_on(at, None)?, sampling, self.steady_rate()) {
            (Some(times), ..) => times,
            (_, &Sampling::Count(count), Some(rate)) if rate.abs() > 0.0 => {
                (0..count).map(|i| TAU / rate.abs() * i as f64 / count as f64).collect()
            }
            (_, Sampling::Count(_), Some(_)) => vec![0.0],
            _ => {
                let message = "a world line from formulas needs the times of its samples";
                return Err(Refusal::new(key, message)
                    .help("give samples.t or samples.u, as in `samples: {t: {from: 0, to: 200, step: 2}}`"));
            }
        };
        times.iter().copied().try_for_each(Sampling::check_time)?;
        Ok(times)
    }
}

impl Formulas {
    pub fn new(r: &str, phi: &str, sampling: &Sampling) -> Result<Self, Refusal> {
        let curve = Curve { r: parse("orbit.r", r)?, phi: parse("orbit.phi", phi)? };
        let times = curve.sample_times(sampling)?;
        let span = times.iter().fold((times[0], times[0]), |(a, b), &t| (a.min(t), b.max(t)));
        let need = "the force needs a smooth world line, outside r = 2 and slower than light: \
                    (dr/dt)²/f + r² (dφ/dt)² < f, with f = 1 − 2/r";
        curve.walk(span.0, span.1, |_| {}).map_err(|fault| fault.refusal(need))?;
        let family = match curve.steady_rate() {
            Some(0.0) => "at rest",
            Some(_) => "uniform circular motion",
            None => "accelerated",
        };
        Ok(Self { curve, description: format!("{family}: r = {r}, phi = {phi}"), span })
    }

    pub fn into_world_line(self) -> Arc<dyn WorldLine> {
        let (curve, (first, last)) = (&self.curve, self.span);
        let radius = |t: f64| curve.at(t).map(|point| point.r);
        let (mut least_r, mut greatest_r) = (f64::INFINITY, 0.0_f64);
        let recent = first - RECENT_PAST * radius(first).unwrap_or(0.0);
        // A fault in the past is for `check` to report, if the solver goes back that far.
        let mut briefest: Option<BriefMotion> = None;
        let _ = curve.walk(last, recent, |motion| {
            (least_r, greatest_r) = (least_r.min(motion.r), greatest_r.max(motion.r));
            let is_briefer = |other: &BriefMotion| other.multipoles() > motion.multipoles();
            briefest = briefest.filter(is_briefer).or(Some(motion));
        });
        let far_past = (4..=10).filter_map(|power| curve.at(first - 10.0_f64.powi(power)));
        let furthest = far_past.max_by(|a, b| a.r.total_cmp(&b.r));
        let escaped = furthest.filter(|point| point.r > 3.0 * greatest_r);
        let period = curve.steady_rate().filter(|&rate| rate != 0.0).map(|rate| TAU / rate.abs());
        let outline = Outline {
            kind: Kind::Accelerated,
            description: self.description.clone(),
            facts: period.map(|period| ("orbital_period", period)).into_iter().collect(),
            least_r,
            greatest_r: if escaped.is_some() { f64::INFINITY } else { greatest_r },
            is_steady: curve.steady_rate().is_some(),
            is_confined: escaped.is_none(),
            momentum_at_infinity: escaped.map(|point| point.dr_dtau.abs()),
            briefest,
            ..Outline::default()
        };
        Arc::new(Accelerated { formulas: self, outline })
    }
}

impl WorldLine for Accelerated {
    /// Where the formulas fail, a particle at rest stands in. So a solver can always plan its
    /// work, and `check` then refuses the plan if it reaches such a time.
    fn at(&self, t: f64) -> Point {
        self.formulas.curve.at(t).unwrap_or_else(|| {
            let [height, phi] = [self.outline.least_r - 2.0, 0.0].map(Taylor::constant);
            Point::from_motion(t, height, phi)
        })
    }

    fn smooth_time(&self, t: f64) -> f64 {
        let curve = Some(&self.formulas.curve).filter(|_| !self.outline.is_steady);
        curve.and_then(|curve| curve.smooth_time(t, curve.at(t)?.r).ok()).unwrap_or(f64::INFINITY)
    }

    fn series(&self, point: &Point) -> Series<SERIES_TERMS> {
        let (height, phi) = self.formulas.curve.motion::<{ SERIES_TERMS + 1 }>(point.t);
        Series::from_motion(height, phi)
    }

    fn short_series(&self, point: &Point) -> Series<2> {
        let (height, phi) = self.formulas.curve.motion::<3>(point.t);
        Series::from_motion(height, phi)
    }

    /// τ counts from t = 0, or from the first sample if the world line does not lead there.
    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        let curve = &self.formulas.curve;
        let mut points: Vec<_> =
            curve.sample_times(sampling)?.iter().map(|&t| self.at(t)).collect();
        let mut rising: Vec<_> = points.iter_mut().collect();
        rising.sort_by(|a, b| a.t.total_cmp(&b.t));
        let mut t = rising[0].t;
        let is_near = t.abs() < LONGEST_LEAD || self.outline.is_steady;
        let mut tau = if is_near { curve.proper_time(0.0, t).unwrap_or(0.0) } else { 0.0 };
        for point in rising {
            let need = "give samples where the world line is smooth and timelike";
            tau += curve.proper_time(t, point.t).map_err(|fault| fault.refusal(need))?;
            (t, point.tau) = (point.t, if point.t == 0.0 && is_near { 0.0 } else { tau });
        }
        Ok(points)
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn check(&self, earliest: &dyn Fn() -> f64) -> Result<(), Refusal> {
        if self.outline.is_steady {
            return Ok(());
        }
        let Formulas { curve, span: (first, last), .. } = &self.formulas;
        let latest = last + OVERRUN * self.at(*last).r;
        curve.walk(*last, latest, |_| {}).map_err(|fault| {
            fault.refusal(&format!(
                "the solver reads the world line a little past the last sample, up to \
                 t = {latest:.0}; end the samples earlier"
            ))
        })?;
        let earliest = earliest();
        curve.walk(*first, earliest, |_| {}).map_err(|fault| {
            fault.refusal(&format!(
                "the field remembers the world line, and this run needs it from t = {earliest:.0} \
                 on; let the motion settle in the past, as tanh(t/50) does"
            ))
        })
    }
}
