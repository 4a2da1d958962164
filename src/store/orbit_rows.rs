//! Writing the rows of a survey, from one rank or from all.

use hdf5::types::FixedUnicode;
use hdf5::{File, H5Type, Result};

use super::hdf;
use super::shared::SharedFile;
use crate::inspiral::{Entry, Table};
use crate::layout::orbit_rows::{layout, record};

/// Parallel HDF5 cannot write strings of any length.
const FAILURE_BYTES: usize = 160;
type FailureText = FixedUnicode<FAILURE_BYTES>;

const CAPTURED: &str = "captured";
const FAILURE: &str = "orbits/failure";

/// The size of one row.
pub(super) fn row_bytes(table: &Table) -> f64 {
    (8 * table.columns().len() * table.samples + FAILURE_BYTES + 70) as f64
}

fn failure(entry: &Entry) -> FailureText {
    let why = match entry {
        Entry::Failed(why) => why,
        Entry::Captured => CAPTURED,
        _ => "",
    };
    let fitting = why.char_indices().take_while(|(at, c)| at + c.len_utf8() < FAILURE_BYTES);
    fitting.map(|(_, c)| c).collect::<String>().parse().unwrap_or_default()
}

/// Makes the datasets and writes every row.
pub(super) fn create(file: &File, table @ Table { entries, .. }: &Table) -> Result<()> {
    let is_packed = !table.unfinished().is_empty();
    layout(table)
        .create(file, entries.len(), is_packed, |row| Ok(record(table.key(row), &entries[row])))?;
    let about = "why the orbit failed; empty if it did not";
    hdf::allocate(file, FAILURE, about, &FailureText::type_descriptor(), &[entries.len()])?
        .write_raw(&entries.iter().map(failure).collect::<Vec<_>>())
}

/// Gives each missing orbit that has failed its reason.
pub(super) fn read_failures(file: &File, entries: &mut [Entry]) -> Result<()> {
    let failures = hdf::column::<FailureText>(file, FAILURE, entries.len())?;
    for (entry, why) in entries.iter_mut().zip(failures) {
        if *entry == Entry::Missing && !why.is_empty() {
            let why = String::from_utf8_lossy(why.as_bytes());
            *entry = if why == CAPTURED { Entry::Captured } else { Entry::Failed(why.into()) };
        }
    }
    Ok(())
}

impl SharedFile<'_, f64> {
    /// Writes one orbit, or the reason why it failed.
    pub fn write_orbit(&self, row: usize, key: [f64; 2], entry: &Entry) -> Result<(), String> {
        (self.file.dataset(FAILURE))
            .and_then(|dataset| dataset.write_slice(&[failure(entry)], row..row + 1))
            .map_err(|cause| self.explain(&cause))?;
        self.write(row, &[record(key, entry)])
    }
}
