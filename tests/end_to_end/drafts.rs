//! Brief rounds with large rows, which the ranks write once, into the draft of the output.

use num_complex::Complex64;

use crate::support::{Launch, Sandbox, wait_until};

/// 25 modes of 256 bytes a sample are too large to hold, so the ranks share the sum too.
const DENSE: &str = "{orbit: {p: 9, e: 0.2}, l_max: 7, tolerance: 1e-2, samples: {count: 6400}}";

fn has_a_finished_mode(sandbox: &Sandbox, name: &str) -> bool {
    let done = hdf5::File::open(sandbox.path(name))
        .and_then(|file| file.dataset("modes/done")?.read_raw::<bool>());
    done.is_ok_and(|done| done.contains(&true))
}

#[test]
fn a_stopped_draft_is_saved_and_resumes_to_the_bits_of_a_sum_on_one_rank() {
    let sandbox = Sandbox::with_job(DENSE);
    let (job, output) = (sandbox.scalarforce("run job.yaml").start(), sandbox.output("job.h5"));
    wait_until("the draft has a mode", || has_a_finished_mode(&sandbox, "job.h5.tmp"));
    job.signal(libc::SIGTERM);
    let stopped = job.finish().exits(75);
    let kept = output.finished_modes();
    stopped.says(&format!("job.h5 has {kept} of 25 modes"));
    assert!(kept > 0 && !output.is_complete());
    assert_eq!(sandbox.files(), ["job.h5", "job.yaml"]);
    let psi = output.values::<Complex64>("modes/psi");
    for (row, done) in psi.chunks(6400).zip(output.values::<bool>("modes/done")) {
        assert!(row.iter().all(|value| value.is_nan() != done));
    }

    sandbox.mpirun(2, "run job.yaml").finish().exits(0).says(&format!("job.h5: {kept} of"));
    sandbox.mpirun(3, "run job.yaml -o shared.h5").finish().exits(0).says("evolving 25 modes");
    output.assert_same_bits(&sandbox.output("shared.h5"));
    sandbox.run("reduce job.h5");
    output.assert_same_bits(&sandbox.output("shared.h5"));
}

#[test]
fn a_refinement_in_a_draft_keeps_the_earlier_modes_and_what_the_user_added() {
    let sandbox = Sandbox::with_job(DENSE);
    sandbox.run("run job.yaml --set l_max=3");
    let output = sandbox.output("job.h5");
    let before = output.values::<Complex64>("modes/psi");
    output.open_to_alter().create_group("mine").unwrap();
    let extend = "run job.yaml --set l_max=auto --set tolerance=1e-3";
    sandbox.mpirun(2, extend).finish().exits(0).says("(refinement 1)");
    assert!(output.attribute::<bool>("/", "tolerance_met") && output.open().link_exists("mine"));
    assert_eq!(output.values::<Complex64>("modes/psi")[..before.len()], before);
    assert_eq!(sandbox.files(), ["job.h5", "job.yaml"]);
    // That checks every row against its checksum.
    assert_eq!(sandbox.run(extend).stderr.matches("evolving").count(), 0);
}
