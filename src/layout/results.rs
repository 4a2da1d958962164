//! The results of the mode sum. Until they are computed they are NaN.

use ndarray::Array2;
use num_complex::Complex64;

use super::mode_rows::BOUNDARIES;
use super::tree::Tree;
use super::wave_results;
use crate::computation::Computation;
use crate::field::{F_T, Quantity, shape};
use crate::mode::{Conserved, Ends};
use crate::mode_sum::{Rates, Reduction, Regularized, Sum};

/// Adds `reduction`, or if there is none yet the space for one up to `l_max`.
pub(super) fn put(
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
    if computation.field().waves().is_some() {
        return wave_results::put(tree, computation, reduction);
    }
    let (mut writer, quantities) =
        (Writer { tree, computation, reduction }, computation.field().quantities());
    writer.multipoles(l_max as usize + 1);
    quantities.iter().for_each(|&quantity| writer.quantity(quantity));
    if quantities.contains(&F_T) {
        writer.rates();
    }
    if computation.has_radiation() {
        writer.fluxes();
    }
}

struct Writer<'a> {
    tree: &'a mut Tree,
    computation: &'a Computation,
    reduction: Option<&'a Reduction>,
}

impl Writer<'_> {
    fn series(&mut self, path: &str, about: &str, at: impl Fn(&Reduction, usize) -> f64) {
        let samples = 0..self.computation.samples().len();
        self.tree.put(
            path,
            about,
            samples.map(|i| self.reduction.map_or(f64::NAN, |sum| at(sum, i))),
        )
    }

    fn quantity(&mut self, quantity: Quantity) {
        let Quantity { name, about, .. } = quantity;
        type Part = fn(&Sum) -> f64;
        let parts: [(_, _, Part); 6] = [
            ("force", "", |sum| sum.value),
            ("error", "error bar of ", Sum::error),
            ("error/truncation", "truncation error of ", |sum| sum.truncation),
            ("error/discretization", "discretization error of ", |sum| sum.discretization),
            ("error/transient", "transient error of ", |sum| sum.transient),
            ("error/world_line", "effect of the world line's own error on ", |sum| sum.world_line),
        ];
        let count = parts.len() - usize::from(self.computation.relaxation().is_none());
        for (group, of, part) in parts.into_iter().take(count) {
            self.series(&format!("{group}/{name}"), &format!("{of}{about}"), |sum, i| {
                part(&sum[quantity].sums[i])
            });
        }
        let Some(Regularized { fit, split, .. }) = self.reduction.map(|sum| &sum[quantity]) else {
            return;
        };
        let dataset = format!("force/{name}");
        self.tree.set(&dataset, "fit_known_terms", i64::from(fit.known_terms));
        self.tree.set(&dataset, "fit_terms", i64::from(fit.terms));
        self.tree.set(&dataset, "fit_window", i64::from(fit.window));
        let parts = split
            .iter()
            .flat_map(|it| [("conservative", &it.conservative), ("dissipative", &it.dissipative)]);
        for (part, values) in parts {
            self.series(
                &format!("force/{part}/{name}"),
                &format!("{part} part of {about}"),
                |_, i| values[i].value,
            );
        }
    }

    fn rates(&mut self) {
        let mut put = |path, about, of: fn(Rates<f64>) -> f64| {
            self.series(path, about, |sum, i| sum.rates.as_ref().map_or(f64::NAN, |all| of(all[i])))
        };
        let about = "dE/dtau = -a_t, for the energy per unit mass [q^2/(mu M^2)]";
        put("force/dE_dtau", about, |rate| rate.energy);
        let about = "dL/dtau = a_phi, for the angular momentum per unit mass [q^2/(mu M)]";
        put("force/dL_dtau", about, |rate| rate.angular_momentum);
        put("force/dmu_dtau", "dmu/dtau = -u^a F_a, for the rest mass [q^2/M^2]", |rate| rate.mass)
    }

    fn multipoles(&mut self, degrees: usize) {
        let all = [degrees, self.computation.samples().len()];
        self.components("multipoles", "retarded multipoles", &all, |of, i, l| of.retarded[[i, l]]);
        self.components(
            "multipoles/regularized",
            "multipoles less A, B and D",
            &all,
            |of, i, l| {
                let known = &of.parameters[i];
                of.retarded[[i, l]] - (known.divergent(l as u32) + known.c[0] * shape(1, l as u32))
            },
        );
        ["A", "B", "D"].into_iter().enumerate().for_each(|(n, name)| {
            let about = format!("regularization parameter {name}");
            self.components(&format!("multipoles/{name}"), &about, &all[1..], |of, i, _| {
                [of.parameters[i].a, of.parameters[i].b, of.parameters[i].c[0]][n]
            })
        })
    }

    /// The field's components of a `value` of each quantity, given the sample and ℓ.
    fn components(
        &mut self,
        group: &str,
        about: &str,
        shape: &[usize],
        value: impl Fn(&Regularized, usize, usize) -> f64,
    ) {
        let (field, points) = (self.computation.field(), self.computation.samples());
        let rows = if shape.len() == 2 { shape[0] } else { 1 };
        for (index, component) in field.components().into_iter().enumerate() {
            let start = self.reduction.map_or(f64::NAN, |_| 0.0);
            let mut values = Array2::from_elem((rows, points.len()), Complex64::new(start, start));
            for (i, point) in points.iter().enumerate() {
                let Some(Reduction { quantities, .. }) = self.reduction else { break };
                for (quantity, weight) in field.component_weights(index, point) {
                    for (l, sum) in values.column_mut(i).iter_mut().enumerate() {
                        *sum += weight * value(&quantities[quantity], i, l);
                    }
                }
            }
            let (values, _) = values.into_raw_vec_and_offset();
            let about = format!("{about}, in the limit from outside, of {}", component.about);
            let path = format!("{group}/{}", component.name);
            match component.is_complex {
                true => self.tree.put_array(&path, &about, shape, values),
                false => self.tree.put_array(&path, &about, shape, values.iter().map(|z| z.re)),
            }
        }
    }

    fn fluxes(&mut self) {
        let has_means = self.computation.world_line().outline().repeats_after().is_some();
        let fluxes = self.reduction.and_then(|sum| sum.fluxes.as_ref());
        for (n, ((group, place, time), end)) in BOUNDARIES.into_iter().zip(Ends::NAMES).enumerate()
        {
            let flux = fluxes.and_then(|ends| ends.as_ref().into_iter().nth(n));
            let units = Conserved { energy: "q^2/M^2", angular_momentum: "q^2/M" };
            let values = Conserved {
                energy: flux.map(|it| &it.energy),
                angular_momentum: flux.map(|it| &it.angular_momentum),
            };
            for ((name, unit), values) in Conserved::NAMES.zip(units).zip(values) {
                let about =
                    format!("{name} of all modes through {place}, per unit {time} [{unit}]");
                self.series(&format!("{group}/{name}_flux"), &about, |_, i| {
                    values.map_or(f64::NAN, |all| all[i])
                });
                if has_means && self.reduction.is_none() {
                    self.tree.set("radiation", &format!("{name}_flux_{end}"), f64::NAN);
                }
            }
        }
    }
}
