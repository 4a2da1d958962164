//! Cells that the particle does not cross, as weights on earlier nodes. Haas (2007), Sec. II C.
//!
//! The paper numbers the nodes like this, with time running upwards:
//!
//! ```text
//!             3
//!          1     4
//!       5     2     6
//!    7     8     9     10
//! ```

use super::grid::{Domain, Offset, PotentialTable};
use crate::job::Scheme;

/// The paper's points 7, 8, 9, 10, 5, 6, 2, 1 and 4. The small weights come first in the sum.
pub const STENCIL: [Offset; 9] =
    [(3, -3), (3, -1), (3, 1), (3, 3), (2, -2), (2, 2), (2, 0), (1, -1), (1, 1)];
/// 16 g₀ from g = Vψ on the [`STENCIL`]. Eq. (2.7).
const CENTRED: [f64; 9] = [1.0, -1.0, -1.0, 1.0, -4.0, -4.0, 8.0, 8.0, 8.0];
/// 16 g₀ from g at −h, h, 3h and 5h from the centre, counted away from the particle.
/// Eqs. (2.12) and (2.13), whose r*₀ is the centre of the traversed cell.
const ONE_SIDED: [(i64, f64); 4] = [(-1, 5.0), (1, 15.0), (3, -5.0), (5, 1.0)];

/// The weights of ψ on the [`STENCIL`].
pub type Weights = [f64; 9];
/// A special cell's five nodes with their weights.
pub type Taps = [(Offset, f64); 5];

/// ψ₃ = −ψ₂ + `inner` ψ₁ + `outer` ψ₄ + `centre` g₀.
struct Update {
    inner: f64,
    outer: f64,
    centre: f64,
}

impl Update {
    /// Eq. (4.7), with g₁₂ + g₂₄ + g₃₄ + g₁₃ from Eq. (2.10).
    fn fourth_order(potential: &PotentialTable, h: f64, column: i64) -> Self {
        let v = |half_steps: i64| potential.at_half(2 * column + half_steps);
        let damped = |v: f64| 1.0 - h * h / 8.0 * v;
        let quarter = h * h / 36.0;
        let of_sum = -4.0 * quarter * (1.0 - quarter * v(0));
        let curvature = 0.5 * (v(-1) - 2.0 * v(0) + v(1));
        let corner = |side: i64| {
            let direct = -quarter * (v(0) + v(2 * side)) * (1.0 - quarter * v(0));
            1.0 + (direct + of_sum * (v(side) * damped(v(side)) + curvature))
        };
        Self { inner: corner(-1), outer: corner(1), centre: of_sum * (2.0 * damped(v(0)) + 4.0) }
    }

    /// The update of Lousto and Price, Eq. (2.11).
    fn second_order(potential: &PotentialTable, h: f64, column: i64) -> Self {
        let corner = 1.0 - 0.5 * h * h * potential.at(column);
        Self { inner: corner, outer: corner, centre: 0.0 }
    }

    /// The weight of the node at `offset`, which has this share in 16 g₀.
    fn weight(&self, potential: &PotentialTable, column: i64, offset: Offset, share: f64) -> f64 {
        let direct = match offset {
            (1, -1) => self.inner,
            (1, 1) => self.outer,
            (2, 0) => -1.0,
            _ => 0.0,
        };
        direct + self.centre * share / 16.0 * potential.at(column + offset.1)
    }
}

/// The weights of every column. They depend on neither t nor m.
pub struct VacuumColumns {
    first: i64,
    /// A row holds every second column, so the two parities are kept apart.
    by_parity: [Vec<Weights>; 2],
}

impl VacuumColumns {
    pub fn new(scheme: Scheme, potential: &PotentialTable, h: f64, domain: &Domain) -> Self {
        let weights = |column: i64| {
            if column == domain.boundary {
                // An ingoing wave: ψ(t + h, r*) = ψ(t, r* + h). Eq. (4.6) misprints the sign.
                return STENCIL.map(|offset| if offset == (1, 1) { 1.0 } else { 0.0 });
            }
            let update = match scheme {
                Scheme::Fourth => Update::fourth_order(potential, h, column),
                Scheme::Second | Scheme::Mixed => Update::second_order(potential, h, column),
            };
            std::array::from_fn(|n| update.weight(potential, column, STENCIL[n], CENTRED[n]))
        };
        let parity = |skip| domain.columns().skip(skip).step_by(2).map(weights).collect();
        Self { first: *domain.columns().start(), by_parity: [parity(0), parity(1)] }
    }

    /// The weights of `count` cells of one row, from this column outwards.
    #[inline(always)]
    pub fn along_row(&self, column: i64, count: usize) -> &[Weights] {
        let index = (column - self.first) as usize;
        &self.by_parity[index % 2][index / 2..][..count]
    }
}

/// A cell whose stencil would straddle the particle. `away` is +1 outside it and −1 inside.
pub fn one_sided(potential: &PotentialTable, h: f64, column: i64, away: i64) -> Taps {
    let update = Update::fourth_order(potential, h, column);
    let [a, b, c, d] = ONE_SIDED.map(|(steps, share)| {
        let offset = (1, away * steps);
        (offset, update.weight(potential, column, offset, share))
    });
    [d, c, ((2, 0), -1.0), b, a]
}
