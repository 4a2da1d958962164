//! What the launcher's environment says about this process, and the settings that follow from it.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use super::parents::{self, Parent};

/// Overrides what the process's parents suggest.
const SWITCH: &str = "SCALARFORCE_LAUNCH";

const ALONE_HELP: &str =
    "help: to make each process a job of its own, set SCALARFORCE_LAUNCH=alone";

/// The variables in which launchers give the number of processes, and each one's place.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// Any of these means that a launcher offers MPI a way to find the other ranks.
const RENDEZVOUS: [&str; 8] = [
    "OMPI_COMM_WORLD_SIZE",
    "PMIX_NAMESPACE",
    "PMIX_RANK",
    "PMI_RANK",
    "PMI_ID",
    "PMI_FD",
    "ALPS_APP_PE",
    "FLUX_JOB_ID",
];

/// How the variables begin that tie a process to a job.
const TIES: [&str; 12] = [
    "PMI",
    "OMPI_COMM_WORLD_",
    "OMPI_APP_CTX_",
    "OMPI_MCA_ess",
    "OMPI_MCA_orte_",
    "OMPI_MCA_pmix",
    "MPI_LOCAL",
    "ALPS_APP_",
    "PALS_",
    "FLUX_JOB_ID",
    "SLURM_STEP",
    "SLURM_NTASKS",
];

const ALWAYS: &[(&str, &str)] = &[
    // Readers never block the writer, nor the reverse. Writers exclude each other by a lock file.
    ("HDF5_USE_FILE_LOCKING", "FALSE"),
    // Open MPI has two MPI-IO libraries, and ROMIO is to be preferred. OMPIO keeps a shared file
    // pointer, which HDF5 never uses, in a semaphore that a killed job leaves in its successor's
    // way, or in a file whose name overflows a buffer on long paths.
    ("OMPI_MCA_io_ompio_priority", "1"),
    ("OMPI_MCA_sharedfp", "^lockedfile,sm"),
    ("OMPI_MCA_ess_singleton_isolated", "1"),
];

/// Open MPI otherwise spends up to half a second looking for network cards and accelerators.
const ON_ONE_NODE: &[(&str, &str)] = &[
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "^ofi,openib,tcp,uct,usnic"),
    ("OMPI_MCA_osc", "^ucx,rdma"),
    ("HWLOC_PLUGINS_PATH", ""),
    ("HWLOC_COMPONENTS", "-pci,-linuxio,-x86"),
];

/// MPI starts within a second on one node. A wait of ten times that draws a warning, and no more.
const SLOW_START: Duration = Duration::from_secs(10);

/// Time enough for the first process to start and to print.
const TIME_TO_SPEAK: Duration = Duration::from_secs(2);

/// Whether the parent may or may not be an MPI process.
static IS_UNCLEAR: AtomicBool = AtomicBool::new(false);

/// How this process was started.
#[derive(Clone, Copy, PartialEq)]
pub enum Launch {
    /// Not as one of several that can find each other, as far as the environment tells.
    Single,
    /// As one of several ranks.
    Rank,
    /// By a script that runs on each of several ranks, and may run other commands too.
    InWrapper,
}

/// Decides whether to join the job that the environment describes, and prepares the environment.
///
/// # Safety
///
/// No other thread may be running.
pub unsafe fn prepare() -> Result<Launch, String> {
    let parent = parents::find(&RENDEZVOUS);
    let parent = match &*env::var_os(SWITCH).unwrap_or_default().to_string_lossy() {
        "" => parent,
        "alone" => Parent::MpiProcess,
        "together" => parent.min(Parent::Wrapper),
        other => return Err(format!("{SWITCH} is {other:?}\nhelp: give alone or together")),
    };
    if parent == Parent::MpiProcess {
        let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        for name in names.filter(|name| TIES.iter().any(|start| name.starts_with(start))) {
            // SAFETY: the caller promises that nobody reads the environment meanwhile.
            unsafe { env::remove_var(name) };
        }
    }
    let alone = RENDEZVOUS.iter().all(|name| env::var_os(name).is_none());
    // SAFETY: as above.
    unsafe { set_library_defaults(alone) };
    IS_UNCLEAR.store(parent == Parent::Unclear, Ordering::Relaxed);
    Ok(match parent {
        _ if alone || launcher().is_none_or(|(_, processes, _)| processes == 1) => Launch::Single,
        // Most builds of Open MPI die under `srun --mpi=pmi2`, which a serial command need not risk.
        _ if env::var_os("PMIX_RANK").is_none() && library_name().contains("Open MPI") => {
            Launch::Single
        }
        Parent::Launcher => Launch::Rank,
        _ => Launch::InWrapper,
    })
}

