//! The geodesic that is tangent to the world line, and how a force changes it.
//!
//! A point on it is given by p, ξ = e cos χ and η = e sin χ. Unlike e and χ, these stay smooth
//! through a circular orbit. The geodesics are those of Haas (2007), Eqs. (4.1) to (4.5).

use super::drive::LocalForce;
use crate::world_line::forced::Acceleration;

#[derive(Clone, Copy, Debug)]
pub(super) struct Elements {
    pub p: f64,
    pub xi: f64,
    pub eta: f64,
}

/// The derivatives in t of [`Elements`].
pub(super) struct Drift {
    pub dp: f64,
    pub dxi: f64,
    pub deta: f64,
}

impl Elements {
    pub fn new(p: f64, e: f64, chi: f64) -> Self {
        Self { p, xi: e * chi.cos(), eta: e * chi.sin() }
    }

    fn e_squared(self) -> f64 {
        self.xi * self.xi + self.eta * self.eta
    }

    /// r = p / (1 + e cos χ).
    pub fn r(self) -> f64 {
        self.p / (1.0 + self.xi)
    }

    /// E² = ((p − 2)² − 4e²) / (p (p − 3 − e²)), per unit mass.
    pub fn energy(self) -> f64 {
        let (p, e_squared) = (self.p, self.e_squared());
        (((p - 2.0).powi(2) - 4.0 * e_squared) / (p * (p - 3.0 - e_squared))).sqrt()
    }

    /// L² = p² / (p − 3 − e²), per unit mass.
    pub fn angular_momentum(self) -> f64 {
        self.p / (self.p - 3.0 - self.e_squared()).sqrt()
    }

    /// dχ/dφ = √((p − 6 − 2ξ) / p) along the geodesic.
    fn dchi_dphi(self) -> f64 {
        ((self.p - 6.0 - 2.0 * self.xi) / self.p).sqrt()
    }

    /// dχ/dt and dφ/dt along the geodesic.
    pub fn angular_velocities(self) -> [f64; 2] {
        let r = self.r();
        let dphi_dt = self.angular_momentum() * (r - 2.0) / (self.energy() * r.powi(3));
        [self.dchi_dphi() * dphi_dt, dphi_dt]
    }

    /// K, in u^r = K η.
    pub fn radial_speed(self) -> f64 {
        self.dchi_dphi() * self.angular_momentum() / self.p
    }

    pub fn dr_dtau(self) -> f64 {
        self.radial_speed() * self.eta
    }

    /// a^r and a_φ in units of q²/μ, from a_α = F_α + u_α u^β F_β.
    pub fn acceleration(self, LocalForce { f_t, f_r, f_phi, .. }: LocalForce) -> Acceleration {
        let (r, l, u_r) = (self.r(), self.angular_momentum(), self.dr_dtau());
        let f = 1.0 - 2.0 / r;
        let power = self.energy() / f * f_t + u_r * f_r + l / (r * r) * f_phi;
        [f * f_r + u_r * power, f_phi + l * power]
    }

    /// What the force adds to dp/dt, dξ/dt and dη/dt, in units of q²/μ.
    ///
    /// The acceleration leaves r = p / (1 + ξ) alone, changes L at the rate a_φ, and changes
    /// u^r = K η at the rate a^r. These three conditions fix the rates.
    /// The method is that of Pound and Poisson, arXiv:0708.3033. The rates in p, ξ and η are ours,
    /// and stand in `docs/inspiral.md`.
    pub fn drift(self, force: LocalForce) -> Drift {
        let Self { p, xi, eta } = self;
        let ([a_r, a_phi], u_t) =
            (self.acceleration(force), self.energy() / (1.0 - 2.0 / self.r()));
        // a^r / K and a_φ / L, for each unit of t.
        let push = a_r / (self.radial_speed() * u_t);
        let torque = a_phi / (self.angular_momentum() * u_t);

        let s = p - 6.0 - 2.0 * xi;
        let dlnp_dt = 2.0 * s * ((p - 3.0 - xi * xi) * torque - eta * push)
            / ((p - 6.0).powi(2) - 4.0 * self.e_squared());
        let deta = push + eta * ((1.0 - 2.0 / s) * dlnp_dt - torque);
        Drift { dp: p * dlnp_dt, dxi: (1.0 + xi) * dlnp_dt, deta }
    }
}
