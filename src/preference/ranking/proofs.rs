//! For each plan, the function that last showed it to win, and the plans that it does not beat
//! there. Whether the win still holds is then one intersection of sets.

use wide::f64x8;

use super::function_block::{clear_bar, survives};
use crate::base::lanes::set_bits;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::{PlanSet, blocks_for};
use crate::preference::pool::{Pool, pieces, put_costs};

/// With fewer new proofs, one thread has compared them before another could start.
const WORTH_SHARING: usize = 4;

pub struct Proofs<const N: usize, const W: usize> {
    /// The slots that have one.
    proven: PlanSet<W>,
    /// The slots whose functions have not been compared with the other plans yet.
    pending: PlanSet<W>,
    functions: Vec<ValueFunction<N>>,
    /// A plan of a higher value is beaten.
    bars: Vec<f64>,
    unbeaten: Vec<PlanSet<W>>,
    /// The slots of the last newcomers, and their costs, eight to a block.
    newcomers: Vec<usize>,
    newcomer_blocks: Vec<[f64x8; N]>,
}

impl<const N: usize, const W: usize> Proofs<N, W> {
    pub fn new(slots: usize) -> Self {
        Self {
            proven: PlanSet::EMPTY,
            pending: PlanSet::EMPTY,
            functions: vec![ValueFunction::even(); slots],
            bars: vec![0.0; slots],
            unbeaten: vec![PlanSet::EMPTY; slots],
            newcomers: Vec::with_capacity(slots),
            newcomer_blocks: vec![[f64x8::ZERO; N]; blocks_for(slots)],
        }
    }

    #[inline]
    pub fn shows_win(&self, slot: usize, rivals: PlanSet<W>) -> bool {
        self.proven.contains(slot) && !self.unbeaten[slot].meets(rivals)
    }

    /// It counts once [`Self::compare_pending`] has been called.
    pub fn keep(&mut self, slot: usize, function: &ValueFunction<N>, pool: &Pool<N, W>) {
        self.functions[slot] = *function;
        self.bars[slot] = clear_bar(function.value(&pool.costs[slot]));
        self.pending.insert(slot);
    }

    pub fn compare_pending(&mut self, model: Model, pool: &Pool<N, W>) {
        let pending = std::mem::replace(&mut self.pending, PlanSet::EMPTY);
        if pending.is_empty() {
            return;
        }
        self.proven = self.proven | pending;
        let crew = pool.crew.only_if(pending.len() >= WORTH_SHARING);
        crew.each(pieces(&mut self.unbeaten), |(first, unbeaten)| {
            for place in pending.word_from(first) {
                let function = &self.functions[first + place];
                let bar = f64x8::splat(self.bars[first + place]);
                [unbeaten[place]] = PlanSet::of_blocks(&pool.blocks, |costs| {
                    [function.values(model, costs).simd_le(bar).to_bitmask()]
                });
            }
        });
    }

    /// Compares each proven plan with the newcomers, which are packed together for that.
    pub fn admit(&mut self, model: Model, pool: &Pool<N, W>) {
        self.proven = self.proven & (pool.alive - pool.newcomers);
        self.newcomers.clear();
        self.newcomers.extend(pool.newcomers.iter());
        for (index, &slot) in self.newcomers.iter().enumerate() {
            put_costs(&mut self.newcomer_blocks, index, &pool.costs[slot]);
        }
        pool.crew.each(pieces(&mut self.unbeaten), |(first, unbeaten)| {
            for place in self.proven.word_from(first) {
                let function = &self.functions[first + place];
                let bar = f64x8::splat(self.bars[first + place]);
                let unbeaten = &mut unbeaten[place];
                *unbeaten = *unbeaten - pool.newcomers;
                for (slots, costs) in self.newcomers.chunks(8).zip(&self.newcomer_blocks) {
                    let lanes = function.values(model, costs).simd_le(bar).to_bitmask();
                    for &slot in set_bits(lanes).filter_map(|lane| slots.get(lane)) {
                        unbeaten.insert(slot);
                    }
                }
            }
        });
    }

    /// Forgets the functions that disagree with a new answer.
    pub fn hold_to(&mut self, answer: &Comparison<N>) {
        self.proven = self.proven.filter(|slot| survives(&self.functions[slot], answer));
    }
}
