//! What the refinement, the file, the summary and a survey know of an observable.

use std::any::Any;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use ndarray::{Array3, ArrayView3};

use super::budget::Budget;
use super::column::{Column, Readout, SummaryEntry};
use super::kept::KeptWave;
use super::reduction::Reduction;
use crate::field::Field;
use crate::job::{DEFAULT_TOLERANCE, Job, Method};
use crate::mode::{Mode, ModeResult, Term};
use crate::refusal::Refusal;
use crate::solver::{Accuracy, Request, Unfinished};
use crate::tree::Tree;
use crate::world_line::{Point, WorldLine};

/// What an observable has worked out before it sees any mode.
pub type Prepared = Box<dyn Any + Send + Sync>;

/// The methods stand in the order in which a run calls them.
pub trait Observable: Sync {
    /// Its name in the input.
    fn name(&self) -> &'static str;

    /// Why a job on this world line cannot have it.
    fn refusal(
        &self,
        _job: &Job,
        _field: &dyn Field,
        _world_line: &dyn WorldLine,
    ) -> Option<Refusal> {
        None
    }

    /// The observables that are computed with it, where they exist, but are not held to the tolerance.
    fn brings(&self) -> &'static [&'static str] {
        &[]
    }

    /// The samples, if it has a rule for them. The last observable that has one decides.
    fn samples(
        &self,
        _job: &Job,
        _world_line: &dyn WorldLine,
    ) -> Option<Result<Vec<Point>, Refusal>> {
        None
    }

    /// Adds what the solver must hold to its goals, for this observable to meet the tolerance.
    fn ask(&self, problem: &Problem, request: &mut Request);

    /// Guesses of the l_max and of the goals that the tolerance will need. They decide only the cost.
    fn first_l_max(&self, problem: &Problem) -> u32;

    fn first_goal(&self, problem: &Problem, mode: Mode) -> Accuracy;

    /// The predicted CPU time of [`Self::prepare`], if that is worth a place among the blocks.
    fn preparation_seconds(&self, _problem: &Problem) -> Option<f64> {
        None
    }

    /// What needs no mode, such as regularization parameters. `None` if `stop` is set.
    fn prepare(&self, _problem: &Problem, _stop: &AtomicBool) -> Option<Prepared> {
        Some(Box::new(()))
    }

    /// Its sums before any mode is added. Each is by sample, by ℓ below `degrees`, and by quantity.
    fn without_modes(&self, problem: &Problem, degrees: usize) -> Vec<Array3<Term>>;

    /// What one mode adds to each: in its own multipole, or in ℓ − 1, ℓ and ℓ + 1.
    fn terms(&self, problem: &Problem, mode: Mode, result: &ModeResult) -> Vec<Array3<Term>>;

    /// Whether it has sums that couple the waves of neighbouring modes. Those come after the others.
    fn couples(&self, _problem: &Problem) -> bool {
        false
    }

    /// What the multipole ℓ adds to each of those, from the `waves` of its modes and those of ℓ − 1.
    fn coupled_terms(
        &self,
        _problem: &Problem,
        _l: u32,
        _waves: &[&KeptWave],
    ) -> Vec<Array3<Term>> {
        Vec::new()
    }

    /// Adds its results to those of the observables before it. Returns what the tolerance would cover.
    fn reduce(
        &self,
        problem: &Problem,
        sums: &[ArrayView3<Term>],
        reduction: &mut Reduction,
    ) -> Vec<Budget>;

    /// All the named results that it may have.
    fn columns(&self, field: &dyn Field) -> Vec<Column>;

    /// Whether this problem has that column, as far as is known before the sum.
    fn has(&self, _problem: &Problem, _column: &Column) -> bool {
        true
    }

    /// Adds to an output what is no column. Without a `reduction` it leaves room for one up to `l_max`.
    fn put_details(
        &self,
        _problem: &Problem,
        _tree: &mut Tree,
        _l_max: u32,
        _reduction: Option<&Reduction>,
    ) {
    }

    /// Its entries in the summary of a file.
    fn describe(&self, field: &dyn Field, readout: &Readout) -> Vec<SummaryEntry> {
        let line =
            |column: &Column| Some(format!("{:18}{}", column.name, readout.number(&column.path)?));
        vec![SummaryEntry::new(self.name(), self.columns(field).iter().filter_map(line))]
    }
}

/// A job with its field, its world line and its observables.
pub struct Problem {
    pub job: Job,
    pub field: Arc<dyn Field>,
    pub world_line: Arc<dyn WorldLine>,
    /// Those that the world line reaches, in the order of the input.
    pub samples: Vec<Point>,
    /// All the samples, if the waves go on after a capture that ends the force.
    pub through_capture: Option<Vec<Point>>,
    /// All that are computed, in the order of their reduction.
    pub observables: Vec<Chosen>,
    pub request: Request,
}

pub struct Chosen {
    pub observable: &'static dyn Observable,
    /// Whether the tolerance covers it.
    pub is_held: bool,
    pub(super) prepared: OnceLock<Prepared>,
}

impl Problem {
    pub fn computed(&self) -> impl DoubleEndedIterator<Item = &'static dyn Observable> {
        self.observables.iter().map(|one| one.observable)
    }

    pub fn held(&self) -> impl Iterator<Item = &'static dyn Observable> {
        self.observables.iter().filter(|one| one.is_held).map(|one| one.observable)
    }

    pub fn computes(&self, name: &str) -> bool {
        self.computed().any(|one| one.name() == name)
    }

    /// The samples that have waves.
    pub fn wave_samples(&self) -> &[Point] {
        self.through_capture.as_ref().unwrap_or(&self.samples)
    }

    pub fn tolerance(&self) -> f64 {
        self.job.tolerance.unwrap_or(DEFAULT_TOLERANCE)
    }

    /// The least radius among the samples.
    pub fn nearest_r(&self) -> f64 {
        self.samples.iter().map(|point| point.r).fold(f64::INFINITY, f64::min)
    }

    pub fn has_radiation(&self) -> bool {
        matches!(self.job.method, Method::Spectral(_))
    }

    fn unprepared(&self) -> impl Iterator<Item = &Chosen> {
        self.observables
            .iter()
            .filter(|one| one.prepared.get().is_none() && self.job.modes.is_none())
    }

    /// Does once what the observables can do without the modes.
    pub fn prepare(&self, stop: &AtomicBool) -> Result<(), Unfinished> {
        for one in self.unprepared() {
            let _ =
                one.prepared.set(one.observable.prepare(self, stop).ok_or(Unfinished::Stopped)?);
        }
        Ok(())
    }

    /// The predicted CPU time of that, if any is still needed.
    pub fn preparation_seconds(&self) -> Option<f64> {
        self.unprepared()
            .filter_map(|one| one.observable.preparation_seconds(self))
            .reduce(|a, b| a + b)
    }

    /// What an observable has prepared, found by its type.
    pub(super) fn prepared<T: Any>(&self) -> &T {
        let found = self.observables.iter().find_map(|one| one.prepared.get()?.downcast_ref());
        found.expect("the sum begins with the preparation")
    }
}
