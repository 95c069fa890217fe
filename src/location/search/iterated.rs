//! Iterated local search: shake the plan, descend, and go on from the result if it is about as good.
//! Independent walks do this side by side, and one that stalls starts afresh.

use super::covering::Covering;
use super::descent::{Descent, Moves};
use super::rank::{Rank, Ranked, Ranking};
use super::repair::Repair;
use super::schedule::Sample;
use crate::base::random::Random;
use crate::base::threads::map_in_parallel;
use crate::location::effort::{Budget, Meter};
use crate::location::instance::distances::TILE_POINTS;
use crate::location::objectives::facilities::Move;
use crate::location::space::{SearchSpace, Value};
use crate::model::front::Point;

/// The most sites that one shake swaps, or half as many where moves must be tried one by one; and the
/// chance that a swap stays in one neighbourhood.
const LARGEST_SHAKE: usize = 8;
const LOCAL_SWAP: f64 = 0.2;
/// Under a formula such as `backup`, facilities may be of use only together, so that no one of them
/// can leave or come alone. This is the chance that a shake moves a group, and its greatest size.
const GROUP_MOVE: f64 = 0.7;
const LARGEST_GROUP: usize = 3;
/// A formula's gains need not lie near a change: a facility left idle may be of use anywhere. This is
/// the chance that the descent after a shake looks everywhere.
const WIDE_DESCENT: f64 = 0.5;
/// The effort of sorting, for each site.
const SORTING_EFFORT: usize = 30;
/// The chance that a shake adds or drops a site, where the sizes allow it.
const RESIZING: f64 = 0.5;
/// Where the longest trip matters, the chance that a shake ends by covering everyone within it, and
/// the steps of that search for each site.
const COVERING: f64 = 0.7;
const COVERING_STEPS_PER_SITE: usize = 20;
/// What a covering can show is mostly that fewer sites will do. So before one, these are the chances
/// of another size, and that it is a smaller one.
const RESIZING_BEFORE_COVERING: f64 = 0.75;
const DROPPING_BEFORE_COVERING: f64 = 0.9;
/// A walk restarts after p² trials without a record, and goes on from plans that are up to
/// `SLACK / p²` worse than its record. Long plans have many small gains to make, which either would
/// undo. Shorter plans than this count as this long.
const SLACK: f64 = 12.0;
const SHORT_PLAN: usize = 20;
/// The rest of the budget is kept for the moves that the walk passes over.
const WALK_SHARE: f64 = 0.98;

/// A search for the plan of least value.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub space: &'a SearchSpace,
    pub value: Value<'a>,
    /// The sites that may enter.
    pub sites: &'a [u32],
    /// It stops at a plan within the limits that has this value.
    pub floor: f64,
}

impl<'a> Search<'a> {
    pub fn new(space: &'a SearchSpace, value: Value<'a>) -> Self {
        Self { space, value, sites: space.instance.free(), floor: f64::NEG_INFINITY }
    }

    pub fn among(self, sites: &'a [u32]) -> Self {
        Self { sites, ..self }
    }

    pub fn down_to(self, floor: f64) -> Self {
        Self { floor, ..self }
    }

    /// The best plan that the budget's walks find. It may be outside the limits.
    pub fn run(self, start: &[u32], budget: Budget) -> Ranked {
        let walk = |index: usize| {
            let random = Random::new(&[budget.seed, index as u64]);
            let best = self.walk(start, random, budget.share(WALK_SHARE).meter()).run();
            if best.rank.reaches(self.floor) {
                return best;
            }
            let rest = Meter::new(budget.effort * (1.0 - WALK_SHARE), budget.deadline);
            self.descend(&best.plan, Moves::All, rest)
        };
        let found = map_in_parallel(budget.walks, walk);
        found.into_iter().reduce(Ranked::or_better).expect("there is a walk")
    }

    /// One descent, and no more.
    pub fn descend(self, start: &[u32], moves: Moves, meter: Meter) -> Ranked {
        let mut descent = self.descent(start, meter);
        descent.descend(0, moves);
        descent.ranked()
    }

    /// The plans within the limits that one walk meets.
    pub fn wander(self, start: &[u32], random: Random, meter: Meter) -> Vec<Point> {
        let mut walk = self.walk(start, random, meter);
        walk.descent.met = Some(Vec::new());
        walk.run();
        walk.descent.met.unwrap_or_default()
    }

