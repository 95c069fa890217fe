//! `nemoloc exact`.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::flags::{InstanceFlags, SizeFlag};
use super::output::{columns, print, radii_json, with_legend};
use crate::base::files::{self, CsvField};
use crate::base::text::grouped;
use crate::jobs::outputs::Outputs;
use crate::location::instance::Instance;
use crate::location::pareto_front::plan_count;
use crate::location::space::SearchSpace;
use crate::study::user::{PAPER_USERS, User};
use crate::{FrontSettings, ParetoFront, Result, front, silent};

#[derive(clap::Args)]
pub struct ExactArgs {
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

pub fn run(args: &ExactArgs) -> Result<()> {
    let instance = args.instance.load()?;
    let p = args.size.of(&instance)?;
    Outputs::beside(&instance).create("--front", args.front.as_deref())?;
    let front = front(&instance, p, &FrontSettings { force: args.force }, silent)?;
    let ParetoFront { best, nadir, worst, pareto_set, .. } = &front;
    let plans = plan_count(&SearchSpace::new(&instance, p)?);
    let names = if instance.statement().has_papers_objectives() { &PAPER_USERS[..] } else { &[] };
    let users = names.iter().copied().filter_map(User::from_paper).map(|user| {
        let (value, point) = pareto_set.optimum(|costs| user.value(&pareto_set.scale, costs));
        (user.name, value, instance.ids_of(&point.plan))
    });
    if args.json {
        let users: Map<String, Value> = users
            .map(|(name, value, sites)| (name, json!({"value": value, "sites": sites})))
            .collect();
        let size = pareto_set.front.len();
        let result = json!({
            "p": p, "radii": radii_json(&instance), "best": best, "worst": worst, "pareto_size": size,
            "users": users, "nadir": nadir, "limits": instance.criteria().limit_names(),
        });
        print(&with_legend(&instance, result).to_string())?;
    } else {
        let (worst_of, within) = match instance.criteria().is_constrained() {
            true => ("Worst within the limits", " of those within the limits"),
            false => ("Worst of all plans", ""),
        };
        let heading = ["", "Best", "Worst on the front (nadir)", worst_of];
        let mut extremes = vec![heading.map(String::from).into()];
        let amounts =
            [best, nadir, worst].map(|objectives| instance.legend().formatted(objectives, 7));
        extremes.extend(instance.legend().each(|own| &own.label).into_iter().enumerate().map(
            |(k, label)| {
                [label].into_iter().chain(amounts.iter().map(|column| column[k].clone())).collect()
            },
        ));
        let mut optima = vec![["User", "Optimum", "Sites"].map(String::from).into()];
        optima.extend(
            users.map(|(name, value, sites)| vec![name, format!("{value:.6}"), sites.join(",")]),
        );
        let size = grouped(pareto_set.front.len() as f64);
        let mut parts = vec![
            format!("{plans} plans at p = {p}; {size} on the Pareto front{within}"),
            columns(&extremes, 1),
        ];
        parts.extend((!names.is_empty()).then(|| columns(&optima, 3)));
        print(&parts.join("\n\n"))?;
    }
    args.front.iter().try_for_each(|path| write_front(path, &instance, &front))
}

fn write_front(path: &Path, instance: &Instance, front: &ParetoFront) -> Result<()> {
    let rows = front.plans.iter().map(|plan| {
        let sites = CsvField::text(&plan.sites.join(";"));
        let amounts = plan.objectives.iter().map(CsvField::value);
        [sites].into_iter().chain(amounts).chain([CsvField::text(instance.unit())]).collect()
    });
    let keys = instance.legend().each(|own| &own.key);
    let header = ["sites"].into_iter().chain(keys.iter().map(String::as_str)).chain(["unit"]);
    files::write_csv(path, &Vec::from_iter(header), rows)
}
