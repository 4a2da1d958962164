//! The samples that the program chooses for a deflection: t = t₀ sinh σ(n) at whole numbers n.
//!
//! They are even in t through the periastron, and even in ln t far from it. The integrands are
//! analytic in n, so the trapezoidal rule converges exponentially.

use super::quadrature::FITTED_RANGE;
use crate::math::roots::bisect;
use crate::world_line::{Point, WorldLine};

/// The hole's ringing has died this long after the particle has left it.
const RINGING_TIME: f64 = 60.0;
/// The particle sets the hole ringing if it comes within this radius.
const RINGING_RADIUS: f64 = 15.0;
/// The error of the distant part falls as the reach to the inverse of this power, as measured.
const REACH_POWER: f64 = 0.27;

pub struct ChosenSamples {
    periastron: f64,
    /// t₀.
    scale: f64,
    /// dσ/dn at the periastron, and far from it.
    near_step: f64,
    far_step: f64,
    /// The largest n.
    last: i32,
}

impl ChosenSamples {
    /// For a scattering geodesic.
    pub fn new(world_line: &dyn WorldLine, tolerance: f64) -> Self {
        let outline = world_line.outline();
        let (periastron, momentum) =
            (outline.turning_time.unwrap_or(0.0), outline.momentum_at_infinity.unwrap_or(0.0));
        let Point { r, angular_momentum, .. } = world_line.at(periastron);
        let time_to = |radius: f64| {
            bisect(|ln_t| world_line.at(periastron + ln_t.exp()).r - radius, -5.0, 23.0).exp()
        };
        // What is lost is a fraction of about 10/r² of what the near field does on either leg.
        let accuracy = (tolerance * (10.0 / (r * r)).min(0.3)).clamp(1e-12, 1e-4);
        // Half of the samples must give these digits too, and they gain them at the rate 2π/step.
        let step = 1.7 / -accuracy.ln();
        let scale = time_to(2.0 * r) + if r < RINGING_RADIUS { RINGING_TIME } else { 0.0 };
        // The field of a passing particle changes in the time r/(γv).
        let near_step = step * r * r / angular_momentum.abs() / scale;
        // The distant force is a series in the larger of b/r and M/(v²r), of which three orders are fitted.
        let length = (angular_momentum.abs() / momentum).max(momentum.powi(-2));
        let speed = momentum / momentum.hypot(1.0);
        let for_series =
            length * (0.1 * (1.0 + 5.0 * speed * speed) / accuracy.powf(REACH_POWER)).max(4.0);
        // The ringing, which falls by e in 12 M, must have overtaken the particle before that fit begins.
        let for_ringing = -12.0 * accuracy.ln() * speed / (1.0 - speed);
        let end = (time_to(FITTED_RANGE * for_series.max(for_ringing)) / scale).asinh();
        let mut samples =
            Self { periastron, scale, near_step, far_step: near_step.max(1.3 * step), last: 16 };
        while samples.sigma(samples.last).0 < end {
            samples.last += 1;
        }
        samples
    }

    /// σ and dσ/dn, which passes from the near step to the far one around t = t₀.
    fn sigma(&self, n: i32) -> (f64, f64) {
        let (n, width, gain) = (f64::from(n), 4.0 / self.near_step, self.far_step - self.near_step);
        let turn = (n / width).tanh();
        (self.far_step * n - gain * width * turn, self.near_step + gain * turn * turn)
    }

    /// t and dt/dn of each sample.
    pub fn times(&self) -> impl Iterator<Item = (f64, f64)> {
        (-self.last..=self.last).map(|n| {
            let (sigma, rate) = self.sigma(n);
            (self.periastron + self.scale * sigma.sinh(), self.scale * sigma.cosh() * rate)
        })
    }
}
