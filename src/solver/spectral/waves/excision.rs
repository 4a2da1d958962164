//! Where the light cone leaves a plunging particle. `ringdown.rs` says why it does.

use super::span::{highest_checkpoint, time_at_height};
use crate::world_line::WorldLine;

/// The most values of r − 2 that the extrapolation takes. Each is √2 times the one before.
const MOST_NODES: i32 = 8;

/// Where the cone leaves the particle.
pub struct Excision {
    /// r − 2 there. Δ grows as about exp(0.6 ℓ (r − 2)), and the ray needs more nodes the nearer it starts.
    pub height: f64,
    /// The particle is followed on to this r − 2, for the readings that it gives.
    pub deepest: f64,
    /// How many readings the extrapolation to the horizon takes.
    pub nodes: i32,
}

impl Excision {
    /// `None` unless the world line plunges. `error` is that of a level's steps.
    pub fn new(world_line: &dyn WorldLine, l: u32, error: f64) -> Option<Self> {
        let (outline, l) = (world_line.outline(), f64::from(l));
        let (highest, later) = (highest_checkpoint(outline), (1e6 * error).min(1.0).powf(0.03));
        let height = (4.0 / l).min(0.5).min(highest) * later;
        let deepest = ((0.005 * l).max(0.03) * later).min(0.5 * height).min(0.25 * highest);
        // A high multipole changes by a factor of e in about 1/ℓ of r.
        let nodes = (2.0 * (highest.min(8.0 / l) / deepest).log2()) as i32 + 1;
        outline.plunges().then_some(Self { height, deepest, nodes: nodes.clamp(3, MOST_NODES) })
    }

    pub fn last_time(&self, world_line: &dyn WorldLine) -> f64 {
        time_at_height(world_line, self.deepest)
    }
}
