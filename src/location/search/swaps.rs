//! Descent by swaps. One pass over an entering site's column prices its swap with every site
//! of the plan (Whitaker's idea, here for all five objectives).

use wide::bytemuck::cast_slice;
use wide::f32x16;

use crate::location::instance::Instance;
use crate::location::objectives::Objectives;
use crate::location::objectives::kernel::of_columns;
use crate::pareto::Costs;
use crate::progress::Deadline;

/// The weighted sums of distance and of its square, and the people within each radius.
type Sums = wide::f64x4;

/// A plan, with each demand point's nearest and second-nearest site.
#[derive(Clone)]
pub struct Swapper<'a> {
    instance: &'a Instance,
    /// Unsorted. A facility is a position here, which keeps its number when its site is swapped.
    pub plan: Vec<u32>,
    pub costs: Costs,
    is_in_plan: Vec<bool>,
    lengths: [Vec<f32x16>; 2],
    facilities: [Vec<u32>; 2],
    /// For each facility: the points that it serves, and the change in the sums if it left.
    served: Vec<Vec<u32>>,
    losses: Vec<Sums>,
    changes: Vec<Sums>,
    sums: Sums,
    /// Stands for the second-nearest site of a plan of one.
    beyond: f32,
}

impl<'a> Swapper<'a> {
    /// The plan must not be empty.
    pub fn new(instance: &'a Instance, plan: &[u32]) -> Self {
        let (points, blocks) = (instance.demand().count(), instance.distances().blocks());
        let longest =
            |site: &u32| instance.distances().to_site(*site).iter().copied().fold(0.0, f32::max);
        let beyond = if plan.len() == 1 {
            instance.free().iter().map(longest).fold(0.0, f32::max)
        } else {
            0.0
        };
        let mut swapper = Self {
            instance,
            plan: plan.to_vec(),
            costs: Costs::default(),
            is_in_plan: vec![false; instance.sites().count()],
            lengths: [(); 2].map(|()| vec![f32x16::ZERO; blocks]),
            facilities: [(); 2].map(|()| vec![0; points]),
            served: vec![Vec::new(); plan.len()],
            losses: vec![Sums::ZERO; plan.len()],
            changes: Vec::new(),
            sums: Sums::ZERO,
            beyond,
        };
        plan.iter().for_each(|&site| swapper.is_in_plan[site as usize] = true);
        (0..points).for_each(|point| swapper.reassign(point));
        swapper.refresh();
        swapper
    }

    pub fn sorted_plan(&self) -> Vec<u32> {
        let mut plan = self.plan.clone();
        plan.sort_unstable();
        plan
    }

    pub fn contains(&self, site: u32) -> bool {
        self.is_in_plan[site as usize]
    }

    #[inline(always)]
    fn length(&self, rank: usize, point: usize) -> f32 {
        self.lengths[rank][point / 16].as_array()[point % 16]
    }

    #[inline(always)]
    fn set(&mut self, rank: usize, point: usize, (length, facility): (f32, u32)) {
        self.lengths[rank][point / 16].as_mut_array()[point % 16] = length;
        self.facilities[rank][point] = facility;
    }

    fn reassign(&mut self, point: usize) {
        let mut best = [(f32::INFINITY, 0); 2];
        for (facility, &site) in self.plan.iter().enumerate() {
            let offer = (self.instance.distances().to_site(site)[point], facility as u32);
            if offer.0 < best[1].0 {
                best = if offer.0 < best[0].0 { [offer, best[0]] } else { [best[0], offer] };
            }
        }
        if self.plan.len() == 1 {
            best[1].0 = self.beyond.next_up();
        }
        (0..2).for_each(|rank| self.set(rank, point, best[rank]));
    }

    /// What a point at this distance adds to the sums.
    #[inline(always)]
    fn share(&self, point: usize, length: f32) -> Sums {
        let weight = f64::from(cast_slice::<_, f32>(&self.instance.masses().weights)[point]);
        let people = self.instance.demand().people[point];
        let [inner, outer] =
            self.instance.distances().thresholds.rounded.map(|r| f64::from(u8::from(length <= r)));
        let length = f64::from(length);
        Sums::from_array([length, length * length, inner, outer])
            * Sums::from_array([weight, weight, people, people])
    }

    fn refresh(&mut self) {
        self.served.iter_mut().for_each(Vec::clear);
        self.losses.fill(Sums::ZERO);
        self.sums = Sums::ZERO;
        for point in 0..self.facilities[0].len() {
            let facility = self.facilities[0][point] as usize;
            let [now, without] = [0, 1].map(|rank| self.share(point, self.length(rank, point)));
            self.sums += now;
            self.losses[facility] += without - now;
            self.served[facility].push(point as u32);
        }
        self.costs = of_columns(self.instance, [&self.lengths[0]]).costs();
    }

