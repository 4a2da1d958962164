//! The metric perturbation of a point mass on a geodesic, with μ = 1. See `docs/gravitational.md`.
//!
//! ψ is the master function of Zerilli and Moncrief if ℓ + m is even, and that of Cunningham, Price
//! and Moncrief if it is odd, normalized as by Martel and Poisson, gr-qc/0502028.

mod equation;
mod redshift;
mod singular;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use self::equation::n_of;
use super::parameters::Parameters;
use super::quantity::Quantity;
use super::seam::{Field, Jumps, Potential, StaticSolution, Waves};
use crate::mode::{FieldValue, Mode, ModeSet};
use crate::world_line::{Point, WorldLine};

pub struct Gravitational;

impl Field for Gravitational {
    fn modes(&self) -> ModeSet {
        ModeSet { lowest_l: 2, has_odd_parity: true, beyond_l_max: 0 }
    }

    fn potential(&self, mode: Mode) -> Potential {
        equation::potential(mode)
    }

    fn amplitude(&self, mode: Mode) -> f64 {
        equation::amplitude(mode)
    }

    fn jumps(&self, mode: Mode, particle: &Point) -> Jumps {
        equation::jumps(mode, particle)
    }

    fn static_solution(&self, mode: Mode, r: f64) -> StaticSolution {
        equation::static_solution(mode, r)
    }

    fn flux_factor(&self, mode: Mode) -> f64 {
        self.strain(mode).norm_sqr() / (16.0 * PI)
    }

    fn waves(&self) -> Option<&dyn Waves> {
        Some(self)
    }

    /// None: the force on a mass depends on the gauge.
    fn quantities(&self) -> &'static [Quantity] {
        &[]
    }

    fn contributions(&self, _: Mode, points: &[Point], _: &[FieldValue]) -> Array2<Complex64> {
        Array2::zeros((0, points.len()))
    }

    fn terms(
        &self,
        _: Mode,
        points: &[Point],
        _: &[FieldValue],
        _: ArrayView2<Complex64>,
    ) -> Array3<f64> {
        Array3::zeros((points.len(), 3, 0))
    }

    fn singular(&self, _: &dyn WorldLine, _: &Point) -> Vec<Parameters> {
        Vec::new()
    }
}

impl Waves for Gravitational {
    /// h_ℓm = √(n(n+1)) (ψ_even − i ψ_odd).
    fn strain(&self, mode: Mode) -> Complex64 {
        let n = n_of(mode);
        (n * (n + 1.0)).sqrt() * if mode.is_even() { Complex64::ONE } else { -Complex64::I }
    }

    fn redshift_terms(
        &self,
        mode: Mode,
        points: &[Point],
        values: &[FieldValue],
    ) -> Vec<Complex64> {
        redshift::terms(mode, points, values)
    }

    fn lowest_redshift_terms(&self, particle: &Point) -> [f64; 2] {
        redshift::lowest_terms(particle)
    }

    fn singular_redshift(&self, world_line: &dyn WorldLine, particle: &Point) -> Parameters {
        Parameters::from_series(singular::multipole_series(world_line, particle))
    }
}
