//! The plans that `guided` may recommend: the exact Pareto front when that is quick, and else what
//! swap search finds.

use super::exact::{self, Survey};
use super::instance::Instance;
use super::search::descent::Descent;
use super::search::{Budget, extremes};
use crate::error::Result;
use crate::guided::candidates::{Candidates, LocalSearch};
use crate::pareto::front::{Front, Point};
use crate::pareto::{COUNT, Costs};
use crate::progress::{Deadline, Progress, Watcher};

/// Distances that the descents pass over, before the first question and after each answer.
/// Counts, not clocks, so that a resumed decision meets the same plans.
const FIRST_CELLS: f64 = 5e8;
const NEXT_CELLS: f64 = 1e8;
const MOST_DESCENTS: usize = 200;

/// `known` is an exact survey that is already at hand.
pub fn find(
    instance: &Instance,
    choices: usize,
    known: Option<&Survey>,
    watcher: &dyn Watcher,
) -> Result<Candidates> {
    if let Some(survey) = known {
        return Ok(Candidates::exact(survey.front.clone()));
    }
    if exact::is_quick(instance, choices) {
        return Ok(Candidates::exact(exact::front(instance, choices, watcher)?));
    }
    watcher.report(Progress::Searching { p: choices + instance.open().len(), done: 0, total: 1 });
    let deadline = Deadline::watched_by(watcher);
    let budget =
        Budget { deadline, ..Budget::counted(instance, FIRST_CELLS / COUNT as f64, MOST_DESCENTS) };
    let mut front = Front::default();
    front.absorb(
        (0..COUNT).map(|objective| extremes::best_in(instance, choices, objective, budget)),
    );
    let search = SwapSearch { instance, deadline };
    let found = Candidates::searched(front.into_points(), &search, search.descents(FIRST_CELLS));
    watcher.check().map(|()| found)
}

pub struct SwapSearch<'a> {
    instance: &'a Instance,
    deadline: Deadline<'a>,
}

impl<'a> SwapSearch<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, deadline: Deadline::NONE }
    }

    fn descents(&self, cells: f64) -> usize {
        let budget = Budget::counted(self.instance, cells, MOST_DESCENTS / 2);
        budget.descents * budget.walks
    }
}

impl LocalSearch for SwapSearch<'_> {
    fn descents_per_answer(&self) -> usize {
        self.descents(NEXT_CELLS)
    }

    fn descend(
        &self,
        start: &[u32],
        value: &impl Fn(&Costs) -> f64,
        [index, count]: [usize; 2],
    ) -> Vec<Point> {
        let (mut met, free) = (Vec::new(), self.instance.free());
        let mut descent = Descent::new(self.instance, start, free, value);
        descent.descend(free[index * free.len() / count], self.deadline, |at| met.push(at.point()));
        met
    }
}
