//! Ctrl-C for every thread. Python tells only its main thread, so a handler in front of Python's
//! counts the signals.
//!
//! `signal-hook` cannot do this: it installs its handler once, and a notebook puts Python's back
//! before each cell.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{mem, ptr};

use libc::{SA_SIGINFO, SIG_DFL, SIG_IGN, SIGINT};
use pyo3::prelude::*;

type Handler = extern "C" fn(c_int);

static COUNT: AtomicU64 = AtomicU64::new(0);
static PYTHONS: OnceLock<Handler> = OnceLock::new();

extern "C" fn count(signal: c_int) {
    COUNT.fetch_add(1, Ordering::Relaxed);
    if let Some(handler) = PYTHONS.get() {
        handler(signal);
    }
}

/// How many have been counted. Each call puts the counter in front again, if Python has removed it.
#[pyfunction]
pub fn interrupts() -> u64 {
    // SAFETY: the action is plain data, and is read and written under the GIL, as Python does it.
    // Without SA_SIGINFO, any address but the two constants is that of a `Handler`.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(SIGINT, ptr::null(), &raw mut action);
        let found = action.sa_sigaction;
        let is_plain = ![SIG_DFL, SIG_IGN].contains(&found) && action.sa_flags & SA_SIGINFO == 0;
        // Only the first handler is ever covered, since a later one may itself call the counter.
        if is_plain
            && *PYTHONS.get_or_init(|| mem::transmute::<usize, Handler>(found)) as usize == found
        {
            action.sa_sigaction = count as Handler as usize;
            libc::sigaction(SIGINT, &raw const action, ptr::null_mut());
        }
    }
    COUNT.load(Ordering::Relaxed)
}
