//! `nemoloc solve`.

use std::time::Duration;

use super::flags::{ExportFlags, InstanceFlags, SizeFlag, exactly};
use super::output::{plan_json, plan_text, print};
use super::outputs::Outputs;
use crate::error::{Result, refuse};
use crate::{SolveSettings, Solved, silent, solve};

#[derive(clap::Args)]
pub struct SolveArgs {
    #[command(flatten)]
    size: SizeFlag,
    /// Weights on the normalised objectives: mean, maximum, people within S1 and S2, variance
    #[arg(
        long,
        required = true,
        value_name = "W1,…,W5",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    weights: Vec<f64>,
    /// The time limit, after loading
    #[arg(long, value_name = "SECONDS", default_value_t = SolveSettings::default().time.as_secs_f64(), allow_negative_numbers = true)]
    time: f64,
    /// The seed of the search
    #[arg(long, default_value_t = SolveSettings::default().seed)]
    seed: u64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &SolveArgs) -> Result<()> {
    let weights = exactly("--weights", &args.weights)?;
    if !(args.time > 0.0 && args.time <= 1e7) {
        refuse!(BadSetting, "--time is {}, but must be above 0 and at most 1e7 seconds", args.time);
    }
    let instance = args.instance.load()?;
    args.export.check(&instance, &mut Outputs::beside(&instance))?;
    let settings = SolveSettings { time: Duration::from_secs_f64(args.time), seed: args.seed };
    let Solved { plan, proven } =
        solve(&instance, args.size.of(&instance)?, weights, &settings, silent)?;
    if args.json {
        let mut result = plan_json(&instance, &plan);
        result["proven"] = proven.into();
        print(&result.to_string())?;
    } else {
        let status = if proven {
            "Proven best, by enumeration."
        } else {
            "The best found in the time given; not proven."
        };
        print(&format!("{}\n\n{status}", plan_text(&instance, &plan)))?;
    }
    args.export.write(&instance, &plan)
}
