//! `nemoloc evaluate`.

use super::flags::{ExportFlags, InstanceFlags};
use super::output::{plan_json, plan_text, print};
use super::outputs::Outputs;
use crate::error::Result;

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
    let instance = args.instance.load()?;
    let plan = instance.checked_plan("--plan", &args.plan)?;
    args.export.check(&instance, &mut Outputs::beside(&instance))?;
    args.export.write(&instance, &plan)?;
    print(&if args.json {
        plan_json(&instance, &plan).to_string()
    } else {
        plan_text(&instance, &plan)
    })
}
