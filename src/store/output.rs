//! An output path that this job alone may write, and whose contents change in one step.

use std::ffi::CString;
use std::fs;
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use hdf5::File;

use super::error::{StoreError, explain};
use super::lock::{Lock, LockError};
use super::{additions, hdf};
use crate::layout::Tree;

const KEEPING_HELP: &str = "help: the file is unchanged; move that to another file, or delete it";

/// A claimed output. The claim ends when this is dropped, or the process dies.
pub struct Output {
    path: PathBuf,
    /// Without the lock, as in a read-only folder, the output can still be found complete.
    lock: std::io::Result<Lock>,
}

/// What becomes of the things that the user has added to a file, when it is replaced.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Additions {
    Keep,
    Drop,
}

impl Output {
    /// Claims `path`, unless another job has it. The file itself is not touched.
    pub fn claim(path: &Path) -> Result<Self, StoreError> {
        // Through a symbolic link, the file to lock and to replace is the target.
        let target =
            fs::canonicalize(path).or_else(|_| fs::read_link(path).map(|to| folder(path).join(to)));
        let path = target.ok().filter(|_| path.is_symlink()).unwrap_or_else(|| path.into());
        let refuse = |why: &str| {
            Err(StoreError::Unsuitable(format!("cannot write {}: {why}", path.display())))
        };
        let Some(name) = path.to_str() else {
            return refuse("HDF5 needs a name in UTF-8");
        };
        if name.is_empty() || name.ends_with('/') || (path.exists() && !path.is_file()) {
            return refuse("the output must be a plain file");
        } else if matches!(folder(&path).try_exists(), Ok(false)) {
            return refuse(&format!("the folder {} does not exist", folder(&path).display()));
        }
        let lock = match Lock::acquire(&beside(&path, "lock")) {
            Ok(lock) => Ok(lock),
            Err(LockError::Io(cause)) if path.exists() => Err(cause),
            Err(LockError::Io(cause)) => return Err(StoreError::unwritable(&path, cause)),
            Err(LockError::Held(holder)) => {
                return Err(StoreError::Unavailable(format!(
                    "another job is writing {} ({holder})\n\
                     help: wait for it to end, or choose another output with -o",
                    path.display()
                )));
            }
        };
        let output = Self { path, lock };
        output.remove_temporary();
        Ok(output)
    }

    pub fn check_permission(&self) -> Result<(), StoreError> {
        let help = "help: work on a copy, in a folder that you can write";
        let refuse = |cause: &_| StoreError::unwritable(&self.path, format!("{cause}\n{help}"));
        self.lock.as_ref().map_err(refuse)?;
        // Renaming would succeed even if the user had protected the file from writing.
        match fs::File::options().write(true).open(&self.path) {
            Err(cause) if self.path.exists() => Err(refuse(&cause)),
            _ => Ok(()),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Checks that we may write `versions` successive files of this size, and that the disk can
    /// take them. Each stands beside the one before it for a moment.
    pub fn check_space(&self, bytes: f64, versions: usize) -> Result<(), StoreError> {
        self.check_permission()?;
        let present = self.path.metadata().map_or(0.0, |file| file.len() as f64);
        let needed = if versions > 1 { bytes.max(2.0 * bytes - present) } else { bytes };
        match free_bytes(folder(&self.path)) {
            Some(free) if free < needed => Err(StoreError::unwritable(
                &self.path,
                format!(
                    "not enough space on the disk: the job needs {}, and {} is free\n\
                     help: free some space, or choose another folder with -o",
                    size_text(needed),
                    size_text(free)
                ),
            )),
            _ => Ok(()),
        }
    }

    /// Replaces the file by one that holds `tree` alone.
    pub fn write(&self, tree: &Tree) -> Result<(), StoreError> {
        self.replace(tree, Additions::Drop, |_| Ok(()))
    }

    /// Replaces the file by `tree` and the rows that `fill` adds. Until the new file is whole
    /// and on the disk, the old one stays as it was.
    pub(super) fn replace(
        &self,
        tree: &Tree,
        additions: Additions,
        fill: impl FnOnce(&File) -> hdf5::Result<()>,
    ) -> Result<(), StoreError> {
        self.check_permission()?;
        let unwritable = |cause| StoreError::unwritable(&self.path, explain(&cause));
        let temporary = beside(&self.path, "tmp");
        let file = file_options().create(&temporary).map_err(unwritable)?;
        hdf::write(&file, tree).and_then(|()| fill(&file)).map_err(unwritable)?;
        let mut own = additions::names(&file).map_err(unwritable)?;
        if additions == Additions::Keep && self.path.exists() {
            hdf::read(&self.path, tree.command, |old| Ok(additions::carry(old, &file, &mut own)))?
                .map_err(|cause| {
                    StoreError::unwritable(&self.path, format!("{cause}\n{KEEPING_HELP}"))
                })?;
        }
        additions::record(&file, &own).and_then(|()| file.close()).map_err(unwritable)?;
        let rename = || {
            fs::File::open(&temporary)?.sync_all()?;
            if let Ok(old) = self.path.metadata() {
                // Not every file system has permissions.
                let _ = fs::set_permissions(&temporary, old.permissions());
            }
            fs::rename(&temporary, &self.path)
        };
        rename().map_err(|cause| StoreError::unwritable(&self.path, cause))
    }

    /// Removes the unfinished version that a failure or a killed job has left.
    fn remove_temporary(&self) {
        if self.lock.is_ok() {
            let _ = fs::remove_file(beside(&self.path, "tmp"));
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.remove_temporary();
    }
}

/// The format of HDF5 1.8 checksums its metadata. Later ones also mark a file as open for writing,
/// which shuts readers out during a run and after a kill. A buffered write would fail only when its
/// dataset is dropped: unreported, and in HDF5 1.14 with a crash when the file is closed.
fn file_options() -> hdf5::FileBuilder {
    let mut options = File::with_options();
    options.with_fapl(|access| access.libver_v18().sieve_buf_size(0));
    options
}

/// A size to two or three digits, in decimal units.
pub fn size_text(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (size, unit) = units.into_iter().find(|(size, _)| bytes >= *size).unwrap_or((1e3, "kB"));
    let decimals = usize::from(bytes < 10.0 * size);
    format!("{:.decimals$} {unit}", bytes / size)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    format!("{}.{suffix}", path.display()).into()
}

/// `None` if the file system does not say.
fn free_bytes(folder: &Path) -> Option<f64> {
    let name = CString::new(folder.as_os_str().as_bytes()).ok()?;
    let mut facts = MaybeUninit::<libc::statvfs>::uninit();
    // SAFETY: the name ends in a zero, and statvfs fills the structure when it returns 0.
    let facts = unsafe {
        (libc::statvfs(name.as_ptr(), facts.as_mut_ptr()) == 0).then(|| facts.assume_init())?
    };
    (facts.f_blocks > 0).then_some(facts.f_bavail as f64 * facts.f_frsize as f64)
}
