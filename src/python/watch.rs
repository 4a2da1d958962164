//! Long work on a thread of its own, while Python's thread waits without the GIL.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use super::arrays::contents;
use super::errors::{bad_input, refused};
use super::memory::Reservation;
use crate::executor::refusal_of_threads;
use crate::input::Input;
use crate::tree::Tree;

/// How often Python looks for Ctrl-C, and hears of the progress.
const PAUSE: Duration = Duration::from_millis(100);

/// That of a main thread, on which the program does the same work.
const STACK_BYTES: usize = 8 << 20;

/// The most that reading an input takes, for each item of a list and for each character.
const ITEM_BYTES: f64 = 250.0;
const CHARACTER_BYTES: f64 = 8.0;

/// What the two threads tell each other.
#[derive(Default)]
pub struct Watch {
    pub stop: AtomicBool,
    pub memory: Reservation,
    /// The stage in words, the work that it takes, and how much of that is done.
    progress: Mutex<(String, f64, f64)>,
}

impl Watch {
    pub fn begin(&self, stage: String, work: f64) {
        *self.progress.lock().expect("no thread has panicked") = (stage, work, 0.0);
    }

    /// Changes how much of the stage's work is done.
    pub fn advance(&self, change: impl FnOnce(f64) -> f64) {
        let done = &mut self.progress.lock().expect("no thread has panicked").2;
        *done = change(*done);
    }

    fn stage_and_fraction(&self) -> (String, f64) {
        let (stage, work, done) = self.progress.lock().expect("no thread has panicked").clone();
        (stage, if work > 0.0 { (done / work).min(1.0) } else { 0.0 })
    }
}

/// Does `work` on the input `keywords`, and returns what `receive` makes of its output, for which
/// the memory stays reserved.
///
/// `report` is called now and then with the stage and the fraction of that which is done. An
/// exception, from there or from a signal's handler, stops the work and is raised.
pub fn watched<'py>(
    keywords: &str,
    report: &Bound<'py, PyAny>,
    receive: &Bound<'py, PyAny>,
    work: impl FnOnce(Input, &Watch) -> PyResult<Tree> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, watch, waiter) = (report.py(), Watch::default(), thread::current());
    let items = keywords.matches(',').count() as f64;
    let reading = ITEM_BYTES * items + CHARACTER_BYTES * keywords.len() as f64;
    watch.memory.renew(reading, 1, "take fewer samples").map_err(refused)?;
    let is_over = AtomicBool::new(false);
    let tree = thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            let input = Input::parse(keywords, "the input", &[]).map_err(bad_input);
            let result = input.and_then(|input| work(input, &watch));
            is_over.store(true, Ordering::Release);
            waiter.unpark();
            result
        });
        let worker = worker.map_err(|cause| refused(refusal_of_threads(1, &cause)))?;
        let mut waited = Ok(());
        // After a panic the worker is finished without being over.
        while waited.is_ok() && !is_over.load(Ordering::Acquire) && !worker.is_finished() {
            py.detach(|| thread::park_timeout(PAUSE));
            waited = py
                .check_signals()
                .and_then(|()| report.call1(watch.stage_and_fraction()).map(drop));
        }
        watch.stop.store(true, Ordering::Relaxed);
        let result = py.detach(|| worker.join()).unwrap_or_else(|panic| resume_unwind(panic));
        waited.and(result)
    })?;
    receive.call1((contents(py, tree)?,))
}
