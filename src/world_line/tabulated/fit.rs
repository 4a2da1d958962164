//! From the rows of a table to a smooth world line, or to the reason why they give none.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::final_fall::filled_in;
use super::junction::Junction;
use super::tangent_geodesic::{Coordinates, point_of};
use crate::math::local_fit::FEWEST_ROWS;
use crate::math::peak;
use crate::math::spline::Spline;
use crate::refusal::Refusal;
use crate::schwarzschild::tortoise;
use crate::world_line::sampling::{LATEST_SAMPLE, LEAST_HEIGHT};
use crate::world_line::{Kind, Point};

/// A table ends in a plunge if its last row is inside this radius, falls at least this fast, and
/// lies on a geodesic that plunges. The plunge from the innermost stable orbit has dr/dt = −0.019 there.
const PLUNGE_RADIUS: f64 = 5.0;
const PLUNGE_SPEED: f64 = 0.01;
/// Next to the horizon E is a ratio of two small numbers. So a plunge follows its rows to this
/// r − 2, and from there on only for as long as they give the velocity to `KNOWN_VELOCITY`.
const DEEP: f64 = 0.05;
const KNOWN_VELOCITY: f64 = 1e-9;
/// With a larger error of the velocity no digit of the waves is sure.
const UNKNOWN_VELOCITY: f64 = 0.1;
/// This E counts as the speed of light.
const GREATEST_ENERGY: f64 = 1e3;
/// The world line is checked this often in the course of a junction.
const JUNCTION_CHECKS: u32 = 28;

/// The columns of a table.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub t: &'a [f64],
    pub r: &'a [f64],
    pub phi: &'a [f64],
}

/// A table's fit, between its two junctions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TabulatedPath {
    /// Of r* and φ.
    pub(super) splines: [Spline; 2],
    pub(super) past: Junction,
    pub(super) future: Junction,
    pub(super) plunges: bool,
}

impl<'a> Rows<'a> {
    /// Those before the particle reaches the horizon, if they can be fitted.
    fn checked(self) -> Result<Self, Refusal> {
        let Self { t, r, phi } = self;
        for (key, column) in [("orbit.r", r), ("orbit.phi", phi)] {
            if column.len() != t.len() {
                let (own, times) = (column.len(), t.len());
                let message = format!("{key} has the length {own}, and orbit.t the length {times}");
                return Err(Refusal::new(key, message).help("give r and phi at each t"));
            }
        }
        if let Some(row) = (1..t.len()).find(|&row| t[row] <= t[row - 1]) {
            let (before, own) = (t[row - 1], t[row]);
            let message =
                format!("orbit.t does not rise: row {} has {own:?}, after {before:?}", row + 1);
            return Err(Refusal::new("orbit.t", message)
                .help("sort the rows by t, and leave out those that repeat a time"));
        }
        if let Some(t) = t.iter().find(|t| t.abs() > LATEST_SAMPLE) {
            let message = format!("orbit.t has {t:e}, beyond the limit |t| ≤ 1e10");
            return Err(Refusal::new("orbit.t", message).help(UNITS));
        }
        let is_wrapped = |row: &usize| ((phi[*row] - phi[row - 1]).abs() - TAU).abs() < 1.0;
        if let Some(row) =
            (1..t.len()).find(is_wrapped).filter(|_| peak(phi.iter().copied()) <= TAU)
        {
            let message = format!("orbit.phi jumps by a whole turn in row {}", row + 1);
            return Err(Refusal::new("orbit.phi", message)
                .help("let phi keep its whole turns, as numpy.unwrap does"));
        }
        let count = r.iter().position(|&r| r < 2.0 + LEAST_HEIGHT).unwrap_or(r.len());
        if let Some(row) = (count..r.len()).find(|&row| r[row] > 2.0 + DEEP) {
            let message = format!(
                "orbit.r is {:?} in row {}, and outside the horizon, r = 2, again in row {}",
                r[count],
                count + 1,
                row + 1
            );
            return Err(Refusal::new("orbit.r", message).help(UNITS));
        }
        if count < FEWEST_ROWS {
            let message = format!(
                "the table is too coarse: it has {count} rows outside the horizon, r = 2, and a \
                 smooth fit needs {FEWEST_ROWS}"
            );
            return Err(Refusal::new("orbit.t", message).help(format!("give more rows; {UNITS}")));
        }
        Ok(Self { t: &t[..count], r: &r[..count], phi: &phi[..count] })
    }
}