/// Runs `start_mpi`, which dies or waits for ever if this process's place in the job is taken or
/// the other ranks never come, and says beforehand or meanwhile what to do about that.
pub(super) fn join<T>(start_mpi: impl FnOnce() -> T) -> Result<T, String> {
    let is_closed = |file| !Path::new(&format!("/proc/self/fd/{file}")).exists();
    if number("PMI_FD").is_some_and(is_closed) && env::var_os("PMIX_RANK").is_none() {
        return Err(format!(
            "the script that started this process has closed PMI_FD, its line to the launcher\n\
             help: to join the other ranks, keep it open: in Python, pass close_fds=False\n\
             {ALONE_HELP}"
        ));
    }
    let (_until_started, started) = mpsc::channel::<()>();
    if is_first() {
        if IS_UNCLEAR.load(Ordering::Relaxed) {
            log::warn!(
                "joining the other ranks, which fails if the parent process has started MPI\n\
                 help: set {SWITCH}=alone if it has, and {SWITCH}=together if not"
            );
        }
        thread::spawn(move || {
            if started.recv_timeout(SLOW_START) == Err(mpsc::RecvTimeoutError::Timeout) {
                log::warn!(
                    "MPI has not started after {} s; it may be waiting for other ranks\n{ALONE_HELP}",
                    SLOW_START.as_secs()
                );
            }
        });
    }
    Ok(start_mpi())
}

/// Sets the variables that MPI and HDF5 read, except those that the user has set.
unsafe fn set_library_defaults(alone: bool) {
    if alone {
        // Open MPI takes this for the sign of srun, and aborts for want of a rendezvous.
        // SAFETY: the caller promises that nobody reads the environment meanwhile.
        unsafe { env::remove_var("SLURM_NODELIST") };
    }
    let on_one_node = alone
        || number("OMPI_COMM_WORLD_SIZE")
            .is_some_and(|size| number("OMPI_COMM_WORLD_LOCAL_SIZE") == Some(size));
    for (applies, defaults) in [(true, ALWAYS), (on_one_node, ON_ONE_NODE)] {
        for (name, value) in defaults {
            if applies && env::var_os(name).is_none() {
                // SAFETY: as above.
                unsafe { env::set_var(name, value) };
            }
        }
    }
}

/// Whether this process should report a refusal that all launched processes share, when there is no
/// root to do so. The others wait a moment, since the launcher kills all once one has failed.
pub fn speaks_for_all() -> bool {
    if !is_first() {
        thread::sleep(TIME_TO_SPEAK);
    }
    is_first()
}

fn is_first() -> bool {
    launcher().map(|(_, _, place)| place).or(number("PMIX_RANK")).unwrap_or(0) == 0
}

/// Refuses a launcher that started several processes of which MPI made separate jobs.
pub(super) fn check(ranks: usize) -> Result<(), String> {
    match launcher() {
        Some((variable, processes, _)) if ranks == 1 && processes > 1 => Err(format!(
            "the launcher started {processes} separate one-rank jobs, not one job of {processes} \
             ranks ({variable} is {processes}, but MPI sees one rank)\n\
             help: use `srun --mpi=pmix`, or the mpirun of the MPI that this program was built \
             with: {}\n{ALONE_HELP}",
            library_name()
        )),
        None if ranks == 1 => {
            if let Some(tasks) = number("SLURM_NTASKS").filter(|&tasks| tasks > 1) {
                log::warn!(
                    "running on one of {tasks} SLURM tasks; `srun --mpi=pmix` uses them all"
                );
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

/// The variable that counts the launched processes, their number, and this one's place.
fn launcher() -> Option<(&'static str, usize, usize)> {
    // The shell of `srun --pty` is one process, whatever the size of its step.
    let interactive = env::var_os("SLURM_PTY_PORT").is_some();
    LAUNCHERS
        .iter()
        .filter(|(size, _)| !(interactive && size.starts_with("SLURM")))
        .find_map(|&(size, place)| Some((size, number(size)?, number(place).unwrap_or(0))))
}

fn number(variable: &str) -> Option<usize> {
    env::var(variable).ok()?.parse().ok()
}

fn library_name() -> String {
    let version = mpi::environment::library_version().unwrap_or_default();
    let name = version.split([',', '\n', '\0']).next().unwrap_or_default();
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}
