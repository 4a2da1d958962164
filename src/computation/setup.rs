//! A job with its world line, field and solver: its blocks, and their evolution.

use std::collections::HashMap;
use std::ops::{Deref, Range};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use super::columns::{SamplePlaces, picked};
use super::work_list::{Task, WorkList};
use crate::field::Field;
use crate::job::{Job, Method, SpectralOptions};
use crate::mode::{FieldValue, Mode, ModeField, ModeResult};
use crate::mode_sum;
use crate::observables::{self, Problem};
use crate::refusal::Refusal;
use crate::self_consistent::Relaxation;
use crate::solver::characteristic::{self, Characteristic};
use crate::solver::spectral::Spectral;
use crate::solver::{Cost, Request, Setting, Solver, ThroughCapture, Unfinished, in_windows};
use crate::world_line::{Path, Point, WorldLine};

/// It derefs to its [`Problem`].
pub struct Computation {
    pub(super) problem: Problem,
    pub(super) solver: Box<dyn Solver>,
    /// What other ranks need of the world line.
    pub(super) path: Option<Path>,
    pub(super) relaxation: Option<Relaxation>,
    pub(super) repetitions: f64,
    pub(super) columns: SamplePlaces,
    /// Those asked for so far.
    pub(super) costs: Mutex<HashMap<BlockKey, Cost>>,
}

/// A block's modes, and the bits of its goal.
type BlockKey = (Vec<Mode>, [u64; 2]);

/// Why a computation has no solution.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Unfinished(#[from] Unfinished),
    #[error("{0}")]
    Unreadable(String),
}

impl Computation {
    /// Sets up the solver for a world line that has been integrated.
    pub fn along(job: Job, path: Path) -> Result<Self, Refusal> {
        let field = job.field.field();
        let computation = Self::of_parts(job, path.clone().into_world_line(), field)?;
        Ok(Self { path: Some(path), ..computation })
    }

    pub fn of_parts(
        job: Job,
        world_line: Arc<dyn WorldLine>,
        field: Arc<dyn Field>,
    ) -> Result<Self, Refusal> {
        if let Some(l_max) = job.l_max {
            mode_sum::check_fit(&job.fit, l_max)?;
        }
        let mut columns = None;
        let problem = observables::problem(job, field, world_line.clone(), |samples| {
            let (places, samples) = SamplePlaces::new(&*world_line, samples);
            let request = request_for(&*world_line, &samples, &columns.insert(places).times);
            (samples, request)
        })?;
        let Problem { job, request, .. } = &problem;
        let solver: Box<dyn Solver> = match &job.method {
            Method::Spectral(options) => spectral(&problem, options),
            Method::Characteristic(options) => {
                characteristic::check_options(options, &*world_line, job.warm_up)?;
                let solver = Characteristic::new(
                    world_line.clone(),
                    request.times.clone(),
                    options.clone(),
                    job.warm_up,
                );
                let chosen = job.modes.iter().flatten().map(|mode| mode.l).max();
                solver.check(chosen.or(job.l_max.map(|l_max| l_max + 1)).unwrap_or(0))?;
                Box::new(solver)
            }
        };
        let (mut columns, costs) = (columns.expect("there are samples"), Mutex::default());
        columns.waves_go_on = problem.through_capture.is_some();
        Ok(Self { problem, solver, path: None, relaxation: None, repetitions: 1.0, columns, costs })
    }

    pub fn job(&self) -> &Job {
        &self.job
    }

    pub fn world_line(&self) -> &dyn WorldLine {
        &*self.world_line
    }

    pub fn field(&self) -> &dyn Field {
        &*self.field
    }

    pub fn samples(&self) -> &[Point] {
        &self.samples
    }

    pub fn columns(&self) -> &SamplePlaces {
        &self.columns
    }

    /// `None` for a computation [of parts](Self::of_parts).
    pub fn path(&self) -> Option<&Path> {
        self.path.as_ref()
    }

    pub(super) fn refines(&self) -> bool {
        self.has_radiation() && self.job.modes.is_none()
    }

    /// The wanted rows of each block that has any.
    pub fn blocks_of(&self, list: &WorkList, is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let wanted = |block: Range<usize>| block.filter(|&row| is_wanted(row)).collect::<Vec<_>>();
        self.blocks(list).into_iter().map(wanted).filter(|rows| !rows.is_empty()).collect()
    }

