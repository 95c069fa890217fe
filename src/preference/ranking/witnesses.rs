//! The value functions that were of use last, with plans' values under each. They agree with
//! the answers, and trying them all on a plan is a few vector comparisons for each rival. The
//! values are in `f32`, and only suggest a witness: [`super::proofs`] has the last word.

use wide::f32x16;

use super::function_block::{FunctionBlock, survives};
use crate::base::lanes::{Extremes, LANES};
use crate::preference::lp::rows::widest_gap;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::{Pool, pieces};

/// As many as stay in registers while the rivals stream past.
const BLOCKS: usize = 4;
const KEPT: usize = LANES * BLOCKS;
/// With fewer blocks of values to work out, one thread is done before another could start.
const WORTH_SHARING: usize = 400;
/// A lead of less than this share of a value may be rounding.
const LIKELY_MARGIN: f32 = 1e-6;
/// A margin is measured against at least this difference in cost, so that rounding looks like none.
const NARROWEST_GAP: f64 = 1e-4;

/// An empty lane values everything at 0, so it never shows a winner.
pub struct Witnesses<const N: usize, const W: usize> {
    pub model: Model,
    functions: Vec<Option<ValueFunction<N>>>,
    /// When each lane was last of use, or 0 if it is empty. The stalest is replaced.
    last_used: [u64; KEPT],
    clock: u64,
    blocks: Vec<FunctionBlock<N>>,
    /// By slot.
    values: Vec<[f32x16; BLOCKS]>,
    /// For each block, the slots whose values are up to date. Most children never need theirs.
    valued: [PlanSet<W>; BLOCKS],
}

impl<const N: usize, const W: usize> Witnesses<N, W> {
    pub fn new(slots: usize) -> Self {
        Self {
            model: Model::Linear,
            functions: vec![None; KEPT],
            last_used: [0; KEPT],
            clock: 0,
            blocks: vec![FunctionBlock::EMPTY; BLOCKS],
            values: vec![[f32x16::ZERO; BLOCKS]; slots],
            valued: [PlanSet::EMPTY; BLOCKS],
        }
    }

    pub fn functions(&self) -> impl Iterator<Item = &ValueFunction<N>> {
        self.functions.iter().flatten()
    }

    pub fn admit(&mut self, pool: &Pool<N, W>) {
        for valued in &mut self.valued {
            *valued = *valued - pool.newcomers;
        }
    }

    /// The three calls below read the values of their plans, which this must have seen.
    pub fn value(&mut self, slots: PlanSet<W>, pool: &Pool<N, W>) {
        let missing = self.valued.map(|valued| slots - valued);
        self.valued = self.valued.map(|valued| valued | slots);
        let count: usize = missing.iter().map(|slots| slots.len()).sum();
        pool.crew.only_if(count >= WORTH_SHARING).each(
            pieces(&mut self.values),
            |(first, values)| {
                for (block, functions) in self.blocks.iter().enumerate() {
                    for place in missing[block].word_from(first) {
                        let costs = pool.costs[first + place].map(|cost| cost as f32);
                        values[place][block] = functions.values(self.model, &costs);
                    }
                }
            },
        );
    }

    /// Keeps `function` in place of the stalest.
    pub fn keep(&mut self, function: ValueFunction<N>) {
        let stalest = (0..).zip(self.last_used).map(|(lane, time)| time * KEPT as u64 + lane).min();
        let lane = stalest.unwrap_or(0) as usize % KEPT;
        self.blocks[lane / LANES].set(lane % LANES, Some(&function));
        self.functions[lane] = Some(function);
        self.valued[lane / LANES] = PlanSet::EMPTY;
        self.touch(lane);
    }

    /// Forgets the functions that disagree with a new answer.
    pub fn hold_to(&mut self, answer: &Comparison<N>) {
        for lane in 0..KEPT {
            if self.functions[lane].take_if(|function| !survives(function, answer)).is_some() {
                self.blocks[lane / LANES].set(lane % LANES, None);
                self.valued[lane / LANES] = PlanSet::EMPTY;
                self.last_used[lane] = 0;
            }
        }
    }

    fn touch(&mut self, lane: usize) {
        self.clock += 1;
        self.last_used[lane] = self.clock;
    }

    /// Under each function, the least value of the plans, and the least but one.
    pub fn leaders(&self, among: PlanSet<W>, pool: &Pool<N, W>) -> Leaders {
        let [mut first, mut second] = [[f32x16::splat(f32::INFINITY); BLOCKS]; 2];
        for slot in pool.distinct(among).iter() {
            for (b, &value) in self.values[slot].iter().enumerate() {
                second[b] = second[b].fast_min(first[b].fast_max(value));
                first[b] = first[b].fast_min(value);
            }
        }
        Leaders { first, second }
    }

    /// A kept function that seems to prefer `slot` to all the others of the plans that have these leaders.
    /// `is_among` says whether it, or a plan with its costs, is one of them.
    #[inline]
    pub fn suggesting_win(
        &mut self,
        slot: usize,
        leaders: &Leaders,
        is_among: bool,
    ) -> Option<&ValueFunction<N>> {
        let mut lanes = 0;
        for (b, &own) in self.values[slot].iter().enumerate() {
            let best_other = if is_among { leaders.second[b] } else { leaders.first[b] };
            let bar = own + own.abs() * LIKELY_MARGIN;
            lanes |= u64::from(best_other.simd_gt(bar).to_bitmask()) << (LANES * b);
        }
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize)?;
        self.touch(lane);
        self.functions[lane].as_ref()
    }

    /// The kept function under which `slot` comes closest to winning, with its margin on the
    /// scale of ε.
    pub fn closest(
        &self,
        slot: usize,
        rivals: PlanSet<W>,
        pool: &Pool<N, W>,
    ) -> Option<(f64, &ValueFunction<N>)> {
        let own = &self.values[slot];
        let mut least = [f32x16::splat(f32::INFINITY); BLOCKS];
        for rival in rivals.iter() {
            let gap = widest_gap(&pool.costs[slot], &pool.costs[rival]).max(NARROWEST_GAP);
            let scale = f32x16::splat((gap as f32).recip());
            for (b, &theirs) in self.values[rival].iter().enumerate() {
                least[b] = least[b].fast_min((theirs - own[b]) * scale);
            }
        }
        let no_margin = f32x16::splat(f32::NEG_INFINITY);
        for (margins, block) in least.iter_mut().zip(&self.blocks) {
            *margins = block.is_filled().select(*margins, no_margin);
        }
        let best = least.into_iter().fold(no_margin, f32x16::fast_max).greatest();
        let mut lanes = 0;
        for (b, margins) in least.into_iter().enumerate() {
            lanes |= u64::from(margins.simd_eq(f32x16::splat(best)).to_bitmask()) << (LANES * b);
        }
        let function = self.functions.get(lanes.trailing_zeros() as usize)?.as_ref()?;
        Some((f64::from(best), function))
    }
}

pub struct Leaders {
    first: [f32x16; BLOCKS],
    second: [f32x16; BLOCKS],
}
