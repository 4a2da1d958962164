//! The output as a file: its layout, its readers, its one writer, and the disk beneath it.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{fs, thread};

use crate::support::jobs::{ENDLESS, QUICK, STEADY};
use crate::support::{Launch, PROGRAM, Sandbox, python, repository, wait_until};

#[test]
fn h5py_reads_every_dataset_and_the_manual_lists_it() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml");
    let mut check = sandbox.command(&python());
    check
        .arg(repository("tests/end_to_end/layout.py"))
        .arg("job.h5")
        .arg(repository("docs/output.md"));
    check.finish().exits(0);
}

#[test]
fn show_takes_several_files_and_gives_frequencies_and_units() {
    let sandbox = Sandbox::new();
    sandbox.fixture("format-1", "bound");
    sandbox.fixture("scattering-format-1", "scattering");
    sandbox.fixture("survey-format-1", "survey");
    let shown =
        sandbox.scalarforce("show absent.h5 bound.h5 scattering.h5 no.h5 survey.h5").finish();
    let shown = shown.exits(2).says("absent.h5 cannot be read").says("no.h5 cannot be read");
    // From quadratures of dt/dchi and dphi/dchi at p = 10, e = 0.2.
    let shown = shown.prints("Omega_r = 1.913377108e-2").prints("Omega_phi = 3.031018543e-2");
    shown.prints("0.9800469704 rad (56.1526 degrees)").prints("survey.h5 (complete)");
    sandbox
        .scalarforce("show bound.h5 survey.h5 --csv")
        .finish()
        .exits(2)
        .says("one file at a time");
}

#[test]
fn a_circular_orbit_has_the_radial_frequency_of_small_eccentricities() {
    let sandbox = Sandbox::with_job("orbit: {p: 8, e: 0}\nmodes: [[2, 2]]\ntolerance: 1e-2\n");
    // 1/sqrt(2048) and 1/sqrt(512).
    let both = "Omega_r = 2.209708691e-2, Omega_phi = 4.419417382e-2";
    sandbox.run("run job.yaml").prints(both);
    sandbox.run("run job.yaml --overwrite --set orbit.e=1e-9").prints(both);
    sandbox.run("run job.yaml --overwrite --set orbit.p=4").prints("Omega_r is imaginary");
}

/// On NFS a reader's lock would hold up the writes of MPI-IO. A reader that took one would fail here.
#[test]
fn our_readers_take_no_lock() {
    let sandbox = Sandbox::new();
    sandbox.fixture("format-1", "job");
    let holder = fs::File::open(sandbox.path("job.h5")).unwrap();
    holder.lock().unwrap();
    sandbox.scalarforce("show job.h5").env_remove("HDF5_USE_FILE_LOCKING").finish().exits(0);
}

#[test]
fn a_second_writer_is_refused_and_a_dead_one_blocks_nobody() {
    let sandbox = Sandbox::with_job(ENDLESS);
    symlink("job.h5", sandbox.path("link.h5")).unwrap();
    let mut first = sandbox.scalarforce("run job.yaml").start();
    wait_until("the output exists", || sandbox.path("job.h5").exists());
    let rivals = ["run job.yaml --overwrite", "run job.yaml -o link.h5", "reduce job.h5"];
    for rival in rivals.map(|rival| sandbox.scalarforce(rival).start()) {
        rival
            .finish()
            .exits(1)
            .says("another job is writing")
            .says(&format!("process {}", first.id()));
    }
    sandbox.run("show job.h5").prints("0 of 30 finished").prints("incomplete");

    first.kill();
    assert!(sandbox.path("job.h5.lock").exists());
    sandbox.write("job.yaml", QUICK);
    sandbox.run("run job.yaml --overwrite -o link.h5");
    assert_eq!(sandbox.files(), ["job.h5", "job.yaml", "link.h5"]);
    assert!(sandbox.path("link.h5").is_symlink() && sandbox.output("job.h5").is_complete());
}

#[test]
fn a_writer_on_another_node_whose_flock_is_not_seen_is_known_by_its_heartbeat() {
    let sandbox = Sandbox::with_job(QUICK);
    let beat = |count: u32| {
        sandbox.write("beat", format!("process 7 on another-node\n{count}\n"));
        fs::rename(sandbox.path("beat"), sandbox.path("job.h5.lock")).unwrap();
    };
    beat(0);
    let mut rival = sandbox.scalarforce("run job.yaml").start();
    for count in (1..).take_while(|_| rival.is_running()) {
        beat(count);
        thread::sleep(std::time::Duration::from_millis(100));
    }
    rival.finish().exits(1).says("process 7 on another-node");
}

