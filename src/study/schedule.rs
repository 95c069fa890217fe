//! The order of a sweep's runs, who takes which, and how far along it is.

use std::cmp::Reverse;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::design::Cell;
use crate::base::sorting::StableSort;

/// The share of its cost that a run in flight counts for. Long runs are in flight for longer, so it is
/// less than a half: (1 − v²) / 2, if the runs' times vary by v = 0.7 of their mean.
const DONE_IN_FLIGHT: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub cell: &'a Cell,
    pub run: usize,
    /// By [`super::design::relative_cost`].
    pub cost: u64,
}

pub struct Schedule<'a> {
    jobs: Vec<Job<'a>>,
    threads: u64,
    next: AtomicUsize,
    whole_cost: u64,
    begun_cost: AtomicU64,
    ended_cost: AtomicU64,
}

impl<'a> Schedule<'a> {
    /// Run 1 of every cell comes first, then run 2, and so on. What is done is then a fair sample of
    /// what is left, however wrong the costs are. Within such a round the long runs come first.
    pub fn new(mut jobs: Vec<Job<'a>>, threads: usize) -> Self {
        jobs.order_by_key(|job| (job.run, Reverse(job.cost)));
        Self {
            whole_cost: jobs.iter().map(|job| job.cost).sum(),
            jobs,
            threads: threads as u64,
            next: AtomicUsize::new(0),
            begun_cost: AtomicU64::new(0),
            ended_cost: AtomicU64::new(0),
        }
    }

    /// The next job, for a thread whose runs in flight cost `held`. No thread holds more than its
    /// share of what is left, or it would fill its lanes while other threads had nothing to do.
    pub fn take(&self, held: u64) -> Option<Job<'a>> {
        let wanted = held + self.jobs.get(self.next.load(Relaxed))?.cost;
        let left = self.whole_cost - self.ended_cost.load(Relaxed);
        if held > 0 && wanted * self.threads > left {
            return None;
        }
        let job = *self.jobs.get(self.next.fetch_add(1, Relaxed))?;
        self.begun_cost.fetch_add(job.cost, Relaxed);
        Some(job)
    }

    pub fn end(&self, cost: u64) {
        self.ended_cost.fetch_add(cost, Relaxed);
    }

    /// Of the expected time, from 0 to 1.
    pub fn share_done(&self) -> f64 {
        let ended = self.ended_cost.load(Relaxed) as f64;
        let in_flight = self.begun_cost.load(Relaxed) as f64 - ended;
        (ended + DONE_IN_FLIGHT * in_flight) / self.whole_cost.max(1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Algorithm;

    fn cell() -> Cell {
        Cell { p: 4, user: "D".into(), algorithm: Algorithm::Nich(10) }
    }

    fn jobs<'a>(cell: &'a Cell, costs: &[u64], runs: usize) -> Vec<Job<'a>> {
        let of_cell = |&cost| (1..=runs).map(move |run| Job { cell, run, cost });
        costs.iter().flat_map(of_cell).collect()
    }

    #[test]
    fn the_time_left_is_within_a_third_from_a_tenth_on_although_the_costs_are_wrong() {
        let cell = cell();
        let schedule = Schedule::new(jobs(&cell, &[1, 1, 3, 20, 30], 50), 1);
        let true_time = |cost| match cost {
            1 => 9.0,
            3 => 1.0,
            20 => 40.0,
            _ => 5.0,
        };
        let whole = 50.0 * 64.0;
        let mut elapsed = 0.0;
        while let Some(job) = schedule.take(0) {
            schedule.end(job.cost);
            elapsed += true_time(job.cost);
            let share = schedule.share_done();
            let told = elapsed * (1.0 - share) / share;
            if (0.1..0.95).contains(&(elapsed / whole)) {
                assert!((told / (whole - elapsed) - 1.0).abs() < 1.0 / 3.0, "{told} at {elapsed}");
            }
        }
        assert_eq!((elapsed, schedule.share_done()), (whole, 1.0));
    }

    #[test]
    fn a_thread_leaves_runs_for_the_others() {
        let cell = cell();
        let schedule = Schedule::new(jobs(&cell, &[10], 12), 4);
        let taken_by_one = || (0..).map_while(|held| schedule.take(10 * held)).count();
        assert_eq!([(); 5].map(|()| taken_by_one()), [3, 3, 3, 3, 0]);
    }
}