    fn descent(self, start: &[u32], meter: Meter<'a>) -> Descent<'a> {
        let ranking = Ranking::by_value(&self.space.criteria, self.value);
        let mut descent = Descent::new(self.space, ranking, start, self.sites, meter);
        descent.floor = self.floor;
        descent
    }

    fn walk(self, start: &[u32], random: Random, meter: Meter<'a>) -> Walk<'a> {
        Walk { search: self, descent: self.descent(start, meter), random }
    }
}

/// A distance that all trips of a term's people should be below.
#[derive(Clone, Copy)]
struct TripTarget {
    term: usize,
    below: f32,
}

struct Walk<'a> {
    search: Search<'a>,
    descent: Descent<'a>,
    random: Random,
}

impl Walk<'_> {
    fn run(&mut self) -> Ranked {
        if self.search.space.plan_count() == 1.0 {
            return self.descent.ranked();
        }
        self.descend_with_every_site();
        let mut best = self.descent.ranked();
        let mut incumbent = best.clone();
        // The best since the last restart, and the trials since that.
        let mut record = best.rank;
        let mut stale_trials = 0;
        while !best.rank.reaches(self.search.floor) && !self.descent.is_spent() {
            let size = incumbent.plan.len().max(1);
            if stale_trials > size * size.max(SHORT_PLAN) {
                self.restart(best.plan.len());
                record = Rank::WORST;
            } else {
                self.shake_and_descend(&incumbent);
            }

            let tried = self.descent.rank;
            if tried < record {
                record = tried;
                stale_trials = 0;
            } else {
                stale_trials += 1;
            }
            let slack = SLACK / size.max(SHORT_PLAN).pow(2) as f64 * self.random.unit();
            let is_about_as_good = tried.violation == record.violation
                && tried.value <= record.value + slack * record.value.abs();
            if is_about_as_good {
                incumbent = self.descent.ranked();
            } else {
                self.descent.return_to(&incumbent.plan);
            }
            if tried < best.rank {
                best = incumbent.clone();
            }
        }
        best
    }

    fn random_site(&mut self) -> u32 {
        let sites = self.search.sites;
        sites[self.random.below(sites.len())]
    }

    fn descend_with_every_site(&mut self) {
        let first = self.random_site();
        self.descent.descend(first, Moves::Likely);
    }

    /// From a random plan of about this size.
    fn restart(&mut self, size: usize) {
        let space = self.search.space;
        let size = (size / 2 + self.random.below(size + 2)).clamp(space.fewest(), space.most());
        self.descent.return_to(&space.instance.random_plan(size, &mut self.random));
        self.descend_with_every_site();
    }

    fn shake_and_descend(&mut self, incumbent: &Ranked) {
        let target = self.trip_target(incumbent);
        let is_resized = self.resize(target.is_some());
        let criteria = &self.search.space.criteria;
        if criteria.has_formula() && self.random.chance(GROUP_MOVE) {
            self.move_group();
        } else {
            self.swap_some(is_resized);
        }
        if let Some(target) = target {
            self.cover(target);
        }
        let first = self.random_site();
        // A plan that has yet to meet the limits needs every site's help.
        let mut sample = Sample::draw(&mut self.random);
        if !incumbent.is_feasible() {
            sample = Sample::EVERY_SITE;
            self.descent.wake_all();
        }
        if criteria.has_formula() && self.random.chance(WIDE_DESCENT) {
            self.descent.wake_all();
        }
        // The first move would otherwise undo the change of size.
        if is_resized {
            self.descent.descend_locally(first, sample, Moves::Swaps);
            self.descent.wake_all();
        }
        self.descent.descend_locally(first, sample, Moves::Likely);
    }

    /// Now and then adds or drops a site. Returns whether it did.
    fn resize(&mut self, will_cover: bool) -> bool {
        let space = self.search.space;
        let resizing = if will_cover { RESIZING_BEFORE_COVERING } else { RESIZING };
        if !space.has_range() || !self.random.chance(resizing) {
            return false;
        }
        let plan = self.descent.plan();
        let dropping = if will_cover { DROPPING_BEFORE_COVERING } else { 0.5 };
        let may_drop = plan.len() > space.fewest();
        let step = if plan.len() == space.most() || may_drop && self.random.chance(dropping) {
            Move { leaving: Some(plan[self.random.below(plan.len())]), entering: None }
        } else {
            let site = space.instance.random_site_outside(plan, &mut self.random);
            Move { leaving: None, entering: Some(site) }
        };
        self.descent.force(step);
        true
    }

