//! Several ranks: the same bits as one, one voice, and no hang when one of them fails.

use crate::support::jobs::{ENDLESS, QUICK, STEADY};
use crate::support::{Launch, PROGRAM, Sandbox, wait_until};

#[test]
fn one_two_and_five_ranks_give_the_same_bits() {
    let characteristic = STEADY.replace("l_max: 12", "l_max: 4");
    for input in [&QUICK.replace("l_max: 8", ""), &characteristic] {
        let sandbox = Sandbox::with_job(input);
        sandbox.run("run job.yaml");
        for ranks in [1, 2, 5] {
            let run = sandbox.mpirun(ranks, "run job.yaml -o many.h5 --overwrite").finish();
            run.exits(0).prints("many.h5 (complete)");
            let output = sandbox.output("many.h5");
            output.assert_same_bits(&sandbox.output("job.h5"));
            let writers: Vec<usize> = output.values("modes/rank");
            assert!((0..ranks.min(2)).all(|rank| writers.contains(&rank)), "{writers:?}");
            assert!(output.values::<f64>("modes/seconds").iter().all(|&seconds| seconds > 0.0));
        }
        assert_eq!(sandbox.files(), ["job.h5", "job.yaml", "many.h5"]);
    }
}

#[test]
fn more_ranks_than_modes_give_the_same_bits() {
    let sandbox = Sandbox::with_job(&QUICK.replace("l_max: 8", "l_max: 1"));
    sandbox.run("run job.yaml").says("evolving 4 modes");
    sandbox.mpirun(6, "run job.yaml -o many.h5").finish().exits(0).says("evolving 4 modes");
    sandbox.output("many.h5").assert_same_bits(&sandbox.output("job.h5"));
}

#[test]
fn bad_input_and_bad_usage_are_reported_once() {
    let sandbox = Sandbox::with_job("orbit: {p: 6.9, e: 0.5}\n");
    sandbox.mpirun(3, "run job.yaml").finish().exits(2).says("error:").says("job.yaml:1");
    sandbox.mpirun(3, "run job.yaml --wall-time 1h").finish().exits(2).says("as SLURM does");
    assert_eq!(sandbox.files(), ["job.yaml"]);
}

#[test]
fn a_write_that_fails_on_one_rank_ends_the_job_and_loses_nothing() {
    let sandbox = Sandbox::with_job(STEADY);
    let job = sandbox.mpirun(3, "run job.yaml").start();
    wait_until("a mode is finished", || sandbox.output("job.h5").finished_modes() > 0);
    let limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the new limit is a live structure, and the old one is not asked for.
    unsafe { libc::prlimit(job.rank(2), libc::RLIMIT_FSIZE, &limit, std::ptr::null_mut()) };
    job.finish().exits(1).says("error: rank 2: cannot write job.h5");
    let kept = sandbox.output("job.h5").finished_modes();
    sandbox.run("run job.yaml").says(&format!("resuming job.h5: {kept} of"));
}

#[test]
fn a_rank_that_dies_ends_the_job() {
    let sandbox = Sandbox::with_job(ENDLESS);
    let job = sandbox.mpirun(3, "run job.yaml").start();
    wait_until("the output exists", || sandbox.path("job.h5").exists());
    job.signal_rank(1, libc::SIGKILL);
    assert_ne!(job.finish().status, Some(0));
    sandbox.run("show job.h5").prints("0 of 30 finished");
}

#[test]
fn a_rank_that_cannot_see_the_output_is_named() {
    let sandbox = Sandbox::with_job(QUICK);
    std::fs::create_dir(sandbox.path("elsewhere")).unwrap();
    let rank = ["-n", "1", PROGRAM, "run", "job.yaml"];
    let mut launch = sandbox.offline("mpirun");
    launch.args(rank).args([":", "-wdir", "elsewhere"]).args(rank);
    launch.finish().exits(1).says("rank 1 cannot open it").says("every node shares");
}

#[test]
fn separate_one_rank_jobs_are_refused_by_the_first_of_them() {
    let sandbox = Sandbox::with_job(QUICK);
    for (size, place) in [("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"), ("PMI_SIZE", "PMI_RANK")] {
        let task =
            |index| sandbox.scalarforce("run job.yaml").env(size, "4").env(place, index).finish();
        task("0").exits(2).says("4 separate one-rank jobs").says("srun --mpi=pmix");
        assert_eq!(task("3").exits(2).stderr, "");
    }
    assert_eq!(sandbox.files(), ["job.yaml"]);
}

#[test]
fn a_lone_process_in_a_batch_job_runs_and_points_to_the_idle_tasks() {
    let sandbox = Sandbox::with_job(QUICK);
    let batch = [("SLURM_JOBID", "7"), ("SLURM_NODELIST", "localhost"), ("SLURM_NTASKS", "4")];
    let run = sandbox.scalarforce("run job.yaml").envs(batch).finish();
    run.exits(0).says("running on one of 4 SLURM tasks");
}
