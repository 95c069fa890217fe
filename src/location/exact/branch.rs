//! One thread's branch and bound.
//!
//! It splits a region until one plan is left, and evaluates that. A region is skipped when its bounds
//! put it outside the limits; or when a known plan dominates its best case, or a cutoff rules that
//! out, and its worst case sets no record. No skipped plan could have changed the result, so that
//! equals visiting every plan.

use std::sync::atomic::{AtomicU64, Ordering};

use super::regions::{first_plan, loosest, splits};
use crate::base::progress::Deadline;
use crate::location::effort::Meter;
use crate::location::instance::criteria::region::Selection;
use crate::location::objectives::bounds::{Bounder, Shared};
use crate::location::objectives::evaluator::Evaluator;
use crate::location::objectives::score::Score;
use crate::location::space::{SearchSpace, Value};
use crate::model::incumbents::Incumbents;
use crate::model::{Costs, resized};

/// What is looked for in a region. A part of it can only hold less.
#[derive(Clone, Copy)]
pub struct Sought {
    /// Plans of the Pareto front.
    pub front: bool,
    /// The worst plan in some objective.
    pub worst: bool,
}

impl Sought {
    pub const BOTH: Self = Self { front: true, worst: true };
    pub const FRONT: Self = Self { front: true, worst: false };
    const NOTHING: Self = Self { front: false, worst: false };
}

/// A value that plans must be below. All threads share it, and it falls as they find better plans.
pub struct Cutoff<'a> {
    value: Value<'a>,
    level: AtomicU64,
    keeps_ties: bool,
}

impl<'a> Cutoff<'a> {
    pub fn new(value: Value<'a>, level: f64, keeps_ties: bool) -> Self {
        Self { value, level: AtomicU64::new(level.to_bits()), keeps_ties }
    }

    #[inline]
    pub fn admits(&self, costs: &Costs) -> bool {
        let value = (self.value)(costs);
        let level = f64::from_bits(self.level.load(Ordering::Relaxed));
        value < level || self.keeps_ties && value == level
    }

    fn lower_to(&self, costs: &Costs) {
        let value = (self.value)(costs);
        let lower = |bits: u64| (value < f64::from_bits(bits)).then_some(value.to_bits());
        // It fails only if the level is no higher already.
        let _ = self.level.fetch_update(Ordering::Relaxed, Ordering::Relaxed, lower);
    }
}

/// Its front is `N` costs wide.
pub struct BranchAndBound<'a, const N: usize> {
    space: &'a SearchSpace,
    cutoff: Option<&'a Cutoff<'a>>,
    meter: Meter<'a>,
    evaluator: Evaluator,
    bounder: Bounder<'a>,
    pub incumbents: Incumbents<N>,
    /// The region at hand.
    region: Vec<Selection<'a>>,
    /// Buffers: one for each depth, and the sites that complete a plan.
    #[expect(clippy::vec_box, reason = "each is taken out and put back at every branch")]
    spare: Vec<Box<Shared>>,
    entering: Vec<u32>,
}

impl<'a, const N: usize> BranchAndBound<'a, N> {
    pub fn new(
        space: &'a SearchSpace,
        cutoff: Option<&'a Cutoff<'a>>,
        deadline: Deadline<'a>,
    ) -> Self {
        Self {
            space,
            cutoff,
            meter: Meter::new(f64::INFINITY, deadline),
            evaluator: space.evaluator(),
            bounder: Bounder::new(&space.instance, &space.criteria),
            incumbents: Incumbents::default(),
            region: Vec::new(),
            spare: Vec::new(),
            entering: Vec::new(),
        }
    }

