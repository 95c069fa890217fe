//! Descent by swaps. A site that offered no gain sleeps until the plan changes near it, so a local
//! change costs a local search.

use wide::f32x16;

use super::swaps::Swapper;
use crate::base::lanes::{LANES, lane, set_bits};
use crate::base::progress::Deadline;
use crate::location::instance::Instance;
use crate::location::objectives::five::Costs;

/// Of the facilities that share no point with an entering site, only this many are tried: those
/// whose leaving costs least. In a weighted sum of mean and coverage, one would do.
const CHEAPEST_EXITS: usize = 8;
/// A smaller relative gain may be rounding in the prices.
const LEAST_GAIN: f64 = 1e-7;

/// In place of a sample, for [`Descent::descend_locally`].
const EVERY_SITE: u32 = u32::MAX;

pub struct Descent<'a, V> {
    instance: &'a Instance,
    pub swapper: Swapper<'a>,
    /// It must never fall as the maximum distance rises.
    value: &'a V,
    /// Sixteen sites to a word: those that may enter, those that have ever been part of a gain,
    /// and those that are awake.
    allowed: Vec<u32>,
    proven: Vec<u32>,
    awake: Vec<u32>,
    /// The value without each facility, cheapest first; empty when the plan has changed since.
    exits: Vec<(f64, usize)>,
}

impl<'a, V: Fn(&Costs) -> f64> Descent<'a, V> {
    /// Only `sites` may enter. All are awake.
    pub fn new(instance: &'a Instance, plan: &[u32], sites: &[u32], value: &'a V) -> Self {
        let words_of = |sites: &[u32]| {
            let mut words = vec![0; instance.sites().count().div_ceil(LANES)];
            sites
                .iter()
                .for_each(|&site| words[site as usize / LANES] |= 1 << (site % LANES as u32));
            words
        };
        let (swapper, exits) = (Swapper::new(instance, plan), Vec::new());
        let (allowed, proven, awake) = (words_of(sites), words_of(plan), words_of(sites));
        Self { instance, swapper, value, allowed, proven, awake, exits }
    }

    pub fn value(&self) -> f64 {
        (self.value)(self.swapper.costs())
    }

    /// Moves `facility` to `site`, and wakes the sites near the change.
    pub fn swap(&mut self, facility: usize, site: u32) {
        self.swapper.swap(facility, site);
        self.wake_near_change();
    }

    fn wake_near_change(&mut self) {
        self.exits.clear();
        let (service, tiles) = (self.swapper.service(), self.instance.tiles());
        for &tile in &service.changed_tiles {
            let limit = f32x16::splat(lane(&service.longest_first, tile));
            let words = self.awake.iter_mut().zip(&self.allowed);
            for ((awake, allowed), near) in words.zip(tiles.sites_near(tile)) {
                *awake |= allowed & near.simd_le(limit).to_bitmask();
            }
        }
    }

    /// The sites that may enter, and could serve a point of the tile if its facility left.
    pub fn sites_around(&self, tile: usize) -> impl Iterator<Item = u32> {
        let limit = f32x16::splat(lane(&self.swapper.service().longest_second, tile));
        let words = self.allowed.iter().zip(self.instance.tiles().sites_near(tile)).enumerate();
        words.flat_map(move |(word, (allowed, near))| {
            let lanes = set_bits(allowed & near.simd_le(limit).to_bitmask());
            lanes.map(move |lane| (word * LANES + lane) as u32)
        })
    }

    /// Goes back to a plan that had been descended to.
    pub fn return_to(&mut self, plan: &[u32]) {
        for (facility, &site) in plan.iter().enumerate() {
            // The site may be another facility's now: then the one that it displaced goes there.
            if !self.swapper.contains(site) {
                let mut mover = facility;
                while let Some(home) = plan.iter().position(|&s| s == self.swapper.plan()[mover]) {
                    mover = home;
                }
                self.swapper.swap(mover, site);
            }
        }
        self.exits.clear();
        self.awake.fill(0);
    }

