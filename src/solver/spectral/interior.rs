//! The field between the horizon and the inner boundary, as a series in its slow rate of change.
//!
//! In v and r the vacuum equation is 2 ∂v∂rψ + ∂r(f ∂rψ) = Vψ/f. The solution that has the value
//! A(v) on the horizon is
//!
//! ```text
//! ψ = Σ ψₖ(r) Aₖ,      Aₖ = dᵏA/dvᵏ,      ∂r(f ∂rψₖ) − Vψₖ/f = −2 ∂rψₖ₋₁,
//! ```
//!
//! with ψ₀ the static solution. A few terms of it give the slope at the boundary, which can then
//! stand far higher than with ψ₀ alone. Their amplitudes evolve with the rays, as
//!
//! ```text
//! dAₖ/dv = Aₖ₊₁ + cₖ e,
//! ```
//!
//! where e is the ray's ∂vψ at the boundary less that of the series. C = Σ cₖψₖ is 1 there, which
//! absorbs short waves, and ∫ ψⱼ ∂rC dr = 0 for all j but the last. That is Galerkin's condition:
//! in flat space it makes the reflection a Padé approximant, of the order 2 × `TERMS` − 1.

use std::array::from_fn;
use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};
use pulp::Simd;

use super::inner_boundary::LOWEST_HEIGHT;
use super::ray_kernel::Node;
use super::rays::Apex;
use crate::field::Field;
use crate::math::lanes::{GROUP, Lanes, Vector, combination};
use crate::math::lobatto::{Collocation, barycentric_weights, lagrange_basis};
use crate::math::peak;
use crate::mode::Mode;

const TERMS: usize = 6;
/// The evolved amplitudes are aₖ = Aₖ ψ₀ rᵏ at the boundary. The ray's last value gives a₀.
pub const AMPLITUDES: usize = TERMS - 1;
/// Above this ℓ, the amplitudes' equation amplifies rounding, and the static slope does as well.
pub const HIGHEST_L: u32 = 5;
const PANEL_NODES: usize = 20;

static RULE: LazyLock<Collocation> = LazyLock::new(|| Collocation::new(PANEL_NODES));

/// For each k from 1: ψₖ/ψ₀ and its slope, each over rᵏ; and cₖ ψ₀ rᵏ.
pub type InteriorRow = [Lanes; 3 * AMPLITUDES];

type Nodal = [f64; PANEL_NODES];

/// The [`InteriorRow`] of a group at any height of the boundary.
pub struct InteriorTable<'a> {
    field: &'a dyn Field,
    modes: [Mode; GROUP],
    integrals: [Integrals; GROUP],
    panels: Vec<[InteriorRow; PANEL_NODES]>,
    barycentric: Vec<f64>,
}

/// The range of r − 2 in a panel. The first only starts the quadratures.
fn heights(panel: usize) -> [f64; 2] {
    let top = LOWEST_HEIGHT * 2.0_f64.powi(panel as i32);
    [if panel == 0 { 0.0 } else { 0.5 * top }, top]
}

impl<'a> InteriorTable<'a> {
    pub fn new(field: &'a dyn Field, modes: [Mode; GROUP]) -> Self {
        let (integrals, barycentric) = (Default::default(), barycentric_weights(&RULE.nodes));
        Self { field, modes, integrals, panels: Vec::new(), barycentric }
    }

    /// With the boundary at r = 2 + `height`.
    pub fn at(&mut self, height: f64) -> InteriorRow {
        let panel = (height / LOWEST_HEIGHT).log2().ceil().clamp(1.0, 63.0) as usize;
        while self.panels.len() <= panel {
            self.add_panel();
        }
        let [from, to] = heights(panel);
        let weights = lagrange_basis(&RULE.nodes, &self.barycentric, (height - from) / (to - from));
        combination(&weights, &self.panels[panel])
    }

    fn add_panel(&mut self) {
        let (field, modes) = (self.field, self.modes);
        let mut rows = [InteriorRow::default(); PANEL_NODES];
        let mut own = [[0.0; 3 * AMPLITUDES]; PANEL_NODES];
        for (lane, &mode) in modes.iter().enumerate() {
            if lane == 0 || field.potential(mode) != field.potential(modes[lane - 1]) {
                own = self.integrals[lane].cross(field, mode, heights(self.panels.len()));
            }
            for (row, value) in rows.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
                row.0[2 * lane..][..2].fill(*value);
            }
        }
        self.panels.push(rows);
    }
}

/// What one mode's quadratures have reached, from the horizon to the end of the last panel.
#[derive(Clone, Default)]
struct Integrals {
    /// yₖ = ψₖ/ψ₀, and f ψ₀² ∂ryₖ, whose slope is −2 ψ₀ ∂rψₖ₋₁.
    ratios: [f64; TERMS],
    fluxes: [f64; TERMS],
    /// Next to the horizon the ψₖ are nearly parallel. So C is sought among φⱼ = Σ `basis`ⱼₖ ψₖ.
    basis: [[f64; TERMS]; TERMS],
    /// φⱼ less its value on the horizon, and ∫ φⱼ ∂rφₖ dr.
    rises: [f64; TERMS],
    products: [[f64; TERMS]; TERMS],
}

