//! The model of the built-in table.

use std::array::from_fn;
use std::sync::atomic::AtomicBool;

use super::{MODEL, assert_near};
use crate::input::{EXAMPLES, Input};
use crate::inspiral::patches::Patches;
use crate::inspiral::survey::peak;
use crate::inspiral::{Model, Site, Survey, Table, phases};
use crate::layout::table::StoredTable;
use crate::math::fourier;
use crate::reference;
use crate::store::TableFile;
use crate::world_line::Sampling;

fn survey_of(model: &Model) -> Survey {
    let stored = StoredTable::built_in(model.field).input;
    Input::parse(&stored, "table", &[]).unwrap().survey().unwrap()
}

/// The table is small, accurate, and made by the example of this `name`.
pub fn assert_is_shipped(model: &Model, name: &str) {
    let built_in = StoredTable::built_in(model.field);
    assert!(built_in.pack().len() < 1_000_000);
    let example = EXAMPLES.iter().find(|example| example.name == name).unwrap();
    assert_eq!(Input::parse(example.text, name, &[]).unwrap().survey(), Ok(survey_of(model)));
    assert!(peak(&model.error) < 1e-4, "{:?}", model.error);
}

#[test]
fn the_built_in_table_is_small_accurate_and_made_by_the_shipped_input() {
    assert_is_shipped(&MODEL, "force-table");
}

#[test]
fn a_packed_table_reads_back_as_its_survey() {
    let path = "tests/fixtures/survey-format-1.h5".as_ref();
    let surveyed = TableFile::read(path).unwrap().into_stored();
    assert!(postcard::from_bytes::<StoredTable>(&surveyed.pack()).unwrap() == surveyed);
}

#[test]
fn the_bound_reference_orbits_are_within_the_stated_error() {
    for (p, e) in [(7.0, 0.3), (7.2, 0.5), (9.9, 0.1)] {
        let rows = reference::table(&format!("bound-{p:?}-{e}"));
        let column = |name: &str| rows.iter().map(|row| row[name]).collect::<Vec<_>>();
        let found = MODEL.lookup(p, e, &column("chi")).unwrap();
        let misses: [f64; 4] = from_fn(|q| {
            let expected = column(&MODEL.columns[q].name);
            let misses: Vec<_> = found.iter().zip(&expected).map(|(a, b)| a[q] - b).collect();
            peak(&misses) / peak(&expected)
        });
        println!("p = {p}, e = {e}: {:.1e}", peak(&misses));
        assert!((0..4).all(|q| misses[q] < MODEL.error[q]), "{p} {e}: {misses:?}");
    }
}

#[test]
fn the_published_circular_forces_are_within_the_stated_error_at_any_chi() {
    let rows = reference::table("circular");
    let inside: Vec<_> = rows.iter().filter(|row| (6.05..=30.0).contains(&row["r"])).collect();
    assert!(inside.len() >= 5);
    for row in inside {
        let found = MODEL.lookup(row["r"], 0.0, &[0.0, 2.0]).unwrap();
        assert_eq!(found[0], found[1]);
        let expected = [row["F_t"], row["F_r"], -row["F_t"] * row["r"].powf(1.5)];
        for (q, expected) in (1..4).zip(expected) {
            assert_near(found[0][q], expected, MODEL.error[q] * expected.abs());
        }
    }
}

/// Runs each orbit directly, at phases that the table does not have.
pub fn compare_with_direct_runs(
    model: &Model,
    orbits: impl IntoIterator<Item = (f64, f64)>,
    tolerance: f64,
) {
    let mut survey = survey_of(model);
    (survey.template.samples, survey.template.tolerance) = (Sampling::Count(101), Some(tolerance));
    let mut worst = vec![0.0; model.error.len()];
    for (p, e) in orbits {
        let site = Site { p, e, is_held_out: true };
        let table = Table { sites: vec![site], ..survey.empty_table() };
        let miss = model
            .miss(site, &survey.solve(&table, 0, &AtomicBool::new(false)).unwrap().unwrap())
            .unwrap();
        println!("p = {p:8.5}, e = {e:.5}: {:.1e}", peak(&miss));
        worst.iter_mut().zip(miss).for_each(|(worst, miss)| *worst = peak(&[*worst, miss]));
    }
    for (q, name) in model.columns.iter().map(|one| one.name.as_str()).enumerate() {
        println!("{name:6} worst {:.1e}, stated {:.1e}", worst[q], model.error[q]);
    }
    assert!(worst.iter().zip(&model.error).all(|(worst, stated)| worst < stated), "{worst:?}");
}

#[test]
fn awkward_orbits_run_directly_are_within_the_stated_error() {
    compare_with_direct_runs(&MODEL, [(6.07, 0.01), (11.66, 0.7), (27.0, 0.004)], 1e-5);
}

#[test]
#[ignore = "takes minutes: make test-table"]
fn thirty_random_orbits_run_directly_are_within_the_stated_error() {
    compare_with_direct_runs(&MODEL, thirty_random_orbits(&MODEL), 1e-6);
}

pub fn thirty_random_orbits(model: &Model) -> Vec<(f64, f64)> {
    let mut random = fastrand::Rng::with_seed(8);
    let orbit = |n: usize| {
        let (x, y) = (random.f64(), random.f64());
        // Three on each edge, three nearly circular, and half anywhere.
        let special = [[x, 0.0], [x, 1.0], [0.0, y], [1.0, y], [x, 0.03 * y]];
        model.grid().orbit(special.get(n / 3).copied().unwrap_or([x, y]))
    };
    let is_quick = std::env::var("QUICK").is_ok_and(|quick| quick == "1");
    (0..30).map(orbit).step_by(if is_quick { 15 } else { 1 }).collect()
}

#[test]
fn the_edges_are_inside_and_anything_beyond_them_is_refused() {
    for (p, e) in [(6.05, 0.0), (7.45, 0.7), (30.0, 0.7), (30.0, 0.0), (6.65, 0.3)] {
        assert!(MODEL.lookup(p, e, &[1.0]).unwrap()[0].iter().all(|value| value.is_finite()));
    }
    for (p, e) in [(6.649_999, 0.3), (30.000_001, 0.3), (10.0, 0.700_001), (10.0, -1e-6)] {
        let refusal = MODEL.lookup(p, e, &[1.0]).unwrap_err();
        assert!(refusal.message.contains("e from 0 to 0.7"), "{refusal}");
    }
    assert!(MODEL.lookup(f64::NAN, 0.1, &[1.0]).is_err());
    assert!(MODEL.lookup(10.0, f64::NAN, &[1.0]).is_err());
}

#[test]
fn the_fast_copy_is_off_by_under_a_tenth_of_the_stated_error() {
    let (mut random, mut copy) =
        (fastrand::Rng::with_seed(3), Patches::new(|at| MODEL.series_at(at)));
    for _ in 0..200 {
        // The polynomials vary fastest near the edges.
        let point = [(); 2].map(|()| (1.57 * random.f64()).sin().powi(2));
        let [exact, copied] = [MODEL.series_at(point), copy.at(point).to_vec()].map(|series| {
            let at = |chi: f64| fourier::sum::<4>(&series, chi.sin_cos());
            phases(32, true).into_iter().map(at).collect::<Vec<_>>()
        });
        for q in 0..4 {
            let allowed = 0.1 * MODEL.error[q] * exact.iter().fold(0.0, |a, b| b[q].abs().max(a));
            exact.iter().zip(&copied).for_each(|(a, b)| assert_near(b[q], a[q], allowed));
        }
    }
}