    /// Moves `facility` to `site`.
    pub fn swap(&mut self, facility: usize, site: u32) {
        self.is_in_plan[self.plan[facility] as usize] = false;
        self.is_in_plan[site as usize] = true;
        self.plan[facility] = site;
        let facility = facility as u32;
        for (point, &length) in self.instance.distances().to_site(site).iter().enumerate() {
            if self.facilities[0][point] == facility || self.facilities[1][point] == facility {
                self.reassign(point);
            } else if length < self.length(0, point) {
                self.set(1, point, (self.length(0, point), self.facilities[0][point]));
                self.set(0, point, (length, facility));
            } else if length < self.length(1, point) {
                self.set(1, point, (length, facility));
            }
        }
        self.refresh();
    }

    /// The facility that should move to `site`, with the estimated value, if that is below `bar`.
    /// `value` must never fall as the maximum distance rises.
    pub fn best_facility(
        &mut self,
        site: u32,
        value: &impl Fn(&Costs) -> f64,
        mut bar: f64,
    ) -> Option<(usize, f64)> {
        let mut changes = std::mem::take(&mut self.changes);
        changes.clone_from(&self.losses);
        let (mut sums, mut longest) = (self.sums, f32x16::ZERO);
        for (block, &offers) in self.instance.distances().column(site).iter().enumerate() {
            longest = longest.fast_max(offers.fast_min(self.lengths[0][block]));
            // Only a point for which the site beats the second-nearest departs from `losses`.
            let mut closer = offers.simd_lt(self.lengths[1][block]).to_bitmask();
            while closer != 0 {
                let lane = closer.trailing_zeros() as usize;
                closer &= closer - 1;
                let (point, offer) = (block * 16 + lane, offers.as_array()[lane]);
                let (first, second) = (self.length(0, point), self.length(1, point));
                sums += self.share(point, offer.min(first)) - self.share(point, first);
                changes[self.facilities[0][point] as usize] +=
                    self.share(point, offer.max(first)) - self.share(point, second);
            }
        }
        let (longest, per_weight) =
            (longest.fast_reduce_max(), self.instance.masses().total_weight.recip());
        let offers = self.instance.distances().to_site(site);
        let mut best = None;
        for (facility, &change) in changes.iter().enumerate() {
            let [sum, squares, inner, outer] = (sums + change).to_array();
            let mean = sum * per_weight;
            let variance = (squares * per_weight - mean * mean).max(0.0);
            let mut costs = Objectives([mean, longest.into(), inner, outer, variance]).costs();
            // The true maximum needs a look at the facility's points: only for a facility still in the race.
            if value(&costs) < bar {
                let rerouted = self.served[facility]
                    .iter()
                    .map(|&p| offers[p as usize].min(self.length(1, p as usize)));
                costs[1] = rerouted.fold(longest, f32::max).into();
                if let estimate = value(&costs)
                    && estimate < bar
                {
                    (bar, best) = (estimate, Some((facility, estimate)));
                }
            }
        }
        self.changes = changes;
        best
    }

    /// Takes every improving swap as it is met, from the `start`-th free site on, until a whole
    /// round finds none. `on_move` sees each plan on the way.
    pub fn descend(
        &mut self,
        value: &impl Fn(&Costs) -> f64,
        start: usize,
        deadline: Deadline,
        mut on_move: impl FnMut(&Self),
    ) {
        let free = self.instance.free();
        let (mut idle, mut current) = (0, value(&self.costs));
        for &site in free.iter().cycle().skip(start % free.len()) {
            idle += 1;
            if idle > free.len() {
                return;
            }
            if self.contains(site) {
                continue;
            }
            let Some((facility, _)) =
                self.best_facility(site, value, current - 1e-7 * current.abs())
            else {
                continue;
            };
            let left = self.plan[facility];
            self.swap(facility, site);
            // The kernel has the last word, so that rounding in the estimate cannot cycle.
            if value(&self.costs) < current {
                (idle, current) = (0, value(&self.costs));
                on_move(self);
            } else {
                self.swap(facility, left);
            }
            if deadline.has_passed() {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::kernel::evaluate;
    use crate::random::Random;

    #[test]
    fn priced_swaps_equal_evaluating_every_swap() {
        for seed in 0..60 {
            let (instance, mut random) = (scattered(seed, 90, 25), Random::new(&[seed]));
            let weights = [1.0, 1.0, 1e-4, 1e-4, 0.1].map(|scale| scale * random.unit());
            let value = |costs: &Costs| costs.iter().zip(weights).map(|(c, w)| c * w).sum::<f64>();
            let mut swapper =
                Swapper::new(&instance, &instance.random_plan(1 + seed as usize % 8, &mut random));
            for _ in 0..10 {
                let site = instance.random_site_outside(&swapper.plan, &mut random);
                let plainly = |facility: usize| {
                    let mut plan = swapper.plan.clone();
                    plan[facility] = site;
                    value(&evaluate(&instance, &plan).costs())
                };
                let least = (0..swapper.plan.len()).map(plainly).fold(f64::INFINITY, f64::min);
                let (facility, estimate) =
                    swapper.best_facility(site, &value, f64::INFINITY).unwrap();
                assert!((estimate - least).abs() < 1e-3, "{estimate} against {least}");
                swapper.swap(facility, site);
                assert_eq!(swapper.costs, evaluate(&instance, &swapper.plan).costs());
                assert!((value(&swapper.costs) - least).abs() < 1e-3);
            }
        }
    }
}
