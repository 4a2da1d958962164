//! A bad input gets a message that names the cause and the place.

use std::path::Path;

use super::{ORBIT, read, read_file};
use crate::input::{EXAMPLES, Input, InputError};
use crate::refusal::Refusal;

#[track_caller]
fn assert_says<T: std::fmt::Debug>(result: Result<T, InputError>, parts: &[&str]) {
    let message = result.expect_err(parts[0]).to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in:\n{message}");
    }
}

/// Each case is the second line of a file that starts with a good orbit.
#[track_caller]
fn assert_lines_refused(cases: &[(&str, &str)]) {
    for (line, cause) in cases {
        assert_says(read(&format!("{ORBIT}{line}"), &[]), &[cause, "in.yaml:2"]);
    }
}

#[test]
fn a_refusal_gains_its_line_and_the_overrides_that_bear_on_it() {
    let overrides = ["orbit.e=0.9".into(), "l_max=3".into()];
    let input = Input::parse("# note\norbit:\n  P: 7.2\n  e: 0.5", "in.yaml", &overrides).unwrap();
    let error = input.explain(Refusal::new("orbit.p", "too small").help("raise it"));
    assert_eq!(
        error.to_string(),
        "error: too small\n  --> in.yaml:3\n  --> --set orbit.e=0.9\nhelp: raise it"
    );
    let error = input.explain(Refusal::new("samples.count", "too many"));
    assert_eq!(error.to_string(), "error: too many\n  --> in.yaml");
}

#[test]
fn a_misspelt_or_misplaced_key_gets_the_nearest_right_one() {
    assert_lines_refused(&[
        ("tolerence: 1e-3", "did you mean tolerance?"),
        ("tol: 1e-3", "did you mean tolerance?"),
        ("lmax: 3", "did you mean l_max?"),
        ("sample: {count: 3}", "did you mean samples?"),
        ("samples: {cuont: 3}", "did you mean samples.count?"),
        ("solver: {warmup: 3}", "did you mean solver.warm_up?"),
        ("solver: {tolerance: 1e-3}", "did you mean tolerance?"),
        ("method: spectral", "did you mean solver.method?"),
        ("solver.points-per-M: 3", "did you mean solver.points_per_M?"),
        ("orbit.ecc: 0.5", "did you mean orbit.e?"),
        ("fit: {zzz: 1}", "the keys of fit are known_terms, terms and window"),
        ("'.': 1", "the keys at the top level are"),
        ("zzz:", "the keys at the top level are field, orbit, vacuum, observables, samples,"),
    ]);
}

