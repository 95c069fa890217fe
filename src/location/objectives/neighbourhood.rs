//! A plan under local search, with the scores of the moves that lead away from it.
//!
//! Every move has an *estimate*, which costs far less than a score: statistics come from the prices
//! of swaps, sums over sites from the two sites, and joint terms from their own pricers.
//! If the criteria are separable, that is the move's score up to rounding. Otherwise formulas count at
//! their best and capacities send nobody farther, so the estimate is a bound; a move that it does not
//! rule out is then *tried*, on the evaluator.

use std::sync::Arc;

use super::evaluator::{Evaluator, IsPromising};
use super::facilities::{Facilities, Move};
use super::prices::Prices;
use super::score::{Score, excess_over_limits};
use crate::location::effort;
use crate::location::instance::Instance;
use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::joint::Pricer;
use crate::location::instance::criteria::nearest::Nearest;
use crate::location::instance::criteria::passes::Source;
use crate::location::instance::criteria::statistic::{Statistic, Summary};
use crate::model::{Costs, End};

/// An estimate differs from the kernel by its rounding, which is less than this share of the amount.
const ROUNDING: f64 = 1e-5;
/// The effort of an estimate and of ranking it, for each pass.
const ESTIMATE_EFFORT: f64 = 15.0;
/// Plans without one site are kept for further trials, up to this many demand points in all.
const MOST_KEPT_POINTS: usize = 4_000_000;

/// A move, by what its estimate needs: the facility that closes, and whether the priced site enters.
#[derive(Clone, Copy)]
pub enum Change {
    Add,
    Drop(usize),
    Swap(usize),
}

pub struct Neighbourhood<'a> {
    instance: &'a Instance,
    criteria: &'a Criteria,
    pub is_separable: bool,
    /// Whether a longer longest trip can be the better, so that no estimate may hide one.
    favours_long_trips: bool,
    pub facilities: Facilities<'a>,
    /// One for each pass.
    prices: Vec<Prices<'a>>,
    priced_site: u32,
    /// Each pass's summary after the change that was estimated last.
    estimates: Vec<Summary>,
    /// For each joint term, with its place; and by term, such a one's amount after that change.
    pricers: Vec<(usize, Box<dyn Pricer + 'a>)>,
    joint_estimates: Vec<f64>,
    evaluator: Evaluator,
    own_effort: f64,

    // What follows is that of the plan at the last refresh.
    pub score: Score,
    /// The facilities whose closures that refresh priced anew.
    pub repriced: Vec<usize>,
    /// By term: a sum over sites in its units, and how far an estimate may be off.
    site_units: Vec<i64>,
    rounding: Vec<f64>,
    room: i64,
    /// For trials: the plan as a base; and some bases without one site, each with that site.
    whole: Nearest,
    bases: Vec<(Option<u32>, Nearest)>,
}

impl<'a> Neighbourhood<'a> {
    /// The plan will have from `fewest` to `most` sites besides the open ones.
    pub fn new(
        instance: &'a Instance,
        criteria: &'a Arc<Criteria>,
        plan: &[u32],
        [fewest, most]: [usize; 2],
    ) -> Self {
        let facilities = Facilities::new(instance, plan, fewest, most);
        let most_facilities = instance.open().len() + most;
        let prices_of = |pass| Prices::new(instance, pass, &facilities, most_facilities);
        let evaluator = Evaluator::new(instance, criteria);
        let is_separable = criteria.is_separable();
        let kept_bases = (MOST_KEPT_POINTS / instance.demand().count()).clamp(1, most.max(1));
        let mut neighbourhood = Self {
            instance,
            criteria,
            is_separable,
            favours_long_trips: favours_long_trips(criteria),
            prices: criteria.passes.iter().map(prices_of).collect(),
            facilities,
            priced_site: 0,
            estimates: vec![Summary::default(); criteria.passes.len()],
            pricers: criteria.joints().map(|(term, joint)| (term, joint.pricer())).collect(),
            joint_estimates: vec![0.0; criteria.terms.len()],
            own_effort: 0.0,
            score: Score::default(),
            repriced: Vec::new(),
            site_units: vec![0; criteria.terms.len()],
            rounding: vec![0.0; criteria.terms.len()],
            room: 0,
            whole: if is_separable { Nearest::default() } else { evaluator.blank_base() },
            bases: vec![(None, Nearest::default()); if is_separable { 0 } else { kept_bases }],
            evaluator,
        };
        neighbourhood.refresh(None);
        neighbourhood
    }

