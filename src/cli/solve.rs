//! `nemoloc solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::exports::ExportFlags;
use super::flags::{InstanceFlags, SizeFlag, TableFlags};
use super::output::{first_failure, plan_json, plan_text, print};
use super::progress::GapDisplay;
use super::{rank, signals};
use crate::base::progress::Callback;
use crate::base::text::significant;
use crate::error::{Reason, Result};
use crate::io::milp::{self, ModelFile};
use crate::jobs::outputs::Outputs;
use crate::location::solve::{solve_until_stopped, time_limit};
use crate::model::Scale;
use crate::model::weights::check_weights;
use crate::subject::Subject;
use crate::view::verdict::verdict;
use crate::{Instance, Progress, RankSettings, Sizes, SolveSettings, Solved};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("of_sites")
    .args(["p", "model", "geojson", "html", "background"])
    .multiple(true)
    .conflicts_with("alternatives"))]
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
    /// Stop as soon as the gap to the bound is at most this, such as 0.001 [default: at a proof]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Write the problem for any MILP solver, as FILE.mps or FILE.lp
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// The seed of the search
    #[arg(long, default_value_t = SolveSettings::default().seed)]
    seed: u64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

impl SolveArgs {
    /// One objective needs no weight.
    fn weights_for(&self, count: usize) -> &[f64] {
        if self.weights.is_empty() && count == 1 { &[1.0] } else { &self.weights }
    }
}

pub fn run(args: &SolveArgs) -> Result<()> {
    let time = time_limit(args.time)?;
    if let Some(table) = args.table.load(&args.instance)? {
        let weights = args.weights_for(table.criteria().len());
        let settings = RankSettings { raw: args.raw };
        return rank::run(&table, weights, &settings, args.export.csv.as_deref(), args.json);
    }
    let instance = args.instance.load_drawn(args.export.is_drawn())?;
    let mut outputs = Outputs::beside(&instance);
    let subject = Subject::Sites(instance.clone());
    let exports = args.export.check(&subject, args.export.is_drawn(), &mut outputs)?;
    outputs.create("--model", args.model.as_deref())?;
    let weights = args.weights_for(instance.objectives().len());
    let gap = args.gap.unwrap_or_default();
    let settings = SolveSettings { time, seed: args.seed, raw: args.raw, gap };
    let p = args.size.of(&instance)?;
    check_weights(weights, &instance.objectives())?;
    let model = args.model.as_deref().map(|path| ModelFile::check(path, &instance, weights));
    let model = model.transpose()?;

    let solved = solve_until_interrupted(&instance, p, weights, &settings);
    // The scale is part of the model. A problem without a plan has none, and is written all the same.
    let write_model = |scale: &Scale| {
        let problem = milp::Problem { instance: &instance, sizes: p, weights, scale };
        model.as_ref().map_or(Ok(()), |file| file.write(&problem))
    };
    if solved.as_ref().is_err_and(|error| error.reason() == Reason::NoPlan) {
        write_model(&Scale::RAW)?;
    }
    let solved = solved?;
    let [status, bound] = verdict(&instance, p, &solved, args.raw);
    let printed = if args.json {
        print(&json(&instance, &solved))
    } else {
        let sum = args.raw.then(|| format!("Weighted sum: {}. ", significant(solved.value, 7)));
        let plan = plan_text(&instance, &solved.plan);
        print(format!("{plan}\n\n{}{status}\n{bound}", sum.unwrap_or_default()).trim_end())
    };

    let weighed = instance.objectives().into_iter().zip(weights);
    let weighed = Vec::from_iter(weighed.map(|(name, weight)| format!("{name} {weight}")));
    let scale =
        if args.raw { "in natural units" } else { "each scaled from its best to its worst" };
    let origin = format!("For the weights {}, {scale}. {status} {bound}", weighed.join(", "));
    first_failure([
        printed,
        write_model(&solved.grounds.scale),
        exports.write_alone(&solved.plan, p, &origin),
    ])
}

/// Ctrl-C ends it with the best plan so far.
fn solve_until_interrupted(
    instance: &Instance,
    p: Sizes,
    weights: &[f64],
    settings: &SolveSettings,
) -> Result<Solved> {
    let mut display = GapDisplay::new();
    let watcher = Callback::new(|progress: &Progress| {
        display.show(progress);
        if signals::was_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    signals::noting_interruption(|| solve_until_stopped(instance, p, weights, settings, &watcher))
}

fn json(instance: &Instance, solved: &Solved) -> String {
    let mut result = plan_json(instance, &solved.plan);
    result["proven"] = solved.proven.into();
    result["value"] = solved.value.into();
    result["bound"] = solved.bound.into();
    result["gap"] = solved.gap.into();
    result.to_string()
}
