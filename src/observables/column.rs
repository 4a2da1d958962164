//! The named results of an observable. The file, `show`, its CSV and a survey all go by these.

use std::collections::BTreeMap;

use super::reduction::Reduction;

/// Ends a line of the summary that the tolerance does not cover.
pub const UNCOVERED: &str = " *";

pub struct Column {
    /// In the CSV and in a survey. The error bar of `name` is `name_error`.
    pub name: String,
    /// Of its dataset, or of its attribute as `group/name`.
    pub path: String,
    /// It ends with the unit, in brackets.
    pub about: String,
    pub kind: ColumnKind,
    /// Whether the CSV of a run has it.
    pub is_listed: bool,
    /// Present if a survey tabulates it: its rough size and its sign on the orbit with this p and e.
    pub scale: Option<Box<dyn Fn(f64, f64) -> f64 + Send + Sync>>,
}

type Getter = Box<dyn Fn(&Reduction, usize) -> f64 + Send + Sync>;

pub enum ColumnKind {
    /// A value at each sample.
    Series(Getter),
    /// The same from a dataset that is written with the trajectory.
    Position,
    /// The same from the real or the imaginary part of one mode's row.
    ModePart { row: usize, is_imaginary: bool },
    /// One of the [`Reduction::numbers`].
    Number,
}

impl Column {
    pub fn new(
        name: impl Into<String>,
        path: impl Into<String>,
        about: impl Into<String>,
        kind: ColumnKind,
    ) -> Self {
        let is_listed = !matches!(kind, ColumnKind::Number);
        Self {
            name: name.into(),
            path: path.into(),
            about: about.into(),
            kind,
            is_listed,
            scale: None,
        }
    }

    pub fn series(
        name: impl Into<String>,
        path: String,
        about: String,
        value: impl Fn(&Reduction, usize) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, path, about, ColumnKind::Series(Box::new(value)))
    }

    pub fn number(group: &str, name: &str, about: impl Into<String>) -> Self {
        Self::new(name, format!("{group}/{name}"), about, ColumnKind::Number)
    }

    pub fn tabulated(self, scale: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { scale: Some(Box::new(scale)), ..self }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, ColumnKind::Number)
    }

    pub fn unit(&self) -> &str {
        self.about.rsplit_once('[').map_or("", |(_, unit)| unit.trim_end_matches(']'))
    }
}

/// The columns that a file holds.
#[derive(Default)]
pub struct Readout {
    /// `None` if the job has no sum.
    pub l_max: Option<i64>,
    /// By name, with a value for each sample: the position, the results and their error bars.
    pub table: Vec<(String, Vec<f64>)>,
    /// Single results by `group/name`, and their errors by `group/name_error`.
    pub numbers: BTreeMap<String, f64>,
}

impl Readout {
    /// A column, less the samples that come after a capture. It is empty if the file lacks it.
    pub fn reached(&self, name: &str) -> Vec<f64> {
        let column = |name: &str| {
            self.table.iter().filter(|one| one.0 == name).flat_map(|one| &one.1).collect::<Vec<_>>()
        };
        let pairs = column(name).into_iter().zip(column("r"));
        pairs.filter(|(_, r)| !r.is_nan()).map(|(&value, _)| value).collect()
    }

    /// How many samples have a value in this column.
    pub fn finite(&self, name: &str) -> usize {
        let values = self.table.iter().filter(|one| one.0 == name).flat_map(|one| &one.1);
        values.filter(|value| value.is_finite()).count()
    }

    /// A single result with its error, in words.
    pub fn number(&self, path: &str) -> Option<String> {
        let error = self.numbers.get(&format!("{path}_error"));
        let error = error.map(|error| format!(" +- {error:.1e}")).unwrap_or_default();
        Some(format!("{:.8e}{error}", self.numbers.get(path)?))
    }
}

/// A label of the summary, and the lines beside it. One without lines is left out.
pub struct SummaryEntry {
    pub label: &'static str,
    pub lines: Vec<String>,
    /// Whether it stands before the verdict on the tolerance.
    pub leads: bool,
}

impl SummaryEntry {
    pub fn new(label: &'static str, lines: impl IntoIterator<Item = String>) -> Self {
        Self { label, lines: lines.into_iter().collect(), leads: false }
    }

    pub fn leading(self) -> Self {
        Self { leads: true, ..self }
    }
}
