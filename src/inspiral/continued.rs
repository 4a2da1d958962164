//! The force beyond the edge of the table, where the tangent geodesic whirls or plunges.
//!
//! It is the force on the last orbit of the table, scaled by the leading law of radiation
//! reaction: dL/dt goes as r⁴Ω⁵ for a mass, and as r²Ω³ for a charge. So it is continuous at the
//! edge, has that orbit's mean losses while the particle stays next to it, and ends at the horizon.

use super::drive::LocalForce;
use super::elements::Elements;
use crate::field::FieldKind;
use crate::math::roots::bisect;
use crate::world_line::forced::Acceleration;

/// The part of the motion that a force depends on.
#[derive(Clone, Copy)]
pub(super) struct RadialState {
    /// r − 2.
    pub height: f64,
    pub dr_dtau: f64,
    pub angular_momentum: f64,
}

impl RadialState {
    pub fn of(elements: Elements) -> Self {
        let (dr_dtau, angular_momentum) = (elements.dr_dtau(), elements.angular_momentum());
        Self { height: elements.r() - 2.0, dr_dtau, angular_momentum }
    }

    pub fn r(self) -> f64 {
        2.0 + self.height
    }

    /// E = √((dr/dτ)² + f (1 + L²/r²)).
    pub fn energy(self) -> f64 {
        let sideways = self.angular_momentum / self.r();
        (self.dr_dtau.powi(2) + self.height / self.r() * (1.0 + sideways * sideways)).sqrt()
    }

    pub fn dtau_dt(self) -> f64 {
        self.height / (self.r() * self.energy())
    }

    pub fn dphi_dt(self) -> f64 {
        self.angular_momentum / self.r().powi(2) * self.dtau_dt()
    }
}

pub(super) struct ContinuedForce {
    /// The last orbit, and the model's series on it.
    p: f64,
    e: f64,
    series: Vec<f64>,
    /// The lowest that radiates.
    multipole: i32,
}

impl ContinuedForce {
    pub fn new(field: FieldKind, (p, e): (f64, f64), series: Vec<f64>) -> Self {
        Self { p, e, series, multipole: if field == FieldKind::Gravitational { 2 } else { 1 } }
    }

    /// The acceleration in units of ε μ₀/μ, and the field that changes the rest mass.
    pub fn at(&self, state: RadialState) -> (Acceleration, f64) {
        let (sin, cos) = self.anomaly(state);
        let last = Elements { p: self.p, xi: self.e * cos, eta: self.e * sin };
        let force = LocalForce::at(&self.series, (sin, cos));
        let scale = self.law(state) / self.law(RadialState::of(last));
        (last.acceleration(force).map(|part| scale * part), scale * force.field)
    }

    /// dL/dτ, up to a constant.
    fn law(&self, state: RadialState) -> f64 {
        (state.r() * state.dphi_dt()).powi(2 * self.multipole) * state.dphi_dt() / state.dtau_dt()
    }

    /// sin χ and cos χ at the point of the last orbit that lies in the same direction as the
    /// state, from the middle of that orbit in the plane of 1/r and dr/dτ.
    fn anomaly(&self, state: RadialState) -> (f64, f64) {
        let Self { p, e, .. } = *self;
        let xi = p / state.r() - 1.0;
        let eta = |cos: f64| {
            let sin = (1.0 - cos * cos).sqrt();
            state.dr_dtau / Elements { p, xi: e * cos, eta: e * sin }.radial_speed()
        };
        let cos =
            bisect(|cos| (cos + 1.0) * xi.hypot(eta(cos)) - (xi + xi.hypot(eta(cos))), -1.0, 1.0);
        eta(cos).atan2(xi).sin_cos()
    }
}
