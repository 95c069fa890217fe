//! What runs are measured against: the scale and each user's optimum, exact or best-known.

use std::path::Path;
use std::sync::Mutex;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::user::User;
use crate::error::{Error, Result, refuse};
use crate::files;
use crate::location::exact::{self, Survey};
use crate::location::instance::Instance;
use crate::location::instance::identity::Identity;
use crate::location::objectives::Plan;
use crate::location::objectives::kernel::evaluate;
use crate::location::search::{Budget, extremes, restarts};
use crate::pareto::front::Point;
use crate::pareto::{COUNT, Costs, Scale};
use crate::progress::{Deadline, Progress, Watcher};

const FORMAT: u32 = 1;
/// The effort for each best-known value: distances passed over, and descents at the most.
const SEARCH_CELLS: f64 = 2e9;
const SEARCH_DESCENTS: usize = 2000;

pub struct Optima {
    pub p: usize,
    pub is_exact: bool,
    /// When not exact, its front holds only the best plan found for each objective.
    pub survey: Survey,
}

/// The best plan for one user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Optimum {
    pub p: usize,
    pub user: String,
    /// False for a best-known plan.
    pub exact: bool,
    pub value: f64,
    pub plan: Plan,
}

#[derive(Serialize, Deserialize)]
struct StoredOptima {
    format: u32,
    instance: Identity,
    p: usize,
    exact: bool,
    scale: Scale,
    /// Positions in the site file, from 0, without the open sites.
    plans: Vec<Vec<u32>>,
}

impl Optima {
    /// Reads it from `folder`, or computes it and keeps it there. Of processes that share the
    /// folder, one computes while the others wait.
    pub fn kept_in(
        folder: &Path,
        instance: &Instance,
        identity: &Identity,
        p: usize,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let choices = instance.choices(p)?;
        let path = folder.join(format!("optima-p{p}-{}.json", identity.fingerprint()));
        if !path.exists() {
            files::create_folder(folder)?;
            let lock_path = folder.join(format!(".optima-p{p}.lock"));
            let lock = files::open_in_place(&lock_path)?;
            lock.lock().map_err(|cause| Error::writing(&lock_path, cause))?;
            if !path.exists() {
                let exact = !exact::is_hopeless(instance, choices);
                let survey = if exact {
                    exact::survey(instance, choices, watcher)?
                } else {
                    let searches = Searches::begin(p, COUNT, watcher);
                    extremes::find(instance, choices, budget(instance, watcher), &|| {
                        searches.count()
                    })
                };
                // A search that was cut short must not be kept.
                watcher.check()?;
                let plans = survey.front.into_iter().map(|point| point.plan).collect();
                let stored = StoredOptima {
                    format: FORMAT,
                    instance: identity.clone(),
                    p,
                    exact,
                    scale: survey.scale,
                    plans,
                };
                files::write_json(&path, &stored)?;
            }
        }
        let stored: StoredOptima = files::read_versioned(&path, FORMAT)?;
        let is_plan = |plan: &Vec<u32>| {
            plan.len() == choices && plan.iter().all(|s| instance.free().binary_search(s).is_ok())
        };
        if stored.instance != *identity
            || stored.plans.is_empty()
            || !stored.plans.iter().all(is_plan)
        {
            refuse!(
                "{}: damaged, or made for other data; delete it, and it is computed again",
                path.display()
            );
        }
        let front = stored
            .plans
            .into_iter()
            .map(|plan| Point { costs: evaluate(instance, &plan).costs(), plan });
        Ok(Self {
            p,
            is_exact: stored.exact,
            survey: Survey { scale: stored.scale, front: front.collect() },
        })
    }

    /// Each user's best plan, in order.
    pub fn of_users(
        &self,
        instance: &Instance,
        users: &[&User],
        watcher: &dyn Watcher,
    ) -> Result<Vec<Optimum>> {
        let is_searched = !self.is_exact && !users.is_empty();
        let searches = is_searched.then(|| Searches::begin(self.p, users.len(), watcher));
        let optimum = |user: &&User| {
            let value = |costs: &Costs| user.value(&self.survey.scale, costs);
            let mut best = self.survey.optimum(value).1.clone();
            if let Some(searches) = &searches {
                let budget = budget(instance, watcher);
                best = restarts::minimise(instance, &best.plan, instance.free(), &value, budget);
                searches.count();
            }
            let (plan, user) = (instance.named_plan(&best.plan), user.name.clone());
            Optimum { p: self.p, user, exact: self.is_exact, value: value(&best.costs), plan }
        };
        let optima = users.par_iter().with_max_len(1).map(optimum).collect();
        watcher.check().map(|()| optima)
    }

    /// The value that a run must reach. It is worked out afresh, since an earlier revision may
    /// have stored one that differs in its last digits, and that no plan has any more.
    pub fn target(&self, instance: &Instance, user: &User, optimum: &Optimum) -> Result<f64> {
        let value = |costs: &Costs| user.value(&self.survey.scale, costs);
        if self.is_exact {
            return Ok(self.survey.optimum(value).0);
        }
        Ok(value(
            &evaluate(instance, &instance.find_plan("a stored optimum", &optimum.plan.sites)?)
                .costs(),
        ))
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

fn budget<'a>(instance: &Instance, watcher: &'a dyn Watcher) -> Budget<'a> {
    let deadline = Deadline::watched_by(watcher);
    Budget { deadline, ..Budget::counted(instance, SEARCH_CELLS, SEARCH_DESCENTS) }
}
