//! The small part of a file that `show` prints. It can be read while a job writes the rest.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::{File, Result};
use num_complex::Complex64;

use super::error::StoreError;
use super::hdf;
use super::run_seconds::RunSeconds;
use crate::field::FieldKind;
use crate::layout::motion;
use crate::layout::run::COMMAND;
use crate::observables::{self, Column, ColumnKind, Readout};
use crate::tree::Source;

/// The groups whose attributes are single results.
const NUMBER_GROUPS: [&str; 6] =
    ["trajectory", motion::GROUP, "radiation", "averages", "balance", "scattering"];

const POSITION: [&str; 6] = ["t", "tau", "chi", "r", "phi", "dr_dtau"];
/// What a world line that is no geodesic may add.
const MOTION: [&str; 5] = ["energy", "angular_momentum", "mu", "p", "e"];

/// A run's state and main results.
pub struct Overview {
    pub is_complete: bool,
    pub field: FieldKind,
    pub orbit: String,
    pub solver: String,
    pub tolerance: Option<f64>,
    /// What was reached and what limits it, if the tolerance was missed.
    pub shortfall: Option<String>,
    pub samples: usize,
    pub modes: usize,
    pub finished_modes: usize,
    /// The CPU time of all rounds.
    pub seconds: f64,
    /// Those that the tolerance covers.
    pub observables: Vec<String>,
    pub readout: Readout,
}

impl Overview {
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        hdf::read(path, COMMAND, Self::read_open)
    }

    fn read_open(file: &File) -> Result<Self> {
        let seconds = hdf::values::<f64>(file, "modes/seconds")?;
        let done = hdf::flags(file, "modes/done", seconds.len())?;
        let other_seconds = RunSeconds::stored_in(&file.group("modes")?).other;
        let samples = file.dataset("trajectory/t")?.size();
        let (observables, l_max) = (file.observables()?, hdf::get(file, "l_max").ok());
        let table =
            if l_max.is_some() { read_table(file, samples, &observables)? } else { Vec::new() };
        Ok(Self {
            is_complete: hdf::text(file, "status")? == "complete",
            field: file.field()?,
            orbit: hdf::text(&*file.group("trajectory")?, "description")?,
            solver: hdf::text(file, "solver")?,
            tolerance: Some(hdf::get::<f64>(file, "tolerance")?).filter(|value| !value.is_nan()),
            shortfall: Some(hdf::text(file, "shortfall")?).filter(|text| !text.is_empty()),
            samples,
            modes: done.len(),
            finished_modes: done.iter().filter(|&&done| done).count(),
            seconds: seconds
                .iter()
                .filter(|seconds| seconds.is_finite())
                .fold(other_seconds, |a, b| a + b),
            observables,
            readout: Readout { l_max, table, numbers: read_numbers(file)? },
        })
    }
}

/// The position, and the listed columns of the observables that are `held` or that a deflection needs.
fn read_table(file: &File, samples: usize, held: &[String]) -> Result<Vec<(String, Vec<f64>)>> {
    let field = file.field()?.field();
    let stored = |group: &str, name: &str, suffix: &str| {
        Column::new(format!("{name}{suffix}"), format!("{group}/{name}"), "", ColumnKind::Position)
    };
    let mut columns = Vec::from(POSITION.map(|name| stored("trajectory", name, "")));
    for observable in observables::of_field(&*field) {
        if observable.name() == "force" || held.iter().any(|name| name == observable.name()) {
            columns
                .extend(observable.columns(&*field).into_iter().filter(|column| column.is_listed));
        }
    }
    columns.extend(MOTION.map(|name| stored("trajectory", name, "")));
    columns.extend(["r", "phi"].map(|name| stored("error", name, "_error")));
    let read = |Column { name, path, kind, .. }: Column| {
        let ColumnKind::ModePart { row, is_imaginary } = kind else {
            return Ok((name, hdf::column(file, &path, samples)?));
        };
        let values = file.dataset(&path)?.read_slice_1d::<Complex64, _>((row, ..samples))?;
        Ok((name, values.iter().map(|z| if is_imaginary { z.im } else { z.re }).collect()))
    };
    columns.into_iter().filter(|column| file.link_exists(&column.path)).map(read).collect()
}

fn read_numbers(file: &File) -> Result<BTreeMap<String, f64>> {
    let mut numbers = BTreeMap::new();
    for path in NUMBER_GROUPS.into_iter().filter(|path| file.link_exists(path)) {
        let group = file.group(path)?;
        for name in group.attr_names()? {
            // A user may have added notes of other types.
            if let Ok(value) = hdf::get(&group, &name) {
                numbers.insert(format!("{path}/{name}"), value);
            }
        }
    }
    Ok(numbers)
}
