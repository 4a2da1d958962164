//! Datasets whose first index is a row: a mode of a run, or an orbit of a survey.

use std::ops::Range;

use num_complex::Complex64;

use crate::tree::{Element, Source, Tree, Values};

/// The first release has no such column, and reads as zeros.
pub const EXTRA_LEVELS: &str = "modes/extra_rungs";

/// The description of the flags.
pub const DONE: &str = "whether the row is finished";

/// One row: the values of each [`RowPart`], in the order of its datasets.
pub struct Record<T> {
    pub series: Vec<T>,
    /// Integers too, which doubles hold exactly.
    pub numbers: Vec<f64>,
}

impl<T: bytemuck::Pod> Record<T> {
    /// The CRC-32 of `key`, the series and the first `count` numbers.
    pub fn checksum(&self, key: &[u8], count: usize) -> u32 {
        let mut sum = crc32fast::Hasher::new();
        sum.update(key);
        sum.update(bytemuck::cast_slice(&self.series));
        sum.update(bytemuck::cast_slice(&self.numbers[..count]));
        sum.finalize()
    }
}

/// A type of dataset whose values a [`Record`] holds as `T`.
pub trait Stored<T>: Element + Into<T> {
    fn from_record(value: T) -> Self;
}

impl Stored<Complex64> for Complex64 {
    fn from_record(value: Complex64) -> Self {
        value
    }
}

impl Stored<f64> for f64 {
    fn from_record(value: f64) -> Self {
        value
    }
}

impl Stored<f64> for i32 {
    fn from_record(value: f64) -> Self {
        value as Self
    }
}

impl Stored<f64> for u32 {
    fn from_record(value: f64) -> Self {
        value as Self
    }
}

pub struct RowDataset<T> {
    pub path: String,
    pub about: String,
    /// Gives values the type of the dataset.
    pub stored: fn(Vec<T>) -> Values,
    pub row_shape: Vec<usize>,
    /// Its place in a record.
    pub span: Range<usize>,
}

impl<T> RowDataset<T> {
    pub fn shape(&self, rows: usize) -> Vec<usize> {
        [&[rows], &self.row_shape[..]].concat()
    }
}

/// The datasets whose values are of type `T` in memory.
pub struct RowPart<T> {
    /// Where a file keeps them while rows are missing.
    pub packed: String,
    pub columns: Vec<RowDataset<T>>,
    /// The values of a row that is missing.
    pub blank: Vec<T>,
}

impl<T: Copy> RowPart<T> {
    /// Adds a dataset of `S`, in which missing rows are filled with `blank`.
    pub fn add<S: Stored<T>>(
        &mut self,
        (path, about): (&str, &str),
        row_shape: &[usize],
        blank: S,
    ) {
        let span = self.blank.len()..self.blank.len() + row_shape.iter().product::<usize>();
        self.blank.resize(span.end, blank.into());
        let (path, about, row_shape) = (path.into(), about.into(), row_shape.into());
        let stored = |values: Vec<T>| S::VALUES(values.into_iter().map(S::from_record).collect());
        self.columns.push(RowDataset { path, about, stored, row_shape, span });
    }

    fn distribute(&self, row: &[T], datasets: &mut [Vec<T>]) {
        for (column, values) in self.columns.iter().zip(datasets) {
            values.extend(&row[column.span.clone()]);
        }
    }

    fn put(&self, tree: &mut Tree, rows: usize, datasets: Vec<Vec<T>>) {
        for (column, values) in self.columns.iter().zip(datasets) {
            let values = (column.stored)(values);
            tree.put_values(&column.path, &column.about, &column.shape(rows), values);
        }
    }
}

impl RowPart<f64> {
    fn rows_in<S: Source>(&self, source: &S, count: usize) -> Result<Vec<Vec<f64>>, S::Error> {
        let mut rows = vec![Vec::new(); count];
        for RowDataset { path, span, .. } in &self.columns {
            let values = source.values(path, Some(count * span.len()))?;
            rows.iter_mut().zip(values.chunks(span.len())).for_each(|(row, own)| row.extend(own));
        }
        Ok(rows)
    }
}

/// The datasets of one kind of row.
pub struct Layout<T> {
    pub series: RowPart<T>,
    pub numbers: RowPart<f64>,
    /// The path of the flags.
    pub done: String,
}

impl<T: Copy> Layout<T> {
    /// With no datasets yet, but for the flags in `group`.
    pub fn new(group: &str) -> Self {
        let packed = |name| format!("/{group}/packed/{name}");
        Self {
            series: RowPart { packed: packed("series"), columns: Vec::new(), blank: Vec::new() },
            numbers: RowPart { packed: packed("numbers"), columns: Vec::new(), blank: Vec::new() },
            done: format!("{group}/done"),
        }
    }

    /// Adds the datasets of these finished rows to a tree. A file takes its rows in batches.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub fn put(&self, tree: &mut Tree, records: impl ExactSizeIterator<Item = Record<T>>) {
        let rows = records.len();
        let room = |column: &RowDataset<T>| Vec::with_capacity(rows * column.span.len());
        let mut series: Vec<_> = self.series.columns.iter().map(room).collect();
        let mut numbers = vec![Vec::new(); self.numbers.columns.len()];
        for record in records {
            self.series.distribute(&record.series, &mut series);
            self.numbers.distribute(&record.numbers, &mut numbers);
        }
        self.series.put(tree, rows, series);
        self.numbers.put(tree, rows, numbers);
        tree.put(&self.done, DONE, vec![true; rows]);
    }
}

impl Layout<f64> {
    /// Each of `count` rows, if it is flagged as finished.
    pub fn records_in<S: Source>(
        &self,
        source: &S,
        count: usize,
    ) -> Result<Vec<Option<Record<f64>>>, S::Error> {
        let done = source.flags(&self.done, count)?;
        let series = self.series.rows_in(source, count)?;
        let rows = series.into_iter().zip(self.numbers.rows_in(source, count)?).zip(done);
        Ok(rows
            .map(|((series, numbers), done)| done.then_some(Record { series, numbers }))
            .collect())
    }
}
