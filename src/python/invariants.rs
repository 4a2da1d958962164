//! The periastron advance and the shift of the innermost stable orbit.

use pyo3::prelude::*;

use super::errors::{bad_input, failed};
use super::memory::default_threads;
use super::watch::watched;
use crate::executor::Threads;
use crate::invariants::Invariants;
use crate::tree::Tree;

/// What `receive` makes of the attributes `value` and `error`: of ρ at the radius `r`, or without one
/// of the shift. The runs take their field and tolerance from the input `keywords`.
#[pyfunction]
pub fn invariant<'py>(
    keywords: &str,
    r: Option<f64>,
    threads: Option<usize>,
    report: &Bound<'py, PyAny>,
    receive: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    watched(keywords, report, receive, |input, watch| {
        let (job, count) =
            (input.job().map_err(bad_input)?, threads.unwrap_or_else(default_threads));
        watch
            .memory
            .renew(0.0, count - 1, "take fewer threads")
            .map_err(|refusal| failed(refusal.into()))?;
        let invariants =
            Invariants { template: &job, threads: &|| Threads::new(count, &watch.stop) };
        let result = r
            .map_or_else(|| invariants.isco_shift(), |r| invariants.periastron_advance(r))
            .map_err(failed)?;
        let mut tree = Tree::new("invariant", job.field);
        tree.set("", "value", result.value);
        tree.set("", "error", result.error);
        Ok(tree)
    })
}
