//! The plans that a search ranges over, and what is known of them before it starts.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::effort;
use super::instance::Instance;
use super::instance::criteria::Criteria;
use super::instance::criteria::nearest::Reads;
use super::instance::criteria::objective::Objective;
use super::instance::criteria::region::{Cluster, Selection};
use super::objectives::bounds::{Bounder, RegionBounds, Shared};
use super::objectives::evaluator::Evaluator;
use crate::base::random::Random;
use crate::base::sorting::StableSort;
use crate::error::Result;
use crate::model::sizes::Sizes;
use crate::model::{Costs, End};

/// Bounds usually speed an enumeration up this many times: when all objectives have tight ones,
/// when some have loose ones, and under capacities, where no worst case is known.
const TIGHT_GAIN: f64 = 12.0;
const LOOSE_GAIN: f64 = 2.0;
const CAPACITATED_GAIN: f64 = 1.0;

/// A value function on costs. Less is better, and it never rewards a higher cost.
pub type Value<'a> = &'a (dyn Fn(&Costs) -> f64 + Sync);

/// The value of a space with one objective.
pub fn sole_cost(costs: &Costs) -> f64 {
    costs[0]
}

#[derive(Clone)]
pub struct SearchSpace {
    pub instance: Instance,
    /// The instance's own, or a part of them.
    pub criteria: Arc<Criteria>,
    /// The same, as local search judges them: see `Criteria::with_coverage_of_limits`.
    pub search_criteria: Arc<Criteria>,
    /// As they were asked for.
    pub sizes: Sizes,
    /// The sites in a plan besides the open ones.
    pub choices: RangeInclusive<usize>,
}

impl SearchSpace {
    pub fn new(instance: &Instance, sizes: Sizes) -> Result<Self> {
        Ok(Self {
            instance: instance.clone(),
            criteria: instance.criteria().clone(),
            search_criteria: Arc::new(instance.criteria().with_coverage_of_limits()),
            sizes,
            choices: instance.choice_range(sizes)?,
        })
    }

    #[inline]
    pub fn fewest(&self) -> usize {
        *self.choices.start()
    }

    #[inline]
    pub fn most(&self) -> usize {
        *self.choices.end()
    }

    #[inline]
    pub fn has_range(&self) -> bool {
        self.fewest() < self.most()
    }

    /// Other objectives, under the limits whose places `keeps` accepts.
    pub fn restated(&self, objectives: Vec<Objective>, keeps: impl Fn(usize) -> bool) -> Self {
        let criteria = self.criteria.restated(objectives, keeps);
        let search_criteria = Arc::new(criteria.with_coverage_of_limits());
        Self { criteria: Arc::new(criteria), search_criteria, ..self.clone() }
    }

    /// The same plans, judged by how near one objective comes to an end.
    pub fn toward(&self, objective: &Objective, end: End) -> Self {
        self.restated(vec![Objective { better: end, ..objective.clone() }], |_| true)
    }

    /// The same plans, judged by the limits alone.
    pub fn without_objectives(&self) -> Self {
        self.restated(Vec::new(), |_| true)
    }

    pub fn longest_plans(&self) -> Self {
        Self { choices: self.most()..=self.most(), ..self.clone() }
    }

    /// The plans with so many sites besides the open ones.
    pub fn of_size(&self, choices: usize) -> Self {
        let sizes = (self.instance.open().len() + choices).into();
        Self { sizes, choices: choices..=choices, ..self.clone() }
    }

    pub fn without_limits(&self) -> Self {
        self.restated(self.criteria.objectives().into(), |_| false)
    }

    pub fn evaluator(&self) -> Evaluator {
        Evaluator::new(&self.instance, &self.criteria)
    }

    /// A plan of any of the sizes, whatever the limits.
    pub fn random_plan(&self, random: &mut Random) -> Vec<u32> {
        let more = if self.has_range() { random.below(self.most() - self.fewest() + 1) } else { 0 };
        self.instance.random_plan(self.fewest() + more, random)
    }

