//! The waves at null infinity and at the horizon: the modes there, their fluxes, and what they carry off.

mod momentum;
mod output;
mod quadrature;
mod sums;

use ndarray::{Array3, ArrayView3};

pub use self::output::BOUNDARIES;
#[cfg(test)]
pub(super) use self::sums::fluxes;
pub(super) use self::sums::{TOTALS, totals_of};
use super::budget::Budget;
use super::column::{Column, Readout, SummaryEntry};
use super::kept::KeptWave;
use super::reduction::Reduction;
use super::seam::{Observable, Problem};
use crate::field::Field;
use crate::job::{Job, Method};
use crate::mode::{Mode, ModeErrors, ModeResult, Term};
use crate::refusal::Refusal;
use crate::solver::{Accuracy, Request};
use crate::tree::Tree;
use crate::world_line::{Point, WorldLine};

pub struct Waves;

/// The radius at which most is radiated.
fn loudest_r(problem: &Problem) -> f64 {
    problem.world_line.outline().least_r.max(3.0)
}

impl Observable for Waves {
    fn name(&self) -> &'static str {
        "waves"
    }

    fn refusal(&self, job: &Job, _: &dyn Field, _: &dyn WorldLine) -> Option<Refusal> {
        let message = "the characteristic solver reaches neither infinity nor the horizon, so it has no waves";
        matches!(job.method, Method::Characteristic(_))
            .then(|| Refusal::new("observables", message).help("use solver.method: spectral"))
    }

    fn samples(
        &self,
        job: &Job,
        world_line: &dyn WorldLine,
    ) -> Option<Result<Vec<Point>, Refusal>> {
        Some(world_line.wave_samples(&job.samples))
    }

    fn ask(&self, problem: &Problem, request: &mut Request) {
        (request.holds_ends, request.wants_only_totals) = (Some(1.0), false);
        let (world_line, span) = (&*problem.world_line, [request.times[0], request.totals_until]);
        let has_total =
            world_line.outline().repeats_after().is_none() && problem.job.modes.is_none();
        if has_total && problem.field.gravity().is_some() {
            request.nodes = quadrature::nodes(world_line, span);
        }
    }

    /// Each multipole carries off less than the one before, by about the square of the speed.
    /// The guess errs low, since adding multipoles wastes nothing.
    fn first_l_max(&self, problem: &Problem) -> u32 {
        let (r, digits) = (loudest_r(problem), -problem.tolerance().max(1e-12).ln());
        let sideways = problem.world_line.at(0.0).angular_momentum / r;
        let ratio = (sideways / sideways.hypot(1.0)).clamp(0.6 / r.sqrt(), 0.65).powi(2);
        ((1.0 - digits / ratio.ln()) as u32).clamp(5, 36)
    }

    /// The loudest waves are weaker than the field at the particle by the speed to the power ℓ.
    fn first_goal(&self, problem: &Problem, _: Mode) -> Accuracy {
        let loudest = problem.field.modes().lowest_l.max(1);
        let goal = problem.tolerance() * (0.3 / loudest_r(problem).powf(0.5 * f64::from(loudest)));
        ModeErrors::from([1.0, 2.0]).map(|more| (more * goal).clamp(1e-13, 1e-5))
    }

    fn without_modes(&self, problem: &Problem, degrees: usize) -> Vec<Array3<Term>> {
        let coupled = [problem.samples.len(), 1].into_iter().filter(|_| self.couples(problem));
        let coupled =
            coupled.map(|samples| Array3::default((samples, degrees, momentum::QUANTITIES)));
        sums::without_modes(problem, degrees).into_iter().chain(coupled).collect()
    }

    fn terms(&self, problem: &Problem, mode: Mode, result: &ModeResult) -> Vec<Array3<Term>> {
        sums::terms(
            problem,
            mode,
            result.field.radiation.as_ref().expect("the spectral solver gives it"),
        )
    }

    fn couples(&self, problem: &Problem) -> bool {
        momentum::is_computed(problem)
    }

    fn coupled_terms(&self, problem: &Problem, l: u32, waves: &[&KeptWave]) -> Vec<Array3<Term>> {
        self.couples(problem)
            .then(|| momentum::terms(problem, l, waves))
            .into_iter()
            .flatten()
            .collect()
    }

    fn reduce(
        &self,
        problem: &Problem,
        sums: &[ArrayView3<Term>],
        reduction: &mut Reduction,
    ) -> Vec<Budget> {
        let budgets = sums::reduce(problem, sums, reduction);
        if self.couples(problem) {
            momentum::reduce(problem, &sums[TOTALS + 1..], reduction);
        }
        budgets
    }

    fn columns(&self, field: &dyn Field) -> Vec<Column> {
        output::columns(field)
    }

    fn has(&self, problem: &Problem, column: &Column) -> bool {
        output::has(problem, column)
    }

    fn put_details(
        &self,
        problem: &Problem,
        tree: &mut Tree,
        _: u32,
        reduction: Option<&Reduction>,
    ) {
        output::put_details(problem, tree, reduction);
    }

    fn describe(&self, field: &dyn Field, readout: &Readout) -> Vec<SummaryEntry> {
        output::describe(field, readout)
    }
}
