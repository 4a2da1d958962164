//! Writing the output of `run`.
//!
//! A round of refinement takes one of two ways. As a rule the root writes a file with blank rows,
//! which the ranks fill, and later copies those into the next file. So each block is safe as soon
//! as it is finished. A round that is brief next to all that writing goes into a draft instead. The
//! ranks write its rows once, in their final places, and the root adds the rest and renames it.

use std::cell::Cell;

use hdf5::{File, Result};
use num_complex::Complex64;

use super::error::StoreError;
use super::mode_rows::{Destination, RowShape, RowsOnDisk};
use super::output::{Additions, Output};
use super::run_file::RunFile;
use crate::computation::Computation;
use crate::executor::Row;
use crate::layout::Tree;
use crate::layout::rows::Record;
use crate::layout::run::{Run, Stage, file_bytes, rows_of};

impl RunFile {
    /// Replaces the output by a whole new file, which is the draft if there is one.
    pub fn write(
        &mut self,
        output: &Output,
        computation: &Computation,
        stage: Stage,
    ) -> Result<(), StoreError> {
        let (is_complete, layout) = (matches!(stage, Stage::Complete(_)), rows_of(computation));
        let (was_on_disk, is_draft) = (self.on_disk.is_some(), std::mem::take(&mut self.is_draft));
        if is_draft {
            // HDF5 does not open a file for writing that it has open for reading.
            self.on_disk = None;
        } else {
            let versions = if is_complete { 1 } else { 2 };
            output.check_space(file_bytes(computation, &self.list), versions)?;
        }
        output.publish(is_draft, &self.tree(computation, stage), self.additions, |file| {
            if is_draft {
                layout.write_each((file, false), &self.positions(Option::is_none), |_| None)?;
            } else {
                let count = self.rows.len();
                self.with_records(|record| layout.create((file, !is_complete), count, record))?;
            }
            self.seconds.update_in(file)
        })?;
        let shape = RowShape::of(computation);
        self.on_disk = was_on_disk.then(|| RowsOnDisk::new(output.path(), &self.list.tasks, shape));
        self.additions = Additions::Keep;
        Ok(())
    }

    /// Makes the output ready for the missing rows.
    pub fn write_with_blanks(
        &mut self,
        output: &Output,
        computation: &Computation,
    ) -> Result<Destination, StoreError> {
        self.write(output, computation, Stage::Incomplete)?;
        Ok(Destination { output: output.path().into(), draft: None })
    }

    /// Makes a draft ready for them, and leaves the output as it is.
    pub fn begin_draft(
        &mut self,
        output: &Output,
        computation: &Computation,
    ) -> Result<Destination, StoreError> {
        let (layout, finished) = (rows_of(computation), self.positions(Option::is_some));
        output.check_space(file_bytes(computation, &self.list), 1)?;
        output.begin_draft(|file| {
            layout.allocate((file, false), self.rows.len())?;
            self.with_records(|record| layout.write_each((file, false), &finished, record))
        })?;
        Ok(Destination { output: output.path().into(), draft: Some(output.draft_path()) })
    }

    /// Takes in what the ranks have written. A draft's rows are checked when the sum reads them.
    pub fn read_new_rows(
        &mut self,
        destination: &Destination,
        computation: &Computation,
    ) -> Result<(), StoreError> {
        let Some(draft) = &destination.draft else { return self.read_again(&destination.output) };
        let numbers = File::open(draft)
            .and_then(|file| rows_of(computation).flagged_numbers(&file, self.rows.len()))
            .map_err(|cause| StoreError::damaged(draft, &cause))?;
        self.rows = numbers.into_iter().map(|numbers| Row::unchecked_outline(&numbers?)).collect();
        self.on_disk = Some(RowsOnDisk::new(draft, &self.list.tasks, RowShape::of(computation)));
        self.is_draft = true;
        Ok(())
    }

    fn positions(&self, is_wanted: fn(&Option<Row>) -> bool) -> Vec<usize> {
        (0..self.rows.len()).filter(|&row| is_wanted(&self.rows[row])).collect()
    }

    /// Lends `write` the record of each finished row, from memory or from the disk.
    fn with_records(
        &self,
        write: impl FnOnce(&dyn Fn(usize) -> Option<Record<Complex64>>) -> Result<()>,
    ) -> Result<()> {
        let failure = Cell::new(None);
        write(&|row| {
            let (held, mode) = (self.rows[row].as_ref()?, self.list.tasks[row].mode);
            match &self.on_disk {
                Some(on_disk) => {
                    on_disk.record(mode).map_err(|cause| failure.set(Some(cause))).ok()
                }
                None => Some(held.record(mode)),
            }
        })?;
        failure.take().map_or(Ok(()), Err)
    }

    fn tree(&self, computation: &Computation, stage: Stage) -> Tree {
        let Self { header, list, rows, settings, seconds, .. } = self;
        Run {
            computation,
            header,
            list,
            settings: &|row, name| settings.get(&(list.tasks[row].mode, name.into())).copied(),
            extra_rungs: &|row| rows[row].as_ref().map_or(0, |row| row.result.field.extra_rungs),
            other_seconds: seconds.other,
            serial_seconds: seconds.serial,
            singular_seconds: seconds.singular,
        }
        .tree(stage)
    }
}