    #[inline]
    pub fn effort(&self) -> f64 {
        let of_prices: f64 = self.prices.iter().map(|prices| prices.effort).sum();
        self.own_effort + self.facilities.effort + self.evaluator.effort + of_prices
    }

    /// The score and the estimates are out of date until [`Self::refresh`].
    pub fn apply(&mut self, step: Move) {
        self.facilities.apply(step);
        for prices in &mut self.prices {
            prices.measure_tiles(&self.facilities, self.facilities.changed_tiles.iter().copied());
        }
    }

    /// Catches up with the moves that were applied. A score that is `known` from a trial spares the
    /// plan a second assignment.
    pub fn refresh(&mut self, known: Option<Score>) {
        let Self { criteria, facilities, evaluator, .. } = self;
        self.score = if self.is_separable {
            let blocks = &facilities.blocks[..self.instance.distances().blocks()];
            evaluator.score_at_distances(facilities.plan(), |block| blocks[block].first)
        } else {
            evaluator.lay_base(&mut self.whole, facilities.plan());
            for (without, _) in &mut self.bases {
                *without = None;
            }
            let score = evaluator.score_extended(&self.whole, &[], &mut |_| known.is_none());
            score.or(known).expect("it was assigned unless it is known")
        };

        facilities.take_changed(&mut self.repriced);
        for (prices, &summary) in self.prices.iter_mut().zip(evaluator.summaries()) {
            prices.summary = summary;
            for &facility in &self.repriced {
                prices.price_closure(facilities, facility);
            }
        }
        for (term, pricer) in &mut self.pricers {
            pricer.set_plan(&facilities.sites, evaluator.amounts()[*term]);
            self.rounding[*term] = pricer.rounding();
            self.own_effort += 2.0 * criteria.terms[*term].joint().effort(facilities.sites.len());
        }
        for (term, source) in criteria.sources.iter().enumerate() {
            let inputs = &criteria.terms[term].inputs;
            match *source {
                Source::SiteSum => {
                    self.site_units[term] = inputs.site_amounts.units_of(&facilities.sites);
                }
                Source::Summary { pass, statistic } => {
                    let size = match statistic {
                        Statistic::Longest => 0.0,
                        Statistic::Within | Statistic::WithinSecond | Statistic::Attendance => {
                            inputs.masses.total_people
                        }
                        Statistic::Variance => self.prices[pass].summary[Statistic::MeanSquare],
                        _ => self.prices[pass].summary[statistic],
                    };
                    self.rounding[term] = ROUNDING * size;
                }
                Source::Joint | Source::Formula(_) => {}
            }
        }
        if let Some(capacities) = &criteria.capacities {
            self.room = capacities.room_of(&facilities.sites);
        }
    }

    /// The worst that an estimate of a plan just like this one can look.
    pub fn score_with_rounding(&self) -> Score {
        let mut score = self.score;
        let objectives = self.criteria.objectives().len();
        for (cost, rounding) in score.costs.iter_mut().zip(&self.rounding).take(objectives) {
            *cost += rounding;
        }
        score.spread *= 1.0 + ROUNDING;
        score
    }

    /// The longest trip to a nearest site that a term counts. It needs no refresh.
    pub fn longest_trip(&self, term: usize) -> f32 {
        match self.criteria.sources[term] {
            Source::Summary { pass, .. } => self.prices[pass].longest(&self.facilities),
            _ => 0.0,
        }
    }

    /// Prices the changes that bring `site` in, until the plan changes or another site is priced.
    #[inline]
    pub fn price(&mut self, site: u32) {
        self.priced_site = site;
        for prices in &mut self.prices {
            prices.price_site(&self.facilities, site);
        }
    }

    /// The movable facilities that share points with the priced site.
    #[inline]
    pub fn relieved(&self) -> &[usize] {
        &self.prices[0].relieved
    }

    #[inline]
    pub fn is_relieved(&self, facility: usize) -> bool {
        self.prices[0].is_relieved(facility)
    }

    #[inline(always)]
    pub fn as_move(&self, change: Change) -> Move {
        let site_of = |facility: usize| Some(self.facilities.sites[facility]);
        let priced = Some(self.priced_site);
        match change {
            Change::Add => Move { leaving: None, entering: priced },
            Change::Drop(facility) => Move { leaving: site_of(facility), entering: None },
            Change::Swap(facility) => Move { leaving: site_of(facility), entering: priced },
        }
    }

