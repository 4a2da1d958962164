//! The output of `survey`.

use std::path::Path;

use hdf5::{File, Result};

use super::error::StoreError;
use super::hdf;
use super::orbit_rows;
use super::output::{Additions, Output};
use crate::inspiral::{Model, Table};
use crate::layout::table::{self, COMMAND, StoredTable};

/// A table, and the input that it was made for.
pub struct TableFile {
    pub input: String,
    pub table: Table,
    /// Whether the file has been finished, and holds the error of its model.
    pub is_complete: bool,
    additions: Additions,
}

/// The size of the file, a little overestimated.
pub fn table_bytes(table: &Table) -> f64 {
    table.entries.len() as f64 * orbit_rows::row_bytes(table) + 20e3
}

impl TableFile {
    /// A survey that has not begun.
    pub fn new(input: String, table: Table) -> Self {
        Self { input, table, is_complete: false, additions: Additions::Drop }
    }

    /// Reads a file. Rows that fail their checksum are left out.
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        hdf::read(path, COMMAND, |file| Self::read_open(file, path))
    }

    fn read_open(file: &File, path: &Path) -> Result<Self> {
        let StoredTable { input, mut table } =
            StoredTable::read(file, &path.display().to_string())?;
        orbit_rows::read_failures(file, &mut table.entries)?;
        let is_complete = hdf::text(file, "status")? == "complete" && table.unfinished().is_empty();
        Ok(Self { input, table, is_complete, additions: Additions::Keep })
    }

    pub fn into_stored(self) -> StoredTable {
        StoredTable { input: self.input, table: self.table }
    }

    /// Replaces the output by a whole new file, which is complete if every orbit is finished.
    pub fn write(&self, output: &Output) -> Result<(), StoreError> {
        let (table, model) = (&self.table, Model::new(&self.table));
        output
            .check_space(table_bytes(table), if table.unfinished().is_empty() { 1 } else { 2 })?;
        let tree = table::tree(&self.input, table, model.as_ref());
        output.replace(&tree, self.additions, |file| orbit_rows::create(file, table))
    }
}
