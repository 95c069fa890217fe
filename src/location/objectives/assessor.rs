//! The evaluation of plans under any objectives, limits and capacities.

use std::sync::Arc;

use super::transport::Transport;
use crate::location::instance::Instance;
use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::capacities::Capacities;
use crate::location::instance::criteria::catalogue::{Detours, Dimension, MEAN, TOTAL};
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::reach::{Offer, Reach, Reads};
use crate::model::Costs;
use crate::model::End;

// Effort is work, counted in units of about a nanosecond. A search that is held to an effort gives
// the same result on any machine.
/// Of judging a plan at all, and of one pass over a block.
const CALL_EFFORT: f64 = 60.0;
const PASS_EFFORT: f64 = 1.2;
/// The passes that second distances, owners and loads add.
const RANK_PASSES: usize = 8;
/// Of an assignment within capacities, for each pair of a point and a site of the plan.
const PAIR_EFFORT: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// 0 within the limits and the capacities, and more the farther outside.
    pub violation: f64,
    pub costs: Costs,
    /// The sum of the squared distances, which leads a search across plateaus of the costs.
    pub spread: f64,
}

/// Whether a plan is worth its assignment, given a score that its own cannot beat.
pub type Hope<'a> = &'a mut dyn FnMut(&Score) -> bool;

#[derive(Clone)]
pub struct Assessor {
    instance: Instance,
    criteria: Arc<Criteria>,
    reach: Reach,
    /// Of the criteria's terms, for the last plan.
    amounts: Vec<f64>,
    transport: Transport,
    reach_effort: f64,
    /// So far.
    pub effort: f64,
}

/// The effort of one plan without its capacities.
fn reach_effort(instance: &Instance, criteria: &Criteria) -> f64 {
    let reads_points = |own: &&Objective| own.term.definition.reads != Reads::Sites;
    let passes = 1
        + criteria.terms.iter().filter(reads_points).count()
        + if criteria.reads() == Reads::Owners { RANK_PASSES } else { 0 };
    CALL_EFFORT + PASS_EFFORT * (passes * instance.distances().blocks()) as f64
}

/// What a plan of so many sites takes to judge, roughly.
pub fn plan_effort(instance: &Instance, criteria: &Criteria, sites: usize) -> f64 {
    let pairs = if criteria.needs_assignment() { sites * instance.demand().count() } else { 0 };
    reach_effort(instance, criteria) + PAIR_EFFORT * pairs as f64
}

#[inline]
fn offers<'a>(
    instance: &'a Instance,
    sites: impl Iterator<Item = &'a u32> + Clone,
) -> impl Iterator<Item = Offer<'a>> + Clone {
    sites.map(|&site| (site, instance.distances().column(site)))
}

impl Assessor {
    pub fn new(instance: &Instance, criteria: &Arc<Criteria>) -> Self {
        Self {
            instance: instance.clone(),
            criteria: criteria.clone(),
            reach: Reach::new(instance.distances().blocks(), criteria.reads()),
            amounts: vec![0.0; criteria.terms.len()],
            transport: Transport::default(),
            reach_effort: reach_effort(instance, criteria),
            effort: 0.0,
        }
    }

    pub fn blank_reach(&self) -> Reach {
        Reach::new(self.instance.distances().blocks(), self.criteria.reads())
    }

    /// For work on a reach that is done elsewhere.
    #[inline]
    pub fn count_a_pass(&mut self) {
        self.effort += self.reach_effort;
    }

    /// Makes `base` that of the open sites and these, for [`Self::score_extended`].
    pub fn lay_base(&mut self, base: &mut Reach, sites: &[u32]) {
        base.sites.clear();
        base.sites.extend(self.instance.open().iter().chain(sites));
        base.gather(offers(&self.instance, self.instance.open().iter().chain(sites)));
        self.effort += self.reach_effort * base.sites.len() as f64 / 8.0;
    }

    /// If the plan lacks capacity, its costs are only bounds.
    #[inline]
    pub fn score(&mut self, plan: &[u32]) -> Score {
        let sites = self.instance.open().iter().chain(plan);
        self.reach.sites.clear();
        self.reach.sites.extend(sites.clone());
        self.reach.measure(self.instance.sums(), offers(&self.instance, sites));
        self.judge(&mut |_| true).expect("every hope was kept")
    }

