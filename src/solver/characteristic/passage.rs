//! The particle's way through the grid.
//!
//! A world line slower than light crosses exactly one cell in each row: the one whose corners 1
//! and 4 lie on either side of it. It leaves through an upper edge, into the cell of the next row.

use super::grid::{CharacteristicGrid, GridPoint};
use crate::world_line::{Point, WorldLine};

/// The cubic through a quantity and its rate at both ends of a step, in the fraction of the step.
#[derive(Clone, Copy, Debug)]
struct Hermite([f64; 4]);

impl Hermite {
    fn new(h: f64, (from, from_rate): (f64, f64), (to, to_rate): (f64, f64)) -> Self {
        let (change, a, b) = (to - from, h * from_rate, h * to_rate);
        Self([from, a, 3.0 * change - 2.0 * a - b, a + b - 2.0 * change])
    }

    fn at(self, s: f64) -> f64 {
        let [c0, c1, c2, c3] = self.0;
        c0 + s * (c1 + s * (c2 + s * c3))
    }

    fn slope(self, s: f64) -> f64 {
        let [_, c1, c2, c3] = self.0;
        c1 + s * (2.0 * c2 + 3.0 * s * c3)
    }
}

/// The world line from one row to the next, interpolated as in Sec. IV A.
#[derive(Clone, Copy, Debug)]
struct PassageStep {
    column: Hermite,
    phi: Hermite,
    strength: Hermite,
}

impl PassageStep {
    fn new(grid: CharacteristicGrid, from: &Point, to: &Point) -> Self {
        let through = |with_rate: &dyn Fn(&Point) -> (f64, f64)| {
            Hermite::new(grid.h, with_rate(from), with_rate(to))
        };
        Self {
            column: through(&|p| (grid.column_of(p), p.drstar_dt() / grid.h)),
            phi: through(&|p| (p.phi, p.dphi_dt)),
            strength: through(&|p| {
                let strength = p.dtau_dt / p.r;
                (strength, (p.d2tau_dt2 - strength * p.dr_dt) / p.r)
            }),
        }
    }

    /// The fraction of the step at which it meets the ray that runs into `column` at its end,
    /// from outside (`side` = +1) or from inside (−1).
    fn meets_ray(&self, column: i64, side: f64) -> f64 {
        let gap = |s: f64| side * (self.column.at(s) - column as f64) - (1.0 - s);
        // The gap is so nearly linear that two Newton steps reach the rounding.
        (0..2).fold(0.5, |s, _| {
            let slope = (1.0 + side * self.column.slope(s)).max(f64::MIN_POSITIVE);
            (s - gap(s) / slope).clamp(0.0, 1.0)
        })
    }
}

/// The cell that the particle crosses in one row. Times s count steps h from the cell's centre.
#[derive(Clone, Debug)]
pub struct Traversal {
    pub top: GridPoint,
    /// The particle at s = 0.
    pub particle: Point,
    /// The paper's t₁ and t₂, with −1 ≤ `entry` ≤ 0 ≤ `exit` ≤ 1.
    pub entry: f64,
    pub exit: f64,
    /// From s = −1 to 0, and from 0 to 1.
    steps: [PassageStep; 2],
    /// The column, between two nodes, where the particle is in the top's row and the three before.
    gaps: [i64; 4],
}

impl Traversal {
    /// Whether a node of the top's row, or of the three before it, lies inside the particle.
    pub fn is_inside(&self, node: GridPoint) -> bool {
        node.column < self.gaps[(self.top.row - node.row) as usize]
    }

    fn step_at(&self, s: f64) -> (&PassageStep, f64) {
        if s < 0.0 { (&self.steps[0], s + 1.0) } else { (&self.steps[1], s) }
    }

    /// The particle's distance from the cell's centre, in columns, and dr*/dt.
    pub fn position(&self, s: f64) -> (f64, f64) {
        let (step, s) = self.step_at(s);
        (step.column.at(s) - self.top.column as f64, step.column.slope(s))
    }

    /// (dτ/dt)/r, and the angle turned since s = 0.
    pub fn strength_and_turn(&self, s: f64) -> (f64, f64) {
        let (step, s) = self.step_at(s);
        (step.strength.at(s), step.phi.at(s) - self.particle.phi)
    }
}

/// The traversed cells, row after row.
pub struct Passage<'a> {
    world_line: &'a dyn WorldLine,
    grid: CharacteristicGrid,
    last: Traversal,
    /// The particle in the row of the last cell's top.
    ahead: Point,
}

impl<'a> Passage<'a> {
    pub fn from_row(world_line: &'a dyn WorldLine, grid: CharacteristicGrid, row: i64) -> Self {
        // Three cells are passed unseen, to fill in what a cell knows of the rows before it.
        let row = row - 4;
        let ahead = world_line.at(grid.t(row));
        let gap = row + 1 + 2 * (0.5 * (grid.column_of(&ahead) - row as f64)).floor() as i64;
        let last = Traversal {
            top: GridPoint { row, column: gap + 1 },
            particle: ahead,
            entry: 0.0,
            exit: 1.0,
            steps: [PassageStep::new(grid, &ahead, &ahead); 2],
            gaps: [gap; 4],
        };
        let mut passage = Self { world_line, grid, last, ahead };
        for _ in 0..3 {
            passage.advance();
        }
        passage
    }

    pub fn advance(&mut self) -> &Traversal {
        let Traversal { top, exit, steps, gaps, .. } = self.last;
        let top = GridPoint { row: top.row + 1, column: gaps[0] };
        let particle = self.ahead;
        self.ahead = self.world_line.at(self.grid.t(top.row));
        let step = PassageStep::new(self.grid, &particle, &self.ahead);
        let side = if self.grid.column_of(&self.ahead) >= top.column as f64 { 1 } else { -1 };
        self.last = Traversal {
            top,
            particle,
            entry: exit - 1.0,
            exit: step.meets_ray(top.column, side as f64),
            steps: [steps[1], step],
            gaps: [top.column + side, gaps[0], gaps[1], gaps[2]],
        };
        &self.last
    }
}
