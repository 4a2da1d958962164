//! The field of a scalar charge, □Φ = −4πρ, with Φ = Σ ψ_ℓm Y_ℓm / r. Haas (2007), Eqs. (1.2) and (1.11).

pub mod equation;
#[cfg(test)]
mod paper;
mod singular;
#[cfg(test)]
mod tests;
mod tetrad;

use std::f64::consts::PI;

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use super::parameters::Parameters;
use super::quantity::{Component, F_PHI, F_R, F_T, PHI, Quantity};
use super::seam::{Derivatives, Field, Jumps, Potential, StaticSolution};
use crate::math::harmonics::{self, ScaledLegendre};
use crate::mode::{FieldValue, Mode, ModeSet};
use crate::world_line::{Point, WorldLine};

pub struct Scalar;

impl Field for Scalar {
    fn modes(&self) -> ModeSet {
        equation::MODES
    }

    fn potential(&self, mode: Mode) -> Potential {
        equation::potential(mode.l)
    }

    fn amplitude(&self, mode: Mode) -> f64 {
        harmonics::equatorial(mode.l, mode.m)
    }

    fn jumps(&self, _: Mode, particle: &Point) -> Jumps {
        let source = equation::SOURCE * particle.dtau_dt / particle.r;
        Jumps { source: source.into(), ..Jumps::default() }
    }

    /// ψ = r P_ℓ(r − 1).
    fn static_solution(&self, mode: Mode, r: f64) -> StaticSolution {
        let ScaledLegendre { value, slope, scale } = ScaledLegendre::new(mode.l, r - 1.0);
        StaticSolution { slope: 1.0 / r + slope / value, at_horizon: 2.0 / (r * value) * scale }
    }

    /// The static field, ψ̃ = −2π (dτ/dt) r ln(1 − 2/max(r, r_p)), times the factor that a charge
    /// falling at the constant speed w has on its light cone in flat space.
    fn monopole(&self, r: f64, w: f64, dtau_dt: f64, two_over_r: f64) -> f64 {
        let log_ratio = |z: f64| if z == 0.0 { 1.0 } else { z.ln_1p() / z };
        let at_particle = 2.0 / r;
        let inside = (at_particle / two_over_r).min(1.0);
        let moving = log_ratio(2.0 * w * inside / (1.0 - w)) / (1.0 - w);
        -equation::SOURCE * dtau_dt * inside * log_ratio(-two_over_r.min(at_particle)) * moving
    }

    fn flux_factor(&self, _: Mode) -> f64 {
        1.0 / (4.0 * PI)
    }

    fn quantities(&self) -> &'static [Quantity] {
        &[PHI, F_T, F_R, F_PHI]
    }

    fn falloff_on_ellipses(&self, quantity: usize) -> f64 {
        [3.0, 4.0, 4.0, 3.0][quantity]
    }

    fn contributions(
        &self,
        mode: Mode,
        points: &[Point],
        values: Derivatives,
    ) -> Array2<Complex64> {
        tetrad::contributions(mode, points, values[0])
    }

    fn terms(
        &self,
        mode: Mode,
        points: &[Point],
        values: &[FieldValue],
        contributions: ArrayView2<Complex64>,
    ) -> Array3<f64> {
        tetrad::terms(mode, points, values, contributions)
    }

    fn error_terms(&self, mode: Mode, points: &[Point], errors: Derivatives) -> Array3<f64> {
        tetrad::error_terms(mode, points, errors[0])
    }

    fn singular(&self, world_line: &dyn WorldLine, point: &Point, known: u32) -> Vec<Parameters> {
        let series = singular::multipole_series(world_line, point, known);
        series.map(|one| Parameters::from_series(one, known)).into()
    }

    fn components(&self) -> Vec<Component> {
        vec![
            Component { name: "Phi", about: "Phi [q/M]", is_complex: false },
            Component { name: "Phi_0", about: "Phi_(0) [q/M^2]", is_complex: false },
            Component { name: "Phi_plus", about: "Phi_(+) [q/M^2]", is_complex: true },
        ]
    }

    fn component_weights(&self, index: usize, point: &Point) -> Vec<(usize, Complex64)> {
        tetrad::component_weights(index, point)
    }
}
