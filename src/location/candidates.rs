//! The plans that `guided` may recommend: the exact Pareto front when that is quick, and else what
//! local search finds. The work is counted, not timed, so that a resumed decision meets the same plans.

use super::effort::{Budget, Meter};
use super::exact;
use super::search::descent::effort_of_descent;
use super::search::iterated::Search;
use super::solve::{extremes, feasibility};
use super::space::SearchSpace;
use crate::base::progress::{Deadline, Progress, Watcher};
use crate::base::random::Random;
use crate::base::threads::map_in_parallel;
use crate::error::Result;
use crate::guided::candidates::{CandidateSearch, Candidates};
use crate::guided::hypothesis::Hypothesis;
use crate::model::front::{Front, Point};
use crate::model::{Costs, ParetoSet};

/// The front is enumerated up to this effort: a second or two on two cores.
const QUICK_EFFORT: f64 = 4.2e9;
/// The effort of the search after each answer. Before the first question it is spent on the objectives
/// one by one, and again on functions of the prior; and so many times over where moves have prices.
const EFFORT_PER_ANSWER: f64 = 8e7;
const FIRST_EFFORT_FACTOR: f64 = 4.0;
/// Most everyday objectives are proven within this.
const PROOF_EFFORT: f64 = 6e8;
/// Where moves have no price and must be tried, plans that take more than this effort each get more in
/// proportion, up to a point.
const LIGHT_PLAN: f64 = 1500.0;
const MOST_STRETCH: f64 = 6.0;
/// The effort is shared among walks, each under its own function and about as long as a descent.
const FEWEST_WALKS: f64 = 4.0;
const MOST_WALKS: f64 = 200.0;

/// `known` is the exact front, if that is already at hand.
pub fn find(
    space: &SearchSpace,
    known: Option<&ParetoSet>,
    watcher: &dyn Watcher,
) -> Result<Candidates> {
    find_with(space, known, 0.0, watcher)
}

/// The same, for someone who looks at the best of each objective, and will wait for their proofs.
pub fn find_to_explore(space: &SearchSpace, watcher: &dyn Watcher) -> Result<Candidates> {
    find_with(space, None, PROOF_EFFORT, watcher)
}

/// `proof_effort` is added for each objective's best.
fn find_with(
    space: &SearchSpace,
    known: Option<&ParetoSet>,
    proof_effort: f64,
    watcher: &dyn Watcher,
) -> Result<Candidates> {
    let objectives = space.criteria.objectives();
    if let Some(known) = known {
        return Ok(Candidates::exact(known.front.clone(), objectives.len()));
    }
    let deadline = Deadline::watched_by(watcher);
    let (space, start) = &feasibility::find_repeatably(space, watcher)?;
    if space.enumeration_effort() <= QUICK_EFFORT
        && let Some(front) = exact::front(space, deadline)
    {
        return Ok(Candidates::exact(front, objectives.len()));
    }

    watcher.report(Progress::Searching { p: space.sizes.most, done: 0, total: 1 });
    let factor = if space.criteria.is_separable() { FIRST_EFFORT_FACTOR } else { 1.0 };
    let mut search = SiteSearch::with_effort(space, factor, deadline);
    let effort =
        search.effort_of_walk * search.walks as f64 + proof_effort * objectives.len() as f64;
    let best = extremes::best(space, start, Budget::counted(effort, deadline), &|| ());
    let mut front = Front::default();
    front.absorb(best.iter().map(|extreme| extreme.point.clone()));
    let walks = search.walks;
    let mut found = Candidates::searched(front.into_points(), objectives.len(), &mut search, walks);
    found.proven_bests = best.iter().map(|extreme| extreme.is_proven).collect();
    watcher.check().map(|()| found)
}

/// It walks from the candidate that each function likes best.
#[derive(Clone)]
pub struct SiteSearch<'a> {
    space: SearchSpace,
    walks: usize,
    effort_of_walk: f64,
    deadline: Deadline<'a>,
}

impl<'a> SiteSearch<'a> {
    pub fn new(space: &SearchSpace) -> Self {
        Self::with_effort(space, 1.0, Deadline::NONE)
    }

    fn with_effort(space: &SearchSpace, factor: f64, deadline: Deadline<'a>) -> Self {
        let trial_effort = if space.criteria.is_separable() { 0.0 } else { space.plan_effort() };
        let stretch = (trial_effort / LIGHT_PLAN).clamp(1.0, MOST_STRETCH);
        let effort = factor * stretch * EFFORT_PER_ANSWER;
        let of_descent = effort_of_descent(space);
        let walks = (effort / of_descent).clamp(FEWEST_WALKS, MOST_WALKS).floor();
        let effort_of_walk = (effort / walks).min(factor * of_descent);
        Self { space: space.clone(), walks: walks as usize, effort_of_walk, deadline }
    }
}

impl CandidateSearch for SiteSearch<'_> {
    fn functions_per_answer(&self) -> usize {
        self.walks
    }

    fn explore(
        &mut self,
        candidates: &Candidates,
        hypotheses: &[Hypothesis],
        parallel: bool,
    ) -> Vec<Point> {
        let walk = |(index, hypothesis): (usize, &Hypothesis)| {
            let value = |costs: &Costs| f64::from(hypothesis.value(&candidates.regrets(costs)));
            let start = &candidates.points[candidates.favourite(hypothesis)];
            // Functions differ from one answer to the next, and so then do the walks.
            let random = Random::new(&[index as u64, value(&start.costs).to_bits()]);
            let meter = Meter::new(self.effort_of_walk, self.deadline);
            Search::new(&self.space, &value).wander(&start.plan, random, meter)
        };
        if parallel {
            let met = map_in_parallel(hypotheses.len(), |index| walk((index, &hypotheses[index])));
            met.into_iter().flatten().collect()
        } else {
            hypotheses.iter().enumerate().flat_map(walk).collect()
        }
    }

    fn parts_of(&self, point: &Point) -> Vec<String> {
        self.space.instance.ids_of(&point.plan)
    }
}
