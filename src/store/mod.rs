//! The HDF5 output. `layout/` says what it holds.
//!
//! The structure of a file never changes once it has its name. One rank writes a whole file under
//! a temporary name and renames it ([`Output::replace`]). All ranks then fill rows that already
//! have their place ([`SharedFile`]). So a kill at any moment leaves a file that can be read.

mod additions;
mod error;
pub mod hdf;
mod heap;
mod mode_rows;
mod orbit_rows;
mod output;
mod overview;
mod rows;
mod run_file;
mod run_seconds;
mod shared;
mod table_file;
#[cfg(test)]
mod tests;
mod track_file;

pub use error::StoreError;
pub use mode_rows::{MOST_HELD_BYTES, RowsOnDisk};
pub use output::Output;
pub use overview::Overview;
pub use run_file::RunFile;
pub use shared::SharedFile;
pub use table_file::{TableFile, table_bytes};
pub use track_file::{TrackFile, track_bytes};
