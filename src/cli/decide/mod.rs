//! `nemoloc decide`.

mod jsonl;
mod pages;
mod person;
mod server;
mod terminal;
mod web;
mod wording;

use std::path::PathBuf;

use super::flags::{ExportFlags, InstanceFlags, SizeFlag};
use super::output::print_note;
use super::outputs::Outputs;
use crate::{Algorithm, Decision, DecisionSettings, Result, silent};
use person::{Person, interview};

#[derive(clap::Args)]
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
    /// guided, or nichK for the paper's method [default: guided]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<Algorithm>,
    /// The seed of the questions [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &DecideArgs) -> Result<()> {
    let instance = &args.instance.load()?;
    let mut outputs = Outputs::beside(instance);
    if let Some(path) = &args.save {
        crate::files::check_destination(path)?;
        // An input is refused as saved answers when it is opened, so it need only be told apart
        // from the exports.
        outputs.spare_as(path, "the saved answers");
    }
    args.export.check(instance, &mut outputs)?;
    let p = args.size.of(instance)?;
    let settings = DecisionSettings {
        algorithm: args.algorithm,
        seed: args.seed,
        questions: args.questions,
        save: args.save.clone(),
        // A program is told of dropped answers, and not asked.
        asks_before_dropping: !args.jsonl,
    };
    if !args.jsonl {
        print_note("finding plans to compare");
    }
    let decision = Decision::new(instance, p, &settings, silent)?;
    if decision.answered() > 0 {
        print_note(&format!("resuming after {} saved answers", decision.answered()));
    }
    let mut person: Box<dyn Person> = match (args.web, args.jsonl) {
        (true, _) => Box::new(web::Browser::start(instance, args.port.unwrap_or(0))?),
        (_, true) => Box::new(jsonl::JsonLines(instance)),
        _ => Box::new(terminal::Terminal(instance)),
    };
    interview(decision, &mut *person, |recommendation| {
        args.export.write(instance, &recommendation.plan)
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
