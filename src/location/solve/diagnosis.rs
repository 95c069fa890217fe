//! Why no plan meets the limits: which one fails, by how much, and whether that is proven.

use std::time::{Duration, Instant};

use super::least;
use crate::base::progress::{Deadline, Watcher};
use crate::base::random::Random;
use crate::error::{Error, Reason};
use crate::location::effort::Budget;
use crate::location::instance::criteria::Limit;
use crate::location::instance::criteria::objective::Objective;
use crate::location::proof::goal::Goal;
use crate::location::search::iterated::Search;
use crate::location::space::{SearchSpace, sole_cost};

/// The effort within which most limits are met.
pub const BRIEF_EFFORT: f64 = 5e7;
/// The time for finding how near the limits can be approached.
const DIAGNOSIS_TIME: Duration = Duration::from_millis(1500);
/// Of the time that is left: for the limits one by one if there are several, for each with the others
/// kept, and for the brief search that begins each.
const ALONE_SHARE: f64 = 0.5;
const TOGETHER_SHARE: f64 = 0.8;
const BRIEF_SHARE: f64 = 0.3;

/// A limit that no plan was found to meet.
struct Shortfall {
    text: String,
    /// That no plan meets it.
    is_proven: bool,
}

/// A random plan; or, if that lacks capacity, the largest sites.
pub fn plan_with_room(space: &SearchSpace, random: &mut Random) -> Vec<u32> {
    let instance = &space.instance;
    let plan = space.random_plan(random);
    let Some(capacities) = &space.criteria.capacities else { return plan };
    if instance.has_room(&plan) {
        return plan;
    }
    let mut largest =
        (plan.len()..=space.most()).map(|size| capacities.largest(instance.free(), size));
    largest.find(|plan| instance.has_room(plan)).unwrap_or(plan)
}

/// The error for a space in which no plan was found. `is_proven` says that there is none.
pub fn explain(space: &SearchSpace, is_proven: bool, watcher: &dyn Watcher) -> Error {
    let deadline = Deadline { end: Some(Instant::now() + DIAGNOSIS_TIME), watcher };
    let budget = Budget::timed(deadline, 0);
    let alone_share = if space.criteria.limits.len() > 1 { ALONE_SHARE } else { 1.0 };
    let alone = shortfalls(space, false, budget.share(alone_share));
    let listed =
        |found: &[Shortfall]| Vec::from_iter(found.iter().map(|own| &*own.text)).join("; ");
    let cause = if !alone.is_empty() {
        listed(&alone)
    } else if let together @ [_, ..] = &shortfalls(space, true, budget.share(TOGETHER_SHARE))[..] {
        format!("each can be met alone, but with the others kept, {}", listed(together))
    } else {
        format!("in the plan that comes nearest, {}", nearest_breaches(space, budget).join("; "))
    };
    if let Err(cancelled) = watcher.check() {
        return cancelled;
    }
    let p = space.sizes;
    let verdict = if is_proven || alone.iter().any(|shortfall| shortfall.is_proven) {
        format!("no plan with p = {p} meets the limits, and this is proven")
    } else {
        format!(
            "no plan with p = {p} was found that meets the limits; it is not proven that there is none"
        )
    };
    Error::new(Reason::NoPlan, format!("{verdict}: {cause}"))
}

fn shortfalls(space: &SearchSpace, keeps_others: bool, budget: Budget) -> Vec<Shortfall> {
    let limits = &space.criteria.limits;
    let of_limit = |(place, limit): (usize, &Limit)| {
        let keeps = |other: usize| keeps_others && other != place;
        shortfall(space, limit, keeps, budget.turn(place, limits.len()))
    };
    limits.iter().enumerate().filter_map(of_limit).collect()
}

/// If the limit fails under the others that `keeps` accepts.
fn shortfall(
    space: &SearchSpace,
    limit: &Limit,
    keeps: impl Fn(usize) -> bool,
    budget: Budget,
) -> Option<Shortfall> {
    let side = limit.condition.side;
    let objective = Objective { better: side, ..space.criteria.terms[limit.term].clone() };
    let toward = space.restated(vec![objective.clone()], keeps).tightened()?;
    let start = plan_with_room(&toward, &mut Random::new(&[]));
    // Any plan that meets the limit settles the matter.
    let enough = side.cost(limit.bar);
    let brief = Budget { effort: BRIEF_EFFORT, ..budget.share(BRIEF_SHARE) };
    let found = Search::new(&toward, &sole_cost).down_to(enough).run(&start, brief);
    if found.rank.reaches(enough) {
        return None;
    }
    let goal = Goal::sole();
    let least = least::find(&toward, &goal, &found.plan, budget);
    let kind = if least.is_proven(&goal) { "possible" } else { "found" };
    let is_proven = least.bound > enough;
    let nearest = side.cost(least.point?.costs[0]);
    if limit.excess(nearest) == 0.0 {
        return None;
    }
    let amount = objective.with_unit(nearest, space.instance.unit());
    let text = format!("{} fails, and the nearest value {kind} is {amount}", limit.condition);
    Some(Shortfall { text, is_proven })
}

fn nearest_breaches(space: &SearchSpace, budget: Budget) -> Vec<String> {
    let start = plan_with_room(space, &mut Random::new(&[]));
    let found = Search::new(space, &|_| 0.0).down_to(0.0).run(&start, budget);
    let mut evaluator = space.evaluator();
    evaluator.score(&found.plan);
    let mut breaches = evaluator.breaches();
    let room = space.instance.check_room("its sites", &space.instance.whole_plan(&found.plan));
    breaches.extend(room.err().map(|error| error.to_string()));
    if breaches.is_empty() {
        let late = "found only after the search had ended, all are met; give it more time";
        breaches.push(late.into());
    }
    breaches
}
