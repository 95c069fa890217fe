//! What each simulated user's runs must reach, on sites and on any other problem.

use std::path::Path;

use super::design::{Design, NO_SIZE};
use super::manifest::{Manifest, Optimum};
use super::optima::Optima;
use super::user::User;
use crate::base::progress::Watcher;
use crate::base::random::Random;
use crate::base::sorting::StableSort;
use crate::base::threads::map_in_parallel;
use crate::error::Result;
use crate::evolve::any::AnyProblem;
use crate::guided::breeder::{Breeder, EVALUATIONS};
use crate::guided::candidates::{CandidateSearch, Candidates};
use crate::location::candidates::{self, SiteSearch};
use crate::location::coverage::Coverage;
use crate::location::space::SearchSpace;
use crate::model::algorithm::Algorithm;
use crate::model::front::Point;
use crate::model::{Costs, ParetoSet, Scale, WIDEST};
use crate::subject::testbed::Testbed;

/// A testbed's best-known value for a user is the best of this many searches, each of this many
/// evaluations.
const SEARCHES: usize = 10;
const SEARCH_EVALUATIONS: usize = 100_000;

pub struct Target {
    /// On which the user weighs the objectives.
    pub scale: Scale,
    /// A run succeeds when it reaches this.
    pub value: f64,
    /// The size of the user's noise, in units of value.
    pub noise: f64,
}

impl Target {
    /// `front` has the plans whose median the noise is measured by.
    fn new(user: &User, scale: Scale, value: f64, front: &[Point]) -> Self {
        if !user.is_noisy() {
            return Self { scale, value, noise: 0.0 };
        }
        let mut values = Vec::from_iter(front.iter().map(|own| user.value(&scale, &own.costs)));
        values.order_by(f64::total_cmp);
        Self { scale, value, noise: user.noise * (values[values.len() / 2] - value).max(0.0) }
    }
}

pub struct Targets {
    /// In the order of the design's users.
    pub by_user: Vec<(Optimum, Target)>,
    /// At least when `guided` runs.
    pub candidates: Option<Candidates>,
}

/// What a study needs of a problem besides its plans.
pub trait Benchmark: Sync {
    /// An optimum in `stored` is kept. `cache` is the folder of the enumerations.
    fn targets(
        &self,
        design: &Design,
        stored: &Manifest,
        cache: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Targets>;

    /// The source of further candidates for one run of `guided`.
    fn candidate_search(&self, random: Random) -> Box<dyn CandidateSearch + '_>;
}

impl Benchmark for SearchSpace {
    fn targets(
        &self,
        design: &Design,
        stored: &Manifest,
        cache: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Targets> {
        let instance = &self.instance;
        let optima = Optima::kept_in(cache, self, &stored.instance, watcher)?;
        let is_new = |user: &&User| stored.optimum(optima.p, &user.name).is_none();
        let new_users = Vec::from_iter(design.users.iter().filter(is_new));
        let mut found = optima.of_users(self, &new_users, watcher)?.into_iter();

        let front = optima.is_exact.then_some(&optima.pareto_set);
        let needs_candidates = design.algorithms.contains(&Algorithm::Guided)
            || design.users.iter().any(User::is_noisy);
        let candidates =
            needs_candidates.then(|| candidates::find(self, front, watcher)).transpose()?;
        let front_as_known = candidates.as_ref().map_or(&[][..], |own| &own.points);

        let mut by_user = Vec::new();
        for user in &design.users {
            let known = stored.optimum(optima.p, &user.name).cloned();
            let mut optimum = known.or_else(|| found.next()).expect("each user has an optimum");
            let plan = instance.find_plan("a stored optimum", &optimum.plan.sites)?;
            optimum.coverage = Some(Coverage::of(instance, &instance.assignment(&plan)));
            let scale = user.scale(&optima.pareto_set);
            let value = optima.target(self, user, &optimum)?;
            by_user.push((optimum, Target::new(user, scale, value, front_as_known)));
        }
        Ok(Targets { by_user, candidates })
    }

    fn candidate_search(&self, _: Random) -> Box<dyn CandidateSearch + '_> {
        Box::new(SiteSearch::new(self))
    }
}

/// A testbed, with the first candidates that breeding finds.
pub struct TestbedSearch {
    testbed: Testbed,
    breeder: Breeder<AnyProblem, WIDEST>,
    candidates: Candidates,
}

impl TestbedSearch {
    pub fn new(testbed: &Testbed) -> Result<Self> {
        let mut breeder = Breeder::new(testbed.problem.clone(), EVALUATIONS, Random::new(&[]));
        let candidates = breeder.candidates(testbed.legend.count())?;
        Ok(Self { testbed: testbed.clone(), breeder, candidates })
    }

    /// Nothing is known of a testbed's worst plans, so every user is scaled on its front; or on the
    /// first candidates, if that is not known either.
    fn target(
        &self,
        user: &User,
        stored: &Manifest,
        watcher: &dyn Watcher,
    ) -> Result<(Optimum, Target)> {
        let Self { testbed, candidates, .. } = self;
        let exact = !testbed.front.is_empty();
        let front = if exact { &testbed.front } else { &candidates.points };
        let mut scale = Scale::EMPTY;
        for point in front {
            scale.include(&point.costs);
        }
        let value_of = |costs: &Costs| user.value(&scale, costs);
        if let Some(known) = stored.optimum(NO_SIZE, &user.name) {
            let value = value_of(&testbed.legend.turned(&known.plan.objectives));
            return Ok((known.clone(), Target::new(user, scale, value, front)));
        }

        let mut pareto_set = ParetoSet { scale, front: front.clone() };
        let mut breeder = self.breeder.clone();
        let searches = if exact { 0 } else { SEARCHES };
        for _ in 0..searches {
            let met = breeder.improve(&candidates.points, &value_of, SEARCH_EVALUATIONS);
            pareto_set.front.extend(met);
            breeder.check()?;
            watcher.check()?;
        }
        let (value, best) = pareto_set.optimum(value_of);
        // A given front has objectives, and no plans.
        let parts = if exact { Vec::new() } else { breeder.parts_of(best) };
        let plan = testbed.plan(best, parts);
        let optimum = Optimum {
            p: NO_SIZE,
            user: user.name.clone(),
            exact,
            value,
            plan,
            coverage: None,
            proven_bests: Vec::new(),
        };
        Ok((optimum, Target::new(user, scale, value, front)))
    }
}

impl Benchmark for TestbedSearch {
    fn targets(
        &self,
        design: &Design,
        stored: &Manifest,
        _: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Targets> {
        let users = &design.users;
        let by_user =
            map_in_parallel(users.len(), |index| self.target(&users[index], stored, watcher));
        let by_user = by_user.into_iter().collect::<Result<_>>()?;
        Ok(Targets { by_user, candidates: Some(self.candidates.clone()) })
    }

    fn candidate_search(&self, random: Random) -> Box<dyn CandidateSearch + '_> {
        let mut breeder = self.breeder.clone();
        breeder.random = random;
        Box::new(breeder)
    }
}
