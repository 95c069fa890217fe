//! Spreading a handful of short jobs over rayon's pool.
//!
//! A ranking's batches last a few hundred microseconds, far less than a busy system may take to
//! wake a thread or keep it off its core. So helpers stay awake between batches, and the caller
//! never depends on them: it does a late job again itself, which gives the same result.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// How long a helper stays awake for the next batch.
const LINGER: Duration = Duration::from_millis(3);
/// How long the caller waits for the helpers' last jobs.
const PATIENCE: Duration = Duration::from_micros(300);

struct Batch<Work, Outcome> {
    work: Work,
    next: AtomicUsize,
    outcomes: Vec<OnceLock<Outcome>>,
}

impl<Work, Outcome> Batch<Work, Outcome> {
    fn drain<Tool>(&self, tool: &mut Tool)
    where
        Work: Fn(usize, &mut Tool) -> Outcome,
    {
        while let job = self.next.fetch_add(1, Ordering::Relaxed)
            && let Some(outcome) = self.outcomes.get(job)
        {
            let _ = outcome.set((self.work)(job, tool));
        }
    }
}

/// The outcomes of jobs `0..count`, in order. There is a helper for each of the `spare` tools.
pub fn map<Tool: Send + 'static, Outcome: Clone + Send + Sync + 'static>(
    count: usize,
    own: &mut Tool,
    spare: &Arc<[Mutex<Tool>]>,
    work: impl Fn(usize, &mut Tool) -> Outcome + Send + Sync + 'static,
) -> Vec<Outcome> {
    let batch =
        Arc::new(Batch { work, next: AtomicUsize::new(0), outcomes: vec![OnceLock::new(); count] });
    for _ in 0..spare.len().min(count - 1) {
        let (batch, spare) = (Arc::downgrade(&batch), spare.clone());
        rayon::spawn(move || {
            if let (Some(batch), Some(mut tool)) =
                (batch.upgrade(), spare.iter().find_map(|tool| tool.try_lock().ok()))
            {
                batch.drain(&mut *tool);
            }
            let until = Instant::now() + LINGER;
            rayon::spawn(move || {
                spin_while(until, || rayon::yield_now() == Some(rayon::Yield::Idle))
            });
        });
    }
    batch.drain(own);
    spin_while(Instant::now() + PATIENCE, || {
        batch.outcomes.iter().any(|outcome| outcome.get().is_none())
    });
    (0..count)
        .map(|job| batch.outcomes[job].get().cloned().unwrap_or_else(|| (batch.work)(job, own)))
        .collect()
}

/// Yields, so that a machine with fewer free cores than threads is not held up.
fn spin_while(until: Instant, mut waits: impl FnMut() -> bool) {
    while Instant::now() < until && waits() {
        std::thread::yield_now();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outcomes_come_in_order_even_when_helpers_are_late() {
        let spare: Arc<[Mutex<Duration>]> = [Duration::ZERO, 10 * PATIENCE].map(Mutex::new).into();
        for count in 1..30 {
            let square = |job: usize, delay: &mut Duration| {
                std::thread::sleep(*delay);
                job * job
            };
            let outcomes = map(count, &mut (PATIENCE / 10), &spare, square);
            assert_eq!(outcomes, Vec::from_iter((0..count).map(|job| job * job)));
        }
    }
}
