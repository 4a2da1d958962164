//! The staggered grid, the part of it that a run covers, and the potential on it.

use std::ops::{Range, RangeInclusive};

use crate::field::scalar::equation;
use crate::schwarzschild::{self, radius_above_horizon};
use crate::world_line::Point;

/// The paper's inner boundary: inside this r*, f is below the rounding of a double.
const INNER_BOUNDARY: f64 = -73.0;
/// The rays kept on either side of the particle. Its special cells and the extraction use six.
pub const MARGIN: i64 = 8;
/// How many rows into the past, and columns to either side, a cell reads.
pub const REACH: i64 = 3;

/// Rows at t = n h and columns at r* = `origin` + k h.
#[derive(Clone, Copy, Debug)]
pub struct CharacteristicGrid {
    pub h: f64,
    pub origin: f64,
}

impl CharacteristicGrid {
    pub fn t(self, row: i64) -> f64 {
        row as f64 * self.h
    }

    pub fn r_star(self, column: i64) -> f64 {
        self.origin + column as f64 * self.h
    }

    /// The column of a point, with its fraction.
    pub fn column_of(self, point: &Point) -> f64 {
        (point.r_star - self.origin) / self.h
    }

    /// u and v of a point, counted in rays, which lie 2h apart.
    pub fn rays_of(self, point: &Point) -> [f64; 2] {
        let (row, column) = (point.t / self.h, self.column_of(point));
        [0.5 * (row - column), 0.5 * (row + column)]
    }

    pub fn nearest(self, point: &Point) -> GridPoint {
        let [u, v] = self.rays_of(point);
        GridPoint::on_rays(u.round() as i64, v.round() as i64)
    }
}

/// A grid point. Row and column have the same parity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GridPoint {
    pub row: i64,
    pub column: i64,
}

impl GridPoint {
    pub fn on_rays(u: i64, v: i64) -> Self {
        Self { row: u + v, column: v - u }
    }

    /// The number of its outgoing ray.
    pub fn u(self) -> i64 {
        (self.row - self.column) / 2
    }

    /// The number of its ingoing ray.
    pub fn v(self) -> i64 {
        (self.row + self.column) / 2
    }

    /// The node this many rows earlier and columns further out.
    pub fn back(self, (rows, columns): Offset) -> Self {
        Self { row: self.row - rows, column: self.column + columns }
    }
}

/// Rows back and columns outwards from a cell's top, the paper's point 3.
pub type Offset = (i64, i64);

/// The causal diamond between the initial rays and the last sample, cut at the inner boundary.
/// The field vanishes on all earlier rays, and later ones cannot reach a sample.
#[derive(Clone, Debug)]
pub struct Domain {
    pub rows: Range<i64>,
    pub u: Range<i64>,
    pub v: Range<i64>,
    /// The column of the inner boundary.
    pub boundary: i64,
}

impl Domain {
    /// The diamond about a world line from `first` to `last`.
    pub fn about(grid: CharacteristicGrid, first: &Point, last: &Point) -> Self {
        let (first, last) = (grid.nearest(first), grid.nearest(last));
        let boundary = ((INNER_BOUNDARY - grid.origin) / grid.h) as i64;
        Self {
            rows: first.row - MARGIN..last.row + MARGIN,
            u: first.u() - 2 * MARGIN..last.u() + 2 * MARGIN,
            v: first.v() - 2 * MARGIN..last.v() + 2 * MARGIN,
            boundary: boundary.min(first.column.min(last.column) - 4 * MARGIN),
        }
    }

    /// The outgoing rays that have a node in this row.
    #[inline(always)]
    pub fn rays_in(&self, row: i64) -> Range<i64> {
        let inside = (row - self.boundary).div_euclid(2) + 1;
        self.u.start.max(row - self.v.end + 1)..self.u.end.min(row - self.v.start + 1).min(inside)
    }

    pub fn columns(&self) -> RangeInclusive<i64> {
        self.boundary.max(self.v.start - self.u.end)..=self.v.end - self.u.start
    }

    /// The number of cells, to within those along its edges.
    pub fn cells(&self) -> f64 {
        let cut_off = (self.boundary - self.v.start + self.u.end).max(0) as f64;
        length(&self.u) * length(&self.v) - 0.5 * cut_off * cut_off
    }
}

pub fn length(range: &Range<i64>) -> f64 {
    (range.end - range.start).max(0) as f64
}

/// V of one ℓ, on the columns of a domain and halfway between them.
pub struct PotentialTable {
    first: i64,
    values: Vec<f64>,
}

impl PotentialTable {
    pub fn new(l: u32, grid: CharacteristicGrid, domain: &Domain) -> Self {
        let columns = domain.columns();
        let (first, last) = (2 * (columns.start() - REACH), 2 * (columns.end() + REACH));
        let value = |half: i64| {
            let r_star = grid.origin + 0.5 * grid.h * half as f64;
            let r = 2.0 + radius_above_horizon(r_star);
            schwarzschild::f(r) * equation::potential(l).reduced(r) / (r * r)
        };
        Self { first, values: (first..=last).map(value).collect() }
    }

    pub fn at(&self, column: i64) -> f64 {
        self.at_half(2 * column)
    }

    /// V in column `half`/2.
    pub fn at_half(&self, half: i64) -> f64 {
        self.values[(half - self.first) as usize]
    }
}
