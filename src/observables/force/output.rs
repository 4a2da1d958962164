//! The force in a file and in its summary.

use crate::field::{F_T, Field, Quantity};
use crate::mode_sum::{FitChoice, Sum};
use crate::observables::column::{Column, Readout, UNCOVERED};
use crate::observables::reduction::{Rates, Reduction};
use crate::observables::seam::Problem;
use crate::tree::Tree;

type SumPart = fn(&Sum) -> f64;
/// The group of each part of a sum, its ending in the CSV if it is there, and its description.
const PARTS: [(&str, Option<&str>, &str, SumPart); 6] = [
    ("force", Some(""), "", |sum| sum.value),
    ("error", Some("_error"), "error bar of ", Sum::error),
    ("error/truncation", None, "truncation error of ", |sum| sum.truncation),
    ("error/discretization", None, "discretization error of ", |sum| sum.discretization),
    ("error/transient", None, "transient error of ", |sum| sum.transient),
    ("error/world_line", None, "effect of the world line's own error on ", |sum| sum.world_line),
];

type RatePart = fn(Rates<f64>) -> f64;
const RATES: [(&str, &str, RatePart); 3] = [
    ("dE_dtau", "dE/dtau = -a_t, for the energy per unit mass [q^2/(mu M^2)]", |rate| rate.energy),
    ("dL_dtau", "dL/dtau = a_phi, for the angular momentum per unit mass [q^2/(mu M)]", |rate| {
        rate.angular_momentum
    }),
    ("dmu_dtau", "dmu/dtau = -u^a F_a, for the rest mass [q^2/M^2]", |rate| rate.mass),
];

pub fn columns(field: &dyn Field) -> Vec<Column> {
    let mut columns = Vec::new();
    for (group, ending, of, part) in PARTS {
        for (q, &quantity @ Quantity { name, about, .. }) in field.quantities().iter().enumerate() {
            let value = move |all: &Reduction, i: usize| part(&all[quantity].sums[i]);
            let (heading, path) =
                (format!("{name}{}", ending.unwrap_or("_part")), format!("{group}/{name}"));
            let column = Column {
                is_listed: ending.is_some(),
                ..Column::series(heading, path, format!("{of}{about}"), value)
            };
            let power = field.falloff_on_ellipses(q);
            columns.push(if group == "force" {
                column.tabulated(move |p, e| ((1.0 + e) / p).powf(power))
            } else {
                column
            });
        }
    }
    for (name, about, part) in RATES.into_iter().filter(|_| field.quantities().contains(&F_T)) {
        columns.push(Column::series(name, format!("force/{name}"), about.into(), move |all, i| {
            part(all.rates[i])
        }));
    }
    let means = field.quantities().iter().map(|one| (one.name, one.about));
    let rates = [("dE_dt", "dE/dt [q^2/(mu M^2)]"), ("dL_dt", "dL/dt [q^2/(mu M)]")];
    for (name, about) in means.chain(rates) {
        let column = Column::number("averages", name, format!("mean in t of {about}"));
        columns.push(Column { name: format!("mean_{name}"), ..column });
    }
    columns
}

pub(in crate::observables) fn put_fit(tree: &mut Tree, path: &str, fit: FitChoice) {
    tree.set(path, "fit_known_terms", i64::from(fit.known_terms));
    tree.set(path, "fit_terms", i64::from(fit.terms));
    tree.set(path, "fit_window", i64::from(fit.window));
}

/// The gauge, the fits, and the conservative and the dissipative part.
pub fn put_details(problem: &Problem, tree: &mut Tree, reduction: Option<&Reduction>) {
    problem.field.gravity().inspect(|gravity| tree.set_text("force", "gauge", gravity.gauge()));
    for one in reduction.iter().flat_map(|all| &all.quantities) {
        let Quantity { name, about, .. } = one.quantity;
        put_fit(tree, &format!("force/{name}"), one.fit);
        let Some(split) = &one.split else { continue };
        for (part, values) in
            [("conservative", &split.conservative), ("dissipative", &split.dissipative)]
        {
            let values = values.iter().map(|one| one.value);
            tree.put(&format!("force/{part}/{name}"), &format!("{part} part of {about}"), values);
        }
    }
}

pub fn describe(field: &dyn Field, readout: &Readout) -> Vec<String> {
    // A NaN counts as the largest, so that it shows.
    let largest =
        |name: &str| readout.reached(name).into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs()));
    if !readout.table.iter().any(|(name, _)| name == field.quantities()[0].name) {
        return Vec::new();
    }
    let mut lines =
        vec![format!("{:7}{:>15}{:>13}{:>14}", "", "peak", "worst error", "error / peak")];
    for Quantity { name, .. } in field.quantities() {
        let [peak, error] =
            [name, &*format!("{name}_error")].map(|name| largest(name).unwrap_or(f64::NAN));
        let ratio = if peak == 0.0 { "-".into() } else { format!("{:.1e}", error / peak.abs()) };
        lines.push(format!("{name:7}{peak:>15.8e}{error:>13.1e}{ratio:>14}"));
    }
    lines.extend(field.gravity().map(|gravity| format!("in the {} gauge", gravity.gauge())));
    if readout.numbers.contains_key("relaxation/passes") {
        lines.push(format!("the bars include what the error of the world line adds{UNCOVERED}"));
    }
    lines
}
