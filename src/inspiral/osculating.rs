//! The forced motion as a sequence of tangent geodesics, with nothing averaged.
//!
//! χ is split as ψ − w. The phase ψ advances as χ would on the geodesic, and only the force turns
//! the periastron w. So p, α = e cos w and β = e sin w all change at a rate of order ε.
//! These are osculating orbits, as in Pound and Poisson, arXiv:0708.3033.

use super::drive::{COLUMNS, LocalForce};
use super::elements::{Drift, Elements};
use super::evolution::{Equations, OrbitState, Phases};
use super::model::Model;
use super::patches::Patches;

pub(super) struct Osculating<'a> {
    model: &'a Model,
    series: Patches<'a>,
}

impl<'a> Osculating<'a> {
    pub fn new(model: &'a Model, is_dissipative_only: bool) -> Self {
        // Time reversal takes χ to −χ. It changes the sign of a dissipative term against the
        // quantity's own. A harmonic has the cosines first, and then the sines.
        let kept = [1.0, -1.0].map(|parity| {
            COLUMNS.map(|quantity| f64::from(!is_dissipative_only || quantity.parity != parity))
        });
        let series = Patches::new(move |point| {
            let terms = model.series_at(point).into_iter();
            terms.zip(kept.as_flattened().iter().cycle()).map(|(term, kept)| term * kept).collect()
        });
        Self { model, series }
    }

    /// The part of the model's series that drives the motion.
    pub fn series(&mut self, p: f64, e: f64) -> &[f64] {
        self.series.at(self.model.grid().coordinates(p, e))
    }

    /// The tangent geodesic, the force on it, and the rest mass μ/μ₀ = 1 − εΦ.
    fn tangent(&mut self, state: OrbitState, (sin, cos): (f64, f64), epsilon: f64) -> ForcedState {
        let OrbitState { p, alpha, beta, .. } = state;
        let (xi, eta) = (alpha * cos + beta * sin, alpha * sin - beta * cos);
        let e = (alpha * alpha + beta * beta).sqrt();
        let series = self.series(p, e);
        let force = LocalForce::at(series, if e > 0.0 { (eta / e, xi / e) } else { (sin, cos) });
        ForcedState { elements: Elements { p, xi, eta }, force, mu: 1.0 - epsilon * force.field }
    }
}

struct ForcedState {
    elements: Elements,
    force: LocalForce,
    mu: f64,
}

impl Equations for Osculating<'_> {
    fn start(&mut self, p: f64, e: f64, chi: f64) -> OrbitState {
        OrbitState { p, alpha: e, beta: 0.0, psi: chi, phi: 0.0 }
    }

    fn rate(&mut self, state: OrbitState, epsilon: f64) -> OrbitState {
        let (sin, cos) = state.psi.sin_cos();
        let ForcedState { elements, force, mu } = self.tangent(state, (sin, cos), epsilon);
        let Drift { dp, dxi, deta } = elements.drift(force);
        let [p, dxi, deta] = [dp, dxi, deta].map(|rate| epsilon / mu * rate);
        let [psi, phi] = elements.angular_velocities();
        OrbitState { p, alpha: dxi * cos + deta * sin, beta: dxi * sin - deta * cos, psi, phi }
    }

    fn phases(&mut self, state @ OrbitState { psi, phi, .. }: OrbitState, epsilon: f64) -> Phases {
        Phases { psi, phi, mu: self.tangent(state, psi.sin_cos(), epsilon).mu }
    }
}
