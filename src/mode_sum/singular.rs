//! The regularization parameters at all the samples.
//!
//! Each point costs a millisecond. So time-reversed points share theirs, and where the samples are dense
//! they are interpolated.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicBool, Ordering};

use ndarray::{Array2, aview1};

use crate::field::{Field, Parameters, USUAL_KNOWN_TERMS};
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::math::peak;
use crate::world_line::{Point, WorldLine};

/// The Chebyshev points of one panel.
const NODES: usize = 16;
/// What interpolation may do to A and B, relative to their size: less than a mode's own rounding.
/// The terms after them weigh far less in the sum.
const DIVERGENT_ERROR: f64 = 3e-14;
const KNOWN_ERROR: f64 = 1e-9;

/// By quantity and sample.
pub struct SingularField(pub Array2<Parameters>);

/// A sample, and its place on the stretch of the world line that stands for all the rest.
struct Place {
    sample: usize,
    t: f64,
    is_reversed: bool,
}

struct Filling<'a> {
    field: &'a dyn Field,
    world_line: &'a dyn WorldLine,
    points: &'a [Point],
    known: u32,
    stop: &'a AtomicBool,
    all: Array2<Parameters>,
}

impl SingularField {
    /// CPU seconds for one point with the usual terms, on the core that [`crate::solver::Cost`] names.
    const SECONDS_PER_POINT: f64 = 0.9e-3;

    /// `None` if `stop` is set.
    pub fn new(
        field: &dyn Field,
        world_line: &dyn WorldLine,
        points: &[Point],
        known: u32,
        stop: &AtomicBool,
    ) -> Option<Self> {
        let all = Array2::default((field.quantities().len(), points.len()));
        let mut filling = Filling { field, world_line, points, known, stop, all };
        filling.fill(&places(world_line, points))?;
        Some(Self(filling.all))
    }

    pub fn seconds(world_line: &dyn WorldLine, points: &[Point], known: u32) -> f64 {
        let places = places(world_line, points);
        let (mut distinct, mut crossings) = (1.0, 0.0);
        for pair in places.windows(2) {
            let apart = (pair[1].t - pair[0].t) / points[pair[0].sample].r;
            distinct += f64::from(apart > 1e-9);
            // About four points resolve a light crossing.
            crossings += (4.0 * apart).min(1.0);
        }
        let length = f64::from(known + 1) / f64::from(USUAL_KNOWN_TERMS + 1);
        Self::SECONDS_PER_POINT
            * length.powi(4)
            * f64::min(distinct, crossings + (3 * NODES) as f64)
    }
}

/// How much more of cₙ is lost to rounding than of the usual terms, as the odd powers of L show.
/// It is under 1e-4 of c₁₀, which itself adds about as much as the truncation error.
fn rounding_growth(n: u32) -> f64 {
    20.0_f64.powi(n.saturating_sub(USUAL_KNOWN_TERMS) as i32)
}

/// By rising time.
fn places(world_line: &dyn WorldLine, points: &[Point]) -> Vec<Place> {
    let outline = world_line.outline();
    let place = |(sample, point): (usize, &Point)| {
        let turning = outline.turning_time.unwrap_or(0.0);
        let since = match outline.period {
            _ if outline.is_steady => 0.0,
            Some(period) => point.t - turning - period * ((point.t - turning) / period).round(),
            None => point.t - turning,
        };
        let is_reversed = outline.turning_time.is_some() && since < 0.0;
        Place { sample, t: turning + if is_reversed { -since } else { since }, is_reversed }
    };
    let mut places: Vec<_> = points.iter().enumerate().map(place).collect();
    places.sort_by(|a, b| a.t.total_cmp(&b.t));
    places
}

