//! A bound or scattering geodesic, at any point.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::arrays::{bytes, doubles};
use super::errors::{error, refused};
use crate::world_line::{OrbitSpec, Point, Sampling, Trajectory};

/// The orbit r = p / (1 + e cos χ), with t = φ = χ = 0 at a periastron.
#[pyclass(frozen, module = "scalarforce._core")]
pub struct Geodesic(Trajectory);

#[pymethods]
impl Geodesic {
    #[new]
    fn new(p: f64, e: f64) -> PyResult<Self> {
        Trajectory::new(&OrbitSpec::Elements { p, e, chi0: None }).map(Self).map_err(refused)
    }

    /// t, χ, r and φ at each of the `values` of `t`, `chi` or `phi`.
    fn points<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        values: &[u8],
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (orbit, values) = (&self.0, doubles(values));
        let at_azimuth = |phi: f64| match orbit.time_at_azimuth(phi) {
            Some(t) => Ok(orbit.at(t)),
            None => Err(error(format!("the orbit never reaches phi = {phi}"))),
        };
        let points: Vec<Point> = py.detach(|| match name {
            "t" => Ok(values.into_iter().map(|t| orbit.at(t)).collect()),
            "chi" => orbit.samples(&Sampling::Chi(values)).map_err(refused),
            _ => values.into_iter().map(at_azimuth).collect(),
        })?;
        let rows: Vec<_> = points.iter().map(|at| [at.t, at.chi, at.r, at.phi]).collect();
        bytes(py, &rows)
    }
}
