//! `nemoloc decide`.

mod jsonl;
mod matter;
mod pages;
mod person;
mod server;
mod terminal;
mod web;
mod wording;

use std::path::PathBuf;

use super::flags::{ExportFlags, InstanceFlags, SizeFlag, TableFlags};
use super::output::print_note;
use super::outputs::Outputs;
use crate::{Algorithm, Decision, DecisionSettings, Result, silent};
use matter::Matter;
use person::{Person, interview};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("of_sites")
    .args(["p", "csv", "geojson"])
    .multiple(true)
    .conflicts_with("alternatives"))]
pub struct DecideArgs {
    #[command(flatten)]
    size: SizeFlag,
    /// Ask in the browser
    #[arg(long, conflicts_with = "jsonl")]
    web: bool,
    /// The port of --web, on 127.0.0.1 [default: any free one]
    #[arg(long, requires = "web")]
    port: Option<u16>,
    /// Ask another program: a JSON line a question; it replies a, b, same, undo or stop
    #[arg(long)]
    jsonl: bool,
    /// Keep the answers here, and resume from them
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// The most questions to ask
    #[arg(long, value_name = "N", default_value_t = DecisionSettings::default().questions)]
    questions: usize,
    /// guided, or nichK or nichK-informed for the paper's method [default: guided]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<Algorithm>,
    /// The seed of the questions [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &DecideArgs) -> Result<()> {
    let table = args.table.load(&args.instance)?;
    let instance;
    let (matter, mut outputs) = match &table {
        Some(table) => (Matter::Rows(table), Outputs::sparing(&table.rows().provenance.files)),
        None => {
            instance = args.instance.load()?;
            (Matter::Sites(&instance), Outputs::beside(&instance))
        }
    };
    if let Some(path) = &args.save {
        crate::files::check_destination(path)?;
        // An input is refused as saved answers when it is opened, so it need only be told apart
        // from the exports.
        outputs.spare_as(path, "the saved answers");
    }
    let settings = DecisionSettings {
        algorithm: args.algorithm,
        seed: args.seed,
        questions: args.questions,
        save: args.save.clone(),
        // A program is told of dropped answers, and not asked.
        asks_before_dropping: !args.jsonl,
    };
    let decision = match matter {
        Matter::Rows(table) => Decision::among(table, &settings)?,
        Matter::Sites(instance) => {
            args.export.check(instance, &mut outputs)?;
            let p = args.size.of(instance)?;
            if !args.jsonl {
                print_note("finding plans to compare");
            }
            Decision::new(instance, p, &settings, silent)?
        }
    };
    if decision.answered() > 0 {
        print_note(&format!("resuming after {} saved answers", decision.answered()));
    }
    let mut person: Box<dyn Person> = match (args.web, args.jsonl) {
        (true, _) => Box::new(web::Browser::start(matter, args.port.unwrap_or(0))?),
        (_, true) => Box::new(jsonl::JsonLines(matter)),
        _ => Box::new(terminal::Terminal(matter)),
    };
    interview(decision, &mut *person, |recommendation| {
        matter
            .instance()
            .iter()
            .try_for_each(|instance| args.export.write(instance, &recommendation.plan))
    })
}

/// The next line of standard input; `None` at its end.
fn read_line() -> Option<String> {
    let mut line = Vec::new();
    let count =
        std::io::BufRead::read_until(&mut std::io::stdin().lock(), b'\n', &mut line).ok()?;
    (count > 0).then(|| {
        String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().to_lowercase()
    })
}
