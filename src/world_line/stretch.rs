//! A world line as the samples of one stretch of it see it.

use std::sync::Arc;

use super::point::{Point, Series};
use super::sampling::Sampling;
use super::seam::{Outline, SERIES_TERMS, WorldLine};
use crate::refusal::Refusal;

/// The range of r is taken from this many radii of time before the first sample on.
pub(super) const RECENT_PAST: f64 = 200.0;

/// The same motion, with the outline of a stretch that ends before any plunge.
pub struct Stretch {
    whole: Arc<dyn WorldLine>,
    outline: Outline,
    /// Whether it follows the second fit of the whole.
    is_second: bool,
    second: Option<Box<Self>>,
}

impl Stretch {
    pub fn new(whole: Arc<dyn WorldLine>, [from, to]: [f64; 2]) -> Self {
        let recent = from - RECENT_PAST * whole.at(from).r;
        // At under the speed of light, r changes by under a fifth from one point to the next.
        let later = |at: &Point| (at.t < to).then(|| whole.at((at.t + 0.2 * at.r).min(to)));
        let (mut least, mut greatest, mut change) = (f64::INFINITY, 0.0_f64, 0.0_f64);
        for own in std::iter::successors(Some(whole.at(recent)), later) {
            (least, greatest) = (least.min(own.r), greatest.max(own.r));
            let other = whole.second_fit().map_or(own, |second| second.at(own.t));
            let speed = (other.dr_dt - own.dr_dt).hypot(own.r * (other.dphi_dt - own.dphi_dt));
            change = change.max(speed / own.dtau_dt.powi(2));
        }
        let own = whole.outline().clone();
        let outline = Outline {
            least_r: least.max(own.least_r),
            greatest_r: greatest.min(own.greatest_r),
            briefest: own.briefest.filter(|motion| motion.t - motion.duration < to),
            fall: None,
            velocity_error: change,
            ..own
        };
        let second = whole.second_fit().map(|_| {
            Box::new(Self {
                whole: whole.clone(),
                outline: outline.clone(),
                is_second: true,
                second: None,
            })
        });
        Self { whole, outline, is_second: false, second }
    }

    fn followed(&self) -> &dyn WorldLine {
        self.whole.second_fit().filter(|_| self.is_second).unwrap_or(&*self.whole)
    }
}

impl WorldLine for Stretch {
    fn at(&self, t: f64) -> Point {
        self.followed().at(t)
    }

    fn smooth_time(&self, t: f64) -> f64 {
        self.whole.smooth_time(t)
    }

    fn series(&self, point: &Point) -> Series<SERIES_TERMS> {
        self.followed().series(point)
    }

    fn samples(&self, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
        self.followed().samples(sampling)
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn second_fit(&self) -> Option<&dyn WorldLine> {
        self.second.as_deref().map(|second| second as _)
    }
}
