//! A file that all ranks have open through the MPI-IO driver, to fill their own rows.

use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::error::{StoreError, explain};
use crate::cluster::Cluster;
use crate::layout::rows::{Layout, Record};

/// How long a network file system may take to show a new file to another node.
const VISIBILITY_DELAY: Duration = Duration::from_secs(5);

/// An output that is open on all ranks, and has a place for each row of its layout.
pub struct SharedFile<'a, T> {
    pub(super) file: hdf5::File,
    path: &'a Path,
    pub(super) layout: Layout<T>,
}

impl<'a, T: hdf5::H5Type + Copy + Default> SharedFile<'a, T> {
    /// Opens the file on all ranks, lends it to `fill`, and closes it. Collective.
    pub fn with<Filled>(
        cluster: &Cluster,
        path: &'a Path,
        layout: Layout<T>,
        fill: impl FnOnce(&Self) -> Filled,
    ) -> Result<Filled, StoreError> {
        let unwritable = |cause| StoreError::unwritable(path, cause);
        // A collective open that fails on some ranks only can hang, so each rank first tries alone.
        let reached = reach(path).map_err(|cause| {
            let help = "help: the output must be in a folder that every node shares";
            format!("rank {} cannot open it: {cause}\n{help}", cluster.rank())
        });
        let handle = cluster.agree(reached).map_err(unwritable)?;

        let opened = hdf5::File::with_options()
            .with_fapl(|access| access.mpio(cluster.communicator(), None))
            .open_rw(name_for_mpi(path, &handle))
            .map_err(|cause| explain(&cause));
        let shared = Self { file: cluster.agree(opened).map_err(unwritable)?, path, layout };
        let filled = fill(&shared);
        cluster.agree(shared.file.close().map_err(|cause| explain(&cause))).map_err(unwritable)?;
        Ok(filled)
    }

    /// Writes the rows from `first` on, without regard to the other ranks. The error is for the user.
    pub fn write(&self, first: usize, records: &[Option<Record<T>>]) -> Result<(), String> {
        self.layout.write(&self.file, first, records).map_err(|cause| self.explain(&cause))
    }

    pub(super) fn explain(&self, cause: &hdf5::Error) -> String {
        StoreError::unwritable(self.path, explain(cause)).to_string()
    }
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
