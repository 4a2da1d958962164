//! The input that an output file keeps, and how a new input is compared with it.

use super::{ORBIT, examples_of, job};
use crate::input::write::StoredInput;
use crate::input::{Change, compare, to_yaml};
use crate::inspiral::{Inspiral, Survey};
use crate::job::Job;
use crate::world_line::Sampling;

#[test]
fn the_stored_input_has_its_defaults_filled_in_and_auto_kept() {
    let expected = "\
field: scalar
orbit:
  p: 7.2
  e: 0.5
samples:
  count: 128
tolerance: 1.0e-6
l_max: auto
solver:
  method: spectral
  nodes: auto
  step: auto
  crowding: auto
  warm_up: auto
fit:
  known_terms: auto
  terms: auto
  window: auto
";
    assert_eq!(to_yaml(&job(ORBIT, &[])), expected);
}

#[test]
fn every_key_is_stored_and_read_back() {
    let mut jobs: Vec<_> =
        examples_of("run").iter().map(|example| job(example.text, &[])).collect();
    let overrides: [&[&str]; 4] = [
        &["orbit.chi0=1", "samples.chi=1", "l_max=9", "fit={known_terms: 2, terms: 3, window: 4}"],
        &["samples.t=[3, 1]", "solver={warm_up: 9, nodes: 8, step: 2, crowding: 0}"],
        &["orbit={v_inf: 0.2, b: 21, chi0: -1}", "tolerance=1e-9"],
        &["solver={method: characteristic, scheme: second, extrapolate: no, on_cell_tips: yes}"],
    ];
    jobs.extend(overrides.map(|overrides| job(ORBIT, overrides)));
    for original in jobs {
        assert_eq!(job(&to_yaml(&original), &[]), original);
    }
}

#[test]
fn a_stored_number_keeps_every_bit() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut times: Vec<_> = (0..5000).map(|_| f64::from_bits(random.u64(..))).collect();
    times.retain(|time| time.is_finite());
    times.extend([0.0, 1e16, 1e-7, 5e-324, f64::MAX, 0.1 + 0.2]);
    let mut original = job(ORBIT, &[]);
    original.samples = Sampling::Times(times);
    assert_eq!(job(&to_yaml(&original), &[]), original);
}

#[test]
fn only_a_higher_l_max_or_a_tighter_tolerance_extends_a_job() {
    let file = format!("{ORBIT}l_max: 10");
    let change = |overrides: &[&str]| compare(&job(&file, &[]), &job(&file, overrides));
    let differs = |keys: &[&str]| Change::Differs(keys.iter().map(|key| key.to_string()).collect());
    assert_eq!(change(&["tolerance=1d-6", "orbit.e=.50"]), Change::Same);
    assert_eq!(change(&["l_max=11"]), Change::Extends);
    assert_eq!(change(&["l_max=auto", "tolerance=1e-8"]), Change::Extends);
    assert_eq!(change(&["l_max=9", "tolerance=1e-8"]), differs(&["l_max: 10 -> 9"]));
    assert_eq!(change(&["tolerance=0.01"]), differs(&["tolerance: 1.0e-6 -> 0.01"]));
    assert_eq!(
        change(&["l_max=11", "orbit.p=8", "samples.chi=[0, 1]"]),
        differs(&[
            "orbit.p: 7.2 -> 8.0",
            "samples.count: 128 -> not given",
            "samples.chi: not given -> [0.0, 1.0]",
        ])
    );
}

#[test]
fn every_key_is_in_the_manual() {
    let run = include_str!("../../../docs/input.md");
    for (keys, manual) in [
        (Job::keys(), ""),
        (Survey::keys(), include_str!("../../../docs/survey.md")),
        (Inspiral::keys(), include_str!("../../../docs/inspiral.md")),
    ] {
        for key in keys.names() {
            assert!([run, manual].iter().any(|page| page.contains(&format!("`{key}`"))), "{key}");
        }
    }
}
