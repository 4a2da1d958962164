//! The integrated geodesic: (s, φ, τ) against t, as one polynomial for each Runge–Kutta step.

use std::array::from_fn;
use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::math::dop853::{self, Adaptive};

/// The radial phase s, the angle φ and the proper time τ.
pub type GeodesicState = [f64; 3];
pub const PHASE: usize = 0;
pub const AZIMUTH: usize = 1;
pub const PROPER_TIME: usize = 2;

/// The error allowed in a step: a few times the rounding of the method's own sums.
const TOLERANCE: f64 = 2e-15;
/// Above the order of the method, so that interpolation adds no error.
const DEGREE: usize = 10;

/// The Chebyshev series of the change of state over one step.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Piece {
    from: f64,
    to: f64,
    base: GeodesicState,
    coefficients: [GeodesicState; DEGREE + 1],
}

impl Piece {
    /// Interpolates shorter steps from the same start, which end at the Chebyshev–Lobatto points.
    fn new(
        rate: &impl Fn(&GeodesicState) -> GeodesicState,
        t: f64,
        base: GeodesicState,
        h: f64,
    ) -> Self {
        let (from, to) = (t.min(t + h), t.max(t + h));
        let cos = |j: usize| (PI * j as f64 / DEGREE as f64).cos();
        let halved = |j: usize| if j == 0 || j == DEGREE { 0.5 } else { 1.0 };
        let change_rate = |_, change: &GeodesicState| rate(&from_fn(|n| base[n] + change[n]));
        let changes: [GeodesicState; DEGREE + 1] =
            from_fn(|j| dop853::step(&change_rate, 0.0, &[0.0; 3], 0.5 * (h + h.abs() * cos(j))).0);
        let coefficient = |k: usize, n: usize| {
            let terms = (0..=DEGREE).map(|j| halved(j) * changes[j][n] * cos(j * k % (2 * DEGREE)));
            2.0 * halved(k) / DEGREE as f64 * terms.sum::<f64>()
        };
        Self { from, to, base, coefficients: from_fn(|k| from_fn(|n| coefficient(k, n))) }
    }

    /// Clenshaw's recurrence.
    #[inline(always)]
    fn at(&self, t: f64) -> GeodesicState {
        let x = 2.0 * (t - self.from) / (self.to - self.from) - 1.0;
        let (mut b1, mut b2) = ([0.0; 3], [0.0; 3]);
        for c in self.coefficients[1..].iter().rev() {
            (b1, b2) = (from_fn(|n| (c[n] - b2[n]) + 2.0 * x * b1[n]), b1);
        }
        from_fn(|n| self.base[n] + (self.coefficients[0][n] + x * b1[n] - b2[n]))
    }
}

/// The state at any time. Beyond its ends it goes on linearly, as it does next to the horizon.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GeodesicTable {
    pieces: Vec<Piece>,
    /// Whether t = 0 is a turning point, about which the state is odd.
    mirrored: bool,
    /// The rates at the first time and at the last.
    end_rates: [GeodesicState; 2],
}

impl GeodesicTable {
    /// Integrates from phase `start` at t = 0, both ways, until `finished(t, s)`.
    /// A start at `None` is the turning point s = 0.
    pub fn integrate(
        rate: impl Fn(&GeodesicState) -> GeodesicState,
        start: Option<f64>,
        finished: impl Fn(f64, f64) -> bool,
    ) -> Self {
        let one_way = |direction: f64| {
            // Near the separatrix the whirl's length depends on the relative error of a tiny s.
            let floor = [if start.is_some() { 1.0 } else { f64::MIN_POSITIVE }, 1.0, 1.0];
            let y = [start.unwrap_or(0.0), 0.0, 0.0];
            let mut walk = Adaptive { t: 0.0, y, h: 0.1 * direction, tolerance: TOLERANCE, floor };
            let mut pieces = Vec::new();
            while pieces.is_empty() || !finished(walk.t, walk.y[PHASE]) {
                let (t, y) = (walk.t, walk.y);
                assert!(walk.advance(&|_, y| rate(y)), "the geodesic is singular at t = {t}");
                pieces.push(Piece::new(&rate, t, y, walk.t - t));
            }
            (pieces, rate(&walk.y))
        };
        let (future, last_rate) = one_way(1.0);
        let (mut pieces, first_rate) = start.map_or((Vec::new(), last_rate), |_| one_way(-1.0));
        pieces.reverse();
        pieces.extend(future);
        Self { pieces, mirrored: start.is_none(), end_rates: [first_rate, last_rate] }
    }

    /// The last time that was integrated.
    pub fn end(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].to
    }

    #[inline(always)]
    pub fn at(&self, t: f64) -> GeodesicState {
        if self.mirrored && t == 0.0 {
            return [0.0; 3];
        }
        let sign = if self.mirrored { t.signum() } else { 1.0 };
        let t = sign * t;
        let index = self.pieces.partition_point(|piece| piece.to < t).min(self.pieces.len() - 1);
        let piece = &self.pieces[index];
        let inside = t.clamp(piece.from, piece.to);
        let (state, rate) = (piece.at(inside), self.end_rates[usize::from(t > inside)]);
        from_fn(|n| sign * (state[n] + rate[n] * (t - inside)))
    }

    /// The time at which a rising component has this value, if that is inside the table.
    pub fn time_of(&self, component: usize, value: f64) -> Option<f64> {
        if self.mirrored && value <= 0.0 {
            return if value == 0.0 { Some(0.0) } else { Some(-self.time_of(component, -value)?) };
        }
        let index = self.pieces.partition_point(|piece| piece.at(piece.to)[component] < value);
        let piece = self.pieces.get(index)?;
        let miss = |t: f64| piece.at(t)[component] - value;
        if miss(piece.from) >= 0.0 {
            return (index > 0 || self.mirrored).then_some(piece.from);
        }
        Some(crate::math::roots::smooth_root(miss, piece.from, piece.to))
    }
}