impl Integrals {
    /// Goes on through a panel, and gives the rows at its nodes.
    fn cross(
        &mut self,
        field: &dyn Field,
        mode: Mode,
        [from, to]: [f64; 2],
    ) -> [[f64; 3 * AMPLITUDES]; PANEL_NODES] {
        let height: Nodal = from_fn(|n| from + (to - from) * RULE.nodes[n]);
        let r = height.map(|height| 2.0 + height);
        let solution = r.map(|r| field.static_solution(mode, r));
        let psi = solution.map(|solution| solution.at_horizon.recip());
        let integrate = |sum: &mut f64, integrand: Nodal| -> Nodal {
            let areas: Nodal = from_fn(|n| (to - from) * dot(&RULE.integral[n], &integrand));
            let sums = areas.map(|area| *sum + (area - areas[0]));
            *sum = sums[PANEL_NODES - 1];
            sums
        };

        let (mut ratios, mut ratio_slopes) = ([[1.0; _]; TERMS], [[0.0; PANEL_NODES]; TERMS]);
        let mut slopes: [Nodal; TERMS] = [from_fn(|n| psi[n] * solution[n].slope); TERMS];
        for k in 1..TERMS {
            let lower = slopes[k - 1];
            let flux = integrate(&mut self.fluxes[k], from_fn(|n| -2.0 * psi[n] * lower[n]));
            ratio_slopes[k] = from_fn(|n| match height[n] {
                0.0 => -4.0 * lower[n],
                height => flux[n] * r[n] / (height * psi[n] * psi[n]),
            });
            ratios[k] = integrate(&mut self.ratios[k], ratio_slopes[k]);
            slopes[k] = from_fn(|n| slopes[0][n] * ratios[k][n] + psi[n] * ratio_slopes[k][n]);
        }

        if from == 0.0 {
            self.basis = orthogonal_basis(&slopes);
        }
        let slopes = self.basis.map(|weights| combine(&weights, &slopes));
        let values: [Nodal; TERMS] = from_fn(|j| {
            integrate(&mut self.rises[j], slopes[j]).map(|rise| self.basis[j][0] + rise)
        });
        let conditions: [[Nodal; TERMS]; TERMS] = from_fn(|j| match j {
            AMPLITUDES => values,
            _ => from_fn(|k| {
                integrate(&mut self.products[j][k], from_fn(|n| values[j][n] * slopes[k][n]))
            }),
        });
        let gains: [[f64; TERMS]; PANEL_NODES] = from_fn(|n| {
            let matrix = from_fn(|j| from_fn(|k| conditions[j][k][n]));
            combine(&last_column_of_inverse(matrix), &self.basis)
        });
        from_fn(|n| {
            from_fn(|entry| {
                let k = 1 + entry % AMPLITUDES;
                let scale = r[n].powi(k as i32);
                [ratios[k][n] / scale, ratio_slopes[k][n] / scale, gains[n][k] * psi[n] * scale]
                    [entry / AMPLITUDES]
            })
        })
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn combine<const N: usize>(weights: &[f64; TERMS], terms: &[[f64; N]; TERMS]) -> [f64; N] {
    from_fn(|n| weights.iter().zip(terms).map(|(weight, term)| weight * term[n]).sum())
}

/// The rows and columns may have any scale. It is zero if there is no inverse.
fn last_column_of_inverse(matrix: [[f64; TERMS]; TERMS]) -> [f64; TERMS] {
    let columns: [f64; TERMS] = from_fn(|k| peak(matrix.map(|row| row[k])).recip());
    let rows = matrix.map(|row| peak((0..TERMS).map(|k| row[k] * columns[k])).recip());
    let scaled = SMatrix::<f64, TERMS, TERMS>::from_fn(|j, k| rows[j] * matrix[j][k] * columns[k]);
    let right = SVector::<f64, TERMS>::ith(TERMS - 1, rows[TERMS - 1]);
    let solution = scaled.lu().solve(&right).unwrap_or_else(SVector::zeros);
    from_fn(|k| solution[k] * columns[k])
}

/// The weights that make all but the first of these functions orthogonal, by Gram and Schmidt, twice.
fn orthogonal_basis(functions: &[Nodal; TERMS]) -> [[f64; TERMS]; TERMS] {
    let mut basis: [[f64; TERMS]; TERMS] = from_fn(|j| from_fn(|k| f64::from(j == k)));
    for k in 2..TERMS {
        for j in (1..k).chain(1..k) {
            let [lower, own] = [j, k].map(|n| combine(&basis[n], functions));
            let share = dot(&lower, &own) / dot(&lower, &lower);
            basis[k] = from_fn(|n| basis[k][n] - share * basis[j][n]);
        }
    }
    basis
}

/// The highest frequency of the amplitudes, in t. It is a fit to the eigenvalues of their equation,
/// and 30 % more.
pub fn highest_frequency(l: f64, apex: &Apex) -> f64 {
    let r = 2.0 + apex.boundary;
    1.3 * apex.dv_dt * (2.5 + (2.0 + 2.8 * l) * (apex.boundary / r).powi(2)) / r
}

/// The amplitudes of a monopole with this ψ at the boundary, if A = 1/(v₀ − v). `nearness` is the
/// boundary's r/(v₀ − v).
pub fn falling_monopole(row: &InteriorRow, psi: Lanes, nearness: f64) -> [Lanes; AMPLITUDES] {
    let relative: [f64; AMPLITUDES] =
        from_fn(|k| (1..=k + 1).map(|j| j as f64 * nearness).product());
    let total = 1.0 + (0..AMPLITUDES).map(|k| relative[k] * row[k].0[0]).sum::<f64>();
    relative.map(|own| Lanes(psi.0.map(|psi| psi * own / total)))
}

/// The series in one stage of a step.
pub struct Series<'a, S> {
    simd: S,
    row: &'a InteriorRow,
    /// a₀ and those that follow.
    amplitudes: [Vector<S>; TERMS],
    /// ∂rψ₀/ψ₀ and ∂rψ̃ at the boundary.
    static_slope: Vector<S>,
    pub slope: Vector<S>,
}

impl<'a, S: Simd> Series<'a, S> {
    /// From ψ̃ at the boundary, and the amplitudes in this `place` of the `nodes`.
    #[inline(always)]
    pub fn new(
        simd: S,
        row: &'a InteriorRow,
        [psi, static_slope]: [Vector<S>; 2],
        (nodes, place): (&[Node], usize),
    ) -> Self {
        let (mut amplitudes, mut slope) = ([psi; TERMS], static_slope * psi);
        for k in 0..AMPLITUDES {
            let own = nodes[k].rates[place].load(simd);
            amplitudes[k + 1] = own;
            amplitudes[0] = row[k].load(simd).negate_mul_add(own, amplitudes[0]);
            slope = row[AMPLITUDES + k].load(simd).mul_add(own, slope);
        }
        Self { simd, row, amplitudes, static_slope, slope }
    }

