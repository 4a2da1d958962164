//! The output of `run`.

use super::mode_rows::{QUADRATURE, RowShape};
use super::motion;
use super::units::in_units_of;
use crate::computation::{Computation, WorkList};
use crate::input::to_yaml;
use crate::observables::{BOUNDARIES, ColumnKind, Observable, Reduction};
use crate::solver::Setting;
use crate::tree::{NEWEST_FORMAT, Tree};
use crate::world_line::{OrbitSpec, Point};

pub const COMMAND: &str = "run";

/// The inputs behind a file, as YAML. They differ only after `reduce --set`.
#[derive(Clone, Debug)]
pub struct Header {
    /// The input that the results belong to.
    pub input: String,
    /// The input that the modes were evolved for.
    pub modes_input: String,
}

impl Header {
    /// The header of an output whose modes and results both belong to this computation.
    pub fn of(computation: &Computation) -> Self {
        let input = to_yaml(computation.input());
        Self { modes_input: input.clone(), input }
    }
}

/// How far a run has come.
#[derive(Clone, Copy)]
pub enum Stage<'a> {
    Incomplete,
    /// With the results of the mode sum, if the job has one.
    Complete(Option<&'a Reduction>),
}

/// The size of the file for this work list, to a few percent.
pub fn file_bytes(computation: &Computation, list: &WorkList) -> f64 {
    let samples = computation.columns().times.len();
    let rows = list.tasks.len() as f64 * RowShape::of(computation).bytes();
    // For each sample the position, and then the multipoles and the results.
    let of_force = 64.0 * f64::from(list.l_max + 1) + 400.0;
    let results = if computation.computes("force") { of_force } else { 64.0 };
    let sum = computation.job().modes.is_none().then_some(results);
    let metadata = if sum.is_some() { 56e3 } else { 23e3 };
    rows + samples as f64 * (64.0 + sum.unwrap_or(0.0)) + metadata
}

/// A run, apart from its rows.
pub struct Run<'a> {
    pub computation: &'a Computation,
    pub header: &'a Header,
    pub list: &'a WorkList,
    /// The solver's setting with this name that evolved a row, if it may not be today's choice.
    pub settings: &'a dyn Fn(usize, &str) -> Option<f64>,
    pub extra_levels: &'a dyn Fn(usize) -> u32,
    /// The CPU time that no row accounts for.
    pub other_seconds: f64,
    /// The part of that which no other rank could share.
    pub serial_seconds: f64,
    /// The part that the root spent on the regularization parameters, while other ranks could evolve.
    pub singular_seconds: f64,
}

impl Run<'_> {
    /// Everything but the datasets that have a row for each mode.
    pub fn tree(&self, stage: Stage) -> Tree {
        let (status, reduction) = match stage {
            Stage::Incomplete => ("incomplete", None),
            Stage::Complete(reduction) => ("complete", reduction),
        };
        let (mut tree, job) =
            (Tree::new(COMMAND, self.computation.job().field), self.computation.input());
        let shortfall = reduction.and_then(|reduction| reduction.shortfall.as_deref());
        tree.set_text("", "status", status);
        tree.set_text("", "input", &self.header.input);
        tree.set("", "tolerance", job.tolerance.unwrap_or(f64::NAN));
        let is_complete = matches!(stage, Stage::Complete(_));
        tree.set("", "tolerance_met", is_complete && shortfall.is_none());
        tree.set_text("", "shortfall", shortfall.unwrap_or_default());
        tree.set_text("", "solver", job.method.name());
        let held: Vec<_> = self.computation.held().map(Observable::name).collect();
        tree.set_observables(&held, job.observables.is_some());

        put_trajectory(&mut tree, self.computation);
        if job.modes.is_none() {
            put_results(&mut tree, self.computation, self.list.l_max, reduction);
        }
        let (relaxation, columns) = (self.computation.relaxation(), self.computation.columns());
        if let Some(relaxation) = relaxation {
            motion::put_samples(&mut tree, relaxation, self.computation.samples(), reduction);
            // So far, the last index of every dataset is that of the computed samples.
            tree.spread(&columns.places, columns.waves_go_on.then_some("radiation"));
            motion::put_relaxation(&mut tree, relaxation);
        }
        tree.put("trajectory/t", "Schwarzschild time [M]", columns.times.iter().copied());
        let nodes = &self.computation.request.nodes;
        if !nodes.is_empty() {
            let about = "Schwarzschild time of the nodes from which the momentum is integrated [M]";
            tree.put(&format!("{QUADRATURE}/t"), about, nodes.iter().copied());
        }
        let is_tabulated = matches!(job.orbit, OrbitSpec::Table { .. });
        if !nodes.is_empty() || is_tabulated || job.samples.is_retarded() {
            tree.set("", "format_version", NEWEST_FORMAT);
        }
        if let Some(forcing) = job.forcing {
            tree.set("", "epsilon", job.epsilon);
            tree.set_text("trajectory", "force", forcing.name());
        }
        self.put_work_list(&mut tree);
        for dataset in &mut tree.datasets {
            dataset.description = in_units_of(job.field, &dataset.description);
        }
        tree
    }

    fn put_work_list(&self, tree: &mut Tree) {
        let (computation, tasks) = (self.computation, &self.list.tasks);
        tree.set_text("modes", "input", &self.header.modes_input);
        tree.set("modes", "l_max", i64::from(self.list.l_max));
        tree.set("modes", "round", i64::from(self.list.round));
        tree.set("modes", "other_seconds", self.other_seconds);
        tree.set("modes", "serial_seconds", self.serial_seconds);
        tree.set("modes", "singular_seconds", self.singular_seconds);
        tree.put("modes/l", "degree l", tasks.iter().map(|task| i64::from(task.mode.l)));
        tree.put("modes/m", "order m", tasks.iter().map(|task| i64::from(task.mode.m)));
        let parities = tasks.iter().map(|task| if task.mode.is_even() { 1_i64 } else { -1 });
        tree.put("modes/parity", "1 for even parity, -1 for odd", parities);
        let goals = || tasks.iter().map(|task| task.goal);
        let about = "discretization error asked of the mode [relative to the retarded field]";
        tree.put("modes/goal_discretization", about, goals().map(|goal| goal.discretization));
        let about = "start-up transient allowed in the mode [relative to the retarded field]";
        tree.put("modes/goal_transient", about, goals().map(|goal| goal.transient));

        let kinds = tasks.last().map(|task| computation.settings(task, 0)).unwrap_or_default();
        let mut table: Vec<Vec<f64>> = Vec::new();
        for block in computation.blocks(self.list) {
            // The rows of a block mostly share their settings, which take a while to plan.
            let mut planned = (None, Vec::new());
            for (row, rungs) in block.map(|row| (row, (self.extra_levels)(row))) {
                let used = kinds.iter().map(|kind: &Setting| (self.settings)(row, kind.name));
                table.push(used.collect::<Option<_>>().unwrap_or_else(|| {
                    if planned.0 != Some((rungs, tasks[row].mode.l)) {
                        let values = computation
                            .settings(&tasks[row], rungs)
                            .into_iter()
                            .map(|one| one.value);
                        planned = (Some((rungs, tasks[row].mode.l)), values.collect());
                    }
                    planned.1.clone()
                }));
            }
        }
        for (index, kind) in kinds.iter().enumerate() {
            let path = format!("modes/{}", kind.name);
            tree.put(&path, kind.description, table.iter().map(|row| row[index]));
        }
        let names: Vec<_> = kinds.iter().map(|kind| kind.name).collect();
        tree.set_text("modes", "settings", &names.join(" "));
    }
}

