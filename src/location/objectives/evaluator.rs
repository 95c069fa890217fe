//! The score of a plan, under any objectives, limits and capacities.
//!
//! It can start from the plan's sites, a base that it extends, a ledger of its tiles, or its nearest
//! distances. Each fills the summaries of the kernel's passes, and all give the same bits. Under
//! capacities those amounts are only bounds, and the plan is assigned if its bounds leave it a chance.

use std::sync::Arc;

use wide::f32x16;

use super::kernel;
use super::ledger::{Contenders, Ledger};
use super::score::Score;
use super::transport::Transport;
use crate::location::effort;
use crate::location::instance::Instance;
use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::capacities::Capacities;
use crate::location::instance::criteria::catalogue::Dimension;
use crate::location::instance::criteria::nearest::{Nearest, Offer};
use crate::location::instance::criteria::passes::Source;
use crate::location::instance::criteria::statistic::{Statistic, Summary};
use crate::location::instance::distances::Column;

/// Whether a plan is worth its assignment, given a score that its own cannot beat.
pub type IsPromising<'a> = &'a mut dyn FnMut(&Score) -> bool;

/// A plan's sites, open ones included, in two lists.
type AllSites<'a> = [&'a [u32]; 2];

#[derive(Clone)]
pub struct Evaluator {
    instance: Instance,
    criteria: Arc<Criteria>,
    /// Of the last plan: each pass's summary, and each term's amount.
    summaries: Vec<Summary>,
    amounts: Vec<f64>,
    /// Filled only for formulas.
    nearest: Nearest,
    contenders: Contenders,
    transport: Transport,
    needs_assignment: bool,
    has_joint: bool,
    effort_of_passes: f64,
    /// So far.
    pub effort: f64,
}

#[inline]
fn offers<'a>(
    instance: &'a Instance,
    sites: impl IntoIterator<Item = &'a u32>,
) -> impl Iterator<Item = Offer<'a>> {
    sites.into_iter().map(|&site| (site, instance.distances().column(site)))
}

impl Evaluator {
    pub fn new(instance: &Instance, criteria: &Arc<Criteria>) -> Self {
        Self {
            instance: instance.clone(),
            criteria: criteria.clone(),
            summaries: vec![Summary::default(); criteria.passes.len()],
            amounts: vec![0.0; criteria.terms.len()],
            nearest: Nearest::new(instance.distances().blocks(), criteria.reads),
            contenders: Contenders::default(),
            transport: Transport::default(),
            needs_assignment: criteria.needs_assignment(),
            has_joint: criteria.has_joint(),
            effort_of_passes: effort::of_passes(instance, criteria),
            effort: 0.0,
        }
    }

    /// Of the last plan's terms, in natural units.
    #[inline]
    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// Of the last plan's passes.
    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    /// `plan` leaves out the open sites. If it lacks capacity, its costs are only bounds.
    #[inline]
    pub fn score(&mut self, plan: &[u32]) -> Score {
        self.summarise(plan);
        self.complete(plan)
    }

    /// The same for a caller that reads only [`Self::amounts`].
    #[inline]
    pub fn measure(&mut self, plan: &[u32]) {
        self.summarise(plan);
        self.complete_amounts(plan);
    }

    #[inline(always)]
    fn summarise(&mut self, plan: &[u32]) {
        let Self { instance, criteria, summaries, nearest, .. } = self;
        if criteria.has_formula() {
            nearest.sites.clear();
            nearest.sites.extend(instance.open().iter().chain(plan));
            nearest.gather(offers(instance, instance.open().iter().chain(plan)));
            summarise(instance, criteria, &nearest.first, &[], summaries);
        } else if let Some(open) = instance.distances_to_open() {
            summarise(instance, criteria, open, plan, summaries);
        } else {
            let first = instance.distances().column(plan[0]);
            summarise(instance, criteria, first, &plan[1..], summaries);
        }
    }

