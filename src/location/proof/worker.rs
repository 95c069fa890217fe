//! One thread's work: on the proof, and in between on the search for better plans.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::guide::{TURNS, Turn};
use super::outlook::Favourite;
use super::record::Record;
use crate::base::progress::{Deadline, Flagged};
use crate::base::random::Random;
use crate::base::threads::each_in_parallel;
use crate::location::effort::{Budget, Meter};
use crate::location::search::descent::effort_of_descent;
use crate::location::search::iterated::Search;
use crate::location::search::rank::Ranked;
use crate::model::Costs;

/// The search's effort for each unit of the proof's, by which of them is more likely to pay.
const SEARCH_BESIDE_PROOF: f64 = 0.2;
const SEARCH_BESIDE_EQUAL: f64 = 0.4;
const SEARCH_INSTEAD_OF_PROOF: f64 = 9.0;
/// The search's first turn is as long as so many descents, and each later one at least this share of
/// all before it. When it is the favourite, a turn is between these shares of what is left.
const FIRST_DESCENTS: f64 = 1.5;
const TURN_GROWTH: f64 = 0.4;
const LONG_TURN_SHARES: [f64; 2] = [0.15, 0.5];
/// Of the budget.
const PATIENCE_SHARE: f64 = 0.4;
/// Long plans go on improving after long lulls. The search has had its chance after so many descents for
/// each site of a plan.
const FAIR_DESCENTS_PER_SITE: f64 = 4.0;
/// Under a time limit a turn also ends by the clock, since its effort is only a guess of its time; but
/// not within so many seconds, so that quick proofs can be repeated.
const SHORTEST_CLOCKED: f64 = 0.25;

pub struct Worker<'a> {
    record: &'a Record<'a>,
    index: usize,
    /// What it may spend in all, and the seconds that it had at the start.
    most_effort: f64,
    seconds: f64,
    meter: Meter<'a>,
    pub proof_effort: f64,
    search_effort: f64,
    descent_effort: f64,
    /// What the search is owed. It takes its turn in advance.
    credit: f64,
    turns: usize,
    long_turns: usize,
}

impl<'a> Worker<'a> {
    /// One for each walk; but one for all where they must be repeatable.
    pub fn team(record: &'a Record<'a>) -> Vec<Self> {
        let Budget { walks, effort, deadline, .. } = record.budget;
        let count = if deadline.end.is_some() { walks } else { 1 };
        let most_effort = effort * (walks / count) as f64;
        let worker = |index: usize| Self {
            record,
            index,
            most_effort,
            seconds: deadline.seconds_left(),
            meter: Meter::new(most_effort, deadline),
            proof_effort: 0.0,
            search_effort: 0.0,
            descent_effort: effort_of_descent(record.space),
            credit: 0.0,
            turns: 0,
            long_turns: 0,
        };
        (0..count).map(worker).collect()
    }

    /// Then only the tree can find plans, and a false bound cannot hide behind a good one.
    #[cfg(test)]
    pub fn never_search(&mut self) {
        self.credit = f64::NEG_INFINITY;
    }

    pub fn index(&self) -> usize {
        self.index
    }

    fn effort(&self) -> f64 {
        self.proof_effort + self.search_effort
    }

    pub fn effort_left(&self) -> f64 {
        (self.most_effort - self.effort()).min(1e9 * self.record.budget.deadline.seconds_left())
    }

    pub fn is_over(&mut self) -> bool {
        self.record.is_done.load(Ordering::Relaxed) || self.meter.is_spent(self.effort())
    }

    fn spent_share(&self) -> f64 {
        let of_effort = self.effort() / self.most_effort;
        match self.record.budget.deadline {
            Deadline { end: None, .. } => of_effort,
            timed => of_effort.max(1.0 - timed.seconds_left() / self.seconds),
        }
    }

    /// For work on the proof, which has reached about this bound.
    pub fn charge(&mut self, effort: f64, estimate: f64) {
        self.proof_effort += effort;
        let spent_share = self.spent_share();
        self.record.note_progress(spent_share, estimate);
        let ratio = match self.favourite(spent_share) {
            Favourite::Proof => SEARCH_BESIDE_PROOF,
            Favourite::Neither => SEARCH_BESIDE_EQUAL,
            Favourite::Search => SEARCH_INSTEAD_OF_PROOF,
        };
        self.credit += ratio * effort;
    }