/// Adds `reduction`, or if there is none yet NaN in the place of one up to `l_max`.
fn put_results(
    tree: &mut Tree,
    computation: &Computation,
    l_max: u32,
    reduction: Option<&Reduction>,
) {
    let l_max = reduction.map_or(l_max, |sum| sum.l_max);
    tree.set("", "l_max", i64::from(l_max));
    for number in reduction.iter().flat_map(|sum| &sum.numbers) {
        tree.set(number.group, &number.name, number.result.value);
        tree.set(number.group, &format!("{}_error", number.name), number.result.error);
    }
    for observable in computation.computed() {
        let columns = observable.columns(computation.field());
        for column in columns.iter().filter(|column| observable.has(computation, column)) {
            match (&column.kind, column.path.rsplit_once('/')) {
                (ColumnKind::Series(value), _) => {
                    let at = |i: usize| reduction.map_or(f64::NAN, |all| value(all, i));
                    let samples = match column.path.starts_with("radiation/") {
                        true => computation.wave_samples(),
                        false => computation.samples(),
                    };
                    tree.put(&column.path, &column.about, (0..samples.len()).map(at));
                }
                (ColumnKind::Number, Some((group, name))) if reduction.is_none() => {
                    tree.set(group, name, f64::NAN)
                }
                _ => {}
            }
        }
        observable.put_details(computation, tree, l_max, reduction);
    }
}

fn put_trajectory(tree: &mut Tree, computation: &Computation) {
    let outline = computation.world_line().outline();
    tree.set_text("trajectory", "kind", outline.kind.name());
    tree.set_text("trajectory", "description", &outline.description);
    for &(name, value) in &outline.facts {
        tree.set("trajectory", name, value);
    }
    let mut put = |path: &str, about: &str, pick: &dyn Fn(&Point) -> f64| {
        tree.put(path, about, computation.samples().iter().map(pick));
    };
    put("trajectory/tau", "proper time [M]", &|point| point.tau);
    let about = "Darwin's anomaly, r = p / (1 + e cos chi); NaN if the orbit has none [rad]";
    put("trajectory/chi", about, &|point| point.chi);
    put("trajectory/r", "Schwarzschild radius [M]", &|point| point.r);
    put("trajectory/phi", "azimuth [rad]", &|point| point.phi);
    put("trajectory/dr_dtau", "radial component of the four-velocity [1]", &|point| point.dr_dtau);
    if outline.kind.is_forced() {
        put("trajectory/energy", "E = -u_t, per unit rest mass [1]", &|point| point.energy);
        let about = "L = u_phi, per unit rest mass [M]";
        put("trajectory/angular_momentum", about, &|point| point.angular_momentum);
    }
    if computation.has_radiation() {
        let [infinity, horizon] = BOUNDARIES.map(|(group, ..)| format!("{group}/time"));
        let samples = computation.wave_samples().iter();
        let found = samples.clone().map(|point| point.t - point.r_star).collect();
        tree.put(
            &infinity,
            "u = t - r* of each sample [M]",
            computation.job.samples.exact_u(found),
        );
        tree.put(&horizon, "v = t + r* of each sample [M]", samples.map(|at| at.t + at.r_star));
    }
}
