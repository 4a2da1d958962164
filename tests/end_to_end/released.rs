//! The files of earlier releases. Solvers change, so new modes are held to error bars, and stored
//! ones to their bits.

use crate::support::{Finished, Launch, OutputFile, Sandbox, peak};
use crate::survey::numbers;

/// Every row that is finished in `old` is in `new`, bit for bit.
#[track_caller]
fn assert_keeps_rows(new: &OutputFile, old: &OutputFile, group: &str, paths: [&str; 2]) {
    let done: Vec<bool> = old.values(&format!("{group}/done"));
    let (new, old) = (new.bits(), old.bits());
    for path in paths {
        let width = old[path].len() / done.len();
        let rows = old[path].chunks(width).zip(new[path].chunks(width)).zip(&done);
        let kept = rows.filter(|((old, new), done)| **done && old == new).count();
        assert_eq!(kept, done.iter().filter(|&&done| done).count(), "{path}");
    }
}

const MODE_DATA: [&str; 2] = ["/modes/psi", "/modes/transient/dpsi_drstar"];
const WAVE_DATA: [&str; 2] = ["/modes/psi", "/radiation/infinity/dpsi"];

#[test]
fn finished_runs_of_format_1_are_shown_and_reduced_and_extended() {
    for fixture in ["format-1", "characteristic-format-1", "scattering-format-1"] {
        let sandbox = Sandbox::new();
        let (output, old) = (sandbox.fixture(fixture, "job"), sandbox.fixture(fixture, "old"));
        assert_eq!(output.attribute::<u32>("/", "format_version"), 1);
        sandbox.run("show job.h5").prints("12, l_max = 4").prints("(complete)");
        sandbox.run("run job.yaml").says("already complete");

        sandbox.run("reduce job.h5");
        output.assert_agrees_with(&old);
        let [redone, stored] = [&output, &old].map(|file| file.values::<f64>("multipoles/Phi_0"));
        assert!(stored.iter().zip(redone).all(|(a, b)| (a - b).abs() < 1e-13), "{fixture}");

        let extended = sandbox.run("run job.yaml --set l_max=5");
        extended.says("12 of 16 modes are still good").prints("l_max = 5");
        assert_keeps_rows(&output, &old, "modes", MODE_DATA);
        output.assert_agrees_with(&old);
    }
}

#[test]
fn a_stopped_run_of_format_1_is_shown_and_resumed_and_extended() {
    let sandbox = Sandbox::new();
    let [old, resumed, extended] =
        ["old", "resumed", "extended"].map(|name| sandbox.fixture("stopped-format-1", name));
    sandbox.run("show old.h5").prints("7 of 20 finished");
    sandbox.scalarforce("reduce old.h5").finish().exits(2).says("is not finished");
    sandbox.run("run resumed.yaml").says("7 of 20 modes are finished");
    sandbox.run("run extended.yaml --set l_max=7").says("7 of 25 modes are still good");
    sandbox.run("run old.yaml -o fresh.h5");
    for output in [resumed, extended] {
        assert_keeps_rows(&output, &old, "modes", MODE_DATA);
        output.assert_agrees_with(&sandbox.output("fresh.h5"));
    }
}

#[test]
fn a_stopped_survey_of_format_1_is_shown_and_resumed() {
    let sandbox = Sandbox::new();
    let [old, output] = ["old", "job"].map(|name| sandbox.fixture("stopped-survey-format-1", name));
    sandbox.run("show job.h5").prints("10 of 13");
    sandbox.run("survey job.yaml").says("solving 3 orbits").prints("(complete)");
    assert_keeps_rows(&output, &old, "orbits", ["/force/F_r", "/error/Phi"]);
}

/// The finished runs of format 2, with lines of the summary that their writer printed, and results
/// that follow from the stored modes with no fit.
const RUNS_OF_FORMAT_2: [(&str, [&str; 3], [&str; 3]); 4] = [
    (
        "electromagnetic",
        ["65, l_max = 9", "-2.46011000e-2", "3.69598769e-4 +- 7.4e-8"],
        ["multipoles/F_t", "multipoles/regularized/F_r", "radiation/horizon/energy_flux"],
    ),
    (
        "formula",
        ["54, l_max = 8", "2.01548379e-3", "9.07759495e-2 +- 1.6e-5"],
        ["multipoles/F_phi", "multipoles/regularized/F_t", "trajectory/energy"],
    ),
    (
        "self-consistent",
        ["captured at t = 9.4093", "r = 4.27933308 +- 2.0e-9", "1.05955103e-2"],
        ["multipoles/F_r", "trajectory/r", "trajectory/angular_momentum"],
    ),
    (
        "gravitational",
        ["2.07752481e0 +- 1.3e-4", "8.78903287e-4 +- 1.4e-5", "-1.87368356e-1 +- 1.4e-2"],
        ["multipoles/redshift", "multipoles/regularized/redshift", "radiation/infinity/time"],
    ),
];

