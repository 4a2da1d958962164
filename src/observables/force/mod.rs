//! The self-force at each sample, by mode-sum regularization.

mod averages;
mod guess;
mod linear;
mod multipoles;
mod output;

use std::sync::atomic::AtomicBool;

use ndarray::{Array3, ArrayView3, Axis, Zip, s};

#[cfg(test)]
pub(super) use self::averages::add_means;
pub(super) use self::guess::{ForceGuess, known_terms};
pub(super) use self::linear::{ANGULAR_MOMENTUM_LOST, ENERGY_LOST, Linear};
pub use self::linear::{Force, Projections};
pub(super) use self::output::put_fit;
use super::budget::{Budget, Weights};
use super::column::{Column, Readout, SummaryEntry};
use super::reduction::{Reduction, Regularized};
use super::seam::{Observable, Prepared, Problem};
use crate::field::{Field, Quantity};
use crate::job::{FitOptions, Job};
use crate::math::peak;
use crate::mode::{Mode, ModeErrors, ModeResult, Term};
use crate::mode_sum::{self, FitChoice, GeometricSum, Multipoles, SingularField, Summations};
use crate::refusal::Refusal;
use crate::solver::{Accuracy, Request};
use crate::tree::Tree;
use crate::world_line::{Kind, Point, WorldLine};

/// On an accelerated world line a quantity may vanish. For the tolerance, its peak then counts as
/// this fraction of the Coulomb field at the least r sampled.
const LEAST_PEAK: f64 = 1e-4;

pub struct SelfForce;

impl Observable for SelfForce {
    fn name(&self) -> &'static str {
        "force"
    }

    fn refusal(&self, _: &Job, field: &dyn Field, world_line: &dyn WorldLine) -> Option<Refusal> {
        if world_line.outline().kind == Kind::Tabulated {
            let message = "a tabulated world line has too few derivatives for a force";
            let help = "give orbit.r and orbit.phi as formulas, or ask only for waves";
            return Some(Refusal::new("orbit.t", message).help(help));
        }
        let message = "the force on a mass needs a geodesic: Einstein's equations have no solution \
                       for an accelerated mass without the stresses that push it";
        let help = "give orbit.p and orbit.e, or another form of a geodesic; or ask only for waves";
        (field.gravity().is_some() && world_line.outline().kind.is_forced())
            .then(|| Refusal::new("orbit", message).help(help))
    }

    fn brings(&self) -> &'static [&'static str] {
        &["waves", "deflection"]
    }

    fn samples(
        &self,
        job: &Job,
        world_line: &dyn WorldLine,
    ) -> Option<Result<Vec<Point>, Refusal>> {
        Some(world_line.samples(&job.samples))
    }

    fn ask(&self, problem: &Problem, request: &mut Request) {
        (request.holds_particle, request.order) = (true, problem.field.order());
    }

    fn first_l_max(&self, problem: &Problem) -> u32 {
        ForceGuess::new(problem).l_max()
    }

    fn first_goal(&self, problem: &Problem, mode: Mode) -> Accuracy {
        ForceGuess::new(problem).goal(mode)
    }

    fn preparation_seconds(&self, problem: &Problem) -> Option<f64> {
        Some(
            SingularField::seconds(&*problem.world_line, &problem.samples, known_terms(problem))
                * problem.field.order() as f64,
        )
    }

    fn prepare(&self, problem: &Problem, stop: &AtomicBool) -> Option<Prepared> {
        Some(Box::new(SingularField::new(
            &*problem.field,
            &*problem.world_line,
            &problem.samples,
            known_terms(problem),
            stop,
        )?))
    }

    fn without_modes(
        &self,
        Problem { field, samples, .. }: &Problem,
        degrees: usize,
    ) -> Vec<Array3<Term>> {
        let mut terms = Array3::default((samples.len(), degrees, field.quantities().len()));
        for (i, point) in samples.iter().enumerate() {
            for (l, values) in field.closed_form_terms(point).iter().enumerate().take(degrees) {
                values
                    .iter()
                    .enumerate()
                    .for_each(|(q, &value)| terms[[i, l, q]] = Term::exact(value));
            }
        }
        vec![terms]
    }

    fn terms(
        &self,
        Problem { field, samples, .. }: &Problem,
        mode: Mode,
        result: &ModeResult,
    ) -> Vec<Array3<Term>> {
        let particle = &result.field.particle;
        let values = field.terms(mode, samples, &particle[0].value, result.contributions.view());
        let [discretization, transient] = [0, 1].map(|part| {
            let errors: Vec<_> = particle.iter().map(|order| order.errors()[part]).collect();
            field.error_terms(mode, samples, &errors)
        });
        let term = |&value: &f64, &discretization: &f64, &transient: &f64| Term {
            value,
            errors: ModeErrors { discretization, transient },
        };
        vec![Zip::from(&values).and(&discretization).and(&transient).map_collect(term)]
    }

    fn reduce(
        &self,
        problem: &Problem,
        sums: &[ArrayView3<Term>],
        reduction: &mut Reduction,
    ) -> Vec<Budget> {
        let (points, outline) = (&problem.samples, problem.world_line.outline());
        reduction.quantities =
            regularized(problem, sums[0].slice(s![.., ..=reduction.l_max as usize, ..]));
        let force = Force::new(points, &reduction.quantities, Force::whole);
        reduction.rates =
            force.map_or_else(Vec::new, |force| force.rates(problem.field.conserves_mass()));
        averages::add_means(outline, points, reduction);

        let least_peak = if outline.kind == Kind::Accelerated { LEAST_PEAK } else { 0.0 };
        let budget = |(q, one): (usize, &Regularized)| Budget {
            name: one.quantity.name.into(),
            size: peak(one.sums.iter().map(|sum| sum.value))
                .max(least_peak * problem.nearest_r().powi(-one.quantity.falloff)),
            sums: one.sums.clone(),
            origin: (self.name(), 0),
            weights: Weights::Quantity(q),
            amplification: one.fit.amplification(reduction.l_max),
            ..Budget::default()
        };
        reduction.quantities.iter().enumerate().map(budget).collect()
    }

    fn columns(&self, field: &dyn Field) -> Vec<Column> {
        output::columns(field)
    }

    fn has(&self, problem: &Problem, column: &Column) -> bool {
        let moves = problem.world_line.outline().kind == Kind::SelfConsistent;
        !column.is_number() && (moves || !column.path.contains("world_line"))
    }

    fn put_details(
        &self,
        problem: &Problem,
        tree: &mut Tree,
        l_max: u32,
        reduction: Option<&Reduction>,
    ) {
        multipoles::put(problem, tree, l_max, reduction);
        output::put_details(problem, tree, reduction);
    }

    fn describe(&self, field: &dyn Field, readout: &Readout) -> Vec<SummaryEntry> {
        vec![SummaryEntry::new("force", output::describe(field, readout)).leading()]
    }
}

