//! The value functions that were of use last, with every plan's value under each. They agree with
//! the answers, and trying them all on a plan is a few vector comparisons for each rival.

use wide::bytemuck::cast_slice;
use wide::f64x8;

use super::function_block::{FunctionBlock, clear_bar, survives};
use crate::base::lanes::set_bits;
use crate::preference::lp::rows::widest_gap;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;

/// As many as stay in registers while the rivals stream past.
const BLOCKS: usize = 8;
const KEPT: usize = 8 * BLOCKS;

/// An empty lane values everything at 0, so it never shows a winner.
pub struct Witnesses<const N: usize> {
    pub model: Model,
    functions: Vec<Option<ValueFunction<N>>>,
    /// When each lane was last of use, or 0 if it is empty. The stalest is replaced.
    last_used: [u64; KEPT],
    clock: u64,
    blocks: Vec<FunctionBlock<N>>,
    /// By slot.
    values: Vec<[f64x8; BLOCKS]>,
    /// The blocks whose functions have changed since those were worked out, a bit each.
    outdated: u32,
}

impl<const N: usize> Witnesses<N> {
    pub fn new(slots: usize) -> Self {
        Self {
            model: Model::Linear,
            functions: vec![None; KEPT],
            last_used: [0; KEPT],
            clock: 0,
            blocks: vec![FunctionBlock::EMPTY; BLOCKS],
            values: vec![[f64x8::ZERO; BLOCKS]; slots],
            outdated: 0,
        }
    }

    pub fn functions(&self) -> impl Iterator<Item = &ValueFunction<N>> {
        self.functions.iter().flatten()
    }

    pub fn admit<const W: usize>(&mut self, pool: &Pool<N, W>) {
        for block in 0..BLOCKS {
            self.value(block, pool.newcomers, pool);
        }
    }

    fn value<const W: usize>(&mut self, block: usize, slots: PlanSet<W>, pool: &Pool<N, W>) {
        let functions = &self.blocks[block];
        for slot in slots.iter() {
            self.values[slot][block] = functions.values(self.model, &pool.costs[slot]);
        }
    }

    /// Keeps `function` in place of the stalest.
    pub fn keep(&mut self, function: ValueFunction<N>) {
        let stalest = (0..).zip(self.last_used).map(|(lane, time)| time * KEPT as u64 + lane).min();
        let lane = stalest.unwrap_or(0) as usize % KEPT;
        self.blocks[lane / 8].set(lane % 8, Some(&function));
        self.functions[lane] = Some(function);
        self.outdated |= 1 << (lane / 8);
        self.touch(lane);
    }

    /// Forgets the functions that disagree with a new answer.
    pub fn hold_to(&mut self, answer: &Comparison<N>) {
        for lane in 0..KEPT {
            if self.functions[lane].take_if(|function| !survives(function, answer)).is_some() {
                self.blocks[lane / 8].set(lane % 8, None);
                self.outdated |= 1 << (lane / 8);
                self.last_used[lane] = 0;
            }
        }
    }

    fn touch(&mut self, lane: usize) {
        self.clock += 1;
        self.last_used[lane] = self.clock;
    }

    /// Under each function, the least value of the plans, and the least but one. It also
    /// brings the values up to date for the two calls below.
    pub fn leaders<const W: usize>(&mut self, among: PlanSet<W>, pool: &Pool<N, W>) -> Leaders {
        for block in set_bits(std::mem::take(&mut self.outdated)) {
            self.value(block, pool.alive, pool);
        }
        let [mut first, mut second] = [[f64x8::splat(f64::INFINITY); BLOCKS]; 2];
        for slot in pool.distinct(among).iter() {
            for (b, &value) in self.values[slot].iter().enumerate() {
                second[b] = second[b].fast_min(first[b].fast_max(value));
                first[b] = first[b].fast_min(value);
            }
        }
        Leaders { first, second }
    }

    /// A kept function that prefers `slot` to all the others of the plans that have these leaders.
    /// `is_among` says whether it, or a plan with its costs, is one of them.
    #[inline]
    pub fn showing_win(
        &mut self,
        slot: usize,
        leaders: &Leaders,
        is_among: bool,
    ) -> Option<&ValueFunction<N>> {
        let mut lanes = 0;
        for (b, &own) in self.values[slot].iter().enumerate() {
            let best_other = if is_among { leaders.second[b] } else { leaders.first[b] };
            lanes |= u64::from(best_other.simd_gt(clear_bar(own)).to_bitmask()) << (8 * b);
        }
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize)?;
        self.touch(lane);
        self.functions[lane].as_ref()
    }

    /// The kept function under which `slot` comes closest to winning, with its margin on the
    /// scale of ε.
    pub fn closest<const W: usize>(
        &self,
        slot: usize,
        rivals: PlanSet<W>,
        pool: &Pool<N, W>,
    ) -> Option<(f64, &ValueFunction<N>)> {
        let own = &self.values[slot];
        let mut least = [f64x8::splat(f64::INFINITY); BLOCKS];
        for rival in rivals.iter() {
            let scale = f64x8::splat(widest_gap(&pool.costs[slot], &pool.costs[rival]).recip());
            for (b, &theirs) in self.values[rival].iter().enumerate() {
                least[b] = least[b].fast_min((theirs - own[b]) * scale);
            }
        }
        let mut best = (f64::NEG_INFINITY, 0);
        for (lane, &margin) in cast_slice::<_, f64>(&least).iter().enumerate() {
            let is_closer = (margin > best.0) & (self.last_used[lane] > 0);
            best = std::hint::select_unpredictable(is_closer, (margin, lane), best);
        }
        Some((best.0, self.functions[best.1].as_ref()?))
    }
}

/// It holds until a function is kept or forgotten.
pub struct Leaders {
    first: [f64x8; BLOCKS],
    second: [f64x8; BLOCKS],
}
