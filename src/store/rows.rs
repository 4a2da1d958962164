//! Writing and reading the rows of a [`Layout`].
//!
//! A row is spread over many datasets, and on a parallel file system each write costs a lock. So
//! while rows are missing they lie side by side in `packed/series` and `packed/numbers`, and the
//! documented datasets are views of those. A finished file has plain datasets only.
//!
//! A row's series are written first, then its numbers with its checksum, then its `done` flag.

use std::borrow::Cow;
use std::ops::Range;

use hdf5::{File, H5Type, Hyperslab, Result, SliceOrIndex};
use ndarray::{ArrayView, IxDyn};

use super::hdf;
use crate::layout::rows::{DONE, EXTRA_LEVELS, Layout, Record, RowDataset, RowPart};

/// Rows are read and written about this many bytes at a time.
const BATCH_BYTES: usize = 2_000_000;

impl<T> RowDataset<T> {
    fn select(&self, rows: Range<usize>) -> Hyperslab {
        let rest = self.row_shape.iter().map(|_| SliceOrIndex::from(..));
        std::iter::once(rows.into()).chain(rest).collect::<Vec<_>>().into()
    }
}

impl<T: H5Type + Copy + Default> RowPart<T> {
    fn allocate(&self, file: &File, rows: usize, is_packed: bool) -> Result<()> {
        let whole = [rows, self.blank.len()];
        if is_packed {
            let about = "the rows side by side, until all are finished";
            hdf::allocate(file, &self.packed, about, &T::type_descriptor(), &whole)?;
        }
        self.columns.iter().try_for_each(|column @ RowDataset { path, about, .. }| {
            let (shape, stored_as) =
                (column.shape(rows), &hdf::type_of(&(column.stored)(Vec::new())));
            if !is_packed {
                return hdf::allocate(file, path, about, stored_as, &shape).map(drop);
            }
            let view = file.new_dataset_builder().empty_as(stored_as).obj_track_times(false);
            let source = (.., column.span.clone());
            let view = view.virtual_map(".", &self.packed, whole, source, &shape, ..);
            hdf::set_text(&*view.shape(&shape).create(path.as_str())?, "description", about)
        })
    }

    fn write<'a>(
        &'a self,
        file: &File,
        rows: Range<usize>,
        values: impl Iterator<Item = Option<&'a Vec<T>>>,
    ) -> Result<()> {
        let values: Vec<&[T]> = values.map(|row| &row.unwrap_or(&self.blank)[..]).collect();
        let put = |path: &str, span: Range<usize>, shape: &[usize], selection: Hyperslab| {
            let block = match &values[..] {
                [only] => Cow::Borrowed(&only[span]),
                all => all.iter().map(|row| &row[span.clone()]).collect::<Vec<_>>().concat().into(),
            };
            file.dataset(path)?.write_slice(ArrayView::from_shape(shape, &block)?, selection)
        };
        if file.link_exists(&self.packed) {
            let (width, selection) = (self.blank.len(), Hyperslab::from((rows.clone(), ..)));
            return put(&self.packed, 0..width, &[rows.len(), width], selection);
        }
        self.columns.iter().try_for_each(|column| {
            let shape = column.shape(rows.len());
            put(&column.path, column.span.clone(), &shape, column.select(rows.clone()))
        })
    }

    fn read(&self, file: &File, rows: Range<usize>, total: usize) -> Result<Vec<Vec<T>>> {
        let width = self.blank.len();
        let packed =
            file.link_exists(&self.packed).then(|| file.dataset(&self.packed)).transpose()?;
        // That is quicker than its views.
        if let Some(packed) = packed.filter(|packed| packed.shape() == [total, width]) {
            let row = |row: usize| Ok(packed.read_slice_1d((row, ..))?.into_raw_vec_and_offset().0);
            return rows.map(row).collect();
        }
        let mut found: Vec<_> = rows.clone().map(|_| Vec::with_capacity(width)).collect();
        for column in &self.columns {
            if column.path == EXTRA_LEVELS && !file.link_exists(EXTRA_LEVELS) {
                found.iter_mut().for_each(|row| row.push(T::default()));
                continue;
            }
            let (dataset, shape) = (file.dataset(&column.path)?, column.shape(total));
            if dataset.shape() != shape {
                return Err(format!("{} does not have the shape {shape:?}", column.path).into());
            }
            let values = dataset.read_slice::<T, _, IxDyn>(column.select(rows.clone()))?;
            let values = values.as_slice().expect("it was read in one piece");
            for (row, own) in found.iter_mut().zip(values.chunks(column.span.len().max(1))) {
                row.extend_from_slice(own);
            }
        }
        Ok(found)
    }
}

impl<T: H5Type + Copy + Default> Layout<T> {
    /// How many rows to read or write at a time.
    pub fn batch_size(&self) -> usize {
        BATCH_BYTES.div_ceil(size_of_val(&self.series.blank[..]).max(1))
    }

    fn batches(&self, rows: usize) -> impl Iterator<Item = Range<usize>> {
        let size = self.batch_size();
        (0..rows).step_by(size).map(move |first| first..rows.min(first + size))
    }

    /// Makes the datasets and writes every row. They are packed if some row is still to come.
    pub fn create(
        &self,
        file: &File,
        rows: usize,
        is_packed: bool,
        record: impl Fn(usize) -> Result<Option<Record<T>>>,
    ) -> Result<()> {
        self.series.allocate(file, rows, is_packed)?;
        self.numbers.allocate(file, rows, is_packed)?;
        hdf::allocate(file, &self.done, DONE, &bool::type_descriptor(), &[rows])?;
        self.batches(rows).try_for_each(|batch| {
            self.write(file, batch.start, &batch.map(&record).collect::<Result<Vec<_>>>()?)
        })
    }

    /// Writes the rows from `first` on, without regard to the other ranks: in three pieces if packed.
    pub fn write(&self, file: &File, first: usize, records: &[Option<Record<T>>]) -> Result<()> {
        let (rows, all) = (first..first + records.len(), || records.iter().map(Option::as_ref));
        self.series.write(file, rows.clone(), all().map(|row| Some(&row?.series)))?;
        self.numbers.write(file, rows.clone(), all().map(|row| Some(&row?.numbers)))?;
        let done: Vec<_> = all().map(|row| row.is_some()).collect();
        file.dataset(&self.done)?.write_slice(&done, rows)
    }

    /// Some of the `total` rows, finished or not.
    pub fn records(&self, file: &File, rows: Range<usize>, total: usize) -> Result<Vec<Record<T>>> {
        let series = self.series.read(file, rows.clone(), total)?;
        let numbers = self.numbers.read(file, rows, total)?;
        let pairs = series.into_iter().zip(numbers);
        Ok(pairs.map(|(series, numbers)| Record { series, numbers }).collect())
    }

    /// Every row that is flagged and that `decode` finds intact, and how many it does not.
    pub fn read<Row>(
        &self,
        file: &File,
        total: usize,
        decode: impl Fn(usize, Record<T>) -> Option<Row>,
    ) -> Result<(Vec<Option<Row>>, usize)> {
        let done = hdf::flags(file, &self.done, total)?;
        let mut found = Vec::with_capacity(total);
        for rows in self.batches(total) {
            for (row, record) in rows.clone().zip(self.records(file, rows, total)?) {
                found.push(done[row].then(|| decode(row, record)).flatten());
            }
        }
        let damaged = done.iter().zip(&found).filter(|(done, row)| **done && row.is_none()).count();
        Ok((found, damaged))
    }
}
