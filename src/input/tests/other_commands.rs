//! The inputs of `survey` and `inspiral`.

use super::{ORBIT, examples_of};
use crate::input::{Change, Input, compare, to_yaml};

const GRID: &str = "grid: {p_max: 12, e_max: 0.3}\n";
const DECAY: &str = "orbit: {p: 12, e: 0.5}\nepsilon: 0.01\n";

fn parse(text: &str, overrides: &str) -> Input {
    let overrides: Vec<_> = overrides.split_whitespace().map(String::from).collect();
    Input::parse(text, "in.yaml", &overrides).unwrap()
}

#[test]
fn surveys_and_inspirals_are_stored_and_read_back() {
    for example in examples_of("survey") {
        let more =
            if example.text.contains("grid:") { "grid.e_min=0.1" } else { "samples.count=30" };
        let survey =
            parse(example.text, &format!("l_max=9 solver.nodes=16 {more}")).survey().unwrap();
        assert_eq!(parse(&to_yaml(&survey), "").survey(), Ok(survey));
    }
    let example = examples_of("inspiral")[0].text;
    assert_eq!(parse(example, "").inspiral(), parse(DECAY, "").inspiral());
    let inspiral = parse(example, "force=Adiabatic t_max=1e7 samples.step=3").inspiral().unwrap();
    assert_eq!(parse(&to_yaml(&inspiral), "").inspiral(), Ok(inspiral));
}

#[test]
fn only_the_accuracy_of_a_survey_can_be_extended() {
    let stored = parse(GRID, "").survey().unwrap();
    let change = |overrides| compare(&stored, &parse(GRID, overrides).survey().unwrap());
    let differs = |key: &str| Change::Differs(vec![key.into()]);
    assert_eq!(change("grid.gap=0.05"), Change::Same);
    assert_eq!(change("tolerance=1e-7"), Change::Extends);
    assert_eq!(change("tolerance=1e-7 grid.e_nodes=5"), differs("grid.e_nodes: 12 -> 5"));
    assert_eq!(change("tolerance=1e-5"), differs("tolerance: 1.0e-6 -> 1.0e-5"));
}

#[test]
fn a_refusal_names_the_key_and_its_rule() {
    let survey = |text, overrides| parse(text, overrides).survey().unwrap_err();
    let inspiral = |text, overrides| parse(text, overrides).inspiral().unwrap_err();
    for (error, expected) in [
        (survey(GRID, "grid.e_max=1"), "below 1"),
        (survey(GRID, "grid.e_min=0.3"), "above e_min = 0.3"),
        (survey(GRID, "grid.p_max=6.65"), "must be above 6 + 2 e_max + gap"),
        (survey(GRID, "grid.gap=0"), "grid.gap = 0 is out of range"),
        (survey(GRID, "grid.p_nodes=3 grid.e_nodes=3 grid.held_out=5"), "at most 4"),
        (survey(GRID, "modes=[[2,2]]"), "unknown key modes"),
        (survey(ORBIT, ""), "gives no grid"),
        (survey(DECAY, ""), "`scalarforce inspiral`"),
        (inspiral(ORBIT, ""), "epsilon is missing"),
        (inspiral(DECAY, "epsilon=0"), "give t_max"),
        (inspiral(DECAY, "epsilon=-1"), "out of range"),
        (inspiral(DECAY, "force=conservative"), "full, dissipative or adiabatic"),
        (parse(GRID, "").job().unwrap_err(), "`scalarforce survey`"),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}