    /// Infinite when it overflows.
    pub fn plan_count(&self) -> f64 {
        let mut count = 0.0_f64;
        for choices in self.choices.clone() {
            count += binomial(self.instance.free().len(), choices);
            if count.is_infinite() {
                break;
            }
        }
        count
    }

    /// Of judging one of the longest plans.
    pub fn plan_effort(&self) -> f64 {
        let Self { instance, criteria, .. } = self;
        let sites = self.most() + instance.open().len();
        effort::of_passes(instance, criteria)
            + effort::of_joints(criteria, sites)
            + effort::of_assignment(instance, criteria, sites)
    }

    /// A rough guess of the effort of an enumeration with bounds. It does not depend on the machine.
    pub fn enumeration_effort(&self) -> f64 {
        let is_loose = |objective: &Objective| {
            objective.term.definition.reads() == Reads::Owners || objective.joint.is_some()
        };
        let gain = if self.criteria.capacities.is_some() {
            CAPACITATED_GAIN
        } else if self.criteria.objectives().iter().any(is_loose) {
            LOOSE_GAIN
        } else {
            TIGHT_GAIN
        };
        self.plan_count() * self.plan_effort() / gain
    }

    /// Without the sizes at either end that cannot meet the limits. `None` if none can.
    pub fn tightened(&self) -> Option<Self> {
        if !self.criteria.is_constrained() {
            return Some(self.clone());
        }
        self.where_promising(|_| true)
    }

    /// The same, and without those whose best case is not promising.
    pub fn where_promising(&self, is_promising: impl Fn(&Costs) -> bool) -> Option<Self> {
        let all = self.all_sites();
        let may_fit = |&choices: &usize| {
            self.read_bounds(&all, choices, |bounds| {
                bounds.may_be_feasible() && is_promising(&best_case(bounds))
            })
        };
        let fewest = self.choices.clone().find(may_fit)?;
        let most = self.choices.clone().rfind(may_fit)?;
        Some(Self { choices: fewest..=most, ..self.clone() })
    }

    /// A value that no plan within the limits is below.
    pub fn floor(&self, value: impl Fn(&Costs) -> f64) -> f64 {
        let all = self.all_sites();
        let with_floor = |choices| (choices, value(&self.read_bounds(&all, choices, best_case)));
        let mut sizes = Vec::from_iter(self.choices.clone().map(with_floor));
        // Lowest first, since a limit on spacing is too dear to bound at every size of a wide range.
        sizes.order_by(|a, b| a.1.total_cmp(&b.1));
        let may_fit = |choices| self.read_bounds(&all, choices, |bounds| bounds.may_be_feasible());
        let lowest = sizes.into_iter().find(|&(choices, _)| may_fit(choices));
        lowest.map_or(f64::INFINITY, |(_, floor)| floor)
    }

    fn all_sites(&self) -> Cluster<'_> {
        let [near, far] = self.instance.distance_range();
        Cluster {
            sites: self.instance.free().into(),
            near: Cow::Borrowed(near),
            far: Cow::Borrowed(far),
            spread: 0.0,
            halves: None,
        }
    }

    /// Those of all plans of one size, taken as one region.
    fn read_bounds<T>(
        &self,
        all: &Cluster,
        choices: usize,
        read: impl FnOnce(&mut RegionBounds) -> T,
    ) -> T {
        let region = (choices > 0).then_some(Selection { cluster: all, taken: choices });
        let mut shared = Shared::new(&self.instance, &self.criteria);
        shared.set(&self.instance, region.as_slice());
        let mut bounder = Bounder::new(&self.instance, &self.criteria);
        read(&mut bounder.of(&mut shared, region.as_slice()))
    }
}

/// Costs that no plan of a region is below, whatever the limits.
fn best_case(bounds: &mut RegionBounds) -> Costs {
    let mut costs = bounds.partial_best_case();
    bounds.complete_best_case(&mut costs);
    costs
}

/// Exact while it fits 53 bits; infinite when it overflows.
pub fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |count, i| count * (n - i) as f64 / (i + 1) as f64)
}