/// Equal to this share of the peak, with NaN in the same places.
#[track_caller]
fn assert_close(new: &[f64], old: &[f64], share: f64, what: &str) {
    let most = share * peak(old.iter().copied().filter(|x| !x.is_nan()));
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= most || (a.is_nan() && b.is_nan());
    assert!(
        new.len() == old.len() && new.iter().zip(old).all(is_close),
        "{what}\n{new:?}\n{old:?}"
    );
}

/// Each result of a run or a survey of format 2, by name, with its values and their bars. The
/// totals of a captured charge are left out, since in the fixture they end at the last sample.
fn results(output: &OutputFile) -> Vec<(String, Vec<f64>, Vec<f64>)> {
    let file = output.open();
    let mut found = Vec::new();
    for name in file.group("error").and_then(|group| group.member_names()).unwrap_or_default() {
        for path in ["force", "means", "trajectory"].map(|group| format!("{group}/{name}")) {
            if file.dataset(&path).is_ok() {
                let (values, bars) =
                    (output.values(&path), output.values(&format!("error/{name}")));
                found.push((path, values, bars));
            }
        }
    }
    let is_captured = file.group("trajectory").is_ok_and(|it| it.attr("capture_time").is_ok());
    for group in ["radiation", "averages", "balance"].into_iter().filter(|_| !is_captured) {
        for bar in file.group(group).and_then(|group| group.attr_names()).unwrap_or_default() {
            if let Some(name) = bar.strip_suffix("_error") {
                let [value, bar] = [name, &bar].map(|name| vec![output.attribute(group, name)]);
                found.push((format!("{group}@{name}"), value, bar));
            }
        }
    }
    found
}

/// `new` has every dataset of `old`, and its results within the old bars, which are not outgrown.
#[track_caller]
fn assert_has_the_results(new: &OutputFile, old: &OutputFile) {
    assert!(new.is_complete());
    assert_eq!(new.text("/", "field"), old.text("/", "field"));
    let datasets = new.bits();
    assert_eq!(old.bits().into_keys().find(|path| !datasets.contains_key(path)), None);
    let (new, old) = (results(new), results(old));
    assert!(old.len() >= 3);
    for (name, old_values, old_bars) in old {
        let (_, values, bars) = new.iter().find(|one| one.0 == name).expect(&name);
        assert_eq!(values.len(), old_values.len(), "{name}");
        // A survey has one bar for each orbit.
        let width = values.len() / bars.len();
        for (i, (a, b)) in values.iter().zip(old_values).enumerate() {
            let (bar, old_bar) = (bars[i / width], old_bars[i / width]);
            let agrees = (a - b).abs() <= bar + old_bar && bar <= 10.0 * old_bar;
            assert!(agrees || (a.is_nan() && b.is_nan()), "{name}: {a} ± {bar}, {b} ± {old_bar}");
        }
    }
}

#[test]
fn finished_runs_of_format_2_are_shown_and_reduced() {
    for (name, lines, unfitted) in RUNS_OF_FORMAT_2 {
        let (sandbox, fixture) = (Sandbox::new(), format!("{name}-format-2"));
        let [output, old] = ["job", "old"].map(|name| sandbox.fixture(&fixture, name));
        assert_eq!(output.attribute::<u32>("/", "format_version"), 2);
        lines.into_iter().fold(sandbox.run("show job.h5"), Finished::prints).prints("(complete)");
        let (column, path) = match name {
            "gravitational" => ("energy_flux", "radiation/infinity/energy_flux"),
            _ => ("F_r", "force/F_r"),
        };
        let csv = sandbox.run("show job.h5 --csv").stdout;
        assert_close(&column_of(&csv, column), &old.values(path), 0.0, name);
        sandbox.run("run job.yaml").says("already complete");

        sandbox.run("reduce job.h5");
        assert_keeps_rows(&output, &old, "modes", WAVE_DATA);
        assert_has_the_results(&output, &old);
        for path in unfitted {
            assert_close(&output.values(path), &old.values(path), 1e-9, path);
        }
    }
}

