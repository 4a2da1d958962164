//! A path that one writer alone may replace, and whose contents change in one step. The program
//! and the Python package both write through it.

mod lock;

use std::os::unix::fs::{MetadataExt, chown};
use std::path::{Path, PathBuf};
use std::{fs, io};

use lock::{Lock, LockError};

/// The claim ends when this is dropped, or the process dies.
pub struct Claim {
    path: PathBuf,
    /// Without the lock, as in a read-only folder, an output can still be found complete.
    lock: io::Result<Lock>,
}

#[derive(Debug, thiserror::Error)]
pub enum ClaimError {
    #[error("cannot write {}: {}", .0.display(), .1)]
    Unsuitable(PathBuf, String),
    #[error("another job is writing {} ({})", .0.display(), .1)]
    Held(PathBuf, String),
    #[error("cannot write {}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
}

impl Claim {
    /// Claims `path`, unless another job has it. The file itself is not touched.
    pub fn new(path: &Path) -> Result<Self, ClaimError> {
        // Through a symbolic link, the file to lock and to replace is the target.
        let target =
            fs::canonicalize(path).or_else(|_| fs::read_link(path).map(|to| folder(path).join(to)));
        let path = target.ok().filter(|_| path.is_symlink()).unwrap_or_else(|| path.into());
        let name = path.to_string_lossy();
        if name.is_empty() || name.ends_with('/') || (path.exists() && !path.is_file()) {
            return Err(ClaimError::Unsuitable(path, "the output must be a plain file".into()));
        } else if matches!(folder(&path).try_exists(), Ok(false)) {
            let why = format!("the folder {} does not exist", folder(&path).display());
            return Err(ClaimError::Unsuitable(path, why));
        }
        let lock = match Lock::acquire(&beside(&path, ".lock")) {
            Ok(lock) => Ok(lock),
            Err(LockError::Io(cause)) if path.exists() => Err(cause),
            Err(LockError::Io(cause)) => return Err(ClaimError::Io(path, cause)),
            Err(LockError::Held(holder)) => return Err(ClaimError::Held(path, holder)),
        };
        let claim = Self { path, lock };
        claim.remove_temporary();
        Ok(claim)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn check_permission(&self) -> io::Result<()> {
        self.lock.as_ref().map_err(|cause| io::Error::new(cause.kind(), cause.to_string()))?;
        // Renaming would succeed even if the user had protected the file from writing.
        match fs::File::options().write(true).open(&self.path) {
            Err(cause) if self.path.exists() => Err(cause),
            _ => Ok(()),
        }
    }

    /// Where the next version of the file is until it is whole.
    pub fn temporary(&self) -> PathBuf {
        beside(&self.path, ".tmp")
    }

    /// Puts that version on the disk, and then in the place of the old one, whose owner, group and
    /// permissions it takes.
    pub fn publish(&self) -> io::Result<()> {
        let temporary = self.temporary();
        fs::File::open(&temporary)?.sync_all()?;
        if let Ok(old) = self.path.metadata() {
            // Not every file system has these, and only root may give a file away.
            let _ = chown(&temporary, None, Some(old.gid()));
            let _ = fs::set_permissions(&temporary, old.permissions());
            let _ = chown(&temporary, Some(old.uid()), None);
        }
        fs::rename(&temporary, &self.path)
    }

    /// Removes the unfinished version that a failure or a killed job has left.
    fn remove_temporary(&self) {
        if self.lock.is_ok() {
            let _ = fs::remove_file(self.temporary());
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.remove_temporary();
    }
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
