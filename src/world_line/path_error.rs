//! How well a world line is known.

use super::point::Point;

/// The errors of a fitted world line, each as a relative change of the source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PathError {
    /// δr*/r + δφ.
    pub position: f64,
    /// γ² δv, as an observer at rest measures them. It bounds δE/E.
    pub velocity: f64,
    /// The rate of that in t.
    pub acceleration: f64,
}

impl PathError {
    /// From the errors of r* and of φ at a point, each with those of its first two derivatives.
    pub fn new(&Point { r, f, dtau_dt, .. }: &Point, [r_star, phi]: [[f64; 3]; 2]) -> Self {
        let boosted = |n: usize| (f * r_star[n] + r * f.sqrt() * phi[n]) / (dtau_dt * dtau_dt);
        Self { position: r_star[0] / r + phi[0], velocity: boosted(1), acceleration: boosted(2) }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            position: self.position.max(other.position),
            velocity: self.velocity.max(other.velocity),
            acceleration: self.acceleration.max(other.acceleration),
        }
    }
}
