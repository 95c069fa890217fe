//! A search for a plan that has a site within a radius of everyone.
//!
//! Swaps seldom change the longest trip, but they do change who is uncovered. Each step covers one
//! uncovered point by the swap that loses the least weight, and every point that stays uncovered gains
//! weight. So the hard points come to count for most, which leads out of local optima.

use super::repair::Repair;
use crate::base::lanes::lane;
use crate::base::random::Random;
use crate::location::instance::Instance;
use crate::location::instance::criteria::inputs::Inputs;
use crate::location::instance::distances::TILE_POINTS;

/// Entering sites priced in one step.
const MOST_CANDIDATES: usize = 24;
/// The effort of looking at a point, a block, a site or a facility.
const ITEM_EFFORT: f64 = 2.0;
/// The steps are numbered from this, so that a site that has never moved counts as settled.
const FIRST_STEP: usize = 3;

#[derive(Clone, Copy)]
struct Cover {
    /// The facilities within the radius of a point.
    count: u32,
    /// The sum of their numbers, which names the facility when there is only one.
    sum: u32,
}

/// The order of the fields is that of preference: of equal swaps, the one that moves the
/// longest-settled site.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct SwapCost {
    net_loss: i64,
    last_moved: usize,
}

/// Points count in the order of the columns.
pub struct Covering<'a> {
    instance: &'a Instance,
    /// By facility.
    plan: Vec<u32>,
    /// A site covers the points nearer than this.
    radius: f32,
    /// By point.
    covers: Vec<Cover>,
    weights: Vec<i64>,
    uncovered: Vec<usize>,
    /// For each facility, the weight that it alone covers.
    losses: Vec<i64>,
    losses_with_site: Vec<i64>,
    /// The step in which each site last came or went. It may not move in the next.
    last_moved: Vec<usize>,
    step: usize,
    effort: f64,
}

/// Visits the points that are nearer to the site than `radius`, and returns the effort.
#[inline]
fn for_each_covered(instance: &Instance, site: u32, radius: f32, visit: impl FnMut(usize)) -> f64 {
    ITEM_EFFORT * instance.tiles().for_each_nearer(instance.distances(), site, radius, visit) as f64
}

impl<'a> Covering<'a> {
    /// Of the people that `inputs` count.
    pub fn new(instance: &'a Instance, inputs: &Inputs, plan: &[u32], radius: f32) -> Self {
        let points = instance.demand().count();
        let first_cover = |point: usize| {
            let is_counted = inputs.is_member(point);
            let open = instance.distances_to_open();
            let has_open_site = open.is_some_and(|open| lane(open, point) < radius);
            // A point that is covered twice over bears on no swap.
            Cover { count: if is_counted && !has_open_site { 0 } else { 2 }, sum: 0 }
        };
        let mut covering = Self {
            instance,
            plan: plan.into(),
            radius,
            covers: (0..points).map(first_cover).collect(),
            weights: vec![1; points],
            uncovered: (0..points).collect(),
            losses: vec![0; plan.len()],
            losses_with_site: Vec::new(),
            last_moved: vec![0; instance.sites().count()],
            step: FIRST_STEP,
            effort: ITEM_EFFORT * (2 * points) as f64,
        };
        for facility in 0..plan.len() {
            covering.open(facility);
        }
        covering.forget_covered();
        covering
    }

    fn sites_that_cover(&mut self, point: usize) -> Vec<u32> {
        let instance = self.instance;
        let near = instance.tiles().sites_near(point / TILE_POINTS);
        // The first test spares most sites a read from a column that is not in the cache.
        let covers = |&site: &u32| {
            lane(near, site as usize) < self.radius
                && instance.distances().to_site(site)[point] < self.radius
        };
        self.effort += ITEM_EFFORT * instance.free().len() as f64;
        instance.free().iter().copied().filter(covers).collect()
    }

    fn may_move(&self, site: u32) -> bool {
        self.last_moved[site as usize] + 1 < self.step
    }

    /// The facility, and the site that it moves to.
    fn best_swap(&mut self, candidates: &[u32]) -> Option<(usize, u32)> {
        let mut least_cost = SwapCost { net_loss: i64::MAX, last_moved: 0 };
        let mut best = None;
        for &site in candidates {
            if !self.may_move(site) {
                continue;
            }
            let gain = self.price(site);
            for (facility, (&own, loss)) in self.plan.iter().zip(&self.losses_with_site).enumerate()
            {
                let cost =
                    SwapCost { net_loss: loss - gain, last_moved: self.last_moved[own as usize] };
                if cost < least_cost && self.may_move(own) {
                    least_cost = cost;
                    best = Some((facility, site));
                }
            }
            self.effort += ITEM_EFFORT * self.plan.len() as f64;
        }
        best
    }

    /// Returns the weight that the site would newly cover, and notes the facilities' losses with it.
    fn price(&mut self, site: u32) -> i64 {
        let mut gain = 0;
        self.losses_with_site.clone_from(&self.losses);
        self.effort += for_each_covered(self.instance, site, self.radius, |point| {
            let Cover { count, sum } = self.covers[point];
            match count {
                0 => gain += self.weights[point],
                1 => self.losses_with_site[sum as usize] -= self.weights[point],
                _ => {}
            }
        });
        gain
    }

    fn open(&mut self, facility: usize) {
        self.effort += for_each_covered(self.instance, self.plan[facility], self.radius, |point| {
            let cover = &mut self.covers[point];
            match cover.count {
                0 => self.losses[facility] += self.weights[point],
                1 => self.losses[cover.sum as usize] -= self.weights[point],
                _ => {}
            }
            cover.count += 1;
            cover.sum += facility as u32;
        });
    }

    fn close(&mut self, facility: usize) {
        self.losses[facility] = 0;
        self.effort += for_each_covered(self.instance, self.plan[facility], self.radius, |point| {
            let cover = &mut self.covers[point];
            cover.count -= 1;
            cover.sum -= facility as u32;
            match cover.count {
                0 => self.uncovered.push(point),
                1 => self.losses[cover.sum as usize] += self.weights[point],
                _ => {}
            }
        });
    }

    fn forget_covered(&mut self) {
        self.uncovered.retain(|&point| self.covers[point].count == 0);
    }
}

impl Repair for Covering<'_> {
    fn is_complete(&self) -> bool {
        self.uncovered.is_empty()
    }

    fn sorted_plan(&self) -> Vec<u32> {
        let mut plan = self.plan.clone();
        plan.sort_unstable();
        plan
    }

    /// Makes the best swap that covers a random uncovered point. False when no site can cover it, and
    /// so no plan covers everyone.
    fn step(&mut self, random: &mut Random) -> bool {
        let point = self.uncovered[random.below(self.uncovered.len())];
        let mut candidates = self.sites_that_cover(point);
        if candidates.is_empty() {
            return false;
        }
        random.shuffle(&mut candidates);
        candidates.truncate(MOST_CANDIDATES);
        self.step += 1;
        if let Some((facility, site)) = self.best_swap(&candidates) {
            self.close(facility);
            let left = std::mem::replace(&mut self.plan[facility], site);
            self.open(facility);
            self.forget_covered();
            self.last_moved[left as usize] = self.step;
            self.last_moved[site as usize] = self.step;
        }
        for &point in &self.uncovered {
            self.weights[point] += 1;
        }
        true
    }

    fn take_effort(&mut self) -> f64 {
        std::mem::take(&mut self.effort)
    }
}
