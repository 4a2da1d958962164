//! The scripts of `jobscripts/` under a real `sbatch`.

use std::fs;

use super::Testbed;
use crate::support::jobs::{ENDLESS, QUICK, STEADY};
use crate::support::{Launch, PROGRAM, Sandbox, repository, wait_until};

const REQUEUED: &str = "going back into the queue";

/// A fresh SLURM, whose first job has the number 1.
struct Slurm(Testbed);

impl Slurm {
    fn start(input: &str) -> Self {
        // A SLURM that took itself for root would try to change its groups, and fail.
        let as_user = ["--map-current-user", "--keep-caps"];
        Self(Testbed::start("slurm.sh", &as_user, Sandbox::with_job(input)))
    }

    fn running_an_endless_job(options: &[&str]) -> Self {
        let slurm = Self::start(ENDLESS);
        slurm.submit(options, "long-job.sbatch", &["job.yaml"]);
        wait_until("the job has made its file", || slurm.0.sandbox.path("job.h5").exists());
        slurm
    }

    fn submit(&self, options: &[&str], script: &str, arguments: &[&str]) {
        let mut sbatch = self.0.command("sbatch");
        sbatch.args(options).arg(repository("jobscripts").join(script)).args(arguments);
        sbatch.env("SCALARFORCE", PROGRAM).finish().exits(0);
    }

    fn run(&self, line: &str) -> String {
        let mut words = line.split(' ');
        self.0.command(words.next().unwrap()).args(words).finish().exits(0).stdout
    }

    fn log(&self) -> String {
        self.0.text("slurm-1.out")
    }

    /// Waits for the job to come to rest, and requires these fields of `scontrol show job`.
    #[track_caller]
    fn expect(&self, fields: &[&str]) {
        let mut job = String::new();
        wait_until("the job ends or is requeued", || {
            std::thread::sleep(std::time::Duration::from_millis(200));
            job = self.run("scontrol show job 1");
            // Only the states of rest are named: SLURM has many that a job passes through.
            let is = |state: &str| job.contains(&format!("JobState={state}"));
            let is_requeued = is("PENDING") && !job.contains("Restarts=0");
            is_requeued || ["COMPLETED", "FAILED", "CANCELLED", "TIMEOUT"].into_iter().any(is)
        });
        for field in fields {
            assert!(job.contains(field), "no {field} in\n{job}\n{}", self.log());
        }
    }

    /// Shortens the pause before a requeued job. With none, SLURM takes it for the job just killed.
    fn restart(&self) {
        self.run("scontrol update JobId=1 StartTime=now+3");
        wait_until("the second part starts", || self.log().contains("part 2"));
    }

    #[track_caller]
    fn assert_bits_of_a_plain_run(&self, name: &str) {
        let sandbox = &self.0.sandbox;
        sandbox.run("run job.yaml -o plain.h5");
        sandbox.output(name).assert_same_bits(&sandbox.output("plain.h5"));
    }
}

#[test]
#[ignore = "make test-slurm"]
fn each_script_runs_an_input_whose_path_has_spaces_and_quotes() {
    for script in ["job.sbatch", "long-job.sbatch"] {
        let slurm = Slurm::start(QUICK);
        let folder = r#"the "$best" run's * files"#;
        let [input, output] = ["in put.yaml", "out put.h5"].map(|name| format!("{folder}/{name}"));
        fs::create_dir(slurm.0.sandbox.path(folder)).unwrap();
        slurm.0.sandbox.write(&input, QUICK);
        slurm.submit(&["--ntasks=3"], script, &[&input, "-o", &output]);
        slurm.expect(&["JobState=COMPLETED", "Restarts=0"]);
        let log = slurm.log();
        assert!(log.contains("SLURM_NTASKS=3") && log.contains("scalarforce 0."), "{log}");
        slurm.assert_bits_of_a_plain_run(&output);
    }
}

#[test]
#[ignore = "make test-slurm"]
fn the_job_of_the_manual_runs() {
    let page = fs::read_to_string(repository("docs/cluster.md")).unwrap();
    let line = page.lines().find(|line| line.starts_with("sbatch ")).unwrap();
    let slurm = Slurm::start(QUICK);
    slurm.0.sandbox.write("orbit.yaml", "{orbit: {p: 10, e: 0}, samples: {count: 1}}");
    let script = fs::read_to_string(repository("jobscripts/job.sbatch")).unwrap();
    let module = format!("export SCALARFORCE='{PROGRAM}'");
    slurm.0.sandbox.write("job.sbatch", script.replace("# module load openmpi hdf5", &module));
    slurm.run(line);
    slurm.expect(&["JobState=COMPLETED"]);
    assert!(slurm.log().contains("orbit.h5 (complete)"), "{}", slurm.log());
}

