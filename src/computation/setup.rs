//! A job with its world line, field and solver: its blocks, and their evolution.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};

use super::columns::Columns;
use super::work_list::{Task, WorkList};
use crate::field::Field;
use crate::job::{Job, Method};
use crate::mode::{FieldValue, Mode, ModeField, ModeResult};
use crate::mode_sum::{self, KnownRedshift, SingularField};
use crate::refusal::Refusal;
use crate::self_consistent::Relaxation;
use crate::solver::characteristic::{self, Characteristic};
use crate::solver::spectral::Spectral;
use crate::solver::{Cost, Request, Setting, Solver, Unfinished};
use crate::world_line::{Kind, Path, Point, Sampling, WorldLine};

pub struct Computation {
    pub(super) job: Job,
    pub(super) world_line: Arc<dyn WorldLine>,
    pub(super) field: Arc<dyn Field>,
    pub(super) solver: Box<dyn Solver>,
    /// What other ranks need of the world line.
    pub(super) path: Option<Path>,
    pub(super) relaxation: Option<Relaxation>,
    pub(super) repetitions: f64,
    pub(super) columns: Columns,
    /// Those that the world line reaches, in the order of the input.
    pub(super) samples: Vec<Point>,
    /// Each sample's place among the solver's times, which rise strictly.
    pub(super) places: Vec<usize>,
    pub(super) singular: OnceLock<SingularField>,
    pub(super) known_redshift: OnceLock<Option<KnownRedshift>>,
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
        let samples = match field.waves() {
            Some(_) => wave_samples(&*world_line, &job.samples)?,
            None => world_line.samples(&job.samples)?,
        };
        let (columns, samples) = Columns::new(&*world_line, samples);
        if let Some(l_max) = job.l_max {
            mode_sum::check_fit(&job.fit, l_max)?;
        }
        let mut times: Vec<f64> = samples.iter().map(|point| point.t).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let places = samples.iter().map(|point| times.partition_point(|&t| t < point.t)).collect();
        let mut request = Request::at(times);
        let is_cut_short = |&t: &f64| columns.times.iter().any(|&sample| sample > t);
        if let Some(capture) = world_line.outline().capture_time.filter(is_cut_short) {
            request.totals_until = capture;
        }
        let solver: Box<dyn Solver> = match &job.method {
            Method::Spectral(options) => Box::new(Spectral::new(
                world_line.clone(),
                field.clone(),
                &request,
                options.clone(),
                job.warm_up,
            )),
            Method::Characteristic(options) => {
                characteristic::check_options(options, &*world_line, job.warm_up)?;
                let solver = Characteristic::new(
                    world_line.clone(),
                    request.times,
                    options.clone(),
                    job.warm_up,
                );
                let chosen = job.modes.iter().flatten().map(|mode| mode.l).max();
                solver.check(chosen.or(job.l_max.map(|l_max| l_max + 1)).unwrap_or(0))?;
                Box::new(solver)
            }
        };
        Ok(Self {
            job,
            world_line,
            path: None,
            relaxation: None,
            repetitions: 1.0,
            columns,
            field,
            samples,
            places,
            solver,
            singular: OnceLock::new(),
            known_redshift: OnceLock::new(),
            costs: Mutex::default(),
        })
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

    pub fn columns(&self) -> &Columns {
        &self.columns
    }

    /// `None` for a computation [of parts](Self::of_parts).
    pub fn path(&self) -> Option<&Path> {
        self.path.as_ref()
    }

    /// The least radius among the samples.
    pub(super) fn nearest_r(&self) -> f64 {
        self.samples.iter().map(|point| point.r).fold(f64::INFINITY, f64::min)
    }

    pub fn has_radiation(&self) -> bool {
        matches!(self.job.method, Method::Spectral(_))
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
        let mut fields = self.solver.evolve(&modes_of(block), block[0].goal, stop)?;
        for (task, field) in block.iter().zip(&mut fields) {
            for values in [&mut field.value, &mut field.discretization, &mut field.transient] {
                if !values.iter().all(FieldValue::is_finite) {
                    let advice = "try a finer resolution";
                    return Err(Unfinished::Diverged { mode: task.mode, advice });
                }
                self.put_in_input_order(values);
            }
            for wave in field.radiation.iter_mut().flat_map(|ends| ends.as_mut()) {
                self.put_in_input_order(&mut wave.psi);
                self.put_in_input_order(&mut wave.dpsi);
            }
            field.waves.iter_mut().for_each(|waves| self.put_in_input_order(&mut waves.h));
        }
        let with_contributions = |(task, field): (&Task, ModeField)| ModeResult {
            contributions: self.field.contributions(task.mode, &self.samples, &field.value),
            field,
        };
        Ok(block
            .iter()
            .zip(fields)
            .map(with_contributions)
            .map(|row| self.columns.spread(row))
            .collect())
    }

    fn put_in_input_order<T: Copy>(&self, values: &mut Vec<T>) {
        *values = self.places.iter().map(|&place| values[place]).collect();
    }
}

/// Those of a field of waves, unless the world line's stress-energy is not conserved.
fn wave_samples(world_line: &dyn WorldLine, sampling: &Sampling) -> Result<Vec<Point>, Refusal> {
    if let Kind::Circular | Kind::Bound | Kind::Scattering | Kind::Plunge =
        world_line.outline().kind
    {
        return world_line.wave_samples(sampling);
    }
    let message = "the gravitational field needs a geodesic: Einstein's equations have no \
                   solution for an accelerated mass without the stresses that push it";
    Err(Refusal::new("orbit", message)
        .help("give orbit.p and orbit.e, or another form of a geodesic"))
}

fn modes_of(tasks: &[Task]) -> Vec<Mode> {
    tasks.iter().map(|task| task.mode).collect()
}
