//! Running the runs that a folder lacks, in parallel, the long ones first.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::design::{Cell, Design, relative_cost};
use super::folder::Folder;
use super::manifest::{Geography, Manifest, format_for};
use super::optima::Optima;
use super::trial::{Event, REVISION, Record, Trial};
use super::user::User;
use crate::algorithm::Algorithm;
use crate::error::{Error, Result};
use crate::files;
use crate::guided::candidates::Candidates;
use crate::location::candidates;
use crate::location::instance::Instance;
use crate::location::instance::identity::Identity;
use crate::location::stated::problem::Stated;
use crate::location::stated::space::Space;
use crate::pareto::Scale;
use crate::progress::{Progress, Watcher};

pub struct Sweep<'a> {
    instance: &'a Instance,
    design: &'a Design,
    watcher: &'a dyn Watcher,
    manifest: Manifest,
    by_p: BTreeMap<usize, Groundwork>,
}

/// What the runs at one p share.
struct Groundwork {
    space: Space,
    /// Unless it is the paper's.
    problem: Option<Stated>,
    /// For each user of the design: its scale, and the value to reach.
    targets: Vec<(Scale, f64)>,
    /// Only when `guided` runs.
    candidates: Option<Candidates>,
}

impl<'a> Sweep<'a> {
    /// Refuses what [`Self::prepare`] would, and writes nothing.
    pub fn check(instance: &Instance, design: &Design, out: &Path) -> Result<()> {
        Folder::check(out, &Manifest::new(design, Identity::of(instance)))
    }

    /// Opens the folder and finds the optima. `cache` keeps enumerations that shards share.
    pub fn prepare(
        instance: &'a Instance,
        design: &'a Design,
        out: &Path,
        cache: Option<&Path>,
        watcher: &'a dyn Watcher,
    ) -> Result<(Self, Folder)> {
        let mut manifest = Manifest::new(design, Identity::of(instance));
        Folder::check(out, &manifest)?;
        // Limits that cannot be met must leave no folder behind, which would refuse the mended ones.
        let problem_at = |&p: &usize| {
            let space = Space::new(instance, p.into())?;
            let problem =
                (!instance.is_papers()).then(|| Stated::new(&space, watcher)).transpose()?;
            Ok((p, space, problem))
        };
        let problems = design.p.iter().map(problem_at).collect::<Result<Vec<_>>>()?;
        let mut folder = Folder::open(out, &manifest, Geography::of(instance), watcher)?;
        let mut by_p = BTreeMap::new();
        for (p, space, problem) in problems {
            let optima =
                Optima::kept_in(cache.unwrap_or(out), &space, &manifest.instance, watcher)?;
            let stored = &folder.results.manifest;
            let (known, new): (Vec<&User>, _) =
                design.users.iter().partition(|user| stored.optimum(p, &user.name).is_some());
            manifest
                .optima
                .extend(known.iter().filter_map(|u| stored.optimum(p, &u.name)).cloned());
            manifest.optima.extend(optima.of_users(&space, &new, watcher)?);
            let known = optima.is_exact.then_some(&optima.survey);
            let is_needed = design.algorithms.contains(&Algorithm::Guided);
            let candidates =
                is_needed.then(|| candidates::find(&space, known, watcher)).transpose()?;
            let target = |user: &User| {
                let optimum = manifest.optimum(p, &user.name).expect("each user has an optimum");
                Ok((user.scale(&optima.survey), optima.target(&space, user, optimum)?))
            };
            let targets = design.users.iter().map(target).collect::<Result<_>>()?;
            by_p.insert(p, Groundwork { space, problem, targets, candidates });
        }
        folder.amend(&manifest)?;
        Ok((Self { instance, design, watcher, manifest, by_p }, folder))
    }

    /// Among the design's users.
    fn user_index(&self, cell: &Cell) -> usize {
        let index = self.design.users.iter().position(|user| user.name == cell.user);
        index.expect("a cell's user is in its design")
    }

