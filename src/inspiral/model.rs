//! A field's quantities as smooth functions of p, e and χ, with their error.
//!
//! The model interpolates a table: by a Fourier series in χ, and by polynomials through the
//! Chebyshev nodes in the grid's two coordinates.

use std::array::from_fn;

use super::drive::COLUMNS;
use super::grid::{Site, SurveyGrid, phases};
use super::survey::{OrbitForce, Table, peak};
use crate::field::FieldKind;
use crate::math::fourier;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::observables::Column;
use crate::refusal::Refusal;

/// The held-out orbits sample the error, and are unlikely to hit its maximum. This is a
/// margin, and no fit: `make test-table` finds at most 0.65 of the held-out miss for the scalar.
const SAFETY: f64 = 3.0;

/// Its lists go by the columns.
pub struct Model {
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub field: FieldKind,
    grid: SurveyGrid,
    /// In x and in y: the nodes and their barycentric weights.
    axes: [(Vec<f64>, Vec<f64>); 2],
    pub columns: Vec<Column>,
    /// At each node, without the columns' scales: the logarithms of the means, and then the [`fourier`]
    /// series of the [`COLUMNS`] if the table has the force.
    series: Vec<Vec<f64>>,
    /// The worst differences on the held-out orbits, relative to each quantity's peak there.
    pub held_out_miss: Vec<f64>,
    /// The error to be expected anywhere, relative to each quantity's peak on that orbit.
    pub error: Vec<f64>,
}

impl Model {
    /// `None` unless the table has a grid, and every orbit is finished.
    pub fn new(table: &Table) -> Option<Self> {
        let grid = table.grid?;
        let orbits = table.sites.iter().zip(&table.entries);
        let orbits = orbits.map(|(&site, entry)| Some((site, entry.orbit()?)));
        let (held_out, nodes): (Vec<_>, Vec<_>) =
            orbits.collect::<Option<Vec<_>>>()?.into_iter().partition(|(site, _)| site.is_held_out);
        let columns = table.columns();
        let mut model = Self {
            field: table.field,
            grid,
            axes: grid.nodes().map(|nodes| (nodes.clone(), barycentric_weights(&nodes))),
            series: nodes
                .into_iter()
                .map(|(site, orbit)| node_series(&columns, site, orbit))
                .collect(),
            columns,
            held_out_miss: vec![0.0; table.columns().len()],
            error: Vec::new(),
        };
        for (site, orbit) in held_out {
            let misses = model.miss(site, orbit).ok()?;
            model
                .held_out_miss
                .iter_mut()
                .zip(misses)
                .for_each(|(most, new)| *most = most.max(new));
        }
        let parts = model.held_out_miss.iter().zip(table.worst_error_bars());
        model.error = parts.map(|(miss, bar)| SAFETY * miss + bar).collect();
        Some(model)
    }

    /// Whether it has a value at each χ, and can drive an inspiral.
    pub fn has_force(&self) -> bool {
        !self.columns.iter().all(Column::is_number)
    }

    pub fn grid(&self) -> &SurveyGrid {
        &self.grid
    }

    /// The quantities at each χ. Refuses an orbit outside the table.
    pub fn lookup(&self, p: f64, e: f64, chi: &[f64]) -> Result<Vec<Vec<f64>>, Refusal> {
        self.grid.check(p, e)?;
        let coordinates = self.grid.coordinates(p, e);
        let means = self.columns.iter().filter(|column| column.is_number());
        let logarithms =
            if means.clone().count() > 0 { self.interpolated(coordinates) } else { Vec::new() };
        let series = self.has_force().then(|| self.series_at(coordinates));
        let at = |chi: &f64| {
            let force = series
                .as_ref()
                .map(|series| fourier::sum::<{ COLUMNS.len() }>(series, chi.sin_cos()));
            let mut logarithms = logarithms.iter();
            let value = |column: &Column| match COLUMNS
                .iter()
                .position(|one| one.name == column.name)
                .zip(force)
            {
                Some((n, force)) => force[n],
                None => logarithms.next().expect("it is a mean").exp() * scale(column, p, e),
            };
            self.columns.iter().map(value).collect()
        };
        Ok(chi.iter().map(at).collect())
    }

    /// The largest differences from a direct result, relative to its peaks.
    pub(super) fn miss(&self, site: Site, orbit: &OrbitForce) -> Result<Vec<f64>, Refusal> {
        let found = self.lookup(
            site.p,
            site.e,
            &phases(orbit.force.iter().map(Vec::len).max().unwrap_or(1), site.is_held_out),
        )?;
        let miss = |(q, direct): (usize, &Vec<f64>)| {
            let misses = found.iter().zip(direct).map(|(found, direct)| found[q] - direct);
            peak(&misses.collect::<Vec<_>>()) / peak(direct)
        };
        Ok(orbit.force.iter().enumerate().map(miss).collect())
    }

    fn interpolated(&self, coordinates: [f64; 2]) -> Vec<f64> {
        let [along_x, along_y] = from_fn(|axis| {
            let (nodes, weights) = &self.axes[axis];
            lagrange_basis(nodes, weights, coordinates[axis])
        });
        let weights = along_x.iter().flat_map(|x| along_y.iter().map(move |y| x * y));
        let mut total = vec![0.0; self.series[0].len()];
        for (weight, series) in weights.zip(&self.series) {
            total.iter_mut().zip(series).for_each(|(sum, term)| *sum += weight * term);
        }
        total
    }

    /// The [`fourier`] series of the [`COLUMNS`] on the orbit with these coordinates.
    pub(super) fn series_at(&self, coordinates: [f64; 2]) -> Vec<f64> {
        let (mut total, (p, e)) = (self.interpolated(coordinates), self.grid.orbit(coordinates));
        total.drain(..self.columns.iter().filter(|column| column.is_number()).count());
        let scales =
            places(&self.columns).map(|q| q.map_or(0.0, |q| scale(&self.columns[q], p, e)));
        total.iter_mut().zip(scales.iter().cycle()).for_each(|(term, factor)| *term *= factor);
        total
    }
}

fn scale(column: &Column, p: f64, e: f64) -> f64 {
    column.scale.as_ref().expect("the column is tabulated")(p, e)
}

/// Where each of the [`COLUMNS`] is in a table.
fn places(columns: &[Column]) -> [Option<usize>; 4] {
    COLUMNS.map(|one| columns.iter().position(|column| column.name == one.name))
}

fn node_series(columns: &[Column], Site { p, e, .. }: Site, orbit: &OrbitForce) -> Vec<f64> {
    let scaled = |q: usize, j: usize| orbit.force[q][j] / scale(&columns[q], p, e);
    let means = (0..columns.len()).filter(|&q| columns[q].is_number()).map(|q| scaled(q, 0).ln());
    let Some(&first) = places(columns).iter().flatten().next() else { return means.collect() };
    let at = |j: usize| places(columns).map(|q| q.map_or(0.0, |q| scaled(q, j)));
    let mut series = fourier::analyse(&(0..orbit.force[first].len()).map(at).collect::<Vec<_>>());
    if e == 0.0 {
        // Not even rounding may depend on χ, which a circular orbit does not have.
        series[COLUMNS.len()..].fill(0.0);
    }
    means.chain(series).collect()
}
