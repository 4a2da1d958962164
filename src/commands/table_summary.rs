//! `scalarforce show` for a table. Its summary also ends `survey`.

use std::path::Path;

use super::failure::Failure;
use super::text::{counted, csv, entry, print};
use crate::cluster::duration_text;
use crate::inspiral::{Entry, Model, OrbitForce, Table, phases};
use crate::layout::orbit_list;
use crate::observables::Column;
use crate::store::TableFile;

/// The file has the reasons of all failures; the summary lists this many.
const LISTED_FAILURES: usize = 10;

pub fn show(path: &Path, as_csv: bool) -> Result<(), Failure> {
    let file = TableFile::read(path)?;
    if as_csv { print(&table_csv(&file.table)) } else { print_summary(&file, path) }
}

pub(super) fn table_csv(table: &Table) -> String {
    if table.grid.is_none() {
        return list_csv(table);
    }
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

/// A row for each orbit: what it is, whether it meets the tolerance, and each number that any orbit has.
fn list_csv(table: &Table) -> String {
    let facts =
        orbit_list::facts(table).into_iter().map(|(name, _, values)| (name.to_owned(), values));
    let of_each = |value: &dyn Fn(&OrbitForce) -> f64, none: f64| {
        Vec::from_iter(table.entries.iter().map(|entry| entry.orbit().map_or(none, value)))
    };
    let mut all: Vec<_> = facts.collect();
    all.push(("tolerance_met".into(), of_each(&|orbit| orbit.meets(table.tolerance).into(), 0.0)));
    for (q, Column { name, .. }) in table.columns().into_iter().enumerate() {
        let [values, errors] = [
            of_each(&|orbit| orbit.force[q][0], f64::NAN),
            of_each(&|orbit| orbit.error[q], f64::NAN),
        ];
        if !values.iter().all(|value| value.is_nan()) {
            all.extend([(name.clone(), values), (format!("{name}_error"), errors)]);
        }
    }
    let rows =
        (0..table.entries.len()).map(|row| all.iter().map(|(_, values)| values[row]).collect());
    csv(all.iter().map(|(name, _)| name.as_str()), rows)
}

pub fn describe_orbits(
    Table { field, grid, samples, sites, orbits, observables, .. }: &Table,
) -> String {
    let Some(grid) = grid else {
        return entry("field", field.name())
            + &entry(
                "orbits",
                &format!("{} in a list, for {}", orbits.len(), observables.join(", ")),
            );
    };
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
    let (finished, all) = (table.entries.len() - table.unfinished().len(), table.entries.len());
    let mut text = describe_orbits(table);
    text +=
        &entry("finished", &format!("{finished} of {all}, in {} of CPU", duration_text(seconds)));
    if let Some(failures) = failures(table) {
        text += &entry("failed", &failures);
    }
    let is_short = |entry: &Entry| entry.orbit().is_some_and(|orbit| !orbit.meets(table.tolerance));
    if table.grid.is_none() {
        text += &marked(table, "captured", |entry| *entry == Entry::Captured);
        text += &marked(table, "NOT met", is_short);
    }
    if let Some(model) = Model::new(table) {
        text += &entry("model", &errors(table, &model));
    }
    let status = if file.is_complete { "complete" } else { "incomplete" };
    print(&(text + &entry("file", &format!("{} ({status})", path.display()))))?;
    if let (short @ 1.., Some(tolerance)) = (table.short_of_tolerance(), table.tolerance) {
        if table.grid.is_none() {
            log::warn!(
                "{} missed the tolerance of {tolerance:e}; `scalarforce run` on one says why",
                counted(short, "orbit")
            );
            return Ok(());
        }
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
    let line = |(row, entry): (usize, &Entry)| match (entry, table.sites.get(row)) {
        (Entry::Failed(why), Some(site)) => Some(format!("p = {}, e = {}: {why}", site.p, site.e)),
        (Entry::Failed(why), None) => Some(format!("item {}: {why}", row + 1)),
        _ => None,
    };
    let mut lines: Vec<_> = table.entries.iter().enumerate().filter_map(line).collect();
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

/// The line that names the items of a list with this mark, if there are any.
fn marked(table: &Table, label: &str, has_mark: impl Fn(&Entry) -> bool) -> String {
    let items = (1_u32..).zip(&table.entries).filter(|(_, entry)| has_mark(entry));
    match &Vec::from_iter(items.map(|(item, _)| item.to_string()))[..] {
        [] => String::new(),
        [item] => entry(label, &format!("item {item} of the list")),
        items => entry(label, &format!("items {} of the list", items.join(", "))),
    }
}
