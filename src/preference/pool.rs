//! The cost vectors of a population and its children, and who dominates whom.

use wide::f64x8;

use super::plan_set::{PlanSet, blocks_for};

/// Dominance is worked out once, when a vector arrives, and kept as bits.
#[derive(Clone)]
pub struct Pool<const N: usize, const W: usize> {
    pub costs: Vec<[f64; N]>,
    /// The costs again, eight slots to a block.
    pub blocks: Vec<[f64x8; N]>,
    pub alive: PlanSet<W>,
    /// Those that came with the last call of `admit`.
    pub newcomers: PlanSet<W>,
    pub dominators: Vec<PlanSet<W>>,
    /// The slots with the same costs, the slot itself among them.
    pub equals: Vec<PlanSet<W>>,
}

impl<const N: usize, const W: usize> Pool<N, W> {
    pub fn new(slots: usize) -> Self {
        assert!(slots <= 64 * W, "{slots} slots need more than {W} words");
        Self {
            costs: vec![[0.0; N]; slots],
            blocks: vec![[f64x8::ZERO; N]; blocks_for(slots)],
            alive: PlanSet::EMPTY,
            newcomers: PlanSet::EMPTY,
            dominators: vec![PlanSet::EMPTY; slots],
            equals: vec![PlanSet::EMPTY; slots],
        }
    }

    /// Puts the costs of the newcomers into their slots, which must be free.
    pub fn admit(&mut self, newcomers: PlanSet<W>, mut costs: impl FnMut(usize) -> [f64; N]) {
        let elders = self.alive;
        for sets in [&mut self.dominators, &mut self.equals] {
            for set in sets.iter_mut() {
                *set = *set & elders;
            }
        }
        for slot in newcomers.iter() {
            self.costs[slot] = costs(slot);
            for (lanes, cost) in self.blocks[slot / 8].iter_mut().zip(self.costs[slot]) {
                lanes.as_mut_array()[slot % 8] = cost;
            }
        }
        self.alive = elders | newcomers;
        self.newcomers = newcomers;
        for slot in newcomers.iter() {
            let mut own = [f64x8::ZERO; N];
            for (lanes, &cost) in own.iter_mut().zip(&self.costs[slot]) {
                *lanes = f64x8::splat(cost);
            }
            let [no_worse, no_better] = PlanSet::of_blocks(&self.blocks, |block| {
                // A plan is no worse if its greatest difference in cost is at most 0, and no better if
                // its least is at least 0. That takes two comparisons, not two for each cost.
                let mut least = block[0] - own[0];
                let mut most = block[0] - own[0];
                for k in 1..N {
                    least = least.fast_min(block[k] - own[k]);
                    most = most.fast_max(block[k] - own[k]);
                }
                [most.simd_le(f64x8::ZERO).to_bitmask(), least.simd_ge(f64x8::ZERO).to_bitmask()]
            });
            self.dominators[slot] = (no_worse - no_better) & self.alive;
            self.equals[slot] = no_worse & no_better & self.alive;
            for elder in ((no_better - no_worse) & elders).iter() {
                self.dominators[elder].insert(slot);
            }
            for elder in (self.equals[slot] & elders).iter() {
                self.equals[elder].insert(slot);
            }
        }
    }

    #[inline]
    pub fn undominated(&self, among: PlanSet<W>) -> PlanSet<W> {
        among.filter(|slot| !self.dominators[slot].meets(among))
    }

    /// One slot for each vector of costs.
    pub fn distinct(&self, among: PlanSet<W>) -> PlanSet<W> {
        among.filter(|slot| (self.equals[slot] & among).first() == Some(slot))
    }

    /// The slots to ask about: those of the first dominance front that has two with different costs.
    pub fn askable(&self) -> Option<PlanSet<W>> {
        let mut left = self.alive;
        while !left.is_empty() {
            let front = self.undominated(left);
            let choices = self.distinct(front);
            if choices.len() >= 2 {
                return Some(choices);
            }
            left = left - front;
        }
        None
    }

    /// Fills `fronts` until they hold `needed` slots. `best` picks from those left; when it
    /// picks none, all that are left share a front.
    #[inline]
    pub fn peel(
        &self,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
        mut best: impl FnMut(PlanSet<W>) -> PlanSet<W>,
    ) {
        fronts.clear();
        let mut left = self.alive;
        while !left.is_empty() && (self.alive - left).len() < needed {
            let front = Some(best(left)).filter(|front| !front.is_empty()).unwrap_or(left);
            fronts.push(front);
            left = left - front;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn kept_dominance_equals_comparing_afresh() {
        let mut random = Random::new(&[3]);
        let mut pool = Pool::<3, 2>::new(100);
        for _ in 0..50 {
            pool.alive = pool.alive.filter(|_| random.chance(0.6));
            let free = PlanSet::from_iter(0..100) - pool.alive;
            let newcomers = free.filter(|_| random.chance(0.7));
            pool.admit(newcomers, |_| [(); 3].map(|()| random.below(4) as f64));
            for slot in pool.alive.iter() {
                let own = pool.costs[slot];
                let equals = pool.alive.filter(|other| pool.costs[other] == own);
                let no_worse =
                    pool.alive.filter(|other| (0..3).all(|k| pool.costs[other][k] <= own[k]));
                assert_eq!((pool.equals[slot], pool.dominators[slot]), (equals, no_worse - equals));
            }
        }
    }
}
