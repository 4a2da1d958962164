//! One state of the relaxation: the pass that it asks for, and the state that follows.

use super::errors::Bars;
use super::progress::{NodeError, Progress};
use super::{filter, measurement};
use crate::field::{F_PHI, F_R, F_T, PHI};
use crate::job::Job;
use crate::observables::Reduction;
use crate::refusal::Refusal;
use crate::world_line::forced::{CAPTURE_RADIUS, Drive, ForcedPath};
use crate::world_line::{Point, Sampling, SwitchOn, Trajectory, time_at_u};

/// The filter looks both ways. So the nodes begin this many before t = 0, or before the first
/// Gaussian that may change, and go on this many past what the window is to settle.
const LEAD: i64 = 7;
const MARGIN: i64 = 12;
/// The world line goes on this many nodes past the last, for the solver's last steps.
const OVERRUN: i64 = 30;
/// A window grows by up to this factor, if that takes it to the end.
const STRETCH: f64 = 1.3;
/// Next to r = 3 the mode sum converges slowly, and the force has no time left to act. So a pass
/// that ends in capture has a tolerance this much looser.
const CAPTURE_ALLOWANCE: f64 = 10.0;
/// A change under this share of the tolerance ends a window, even if the bars are narrower still.
const NEGLIGIBLE: f64 = 0.5;
/// And one over this does not, however wide they are.
const LARGEST_CHANGE: f64 = 1e-2;

#[derive(Clone)]
pub struct Relaxation {
    /// As the input gives it.
    job: Job,
    /// Its t, or its u if the input gives that.
    last_sample: f64,
    progress: Progress,
    path: ForcedPath,
}

/// The nodes of one pass.
struct Window {
    first: i64,
    times: Vec<f64>,
    /// Whether they reach past the last sample, or past the capture.
    is_last: bool,
    is_captured: bool,
}

/// How far on the clock the world line must be known.
fn horizon(progress: &Progress) -> f64 {
    (progress.unsettled.max(0) + OVERRUN) as f64 + STRETCH * progress.window as f64
}

impl Relaxation {
    /// The state after this `progress`, or else before the first pass.
    pub fn new(job: Job, progress: Option<Progress>) -> Result<Self, Refusal> {
        let geodesic = Trajectory::new(&job.orbit)?;
        let r = geodesic.at(0.0).r;
        if r <= CAPTURE_RADIUS {
            let message = format!("the charge starts at r = {r:.6}, and is captured at r = 3");
            return Err(Refusal::new("orbit.r0", message).help("start it further out"));
        }
        let (times, start, list): (_, _, fn(_) -> _) = match job.samples.retarded_times(None)? {
            Some(times) => (times, -geodesic.at(0.0).r_star, Sampling::RetardedTimes),
            None => (job.samples.times()?.unwrap_or_default(), 0.0, Sampling::Times),
        };
        geodesic.samples(&list(times.iter().copied().filter(|&t| t < start).collect()))?;
        let last_sample = times.into_iter().fold(start, f64::max);
        Sampling::check_time(last_sample)?;

        let progress = progress.unwrap_or_else(|| Progress::new(job.epsilon, tolerance(&job)));
        let (switch_on, profile) = (SwitchOn(job.switch_on), progress.profile.clone());
        let drive = Drive { epsilon: job.epsilon, switch_on, profile };
        let path = ForcedPath::new(geodesic, drive, horizon(&progress));
        let path = path.ok_or_else(|| divergence("the force runs away"))?;
        Ok(Self { job, last_sample, progress, path })
    }

