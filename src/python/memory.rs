//! Memory is reserved before it is used, because a failed allocation in Rust ends the interpreter.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::machine::{self, size_text};
use crate::refusal::Refusal;

/// What any call may take beside its estimate: a world line, the solver's tables, HDF5's buffers.
const BASE_BYTES: f64 = 16e6;

/// What `ulimit` counts of a new thread: its stack, and the 64 MiB that glibc maps for its heap.
const THREAD_BYTES: f64 = 76e6;

/// How often an output is in memory at once on its way to h5py: as the bytes of its file, twice in
/// HDF5, and in the heap that its rows have left.
pub const COPIES: f64 = 4.0;

/// That of all calls which are running. A lock could be left held by a fork.
static ALL: Reserved = Reserved { bytes: AtomicUsize::new(0), threads: AtomicUsize::new(0) };

#[derive(Default)]
struct Reserved {
    bytes: AtomicUsize,
    threads: AtomicUsize,
}

/// What one call has yet to take. Calls on other threads leave it alone until this is dropped.
#[derive(Default)]
pub struct Reservation(Reserved);

impl Reservation {
    /// From now on the call takes up to these further bytes, and starts these further threads.
    /// `cure` says how it could do with less.
    pub fn renew(&self, bytes: f64, threads: usize, cure: &str) -> Result<(), Refusal> {
        let bytes = BASE_BYTES + bytes;
        // No machine has so much, and the sum over the calls must not overflow.
        let (other_bytes, other_threads) = self.set(bytes.min(1e15) as usize, threads);
        for (limit, room, thread_bytes) in limits() {
            let needed = bytes + thread_bytes * threads as f64;
            let others = other_bytes as f64 + thread_bytes * other_threads as f64;
            if needed + others <= room {
                continue;
            }
            self.set(0, 0);
            let [needed_text, left] = [needed, (room - others).max(0.0)].map(size_text);
            let mut message =
                format!("the job needs {needed_text} of memory, and {limit} leaves {left}");
            let mut help = format!("give the process more memory, or {cure}");
            if needed <= room {
                message += " beside the calls that other threads have made";
                help = format!("make fewer calls at once, {help}");
            } else if threads > 1 && bytes + others <= room {
                help = format!("lower `threads`, {help}");
            }
            return Err(Refusal::new("samples", message).help(help));
        }
        Ok(())
    }

    /// Returns the bytes and the threads of the other calls.
    fn set(&self, bytes: usize, threads: usize) -> (usize, usize) {
        let swap = |all: &AtomicUsize, own: &AtomicUsize, new: usize| {
            let old = own.swap(new, Ordering::Relaxed);
            all.fetch_add(new.wrapping_sub(old), Ordering::Relaxed) - old
        };
        (swap(&ALL.bytes, &self.0.bytes, bytes), swap(&ALL.threads, &self.0.threads, threads))
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.set(0, 0);
    }
}

/// Each limit in words, the bytes that it leaves, and what it counts of a new thread.
fn limits() -> impl Iterator<Item = (String, f64, f64)> {
    let (bytes, cgroup) = machine::memory();
    let whose = if cgroup.is_some() { "its cgroup" } else { "this machine" };
    let shared = (whose.into(), bytes as f64 - machine::resident_bytes(), 0.0);
    let own = machine::ulimits().map(|(name, room)| (format!("`{name}`"), room, THREAD_BYTES));
    own.chain([shared])
}

/// One for each core that the process may use, as long as they leave most of a `ulimit` to the job.
pub fn default_threads() -> usize {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let fitting = machine::ulimits().map(|(_, room)| (0.25 * room / THREAD_BYTES) as usize);
    fitting.fold(cores, usize::min).max(1)
}
