//! The Lagrangian relaxation of the least mean distance, by the volume algorithm (Barahona and Anbil,
//! 2000). Its average plan shows which few sites the best plans are made of.
//!
//! The rule that each point is served once is replaced by a multiplier for each point: its *bid*, a
//! distance. A site earns what its nearer points bid above their distance to it, and the best earners
//! are the plan. The mean bid less their earnings is a bound on the mean distance. A point that they
//! serve twice then lowers its bid, and one that they leave out raises it.

use std::ops::Range;

use wide::f32x16;

use crate::base::lanes::{Extremes, lane_mut};
use crate::base::progress::Deadline;
use crate::base::sorting::StableSort;
use crate::location::instance::Instance;
use crate::location::instance::criteria::nearest::{Nearest, Reads};
use crate::location::instance::distances::{Column, TILE_BLOCKS};
use crate::location::instance::masses::Masses;
use crate::location::instance::sums::add_lanes;

/// Bids stay under caps, so that each site can list the few blocks that may pay it. The caps are
/// this many times the best bids, and are set anew after so many rounds.
const HEADROOM: f32 = 1.15;
const ROUNDS_PER_LISTING: usize = 50;
/// A point's first bid is this far from its nearest site toward its second-nearest.
const FIRST_BID: f32 = 0.25;
/// A step aims to close this share of the gap. It grows after a gain that the direction foretold,
/// and shrinks after so many rounds without one.
const FIRST_STEP_SHARE: f64 = 0.1;
const GREATEST_STEP_SHARE: f64 = 2.0;
const GROWTH: f64 = 1.1;
const SHRINKAGE: f64 = 0.66;
const PATIENCE: usize = 20;
/// A round's weight in the averages, at the start and at the end.
const FIRST_WEIGHT: f64 = 0.03;
const LAST_WEIGHT: f64 = 0.006;
/// A site is in the core if the average plan has this much of it. Shares below the second number
/// are all but forgotten, and earnings rank such sites instead.
const CORE_SHARE: f64 = 0.01;
const FORGOTTEN_SHARE: f64 = 1e-4;

pub struct SiteOrder {
    /// The free sites, the most promising first.
    pub sites: Vec<u32>,
    /// How many of them the average plan draws on.
    pub core: usize,
}

/// `known` is a good plan of two sites or more. `None` when the deadline comes before the average
/// means much.
pub fn rank_sites(
    instance: &Instance,
    masses: &Masses,
    known: &[u32],
    rounds: usize,
    deadline: Deadline,
) -> Option<SiteOrder> {
    let mut volume = Volume::new(Relaxation::around(instance, masses, known));
    for round in 1..=rounds {
        if deadline.has_passed() && round < rounds / 2 {
            return None;
        }
        if deadline.has_passed() || !volume.step(round, rounds) {
            break;
        }
    }
    Some(volume.into_order())
}

/// A subgradient method whose direction is the average of the subgradients so far. The same average of
/// the plans tends to a solution of the linear relaxation.
struct Volume<'a> {
    relaxation: Relaxation<'a>,
    best_bids: Vec<f32x16>,
    best_bound: f64,
    direction: Vec<f32x16>,
    /// Each site's share in the average plan.
    shares: Vec<f64>,
    step_share: f64,
    rounds_without_gain: usize,
}

impl<'a> Volume<'a> {
    fn new(mut relaxation: Relaxation<'a>) -> Self {
        let best_bids = relaxation.bids.clone();
        relaxation.list_payers(&best_bids);
        let best_bound = relaxation.solve();
        let mut shares = vec![0.0; relaxation.instance.sites().count()];
        for site in relaxation.chosen() {
            shares[site as usize] = 1.0;
        }
        Self {
            direction: relaxation.shortfalls.clone(),
            relaxation,
            best_bids,
            best_bound,
            shares,
            step_share: FIRST_STEP_SHARE,
            rounds_without_gain: 0,
        }
    }

    fn product(&self, a: &Column, b: &Column) -> f64 {
        self.relaxation.masses.sums().mean(|block| a[block] * b[block])
    }

