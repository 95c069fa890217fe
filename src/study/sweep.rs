//! Running the runs that a folder lacks, in parallel, the long ones first.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::design::{Cell, Design, relative_cost};
use super::folder::Folder;
use super::manifest::{Geography, Manifest};
use super::optima::Optima;
use super::trial::{Event, Record, Trial};
use super::user::User;
use crate::algorithm::Algorithm;
use crate::error::{Error, Result};
use crate::files;
use crate::guided::candidates::Candidates;
use crate::location::candidates;
use crate::location::instance::Instance;
use crate::location::instance::identity::Identity;
use crate::progress::{Progress, Watcher};

pub struct Sweep<'a> {
    instance: &'a Instance,
    design: &'a Design,
    watcher: &'a dyn Watcher,
    manifest: Manifest,
    /// For each p; the candidates only when `guided` runs.
    optima_by_p: BTreeMap<usize, (Optima, Option<Candidates>)>,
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
        let mut folder = Folder::open(out, &manifest, Geography::of(instance), watcher)?;
        let mut optima_by_p = BTreeMap::new();
        for &p in &design.p {
            let optima =
                Optima::kept_in(cache.unwrap_or(out), instance, &manifest.instance, p, watcher)?;
            for user in &design.users {
                let stored = folder.results.manifest.optimum(p, &user.name).cloned();
                manifest
                    .optima
                    .push(stored.map_or_else(|| optima.optimum(instance, user, watcher), Ok)?);
            }
            let (choices, known) =
                (instance.choices(p)?, optima.is_exact.then_some(&optima.survey));
            let is_needed = design.algorithms.contains(&Algorithm::Guided);
            let candidates = is_needed
                .then(|| candidates::find(instance, choices, known, watcher))
                .transpose()?;
            optima_by_p.insert(p, (optima, candidates));
        }
        folder.amend(&manifest)?;
        Ok((Self { instance, design, watcher, manifest, optima_by_p }, folder))
    }

    fn user(&self, cell: &Cell) -> &User {
        self.design
            .users
            .iter()
            .find(|user| user.name == cell.user)
            .expect("a cell's user is in its design")
    }

    fn execute(
        &self,
        cell: &Cell,
        run: usize,
        parallel: bool,
        trace: Option<&mut Vec<Event>>,
    ) -> Result<Record> {
        let (optima, candidates) = &self.optima_by_p[&cell.p];
        let trial = Trial {
            instance: self.instance,
            cell,
            run,
            rules: self.design.rules,
            user: self.user(cell),
            scale: &optima.survey.scale,
            optimum: self
                .manifest
                .optimum(cell.p, &cell.user)
                .expect("each cell has its optimum")
                .value,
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
            let cost = relative_cost(self.user(cell), cell.algorithm);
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
                let start = serde_json::json!({"event": "start", "format": 1, "optimum": optimum, "reference": reference});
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
