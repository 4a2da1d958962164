//! Inputs as people save and type them give the job of the clean file.

use super::{ORBIT, job, read_file};
use crate::input::EXAMPLES;
use crate::job::{CharacteristicOptions, FitOptions, Job, Method, Pulse, Scheme, SpectralOptions};
use crate::mode::Mode;
use crate::world_line::{OrbitSpec, Sampling};

fn eccentric() -> Job {
    Job::for_orbit(OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: None })
}

#[test]
fn an_orbit_is_a_whole_input() {
    assert_eq!(Job::from_yaml(ORBIT), Ok(eccentric()));
}

#[test]
fn layout_and_letter_case_do_not_matter() {
    for text in [
        "orbit:\n  p: 7.2\n  e: 0.5",
        "---\norbit:\n    e: 0.5\n    p:\t7.2 # note\n...\n",
        "orbit: {p: 7.2,e: 0.5,}\n---\n",
        "ORBIT: {P: 7.2, e: 0.5}\nSolver: {Method: SPECTRAL}\nL_MAX: Auto",
        "orbit.p: 7.2\norbit.e: 0.5",
        r#"{"orbit": {"p": 7.2, "e": 0.5}}"#,
        "orbit:\n\u{a0}\u{a0}p: “7.2”\n\u{a0}\u{a0}e: !!float 0.5\ntolerance: 1e−6",
        "orbit: {p: 7.2, e: 0.5}\nsolver:\n  # method: characteristic\nfit: {}",
    ] {
        assert_eq!(job(text, &[]), eccentric(), "{text}");
    }
}

