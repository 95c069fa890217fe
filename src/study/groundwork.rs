//! What the runs at one p share: the problem, each user's target, and the first candidates.

use std::path::Path;

use rayon::prelude::*;

use super::design::Design;
use super::manifest::Manifest;
use super::optima::{Optima, Optimum};
use super::subject::{NO_SIZE, Subject};
use super::testbed::Testbed;
use super::user::User;
use crate::base::progress::Watcher;
use crate::base::random::Random;
use crate::error::Result;
use crate::evolve::any::AnyProblem;
use crate::guided::breeder::{Breeder, EVALUATIONS};
use crate::guided::candidates::{CandidateSearch, Candidates};
use crate::location::candidates;
use crate::location::problem::Location;
use crate::location::space::SearchSpace;
use crate::model::Plan;
use crate::model::algorithm::Algorithm;
use crate::model::legend::Legend;
use crate::model::{Costs, ParetoSet, Scale, WIDEST};

/// A testbed's best-known value for a user is the best of this many searches, each of this many
/// evaluations.
const SEARCHES: usize = 10;
const SEARCH_EVALUATIONS: usize = 100_000;

pub enum Arena {
    Papers(SearchSpace, Box<Location<'static>>),
    Stated(SearchSpace, AnyProblem),
    Other(Box<Breeder<AnyProblem, WIDEST>>),
}

/// A user's scale, and the value that a run must reach.
pub type Target = (Scale, f64);

pub struct Groundwork {
    pub arena: Arena,
    pub legend: Legend,
    /// For each user of the design.
    pub targets: Vec<Target>,
    /// At least when `guided` runs.
    pub candidates: Option<Candidates>,
}

impl Groundwork {
    /// Fails if there is no plan to start from. It writes nothing.
    pub fn begin(subject: Subject, p: usize, watcher: &dyn Watcher) -> Result<Self> {
        let (arena, candidates) = match subject {
            Subject::Location(instance) => {
                let space = SearchSpace::new(instance, p.into())?;
                let count = space.criteria.objectives().len();
                if count == 5 {
                    let location = Box::new(Location::of(&space, watcher)?);
                    (Arena::Papers(space, location), None)
                } else {
                    let problem = AnyProblem::new(Location::<WIDEST>::of(&space, watcher)?, count);
                    (Arena::Stated(space, problem), None)
                }
            }
            Subject::Testbed(testbed) => {
                let mut breeder =
                    Breeder::new(testbed.problem.clone(), EVALUATIONS, Random::new(&[]));
                let candidates = breeder.candidates(testbed.legend.count())?;
                (Arena::Other(Box::new(breeder)), Some(candidates))
            }
        };
        watcher.check().map(|()| Self {
            arena,
            legend: subject.legend(),
            targets: Vec::new(),
            candidates,
        })
    }

    /// Sets the targets, and returns each user's optimum: the one in `stored` if it has one. `cache`
    /// is the folder of the enumerations.
    pub fn finish(
        &mut self,
        subject: Subject,
        design: &Design,
        stored: &Manifest,
        cache: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Vec<Optimum>> {
        let found = match (&self.arena, subject, &self.candidates) {
            (Arena::Other(breeder), Subject::Testbed(testbed), Some(candidates)) => {
                let of_user = |user: &User| {
                    testbed_optimum(testbed, breeder, candidates, user, stored, watcher)
                };
                design.users.par_iter().map(of_user).collect::<Result<_>>()?
            }
            (Arena::Papers(space, _) | Arena::Stated(space, _), ..) => {
                let optima = Optima::kept_in(cache, space, &stored.instance, watcher)?;
                let found = location_optima(space, &optima, design, stored, watcher)?;
                let (is_needed, known) = (
                    design.algorithms.contains(&Algorithm::Guided),
                    optima.is_exact.then_some(&optima.pareto_set),
                );
                self.candidates =
                    is_needed.then(|| candidates::find(space, known, watcher)).transpose()?;
                found
            }
            (Arena::Other(_), ..) => unreachable!("it was begun for a testbed"),
        };
        let optima;
        (optima, self.targets) = found.into_iter().unzip();
        Ok(optima)
    }
}

fn location_optima(
    space: &SearchSpace,
    optima: &Optima,
    design: &Design,
    stored: &Manifest,
    watcher: &dyn Watcher,
) -> Result<Vec<(Optimum, Target)>> {
    let new = Vec::from_iter(
        design.users.iter().filter(|user| stored.optimum(optima.p, &user.name).is_none()),
    );
    let found = optima.of_users(space, &new, watcher)?;
    let of_user = |user: &User| {
        let optimum = stored
            .optimum(optima.p, &user.name)
            .or(found.iter().find(|optimum| optimum.user == user.name));
        let optimum = optimum.expect("each user has an optimum").clone();
        let target = optima.target(space, user, &optimum)?;
        Ok((optimum, (user.scale(&optima.pareto_set), target)))
    };
    design.users.iter().map(of_user).collect()
}

/// Nothing is known of a testbed's worst plans, so every user is scaled on its front; or on the
/// first candidates, if that is not known either.
fn testbed_optimum(
    testbed: &Testbed,
    breeder: &Breeder<AnyProblem, WIDEST>,
    candidates: &Candidates,
    user: &User,
    stored: &Manifest,
    watcher: &dyn Watcher,
) -> Result<(Optimum, Target)> {
    let exact = !testbed.front.is_empty();
    let mut pareto_set = ParetoSet {
        scale: Scale::EMPTY,
        front: if exact { testbed.front.clone() } else { candidates.points.clone() },
    };
    pareto_set.front.iter().for_each(|point| pareto_set.scale.include(&point.costs));
    let scale = pareto_set.scale;
    let value = |costs: &Costs| user.value(&scale, costs);
    if let Some(known) = stored.optimum(NO_SIZE, &user.name) {
        return Ok((known.clone(), (scale, value(&testbed.legend.turned(&known.plan.objectives)))));
    }
    let mut breeder = breeder.clone();
    for _ in 0..if exact { 0 } else { SEARCHES } {
        pareto_set.front.extend(breeder.improve(&candidates.points, &value, SEARCH_EVALUATIONS));
        breeder.check().and(watcher.check())?;
    }
    let (value, best) = pareto_set.optimum(value);
    let sites = if exact { Vec::new() } else { breeder.parts_of(best) };
    let plan = Plan { sites, objectives: testbed.legend.amounts(&best.costs), chosen: Vec::new() };
    Ok((Optimum { p: NO_SIZE, user: user.name.clone(), exact, value, plan }, (scale, value)))
}
