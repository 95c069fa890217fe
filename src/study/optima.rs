//! What runs are measured against: the scale and each user's optimum, exact or best-known.

use std::path::Path;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::manifest::{FORMAT, Optimum, format_for};
use super::user::User;
use crate::base::files;
use crate::base::progress::{Progress, Watcher};
use crate::base::threads::map_in_parallel;
use crate::error::{Error, Result, refuse};
use crate::location::optima;
use crate::location::space::SearchSpace;
use crate::model::front::Point;
use crate::model::identity::Identity;
use crate::model::{Costs, ParetoSet, Scale, resized};

pub struct Optima {
    pub p: usize,
    pub is_exact: bool,
    /// When not exact, its front holds only the best plan found for each objective.
    pub pareto_set: ParetoSet,
    /// When not exact, the objectives whose best is proven.
    proven_bests: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredOptima {
    format: u32,
    instance: Identity,
    p: usize,
    exact: bool,
    scale: StoredScale,
    /// Positions in the site file, from 0, without the open sites.
    plans: Vec<Vec<u32>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    proven_bests: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredScale {
    best: Vec<f64>,
    worst: Vec<f64>,
}

impl Optima {
    /// Reads it from `folder`, or computes it and keeps it there. Of processes that share the
    /// folder, one computes while the others wait.
    pub fn kept_in(
        folder: &Path,
        space: &SearchSpace,
        identity: &Identity,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let instance = &space.instance;
        let p = space.sizes.most;
        let count = space.criteria.objectives().len();
        let path = folder.join(format!("optima-p{p}-{}.json", identity.fingerprint()));
        if !path.exists() {
            files::create_folder(folder)?;
            let lock_path = folder.join(format!(".optima-p{p}.lock"));
            let lock = files::open_in_place(&lock_path)?;
            lock.lock().map_err(|cause| Error::writing(&lock_path, cause))?;
            if !path.exists() {
                let exact = !optima::is_hopeless(space);
                let mut proven_bests = Vec::new();
                let pareto_set = if exact {
                    optima::exact(space, watcher)?
                } else {
                    let searches = Searches::begin(p, count, watcher);
                    let extremes = optima::best_known(space, watcher, &|| searches.count())?;
                    let named = space.criteria.names().into_iter().zip(&extremes.best);
                    proven_bests
                        .extend(named.filter(|(_, own)| own.is_proven).map(|(name, _)| name));
                    extremes.pareto_set()
                };
                let [best, worst] = [pareto_set.scale.best, pareto_set.scale.worst]
                    .map(|costs| costs[..count].into());
                let plans = pareto_set.front.into_iter().map(|point| point.plan).collect();
                let stored = StoredOptima {
                    format: format_for(instance.is_papers()),
                    instance: identity.clone(),
                    p,
                    exact,
                    scale: StoredScale { best, worst },
                    plans,
                    proven_bests,
                };
                files::write_json(&path, &stored)?;
            }
        }
        let stored: StoredOptima = files::read_versioned(&path, FORMAT)?;
        let mut evaluator = space.evaluator();
        let point = |plan: Vec<u32>| {
            let is_plan = space.choices.contains(&plan.len())
                && plan.is_sorted_by(|a, b| a < b)
                && plan.iter().all(|site| instance.free().binary_search(site).is_ok());
            let score =
                is_plan.then(|| evaluator.score(&plan)).filter(|score| score.is_feasible())?;
            Some(Point { costs: score.costs, plan })
        };
        let StoredScale { best, worst } = &stored.scale;
        let is_whole = stored.instance == *identity && [best.len(), worst.len()] == [count; 2];
        let front: Option<Vec<Point>> = stored.plans.into_iter().map(point).collect();
        let Some(front) = front.filter(|front| is_whole && !front.is_empty()) else {
            refuse!(
                "{}: damaged, or made for other data; delete it, and it is computed again",
                path.display()
            );
        };
        let scale = Scale { best: resized(best), worst: resized(worst) };
        let pareto_set = ParetoSet { scale, front };
        Ok(Self { p, is_exact: stored.exact, pareto_set, proven_bests: stored.proven_bests })
    }

    /// Each user's best plan, in order.
    pub fn of_users(
        &self,
        space: &SearchSpace,
        users: &[&User],
        watcher: &dyn Watcher,
    ) -> Result<Vec<Optimum>> {
        let is_searched = !self.is_exact && !users.is_empty();
        let searches = is_searched.then(|| Searches::begin(self.p, users.len(), watcher));
        let optimum = |user: &User| {
            let scale = user.scale(&self.pareto_set);
            let value = |costs: &Costs| user.value(&scale, costs);
            let mut best = self.pareto_set.optimum(value).1.clone();
            if let Some(searches) = &searches {
                best = optima::improve(space, &best.plan, &value, watcher);
                searches.count();
            }
            Optimum {
                p: self.p,
                user: user.name.clone(),
                exact: self.is_exact,
                value: value(&best.costs),
                plan: space.instance.named_plan(&best.plan),
                coverage: None,
                proven_bests: self.proven_bests.clone(),
            }
        };
        let optima = map_in_parallel(users.len(), |index| optimum(users[index]));
        watcher.check().map(|()| optima)
    }

    /// The value that a run must reach. It is worked out afresh, since an earlier revision may
    /// have stored one that differs in its last digits, and that no plan has any more.
    pub fn target(&self, space: &SearchSpace, user: &User, optimum: &Optimum) -> Result<f64> {
        let scale = user.scale(&self.pareto_set);
        let value = |costs: &Costs| user.value(&scale, costs);
        if self.is_exact {
            return Ok(self.pareto_set.optimum(value).0);
        }
        let plan = space.instance.checked_plan("a stored optimum", &optimum.plan.sites)?;
        Ok(value(&space.criteria.turned(&plan.objectives)))
    }
}

/// Tells how many searches are done.
struct Searches<'a> {
    p: usize,
    done: Mutex<usize>,
    total: usize,
    watcher: &'a dyn Watcher,
}

impl<'a> Searches<'a> {
    fn begin(p: usize, total: usize, watcher: &'a dyn Watcher) -> Self {
        watcher.report(Progress::Searching { p, done: 0, total });
        Self { p, done: Mutex::new(0), total, watcher }
    }

    fn count(&self) {
        // The lock keeps the reports in order.
        let Ok(mut done) = self.done.lock() else { return };
        *done += 1;
        self.watcher.report(Progress::Searching { p: self.p, done: *done, total: self.total });
    }
}
