//! The last refusals, kept beyond the lives of their plans.
//!
//! A population breeds the same near misses again and again, and others that these dominate. A plan
//! that is no better than a refused one cannot beat that one's blockers either.

use wide::f64x8;

use crate::preference::plan_set::{PlanSet, blocks_for};
use crate::preference::pool::{compare_all, put_costs};

pub struct Refusals<const N: usize, const W: usize> {
    /// The refused costs, eight to a block. There are as many places as the pool has slots.
    blocks: Vec<[f64x8; N]>,
    blockers: Vec<PlanSet<W>>,
    /// The places whose refusals still hold.
    held: PlanSet<W>,
    every_place: PlanSet<W>,
    /// The place to take when none is free.
    turn: usize,
}

impl<const N: usize, const W: usize> Refusals<N, W> {
    pub fn new(slots: usize) -> Self {
        let places = 8 * blocks_for(slots);
        Self {
            blocks: vec![[f64x8::ZERO; N]; blocks_for(slots)],
            blockers: vec![PlanSet::EMPTY; places],
            held: PlanSet::EMPTY,
            every_place: (0..places).collect(),
            turn: 0,
        }
    }

    pub fn keep(&mut self, costs: &[f64; N], blockers: PlanSet<W>) {
        let place = (self.every_place - self.held).first().unwrap_or_else(|| {
            self.turn = (self.turn + 1) % self.blockers.len();
            self.turn
        });
        put_costs(&mut self.blocks, place, costs);
        self.blockers[place] = blockers;
        self.held.insert(place);
    }

    /// Some of the `rivals` that a plan of these costs cannot beat all at once, if a refusal shows that.
    pub fn blockers_of(&self, costs: &[f64; N], rivals: PlanSet<W>) -> Option<PlanSet<W>> {
        let [no_worse, _] = compare_all::<N, W>(&self.blocks, costs);
        let mut candidates = (no_worse & self.held).iter().map(|place| self.blockers[place]);
        candidates.find(|blockers| blockers.is_within(rivals))
    }

    /// Forgets those that have a blocker outside these slots.
    pub fn keep_within(&mut self, slots: PlanSet<W>) {
        self.held = self.held.filter(|place| self.blockers[place].is_within(slots));
    }

    pub fn clear(&mut self) {
        self.held = PlanSet::EMPTY;
    }
}