    pub fn explore(&mut self, region: &[Selection<'a>], sought: Sought) {
        region.clone_into(&mut self.region);
        let (mut shared, is_whole) = self.share_region();
        self.consider(&mut shared, is_whole, region.len(), sought);
        self.spare.push(shared);
    }

    /// Merges the region at hand, for regions that add to it. Also tells whether it has one plan.
    #[inline]
    fn share_region(&mut self) -> (Box<Shared>, bool) {
        let SearchSpace { instance, criteria, .. } = self.space;
        let mut shared =
            self.spare.pop().unwrap_or_else(|| Box::new(Shared::new(instance, criteria)));
        let is_whole = self.region.iter().all(Selection::is_whole);
        if is_whole {
            shared.set_whole(instance, &self.region);
        } else {
            shared.set(instance, &self.region);
        }
        (shared, is_whole)
    }

    /// Splits the region at hand at its loosest selection, and leaves it as it was.
    fn branch(&mut self, sought: Sought) {
        if self.meter.is_spent(self.evaluator.effort + self.bounder.effort) {
            return;
        }
        let place = loosest(&self.region);
        let selection = self.region.swap_remove(place);
        let others = self.region.len();
        let (mut shared, are_others_whole) = self.share_region();
        for halves in splits(selection) {
            for half in halves {
                self.region.push(half);
            }
            self.consider(&mut shared, are_others_whole, others, sought);
            self.region.truncate(others);
        }
        self.spare.push(shared);
        self.region.push(selection);
        self.region.swap(place, others);
    }

    /// `shared` has merged the first `others` selections of the region at hand.
    #[inline(always)]
    fn consider(&mut self, shared: &mut Shared, is_whole: bool, others: usize, sought: Sought) {
        if is_whole && self.region[others..].iter().all(Selection::is_whole) {
            return self.evaluate(shared, others, sought);
        }
        let left = self.bound(shared, sought);
        if left.front || left.worst {
            self.branch(left);
        }
    }

    /// What the region at hand may still hold.
    #[inline(always)]
    fn bound(&mut self, shared: &mut Shared, sought: Sought) -> Sought {
        let Self { space, cutoff, bounder, incumbents, region, .. } = self;
        let mut bounds = bounder.of(shared, region);
        if space.criteria.is_constrained() && !bounds.may_be_feasible() {
            return Sought::NOTHING;
        }
        let mut is_of_use = |best_case: &Costs| {
            cutoff.is_none_or(|cutoff| cutoff.admits(best_case))
                && !incumbents.front.turns_down(&resized(best_case), || first_plan(region))
        };
        // An unknown cost counts at its worst. If the region is of use even so, it need not be known.
        let front = sought.front && {
            let mut best_case = bounds.partial_best_case();
            is_of_use(&best_case)
                || bounds.complete_best_case(&mut best_case) && is_of_use(&best_case)
        };
        let worst = sought.worst && bounds.may_exceed(&incumbents.scale.worst);
        Sought { front, worst }
    }

    /// Of the one plan of the region at hand.
    #[inline(always)]
    fn evaluate(&mut self, shared: &Shared, others: usize, sought: Sought) {
        let Self { space, cutoff, evaluator, incumbents, region, entering, .. } = self;
        let entering = match &region[others..] {
            [only] => &only.cluster.sites,
            several => {
                entering.clear();
                for selection in several {
                    entering.extend(selection.cluster.sites.iter().copied());
                }
                entering
            }
        };
        let base = shared.as_base();
        if space.criteria.is_constrained() && evaluator.is_ruled_out([&base.sites, entering]) {
            return;
        }
        let plan = || first_plan(region);
        let is_wanted = |score: &Score| {
            score.is_feasible() && cutoff.is_none_or(|cutoff| cutoff.admits(&score.costs))
        };
        let is_promising = &mut |bound: &Score| {
            is_wanted(bound)
                && (sought.worst || !incumbents.front.turns_down(&resized(&bound.costs), plan))
        };
        if let Some(score) = evaluator.score_extended(base, entering, is_promising)
            && is_wanted(&score)
        {
            incumbents.record(resized(&score.costs), plan);
            if let Some(cutoff) = cutoff {
                cutoff.lower_to(&score.costs);
            }
        }
    }
}
