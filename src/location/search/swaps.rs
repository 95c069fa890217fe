//! The prices of swaps. One pass over the tiles that an entering site reaches prices its swap with
//! every site of the plan (Whitaker's idea, here for all five objectives).

use wide::{f32x4, f32x16};

use super::service::{Served, Service};
use crate::base::lanes::{Extremes, LANES, holding, lane, quarter_sums};
use crate::location::instance::Instance;
use crate::location::objectives::five::{Costs, Objectives, Point};

use crate::location::objectives::kernel::summarise;

/// The weighted sums of distance and of its square, and the people within each radius.
type Sums = wide::f64x4;

/// Changes in those four, lane by lane.
#[derive(Clone, Copy, Default)]
struct Changes([f32x16; 4]);

impl Changes {
    /// When the points of a block go from distances `from` to `to`.
    #[inline(always)]
    fn between(instance: &Instance, block: usize, from: f32x16, to: f32x16) -> Self {
        let (masses, radii) = (instance.masses(), instance.distances().thresholds.rounded);
        let (longer, people) = ((to - from) * masses.weights[block], masses.rough_people[block]);
        let covered = |radius: f32| {
            let within = |lengths: f32x16| lengths.simd_le(f32x16::splat(radius)) & people;
            within(to) - within(from)
        };
        Self([longer, longer * (to + from), covered(radii[0]), covered(radii[1])])
    }

    #[inline(always)]
    fn add(&mut self, other: Self, lanes: f32x16) {
        (0..4).for_each(|k| self.0[k] += other.0[k] & lanes);
    }

    /// In a fixed order, so that every CPU takes the same swaps.
    #[inline(always)]
    fn total(&self) -> Sums {
        let quarter = |k: usize| quarter_sums(self.0[k]);
        let [a, b, c, d] = f32x4::transpose([quarter(0), quarter(1), quarter(2), quarter(3)]);
        let [a, b, c, d] = ((a + b) + (c + d)).to_array();
        Sums::from_array([a.into(), b.into(), c.into(), d.into()])
    }
}

/// What follows if a facility leaves.
#[derive(Clone, Copy, Default)]
struct Exit {
    loss: Sums,
    /// Of its points, the position of the one whose second-nearest facility is farthest, and that
    /// distance.
    stranded: (usize, f32),
    /// The part of the loss that the site priced last makes good.
    relief: Option<Sums>,
}

/// A plan, and the prices of its swaps with one site.
#[derive(Clone)]
pub struct Swapper<'a> {
    instance: &'a Instance,
    service: Service<'a>,
    costs: Costs,
    is_in_plan: Vec<bool>,
    exits: Vec<Exit>,
    /// The site priced last; the change in the sums, and the longest distance, if it were added.
    entering: u32,
    gain: Sums,
    longest: f32,
    /// The facilities that it relieves.
    relieved: Vec<usize>,
    /// By facility; zeros between calls.
    reliefs: Vec<Changes>,
}

impl<'a> Swapper<'a> {
    /// The plan must not be empty.
    pub fn new(instance: &'a Instance, plan: &[u32]) -> Self {
        let mut swapper = Self {
            instance,
            service: Service::new(instance, plan),
            costs: Costs::default(),
            is_in_plan: vec![false; instance.sites().count()],
            exits: vec![Exit::default(); plan.len()],
            entering: plan[0],
            gain: Sums::ZERO,
            longest: 0.0,
            relieved: Vec::new(),
            reliefs: vec![Changes::default(); plan.len()],
        };
        plan.iter().for_each(|&site| swapper.is_in_plan[site as usize] = true);
        (0..plan.len()).for_each(|facility| swapper.price_exit(facility));
        swapper.evaluate();
        swapper
    }

