//! The output of `run` as a whole: writing it, and reading one back to go on with it.
//!
//! For each round the root writes a file with blank rows, which the ranks fill. It later copies those
//! into the next file. So each block is safe as soon as it is finished.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use hdf5::{File, Result};
use num_complex::Complex64;

use super::error::StoreError;
use super::mode_rows::{MOST_HELD_BYTES, RowsOnDisk};
use super::output::{Additions, Output};
use super::run_seconds::RunSeconds;
use super::{hdf, mode_rows};
use crate::computation::{Computation, Results, Summands, Task, WorkList};
use crate::executor::Row;
use crate::layout::mode_rows::RowShape;
use crate::layout::motion;
use crate::layout::rows::Record;
use crate::layout::run::{COMMAND, Header, Run, Stage, file_bytes};
use crate::mode::{Mode, ModeResult};
use crate::self_consistent::Progress;
use crate::solver::Accuracy;
use crate::tree::{Source, Tree};
use crate::world_line::Kind;

/// What a file holds, apart from the results of the mode sum.
pub struct RunFile {
    pub header: Header,
    pub list: WorkList,
    /// One for each task.
    pub rows: Vec<Option<Row>>,
    /// Where their values are, if they are too large to hold.
    on_disk: Option<RowsOnDisk>,
    /// That of self-consistent motion, if it was read from a file.
    pub progress: Option<Progress>,
    /// The times of the samples, if the rows were read from a file.
    times: Vec<f64>,
    /// The solver's settings for the finished modes, by name. They are copied from file to file,
    /// since a later version of the solver might choose others for the same task.
    settings: HashMap<(Mode, String), f64>,
    additions: Additions,
    pub seconds: RunSeconds,
}

impl Results for RunFile {
    fn get(&self, row: usize) -> Result<Cow<'_, ModeResult>, String> {
        let held = self.rows[row].as_ref().ok_or("a mode is missing")?;
        match &self.on_disk {
            Some(on_disk) => on_disk.result(self.list.tasks[row].mode),
            None => Ok(Cow::Borrowed(&held.result)),
        }
    }
}

impl Summands for RunFile {}

impl RunFile {
    /// A run that has not begun.
    pub fn new(header: Header, list: WorkList) -> Self {
        let rows = vec![None; list.tasks.len()];
        Self {
            header,
            list,
            rows,
            on_disk: None,
            progress: None,
            times: Vec::new(),
            settings: HashMap::new(),
            additions: Additions::Drop,
            seconds: RunSeconds::default(),
        }
    }

    /// Reads a file, and says whether it is complete. Rows that fail their checksum are left out.
    pub fn read(path: &Path) -> Result<(Self, bool), StoreError> {
        Self::read_holding(path, MOST_HELD_BYTES)
    }

    pub(super) fn read_holding(path: &Path, most_bytes: f64) -> Result<(Self, bool), StoreError> {
        hdf::read(path, COMMAND, |file| Self::read_open(file, path, most_bytes))
    }

    /// The file that has the rows, if they are too large to hold.
    pub fn on_disk(&self) -> Option<&Path> {
        self.on_disk.as_ref().map(RowsOnDisk::path)
    }

    /// Reads what the ranks have written since this run was.
    pub fn read_again(&mut self, path: &Path) -> Result<(), StoreError> {
        self.rows.clear();
        *self = Self { seconds: self.seconds.clone(), ..Self::read(path)?.0 };
        Ok(())
    }

    fn read_open(file: &File, path: &Path, most_bytes: f64) -> Result<(Self, bool)> {
        let (modes, shape) = (file.group("modes")?, mode_rows::shape_in(file)?);
        let header =
            Header { input: hdf::text(file, "input")?, modes_input: hdf::text(&modes, "input")? };
        let list = read_work_list(&modes)?;
        let (rows, damaged, are_held) = mode_rows::read(file, shape, &list.tasks, most_bytes)?;
        if damaged > 0 {
            log::warn!("{damaged} of the modes in {} failed the checksum", path.display());
        }
        let (mut settings, says_complete) =
            (HashMap::new(), hdf::text(file, "status")? == "complete");
        // An unfinished file has the settings that were planned, and a rank may have refined them.
        let is_recorded = |row: &Row| says_complete || row.result.field.extra_levels == 0;
        for name in hdf::text(&modes, "settings")?.split_whitespace() {
            let values = hdf::column::<f64>(&modes, name, list.tasks.len())?;
            let finished = list
                .tasks
                .iter()
                .zip(values)
                .zip(&rows)
                .filter(|(_, row)| row.as_ref().is_some_and(is_recorded));
            settings.extend(finished.map(|((task, value), _)| ((task.mode, name.into()), value)));
        }
        let times = hdf::values(file, "trajectory/t")?;
        let has_motion = file.text("trajectory", "kind")? == Kind::SelfConsistent.name();
        let progress = has_motion.then(|| motion::read_progress(file)).transpose()?;
        let run = Self {
            header,
            rows,
            on_disk: (!are_held).then(|| RowsOnDisk::new(path, &list.tasks)),
            list,
            progress,
            times,
            settings,
            additions: Additions::Keep,
            seconds: RunSeconds::stored_in(&modes),
        };
        let is_complete = says_complete && run.missing() == 0;
        Ok((run, is_complete))
    }

