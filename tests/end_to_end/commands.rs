//! What each command prints, and how it refuses bad usage.

use crate::support::jobs::{ENDLESS, QUICK};
use crate::support::{Launch, Sandbox, repository};

#[test]
fn example_lists_the_inputs_and_prints_one() {
    let sandbox = Sandbox::new();
    sandbox.run("example").prints("single-modes");
    let shipped = std::fs::read_to_string(repository("inputs/circular.yaml")).unwrap();
    assert_eq!(sandbox.run("example Circular").stdout, shipped);
    sandbox
        .scalarforce("example round")
        .finish()
        .exits(2)
        .says("no example round")
        .says("circular");
}

#[test]
fn run_prints_a_summary_that_show_repeats_and_leaves_only_its_output() {
    let sandbox = Sandbox::with_job(QUICK);
    let run = sandbox.run("run job.yaml").prints("bound, eccentric").prints("job.h5 (complete)");
    let run =
        run.prints("l_max = 8").prints("mean flux").prints("balance").says("evolving 30 modes");
    assert_eq!(sandbox.files(), ["job.h5", "job.yaml"]);
    assert_eq!(sandbox.run("show job.h5").stdout, run.stdout);

    let force: Vec<f64> = sandbox.output("job.h5").values("force/F_phi");
    let peak = force.into_iter().fold(0.0, f64::min);
    run.prints(&format!("{peak:.8e}"));
}

#[test]
fn the_summary_of_a_scattering_orbit_has_its_totals_and_its_deflection() {
    let sandbox = Sandbox::with_job("orbit: {v_inf: 0.2, b: 21}\ntolerance: 0.1\nl_max: 6\n");
    let mut run = sandbox.run("run job.yaml").prints("hyperbolic scattering");
    for (group, name) in [
        ("radiation", "energy_infinity"),
        ("balance", "angular_momentum_lost"),
        ("scattering", "deflection_conservative"),
        ("scattering", "deflection_dissipative"),
    ] {
        let stored = |name: &str| sandbox.output("job.h5").attribute::<f64>(group, name);
        run = run.prints(&format!(
            "{:.8e} +- {:.1e}",
            stored(name),
            stored(&format!("{name}_error"))
        ));
    }
}

#[test]
fn the_csv_table_has_the_bits_of_the_file() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml");
    let csv = sandbox.run("show job.h5 --csv").stdout;
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    for (name, path) in
        [("chi", "trajectory/chi"), ("F_r", "force/F_r"), ("F_t_error", "error/F_t")]
    {
        let column = rows[0].iter().position(|&found| found == name).unwrap();
        let printed: Vec<f64> = rows[1..].iter().map(|row| row[column].parse().unwrap()).collect();
        assert_eq!(printed, sandbox.output("job.h5").values::<f64>(path));
    }
}

#[test]
fn a_missed_tolerance_is_a_warning_and_no_failure() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox
        .run("run job.yaml --set l_max=3 --set tolerance=1e-7")
        .prints("NOT met")
        .says("warning:");
    assert!(!sandbox.output("job.h5").attribute::<bool>("/", "tolerance_met"));
    sandbox.run("show job.h5").says("warning:");
}

#[test]
fn the_output_is_named_after_the_input_and_lands_in_the_current_folder() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("inputs")).unwrap();
    for input in ["inputs/p7.2.yaml", "inputs/p7.3"] {
        sandbox.write(input, QUICK);
        sandbox.run(&format!("run {input} --set l_max=2"));
    }
    assert_eq!(sandbox.files(), ["inputs", "p7.2.h5", "p7.3.h5"]);
}

#[test]
fn the_stored_input_can_be_run_again_and_gives_the_same_bits() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml --set orbit.e=0.1");
    sandbox.write("again.yaml", sandbox.output("job.h5").text("/", "input"));
    sandbox.run("run again.yaml");
    sandbox.output("again.h5").assert_same_bits(&sandbox.output("job.h5"));
}

