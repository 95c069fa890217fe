//! What an evolutionary algorithm does with the plans of a search space: draws, breeds and evaluates
//! them. No plan outside the limits ever comes of it.

use std::sync::{Arc, Mutex, PoisonError};

use super::overlap::Overlap;
use super::sites::{SiteList, Sites};
use super::variation::Variation;
use crate::base::progress::{Deadline, Watcher};
use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::location::effort::{Budget, Meter};
use crate::location::instance::criteria::nearest::Nearest;
use crate::location::objectives::evaluator::Evaluator;
use crate::location::objectives::ledger::{Ledger, Parent};
use crate::location::objectives::score::Score;
use crate::location::search::descent::{Descent, Moves};
use crate::location::search::rank::Ranking;
use crate::location::solve::feasibility;
use crate::location::space::SearchSpace;
use crate::model::{Costs, resized};

/// Shorter plans are evaluated from their columns: that costs less than sharing any work.
const SHORTEST_SHARED: usize = 6;
/// With fewer sites in common, two children's base costs as much as it saves.
const WORTH_A_BASE: usize = 3;
/// Tries for a random plan within the limits, and for a child.
const DRAWS: usize = 16;
const BIRTHS: usize = 4;
/// So many random plans are repaired, each with this effort, to stand in where few meet the limits.
const RESERVE: u64 = 128;
const REPAIR_EFFORT: f64 = 4e6;

#[derive(Clone)]
pub struct Operators {
    pub space: SearchSpace,
    site_list: Arc<SiteList>,
    evaluator: Evaluator,
    variation: Variation,
    /// Long plans share work: through ledgers where those serve, and else through the base of the sites
    /// that two siblings have in common.
    keeps_ledgers: bool,
    shares_bases: bool,
    siblings: Overlap,
    base: Nearest,
    /// Plans within the limits; empty if all are.
    reserve: Arc<[Vec<u32>]>,
}

impl Operators {
    /// Fails if no plan within the limits is found.
    pub fn new(space: &SearchSpace, watcher: &dyn Watcher) -> Result<Self> {
        let (space, first) = feasibility::find_repeatably(space, watcher)?;
        let mut reserve = Vec::new();
        if space.criteria.is_constrained() {
            reserve = repaired_plans(&space, watcher);
            reserve.push(first);
        }
        watcher.check()?;
        let instance = &space.instance;
        let is_long = space.most() >= SHORTEST_SHARED;
        let keeps_ledgers =
            is_long && instance.distances().is_tiled() && space.criteria.is_separable();
        let evaluator = space.evaluator();
        Ok(Self {
            site_list: Arc::new(SiteList {
                places: instance.sites().clone(),
                open: instance.open().into(),
            }),
            variation: Variation::new(instance.sites().count()),
            keeps_ledgers,
            shares_bases: is_long && !keeps_ledgers,
            siblings: Overlap::new(instance.sites().count()),
            base: evaluator.blank_base(),
            reserve: reserve.into(),
            evaluator,
            space,
        })
    }

    fn sites(&self, chosen: Vec<u32>) -> Sites {
        let blank = || Ledger::blank(&self.space.instance, &self.space.criteria.passes);
        Sites {
            chosen,
            site_list: self.site_list.clone(),
            objectives: Vec::new(),
            ledger: self.keeps_ledgers.then(|| Box::new(Mutex::new(blank()))),
        }
    }

    /// The plan of the sites with these ids, if it is one of the space's.
    pub fn plan(&self, site_ids: &[String]) -> Result<Sites> {
        let SearchSpace { instance, sizes, .. } = &self.space;
        let chosen = instance.find_plan("plan", site_ids)?;
        let size = instance.open().len() + chosen.len();
        if !sizes.contains(size) {
            refuse!(BadSetting, "plan: it has {size} sites, but p is {sizes}");
        }
        if self.space.criteria.is_constrained() {
            instance.checked_plan("plan", site_ids)?;
        }
        Ok(self.sites(chosen))
    }

    #[inline]
    fn owns(&self, plan: &Sites) -> bool {
        Arc::ptr_eq(&plan.site_list, &self.site_list)
    }

    pub fn random_plan(&mut self, random: &mut Random) -> Sites {
        for _ in 0..DRAWS {
            let mut plan = self.sites(self.space.random_plan(random));
            if !self.space.criteria.is_constrained() || self.judge(&mut plan) {
                return plan;
            }
        }
        self.sites(self.reserve[random.below(self.reserve.len())].clone())
    }

    /// A child that stays outside the limits is its parent again, which no population takes.
    pub fn vary(&mut self, parents: [&Sites; 2], children: &mut [Sites; 2], random: &mut Random) {
        if !parents.into_iter().chain(&*children).all(|plan| self.owns(plan)) {
            return self.vary_foreign(parents, children, random);
        }
        self.variation.pair([&parents[0].chosen, &parents[1].chosen], random);
        for (side, child) in children.iter_mut().enumerate() {
            if !self.space.criteria.is_constrained() {
                self.breed(parents, side, child, random);
            } else if !self.breed_within_limits(parents, side, child, random) {
                child.clone_from(parents[side]);
            }
        }
    }

    /// For plans that another location made.
    #[cold]
    fn vary_foreign(
        &mut self,
        parents: [&Sites; 2],
        children: &mut [Sites; 2],
        random: &mut Random,
    ) {
        let [a, b] =
            parents.map(|plan| self.plan(&plan.ids()).unwrap_or_else(|_| self.random_plan(random)));
        children.fill(a.clone());
        self.vary([&a, &b], children, random);
    }