impl Filling<'_> {
    fn at(&self, point: &Point) -> Option<Vec<Parameters>> {
        (!self.stop.load(Ordering::Relaxed))
            .then(|| self.field.singular(self.world_line, point, self.known))
    }

    fn set(&mut self, sample: usize, mut values: Vec<Parameters>, is_reversed: bool) {
        for (value, quantity) in
            values.iter_mut().zip(self.field.quantities()).filter(|_| is_reversed)
        {
            *value = Parameters::combination([(quantity.parity, &*value)]);
        }
        self.all.column_mut(sample).assign(&aview1(&values));
    }

    /// Interpolates over all of these places if that is accurate, and otherwise halves them.
    fn fill(&mut self, places: &[Place]) -> Option<()> {
        let (from, to) = (places[0].t, places[places.len() - 1].t);
        let least_r =
            places.iter().map(|place| self.points[place.sample].r).fold(f64::INFINITY, f64::min);
        if places.len() <= 4 * NODES || to - from < 1e-9 * least_r {
            return self.fill_exactly(places);
        }
        if to - from < least_r.powf(1.5) {
            let angles: Vec<f64> =
                (0..NODES).map(|j| PI * (j as f64 + 0.5) / NODES as f64).collect();
            let times: Vec<f64> =
                angles.iter().map(|angle| from + 0.5 * (to - from) * (1.0 - angle.cos())).collect();
            let values = times
                .iter()
                .map(|&t| self.at(&self.world_line.at(t)))
                .collect::<Option<Vec<_>>>()?;
            let of = |weights: &[f64], q: usize| {
                Parameters::combination(
                    weights.iter().zip(&values).map(|(&weight, all)| (weight, &all[q])),
                )
            };
            let is_resolved = |q: usize| {
                let size = peak(values.iter().flatten().flat_map(|value| [value.a, value.b]));
                [NODES - 2, NODES - 1].into_iter().all(|k| {
                    let weights: Vec<f64> = angles
                        .iter()
                        .map(|angle| 2.0 * (k as f64 * angle).cos() / NODES as f64)
                        .collect();
                    let Parameters { a, b, c } = of(&weights, q);
                    let size_of = |n: usize| peak(values.iter().map(|all| all[q].c[n])).max(size);
                    peak([a, b])
                        < DIVERGENT_ERROR * size
                            / least_r.powi(self.field.quantities()[q].falloff - 1)
                        && c.iter().enumerate().all(|(n, c)| {
                            c.abs() < KNOWN_ERROR * rounding_growth(n as u32 + 1) * size_of(n)
                        })
                })
            };
            if (0..self.all.nrows()).all(is_resolved) {
                let barycentric = barycentric_weights(&times);
                for place in places {
                    let weights = lagrange_basis(&times, &barycentric, place.t);
                    let here = (0..self.all.nrows()).map(|q| of(&weights, q)).collect();
                    self.set(place.sample, here, place.is_reversed);
                }
                return Some(());
            }
        }
        let (early, late) = places.split_at(
            places.partition_point(|place| place.t <= 0.5 * (from + to)).clamp(1, places.len() - 1),
        );
        self.fill(early).and_then(|()| self.fill(late))
    }

    fn fill_exactly(&mut self, places: &[Place]) -> Option<()> {
        let points = self.points;
        let is_same = |a: &Place, b: &Place| {
            let (here, there) = (&points[a.sample], &points[b.sample]);
            (a.t - b.t).abs() < 1e-9 * here.r
                && (here.f / there.f - 1.0).abs().max((here.r / there.r - 1.0).abs()) < 1e-14
                && (here.dr_dtau.abs() - there.dr_dtau.abs()).abs() < 1e-14
        };
        for images in places.chunk_by(is_same) {
            let values = self.at(&points[images[0].sample])?;
            for place in images {
                self.set(place.sample, values.clone(), place.is_reversed != images[0].is_reversed);
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Scalar;
    use crate::world_line::{OrbitSpec, Sampling, Trajectory};

    #[test]
    fn reversed_and_interpolated_parameters_equal_those_of_the_point_itself() {
        let orbit = OrbitSpec::Elements { p: 8.0, e: 0.4, chi0: None };
        let world_line = Trajectory::new(&orbit).unwrap().into_world_line();
        for count in [16, 4000] {
            let points = world_line.samples(&Sampling::Count(count)).unwrap();
            let all =
                SingularField::new(&Scalar, &*world_line, &points, 6, &AtomicBool::new(false));
            let all = all.unwrap().0;
            for i in (1..points.len()).step_by(points.len() / 7) {
                for (found, exact) in
                    all.column(i).iter().zip(Scalar.singular(&*world_line, &points[i], 6))
                {
                    let Parameters { a, b, c } =
                        Parameters::combination([(1.0, found), (-1.0, &exact)]);
                    assert!(
                        peak([a, b]) < 1e-15 && peak(c) < 1e-9 * peak(exact.c),
                        "{count}, {i}: {a:e} {b:e} {c:?}"
                    );
                }
            }
        }
    }
}
