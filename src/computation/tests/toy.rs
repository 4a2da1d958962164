//! A field that the solvers, the refinement and the store have never seen.

use std::f64::consts::PI;
use std::sync::Arc;

use ndarray::{Array2, Array3, ArrayView2};
use num_complex::Complex64;

use super::*;
use crate::field::{Derivatives, Field, Jumps, Parameters, Potential, Quantity, StaticSolution};
use crate::math::harmonics::equatorial;
use crate::mode::{FieldValue, Mode, ModeSet};
use crate::world_line::{Path, Point, WorldLine};

/// The radial electric field of a charge, less its monopole: ψ itself jumps, modes of both parities
/// are listed, and the one quantity is Σ ψ Y, in which the multipole ℓ counts e^(−ℓ) times.
struct Toy;

const WEIGHTED: Quantity = Quantity { name: "S", about: "a toy", parity: 1.0, falloff: 0 };

impl Field for Toy {
    fn modes(&self) -> ModeSet {
        ModeSet { lowest_l: 1, has_odd_parity: true, beyond_l_max: 1 }
    }

    fn potential(&self, mode: Mode) -> Potential {
        Potential { constant: f64::from(mode.l * (mode.l + 1)), ..Potential::default() }
    }

    fn amplitude(&self, mode: Mode) -> f64 {
        equatorial(mode.l, mode.m) * f64::from(2 * mode.l + 1)
    }

    fn jumps(&self, mode: Mode, _: &Point) -> Jumps {
        Jumps { psi: 4.0 * PI / f64::from(2 * mode.l + 1), ..Jumps::default() }
    }

    fn static_solution(&self, mode: Mode, r: f64) -> StaticSolution {
        StaticSolution { slope: f64::from(mode.l + 1) / r, at_horizon: 0.0 }
    }

    fn flux_factor(&self, mode: Mode) -> f64 {
        1.0 / (4.0 * PI * f64::from(mode.l * (mode.l + 1)))
    }

    fn quantities(&self) -> &'static [Quantity] {
        &[WEIGHTED]
    }

    fn contributions(
        &self,
        mode: Mode,
        points: &[Point],
        values: Derivatives,
    ) -> Array2<Complex64> {
        let weight = mode.multiplicity() * equatorial(mode.l, mode.m) * (-f64::from(mode.l)).exp();
        Array2::from_shape_fn((3, points.len()), |(_, i)| {
            values[0][i].psi * Complex64::from_polar(weight, f64::from(mode.m) * points[i].phi)
        })
    }

    fn terms(
        &self,
        _: Mode,
        at: &[Point],
        _: &[FieldValue],
        contributions: ArrayView2<Complex64>,
    ) -> Array3<f64> {
        Array3::from_shape_fn((at.len(), 3, 1), |(i, offset, _)| {
            f64::from(offset == 1) * contributions[[0, i]].re
        })
    }

    fn error_terms(&self, mode: Mode, points: &[Point], errors: Derivatives) -> Array3<f64> {
        self.terms(mode, points, &[], self.contributions(mode, points, errors).view())
            .mapv_into(f64::abs)
    }

    fn singular(&self, _: &dyn WorldLine, _: &Point, _: u32) -> Vec<Parameters> {
        vec![Parameters::default()]
    }
}

pub fn toy_computation(r: f64, dphi_dt: f64) -> Computation {
    let job = job(&format!("orbit: {{r: {r}, phi: {dphi_dt}*t}}, samples.t: 3, tolerance: 1e-4"));
    let world_line = Path::new(&job.orbit, &job.samples).unwrap().into_world_line();
    Computation::of_parts(job, world_line, Arc::new(Toy)).unwrap()
}

#[test]
fn a_toy_field_at_rest_is_that_of_electrostatics() {
    // ψ ∝ r² d/dr[(r − 2) X′(z)] with z = r − 1, where X is P_ℓ inside and Q_ℓ outside. Its slope is
    // continuous, and summed over m it jumps by 2ℓ + 1.
    let (r, z) = (6.0, 5.0_f64);
    // Q_ℓ by Heine's integral, and P_ℓ by Laplace's, each with its slope.
    let legendre = |power: f64, count: u32, step: f64, shape: fn(f64) -> f64| {
        let nodes = (0..count).map(|n| shape((f64::from(n) + 0.5) * step));
        nodes.fold([0.0; 2], |[value, slope], c| {
            let (root, base) = ((z * z - 1.0).sqrt(), z + (z * z - 1.0).sqrt() * c);
            [
                value + base.powf(power),
                slope + power * base.powf(power - 1.0) * (1.0 + z * c / root),
            ]
        })
    };
    let multipole = |l: f64| {
        let log_slope = |[x, slope]: [f64; 2]| {
            let psi = r * (l * (l + 1.0) * x - (r - 2.0) * slope);
            l * (l + 1.0) * r * slope / psi
        };
        let inside = log_slope(legendre(l, 64, PI / 64.0, f64::cos));
        let outside = log_slope(legendre(-l - 1.0, 600, 0.04, f64::cosh));
        (2.0 * l + 1.0) * (-l).exp() * inside / (inside - outside)
    };
    let exact: f64 = (1..40).map(f64::from).map(multipole).sum();
    let (solution, _) = solved(&toy_computation(r, 0.0));
    let sum = solution.reduction.unwrap()[WEIGHTED].sums[0];
    assert!(
        (sum.value - exact).abs() < sum.error() && sum.error() < 1e-4 * exact,
        "{sum:?}, {exact}"
    );
    assert!(solution.list.round > 0, "the refinement has not been tried");
}

#[test]
fn a_toy_field_on_a_wide_circle_radiates_as_larmor_says() {
    // The even modes of an electric charge carry all of (2/3) a², but for a part of order v².
    let (r, dphi_dt) = (200.0, 5e-5_f64);
    let found = solved(&toy_computation(r, dphi_dt)).0.reduction.unwrap();
    let ratio =
        number(&found, "energy_flux_infinity").value / (2.0 / 3.0 * r * r * dphi_dt.powi(4));
    // The hole shields the dipole by the factor f.
    assert!((ratio / (1.0 - 2.0 / r).powi(2) - 1.0).abs() < 3e-3, "{ratio}");
}