    #[inline(always)]
    fn breed(&mut self, parents: [&Sites; 2], side: usize, child: &mut Sites, random: &mut Random) {
        self.variation.breed(&self.space, side, &mut child.chosen, random);
        if let Some(ledger) = &mut child.ledger {
            let ledger = ledger.get_mut().unwrap_or_else(PoisonError::into_inner);
            self.hand_down([parents[side], parents[1 - side]], side, ledger);
        }
    }

    fn breed_within_limits(
        &mut self,
        parents: [&Sites; 2],
        side: usize,
        child: &mut Sites,
        random: &mut Random,
    ) -> bool {
        (0..BIRTHS).any(|_| {
            self.breed(parents, side, child, random);
            child.objectives.clear();
            parents.iter().any(|parent| parent.chosen == child.chosen) || self.judge(child)
        })
    }

    /// Fills the ledger of a child that has the head of one parent and the tail of the other.
    fn hand_down(&self, [head, tail]: [&Sites; 2], side: usize, child: &mut Ledger) {
        // Two runs may cross the same two plans, so the locks are taken in the order of their addresses.
        let (of_head, of_tail);
        if std::ptr::from_ref(head) <= std::ptr::from_ref(tail) {
            of_head = head.ledger();
            of_tail = if std::ptr::eq(head, tail) { None } else { tail.ledger() };
        } else {
            of_tail = tail.ledger();
            of_head = head.ledger();
        }
        let of_head = of_head.as_deref().expect("a location's plans all have ledgers, or none has");
        let of_tail = of_tail.as_deref().unwrap_or(of_head);
        let [from_head, from_tail] = self.variation.changed_sites(side);
        let head = Parent { ledger: of_head, changed_sites: from_head };
        let tail = Parent { ledger: of_tail, changed_sites: from_tail };
        child.inherit(&self.space.instance, [head, tail]);
    }

    /// Whether it is within the limits. If so it keeps its objectives, which finding that out took.
    fn judge(&mut self, plan: &mut Sites) -> bool {
        let is_ruled_out = self.evaluator.is_ruled_out([self.space.instance.open(), &plan.chosen]);
        let is_feasible = !is_ruled_out && self.score(plan).is_feasible();
        if is_feasible {
            plan.objectives.extend(self.last_objectives());
        }
        is_feasible
    }

    #[inline(always)]
    fn score(&mut self, plan: &Sites) -> Score {
        match plan.ledger() {
            Some(mut ledger) => self.evaluator.score_by_tiles(&plan.chosen, &mut ledger),
            None => self.evaluator.score(&plan.chosen),
        }
    }

    #[inline(always)]
    fn last_objectives(&self) -> &[f64] {
        &self.evaluator.amounts()[..self.space.criteria.objectives().len()]
    }

    /// With zeros after the last objective.
    #[inline]
    pub fn evaluate<const N: usize>(&mut self, plan: &Sites) -> [f64; N] {
        if !self.owns(plan) {
            let own = self.space.instance.plan(&plan.ids());
            return own.map_or([f64::NAN; N], |own| resized(&own.objectives));
        }
        if !plan.objectives.is_empty() {
            return resized(&plan.objectives);
        }
        if self.keeps_ledgers {
            self.score(plan);
        } else {
            self.evaluator.measure(&plan.chosen);
        }
        resized(self.last_objectives())
    }

    #[inline]
    pub fn evaluate_siblings<const N: usize>(&mut self, [a, b]: [&Sites; 2]) -> [[f64; N]; 2] {
        let is_open_to_share = |plan: &Sites| self.owns(plan) && plan.objectives.is_empty();
        if self.shares_bases && is_open_to_share(a) && is_open_to_share(b) {
            self.siblings.arrange([&a.chosen, &b.chosen]);
            if self.siblings.shared().len() >= WORTH_A_BASE {
                self.evaluator.lay_base(&mut self.base, self.siblings.shared());
                return [0, 1].map(|side| {
                    self.evaluator
                        .score_extended(&self.base, self.siblings.own(side), &mut |_| true);
                    resized(self.last_objectives())
                });
            }
        }
        [self.evaluate(a), self.evaluate(b)]
    }

    /// The plans that a descent from `start` meets.
    pub fn descend_from(
        &self,
        start: &Sites,
        value: &dyn Fn(&Costs) -> f64,
        random: &mut Random,
    ) -> Vec<Sites> {
        let space = &self.space;
        if !self.owns(start)
            || !space.choices.contains(&start.chosen.len())
            || space.plan_count() == 1.0
        {
            return Vec::new();
        }
        let free = space.instance.free();
        let ranking = Ranking::by_value(&space.criteria, value);
        let meter = Meter::new(f64::INFINITY, Deadline::NONE);
        let mut descent = Descent::new(space, ranking, &start.chosen, free, meter);
        descent.met = Some(Vec::new());
        descent.descend(free[random.below(free.len())], Moves::Likely);
        descent.met.into_iter().flatten().map(|point| self.sites(point.plan)).collect()
    }
}

fn repaired_plans(space: &SearchSpace, watcher: &dyn Watcher) -> Vec<Vec<u32>> {
    let bare = space.without_objectives();
    let mut evaluator = bare.evaluator();
    let repaired = |seed: u64| {
        let start = bare.random_plan(&mut Random::new(&[seed]));
        if evaluator.score(&start).is_feasible() {
            return Some(start);
        }
        let budget = Budget {
            walks: 1,
            effort: REPAIR_EFFORT,
            deadline: Deadline::watched_by(watcher),
            seed,
        };
        let found = feasibility::repair(&bare, &start, budget);
        found.is_feasible().then_some(found.plan)
    };
    (0..RESERVE).filter_map(repaired).collect()
}
