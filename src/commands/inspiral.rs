//! `scalarforce inspiral`, and `plan` and `show` for one.

use std::f64::consts::TAU;
use std::path::Path;

use super::arguments::{InspiralArguments, TableArgument};
use super::failure::Failure;
use super::lookup::load_model;
use super::resume;
use super::text::{counted, csv, entry, print};
use crate::input::{Change, Input, compare, to_yaml};
use crate::inspiral::{Edge, End, Inspiral, InspiralPlan, InspiralSample};
use crate::layout::table::TableRecord;
use crate::layout::track;
use crate::machine::size_text;
use crate::store::{TrackFile, track_bytes};

pub fn inspiral(arguments: &InspiralArguments) -> Result<(), Failure> {
    let source = arguments.input.read()?;
    let inspiral = source.inspiral()?;
    let (model, table) = load_model(&arguments.table, Some(inspiral.field))?;
    let plan = InspiralPlan::new(&inspiral, &model).map_err(|refusal| source.explain(refusal))?;

    let path = arguments.output.path(&arguments.input.path);
    arguments
        .table
        .table
        .iter()
        .try_for_each(|table| resume::check_is_not(&path, table, "table"))?;
    let output = resume::claim_output(&arguments.output, &arguments.input)?;
    if arguments.output.overwrite || !output.path().exists() {
        output.check_space(track_bytes(sample_count(&plan)), 1)?;
        log::info!("following about {:.0} orbits", plan.forecast.last().phi / TAU);
        let track = plan.evolve().map_err(|refusal| source.explain(refusal))?;
        output.write(&track::tree(&inspiral, &to_yaml(&inspiral), &table, &track))?;
    } else {
        check_is_same(output.path(), &inspiral, &table)?;
        log::info!("{} is already complete", output.path().display());
    }
    print_summary(output.path())
}

fn check_is_same(path: &Path, inspiral: &Inspiral, table: &TableRecord) -> Result<(), Failure> {
    let file = TrackFile::read(path).map_err(resume::unsuitable)?;
    let mut keys = match compare(&stored_input(&file, path)?, inspiral) {
        Change::Differs(keys) => keys,
        _ => Vec::new(),
    };
    if file.table.checksum != table.checksum {
        keys.push(format!("the table: {} -> {}, with other numbers", file.table.name, table.name));
    }
    if keys.is_empty() { Ok(()) } else { Err(resume::another_input(path, &keys, "")) }
}

fn stored_input(file: &TrackFile, path: &Path) -> Result<Inspiral, Failure> {
    Ok(Input::stored(&file.input, path, &[])?.inspiral()?)
}

fn sample_count(plan: &InspiralPlan) -> f64 {
    ((plan.forecast.last().t + plan.plunge_time()) / plan.step).ceil() + 1.0
}

/// The adiabatic evolution stands in for the one that is asked for.
pub fn plan(source: &Input, table: &TableArgument) -> Result<(), Failure> {
    let inspiral = source.inspiral()?;
    let (model, table) = load_model(table, Some(inspiral.field))?;
    let plan = InspiralPlan::new(&inspiral, &model).map_err(|refusal| source.explain(refusal))?;
    let &InspiralSample { t, p, e, phi, .. } = plan.forecast.last();
    let (count, end) = (sample_count(&plan), cause(plan.forecast.end.name()));
    let end = match plan.plunge_time() {
        0.0 => end,
        time => format!("{end}; then a plunge of about {time:.0} M"),
    };
    let entries = [
        describe(&inspiral, &table),
        entry("end", &format!("about p = {p:.4}, e = {e:.4}\n{end}")),
        entry("length", &format!("about {:.0} orbits, to t = {t:.3e}", phi / TAU)),
        entry("samples", &format!("about {count}, one every {} M", plan.step)),
        entry("file size", &size_text(track_bytes(count))),
    ];
    print(&entries.concat())
}

pub fn show(path: &Path, as_csv: bool) -> Result<(), Failure> {
    if !as_csv {
        return print_summary(path);
    }
    let TrackFile { columns, .. } = TrackFile::read(path)?;
    let rows = (0..columns[0].1.len()).map(|i| columns.iter().map(|(_, all)| all[i]).collect());
    print(&csv(columns.iter().map(|(name, _)| name.as_str()), rows))
}

fn print_summary(path: &Path) -> Result<(), Failure> {
    let file = TrackFile::read(path)?;
    let [t, p, e, phi] = ["t", "p", "e", "phi"].map(|name| file.last(name));
    let samples = counted(file.columns[0].1.len(), "sample");
    let place = match p.is_nan() {
        true => format!("r = {:.6}", file.last("r")),
        false => format!("p = {p:.6}, e = {e:.6}"),
    };
    let entries = [
        describe(&stored_input(&file, path)?, &file.table),
        entry("end", &format!("{place}\n{}", cause(&file.stop_reason))),
        entry("length", &format!("{:.3} orbits, to t = {t:.6e}", phi / TAU)),
        entry("file", &format!("{} ({samples})", path.display())),
    ];
    print(&entries.concat())?;
    let expected = [End::LastTime, End::Edge(Edge::Separatrix), End::Horizon];
    if !expected.map(End::name).contains(&&*file.stop_reason) {
        log::warn!(
            "the orbit left the table before it came to the separatrix; start further inside the \
             table, or make a wider one with `scalarforce survey`"
        );
    }
    Ok(())
}

fn describe(inspiral: &Inspiral, table: &TableRecord) -> String {
    let Inspiral { p, e, chi0, epsilon, forcing, switch_on, .. } = inspiral;
    let ramp = if *switch_on > 0.0 { format!(", switch_on = {switch_on}") } else { String::new() };
    entry("field", inspiral.field.name())
        + &entry("force", &format!("{}, epsilon = {epsilon:e}{ramp}", forcing.name()))
        + &entry("table", &format!("{}, good to {:.1e} of the peak", table.name, table.error))
        + &entry("start", &format!("p = {p}, e = {e}, chi = {chi0}"))
}

fn cause(stop_reason: &str) -> String {
    match stop_reason {
        "t_max" => "at t_max".into(),
        "separatrix" => "at the edge of the table, next to the separatrix".into(),
        "horizon" => "at the horizon".into(),
        limit => format!("at the table's {limit}"),
    }
}