    /// The score of a base with more sites. `None` as soon as it is clear that its violation is
    /// above `tolerated`, or `hope` is given up.
    #[inline]
    pub fn score_extended(
        &mut self,
        base: &Reach,
        entering: &[u32],
        tolerated: f64,
        hope: Hope,
    ) -> Option<Score> {
        self.reach.sites.clear();
        self.reach.sites.extend(base.sites.iter().chain(entering));
        if self.criteria.is_constrained() && self.violation_of_sites() > tolerated {
            self.effort += CALL_EFFORT / 2.0;
            return None;
        }
        self.reach.extend(self.instance.sums(), base, offers(&self.instance, entering.iter()));
        self.judge(hope)
    }

    /// The limits that the last plan breaks, each with the plan's amount.
    pub fn breaches(&self) -> Vec<String> {
        let broken = self
            .criteria
            .limits
            .iter()
            .filter(|limit| limit.excess(self.amounts[limit.term]) > 0.0);
        let worded = broken.map(|limit| {
            let amount = self.criteria.terms[limit.term]
                .with_unit(self.amounts[limit.term], self.instance.unit());
            format!("{} fails, at {amount}", limit.condition)
        });
        worded.collect()
    }

    /// The part of the violation that the list of sites alone shows.
    fn violation_of_sites(&self) -> f64 {
        let mut violation = self.shortage();
        for limit in &self.criteria.limits {
            let objective = &self.criteria.terms[limit.term];
            if objective.term.definition.reads == Reads::Sites {
                violation += limit.excess(objective.of(&self.reach));
            }
        }
        violation
    }

    /// The share of the people for whom there is no room.
    fn shortage(&self) -> f64 {
        self.criteria.capacities.as_ref().map_or(0.0, |capacities| {
            (-capacities.spare(&self.reach.sites)).max(0) as f64 / capacities.everyone.max(1) as f64
        })
    }

    #[inline]
    fn judge(&mut self, hope: Hope) -> Option<Score> {
        self.effort += self.reach_effort;
        for (amount, objective) in self.amounts.iter_mut().zip(&self.criteria.terms) {
            *amount = objective.of(&self.reach);
        }
        let violation =
            if self.criteria.is_constrained() { self.shortage() + self.strays() } else { 0.0 };
        let start = Score { violation, costs: Costs::default(), spread: self.reach.moments[1] };
        if self.criteria.capacities.is_some() {
            return self.judge_with_capacities(start, hope);
        }
        Some(completed(start, &self.criteria, |term, _| self.amounts[term]))
    }

    /// The points beyond a limit on the longest trip. Few moves change a maximum, but many this.
    fn strays(&self) -> f64 {
        let mut strays = 0;
        for limit in
            self.criteria.limits.iter().filter(|limit| self.amounts[limit.term] > limit.bar)
        {
            if limit.condition.farthest_trip().is_some() {
                let inputs = &self.criteria.terms[limit.term].inputs;
                strays += self.reach.points_beyond(inputs, limit.bar as f32);
            }
        }
        strays.into()
    }

    /// `amounts` are those of everyone going to the nearest site, and bound the true ones.
    #[inline(never)]
    fn judge_with_capacities(&mut self, start: Score, hope: Hope) -> Option<Score> {
        let lacks_room = self.shortage() > 0.0;
        let Self { instance, criteria, reach, amounts, transport, effort, .. } = self;
        let capacities = criteria.capacities.as_deref()?;
        let best_case = |least_total: f64| {
            completed(start, criteria, |term, end| {
                let objective = &criteria.terms[term];
                let bound =
                    objective.bound_with_detours(end, reach.sites.len(), || Some(amounts[term]));
                let floor = per_total(objective).map_or(f64::MIN, |factor| factor * least_total);
                bound.map_or(0.0, |bound| bound.max(floor))
            })
        };
        if lacks_room || !criteria.needs_assignment() {
            return Some(best_case(0.0));
        }
        if !hope(&best_case(0.0)) {
            return None;
        }
        let minds_total = criteria.terms.iter().any(|objective| per_total(objective).is_some());
        let goes_on = &mut |least_total| !minds_total || hope(&best_case(least_total));
        let is_solved = transport.solve(instance.distances(), capacities, &reach.sites, goes_on);
        *effort += std::mem::take(&mut transport.effort);
        if !is_solved {
            return None;
        }
        for (amount, objective) in amounts.iter_mut().zip(&criteria.terms) {
            if !matches!(objective.term.definition.detours, Detours::Leave) {
                *amount = assigned(objective, instance, capacities, transport);
                *effort += 2.0 * PASS_EFFORT * instance.demand().count() as f64;
            }
        }
        Some(completed(start, criteria, |term, _| amounts[term]))
    }
}

