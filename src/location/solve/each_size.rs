//! The best plan of each size in a range.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::feasibility::NoPlan;
use super::weighted::{self, Weighed};
use super::{SolveSettings, Solved, checked_budget};
use crate::base::progress::{Callback, Deadline, Muted, Progress, Watcher};
use crate::base::sorting::StableSort;
use crate::base::threads::in_teams;
use crate::error::Error;
use crate::location::effort::Budget;
use crate::location::instance::Instance;
use crate::location::space::SearchSpace;
use crate::model::sizes::Sizes;

/// A size has a second turn if that is so many times as long as its first. Its proof starts afresh,
/// so one that is barely longer would end at the same bound.
const SECOND_TURN_GAIN: f64 = 1.5;
const ROUNDS: usize = 2;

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
    /// What its first turn was allowed, on all its threads together.
    first_allowance: Option<f64>,
}

impl Attempt {
    fn weighed(&self) -> Option<&Weighed> {
        self.outcome.as_ref().ok()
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

/// One for each size, rising. Several teams of threads work on them at once.
struct Attempts(Mutex<Vec<Attempt>>);

impl Attempts {
    fn all(&self) -> MutexGuard<'_, Vec<Attempt>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The places of those that are not settled.
    fn open(&self, settings: &SolveSettings) -> Vec<usize> {
        let all = self.all();
        (0..all.len()).filter(|&at| !all[at].is_settled(settings)).collect()
    }

    /// A size's space, and the result of the nearest size that has one. `None` if the turn is a
    /// second one, and not worth taking.
    fn begin(&self, at: usize, turn: Budget) -> Option<(SearchSpace, Option<Weighed>)> {
        let mut all = self.all();
        let allowance = turn.effort_left();
        if let Some(first) = all[at].first_allowance
            && (allowance <= SECOND_TURN_GAIN * first || turn.deadline.has_passed())
        {
            return None;
        }
        all[at].first_allowance.get_or_insert(allowance);
        let solved = (0..all.len()).filter_map(|other| Some((other, all[other].weighed()?)));
        let nearest = solved.min_by_key(|&(other, _)| other.abs_diff(at));
        Some((all[at].space.clone(), nearest.map(|(_, weighed)| weighed.clone())))
    }
}

/// Works on these sizes in order, as many at once as there are threads: much of a short proof is one
/// thread's work. Each gets an even share of the time that is left, so what a quick size leaves goes to
/// the later ones.
fn take_turns(places: &[usize], budget: Budget, work_on: &(dyn Fn(usize, Budget) + Sync)) {
    let teams = budget.walks.min(places.len());
    let next = AtomicUsize::new(0);
    let muted = Muted(budget.deadline.watcher);
    in_teams(teams, &|team| {
        let watcher = if team == 0 { budget.deadline.watcher } else { &muted };
        let own = Budget::timed(Deadline { watcher, ..budget.deadline }, budget.seed);
        while let done = next.fetch_add(1, Ordering::Relaxed)
            && done < places.len()
        {
            let turns_left = (places.len() - done).div_ceil(teams);
            work_on(places[done], own.turn(0, turns_left));
        }
    });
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
    // They are made on the thread pool, and so by all threads only if that is before they part.
    instance.tiles();
    let untried = |choices: usize| Attempt {
        space: whole.of_size(choices),
        outcome: Err(NoPlan { is_proven: false }),
        first_allowance: None,
    };
    let attempts = Attempts(Mutex::new(whole.choices.clone().map(untried).collect()));
    let work_on = |at: usize, turn: Budget| {
        let Some((space, near)) = attempts.begin(at, turn) else { return };
        let outcome = weighted::minimise(&space, weights, settings, near.as_ref(), turn);
        attempts.all()[at].improve(outcome);
    };
    // The time that the first round leaves goes to the sizes that are still open.
    for _ in 0..ROUNDS {
        take_turns(&attempts.open(settings), budget, &work_on);
    }

    let mut each = EachSize::default();
    each.infeasible.extend(sizes.fewest..instance.open().len());
    for Attempt { space, outcome, .. } in std::mem::take(&mut *attempts.all()) {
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
