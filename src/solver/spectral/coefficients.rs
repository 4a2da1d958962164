//! The world line, the boundary and the source as one evolution sees them.
//!
//! They change far more slowly than the steps are long. So they are taken from Chebyshev series
//! over panels of many steps, whatever the world line and the field cost to evaluate.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use num_complex::Complex64;
use pulp::Simd;

use super::interior::{InteriorRow, InteriorTable};
use super::rays::{Apex, Maps};
use crate::field::{Field, Jumps, StaticSolution};
use crate::math::lanes::{GROUP, Lanes, Vector, combination};
use crate::math::peak;
use crate::mode::Mode;
use crate::world_line::{Point, WorldLine};

const TERMS: usize = 16;
/// The relative size of a panel's last terms: some ten times the noise of a world line.
const TOLERANCE: f64 = 2e-14;
/// A panel is at most this share of the world line's smooth time, so no feature falls between its nodes.
const LONGEST_PANEL: f64 = 0.6;

/// T_k at the zeros of T_16, by k and zero.
static AT_NODES: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
    let angle =
        |k: usize, j: usize| (k * (2 * j + 1) % (4 * TERMS)) as f64 * PI / (2 * TERMS) as f64;
    from_fn(|k| from_fn(|j| angle(k, j).cos()))
});

/// All that depends on time. But for `apex`, each lane belongs to that of a mode.
#[derive(Clone, Copy, Default)]
pub struct Coefficients {
    apex: [Lanes; 2],
    /// [ψ̃], its rate, [∂uψ̃] and [∂vψ̃], for a source at full strength.
    pub psi: Lanes,
    pub psi_rate: Lanes,
    pub du_psi: Lanes,
    pub dv_psi: Lanes,
    /// The [`StaticSolution`] at the boundary.
    pub boundary_slope: Lanes,
    pub at_horizon: Lanes,
}

const ROWS: usize = 8;

/// The [`Coefficients`] side by side.
pub type CoefficientRow = [Lanes; ROWS];

impl Coefficients {
    /// The jumps are those of `field/seam.rs`.
    pub fn new(field: &dyn Field, modes: &[Mode; GROUP], maps: Maps, particle: &Point) -> Self {
        let apex = Apex::new(particle, &maps);
        let mut all = Self { apex: apex.into(), ..Self::default() };
        let mut solution = StaticSolution::default();
        for (n, &mode) in modes.iter().enumerate() {
            let Jumps { psi, psi_rate, source } = field.jumps(mode, particle);
            let rate = Complex64::new(psi_rate, -f64::from(mode.m) * particle.dphi_dt * psi);
            if n == 0 || field.potential(mode) != field.potential(modes[n - 1]) {
                solution = field.static_solution(mode, 2.0 + apex.boundary);
            }
            all.psi.set_pair(n, psi.into());
            all.psi_rate.set_pair(n, psi_rate.into());
            all.du_psi.set_pair(n, (rate - source) * (0.5 / particle.du_dt));
            all.dv_psi.set_pair(n, (rate + source) * (0.5 / particle.dv_dt));
            all.boundary_slope.set_pair(n, Complex64::new(solution.slope, solution.slope));
            all.at_horizon.set_pair(n, Complex64::new(solution.at_horizon, solution.at_horizon));
        }
        all
    }

    #[inline(always)]
    pub fn apex(&self) -> Apex {
        self.apex.into()
    }

    fn row(self) -> CoefficientRow {
        [
            self.apex[0],
            self.apex[1],
            self.psi,
            self.psi_rate,
            self.du_psi,
            self.dv_psi,
            self.boundary_slope,
            self.at_horizon,
        ]
    }

    #[inline(always)]
    pub fn from_row(
        [particle, inner, psi, psi_rate, du_psi, dv_psi, boundary_slope, at_horizon]: CoefficientRow,
    ) -> Self {
        Self { apex: [particle, inner], psi, psi_rate, du_psi, dv_psi, boundary_slope, at_horizon }
    }
}

pub struct CoefficientSeries<'a> {
    world_line: &'a dyn WorldLine,
    field: &'a dyn Field,
    modes: [Mode; GROUP],
    maps: Maps,
    /// The present panel, and the length to try for the next.
    from: f64,
    length: f64,
    next_length: f64,
    /// That of the world line, at the panel's start.
    pub smooth_time: f64,
    series: [CoefficientRow; TERMS],
    /// Whether each coefficient has been other than zero. A continuous field has no jump.
    is_used: [bool; ROWS],
    /// Present if the boundary has an interior.
    interior: Option<(InteriorTable<'a>, [InteriorRow; TERMS])>,
}

impl<'a> CoefficientSeries<'a> {
    pub fn new(
        world_line: &'a dyn WorldLine,
        field: &'a dyn Field,
        modes: [Mode; GROUP],
        maps: Maps,
        from: f64,
    ) -> Self {
        let (next_length, series) = (0.5 * world_line.at(from).r, Default::default());
        Self {
            world_line,
            field,
            modes,
            maps,
            from,
            length: 0.0,
            next_length,
            smooth_time: world_line.smooth_time(from),
            series,
            is_used: [false; ROWS],
            interior: (maps.boundary.has_interior)
                .then(|| (InteriorTable::new(field, modes), Default::default())),
        }
    }

