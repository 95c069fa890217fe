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
use super::record::{REVISION, Record};
use super::setup::Setup;
use super::trial::{Event, Trial};
use crate::base::files;
use crate::base::progress::{Progress, Watcher};
use crate::base::sorting::StableSort;
use crate::error::{Error, Result};
use crate::subject::Subject;

pub struct Sweep<'a> {
    design: &'a Design,
    watcher: &'a dyn Watcher,
    manifest: Manifest,
    by_p: BTreeMap<usize, Setup>,
}

impl<'a> Sweep<'a> {
    /// Refuses what [`Self::prepare`] would, and writes nothing.
    pub fn check(subject: &Subject, design: &Design, out: &Path) -> Result<()> {
        Folder::check(out, &Manifest::new(design, subject.identity()))
    }

    /// Opens the folder and finds the optima. `cache` keeps enumerations that shards share.
    pub fn prepare(
        subject: &Subject,
        design: &'a Design,
        out: &Path,
        cache: Option<&Path>,
        watcher: &'a dyn Watcher,
    ) -> Result<(Self, Folder)> {
        let mut manifest = Manifest::new(design, subject.identity());
        Folder::check(out, &manifest)?;
        // Limits that cannot be met must leave no folder behind, which would refuse the mended ones.
        let begun = design.p.iter().map(|&p| Ok((p, Setup::begin(subject, p, watcher)?)));
        let mut by_p = begun.collect::<Result<BTreeMap<_, _>>>()?;
        let mut folder = Folder::open(out, &manifest, Geography::of(subject), watcher)?;
        for setup in by_p.values_mut() {
            let stored = &folder.results.manifest;
            let optima = setup.finish(design, stored, cache.unwrap_or(out), watcher)?;
            manifest.optima.extend(optima);
        }
        folder.amend(&manifest)?;
        Ok((Self { design, watcher, manifest, by_p }, folder))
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
        let setup = &self.by_p[&cell.p];
        let user = self.user_index(cell);
        let trial = Trial {
            setup,
            cell,
            run,
            rules: self.design.rules,
            user: &self.design.users[user],
            scale: &setup.targets[user].scale,
            optimum: setup.targets[user].value,
            parallel,
            watcher: self.watcher,
        };
        trial.execute(trace)
    }

    /// Stores each run as it ends. A cancellation, or the first failure to store, stops them all.
    pub fn run(&self, folder: &mut Folder) -> Result<()> {
        let stored: FxHashSet<(&Cell, usize)> =
            folder.results.records.iter().map(|r| (&r.cell, r.run)).collect();
        let mut jobs = Vec::new();
        let mut wanted = 0;
        for cell in self.manifest.cells.iter().map(|request| &request.cell) {
            let cost = relative_cost(&self.design.users[self.user_index(cell)], cell.algorithm);
            for run in (1..=self.design.runs).filter(|&run| self.design.shard.holds(cell, run)) {
                wanted += 1;
                jobs.extend((!stored.contains(&(cell, run))).then_some((cost, cell, run)));
            }
        }
        jobs.order_by_key(|&(cost, _, run)| (std::cmp::Reverse(cost), run));
        let whole_cost = jobs.iter().map(|job| job.0).sum::<u64>().max(1);
        let report = |done: usize, spent: u64| {
            let total = jobs.len();
            let share = spent as f64 / whole_cost as f64;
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
        let parallel = jobs.len() < threads;
        let next = AtomicUsize::new(0);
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
                *done += 1;
                *spent += cost;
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
                let legend = &self.by_p[&cell.p].legend;
                let start = serde_json::json!({
                    "event": "start", "format": format_for(self.manifest.instance.problem.is_none()),
                    "revision": REVISION, "optimum": optimum, "reference": reference,
                    "objective_names": legend.each(|own| &own.name),
                    "objective_units": legend.each(|own| &own.unit),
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
