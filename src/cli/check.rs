//! `nemoloc check`.

use serde_json::json;

use super::flags::InstanceFlags;
use super::output::{columns, print, tell};
use crate::error::Result;
use crate::instance::Measure;
use crate::instance::places::{Geometry, Places};
use crate::text::{grouped, printable};

#[derive(clap::Args)]
pub struct Args {
    /// Also check that plans of this many sites exist
    #[arg(long)]
    p: Option<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let instance = args.instance.load_quietly()?;
    args.p.map(|p| instance.choices(p)).transpose()?;
    let unit = instance.unit();
    let distances = match &instance.measure {
        Measure::Straight(metric) if metric.geometry == Geometry::Degrees => {
            format!("great-circle {unit}")
        }
        Measure::Straight(_) => format!("Euclidean, in {unit}"),
        Measure::Costs(source) => format!("{source}, in {unit}"),
    };
    let (people, open, warnings) =
        (instance.masses.total_people, instance.site_ids(&[]), instance.warnings());
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    if args.json {
        let side = |places: &Places| {
            let system = Some(&places.system).filter(|name| !name.is_empty());
            json!({
                "file": places.file, "count": places.count(), "columns": places.columns,
                "extent": places.extent(), "crs": system,
            })
        };
        let understood = json!({
            "demand": side(&instance.demand), "sites": side(&instance.sites), "people": people,
            "distances": distances, "radii": instance.radii, "weighted": instance.weighted,
            "open": open, "p": instance.own_p, "warnings": warnings, "unit": unit,
            "guesses": instance.guesses(),
        });
        return print(&understood.to_string());
    }
    let mut rows = Vec::new();
    let mut row = |label: &str, text: String| rows.push(vec![label.to_string(), text]);
    for (label, places) in [("Demand points", &instance.demand), ("Sites", &*instance.sites)] {
        row(label, format!("{} from {}", grouped(places.count() as f64), places.file));
        row("  columns", places.columns.clone());
        if !places.system.is_empty() {
            row("  system", places.system.clone());
        }
        if let Some([low, high]) = places.extent() {
            let [east, north] = if places.geometry == Some(Geometry::Degrees) {
                ["lon", "lat"]
            } else {
                ["x", "y"]
            };
            row(
                "  extent",
                format!("{north} {} to {}, {east} {} to {}", low[1], high[1], low[0], high[0]),
            );
        }
    }
    row("People", grouped(people));
    row("Distances", distances);
    row("Radii", instance.radii.map(|radius| instance.with_unit(radius)).join(" and "));
    row(
        "Mean, variance",
        if instance.weighted { "weighted by population" } else { "each demand point counts once" }
            .into(),
    );
    if !open.is_empty() {
        row("Open sites", open.join(", "));
    }
    instance.own_p.iter().for_each(|p| row("p", p.to_string()));
    row("Warnings", warnings.len().to_string());
    let guesses = instance.guesses().iter().map(|guess| format!("\n  {}", printable(guess)));
    let heading = if instance.guesses().is_empty() { "" } else { "\n\nGuesses" };
    print(&format!("{}{heading}{}", columns(&rows, 2), String::from_iter(guesses)))
}