const UNITS: &str =
    "t and r are Schwarzschild's, in units of the black hole's mass, and phi is in radians";

/// The fit of r* and φ to the columns t, r and φ, and the second fit.
fn fits_of([t, r, phi]: [&[f64]; 3]) -> [[Spline; 2]; 2] {
    let r_star: Vec<_> = r.iter().copied().map(tortoise).collect();
    let [[r_star, other_r_star], [phi, other_phi]] = [&r_star, phi].map(|y| Spline::fits(t, y));
    [[r_star, phi], [other_r_star, other_phi]]
}

fn fitted_point(splines: &[Spline; 2], t: f64) -> Point {
    let coordinates @ [r_star, _] = splines.each_ref().map(|spline| spline.series(t));
    point_of(t, coordinates, [1.0 - r_star.0[1], 1.0 + r_star.0[1]])
}

/// γ² δv, as an observer at rest measures them, which bounds δE/E. It is δv alone if the fit is not
/// timelike.
fn velocity_error(splines: &[Spline; 2], point: &Point) -> f64 {
    let &Point { t, r, f, dtau_dt, .. } = point;
    let [radial, angular] = splines.each_ref().map(|spline| spline.errors(t)[1]);
    match is_timelike(point) {
        true => (f * radial + r * f.sqrt() * angular) / (dtau_dt * dtau_dt),
        false => radial + r * angular,
    }
}

fn is_timelike(point: &Point) -> bool {
    point.energy < GREATEST_ENERGY
}

