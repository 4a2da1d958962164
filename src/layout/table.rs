//! The output of `survey`, and the one that is built in.

use serde::{Deserialize, Serialize};

use super::{orbit_list, orbit_rows};
use crate::field::FieldKind;
use crate::input::Input;
use crate::inspiral::{Entry, Model, Site, SurveyGrid, Table, phases};
use crate::tree::{Source, Tree};

pub const COMMAND: &str = "survey";

const BUILT_IN: [(FieldKind, &[u8]); 3] = [
    (FieldKind::Scalar, include_bytes!("../../data/force-table.bin")),
    (FieldKind::Electromagnetic, include_bytes!("../../data/electromagnetic-table.bin")),
    (FieldKind::Gravitational, include_bytes!("../../data/gravitational-table.bin")),
];

const LIMITS: [&str; 4] = ["gap", "p_max", "e_min", "e_max"];
const COUNTS: [&str; 3] = ["p_nodes", "e_nodes", "held_out"];

/// A table, and the input that it was made for.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredTable {
    pub input: String,
    pub table: Table,
}

/// The table that drove an inspiral.
#[derive(Clone, Debug)]
pub struct TableRecord {
    /// Its path, or `built-in`.
    pub name: String,
    /// The input of its survey.
    pub input: String,
    pub checksum: u32,
    /// The largest of its model's relative errors.
    pub error: f64,
}

impl StoredTable {
    /// The field's table in `data/`, as `make table` has [packed](Self::pack) it.
    pub fn built_in(field: FieldKind) -> Self {
        let (_, packed) =
            BUILT_IN.iter().find(|(own, _)| *own == field).expect("every field has one");
        postcard::from_bytes(packed).expect("`make table` has packed the table for these types")
    }

    /// A form that is read without HDF5. It changes with the types, so it is for building in only.
    pub fn pack(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a table is plain data")
    }

    /// Reads the output with this `name`. Rows that fail their checksum are left out.
    pub fn read<S: Source>(source: &S, name: &str) -> Result<Self, S::Error> {
        let input = source.text("", "input")?;
        let mut table = match source.number("grid", "gap") {
            Ok(_) => read_grid(source)?,
            Err(_) => {
                let survey = Input::parse(&input, name, &[]).and_then(|input| input.survey());
                survey
                    .ok()
                    .filter(|survey| survey.grid.is_none())
                    .ok_or(String::from("it has neither a grid nor a list"))?
                    .empty_table()
            }
        };
        let count = table.entries.len();
        let layout = orbit_rows::layout(&table);
        let records = layout.records_in(source, count)?;
        let entry = |(row, record): (usize, &Option<_>)| {
            orbit_rows::from_record(record.as_ref()?, table.key(row), &layout)
        };
        let entries: Vec<_> = records.iter().enumerate().map(entry).collect();
        let damaged = records.iter().flatten().count() - entries.iter().flatten().count();
        if damaged > 0 {
            log::warn!("{damaged} of the orbits in {name} failed the checksum");
        }
        table.entries = entries.into_iter().map(|entry| entry.unwrap_or(Entry::Missing)).collect();
        Ok(Self { input, table })
    }

    /// The model of the table with this `name`, or why it has none for the field that is `wanted`.
    pub fn model(
        self,
        name: String,
        wanted: Option<FieldKind>,
    ) -> Result<(Model, TableRecord), String> {
        let Self { input, table } = self;
        if let Some(wanted) = wanted.filter(|&wanted| wanted != table.field) {
            let (own, wanted) = (table.field.name(), wanted.name());
            return Err(format!(
                "{name} is a table of the {own} field, and the field asked for is {wanted}\n\
                 help: set the field to {own}, or take a table of the {wanted} field"
            ));
        }
        if table.grid.is_none() {
            return Err(format!(
                "{name} holds a list of orbits, and has no model\nhelp: take a survey of a grid"
            ));
        }
        let model = Model::new(&table).ok_or_else(|| {
            format!(
                "{name} lacks {} of its {} orbits\nhelp: run its survey again to finish it",
                table.unfinished().len(),
                table.sites.len()
            )
        })?;
        let (checksum, error) = (checksum(&table), model.error.iter().copied().fold(0.0, f64::max));
        Ok((model, TableRecord { name, input, checksum, error }))
    }
}

/// Tells this table from any other.
pub fn checksum(table: &Table) -> u32 {
    let rows = table.finished().enumerate();
    let sums =
        rows.flat_map(|(row, orbit)| orbit_rows::checksum(table.key(row), orbit).to_le_bytes());
    crc32fast::hash(&sums.collect::<Vec<_>>())
}

