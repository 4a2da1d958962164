//! The orbit-averaged motion: p and e drift at their mean rates, to first order in ε.
//!
//! The two angles are the mean ones, which advance at Ω_r and Ω_φ. Nothing then varies over an
//! orbit, so the cost does not grow with the number of orbits. The means are those of the
//! osculating rates; the tests hold them to the fluxes.

use std::f64::consts::PI;

use super::drive::LocalForce;
use super::elements::{Drift, Elements};
use super::evolution::{Equations, OrbitState, Phases};
use super::grid::phases;
use super::model::Model;
use super::patches::Patches;
use crate::math::fourier;

/// (de/dt)/e has a finite limit on a circular orbit. It is taken at this e, where its rounding
/// error, 1e-16/e, and its distance from the limit, of order e, are both far below a table's error.
const NEARLY_CIRCULAR: f64 = 1e-7;

/// The harmonics of dt/dχ fall as the powers of e/(1 + √(1 − e²)). With this many points, those
/// that are left out are below rounding up to e = 0.8, but next to the separatrix.
const FEWEST_POINTS: usize = 128;

/// The rounding error of an angle that is summed from a hundred harmonics.
const ANGLE_ROUNDING: f64 = 1e-13;

/// The means over one geodesic, which [`Adiabatic::geodesic`] follows with a series.
const MEANS: usize = 5;

pub(super) struct Adiabatic<'a> {
    model: &'a Model,
    geodesics: Patches<'a>,
}

/// One geodesic, and the means in t of the force on it.
struct OrbitMeans<'a> {
    /// dp/dt and (de/dt)/e, in units of ε.
    dp: f64,
    dlne: f64,
    omega_r: f64,
    omega_phi: f64,
    mean_field: f64,
    /// A [`fourier`] series in χ of Ω_r t − χ, its derivative, and φ − Ω_φ t.
    wobble: &'a [f64],
}

impl<'a> Adiabatic<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, geodesics: Patches::new(|point| average(model, point)) }
    }

    fn geodesic(&mut self, p: f64, e: f64) -> OrbitMeans<'_> {
        let values = self.geodesics.at(self.model.grid().coordinates(p, e));
        let (&[dp, dlne, omega_r, omega_phi, mean_field], wobble) =
            values.split_first_chunk::<MEANS>().expect("the means come first");
        OrbitMeans { dp, dlne, omega_r, omega_phi, mean_field, wobble }
    }
}

/// The fields of [`OrbitMeans`], as one list. The trapezoidal rule in χ converges exponentially.
fn average(model: &Model, point: [f64; 2]) -> Vec<f64> {
    let (p, e) = model.grid().orbit(point);
    let e = e.max(NEARLY_CIRCULAR);
    let series = model.series_at(model.grid().coordinates(p, e));
    // Twice as many points as the table has samples.
    let angles = phases((series.len() / 2).max(FEWEST_POINTS), false);
    let mut sums = [0.0; 3];
    let along = |&chi: &f64| {
        let (elements, (sin, cos)) = (Elements::new(p, e, chi), chi.sin_cos());
        let force @ LocalForce { field, .. } = LocalForce::at(&series, (sin, cos));
        let Drift { dp, dxi, deta } = elements.drift(force);
        let [dchi, dphi] = elements.angular_velocities();
        for (sum, value) in sums.iter_mut().zip([dp, (dxi * cos + deta * sin) / e, field]) {
            *sum += value / dchi;
        }
        [1.0 / dchi, dphi / dchi]
    };
    // dt/dχ and dφ/dχ, which are even in χ.
    let slopes = fourier::analyse(&angles.iter().map(along).collect::<Vec<_>>());
    let (radial, azimuthal) = (1.0 / slopes[0], slopes[1] / slopes[0]);
    let [dp, dlne, mean_field] = sums.map(|sum| radial * sum / angles.len() as f64);

    let mut values = vec![dp, dlne, radial, azimuthal, mean_field];
    values.extend([0.0; 6]);
    for (n, &[time, phi, ..]) in slopes.as_chunks::<4>().0.iter().enumerate().skip(1) {
        let integrals = [radial * time, phi - azimuthal * time].map(|slope| slope / n as f64);
        values.extend([0.0, radial * time, 0.0, integrals[0], 0.0, integrals[1]]);
    }
    values
}

impl OrbitMeans<'_> {
    /// The χ at which Ω_r t is `mean`, by Newton's method kept within a bracket.
    fn anomaly(&self, mean: f64) -> f64 {
        let (mut chi, mut low, mut high) = (mean, mean - PI, mean + PI);
        // Bisection alone would find every bit in so many steps.
        for _ in 0..f64::MANTISSA_DIGITS {
            let [lead, slope, _] = fourier::sum(self.wobble, chi.sin_cos());
            let excess = chi + lead - mean;
            if excess.abs() < ANGLE_ROUNDING {
                break;
            }
            (low, high) = if excess > 0.0 { (low, chi) } else { (chi, high) };
            let newton = chi - excess / (1.0 + slope);
            chi = if low < newton && newton < high { newton } else { 0.5 * (low + high) };
        }
        chi
    }
}

impl Equations for Adiabatic<'_> {
    fn start(&mut self, p: f64, e: f64, chi: f64) -> OrbitState {
        let [lead, _, phi] = fourier::sum(self.geodesic(p, e).wobble, chi.sin_cos());
        OrbitState { p, alpha: e, beta: 0.0, psi: chi + lead, phi: -phi }
    }

    fn rate(&mut self, OrbitState { p, alpha: e, .. }: OrbitState, epsilon: f64) -> OrbitState {
        let OrbitMeans { dp, dlne, omega_r: psi, omega_phi: phi, .. } = self.geodesic(p, e);
        OrbitState { p: epsilon * dp, alpha: epsilon * e * dlne, beta: 0.0, psi, phi }
    }

    fn phases(&mut self, mean: OrbitState, epsilon: f64) -> Phases {
        let geodesic = self.geodesic(mean.p, mean.alpha);
        let psi = geodesic.anomaly(mean.psi);
        let [_, _, phi] = fourier::sum(geodesic.wobble, psi.sin_cos());
        Phases { psi, phi: mean.phi + phi, mu: 1.0 - epsilon * geodesic.mean_field }
    }
}
