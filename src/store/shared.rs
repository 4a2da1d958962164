//! A file that all ranks have open through the MPI-IO driver, to fill their own rows.

use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::error::{StoreError, explain};

/// The processes that write one file together.
pub trait Ranks {
    fn rank(&self) -> usize;

    /// What the HDF5 library needs to open a file on all of them.
    fn communicator(&self) -> mpi::ffi::MPI_Comm;

    /// Gives every rank the error of the lowest rank that has one. Collective.
    fn agree<T>(&self, own: Result<T, String>) -> Result<T, String>;
}

/// A file that is open on all ranks.
pub struct SharedFile {
    pub hdf: hdf5::File,
    /// This rank's own way to it.
    handle: fs::File,
}

impl SharedFile {
    /// Lets the disk work while the rank goes on, so that little is left for [`sync_on_all_nodes`].
    pub fn begin_sync(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the descriptor is open, and the call takes no pointers.
        unsafe {
            libc::sync_file_range(self.handle.as_raw_fd(), 0, 0, libc::SYNC_FILE_RANGE_WRITE);
        }
    }
}

/// Waits until what each node has written is on the disk. Collective.
pub fn sync_on_all_nodes(ranks: &impl Ranks, path: &Path) -> Result<(), StoreError> {
    let synced = fs::File::open(path).and_then(|file| file.sync_data());
    (ranks.agree(synced.map_err(|cause| cause.to_string())))
        .map_err(|cause| StoreError::unwritable(path, cause))
}

/// How long a network file system may take to show a new file to another node.
const VISIBILITY_DELAY: Duration = Duration::from_secs(5);

/// Opens a file on all ranks, lends it to `fill` with what `find` makes of it, and closes it.
/// Collective.
///
/// `fill` may write into datasets that exist, and must change nothing else.
pub fn with_shared_file<Rows, T>(
    ranks: &impl Ranks,
    path: &Path,
    find: impl FnOnce(&hdf5::File) -> hdf5::Result<Rows>,
    fill: impl FnOnce(&SharedFile, Rows) -> T,
) -> Result<T, StoreError> {
    let unwritable = |cause| StoreError::unwritable(path, cause);
    // A collective open that fails on some ranks only can hang, so each rank first tries alone.
    let reached = reach(path).map_err(|cause| {
        let help = "help: the output must be in a folder that every node shares";
        format!("rank {} cannot open it: {cause}\n{help}", ranks.rank())
    });
    let handle = ranks.agree(reached).map_err(unwritable)?;

    let opened = hdf5::File::with_options()
        .with_fapl(|access| access.mpio(ranks.communicator(), None))
        .open_rw(name_for_mpi(path, &handle))
        .map_err(|cause| explain(&cause));
    let file = SharedFile { hdf: ranks.agree(opened).map_err(unwritable)?, handle };
    let rows = ranks.agree(find(&file.hdf).map_err(|cause| explain(&cause)));
    let filled = rows.map(|rows| fill(&file, rows));
    ranks.agree(file.hdf.close().map_err(|cause| explain(&cause))).map_err(unwritable)?;
    filled.map_err(unwritable)
}

/// ROMIO reads what stands before a `:` as the type of the file system, and MPI libraries have
/// fixed buffers for names. On Linux, such a file has another name while it is open.
fn name_for_mpi(path: &Path, handle: &fs::File) -> PathBuf {
    let name = path.to_string_lossy();
    let alias = PathBuf::from(format!("/proc/self/fd/{}", handle.as_raw_fd()));
    if (name.contains(':') || name.len() > 200) && alias.exists() { alias } else { path.into() }
}

fn reach(path: &Path) -> std::io::Result<fs::File> {
    let start = Instant::now();
    loop {
        match fs::File::options().write(true).open(path) {
            Err(_) if !path.exists() && start.elapsed() < VISIBILITY_DELAY => {
                thread::sleep(Duration::from_millis(200));
            }
            opened => return opened,
        }
    }
}