    /// The same from the ledger that was made for `plan`, which it brings up to date. The criteria
    /// must be separable.
    pub fn score_by_tiles(&mut self, plan: &[u32], ledger: &mut Ledger) -> Score {
        let Self { instance, criteria, summaries, contenders, .. } = self;
        ledger.update(instance, &criteria.passes, plan, contenders);
        for (index, summary) in summaries.iter_mut().enumerate() {
            match ledger.summary(&criteria.passes, index) {
                Some(found) => *summary = found,
                None => return self.score(plan),
            }
        }
        self.complete(plan)
    }

    /// The same from each block's distances to its nearest sites. The criteria must be separable.
    #[inline(always)]
    pub fn score_at_distances(&mut self, plan: &[u32], nearest: impl Fn(usize) -> f32x16) -> Score {
        for (summary, pass) in self.summaries.iter_mut().zip(&self.criteria.passes) {
            *summary = kernel::summarise(pass, &nearest);
        }
        self.complete(plan)
    }

    pub fn blank_base(&self) -> Nearest {
        Nearest::new(self.instance.distances().blocks(), self.criteria.reads)
    }

    /// Makes `base` that of the open sites and these, for [`Self::score_extended`].
    pub fn lay_base(&mut self, base: &mut Nearest, sites: &[u32]) {
        let open = self.instance.open();
        base.sites.clear();
        base.sites.extend(open.iter().chain(sites));
        base.gather(offers(&self.instance, open.iter().chain(sites)));
        self.effort += effort::of_columns(&self.instance, base.sites.len());
    }

    /// The score of a base with more sites; or `None` if it would take an assignment that
    /// `is_promising` turns down.
    #[inline]
    pub fn score_extended(
        &mut self,
        base: &Nearest,
        entering: &[u32],
        is_promising: IsPromising,
    ) -> Option<Score> {
        let Self { instance, criteria, summaries, nearest, .. } = self;
        if criteria.has_formula() {
            nearest.sites.clear();
            nearest.sites.extend(base.sites.iter().chain(entering));
            nearest.extend(base, offers(instance, entering));
            summarise(instance, criteria, &nearest.first, &[], summaries);
        } else {
            summarise(instance, criteria, &base.first, entering, summaries);
        }
        let sites = [&base.sites[..], entering];
        read_amounts(criteria, summaries, nearest, sites, &mut self.amounts);
        self.effort += self.effort_of_plan(base.sites.len() + entering.len());
        if self.criteria.capacities.is_none() {
            return Some(self.score_of_amounts());
        }
        self.score_within_capacities(&sites.concat(), entering.last().copied(), is_promising)
    }

    /// Whether the sites alone show a plan to be outside the limits, which spares it its passes.
    #[inline]
    pub fn is_ruled_out(&self, sites: AllSites) -> bool {
        let criteria = &*self.criteria;
        let breaks_limit = criteria.limits.iter().any(|limit| {
            let is_site_sum = matches!(criteria.sources[limit.term], Source::SiteSum);
            is_site_sum && limit.excess(site_sum(criteria, limit.term, sites)) > 0.0
        });
        let lacks_room = |capacities: &Capacities| {
            capacities.room_of(sites[0]) + capacities.room_of(sites[1]) < capacities.everyone
        };
        breaks_limit || criteria.capacities.as_deref().is_some_and(lacks_room)
    }

    /// The limits that the last plan breaks, each with the plan's amount.
    pub fn breaches(&self) -> Vec<String> {
        let mut breaches = Vec::new();
        for limit in &self.criteria.limits {
            let amount = self.amounts[limit.term];
            if limit.excess(amount) > 0.0 {
                let worded =
                    self.criteria.terms[limit.term].with_unit(amount, self.instance.unit());
                breaches.push(format!("{} fails, at {worded}", limit.condition));
            }
        }
        breaches
    }

    /// From the summaries of the open sites and `plan`.
    #[inline(always)]
    fn complete(&mut self, plan: &[u32]) -> Score {
        self.complete_amounts(plan).unwrap_or_else(|| self.score_of_amounts())
    }

