//! The range of a table, the coordinates that follow the separatrix, and the orbits in them.

use std::f64::consts::{PI, TAU};
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::refusal::Refusal;

/// How far outside its range an orbit may be from rounding alone, as in 6.05 − 6 < 0.05. It is
/// the last bit of a p of some thousands.
pub(super) const ROUNDING: f64 = 1e-12;

/// The orbits with e_min ≤ e ≤ e_max and 6 + 2e + gap ≤ p ≤ p_max. The fields are the input's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SurveyGrid {
    #[schemars(range(min = 1e-6, max = 1e6), extend("default" = 0.05))]
    pub gap: f64,
    #[schemars(range(min = 0, max = 1e6))]
    pub p_max: f64,
    #[schemars(range(min = 0), default, extend("exclusiveMaximum" = 1))]
    pub e_min: f64,
    #[schemars(range(min = 0, max = 1e6))]
    pub e_max: f64,
    #[schemars(range(min = 3, max = 200), extend("default" = 21))]
    pub p_nodes: usize,
    #[schemars(range(min = 3, max = 200), extend("default" = 12))]
    pub e_nodes: usize,
    /// How many orbits between the nodes are left out of the model, to measure its error.
    /// The four corners always are.
    #[schemars(range(min = 4, max = 1000), extend("default" = 20))]
    pub held_out: usize,
}

/// One orbit of a table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Site {
    pub p: f64,
    pub e: f64,
    pub is_held_out: bool,
}

/// A side of a table's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Separatrix,
    LargestP,
    LeastE,
    LargestE,
}

/// Maps `from..=to` to `0..=1`, evenly in ln(value + offset).
struct Stretch {
    from: f64,
    to: f64,
    offset: f64,
}

impl Stretch {
    fn coordinate(&self, value: f64) -> f64 {
        self.logarithm(value) / self.logarithm(self.to)
    }

    fn value(&self, coordinate: f64) -> f64 {
        let rise = (self.from + self.offset) * (coordinate * self.logarithm(self.to)).exp_m1();
        if coordinate == 1.0 { self.to } else { self.from + rise }
    }

    fn logarithm(&self, value: f64) -> f64 {
        ((value - self.from) / (self.from + self.offset)).ln_1p()
    }
}

impl SurveyGrid {
    /// The force has weak singularities at p = 6 ± 2e. Offsets of six gaps gave the least error
    /// for a given number of nodes, on each edge of the built-in table.
    fn offset(&self) -> f64 {
        6.0 * self.gap
    }

    fn along_e(&self) -> Stretch {
        Stretch { from: self.e_min, to: self.e_max, offset: self.offset() }
    }

    /// Away from the separatrix the force is nearly a power of p, which a large offset would hide.
    /// So it is at most that of the built-in table, whose gap is 0.05.
    fn along_p(&self, e: f64) -> Stretch {
        let separatrix = 6.0 + 2.0 * e;
        let offset = self.offset().min(0.3) - separatrix;
        Stretch { from: separatrix + self.gap, to: self.p_max, offset }
    }

    /// The coordinates (x, y) of an orbit, from 0 to 1. One outside the range gets the edge's.
    /// So does NaN, which a trial step of an inspiral gives beyond the separatrix.
    pub fn coordinates(&self, p: f64, e: f64) -> [f64; 2] {
        let e = e.max(self.e_min).min(self.e_max);
        let along_p = self.along_p(e);
        [along_p.coordinate(p.max(along_p.from).min(along_p.to)), self.along_e().coordinate(e)]
    }

    /// The p and e at these coordinates.
    pub fn orbit(&self, [x, y]: [f64; 2]) -> (f64, f64) {
        let e = self.along_e().value(y);
        (self.along_p(e).value(x), e)
    }

    /// The nodes in x and in y.
    pub(super) fn nodes(&self) -> [Vec<f64>; 2] {
        [self.p_nodes, self.e_nodes].map(chebyshev_nodes)
    }

    /// The cells between the nodes, each of which can hold one orbit that is held out.
    pub fn cells(&self) -> usize {
        (self.p_nodes - 1) * (self.e_nodes - 1)
    }