fn assigned(
    objective: &Objective,
    instance: &Instance,
    capacities: &Capacities,
    transport: &Transport,
) -> f64 {
    let Objective { term, inputs, .. } = objective;
    let amount = (term.definition.plain)(&transport.assignment, inputs, instance.distances());
    let counts_everyone = term.definition.dimension == Dimension::People && !inputs.is_grouped;
    if counts_everyone { capacities.tidy(amount) } else { amount }
}

/// The objective's ratio to the total distance that an assignment minimises, if it has one.
#[inline]
fn per_total(Objective { term, inputs, .. }: &Objective) -> Option<f64> {
    if !inputs.masses.is_weighted || inputs.is_grouped {
        return None;
    }
    let of_mean = || (*term.definition == MEAN).then(|| inputs.masses.total_people.recip());
    (*term.definition == TOTAL).then_some(1.0).or_else(of_mean)
}

/// Adds the costs and the limits' violation. `amount` is asked for each term's favourable end.
#[inline(always)]
fn completed(mut score: Score, criteria: &Criteria, amount: impl Fn(usize, End) -> f64) -> Score {
    for (term, (cost, objective)) in score.costs.iter_mut().zip(criteria.objectives()).enumerate() {
        *cost = objective.cost(amount(term, objective.better));
    }
    for limit in &criteria.limits {
        score.violation += limit.excess(amount(limit.term, limit.condition.side));
    }
    score
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::synthetic::{scattered, stated};
    use crate::location::objectives::{kernel, plain};

    #[test]
    fn fast_formulas_equal_the_plain_ones_however_a_plan_is_reached() {
        for seed in 0..300 {
            let random = &mut Random::new(&[seed]);
            let instance = stated(seed, [1, 16, 17, 90, 1100][random.below(5)], 32);
            let mut plan = instance.random_plan(1 + random.below(28), random);
            if instance.check_room("", &instance.whole_plan(&plan)).is_err() {
                continue;
            }
            let mut assessor = Assessor::new(&instance, instance.criteria());
            let score = assessor.score(&plan);
            let plain = match instance.criteria().capacities {
                Some(_) => plain::evaluate(&instance, &plan),
                None => plain::from_coordinates(&instance, &plan),
            };
            for (fast, plain) in assessor.amounts.iter().zip(&plain) {
                assert!((fast - plain).abs() <= 1e-5 * plain + 1e-9, "seed {seed}: {fast} {plain}");
            }
            random.shuffle(&mut plan);
            let (kept, entering) = plan.split_at(random.below(plan.len() + 1));
            let mut base = assessor.blank_reach();
            assessor.lay_base(&mut base, kept);
            let is_a_bound = &mut |hoped: &Score| {
                hoped.violation <= score.violation
                    && hoped.costs.iter().zip(score.costs).all(|(a, b)| *a <= b)
            };
            let extended =
                assessor.score_extended(&base, entering, score.violation + 1e-12, is_a_bound);
            assert_eq!(extended, Some(score), "seed {seed}");
        }
    }

    #[test]
    fn the_papers_kernel_gives_the_same_bits() {
        for seed in 0..100 {
            let instance = scattered(seed, [5, 300, 1100][seed as usize % 3], 12);
            let plan = instance.random_plan(1 + seed as usize % 9, &mut Random::new(&[seed]));
            assert_eq!(instance.named_plan(&plan).objectives, kernel::evaluate(&instance, &plan).0);
        }
    }
}
