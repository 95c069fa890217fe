//! Effort: work that is counted, not timed, in units of about a nanosecond.
//!
//! A search that is held to an effort gives the same result on any machine, so a sweep or a decision
//! can be repeated. The figures are rough timings, and need only be right to a factor of two.

use super::instance::Instance;
use super::instance::criteria::Criteria;
use super::instance::criteria::nearest::Reads;
use crate::base::progress::Deadline;

/// The kernel's work on a block of sixteen points; and its fixed cost, in blocks.
pub const PER_BLOCK: f64 = 2.0;
const BLOCKS_PER_CALL: usize = 8;
/// What second distances, and owners with their loads, add to a plan: in passes of the kernel.
const SECOND_PASSES: usize = 1;
const OWNER_PASSES: usize = 5;
/// A plain formula's work on one trip.
pub const PER_TRIP: f64 = 2.4;
/// An assignment within capacities, for each pair of a point and a site of the plan.
const PER_PAIR: f64 = 10.0;
/// The effort between two looks at the clock.
const BETWEEN_LOOKS: f64 = 1e5;

/// Of one plan, short of its assignment.
pub fn of_passes(instance: &Instance, criteria: &Criteria) -> f64 {
    let more = match criteria.reads {
        Reads::Sites | Reads::FirstDistances => 0,
        Reads::SecondDistances => SECOND_PASSES,
        Reads::Owners => OWNER_PASSES,
    };
    let blocks = instance.distances().blocks() + BLOCKS_PER_CALL;
    PER_BLOCK * ((criteria.passes.len() + more) * blocks) as f64
}

/// Of the joint terms of a plan of so many sites.
pub fn of_joints(criteria: &Criteria, sites: usize) -> f64 {
    criteria.joints().map(|(_, joint)| joint.effort(sites)).sum()
}

/// Of merging so many columns.
pub fn of_columns(instance: &Instance, count: usize) -> f64 {
    PER_BLOCK / 2.0 * (count * instance.distances().blocks()) as f64
}

/// Of assigning a plan of so many sites, if the criteria need that.
pub fn of_assignment(instance: &Instance, criteria: &Criteria, sites: usize) -> f64 {
    let pairs = if criteria.needs_assignment() { sites * instance.demand().count() } else { 0 };
    PER_PAIR * pairs as f64
}

/// When a search ends. Without a deadline its result depends on neither clock nor threads.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// Independent searches, run side by side.
    pub walks: usize,
    /// For each walk.
    pub effort: f64,
    pub deadline: Deadline<'a>,
    pub seed: u64,
}

impl<'a> Budget<'a> {
    /// A repeatable budget of this much effort in all.
    pub fn counted(effort: f64, deadline: Deadline<'a>) -> Self {
        const WALKS: usize = 2;
        Self { walks: WALKS, effort: effort / WALKS as f64, deadline, seed: 0 }
    }

    /// A walk on each thread, until the deadline.
    pub fn timed(deadline: Deadline<'a>, seed: u64) -> Self {
        Self { walks: rayon::current_num_threads(), effort: f64::INFINITY, deadline, seed }
    }

    /// With this share of the effort, and of the time that is left.
    pub fn share(self, share: f64) -> Self {
        Self { effort: self.effort * share, deadline: self.deadline.share(share), ..self }
    }

    /// For one of `count` equal searches in a row, of which `done` have ended.
    pub fn turn(self, done: usize, count: usize) -> Self {
        let deadline = self.deadline.share(1.0 / (count - done) as f64);
        Self { effort: self.effort / count as f64, deadline, ..self }
    }

    /// What all walks together may still spend.
    pub fn effort_left(self) -> f64 {
        self.effort.min(1e9 * self.deadline.seconds_left()) * self.walks as f64
    }

    pub fn meter(self) -> Meter<'a> {
        Meter::new(self.effort, self.deadline)
    }
}

/// Tells one thread when its effort or its time is spent, and seldom reads the clock.
pub struct Meter<'a> {
    most_effort: f64,
    deadline: Deadline<'a>,
    next_look: f64,
    is_spent: bool,
}

impl<'a> Meter<'a> {
    pub fn new(most_effort: f64, deadline: Deadline<'a>) -> Self {
        Self { most_effort, deadline, next_look: 0.0, is_spent: false }
    }

    /// `effort` is all that was spent so far.
    #[inline]
    pub fn is_spent(&mut self, effort: f64) -> bool {
        if effort >= self.next_look && !self.is_spent {
            self.next_look = (effort + BETWEEN_LOOKS).min(self.most_effort);
            self.is_spent = effort >= self.most_effort || self.deadline.has_passed();
        }
        self.is_spent
    }
}
