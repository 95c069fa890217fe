//! A first plan within the limits; or else which limit fails, by how much, and whether that is proven.

use std::time::{Duration, Instant};

use super::least::{self, Least, PROOF_SHARE, sole_cost};
use super::space::SearchSpace;
use super::{Allowance, enumerate, walk};
use crate::base::progress::{Deadline, Watcher};
use crate::base::random::Random;
use crate::error::{Error, Reason, Result};
use crate::location::instance::criteria::Limit;
use crate::location::instance::criteria::objective::Objective;

/// The first search takes this much effort. Most limits are met long before.
const FIRST_EFFORT: f64 = 5e7;
/// The time for finding how near the limits can be approached.
const DIAGNOSIS_TIME: Duration = Duration::from_millis(1500);

/// The space without the sizes that cannot fit, and a plan of it within the limits.
pub fn find(space: &SearchSpace, allowance: Allowance) -> Result<(SearchSpace, Vec<u32>)> {
    let watcher = allowance.deadline.watcher;
    let Some(tight) = space.tightened() else { return Err(explain(space, true, watcher)) };
    let mut plan = roomy_plan(&tight, &mut Random::new(&[allowance.seed]));
    if !tight.criteria.is_constrained() {
        return Ok((tight, plan));
    }
    let bare = tight.restated(Vec::new(), |_| true);
    // It is short, and so runs to its end whatever the time limit.
    let first = Allowance {
        seed: allowance.seed,
        ..Allowance::counted(FIRST_EFFORT, Deadline::watched_by(watcher))
    };
    for (allowance, may_enumerate) in [(first, Some(allowance)), (allowance, None)] {
        let found = walk::minimise(&bare, &|_| 0.0, &plan, 0.0, allowance);
        if found.is_admitted() {
            return Ok((tight, found.point().plan));
        }
        plan = found.plan;
        if let Some(whole) =
            may_enumerate.filter(|whole| bare.enumeration_effort() <= whole.effort_left())
            && let Some(mut front) = enumerate::front(&bare, whole.deadline.share(PROOF_SHARE))
        {
            return front
                .pop()
                .map(|point| (tight, point.plan))
                .ok_or_else(|| explain(space, true, watcher));
        }
    }
    Err(explain(space, false, watcher))
}

/// A random plan; or, if that lacks capacity, the largest sites.
fn roomy_plan(space: &SearchSpace, random: &mut Random) -> Vec<u32> {
    let (instance, plan) = (&space.instance, walk::random_plan(space, random));
    match &space.criteria.capacities {
        Some(capacities) if capacities.spare(&instance.whole_plan(&plan)) < 0 => {
            let mut largest = (plan.len()..=*space.choices.end())
                .map(|size| capacities.largest(instance.free(), size));
            largest.find(|plan| capacities.spare(&instance.whole_plan(plan)) >= 0).unwrap_or(plan)
        }
        _ => plan,
    }
}

/// The error for a space in which no plan was found. `is_proven` says that there is none.
pub fn explain(space: &SearchSpace, is_proven: bool, watcher: &dyn Watcher) -> Error {
    let (limits, walks) = (&space.criteria.limits, rayon::current_num_threads());
    let deadline = Deadline { end: Some(Instant::now() + DIAGNOSIS_TIME), watcher };
    let allowance = Allowance { walks, effort: f64::INFINITY, deadline, seed: 0 };
    let shortfalls = |keeps_others: bool, share: f64| {
        let whole = allowance.share(share);
        let of_limit = |place: usize| {
            let keeps = |other: usize| keeps_others && other != place;
            shortfall(
                space,
                &limits[place],
                keeps,
                whole.share(1.0 / (limits.len() - place) as f64),
            )
        };
        Vec::from_iter((0..limits.len()).filter_map(of_limit))
    };
    let alone = shortfalls(false, if limits.len() > 1 { 0.5 } else { 1.0 });
    let is_proven = is_proven || alone.iter().any(|shortfall| shortfall.1);
    let listed = |found: Vec<(String, bool)>| {
        Vec::from_iter(found.into_iter().map(|found| found.0)).join("; ")
    };
    let cause = if !alone.is_empty() {
        listed(alone)
    } else if let together @ [_, ..] = &shortfalls(true, 0.8)[..] {
        format!("each can be met alone, but with the others kept, {}", listed(together.into()))
    } else {
        format!("in the plan that comes nearest, {}", nearest_breaches(space, allowance).join("; "))
    };
    if let Err(cancelled) = watcher.check() {
        return cancelled;
    }
    let verdict = if is_proven {
        format!("no plan with p = {} meets the limits, and this is proven", space.sizes)
    } else {
        format!(
            "no plan with p = {} was found that meets the limits; it is not proven that there is none",
            space.sizes
        )
    };
    Error::new(Reason::NoPlan, format!("{verdict}: {cause}"))
}

/// If the limit fails under the others that `keeps` accepts: how, and whether that is proven.
fn shortfall(
    space: &SearchSpace,
    limit: &Limit,
    keeps: impl Fn(usize) -> bool,
    allowance: Allowance,
) -> Option<(String, bool)> {
    let objective =
        Objective { better: limit.condition.side, ..space.criteria.terms[limit.term].clone() };
    let toward = space.restated(vec![objective.clone()], keeps).tightened()?;
    let start = roomy_plan(&toward, &mut Random::new(&[]));
    // Any plan that meets the limit settles the matter.
    let brief = Allowance { effort: FIRST_EFFORT, ..allowance.share(0.3) };
    let found = walk::minimise(&toward, &sole_cost, &start, objective.cost(limit.bar), brief);
    if found.is_admitted() && limit.excess(objective.cost(found.rank[1])) == 0.0 {
        return None;
    }
    let Least { point, is_proven } = least::find(&toward, &sole_cost, &found.plan, allowance);
    let nearest = objective.cost(point?.costs[0]);
    (limit.excess(nearest) > 0.0).then(|| {
        let (amount, kind) = (
            objective.with_unit(nearest, space.instance.unit()),
            if is_proven { "possible" } else { "found" },
        );
        (format!("{} fails, and the nearest value {kind} is {amount}", limit.condition), is_proven)
    })
}

fn nearest_breaches(space: &SearchSpace, allowance: Allowance) -> Vec<String> {
    let (start, mut assessor) = (roomy_plan(space, &mut Random::new(&[])), space.assessor());
    let found = walk::minimise(space, &|_| 0.0, &start, 0.0, allowance);
    assessor.score(&found.plan);
    let mut breaches = assessor.breaches();
    let room = space.instance.check_room("its sites", &space.instance.whole_plan(&found.plan));
    breaches.extend(room.err().map(|error| error.to_string()));
    if breaches.is_empty() {
        breaches
            .push("found only after the search had ended, all are met; give it more time".into());
    }
    breaches
}
