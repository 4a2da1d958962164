//! A field's quantities as smooth functions of p, e and χ, with their error.
//!
//! The model interpolates a table: by a Fourier series in χ, and by polynomials through the
//! Chebyshev nodes in the grid's two coordinates.

use std::array::from_fn;

use super::drive::COLUMNS;
use super::grid::{Site, SurveyGrid, phases};
use super::means;
use super::survey::{OrbitForce, Table, peak, tabulated};
use crate::field::{FieldKind, Quantity};
use crate::math::fourier;
use crate::math::lobatto::{barycentric_weights, lagrange_basis};
use crate::refusal::Refusal;

/// The held-out orbits sample the error, and are unlikely to hit its maximum. This is a
/// margin, and no fit: `make test-table` finds at most 0.65 of the held-out miss for the scalar.
const SAFETY: f64 = 3.0;

/// Its lists go by the [quantities](Self::quantities).
pub struct Model {
    pub field: FieldKind,
    grid: SurveyGrid,
    /// In x and in y: the nodes and their barycentric weights.
    axes: [(Vec<f64>, Vec<f64>); 2],
    /// At each node, the [`fourier`] series of the [`COLUMNS`] without their fall-off; or for a
    /// field of waves the [`means::logarithms`].
    series: Vec<Vec<f64>>,
    /// The worst differences on the held-out orbits, relative to each quantity's peak there.
    pub held_out_miss: Vec<f64>,
    /// The error to be expected anywhere, relative to each quantity's peak on that orbit.
    pub error: Vec<f64>,
}

impl Model {
    /// `None` unless every orbit of the table is finished.
    pub fn new(table: &Table) -> Option<Self> {
        let orbits = table.sites.iter().zip(&table.entries);
        let orbits = orbits.map(|(&site, entry)| Some((site, entry.orbit()?)));
        let (held_out, nodes): (Vec<_>, Vec<_>) =
            orbits.collect::<Option<Vec<_>>>()?.into_iter().partition(|(site, _)| site.is_held_out);
        let series = |(site, orbit)| match table.field.has_force() {
            true => node_series(table.field, site, orbit),
            false => means::logarithms(site, &orbit.force.concat()),
        };
        let mut model = Self {
            field: table.field,
            grid: table.grid,
            axes: table.grid.nodes().map(|nodes| (nodes.clone(), barycentric_weights(&nodes))),
            series: nodes.into_iter().map(series).collect(),
            held_out_miss: vec![0.0; table.quantities().len()],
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

    pub fn quantities(&self) -> &'static [Quantity] {
        tabulated(self.field)
    }

    pub fn grid(&self) -> &SurveyGrid {
        &self.grid
    }

    /// The quantities at each χ. Refuses an orbit outside the table.
    pub fn lookup(&self, p: f64, e: f64, chi: &[f64]) -> Result<Vec<Vec<f64>>, Refusal> {
        self.grid.check(p, e)?;
        if !self.field.has_force() {
            let logarithms = self.interpolated(self.grid.coordinates(p, e));
            return Ok(vec![means::from_logarithms(p, e, &logarithms); chi.len()]);
        }
        let series = self.series_at(self.grid.coordinates(p, e));
        let quantities = self.quantities();
        let at = |chi: &f64| {
            let all = COLUMNS.iter().zip(fourier::sum::<{ COLUMNS.len() }>(&series, chi.sin_cos()));
            all.filter(|(column, _)| quantities.contains(column)).map(|(_, value)| value).collect()
        };
        Ok(chi.iter().map(at).collect())
    }

    /// The largest differences from a direct result, relative to its peaks.
    pub(super) fn miss(&self, site: Site, orbit: &OrbitForce) -> Result<Vec<f64>, Refusal> {
        let found = self.lookup(site.p, site.e, &phases(orbit.force[0].len(), site.is_held_out))?;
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
        let fall_off = fall_off(self.field, p, e);
        total.iter_mut().zip(fall_off.iter().cycle()).for_each(|(term, factor)| *term *= factor);
        total
    }
}

/// The [`COLUMNS`] fall off roughly as these powers of the periastron, which are taken out. They
/// are put back exactly, so they decide only how smooth the rest is, which the held-out orbits measure.
fn fall_off(field: FieldKind, p: f64, e: f64) -> [f64; 4] {
    let powers =
        if field == FieldKind::Scalar { [3.0, 4.0, 4.0, 3.0] } else { [0.0, 4.0, 3.0, 2.5] };
    powers.map(|power| ((1.0 + e) / p).powf(power))
}

fn node_series(field: FieldKind, Site { p, e, .. }: Site, orbit: &OrbitForce) -> Vec<f64> {
    let fall_off = fall_off(field, p, e);
    let rows = COLUMNS.map(|column| field.quantities().iter().position(|&own| own == column));
    let scaled =
        |j: usize| from_fn::<_, 4, _>(|n| rows[n].map_or(0.0, |q| orbit.force[q][j] / fall_off[n]));
    let mut series = fourier::analyse(&(0..orbit.force[0].len()).map(scaled).collect::<Vec<_>>());
    if e == 0.0 {
        // Not even rounding may depend on χ, which a circular orbit does not have.
        series[COLUMNS.len()..].fill(0.0);
    }
    series
}
