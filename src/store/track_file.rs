//! The output of `inspiral`.

use std::path::Path;

use hdf5::{File, Result};

use super::error::StoreError;
use super::hdf;
use crate::inspiral::InspiralSample;
use crate::layout::table::TableRecord;
use crate::layout::track::{COLUMNS, COMMAND};

/// What a file holds.
pub struct TrackFile {
    pub input: String,
    pub table: TableRecord,
    pub stop_reason: String,
    /// Named columns with a value for each sample.
    pub columns: Vec<(String, Vec<f64>)>,
}

/// The size of the file for this many samples.
pub fn track_bytes(samples: f64) -> f64 {
    samples * size_of::<InspiralSample>() as f64 + 10e3
}

impl TrackFile {
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        hdf::read(path, COMMAND, Self::read_open)
    }

    fn read_open(file: &File) -> Result<Self> {
        let (table, trajectory) = (file.group("table")?, file.group("trajectory")?);
        let count = trajectory.dataset("t")?.size().max(1);
        let column = |name: &str| Ok((name.into(), hdf::column(&trajectory, name, count)?));
        Ok(Self {
            input: hdf::text(file, "input")?,
            table: TableRecord {
                name: hdf::text(&table, "name")?,
                input: hdf::text(&table, "input")?,
                checksum: hdf::get(&table, "checksum")?,
                error: hdf::get(&table, "error")?,
            },
            stop_reason: hdf::text(file, "stop_reason")?,
            columns: COLUMNS.iter().map(|(name, ..)| column(name)).collect::<Result<_>>()?,
        })
    }

    /// The last value of the column with this name.
    pub fn last(&self, name: &str) -> f64 {
        let column = self.columns.iter().find(|(found, _)| found == name);
        column.map_or(f64::NAN, |(_, values)| values[values.len() - 1])
    }
}
