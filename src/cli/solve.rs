//! `nemoloc solve`.

use super::exports::ExportFlags;
use super::flags::{InstanceFlags, SizeFlag};
use super::output::{plan_json, plan_text, print};
use crate::base::text::significant;
use crate::error::Result;
use crate::location::solve::time_limit;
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
    let time = time_limit(args.time)?;
    let instance = args.instance.load_drawn(args.export.is_drawn())?;
    let exports = args.export.check_beside(&instance)?;
    // One objective needs no weight.
    let weights = if args.weights.is_empty() && instance.objectives().len() == 1 {
        &[1.0]
    } else {
        &args.weights[..]
    };
    let settings = SolveSettings { time, seed: args.seed, raw: args.raw };
    let p = args.size.of(&instance)?;
    let Solved { plan, proven } = solve(&instance, p, weights, &settings, silent)?;
    let costs = instance.criteria().turned(&plan.objectives);
    let raw_sum = args
        .raw
        .then(|| costs.iter().zip(weights).map(|(cost, weight)| cost * weight).sum::<f64>());
    let status = if proven {
        "Proven best, by enumeration."
    } else {
        "The best found in the time given; not proven."
    };
    if args.json {
        let mut result = plan_json(&instance, &plan);
        result["proven"] = proven.into();
        if let Some(sum) = raw_sum {
            result["value"] = sum.into();
        }
        print(&result.to_string())?;
    } else {
        let sum = raw_sum
            .map(|sum| format!("Weighted sum: {}. ", significant(sum, 7)))
            .unwrap_or_default();
        print(&format!("{}\n\n{sum}{status}", plan_text(&instance, &plan)))?;
    }
    let weighed = instance.objectives().into_iter().zip(weights);
    let weighed = Vec::from_iter(weighed.map(|(name, weight)| format!("{name} {weight}")));
    let scale =
        if args.raw { "in natural units" } else { "each scaled from its best to its worst" };
    exports.write_alone(
        &plan,
        p,
        &format!("For the weights {}, {scale}. {status}", weighed.join(", ")),
    )
}
