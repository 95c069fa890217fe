//! The best plan for given weights on the normalised objectives.

use std::time::{Duration, Instant};

use super::{Budget, extremes, restarts, ties};
use crate::error::{Result, refuse};
use crate::exact::{self, Deadline, Survey};
use crate::instance::Instance;
use crate::objectives::{COUNT, Costs};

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

pub struct Solved {
    pub plan: Vec<u32>,
    pub proven: bool,
}

pub fn solve(
    instance: &Instance,
    p: usize,
    weights: [f64; COUNT],
    time: Duration,
    seed: u64,
) -> Result<Solved> {
    let choices = instance.choices(p)?;
    if !weights.iter().all(|weight| (0.0..1e100).contains(weight)) || weights == [0.0; COUNT] {
        refuse!("--weights: none may be negative or infinite, and one must be above 0");
    }
    let deadline = Deadline(Instant::now().checked_add(time));
    let budget =
        Budget { walks: rayon::current_num_threads(), descents: usize::MAX, deadline, seed };
    let weighted = |survey: &Survey| {
        let scale = survey.scale;
        move |costs: &Costs| {
            scale.normalised(costs).iter().zip(weights).map(|(x, w)| x * w).sum::<f64>()
        }
    };
    let is_forced = choices == 0 || choices == instance.free.len();
    if (is_forced || exact::estimated_seconds(instance, choices) <= OPTIMISM * time.as_secs_f64())
        && let Some(survey) =
            exact::survey_until(instance, choices, budget.share(PROOF_SHARE).deadline)
    {
        return Ok(Solved { plan: survey.optimum(weighted(&survey)).1.plan.clone(), proven: true });
    }
    let used: Vec<usize> = (0..COUNT).filter(|&k| weights[k] > 0.0).collect();
    let has_ties = used.len() < COUNT;
    let budget = if has_ties { budget.share(SEARCH_SHARE) } else { budget };
    let grace = Deadline(deadline.0.and_then(|end| end.checked_add(TIE_GRACE)));
    let best = match used[..] {
        // One objective needs no scale.
        [only] => {
            let found = extremes::best_in(instance, choices, only, budget);
            ties::settle(instance, &found, &|costs: &Costs| costs[only], grace)
        }
        _ => {
            let survey = extremes::find(instance, choices, budget.share(SCALE_SHARE));
            let value = weighted(&survey);
            let found = restarts::minimise(instance, &survey.optimum(value).1.plan, &value, budget);
            if has_ties { ties::settle(instance, &found, &value, grace) } else { found }
        }
    };
    Ok(Solved { plan: best.plan, proven: false })
}
