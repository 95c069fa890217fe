//! The best plan of the paper's problem for given weights.

use super::{Budget, SCALE_SHARE, SEARCH_SHARE, extremes, restarts, tie_deadline, ties};
use crate::base::progress::Progress;
use crate::location::exact;
use crate::location::instance::Instance;
use crate::location::objectives::five::{COUNT, Costs, Point, Scale};

/// Enumeration is tried when its plain estimate is at most this many times the time limit:
/// bounds and threads usually make up that much.
const OPTIMISM: f64 = 12.0;
/// The share of the time that enumeration may take before the search steps in.
const PROOF_SHARE: f64 = 0.8;
/// The plan, and whether it is proven best. `is_raw` weighs the costs as they are.
pub fn minimise(
    instance: &Instance,
    choices: usize,
    weights: Costs,
    is_raw: bool,
    budget: Budget,
) -> (Point, bool) {
    let is_forced = choices == 0 || choices == instance.free().len();
    let seconds = budget.deadline.seconds_left();
    if (is_forced || exact::estimated_seconds(instance, choices) <= OPTIMISM * seconds)
        && let Some(survey) =
            exact::survey_until(instance, choices, budget.share(PROOF_SHARE).deadline)
    {
        let scale = if is_raw { Scale::RAW } else { survey.scale };
        return (survey.optimum(|costs| scale.weighted_sum(&weights, costs)).1.clone(), true);
    }
    let p = choices + instance.open().len();
    budget.deadline.watcher.report(Progress::Searching { p, done: 0, total: 1 });
    (search(instance, choices, weights, is_raw, budget), false)
}

fn search(
    instance: &Instance,
    choices: usize,
    weights: Costs,
    is_raw: bool,
    budget: Budget,
) -> Point {
    let used: Vec<usize> = (0..COUNT).filter(|&k| weights[k] > 0.0).collect();
    let (has_ties, grace) = (used.len() < COUNT, tie_deadline(budget.deadline));
    let budget = if has_ties { budget.share(SEARCH_SHARE) } else { budget };
    // One objective needs no scale.
    if let [only] = used[..] {
        let found = extremes::best_in(instance, choices, only, budget);
        return ties::settle(instance, &found, &|costs: &Costs| costs[only], grace);
    }
    let survey = extremes::find(instance, choices, budget.share(SCALE_SHARE), &|| ());
    let scale = if is_raw { Scale::RAW } else { survey.scale };
    let value = |costs: &Costs| scale.weighted_sum(&weights, costs);
    let found = restarts::minimise(
        instance,
        &survey.optimum(value).1.plan,
        instance.free(),
        &value,
        budget,
    );
    if has_ties { ties::settle(instance, &found, &value, grace) } else { found }
}
