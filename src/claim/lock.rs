//! One writer for each output.
//!
//! The writer holds `flock` on a file beside the output, which the system releases however the
//! writer ends. Some cluster file systems have no `flock`, or one that other nodes do not see. So
//! the writer also keeps rewriting the file, and a newcomer in doubt watches for that heartbeat.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{env, process};

use crate::host::host_name;

const HEARTBEAT: Duration = Duration::from_secs(1);

/// A lock file that has not changed for this long is taken for a dead job's.
const SILENCE: Duration = Duration::from_secs(5);

/// The ranks of a killed launcher live on for a second or two.
const DYING_TIME: Duration = Duration::from_secs(3);

const POLL: Duration = Duration::from_millis(50);

/// The right to write one output. Dropping it removes the lock file.
pub(super) struct Lock {
    path: PathBuf,
    file: File,
    heart: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

#[derive(Debug)]
pub(super) enum LockError {
    /// Who holds the lock.
    Held(String),
    Io(io::Error),
}

impl From<io::Error> for LockError {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}

impl Lock {
    pub fn acquire(path: &Path) -> Result<Self, LockError> {
        Self::acquire_with(path, File::try_lock)
    }

    fn acquire_with(
        path: &Path,
        flock: impl Fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, LockError> {
        let start = Instant::now();
        loop {
            let (file, is_new) = open_or_create(path)?;
            let has_flock = match flock(&file) {
                Ok(()) => true,
                Err(TryLockError::Error(_)) => false,
                Err(TryLockError::WouldBlock) if start.elapsed() < DYING_TIME => {
                    thread::sleep(POLL);
                    continue;
                }
                Err(TryLockError::WouldBlock) => return Err(LockError::Held(holder(path))),
            };
            let holder = holder(path);
            let elsewhere = !holder.is_empty() && !holder.ends_with(&place());
            if !is_new && (elsewhere || !has_flock) && is_beating(path) {
                return Err(LockError::Held(holder));
            }
            // The last holder may have removed the file since it was opened here.
            if is_at(&file, path) {
                return Ok(Self::hold(path, file)?);
            }
        }
    }

    fn hold(path: &Path, file: File) -> io::Result<Self> {
        let job = env::var("SLURM_JOB_ID").map(|id| format!(" of SLURM job {id}"));
        let name = format!("process {}{}{}", process::id(), job.unwrap_or_default(), place());
        let mut lock = Self { path: path.into(), file, heart: None };
        let file = lock.file.try_clone()?;
        file.set_len(0)?;
        file.write_all_at(format!("{name}\n").as_bytes(), 0)?;
        let (alive, ended) = mpsc::channel();
        let heart = thread::Builder::new().spawn(move || {
            let mut beats = 0_u64;
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                beats += 1;
                // A missed beat weakens the lock, but is no reason to end the job.
                let _ = (file.write_all_at(format!("{name}\n{beats}\n").as_bytes(), 0))
                    .and_then(|()| file.sync_data());
            }
        });
        let heart = heart.map_err(|cause| {
            io::Error::other(format!("the thread that keeps its lock cannot start: {cause}"))
        })?;
        lock.heart = Some((alive, heart));
        Ok(lock)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((alive, heart)) = self.heart.take() {
            drop(alive);
            let _ = heart.join();
        }
        if is_at(&self.file, &self.path) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// The file, and whether this call made it.
fn open_or_create(path: &Path) -> io::Result<(File, bool)> {
    match File::create_new(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
            let mut options = File::options();
            options.write(true).create(true).truncate(false).custom_flags(libc::O_NOFOLLOW);
            Ok((options.open(path)?, false))
        }
        created => Ok((created?, true)),
    }
}

fn is_at(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), path.metadata()), (Ok(ours), Ok(named)) if ours.ino() == named.ino())
}

fn place() -> String {
    format!(" on {}", host_name())
}

fn holder(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_default().lines().next().unwrap_or_default().into()
}

fn is_beating(path: &Path) -> bool {
    let (start, first) = (Instant::now(), fs::read(path).unwrap_or_default());
    while start.elapsed() < SILENCE {
        thread::sleep(POLL);
        match fs::read(path) {
            Ok(now) if now == first => {}
            changed => return changed.is_ok(),
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without_flock(path: &Path) -> Result<Lock, LockError> {
        Lock::acquire_with(path, |_| Err(TryLockError::Error(ErrorKind::Unsupported.into())))
    }

    #[test]
    fn without_flock_a_live_holder_is_known_by_its_heartbeat() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lock");
        let first = without_flock(&path).unwrap();
        let Err(LockError::Held(holder)) = without_flock(&path) else { panic!("two holders") };
        assert!(holder.contains(&process::id().to_string()));
        drop(first);
        assert!(!path.exists());
    }

    #[test]
    fn without_flock_a_silent_holder_is_succeeded() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lock");
        fs::write(&path, "process 1 on another-node\n17\n").unwrap();
        let _lock = without_flock(&path).unwrap();
        assert!(holder(&path).ends_with(&place()));
    }
}