#[test]
fn plan_touches_no_file_and_predicts_the_modes_and_the_file_size() {
    let sandbox = Sandbox::with_job(&QUICK.replace("count: 8", "count: 200"));
    let plan = sandbox.run("plan job.yaml --ranks 1000").prints("periastron").prints("on 1000, at");
    let plan =
        plan.prints("30 in ").prints("no gain beyond").prints("on rank 0").prints("CPU time");
    assert_eq!(sandbox.files(), ["job.yaml"]);

    let size = plan.stdout.lines().find_map(|line| line.strip_prefix("file size")).unwrap();
    let megabytes: f64 = size.split_once("MB").unwrap().0.trim().parse().unwrap();
    sandbox.run("run job.yaml");
    let ratio = 1e6 * megabytes / sandbox.bytes("job.h5").len() as f64;
    assert!((0.95..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn a_job_of_days_says_so_before_it_starts() {
    let sandbox = Sandbox::with_job(ENDLESS);
    sandbox.run("plan job.yaml --set l_max=60").says("this is a long job");
    let run = sandbox.scalarforce("run job.yaml --set l_max=60 --wall-time 0:01").finish();
    run.exits(75).says("this is a long job").says("more than the wall time");
}

/// The seconds in the first `about 20 h` or the like that follows `label`.
fn forecast(text: &str, label: &str) -> f64 {
    let (_, rest) = text.split_once(&format!("{label}: about ")).expect(text);
    let words: Vec<_> = rest.split_whitespace().collect();
    let units = [("days", 86_400.0), ("years", 365.25 * 86_400.0)];
    let (_, seconds) = units.into_iter().find(|(unit, _)| *unit == words[1]).expect(text);
    words[0].parse::<f64>().unwrap() * seconds
}

#[test]
fn the_warning_of_a_long_job_counts_the_refinements_to_come() {
    // A plunge is refined as a rule, and with such steps its first round alone takes weeks.
    let sandbox = Sandbox::with_job(
        "orbit: {v_inf: 0.5, b: 6}\nsamples: {r: [10]}\ntolerance: 1e-5\n\
         solver: {warm_up: 1e5, step: 1e-4}\n",
    );
    let run = sandbox.scalarforce("run job.yaml --wall-time 0:01").finish().exits(75);
    let [first, whole] = ["on 1 rank", "a long job"].map(|label| forecast(&run.stderr, label));
    // Rounding to two digits moves a ratio by a tenth at most.
    assert!(whole > 1.1 * first, "{}", run.stderr);
}

#[test]
fn plan_replays_the_times_of_a_finished_output() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml");
    sandbox.run("plan job.h5 --ranks 1").prints("on 1: 1.0 times as fast, at 100 % efficiency");
    sandbox.run("plan job.h5").prints("on rank 0 alone").prints("on 1024: ");
}

#[test]
fn a_job_beyond_the_limits_is_refused_before_any_file_is_touched() {
    let sandbox = Sandbox::with_job(QUICK);
    for command in ["plan", "run"] {
        let huge = format!("{command} job.yaml --set samples.count=200000 --set l_max=150");
        sandbox.scalarforce(&huge).finish().exits(2).says("the limit is 200 GB");
    }
    assert_eq!(sandbox.files(), ["job.yaml"]);
}

#[test]
fn a_list_of_modes_gives_their_fields_and_no_force() {
    let sandbox = Sandbox::with_job("orbit: {p: 10, e: 0.2}\nmodes: [[2, 2], [5, 1]]\n");
    sandbox.run("run job.yaml").prints("no mode sum");
    let output = sandbox.output("job.h5");
    assert_eq!(output.values::<u32>("modes/l"), [2, 5]);
    assert!(output.is_complete() && !output.open().link_exists("force"));
    sandbox.scalarforce("show job.h5 --csv").finish().exits(2).says("no table of results");
    sandbox.scalarforce("reduce job.h5").finish().exits(2).says("no mode sum");
}