#[test]
#[ignore = "make test-slurm"]
fn each_script_obeys_tasks_per_node_and_passes_its_modules_on_after_export_none() {
    for script in ["job.sbatch", "long-job.sbatch"] {
        let slurm = Slurm::start(QUICK);
        // The "module" sets a variable whose effect shows whether it reached the ranks.
        let module = format!("export SCALARFORCE='{PROGRAM}' SCALARFORCE_LOG=error");
        let text = fs::read_to_string(repository("jobscripts").join(script)).unwrap();
        slurm.0.sandbox.write(script, text.replace("# module load openmpi hdf5", &module));
        slurm.run(&format!("sbatch --export=NONE --nodes=1 --ntasks-per-node=3 {script} job.yaml"));
        slurm.expect(&["JobState=COMPLETED", "NumTasks=3"]);
        let log = slurm.log();
        assert!(log.contains("job.h5 (complete)") && !log.contains("evolving"), "{log}");
        assert!(slurm.0.sandbox.output("job.h5").values::<i32>("modes/rank").contains(&2));
    }
}

#[test]
#[ignore = "make test-slurm"]
fn the_script_of_a_scan_gives_a_row_for_each_impact_parameter() {
    let slurm = Slurm::start(QUICK);
    let options = ["--ntasks=2", "--export=ALL,TOLERANCE=1e-2"];
    slurm.submit(&options, "scan.sbatch", &["scalar", "0.3", "18", "25"]);
    slurm.expect(&["JobState=COMPLETED"]);
    let done = slurm.0.sandbox.output("scan-scalar-0.3.h5").values::<bool>("orbits/done");
    assert_eq!(done, [true; 2]);
}

#[test]
#[ignore = "make test-slurm"]
fn a_signalled_survey_requeues_and_finishes_with_the_right_bits() {
    let slurm = Slurm::start(
        "grid: {gap: 2, p_max: 10, e_max: 0.2, p_nodes: 3, e_nodes: 3}\n\
         samples: {count: 8}\ntolerance: 1e-2\nl_max: 5\nsolver: {step: 0.25}\n",
    );
    let sandbox = &slurm.0.sandbox;
    let output = sandbox.output("job.h5");
    slurm.submit(&["--ntasks=2"], "long-job.sbatch", &["survey", "job.yaml", "--overwrite"]);
    wait_until("an orbit is done", || {
        sandbox.path("job.h5").exists() && output.values::<bool>("orbits/done").contains(&true)
    });
    slurm.run("scancel --signal=USR1 1");
    slurm.expect(&["JobState=PENDING", "Restarts=1"]);
    slurm.restart();
    slurm.expect(&["JobState=COMPLETED", "Restarts=1"]);
    let log = slurm.log();
    assert!(log.contains("13 orbits on 2 ranks") && log.contains("resuming"), "{log}");
    sandbox.run("survey job.yaml -o plain.h5");
    output.assert_same_bits(&sandbox.output("plain.h5"));
}

#[test]
#[ignore = "make test-slurm"]
fn a_signalled_long_job_requeues_keeps_its_modes_and_finishes_with_the_right_bits() {
    // A finer grid leaves SLURM seconds in which to pass the signal on.
    let slurm = Slurm::start(&STEADY.replace("points_per_M: 4", "points_per_M: 8"));
    let output = slurm.0.sandbox.output("job.h5");
    slurm.submit(&["--ntasks=2"], "long-job.sbatch", &["run", "job.yaml", "--overwrite"]);
    wait_until("a mode is finished", || output.finished_modes() > 0);
    slurm.run("scancel --signal=USR1 1");
    slurm.expect(&["JobState=PENDING", "Restarts=1"]);
    assert!(!output.is_complete());
    let done: Vec<bool> = output.values("modes/done");
    let seconds_of_first_part = || -> Vec<f64> {
        let seconds = output.values::<f64>("modes/seconds").into_iter().zip(&done);
        seconds.filter_map(|(seconds, &done)| done.then_some(seconds)).collect()
    };
    let before = seconds_of_first_part();

    slurm.restart();
    slurm.expect(&["JobState=COMPLETED", "Restarts=1"]);
    assert_eq!(seconds_of_first_part(), before, "finished modes were evolved again");
    assert!(output.values::<i32>("modes/rank").contains(&1), "only one rank worked");
    slurm.assert_bits_of_a_plain_run("job.h5");
}

