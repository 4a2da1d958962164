//! The output of `run` as a whole: writing a new one, and reading one back to go on with it.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;

use hdf5::{File, Result};

use super::error::StoreError;
use super::mode_rows::{MOST_HELD_BYTES, RowsOnDisk};
use super::output::{Additions, Output};
use super::{hdf, mode_rows};
use crate::clock::thread_seconds;
use crate::computation::{Computation, Results, Summands, Task, WorkList};
use crate::executor::Row;
use crate::layout::motion;
use crate::layout::run::{COMMAND, Header, Run, Stage, file_bytes, rows_of};
use crate::mode::{Mode, ModeResult};
use crate::self_consistent::Progress;
use crate::solver::Accuracy;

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
    /// The CPU time that no row accounts for: that of rows since replaced, and the root's own.
    pub other_seconds: f64,
    /// The root's own.
    pub serial_seconds: f64,
    /// This thread's clock when its time was last added.
    counted_until: f64,
    shared_seconds: Cell<SharedSeconds>,
}

/// The CPU time of shared work that is in no row, and not yet in `other_seconds`.
#[derive(Clone, Copy, Default)]
struct SharedSeconds {
    on_root: f64,
    elsewhere: f64,
}

impl Results for RunFile {
    fn get(&self, row: usize) -> std::result::Result<Cow<'_, ModeResult>, String> {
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
            other_seconds: 0.0,
            serial_seconds: 0.0,
            counted_until: 0.0,
            shared_seconds: Cell::default(),
        }
    }

    /// Reads a file, and says whether it is complete. Rows that fail their checksum are left out.
    pub fn read(path: &Path) -> Result<(Self, bool), StoreError> {
        Self::read_holding(path, MOST_HELD_BYTES)
    }

    pub(super) fn read_holding(path: &Path, most_bytes: f64) -> Result<(Self, bool), StoreError> {
        hdf::read(path, COMMAND, |file| Self::read_open(file, path, most_bytes))
    }

    /// Whether the rows are too large to hold.
    pub fn is_on_disk(&self) -> bool {
        self.on_disk.is_some()
    }

    /// Does work that other ranks take their part of, and so does not count as the root's own.
    pub fn sharing<T>(&self, work: impl FnOnce() -> T) -> T {
        let (start, done) = (thread_seconds(), work());
        let seconds = thread_seconds() - start;
        self.shared_seconds.update(|all| SharedSeconds { on_root: all.on_root + seconds, ..all });
        done
    }

    /// Counts their part of it.
    pub fn count_other_ranks(&self, seconds: f64) {
        self.shared_seconds
            .update(|all| SharedSeconds { elsewhere: all.elsewhere + seconds, ..all });
    }

    /// Brings the times up to the present.
    fn count_seconds(&mut self) {
        let now = thread_seconds();
        let own = now - std::mem::replace(&mut self.counted_until, now);
        let shared = self.shared_seconds.take();
        self.other_seconds += own + shared.elsewhere;
        self.serial_seconds += own - shared.on_root;
    }

    /// Reads what the ranks have written since this run was.
    pub fn read_again(&mut self, path: &Path) -> Result<(), StoreError> {
        self.rows.clear();
        let (counted_until, shared_seconds) = (self.counted_until, self.shared_seconds.clone());
        *self = Self { counted_until, shared_seconds, ..Self::read(path)?.0 };
        Ok(())
    }

    fn read_open(file: &File, path: &Path, most_bytes: f64) -> Result<(Self, bool)> {
        let (modes, counted_until) = (file.group("modes")?, 0.0);
        let header =
            Header { input: hdf::text(file, "input")?, modes_input: hdf::text(&modes, "input")? };
        let list = read_work_list(&modes)?;
        let (rows, damaged, are_held) = mode_rows::read(file, &list.tasks, most_bytes)?;
        if damaged > 0 {
            log::warn!("{damaged} of the modes in {} failed the checksum", path.display());
        }
        let (mut settings, says_complete) =
            (HashMap::new(), hdf::text(file, "status")? == "complete");
        // An unfinished file has the settings that were planned, and a rank may have refined them.
        let is_recorded = |row: &Row| says_complete || row.result.field.extra_rungs == 0;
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
        // The first release did not record it.
        let other_seconds = hdf::get(&modes, "other_seconds").unwrap_or(0.0);
        let additions = Additions::Keep;
        // A group of that name in another run is the user's.
        let has_motion = header.input.lines().any(|line| line.starts_with("epsilon:"));
        let progress = has_motion.then(|| motion::read_progress(file)).transpose()?;
        let run = Self {
            header,
            rows,
            on_disk: (!are_held).then(|| RowsOnDisk::new(path, &list.tasks)),
            list,
            progress,
            times,
            settings,
            additions,
            other_seconds,
            serial_seconds: hdf::get(&modes, "serial_seconds").unwrap_or(0.0),
            counted_until,
            shared_seconds: Cell::default(),
        };
        let is_complete = says_complete && run.missing() == 0;
        Ok((run, is_complete))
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
        self.other_seconds += before - seconds(&self.rows);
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

fn add_serial_seconds(file: &File, seconds: f64) -> Result<()> {
    ["other_seconds", "serial_seconds"].into_iter().try_for_each(|name| {
        let stored = file.group("modes")?.attr(name)?;
        stored.write_scalar(&(stored.read_scalar::<f64>()? + seconds))
    })
}

/// Replaces the output by a whole new file.
pub fn write_run(
    output: &Output,
    computation: &Computation,
    run: &mut RunFile,
    stage: Stage,
) -> Result<(), StoreError> {
    let is_complete = matches!(stage, Stage::Complete(_));
    run.count_seconds();
    output.check_space(file_bytes(computation, &run.list), if is_complete { 1 } else { 2 })?;
    let RunFile { header, list, rows, settings, other_seconds, additions, .. } = &*run;
    let settings = &|row: usize, name: &str| {
        rows[row].as_ref().and_then(|_| settings.get(&(list.tasks[row].mode, name.into())).copied())
    };
    let extra_rungs =
        &|row: usize| rows[row].as_ref().map_or(0, |row| row.result.field.extra_rungs);
    let tree = Run {
        computation,
        header,
        list,
        settings,
        extra_rungs,
        other_seconds: *other_seconds,
        serial_seconds: run.serial_seconds,
    }
    .tree(stage);
    output.replace(&tree, *additions, |file| {
        let failure = Cell::new(None);
        let record = |row: usize| {
            let (held, mode) = (rows[row].as_ref()?, list.tasks[row].mode);
            match &run.on_disk {
                Some(on_disk) => {
                    on_disk.record(mode).map_err(|cause| failure.set(Some(cause))).ok()
                }
                None => Some(held.record(mode)),
            }
        };
        rows_of(computation).create((file, !is_complete), rows.len(), record)?;
        failure.take().map_or(Ok(()), Err)?;
        // The time of any other write is counted at the next.
        if is_complete {
            add_serial_seconds(file, thread_seconds() - run.counted_until)
        } else {
            Ok(())
        }
    })?;
    run.on_disk = run.on_disk.take().map(|_| RowsOnDisk::new(output.path(), &run.list.tasks));
    Ok(())
}
