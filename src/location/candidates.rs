//! The plans that `guided` may recommend: the exact Pareto front when that is quick, and else what
//! local search finds.

use super::exact;
use super::instance::Instance;
use super::objectives::five;
use super::search::descent::Descent;
use super::search::{Budget, extremes};
use super::stated::space::SearchSpace;
use super::stated::{self, Allowance, enumerate, feasibility, walk};
use crate::base::progress::{Deadline, Progress, Watcher};
use crate::base::random::Random;
use crate::error::Result;
use crate::guided::candidates::{Candidates, LocalSearch};
use crate::model::front::{Front, Point};
use crate::model::{Costs, ParetoSet, resized};

// Counts, not clocks, so that a resumed decision meets the same plans.
/// Distances that the descents of the paper's problem pass over, before the first question and
/// after each answer.
const FIRST_CELLS: f64 = 5e8;
const NEXT_CELLS: f64 = 1e8;
const MOST_DESCENTS: usize = 200;
/// A stated problem's effort at those times, and that up to which its front is enumerated.
const FIRST_EFFORT: f64 = 1.2e8;
const NEXT_EFFORT: f64 = 1.2e8;
const QUICK_EFFORT: f64 = 2e8;
/// Those are for plans that take up to this effort each. Dearer plans get more, up to a point.
const LIGHT_PLAN: f64 = 1500.0;
const MOST_STRETCH: f64 = 6.0;
/// A walk's effort is that of so many rounds of all swaps, unless there would be too few walks or
/// too many.
const ROUNDS_PER_WALK: f64 = 4.0;
const WALKS: std::ops::RangeInclusive<f64> = 8.0..=96.0;
/// The effort of looking for a first plan within the limits.
const FEASIBILITY_EFFORT: f64 = 4e9;

/// `known` is an exact survey that is already at hand.
pub fn find(
    space: &SearchSpace,
    known: Option<&ParetoSet>,
    watcher: &dyn Watcher,
) -> Result<Candidates> {
    let found = match (known, space.papers_choices()) {
        (Some(survey), _) => {
            Candidates::exact(survey.front.clone(), space.criteria.objectives().len())
        }
        (None, Some(choices)) => of_papers(space, choices, watcher)?,
        (None, None) => of_stated(space, watcher)?,
    };
    watcher.check().map(|()| found)
}

fn of_papers(space: &SearchSpace, choices: usize, watcher: &dyn Watcher) -> Result<Candidates> {
    let instance = &space.instance;
    if exact::is_quick(instance, choices) {
        let front = exact::front(instance, choices, watcher)?;
        return Ok(Candidates::exact(front.into_iter().map(Point::resized).collect(), five::COUNT));
    }
    watcher.report(Progress::Searching { p: space.sizes.most, done: 0, total: 1 });
    let deadline = Deadline::watched_by(watcher);
    let budget = Budget {
        deadline,
        ..Budget::counted(instance, FIRST_CELLS / five::COUNT as f64, MOST_DESCENTS)
    };
    let mut front = Front::default();
    front.absorb(
        (0..five::COUNT).map(|k| extremes::best_in(instance, choices, k, budget).resized()),
    );
    let search = SiteSearch { space, deadline };
    Ok(Candidates::searched(
        front.into_points(),
        five::COUNT,
        &search,
        descents(instance, FIRST_CELLS),
    ))
}

fn of_stated(space: &SearchSpace, watcher: &dyn Watcher) -> Result<Candidates> {
    let (deadline, objectives) = (Deadline::watched_by(watcher), space.criteria.objectives());
    let (space, start) =
        &feasibility::find(space, Allowance::counted(FEASIBILITY_EFFORT, deadline))?;
    if space.enumeration_effort() <= QUICK_EFFORT * stretch(space)
        && let Some(front) = enumerate::front(space, deadline)
    {
        return Ok(Candidates::exact(front, objectives.len()));
    }
    watcher.report(Progress::Searching { p: space.sizes.most, done: 0, total: 1 });
    let allowance =
        Allowance::counted(FIRST_EFFORT * stretch(space) / objectives.len() as f64, deadline);
    let mut front = Front::default();
    front.absorb(
        objectives
            .iter()
            .map(|own| stated::extremes::toward(space, own, own.better, start, allowance)),
    );
    let search = SiteSearch { space, deadline };
    Ok(Candidates::searched(
        front.into_points(),
        objectives.len(),
        &search,
        search.descents_per_answer(),
    ))
}

fn descents(instance: &Instance, cells: f64) -> usize {
    let budget = Budget::counted(instance, cells, MOST_DESCENTS / 2);
    budget.descents * budget.walks
}

fn stretch(space: &SearchSpace) -> f64 {
    (space.plan_effort() / LIGHT_PLAN).clamp(1.0, MOST_STRETCH)
}

pub struct SiteSearch<'a> {
    space: &'a SearchSpace,
    deadline: Deadline<'a>,
}

impl<'a> SiteSearch<'a> {
    pub fn new(space: &'a SearchSpace) -> Self {
        Self { space, deadline: Deadline::NONE }
    }
}

impl LocalSearch for SiteSearch<'_> {
    fn descents_per_answer(&self) -> usize {
        let space = self.space;
        if space.papers_choices().is_some() {
            return descents(&space.instance, NEXT_CELLS);
        }
        let round =
            (space.choices.end() * space.instance.free().len()) as f64 * space.plan_effort();
        (NEXT_EFFORT * stretch(space) / (ROUNDS_PER_WALK * round))
            .clamp(*WALKS.start(), *WALKS.end()) as usize
    }

    fn descend(
        &self,
        start: &[u32],
        value: &(impl Fn(&Costs) -> f64 + Sync),
        [index, count]: [usize; 2],
    ) -> Vec<Point> {
        let Self { space, deadline } = *self;
        if space.papers_choices().is_none() {
            // Functions differ from one answer to the next, and so then do the walks.
            let random = Random::new(&[index as u64, value(&Costs::default()).to_bits()]);
            return walk::wander(
                space,
                value,
                start,
                random,
                (NEXT_EFFORT * stretch(space) / count as f64, deadline),
            );
        }
        let (mut met, free) = (Vec::new(), space.instance.free());
        let value = |costs: &five::Costs| value(&resized(costs));
        let mut descent = Descent::new(&space.instance, start, free, &value);
        descent.descend(free[index * free.len() / count], deadline, |at| {
            met.push(at.point().resized())
        });
        met
    }
}
