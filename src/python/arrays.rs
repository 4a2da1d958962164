//! Arrays to and from NumPy, as their bytes.

use bytemuck::NoUninit;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::tree::{Attribute, Tree, Values, with_values};

/// NumPy's name of a type, and values of that type.
type Array<'py> = (&'static str, Bound<'py, PyByteArray>);

/// The datasets, each with its path, description and shape, and the attributes, each with its owner
/// and name.
type Contents<'py> =
    (Vec<(String, String, Vec<usize>, Array<'py>)>, Vec<(String, String, Bound<'py, PyAny>)>);

pub fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&double| f64::from_ne_bytes(double)).collect()
}

/// `PyByteArray::new` would panic where this raises MemoryError.
pub fn bytes<'py>(py: Python<'py>, values: &[impl NoUninit]) -> PyResult<Bound<'py, PyByteArray>> {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    PyByteArray::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

fn array<'py>(py: Python<'py>, values: &Values) -> PyResult<Array<'py>> {
    let name = match values {
        Values::Real(_) => "float64",
        Values::Complex(_) => "complex128",
        Values::Long(_) => "int64",
        Values::Integer(_) => "int32",
        Values::Unsigned(_) => "uint32",
        Values::Flag(_) => "bool",
    };
    Ok((name, with_values!(values, |values| bytes(py, values))?))
}

pub fn contents(py: Python<'_>, tree: Tree) -> PyResult<Contents<'_>> {
    let datasets = (tree.datasets.into_iter())
        .map(|one| Ok((one.path, one.description, one.shape, array(py, &one.values)?)));
    let attributes = tree.attributes.into_iter().map(|(owner, name, value)| {
        let value = match value {
            Attribute::Text(text) => text.into_bound_py_any(py)?,
            Attribute::Number(number) => array(py, &number)?.into_bound_py_any(py)?,
        };
        Ok((owner, name, value))
    });
    Ok((datasets.collect::<PyResult<_>>()?, attributes.collect::<PyResult<_>>()?))
}
