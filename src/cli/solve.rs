//! `nemoloc solve`.

use std::time::Duration;

use super::flags::{ExportFlags, InstanceFlags, SizeFlag};
use super::output::{plan_json, plan_text, print};
use super::outputs::Outputs;
use crate::error::{Result, refuse};
use crate::text::significant;
use crate::{SolveSettings, Solved, silent, solve};

#[derive(clap::Args)]
pub struct SolveArgs {
    #[command(flatten)]
    size: SizeFlag,
    /// A weight for each objective, scaled from its best to its worst; by default they are mean,
    /// maximum, people within S1 and S2, variance
    #[arg(long, value_name = "W1,W2,…", value_delimiter = ',', allow_hyphen_values = true)]
    weights: Vec<f64>,
    /// Weigh the objectives in their natural units; those where more is better are subtracted
    #[arg(long)]
    raw: bool,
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
    if !(args.time > 0.0 && args.time <= 1e7) {
        refuse!(BadSetting, "--time is {}, but must be above 0 and at most 1e7 seconds", args.time);
    }
    let instance = args.instance.load()?;
    args.export.check(&instance, &mut Outputs::beside(&instance))?;
    // One objective needs no weight.
    let weights = if args.weights.is_empty() && instance.objectives().len() == 1 {
        &[1.0]
    } else {
        &args.weights[..]
    };
    let settings =
        SolveSettings { time: Duration::from_secs_f64(args.time), seed: args.seed, raw: args.raw };
    let Solved { plan, proven } =
        solve(&instance, args.size.of(&instance)?, weights, &settings, silent)?;
    let costs = instance.criteria().turned(&plan.objectives);
    let raw_sum = args
        .raw
        .then(|| costs.iter().zip(weights).map(|(cost, weight)| cost * weight).sum::<f64>());
    if args.json {
        let mut result = plan_json(&instance, &plan);
        result["proven"] = proven.into();
        raw_sum.iter().for_each(|&sum| result["value"] = sum.into());
        print(&result.to_string())?;
    } else {
        let status = if proven {
            "Proven best, by enumeration."
        } else {
            "The best found in the time given; not proven."
        };
        let sum = raw_sum
            .map(|sum| format!("Weighted sum: {}. ", significant(sum, 7)))
            .unwrap_or_default();
        print(&format!("{}\n\n{sum}{status}", plan_text(&instance, &plan)))?;
    }
    args.export.write(&instance, &plan)
}
