//! Results to standard output; progress and warnings to standard error.

use std::io::{ErrorKind, Write};
use std::path::Path;

use serde_json::{Value, json};

use crate::base::sorting::StableSort;
use crate::base::text::{grouped, printable};
use crate::error::message;
use crate::error::{Error, Result};
use crate::location::instance::Instance;
use crate::model::Plan;
use crate::model::legend::Legend;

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

pub fn print_error(error: &Error) {
    print_note(&format!("error: {}", error.message_with(as_flag)));
}

/// Of writes that were all tried. A command ends with one error, so the others are printed here.
pub fn first_failure(outcomes: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let mut failures = outcomes.into_iter().filter_map(Result::err);
    let first = failures.next();
    failures.for_each(|other| print_error(&other));
    first.map_or(Ok(()), Err)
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

/// `null` if there are none.
pub fn radii_json(instance: &Instance) -> Value {
    json!(Some(instance.radii()).filter(|radii| !radii.is_empty()))
}

/// Adds what a reader needs to make sense of arrays of objectives.
pub fn with_legend(instance: &Instance, mut json: Value) -> Value {
    json["unit"] = instance.unit().into();
    json["objective_names"] = instance.objectives().into();
    json["objective_units"] = instance.legend().each(|own| &own.unit).into();
    json
}

/// The people that each site serves, in the order of the plan's sites.
fn loads(instance: &Instance, plan: &Plan) -> Vec<f64> {
    let assignment = instance.assignment(&plan.chosen);
    let mut loads = Vec::from_iter(assignment.sites.iter().zip(instance.loads(&assignment)));
    loads.order_by_key(|&(site, _)| site);
    loads.into_iter().map(|(_, load)| load).collect()
}

pub fn plan_json(instance: &Instance, plan: &Plan) -> Value {
    let mut json = with_legend(instance, json!(plan));
    json["loads"] = loads(instance, plan).into();
    json
}

/// A plan's sites, then its objectives.
pub fn plan_text(instance: &Instance, plan: &Plan) -> String {
    let sites = instance.sites();
    let site_row = |(site, load): (u32, f64)| {
        let open = if instance.open().contains(&site) { "(open)" } else { "" };
        let site = site as usize;
        let room = sites.capacity(site).map(|room| format!(" of {}", grouped(room)));
        let room = room.unwrap_or_default();
        let served = (!instance.is_papers()).then(|| format!("serves {}{room}", grouped(load)));
        [sites.ids[site].clone(), sites.names[site].clone(), open.into()]
            .into_iter()
            .chain(served)
            .collect()
    };
    let rows: Vec<_> = instance
        .whole_plan(&plan.chosen)
        .into_iter()
        .zip(loads(instance, plan))
        .map(site_row)
        .collect();
    format!("{}\n\n{}", columns(&rows, 4), amounts_text(&instance.legend(), plan))
}

pub fn amounts_text(legend: &Legend, plan: &Plan) -> String {
    let amounts =
        legend.each(|own| &own.label).into_iter().zip(legend.formatted(&plan.objectives, 7));
    columns(&Vec::from_iter(amounts.map(|(label, amount)| vec![label, amount])), 1)
}