    /// Returns false if the bound can rise no more.
    fn step(&mut self, round: usize, rounds: usize) -> bool {
        let gap = self.relaxation.known_mean - self.best_bound;
        let squared_length = self.product(&self.direction, &self.direction);
        if gap <= 0.0 || squared_length == 0.0 {
            return false;
        }
        let step = (self.step_share * gap / squared_length) as f32;
        for (block, bid) in self.relaxation.bids.iter_mut().enumerate() {
            *bid = (self.best_bids[block] + self.direction[block] * step).fast_max(f32x16::ZERO);
        }
        if round.is_multiple_of(ROUNDS_PER_LISTING) {
            self.relaxation.list_payers(&self.best_bids);
        }
        let bound = self.relaxation.solve();
        self.adapt_step(bound);

        let planned = FIRST_WEIGHT + (LAST_WEIGHT - FIRST_WEIGHT) * round as f64 / rounds as f64;
        self.average_in(planned.max(1.0 / (round + 1) as f64));
        true
    }

    fn adapt_step(&mut self, bound: f64) {
        if bound <= self.best_bound {
            self.rounds_without_gain += 1;
            if self.rounds_without_gain.is_multiple_of(PATIENCE) {
                self.step_share *= SHRINKAGE;
            }
            return;
        }
        self.best_bound = bound;
        self.best_bids.clone_from(&self.relaxation.bids);
        self.rounds_without_gain = 0;
        if self.product(&self.direction, &self.relaxation.shortfalls) >= 0.0 {
            self.step_share = GREATEST_STEP_SHARE.min(self.step_share * GROWTH);
        }
    }

    fn average_in(&mut self, weight: f64) {
        for (direction, &shortfall) in self.direction.iter_mut().zip(&self.relaxation.shortfalls) {
            *direction += (shortfall - *direction) * weight as f32;
        }
        for share in &mut self.shares {
            *share *= 1.0 - weight;
        }
        for site in self.relaxation.chosen() {
            self.shares[site as usize] += weight;
        }
    }

    fn into_order(self) -> SiteOrder {
        let Self { mut relaxation, best_bids, shares, .. } = self;
        relaxation.bids = best_bids;
        relaxation.solve();
        relaxation.earners.sort_unstable_by_key(best_first);
        let mut sites = Vec::from_iter(relaxation.earners.iter().map(|&(_, site)| site));
        let share = |site: &u32| shares[*site as usize].max(FORGOTTEN_SHARE);
        sites.order_by(|a, b| share(b).total_cmp(&share(a)));
        let core = sites.partition_point(|site| share(site) > CORE_SHARE).max(relaxation.size);
        SiteOrder { sites, core }
    }
}

struct Relaxation<'a> {
    instance: &'a Instance,
    masses: &'a Masses,
    size: usize,
    known_mean: f64,
    bids: Vec<f32x16>,
    caps: Vec<f32x16>,
    /// The blocks with a cap above the distance to a site, and each site's range of them.
    payers: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// Sites with their earnings. The best `size` come first.
    earners: Vec<(f64, u32)>,
    /// The subgradient. For each point: 1, less the chosen sites that it bids for.
    shortfalls: Vec<f32x16>,
}

/// Earnings are not negative, so their bits sort as they do.
fn best_first(&(earnings, site): &(f64, u32)) -> (u64, u32) {
    (!earnings.to_bits(), site)
}

impl<'a> Relaxation<'a> {
    fn around(instance: &'a Instance, masses: &'a Masses, plan: &[u32]) -> Self {
        let distances = instance.distances();
        let mut nearest = Nearest::new(distances.blocks(), Reads::SecondDistances);
        nearest
            .gather(instance.open().iter().chain(plan).map(|&site| (site, distances.column(site))));
        let first_bid =
            |(&first, &second): (&f32x16, &f32x16)| first + (second - first) * FIRST_BID;
        let bids = Vec::from_iter(nearest.first.iter().zip(&nearest.second).map(first_bid));
        Self {
            instance,
            masses,
            size: plan.len(),
            known_mean: masses.sums().mean(|block| nearest.first[block]),
            caps: bids.clone(),
            shortfalls: bids.clone(),
            bids,
            payers: Vec::new(),
            ranges: vec![0..0; instance.sites().count()],
            earners: vec![(0.0, 0); instance.free().len()],
        }
    }

    fn chosen(&self) -> impl Iterator<Item = u32> {
        self.earners[..self.size].iter().map(|&(_, site)| site)
    }

