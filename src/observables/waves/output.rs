//! The waves in a file and in its summary.

use num_complex::Complex64;

use super::momentum;
use super::sums::{has_totals, summed_ends};
use crate::field::Field;
use crate::mode::{Conserved, Ends, Mode};
use crate::observables::column::{Column, ColumnKind, Readout, SummaryEntry, UNCOVERED};
use crate::observables::reduction::Reduction;
use crate::observables::seam::Problem;
use crate::tree::Tree;

/// Where radiation is read: the group, the place in words, and its time coordinate.
pub const BOUNDARIES: [(&str, &str, &str); 2] =
    [("radiation/infinity", "null infinity", "u"), ("radiation/horizon", "the horizon", "v")];

const FLUX_UNITS: Conserved<&str> = Conserved { energy: "q^2/M^2", angular_momentum: "q^2/M" };

/// The name of the waveform's modes.
fn symbol(field: &dyn Field) -> &'static str {
    if field.gravity().is_some() { "h" } else { "psi" }
}

pub fn columns(field: &dyn Field) -> Vec<Column> {
    let (l, symbol) = (field.modes().lowest_l.max(1), symbol(field));
    let mut columns = vec![Column::new("u", "radiation/infinity/time", "", ColumnKind::Position)];
    for (part, is_imaginary) in [("real", false), ("imag", true)] {
        let kind =
            ColumnKind::ModePart { row: field.modes().position(Mode { l, m: l }), is_imaginary };
        columns.push(Column::new(
            format!("{symbol}_{l}{l}_{part}"),
            format!("radiation/infinity/{symbol}"),
            "",
            kind,
        ));
    }
    for (side, ((group, place, time), end)) in BOUNDARIES.into_iter().zip(Ends::NAMES).enumerate() {
        for (is_bar, suffix, of) in [(false, "", ""), (true, "_error", "error bar of the ")] {
            for (kind, (name, unit)) in Conserved::NAMES.zip(FLUX_UNITS).into_iter().enumerate() {
                let value = move |all: &Reduction, i: usize| {
                    let flux =
                        all.radiation.as_ref().expect("the waves are summed").fluxes[side][kind][i];
                    if is_bar { flux.error } else { flux.value }
                };
                let heading = format!("{name}_flux{suffix}");
                let about =
                    format!("{of}{name} of all modes through {place}, per unit {time} [{unit}]");
                let path = format!("{group}/{heading}");
                columns.push(Column {
                    is_listed: side == 0,
                    ..Column::series(heading, path, about, value)
                });
            }
        }
        for (kind, (name, unit)) in Conserved::NAMES.zip(FLUX_UNITS).into_iter().enumerate() {
            let (words, way) = (name.replace('_', " "), ["to infinity", "into the hole"][side]);
            // The weak-field powers of p, rounded. Every mean vanishes as the period grows.
            let power = l as i32 * (1 + 2 * side as i32) + 3 - kind as i32;
            let scale = move |p: f64, e: f64| (1.0 - e * e).powf(1.5) * p.powi(-power);
            let about = format!("mean flux of {words} {way} [{unit}]");
            columns.push(
                Column::number("radiation", &format!("{name}_flux_{end}"), about).tabulated(scale),
            );
            columns.push(Column::number(
                "radiation",
                &format!("{name}_{end}"),
                format!("{words} radiated {way} [{}]", ["q^2/M", "q^2"][kind]),
            ));
        }
    }
    let totals = momentum::NAMES.into_iter().filter(|_| field.gravity().is_some());
    columns.extend(totals.map(|name| Column::number("radiation", name, "")));
    columns
}

pub fn has(problem: &Problem, column: &Column) -> bool {
    let is_summed = summed_ends(problem) == 2 || !column.path.contains("horizon");
    let is_mean = problem.world_line.outline().repeats_after().is_some();
    is_summed
        && match column.kind {
            ColumnKind::Number => has_totals(problem) && is_mean == column.name.contains("_flux"),
            _ => problem.request.holds_ends.is_some() || !column.name.ends_with("_error"),
        }
}

