//! ψ and its derivatives at the particle, at any time. Haas (2007), Sec. IV G, Eqs. (C1) and (C11).
//!
//! The piecewise quartic in u and v is matched at the 25 nodes about the particle. With the jump
//! added to the values inside, that is plain Lagrange interpolation of the field outside.

use std::array::from_fn;

use num_complex::Complex64;

use super::grid::{CharacteristicGrid, GridPoint};
use super::jumps::Jump;
use crate::mode::FieldValue;
use crate::world_line::{Point, WorldLine};

const WIDTH: usize = 5;
/// Jumps up to this order are used. Stopping at 4 would leave noise of order h⁴ in derivatives.
pub const JUMP_ORDER: usize = 5;

/// A node's weights in ψ, ∂tψ and ∂r*ψ.
pub type Shares = [f64; 3];

/// ψ, ∂tψ and ∂r*ψ, which are numbered in this order.
pub fn quantities(value: FieldValue) -> [Complex64; 3] {
    [value.psi, value.dpsi_dt, value.dpsi_drstar]
}

pub fn field_value(quantity: impl Fn(usize) -> Complex64) -> FieldValue {
    FieldValue { psi: quantity(0), dpsi_dt: quantity(1), dpsi_drstar: quantity(2) }
}

/// The block of nodes from which one point is interpolated.
#[derive(Clone, Debug)]
pub struct Probe {
    pub point: Point,
    grid: CharacteristicGrid,
    corner: GridPoint,
}

impl Probe {
    /// The block about `point`, moved if need be so that it uses no ray before `first_ray`.
    pub fn new(grid: CharacteristicGrid, point: Point, first_ray: i64) -> Self {
        let centre = grid.nearest(&point);
        let [u, v] = [centre.u(), centre.v()].map(|ray| (ray - WIDTH as i64 / 2).max(first_ray));
        Self { point, grid, corner: GridPoint::on_rays(u, v) }
    }

    pub fn first_row(&self) -> i64 {
        self.corner.row
    }

    pub fn last_row(&self) -> i64 {
        self.corner.row + 2 * (WIDTH as i64 - 1)
    }

    pub fn nodes(&self) -> impl Iterator<Item = (GridPoint, Shares)> {
        let (corner, spacing) = (self.corner, 2.0 * self.grid.h);
        let (dt, dr_star) = self.offset_of(corner);
        let [along_u, along_v] = [dr_star - dt, -dr_star - dt].map(|x| lagrange(x / spacing));
        (0..WIDTH * WIDTH).map(move |n| {
            let (a, b) = (n / WIDTH, n % WIDTH);
            let ((at_u, slope_u), (at_v, slope_v)) = (along_u[a], along_v[b]);
            let (du, dv) = (slope_u * at_v / spacing, at_u * slope_v / spacing);
            let node = GridPoint::on_rays(corner.u() + a as i64, corner.v() + b as i64);
            (node, [at_u * at_v, du + dv, dv - du])
        })
    }

    /// The node's t and r*, less the point's.
    pub fn offset_of(&self, node: GridPoint) -> (f64, f64) {
        (self.grid.t(node.row) - self.point.t, self.grid.r_star(node.column) - self.point.r_star)
    }

    /// What the jumps add to ψ, ∂tψ and ∂r*ψ, for [`super::phase::Harmonic::combine`].
    pub fn jump_moments(&self, world_line: &dyn WorldLine, l: u32) -> [[f64; JUMP_ORDER]; 3] {
        let jumps = Jump::<JUMP_ORDER>::moments(l, &world_line.series(&self.point).cut());
        let particle: [f64; 2 * WIDTH - 1] = from_fn(|n| {
            self.grid.column_of(&world_line.at(self.grid.t(self.corner.row + n as i64)))
        });
        let mut moments = [[0.0; JUMP_ORDER]; 3];
        for (node, shares) in self.nodes() {
            if (node.column as f64) < particle[(node.row - self.corner.row) as usize] {
                let (dt, dr_star) = self.offset_of(node);
                let values = jumps.each_ref().map(|jump| jump.at(dt, dr_star));
                moments = from_fn(|q| from_fn(|p| moments[q][p] + shares[q] * values[p]));
            }
        }
        moments
    }
}

/// The value and the slope at x of each Lagrange polynomial on the nodes 0 to 4.
fn lagrange(x: f64) -> [(f64, f64); WIDTH] {
    from_fn(|n| {
        (0..WIDTH).filter(|&k| k != n).fold((1.0, 0.0), |(value, slope), k| {
            let (factor, scale) = (x - k as f64, 1.0 / (n as f64 - k as f64));
            (value * factor * scale, (slope * factor + value) * scale)
        })
    })
}
