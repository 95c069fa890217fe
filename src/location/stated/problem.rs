//! A stated problem for the evolutionary algorithms. No plan outside the limits ever enters a
//! population.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::space::SearchSpace;
use super::{Allowance, feasibility, walk};
use crate::base::progress::{Deadline, Watcher};
use crate::base::random::Random;
use crate::error::Result;
use crate::evolve::any::AnyProblem;
use crate::location::objectives::assessor::Assessor;
use crate::location::sorting::SiteSorter;
use crate::model::End;
use crate::model::problem::{Goal, Problem};
use crate::model::{Costs, WIDEST};

/// The effort of looking for a first plan within the limits, and of repairing each further one.
const FEASIBILITY_EFFORT: f64 = 4e9;
const REPAIR_EFFORT: f64 = 4e6;
/// The random plans that are repaired, to stand in where random plans seldom meet the limits.
const RESERVE: u64 = 128;
/// Tries for a random plan within the limits, and for a child.
const DRAWS: usize = 16;
const BIRTHS: usize = 4;
/// The chance that a mutation adds or drops a site, where the sizes allow it.
const RESIZING: f64 = 0.2;

/// Sorted sites.
#[derive(Clone)]
struct Chosen {
    sites: Vec<u32>,
    /// Known if the plan had to be judged at its birth.
    costs: Option<Costs>,
}

impl PartialEq for Chosen {
    fn eq(&self, other: &Self) -> bool {
        self.sites == other.sites
    }
}

impl Eq for Chosen {}

impl Hash for Chosen {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sites.hash(state);
    }
}

/// Its objectives after the last are always 0.
#[derive(Clone)]
struct Stated {
    space: SearchSpace,
    assessor: Assessor,
    /// Plans within the limits; empty if all are.
    reserve: Arc<[Vec<u32>]>,
    sorter: SiteSorter,
    /// The sites of each parent that the other lacks, and those of both.
    own: [Vec<u32>; 2],
    shared: Vec<u32>,
}

/// Fails if no plan within the limits is found.
pub fn of(space: &SearchSpace, watcher: &dyn Watcher) -> Result<AnyProblem> {
    Ok(AnyProblem::new(Stated::new(space, watcher)?, space.criteria.objectives().len()))
}

impl Stated {
    fn new(space: &SearchSpace, watcher: &dyn Watcher) -> Result<Self> {
        let deadline = Deadline::watched_by(watcher);
        let (space, first) =
            feasibility::find(space, Allowance::counted(FEASIBILITY_EFFORT, deadline))?;
        let mut reserve = Vec::new();
        if space.criteria.is_constrained() {
            let bare = space.restated(Vec::new(), |_| true);
            let repaired = (0..RESERVE).map(|seed| {
                let start = walk::random_plan(&space, &mut Random::new(&[seed]));
                let allowance = Allowance { walks: 1, effort: REPAIR_EFFORT, deadline, seed };
                walk::minimise(&bare, &|_| 0.0, &start, 0.0, allowance)
            });
            reserve.extend(
                repaired.filter(|found| found.is_admitted()).map(|found| found.point().plan),
            );
            reserve.push(first);
        }
        let (assessor, sorter) =
            (space.assessor(), SiteSorter::new(space.instance.sites().count()));
        let (reserve, own, shared) = (reserve.into(), Default::default(), Vec::new());
        watcher.check().map(|()| Self { space, assessor, reserve, sorter, own, shared })
    }

    #[inline]
    fn admits(&mut self, plan: &mut Chosen) -> bool {
        self.sorter.sort(&mut plan.sites);
        let score = self.space.criteria.is_constrained().then(|| self.assessor.score(&plan.sites));
        plan.costs = score.map(|score| score.costs);
        score.is_none_or(|score| score.violation == 0.0)
    }

    /// The paper's mutation, and now and then a site more or fewer.
    fn mutate(&self, plan: &mut Vec<u32>, random: &mut Random) {
        let (instance, (fewest, most)) =
            (&self.space.instance, self.space.choices.clone().into_inner());
        if fewest < most && random.chance(RESIZING) {
            if plan.len() == most || plan.len() > fewest && random.chance(0.5) {
                plan.swap_remove(random.below(plan.len()));
            } else {
                plan.push(instance.random_site_outside(plan, random));
            }
        }
        for place in 0..if plan.len() < instance.free().len() { plan.len() } else { 0 } {
            if random.below(plan.len()) == 0 {
                plan[place] = instance.random_site_outside(plan, random);
            }
        }
    }
}

impl Problem<WIDEST> for Stated {
    type Plan = Chosen;

    fn goals(&self) -> [Goal; WIDEST] {
        std::array::from_fn(|k| match self.space.criteria.objectives().get(k) {
            Some(objective) if objective.better == End::High => {
                Goal::MaximiseToward(objective.ideal())
            }
            _ => Goal::MinimiseToward(0.0),
        })
    }

    fn random_plan(&mut self, random: &mut Random) -> Chosen {
        for _ in 0..DRAWS {
            let mut plan = Chosen { sites: walk::random_plan(&self.space, random), costs: None };
            if self.admits(&mut plan) {
                return plan;
            }
        }
        Chosen { sites: self.reserve[random.below(self.reserve.len())].clone(), costs: None }
    }

    /// The paper's crossover: both children keep the common sites, and swap the tails of the
    /// others. One that stays outside the limits is its parent again, which no population takes.
    fn vary(&mut self, parents: [&Chosen; 2], children: &mut [Chosen; 2], random: &mut Random) {
        self.shared.clear();
        for (side, own) in self.own.iter_mut().enumerate() {
            own.clear();
            for &site in &parents[side].sites {
                match parents[1 - side].sites.binary_search(&site) {
                    Ok(_) if side == 1 => {}
                    Ok(_) => self.shared.push(site),
                    Err(_) => own.push(site),
                }
            }
        }
        let shorter = self.own[0].len().min(self.own[1].len());
        let cut = shorter.min(1 + random.below(shorter.saturating_sub(1)));
        for (side, child) in children.iter_mut().enumerate() {
            let is_born = (0..BIRTHS).any(|_| {
                child.sites.clone_from(&self.shared);
                child.sites.extend(self.own[side][..cut].iter().chain(&self.own[1 - side][cut..]));
                self.mutate(&mut child.sites, random);
                self.admits(child)
            });
            if !is_born {
                child.clone_from(parents[side]);
            }
        }
    }

    fn evaluate(&mut self, plan: &Chosen) -> Costs {
        let costs = plan.costs.unwrap_or_else(|| self.assessor.score(&plan.sites).costs);
        self.space.criteria.turned(&costs)
    }

    fn parts_of(&self, plan: &Chosen) -> Vec<String> {
        self.space.instance.ids_of(&plan.sites)
    }
}