/// Where the totals begin, and the norm of the waveform.
pub fn put_details(problem: &Problem, tree: &mut Tree, reduction: Option<&Reduction>) {
    if problem.request.holds_ends.is_none() {
        return;
    }
    if momentum::is_computed(problem) {
        let unknown = (Complex64::new(f64::NAN, f64::NAN), f64::NAN);
        let fluxes = || {
            (0..problem.samples.len())
                .map(|i| reduction.map_or(unknown, |all| all.momentum_flux[i]))
        };
        let about =
            "linear momentum of all modes through null infinity, per unit u, as x + iy [q^2/M^2]";
        tree.put("radiation/infinity/momentum_flux", about, fluxes().map(|(flux, _)| flux));
        let about = format!("error bar of the {about}");
        tree.put("radiation/infinity/momentum_flux_error", &about, fluxes().map(|(_, bar)| bar));
    }
    let (outline, symbol) = (problem.world_line.outline(), symbol(&*problem.field));
    if outline.repeats_after().is_none() {
        let from = if outline.kind.is_forced() {
            problem.wave_samples().iter().map(|at| at.t).fold(f64::INFINITY, f64::min)
        } else {
            outline.totals_from()
        };
        tree.set("radiation", "totals_from", from);
    }
    let values = reduction.and_then(|all| {
        let (norm, ratio) = all.radiation.as_ref().map(|waves| (waves.norm, waves.norm_ratio))?;
        let more = (problem.tolerance() * norm.value / norm.truncation).log(ratio).ceil().max(0.0);
        Some([norm.value, norm.error(), norm.truncation, f64::from(all.l_max) + more])
    });
    for (name, value) in norm_names(symbol).iter().zip(values.unwrap_or([f64::NAN; 4])) {
        tree.set("radiation", name, value);
    }
}

fn norm_names(symbol: &str) -> [String; 4] {
    let [norm, error, left_out] =
        ["norm", "norm_error", "left_out"].map(|name| format!("{symbol}_{name}"));
    [norm, error, left_out, "l_max_for_strain".into()]
}

pub fn describe(field: &dyn Field, readout: &Readout) -> Vec<SummaryEntry> {
    vec![
        SummaryEntry::new("waveform", waveform(field, readout).into_iter().flatten()).leading(),
        SummaryEntry::new("mean flux", carried(readout, "_flux")),
        SummaryEntry::new("radiated", carried(readout, "")),
    ]
}

fn waveform(field: &dyn Field, readout: &Readout) -> Option<[String; 2]> {
    let (symbol, source) = (symbol(field), if field.gravity().is_some() { "mu" } else { "q" });
    let [norm, error, left_out, needed] =
        norm_names(symbol).map(|name| readout.numbers.get(&format!("radiation/{name}")));
    let (norm, error, left_out) = (norm?, error? - left_out?, left_out?);
    let advice = match needed.filter(|&&needed| needed > readout.l_max.unwrap_or(0) as f64) {
        Some(needed) => {
            format!("; for their sum to meet the tolerance too, set l_max={needed}{UNCOVERED}")
        }
        None => String::new(),
    };
    Some([
        format!("the norm of all {symbol}_lm peaks at {norm:.8e} +- {error:.1e}, times {source}"),
        format!("the multipoles beyond l_max add up to {left_out:.1e} more{advice}"),
    ])
}

/// Mean fluxes if `infix` is `_flux`, and totals if it is empty.
fn carried(readout: &Readout, infix: &str) -> Vec<String> {
    let line = |name: &str| {
        let through = |place| readout.number(&format!("radiation/{name}{infix}_{place}"));
        let down = through("horizon").map(|down| format!(", {down} into the hole"));
        Some(format!(
            "{:18}{} to infinity{}",
            name.replace('_', " "),
            through("infinity")?,
            down.unwrap_or_default()
        ))
    };
    let mut lines: Vec<_> = Conserved::NAMES.into_iter().filter_map(line).collect();
    let [x, y] = momentum::NAMES.map(|name| readout.number(&format!("radiation/{name}")));
    let momentum = x.zip(y).filter(|_| infix.is_empty());
    lines.extend(
        momentum.map(|(x, y)| format!("{:18}{x} along x, {y} along y{UNCOVERED}", "momentum")),
    );
    let is_geodesic = !readout.table.iter().any(|(name, _)| name == "energy");
    if !lines.is_empty()
        && is_geodesic
        && readout.numbers.get("radiation/totals_from") == Some(&0.0)
    {
        lines.push("from t = 0 on: the whole past of this orbit radiates without limit".into());
    }
    lines
}