    /// Under capacities the score comes of that too.
    #[inline(always)]
    fn complete_amounts(&mut self, plan: &[u32]) -> Option<Score> {
        let sites = [self.instance.open(), plan];
        read_amounts(&self.criteria, &self.summaries, &self.nearest, sites, &mut self.amounts);
        self.effort += self.effort_of_plan(sites[0].len() + plan.len());
        self.criteria.capacities.as_ref()?;
        let score = self.score_within_capacities(&sites.concat(), None, &mut |_| true);
        Some(score.expect("no plan was turned down"))
    }

    #[inline(always)]
    fn effort_of_plan(&self, sites: usize) -> f64 {
        let of_joints = if self.has_joint { effort::of_joints(&self.criteria, sites) } else { 0.0 };
        self.effort_of_passes + of_joints
    }

    #[inline(always)]
    fn score_of_amounts(&self) -> Score {
        let spread = self.summaries[0][Statistic::MeanSquare];
        Score::of(&self.criteria, 0.0, spread, |term, _| self.amounts[term])
    }

    /// The amounts so far are those of everyone going to the nearest site, and bound the true ones.
    #[inline(never)]
    fn score_within_capacities(
        &mut self,
        sites: &[u32],
        newcomer: Option<u32>,
        is_promising: IsPromising,
    ) -> Option<Score> {
        let Self { instance, criteria, summaries, amounts, transport, .. } = self;
        let capacities = criteria.capacities.as_deref()?;
        let shortage = capacities.shortage(capacities.room_of(sites));
        let spread = summaries[0][Statistic::MeanSquare];
        // The assignment's prices bound its total distance from below, more tightly as it goes on.
        let best_case = |least_total: f64| {
            Score::of(criteria, shortage, spread, |term, end| {
                let objective = &criteria.terms[term];
                let bound = objective.bound_with_detours(end, sites.len(), || amounts[term]);
                objective.per_total().map_or(bound, |factor| bound.max(factor * least_total))
            })
        };
        if shortage > 0.0 || !self.needs_assignment {
            return Some(best_case(0.0));
        }
        if !is_promising(&best_case(0.0)) {
            return None;
        }
        let minds_total = criteria.terms.iter().any(|objective| objective.per_total().is_some());
        let goes_on = &mut |least_total| !minds_total || is_promising(&best_case(least_total));
        let is_solved = transport.solve(instance.distances(), capacities, sites, newcomer, goes_on);
        self.effort += std::mem::take(&mut transport.effort);
        if !is_solved {
            return None;
        }
        for (amount, objective) in amounts.iter_mut().zip(&criteria.terms) {
            let definition = objective.term.definition;
            if !definition.is_moved_by_detours() {
                continue;
            }
            let inputs = &objective.inputs;
            *amount = (definition.plain)(&transport.assignment, inputs, instance.distances());
            if definition.dimension == Dimension::People && !inputs.is_grouped {
                *amount = capacities.tidy(*amount);
            }
            self.effort += effort::PER_TRIP * instance.demand().count() as f64;
        }
        Some(self.score_of_amounts())
    }
}

/// Each pass's summary, when every point goes to the nearest of the column `first` and these sites.
#[inline(always)]
fn summarise(
    instance: &Instance,
    criteria: &Criteria,
    first: &Column,
    sites: &[u32],
    summaries: &mut [Summary],
) {
    for (summary, pass) in summaries.iter_mut().zip(&criteria.passes) {
        *summary = kernel::of_sites(pass, instance.distances(), first, sites);
    }
}

#[inline(always)]
fn read_amounts(
    criteria: &Criteria,
    summaries: &[Summary],
    nearest: &Nearest,
    sites: AllSites,
    amounts: &mut [f64],
) {
    for (term, (amount, source)) in amounts.iter_mut().zip(&criteria.sources).enumerate() {
        *amount = match source {
            Source::Summary { pass, statistic } => summaries[*pass][*statistic],
            Source::SiteSum => site_sum(criteria, term, sites),
            Source::Joint => joint_amount(criteria, term, sites),
            Source::Formula(formula) => (formula.amount)(nearest, &criteria.terms[term].inputs),
        };
    }
}