#[test]
fn a_reader_that_holds_the_file_open_in_h5py_harms_nothing() {
    let sandbox = Sandbox::with_job(STEADY);
    let hold = "import h5py, os, time\n\
        while not os.path.exists('job.h5'): time.sleep(0.01)\n\
        file = h5py.File('job.h5', 'r'); file['modes/psi'][:]; open('held', 'w'); time.sleep(600)";
    let mut reader = sandbox.command(&python()).args(["-c", hold]).start();
    let job = sandbox.mpirun(2, "run job.yaml").start();
    wait_until("h5py has the file", || sandbox.path("held").exists() || !reader.is_running());
    job.finish().exits(0);
    sandbox.run("reduce job.h5");
    assert!(reader.is_running(), "{:?}", reader.finish());
}

#[test]
fn foreign_truncated_and_newer_files_are_refused_by_name_and_left_as_they_are() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml");
    let whole = sandbox.bytes("job.h5");
    sandbox.write("empty.h5", "");
    sandbox.write("text.h5", "t,F_r\n0,1\n");
    sandbox.write("cut.h5", &whole[..whole.len() / 2]);
    hdf5::File::create(sandbox.path("foreign.h5")).unwrap().create_group("modes").unwrap();
    sandbox.write("newer.h5", &whole);
    let version = sandbox.output("newer.h5").open_to_alter().attr("format_version").unwrap();
    version.write_scalar(&4).map(|()| drop(version)).unwrap();
    sandbox.write("gutted.h5", &whole);
    sandbox.output("gutted.h5").open_to_alter().unlink("modes/done").unwrap();

    for (name, cause) in [
        ("empty.h5", "is empty"),
        ("text.h5", "is not a scalarforce output"),
        ("cut.h5", "is truncated"),
        ("foreign.h5", "is an HDF5 file, but not a scalarforce output"),
        ("newer.h5", "has format version 4, which is newer"),
        ("gutted.h5", "is damaged"),
    ] {
        let before = sandbox.bytes(name);
        for command in ["show", "reduce", "run job.yaml -o"] {
            let refusal = sandbox.scalarforce(&format!("{command} {name}")).finish();
            refusal.exits(2).says(&format!("{name} {cause}"));
        }
        assert!(sandbox.bytes(name) == before);
    }
    sandbox.scalarforce("show absent.h5").finish().exits(2).says("absent.h5 cannot be read");
}

#[test]
fn an_output_that_is_no_plain_file_or_is_the_input_is_refused() {
    let sandbox = Sandbox::with_job(QUICK);
    fs::create_dir(sandbox.path("folder")).unwrap();
    for (output, cause) in [
        ("folder", "must be a plain file"),
        ("absent/job.h5", "the folder absent does not exist"),
        ("./job.yaml", "is the input"),
    ] {
        let run = sandbox.scalarforce(&format!("run job.yaml --overwrite -o {output}")).finish();
        run.exits(2).says(cause);
    }
    assert_eq!(sandbox.files(), ["folder", "job.yaml"]);
}

#[test]
fn long_paths_and_paths_with_colons_spaces_and_quotes_work() {
    let sandbox = Sandbox::with_job(QUICK);
    for folder in ["it's 12:30".into(), vec!["long".repeat(40); 8].join("/")] {
        fs::create_dir_all(sandbox.path(&folder)).unwrap();
        let name = format!("{folder}/é \"job\".h5");
        sandbox.mpirun(2, "run job.yaml -o").arg(&name).finish().exits(0);
        assert!(sandbox.output(&name).is_complete());
    }
}

/// Makes even root heed the permissions of files.
fn unprivileged(mut command: Command) -> Command {
    const CAP_DAC_OVERRIDE: libc::c_ulong = 1;
    // SAFETY: prctl takes no pointers here, and may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_CAPBSET_DROP, CAP_DAC_OVERRIDE);
            Ok(())
        })
    };
    command
}

