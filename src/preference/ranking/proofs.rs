//! For each plan, the function that last showed it to win, and the plans that it does not beat
//! there. Whether the win still holds is then one intersection of sets.

use wide::f64x8;

use super::function_block::{clear_bar, survives};
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;

pub struct Proofs<const N: usize, const W: usize> {
    /// The slots that have one.
    proven: PlanSet<W>,
    functions: Vec<ValueFunction<N>>,
    unbeaten: Vec<PlanSet<W>>,
}

impl<const N: usize, const W: usize> Proofs<N, W> {
    pub fn new(slots: usize) -> Self {
        let functions = vec![ValueFunction::even(); slots];
        let unbeaten = vec![PlanSet::EMPTY; slots];
        Self { proven: PlanSet::EMPTY, functions, unbeaten }
    }

    #[inline]
    pub fn shows_win(&self, slot: usize, rivals: PlanSet<W>) -> bool {
        self.proven.contains(slot) && !self.unbeaten[slot].meets(rivals)
    }

    pub fn keep(
        &mut self,
        slot: usize,
        function: &ValueFunction<N>,
        model: Model,
        pool: &Pool<N, W>,
    ) {
        self.functions[slot] = *function;
        self.proven.insert(slot);
        self.compare(slot, model, pool);
    }

    pub fn admit(&mut self, model: Model, pool: &Pool<N, W>) {
        self.proven = self.proven & (pool.alive - pool.newcomers);
        for slot in self.proven.iter() {
            self.compare(slot, model, pool);
        }
    }

    /// Forgets the functions that disagree with a new answer.
    pub fn hold_to(&mut self, answer: &Comparison<N>) {
        self.proven = self.proven.filter(|slot| survives(&self.functions[slot], answer));
    }

    fn compare(&mut self, slot: usize, model: Model, pool: &Pool<N, W>) {
        let function = &self.functions[slot];
        let bar = clear_bar(f64x8::splat(function.value(&pool.costs[slot])));
        [self.unbeaten[slot]] = PlanSet::of_blocks(&pool.blocks, |costs| {
            [function.values(model, costs).simd_le(bar).to_bitmask()]
        });
    }
}
