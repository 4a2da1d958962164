//! The cell that the particle crosses. Haas (2007), Eqs. (2.14) and (4.8).
//!
//! ```text
//! ψ₃ = −ψ₂ + ψ₁ + ψ₄ − ¼ ∬ Vψ du dv + 2π ∫ f Ȳ / (rE) dt
//! ```
//!
//! Under the integral ψ is a piecewise quadratic through the points 3, 1, 4, 2, 5 and 6. That is
//! linear in ψ₃, so the paper's iteration has a limit that can be written down.

use std::array::from_fn;

use super::grid::{CharacteristicGrid, Offset, PotentialTable};
use super::jumps::Jump;
use super::passage::Traversal;
use super::start_up::StartUpWindow;
use super::vacuum::Taps;
use crate::field::scalar::equation::SOURCE;
use crate::world_line::WorldLine;

/// The paper's points 3, 5, 6, 2, 1 and 4.
pub const MATCHED: [Offset; 6] = [(0, 0), (2, -2), (2, 2), (2, 0), (1, -1), (1, 1)];
/// The powers of φ − φ₀ that are kept in the source: an error of order h⁸, like its quadrature's.
const MOMENTS: usize = 8;
/// Gauss–Legendre nodes and weights on [0, 1].
pub const GAUSS_2: [f64; 2] = [0.211_324_865_405_187_13, 0.788_675_134_594_812_9];
const GAUSS_4: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_92),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_05),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_05),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_92),
];

/// ψ₃ = Σ `taps` ψ + the source, for all m at once.
pub struct SourcedCell {
    pub taps: Taps,
    /// For [`super::phase::Harmonic::combine`].
    pub source: [f64; MOMENTS],
}

/// What stays the same from one sourced cell to the next.
pub struct CellSource<'a> {
    pub world_line: &'a dyn WorldLine,
    pub l: u32,
    pub grid: CharacteristicGrid,
    pub potential: &'a PotentialTable,
    pub window: StartUpWindow,
}

