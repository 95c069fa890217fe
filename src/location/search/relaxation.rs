//! The Lagrangian relaxation of the least mean distance, by the volume algorithm (Barahona and
//! Anbil, 2000). Its average plan shows which few sites the best plans are made of.
//!
//! Each demand point bids a distance. A site earns what its nearer points bid above their distance
//! to it, and the best earners are the plan. A point that they serve twice lowers its bid, and one
//! that they leave out raises it.

use std::ops::Range;

use wide::f32x16;

use super::service::Service;
use crate::base::lanes::{Extremes, lane_mut};
use crate::base::progress::Deadline;
use crate::location::instance::Instance;
use crate::location::instance::distances::Column;
use crate::location::instance::distances::TILE_BLOCKS;
use crate::location::instance::sums::add_lanes;
use crate::location::objectives::five::Point;

/// Bids stay under caps, so that each site can list the few blocks that may pay it. The caps are
/// this many times the best bids, and are set anew after so many rounds.
const HEADROOM: f32 = 1.15;
const ROUNDS_PER_LISTING: usize = 50;

/// A point's first bid is this far from its nearest site toward its second-nearest.
const FIRST_BID: f32 = 0.25;
/// A step aims to close this share of the gap. It grows after a gain that the direction foretold,
/// and shrinks after so many rounds without one.
const FIRST_REACH: f64 = 0.1;
const MOST_REACH: f64 = 2.0;
const GROWTH: f64 = 1.1;
const SHRINKAGE: f64 = 0.66;
const PATIENCE: usize = 20;
/// A round's weight in the averages, at the start and at the end.
const WEIGHTS: [f64; 2] = [0.03, 0.006];
/// A site is in the core if the average plan has this much of it. Shares below the second number
/// are all but forgotten, and earnings rank such sites instead.
const CORE_SHARE: f64 = 0.01;
const FORGOTTEN_SHARE: f64 = 1e-4;

struct Relaxation<'a> {
    instance: &'a Instance,
    size: usize,
    bids: Vec<f32x16>,
    caps: Vec<f32x16>,
    /// The blocks with a cap above the distance to a site, and each site's range of them.
    payers: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// Sites with their earnings. The best `size` come first.
    earners: Vec<(f64, u32)>,
    /// For each point: 1, less the chosen sites that it bids for.
    shortfalls: Vec<f32x16>,
}

/// The free sites, the most promising first, and how many of them are the core. `known` is a good
/// plan. `None` when the deadline comes before the average means much.
pub fn rank_sites(
    instance: &Instance,
    known: &Point,
    rounds: usize,
    deadline: Deadline,
) -> Option<(Vec<u32>, usize)> {
    let (mut relaxation, mean) = (Relaxation::around(instance, &known.plan), known.costs[0]);
    let mut best_bids = relaxation.bids.clone();
    relaxation.list_payers(&best_bids, mean as f32);
    let mut best = relaxation.solve();
    let mut direction = relaxation.shortfalls.clone();
    let mut shares = vec![0.0; instance.sites().count()];
    relaxation.chosen().for_each(|site| shares[site as usize] = 1.0);
    let product =
        |a: &Column, b: &Column| instance.sums().weighted_means(|at| [a[at] * b[at]; 2])[0];
    let (mut reach, mut idle) = (FIRST_REACH, 0);
    for round in 1..=rounds {
        let length = product(&direction, &direction);
        if deadline.has_passed() && round < rounds / 2 {
            return None;
        }
        if best >= mean || length == 0.0 || deadline.has_passed() {
            break;
        }
        let step = (reach * (mean - best) / length) as f32;
        for ((bid, &best), &direction) in relaxation.bids.iter_mut().zip(&best_bids).zip(&direction)
        {
            *bid = (best + direction * step).fast_max(f32x16::ZERO);
        }
        if round % ROUNDS_PER_LISTING == 0 {
            relaxation.list_payers(&best_bids, mean as f32);
        }
        let bound = relaxation.solve();
        if bound > best {
            (best, idle) = (bound, 0);
            best_bids.clone_from(&relaxation.bids);
            if product(&direction, &relaxation.shortfalls) >= 0.0 {
                reach = MOST_REACH.min(reach * GROWTH);
            }
        } else {
            idle += 1;
            reach *= if idle % PATIENCE == 0 { SHRINKAGE } else { 1.0 };
        }
        let weight = WEIGHTS[0] + (WEIGHTS[1] - WEIGHTS[0]) * round as f64 / rounds as f64;
        let weight = weight.max(1.0 / (round + 1) as f64);
        for (direction, &shortfall) in direction.iter_mut().zip(&relaxation.shortfalls) {
            *direction += (shortfall - *direction) * weight as f32;
        }
        shares.iter_mut().for_each(|share| *share *= 1.0 - weight);
        relaxation.chosen().for_each(|site| shares[site as usize] += weight);
    }
    relaxation.bids = best_bids;
    relaxation.solve();
    relaxation.earners.sort_unstable_by_key(best_first);
    let mut sites = Vec::from_iter(relaxation.earners.iter().map(|&(_, site)| site));
    let share = |site: &u32| shares[*site as usize].max(FORGOTTEN_SHARE);
    sites.sort_by(|a, b| share(b).total_cmp(&share(a)));
    let core = sites.partition_point(|site| share(site) > CORE_SHARE).max(known.plan.len());
    Some((sites, core))
}

