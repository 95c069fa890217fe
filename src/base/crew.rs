//! Sharing work that lasts a tenth of a millisecond, many times in a row.
//!
//! Rayon's idle threads soon fall asleep, and waking one takes about as long as such work does. So here
//! the caller takes part and never sleeps, and a helper stays awake for a while after its share.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::Yield;

/// Longer than the steps of a large generation that only one thread can take.
const STAY_AWAKE: Duration = Duration::from_micros(400);

thread_local! {
    /// Whether this thread waits for its helpers, and so has no time to stay awake for another.
    static IS_LEADING: Cell<bool> = const { Cell::new(false) };
}

/// The calling thread, and some of rayon's current pool.
#[derive(Clone, Copy)]
pub struct Crew {
    threads: usize,
}

impl Crew {
    pub const ALONE: Self = Self { threads: 1 };

    pub fn of_at_most(threads: usize) -> Self {
        // Asking for the pool's size would start it.
        if threads <= 1 {
            return Self::ALONE;
        }
        Self { threads: threads.min(rayon::current_num_threads()) }
    }

    pub fn threads(self) -> usize {
        self.threads
    }

    /// This crew if there is `enough` to do; or else the calling thread alone.
    #[inline]
    pub fn only_if(self, enough: bool) -> Self {
        if enough { self } else { Self::ALONE }
    }

    /// Does `work` on each item. A thread takes the next whenever it is free.
    #[inline]
    pub fn each<T>(self, items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        let work: &(dyn Fn(T) + Sync) = &work;
        if self.threads == 1 {
            return items.for_each(work);
        }
        let items = Mutex::new(items);
        self.all_do(&|| {
            while let Some(item) = take_next(&items) {
                work(item);
            }
        });
    }

    fn all_do(self, work: &(dyn Fn() + Sync)) {
        let helping = AtomicUsize::new(self.threads - 1);
        let _leading = Restore(IS_LEADING.replace(true));
        rayon::in_place_scope(|scope| {
            for _ in 1..self.threads {
                scope.spawn(|_| {
                    let _helping = CountDown(&helping);
                    work();
                    rayon::spawn(stay_awake);
                });
            }
            work();
            while helping.load(Ordering::Acquire) > 0 {
                // A helper that has not come yet is not waited for: this thread takes its task.
                if rayon::yield_local() != Some(Yield::Executed) {
                    std::thread::yield_now();
                }
            }
        });
    }
}

/// The next of some items that several threads take from. After a panic there is none.
pub fn take_next<I: Iterator>(items: &Mutex<I>) -> Option<I::Item> {
    items.lock().ok()?.next()
}

/// Looks for another task, until it has done one or the time is up.
fn stay_awake() {
    let began = Instant::now();
    while !IS_LEADING.get()
        && began.elapsed() < STAY_AWAKE
        && rayon::yield_now() != Some(Yield::Executed)
    {
        std::thread::yield_now();
    }
}

/// These two act on a panic too.
struct CountDown<'a>(&'a AtomicUsize);
struct Restore(bool);

impl Drop for CountDown<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Release);
    }
}

impl Drop for Restore {
    fn drop(&mut self) {
        IS_LEADING.set(self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_to_a_hundred(crew: Crew) {
        let mut numbers = [0; 500];
        for _ in 0..100 {
            crew.each(numbers.chunks_mut(7), |chunk| chunk.iter_mut().for_each(|own| *own += 1));
        }
        assert_eq!(numbers, [100; 500]);
    }

    #[test]
    fn each_item_is_done_once_from_outside_a_pool_and_by_rival_crews_inside_one() {
        count_to_a_hundred(Crew::of_at_most(3));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let count = || count_to_a_hundred(Crew::of_at_most(3));
        pool.install(|| rayon::join(count, count));
    }

    #[test]
    fn a_panic_reaches_the_caller() {
        let fail = || Crew::of_at_most(2).each(0..100, |item| assert!(item < 50));
        assert!(std::panic::catch_unwind(fail).is_err());
    }
}
