//! Where the inner ray ends.
//!
//! With the particle far out, the potential next to the hole would keep the steps short, although
//! a multipole is tiny and static there. So the ray ends at a boundary, whose height r − 2 is a fraction
//! F of the particle's. That changes the field at the particle by about F^(2ℓ+2).
//! For a low ℓ that would keep it very low, and `interior.rs` then adds what is not static.

use crate::world_line::Point;

/// The highest that F gets.
pub const HIGHEST: f64 = 0.5;
/// With an interior, the boundary sinks no further than this r − 2, where the series holds the
/// hole's own ringing to about 1e-12. Lower down, the conditions on the series are lost in rounding.
pub const LOWEST_HEIGHT: f64 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InnerBoundary {
    /// F at the radius `nearest`. Further out the field is weak, and F grows as this `power` of r_p.
    pub fraction: f64,
    pub nearest: f64,
    pub power: f64,
    /// Inside this radius of the particle, the boundary sinks to the horizon as exp(−(onset/r_p)⁴).
    pub onset: f64,
    /// Whether the field below is evolved as a series, by `interior.rs`. If not, it counts as static.
    pub has_interior: bool,
}

impl InnerBoundary {
    /// Its r − 2 and its dr/dt.
    pub fn motion(&self, &Point { r, f, dr_dt, .. }: &Point) -> (f64, f64) {
        let (fraction, growth) = self.fraction_at(r);
        let lowest = if self.has_interior { LOWEST_HEIGHT } else { 0.0 };
        (lowest + fraction * (f * r), fraction * (1.0 + growth * f) * dr_dt)
    }

    /// F with the particle at r, and d ln F/d ln r.
    pub fn fraction_at(&self, r: f64) -> (f64, f64) {
        let room = (HIGHEST / self.fraction - 1.0).max(0.0) * (self.nearest / r).powf(self.power);
        let sunk = (self.onset / r).powi(4).min(200.0);
        (HIGHEST / (1.0 + room) * (-sunk).exp(), self.power * room / (1.0 + room) + 4.0 * sunk)
    }
}
