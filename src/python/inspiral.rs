//! What `scalarforce inspiral` does, in memory.

use std::f64::consts::TAU;
use std::sync::atomic::Ordering;

use pyo3::prelude::*;

use super::errors::{bad_input, refused};
use super::memory::COPIES;
use super::table::{TableModel, model_for};
use super::watch::watched;
use crate::input::to_yaml;
use crate::inspiral::{InspiralPlan, InspiralSample};
use crate::layout::track;

/// What `receive` makes of the output of the input `keywords`, under this table or else the built-in one.
#[pyfunction]
pub fn inspiral<'py>(
    keywords: &str,
    table: Option<&TableModel>,
    report: &Bound<'py, PyAny>,
    receive: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    watched(keywords, report, receive, |input, watch| {
        let inspiral = input.inspiral().map_err(bad_input)?;
        let (model, record) = &model_for(inspiral.field, table)?;
        let plan = InspiralPlan::new(&inspiral, model).map_err(refused)?;
        let output = plan.most_samples() * size_of::<InspiralSample>() as f64;
        let cure = "take a longer samples.step, or an earlier t_max";
        watch.memory.renew(COPIES * output, 0, cure).map_err(refused)?;
        let end = plan.forecast.last();
        watch.begin(format!("about {:.0} orbits", end.phi / TAU), end.t);
        let wanted = |t: f64| {
            watch.advance(|_| t);
            !watch.stop.load(Ordering::Relaxed)
        };
        let track = plan.evolve_while(&wanted).map_err(refused)?;
        Ok(track::tree(&inspiral, &to_yaml(&inspiral), record, &track))
    })
}
