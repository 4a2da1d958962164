//! The rows of a survey: everything that is stored about one orbit.

use super::rows::{Layout, Record};
use super::units::in_units_of;
use crate::inspiral::{Entry, OrbitForce, Table};

pub fn layout(table: &Table) -> Layout<f64> {
    let mut layout = Layout::new("orbits");
    let Layout { series, numbers, .. } = &mut layout;
    for column in table.columns() {
        let (name, unit) = (&column.name, column.unit());
        let about = |text: &str| in_units_of(table.field, text);
        // A list has each number where a run has it.
        let (path, error) = match table.grid {
            None => (column.path.clone(), format!("{}_error", column.path)),
            Some(_) if column.is_number() => (format!("means/{name}"), format!("error/{name}")),
            Some(_) => (column.path.clone(), format!("error/{name}")),
        };
        let at_each = format!("{name} on each orbit, at each chi [{unit}]");
        match column.is_number() {
            true => series.add((&path, &about(&column.about)), &[], f64::NAN),
            false => series.add((&path, &about(&at_each)), &[table.samples], f64::NAN),
        }
        let of_error = about(&format!("{name}: the largest error bar on each orbit [{unit}]"));
        numbers.add((&error, &of_error), &[], f64::NAN);
    }
    if table.grid.is_none() {
        numbers.add(
            ("orbits/tolerance_met", "1 if the orbit meets the tolerance, and else 0"),
            &[],
            0_u32,
        );
    }
    numbers.add(("orbits/l_max", "highest multipole in the sum"), &[], 0_u32);
    numbers.add(("orbits/seconds", "CPU time of the orbit [s]"), &[], f64::NAN);
    numbers.add(("orbits/checksum", "CRC-32 of the row"), &[], 0_u32);
    layout
}

/// Of the row's [`Table::key`], its values and their errors.
pub fn checksum(key: [f64; 2], orbit: &OrbitForce) -> u32 {
    let record = Record { series: orbit.force.concat(), numbers: orbit.error.clone() };
    record.checksum(bytemuck::cast_slice(&key), orbit.error.len())
}

pub fn record(key: [f64; 2], entry: &Entry) -> Option<Record<f64>> {
    let Entry::Done(orbit, seconds) = entry else { return None };
    let rest = orbit.is_met.map(f64::from).into_iter().chain([
        orbit.l_max.into(),
        *seconds,
        checksum(key, orbit).into(),
    ]);
    Some(Record {
        series: orbit.force.concat(),
        numbers: orbit.error.iter().copied().chain(rest).collect(),
    })
}

/// `None` if the checksum is wrong.
pub fn from_record(record: &Record<f64>, key: [f64; 2], layout: &Layout<f64>) -> Option<Entry> {
    let (rest, &[l_max, seconds, sum]) = record.numbers.split_last_chunk()?;
    let columns = &layout.series.columns;
    let force = columns.iter().map(|column| record.series[column.span.clone()].to_vec()).collect();
    let (error, is_met) =
        (rest[..columns.len()].to_vec(), rest.get(columns.len()).map(|&met| met > 0.0));
    let orbit = OrbitForce { force, error, l_max: l_max as u32, is_met };
    (sum == f64::from(checksum(key, &orbit))).then_some(Entry::Done(orbit, seconds))
}
