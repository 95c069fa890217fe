//! NSGA-II's crowding distance: the sum, over the objectives, of the gap between a plan's two
//! neighbours in its front, as a share of the front's range. The ends of a range get infinity.

use wide::bytemuck::{cast, cast_slice, cast_slice_mut};
use wide::{f64x8, i64x8};

use crate::preference::plan_set::PlanSet;

/// Buffers for [`Crowding::measure`].
#[derive(Default)]
pub struct Crowding {
    members: Vec<usize>,
    values: Vec<[f64x8; 2]>,
    ranks: Vec<[i64x8; 2]>,
    /// How many members have already taken a place from each rank.
    taken: Vec<u32>,
    sorted: Vec<(f64, usize)>,
}

impl Crowding {
    /// Writes each member's distance to `scores`. A flat objective adds 0; of equal values the
    /// lower slot comes first.
    pub fn measure<const N: usize, const W: usize>(
        &mut self,
        front: PlanSet<W>,
        costs: &[[f64; N]],
        scores: &mut [f64],
    ) {
        self.members.clear();
        self.members.extend(front.iter());
        let count = self.members.len();
        if count <= 2 {
            let is_flat = costs[self.members[0]] == costs[self.members[count - 1]];
            for &slot in &self.members {
                scores[slot] = if is_flat { 0.0 } else { f64::INFINITY };
            }
            return;
        }
        for &slot in &self.members {
            scores[slot] = 0.0;
        }
        for objective in (0..N).map(|k| move |slot: usize| costs[slot][k]) {
            self.sort_by(objective);
            let lowest = self.sorted[0];
            let highest = self.sorted[count - 1];
            if highest.0 > lowest.0 {
                let scale = (highest.0 - lowest.0).recip();
                for around in self.sorted.windows(3) {
                    scores[around[1].1] += (around[2].0 - around[0].0) * scale;
                }
                scores[lowest.1] = f64::INFINITY;
                scores[highest.1] = f64::INFINITY;
            }
        }
    }

    /// The `count` slots with the lowest scores; of equal scores, the last listed.
    pub fn lowest<const W: usize>(
        &mut self,
        slots: &[usize],
        scores: &[f64],
        count: usize,
    ) -> PlanSet<W> {
        self.members.clear();
        self.members.extend(slots.iter().rev());
        self.sort_by(|slot| scores[slot]);
        self.sorted[..count].iter().map(|&(_, slot)| slot).collect()
    }

    /// Sorts by counting the lesser values in vector lanes: at these sizes, comparing all pairs
    /// beats a sort's mispredicted branches.
    #[inline]
    fn sort_by(&mut self, value: impl Fn(usize) -> f64) {
        let count = self.members.len();
        self.sorted.resize(count, (0.0, 0));
        self.values.resize(count.div_ceil(16), [f64x8::ZERO; 2]);
        let lanes: &mut [f64] = cast_slice_mut(&mut self.values);
        for (lane, &slot) in lanes.iter_mut().zip(&self.members) {
            *lane = value(slot);
        }
        let values = &cast_slice::<_, f64>(&self.values)[..count];
        // A value's rank is the number of lesser ones. A mask's lane is -1 where it is set.
        self.ranks.clear();
        self.ranks.extend(self.values.iter().map(|blocks| {
            let mut lesser = [i64x8::splat(0); 2];
            for &other in values {
                for (lesser, &block) in lesser.iter_mut().zip(blocks) {
                    *lesser -= cast::<_, i64x8>(f64x8::splat(other).simd_lt(block));
                }
            }
            lesser
        }));
        // Equal values have one rank, and take the places from it in turn.
        self.taken.clear();
        self.taken.resize(count, 0);
        let taken = &mut self.taken[..count];
        let sorted = &mut self.sorted[..count];
        for ((&slot, &own), &rank) in
            self.members.iter().zip(values).zip(cast_slice::<_, i64>(&self.ranks))
        {
            sorted[rank as usize + taken[rank as usize] as usize] = (own, slot);
            taken[rank as usize] += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    fn plain(front: &[usize], costs: &[[f64; 3]]) -> Vec<f64> {
        let mut scores = vec![0.0; costs.len()];
        for k in [0, 1, 2] {
            let mut order = front.to_vec();
            order.sort_by(|&a, &b| costs[a][k].total_cmp(&costs[b][k]));
            let range = costs[order[order.len() - 1]][k] - costs[order[0]][k];
            for (place, &slot) in order.iter().enumerate().filter(|_| range > 0.0) {
                scores[slot] += match (place.checked_sub(1), order.get(place + 1)) {
                    (Some(before), Some(&after)) => {
                        (costs[after][k] - costs[order[before]][k]) * range.recip()
                    }
                    _ => f64::INFINITY,
                };
            }
        }
        scores
    }

    #[test]
    fn counting_equals_sorting() {
        let (mut random, mut crowding) = (Random::new(&[2]), Crowding::default());
        for _ in 0..300 {
            let costs: Vec<[f64; 3]> =
                (0..60).map(|_| [1000, 4, 1].map(|n| random.below(n) as f64)).collect();
            let density = random.unit().powi(2);
            let front: Vec<usize> =
                (0..60).filter(|&slot| slot == 7 || random.chance(density)).collect();
            let mut scores = vec![0.0; 60];
            crowding.measure(PlanSet::<1>::from_iter(front.iter().copied()), &costs, &mut scores);
            assert_eq!(scores, plain(&front, &costs));
        }
    }
}
