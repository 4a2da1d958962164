//! The metric perturbation of a point mass, with μ = 1. See `docs/gravitational.md`.
//!
//! ψ is the master function of Zerilli and Moncrief if ℓ + m is even, and that of Cunningham, Price
//! and Moncrief if it is odd, normalized as by Martel and Poisson, gr-qc/0502028.

mod equation;
mod force;
mod lowest;
mod metric;
mod redshift;
mod singular;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use self::equation::n_of;
use super::parameters::Parameters;
use super::quantity::{F_PHI, F_R, F_T, Quantity};
use super::seam::{Derivatives, Field, Gravity, Jumps, Potential, StaticSolution};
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

    fn observables(&self) -> (&'static [&'static str], usize) {
        (&["waves", "redshift", "force", "deflection"], 2)
    }

    fn gravity(&self) -> Option<&dyn Gravity> {
        Some(self)
    }

    fn quantities(&self) -> &'static [Quantity] {
        &[F_T, F_R, F_PHI]
    }

    fn order(&self) -> usize {
        3
    }

    /// On a circle F_t is the quadrupole flux, 32/(5r⁵). Otherwise it is of the order ṙ/r².
    fn force_over_coulomb(&self, r: f64, radial_speed: f64) -> f64 {
        6.4 / r.powi(3) + radial_speed / r.sqrt()
    }

    fn conserves_mass(&self) -> bool {
        true
    }

    fn falloff_on_ellipses(&self, quantity: usize) -> f64 {
        [2.5, 2.0, 2.0][quantity]
    }

    fn contributions(
        &self,
        mode: Mode,
        points: &[Point],
        values: Derivatives,
    ) -> Array2<Complex64> {
        force::contributions(mode, points, values)
    }

    /// A tensor multipole is coupled to no other.
    fn terms(
        &self,
        _: Mode,
        points: &[Point],
        _: &[FieldValue],
        contributions: ArrayView2<Complex64>,
    ) -> Array3<f64> {
        force::in_own_multipole(points.len(), |i| [0, 1, 2].map(|q| contributions[[q, i]].re))
    }

    fn error_terms(&self, mode: Mode, points: &[Point], errors: Derivatives) -> Array3<f64> {
        force::error_terms(mode, points, errors)
    }

    fn closed_form_terms(&self, point: &Point) -> Vec<Vec<f64>> {
        lowest::force(point).map(Vec::from).into()
    }

    /// The mean of the two sides has only the even powers of ℓ + ½.
    fn singular(&self, world_line: &dyn WorldLine, point: &Point, known: u32) -> Vec<Parameters> {
        let mean = |series| Parameters { a: 0.0, ..Parameters::from_series(series, known) };
        singular::force_series(world_line, point, known).map(mean).into()
    }
}

impl Gravity for Gravitational {
    fn changes_of_force(&self, mode: Mode, points: &[Point], of_psi: Derivatives) -> Array3<f64> {
        force::changes(mode, points, of_psi)
    }

    fn gauge(&self) -> &'static str {
        "regge-wheeler"
    }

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

    fn singular_redshift(
        &self,
        world_line: &dyn WorldLine,
        particle: &Point,
        known: u32,
    ) -> Parameters {
        Parameters::from_series(singular::redshift_series(world_line, particle, known), known)
    }
}