    /// Replaces the output by a whole new file, in which the missing rows are blank.
    pub fn write(
        &mut self,
        output: &Output,
        computation: &Computation,
        stage: Stage,
    ) -> Result<(), StoreError> {
        let (is_complete, shape) = (matches!(stage, Stage::Complete(_)), RowShape::of(computation));
        output.check_space(file_bytes(computation, &self.list), if is_complete { 1 } else { 2 })?;
        output.replace(&self.tree(computation, stage), self.additions, |file| {
            shape
                .layout()
                .create(file, self.rows.len(), !is_complete, |row| self.record(shape, row))?;
            self.seconds.update_in(file)
        })?;
        if let Some(on_disk) = &mut self.on_disk {
            *on_disk = RowsOnDisk::new(output.path(), &self.list.tasks);
        }
        self.additions = Additions::Keep;
        Ok(())
    }

    /// That of a finished row, from memory or from the disk.
    fn record(&self, shape: RowShape, row: usize) -> Result<Option<Record<Complex64>>> {
        let mode = self.list.tasks[row].mode;
        match (&self.rows[row], &self.on_disk) {
            (Some(_), Some(on_disk)) => on_disk.record(mode, shape).map(Some),
            (held, _) => Ok(held.as_ref().map(|held| shape.record(mode, held))),
        }
    }

    fn tree(&self, computation: &Computation, stage: Stage) -> Tree {
        let Self { header, list, rows, settings, seconds, .. } = self;
        Run {
            computation,
            header,
            list,
            settings: &|row, name| settings.get(&(list.tasks[row].mode, name.into())).copied(),
            extra_levels: &|row| rows[row].as_ref().map_or(0, |row| row.result.field.extra_levels),
            other_seconds: seconds.other,
            serial_seconds: seconds.serial,
            singular_seconds: seconds.singular,
        }
        .tree(stage)
    }

    /// Refuses rows that were read from `path` if they are not those of this computation, although
    /// the inputs agree. The file was edited, or comes from a version with other default samples.
    pub fn check_belongs_to(
        &self,
        computation: &Computation,
        path: &Path,
    ) -> Result<(), StoreError> {
        let (samples, tasks) = (&computation.columns().times, &self.list.tasks);
        let is_close = |(t, other): (&f64, &f64)| (t - other).abs() <= 1e-9 * (1.0 + t.abs());
        let modes = || tasks.iter().map(|task| task.mode);
        let modes_agree = match &computation.job().modes {
            Some(listed) => modes().eq(listed.iter().copied()),
            None => modes().eq(computation
                .field()
                .modes()
                .needed_for(self.list.l_max.min(tasks.len() as u32))),
        };
        let has_goals = |task: &Task| task.goal.discretization > 0.0 && task.goal.transient > 0.0;
        let part =
            if self.times.len() != samples.len() || !self.times.iter().zip(samples).all(is_close) {
                "samples are"
            } else if !modes_agree || !tasks.iter().all(has_goals) {
                "work list is"
            } else {
                return Ok(());
            };
        Err(StoreError::Unsuitable(format!(
            "{} cannot be continued: its {part} not what this version makes of its input",
            path.display()
        )))
    }

    /// How many modes are not finished.
    pub fn missing(&self) -> usize {
        self.rows.iter().filter(|row| row.is_none()).count()
    }

    /// Drops every row.
    pub fn forget(&mut self) {
        self.adopt(WorkList { l_max: 0, round: 0, tasks: Vec::new() });
    }

    /// Moves on to another work list, keeping each finished row whose task is unchanged.
    pub fn adopt(&mut self, list: WorkList) {
        let seconds =
            |rows: &[Option<Row>]| rows.iter().flatten().map(|row| row.origin.seconds).sum::<f64>();
        let before = seconds(&self.rows);
        let mut old: HashMap<Mode, (Task, Row)> = (self.list.tasks.iter().zip(self.rows.drain(..)))
            .filter_map(|(task, row)| Some((task.mode, (*task, row?))))
            .collect();
        let keep = |task: &Task| old.remove(&task.mode).filter(|(was, _)| was == task);
        self.rows = list.tasks.iter().map(keep).map(|kept| kept.map(|(_, row)| row)).collect();
        self.seconds.other += before - seconds(&self.rows);
        let kept = list.tasks.iter().zip(&self.rows).filter(|(_, row)| row.is_some());
        let kept: HashSet<Mode> = kept.map(|(task, _)| task.mode).collect();
        self.settings.retain(|(mode, _), _| kept.contains(mode));
        self.list = list;
    }
}

fn read_work_list(modes: &hdf5::Group) -> Result<WorkList> {
    let l = hdf::values::<u32>(modes, "l")?;
    let m = hdf::column::<u32>(modes, "m", l.len())?;
    let discretization = hdf::column::<f64>(modes, "goal_discretization", l.len())?;
    let transient = hdf::column::<f64>(modes, "goal_transient", l.len())?;
    let task = |i: usize| Task {
        mode: Mode { l: l[i], m: m[i] },
        goal: Accuracy { discretization: discretization[i], transient: transient[i] },
    };
    let tasks = (0..l.len()).map(task).collect();
    Ok(WorkList { l_max: hdf::get(modes, "l_max")?, round: hdf::get(modes, "round")?, tasks })
}