#[test]
fn finished_runs_of_format_2_are_extended() {
    for (name, l_max, kept) in
        [("electromagnetic", 10, "65 of 77"), ("gravitational", 6, "18 of 25")]
    {
        let (sandbox, fixture) = (Sandbox::new(), format!("{name}-format-2"));
        let [output, old] = ["job", "old"].map(|name| sandbox.fixture(&fixture, name));
        let extended = sandbox.run(&format!("run job.yaml --set l_max={l_max}"));
        extended.says(&format!("{kept} modes are still good"));
        assert_eq!(output.attribute::<u32>("/", "l_max"), l_max);
        assert_keeps_rows(&output, &old, "modes", WAVE_DATA);
        assert_has_the_results(&output, &old);
    }
}

#[test]
fn stopped_runs_of_format_2_are_shown_and_resumed() {
    for (name, done) in [("electromagnetic", "21 of 65"), ("gravitational", "14 of 18")] {
        let (sandbox, fixture) = (Sandbox::new(), format!("stopped-{name}-format-2"));
        let [output, old] = ["job", "old"].map(|name| sandbox.fixture(&fixture, name));
        sandbox.run("show job.h5").prints(&format!("{done} finished"));
        sandbox.scalarforce("reduce job.h5").finish().exits(2).says("is not finished");
        sandbox.run("run job.yaml").says(&format!("{done} modes are finished"));
        assert_keeps_rows(&output, &old, "modes", WAVE_DATA);
        assert_has_the_results(&output, &sandbox.fixture(&format!("{name}-format-2"), "whole"));
    }
}

#[test]
fn surveys_of_format_2_are_shown_and_looked_up_and_resumed() {
    // The force on the circle r = 10 is from electromagnetic-circular.csv, and the flux is Hughes's.
    for (name, done, paths, column, at_10) in [
        ("electromagnetic", 9, ["/force/F_r", "/error/F_t"], "F_r", 1.209822e-3),
        (
            "gravitational",
            8,
            ["/means/energy_flux_infinity", "/error/redshift"],
            "energy_flux_infinity",
            6.15037255e-5,
        ),
    ] {
        let (sandbox, fixture) = (Sandbox::new(), format!("{name}-survey-format-2"));
        let whole = sandbox.fixture(&fixture, "whole");
        sandbox.run("survey whole.yaml").says("already complete").prints("13 of 13");
        let csv = sandbox.run("show whole.h5 --csv").stdout;
        assert_close(&column_of(&csv, column), &whole.values(paths[0]), 0.0, name);
        let csv = sandbox.run("lookup --table whole.h5 --p 10 --e 0").stdout;
        assert_close(&column_of(&csv, column)[..1], &[at_10], 1e-3, name);

        let [output, old] =
            ["job", "old"].map(|name| sandbox.fixture(&format!("stopped-{fixture}"), name));
        sandbox.run("show job.h5").prints(&format!("{done} of 13"));
        sandbox.run("survey job.yaml").says(&format!("solving {} orbits", 13 - done));
        assert_keeps_rows(&output, &old, "orbits", paths);
        assert_has_the_results(&output, &whole);
    }
}

#[test]
fn an_inspiral_of_format_2_is_shown_and_repeated() {
    let sandbox = Sandbox::new();
    let old = sandbox.fixture("inspiral-format-2", "job");
    sandbox.run("inspiral job.yaml").says("already complete").prints("p = 6.663189, e = 0.306595");
    sandbox.run("inspiral job.yaml -o new.h5");
    let csv = sandbox.run("show job.h5 --csv").stdout;
    for name in ["t", "p", "e", "phi"] {
        let path = format!("trajectory/{name}");
        assert_close(&column_of(&csv, name), &old.values(&path), 0.0, name);
        // The built-in table may be made again, within its stated error of 2.6e-5.
        assert_close(&sandbox.output("new.h5").values(&path), &old.values(&path), 1e-4, name);
    }
}

fn column_of(csv: &str, name: &str) -> Vec<f64> {
    let place = csv.lines().next().unwrap().split(',').position(|cell| cell == name).expect(name);
    numbers(csv).iter().map(|row| row[place]).collect()
}

#[test]
fn files_of_format_3_are_shown_and_reduced_and_found_complete() {
    let sandbox = Sandbox::new();
    let [output, old] =
        ["job", "old"].map(|name| sandbox.fixture("gravitational-force-format-3", name));
    sandbox.run("show job.h5").prints("regge-wheeler").prints("(complete)");
    sandbox.run("reduce job.h5");
    for path in ["multipoles/F_r", "radiation/infinity/energy_flux"] {
        assert_close(&output.values(path), &old.values(path), 1e-12, path);
    }
    assert_keeps_rows(&output, &old, "modes", ["/modes/d3psi_dt3", "/radiation/infinity/h"]);
    sandbox.fixture("scan-format-3", "scan");
    sandbox.run("survey scan.yaml").says("already complete").prints("captured   item 1");
}
