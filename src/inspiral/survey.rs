//! The observables on every orbit of a grid or a list. Each orbit is one whole [`Computation`].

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
use crate::world_line::{OrbitSpec, Path, Sampling};

/// A checked input of `survey`. It has either a grid or a list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Survey {
    #[schemars(extend("auto" = false))]
    pub grid: Option<SurveyGrid>,
    #[schemars(with = "Option<Vec<()>>", extend("format" = "orbits", "auto" = false))]
    pub orbits: Option<Vec<OrbitSpec>>,
    /// The job of every orbit, apart from the orbit itself. On a grid, its samples are a count in χ.
    #[schemars(extend("key" = ""))]
    pub template: Job,
}

/// The result on one orbit, by the table's columns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OrbitForce {
    /// At each of the [`phases`], or a single number, which is NaN if the orbit has none.
    pub force: Vec<Vec<f64>>,
    /// The largest absolute error bars.
    pub error: Vec<f64>,
    pub l_max: u32,
    /// Whether an orbit of a list meets the tolerance. On a grid the bars say so.
    #[serde(skip)]
    pub is_met: Option<bool>,
}

/// What a table holds for one orbit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    Missing,
    /// With the reason.
    Failed(String),
    /// With the CPU seconds that it took.
    Done(OrbitForce, f64),
    /// It has no deflection.
    Captured,
}

/// The results of a survey, as far as it has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub field: FieldKind,
    pub grid: Option<SurveyGrid>,
    pub samples: usize,
    pub tolerance: Option<f64>,
    /// Those of the grid.
    pub sites: Vec<Site>,
    /// One for each site, or for each of the `orbits`.
    pub entries: Vec<Entry>,
    pub observables: Vec<String>,
    /// Those of a list.
    pub orbits: Vec<OrbitSpec>,
}

impl Survey {
    /// A table with no results yet.
    pub fn empty_table(&self) -> Table {
        let (grid, orbits) = (self.grid, self.orbits.clone().unwrap_or_default());
        let sites = grid.map_or_else(Vec::new, |grid| grid.sites());
        let entries = vec![Entry::Missing; sites.len() + orbits.len()];
        let (Job { field, tolerance, .. }, observables) =
            (&self.template, self.template.observable_names());
        Table {
            field: *field,
            grid,
            samples: self.samples(),
            tolerance: *tolerance,
            sites,
            entries,
            observables,
            orbits,
        }
    }

    /// How many values in χ each orbit of a grid has, or else 1.
    pub fn samples(&self) -> usize {
        let columns = observables::tabulated(
            &*self.template.field.field(),
            &self.template.observable_names(),
        );
        match self.template.samples {
            Sampling::Count(count)
                if self.grid.is_some() && !columns.iter().all(Column::is_number) =>
            {
                count
            }
            _ => 1,
        }
    }

    /// That of an orbit of the grid, or of any other with this p and e.
    pub fn on_site(&self, Site { p, e, is_held_out }: Site) -> Result<Computation, Refusal> {
        // On a circular orbit one sample stands for all.
        let samples = Sampling::Chi(phases(if e == 0.0 { 1 } else { self.samples() }, is_held_out));
        let orbit = OrbitSpec::Elements { p, e, chi0: None };
        Computation::without_table(Job { orbit, samples, ..self.template.clone() }, None)
    }

    /// That of a row of the table. `None` if the deflection is wanted, and the particle is captured.
    pub fn computation(&self, table: &Table, row: usize) -> Result<Option<Computation>, Refusal> {
        let Some(orbit) = table.orbits.get(row) else {
            return self.on_site(table.sites[row]).map(Some);
        };
        let job = Job { orbit: orbit.clone(), ..self.template.clone() };
        let computation = || {
            let is_captured = job.asks_for("deflection")
                && Path::new(orbit, &job.samples)?.into_world_line().outline().plunges();
            (!is_captured).then(|| Computation::new(job.clone())).transpose()
        };
        computation().map_err(|Refusal { message, help, .. }| Refusal {
            key: "orbits".into(),
            message: format!("item {} of orbits: {message}", row + 1),
            help,
        })
    }

    /// `None` if there is no [`Self::computation`].
    pub fn solve(
        &self,
        table: &Table,
        row: usize,
        stop: &AtomicBool,
    ) -> Result<Option<OrbitForce>, Failure> {
        let Some(computation) = self.computation(table, row)? else { return Ok(None) };
        let reduction = Threads::new(1, stop)
            .solve(&computation)?
            .reduction
            .expect("a survey lists no single modes");
        let all: Vec<_> =
            computation.computed().flat_map(|one| one.columns(computation.field())).collect();
        let series = |name: &str| -> Vec<f64> {
            let values =
                all.iter().filter(|one| one.name == name).find_map(|one| match &one.kind {
                    ColumnKind::Series(value) => Some(value),
                    _ => None,
                });
            let value = values.expect("a tabulated series has its error bar");
            (0..table.samples).map(|j| value(&reduction, j % computation.samples.len())).collect()
        };
        let result = |column: &Column| match column.is_number() {
            true => {
                let number = reduction
                    .numbers
                    .iter()
                    .find(|one| column.path == format!("{}/{}", one.group, one.name));
                number.map_or((vec![f64::NAN], f64::NAN), |one| {
                    (vec![one.result.value], one.result.error)
                })
            }
            false => (series(&column.name), peak(&series(&format!("{}_error", column.name)))),
        };
        let (force, error) = table.columns().iter().map(result).unzip();
        let is_met = self.grid.is_none().then_some(reduction.shortfall.is_none());
        Ok(Some(OrbitForce { force, error, l_max: reduction.l_max, is_met }))
    }

    /// Whether a result of the survey `stored` is good enough for this one, which asks for more.
    pub fn is_content_with(&self, stored: &Self, orbit: &OrbitForce) -> bool {
        let Job { tolerance, l_max, .. } = self.template;
        match self.grid {
            Some(_) => orbit.meets(tolerance) && l_max.is_none_or(|l_max| l_max <= orbit.l_max),
            None => self.template == stored.template,
        }
    }
}

impl OrbitForce {
    /// The largest error bars, each relative to its quantity's peak.
    pub fn relative_error(&self) -> Vec<f64> {
        self.error.iter().zip(&self.force).map(|(error, force)| error / peak(force)).collect()
    }

    pub fn meets(&self, tolerance: Option<f64>) -> bool {
        let is_within = |most: f64| self.relative_error().iter().all(|&error| error <= most);
        self.is_met.unwrap_or_else(|| tolerance.is_none_or(is_within))
    }
}

impl Entry {
    pub fn orbit(&self) -> Option<&OrbitForce> {
        if let Self::Done(orbit, _) = self { Some(orbit) } else { None }
    }
}

impl Table {
    pub fn columns(&self) -> Vec<Column> {
        let of =
            if self.grid.is_some() { observables::tabulated } else { observables::single_numbers };
        of(&*self.field.field(), &self.observables)
    }

    /// What a row's checksum starts from: its p and e, or its place in a list.
    pub fn key(&self, row: usize) -> [f64; 2] {
        self.sites.get(row).map_or([row as f64, 0.0], |site| [site.p, site.e])
    }

    pub fn finished(&self) -> impl Iterator<Item = &OrbitForce> {
        self.entries.iter().filter_map(Entry::orbit)
    }

    /// The positions of the orbits that are missing or have failed.
    pub fn unfinished(&self) -> Vec<usize> {
        (0..self.entries.len())
            .filter(|&i| matches!(self.entries[i], Entry::Missing | Entry::Failed(_)))
            .collect()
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
