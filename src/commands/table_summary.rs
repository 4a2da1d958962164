//! `scalarforce show` for a table. Its summary also ends `survey`.

use std::path::Path;

use super::failure::Failure;
use super::text::{counted, csv, entry, print};
use crate::cluster::duration_text;
use crate::inspiral::{Entry, Model, Site, Table, phases};
use crate::observables::Column;
use crate::store::TableFile;

/// The file has the reasons of all failures; the summary lists this many.
const LISTED_FAILURES: usize = 10;

pub fn show(path: &Path, as_csv: bool) -> Result<(), Failure> {
    let file = TableFile::read(path)?;
    if as_csv { print(&table_csv(&file.table)) } else { print_summary(&file, path) }
}

pub(super) fn table_csv(table: &Table) -> String {
    let columns = table.columns();
    // A row for each orbit, and for each χ if a column has those. Single numbers come with their bars.
    let has_chi = !columns.iter().all(Column::is_number);
    let means = || columns.iter().enumerate().filter(|(_, column)| column.is_number());
    let rows = table.sites.iter().zip(&table.entries).flat_map(|(site, entry)| {
        let phases = phases(table.samples, site.is_held_out).into_iter().enumerate();
        let (orbit, count) = (entry.orbit(), columns.len());
        phases.map(move |(j, chi)| {
            let values = (0..count)
                .map(|q| orbit.map_or(f64::NAN, |orbit| orbit.force[q][j % orbit.force[q].len()]));
            let bars = means().map(|(q, _)| orbit.map_or(f64::NAN, |orbit| orbit.error[q]));
            [site.p, site.e]
                .into_iter()
                .chain(has_chi.then_some(chi))
                .chain(values)
                .chain(bars)
                .collect()
        })
    });
    let bars: Vec<_> = means().map(|(_, column)| format!("{}_error", column.name)).collect();
    let names = columns.iter().map(|column| &column.name).chain(&bars).map(String::as_str);
    csv(["p", "e"].into_iter().chain(has_chi.then_some("chi")).chain(names), rows)
}

pub fn describe_grid(Table { field, grid, samples, sites, .. }: &Table) -> String {
    let each = if *samples > 1 { format!("; {samples} samples each") } else { String::new() };
    let orbits = format!(
        "{}: {} nodes in p by {} in e, and {} held out{each}",
        sites.len(),
        grid.p_nodes,
        grid.e_nodes,
        grid.held_out
    );
    entry("field", field.name()) + &entry("range", &grid.to_string()) + &entry("orbits", &orbits)
}

pub fn print_summary(file: &TableFile, path: &Path) -> Result<(), Failure> {
    let table = &file.table;
    let seconds = table.entries.iter().fold(0.0, |sum, entry| match entry {
        Entry::Done(_, seconds) => sum + seconds,
        _ => sum,
    });
    let (finished, all) = (table.finished().count(), table.sites.len());
    let mut text = describe_grid(table);
    text +=
        &entry("finished", &format!("{finished} of {all}, in {} of CPU", duration_text(seconds)));
    if let Some(failures) = failures(table) {
        text += &entry("failed", &failures);
    }
    if let Some(model) = Model::new(table) {
        text += &entry("model", &errors(table, &model));
    }
    let status = if file.is_complete { "complete" } else { "incomplete" };
    print(&(text + &entry("file", &format!("{} ({status})", path.display()))))?;
    if let (short @ 1.., Some(tolerance)) = (table.short_of_tolerance(), table.tolerance) {
        let worst = table.worst_error_bars().into_iter().fold(0.0, f64::max);
        log::warn!(
            "{} missed the tolerance of {tolerance:e}, with error bars up to {worst:.1e} of the \
             peak; the model's error allows for that",
            counted(short, "orbit")
        );
    }
    Ok(())
}

fn failures(table: &Table) -> Option<String> {
    let line = |(site, entry): (&Site, &Entry)| match entry {
        Entry::Failed(why) => Some(format!("p = {}, e = {}: {why}", site.p, site.e)),
        _ => None,
    };
    let mut lines: Vec<_> = table.sites.iter().zip(&table.entries).filter_map(line).collect();
    if let more @ 1.. = lines.len().saturating_sub(LISTED_FAILURES) {
        lines.truncate(LISTED_FAILURES);
        lines.push(format!("and {more} more, in /orbits/failure"));
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn errors(table: &Table, model: &Model) -> String {
    let width = table.columns().iter().map(|one| one.name.len()).fold(7, usize::max);
    let mut text = format!(
        "{:width$}{:>15}{:>13}{:>14}",
        "/ peak", "held-out miss", "error bars", "model error"
    );
    let bars = table.worst_error_bars();
    for (q, name) in table.columns().into_iter().map(|column| column.name).enumerate() {
        let (miss, bar, error) = (model.held_out_miss[q], bars[q], model.error[q]);
        text += &format!("\n{name:width$}{miss:>15.1e}{bar:>13.1e}{error:>14.1e}");
    }
    text
}