    /// The facility that does best to move to `site`, if its value is then below `bar`.
    fn best_facility(&mut self, site: u32, mut bar: f64) -> Option<usize> {
        if self.exits.is_empty() {
            for facility in 0..self.swapper.plan().len() {
                let exit = ((self.value)(&self.swapper.costs_without(facility)), facility);
                if self.exits.get(CHEAPEST_EXITS - 1).is_none_or(|last| exit.0 < last.0) {
                    self.exits.truncate(CHEAPEST_EXITS - 1);
                    self.exits.insert(self.exits.partition_point(|other| other.0 <= exit.0), exit);
                }
            }
        }
        self.swapper.price(site);
        let mut best = None;
        let cheapest = self.exits.iter().map(|&(_, facility)| facility);
        for facility in self.swapper.relieved().iter().copied().chain(cheapest) {
            if let Some(costs) = self.swapper.estimate(facility, |costs| (self.value)(costs) < bar)
            {
                (bar, best) = ((self.value)(&costs), Some(facility));
            }
        }
        best
    }

    /// Takes every improving swap as it is met, from the site `first` on, until all sites sleep.
    /// `on_move` sees each plan on the way. Returns whether there was one.
    ///
    /// Good plans draw on few sites (the heuristic concentration of Rosing and ReVelle). So of
    /// those that were never part of a gain it tries a `sample`: a bit for each of a word's sites.
    pub fn descend_locally(
        &mut self,
        first: u32,
        sample: u32,
        deadline: Deadline,
        mut on_move: impl FnMut(&Swapper),
    ) -> bool {
        let (words, mut idle, start) = (self.awake.len(), 0, self.value());
        let mut current = start;
        for word in (0..words).cycle().skip(first as usize / LANES) {
            self.awake[word] &= self.proven[word] | sample;
            idle = if self.awake[word] == 0 { idle + 1 } else { 0 };
            if idle == words {
                break;
            }
            for lane in set_bits(self.awake[word]) {
                let site = (word * LANES + lane) as u32;
                if self.improves_with(site, current) {
                    current = self.value();
                    self.proven[word] |= 1 << lane;
                    on_move(&self.swapper);
                    if deadline.has_passed() {
                        return true;
                    }
                }
                self.awake[word] &= !(1 << lane);
            }
        }
        current < start
    }

    fn improves_with(&mut self, site: u32, current: f64) -> bool {
        if self.swapper.contains(site) {
            return false;
        }
        let bar = current - LEAST_GAIN * current.abs();
        let Some(facility) = self.best_facility(site, bar) else { return false };
        let left = self.swapper.swap(facility, site);
        // The kernel has the last word, so that rounding in the prices cannot cycle.
        let is_better = self.value() < current;
        if is_better {
            self.wake_near_change();
        } else {
            self.swapper.swap(facility, left);
        }
        is_better
    }

    /// The same with every site, until a whole round finds no gain.
    pub fn descend(&mut self, first: u32, deadline: Deadline, mut on_move: impl FnMut(&Swapper)) {
        self.awake.clone_from(&self.allowed);
        while self.descend_locally(first, EVERY_SITE, deadline, &mut on_move)
            && !deadline.has_passed()
        {
            self.awake.clone_from(&self.allowed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::kernel::evaluate;

    #[test]
    fn no_swap_improves_on_a_descent_and_a_return_undoes_it() {
        for seed in 0..20 {
            let (instance, mut random) = (scattered(seed, 1200, 50), Random::new(&[seed]));
            let start = instance.random_plan([3, 12, 30][seed as usize % 3], &mut random);
            let value = |costs: &Costs| costs[0] + 1e-6 * costs[2];
            let mut descent = Descent::new(&instance, &start, instance.free(), &value);
            descent.descend(0, Deadline::NONE, |_| ());
            let plan = descent.swapper.plan().to_vec();
            for &site in instance.free().iter().filter(|site| !plan.contains(site)) {
                for facility in 0..plan.len() {
                    let mut other = plan.clone();
                    other[facility] = site;
                    assert!(value(&evaluate(&instance, &other).costs()) > descent.value() - 1e-5);
                }
            }
            descent.return_to(&start);
            assert_eq!(descent.swapper.point().plan, start);
        }
    }
}
