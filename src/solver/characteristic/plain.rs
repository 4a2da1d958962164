//! The plain twin of the tuned path: one mode, one cell at a time, as the paper prints it.
//! The tests hold the tuned path to it, and the benchmark measures the gain.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::extraction::{JUMP_ORDER, Probe, field_value};
use super::grid::{Domain, GridPoint, PotentialTable, REACH};
use super::jumps::Jump;
use super::passage::{Passage, Traversal};
use super::phase::Harmonic;
use super::pulse;
use super::run::{GridDrive, GridResult, GridRun};
use super::sourced::{CellSource, MATCHED, quadratic_basis};
use super::vacuum::STENCIL;
use crate::job::Scheme;
use crate::math::taylor::Taylor;
use crate::mode::{FieldValue, Mode};
use crate::world_line::Point;

/// More than the nine rows of a probe.
const KEPT_ROWS: usize = 16;
/// Each pass gains a factor of about h²V.
const ITERATIONS: usize = 12;

struct PlainEvolution<'a> {
    run: GridRun<'a>,
    mode: Mode,
    potential: &'a PotentialTable,
    first_column: i64,
    rows: [Vec<Complex64>; KEPT_ROWS],
}

pub fn evolve(run: GridRun, mode: Mode, times: &[f64]) -> GridResult {
    let domain = run.domain_for(times);
    let potential = &PotentialTable::new(run.l, run.grid, &domain);
    let (first_column, last_column) =
        (domain.columns().start() - REACH, domain.columns().end() + 2 * REACH);
    let rows = std::array::from_fn(|_| {
        vec![Complex64::ZERO; (last_column - first_column) as usize / 2 + 1]
    });
    let mut field = PlainEvolution { run, mode, potential, first_column, rows };
    let given = match run.drive {
        GridDrive::Pulse(pulse) => {
            pulse::first_rays(pulse, potential, run.grid.h, domain.v.end as usize).to_vec()
        }
        GridDrive::Charge(_) => Vec::new(),
    };
    let (source, probes) = (run.source(potential), run.probes(times));
    let mut passage = Passage::from_row(run.world_line, run.grid, domain.rows.start);
    let (mut values, mut cells) = (vec![FieldValue::default(); times.len()], 0);

    for row in domain.rows.clone() {
        for (u, ray) in (0..).zip(&given) {
            if let Some(&value) = ray.get((row - u) as usize) {
                field.set(GridPoint::on_rays(u, row - u), value.into());
            }
        }
        let particle = source.as_ref().map(|source| (source, passage.advance()));
        for u in domain.rays_in(row) {
            let top = GridPoint::on_rays(u, row - u);
            field.set(top, field.update(top, &domain, particle));
            cells += 1;
        }
        for (value, probe) in values.iter_mut().zip(&probes) {
            if let Some(probe) = probe.as_ref().filter(|probe| probe.last_row() == row) {
                *value = field.extract(probe);
            }
        }
    }
    GridResult { fields: vec![values], cells }
}

