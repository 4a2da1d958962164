//! The mode sum of Haas (2007), Eqs. (1.10) and (4.11). It takes one degree at a time, and keeps none.

use ndarray::{Array3, Axis};

use super::errors::{self, Column, Summation};
use super::force::Force;
use super::radiation::Radiation;
use super::reduction::{FitChoice, Reduction, Regularized, Sum};
use super::singular::SingularField;
use super::terms::{self, Degree, Term};
use super::{averages, constant_mass, scattering, symmetry, tail};
use crate::field::Field;
use crate::job::FitOptions;
use crate::world_line::{Point, WorldLine};

pub struct ModeSum<'a> {
    field: &'a dyn Field,
    points: &'a [Point],
    singular: &'a SingularField,
    fit: &'a FitOptions,
    /// By quantity, sample and ℓ.
    terms: Array3<Term>,
    radiation: Option<Radiation>,
}

impl<'a> ModeSum<'a> {
    /// A sum that has no modes yet.
    pub fn new(
        field: &'a dyn Field,
        points: &'a [Point],
        singular: &'a SingularField,
        fit: &'a FitOptions,
        l_max: u32,
    ) -> Self {
        let terms = terms::without_modes(field, points, l_max);
        Self { field, points, singular, fit, terms, radiation: None }
    }

    /// The degrees must rise.
    pub fn add(&mut self, degree: Degree) {
        degree.add_to(&mut self.terms);
        if let Some(own) = degree.radiation {
            self.radiation.get_or_insert_with(|| Radiation::new(self.points.len())).extend(own);
        }
    }

    /// Everything but the verdict on the tolerance.
    pub fn reduce(&self, world_line: &dyn WorldLine) -> Reduction {
        let l_max = self.terms.len_of(Axis(2)) as u32 - 1;
        let reverses = symmetry::reverses(world_line.outline(), self.points);
        let regularized = |(q, (fit, sums)): (usize, (FitChoice, Vec<Sum>))| {
            let quantity = self.field.quantities()[q];
            Regularized {
                quantity,
                fit,
                retarded: self.terms.index_axis(Axis(0), q).map(|term| term.retarded),
                parameters: self.singular.0.row(q).to_vec(),
                split: reverses.as_ref().map(|reverses| symmetry::split(quantity, &sums, reverses)),
                sums,
            }
        };
        let quantities: Vec<_> =
            self.sums(l_max).into_iter().enumerate().map(regularized).collect();
        let force = Force::new(self.points, &quantities, Force::whole);
        let radiation = self.radiation.as_ref();
        let mut numbers =
            averages::numbers(world_line.outline(), self.points, &quantities, radiation);
        numbers.extend(scattering::numbers(world_line, self.points, &quantities, radiation));
        Reduction {
            l_max,
            rates: force.map(|force| force.rates(self.field.conserves_mass())),
            shortfall: None,
            fluxes: radiation.map(|radiation| radiation.fluxes.clone()),
            numbers,
            quantities,
            waves: None,
        }
    }

    /// The sums of each quantity, were they to stop at `l_max`.
    pub fn sums(&self, l_max: u32) -> Vec<(FitChoice, Vec<Sum>)> {
        let choices = tail::choices(self.fit, l_max).into_iter();
        let candidates: Vec<_> = choices.map(|choice| Summation::new(choice, l_max)).collect();
        let columns = self.terms.outer_iter().zip(self.singular.0.outer_iter());
        let best = |(terms, parameters)| {
            errors::best(&candidates, &Column { points: self.points.into(), terms, parameters })
        };
        let mut all: Vec<_> = columns.map(best).collect();
        if let ([(_, f_t), (_, f_r), (_, f_phi)], true) =
            (&mut all[..], self.field.conserves_mass())
        {
            for (i, point) in self.points.iter().enumerate() {
                constant_mass::project(point, [&mut f_t[i], &mut f_r[i], &mut f_phi[i]]);
            }
        }
        all
    }
}
