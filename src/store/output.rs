//! An HDF5 file at a path that this job has claimed.

use std::ffi::CString;
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use hdf5::File;

use super::error::{StoreError, explain};
use super::{additions, hdf};
use crate::claim::{Claim, ClaimError, folder};
use crate::machine::size_text;
use crate::tree::Tree;

const KEEPING_HELP: &str = "help: the file is unchanged; move that to another file, or delete it";

/// A claimed output. The claim ends when this is dropped, or the process dies.
pub struct Output(Claim);

/// What becomes of the things that the user has added to a file, when it is replaced.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Additions {
    Keep,
    Drop,
}

impl Output {
    /// Claims `path`, unless another job has it. The file itself is not touched.
    pub fn claim(path: &Path) -> Result<Self, StoreError> {
        let claim = Claim::new(path).map_err(|cause| match cause {
            ClaimError::Unsuitable(..) => StoreError::Unsuitable(cause.to_string()),
            ClaimError::Io(..) => StoreError::Unavailable(cause.to_string()),
            ClaimError::Held(..) => StoreError::Unavailable(format!(
                "{cause}\nhelp: wait for it to end, or choose another output with -o"
            )),
        })?;
        if claim.path().to_str().is_none() {
            let name = claim.path().display();
            let message = format!("cannot write {name}: HDF5 needs a name in UTF-8");
            return Err(StoreError::Unsuitable(message));
        }
        Ok(Self(claim))
    }

    pub fn check_permission(&self) -> Result<(), StoreError> {
        let help = "help: work on a copy, in a folder that you can write";
        (self.0.check_permission())
            .map_err(|cause| StoreError::unwritable(self.path(), format!("{cause}\n{help}")))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Checks that we may write `versions` successive files of this size, and that the disk can
    /// take them. Each stands beside the one before it for a moment.
    pub fn check_space(&self, bytes: f64, versions: usize) -> Result<(), StoreError> {
        self.check_permission()?;
        let present = self.path().metadata().map_or(0.0, |file| file.len() as f64);
        let needed = if versions > 1 { bytes.max(2.0 * bytes - present) } else { bytes };
        match free_bytes(folder(self.path())) {
            Some(free) if free < needed => Err(StoreError::unwritable(
                self.path(),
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
        let unwritable = |cause| StoreError::unwritable(self.path(), explain(&cause));
        let file = file_options().create(self.0.temporary()).map_err(unwritable)?;
        hdf::write(&file, tree).and_then(|()| fill(&file)).map_err(unwritable)?;
        let mut own = additions::names(&file).map_err(unwritable)?;
        if additions == Additions::Keep && self.path().exists() {
            hdf::read(self.path(), tree.command, |old| Ok(additions::carry(old, &file, &mut own)))?
                .map_err(|cause| {
                    StoreError::unwritable(self.path(), format!("{cause}\n{KEEPING_HELP}"))
                })?;
        }
        additions::record(&file, &own).and_then(|()| file.close()).map_err(unwritable)?;
        self.0.publish().map_err(|cause| StoreError::unwritable(self.path(), cause))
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
