//! The second built-in problem: which items to pack within a capacity, for several kinds of profit.

pub mod file;

use std::sync::Arc;

use crate::base::random::Random;
use crate::model::problem::{Goal, Problem};
use crate::model::{Costs, WIDEST};

/// A repair takes out the least efficient of this many packed items.
const REPAIR_DRAWS: usize = 2;

#[derive(Clone)]
pub struct Item {
    pub weight: f64,
    /// With zeros after the last kind.
    pub profits: Costs,
}

#[derive(Clone)]
pub struct Knapsack {
    items: Arc<[Item]>,
    capacity: f64,
    /// Each item's profits, as shares of all items', for its weight.
    efficiencies: Arc<[f64]>,
    packed: Vec<usize>,
}

/// A bit for each item.
type Packing = Vec<u64>;

fn items_in(packing: &[u64]) -> impl Iterator<Item = usize> {
    packing.iter().enumerate().flat_map(|(word, &bits)| {
        let rests = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rests
            .take_while(|&bits| bits != 0)
            .map(move |bits| 64 * word + bits.trailing_zeros() as usize)
    })
}

fn flip(packing: &mut [u64], item: usize) {
    packing[item / 64] ^= 1 << (item % 64);
}

fn total_profits<'a>(items: impl Iterator<Item = &'a Item>) -> Costs {
    items.fold(Costs::default(), |sums, item| std::array::from_fn(|k| sums[k] + item.profits[k]))
}

impl Knapsack {
    pub fn new(items: Vec<Item>, capacity: f64) -> Self {
        let totals = total_profits(items.iter());
        let efficiency = |item: &Item| {
            let shares = item
                .profits
                .iter()
                .zip(totals)
                .map(|(profit, total)| profit / total.max(f64::MIN_POSITIVE));
            shares.sum::<f64>() / item.weight.max(f64::MIN_POSITIVE)
        };
        Self {
            efficiencies: items.iter().map(efficiency).collect(),
            items: items.into(),
            capacity,
            packed: Vec::new(),
        }
    }

    /// Takes items out until the rest fit, and then puts in all that still do, from a random one on.
    fn repair(&mut self, packing: &mut [u64], random: &mut Random) {
        self.packed.clear();
        self.packed.extend(items_in(packing));
        let mut room =
            self.capacity - self.packed.iter().map(|&item| self.items[item].weight).sum::<f64>();
        while room < 0.0 && !self.packed.is_empty() {
            let efficiency = |place: &usize| self.efficiencies[self.packed[*place]];
            let drawn = [(); REPAIR_DRAWS].map(|()| random.below(self.packed.len()));
            let place = drawn.into_iter().min_by(|a, b| efficiency(a).total_cmp(&efficiency(b)));
            let item = self.packed.swap_remove(place.unwrap_or(0));
            flip(packing, item);
            room += self.items[item].weight;
        }
        let first = random.below(self.items.len());
        for item in (first..self.items.len()).chain(0..first) {
            if self.items[item].weight <= room && packing[item / 64] >> (item % 64) & 1 == 0 {
                flip(packing, item);
                room -= self.items[item].weight;
            }
        }
    }
}

impl Problem<WIDEST> for Knapsack {
    type Plan = Packing;

    fn goals(&self) -> [Goal; WIDEST] {
        total_profits(self.items.iter()).map(Goal::MaximiseToward)
    }

    fn random_plan(&mut self, random: &mut Random) -> Packing {
        let mut packing = vec![0; self.items.len().div_ceil(64)];
        for item in (0..self.items.len()).filter(|_| random.chance(0.5)) {
            flip(&mut packing, item);
        }
        self.repair(&mut packing, random);
        packing
    }

    /// Uniform crossover; then a random item is flipped, and each further one with a chance of a half.
    fn vary(&mut self, [a, b]: [&Packing; 2], children: &mut [Packing; 2], random: &mut Random) {
        children[0].clone_from(a);
        children[1].clone_from(b);
        for word in 0..a.len() {
            let exchanged = (a[word] ^ b[word]) & random.bits();
            for child in children.iter_mut() {
                child[word] ^= exchanged;
            }
        }
        for child in children {
            for _ in 0..=random.bits().trailing_zeros() {
                flip(child, random.below(self.items.len()));
            }
            self.repair(child, random);
        }
    }

    fn evaluate(&mut self, packing: &Packing) -> Costs {
        total_profits(items_in(packing).map(|item| &self.items[item]))
    }

    /// The items' numbers, from 1.
    fn parts_of(&self, packing: &Packing) -> Vec<String> {
        items_in(packing).map(|item| (item + 1).to_string()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_packing_fits_and_has_room_for_no_other_item() {
        for seed in 0..30 {
            let random = &mut Random::new(&[seed]);
            let count = 1 + random.below(150);
            let mut item = |_| Item { weight: random.below(50) as f64, profits: [1.0; WIDEST] };
            let mut knapsack =
                Knapsack::new((0..count).map(&mut item).collect(), (seed * 40) as f64);
            let parents = [(); 2].map(|()| knapsack.random_plan(random));
            let mut children = parents.clone();
            knapsack.vary(parents.each_ref(), &mut children, random);
            for packing in parents.iter().chain(&children) {
                let packed = Vec::from_iter(items_in(packing));
                let room = knapsack.capacity
                    - packed.iter().map(|&item| knapsack.items[item].weight).sum::<f64>();
                assert!(
                    room >= 0.0
                        && (0..count).all(
                            |item| packed.contains(&item) || knapsack.items[item].weight > room
                        )
                );
                assert_eq!(knapsack.evaluate(packing)[0], packed.len() as f64);
            }
        }
    }
}
