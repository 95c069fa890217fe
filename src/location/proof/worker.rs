//! One thread's work: on the proof, and in between on the search for better plans.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::outlook::Favourite;
use super::record::{Guide, Record};
use crate::base::progress::{Deadline, Progress, Watcher};
use crate::base::random::Random;
use crate::base::sorting::StableSort;
use crate::base::threads::each_in_parallel;
use crate::location::effort::{Budget, Meter};
use crate::location::search::descent::effort_of_descent;
use crate::location::search::iterated::Search;
use crate::location::search::{self, rank::Ranked};
use crate::model::Costs;

/// The search's effort for each unit of the proof's, by which of them is more likely to pay.
const SEARCH_BESIDE_PROOF: f64 = 0.2;
const SEARCH_BESIDE_EQUAL: f64 = 0.4;
const SEARCH_INSTEAD_OF_PROOF: f64 = 9.0;
/// The search's first turn is as long as so many descents, and each later one at least this share of
/// all before it. When it is the favourite, a turn is this share of what is left.
const FIRST_DESCENTS: f64 = 1.5;
const TURN_GROWTH: f64 = 0.4;
const LONG_TURN_SHARE: f64 = 0.2;
/// Under a time limit a turn also ends by the clock, since its effort is only a guess of its time; but
/// not within so many seconds, so that quick proofs can be repeated.
const SHORTEST_CLOCKED: f64 = 0.25;
/// A site is in the core if the fractional plan has this much of it. Shares below the second number
/// are all but forgotten, and reduced costs rank such sites instead.
const CORE_SHARE: f64 = 0.01;
const FORGOTTEN_SHARE: f64 = 1e-4;
/// The wider core has this many times the sites.
const WIDENING: usize = 2;

/// Where a turn of the search starts, and which sites it tries.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    /// From the rounded fractional plan, among its sites.
    Core,
    /// From the best plan, among more of them.
    WiderCore,
    /// From the best plan, among all: a relaxation may be far from any plan.
    Everywhere,
}

const TURNS: [Turn; 3] = [Turn::Core, Turn::WiderCore, Turn::Everywhere];

pub struct Worker<'a> {
    record: &'a Record<'a>,
    index: usize,
    /// What it may spend in all, and the seconds that it had at the start.
    most_effort: f64,
    seconds: f64,
    meter: Meter<'a>,
    pub proof_effort: f64,
    search_effort: f64,
    /// What the search is owed. It takes its turn in advance.
    credit: f64,
    turns: usize,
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
            credit: 0.0,
            turns: 0,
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
        let ratio = match self.record.favourite(spent_share) {
            Favourite::Proof => SEARCH_BESIDE_PROOF,
            Favourite::Neither => SEARCH_BESIDE_EQUAL,
            Favourite::Search => SEARCH_INSTEAD_OF_PROOF,
        };
        self.credit += ratio * effort;
    }

    pub fn is_search_due(&self) -> bool {
        self.credit > 0.0
    }

    /// Tells all searches which sites a relaxation favours.
    pub fn advise(&self, shares: &[f64], reduced_costs: &[f64]) {
        let share = |site: &usize| shares[*site].max(FORGOTTEN_SHARE);
        let mut order = Vec::from_iter(0..shares.len());
        order.order_by(|a, b| {
            share(b).total_cmp(&share(a)).then(reduced_costs[*a].total_cmp(&reduced_costs[*b]))
        });
        let space = self.record.space;
        let size =
            (shares.iter().sum::<f64>().round() as usize).clamp(space.fewest(), space.most());
        let core = order.partition_point(|site| share(site) > CORE_SHARE).max(size);
        let sites = order.into_iter().map(|site| space.instance.free()[site]).collect();
        self.record.set_guide(Guide { sites, core, size });
    }

    pub fn search_briefly(&mut self) {
        self.search(Turn::Everywhere, self.turn_effort(), &self.record.is_done);
        self.credit = 0.0;
    }

    /// Takes the search's next turn, or a part of it if `is_called_off` is set meanwhile.
    pub fn take_turn(&mut self, is_called_off: &AtomicBool) {
        let mut effort = self.turn_effort();
        if self.record.favourite(self.spent_share()) == Favourite::Search {
            effort = effort.max(LONG_TURN_SHARE * self.effort_left());
        }
        self.search(TURNS[self.turns % TURNS.len()], effort, is_called_off);
        self.turns += 1;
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
        let first = FIRST_DESCENTS * effort_of_descent(self.record.space);
        first.max(TURN_GROWTH * self.search_effort)
    }

    fn search(&mut self, turn: Turn, effort: f64, is_called_off: &AtomicBool) {
        if self.is_over() {
            return;
        }
        let record = self.record;
        let effort = effort.min(self.most_effort - self.effort());
        let outer = record.budget.deadline;
        let watcher = Flags { outer: outer.watcher, flags: [&record.is_done, is_called_off] };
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
        let everywhere = Search::new(record.space, &value).down_to(floor);
        let best = record.best().plan;
        match record.guide().filter(|guide| guide.core > 0 && turn != Turn::Everywhere) {
            None => search::minimise(everywhere, &best, budget),
            Some(guide) if turn == Turn::Core => {
                everywhere.among(&guide.sites[..guide.core]).run(&guide.sites[..guide.size], budget)
            }
            Some(guide) => {
                let count = guide.sites.len().min(WIDENING * guide.core);
                everywhere.among(&guide.sites[..count]).run(&best, budget)
            }
        }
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

/// A watcher that also cancels when a flag is set.
struct Flags<'a> {
    outer: &'a dyn Watcher,
    flags: [&'a AtomicBool; 2],
}

impl Watcher for Flags<'_> {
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
