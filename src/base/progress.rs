//! How long work tells of its progress, and is stopped.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Result, refuse};

/// Often enough that a person's request to stop seems to act at once.
const CALL_EVERY: Duration = Duration::from_millis(50);

/// What a progress callback is told: when a stage begins, when a run ends, and some twenty times
/// a second in between. It may be called on any thread, but never on two at once. If it returns
/// [`ControlFlow::Break`], the work ends with [`Reason::Cancelled`](crate::Reason::Cancelled).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// All plans are being enumerated.
    #[non_exhaustive]
    Enumerating {
        /// The sites in a plan.
        p: usize,
        /// From 0 to 1. The work is uneven, so it is only a rough guide to the time.
        share: f64,
    },
    /// There are too many plans for that, and a search looks for the best.
    #[non_exhaustive]
    Searching {
        /// The sites in a plan.
        p: usize,
        /// Of `total`.
        done: usize,
        /// The searches: before a sweep, one for each objective or for each user.
        total: usize,
    },
    /// [`solve`](crate::solve) has a plan, and works to close the gap to its bound. With one weighted
    /// objective, the value and the bound are its amounts.
    #[non_exhaustive]
    Bounding {
        /// Of the best plan so far.
        value: f64,
        /// No plan is better than this.
        bound: f64,
        /// As in [`Solved`](crate::Solved).
        gap: f64,
    },
    /// A sweep's runs are under way. Those that are done are stored.
    #[non_exhaustive]
    Running {
        /// Of `total`.
        done: usize,
        /// The runs that the folder lacked.
        total: usize,
        /// The runs that it had.
        already_stored: usize,
        /// Of the expected time, from 0 to 1.
        share: f64,
    },
    /// Something that a person should know, such as a damaged line that was passed over.
    Warning(String),
}

/// The progress callback that shows nothing and never cancels.
pub fn silent(_: &Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// The inside of a progress callback.
pub trait Watcher: Sync {
    /// Tells of a new stage or a warning at once.
    fn report(&self, progress: Progress);
    /// Updates the stage, which is told when a call is due.
    fn update(&self, progress: Progress);
    /// Whether to stop. It tells the stage again if a call is due.
    fn is_cancelled(&self) -> bool;

    fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            refuse!(Cancelled, "cancelled");
        }
        Ok(())
    }
}

pub struct Unwatched;

impl Watcher for Unwatched {
    fn report(&self, _: Progress) {}

    fn update(&self, _: Progress) {}

    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A watcher that also cancels when a flag is set.
pub struct Flagged<'a> {
    pub outer: &'a dyn Watcher,
    pub flags: [&'a AtomicBool; 2],
}

impl Watcher for Flagged<'_> {
    fn report(&self, progress: Progress) {
        self.outer.report(progress);
    }

    fn update(&self, progress: Progress) {
        self.outer.update(progress);
    }

    fn is_cancelled(&self) -> bool {
        self.flags.iter().any(|flag| flag.load(Ordering::Relaxed)) || self.outer.is_cancelled()
    }
}

/// A watcher that only cancels, for work beside that which is shown.
pub struct Muted<'a>(pub &'a dyn Watcher);

impl Watcher for Muted<'_> {
    fn report(&self, _: Progress) {}

    fn update(&self, _: Progress) {}

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

struct Calls<F> {
    callback: F,
    stage: Option<Progress>,
    last: Instant,
}

pub struct Callback<F> {
    calls: Mutex<Calls<F>>,
    is_cancelled: AtomicBool,
}

impl<F: FnMut(&Progress) -> ControlFlow<()> + Send> Callback<F> {
    pub fn new(callback: F) -> Self {
        let calls = Mutex::new(Calls { callback, stage: None, last: Instant::now() });
        Self { calls, is_cancelled: AtomicBool::new(false) }
    }

    fn call(&self, calls: &mut Calls<F>, progress: &Progress) {
        if !self.is_cancelled.load(Ordering::Relaxed) && (calls.callback)(progress).is_break() {
            self.is_cancelled.store(true, Ordering::Relaxed);
        }
        calls.last = Instant::now();
    }
}

impl<F: FnMut(&Progress) -> ControlFlow<()> + Send> Watcher for Callback<F> {
    fn report(&self, progress: Progress) {
        // The lock is poisoned only while the callback's own panic ends the work.
        let Ok(mut calls) = self.calls.lock() else { return };
        self.call(&mut calls, &progress);
        if !matches!(progress, Progress::Warning(_)) {
            calls.stage = Some(progress);
        }
    }

    fn update(&self, progress: Progress) {
        if let Ok(mut calls) = self.calls.try_lock() {
            calls.stage = Some(progress);
        }
    }

    fn is_cancelled(&self) -> bool {
        if let Ok(mut calls) = self.calls.try_lock()
            && calls.last.elapsed() >= CALL_EVERY
            && let Some(stage) = calls.stage.clone()
        {
            self.call(&mut calls, &stage);
        }
        self.is_cancelled.load(Ordering::Relaxed) || self.calls.is_poisoned()
    }
}

/// When a search must end: at a time, or when its watcher says.
#[derive(Clone, Copy)]
pub struct Deadline<'a> {
    pub end: Option<Instant>,
    pub watcher: &'a dyn Watcher,
}

impl<'a> Deadline<'a> {
    pub const NONE: Self = Self::watched_by(&Unwatched);

    pub const fn watched_by(watcher: &'a dyn Watcher) -> Self {
        Self { end: None, watcher }
    }

    /// The end of this share of the time that is left.
    pub fn share(self, share: f64) -> Self {
        let now = Instant::now();
        Self {
            end: self.end.map(|end| now + end.saturating_duration_since(now).mul_f64(share)),
            ..self
        }
    }

    pub fn seconds_left(self) -> f64 {
        self.end.map_or(f64::INFINITY, |end| {
            end.saturating_duration_since(Instant::now()).as_secs_f64()
        })
    }

    pub fn has_passed(self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end) || self.watcher.is_cancelled()
    }
}
