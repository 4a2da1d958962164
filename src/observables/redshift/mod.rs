//! The redshift of a mass on a bound orbit, ⟨dt/dτ⟩ ⟨H⟩: a mode sum of means over the orbit.

mod known;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ndarray::{Array3, ArrayView3, Axis};

use self::known::{KnownRedshift, redshift_factor};
use super::budget::Budget;
use super::column::{Column, Readout, SummaryEntry};
use super::force::known_terms;
use super::force::put_fit;
use super::reduction::{Reduction, Regularized};
use super::seam::{Observable, Prepared, Problem};
use super::waves::Waves;
use crate::field::{Field, Quantity};
use crate::job::Job;
use crate::mode::{Mode, ModeResult, Term};
use crate::mode_sum::{Sum, Summations};
use crate::refusal::Refusal;
use crate::solver::{Accuracy, Request};
use crate::tree::Tree;
use crate::world_line::WorldLine;

const REDSHIFT: Quantity = Quantity {
    name: "redshift",
    about: "the change in <dt/dtau> at fixed frequencies [mu/M]",
    parity: 1.0,
    falloff: 1,
};

pub struct Redshift;

impl Observable for Redshift {
    fn name(&self) -> &'static str {
        REDSHIFT.name
    }

    fn refusal(&self, _: &Job, _: &dyn Field, world_line: &dyn WorldLine) -> Option<Refusal> {
        let outline = world_line.outline();
        let message = "the redshift is a mean over a bound geodesic, and this orbit is none";
        (outline.repeats_after().is_none() || outline.kind.is_forced())
            .then(|| Refusal::new("observables", message).help("take redshift out of the list"))
    }

    fn brings(&self) -> &'static [&'static str] {
        &["waves"]
    }

    fn ask(&self, problem: &Problem, request: &mut Request) {
        Waves.ask(problem, request);
        let (field, factor) =
            (problem.field.clone(), redshift_factor(&*problem.world_line).expect("it is bound"));
        request.mean_of = Some(Arc::new(move |mode, points, values| {
            let terms = field.gravity().expect("it is a mass").redshift_terms(mode, points, values);
            terms.into_iter().map(|term| term * factor).collect()
        }));
    }

    /// With its known terms, the sum gains an e-fold with every 0.6 multipoles.
    fn first_l_max(&self, problem: &Problem) -> u32 {
        ((-0.6 * problem.tolerance().max(1e-12).ln()) as u32).max(5)
    }

    fn first_goal(&self, problem: &Problem, mode: Mode) -> Accuracy {
        Waves.first_goal(problem, mode)
    }

    fn prepare(&self, problem: &Problem, _: &AtomicBool) -> Option<Prepared> {
        let known = KnownRedshift::new(
            problem.field.gravity()?,
            &*problem.world_line,
            known_terms(problem),
            problem.tolerance(),
        );
        Some(Box::new(known.expect("the orbit is bound")))
    }

    fn without_modes(&self, problem: &Problem, degrees: usize) -> Vec<Array3<Term>> {
        let known: &KnownRedshift = problem.prepared();
        vec![Array3::from_shape_fn((1, degrees, 1), |(_, l, _)| {
            Term::exact(if l < 2 { known.means[l] } else { 0.0 })
        })]
    }

    fn terms(&self, _: &Problem, _: Mode, result: &ModeResult) -> Vec<Array3<Term>> {
        vec![Array3::from_elem((1, 1, 1), result.field.mean)]
    }

    fn reduce(
        &self,
        problem: &Problem,
        sums: &[ArrayView3<Term>],
        reduction: &mut Reduction,
    ) -> Vec<Budget> {
        let (known, l_max): (&KnownRedshift, _) = (problem.prepared(), reduction.l_max);
        let (retarded, parameters) =
            (sums[0].index_axis(Axis(2), 0).to_owned(), known.parameters());
        let summations = Summations::new(&problem.job.fit, known_terms(problem), l_max);
        let (fit, sum) =
            summations.regularize_one(&retarded.row(0).to_vec(), parameters, known.periastron);
        let sum = Sum { truncation: sum.truncation + known.error(l_max), ..sum };
        reduction.add("averages", REDSHIFT.name, sum.with_error());
        let (sums, parameters) = (vec![sum], vec![parameters]);
        reduction.redshift =
            Some(Regularized { quantity: REDSHIFT, sums, fit, retarded, parameters, split: None });
        vec![Budget {
            amplification: fit.amplification(l_max),
            // With its known terms the tail falls as about the twelfth power of ℓ.
            ratio: Some((-12.0 / f64::from(l_max + 2)).exp()),
            ..Budget::of_number("the redshift", sum, (self.name(), 0), 0)
        }]
    }

    fn columns(&self, _: &dyn Field) -> Vec<Column> {
        vec![
            Column::number("averages", REDSHIFT.name, REDSHIFT.about)
                .tabulated(|p, e| -(1.0 - e * e) / p),
        ]
    }

    fn put_details(&self, _: &Problem, tree: &mut Tree, _: u32, reduction: Option<&Reduction>) {
        let Some(redshift) = reduction.and_then(|all| all.redshift.as_ref()) else { return };
        let (sum, parameters) = (redshift.sums[0], redshift.parameters[0]);
        let (path, terms) =
            ("multipoles/redshift", redshift.retarded.iter().map(|term| term.value));
        tree.put(path, "retarded multipoles of the redshift, from l = 0 [mu/M]", terms.clone());
        let about = "multipoles of the redshift less B [mu/M]";
        tree.put("multipoles/regularized/redshift", about, terms.map(|term| term - parameters.b));
        tree.set(path, "B", parameters.b);
        (1..).zip(parameters.c).for_each(|(n, c)| tree.set(path, &format!("c_{n}"), c));
        put_fit(tree, path, redshift.fit);
        tree.set(path, "truncation_error", sum.truncation);
        tree.set(path, "discretization_error", sum.discretization);
        tree.set(path, "transient_error", sum.transient);
    }

    fn describe(&self, _: &dyn Field, readout: &Readout) -> Vec<SummaryEntry> {
        let line = |value| format!("{value}, times mu/M: the change in <dt/dtau>");
        vec![SummaryEntry::new("redshift", readout.number("averages/redshift").map(line))]
    }
}
