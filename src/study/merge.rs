//! Merging shard folders into one.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::design::{Cell, Shard};
use super::folder::{Folder, Results};
use super::manifest::Manifest;
use super::record::Record;
use crate::base::progress::{Progress, Watcher};
use crate::error::{Result, refuse};

/// Runs named in one message.
const MOST_NAMED: usize = 10;

/// `partial` turns missing and repeated runs from errors into warnings. Nothing is written
/// unless the inputs pass. The result is itself a sweep folder.
pub fn merge(
    inputs: &[PathBuf],
    out: &Path,
    partial: bool,
    watcher: &dyn Watcher,
) -> Result<Folder> {
    let Results { mut manifest, geography, records } = Results::read(&inputs[0], watcher)?;
    let mut parts = vec![records];
    for input in &inputs[1..] {
        let part = Results::read(input, watcher)?;
        if let differences @ [_, ..] = &manifest.differences(&part.manifest)[..] {
            let first = inputs[0].display();
            let input = input.display();
            refuse!(
                Mismatch,
                "{input} does not match {first}: mismatched settings or data ({})",
                differences.join("; ")
            );
        }
        manifest.absorb(&part.manifest);
        manifest.shard = Shard::WHOLE;
        parts.push(part.records);
    }
    // A shard reported in place stays a shard.
    let is_in_place = inputs.len() == 1 && out.canonicalize().ok() == inputs[0].canonicalize().ok();
    if !is_in_place {
        manifest.shard = Shard::WHOLE;
    }
    check_runs(&manifest, &parts, inputs, partial, watcher)?;

    let mut folder = Folder::open(out, &manifest, geography, watcher)?;
    let mut held: FxHashSet<(Cell, usize)> =
        folder.results.records.iter().map(|r| (r.cell.clone(), r.run)).collect();
    for record in
        parts.into_iter().flatten().filter(|record| held.insert((record.cell.clone(), record.run)))
    {
        folder.add(record)?;
    }
    folder.settle()?;
    Ok(folder)
}

fn check_runs(
    manifest: &Manifest,
    parts: &[Vec<Record>],
    inputs: &[PathBuf],
    partial: bool,
    watcher: &dyn Watcher,
) -> Result<()> {
    let mut seen: FxHashMap<(&Cell, usize), (&Record, &PathBuf)> = FxHashMap::default();
    let mut repeated = Vec::new();
    let mut mismatched = Vec::new();
    for (record, input) in
        parts.iter().zip(inputs).flat_map(|(part, input)| part.iter().map(move |r| (r, input)))
    {
        if let Some((earlier, place)) = seen.insert((&record.cell, record.run), (record, input)) {
            let list = if earlier.revision != record.revision || earlier.agrees_with(record) {
                &mut repeated
            } else {
                &mut mismatched
            };
            list.push(format!(
                "{}, run {} (in {} and {})",
                record.cell,
                record.run,
                place.display(),
                input.display()
            ));
        }
    }
    let wanted = manifest
        .cells
        .iter()
        .flat_map(|request| (1..=request.runs).map(move |run| (&request.cell, run)));
    let missing = wanted
        .filter(|&(cell, run)| manifest.shard.holds(cell, run) && !seen.contains_key(&(cell, run)));
    let missing = missing.map(|(cell, run)| format!("{cell}, run {run}"));

    if let Some(fault) = listing("mismatched runs, with different results", mismatched.into_iter())
    {
        refuse!(Mismatch, "{fault}");
    }
    let faults = [listing("missing runs", missing), listing("repeated runs", repeated.into_iter())];
    let faults = faults.into_iter().flatten().collect::<Vec<_>>().join("\n");
    match (faults.is_empty(), partial) {
        (true, _) => {}
        (false, true) => watcher.report(Progress::Warning(faults)),
        (false, false) => refuse!(
            Mismatch,
            "{faults}\nName each finished shard once, or add ⟨partial⟩ to report on what is there."
        ),
    }
    Ok(())
}

fn listing(fault: &str, mut runs: impl Iterator<Item = String>) -> Option<String> {
    let mut named: Vec<String> = runs.by_ref().take(MOST_NAMED).collect();
    let more = runs.count();
    let count = named.len() + more;
    named.extend((more > 0).then(|| format!("and {more} more")));
    (count > 0).then(|| format!("{count} {fault}:\n  {}", named.join("\n  ")))
}