#[test]
#[ignore = "make test-slurm"]
fn a_long_job_requeues_at_its_time_limit() {
    let slurm = Slurm::running_an_endless_job(&["--ntasks=1"]);
    // Two minutes are within the script's --signal. SLURM looks at the clock every 30 s.
    slurm.run("scontrol update JobId=1 TimeLimit=2");
    slurm.expect(&["JobState=PENDING", "Restarts=1"]);
    assert!(slurm.log().contains("stopped by SIGUSR1"), "{}", slurm.log());
}

#[test]
#[ignore = "make test-slurm"]
fn a_long_job_requeues_though_a_node_is_slow_to_answer_the_signal() {
    let slurm = Slurm::running_an_endless_job(&["--ntasks=1"]);
    let processes = slurm.run("scontrol listpids 1.0");
    let rank = processes.lines().nth(1).unwrap().split(' ').next().unwrap();
    let node_daemon = slurm.0.text("slurm/slurmd.pid");
    let signal = |name: &str, id: &str| {
        slurm.0.command("bash").args(["-c", &format!("kill -{name} {id}")]).finish().exits(0);
    };

    // SLURM sends SIGCONT before its warning, and waits for each node's answer.
    signal("STOP", &node_daemon);
    slurm.run("scancel --signal=CONT 1");
    assert!(slurm.run("scontrol show job 1").contains("JobState=SIGNALING"));
    signal("USR1", rank);
    wait_until("the script decides", || slurm.log().contains("unfinished"));
    signal("CONT", &node_daemon);
    slurm.expect(&["JobState=PENDING", "Restarts=1"]);
}

#[test]
#[ignore = "make test-slurm"]
fn a_cancelled_long_job_stays_cancelled() {
    let slurm = Slurm::running_an_endless_job(&["--ntasks=2"]);
    slurm.run("scancel 1");
    slurm.expect(&["JobState=CANCELLED", "Restarts=0"]);
    assert!(!slurm.log().contains(REQUEUED), "{}", slurm.log());
}

#[test]
#[ignore = "make test-slurm"]
fn a_long_job_gives_up_after_its_last_requeue() {
    let slurm = Slurm::start(ENDLESS);
    let options = ["--ntasks=2", "--export=ALL,MOST_REQUEUES=1"];
    slurm.submit(&options, "long-job.sbatch", &["job.yaml", "--wall-time", "0:01"]);
    slurm.expect(&["JobState=PENDING", "Restarts=1"]);
    slurm.restart();
    slurm.expect(&["JobState=FAILED", "Restarts=1", "ExitCode=75:0"]);
    assert_eq!(slurm.log().matches(REQUEUED).count(), 1, "{}", slurm.log());
}

#[test]
#[ignore = "make test-slurm"]
fn a_long_job_with_a_bad_input_fails_once_and_is_not_requeued() {
    let slurm = Slurm::start("orbit: {p: 6.9, e: 0.5}");
    slurm.submit(&["--ntasks=2"], "long-job.sbatch", &["job.yaml"]);
    slurm.expect(&["JobState=FAILED", "Restarts=0", "ExitCode=2:0"]);
    assert_eq!(slurm.log().matches("inside the separatrix").count(), 1, "{}", slurm.log());
}

#[test]
#[ignore = "make test-slurm"]
fn a_job_with_no_launcher_runs_on_one_rank_and_says_so() {
    let slurm = Slurm::start(QUICK);
    let line = format!("'{PROGRAM}' run job.yaml");
    slurm.0.command("sbatch").args(["--ntasks=2", "--wrap", &line]).finish().exits(0);
    slurm.expect(&["JobState=COMPLETED"]);
    assert!(slurm.log().contains("one of 2 SLURM tasks"), "{}", slurm.log());
}

#[test]
#[ignore = "make test-slurm"]
fn srun_without_pmix_is_told_that_it_started_separate_jobs() {
    let slurm = Slurm::start(QUICK);
    let mut srun = slurm.0.command("srun");
    srun.args(["--ntasks=2", "--mpi=none", PROGRAM, "run", "job.yaml"]);
    srun.finish().exits(2).says("2 separate one-rank jobs").says("srun --mpi=pmix");
    assert!(!slurm.0.sandbox.path("job.h5").exists());

    let mut srun = slurm.0.command("srun");
    srun.args(["--ntasks=2", "--mpi=pmi2", PROGRAM, "plan", "job.yaml"]).finish().exits(0);

    let own_job = format!("SCALARFORCE_LAUNCH=alone '{PROGRAM}' run job.yaml -o $SLURM_PROCID.h5");
    for mpi in ["--mpi=none", "--mpi=pmi2", "--mpi=pmix"] {
        let mut srun = slurm.0.command("srun");
        let log = srun.args(["--ntasks=2", mpi, "sh", "-c", &own_job]).finish().exits(0);
        log.prints("0.h5 (complete)").prints("1.h5 (complete)");
    }
}
