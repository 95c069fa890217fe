//! The best plan for given weights on the normalised objectives.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::{Budget, extremes, restarts, ties};
use crate::error::{Result, refuse};
use crate::location::exact::{self, Survey};
use crate::location::instance::Instance;
use crate::location::objectives::Plan;
use crate::pareto::front::Point;
use crate::pareto::{COUNT, Costs};
use crate::progress::{Callback, Deadline, Progress, Watcher};

/// Enumeration is tried when its plain estimate is at most this many times the time limit:
/// bounds and threads usually make up that much.
const OPTIMISM: f64 = 12.0;
/// The share of the time that enumeration may take before the search steps in.
const PROOF_SHARE: f64 = 0.8;
/// The share of the search's time that goes into the scale.
const SCALE_SHARE: f64 = 0.4;
/// The share of the time that the search takes when ties are left to be broken.
const SEARCH_SHARE: f64 = 0.95;
/// Breaking ties may run this far past the time limit, rather than leave a dominated plan.
const TIE_GRACE: Duration = Duration::from_secs(1);

/// How [`solve`] works.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveSettings {
    /// The time limit; 5 s by default.
    pub time: Duration,
    /// The seed of the search.
    pub seed: u64,
}

impl Default for SolveSettings {
    fn default() -> Self {
        Self { time: Duration::from_secs(5), seed: 1 }
    }
}

/// What [`solve`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The best plan.
    pub plan: Plan,
    /// Whether enumeration showed that no plan is better.
    pub proven: bool,
}

/// The best plan of `p` sites for `weights` on the five objectives, each scaled from 0 (its best
/// over all plans) to 1 (its worst). It enumerates if that fits the time, and else searches.
///
/// ```
/// let instance = nemoloc::Source::default().load()?;
/// let least_mean = [1.0, 0.0, 0.0, 0.0, 0.0];
/// let solved = nemoloc::solve(&instance, 2, least_mean, &Default::default(), nemoloc::silent)?;
/// assert_eq!(solved.plan.objectives, instance.evaluate(&solved.plan.sites)?);
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn solve(
    instance: &Instance,
    p: usize,
    weights: [f64; 5],
    settings: &SolveSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Solved> {
    solve_watched(instance, p, weights, settings, &Callback::new(progress))
}

/// Apart from [`solve`], so that it is compiled once and not for each callback.
fn solve_watched(
    instance: &Instance,
    p: usize,
    weights: Costs,
    settings: &SolveSettings,
    watcher: &dyn Watcher,
) -> Result<Solved> {
    let (choices, &SolveSettings { time, seed }) = (instance.choices(p)?, settings);
    if !weights.iter().all(|weight| (0.0..1e100).contains(weight)) || weights == [0.0; COUNT] {
        refuse!(BadSetting, "⟨weights⟩: none may be negative or infinite, and one must be above 0");
    }
    let deadline = Deadline { end: Instant::now().checked_add(time), watcher };
    let budget =
        Budget { walks: rayon::current_num_threads(), descents: usize::MAX, deadline, seed };
    let is_forced = choices == 0 || choices == instance.free().len();
    if (is_forced || exact::estimated_seconds(instance, choices) <= OPTIMISM * time.as_secs_f64())
        && let Some(survey) =
            exact::survey_until(instance, choices, budget.share(PROOF_SHARE).deadline)
    {
        let plan = instance.named_plan(&survey.optimum(weighted(&survey, weights)).1.plan);
        return watcher.check().map(|()| Solved { plan, proven: true });
    }
    watcher.report(Progress::Searching { p, done: 0, total: 1 });
    watcher.check()?;
    let plan = instance.named_plan(&search(instance, choices, weights, budget).plan);
    watcher.check().map(|()| Solved { plan, proven: false })
}

fn weighted(survey: &Survey, weights: Costs) -> impl Fn(&Costs) -> f64 + Copy + use<> {
    let scale = survey.scale;
    move |costs| scale.normalised(costs).iter().zip(weights).map(|(x, w)| x * w).sum()
}

fn search(instance: &Instance, choices: usize, weights: Costs, budget: Budget) -> Point {
    let used: Vec<usize> = (0..COUNT).filter(|&k| weights[k] > 0.0).collect();
    let has_ties = used.len() < COUNT;
    let end = budget.deadline.end.and_then(|end| end.checked_add(TIE_GRACE));
    let grace = Deadline { end, ..budget.deadline };
    let budget = if has_ties { budget.share(SEARCH_SHARE) } else { budget };
    // One objective needs no scale.
    if let [only] = used[..] {
        let found = extremes::best_in(instance, choices, only, budget);
        return ties::settle(instance, &found, &|costs: &Costs| costs[only], grace);
    }
    let survey = extremes::find(instance, choices, budget.share(SCALE_SHARE), &|| ());
    let value = weighted(&survey, weights);
    let found = restarts::minimise(
        instance,
        &survey.optimum(value).1.plan,
        instance.free(),
        &value,
        budget,
    );
    if has_ties { ties::settle(instance, &found, &value, grace) } else { found }
}