    /// It may be too good in the longest trip, until [`Self::sharpen`].
    #[inline(always)]
    pub fn estimate(&mut self, change: Change) -> Score {
        for (estimate, prices) in self.estimates.iter_mut().zip(&self.prices) {
            *estimate = match change {
                Change::Add => prices.after_adding(),
                Change::Drop(facility) => prices.after_dropping(facility),
                Change::Swap(facility) => prices.after_swapping(facility),
            };
            self.own_effort += ESTIMATE_EFFORT;
        }
        if self.favours_long_trips {
            self.find_longest_trips(change);
        }
        if !self.pricers.is_empty() {
            self.price_joints(change);
        }
        self.score_of_estimates(change)
    }

    fn price_joints(&mut self, change: Change) {
        let entering = self.as_move(change).entering;
        let closing = match change {
            Change::Add => None,
            Change::Drop(facility) | Change::Swap(facility) => Some(facility),
        };
        for (term, pricer) in &mut self.pricers {
            self.joint_estimates[*term] = pricer.after(closing, entering);
            self.own_effort += self.criteria.terms[*term].joint().effort_of_price();
        }
    }

    /// The estimate just made with its true longest trips, if it may have hidden one.
    pub fn sharpen(&mut self, change: Change) -> Option<Score> {
        let has_changed = !self.favours_long_trips && self.find_longest_trips(change);
        has_changed.then(|| self.score_of_estimates(change))
    }

    fn find_longest_trips(&mut self, change: Change) -> bool {
        let Change::Swap(facility) = change else { return false };
        let mut has_changed = false;
        for (estimate, prices) in self.estimates.iter_mut().zip(&mut self.prices) {
            if prices.may_hide_longer_trip(facility) {
                let longest = prices.longest_after_swapping(&self.facilities, facility);
                estimate[Statistic::Longest] = longest.into();
                has_changed = true;
            }
        }
        has_changed
    }

    #[inline(always)]
    fn score_of_estimates(&self, change: Change) -> Score {
        let criteria = self.criteria;
        let spread = self.estimates[0][Statistic::MeanSquare];
        let at_nearest = |term: usize, end: End| match criteria.sources[term] {
            Source::Summary { pass, statistic } => self.estimates[pass][statistic],
            _ => self.amount_without_pass(term, end, change),
        };
        let (shortage, size) = match &criteria.capacities {
            Some(capacities) => {
                let step = self.as_move(change);
                let room = self.room + net_change(step, |site| capacities.room[site as usize]);
                let size = self.facilities.sites.len() as i64 + net_change(step, |_| 1);
                (capacities.shortage(room), Some(size as usize))
            }
            None => (0.0, None),
        };
        let amount = |term: usize, end: End| match size {
            Some(size) => {
                criteria.terms[term].bound_with_detours(end, size, || at_nearest(term, end))
            }
            None => at_nearest(term, end),
        };
        let mut score = Score::of(criteria, shortage, spread, amount);
        // Rounding must not hide a move that meets a limit exactly.
        if !score.is_feasible() && self.score.is_feasible() {
            let leniently = |term, end: End| amount(term, end) - end.cost(self.rounding[term]);
            score.violation = shortage + excess_over_limits(criteria, leniently);
        }
        score
    }

    fn amount_without_pass(&self, term: usize, end: End, change: Change) -> f64 {
        let inputs = &self.criteria.terms[term].inputs;
        match (self.criteria.sources[term], end) {
            (Source::Joint, _) => self.joint_estimates[term],
            (Source::Formula(_), End::Low) => 0.0,
            (Source::Formula(_), End::High) => inputs.masses.total_people * (1.0 + ROUNDING),
            _ => {
                let amounts = &inputs.site_amounts;
                let change = net_change(self.as_move(change), |site| amounts.units[site as usize]);
                amounts.scale.amount(self.site_units[term] + change)
            }
        }
    }

    /// The costs without a facility, short of an assignment. Unlike an estimate, they have the
    /// formulas' amounts.
    pub fn costs_without(&mut self, facility: usize) -> Costs {
        let change = Change::Drop(facility);
        if !self.criteria.has_formula() || self.facilities.sites.len() == 1 {
            return self.estimate(change).costs;
        }
        let mut bound = Score::default();
        let keep_bound = &mut |score: &Score| {
            bound = *score;
            false
        };
        self.try_move(self.as_move(change), keep_bound).unwrap_or(bound).costs
    }

