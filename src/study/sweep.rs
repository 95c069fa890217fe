//! Running the runs that a folder lacks, on all threads.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::design::{Cell, Design, relative_cost};
use super::folder::Folder;
use super::manifest::{Geography, Manifest, format_for};
use super::record::{REVISION, Record};
use super::schedule::{Job, Schedule};
use super::setup::Setup;
use super::trial::{Event, Trial};
use super::worker::execute_all;
use crate::base::files;
use crate::base::progress::{Progress, Watcher};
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

    fn cost(&self, cell: &Cell) -> u64 {
        relative_cost(&self.design.users[self.user_index(cell)], cell.algorithm)
    }

    fn trial<'b>(&'b self, cell: &'b Cell, run: usize, parallel: bool) -> Trial<'b> {
        let setup = &self.by_p[&cell.p];
        let user = self.user_index(cell);
        Trial {
            setup,
            cell,
            run,
            rules: self.design.rules,
            user: &self.design.users[user],
            target: &setup.targets[user],
            parallel,
            watcher: self.watcher,
            trace: None,
        }
    }

    /// This shard's runs that the folder lacks, and the number that it has.
    fn jobs(&self, folder: &Folder) -> (Vec<Job<'_>>, usize) {
        let stored: FxHashSet<(&Cell, usize)> =
            folder.results.records.iter().map(|r| (&r.cell, r.run)).collect();
        let mut jobs = Vec::new();
        let mut already_stored = 0;
        for cell in self.manifest.cells.iter().map(|request| &request.cell) {
            for run in (1..=self.design.runs).filter(|&run| self.design.shard.holds(cell, run)) {
                if stored.contains(&(cell, run)) {
                    already_stored += 1;
                } else {
                    jobs.push(Job { cell, run, cost: self.cost(cell) });
                }
            }
        }
        (jobs, already_stored)
    }

    /// Stores each run as it ends. A cancellation, or the first failure to store, stops them all.
    pub fn run(&self, folder: &mut Folder) -> Result<()> {
        let (jobs, already_stored) = self.jobs(folder);
        let total = jobs.len();
        let threads = rayon::current_num_threads();
        let schedule = Schedule::new(jobs, threads);
        let report = |done: usize| {
            let share = schedule.share_done();
            self.watcher.report(Progress::Running { done, total, already_stored, share });
        };
        report(0);

        let store = Mutex::new((&mut *folder, Ok::<(), Error>(()), 0));
        let keep = |record: Result<Record>| {
            let (folder, outcome, done) = &mut *store.lock().expect("no run panics");
            if outcome.is_ok() {
                *outcome = record.and_then(|record| folder.add(record));
            }
            if outcome.is_err() {
                return ControlFlow::Break(());
            }
            *done += 1;
            report(*done);
            ControlFlow::Continue(())
        };
        // With threads to spare, each run spreads its own problems over them.
        let parallel = total < threads;
        rayon::scope(|scope| {
            for _ in 0..threads.min(total) {
                scope.spawn(|_| self.work(&schedule, parallel, &keep));
            }
        });
        let outcome = store.into_inner().expect("no run panics").1;
        outcome.and(folder.settle())
    }

    /// One thread's part.
    fn work(
        &self,
        schedule: &Schedule,
        parallel: bool,
        keep: &dyn Fn(Result<Record>) -> ControlFlow<()>,
    ) {
        let Some(setup) = self.by_p.values().next() else { return };
        let held = std::cell::Cell::new(0);
        let next = &mut || {
            let job = schedule.take(held.get())?;
            held.update(|held| held + job.cost);
            Some(self.trial(job.cell, job.run, parallel))
        };
        execute_all(setup, next, &mut |record| {
            let cost = record.as_ref().map_or(0, |record| self.cost(&record.cell));
            held.update(|held| held - cost);
            schedule.end(cost);
            keep(record)
        });
    }

    /// A run alone, with its steps.
    fn traced(&self, cell: &Cell, run: usize) -> Result<(Record, Vec<Event>)> {
        let events = RefCell::default();
        let mut trial = Some(Trial { trace: Some(&events), ..self.trial(cell, run, true) });
        let mut outcome = None;
        execute_all(&self.by_p[&cell.p], &mut || trial.take(), &mut |record| {
            outcome = Some(record);
            ControlFlow::Continue(())
        });
        Ok((outcome.expect("the trial has ended")?, events.take()))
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
                let (record, events) = self.traced(cell, run).map_err(std::io::Error::other)?;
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