    /// Turns the amplitudes into their rates, given ∂tψ at the boundary. Returns ψ₀ times A and dA/dv.
    #[inline(always)]
    pub fn write_rates(
        &self,
        apex: &Apex,
        [dt_psi, spin]: [Vector<S>; 2],
        (nodes, place): (&mut [Node], usize),
    ) -> [Vector<S>; 2] {
        let Self { simd, row, amplitudes, .. } = *self;
        let per_r = (2.0 + apex.boundary).recip();
        let mut higher = [Vector::splat(simd, 0.0); TERMS];
        for k in 0..AMPLITUDES {
            higher[k] = amplitudes[k + 1] * per_r;
        }
        let mut mismatch = dt_psi - higher[0];
        for k in 0..AMPLITUDES {
            mismatch = row[k].load(simd).negate_mul_add(higher[k + 1], mismatch);
        }
        let (mut first_rate, mut growth) = (dt_psi, self.static_slope * apex.boundary_rate);
        for k in 0..AMPLITUDES {
            let own = amplitudes[k + 1];
            let rate = row[2 * AMPLITUDES + k].load(simd).mul_add(mismatch, higher[k + 1]);
            first_rate = row[k].load(simd).negate_mul_add(rate, first_rate);
            growth = growth + Vector::splat(simd, per_r * apex.boundary_rate);
            let turning = spin.mul_add(own.swap_pairs(), rate * apex.dv_dt);
            nodes[k].rates[place] = growth.mul_add(own, turning).lanes;
        }
        [amplitudes[0], first_rate]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Scalar;

    fn row(l: u32, height: f64) -> [f64; 3 * AMPLITUDES] {
        InteriorTable::new(&Scalar, [Mode { l, m: 0 }; GROUP]).at(height).map(|lanes| lanes.0[7])
    }

    #[test]
    fn first_term_of_the_monopole_has_its_closed_form() {
        for r in [2.05, 3.0, 70.0, 1e9_f64] {
            let (row, exact) = (row(0, r - 2.0), 2.0 - r - 2.0 * (0.5 * r).ln());
            assert!((row[0] - exact / r).abs() < 1e-13, "{r}: {row:?}");
            assert!((row[AMPLITUDES] * r + 1.0 + 2.0 / r).abs() < 1e-13, "{r}: {row:?}");
        }
    }

    #[test]
    fn far_from_the_hole_the_terms_are_those_of_flat_space() {
        // There ψ is r^(ℓ+1) times Kummer's M(ℓ + 1, 2ℓ + 2, −2r ∂v).
        for l in 0..=HIGHEST_L {
            let (row, l, mut exact) = (row(l, 1e12), f64::from(l), 1.0);
            for (found, k) in row[..AMPLITUDES].iter().zip((1..).map(f64::from)) {
                exact *= -2.0 * (l + k) / ((2.0 * l + 1.0 + k) * k);
                assert!((found / exact - 1.0).abs() < 1e-8, "l = {l}: {row:?}");
            }
        }
    }
}