#[test]
fn slips_of_typing_are_named() {
    assert_lines_refused(&[
        ("orbit: {chi0: 1}", "orbit is given twice"),
        ("Orbit.P: 8", "Orbit.P is given twice"),
        ("orbit.E: 0.95", "E is ambiguous"),
        ("L: 3.6", "L is ambiguous"),
        ("tolerance: 0,001", "decimal comma"),
        ("solver: {step: 0,5, nodes: 16}", "0,5 looks like a number with a decimal comma"),
        ("samples: {chi: [0,5, 1,5]}", "0,5 looks like a number with a decimal comma"),
        ("samples.chi: 1,2", "in brackets"),
        ("samples: {count:4}", "a space after the colon"),
        ("solver: characteristic", "its keys are method,"),
        ("samples: [0, 1]", r#"name each, as in {"count": ...}"#),
        ("tolerance:", "has no value"),
        ("tolerance: 10^-6", "expressions are not evaluated"),
        ("tolerance: !!python/object/apply:numpy.float64 [0.1]", "dump plain values"),
        ("l_max: [3", "not valid YAML"),
        ("--- {l_max: 3}", "a second YAML document"),
    ]);
    for tabs in ["orbit:\n\tp: 7.2\n\te: 0.5", "orbit:\n\tp: 7.2\n  e: 0.5"] {
        assert_says(read(tabs, &[]), &["indented with a tab", "in.yaml:2"]);
    }
    assert_says(read("p = 7.2\ne = 0.5", &[]), &["write `key: value`"]);
    assert_says(read(ORBIT, &["l_max"]), &["KEY=VALUE", "--set l_max"]);
    assert_says(read(ORBIT, &["lmax="]), &["did you mean l_max?", "--set lmax="]);
}

#[test]
fn a_value_of_the_wrong_kind_or_size_is_refused_with_its_rule() {
    assert_lines_refused(&[
        ("orbit.chi0: .nan", "orbit.chi0 = .nan is not finite"),
        ("orbit.chi0: -inf", "is not finite"),
        ("orbit.chi0: 1e999", "is not finite"),
        ("orbit.chi0: [1]", "is not a number"),
        ("orbit.chi0: {a: 1}", "takes a value, not keys"),
        ("tolerance: 0", "above 0 and below 1"),
        ("tolerance: 1", "above 0 and below 1"),
        ("l_max: 201", "at least 0 and at most 200"),
        ("fit.known_terms: 11", "at least 1 and at most 10"),
        ("l_max: 2.5", "not a whole number"),
        ("samples.count: 1000001", "at most 1000000"),
        ("samples.chi: []", "empty list"),
        ("samples.chi: [1, x]", "item 2 the value x, which is not a number"),
        ("samples.t: {from: 0, to: 1e6, step: 1}", "limit of 1000000 samples"),
        ("samples.t: {from: 1, to: 0, step: 1}", "is before"),
        ("samples.t: {from: 0, to: 1, step: 0}", "above 0"),
        ("solver.method: fast", "not one of spectral or characteristic"),
        ("solver.nodes: 17", "is odd"),
        ("modes: [2, 2]", "[[2, 2]]"),
        ("modes: [[2, 1]]", "l + m odd"),
        ("modes: [[2, -2]]", "conjugate, times (-1)^m for psi"),
        ("modes: [[2, -1]]", "(-1)^l for the strain h"),
        ("modes: [[2, 4]]", "an m that is out of range"),
        ("modes: [[2, 2], [0, 0], [2, 2]]", "has [2, 2] twice"),
        ("fit: {terms: 4, window: 3}", "too few multipoles"),
        ("fit.window: 5\nl_max: 3", "more multipoles than l_max = 3"),
    ]);
}

#[test]
fn a_key_that_would_have_no_effect_is_refused() {
    assert_lines_refused(&[
        ("solver.points_per_M: 8", "not used when solver.method is spectral"),
        ("solver: {method: characteristic, nodes: 16}", "when solver.method is characteristic"),
        ("l_max: 4\nmodes: [[0, 0]]", "l_max is not used when modes is given"),
        ("fit.terms: 4\nmodes: [[0, 0]]", "fit.terms is not used"),
        ("orbit.b: 21", "orbit.b cannot be combined with orbit.p"),
        ("orbit.r0: 9", "orbit.r0 cannot be combined with orbit.p"),
        ("vacuum.width: 9", "vacuum.width cannot be combined with orbit.p"),
        ("samples: {count: 3, chi: [1]}", "samples.chi cannot be combined with samples.count"),
    ]);
    assert_says(read(ORBIT, &["samples.count=3", "samples.t=1"]), &["cannot be combined"]);
    assert_says(read(ORBIT, &["orbit.r0=9"]), &["cannot be combined", "--set orbit.r0=9"]);
}

#[test]
fn a_missing_key_is_named() {
    assert_says(read("l_max: 3", &[]), &["gives no orbit"]);
    assert_says(read("\norbit: {p: 7}", &[]), &["orbit.e is missing", "in.yaml:2"]);
    assert_says(read(ORBIT, &["orbit.b=9"]), &["orbit.v_inf is missing", "--set orbit.b=9"]);
    let vacuum = EXAMPLES.iter().find(|example| example.name == "vacuum").unwrap().text;
    assert_says(read(vacuum, &["modes="]), &["needs modes"]);
    assert_says(read(vacuum, &["samples.count=3"]), &["needs samples.t"]);
    assert_says(read(vacuum, &["solver="]), &["needs the characteristic solver"]);
}

#[test]
fn a_file_that_is_no_input_is_refused_by_name() {
    assert_says(Input::read(Path::new("absent.yaml"), &[]), &["cannot read absent.yaml"]);
    assert_says(Input::read(Path::new("/dev/zero"), &[]), &["limit of 64 MB"]);
    assert_says(read_file(b""), &["is empty"]);
    assert_says(read_file(b"# only a comment\n"), &["is empty"]);
    assert_says(read_file(b"\x89HDF\r\n\x1a\n\0\0"), &["is an HDF5 file"]);
    assert_says(read_file(b"\x7fELF\x02\x01\0\0"), &["is not text"]);
    assert_says(read(&"[".repeat(100_000), &[]), &["not valid YAML"]);
}

#[test]
fn reading_stops_soon_after_the_longest_list() {
    // The text ends in a fault that a reader of the whole would report.
    let text = format!("{ORBIT}samples.t: [{}}}", "1,".repeat(1_200_000));
    assert_says(read(&text, &[]), &["over the limit of 1000000 samples", "in.yaml:2"]);
    assert_lines_refused(&[(&format!("? {}\n: 1", "k".repeat(200)), "is not a key")]);
}

#[test]
fn control_characters_are_spelt_out() {
    assert_lines_refused(&[
        (r#"l_max: "\e[2Jx\ny\u202e""#, r"l_max = \u{1b}[2Jx\ny\u{202e} is not a number"),
        (r#""a\rb": 1"#, r"unknown key a\rb"),
        ("l_max: !a%1Bb 1", r"!a\u{1b}b"),
    ]);
    assert_says(read(ORBIT, &["l_max=\u{7}"]), &[r"--set l_max=\u{7}"]);
    assert_says(Input::read(Path::new("a\nb"), &[]), &[r"cannot read a\nb"]);
}
