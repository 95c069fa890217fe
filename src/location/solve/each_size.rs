//! The best plan of each size in a range.

use std::ops::ControlFlow;

use super::feasibility::NoPlan;
use super::weighted::{self, Weighed};
use super::{SolveSettings, Solved, checked_budget};
use crate::base::progress::{Callback, Progress, Watcher};
use crate::base::sorting::StableSort;
use crate::error::Error;
use crate::location::effort::Budget;
use crate::location::instance::Instance;
use crate::location::space::SearchSpace;
use crate::model::sizes::Sizes;

/// A size has a second turn if that is so many times as long as its first. Its proof starts afresh,
/// so one that is barely longer would end at the same bound.
const SECOND_TURN_GAIN: f64 = 1.5;

/// What [`solve_each`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EachSize {
    /// The best plan of each size that has one, smallest first. There is one at least.
    pub plans: Vec<Solved>,
    /// The sizes that are proven to have no plan within the limits.
    pub infeasible: Vec<usize>,
    /// Those for which none was found in the time, though there may be one.
    pub unsolved: Vec<usize>,
}

impl EachSize {
    /// The sites that some plan chooses, each with the number of such plans; the commonest first.
    pub(crate) fn site_counts(&self) -> Vec<(u32, usize)> {
        let mut sites = Vec::from_iter(self.plans.iter().flat_map(|own| own.plan.chosen.clone()));
        sites.sort_unstable();
        let mut counts = Vec::from_iter(sites.chunk_by(u32::eq).map(|same| (same[0], same.len())));
        counts.order_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts
    }
}

/// The work on one size.
struct Attempt {
    space: SearchSpace,
    outcome: Result<Weighed, NoPlan>,
    /// What its first turn was allowed.
    seconds: f64,
}

impl Attempt {
    fn plan(&self) -> Option<&[u32]> {
        self.outcome.as_ref().ok().map(|weighed| &weighed.plan[..])
    }

    fn is_settled(&self, settings: &SolveSettings) -> bool {
        match &self.outcome {
            Ok(Weighed { grounds, gap, .. }) if settings.gap > 0.0 => {
                grounds.is_closed || *gap <= settings.gap
            }
            Ok(Weighed { grounds, .. }) => grounds.is_closed && grounds.is_scale_sure,
            Err(lack) => lack.is_proven,
        }
    }

    /// A later turn starts from the earlier one's plan, so it can be worse only in its bound.
    fn improve(&mut self, later: Result<Weighed, NoPlan>) {
        let is_better = match (&self.outcome, &later) {
            (Ok(earlier), Ok(later)) => later.plan != earlier.plan || later.gap <= earlier.gap,
            (earlier, _) => earlier.is_err(),
        };
        if is_better {
            self.outcome = later;
        }
    }
}

/// As [`solve`](crate::solve) for each size in `p`, each on its own scale, within one time limit
/// for all. It fails with [`Reason::NoPlan`](crate::Reason::NoPlan) only if no size has a plan.
///
/// ```
/// let instance = nemoloc::Source::default().load()?;
/// let least_mean = [1.0, 0.0, 0.0, 0.0, 0.0];
/// let each = nemoloc::solve_each(&instance, 1..=2, &least_mean, &Default::default(), nemoloc::silent)?;
/// assert!(each.plans[1].plan.objectives[0] < each.plans[0].plan.objectives[0]);
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn solve_each(
    instance: &Instance,
    p: impl Into<Sizes>,
    weights: &[f64],
    settings: &SolveSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<EachSize, Error> {
    let watcher = Callback::new(progress);
    let each = solve_each_until_stopped(instance, p.into(), weights, settings, &watcher)?;
    watcher.check().map(|()| each)
}

/// If the watcher cancels it, it gives the best plans so far.
pub fn solve_each_until_stopped(
    instance: &Instance,
    sizes: Sizes,
    weights: &[f64],
    settings: &SolveSettings,
    watcher: &dyn Watcher,
) -> Result<EachSize, Error> {
    let whole = SearchSpace::new(instance, sizes)?;
    let budget = checked_budget(instance, weights, settings, watcher)?;
    let minimise = |space: &SearchSpace, near: Option<&[u32]>, turn: Budget| {
        weighted::minimise(space, weights, settings, near, turn)
    };

    // Upward, each from the plan below it. What a quick size leaves of its time goes to the later ones.
    let mut attempts = Vec::<Attempt>::new();
    let count = whole.choices.clone().count();
    for (done, choices) in whole.choices.clone().enumerate() {
        let space = whole.of_size(choices);
        let turn = budget.turn(done, count);
        let seconds = turn.deadline.seconds_left();
        let outcome = minimise(&space, attempts.iter().rev().find_map(Attempt::plan), turn);
        attempts.push(Attempt { space, outcome, seconds });
    }

    // The time that is left goes to the sizes that are still open.
    let open = Vec::from_iter((0..count).filter(|&at| !attempts[at].is_settled(settings)));
    for (done, &at) in open.iter().enumerate() {
        let turn = budget.turn(done, open.len());
        let is_longer = turn.deadline.seconds_left() > SECOND_TURN_GAIN * attempts[at].seconds;
        if is_longer && !watcher.is_cancelled() {
            let own_or_above = attempts[at..].iter().find_map(Attempt::plan);
            let outcome = minimise(&attempts[at].space, own_or_above, turn);
            attempts[at].improve(outcome);
        }
    }

    let mut each = EachSize::default();
    each.infeasible.extend(sizes.fewest..instance.open().len());
    for Attempt { space, outcome, .. } in attempts {
        match outcome {
            Ok(weighed) => each.plans.push(Solved::of(instance, weighed)),
            Err(NoPlan { is_proven: true }) => each.infeasible.push(space.sizes.most),
            Err(_) => each.unsolved.push(space.sizes.most),
        }
    }
    if each.plans.is_empty() {
        return Err(NoPlan { is_proven: each.unsolved.is_empty() }.explained(&whole, watcher));
    }
    Ok(each)
}
