//! The search that runs while a question is on show.
//!
//! Its effort is counted, and the next step waits for all of it. So a quick answer waits longer than a
//! slow one, and both lead to the same decision.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use rayon::ThreadPoolBuilder;

use crate::base::progress::{Deadline, Flagged, Unwatched, Watcher};
use crate::guided::Guided;
use crate::guided::candidates::Candidates;
use crate::location::candidates::SiteSearch;
use crate::location::space::SearchSpace;

/// On the caller's threads.
pub fn run(guided: &Guided, space: &SearchSpace, watcher: &dyn Watcher) -> Arc<Candidates> {
    guided.search_ahead(&mut SiteSearch::while_thinking(space, Deadline::watched_by(watcher)))
}

/// The same on threads of its own, which end when this is dropped.
pub struct Background {
    thread: Option<JoinHandle<Arc<Candidates>>>,
    is_cancelled: Arc<AtomicBool>,
    /// A forked child has none of its parent's threads, and must not wait for them.
    process: u32,
}

impl Background {
    /// With as many threads as the caller's pool has. `None` if they cannot be started.
    pub fn start(guided: Guided, space: SearchSpace) -> Option<Self> {
        let pool =
            ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build().ok()?;
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = is_cancelled.clone();
        let search = move || {
            let watcher = Flagged { outer: &Unwatched, flags: [&flag; 2] };
            pool.install(|| run(&guided, &space, &watcher))
        };
        let thread = std::thread::Builder::new().spawn(search).ok()?;
        Some(Self { thread: Some(thread), is_cancelled, process: std::process::id() })
    }

    /// Waits for what it finds. `None` if the caller must search again.
    pub fn finish(mut self) -> Option<Arc<Candidates>> {
        self.join()
    }

    fn join(&mut self) -> Option<Arc<Candidates>> {
        let thread = self.thread.take()?;
        if self.process != std::process::id() {
            std::mem::forget(thread);
            return None;
        }
        thread.join().ok()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        self.join();
    }
}
