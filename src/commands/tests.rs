//! The commands know an observable that they have never heard of.

use std::sync::atomic::AtomicBool;

use super::{show, table_summary};
use crate::computation::{Computation, Results};
use crate::executor::{Origin, Row, Threads};
use crate::input::{Input, to_yaml};
use crate::inspiral::Entry;
use crate::job::Job;
use crate::layout::run::{Header, Stage};
use crate::store::{Output, Overview, RunFile, TableFile};

#[test]
fn a_toy_observable_reaches_the_file_the_summary_and_the_csv() {
    let job = Job::from_yaml(
        "{orbit: {p: 10, e: 0}, observables: toy, tolerance: 1e-5, samples.count: 2}",
    )
    .unwrap();
    let (computation, never) = (Computation::new(job).unwrap(), AtomicBool::new(false));
    let mut threads = Threads::new(1, &never);
    let solution = threads.solve(&computation).unwrap();
    let mut run = RunFile::new(Header::of(&computation), solution.list);
    for (index, row) in run.rows.iter_mut().enumerate() {
        let origin = Origin { round: 0, block: 0, rank: 0, seconds: 0.0 };
        *row = Some(Row { result: threads.get(index).unwrap().into_owned(), origin });
    }
    let (folder, reduction) = (tempfile::tempdir().unwrap(), solution.reduction.unwrap());
    let path = folder.path().join("toy.h5");
    run.write(&Output::claim(&path).unwrap(), &computation, Stage::Complete(Some(&reduction)))
        .unwrap();

    // The monopole of a charge at rest with the same dτ/dt, ψ = −√π (dτ/dt) r ln f, brings nearly all of it.
    let (power, monopole) = (
        reduction.number("power").unwrap(),
        std::f64::consts::PI * 0.7 * (10.0 * 0.8_f64.ln()).powi(2),
    );
    assert!(
        (1.0..1.03).contains(&(power.value / monopole)) && power.error < 1e-5 * power.value,
        "{power:?}"
    );
    let overview = Overview::read(&path).unwrap();
    let summary = show::summary(&overview, &path);
    assert!(
        summary.contains(&format!("{:.8e} +- {:.1e}\n", power.value, power.error))
            && summary.contains("1e-5, met"),
        "{summary}"
    );
    let csv = show::table(&overview);
    assert!(
        csv.contains(",steady_power\n") && csv.ends_with(&format!(",{:?}\n", power.value)),
        "{csv}"
    );
}

#[test]
fn a_toy_observable_reaches_a_survey() {
    let input = "{grid: {p_max: 12, e_max: 0.1, p_nodes: 3, e_nodes: 3, held_out: 4}, observables: toy, tolerance: 1e-2}";
    let survey = Input::parse(input, "input", &[]).unwrap().survey().unwrap();
    let mut table = survey.empty_table();
    let solved = |row| {
        Entry::Done(survey.solve(&table, row, &AtomicBool::new(false)).unwrap().unwrap(), 0.0)
    };
    table.entries = (0..table.sites.len()).map(solved).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("toy.h5");
    TableFile::new(to_yaml(&survey), table.clone()).write(&Output::claim(&path).unwrap()).unwrap();
    let stored = TableFile::read(&path).unwrap();
    assert!(stored.is_complete && stored.table == table);
    assert!(table_summary::table_csv(&table).starts_with("p,e,power,power_error\n"));
}
