//! `nemoloc check`.

use serde_json::{Value, json};

use super::flags::{InstanceFlags, TableFlags, print_warnings};
use super::output::{columns, print, radii_json, with_flags};
use crate::alternatives::{Alternatives, Rows};
use crate::base::text::{grouped, printable, some_of};
use crate::error::Result;
use crate::location::instance::DistanceSource;
use crate::location::instance::places::{Geometry, Omission, Places};
use crate::model::End;
use crate::model::sizes::Sizes;

#[derive(clap::Args)]
pub struct CheckArgs {
    /// Also check that plans of this many sites, or a range such as 3..8, have capacity for everyone
    #[arg(long, conflicts_with = "alternatives")]
    p: Option<Sizes>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &CheckArgs) -> Result<()> {
    if let Some(table) = args.table.load(&args.instance)? {
        return check_table(&table, args.json);
    }
    let instance = args.instance.source()?.load()?;
    args.p.map(|p| instance.choice_range(p)).transpose()?;
    let unit = instance.unit();
    let distances = match instance.distance_source() {
        DistanceSource::Straight(metric) if metric.geometry == Geometry::Degrees => {
            format!("great-circle {unit}")
        }
        DistanceSource::Straight(_) => format!("Euclidean, in {unit}"),
        DistanceSource::Costs(source) => format!("{source}, in {unit}"),
    };
    let people = instance.masses().total_people;
    let open = instance.ids_of(&[]);
    let read = instance.provenance();
    let [guesses, warnings] = [&read.guesses, &read.warnings].map(|notes| with_flags(notes));
    let limits = instance.criteria().limit_names();
    let sites = instance.sites();
    let of_usable = |each: &Vec<f64>| sites.usable().map(|site| each[site as usize]).sum::<f64>();
    let capacity = sites.capacities.as_ref().map(of_usable);
    let rivals = Vec::from_iter(sites.rivals.iter().map(|&site| &sites.ids[site as usize]));
    print_warnings(read);
    if args.json {
        let understood = json!({
            "demand": file_json(instance.demand()), "sites": file_json(instance.sites()),
            "existing": instance.sites().existing.as_deref().map(file_json), "people": people,
            "distances": distances, "radii": radii_json(&instance), "weighted": instance.is_weighted(),
            "open": open, "p": instance.own_p(), "warnings": warnings, "unit": unit,
            "guesses": guesses, "objective_names": instance.objectives(),
            "objective_units": instance.legend().each(|own| &own.unit), "limits": limits, "capacity": capacity,
            "rivals": rivals,
        });
        return print(&understood.to_string());
    }
    let mut rows = file_rows("Demand points", instance.demand());
    rows.extend(file_rows("Sites", instance.sites()));
    rows.extend(instance.sites().existing.iter().flat_map(|own| file_rows("Existing sites", own)));
    let mut row = |label: &str, text: String| rows.push(vec![label.to_string(), text]);
    row("People", grouped(people));
    row("Distances", distances);
    if let radii @ [_, ..] = instance.radii() {
        row(
            "Radii",
            Vec::from_iter(radii.iter().map(|radius| instance.with_unit(radius))).join(" and "),
        );
    }
    for (number, (name, label)) in
        (1..).zip(instance.objectives().iter().zip(instance.legend().each(|own| &own.label)))
    {
        row(&format!("Objective {number}"), format!("{name}: {label}"));
    }
    for limit in limits.iter() {
        row("Limit", limit.clone());
    }
    if let Some(people) = capacity {
        let limited = format!("{} people in all", grouped(people));
        row(
            "Capacity",
            if people.is_finite() { limited } else { "some sites have no limit".into() },
        );
    }
    row(
        "Mean, variance",
        if instance.is_weighted() {
            "weighted by population"
        } else {
            "each demand point counts once"
        }
        .into(),
    );
    if !open.is_empty() {
        row("Open sites", open.join(", "));
    }
    if !rivals.is_empty() {
        row("Rivals' sites", format!("{}: {}", rivals.len(), some_of(&rivals)));
    }
    if let Some(p) = instance.own_p() {
        row("p", p.to_string());
    }
    row("Warnings", warnings.len().to_string());
    print_with_guesses(&rows, &guesses)
}

fn file_json(places: &Places) -> Value {
    let system = Some(&places.system).filter(|name| !name.is_empty());
    json!({
        "file": places.file, "count": places.count(), "columns": places.columns,
        "extent": places.extent(), "crs": system, "left_out": places.left_out.len(),
    })
}

fn file_rows(label: &str, places: &Places) -> Vec<Vec<String>> {
    let count = |count: usize| grouped(count as f64);
    let mut origin = format!("{} from {}", count(places.count()), places.file);
    origin.extend(places.existing.as_ref().map(|existing| format!(" and {}", existing.file)));
    let mut rows = vec![(label, origin)];
    if !places.left_out.is_empty() {
        let reasons = [Omission::Filtered, Omission::EarlierYear, Omission::Unplaced].map(|why| {
            let own = places.left_out.iter().filter(|(_, own)| *own == why).count();
            (own > 0).then(|| format!("{} {}", count(own), why.reason()))
        });
        let reasons = Vec::from_iter(reasons.into_iter().flatten()).join(", ");
        let kept = count(places.rows_read - places.left_out.len());
        rows.push((
            "  kept",
            format!("{kept} of {} rows; left out: {reasons}", count(places.rows_read)),
        ));
    }
    rows.push(("  columns", places.columns.clone()));
    if !places.system.is_empty() {
        rows.push(("  system", places.system.clone()));
    }
    if let Some([low, high]) = places.extent() {
        let is_in_degrees = places.geometry == Some(Geometry::Degrees);
        let [east, north] = if is_in_degrees { ["lon", "lat"] } else { ["x", "y"] };
        let extent = format!("{north} {} to {}, {east} {} to {}", low[1], high[1], low[0], high[0]);
        rows.push(("  extent", extent));
    }
    rows.into_iter().map(|(label, text)| vec![label.into(), text]).collect()
}

fn check_table(table: &Alternatives, as_json: bool) -> Result<()> {
    let Rows { ids, legend, provenance, .. } = table.rows();
    let front = table.check_width().is_ok().then(|| table.front().len());
    let [guesses, warnings] =
        [&provenance.guesses, &provenance.warnings].map(|notes| with_flags(notes));
    if as_json {
        let maximised = Vec::from_iter(legend.0.iter().map(|own| own.better == End::High));
        let understood = json!({
            "count": ids.len(), "pareto_size": front, "objective_names": table.criteria(),
            "maximised": maximised, "warnings": warnings, "guesses": guesses,
        });
        return print(&understood.to_string());
    }
    let mut counts = grouped(ids.len() as f64);
    if let Some(front) = front {
        counts += &format!(", of which {} differ and are not dominated", grouped(front as f64));
    }
    let mut rows = vec![vec!["Alternatives".into(), counts]];
    for caption in &legend.0 {
        let better = if caption.better == End::High { "more" } else { "less" };
        rows.push(vec!["Criterion".into(), format!("{}: {better} is better", caption.name)]);
    }
    rows.push(vec!["Warnings".into(), warnings.len().to_string()]);
    print_with_guesses(&rows, &guesses)
}

fn print_with_guesses(rows: &[Vec<String>], guesses: &[String]) -> Result<()> {
    let heading = if guesses.is_empty() { "" } else { "\n\nGuesses" };
    let guesses = guesses.iter().map(|guess| format!("\n  {}", printable(guess)));
    print(&format!("{}{heading}{}", columns(rows, 2), String::from_iter(guesses)))
}