    pub fn service(&self) -> &Service<'a> {
        &self.service
    }

    /// Unsorted: a facility is a position here.
    pub fn plan(&self) -> &[u32] {
        &self.service.plan
    }

    /// As the kernel gives them.
    pub fn costs(&self) -> &Costs {
        &self.costs
    }

    pub fn point(&self) -> Point {
        let mut plan = self.plan().to_vec();
        plan.sort_unstable();
        Point { costs: self.costs, plan }
    }

    pub fn contains(&self, site: u32) -> bool {
        self.is_in_plan[site as usize]
    }

    /// Moves `facility` to `site`, and returns the site that it left.
    pub fn swap(&mut self, facility: usize, site: u32) -> u32 {
        let left = self.plan()[facility];
        (self.is_in_plan[left as usize], self.is_in_plan[site as usize]) = (false, true);
        self.service.swap(facility, site);
        for index in 0..self.service.changed_facilities.len() {
            self.price_exit(self.service.changed_facilities[index] as usize);
        }
        self.evaluate();
        left
    }

    fn evaluate(&mut self) {
        let blocks = &self.service.blocks[..self.instance.distances().blocks()];
        self.costs = summarise(self.instance, |block| blocks[block].first).costs();
    }

    /// Visits the blocks where the facility has points, with their lanes.
    #[inline(always)]
    fn for_each_served(&self, facility: usize, mut visit: impl FnMut(usize, &Served, f32x16)) {
        let tiles = self.instance.tiles();
        tiles.for_each_within(self.plan()[facility], &self.service.longest_first, |tile| {
            for block in tiles.blocks(tile) {
                let served = &self.service.blocks[block];
                visit(block, served, holding(served.owner, facility as u32));
            }
        });
    }

    fn price_exit(&mut self, facility: usize) {
        let (mut loss, mut longest, mut at) = (Changes::default(), f32x16::ZERO, f32x16::ZERO);
        self.for_each_served(facility, |block, served, lanes| {
            loss.add(Changes::between(self.instance, block, served.first, served.second), lanes);
            at = (served.second & lanes).simd_gt(longest).select(f32x16::splat(block as f32), at);
            longest = longest.fast_max(served.second & lanes);
        });
        let length = longest.greatest();
        let lane = longest.simd_eq(f32x16::splat(length)).to_bitmask().trailing_zeros() as usize;
        let stranded = (at.as_array()[lane] as usize * LANES + lane, length);
        self.exits[facility] = Exit { loss: loss.total(), stranded, relief: None };
    }

    /// Prices the swaps with `site`, until the plan changes or another site is priced.
    pub fn price(&mut self, site: u32) {
        let Self { instance, service, exits, relieved, reliefs, .. } = self;
        relieved.drain(..).for_each(|facility| exits[facility].relief = None);
        let (tiles, column) = (instance.tiles(), instance.distances().column(site));
        let (mut gain, mut longest) = (Changes::default(), f32x16::ZERO);
        tiles.for_each_within(site, &service.longest_second, |tile| {
            for block in tiles.blocks(tile) {
                let (offers, Served { first, second, owner, .. }) =
                    (column[block], &service.blocks[block]);
                longest = longest.fast_max(offers.fast_min(*first));
                // Only a point for which the site beats the second-nearest is affected.
                let is_closer = offers.simd_lt(*second);
                let mut lanes = is_closer.to_bitmask();
                if lanes == 0 {
                    continue;
                }
                let nearer = Changes::between(instance, block, *first, offers.fast_min(*first));
                (0..4).for_each(|k| gain.0[k] += nearer.0[k]);
                let relief = Changes::between(instance, block, *second, offers.fast_max(*first));
                while lanes != 0 {
                    let facility = owner.as_array()[lanes.trailing_zeros() as usize % LANES];
                    let (is_own, facility) = (holding(*owner, facility), facility as usize);
                    lanes &= !is_own.to_bitmask();
                    reliefs[facility].add(relief, is_own & is_closer);
                    if exits[facility].relief.is_none() {
                        exits[facility].relief = Some(Sums::ZERO);
                        relieved.push(facility);
                    }
                }
            }
        });
        for &facility in &*relieved {
            exits[facility].relief = Some(std::mem::take(&mut reliefs[facility]).total());
        }
        for (group, near) in tiles.near(site).iter().enumerate() {
            let is_unreached = near.simd_gt(service.longest_second[group]);
            longest = longest.fast_max(is_unreached & service.longest_first[group]);
        }
        (self.entering, self.gain, self.longest) = (site, gain.total(), longest.greatest());
    }

    /// The facilities that share points with the priced site.
    pub fn relieved(&self) -> &[usize] {
        &self.relieved
    }

    #[inline(always)]
    fn costs_after(&self, change: Sums, longest: f32) -> Costs {
        let [mean, _, inner, outer, variance] = Objectives::from_costs(self.costs).0;
        let [longer, squares, more_inner, more_outer] = change.to_array();
        let per_weight = self.instance.masses().total_weight.recip();
        let (shift, squares) = (longer * per_weight, squares * per_weight);
        let variance = (variance + squares - shift * (2.0 * mean + shift)).max(0.0);
        Objectives([mean + shift, longest.into(), inner + more_inner, outer + more_outer, variance])
            .costs()
    }

    /// The costs if the facility left and nothing came.
    #[inline]
    pub fn costs_without(&self, facility: usize) -> Costs {
        let exit = &self.exits[facility];
        self.costs_after(exit.loss, exit.stranded.1.max(self.costs[1] as f32))
    }

    /// The costs if the facility moved to the priced site, up to rounding in `f32`; or `None` when
    /// they fail `passes`, which must not favour a higher maximum distance.
    #[inline(always)]
    pub fn estimate(&self, facility: usize, passes: impl Fn(&Costs) -> bool) -> Option<Costs> {
        let Exit { loss, stranded: (position, second), relief } = self.exits[facility];
        let column = self.instance.distances().column(self.entering);
        let rerouted = match relief {
            Some(_) => lane(column, position).min(second),
            None => second,
        };
        let change = self.gain + loss + relief.unwrap_or_default();
        let mut costs = self.costs_after(change, self.longest.max(rerouted));
        if !passes(&costs) {
            return None;
        }
        // If the site helps the stranded point, another of the facility's may be farthest.
        if rerouted < second && self.longest < second {
            let mut longest = f32x16::splat(self.longest);
            self.for_each_served(facility, |block, served, lanes| {
                longest = longest.fast_max(column[block].fast_min(served.second) & lanes);
            });
            costs[1] = longest.greatest().into();
        }
        passes(&costs).then_some(costs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::kernel::evaluate;

    #[test]
    fn priced_swaps_equal_evaluating_every_swap() {
        for seed in 0..60 {
            let mut random = Random::new(&[seed]);
            let instance = scattered(seed, [90, 300, 1500, 2200][random.below(4)], 60);
            let size = [1, 2, 5, 17, 40][random.below(5)];
            let mut swapper = Swapper::new(&instance, &instance.random_plan(size, &mut random));
            let people = instance.masses().total_people;
            for _ in 0..20 {
                let site = instance.random_site_outside(swapper.plan(), &mut random);
                swapper.price(site);
                for facility in 0..size {
                    let mut plan = swapper.plan().to_vec();
                    plan[facility] = site;
                    let plain = evaluate(&instance, &plan).costs();
                    let priced = swapper.estimate(facility, |_| true).unwrap();
                    let tolerances = [1e-4, 0.0, 1e-6 * people, 1e-6 * people, 2e-2];
                    let is_close = |k: usize| (priced[k] - plain[k]).abs() <= tolerances[k];
                    assert!((0..5).all(is_close), "seed {seed}: {priced:?} against {plain:?}");
                }
                swapper.swap(random.below(size), site);
                assert_eq!(swapper.costs, evaluate(&instance, swapper.plan()).costs());
            }
        }
    }
}
