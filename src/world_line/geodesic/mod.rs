//! Every family of timelike geodesics in the equatorial plane.

mod classify;
mod facts;
mod radial;
mod ringdown;
mod sampling;
mod table;
#[cfg(test)]
mod tests;
mod trajectory;

use std::sync::Arc;

pub use self::trajectory::Trajectory;
use super::{Kind, Outline, Point, SERIES_TERMS, Sampling, Series, WorldLine};
use crate::refusal::Refusal;

struct Geodesic {
    trajectory: Trajectory,
    outline: Outline,
}

impl Trajectory {
    pub fn into_world_line(self) -> Arc<dyn WorldLine> {
        let (least_r, greatest_r) = self.radial_range();
        let outline = Outline {
            kind: self.kind(),
            description: self.describe(),
            facts: self.facts(),
            least_r,
            greatest_r,
            is_steady: self.kind() == Kind::Circular,
            is_confined: matches!(self.kind(), Kind::Circular | Kind::Bound),
            period: self.radial_period(),
            turning_time: self.turning_time(),
            elements: self.elements(),
            momentum_at_infinity: self.momentum_at_infinity(),
            deflection: self.deflection(),
            ..Outline::default()
        };
        Arc::new(Geodesic { trajectory: self, outline })
    }
}

impl WorldLine for Geodesic {
    fn at(&self, t: f64) -> Point {
        self.trajectory.at(t)
    }

    fn series(&self, point: &Point) -> Series<SERIES_TERMS> {
        self.trajectory.series(point)
    }

    fn short_series(&self, point: &Point) -> Series<2> {
        self.trajectory.series(point)
    }

    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        self.trajectory.samples(sampling)
    }

    fn wave_samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        match self.outline.kind {
            Kind::Plunge => self.trajectory.ringdown_samples(sampling),
            _ => self.samples(sampling),
        }
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }
}
