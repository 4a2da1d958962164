//! `scalarforce show`, whose summary also ends `run` and `reduce`.

use std::f64::consts::TAU;
use std::path::Path;

use super::arguments::ShowArguments;
use super::failure::{Failure, conclude};
use super::text::{csv, entry, print};
use super::{inspiral, table_summary};
use crate::cluster::duration_text;
use crate::observables::{self, SummaryEntry, UNCOVERED};
use crate::store::{Overview, hdf};

/// A file that cannot be shown does not keep the others from being shown.
pub fn show(ShowArguments { paths, csv }: &ShowArguments) -> Result<(), Failure> {
    if *csv && paths.len() > 1 {
        return Err(Failure::refused("--csv prints one table\nhelp: give it one file at a time"));
    }
    let mut outcome = Ok(());
    for (index, path) in paths.iter().enumerate() {
        print(if index == 0 { "" } else { "\n" })?;
        if let Err(failure) = show_one(path, *csv) {
            conclude(std::mem::replace(&mut outcome, Err(failure)), true);
        }
    }
    outcome
}

fn show_one(path: &Path, as_csv: bool) -> Result<(), Failure> {
    match hdf::command_of(path)?.as_str() {
        "survey" => return table_summary::show(path, as_csv),
        "inspiral" => return inspiral::show(path, as_csv),
        _ if !as_csv => return print_summary(path),
        _ => {}
    }
    let overview = Overview::read(path)?;
    if overview.readout.table.is_empty() {
        return Err(Failure::refused(format!(
            "{} has no table of results, because its input lists single modes\n\
             help: read /modes/psi with h5py",
            path.display()
        )));
    } else if !overview.is_complete {
        log::warn!("{} is incomplete, so its results are NaN", path.display());
    }
    print(&table(&overview))?;
    warn_of_shortfall(&overview);
    Ok(())
}

pub(super) fn table(overview: &Overview) -> String {
    let columns = || overview.readout.table.iter();
    let rows = (0..overview.samples).map(|i| columns().map(|(_, values)| values[i]).collect());
    csv(columns().map(|(name, _)| name.as_str()), rows)
}

pub fn print_summary(path: &Path) -> Result<(), Failure> {
    let overview = Overview::read(path)?;
    print(&summary(&overview, path))?;
    warn_of_shortfall(&overview);
    Ok(())
}

fn warn_of_shortfall(overview: &Overview) {
    if let Some(shortfall) = &overview.shortfall {
        log::warn!("{shortfall}");
    }
}

pub(super) fn summary(overview: &Overview, path: &Path) -> String {
    let mut text = entry("field", overview.field.name());
    text += &entry("orbit", &orbit(overview));
    text.extend(motion(overview).map(|motion| entry("motion", &motion)));
    text += &entry("modes", &modes(overview));
    if overview.is_complete && overview.readout.l_max.is_some() {
        text += &results(overview);
    }
    let status = if overview.is_complete { "complete" } else { "incomplete: running, or stopped" };
    text + &entry("file", &format!("{} ({status})", path.display()))
}

/// The stored description, which on a scattering orbit ends in the deflection, and the frequencies.
fn orbit(overview: &Overview) -> String {
    let fact = |name: &str| overview.readout.numbers.get(&format!("trajectory/{name}")).copied();
    let more = match (fact("radial_period").zip(fact("phi_per_period")), fact("orbital_period")) {
        (Some((period, phi)), _) => {
            format!("\nOmega_r = {:.9e}, Omega_phi = {:.9e}, in 1/M", TAU / period, phi / period)
        }
        (None, Some(period)) => {
            // The epicyclic frequency of a circular geodesic is Ω_φ √(1 − 6/r).
            let radial = fact("p").map_or(String::new(), |r| match 1.0 - 6.0 / r {
                ..0.0 => "Omega_r is imaginary, ".into(),
                square => format!("Omega_r = {:.9e}, ", TAU / period * square.sqrt()),
            });
            format!("\n{radial}Omega_phi = {:.9e}, in 1/M", TAU / period)
        }
        (None, None) => (fact("deflection"))
            .map_or(String::new(), |angle| format!(" rad ({:.4} degrees)", angle.to_degrees())),
    };
    format!("{}{more}", overview.orbit)
}

