//! The gravitational field through the commands.

use num_complex::Complex64;

use crate::support::{Launch, Sandbox};

const MASS: &str = "field: gravitational\norbit: {p: 10, e: 0.2}\nsamples: {t: [40, 0, 7]}\n\
    tolerance: 1e-2\nl_max: 7\n";

#[test]
fn a_run_is_planned_shown_extended_on_two_ranks_and_reduced() {
    let sandbox = Sandbox::with_job(MASS);
    sandbox.run("plan job.yaml").prints("gravitational").prints("33 in ");
    sandbox.run("run job.yaml").prints("redshift").prints("mean flux").prints("1e-2, met");
    sandbox.run("show job.h5 --csv").prints("dr_dtau,u,h_22_real,h_22_imag,energy_flux,");
    let output = sandbox.output("job.h5");
    let h = output.values::<Complex64>("radiation/infinity/h");
    let psi = output.values::<Complex64>("radiation/infinity/psi");
    assert_eq!(h.len(), 33 * 3);
    // The rows (2, 1) and (2, 2).
    assert!((h[3] / psi[3] + Complex64::I * 6.0_f64.sqrt()).norm() < 1e-14);
    assert!((h[6] / psi[6] - 6.0_f64.sqrt()).norm() < 1e-14);
    let summary = |sandbox: &Sandbox| {
        let shown = sandbox.run("show job.h5").stdout;
        shown.lines().filter(|line| line.contains("+-")).collect::<String>()
    };
    let before = summary(&sandbox);

    let extended = sandbox.mpirun(2, "run job.yaml --set l_max=9").finish().exits(0);
    extended.says("33 of 52 modes are still good");
    assert_ne!(summary(&sandbox), before);
    sandbox.run("run job.yaml --set l_max=9 -o alone.h5");
    let [shared, alone] = ["job.h5", "alone.h5"]
        .map(|name| sandbox.output(name).values::<Complex64>("radiation/infinity/h"));
    assert_eq!(shared, alone);
    sandbox.run("reduce job.h5 --set l_max=7");
    assert_eq!(summary(&sandbox), before);
}

#[test]
fn what_cannot_be_done_is_refused_with_the_reason() {
    let sandbox = Sandbox::with_job(MASS);
    sandbox.write("pushed.yaml", "field: gravitational\norbit: {r: 8, phi: 0.03*t}\n");
    for (command, cause) in [
        ("run pushed.yaml --set observables=force", "needs a geodesic"),
        ("run job.yaml --set solver.method=characteristic", "solver.method: spectral"),
        ("run job.yaml --set l_max=1", "no waves below l = 2"),
    ] {
        sandbox.scalarforce(command).finish().exits(2).says(cause);
    }
}

#[test]
fn a_survey_tabulates_and_interpolates_the_fluxes_and_the_redshift() {
    let grid = "grid: {gap: 2.5, p_max: 11, e_max: 0.2, p_nodes: 3, e_nodes: 3}";
    let sandbox = Sandbox::with_job(&format!("field: gravitational\n{grid}\ntolerance: 1e-2\n"));
    sandbox.mpirun(2, "survey job.yaml").finish().exits(0).prints("redshift");
    sandbox.run("survey job.yaml").says("already complete");
    sandbox
        .run("show job.h5 --csv")
        .prints("p,e,energy_flux_infinity,")
        .prints(",redshift_error\n");
    let found = sandbox.run("lookup --p 10 --e 0 --table job.h5");
    let found = crate::survey::numbers(&found.stdout).concat();
    // The published values; see tests/reference/README.md.
    for (column, known) in [(0, 6.15037255e-5), (2, 1.25912942e-8), (4, -0.129122274)] {
        assert!((found[column] / known - 1.0).abs() < 3e-3, "{found:?}");
    }
    sandbox.write("decay.yaml", "orbit: {p: 9.5, e: 0.1}\nepsilon: 0.1\n");
    sandbox
        .scalarforce("inspiral decay.yaml --table job.h5")
        .finish()
        .exits(2)
        .says("of the gravitational field");
}

#[test]
fn a_force_on_a_mass_is_shown_extended_on_two_ranks_and_reduced_beside_its_waves() {
    let sandbox = Sandbox::with_job(&format!("{MASS}observables: [Waves, force]\n"));
    sandbox.run("run job.yaml").prints("regge-wheeler").prints("into the hole\nfile");
    sandbox.run("show job.h5 --csv").prints(",h_22_real,").prints(",F_t,F_r,F_phi,F_t_error,");
    let output = sandbox.output("job.h5");
    assert_eq!(output.attribute::<u32>("/", "format_version"), 3);
    let before = output.values::<f64>("force/F_r");
    sandbox
        .mpirun(2, "run job.yaml --set l_max=9")
        .finish()
        .exits(0)
        .says("33 of 52 modes are still good");
    sandbox.run("run job.yaml --set l_max=9 -o alone.h5");
    assert_eq!(
        output.values::<f64>("force/F_r"),
        sandbox.output("alone.h5").values::<f64>("force/F_r")
    );
    sandbox.run("reduce job.h5 --set l_max=7");
    assert_eq!(output.values::<f64>("force/F_r"), before);
    sandbox
        .scalarforce("reduce job.h5 --set observables=force")
        .finish()
        .exits(2)
        .says("cannot change observables");
}

#[test]
fn a_survey_of_a_list_marks_a_capture_and_a_shortfall_and_can_grow() {
    let orbits = "orbits:\n  - {v_inf: 0.2, b: 21}\n  - {v_inf: 0.2, b: 20}\n";
    let input = format!("observables: deflection\ntolerance: 1e-3\nl_max: 8\n{orbits}");
    let sandbox = Sandbox::with_job(&input);
    sandbox
        .mpirun(2, "survey job.yaml")
        .finish()
        .exits(0)
        .prints("captured   item 2")
        .prints("NOT met    item 1")
        .prints("(complete)");
    sandbox.run("survey job.yaml").says("already complete");
    sandbox.write("job.yaml", format!("{input}  - {{v_inf: 0.2, b: 50}}\n"));
    sandbox.run("survey job.yaml").says("solving 1 orbit ");

    let csv = sandbox.run("show job.h5 --csv").stdout;
    let rows = crate::survey::numbers(&csv);
    let column = |name: &str| {
        let place =
            csv.lines().next().unwrap().split(',').position(|heading| heading == name).expect(name);
        Vec::from_iter(rows.iter().map(|row| row[place]))
    };
    assert_eq!(
        [column("b"), column("captured"), column("tolerance_met")],
        [[21.0, 20.0, 50.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    );
    // See tests/reference/deflections.csv.
    let (angle, bar) = (column("deflection_dissipative"), column("deflection_dissipative_error"));
    assert!((angle[0] - 1.352878).abs() < bar[0] && bar[0] < 0.3 && angle[1].is_nan(), "{csv}");

    for (list, cause) in [
        ("[{p: 10, e: 0}]", "item 1 of orbits: there is no deflection"),
        ("[{v_inf: 0.2, b: 30}, {v_inf: 0.2}]", "orbit.b is missing"),
        ("[7]", "is not an orbit"),
    ] {
        sandbox.write("bad.yaml", format!("observables: deflection\norbits: {list}"));
        sandbox.scalarforce("survey bad.yaml").finish().exits(2).says(cause);
    }
}