impl PlainEvolution<'_> {
    fn place(&self, node: GridPoint) -> (usize, usize) {
        (
            node.row.rem_euclid(KEPT_ROWS as i64) as usize,
            (node.column - self.first_column) as usize / 2,
        )
    }

    fn psi(&self, node: GridPoint) -> Complex64 {
        let (row, column) = self.place(node);
        self.rows[row][column]
    }

    fn set(&mut self, node: GridPoint, value: Complex64) {
        let (row, column) = self.place(node);
        self.rows[row][column] = value;
    }

    fn update(
        &self,
        top: GridPoint,
        domain: &Domain,
        particle: Option<(&CellSource, &Traversal)>,
    ) -> Complex64 {
        if top.column == domain.boundary {
            return self.psi(top.back((1, 1)));
        }
        let g = |rows, columns| {
            self.psi(top.back((rows, columns))) * self.potential.at(top.column + columns)
        };
        match particle {
            Some((source, cell)) if cell.top == top => self.sourced(source, cell),
            _ if self.run.scheme != Scheme::Fourth => self.second_order(top),
            Some((_, cell))
                if STENCIL.iter().any(|&o| cell.is_inside(top.back(o)) != cell.is_inside(top)) =>
            {
                let away = if cell.is_inside(top) { -1 } else { 1 };
                let g_0 =
                    5.0 * g(1, -away) + 15.0 * g(1, away) - 5.0 * g(1, 3 * away) + g(1, 5 * away);
                self.fourth_order(top, g_0 / 16.0)
            }
            _ => {
                let g_0 = 8.0 * (g(1, 1) + g(1, -1) + g(2, 0)) - 4.0 * (g(2, 2) + g(2, -2))
                    + (g(3, 3) + g(3, -3) - g(3, 1) - g(3, -1));
                self.fourth_order(top, g_0 / 16.0)
            }
        }
    }

    /// ψ₁, ψ₂ and ψ₄.
    fn corners(&self, top: GridPoint) -> [Complex64; 3] {
        [self.psi(top.back((1, -1))), self.psi(top.back((2, 0))), self.psi(top.back((1, 1)))]
    }

    fn second_order(&self, top: GridPoint) -> Complex64 {
        let [psi_1, psi_2, psi_4] = self.corners(top);
        -psi_2
            + (1.0 - self.run.grid.h.powi(2) / 2.0 * self.potential.at(top.column))
                * (psi_1 + psi_4)
    }

    /// Eqs. (2.10) and (4.7).
    fn fourth_order(&self, top: GridPoint, g_0: Complex64) -> Complex64 {
        let [psi_1, psi_2, psi_4] = self.corners(top);
        let v = |half: i64| self.potential.at_half(2 * top.column + half);
        let (v_1, v_in, v_0, v_out, v_4) = (v(-2), v(-1), v(0), v(1), v(2));
        let (half, third) = ((self.run.grid.h / 2.0).powi(2), (self.run.grid.h / 3.0).powi(2));
        let sum_of_g = 2.0 * g_0 * (1.0 - 0.5 * half * v_0)
            + v_in * psi_1 * (1.0 - 0.5 * half * v_in)
            + v_out * psi_4 * (1.0 - 0.5 * half * v_out)
            + 0.5 * (v_in - 2.0 * v_0 + v_out) * (psi_1 + psi_4);
        -psi_2
            + (1.0 - third / 4.0 * (v_0 + v_1) + third * third / 16.0 * v_0 * (v_0 + v_1)) * psi_1
            + (1.0 - third / 4.0 * (v_0 + v_4) + third * third / 16.0 * v_0 * (v_0 + v_4)) * psi_4
            - (1.0 - third / 4.0 * v_0) * third * (sum_of_g + 4.0 * g_0)
    }

    /// The iteration of Eq. (4.8), from Eq. (4.9). Both are printed with ψ₁ and ψ₂ swapped.
    fn sourced(&self, source: &CellSource, cell: &Traversal) -> Complex64 {
        let (harmonic, h) = (Harmonic::new(self.mode), self.run.grid.h);
        let mut integral = Complex64::ZERO;
        source.along_world_line(cell, |weight, turn| {
            integral += weight * harmonic.at(cell.particle.phi + turn)
        });
        let mut psi_3 = self.second_order(cell.top) + integral;
        if self.run.scheme == Scheme::Second {
            return psi_3;
        }
        let [psi_1, psi_2, psi_4] = self.corners(cell.top);
        let jump = self.jump::<2>(&cell.particle);
        let jump = |s: f64, x: f64, inside: bool| {
            if inside {
                value(&jump, s * h, (x - cell.position(0.0).0) * h)
            } else {
                Complex64::ZERO
            }
        };
        for _ in 0..ITERATIONS {
            let outer_values = MATCHED.map(|(rows, columns)| {
                let node = cell.top.back((rows, columns));
                let psi = if node == cell.top { psi_3 } else { self.psi(node) };
                psi + jump((1 - rows) as f64, columns as f64, cell.is_inside(node))
            });
            let mut of_potential = Complex64::ZERO;
            source.over_cell(cell, |s, x, weight, inside| {
                let outer: Complex64 =
                    outer_values.iter().zip(quadratic_basis(s, x)).map(|(a, b)| a * b).sum();
                of_potential += weight * (outer - jump(s, x, inside));
            });
            psi_3 = -psi_2 + psi_1 + psi_4 - 0.25 * of_potential + integral;
        }
        psi_3
    }

    /// The jump's real and imaginary parts about a point of the world line, from Ŝ = −8π Ȳ / r.
    fn jump<const N: usize>(&self, point: &Point) -> [Jump<N>; 2] {
        let share = match self.run.drive {
            GridDrive::Charge(window) => window.at(point.t),
            GridDrive::Pulse(_) => 0.0,
        };
        let line = self.run.world_line.series(point).cut::<N>();
        let size =
            Taylor::constant(-8.0 * PI * share * Harmonic::new(self.mode).at(0.0).re) / line.r;
        let (sin, cos) = (line.phi * -f64::from(self.mode.m)).sin_cos();
        [cos, sin].map(|part| Jump::new(self.run.l, &line, size * part))
    }

    /// Sec. IV G.
    fn extract(&self, probe: &Probe) -> FieldValue {
        let (jump, grid) = (self.jump::<JUMP_ORDER>(&probe.point), self.run.grid);
        probe.nodes().fold(FieldValue::default(), |sum, (node, shares)| {
            let (dt, dr_star) = probe.offset_of(node);
            let inside = grid.r_star(node.column) < self.run.world_line.at(grid.t(node.row)).r_star;
            let outer = self.psi(node) + f64::from(inside) * value(&jump, dt, dr_star);
            sum + field_value(|q| outer * shares[q])
        })
    }
}

fn value<const N: usize>([re, im]: &[Jump<N>; 2], dt: f64, dr_star: f64) -> Complex64 {
    Complex64::new(re.at(dt, dr_star), im.at(dt, dr_star))
}