/// How far self-consistent motion has come, or where it ends.
fn motion(overview: &Overview) -> Option<String> {
    let passes = overview.readout.numbers.get("relaxation/passes")?;
    if !overview.is_complete {
        return Some(format!("pass {} of its relaxation", passes + 1.0));
    }
    let mut text = format!("settled after pass {passes}");
    if let Some(t) = overview.readout.numbers.get("trajectory/capture_time") {
        let rings_down = overview.readout.reached("u").len() < overview.readout.finite("u");
        let later = if rings_down { "only the waves go on" } else { "later samples read NaN" };
        text += &format!("; captured at t = {t:.4}, and {later}");
    }
    let times = overview.readout.reached("t");
    let Some(last) = (0..times.len()).max_by(|&a, &b| times[a].total_cmp(&times[b])) else {
        return Some(text);
    };
    let [t, r, r_error, phi, phi_error, energy, l, mu, p, e] =
        ["t", "r", "r_error", "phi", "phi_error", "energy", "angular_momentum", "mu", "p", "e"]
            .map(|name| overview.readout.reached(name).get(last).copied().unwrap_or(f64::NAN));
    text += &format!(
        "\nat t = {t}: r = {r:.8} +- {r_error:.1e}, phi = {phi:.8} +- {phi_error:.1e}\n\
         E = {energy:.8}, L = {l:.8}, mu = {mu:.8}"
    );
    Some(if p.is_nan() { text } else { format!("{text}, p = {p:.6}, e = {e:.6}") })
}

fn modes(overview: &Overview) -> String {
    let Overview { modes, finished_modes, samples, solver, .. } = overview;
    let count = match overview.is_complete {
        true => modes.to_string(),
        false => format!("{finished_modes} of {modes} finished"),
    };
    let sum =
        overview.readout.l_max.map_or("no mode sum".into(), |l_max| format!("l_max = {l_max}"));
    let samples = super::text::counted(*samples, "sample");
    format!(
        "{count}, {sum}, {samples}; {solver} solver, {} of CPU",
        duration_text(overview.seconds)
    )
}

/// The entries of the observables, around the verdict on the tolerance.
fn results(
    Overview { field, observables: held, readout, tolerance, shortfall, .. }: &Overview,
) -> String {
    let (field, mut entries) = (field.field(), Vec::<SummaryEntry>::new());
    for observable in observables::of_field(&*field) {
        let is_covered = tolerance.is_none() || held.iter().any(|name| name == observable.name());
        for mut own in
            observable.describe(&*field, readout).into_iter().filter(|own| !own.lines.is_empty())
        {
            let unmarked =
                own.lines.iter_mut().filter(|line| !is_covered && !line.ends_with(UNCOVERED));
            unmarked.for_each(|line| *line += UNCOVERED);
            entries.push(own);
        }
    }
    let mut verdict = match (tolerance, shortfall) {
        (None, _) => "none given".into(),
        (Some(tolerance), None) => format!("{tolerance:e}, met"),
        (Some(tolerance), Some(_)) => format!("{tolerance:e}, NOT met"),
    };
    if entries.iter().flat_map(|own| &own.lines).any(|line| line.ends_with(UNCOVERED)) {
        verdict += &format!(
            "\nit does not cover the lines that end in{UNCOVERED}, whose bars may be wider"
        );
    }
    let (leading, others) = entries.iter().partition(|own| own.leads);
    let text = |entries: Vec<&SummaryEntry>| {
        String::from_iter(entries.iter().map(|own| entry(own.label, &own.lines.join("\n"))))
    };
    text(leading) + &entry("tolerance", &verdict) + &text(others)
}
