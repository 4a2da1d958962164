//! Reading the rows of a run, and writing them from all ranks.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hdf5::{File, Result};
use num_complex::Complex64;

use super::error::explain;
use super::shared::SharedFile;
use crate::computation::{Results, Task};
use crate::executor::Row;
use crate::layout::mode_rows::{QUADRATURE, RowShape, outline};
use crate::layout::rows::{Layout, Record};
use crate::mode::{Mode, ModeResult};
use crate::tree::Source;

pub(super) fn shape_in(file: &File) -> Result<RowShape> {
    let samples = file.dataset("trajectory/t")?.size();
    let nodes = file.dataset(&format!("{QUADRATURE}/t")).map_or(0, |times| times.size());
    Ok(RowShape::from_datasets(file.field()?, [samples, nodes], |path| file.link_exists(path)))
}

/// Rows that would fill more memory than this stay in their file.
pub const MOST_HELD_BYTES: f64 = 40e6;

/// Every finished row, and how many flagged rows failed their checksum. Beyond `most_bytes` the
/// rows keep no values, and [`RowsOnDisk`] has those.
pub(super) fn read(
    file: &File,
    shape: RowShape,
    tasks: &[Task],
    most_bytes: f64,
) -> Result<(Vec<Option<Row>>, usize, bool)> {
    let are_held = shape.fit_in(most_bytes, tasks.len());
    let (rows, damaged) = shape.layout().read(file, tasks.len(), |row, record| match are_held {
        true => shape.row(tasks[row].mode, &record),
        false => outline(tasks[row].mode, &record),
    })?;
    Ok((rows, damaged, are_held))
}

/// Reads the rows of a large run a few at a time. It is quickest in their order.
pub struct RowsOnDisk {
    path: PathBuf,
    modes: Vec<Mode>,
    open: OnceCell<(File, RowShape, Layout<Complex64>)>,
    /// Those after the last that was asked for. Opening the datasets takes longer than a short row.
    ahead: RefCell<HashMap<Mode, Record<Complex64>>>,
}

impl RowsOnDisk {
    /// The file is not opened until a row is needed, since the ranks may want it first.
    pub fn new(path: &Path, tasks: &[Task]) -> Self {
        let modes = tasks.iter().map(|task| task.mode).collect();
        Self { path: path.into(), modes, open: OnceCell::new(), ahead: RefCell::default() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What `decode` makes of a row's record.
    fn read<T>(
        &self,
        mode: Mode,
        decode: impl FnOnce(RowShape, Record<Complex64>) -> Option<T>,
    ) -> Result<T> {
        if self.open.get().is_none() {
            let file = File::open(&self.path)?;
            let shape = shape_in(&file)?;
            let _ = self.open.set((file, shape, shape.layout()));
        }
        let (file, shape, layout) = self.open.get().expect("it has just been set");
        let (mut ahead, total) = (self.ahead.borrow_mut(), self.modes.len());
        if !ahead.contains_key(&mode) {
            let first = self.modes.iter().position(|&stored| stored == mode);
            let first = first.ok_or("a mode is missing")?;
            let rows = first..total.min(first + layout.batch_size());
            let records = layout.records(file, rows.clone(), total)?;
            *ahead = self.modes[rows].iter().copied().zip(records).collect();
        }
        let record = ahead.remove(&mode).expect("it has just been read");
        decode(*shape, record).ok_or("a mode has changed on the disk".into())
    }

    /// For a file with rows of the `wanted` shape. An older one may have had no nodes.
    pub(super) fn record(&self, mode: Mode, wanted: RowShape) -> Result<Record<Complex64>> {
        self.read(mode, |shape, record| match shape.nodes == wanted.nodes {
            true => outline(mode, &record).map(|_| record),
            false => Some(wanted.record(mode, &shape.row(mode, &record)?)),
        })
    }

    pub(super) fn result(&self, mode: Mode) -> Result<Cow<'_, ModeResult>, String> {
        let row = self.read(mode, |shape, record| shape.row(mode, &record));
        row.map(|row| Cow::Owned(row.result)).map_err(|cause| explain(&cause))
    }
}

impl Results for RowsOnDisk {
    fn get(&self, row: usize) -> Result<Cow<'_, ModeResult>, String> {
        self.result(self.modes[row])
    }
}

impl SharedFile<'_, Complex64> {
    /// Writes `rows` at the rising `positions` of the work list `tasks`.
    pub fn write_modes(
        &self,
        (shape, tasks): (RowShape, &[Task]),
        positions: &[usize],
        rows: &[Row],
    ) -> Result<(), String> {
        let mut records =
            positions.iter().zip(rows).map(|(&at, row)| shape.record(tasks[at].mode, row));
        (positions.chunk_by(|a, b| a + 1 == *b))
            .flat_map(|neighbours| neighbours.chunks(self.layout.batch_size()))
            .try_for_each(|batch| {
                self.write(batch[0], &Vec::from_iter(records.by_ref().take(batch.len()).map(Some)))
            })
    }
}
