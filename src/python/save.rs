//! Writing a file as the program does: under its lock, and in one step.

use std::path::PathBuf;
use std::{fs, io};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use super::errors::error;
use crate::claim::{Claim, ClaimError};

#[pyfunction]
pub fn save(py: Python<'_>, path: PathBuf, contents: &[u8]) -> PyResult<()> {
    let saved = py.detach(|| {
        let claim = Claim::new(&path)?;
        (claim.check_permission())
            .and_then(|()| fs::write(claim.temporary(), contents))
            .and_then(|()| claim.publish())
            .map_err(|cause| ClaimError::Io(path, cause))
    });
    saved.map_err(|cause| match &cause {
        ClaimError::Held(..) => {
            error(format!("{cause}\nhelp: wait for it to end, or save under another name"))
        }
        ClaimError::Unsuitable(..) => PyOSError::new_err(cause.to_string()),
        // Python chooses the subclass, such as PermissionError, by the number or else the kind.
        ClaimError::Io(_, inner) => match inner.raw_os_error() {
            Some(number) => PyOSError::new_err((number, cause.to_string())),
            None => io::Error::new(inner.kind(), cause.to_string()).into(),
        },
    })
}
