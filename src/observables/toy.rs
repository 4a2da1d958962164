//! An observable that nothing else has heard of: Σ |ψ_ℓm|² 10⁻ˡ at the particle, in the mean over the samples.

use ndarray::{Array3, ArrayView3};

use super::{Budget, Column, Observable, Problem, Reduction};
use crate::field::Field;
use crate::mode::{Mode, ModeResult, Term};
use crate::mode_sum::{Remainder, Sum};
use crate::solver::{Accuracy, Request};

pub struct Toy;

impl Observable for Toy {
    fn name(&self) -> &'static str {
        "toy"
    }

    fn ask(&self, _: &Problem, request: &mut Request) {
        request.holds_particle = true;
    }

    fn first_l_max(&self, _: &Problem) -> u32 {
        2
    }

    fn first_goal(&self, _: &Problem, _: Mode) -> Accuracy {
        [1e-5; 2].into()
    }

    fn without_modes(&self, _: &Problem, degrees: usize) -> Vec<Array3<Term>> {
        vec![Array3::default((1, degrees, 1))]
    }

    fn terms(&self, _: &Problem, mode: Mode, result: &ModeResult) -> Vec<Array3<Term>> {
        let (field, mut sum) = (&result.field.particle[0], Term::default());
        for (i, value) in field.value.iter().enumerate() {
            let errors = field.errors().map(|errors| 2.0 * value.psi.norm() * errors[i].psi.norm());
            sum += Term { value: value.psi.norm_sqr(), errors };
        }
        vec![Array3::from_elem(
            (1, 1, 1),
            sum * (0.1_f64.powi(mode.l as i32) / field.value.len() as f64),
        )]
    }

    fn reduce(
        &self,
        _: &Problem,
        sums: &[ArrayView3<Term>],
        reduction: &mut Reduction,
    ) -> Vec<Budget> {
        let rest = Remainder::after(&Vec::from_iter(sums[0].iter().map(Term::with_error)));
        let sum = Sum::of(sums[0].iter().copied(), rest.size);
        reduction.add("averages", "power", sum.with_error());
        vec![Budget::of_number("the power", sum, ("toy", 0), 0)]
    }

    fn columns(&self, _: &dyn Field) -> Vec<Column> {
        let power = |all: &Reduction, _| all.number("power").unwrap().value;
        vec![
            Column::number("averages", "power", "a toy [q^2]").tabulated(|_, _| 1.0),
            Column::series(
                "steady_power",
                "toy/steady_power".into(),
                "the same at each sample [q^2]".into(),
                power,
            ),
        ]
    }
}