impl CellSource<'_> {
    /// The update of Lousto and Price, which is also the first guess of the paper's iteration.
    /// Eq. (4.9).
    pub fn second_order(&self, cell: &Traversal) -> SourcedCell {
        let corner = 1.0 - 0.5 * self.grid.h.powi(2) * self.potential.at(cell.top.column);
        let weights = [0.0, 0.0, -1.0, corner, corner];
        SourcedCell { taps: from_fn(|n| (MATCHED[n + 1], weights[n])), source: self.moments(cell) }
    }

    /// The limit of the paper's iteration.
    ///
    /// Adding the jump J to the values inside makes one smooth quadratic Σ Lₐ (ψₐ + Jₐ) of the two
    /// pieces, so ∬ Vψ = Σ (ψₐ + Jₐ) ∬ V Lₐ − ∬_inside V J.
    pub fn fourth_order(&self, cell: &Traversal) -> SourcedCell {
        let (h, particle) = (self.grid.h, &cell.particle);
        let jumps = Jump::<2>::moments(self.l, &self.world_line.short_series(particle));
        let (offset, _) = cell.position(0.0);
        let mut integrals = [0.0; 6];
        let mut of_jumps = [0.0; 2];
        let mut add_jumps = |s: f64, x: f64, weight: f64| {
            for (sum, jump) in of_jumps.iter_mut().zip(&jumps) {
                *sum += weight * jump.at(s * h, (x - offset) * h);
            }
        };
        self.over_cell(cell, |s, x, weight, inside| {
            for (integral, basis) in integrals.iter_mut().zip(quadratic_basis(s, x)) {
                *integral += 0.25 * weight * basis;
            }
            if inside {
                add_jumps(s, x, -0.25 * weight);
            }
        });
        for ((rows, columns), integral) in MATCHED.into_iter().zip(integrals) {
            if cell.is_inside(cell.top.back((rows, columns))) {
                add_jumps((1 - rows) as f64, columns as f64, integral);
            }
        }

        let mut source = self.moments(cell);
        let share = self.window.at(particle.t);
        for (moment, of_jump) in source.iter_mut().zip(of_jumps) {
            *moment -= share * of_jump;
        }
        let flat = [0.0, 0.0, -1.0, 1.0, 1.0];
        let scale = 1.0 / (1.0 + integrals[0]);
        SourcedCell {
            taps: from_fn(|n| (MATCHED[n + 1], (flat[n] - integrals[n + 1]) * scale)),
            source: source.map(|moment| moment * scale),
        }
    }

    fn moments(&self, cell: &Traversal) -> [f64; MOMENTS] {
        let mut moments = [0.0; MOMENTS];
        self.along_world_line(cell, |mut weight, turn| {
            for (p, moment) in moments.iter_mut().enumerate() {
                *moment += weight;
                weight *= turn * (1.0 / (p + 1) as f64);
            }
        });
        moments
    }

    /// The four-point rule for 2π ∫ f (…) / (rE) dt, Eq. (2.3): calls `add(weight, φ − φ₀)` at each node.
    pub fn along_world_line(&self, cell: &Traversal, mut add: impl FnMut(f64, f64)) {
        let (h, t) = (self.grid.h, cell.particle.t);
        for (sign, switch) in self.window.switches() {
            let entry = cell.entry.max((switch.start - t) / h);
            if entry < cell.exit {
                for (fraction, weight) in GAUSS_4 {
                    let s = entry + fraction * (cell.exit - entry);
                    let (strength, turn) = cell.strength_and_turn(s);
                    let duration = weight * (cell.exit - entry) * h;
                    add(-0.5 * SOURCE * duration * strength * sign * switch.at(t + s * h), turn);
                }
            }
        }
    }

    /// The two-by-two-point rules for ∬ V (…) du dv on the cell's six parts: calls
    /// `add(s, x, weight, inside)` at each node, s rows and x columns from the centre.
    ///
    /// V is the parabola through the corners and the world line is its tangent. Each costs h⁵.
    pub fn over_cell(&self, cell: &Traversal, mut add: impl FnMut(f64, f64, f64, bool)) {
        let [left, centre, right] = [-1, 0, 1].map(|k| self.potential.at(cell.top.column + k));
        let (slope, curvature) = (0.5 * (right - left), 0.5 * (right + left) - centre);
        let middle = 0.5 * (cell.entry + cell.exit);
        let (position, speed) = cell.position(middle);
        for times in [-1.0, cell.entry, 0.0, cell.exit, 1.0].windows(2) {
            let duration = times[1] - times[0];
            for s in GAUSS_2.map(|fraction| times[0] + fraction * duration) {
                let edge = 1.0 - s.abs();
                let particle = (position + speed * (s - middle)).max(-edge).min(edge);
                for (from, to, inside) in [(-edge, particle, true), (particle, edge, false)] {
                    // du dv = 2 dt dr*, and each of the four nodes has a quarter.
                    let area = 0.5 * self.grid.h.powi(2) * duration * (to - from);
                    if area > 0.0 {
                        for x in GAUSS_2.map(|fraction| from + fraction * (to - from)) {
                            add(s, x, area * (centre + x * (slope + x * curvature)), inside);
                        }
                    }
                }
            }
        }
    }
}

/// The quadratics that are 1 at one of the [`MATCHED`] points and 0 at the others.
pub fn quadratic_basis(s: f64, x: f64) -> [f64; 6] {
    // Rays back from point 3, in u and in v.
    let (a, b) = (0.5 * (1.0 - s + x), 0.5 * (1.0 - s - x));
    let c = 2.0 - a - b;
    [0.5 * c * (c - 1.0), 0.5 * b * (b - 1.0), 0.5 * a * (a - 1.0), a * b, b * c, a * c]
}
