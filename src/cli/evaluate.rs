//! `nemoloc evaluate`.

use super::against;
use super::exports::ExportFlags;
use super::flags::InstanceFlags;
use super::output::{plan_json, plan_text, print};
use crate::error::Result;
use crate::view::pages::handout::Origin;

#[derive(clap::Args)]
pub struct EvaluateArgs {
    /// The ids of the plan's sites, joined by commas or semicolons; repeatable
    #[arg(long, required = true, value_name = "ID,…")]
    plan: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &EvaluateArgs) -> Result<()> {
    let instance = args.instance.load_drawn(args.export.is_drawn())?;
    let plan = instance.checked_plan("--plan", &args.plan)?;
    let exports = args.export.check_beside(&instance)?;
    let origin = Origin::Told("Its sites were given, not searched for.");
    let written = exports.write_alone(&plan, plan.sites.len().into(), origin);
    let baseline = exports.baseline.as_deref();
    let result = if args.json {
        let mut json = plan_json(&instance, &plan);
        against::add_json(&mut json, &instance, &plan, baseline);
        json.to_string()
    } else {
        plan_text(&instance, &plan) + &against::text(&instance, &plan, baseline)
    };
    print(&result).and(written)
}
