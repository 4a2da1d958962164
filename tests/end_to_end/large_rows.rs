//! Rows that are too large to hold. They stay in the file, and the ranks share the mode sum.

use num_complex::Complex64;

use crate::support::{Launch, Sandbox};

/// 25 modes of 256 bytes a sample are too large to hold.
const DENSE: &str = "{orbit: {p: 9, e: 0.2}, l_max: 7, tolerance: 1e-2, samples: {count: 6400}}";

#[test]
fn a_sum_shared_by_three_ranks_has_the_bits_of_a_sum_on_one() {
    let sandbox = Sandbox::with_job(DENSE);
    sandbox.mpirun(3, "run job.yaml -o shared.h5").finish().exits(0).says("evolving 25 modes");
    // `reduce` reads every row itself.
    sandbox.write("job.h5", sandbox.bytes("shared.h5"));
    sandbox.run("reduce job.h5");
    sandbox.output("job.h5").assert_same_bits(&sandbox.output("shared.h5"));
}

#[test]
fn a_refinement_keeps_the_earlier_modes_and_what_the_user_added() {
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
