//! The small part of a file that `show` prints. It can be read while a job writes the rest.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::{File, Result};
use num_complex::Complex64;

use super::error::StoreError;
use super::hdf;
use super::run_seconds::RunSeconds;
use crate::field::{FieldKind, QUANTITIES};
use crate::layout::run::COMMAND;
use crate::layout::{Source, motion};

/// The groups whose attributes are single results.
const NUMBER_GROUPS: [&str; 6] =
    ["trajectory", motion::GROUP, "radiation", "averages", "balance", "scattering"];

const POSITION: [&str; 6] = ["t", "tau", "chi", "r", "phi", "dr_dtau"];

/// The columns of a field of waves, after the position and h_22.
const WAVE_COLUMNS: [&str; 4] = [
    "radiation/infinity/energy_flux",
    "radiation/infinity/angular_momentum_flux",
    "radiation/infinity/energy_flux_error",
    "radiation/infinity/angular_momentum_flux_error",
];

/// A run's state and main results.
pub struct Overview {
    pub is_complete: bool,
    pub field: FieldKind,
    pub orbit: String,
    pub solver: String,
    pub tolerance: Option<f64>,
    /// What was reached and what limits it, if the tolerance was missed.
    pub shortfall: Option<String>,
    /// `None` if the job has no mode sum.
    pub l_max: Option<i64>,
    pub samples: usize,
    pub modes: usize,
    pub finished_modes: usize,
    /// The CPU time of all rounds.
    pub seconds: f64,
    /// The names of the field's quantities.
    pub quantities: Vec<&'static str>,
    /// Named columns with a value for each sample: the position, the force and its error bars.
    pub table: Vec<(String, Vec<f64>)>,
    /// Single results by `group/name`, and their errors by `group/name_error`.
    pub numbers: BTreeMap<String, f64>,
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
        let quantities: Vec<_> = QUANTITIES
            .iter()
            .map(|one| one.name)
            .filter(|name| file.link_exists(&format!("force/{name}")))
            .collect();
        let has_waves =
            file.link_exists(WAVE_COLUMNS[0]) && file.link_exists("radiation/infinity/h");
        let has_sum = has_waves || !quantities.is_empty();
        let table = match has_sum {
            true if has_waves => read_wave_table(file, samples)?,
            true => read_table(file, samples, &quantities)?,
            false => Vec::new(),
        };
        Ok(Self {
            is_complete: hdf::text(file, "status")? == "complete",
            field: file.field()?,
            orbit: hdf::text(&*file.group("trajectory")?, "description")?,
            solver: hdf::text(file, "solver")?,
            tolerance: Some(hdf::get::<f64>(file, "tolerance")?).filter(|value| !value.is_nan()),
            shortfall: Some(hdf::text(file, "shortfall")?).filter(|text| !text.is_empty()),
            l_max: has_sum.then(|| hdf::get(file, "l_max")).transpose()?,
            samples,
            modes: done.len(),
            finished_modes: done.iter().filter(|&&done| done).count(),
            seconds: seconds
                .iter()
                .filter(|seconds| seconds.is_finite())
                .fold(other_seconds, |a, b| a + b),
            table,
            numbers: read_numbers(file)?,
            quantities,
        })
    }

    /// A column, less the samples that come after a capture.
    pub fn reached(&self, name: &str) -> Vec<f64> {
        let pairs = self.column(name).iter().zip(self.column("r"));
        pairs.filter(|(_, r)| !r.is_nan()).map(|(&value, _)| value).collect()
    }

    /// The column of the table with this name.
    pub fn column(&self, name: &str) -> &[f64] {
        self.table.iter().find(|(found, _)| found == name).map_or(&[], |(_, values)| values)
    }
}

fn read_table(file: &File, samples: usize, quantities: &[&str]) -> Result<Vec<(String, Vec<f64>)>> {
    let mut table = Vec::new();
    let present = |group: &str, names: &[&'static str]| -> Vec<&str> {
        names.iter().copied().filter(|name| file.link_exists(&format!("{group}/{name}"))).collect()
    };
    let motion = present("trajectory", &["energy", "angular_momentum", "mu", "p", "e"]);
    let motion_errors = present("error", &["r", "phi"]);
    for (group, names, suffix) in [
        ("trajectory", &POSITION[..], ""),
        ("force", quantities, ""),
        ("error", quantities, "_error"),
        ("force", &["dE_dtau", "dL_dtau", "dmu_dtau"], ""),
        ("trajectory", &motion, ""),
        ("error", &motion_errors, "_error"),
    ] {
        for name in names {
            let values = hdf::column(file, &format!("{group}/{name}"), samples)?;
            table.push((format!("{name}{suffix}"), values));
        }
    }
    Ok(table)
}

fn read_wave_table(file: &File, samples: usize) -> Result<Vec<(String, Vec<f64>)>> {
    // The rows start with ℓ = 2 and m = 0.
    let h = file.dataset("radiation/infinity/h")?.read_slice_1d::<Complex64, _>((2, ..samples))?;
    let column = |path: &str| {
        let name = path.rsplit('/').next().unwrap_or(path);
        Ok((name.to_owned(), hdf::column(file, path, samples)?))
    };
    let position = POSITION.map(|name| column(&format!("trajectory/{name}")));
    let strain = [
        ("u", hdf::column(file, "radiation/infinity/time", samples)?),
        ("h_22_real", h.iter().map(|h| h.re).collect()),
        ("h_22_imag", h.iter().map(|h| h.im).collect()),
    ];
    let strain = strain.map(|(name, values)| Ok((name.to_owned(), values)));
    position.into_iter().chain(strain).chain(WAVE_COLUMNS.map(column)).collect()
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