    fn favourite(&self, spent_share: f64) -> Favourite {
        self.record.favourite(spent_share, self.search_effort >= self.fair_effort())
    }

    fn fair_effort(&self) -> f64 {
        FAIR_DESCENTS_PER_SITE * self.record.space.most() as f64 * self.descent_effort
    }

    /// Whether the search can no longer wait for a relaxation to guide it.
    pub fn is_out_of_patience(&self) -> bool {
        self.spent_share() > PATIENCE_SHARE
    }

    pub fn is_search_due(&self) -> bool {
        self.credit > 0.0
    }

    pub fn search_briefly(&mut self) {
        self.search(Turn::Everywhere, self.turn_effort(), &self.record.is_done);
        self.credit = 0.0;
    }

    /// Takes the search's next turn, or a part of it if `is_called_off` is set meanwhile.
    pub fn take_turn(&mut self, is_called_off: &AtomicBool) {
        if self.favourite(self.spent_share()) != Favourite::Search {
            self.search(TURNS[self.turns % TURNS.len()], self.turn_effort(), is_called_off);
            self.turns += 1;
            return;
        }
        // A walk loses its way with each turn, so one that matters gets few and long ones.
        let [shortest, longest] = LONG_TURN_SHARES.map(|share| share * self.effort_left());
        let effort = (self.fair_effort() - self.search_effort).min(longest).max(shortest);
        self.search(TURNS[self.long_turns % TURNS.len()], effort, is_called_off);
        self.long_turns += 1;
    }

    pub fn search_to_the_end(&mut self) {
        let is_done = &self.record.is_done;
        if self.record.guide().is_some() {
            self.search(Turn::Core, self.effort_left() / 2.0, is_done);
            self.search(Turn::WiderCore, self.effort_left() / 2.0, is_done);
        }
        self.search(Turn::Everywhere, self.most_effort - self.effort(), is_done);
    }

    fn turn_effort(&self) -> f64 {
        (FIRST_DESCENTS * self.descent_effort).max(TURN_GROWTH * self.search_effort)
    }

    fn search(&mut self, turn: Turn, effort: f64, is_called_off: &AtomicBool) {
        if self.is_over() {
            return;
        }
        let record = self.record;
        let effort = effort.min(self.most_effort - self.effort());
        let outer = record.budget.deadline;
        let watcher = Flagged { outer: outer.watcher, flags: [&record.is_done, is_called_off] };
        let key = [record.budget.seed, self.index as u64, self.search_effort.to_bits()];
        let seed = Random::new(&key).below(u32::MAX as usize) as u64;
        let latest =
            Instant::now() + Duration::from_secs_f64((effort / 1e9).clamp(SHORTEST_CLOCKED, 1e9));
        let deadline = Deadline { watcher: &watcher, end: outer.end.map(|end| end.min(latest)) };
        let found = self.found_in(turn, Budget { walks: 1, effort, deadline, seed });
        record.offer(found);
        // A turn that was called off is not held against the search.
        if !is_called_off.load(Ordering::Relaxed) {
            self.search_effort += effort;
            self.credit -= effort;
        }
    }

    fn found_in(&self, turn: Turn, budget: Budget) -> Ranked {
        let record = self.record;
        let value = |costs: &Costs| record.goal.value(costs);
        let bound = record.grid.rounded_up(record.bound());
        let floor = bound + record.goal.allowance(bound);
        let search = Search::new(record.space, &value).down_to(floor);
        turn.take(search, record.guide().as_deref(), &record.best().plan, budget)
    }
}

pub fn all_at_once<'a>(workers: &mut [Worker<'a>], work: impl Fn(&mut Worker<'a>) + Sync) {
    each_in_parallel(workers.iter_mut(), work);
}

/// The first worker does `work`, and the others search meanwhile.
pub fn while_others_search<'a, T>(
    workers: &mut [Worker<'a>],
    work: impl FnOnce(&mut Worker<'a>) -> T,
) -> T {
    let (first, others) = workers.split_first_mut().expect("there is a worker");
    let is_finished = AtomicBool::new(false);
    rayon::in_place_scope(|scope| {
        for other in others {
            scope.spawn(|_| {
                while !is_finished.load(Ordering::Relaxed) && !other.is_over() {
                    other.take_turn(&is_finished);
                }
            });
        }
        let result = work(first);
        is_finished.store(true, Ordering::Relaxed);
        result
    })
}
