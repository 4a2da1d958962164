//! The CPU time of a run that none of its rows accounts for.

use std::cell::Cell;

use hdf5::{File, Group, Result};

use super::hdf;
use crate::clock::thread_seconds;

#[derive(Clone, Default)]
pub struct RunSeconds {
    /// All of it: that of rows since replaced, of other shared work, and the root's own.
    pub other: f64,
    /// The root's own.
    pub serial: f64,
    /// That of the latest regularization parameters, which the root computes beside the blocks.
    pub singular: f64,
    /// This thread's clock when its time was last added.
    counted_until: f64,
    /// Of shared work since then.
    shared_on_root: Cell<f64>,
    shared_elsewhere: Cell<f64>,
}

impl RunSeconds {
    /// The first release did not record them.
    pub(super) fn stored_in(modes: &Group) -> Self {
        let stored = |name| hdf::get(modes, name).unwrap_or(0.0);
        let [other, serial, singular] =
            ["other_seconds", "serial_seconds", "singular_seconds"].map(stored);
        Self { other, serial, singular, ..Self::default() }
    }

    pub fn count_singular(&mut self, seconds: f64) {
        (self.other, self.singular) = (self.other + seconds, seconds);
    }

    /// Does work that other ranks take their part of, and so does not count as the root's own.
    pub fn sharing<T>(&self, work: impl FnOnce() -> T) -> T {
        let (start, done) = (thread_seconds(), work());
        self.shared_on_root.update(|seconds| seconds + thread_seconds() - start);
        done
    }

    /// Counts their part of it.
    pub fn count_other_ranks(&self, seconds: f64) {
        self.shared_elsewhere.update(|all| all + seconds);
    }

    /// Brings the times up to the present, here and in a file that is being written.
    pub(super) fn update_in(&mut self, file: &File) -> Result<()> {
        let now = thread_seconds();
        let own = now - std::mem::replace(&mut self.counted_until, now);
        self.other += own + self.shared_elsewhere.take();
        self.serial += own - self.shared_on_root.take();
        let modes = file.group("modes")?;
        modes.attr("other_seconds")?.write_scalar(&self.other)?;
        modes.attr("serial_seconds")?.write_scalar(&self.serial)
    }
}
