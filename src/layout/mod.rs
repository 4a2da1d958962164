//! What each output holds, under which names. `docs/output.md` describes it.
//!
//! An output is laid out as a [`crate::tree::Tree`] in memory. `store/` writes that to HDF5, and the Python
//! package takes it as it is, so a dataset that is added here appears in both.

pub mod mode_rows;
pub mod motion;
pub mod orbit_list;
pub mod orbit_rows;
pub mod rows;
pub mod run;
pub mod table;
pub mod track;
mod units;
