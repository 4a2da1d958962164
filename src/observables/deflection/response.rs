//! How the deflection of a geodesic responds to a small force.
//!
//! A kick δṙ = f a_r dτ, δL = a_φ dτ perturbs the orbit u″ + u = 1/L² + 3u², where u = 1/r and
//! ′ = d/dφ. Let y″ + (1 − 6u) y = 0, with y = 0 and y′ = −1 where the orbit ends, and let Y be
//! the integral of y up to there. Then the end moves by (y δu′ − 2Y δL/L³) / |u′| in φ.

use std::f64::consts::PI;

use crate::math::dop853::Adaptive;
use crate::mode::Conserved;
use crate::observables::force::{Linear, Projections};
use crate::world_line::{Point, WorldLine};

pub struct Response {
    /// The deflection gained per unit of τ and ε, as a function of the force at each sample.
    pub to_force: Vec<Linear>,
    /// ∂χ₀/∂E and ∂χ₀/∂L of the geodesic's angle: the response to a kick in the far past.
    pub slopes: Conserved<f64>,
}

impl Response {
    /// `order` has the samples by rising time. `None` if the particle has no speed at infinity.
    pub fn new(world_line: &dyn WorldLine, points: &[Point], order: &[usize]) -> Option<Self> {
        let outline = world_line.outline();
        let momentum = outline.momentum_at_infinity.filter(|&momentum| momentum > 0.0)?;
        let Point { phi, energy, angular_momentum: l, .. } = world_line.at(outline.turning_time?);
        let [start, end] =
            [-0.5, 0.5].map(|half| phi + half * (outline.deflection.unwrap_or(f64::NAN) + PI));
        let rate = |_, &[u, du, y, dy, _]: &[f64; 5]| {
            [du, 1.0 / (l * l) - u + 3.0 * u * u, dy, (6.0 * u - 1.0) * y, -y]
        };
        let y = [0.0, -momentum / l, 0.0, -1.0, 0.0];
        let mut walk = Adaptive { t: end, y, h: -0.01, tolerance: 1e-14, floor: [1e-3; 5] };
        // y, and the response to δL, where the orbit has this φ, 1/r and dr/dτ.
        let mut walk_back_to = |phi: f64, u: f64, dr_dtau: f64| {
            while walk.t - phi > 1e-14 * end.abs().max(1.0) {
                walk.h = walk.h.max(phi - walk.t);
                walk.advance(&rate).then_some(())?;
            }
            // A whirl is unstable, so the orbit itself is taken afresh from each sample.
            (walk.y[0], walk.y[1]) = (u, -dr_dtau / l);
            let [.., y, _, area] = walk.y;
            Some((y, (y * dr_dtau / l - 2.0 * area / (l * l)) / momentum))
        };
        let mut to_force = vec![Linear::default(); points.len()];
        for &i in order.iter().rev() {
            let (point, Projections { a_r, a_phi, .. }) = (&points[i], Projections::at(&points[i]));
            let (y, per_a_phi) = walk_back_to(point.phi, 1.0 / point.r, point.dr_dtau)?;
            to_force[i] = a_phi * per_a_phi - a_r * (y * point.f / momentum);
        }
        let (y, angular_momentum) = walk_back_to(start, 0.0, -momentum)?;
        Some(Self {
            to_force,
            slopes: Conserved { energy: y * energy / momentum.powi(2), angular_momentum },
        })
    }
}
