//! `nemoloc solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use serde_json::Value;

use super::exports::{ExportFlags, Exports};
use super::flags::{InstanceFlags, SizeFlag, TableFlags};
use super::output::{first_failure, plan_json, plan_text, print};
use super::progress::GapDisplay;
use super::{against, each_size, rank, signals};
use crate::base::progress::{Callback, Watcher};
use crate::base::text::{counted, significant};
use crate::error::{Reason, Result, refuse};
use crate::io::milp::{self, ModelFile};
use crate::jobs::outputs::Outputs;
use crate::location::solve::each_size::solve_each_until_stopped;
use crate::location::solve::{solve_until_stopped, time_limit};
use crate::model::Scale;
use crate::model::weights::check_weights;
use crate::subject::Subject;
use crate::view::pages::handout::Origin;
use crate::view::verdict::verdict;
use crate::{Instance, Progress, RankSettings, Sizes, SolveSettings, Solved};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("of_sites")
    .args(["p", "model", "geojson", "html", "background", "against", "each_p"])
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
    /// Find the best plan of each size in the range of --p
    #[arg(long, conflicts_with = "model")]
    each_p: bool,
    /// The size whose plan --each-p shows in full and exports [default: the largest]
    #[arg(long, value_name = "P", requires = "each_p")]
    pick: Option<usize>,
    /// The time limit, after loading; with --each-p, for all sizes together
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
    let task = Task { args, instance: &instance, exports, p, weights, settings };
    if args.each_p { task.solve_each_size() } else { task.solve() }
}

/// The flags, once they are checked.
struct Task<'a> {
    args: &'a SolveArgs,
    instance: &'a Instance,
    exports: Exports<'a>,
    p: Sizes,
    weights: &'a [f64],
    settings: SolveSettings,
}

impl Task<'_> {
    fn solve(&self) -> Result<()> {
        let Self { args, instance, p, weights, .. } = *self;
        let model = args.model.as_deref().map(|path| ModelFile::check(path, instance, weights));
        let model = model.transpose()?;
        let solved = until_interrupted(|watcher| {
            solve_until_stopped(instance, p, weights, &self.settings, watcher)
        });
        // The scale is part of the model. A problem without a plan has none, and is written all the same.
        let write_model = |scale: &Scale| {
            let problem = milp::Problem { instance, sizes: p, weights, scale };
            model.as_ref().map_or(Ok(()), |file| file.write(&problem))
        };
        if solved.as_ref().is_err_and(|error| error.reason() == Reason::NoPlan) {
            write_model(&Scale::RAW)?;
        }
        let solved = &solved?;
        let result = if args.json { self.json(solved).to_string() } else { self.text(solved, p) };
        let origin = Origin::Solved { solved, weights, each: None };
        first_failure([
            print(&result),
            write_model(&solved.grounds.scale),
            self.exports.write_alone(&solved.plan, p, origin),
        ])
    }

    fn solve_each_size(&self) -> Result<()> {
        let Self { args, instance, p, weights, .. } = *self;
        if let Some(pick) = args.pick.filter(|&pick| !p.contains(pick)) {
            refuse!(BadSetting, "⟨pick⟩ is {pick}, but p is {p}");
        }
        let each = &until_interrupted(|watcher| {
            solve_each_until_stopped(instance, p, weights, &self.settings, watcher)
        })?;
        // A pick without a plan is an error, but does not cost the table.
        let picked = each_size::picked(each, args.pick);
        let size_of = |solved: &Solved| solved.plan.sites.len();
        let result = if args.json {
            let mut json = picked.as_ref().map_or(Value::Null, |solved| self.json(solved));
            each_size::add_json(&mut json, instance, each, |solved| self.json(solved));
            json.to_string()
        } else {
            let in_full = picked.as_ref().map(|solved| {
                let text = self.text(solved, size_of(solved).into());
                format!("\n\nThe plan of {}:\n\n{text}", counted(size_of(solved), "site"))
            });
            each_size::text(instance, each, weights) + &in_full.unwrap_or_default()
        };
        let printed = print(&result);
        let written = picked.and_then(|solved| {
            let origin = Origin::Solved { solved, weights, each: Some(each) };
            self.exports.write_alone(&solved.plan, size_of(solved).into(), origin)
        });
        first_failure([printed, written])
    }

    /// `p` are the sizes that its bound holds for.
    fn text(&self, solved: &Solved, p: Sizes) -> String {
        let is_raw = self.args.raw;
        let [status, bound] = verdict(self.instance, p, solved);
        let sum = is_raw.then(|| format!("Weighted sum: {}. ", significant(solved.value, 7)));
        let plan = plan_text(self.instance, &solved.plan);
        let text = format!("{plan}\n\n{}{status}\n{bound}", sum.unwrap_or_default());
        let against = against::text(self.instance, &solved.plan, self.exports.baseline.as_deref());
        format!("{}{against}", text.trim_end())
    }

    fn json(&self, solved: &Solved) -> Value {
        let mut result = plan_json(self.instance, &solved.plan);
        result["proven"] = solved.proven.into();
        result["value"] = solved.value.into();
        result["bound"] = solved.bound.into();
        result["gap"] = solved.gap.into();
        let baseline = self.exports.baseline.as_deref();
        against::add_json(&mut result, self.instance, &solved.plan, baseline);
        result
    }
}

/// Ctrl-C ends the work with the best that it has so far.
fn until_interrupted<T>(work: impl FnOnce(&dyn Watcher) -> T) -> T {
    let mut display = GapDisplay::new();
    let watcher = Callback::new(|progress: &Progress| {
        display.show(progress);
        if signals::was_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    signals::noting_interruption(|| work(&watcher))
}
