//! The longest step that a grid bears, and that the samples can be interpolated through.

use super::grid::RayGrid;
use super::interior;
use super::rays::Cone;
use super::resolution::Resolution;
use super::snapshot::STENCIL;

/// The step times the grid's highest frequency. The method is stable up to about 6.
const COURANT: f64 = 5.75;

pub struct StepLimit {
    resolution: Resolution,
    /// The step that interpolates well enough, over the time in which the orbit changes.
    smooth_step: f64,
    /// The distance from each node to the next, on each ray, and its inverse.
    spacing: [Vec<(f64, f64)>; 2],
    l: f64,
}

impl StepLimit {
    pub fn new(l: u32, resolution: Resolution) -> Self {
        let smooth_step = 0.27 * resolution.step_error.powf(1.0 / STENCIL as f64);
        let spacing = resolution.nodes.map(|count| {
            let (n, nodes) = (count as f64, &RayGrid::of(count).nodes);
            let distances = nodes.iter().map(|s| (s * (1.0 - s)).sqrt().max(4.0 / n) / n);
            distances.map(|ds| (ds, ds.recip())).collect()
        });
        Self { resolution, smooth_step, spacing, l: f64::from(l) }
    }

    /// `is_remembered` if rounding errors that are made now could last until the first sample.
    pub fn on(&self, cone: &Cone, is_remembered: bool, smooth_time: f64) -> f64 {
        let (Self { resolution, smooth_step, spacing, l }, mut fastest) = (self, 0.0);
        // The frequencies of the advection and of the potential; then of the rotation and the orbit.
        for (ray, spacing) in cone.rays.iter().zip(spacing) {
            let nodes = ray.b.first(ray.count).iter().zip(ray.w.first(ray.count));
            for (((b, w), x), (ds, per_ds)) in
                nodes.zip(ray.two_over_r.first(ray.count)).zip(spacing)
            {
                let frequency = b.abs() * per_ds + 2.0 * (l * (l + 1.0) + x) * ray.a * w * ds;
                fastest = if frequency > fastest { frequency } else { fastest };
            }
        }
        let (at, r) = (&cone.apex, 2.0 + cone.apex.height);
        if resolution.maps.boundary.has_interior {
            fastest = interior::highest_frequency(*l, at).max(fastest);
        }
        let stable = COURANT / (fastest + l * at.dphi_dt.abs() + 2.0 / r);
        let speed = 0.5 * (at.dv_dt - at.du_dt).abs() + 0.5 * r * at.dphi_dt.abs();
        let change = ((r + 3.0) / speed).min(smooth_time);
        let careful = (resolution.step_fraction * stable).min(smooth_step * change);
        if is_remembered { careful } else { stable }.min(resolution.longest_step)
    }
}
