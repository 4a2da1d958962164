//! `scalarforce._core`, the extension module of the Python package in `tools/`.
//!
//! `tools/scalarforce/_core.pyi` declares it. Inputs arrive as JSON, arrays cross as bytes, and an
//! output leaves as the datasets and attributes of its [`Tree`](crate::tree::Tree).

mod arrays;
mod errors;
mod geodesic;
mod inspiral;
mod interrupts;
mod invariants;
mod memory;
mod run;
mod save;
mod table;
mod watch;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<geodesic::Geodesic>()?;
    module.add_class::<table::TableModel>()?;
    module.add_function(wrap_pyfunction!(inspiral::inspiral, module)?)?;
    module.add_function(wrap_pyfunction!(interrupts::interrupts, module)?)?;
    module.add_function(wrap_pyfunction!(invariants::invariant, module)?)?;
    module.add_function(wrap_pyfunction!(save::save, module)?)?;
    module.add_function(wrap_pyfunction!(run::run, module)?)
}