/// The times of the knots of both splines, rising.
fn knot_times(splines: &[Spline; 2]) -> Vec<f64> {
    let mut times: Vec<_> = splines.iter().flat_map(Spline::knots).map(|knot| knot.x).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// Refuses a point of the fit that is not timelike, or whose `velocity` the rows leave open.
fn check(point: &Point, velocity: f64) -> Result<(), Refusal> {
    let t = (point.t * 1e4).round() / 1e4 + 0.0;
    let is_timelike = is_timelike(point);
    if velocity > UNKNOWN_VELOCITY || velocity.is_nan() {
        let also = if is_timelike { "" } else { ", and its fit is not timelike" };
        let message = format!(
            "the table is too coarse or too noisy near t = {t}: it leaves the velocity uncertain \
             by more than {UNKNOWN_VELOCITY}{also}"
        );
        return Err(Refusal::new("orbit.t", message).help("give more rows there, or more digits"));
    }
    if is_timelike {
        return Ok(());
    }
    let message = format!(
        "the world line is not timelike: it reaches the speed of light at t = {t}, r = {:.4}",
        point.r
    );
    let help = match point.r < 3.0 {
        true => "end the table earlier: a plunge goes on as a geodesic after its last row".into(),
        false => format!("it needs (dr/dt)²/f + r² (dφ/dt)² < f, with f = 1 − 2/r; {UNITS}"),
    };
    Err(Refusal::new("orbit", message).help(help))
}

impl TabulatedPath {
    /// The fit, and a second one that differs from it as much as the true world line may.
    pub fn fits(rows: Rows) -> Result<[Self; 2], Refusal> {
        let Rows { t, r, phi } = rows.checked()?;
        let tables = filled_in([t, r, phi]);
        let tables =
            tables.as_ref().map(|both| both.each_ref().map(|it| it.each_ref().map(Vec::as_slice)));
        let own @ [t, r, _] = tables.map_or([t, r, phi], |[own, _]| own);
        let [splines, others] = fits_of(own);
        let others = tables.map_or(others, |[_, other]| {
            let [_, second] = fits_of(other);
            second
        });
        let (mut last, is_falling_deep) = (t[0], r[r.len() - 1] < 2.0 + DEEP);
        let deep_from = r.iter().rposition(|&r| r > 2.0 + DEEP).map_or(t[0], |row| t[row]);
        let mut times = knot_times(&splines);
        times.insert(times.partition_point(|&t| t < deep_from), deep_from);
        for t in times {
            let point = fitted_point(&splines, t);
            let velocity = velocity_error(&splines, &point);
            let is_known = is_timelike(&point) && velocity < KNOWN_VELOCITY;
            if is_falling_deep && t > deep_from && !is_known {
                break;
            }
            check(&point, velocity)?;
            check(&fitted_point(&others, t), velocity)?;
            last = t;
        }
        Ok([Self::joined(splines, [t[0], last])?, Self::joined(others, [t[0], last])?])
    }

    /// With its junctions at these times.
    fn joined(splines: [Spline; 2], ends: [f64; 2]) -> Result<Self, Refusal> {
        let [first, last] = ends.map(|t| fitted_point(&splines, t));
        let junction = |point: &Point, end: &str| {
            Junction::new(&splines, point).map_err(|Refusal { message, .. }| {
                let message = format!("no geodesic is tangent to the table's {end} row: {message}");
                Refusal::new("orbit.t", message).help(format!("leave out the {end} few rows"))
            })
        };
        let (past, future) = (junction(&first, "first")?, junction(&last, "last")?);
        let is_falling = last.r < PLUNGE_RADIUS && last.dr_dt < -PLUNGE_SPEED * last.f;
        let plunges = is_falling && future.geodesic.trajectory.kind() == Kind::Plunge;
        let path = Self { splines, past, future, plunges };
        for (junction, way) in [(&path.past, -1.0), (&path.future, 1.0)] {
            for n in 1..JUNCTION_CHECKS {
                let beyond = junction.duration() * f64::from(n) / f64::from(JUNCTION_CHECKS);
                check(&path.at(junction.t + way * beyond), 0.0)?;
            }
        }
        Ok(path)
    }

    pub(super) fn junction_at(&self, t: f64) -> Option<&Junction> {
        (t < self.past.t).then_some(&self.past).or((t > self.future.t).then_some(&self.future))
    }

    pub(super) fn series<const N: usize>(&self, t: f64) -> Coordinates<N> {
        match self.junction_at(t) {
            Some(junction) => junction.series(t),
            None => self.splines.each_ref().map(|spline| spline.series(t)),
        }
    }

    /// τ is not set.
    pub fn at(&self, t: f64) -> Point {
        self.junction_at(t)
            .map_or_else(|| fitted_point(&self.splines, t), |junction| junction.at(t))
    }

    /// The points at the knots, up to the future junction.
    pub(super) fn knots(&self) -> impl Iterator<Item = Point> {
        let times = knot_times(&self.splines).into_iter().filter(|&t| t < self.future.t);
        times.chain([self.future.t]).map(|t| self.at(t))
    }

    /// The greatest error of the velocity between two times, or at the nearest row. It is at least
    /// the relative change of E in the `second` fit.
    pub(super) fn velocity_error(&self, second: &Self, times: [f64; 2]) -> f64 {
        let [from, to] = times.map(|t| t.clamp(self.past.t, self.future.t));
        let within = knot_times(&self.splines).into_iter().filter(|&t| from < t && t < to);
        peak(within.chain([from, to]).map(|t| {
            let point = self.at(t);
            velocity_error(&self.splines, &point)
                .max((second.at(t).energy / point.energy - 1.0).abs())
        }))
    }
}
