//! `scalarforce lookup`, and the choice of table that it shares with `inspiral`.

use std::fs;
use std::path::Path;

use super::arguments::{LookupArguments, TableArgument};
use super::failure::Failure;
use super::text::{csv, print};
use crate::field::FieldKind;
use crate::inspiral::{Model, phases};
use crate::layout::table::{StoredTable, TableRecord};
use crate::refusal::Refusal;
use crate::store::TableFile;
use crate::world_line::{OrbitSpec, Sampling, Trajectory};

pub fn lookup(arguments: &LookupArguments) -> Result<(), Failure> {
    let (model, _) = load_model(&arguments.table, arguments.field)?;
    let names = || model.columns.iter().map(|column| column.name.as_str());
    let refuse = |Refusal { message, help, .. }| {
        Failure::refused(help.iter().fold(message, |text, help| text + "\nhelp: " + help))
    };
    if model.has_force() {
        let rows = rows(&model, arguments).map_err(refuse)?;
        let position = ["t", "r", "phi"].into_iter().filter(|_| arguments.chi.is_empty());
        print(&csv(["chi"].into_iter().chain(names()).chain(position), rows.into_iter()))?;
    } else if arguments.chi.is_empty() {
        let means = model.lookup(arguments.p, arguments.e, &[0.0]).map_err(refuse)?;
        print(&csv(names(), means.into_iter()))?;
    } else {
        return Err(Failure::refused("a table of mean fluxes has no chi\nhelp: leave --chi out"));
    }
    let errors = names().zip(&model.error);
    let errors: Vec<_> = errors.map(|(name, error)| format!("{name} {error:.1e}")).collect();
    log::info!("errors, relative to each peak over the orbit: {}", errors.join(", "));
    Ok(())
}

/// χ and the force there. A whole orbit also has the position.
pub(super) fn rows(model: &Model, arguments: &LookupArguments) -> Result<Vec<Vec<f64>>, Refusal> {
    let &LookupArguments { p, e, ref chi, count, .. } = arguments;
    let angles = if chi.is_empty() { phases(count as usize, false) } else { chi.clone() };
    let forces = angles.iter().zip(model.lookup(p, e, &angles)?);
    let mut rows: Vec<_> = forces.map(|(&chi, force)| [&[chi], &force[..]].concat()).collect();
    if chi.is_empty() {
        let orbit = Trajectory::new(&OrbitSpec::Elements { p, e, chi0: None })?;
        for (row, at) in rows.iter_mut().zip(orbit.samples(&Sampling::Chi(angles))?) {
            row.extend([at.t, at.r, at.phi]);
        }
    }
    Ok(rows)
}

/// The model of the table that the user names, or else of the field's built-in one.
pub fn load_model(
    TableArgument { table }: &TableArgument,
    field: Option<FieldKind>,
) -> Result<(Model, TableRecord), Failure> {
    let (stored, name) = match table {
        Some(path) => (TableFile::read(path)?.into_stored(), path.display().to_string()),
        None => (StoredTable::built_in(field.unwrap_or_default()), "built-in".into()),
    };
    stored.model(name, field).map_err(Failure::refused)
}

/// Writes a survey's output in the form that is built in, beside it.
pub fn pack(path: &Path) -> Result<(), Failure> {
    let (packed, to) = (TableFile::read(path)?.into_stored().pack(), path.with_extension("bin"));
    fs::write(&to, packed)
        .map_err(|cause| Failure::failed(format!("cannot write {}: {cause}", to.display())))
}
