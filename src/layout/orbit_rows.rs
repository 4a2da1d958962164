//! The rows of a survey: everything that is stored about one orbit.

use super::rows::{Layout, Record};
use super::units::in_units_of;
use crate::inspiral::{Entry, OrbitForce, Site, Table};

pub fn layout(table: &Table) -> Layout<f64> {
    let mut layout = Layout::new("orbits");
    let Layout { series, numbers, .. } = &mut layout;
    for column in table.columns() {
        let (name, unit, about) =
            (&column.name, column.unit(), |text: &str| in_units_of(table.field, text));
        let at_each = about(&format!("{name} on each orbit, at each chi [{unit}]"));
        match column.is_number() {
            true => series.add((&format!("means/{name}"), &about(&column.about)), &[], f64::NAN),
            false => series.add((&column.path, &at_each), &[table.samples], f64::NAN),
        }
        let of_error = about(&format!("{name}: the largest error bar on each orbit [{unit}]"));
        numbers.add((&format!("error/{name}"), &of_error), &[], f64::NAN);
    }
    numbers.add(("orbits/l_max", "highest multipole in the sum"), &[], 0_u32);
    numbers.add(("orbits/seconds", "CPU time of the orbit [s]"), &[], f64::NAN);
    numbers.add(("orbits/checksum", "CRC-32 of the row"), &[], 0_u32);
    layout
}

/// Of p, e, the force and its errors.
pub fn checksum(Site { p, e, .. }: Site, orbit: &OrbitForce) -> u32 {
    let record = Record { series: orbit.force.concat(), numbers: orbit.error.clone() };
    record.checksum(bytemuck::cast_slice(&[p, e]), orbit.error.len())
}

pub fn record(site: Site, entry: &Entry) -> Option<Record<f64>> {
    let Entry::Done(orbit, seconds) = entry else { return None };
    let rest = [orbit.l_max.into(), *seconds, checksum(site, orbit).into()];
    Some(Record { series: orbit.force.concat(), numbers: [&orbit.error[..], &rest].concat() })
}

/// `None` if the checksum is wrong.
pub fn from_record(record: &Record<f64>, site: Site, layout: &Layout<f64>) -> Option<Entry> {
    let (error, &[l_max, seconds, sum]) = record.numbers.split_last_chunk()?;
    let force = layout
        .series
        .columns
        .iter()
        .map(|column| record.series[column.span.clone()].to_vec())
        .collect();
    let orbit = OrbitForce { force, error: error.to_vec(), l_max: l_max as u32 };
    (sum == f64::from(checksum(site, &orbit))).then_some(Entry::Done(orbit, seconds))
}
