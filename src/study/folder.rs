//! A sweep folder: its manifest, geography and journal, under one lock.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::journal::{self, Journal};
use super::manifest::{FORMAT, Geography, Manifest};
use super::record::Record;
use crate::base::destination::PARTIAL_PREFIX;
use crate::base::files;
use crate::base::progress::{Progress, Watcher};
use crate::base::sorting::StableSort;
use crate::error::{Error, Result, refuse};
use crate::location::instance::places::Places;
use crate::model::identity::difference;

const MANIFEST: &str = "sweep.json";
const GEOGRAPHY: &str = "places.json";
pub const JOURNAL: &str = "runs.journal";
const LOCK: &str = ".lock";
pub const FILES: [&str; 4] = [MANIFEST, GEOGRAPHY, JOURNAL, LOCK];

/// All that a folder holds.
pub struct Results {
    pub manifest: Manifest,
    pub geography: Geography,
    pub records: Vec<Record>,
}

impl Results {
    /// Reads a folder without changing it. A sweep may be writing to it meanwhile.
    pub fn read(path: &Path, watcher: &dyn Watcher) -> Result<Self> {
        let records = read_journal(path, watcher)?.records;
        let Some(manifest) = read_manifest(path)? else {
            refuse!("{}: not a sweep folder, since it has no {MANIFEST}", path.display());
        };
        let geography: Geography = files::read_versioned(&path.join(GEOGRAPHY), FORMAT)?;
        let is_whole = |places: &Places| {
            places.names.len() == places.count()
                && [0, places.count()].contains(&places.positions.len())
        };
        if !is_whole(&geography.demand) || !is_whole(&geography.sites) {
            refuse!(
                "{}: damaged; run the sweep again to rewrite it",
                path.join(GEOGRAPHY).display()
            );
        }
        Ok(Self { manifest, geography, records })
    }

    pub fn sort(&mut self) {
        self.records.order_by(|a, b| (a.cell.order(), a.run).cmp(&(b.cell.order(), b.run)));
    }
}

fn read_manifest(path: &Path) -> Result<Option<Manifest>> {
    let file = path.join(MANIFEST);
    file.exists().then(|| files::read_versioned(&file, FORMAT)).transpose()
}

fn read_journal(path: &Path, watcher: &dyn Watcher) -> Result<journal::Contents> {
    let file = path.join(JOURNAL);
    let contents = journal::read(&file)?;
    if let [first, ..] = contents.damaged[..] {
        let count = contents.damaged.len();
        let warning =
            format!("{}, line {first}: damaged and passed over ({count} in all)", file.display());
        watcher.report(Progress::Warning(warning));
    }
    Ok(contents)
}

/// A folder that this process alone may write to.
pub struct Folder {
    pub path: PathBuf,
    pub results: Results,
    journal: Journal,
    _lock: File,
}

impl Folder {
    /// Refuses a folder that holds something else.
    pub fn check(path: &Path, wanted: &Manifest) -> Result<()> {
        compatible_manifest(path, wanted).map(drop)
    }

    /// Makes the folder, or adds `wanted` to the one there. A refusal changes nothing.
    pub fn open(
        path: &Path,
        wanted: &Manifest,
        geography: Geography,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        Self::check(path, wanted)?;
        files::create_folder(path)?;
        let lock = files::open_in_place(&path.join(LOCK))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                refuse!(
                    InUse,
                    "{}: in use, locked by another nemoloc process; wait for it, or give another ⟨out⟩",
                    path.display()
                )
            }
            Err(TryLockError::Error(cause)) => return Err(Error::writing(&path.join(LOCK), cause)),
        }
        // Another process may have made the folder between the first look and the lock.
        let mut manifest = compatible_manifest(path, wanted)?.unwrap_or_else(|| wanted.clone());
        manifest.absorb(wanted);
        remove_partial_files(path);
        files::write_json(&path.join(GEOGRAPHY), &geography)?;
        files::write_json(&path.join(MANIFEST), &manifest)?;
        let contents = read_journal(path, watcher)?;
        let journal = Journal::open(&path.join(JOURNAL), &contents)?;
        let mut results = Results { manifest, geography, records: contents.records };
        results.sort();
        results.records.dedup_by(|a, b| (&a.cell, a.run) == (&b.cell, b.run));
        Ok(Self { path: path.into(), results, journal, _lock: lock })
    }

    pub fn amend(&mut self, addition: &Manifest) -> Result<()> {
        self.results.manifest.absorb(addition);
        files::write_json(&self.path.join(MANIFEST), &self.results.manifest)
    }

    pub fn add(&mut self, record: Record) -> Result<()> {
        self.journal.append(&record)?;
        self.results.records.push(record);
        Ok(())
    }

    /// Puts the journal on disk and the records in order.
    pub fn settle(&mut self) -> Result<()> {
        self.results.sort();
        self.journal.sync()
    }
}

fn compatible_manifest(path: &Path, wanted: &Manifest) -> Result<Option<Manifest>> {
    if path.is_file() {
        refuse!(BadSetting, "{}: ⟨out⟩ must be a folder, but this is a file", path.display());
    }
    let Some(stored) = read_manifest(path)? else {
        let outputs = [JOURNAL, "runs.csv", "summary.csv", "tests.csv", "report.html"];
        return match outputs.into_iter().find(|name| path.join(name).exists()) {
            // The manifest is written first, so look again: a sweep may just have begun.
            Some(name) if !path.join(MANIFEST).exists() => {
                refuse!(
                    "{}: holds a {name} but no {MANIFEST}; give another ⟨out⟩, so that nothing is overwritten",
                    path.display()
                )
            }
            _ => Ok(None),
        };
    };
    let mut differences = stored.differences(wanted);
    differences.extend(difference("shard", &String::from(stored.shard), &wanted.shard.into()));
    if !differences.is_empty() {
        refuse!(
            Mismatch,
            "{}: holds another sweep ({}); repeat its settings, or give another ⟨out⟩",
            path.display(),
            differences.join("; ")
        );
    }
    Ok(Some(stored))
}

/// What a killed process left half-written. One that stays does no harm.
fn remove_partial_files(path: &Path) {
    for entry in fs::read_dir(path).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(PARTIAL_PREFIX) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