    /// Every orbit: the nodes, with e running fastest, and then those that are held out.
    pub fn sites(&self) -> Vec<Site> {
        let site = |i: f64, j: f64, is_held_out| {
            let (p, e) = self.orbit([chebyshev(i, self.p_nodes), chebyshev(j, self.e_nodes)]);
            Site { p, e, is_held_out }
        };
        let nodes = (0..self.p_nodes * self.e_nodes)
            .map(|n| site((n / self.e_nodes) as f64, (n % self.e_nodes) as f64, false));
        // An interpolant is at its worst halfway between its nodes.
        let middles = self.held_out_cells().into_iter().map(|[i, j]| site(i + 0.5, j + 0.5, true));
        nodes.chain(middles).collect()
    }

    /// The four corners, and then cells spread evenly by the additive recurrence with the powers
    /// of the plastic number. Every third is moved to the largest e, where the force is roughest.
    fn held_out_cells(&self) -> Vec<[f64; 2]> {
        const PLASTIC: f64 = 1.324_717_957_244_746;
        let [across, up] = [self.p_nodes, self.e_nodes].map(|nodes| (nodes - 1) as f64);
        let mut cells = vec![[0.0, 0.0], [0.0, up - 1.0], [across - 1.0, 0.0]];
        cells.push([across - 1.0, up - 1.0]);
        let (mut place, mut is_moved) = ([0.5, 0.5], [true, false, false].into_iter().cycle());
        while cells.len() < self.held_out.min(self.cells()) {
            let row =
                if is_moved.next() == Some(true) { up - 1.0 } else { (place[1] * up).floor() };
            let cell = [(place[0] * across).floor(), row];
            if !cells.contains(&cell) {
                cells.push(cell);
            }
            place = [(place[0] + PLASTIC.powi(-1)).fract(), (place[1] + PLASTIC.powi(-2)).fract()];
        }
        cells
    }

    /// The edge that the orbit is beyond by more than `slack`, if any.
    pub(super) fn edge_crossed(&self, p: f64, e: f64, slack: f64) -> Option<Edge> {
        let margins = [
            (e - self.e_min, Edge::LeastE),
            (self.e_max - e, Edge::LargestE),
            (p - 6.0 - 2.0 * e - self.gap, Edge::Separatrix),
            (self.p_max - p, Edge::LargestP),
        ];
        let is_crossed = |&(margin, _): &(f64, Edge)| margin < -slack || margin.is_nan();
        margins.into_iter().find(is_crossed).map(|(_, edge)| edge)
    }

    pub fn contains(&self, p: f64, e: f64) -> bool {
        self.edge_crossed(p, e, ROUNDING).is_none() && e >= 0.0
    }

    /// Refuses an orbit outside the range.
    pub(super) fn check(&self, p: f64, e: f64) -> Result<(), Refusal> {
        let key = match self.edge_crossed(p, e, ROUNDING) {
            _ if self.contains(p, e) => return Ok(()),
            None | Some(Edge::LeastE | Edge::LargestE) => "orbit.e",
            Some(_) => "orbit.p",
        };
        let message = format!("p = {p}, e = {e} is outside the table, which has {self}");
        Err(Refusal::new(key, message).help(
            "`scalarforce run` takes any orbit, and `scalarforce survey` makes a table for --table",
        ))
    }
}

impl fmt::Display for SurveyGrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { gap, p_max, e_min, e_max, .. } = self;
        write!(f, "e from {e_min} to {e_max}, and p from 6 + 2e + {gap} to {p_max}")
    }
}

/// The χ of `count` samples. Those of a held-out orbit lie halfway between the others, so that
/// they test the interpolation in χ too.
pub fn phases(count: usize, is_held_out: bool) -> Vec<f64> {
    let first = if is_held_out { 0.5 } else { 0.0 };
    (0..count).map(|j| TAU * (j as f64 + first) / count as f64).collect()
}

/// The extrema of a Chebyshev polynomial, from 0 to 1.
pub(super) fn chebyshev_nodes(count: usize) -> Vec<f64> {
    (0..count).map(|i| chebyshev(i as f64, count)).collect()
}

fn chebyshev(index: f64, count: usize) -> f64 {
    0.5 - 0.5 * (PI * index / (count - 1) as f64).cos()
}