    /// Moves the panel on, if need be, and returns how much of a step from `t` it holds.
    pub fn reach(&mut self, t: f64, step: f64) -> f64 {
        while t + step > self.from + self.length && (t > self.from || self.length == 0.0) {
            self.smooth_time = self.world_line.smooth_time(t);
            self.next_length = self.next_length.min(LONGEST_PANEL * self.smooth_time);
            (self.from, self.length) = (t, self.next_length);
            // A formula need not hold far beyond the last sample.
            let excess = Some(self.fit()).filter(|excess| !excess.is_nan()).unwrap_or(f64::MAX);
            let r = self.world_line.at(t).r;
            self.next_length *= (0.9 * excess.powf(-1.0 / 14.0)).clamp(0.4, 1.3);
            // A world line that is noisy, or has a corner, must not stall the evolution.
            let shortest = (1e-3 * r).min(0.01 * self.smooth_time);
            if excess > 1.0 && self.length > shortest {
                self.length = 0.0;
            }
            self.next_length = self.next_length.clamp(shortest, 1e3 * r);
        }
        step.min(self.length)
    }

    /// Fits the panel. Returns its error over the tolerance.
    fn fit(&mut self) -> f64 {
        let values = AT_NODES[1].map(|x| {
            let particle = self.world_line.at(self.from + 0.5 * self.length * (1.0 + x));
            Coefficients::new(self.field, &self.modes, self.maps, &particle)
        });
        self.series = series_through(values.map(Coefficients::row));
        if let Some((table, series)) = &mut self.interior {
            *series = series_through(values.map(|at| table.at(at.apex().boundary)));
        }
        for (row, is_used) in self.is_used.iter_mut().enumerate() {
            *is_used = *is_used || self.series.iter().any(|terms| terms[row] != Lanes::default());
        }

        let least = |of: fn(Apex) -> f64| {
            values.iter().map(|at| of(at.apex())).fold(f64::INFINITY, f64::min)
        };
        let r = 2.0 + least(|apex| apex.height);
        let size_of_terms = |k: usize| {
            let size = |of: fn(Apex) -> f64| {
                peak([k, k + 1].map(|k| of(Coefficients::from_row(self.series[k]).apex())))
            };
            let positive: [fn(Apex) -> f64; 3] = [|at| at.height, |at| at.du_dt, |at| at.dv_dt];
            let relative = positive.map(|of| size(of) / least(of).max(f64::MIN_POSITIVE));
            let others = [size(|at| at.dphi_dt) * r, size(|at| at.boundary) / r];
            peak(relative.into_iter().chain(others))
        };
        // Terms that have ceased to fall are the world line's own noise, which no panel can lower.
        let (last, earlier) = (size_of_terms(TERMS - 2), size_of_terms(TERMS - 6));
        let error = if last > 0.02 * earlier { 1e-3 * last } else { last };
        // The times themselves are rounded.
        error / (TOLERANCE + 4.0 * f64::EPSILON * self.from.abs() / self.length)
    }

    /// The coefficients at the times `t + h c`, which the panel must hold.
    #[inline(always)]
    pub fn at<S: Simd, const N: usize>(
        &self,
        simd: S,
        (t, h): (f64, f64),
        fractions: &[f64; N],
        (results, of_interior): (&mut [CoefficientRow; N], &mut [InteriorRow; N]),
    ) {
        let mut basis = [[1.0; N]; TERMS];
        for (x, c) in basis[1].iter_mut().zip(fractions) {
            *x = ((t - self.from) + c * h) * (2.0 / self.length) - 1.0;
        }
        for k in 2..TERMS {
            let (x, lower, lowest) = (basis[1], basis[k - 1], basis[k - 2]);
            for (n, value) in basis[k].iter_mut().enumerate() {
                *value = 2.0 * x[n] * lower[n] - lowest[n];
            }
        }
        sum_series(simd, (&self.series, &basis), |row| self.is_used[row], results);
        if let Some((_, series)) = &self.interior {
            sum_series(simd, (series, &basis), |_| true, of_interior);
        }
    }
}

/// The Chebyshev series through these values at the panel's nodes.
fn series_through<const R: usize>(mut values: [[Lanes; R]; TERMS]) -> [[Lanes; R]; TERMS] {
    // Only the changes go through the sums, so that a constant keeps every bit.
    let first = values[0];
    for row in &mut values {
        row.iter_mut().zip(first).for_each(|(change, first)| change.add_scaled(-1.0, first));
    }
    let mut series: [_; TERMS] = from_fn(|k| {
        let scale = if k == 0 { 1.0 } else { 2.0 } / TERMS as f64;
        combination(&AT_NODES[k].map(|value| scale * value), &values)
    });
    series[0].iter_mut().zip(first).for_each(|(term, first)| term.add_scaled(1.0, first));
    series
}

/// Sums some rows of a series at N times, given the polynomials there.
#[inline(always)]
fn sum_series<S: Simd, const R: usize, const N: usize>(
    simd: S,
    (series, basis): (&[[Lanes; R]; TERMS], &[[f64; N]; TERMS]),
    is_used: impl Fn(usize) -> bool,
    results: &mut [[Lanes; R]; N],
) {
    // Six sums fill the registers of AVX2.
    for (results, first) in results.chunks_exact_mut(6).zip((0..).step_by(6)) {
        for row in (0..R).filter(|&row| is_used(row)) {
            let mut sums = [Vector::splat(simd, 0.0); 6];
            for (terms, basis) in series.iter().zip(basis).rev() {
                let term = terms[row].load(simd);
                for (sum, &weight) in sums.iter_mut().zip(&basis[first..first + 6]) {
                    *sum = term.mul_add(Vector::splat(simd, weight), *sum);
                }
            }
            results.iter_mut().zip(sums).for_each(|(result, sum)| result[row] = sum.lanes);
        }
    }
}