    pub fn job(&self) -> &Job {
        &self.job
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub fn path(&self) -> &ForcedPath {
        &self.path
    }

    /// The time of the last sample on the path as it stands.
    pub fn last_time(&self) -> f64 {
        match self.job.samples.is_retarded() {
            true => {
                time_at_u(|t| self.path.at(t), self.last_sample, 0.0).unwrap_or(f64::MAX).max(0.0)
            }
            false => self.last_sample,
        }
    }

    /// Whether this pass follows the waves through a capture.
    pub fn rings_down(&self) -> bool {
        self.progress.is_settled && self.job.samples.is_retarded() && self.capture_time().is_some()
    }

    fn window(&self) -> Window {
        let Progress { unsettled, window, .. } = self.progress;
        let start = unsettled.max(0);
        let needed = self.path.clock(self.last_time()).ceil() as i64 + MARGIN;
        let capture = self.path.capture_time().map(|t| self.path.clock(t).ceil() as i64);
        let end = capture.map_or(needed, |capture| capture.min(needed)).max(start);
        let is_last = (end - start) as f64 <= STRETCH * window as f64;
        let last = if is_last { end } else { start + window };
        // A charge may have come up from the horizon just before t = 0.
        let is_outside = |&node: &i64| {
            self.path.time_of_node(node).is_some_and(|t| self.path.at(t).r > CAPTURE_RADIUS)
        };
        let first = (start - LEAD..start).rev().take_while(is_outside).last().unwrap_or(start);
        let times = (first..=last).map_while(|node| self.path.time_of_node(node)).collect();
        Window { first, times, is_last, is_captured: capture == Some(last) }
    }

    /// What this pass computes, on [`Self::path`]. Once that is settled, it is the input's own job.
    pub fn pass(&self) -> Job {
        if self.progress.is_settled {
            return self.job.clone();
        }
        let Window { times, is_captured, .. } = self.window();
        // A window that stays far out needs fewer digits of its far weaker force.
        let nearest = times.iter().map(|&t| self.path.at(t).r).fold(f64::INFINITY, f64::min);
        let remoteness = (nearest / self.path.radial_range(times[0]).0).max(1.0);
        let allowance = remoteness.powi(2) * if is_captured { CAPTURE_ALLOWANCE } else { 1.0 };
        let loosest = self.progress.tolerance.max(1e-2);
        let tolerance = Some((allowance * self.progress.tolerance).min(loosest));
        Job { samples: Sampling::Times(times), tolerance, observables: None, ..self.job.clone() }
    }

    /// The state that follows, once the pass has found this force at these points.
    pub fn after(&self, points: &[Point], reduction: &Reduction) -> Result<Self, Refusal> {
        let (window, old) = (self.window(), &self.progress.profile);
        let measured = measurement::profile_values(self.path.drive(), points, reduction);
        let values: Vec<_> = measured.iter().map(|parts| parts.map(|part| part.value)).collect();
        let profile = filter::fit(old, self.progress.unsettled, window.first, &values);

        let mut errors = self.progress.errors.clone();
        errors.truncate(window.first.max(0) as usize);
        let (mut size, mut change, mut bars) = (f64::MIN_POSITIVE, 0.0, 0.0);
        let last = window.first + points.len() as i64 - 1;
        for (node, (point, parts)) in (window.first..).zip(points.iter().zip(&measured)) {
            let (was, now) = (old.at(node as f64), profile.at(node as f64));
            let (bar, defect) = (parts.map(|it| it.error), [0, 1].map(|n| parts[n].value - was[n]));
            errors.extend((node >= 0).then_some(NodeError { bar, defect }));
            if window.is_captured || node <= last - MARGIN / 2 {
                // In proportion to the change of velocity over this node.
                let impulse = |[a_r, a_phi]: [f64; 2]| a_r.hypot(a_phi / point.r) / point.r.powi(2);
                size += impulse(now);
                change += impulse([now[0] - was[0], now[1] - was[1]]);
                bars += impulse(bar);
            }
        }
        let (change, bars, tolerance) = (change / size, bars / size, tolerance(&self.job));
        let passes = self.progress.passes + 1;
        let (from, to) = (points[0].t.max(0.0), points[points.len() - 1].t);
        log::info!(
            "pass {passes}, over t = {from:.0} to {to:.0} with l_max = {}: the force changed by \
             {change:.1e}, and its bars are {bars:.1e}",
            reduction.l_max
        );

        let mut progress = Progress { profile, errors, passes, ..self.progress };
        let is_converged = progress.tolerance <= tolerance
            && change <= bars.max(NEGLIGIBLE * tolerance).min(LARGEST_CHANGE);
        if is_converged && window.is_last {
            progress.is_settled = true;
        } else if is_converged {
            progress.settle_before(last - MARGIN, self.job.epsilon, tolerance);
        } else if !progress.repeat(change, points.len(), tolerance) {
            return Err(divergence(&format!(
                "between t = {from:.0} and {to:.0} the force still changes by {change:.1e} of \
                 itself, after {passes} passes"
            )));
        }
        let path = self.path.with_profile(progress.profile.clone(), horizon(&progress));
        let runaway =
            || divergence(&format!("between t = {from:.0} and {to:.0} the force runs away"));
        Ok(Self { job: self.job.clone(), progress, path: path.ok_or_else(runaway)?, ..*self })
    }

    /// Whether the pass after this one covers the same window to the same tolerance.
    pub fn is_repeated_by(&self, next: &Self) -> bool {
        let key = |it: &Progress| (it.unsettled, it.window, it.tolerance, it.is_settled);
        key(&self.progress) == key(&next.progress)
    }

    /// Adds to the bars of the force what the mode sum cannot see of the switch-on. Returns
    /// whether there was any.
    pub fn widen_bars(&self, points: &[Point], reduction: &mut Reduction) -> bool {
        let unseen: Vec<_> = points.iter().map(|point| self.path.unseen_force(point)).collect();
        for one in reduction.quantities.iter_mut().filter(|one| one.quantity != PHI) {
            for ((sum, point), unseen) in one.sums.iter_mut().zip(points).zip(&unseen) {
                sum.truncation += unseen * point.r.powi(2 - one.quantity.falloff);
            }
        }
        unseen.iter().any(|&unseen| unseen > 0.0)
    }

    /// Adds to the bars of the last pass what the error of the world line itself does to its results.
    pub fn add_error_of_world_line(&self, points: &[Point], reduction: &mut Reduction) {
        let bars = Bars::new(&self.path, &self.progress.errors);
        for (i, point) in points.iter().enumerate() {
            // One component may pass through zero, but its change with the state does not.
            let force = [(F_T, 1.0 / point.f), (F_R, point.f), (F_PHI, point.r.powi(-2))];
            let squares =
                force.map(|(part, metric)| metric * reduction[part].sums[i].value.powi(2));
            let size = squares.iter().sum::<f64>().sqrt();
            for one in &mut reduction.quantities {
                let (sum, lever) = (&mut one.sums[i], point.r.powi(2 - one.quantity.falloff));
                let speed =
                    if one.quantity == F_T { point.r.powf(-0.5).hypot(point.dr_dt) } else { 1.0 };
                sum.world_line = bars.of_force(point) * sum.value.abs().max(size * lever * speed);
            }
        }
        let first = points.iter().map(|point| point.t).fold(f64::INFINITY, f64::min);
        let last = self.capture_time().unwrap_or_else(|| self.last_time());
        let relative = bars.of_totals(&self.path, [first, last]);
        for total in &mut reduction.numbers {
            total.result.error += relative * total.result.value.abs();
        }
    }

    /// The time of the capture, if that comes before the last sample.
    pub fn capture_time(&self) -> Option<f64> {
        self.path.capture_time().filter(|&t| t < self.last_time())
    }

    /// μ/μ₀ at the points of the last pass.
    pub fn rest_masses(&self, points: &[Point], reduction: &Reduction) -> Vec<f64> {
        measurement::rest_masses(self.path.drive(), points, reduction)
    }

    /// The error bars of r and φ at those points.
    pub fn error_bars(&self, points: &[Point]) -> Vec<[f64; 2]> {
        let bars = Bars::new(&self.path, &self.progress.errors);
        points.iter().map(|point| bars.at(point)).collect()
    }
}

fn tolerance(job: &Job) -> f64 {
    job.tolerance.expect("the spectral solver has one")
}

fn divergence(symptom: &str) -> Refusal {
    Refusal::new("epsilon", format!("the world line does not converge: {symptom}")).help(
        "take a smaller epsilon or a longer switch_on, and leave l_max and the keys of fit at auto",
    )
}