    fn execute(
        &self,
        cell: &Cell,
        run: usize,
        parallel: bool,
        trace: Option<&mut Vec<Event>>,
    ) -> Result<Record> {
        let Groundwork { space, problem, targets, candidates } = &self.by_p[&cell.p];
        let user = self.user_index(cell);
        let trial = Trial {
            space,
            problem: problem.as_ref(),
            cell,
            run,
            rules: self.design.rules,
            user: &self.design.users[user],
            scale: &targets[user].0,
            optimum: targets[user].1,
            candidates: candidates.as_ref(),
            parallel,
            watcher: self.watcher,
        };
        trial.execute(trace)
    }

    /// Stores each run as it ends. A cancellation, or the first failure to store, stops them all.
    pub fn run(&self, folder: &mut Folder) -> Result<()> {
        let stored: FxHashSet<(&Cell, usize)> =
            folder.results.records.iter().map(|r| (&r.cell, r.run)).collect();
        let (mut jobs, mut wanted) = (Vec::new(), 0);
        for cell in self.manifest.cells.iter().map(|request| &request.cell) {
            let cost = relative_cost(&self.design.users[self.user_index(cell)], cell.algorithm);
            for run in (1..=self.design.runs).filter(|&run| self.design.shard.holds(cell, run)) {
                wanted += 1;
                jobs.extend((!stored.contains(&(cell, run))).then_some((cost, cell, run)));
            }
        }
        jobs.sort_by_key(|&(cost, _, run)| (std::cmp::Reverse(cost), run));
        let whole_cost = jobs.iter().map(|job| job.0).sum::<u64>().max(1);
        let report = |done: usize, spent: u64| {
            let (total, share) = (jobs.len(), spent as f64 / whole_cost as f64);
            self.watcher.report(Progress::Running {
                done,
                total,
                already_stored: wanted - total,
                share,
            });
        };
        report(0, 0);

        // With threads to spare, each run spreads its own problems over them.
        let threads = rayon::current_num_threads();
        let (parallel, next) = (jobs.len() < threads, AtomicUsize::new(0));
        let store = Mutex::new((&mut *folder, Ok::<(), Error>(()), 0, 0));
        let work = || {
            while let Some(&(cost, cell, run)) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                let record = self.execute(cell, run, parallel, None);
                let (folder, outcome, done, spent) = &mut *store.lock().expect("no run panics");
                if outcome.is_ok() {
                    *outcome = record.and_then(|record| folder.add(record));
                }
                if outcome.is_err() {
                    return;
                }
                (*done, *spent) = (*done + 1, *spent + cost);
                report(*done, *spent);
            }
        };
        rayon::scope(|scope| (0..threads.min(jobs.len())).for_each(|_| scope.spawn(|_| work())));
        let outcome = store.into_inner().expect("no run panics").1;
        outcome.and(folder.settle())
    }

    /// Repeats one run of each cell, which gives the same steps, and writes them as JSON Lines.
    pub fn trace(&self, run: usize, path: &Path) -> Result<()> {
        #[derive(Serialize)]
        struct Line<'a> {
            #[serde(flatten)]
            cell: &'a Cell,
            run: usize,
            #[serde(flatten)]
            event: serde_json::Value,
        }
        let written = files::write_with(path, |out| {
            for cell in self.manifest.cells.iter().map(|request| &request.cell) {
                let mut events = Vec::new();
                let record = self
                    .execute(cell, run, true, Some(&mut events))
                    .map_err(std::io::Error::other)?;
                let optimum =
                    self.manifest.optimum(cell.p, &cell.user).map(|optimum| optimum.value);
                let reference = self.manifest.reference(cell.p);
                let start = serde_json::json!({
                    "event": "start", "format": format_for(self.instance.is_papers()),
                    "revision": REVISION, "optimum": optimum, "reference": reference,
                    "objective_names": self.instance.objectives(),
                    "objective_units": self.instance.objective_units(),
                });
                let Record { success, generations, questions, best_value, best_sites, .. } = record;
                let end = serde_json::json!({
                    "event": "end", "success": success, "generations": generations,
                    "questions": questions, "best_value": best_value, "best_sites": best_sites,
                });
                let steps = events.iter().map(|event| serde_json::json!(event));
                for event in [start].into_iter().chain(steps).chain([end]) {
                    serde_json::to_writer(&mut *out, &Line { cell, run, event })?;
                    writeln!(out)?;
                }
            }
            Ok(())
        });
        self.watcher.check().and(written)
    }
}
