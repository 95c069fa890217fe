//! `nemoloc decide`.

mod jsonl;
mod pages;
mod server;
mod terminal;
mod view;
mod web;

use std::path::PathBuf;

use super::flags::{ExportFlags, InstanceFlags, SizeFlag};
use super::output::tell;
use super::outputs::Outputs;
use crate::decide::saved::Transcript;
use crate::decide::{Conclusion, Decision, Person};
use crate::error::{Result, refuse};
use crate::study::algorithm::Algorithm;
use crate::study::design::MOST_QUESTIONS;

#[derive(clap::Args)]
pub struct Args {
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
    #[arg(long, value_name = "N", default_value_t = 30)]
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

pub fn run(args: &Args) -> Result<()> {
    if args.questions > MOST_QUESTIONS {
        refuse!("--questions is {}, past the limit of {MOST_QUESTIONS}", args.questions);
    }
    let instance = &args.instance.load()?;
    let mut outputs = Outputs::beside(instance);
    if let Some(path) = &args.save {
        crate::files::check_destination(path)?;
        // An input is refused as saved answers when it is opened, so it need only be told apart
        // from the exports.
        outputs.spare_as(path, "the saved answers");
    }
    args.export.check(instance, &mut outputs)?;
    let transcript = Transcript::open(
        instance,
        args.size.of(instance)?,
        args.algorithm,
        args.seed,
        args.save.as_deref(),
    )?;
    if transcript.count() > 0 {
        tell(&format!("resuming after {} saved answers", transcript.count()));
    }
    let mut person: Box<dyn Person> = match (args.web, args.jsonl) {
        (true, _) => Box::new(web::Browser::start(instance, args.port.unwrap_or(0))?),
        (_, true) => Box::new(jsonl::Program(instance)),
        _ => Box::new(terminal::Terminal::start(instance)),
    };
    let on_conclusion =
        &|conclusion: &Conclusion| args.export.write(instance, &conclusion.ranking[0].0);
    Decision {
        instance,
        transcript,
        most_questions: args.questions,
        person: &mut *person,
        on_conclusion,
    }
    .make()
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
