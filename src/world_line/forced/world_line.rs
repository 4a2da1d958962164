//! The [`WorldLine`] of a forced motion.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::equations::FALL_OFF;
use super::integration::ForcedPath;
use super::tangent::Tangent;
use crate::math::taylor::Taylor;
use crate::refusal::Refusal;
use crate::world_line::{Kind, Outline, Point, SERIES_TERMS, Sampling, Series, WorldLine};

/// A mode sum sees the frequencies ω with ω r up to about this, its number of multipoles.
const HIGHEST_SEEN: f64 = 25.0;

struct Forced {
    path: ForcedPath,
    geodesic: Arc<dyn WorldLine>,
    outline: Outline,
}

impl ForcedPath {
    /// If it `rings_down`, its waves go on after its capture.
    pub fn into_world_line(self, rings_down: bool) -> Arc<dyn WorldLine> {
        let geodesic = self.geodesic.clone().into_world_line();
        let (past, (least, greatest)) = (geodesic.outline(), self.radial_range(f64::INFINITY));
        let (epsilon, switch_on) = (self.drive.epsilon, self.drive.switch_on.0);
        let outline = Outline {
            kind: Kind::SelfConsistent,
            description: format!(
                "self-consistent, with epsilon = {epsilon} and switch_on = {switch_on}, from\n{}",
                past.description
            ),
            least_r: past.least_r.min(least),
            greatest_r: past.greatest_r.max(greatest),
            is_confined: past.is_confined,
            momentum_at_infinity: past.momentum_at_infinity,
            capture_time: self.capture_time(),
            fall: self.fall().filter(|_| rings_down),
            ..Outline::default()
        };
        Arc::new(Forced { path: self, geodesic, outline })
    }

    /// The size of the local radiation reaction that the mode sum misses, far out, where the
    /// switch-on is too fast for it. That is a fraction of da/dτ, and this is all of it.
    pub fn unseen_force(&self, point: &Point) -> f64 {
        let switch_on = self.drive.switch_on;
        if point.t < 0.0 || point.r < 0.5 * HIGHEST_SEEN * switch_on.width() {
            return 0.0;
        }
        let [a_r, a_phi] = self.drive.profile.at(self.clock(point.t));
        let size = a_r.hypot(a_phi / point.r) / point.r.powi(FALL_OFF);
        self.drive.epsilon * size * switch_on.series::<2>(point.t).0[1] / point.dtau_dt
    }

    /// Gives points, which rise in t, the χ of their tangent geodesics, with its whole turns.
    fn count_turns<'a>(&self, points: impl Iterator<Item = &'a mut Point>) {
        let mut last = Some(self.geodesic.at(0.0).chi).filter(|chi| chi.is_finite()).unwrap_or(0.0);
        let mut follow = |point: &Point| {
            let chi = Tangent::at(point)?.chi;
            last = chi + TAU * ((last - chi) / TAU).round();
            Some(last)
        };
        let mut between = self.steps.iter().map(|step| step.t).peekable();
        for point in points {
            while let Some(t) = between.next_if(|&t| t < point.t) {
                follow(&self.at(t));
            }
            point.chi = match point.t < 0.0 {
                true => Tangent::at(point).map(|_| point.chi),
                false => follow(point),
            }
            .unwrap_or(f64::NAN);
        }
    }
}

impl WorldLine for Forced {
    fn at(&self, t: f64) -> Point {
        self.path.at(t)
    }

    /// The switch-on is a Gaussian pulse in the acceleration's rate.
    fn smooth_time(&self, t: f64) -> f64 {
        let switch_on = self.path.drive.switch_on;
        3.0 * switch_on.width() + 0.4 * (t - 0.5 * switch_on.0).abs()
    }

    /// The known terms of the mode sum are a series in ω r/ℓ. Far from the hole the switch-on is
    /// too fast for that, and would blow them up, though its effect is tiny. So its n-th
    /// derivative, whose frequency is √(2n) over its width, is held to what the sum can see.
    fn series(&self, point: &Point) -> Series<SERIES_TERMS> {
        if point.t < 0.0 {
            return self.geodesic.series(point);
        }
        let drive = self.path.drive();
        let mut w: Taylor<{ SERIES_TERMS + 1 }> = drive.switch_on.series(point.t);
        for (n, term) in (0..).zip(&mut w.0).skip(1) {
            let frequency = f64::from(2 * n).sqrt() / drive.switch_on.width();
            *term *= (HIGHEST_SEEN / (frequency * point.r)).min(1.0).powi(n);
        }
        let motion = drive.expand(self.path.state(point.t).map(|part| part.value()), w);
        Series::from_motion(motion.height, motion.phi)
    }

    /// A sample after the capture has its time, and reads NaN otherwise.
    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        let end = self.outline.capture_time.unwrap_or(f64::INFINITY);
        let reached = |point: Point| if point.t <= end { point } else { Point::unreached(point.t) };
        let mut points: Vec<_> = self.wave_samples(sampling)?.into_iter().map(reached).collect();
        let mut rising: Vec<_> = points.iter_mut().collect();
        rising.sort_by(|a, b| a.t.total_cmp(&b.t));
        self.path.count_turns(rising.into_iter());
        Ok(points)
    }

    fn wave_samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        let times = sampling.times_on(|t| self.at(t), None)?;
        Ok(times.iter().flatten().map(|&t| self.at(t)).collect())
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }
}
