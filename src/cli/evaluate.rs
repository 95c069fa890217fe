//! `nemoloc evaluate`.

use super::flags::{ExportFlags, InstanceFlags};
use super::output::{plan_text, print};
use crate::error::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The ids of the plan's sites
    #[arg(long, required = true, value_name = "ID,…", value_delimiter = ',')]
    plan: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let instance = args.instance.load()?;
    let plan = instance.find_plan("--plan", &args.plan)?;
    args.export.check(&instance)?;
    args.export.write(&instance, &plan)?;
    print(&if args.json {
        serde_json::json!(instance.named_plan(&plan)).to_string()
    } else {
        plan_text(&instance, &plan)
    })
}
