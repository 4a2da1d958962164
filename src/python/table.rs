//! The model of a force table.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::arrays::{bytes, doubles};
use super::errors::{error, refused};
use super::memory::Reservation;
use crate::field::FieldKind;
use crate::inspiral::Model;
use crate::layout::table::{StoredTable, TableRecord};
use crate::tree::Source;

const BUILT_IN: &str = "built-in";

/// How often a table's numbers are in memory at once while its model is made.
const TABLE_COPIES: f64 = 6.0;

#[pyclass(frozen, module = "scalarforce._core")]
pub struct TableModel {
    model: Model,
    name: String,
    /// What a pickle carries.
    packed: Vec<u8>,
}

#[pymethods]
impl TableModel {
    /// From a pickle.
    #[new]
    fn new(packed: &[u8], name: String) -> PyResult<Self> {
        let _memory = reserve(packed.len())?;
        Self::of(unpack(packed)?, name, None)
    }

    fn __getnewargs__(&self) -> (&[u8], &str) {
        (&self.packed, &self.name)
    }

    #[staticmethod]
    fn built_in(field: Option<&str>) -> PyResult<Self> {
        let _memory = reserve(0)?;
        let stored = StoredTable::built_in(named(field)?.unwrap_or_default());
        Self::of(stored, BUILT_IN.into(), None)
    }

    /// From a survey's output of this `size` in bytes, which Python has opened. It must be of the
    /// `field`, if that is given.
    #[staticmethod]
    fn read(
        output: Bound<'_, PyAny>,
        size: usize,
        name: String,
        field: Option<&str>,
    ) -> PyResult<Self> {
        let _memory = reserve(size)?;
        let stored = StoredTable::read(&Opened(output), &name);
        let stored = stored.map_err(|cause| error(format!("{name} is damaged: {cause}")))?;
        Self::of(stored, name, named(field)?)
    }

    fn field(&self) -> &'static str {
        self.model.field.name()
    }

    /// gap, p_max, e_min and e_max.
    fn limits(&self) -> [f64; 4] {
        let grid = self.model.grid();
        [grid.gap, grid.p_max, grid.e_min, grid.e_max]
    }

    /// The quantities by name, each with its error relative to its peak.
    fn errors(&self) -> Vec<(String, f64)> {
        self.model
            .columns
            .iter()
            .map(|one| one.name.clone())
            .zip(self.model.error.clone())
            .collect()
    }

    /// Whether each row of p and e is in the range.
    fn contains<'py>(&self, py: Python<'py>, orbits: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        let is_inside = |&[p, e]: &[f64; 2]| self.model.grid().contains(p, e);
        bytes(py, &doubles(orbits).as_chunks().0.iter().map(is_inside).collect::<Vec<_>>())
    }

    /// The quantities at each row of p, e and χ. Neighbours on one orbit share most of the work.
    fn lookup<'py>(&self, py: Python<'py>, points: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        let (points, mut values) = (doubles(points), Vec::<f64>::new());
        let on_orbit = |points: &[[f64; 3]]| {
            let chi: Vec<_> = points.iter().map(|&[.., chi]| chi).collect();
            let found = self.model.lookup(points[0][0], points[0][1], &chi)?;
            values.extend(found.iter().flatten());
            Ok(())
        };
        py.detach(|| points.as_chunks().0.chunk_by(|a, b| a[..2] == b[..2]).try_for_each(on_orbit))
            .map_err(refused)?;
        bytes(py, &values)
    }
}

impl TableModel {
    fn of(stored: StoredTable, name: String, field: Option<FieldKind>) -> PyResult<Self> {
        let packed = stored.pack();
        let (model, TableRecord { name, .. }) = stored.model(name, field).map_err(error)?;
        Ok(Self { model, name, packed })
    }
}

/// The model for an inspiral of this field: from `table`, or else the built-in one.
pub fn model_for(field: FieldKind, table: Option<&TableModel>) -> PyResult<(Model, TableRecord)> {
    let _memory = reserve(table.map_or(0, |table| table.packed.len()))?;
    let (stored, name) = match table {
        Some(table) => (unpack(&table.packed)?, table.name.clone()),
        None => (StoredTable::built_in(field), BUILT_IN.into()),
    };
    stored.model(name, Some(field)).map_err(error)
}

/// The memory to read a table of this size. The built-in ones fit in what any call is given.
fn reserve(size: usize) -> PyResult<Reservation> {
    let memory = Reservation::default();
    memory.renew(TABLE_COPIES * size as f64, 0, "take a smaller table").map_err(refused)?;
    Ok(memory)
}

fn unpack(packed: &[u8]) -> PyResult<StoredTable> {
    postcard::from_bytes(packed).map_err(|_| error("another version has pickled this table"))
}

fn named(field: Option<&str>) -> PyResult<Option<FieldKind>> {
    let known = |name| {
        let help = "help: the tables are of the scalar or the electromagnetic field";
        FieldKind::named(name).ok_or_else(|| error(format!("there is no field {name}\n{help}")))
    };
    field.map(known).transpose()
}

/// A `scalarforce.Output`.
struct Opened<'py>(Bound<'py, PyAny>);

impl<'py> Opened<'py> {
    fn item<T>(
        &self,
        path: &str,
        convert: impl FnOnce(Bound<'py, PyAny>) -> PyResult<T>,
    ) -> Result<T, String> {
        self.0
            .get_item(path)
            .and_then(convert)
            .map_err(|cause| cause.value(self.0.py()).to_string())
    }
}

impl Source for Opened<'_> {
    type Error = String;

    fn text(&self, owner: &str, name: &str) -> Result<String, String> {
        self.item(&format!("{owner}/{name}"), |item| item.extract())
    }

    fn number(&self, owner: &str, name: &str) -> Result<f64, String> {
        self.item(&format!("{owner}/{name}"), |item| item.extract())
    }

    fn values(&self, path: &str, count: Option<usize>) -> Result<Vec<f64>, String> {
        let values = self.item(path, |array| {
            let bytes = array.call_method1("astype", ("float64",))?.call_method0("tobytes")?;
            Ok(doubles(bytes.extract()?))
        })?;
        match count.filter(|&count| count != values.len()) {
            Some(count) => Err(format!("{path} has {} values in place of {count}", values.len())),
            None => Ok(values),
        }
    }

    fn flags(&self, path: &str, count: usize) -> Result<Vec<bool>, String> {
        Ok(self.values(path, Some(count))?.into_iter().map(|flag| flag == 1.0).collect())
    }
}