    fn list_payers(&mut self, bids: &[f32x16]) {
        // A bid of 0 needs room to grow too.
        let room = f32x16::splat(self.known_mean as f32 * (HEADROOM - 1.0));
        for (block, cap) in self.caps.iter_mut().enumerate() {
            *cap = bids[block] * HEADROOM + room;
            // Nobody pays more than the trip to an open site.
            if let Some(open) = self.instance.distances_to_open() {
                *cap = cap.fast_min(open[block]);
            }
        }
        let tiles = self.instance.tiles();
        let mut highest_caps = vec![f32x16::ZERO; tiles.groups];
        for (tile, caps) in self.caps.chunks(TILE_BLOCKS).enumerate() {
            let highest = caps.iter().copied().fold(f32x16::ZERO, f32x16::fast_max);
            *lane_mut(&mut highest_caps, tile) = highest.greatest();
        }
        self.payers.clear();
        for &site in self.instance.free() {
            let column = self.instance.distances().column(site);
            let first = self.payers.len();
            tiles.for_each_within(site, &highest_caps, |tile| {
                let may_pay = |&block: &usize| column[block].simd_lt(self.caps[block]).any();
                self.payers.extend(tiles.blocks(tile).filter(may_pay).map(|block| block as u32));
            });
            self.ranges[site as usize] = first..self.payers.len();
        }
    }

    /// Chooses the best earners at the present bids. Returns a mean that no plan can beat.
    fn solve(&mut self) -> f64 {
        let Self {
            instance, masses, size, bids, caps, payers, ranges, earners, shortfalls, ..
        } = self;
        for (bid, cap) in bids.iter_mut().zip(caps) {
            *bid = bid.fast_min(*cap);
        }
        let payers_of =
            |site: u32| payers[ranges[site as usize].clone()].iter().map(|&block| block as usize);
        for (earner, &site) in earners.iter_mut().zip(instance.free()) {
            let column = instance.distances().column(site);
            let mut earnings = f32x16::ZERO;
            for block in payers_of(site) {
                let surplus = (bids[block] - column[block]).fast_max(f32x16::ZERO);
                earnings += surplus * masses.weights[block];
            }
            *earner = (add_lanes(earnings), site);
        }
        earners.select_nth_unstable_by_key(*size - 1, best_first);
        earners[..*size].sort_unstable_by_key(best_first);

        shortfalls.fill(f32x16::ONE);
        for &(_, site) in &earners[..*size] {
            let column = instance.distances().column(site);
            for block in payers_of(site) {
                shortfalls[block] -= column[block].simd_lt(bids[block]) & f32x16::ONE;
            }
        }
        for (block, shortfall) in shortfalls.iter_mut().enumerate() {
            // Points that weigh nothing, the padding among them, keep their bids.
            *shortfall &= masses.weights[block].simd_gt(f32x16::ZERO);
            if let Some(open) = instance.distances_to_open() {
                let goes_to_open = bids[block].simd_ge(open[block]);
                *shortfall = goes_to_open.select(shortfall.fast_min(f32x16::ZERO), *shortfall);
            }
        }
        let earned: f64 = earners[..*size].iter().map(|&(earnings, _)| earnings).sum();
        masses.sums().mean(|block| bids[block]) - earned / masses.total_weight
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::exact;
    use crate::location::instance::synthetic::scattered;
    use crate::location::space::SearchSpace;

    #[test]
    fn the_bound_holds_and_the_best_plan_ranks_high() {
        for seed in [1, 2, 4, 5, 7, 8, 11] {
            let instance = scattered(seed, [200, 1100][seed as usize % 2], 50);
            let space = SearchSpace::new(&instance, (4 + instance.open().len()).into()).unwrap();
            let optimum = exact::front(&space, Deadline::NONE).unwrap().swap_remove(0);
            let plan = instance.random_plan(4, &mut Random::new(&[seed]));
            let mut volume = Volume::new(Relaxation::around(&instance, instance.masses(), &plan));
            for round in 1..=1500 {
                volume.step(round, 1500);
            }
            let share_proven = volume.best_bound / optimum.costs[0];
            assert!((0.97..1.0 + 1e-6).contains(&share_proven), "seed {seed}: {share_proven}");
            let likely = &volume.into_order().sites[..12];
            assert!(optimum.plan.iter().all(|site| likely.contains(site)), "seed {seed}");
        }
    }
}