    /// The true score after a move, for criteria that are not separable. `None` if it would take an
    /// assignment that `is_promising` turns down.
    pub fn try_move(&mut self, step: Move, is_promising: IsPromising) -> Option<Score> {
        let entering = step.entering.as_slice();
        let Some(facility) = step.leaving.and_then(|site| self.facilities.at(site)) else {
            return self.evaluator.score_extended(&self.whole, entering, is_promising);
        };
        let slot = facility % self.bases.len();
        let (without, base) = &mut self.bases[slot];
        if *without != step.leaving {
            if base.first.is_empty() {
                *base = self.evaluator.blank_base();
            }
            base.withdraw(&self.whole, self.facilities.sites[facility], self.instance.distances());
            *without = step.leaving;
            // About so many sites are near enough to be looked at again.
            self.own_effort += effort::of_columns(self.instance, base.sites.len().min(16));
        }
        self.evaluator.score_extended(base, entering, is_promising)
    }
}

#[inline(always)]
fn net_change(step: Move, amount: impl Fn(u32) -> i64) -> i64 {
    step.entering.map_or(0, &amount) - step.leaving.map_or(0, &amount)
}

fn favours_long_trips(criteria: &Criteria) -> bool {
    let of_objectives = criteria.objectives().iter().map(|objective| objective.better).enumerate();
    let of_limits = criteria.limits.iter().map(|limit| (limit.term, limit.condition.side));
    of_objectives.chain(of_limits).any(|(term, favoured)| {
        let statistic = criteria.terms[term].term.definition.statistic();
        statistic == Some(Statistic::Longest) && favoured == End::High
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::synthetic::{scattered, stated};

    /// Every change that brings one site in or drops one, against the evaluator's score of its plan.
    fn assert_estimates_hold(neighbourhood: &mut Neighbourhood, site: u32, seed: u64) {
        let Neighbourhood { instance, criteria, .. } = *neighbourhood;
        let mut evaluator = Evaluator::new(instance, instance.criteria());
        neighbourhood.price(site);
        let movable = neighbourhood.facilities.movable();
        let drops = movable.clone().filter(|_| movable.len() > 1).map(Change::Drop);
        for change in movable.clone().map(Change::Swap).chain(drops).chain([Change::Add]) {
            let step = neighbourhood.as_move(change);
            let mut plan = neighbourhood.facilities.plan().to_vec();
            plan.retain(|&own| Some(own) != step.leaving);
            plan.extend(step.entering);
            let truth = evaluator.score(&plan);
            let rough = neighbourhood.estimate(change);
            let estimate = neighbourhood.sharpen(change).unwrap_or(rough);
            assert!(
                estimate.is_feasible()
                    || !truth.is_feasible()
                    || !neighbourhood.score.is_feasible()
            );
            for (term, objective) in criteria.objectives().iter().enumerate() {
                let error = estimate.costs[term] - truth.costs[term];
                let tolerance = match objective.term.definition.statistic() {
                    Some(Statistic::Longest) | None => neighbourhood.rounding[term],
                    Some(Statistic::Variance) => 2e-2,
                    Some(_) => 10.0 * neighbourhood.rounding[term] + 1e-4,
                };
                assert!(error <= tolerance, "seed {seed}, {}: {error}", objective.term);
                assert!(!neighbourhood.is_separable || -error <= tolerance, "seed {seed}: {error}");
            }
            if !neighbourhood.is_separable {
                assert_eq!(neighbourhood.try_move(step, &mut |_| true), Some(truth), "seed {seed}");
            }
        }
    }

    #[test]
    fn estimates_and_trials_equal_evaluating_every_move() {
        for seed in 0..160 {
            let random = &mut Random::new(&[seed]);
            let points = [90, 300, 1500][random.below(3)];
            let instance =
                if seed < 40 { scattered(seed, points, 60) } else { stated(seed, points, 60) };
            let criteria = instance.criteria();
            let most = if criteria.needs_assignment() { 6 } else { 40 };
            let size = [1, 2, 5, 17, 40][random.below(5)].min(most);
            let plan = instance.random_plan(size, random);
            let mut neighbourhood = Neighbourhood::new(&instance, criteria, &plan, [1, most]);
            for _ in 0..if criteria.needs_assignment() { 3 } else { 12 } {
                let plan = neighbourhood.facilities.plan().to_vec();
                let site = instance.random_site_outside(&plan, random);
                assert_estimates_hold(&mut neighbourhood, site, seed);
                let swap =
                    Move { leaving: Some(plan[random.below(plan.len())]), entering: Some(site) };
                neighbourhood.apply(match random.below(3) {
                    0 if plan.len() > 1 => Move { entering: None, ..swap },
                    1 if plan.len() < most => Move { leaving: None, ..swap },
                    _ => swap,
                });
                neighbourhood.refresh(None);
                let truth =
                    Evaluator::new(&instance, criteria).score(neighbourhood.facilities.plan());
                assert_eq!(neighbourhood.score, truth, "seed {seed}");
            }
        }
    }
}
