//! Results to standard output; progress and warnings to standard error.

use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::location::instance::Instance;
use crate::location::objectives::Plan;
use crate::message;
use crate::text::printable;

/// Prints a line and flushes it. A reader that has left, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), cause))
        }
        _ => Ok(()),
    }
}

pub fn print_note(message: &str) {
    let lines: Vec<String> = message.split('\n').map(printable).collect();
    let _ = writeln!(std::io::stderr(), "{}", lines.join("\n"));
}

/// A setting of the library, as the flag that sets it.
pub fn as_flag(setting: &str) -> String {
    format!("--{}", setting.replace('_', "-"))
}

/// The library's guesses or warnings, with flags for their settings.
pub fn with_flags(notes: &[String]) -> Vec<String> {
    notes.iter().map(|note| message::spelled(note, as_flag)).collect()
}

/// Aligned columns: the first `left` to the left, the others to the right.
pub fn columns(rows: &[Vec<String>], left: usize) -> String {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |column| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell: &String| cell.chars().count())
            .max()
    };
    let widths: Vec<usize> = (0..count).map(|column| widest(column).unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        let pad = |(column, (cell, width)): (usize, (&String, &usize))| {
            let padding = " ".repeat(width - cell.chars().count());
            if column < left { printable(cell) + &padding } else { padding + &printable(cell) }
        };
        row.iter()
            .zip(&widths)
            .enumerate()
            .map(pad)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_string()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn plan_json(instance: &Instance, plan: &Plan) -> serde_json::Value {
    let mut json = serde_json::json!(plan);
    json["unit"] = instance.unit().into();
    json
}

/// A plan's sites, then its objectives.
pub fn plan_text(instance: &Instance, plan: &Plan) -> String {
    let site_row = |site: u32| {
        let open = if instance.open().contains(&site) { "(open)" } else { "" };
        vec![
            instance.sites().ids[site as usize].clone(),
            instance.sites().names[site as usize].clone(),
            open.into(),
        ]
    };
    let sites: Vec<_> = instance.whole_plan(&plan.chosen).into_iter().map(site_row).collect();
    let amounts = instance.objective_labels().into_iter().zip(plan.formatted(7));
    let objectives: Vec<_> = amounts.map(|(label, amount)| vec![label, amount]).collect();
    format!("{}\n\n{}", columns(&sites, 3), columns(&objectives, 1))
}
