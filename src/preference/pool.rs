//! The cost vectors of a population and its children, and who dominates whom.

use wide::f64x8;

use super::plan_set::{PlanSet, blocks_for};
use crate::base::crew::Crew;

/// The slots that a thread takes at a time. The paper's pool is one such piece.
const SLOTS_PER_PIECE: usize = 64;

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
    /// All that have an equal besides themselves, and perhaps some that had one.
    twinned: PlanSet<W>,
    /// For each newcomer, the elders that it dominates.
    dominated: Vec<PlanSet<W>>,
    /// Who shares the work that grows with the square of the slots.
    pub crew: Crew,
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
            twinned: PlanSet::EMPTY,
            dominated: vec![PlanSet::EMPTY; slots],
            crew: Crew::ALONE,
        }
    }

    /// Puts the costs of the newcomers into their slots, which must be free.
    pub fn admit(&mut self, newcomers: PlanSet<W>, mut costs: impl FnMut(usize) -> [f64; N]) {
        let elders = self.alive;
        for slot in newcomers.iter() {
            self.costs[slot] = costs(slot);
            put_costs(&mut self.blocks, slot, &self.costs[slot]);
        }
        self.alive = elders | newcomers;
        self.newcomers = newcomers;
        self.compare_newcomers();
        self.twinned = self.twinned & elders;
        for slot in newcomers.iter() {
            for elder in self.dominated[slot].iter() {
                self.dominators[elder].insert(slot);
            }
            if self.equals[slot].len() > 1 {
                self.twinned = self.twinned | self.equals[slot];
                for elder in (self.equals[slot] & elders).iter() {
                    self.equals[elder].insert(slot);
                }
            }
        }
    }

    /// Writes the newcomers' sets, and clears the elders' of the slots that were free.
    fn compare_newcomers(&mut self) {
        let &mut Self { alive, newcomers, .. } = self;
        let Self { costs, blocks, dominators, equals, dominated, crew, .. } = self;
        let elders = alive - newcomers;
        let pieces = pieces(dominators).zip(pieces(equals)).zip(pieces(dominated));
        crew.each(pieces, |(((first, dominators), (_, equals)), (_, dominated))| {
            for set in dominators.iter_mut().chain(&mut *equals) {
                *set = *set & elders;
            }
            for place in newcomers.word_from(first) {
                let [no_worse, no_better] = compare_all(blocks, &costs[first + place]);
                dominators[place] = (no_worse - no_better) & alive;
                equals[place] = no_worse & no_better & alive;
                dominated[place] = (no_better - no_worse) & elders;
            }
        });
    }

    #[inline]
    pub fn undominated(&self, among: PlanSet<W>) -> PlanSet<W> {
        among.filter(|slot| !self.dominators[slot].meets(among))
    }

    /// The first of these slots whose costs are nowhere above `costs`.
    pub fn first_no_worse(&self, among: PlanSet<W>, costs: &[f64; N]) -> Option<usize> {
        let [no_worse, _] = compare_all(&self.blocks, costs);
        (no_worse & among).first()
    }

    /// The least of each cost.
    pub fn ideal(&self, among: PlanSet<W>) -> [f64; N] {
        let mut least = [f64::INFINITY; N];
        for slot in among.iter() {
            for (least, &cost) in least.iter_mut().zip(&self.costs[slot]) {
                *least = if cost < *least { cost } else { *least };
            }
        }
        least
    }

    /// Those of `dominated` that just one vector of costs dominates `among` some slots.
    pub fn singly_dominated(&self, dominated: PlanSet<W>, among: PlanSet<W>) -> PlanSet<W> {
        dominated.filter(|slot| {
            let dominators = self.dominators[slot] & among;
            dominators.is_within(self.equals[dominators.first().unwrap_or(slot)])
        })
    }

    /// One slot for each vector of costs.
    pub fn distinct(&self, among: PlanSet<W>) -> PlanSet<W> {
        let is_repeat = |slot: usize| (self.equals[slot] & among).first() != Some(slot);
        among - (among & self.twinned).filter(is_repeat)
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

    /// The slots, with all that have the same costs as one of them.
    pub fn with_equals(&self, slots: PlanSet<W>) -> PlanSet<W> {
        (slots & self.twinned).iter().fold(slots, |all, slot| all | self.equals[slot])
    }

    /// Whether the fronts drawn so far, which leave these slots, hold fewer than `needed`.
    #[inline]
    pub fn needs_front(&self, left: PlanSet<W>, needed: usize) -> bool {
        !left.is_empty() && (self.alive - left).len() < needed
    }

    /// The winners among those left. When there are none, all that are left share a front.
    #[inline]
    pub fn front_of(&self, winners: PlanSet<W>, left: PlanSet<W>) -> PlanSet<W> {
        if winners.meets(left) { winners & left } else { left }
    }

    /// Fills `fronts` until they hold `needed` slots. `best` picks the winners of those left.
    #[inline]
    pub fn peel(
        &self,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
        mut best: impl FnMut(PlanSet<W>) -> PlanSet<W>,
    ) {
        fronts.clear();
        let mut left = self.alive;
        while self.needs_front(left, needed) {
            let front = self.front_of(best(left), left);
            fronts.push(front);
            left = left - front;
        }
    }
}

/// What is kept by slot, in pieces for a crew: each with its first slot, which begins a word of a set.
pub fn pieces<T: Send>(by_slot: &mut [T]) -> impl Iterator<Item = (usize, &mut [T])> + Send {
    (0..).step_by(SLOTS_PER_PIECE).zip(by_slot.chunks_mut(SLOTS_PER_PIECE))
}

/// Writes costs into a place of some blocks of eight.
#[inline(always)]
pub fn put_costs<const N: usize>(blocks: &mut [[f64x8; N]], place: usize, costs: &[f64; N]) {
    for (lanes, &cost) in blocks[place / 8].iter_mut().zip(costs) {
        lanes.as_mut_array()[place % 8] = cost;
    }
}

/// The slots that are no worse than these costs, and those that are no better.
#[inline(always)]
pub fn compare_all<const N: usize, const W: usize>(
    blocks: &[[f64x8; N]],
    costs: &[f64; N],
) -> [PlanSet<W>; 2] {
    let mut own = [f64x8::ZERO; N];
    for (lanes, &cost) in own.iter_mut().zip(costs) {
        *lanes = f64x8::splat(cost);
    }
    PlanSet::of_blocks(blocks, |block| {
        // A plan is no worse if its greatest difference in cost is at most 0, and no better if its
        // least is at least 0. That takes two comparisons, not two for each cost.
        let mut least = block[0] - own[0];
        let mut most = block[0] - own[0];
        for k in 1..N {
            least = least.fast_min(block[k] - own[k]);
            most = most.fast_max(block[k] - own[k]);
        }
        [most.simd_le(f64x8::ZERO).to_bitmask(), least.simd_ge(f64x8::ZERO).to_bitmask()]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn kept_dominance_equals_comparing_afresh() {
        let mut random = Random::new(&[3]);
        let mut pool = Pool::<3, 2> { crew: Crew::of_at_most(2), ..Pool::new(100) };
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
                assert_eq!(pool.distinct(pool.alive).contains(slot), equals.first() == Some(slot));
                assert_eq!((pool.equals[slot], pool.dominators[slot]), (equals, no_worse - equals));
            }
        }
    }
}