/// Earnings are not negative, so their bits sort as they do.
fn best_first(&(earnings, site): &(f64, u32)) -> (u64, u32) {
    (!earnings.to_bits(), site)
}

impl<'a> Relaxation<'a> {
    /// The plan must have two sites or more.
    fn around(instance: &'a Instance, plan: &[u32]) -> Self {
        let served = Service::new(instance, plan).blocks;
        let bids =
            Vec::from_iter(served.iter().map(|at| at.first + (at.second - at.first) * FIRST_BID));
        Self {
            instance,
            size: plan.len(),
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

    /// A bid of 0 has room to grow too, in proportion to the `mean` distance.
    fn list_payers(&mut self, bids: &[f32x16], mean: f32) {
        let (tiles, room) = (self.instance.tiles(), f32x16::splat(mean * (HEADROOM - 1.0)));
        self.caps.iter_mut().zip(bids).for_each(|(cap, &bid)| *cap = bid * HEADROOM + room);
        let mut highest = vec![f32x16::ZERO; tiles.groups];
        for (tile, caps) in self.caps.chunks(TILE_BLOCKS).enumerate() {
            let most = caps.iter().fold(f32x16::ZERO, |most, &cap| most.fast_max(cap));
            *lane_mut(&mut highest, tile) = most.greatest();
        }
        self.payers.clear();
        for &site in self.instance.free() {
            let (column, first) = (self.instance.distances().column(site), self.payers.len());
            tiles.for_each_within(site, &highest, |tile| {
                let may_pay = |&block: &usize| column[block].simd_lt(self.caps[block]).any();
                self.payers.extend(tiles.blocks(tile).filter(may_pay).map(|block| block as u32));
            });
            self.ranges[site as usize] = first..self.payers.len();
        }
    }

    /// Chooses the best earners at the present bids. Returns a mean that no plan can beat.
    fn solve(&mut self) -> f64 {
        let Self { instance, size, bids, caps, payers, ranges, earners, shortfalls } = self;
        let weights = &instance.masses().weights;
        bids.iter_mut().zip(caps).for_each(|(bid, cap)| *bid = bid.fast_min(*cap));
        let payers_of =
            |site: u32| payers[ranges[site as usize].clone()].iter().map(|&b| b as usize);
        for (earner, &site) in earners.iter_mut().zip(instance.free()) {
            let (column, mut sum) = (instance.distances().column(site), f32x16::ZERO);
            for block in payers_of(site) {
                sum += (bids[block] - column[block]).fast_max(f32x16::ZERO) * weights[block];
            }
            *earner = (add_lanes(sum), site);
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
        // Points that weigh nothing, the padding among them, keep their bids.
        for (shortfall, weights) in shortfalls.iter_mut().zip(weights) {
            *shortfall &= weights.simd_gt(f32x16::ZERO);
        }
        let earned: f64 = earners[..*size].iter().map(|&(earnings, _)| earnings).sum();
        instance.sums().weighted_means(|block| [bids[block]; 2])[0]
            - earned / instance.masses().total_weight
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::progress::Unwatched;
    use crate::base::random::Random;
    use crate::location::exact::survey;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::kernel::evaluate;

    #[test]
    fn the_bound_holds_and_the_best_plan_ranks_high() {
        for seed in [1, 2, 4, 5, 7, 8] {
            let instance = scattered(seed, [200, 1100][seed as usize % 2], 50);
            let optimum = survey(&instance, 4, &Unwatched).unwrap().front.swap_remove(0);
            let plan = instance.random_plan(4, &mut Random::new(&[seed]));
            let mut relaxation = Relaxation::around(&instance, &plan);
            relaxation.list_payers(&relaxation.bids.clone(), 1.0);
            assert!(relaxation.solve() <= optimum.costs[0]);

            let known = Point { costs: evaluate(&instance, &plan).costs(), plan };
            let (sites, _) = rank_sites(&instance, &known, 1500, Deadline::NONE).unwrap();
            assert!(optimum.plan.iter().all(|site| sites[..12].contains(site)), "seed {seed}");
        }
    }
}
