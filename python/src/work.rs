//! Long work on threads of its own, while Python's thread shows progress and hears Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use nemoloc::{Progress, binding};
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::ThreadPool;

use crate::errors::raised;

/// Often enough that Ctrl-C seems to act at once.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// As much as the command line's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub type Callback<'a> = &'a mut (dyn FnMut(&Progress) -> ControlFlow<()> + Send);

/// Each call has its own pool: a shared one would hang in a forked child, and could leave one
/// call waiting behind another.
fn pool(threads: Option<i64>) -> PyResult<ThreadPool> {
    let builder = binding::pool_builder(threads.map(i128::from)).map_err(raised)?;
    let built = builder.stack_size(STACK_BYTES).build();
    built.map_err(|cause| PyOSError::new_err(format!("cannot start the threads: {cause}")))
}

/// For work that ends soon.
pub fn briefly<T: Send>(
    py: Python,
    threads: Option<i64>,
    work: impl FnOnce() -> nemoloc::Result<T> + Send,
) -> PyResult<T> {
    let pool = pool(threads)?;
    py.detach(|| pool.install(work)).map_err(raised)
}

/// For work that cannot be cancelled, and changes nothing: Ctrl-C leaves it to end by itself.
pub fn abandonably<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> nemoloc::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut outcomes) = channel();
    pool(None)?.spawn(move || deliver(work, sender));
    wait(py, &mut outcomes, || py.check_signals())
}

/// `watcher` is a `nemoloc._progress.Watcher`. An exception in it, or Ctrl-C, cancels the work.
pub fn watched<T: Send>(
    watcher: &Bound<PyAny>,
    work: impl FnOnce(Callback) -> nemoloc::Result<T> + Send,
) -> PyResult<T> {
    let (py, is_cancelled) = (watcher.py(), &AtomicBool::new(false));
    let ((sender, mut outcomes), (teller, news)) = (channel(), channel());
    let mut callback = move |progress: &Progress| {
        let _ = teller.send(progress.clone());
        if is_cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let look = || py.check_signals().and_then(|()| tell(watcher, &news));
    pool(watcher.getattr("threads")?.extract()?)?.in_place_scope(|scope| {
        scope.spawn(move |_| deliver(|| work(&mut callback), sender));
        let outcome = wait(py, &mut outcomes, look);
        is_cancelled.store(true, Ordering::Relaxed);
        // The scope would wait as well, but holding the GIL.
        py.detach(move || drop(outcomes.recv()));
        outcome
    })
}

/// A panic drops the sender, which `wait` reports.
fn deliver<T>(work: impl FnOnce() -> nemoloc::Result<T>, sender: Sender<nemoloc::Result<T>>) {
    if let Ok(outcome) = catch_unwind(AssertUnwindSafe(work)) {
        let _ = sender.send(outcome);
    }
}

fn wait<T: Send>(
    py: Python,
    outcomes: &mut Receiver<nemoloc::Result<T>>,
    look: impl Fn() -> PyResult<()>,
) -> PyResult<T> {
    loop {
        let outcomes = &mut *outcomes;
        let received = py.detach(move || outcomes.recv_timeout(LOOK_EVERY));
        look()?;
        match received {
            Ok(outcome) => return outcome.map_err(raised),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("nemoloc has a bug; see standard error"));
            }
        }
    }
}

/// Passes on every warning, and the latest stage.
fn tell(watcher: &Bound<PyAny>, news: &Receiver<Progress>) -> PyResult<()> {
    let mut latest = None;
    let mut bounds = None;
    for progress in news.try_iter() {
        latest = match progress {
            Progress::Enumerating { share, .. } => Some(("enumerating", share, 0, 0)),
            Progress::Searching { done, total, .. } => {
                Some(("searching", done as f64 / total.max(1) as f64, done, total))
            }
            Progress::Bounding { value, bound, gap, .. } => {
                bounds = Some((value, bound, gap));
                Some(("searching", 0.0, 0, 1))
            }
            Progress::Running { done, total, share, .. } => Some(("running", share, done, total)),
            Progress::Warning(text) => watcher.call_method1("warn", (text,)).map(|_| latest)?,
            _ => latest,
        };
    }
    let Some((stage, share, done, total)) = latest else { return Ok(()) };
    watcher.call_method1("show", (stage, share, done, total, bounds)).map(drop)
}