/// All but the rows. A table has a `model` once every orbit is finished.
pub fn tree(input: &str, table: &Table, model: Option<&Model>) -> Tree {
    let mut tree = Tree::new(COMMAND, table.field);
    let is_complete = table.unfinished().is_empty();
    tree.set_text("", "status", if is_complete { "complete" } else { "incomplete" });
    tree.set_text("", "input", input);
    tree.set("", "tolerance", table.tolerance.unwrap_or(f64::NAN));
    tree.set("", "tolerance_met", is_complete && table.short_of_tolerance() == 0);
    let names: Vec<_> = table.observables.iter().map(String::as_str).collect();
    tree.set_observables(
        &names,
        table.grid.is_none() || table.observables != table.field.default_observables(),
    );
    let Some(grid) = &table.grid else {
        for (name, about, values) in orbit_list::facts(table) {
            tree.put(&format!("orbits/{name}"), about, values);
        }
        return tree;
    };
    put_grid(&mut tree, grid, table);
    for (q, quantity) in table.columns().iter().enumerate() {
        let parts = model.map_or([f64::NAN; 2], |model| [model.error[q], model.held_out_miss[q]]);
        for (group, value) in ["model/error", "model/held_out_miss"].into_iter().zip(parts) {
            tree.set(group, &quantity.name, value);
        }
    }
    tree
}

fn put_grid(tree: &mut Tree, grid: &SurveyGrid, Table { sites, samples, .. }: &Table) {
    for (name, limit) in LIMITS.into_iter().zip([grid.gap, grid.p_max, grid.e_min, grid.e_max]) {
        tree.set("grid", name, limit);
    }
    for (name, count) in COUNTS.into_iter().zip([grid.p_nodes, grid.e_nodes, grid.held_out]) {
        tree.set("grid", name, count as i64);
    }
    tree.put("orbits/p", "semi-latus rectum [M]", sites.iter().map(|site| site.p));
    tree.put("orbits/e", "eccentricity [1]", sites.iter().map(|site| site.e));
    let about = "whether the orbit is left out of the model, to test it";
    tree.put("orbits/held_out", about, sites.iter().map(|site| site.is_held_out));
    let about = "Darwin's anomaly of the samples on the orbits of the model [rad]";
    tree.put("samples/chi", about, phases(*samples, false));
    let about = "Darwin's anomaly of the samples on the held-out orbits [rad]";
    tree.put("samples/chi_held_out", about, phases(*samples, true));
}

/// The table of a grid, with no results yet.
fn read_grid<S: Source>(source: &S) -> Result<Table, S::Error> {
    let [gap, p_max, e_min, e_max] = LIMITS.map(|name| source.number("grid", name));
    let [p_nodes, e_nodes, held_out] = COUNTS.map(|name| match source.number("grid", name)? {
        count @ 3.0..65536.0 => Ok(count as usize),
        count => Err(S::Error::from(format!("its grid has {name} = {count}"))),
    });
    let grid = SurveyGrid {
        gap: gap?,
        p_max: p_max?,
        e_min: e_min?,
        e_max: e_max?,
        p_nodes: p_nodes?,
        e_nodes: e_nodes?,
        held_out: held_out?,
    };
    let nodes = grid.p_nodes * grid.e_nodes;
    let count = nodes + grid.held_out;
    let p = source.values("orbits/p", Some(count))?;
    let e = source.values("orbits/e", Some(count))?;
    let site = |row: usize| Site { p: p[row], e: e[row], is_held_out: row >= nodes };
    let sites: Vec<_> = (0..count).map(site).collect();
    let samples = source.values("samples/chi", None)?.len();
    // Another machine's logarithms may differ in the last bits. Held-out orbits may be anywhere.
    let agree = |(a, b): (&Site, Site)| (a.p / b.p - 1.0).abs() + (a.e - b.e).abs() < 1e-12;
    if samples == 0 || !sites[..nodes].iter().zip(grid.sites()).all(agree) {
        return Err(String::from("its orbits are not those of its grid").into());
    }
    Ok(Table {
        field: source.field()?,
        grid: Some(grid),
        samples,
        tolerance: Some(source.number("", "tolerance")?).filter(|value| !value.is_nan()),
        sites,
        entries: vec![Entry::Missing; count],
        observables: source.observables()?,
        orbits: Vec::new(),
    })
}