#[test]
fn encodings_and_line_endings_do_not_matter() {
    let text = "# Schwarzschild, Göttingen ±\norbit:\n  p: 7.2\n  e: 0.5\n";
    let marked = format!("\u{feff}{text}");
    let mut files = vec![
        text.chars().map(|latin_1| latin_1 as u8).collect::<Vec<_>>(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        // The no-break spaces and the quotes of a word processor, in Windows-1252.
        b"orbit:\n\xa0\xa0p: \x937.2\x94\n\xa0\xa0e: 0.5\n".into(),
    ];
    for text in [text, &marked] {
        files.push(text.into());
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for bytes in files {
        assert_eq!(read_file(&bytes), Ok(eccentric()), "{bytes:?}");
    }
}

#[test]
fn numbers_are_read_in_every_usual_spelling() {
    let spellings = "10, 10., .5, +.5, 1e3, 1E+3, 1.0d-3, 1.0D3, '7.2', \" 7.2\", 010, 1_000, -2";
    let values = [10.0, 10.0, 0.5, 0.5, 1e3, 1e3, 1e-3, 1e3, 7.2, 7.2, 10.0, 1e3, -2.0];
    let read = job(&format!("{ORBIT}samples: {{t: [{spellings}]}}"), &[]);
    assert_eq!(read.samples, Sampling::Times(values.into()));
    for count in ["15", "15.0", "1.5e1", "'15'"] {
        assert_eq!(job(ORBIT, &[&format!("samples.count={count}")]).samples, Sampling::Count(15));
    }
}

#[test]
fn commas_that_can_only_separate_need_no_space() {
    for (list, values) in [
        ("[0,1,2]", vec![0.0, 1.0, 2.0]),
        ("[0,1.5, 2]", vec![0.0, 1.5, 2.0]),
        ("[0,1,\n  2]", vec![0.0, 1.0, 2.0]),
        ("2", vec![2.0]),
    ] {
        assert_eq!(job(&format!("{ORBIT}samples.chi: {list}"), &[]).samples, Sampling::Chi(values));
    }
}

#[test]
fn every_key_of_a_spectral_run_reaches_its_field() {
    let text = "orbit: {v_inf: 0.5, b: 6, chi0: 1, r0: 12}\nsamples: {r: [8, 4]}\n\
        tolerance: 1e-300\nl_max: 20\nfit: {known_terms: 2, terms: 3, window: 4}\n\
        solver: {warm_up: 100, nodes: 32, step: 0.25, crowding: 5}";
    let options = SpectralOptions { nodes: Some(32), step: Some(0.25), crowding: Some(5.0) };
    let expected = Job {
        observables: None,
        epsilon: 0.0,
        switch_on: 100.0,
        forcing: None,
        field: crate::field::FieldKind::Scalar,
        orbit: OrbitSpec::FromInfinity { v_inf: 0.5, b: 6.0, chi0: Some(1.0), r0: Some(12.0) },
        samples: Sampling::Radii(vec![8.0, 4.0]),
        tolerance: Some(1e-300),
        l_max: Some(20),
        method: Method::Spectral(options),
        warm_up: Some(100.0),
        fit: FitOptions { known_terms: Some(2), terms: Some(3), window: Some(4) },
        modes: None,
    };
    assert_eq!(job(text, &[]), expected);
}

#[test]
fn every_key_of_a_vacuum_run_reaches_its_field() {
    let text = "vacuum: {center: 75, width: 10, observer: 20}\nmodes: [[3,1], [2,2]]\n\
        samples: {t: {from: 30, to: 90, step: 2}}\nsolver: {method: characteristic, \
        points_per_m: 4, rise_with_l: 0, scheme: Mixed, extrapolate: no}";
    let expected = Job {
        samples: Sampling::TimeRange { from: 30.0, to: 90.0, step: 2.0 },
        tolerance: None,
        method: Method::Characteristic(CharacteristicOptions {
            points_per_m: 4.0,
            rise_with_l: 0.0,
            scheme: Scheme::Mixed,
            extrapolate: false,
            on_cell_tips: false,
            pulse: Some(Pulse { center: 75.0, width: 10.0 }),
        }),
        modes: Some(vec![Mode { l: 2, m: 2 }, Mode { l: 3, m: 1 }]),
        ..Job::for_orbit(OrbitSpec::Observer { r_star: 20.0 })
    };
    assert_eq!(job(text, &[]), expected);
}

#[test]
fn the_characteristic_solver_has_l_max_15_and_no_tolerance_unless_given() {
    let plain = job(ORBIT, &["solver.method=characteristic"]);
    assert_eq!((plain.l_max, plain.tolerance), (Some(15), None));
    let given = job(ORBIT, &["solver.method=characteristic", "l_max=0", "tolerance=1e-3"]);
    assert_eq!((given.l_max, given.tolerance), (Some(0), Some(1e-3)));
}

#[test]
fn set_gives_the_job_of_the_edited_file() {
    let file =
        "orbit: {p: 7.2, e: 0.5, chi0: 1}\nsamples: {t: {from: 0, to: 9, step: 1}}\nl_max: 9";
    let [orbit, samples, l_max] = file.lines().collect::<Vec<_>>()[..] else { unreachable!() };
    let cases: &[(&[&str], &str, &str)] = &[
        (&["Orbit.P=9", "orbit.p = 8"], orbit, "orbit: {p: 8, e: 0.5, chi0: 1}"),
        (&["orbit={p: 8, e: 0}"], orbit, "orbit: {p: 8, e: 0}"),
        (&["orbit.v_inf=0.2", "orbit.b=21"], orbit, "orbit: {v_inf: 0.2, b: 21, chi0: 1}"),
        (
            &["orbit.r0=9", "orbit.energy=1", "orbit.angular_momentum=2"],
            orbit,
            "orbit: {energy: 1, angular_momentum: 2, r0: 9}",
        ),
        (&["samples.count=4"], samples, "samples: {count: 4}"),
        (&["samples.t=[1,2]"], samples, "samples: {t: [1, 2]}"),
        (&["samples.t.step=3"], samples, "samples: {t: {from: 0, to: 9, step: 3}}"),
        (&["samples.t=5", "samples.t.from=0", "samples.t.to=9", "samples.t.step=1"], "", ""),
        (&["samples="], samples, ""),
        (&["l_max="], l_max, ""),
    ];
    for (overrides, old, new) in cases {
        assert_eq!(job(file, overrides), job(&file.replace(old, new), &[]), "{overrides:?}");
    }
}

#[test]
fn every_file_of_inputs_is_an_example_whose_orbit_and_samples_exist() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/inputs")).unwrap();
    for path in folder.map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "yaml") {
            let name = path.file_stem().unwrap();
            assert!(EXAMPLES.iter().any(|example| name == example.name), "{name:?} is not listed");
        }
    }
    for example in super::examples_of("run") {
        let job = job(example.text, &[]);
        crate::computation::Computation::new(job).unwrap();
    }
}
