//! `nemoloc exact`.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::flags::{InstanceFlags, SizeFlag};
use super::output::{columns, print};
use super::outputs::Outputs;
use crate::error::{Result, refuse};
use crate::exact::{self, Survey};
use crate::files::{self, Cell};
use crate::instance::Instance;
use crate::objectives::{KEYS, Objectives};
use crate::study::user::{PAPER_USERS, User};
use crate::text::{duration, grouped, significant};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    size: SizeFlag,
    /// Save the Pareto front as CSV
    #[arg(long, value_name = "FILE")]
    front: Option<PathBuf>,
    /// Go ahead even when the count of plans looks hopeless
    #[arg(long)]
    force: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let instance = args.instance.load()?;
    let p = args.size.of(&instance)?;
    let choices = instance.choices(p)?;
    Outputs::beside(&instance).create("--front", args.front.as_deref())?;
    let plans = match exact::binomial(instance.free.len(), choices) {
        count @ ..1e15 => grouped(count),
        count @ ..1e250 => significant(count, 3),
        _ => "over 1e250".into(),
    };
    if exact::is_hopeless(&instance, choices) && !args.force {
        let estimate = duration(exact::estimated_seconds(&instance, choices).min(1e250));
        refuse!(
            "too many plans to enumerate: {plans} at p = {p}, an estimated {estimate} on one core \
             without bounds. `solve` and `decide` work at any size; --force tries anyway"
        );
    }
    let survey = exact::survey(&instance, choices);
    let users = PAPER_USERS.into_iter().filter_map(User::from_paper).map(|user| {
        let (value, point) = survey.optimum(|costs| user.value(&survey.scale, costs));
        (user.name, value, instance.site_ids(&point.plan))
    });
    let [best, nadir, worst] =
        [survey.scale.best, survey.nadir(), survey.scale.worst].map(Objectives::from_costs);
    if args.json {
        let users: Map<String, Value> = users
            .map(|(name, value, sites)| (name, json!({"value": value, "sites": sites})))
            .collect();
        let size = survey.front.len();
        let result = json!({
            "p": p, "radii": instance.radii, "best": best, "worst": worst, "pareto_size": size,
            "users": users, "nadir": nadir, "unit": instance.unit(),
        });
        print(&result.to_string())?;
    } else {
        let heading = ["", "Best", "Worst on the front (nadir)", "Worst of all plans"];
        let mut extremes = vec![heading.map(String::from).into()];
        let amounts = [best, nadir, worst].map(|objectives| objectives.formatted(7));
        extremes.extend(instance.objective_labels().into_iter().enumerate().map(|(k, label)| {
            [label].into_iter().chain(amounts.iter().map(|column| column[k].clone())).collect()
        }));
        let mut optima = vec![["User", "Optimum", "Sites"].map(String::from).into()];
        optima.extend(
            users.map(|(name, value, sites)| vec![name, format!("{value:.6}"), sites.join(",")]),
        );
        let size = grouped(survey.front.len() as f64);
        print(&format!(
            "{plans} plans at p = {p}; {size} on the Pareto front\n\n{}\n\n{}",
            columns(&extremes, 1),
            columns(&optima, 3)
        ))?;
    }
    args.front.iter().try_for_each(|path| write_front(path, &instance, &survey))
}

fn write_front(path: &Path, instance: &Instance, survey: &Survey) -> Result<()> {
    let rows = survey.front.iter().map(|point| {
        let sites = Cell::text(&instance.site_ids(&point.plan).join(";"));
        let amounts = Objectives::from_costs(point.costs).0.map(Cell::value);
        [sites].into_iter().chain(amounts).chain([Cell::text(instance.unit())]).collect()
    });
    files::write_csv(path, &[&["sites"], &KEYS[..], &["unit"]].concat(), rows)
}
