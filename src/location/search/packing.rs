//! A search for a plan whose sites are all farther apart than some distance.
//!
//! Few swaps raise the spacing, but many change which sites are crowded. Each step moves a crowded
//! facility to a site with the fewest neighbours in the plan. That mostly crowds another, so the flaw
//! wanders over the map and shifts the sites on its way, until it finds a hole.

use super::repair::Repair;
use crate::base::random::Random;
use crate::location::instance::Instance;
use crate::location::instance::criteria::spacing::Spacing;

/// A site that has left may not come back for up to so many steps.
const LONGEST_BAN: usize = 10;
/// Of a step, for each site.
const SITE_EFFORT: f64 = 2.5;

pub struct Packing<'a> {
    spacing: &'a Spacing,
    least_square: f64,
    plan: Vec<u32>,
    /// The sites that may enter: those that keep their distance from the open ones.
    allowed: Vec<u32>,
    /// By site: the facilities that are too near, itself included; and the step from which it may enter.
    crowding: Vec<i64>,
    free_from: Vec<usize>,
    step: usize,
    /// A buffer.
    ties: Vec<u32>,
    effort: f64,
}

impl<'a> Packing<'a> {
    pub fn new(instance: &Instance, spacing: &'a Spacing, plan: &[u32], distance: f64) -> Self {
        let sites = instance.sites().count();
        let least_square = spacing.least_square_for(distance.next_up());
        let mut crowding = vec![0; sites];
        for &site in instance.open() {
            spacing.count_nearer(site, least_square, 1, &mut crowding);
        }
        let allowed = instance.free().iter().copied().filter(|&site| crowding[site as usize] == 0);
        let allowed = allowed.collect();
        let mut free_from = vec![0; sites];
        for &site in plan {
            spacing.count_nearer(site, least_square, 1, &mut crowding);
            free_from[site as usize] = usize::MAX;
        }
        Self {
            spacing,
            least_square,
            plan: plan.into(),
            allowed,
            crowding,
            free_from,
            step: 0,
            ties: Vec::new(),
            effort: SITE_EFFORT / 3.0 * (sites * (instance.open().len() + plan.len())) as f64,
        }
    }

    fn crowded(&self) -> impl Iterator<Item = usize> {
        (0..self.plan.len()).filter(|&facility| self.crowding[self.plan[facility] as usize] > 1)
    }

    /// Of the sites that may enter now; `None` if there is none.
    fn least_crowded(&mut self, random: &mut Random) -> Option<u32> {
        let mut least = i64::MAX;
        self.ties.clear();
        for &site in &self.allowed {
            let crowding = self.crowding[site as usize];
            if crowding <= least && self.free_from[site as usize] <= self.step {
                if crowding < least {
                    least = crowding;
                    self.ties.clear();
                }
                self.ties.push(site);
            }
        }
        self.ties.get(random.below(self.ties.len())).copied()
    }
}

impl Repair for Packing<'_> {
    fn is_complete(&self) -> bool {
        self.crowded().next().is_none()
    }

    fn step(&mut self, random: &mut Random) -> bool {
        self.step += 1;
        self.effort += SITE_EFFORT * self.crowding.len() as f64;
        let crowded = Vec::from_iter(self.crowded());
        let facility = crowded[random.below(crowded.len())];
        let leaving = self.plan[facility];
        self.spacing.count_nearer(leaving, self.least_square, -1, &mut self.crowding);
        let entering = self.least_crowded(random).unwrap_or(leaving);
        self.spacing.count_nearer(entering, self.least_square, 1, &mut self.crowding);
        self.free_from[leaving as usize] = self.step + 2 + random.below(LONGEST_BAN);
        self.free_from[entering as usize] = usize::MAX;
        self.plan[facility] = entering;
        self.allowed.len() >= self.plan.len()
    }

    fn sorted_plan(&self) -> Vec<u32> {
        let mut plan = self.plan.clone();
        plan.sort_unstable();
        plan
    }

    fn take_effort(&mut self) -> f64 {
        std::mem::take(&mut self.effort)
    }
}
