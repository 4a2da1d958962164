//! Every input that `scalarforce example` prints runs, here at a small fraction of its cost.

use std::fs;

use num_complex::Complex64;

use crate::support::{Sandbox, repository};

fn cheaply(example: &str) -> &'static str {
    match example {
        "single-modes" | "vacuum" => "",
        "characteristic" => "--set l_max=2 --set solver.points_per_M=4",
        "self-consistent" | "capture" => "--set l_max=4 --set tolerance=0.1 --set samples.t=[0,50]",
        "capture-waveform" => "--set l_max=4 --set tolerance=0.1 --set samples.u=[0,50]",
        "merger" | "eccentric-merger" => "--set l_max=3 --set tolerance=0.1 --set epsilon=0.03",
        _ if example.starts_with("gravitational") || example == "deflection" => {
            "--set l_max=3 --set tolerance=1e-1"
        }
        _ => "--set l_max=2 --set tolerance=1e-2",
    }
}

#[test]
fn every_example_runs() {
    let files = fs::read_dir(repository("inputs")).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|file| file.is_file()) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        // The tests of their own commands run these.
        if name == "inspiral"
            || name.ends_with("survey")
            || name.ends_with("table")
            || name.ends_with("scan")
        {
            continue;
        }
        let sandbox = Sandbox::new();
        sandbox.write("job.yaml", sandbox.run(&format!("example {name}")).stdout);
        sandbox.run(&format!("run job.yaml {}", cheaply(name)));
        let output = sandbox.output("job.h5");
        let psi: Vec<Complex64> = output.values("modes/psi");
        assert!(output.is_complete(), "{name}");
        assert!(psi.iter().all(|psi| psi.is_finite()), "{name}");
        assert!(psi.iter().any(|psi| psi.norm() > 1e-3), "{name}");
    }
}
