//! The observables on every orbit of a grid. Each orbit is one whole [`Computation`].

use std::sync::atomic::AtomicBool;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::grid::{Site, SurveyGrid, phases};
use crate::computation::{Computation, Failure};
use crate::executor::Threads;
use crate::field::FieldKind;
use crate::job::Job;
use crate::observables::{self, Column, ColumnKind};
use crate::refusal::Refusal;
use crate::world_line::{OrbitSpec, Sampling};

/// A checked input of `survey`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Survey {
    pub grid: SurveyGrid,
    /// The number of samples in χ.
    #[schemars(range(min = 8, max = 1024), extend("key" = "samples.count", "default" = 80))]
    pub samples: usize,
    /// The job of every orbit, apart from the orbit itself and its samples.
    #[schemars(extend("key" = ""))]
    pub template: Job,
}

/// The result on one orbit, by the table's columns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OrbitForce {
    /// At each of the [`phases`], or a single mean.
    pub force: Vec<Vec<f64>>,
    /// The largest absolute error bars.
    pub error: Vec<f64>,
    pub l_max: u32,
}

/// What a table holds for one orbit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    Missing,
    /// With the reason.
    Failed(String),
    /// With the CPU seconds that it took.
    Done(OrbitForce, f64),
}

/// The results of a survey, as far as it has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub field: FieldKind,
    pub grid: SurveyGrid,
    pub samples: usize,
    pub tolerance: Option<f64>,
    pub sites: Vec<Site>,
    /// One for each site.
    pub entries: Vec<Entry>,
    pub observables: Vec<String>,
}

impl Survey {
    /// A table with no results yet.
    pub fn empty_table(&self) -> Table {
        let (grid, sites) = (self.grid, self.grid.sites());
        let entries = vec![Entry::Missing; sites.len()];
        let Job { field, tolerance, .. } = self.template;
        let samples = if self.has_samples() { self.samples } else { 1 };
        Table {
            field,
            grid,
            samples,
            tolerance,
            sites,
            entries,
            observables: self.template.observable_names(),
        }
    }

    /// Whether any column has a value at each χ.
    pub fn has_samples(&self) -> bool {
        let columns = observables::tabulated(
            &*self.template.field.field(),
            &self.template.observable_names(),
        );
        !columns.iter().all(Column::is_number)
    }

    pub fn computation(&self, Site { p, e, is_held_out }: Site) -> Result<Computation, Refusal> {
        // On a circular orbit one sample stands for all.
        let count = if e == 0.0 || !self.has_samples() { 1 } else { self.samples };
        let samples = Sampling::Chi(phases(count, is_held_out));
        let orbit = OrbitSpec::Elements { p, e, chi0: None };
        Computation::new(Job { orbit, samples, ..self.template.clone() })
    }

    pub fn solve(&self, site: Site, stop: &AtomicBool) -> Result<OrbitForce, Failure> {
        let computation = self.computation(site)?;
        let reduction = Threads::new(1, stop)
            .solve(&computation)?
            .reduction
            .expect("a survey lists no single modes");
        let all: Vec<_> =
            computation.held().flat_map(|one| one.columns(computation.field())).collect();
        let series = |name: &str| {
            let Some(ColumnKind::Series(value)) =
                all.iter().find(|one| one.name == name).map(|one| &one.kind)
            else {
                return Vec::new();
            };
            (0..self.samples).map(|j| value(&reduction, j % computation.samples.len())).collect()
        };
        let result = |Column { name, .. }: &Column| match reduction
            .number(name)
            .filter(|_| series(name).is_empty())
        {
            Some(mean) => (vec![mean.value], mean.error),
            None => (series(name), peak(&series(&format!("{name}_error")))),
        };
        let (force, error) = all.iter().filter(|column| column.scale.is_some()).map(result).unzip();
        Ok(OrbitForce { force, error, l_max: reduction.l_max })
    }

    /// Whether a result from before the input was tightened is good enough for this survey.
    pub fn is_content_with(&self, orbit: &OrbitForce) -> bool {
        orbit.meets(self.template.tolerance)
            && self.template.l_max.is_none_or(|l_max| l_max <= orbit.l_max)
    }
}

impl OrbitForce {
    /// The largest error bars, each relative to its quantity's peak.
    pub fn relative_error(&self) -> Vec<f64> {
        self.error.iter().zip(&self.force).map(|(error, force)| error / peak(force)).collect()
    }

    pub fn meets(&self, tolerance: Option<f64>) -> bool {
        tolerance.is_none_or(|most| self.relative_error().iter().all(|&error| error <= most))
    }
}

impl Entry {
    pub fn orbit(&self) -> Option<&OrbitForce> {
        if let Self::Done(orbit, _) = self { Some(orbit) } else { None }
    }
}

impl Table {
    pub fn columns(&self) -> Vec<Column> {
        observables::tabulated(&*self.field.field(), &self.observables)
    }

    pub fn finished(&self) -> impl Iterator<Item = &OrbitForce> {
        self.entries.iter().filter_map(Entry::orbit)
    }

    /// The positions of the orbits that are missing or have failed.
    pub fn unfinished(&self) -> Vec<usize> {
        (0..self.entries.len()).filter(|&i| self.entries[i].orbit().is_none()).collect()
    }

    /// How many finished orbits miss the tolerance.
    pub fn short_of_tolerance(&self) -> usize {
        self.finished().filter(|orbit| !orbit.meets(self.tolerance)).count()
    }

    /// The largest relative error bars of any finished orbit.
    pub fn worst_error_bars(&self) -> Vec<f64> {
        let worst =
            |q: usize| self.finished().map(|orbit| orbit.relative_error()[q]).fold(0.0, f64::max);
        (0..self.columns().len()).map(worst).collect()
    }
}

pub(super) fn peak(values: &[f64]) -> f64 {
    crate::math::peak(values.iter().copied())
}