    /// Moves a few facilities: those near one tile to sites around it, or any to anywhere.
    fn swap_some(&mut self, may_swap_none: bool) {
        let size = self.descent.plan().len();
        if size == 0 {
            return;
        }
        let tile = self.random.below(self.search.space.instance.demand().count()) / TILE_POINTS;
        let around = self.descent.sites_around(tile);
        let is_priced = self.search.space.criteria.is_separable();
        let largest = if is_priced { LARGEST_SHAKE } else { LARGEST_SHAKE / 2 };
        let swaps = self.random.below(largest.min(size)) + usize::from(!may_swap_none);
        for _ in 0..swaps {
            let is_local = !around.is_empty() && self.random.chance(LOCAL_SWAP);
            let site =
                if is_local { around[self.random.below(around.len())] } else { self.random_site() };
            if self.descent.facilities().at(site).is_some() {
                continue;
            }
            let mut leaving = self.descent.plan()[self.random.below(size)];
            if is_local {
                let near = self.descent.facilities_around(site);
                if let Some(&facility) = near.get(self.random.below(near.len())) {
                    leaving = self.descent.facilities().sites[facility];
                }
            }
            self.descent.force(Move { leaving: Some(leaving), entering: Some(site) });
        }
    }

    /// Moves the facilities nearest to one of them to the sites nearest to a random demand point.
    fn move_group(&mut self) {
        let instance = &self.search.space.instance;
        let mut leaving = self.descent.plan().to_vec();
        let is_free = |site: &u32| self.descent.facilities().at(*site).is_none();
        let mut entering = Vec::from_iter(self.search.sites.iter().copied().filter(is_free));
        if leaving.is_empty() {
            return;
        }
        let points = instance.demand().count();
        // Distances are not negative, so their bits sort as they do.
        let length = |site: u32, point: usize| instance.distances().to_site(site)[point].to_bits();
        let first = leaving[self.random.below(leaving.len())];
        let origin = (0..points).min_by_key(|&point| length(first, point)).unwrap_or(0);
        let destination = self.random.below(points);
        for (sites, point) in [(&mut leaving, origin), (&mut entering, destination)] {
            sites.sort_by_cached_key(|&site| length(site, point));
        }
        self.descent.other_effort += (points + SORTING_EFFORT * entering.len()) as f64;
        let size = 2 + self.random.below(LARGEST_GROUP - 1);
        for (leaving, entering) in leaving.into_iter().zip(entering).take(size) {
            self.descent.force(Move { leaving: Some(leaving), entering: Some(entering) });
        }
    }

    /// Now and then: the incumbent's longest trip if that is the only objective, or a limit on it.
    fn trip_target(&mut self, incumbent: &Ranked) -> Option<TripTarget> {
        let criteria = &self.search.space.criteria;
        let target = if criteria.is_centre_problem() && incumbent.is_feasible() {
            TripTarget { term: 0, below: incumbent.costs[0] as f32 }
        } else {
            let limit =
                criteria.limits.iter().find(|own| own.condition.farthest_trip().is_some())?;
            TripTarget { term: limit.term, below: (limit.bar as f32).next_up() }
        };
        self.random.chance(COVERING).then_some(target)
    }

    fn cover(&mut self, TripTarget { term, below }: TripTarget) {
        let space = self.search.space;
        if self.descent.longest_trip(term) < below || self.descent.plan().is_empty() {
            return;
        }
        let inputs = &space.criteria.terms[term].inputs;
        let mut covering = Covering::new(&space.instance, inputs, self.descent.plan(), below);
        for _ in 0..COVERING_STEPS_PER_SITE * self.descent.plan().len() {
            self.descent.other_effort += covering.take_effort();
            if covering.is_complete() || self.descent.is_spent() || !covering.step(&mut self.random)
            {
                break;
            }
        }
        self.descent.jump_to(&covering.sorted_plan());
    }
}
