//! The tangent geodesic of an inspiral that has no eccentricity of its own.
//!
//! Such an orbit drifts inwards, so its tangent geodesic is not a circle. One that starts on a
//! circle oscillates about it for ever, with an e of order ε. Here ξ = e cos χ and η = e sin χ
//! depend on p alone, and with ω = dχ/dt they obey
//!
//! ```text
//! ξ′ dp/dt = −ω η + (the force's dξ/dt)        η′ dp/dt = ω ξ + (the force's dη/dt)
//! ```
//!
//! Iterating these from a circle gives an asymptotic series in the [`haste`](QuasiCircular::haste).

use super::elements::Elements;
use super::evolution::{Equations, OrbitState};
use super::osculating::Osculating;

/// The step of the derivatives in p, as a share of p − 6.
const STEP: f64 = 0.01;
/// The series is of use up to this haste, and has this many terms there.
const MOST_HASTE: f64 = 0.1;
const ORDER: u32 = 3;

pub(super) struct QuasiCircular<'a> {
    pub equations: Osculating<'a>,
    pub epsilon: f64,
}

impl QuasiCircular<'_> {
    pub fn elements(&mut self, p: f64) -> Elements {
        let order = if self.haste(p) < MOST_HASTE { ORDER } else { 1 };
        self.series(p, order)
    }

    pub fn dp_dt(&mut self, p: f64) -> f64 {
        self.rate(Elements { p, xi: 0.0, eta: 0.0 }).p
    }

    /// The relative change of p − 6 in one radian of χ.
    pub fn haste(&mut self, p: f64) -> f64 {
        let rate = self.rate(Elements { p, xi: 0.0, eta: 0.0 });
        rate.p.abs() / ((p - 6.0) * rate.psi)
    }

    /// At ψ = 0, α is ξ and β is −η.
    fn rate(&mut self, Elements { p, xi, eta }: Elements) -> OrbitState {
        let state = OrbitState { p, alpha: xi, beta: -eta, ..OrbitState::default() };
        self.equations.rate(state, self.epsilon)
    }

    fn series(&mut self, p: f64, order: u32) -> Elements {
        if order == 0 {
            return Elements { p, xi: 0.0, eta: 0.0 };
        }
        let h = STEP * (p - 6.0);
        let [below, own, above] = [p - h, p, p + h].map(|p| self.series(p, order - 1));
        let rate = self.rate(own);
        let drift = |of: fn(Elements) -> f64| (of(above) - of(below)) / (2.0 * h) * rate.p;
        let (xi, eta) = (drift(|it| it.eta) + rate.beta, rate.alpha - drift(|it| it.xi));
        Elements { p, xi: xi / rate.psi, eta: eta / rate.psi }
    }
}