#[inline(never)]
fn joint_amount(criteria: &Criteria, term: usize, sites: AllSites) -> f64 {
    let mut sites = sites.concat();
    sites.sort_unstable();
    criteria.terms[term].joint().amount(&sites)
}

fn site_sum(criteria: &Criteria, term: usize, [some, others]: AllSites) -> f64 {
    let amounts = &criteria.terms[term].inputs.site_amounts;
    amounts.scale.amount(amounts.units_of(some) + amounts.units_of(others))
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::arrays::ArrayOptions;
    use crate::location::instance::places::Geometry;
    use crate::location::instance::synthetic::{scattered, stated};
    use crate::location::objectives::plain;

    fn assert_near_plain(instance: &Instance, plan: &[u32], tolerances: &[f64]) -> Score {
        let mut evaluator = Evaluator::new(instance, instance.criteria());
        let score = evaluator.score(plan);
        let plain = match instance.criteria().capacities {
            Some(_) => plain::evaluate(instance, plan),
            None => plain::from_coordinates(instance, plan),
        };
        let fast = evaluator.amounts();
        for ((own, twin), tolerance) in fast.iter().zip(&plain).zip(tolerances.iter().cycle()) {
            assert!((own - twin).abs() <= tolerance * twin + 1e-9, "{fast:?} {plain:?}");
        }
        score
    }

    /// Of the paper's five, in their order.
    const TOLERANCES: [f64; 5] = [1e-6, 1e-6, 1e-13, 1e-13, 1e-5];

    #[test]
    fn the_papers_five_take_one_pass_that_equals_their_plain_formulas() {
        for seed in 0..200 {
            let random = &mut Random::new(&[seed]);
            let instance = scattered(seed, [1, 15, 16, 17, 300, 1100][random.below(6)], 12);
            let plan = instance.random_plan(1 + random.below(10), random);
            assert_eq!(instance.criteria().passes.len(), 1);
            assert_near_plain(&instance, &plan, &TOLERANCES);
        }
    }

    #[test]
    fn any_objectives_equal_their_plain_formulas_however_a_plan_is_reached() {
        for seed in 0..300 {
            let random = &mut Random::new(&[seed]);
            let instance = stated(seed, [1, 16, 17, 90, 1100][random.below(5)], 32);
            let mut plan = instance.random_plan(1 + random.below(28), random);
            if instance.check_room("", &instance.whole_plan(&plan)).is_err() {
                continue;
            }
            let score = assert_near_plain(&instance, &plan, &[1e-5]);

            random.shuffle(&mut plan);
            let (kept, entering) = plan.split_at(random.below(plan.len() + 1));
            let mut evaluator = Evaluator::new(&instance, instance.criteria());
            let mut larger = evaluator.blank_base();
            let extra = instance.random_site_outside(&plan, random);
            evaluator.lay_base(&mut larger, &[kept, &[extra]].concat());
            let mut base = evaluator.blank_base();
            base.withdraw(&larger, extra, instance.distances());
            let is_a_bound = &mut |bound: &Score| {
                bound.violation <= score.violation
                    && bound.costs.iter().zip(score.costs).all(|(bound, cost)| *bound <= cost)
            };
            let extended = evaluator.score_extended(&base, entering, is_a_bound);
            assert_eq!(extended, Some(score), "seed {seed}");
        }
    }

    #[test]
    fn far_sites_keep_their_variance_and_large_populations_their_last_person() {
        let demand = array![[0.0, 0.0], [-0.5, 0.0], [-1.5, 0.0]];
        let sites = array![[1000.0, 0.0]];
        for many in [20_000_001u64, 9_000_000_001] {
            let people = array![many as f64, 2.0, 4.0];
            let instance = Instance::from_coordinates(
                demand.view(),
                sites.view(),
                Geometry::Plane,
                people.view(),
                &ArrayOptions::new([1001.0, 2000.0]),
            )
            .unwrap();
            assert_near_plain(&instance, &[0], &TOLERANCES);
            let covered = &instance.named_plan(&[0]).objectives[2..4];
            assert_eq!(covered, [(many + 2) as f64, (many + 6) as f64]);
        }
    }
}
