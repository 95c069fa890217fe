//! Iterated local search with restarts: shake the plan, descend, and mostly keep only gains.

use rayon::prelude::*;

use super::descent::Descent;
use super::{Budget, Value};
use crate::base::lanes::LANES;
use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_POINTS;
use crate::location::objectives::five::Point;

/// A shake with its descent costs about this many times less than a descent from afar.
const TRIALS_PER_DESCENT: usize = 3;
/// The most sites that one shake moves, and the chance that a move stays in the neighbourhood.
const LARGEST_SHAKE: usize = 8;
const LOCAL_MOVE: f64 = 0.2;
/// Draws of one site in sixteen, for the sample that a trial's descent tries.
const SAMPLE_DRAWS: usize = 3;
/// A walk restarts after p² trials without a record, and goes on from plans that are up to
/// `SLACK / p²` worse than its record. Long plans have many small gains to make, which either
/// would undo. Shorter plans than this count as this long.
const SLACK: f64 = 12.0;
const SHORT_PLAN: usize = 20;

/// The best plan that the budget's walks find. Only `sites` may enter.
pub fn minimise(
    instance: &Instance,
    start: &[u32],
    sites: &[u32],
    value: &impl Value,
    budget: Budget,
) -> Point {
    let walks = (0..budget.walks).into_par_iter().map(|index| {
        let random = Random::new(&[budget.seed, index as u64]);
        let descent = Descent::new(instance, start, sites, value);
        Walk { instance, sites, value, descent, random }.run(budget)
    });
    let found: Vec<Point> = walks.collect();
    found
        .into_iter()
        .min_by(|a, b| value(&a.costs).total_cmp(&value(&b.costs)))
        .expect("there is a walk")
}

struct Walk<'a, V> {
    instance: &'a Instance,
    sites: &'a [u32],
    value: &'a V,
    descent: Descent<'a, V>,
    random: Random,
}

impl<V: Value> Walk<'_, V> {
    fn run(mut self, Budget { descents, deadline, .. }: Budget) -> Point {
        let mut best = self.settle(deadline);
        let size = best.plan.len();
        let (mut incumbent, mut record, mut stale) = (best.plan.clone(), self.descent.value(), 0);
        for _ in 0..(descents - 1).saturating_mul(TRIALS_PER_DESCENT) {
            if deadline.has_passed() {
                break;
            }
            if stale > size * size.max(SHORT_PLAN) {
                self.descent.return_to(&self.instance.random_plan(size, &mut self.random));
                self.settle(deadline);
                record = f64::INFINITY;
            } else {
                self.shake();
                let first = self.random_site();
                let sample =
                    (0..SAMPLE_DRAWS).fold(0, |bits, _| bits | 1 << self.random.below(LANES));
                self.descent.descend_locally(first, sample, deadline, |_| ());
            }
            let tried = self.descent.value();
            (record, stale) = if tried < record { (tried, 0) } else { (record, stale + 1) };
            if tried < (self.value)(&best.costs) {
                best = self.descent.swapper.point();
            }
            let slack = SLACK / size.max(SHORT_PLAN).pow(2) as f64 * self.random.unit();
            if tried <= record + slack * record.abs() {
                incumbent.copy_from_slice(self.descent.swapper.plan());
            } else {
                self.descent.return_to(&incumbent);
            }
        }
        if descents > 1 && !deadline.has_passed() {
            self.descent.return_to(&best.plan);
            best = self.settle(deadline);
        }
        best
    }

    /// Descends until no swap gains.
    fn settle(&mut self, deadline: Deadline) -> Point {
        let first = self.random_site();
        self.descent.descend(first, deadline, |_| ());
        self.descent.swapper.point()
    }

    fn random_site(&mut self) -> u32 {
        self.sites[self.random.below(self.sites.len())]
    }

    /// Moves a few facilities: those near one tile to sites around it, or any to anywhere.
    fn shake(&mut self) {
        let size = self.descent.swapper.plan().len();
        let tile = self.random.below(self.instance.demand().count()) / TILE_POINTS;
        let around: Vec<u32> = self.descent.sites_around(tile).collect();
        for _ in 0..=self.random.below(LARGEST_SHAKE.min(size)) {
            let is_local = !around.is_empty() && self.random.chance(LOCAL_MOVE);
            let site =
                if is_local { around[self.random.below(around.len())] } else { self.random_site() };
            if self.descent.swapper.contains(site) {
                continue;
            }
            let mut facility = self.random.below(size);
            if is_local {
                self.descent.swapper.price(site);
                let near = self.descent.swapper.relieved();
                facility = near.get(self.random.below(near.len())).copied().unwrap_or(facility);
            }
            self.descent.swap(facility, site);
        }
    }
}
