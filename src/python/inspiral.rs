//! What `scalarforce inspiral` does, in memory.

use std::f64::consts::TAU;
use std::sync::atomic::Ordering;

use pyo3::prelude::*;

use super::arrays::{Contents, contents};
use super::errors::{bad_input, parse, refused};
use super::table::{TableModel, model_for};
use super::watch::watched;
use crate::input::to_yaml;
use crate::inspiral::InspiralPlan;
use crate::layout::track;

/// The output of the input `keywords`, under this table or else the built-in one.
#[pyfunction]
pub fn inspiral<'py>(
    keywords: &str,
    table: Option<&TableModel>,
    report: &Bound<'py, PyAny>,
) -> PyResult<Contents<'py>> {
    let tree = watched(report, |watch| {
        let inspiral = parse(keywords)?.inspiral().map_err(bad_input)?;
        let (model, record) = &model_for(inspiral.field, table)?;
        let plan = InspiralPlan::new(&inspiral, model).map_err(refused)?;
        let end = plan.forecast.last();
        watch.begin(format!("about {:.0} orbits", end.phi / TAU), end.t);
        let wanted = |t: f64| {
            watch.advance(|_| t);
            !watch.stop.load(Ordering::Relaxed)
        };
        let track = plan.evolve_while(&wanted).map_err(refused)?;
        Ok(track::tree(&inspiral, &to_yaml(&inspiral), record, &track))
    })?;
    contents(report.py(), tree)
}
