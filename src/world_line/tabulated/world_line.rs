//! The [`WorldLine`] of a table, and what it knows of itself.

use std::sync::Arc;

use super::fit::TabulatedPath;
use super::sampling::{Origin, RINGDOWN_TIME, SampledTable};
use super::tangent_geodesic::height_of;
use crate::math::dop853;
use crate::refusal::Refusal;
use crate::world_line::stretch::RECENT_PAST;
use crate::world_line::{
    BriefMotion, Kind, Outline, Point, SERIES_TERMS, Sampling, Series, WorldLine,
};

/// The turns of an orbit and its plunge are no brief motions. They have under this many multipoles.
const ORBITAL_MULTIPOLES: f64 = 5.0;
/// A step of this share of the smooth time gives τ to rounding.
const PROPER_TIME_STEP: f64 = 0.1;

struct Tabulated {
    table: Arc<SampledTable>,
    outline: Outline,
    /// `None` if this is the second fit itself.
    second: Option<Box<Self>>,
}

impl Tabulated {
    fn path(&self) -> &TabulatedPath {
        if self.second.is_some() { &self.table.path } else { &self.table.second_fit }
    }
}

impl SampledTable {
    pub fn into_world_line(self) -> Arc<dyn WorldLine> {
        let Self { ref path, plunge, span: [first, last], .. } = self;
        let recent = (first - RECENT_PAST * path.at(first).r)..last;
        let (mut least_r, mut greatest_r) = (f64::INFINITY, 0.0_f64);
        let mut briefest: Option<BriefMotion> = None;
        let ends = [first, last].map(|t| path.at(t));
        for Point { t, r, .. } in path.knots().filter(|at| recent.contains(&at.t)).chain(ends) {
            (least_r, greatest_r) = (least_r.min(r), greatest_r.max(r));
            let motion = BriefMotion { t, r, duration: path.fitted_smooth_time(t) };
            let is_briefer = |other: &BriefMotion| other.multipoles() > motion.multipoles();
            briefest = briefest.filter(is_briefer).or(Some(motion));
        }
        let past = &path.past.geodesic.trajectory;
        // An outgoing geodesic that has not turned has come from the past horizon.
        let has_fallen = past.kind() == Kind::Scattering || path.at(path.past.t).dr_dt < 0.0;
        let momentum_at_infinity = past.momentum_at_infinity().filter(|_| has_fallen);
        let is_recent = past.kind() == Kind::Bound && recent.start < path.past.t;
        if momentum_at_infinity.is_some() || is_recent {
            greatest_r = greatest_r.max(past.radial_range().1);
        }
        let (kind, description, mut facts) = match self.origin {
            Origin::Input { rows, last_time } => {
                let (from, to) = (path.past.t, last_time);
                let ending = if plunge.is_some() { ", and then a plunge" } else { "" };
                let mut text = format!("tabulated: {rows} rows, from t = {from} to {to}{ending}");
                if first < from + RINGDOWN_TIME {
                    text += ";\nthe early samples feel the geodesic that stands in before the first row";
                }
                (Kind::Tabulated, text, Vec::new())
            }
            Origin::Inspiral { ref description, phase_error } => {
                (Kind::Inspiral, description.clone(), vec![("phase_error", phase_error)])
            }
        };
        facts.extend(plunge.map(|fall| ("light_ring_time", fall.light_ring)));
        // An error is forgotten once its echo from the hole has rung down.
        let velocity_error =
            path.velocity_error(&self.second_fit, [first - RINGDOWN_TIME - 2.0 * ends[0].r, last]);
        facts.push(("velocity_error", velocity_error));
        let outline = Outline {
            velocity_error,
            kind,
            description,
            facts,
            least_r,
            greatest_r,
            is_confined: momentum_at_infinity.is_none(),
            momentum_at_infinity,
            briefest: briefest
                .filter(|it| kind == Kind::Tabulated && it.multipoles() > ORBITAL_MULTIPOLES),
            fall: plunge.filter(|fall| last > fall.light_ring),
            ..Outline::default()
        };
        let table = Arc::new(self);
        let second = Tabulated { table: table.clone(), outline: outline.clone(), second: None };
        Arc::new(Tabulated { table, outline, second: Some(second.into()) })
    }
}

impl TabulatedPath {
    fn fitted_smooth_time(&self, t: f64) -> f64 {
        self.splines.iter().map(|spline| spline.smooth_length(t)).fold(f64::INFINITY, f64::min)
    }

    fn smooth_time(&self, t: f64) -> f64 {
        self.past.smooth_time(t).min(self.future.smooth_time(t)).min(self.fitted_smooth_time(t))
    }

    /// The proper time from one time to another.
    fn proper_time(&self, from: f64, to: f64) -> f64 {
        let TabulatedPath { past, future, .. } = self;
        let (first, last) = (past.t - past.duration(), future.t + future.duration());
        let free = |t: f64| match t {
            _ if t < first => past.geodesic.at(t).tau - past.geodesic.at(first).tau,
            _ if t > last => future.geodesic.at(t).tau - future.geodesic.at(last).tau,
            _ => 0.0,
        };
        let rate = |t: f64, _: &[f64; 1]| [self.at(t).dtau_dt];
        let (mut t, end, mut sum) = (from.clamp(first, last), to.clamp(first, last), [0.0]);
        while t != end {
            let longest =
                (PROPER_TIME_STEP * self.smooth_time(t)).max(4.0 * f64::EPSILON * t.abs());
            let next = end.clamp(t - longest, t + longest);
            (t, sum) = (next, dop853::step(&rate, t, &sum, next - t).0);
        }
        sum[0] + free(to) - free(from)
    }
}

impl WorldLine for Tabulated {
    fn at(&self, t: f64) -> Point {
        self.path().at(t)
    }

    fn smooth_time(&self, t: f64) -> f64 {
        self.path().smooth_time(t)
    }

    /// Only its first five terms are continuous in t, which is too few for a force.
    fn series(&self, point: &Point) -> Series<SERIES_TERMS> {
        let [r_star, phi] = self.path().series::<{ SERIES_TERMS + 1 }>(point.t);
        Series::from_motion(height_of(r_star), phi)
    }

    /// τ counts from t = 0.
    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        let mut points: Vec<_> = self.table.times(sampling)?.iter().map(|&t| self.at(t)).collect();
        let mut rising: Vec<_> = points.iter_mut().collect();
        rising.sort_by(|a, b| a.t.total_cmp(&b.t));
        let (mut t, mut tau) = (0.0, 0.0);
        for point in rising {
            tau += self.path().proper_time(t, point.t);
            (t, point.tau) = (point.t, tau);
        }
        Ok(points)
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn second_fit(&self) -> Option<&dyn WorldLine> {
        self.second.as_deref().map(|second| second as _)
    }
}
