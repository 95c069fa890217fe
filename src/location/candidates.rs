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
use crate::base::sorting::StableSort;
use crate::base::threads::map_in_parallel;
use crate::error::Result;
use crate::guided::candidates::{CandidateSearch, Candidates};
use crate::guided::hypothesis::Hypothesis;
use crate::guided::smoothing::Smoothed;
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
/// After an answer the functions that are left have few favourites, and more walks only repeat each other.
const MOST_WALKS_PER_ANSWER: usize = 64;
/// The effort while a question is on show: under two seconds on two cores, or that of so many descents if
/// that is less. A few long walks find more than many short ones.
const THINKING_EFFORT: f64 = 1.2e9;
const THINKING_DESCENTS: f64 = 400.0;
const THINKING_WALKS: usize = 12;
/// One in so many of those starts from any candidate, since the favourite may lie in the wrong valley.
const ROAMING_EVERY: usize = 4;
/// The walks take these in turn. A wide one crosses a kink, and a narrow one finds the best plan on it.
const SMOOTHING_RADII: [f32; 3] = [0.01, 0.03, 0.003];
/// A long walk meets thousands of plans that no fitting function would take, and each slows every answer.
const KEPT_PER_WALK: usize = 128;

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
    /// Whether the walks are long enough for some to start elsewhere.
    roams: bool,
    deadline: Deadline<'a>,
}

impl<'a> SiteSearch<'a> {
    /// Short walks, for the moment after an answer.
    pub fn new(space: &SearchSpace) -> Self {
        let search = Self::with_effort(space, 1.0, Deadline::NONE);
        Self { walks: search.walks.min(MOST_WALKS_PER_ANSWER), ..search }
    }

    /// A few long walks, for the time in which the person thinks.
    pub fn while_thinking(space: &SearchSpace, deadline: Deadline<'a>) -> Self {
        let effort = THINKING_EFFORT.min(THINKING_DESCENTS * effort_of_descent(space));
        let effort_of_walk = effort / THINKING_WALKS as f64;
        Self { space: space.clone(), walks: THINKING_WALKS, effort_of_walk, roams: true, deadline }
    }

    fn with_effort(space: &SearchSpace, factor: f64, deadline: Deadline<'a>) -> Self {
        let trial_effort = if space.criteria.is_separable() { 0.0 } else { space.plan_effort() };
        let stretch = (trial_effort / LIGHT_PLAN).clamp(1.0, MOST_STRETCH);
        let effort = factor * stretch * EFFORT_PER_ANSWER;
        let of_descent = effort_of_descent(space);
        let walks = (effort / of_descent).clamp(FEWEST_WALKS, MOST_WALKS).floor();
        let effort_of_walk = (effort / walks).min(factor * of_descent);
        Self { space: space.clone(), walks: walks as usize, effort_of_walk, roams: false, deadline }
    }

    /// The best plans that the walk of this number meets.
    fn walk(&self, candidates: &Candidates, number: usize, hypothesis: &Hypothesis) -> Vec<Point> {
        let mut start = candidates.favourite(hypothesis);
        // Functions differ from one answer to the next, and so then do the walks.
        let key = hypothesis.value(&candidates.regrets_of(start)).to_bits();
        let mut random = Random::new(&[number as u64, key.into()]);
        if self.roams && number % ROAMING_EVERY == ROAMING_EVERY - 1 {
            start = random.below(candidates.points.len());
        }
        let radius = SMOOTHING_RADII[number % SMOOTHING_RADII.len()];
        let smoothed = Smoothed::new(hypothesis, candidates.objectives, radius, &mut random);
        let value = |costs: &Costs| f64::from(smoothed.value(&candidates.regrets(costs)));
        let meter = Meter::new(self.effort_of_walk, self.deadline);
        let search = Search::new(&self.space, &value);
        let met = search.wander(&candidates.points[start].plan, random, meter);

        let mut front = Front::default();
        front.absorb(met);
        let valued = front.into_points().into_iter().map(|point| (value(&point.costs), point));
        let mut valued = Vec::from_iter(valued);
        valued.order_by(|a, b| a.0.total_cmp(&b.0));
        valued.into_iter().take(KEPT_PER_WALK).map(|(_, point)| point).collect()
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
        let walk = |number: usize| self.walk(candidates, number, &hypotheses[number]);
        if parallel {
            map_in_parallel(hypotheses.len(), walk).into_iter().flatten().collect()
        } else {
            (0..hypotheses.len()).flat_map(walk).collect()
        }
    }

    fn parts_of(&self, point: &Point) -> Vec<String> {
        self.space.instance.ids_of(&point.plan)
    }
}
