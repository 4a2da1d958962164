//! The field of an electric charge, in Gaussian units. See `docs/electromagnetic.md`.
//!
//! A mode with ℓ + m even has the master function ψ = r² F_rt. One with ℓ + m odd has h, in
//! A_φ = Σ h X with X = sin θ ∂θY. Both have the potential V = f λ/r², where λ = ℓ(ℓ+1).

mod force;
mod singular;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use super::parameters::Parameters;
use super::quantity::{F_PHI, F_R, F_T, Quantity};
use super::seam::{Derivatives, Field, Jumps, Potential, StaticSolution};
use crate::math::harmonics::{self, ScaledLegendre};
use crate::mode::{FieldValue, Mode, ModeSet};
use crate::world_line::{Point, WorldLine};

pub struct Electromagnetic;

impl Field for Electromagnetic {
    fn modes(&self) -> ModeSet {
        ModeSet { lowest_l: 1, has_odd_parity: true, beyond_l_max: 1 }
    }

    fn potential(&self, mode: Mode) -> Potential {
        Potential { constant: mode.lambda(), ..Potential::default() }
    }

    fn amplitude(&self, mode: Mode) -> f64 {
        match mode.is_even() {
            true => harmonics::equatorial(mode.l, mode.m) * f64::from(2 * mode.l + 1),
            false => harmonics::equatorial_slope(mode.l, mode.m) / mode.lambda(),
        }
    }

    /// J = 4π Ȳ for even parity, and G = −4π (dφ/dt) X̄/λ for odd.
    fn jumps(&self, mode: Mode, particle: &Point) -> Jumps {
        match mode.is_even() {
            true => Jumps { psi: 4.0 * PI / f64::from(2 * mode.l + 1), ..Jumps::default() },
            false => Jumps { source: (-4.0 * PI * particle.dphi_dt).into(), ..Jumps::default() },
        }
    }

    /// ψ = r [λ P_ℓ − (r − 2) P_ℓ′] at r − 1, whose slope is λ r P_ℓ′.
    fn static_solution(&self, mode: Mode, r: f64) -> StaticSolution {
        let ScaledLegendre { value, slope, scale } = ScaledLegendre::new(mode.l, r - 1.0);
        let psi = r * (value - (r - 2.0) * slope / mode.lambda());
        StaticSolution { slope: r * slope / psi, at_horizon: 2.0 * scale / psi }
    }

    fn flux_factor(&self, mode: Mode) -> f64 {
        (if mode.is_even() { mode.lambda().recip() } else { mode.lambda() }) / (4.0 * PI)
    }

    fn quantities(&self) -> &'static [Quantity] {
        &[F_T, F_R, F_PHI]
    }

    fn conserves_mass(&self) -> bool {
        true
    }

    fn falloff_on_ellipses(&self, quantity: usize) -> f64 {
        [4.0, 3.0, 2.5][quantity]
    }

    fn contributions(
        &self,
        mode: Mode,
        points: &[Point],
        values: Derivatives,
    ) -> Array2<Complex64> {
        force::contributions(mode, points, values[0])
    }

    fn terms(
        &self,
        mode: Mode,
        points: &[Point],
        values: &[FieldValue],
        contributions: ArrayView2<Complex64>,
    ) -> Array3<f64> {
        force::terms(mode, points, values, contributions)
    }

    fn error_terms(&self, mode: Mode, points: &[Point], errors: Derivatives) -> Array3<f64> {
        force::error_terms(mode, points, errors[0])
    }

    /// Gauss's law gives ℓ = 0: F_rt = 1/r² outside the particle.
    fn closed_form_terms(&self, point: &Point) -> Vec<Vec<f64>> {
        vec![force::lorentz(point, point.r.powi(-2), Complex64::ZERO).into()]
    }

    fn singular(&self, world_line: &dyn WorldLine, point: &Point, known: u32) -> Vec<Parameters> {
        let series = singular::multipole_series(world_line, point, known);
        series.map(|one| Parameters::from_series(one, known)).into()
    }
}