/// The sum of each quantity, from its terms by sample, ℓ and quantity.
fn regularized(problem: &Problem, terms: ArrayView3<Term>) -> Vec<Regularized> {
    let (points, SingularField(singular)) = (&problem.samples[..], problem.prepared());
    let summations =
        Summations::new(&problem.job.fit, known_terms(problem), terms.len_of(Axis(1)) as u32 - 1);
    let sum = |(q, &quantity): (usize, &Quantity)| {
        let (retarded, parameters) = (terms.index_axis(Axis(2), q).to_owned(), singular.row(q));
        let (mut fit, mut sums) = summations.regularize(&Multipoles {
            points: points.into(),
            terms: retarded.view(),
            parameters,
        });
        // In steady motion a quantity that is odd in time is all dissipative.
        if problem.world_line.outline().is_steady
            && quantity.parity < 0.0
            && problem.has_radiation()
            && problem.job.fit == FitOptions::default()
        {
            let plain: Vec<_> =
                retarded.outer_iter().map(|terms| GeometricSum::new(&terms.to_vec()).sum).collect();
            if plain[0].error() < 0.5 * sums[0].error() {
                (fit, sums) = (FitChoice::default(), plain);
            }
        }
        Regularized { quantity, sums, fit, retarded, parameters: parameters.to_vec(), split: None }
    };
    let mut all: Vec<_> = problem.field.quantities().iter().enumerate().map(sum).collect();
    if let ([f_t, f_r, f_phi], true) = (&mut all[..], problem.field.conserves_mass()) {
        for (i, point) in points.iter().enumerate() {
            mode_sum::keep_mass_constant(
                point,
                [&mut f_t.sums[i], &mut f_r.sums[i], &mut f_phi.sums[i]],
            );
        }
    }
    if let Some(reverses) = mode_sum::reverses(problem.world_line.outline(), points) {
        all.iter_mut()
            .for_each(|one| one.split = Some(mode_sum::split(one.quantity, &one.sums, &reverses)));
    }
    all
}