    /// The rows that are evolved together. They do not depend on the number of ranks.
    pub fn blocks(&self, list: &WorkList) -> Vec<Range<usize>> {
        let key = |task: &Task| (self.solver.group(task.mode), task.goal);
        let mut end = 0;
        let range = |block: &[Task]| {
            end += block.len();
            end - block.len()..end
        };
        list.tasks.chunk_by(|a, b| key(a) == key(b)).map(range).collect()
    }

    /// Refuses a world line that fails at some time which the evolution of `list` needs.
    pub fn check_world_line(&self, list: &WorkList) -> Result<(), Refusal> {
        self.world_line.check(&|| {
            let firsts = self.blocks(list).into_iter().map(|block| list.tasks[block.start]);
            let starts = firsts.map(|Task { mode, goal }| self.solver.earliest(mode, goal));
            starts.fold(f64::INFINITY, f64::min)
        })
    }

    pub fn settings(&self, task: &Task, extra_levels: u32) -> Vec<Setting> {
        self.solver.settings(task.mode, task.goal, extra_levels)
    }

    /// The cost of evolving some or all of the tasks of one block.
    pub fn cost(&self, block: &[Task]) -> Cost {
        let goal = block[0].goal;
        let key = (modes_of(block), [goal.discretization, goal.transient].map(f64::to_bits));
        let mut costs = self.costs.lock().expect("no thread has panicked");
        *costs.entry(key).or_insert_with_key(|(modes, _)| self.solver.cost(modes, goal))
    }

    /// Evolves some or all of the tasks of one block.
    pub fn evolve(&self, block: &[Task], stop: &AtomicBool) -> Result<Vec<ModeResult>, Unfinished> {
        let fields = self.solver.evolve(&modes_of(block), block[0].goal, stop)?;
        let [places, wave_places] = [&self.samples[..], self.wave_samples()].map(|samples| {
            let times = rising_times(samples);
            Vec::from_iter(samples.iter().map(|at| Some(times.partition_point(|&t| t < at.t))))
        });
        let finish = |(&Task { mode, .. }, field): (&Task, ModeField)| {
            if !field
                .particle
                .iter()
                .flat_map(|order| order.parts())
                .flatten()
                .all(FieldValue::is_finite)
            {
                return Err(Unfinished::Diverged { mode, advice: "try a finer resolution" });
            }
            let mut result =
                picked(&ModeResult { field, ..ModeResult::default() }, &places, &wave_places);
            if self.computes("force") {
                let values: Vec<_> =
                    result.field.particle.iter().map(|order| &order.value[..]).collect();
                result.contributions = self.field.contributions(mode, &self.samples, &values);
            }
            Ok(self.columns.spread(result))
        };
        block.iter().zip(fields).map(finish).collect()
    }
}

impl Deref for Computation {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.problem
    }
}

fn spectral(problem: &Problem, options: &SpectralOptions) -> Box<dyn Solver> {
    let Problem { job, field, world_line, request, .. } = problem;
    let new = |world_line: Arc<dyn WorldLine>, request: &Request| -> Box<dyn Solver> {
        Box::new(Spectral::new(world_line, field.clone(), request, options.clone(), job.warm_up))
    };
    let Some(samples) = &problem.through_capture else {
        return in_windows(world_line, request, new);
    };
    let Request { times, totals_until, .. } = Request::at(rising_times(samples));
    let waves = Request { times, totals_until, holds_particle: false, ..request.clone() };
    Box::new(ThroughCapture {
        particle: new(world_line.clone(), &Request { holds_ends: None, ..request.clone() }),
        waves: in_windows(world_line, &waves, new),
    })
}

/// The solver's times for these samples.
fn rising_times(samples: &[Point]) -> Vec<f64> {
    let mut times: Vec<f64> = samples.iter().map(|point| point.t).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// For these `samples`, which are those that the world line reaches of the `wanted` times.
fn request_for(world_line: &dyn WorldLine, samples: &[Point], wanted: &[f64]) -> Request {
    let (request, is_cut_short) =
        (Request::at(rising_times(samples)), |&t: &f64| wanted.iter().any(|&sample| sample > t));
    let capture = world_line.outline().capture_time.filter(is_cut_short);
    Request { totals_until: capture.unwrap_or(request.totals_until), ..request }
}

fn modes_of(tasks: &[Task]) -> Vec<Mode> {
    tasks.iter().map(|task| task.mode).collect()
}