#[test]
fn an_unwritable_folder_is_reported_before_any_computing() {
    let sandbox = Sandbox::with_job(ENDLESS);
    fs::create_dir(sandbox.path("closed")).unwrap();
    fs::set_permissions(sandbox.path("closed"), fs::Permissions::from_mode(0o555)).unwrap();
    let run = unprivileged(sandbox.scalarforce("run job.yaml -o closed/job.h5")).finish();
    run.exits(1).says("cannot write closed/job.h5: Permission denied");
}

#[test]
fn a_finished_output_in_a_read_only_folder_is_complete_and_cannot_be_changed() {
    let sandbox = Sandbox::new();
    sandbox.fixture("format-1", "job");
    sandbox.fixture("survey-format-1", "survey");
    sandbox.fixture("stopped-format-1", "stopped");
    sandbox.fixture("stopped-survey-format-1", "half");
    sandbox.write("fall.yaml", "orbit: {p: 7, e: 0.1}\nepsilon: 0.1\n");
    sandbox.run("inspiral fall.yaml");
    let permit = |mode| fs::set_permissions(sandbox.root(), fs::Permissions::from_mode(mode));
    permit(0o555).unwrap();
    let finish = |command| unprivileged(sandbox.scalarforce(command)).finish();
    for command in ["run job.yaml", "survey survey.yaml", "inspiral fall.yaml"] {
        finish(command).exits(0).says("already complete");
    }
    finish("show job.h5 survey.h5 stopped.h5 fall.h5").exits(0);
    for command in [
        "reduce job.h5",
        // The folder is refused before the modes are read, and long before they are summed.
        "reduce stopped.h5",
        "run job.yaml --set l_max=5",
        "run job.yaml --overwrite",
        "run stopped.yaml",
        "survey half.yaml",
        "inspiral fall.yaml --overwrite",
    ] {
        finish(command).exits(1).says("Permission denied").says("work on a copy");
    }
    permit(0o755).unwrap();
}

#[test]
fn a_write_protected_output_is_not_replaced() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml");
    fs::set_permissions(sandbox.path("job.h5"), fs::Permissions::from_mode(0o444)).unwrap();
    let before = sandbox.bytes("job.h5");
    for command in ["run job.yaml --overwrite", "reduce job.h5"] {
        unprivileged(sandbox.scalarforce(command)).finish().exits(1).says("Permission denied");
    }
    assert!(sandbox.bytes("job.h5") == before);
}

#[test]
fn a_full_disk_is_reported_before_any_computing() {
    let sandbox = Sandbox::with_job(ENDLESS);
    fs::create_dir(sandbox.path("small")).unwrap();
    let on_small_disk = |script: &str| {
        let script = format!("mount -t tmpfs -o size=200k tmpfs small && {script}");
        let arguments = ["--map-root-user", "--mount", "sh", "-c", &script, PROGRAM];
        sandbox.offline("unshare").args(arguments).finish()
    };
    if on_small_disk("true").status != Some(0) {
        return eprintln!("NOT RUN: this system lets no test mount a small disk");
    }
    // There is room for the file, but not for the finished one beside it.
    let run = on_small_disk(r#"mpirun -n 2 "$0" run job.yaml -o small/job.h5; ls small"#);
    assert_eq!(run.says("not enough space on the disk").stdout, "");
    let run =
        on_small_disk(r#"head -c 1M /dev/zero > small/ballast; "$0" run job.yaml -o small/job.h5"#);
    run.exits(1).says("cannot write small/job.h5: No space left on device");
}

#[test]
fn overwrite_keeps_the_old_file_when_the_new_one_cannot_be_written() {
    let sandbox = Sandbox::with_job(QUICK);
    sandbox.run("run job.yaml");
    let before = sandbox.bytes("job.h5");
    // Like a quota, this limit shows only when a write fails. It is set once the program opens its
    // input, since MPI needs large files of its own to start.
    let script = r#"mkfifo pipe; "$0" run pipe -o job.h5 --overwrite --set orbit.p=11 &
        { prlimit --pid $! --fsize=51200; cat job.yaml; } > pipe; rm pipe; wait $!"#;
    let run = sandbox.command("sh").args(["-c", script, PROGRAM]).finish();
    let run = run.exits(1).says("cannot write job.h5: File too large");
    assert_eq!(run.stderr.lines().count(), 2, "{}", run.stderr);
    assert!(sandbox.bytes("job.h5") == before);
    assert_eq!(sandbox.files(), ["job.h5", "job.yaml"]);
}
