//! Spreading a handful of short jobs over rayon's pool.
//!
//! A ranking's batches last a few hundred microseconds, about as long as waking a sleeping
//! thread can take. So neither the caller nor its helpers go to sleep between batches.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// How long a helper stays awake for the next batch.
const LINGER: Duration = Duration::from_millis(2);

/// Does every job, each with one of the `tools`; a thread for each tool, at the most.
pub fn for_each<Job: Send, Tool: Send>(
    jobs: &mut [Job],
    tools: &mut [Tool],
    work: impl Fn(&mut Job, &mut Tool) + Sync,
) {
    let (helpers, unfinished) = (jobs.len() - 1, AtomicUsize::new(jobs.len()));
    let queue = Mutex::new(jobs.iter_mut());
    let drain = &|tool: &mut Tool| {
        while let Some(job) = { queue.lock().expect("nothing panics under the lock").next() } {
            work(job, tool);
            unfinished.fetch_sub(1, Ordering::Release);
        }
    };
    let caller = rayon::current_thread_index();
    let (own, others) = tools.split_first_mut().expect("there is a tool");
    rayon::in_place_scope(|scope| {
        for tool in others.iter_mut().take(helpers) {
            scope.spawn(move |_| {
                drain(tool);
                rayon::spawn(move || linger(caller));
            });
        }
        drain(own);
        spin_while(|| unfinished.load(Ordering::Acquire) > 0);
    });
}

fn linger(caller: Option<usize>) {
    if rayon::current_thread_index() != caller {
        spin_while(|| rayon::yield_now() == Some(rayon::Yield::Idle));
    }
}

/// Yields, so that a machine with fewer free cores than threads is not held up.
fn spin_while(mut waits: impl FnMut() -> bool) {
    let began = Instant::now();
    while waits() && began.elapsed() < LINGER {
        std::thread::yield_now();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_job_is_done_once() {
        let mut tools = [0; 3];
        for count in 1..40 {
            let mut jobs = vec![0; count];
            for_each(&mut jobs, &mut tools, |job, tool| (*job, *tool) = (*job + 1, *tool + 1));
            assert_eq!(jobs, vec![1; count]);
        }
        assert_eq!(tools.iter().sum::<usize>(), (1..40).sum::<usize>());
    }
}
