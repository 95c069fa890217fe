//! `nemoloc decide`.

mod jsonl;
mod person;
mod terminal;
mod web;

use std::path::PathBuf;

use super::exports::ExportFlags;
use super::flags::{InstanceFlags, SizeFlag, TableFlags};
use super::output::print_note;
use super::server::Server;
use crate::base::destination;
use crate::base::progress::Unwatched;
use crate::jobs::outputs::Outputs;
use crate::subject::Subject;
use crate::view::pages::handout::Origin;
use crate::{Algorithm, Decision, DecisionSettings, Result};
use person::{Person, interview};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("of_sites")
    .args(["p", "csv", "geojson", "background", "against"])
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
    /// Ask another program: a JSON line a question; it replies a letter, same, undo or stop
    #[arg(long)]
    jsonl: bool,
    /// Keep the answers here, and resume from them
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// The most questions to ask
    #[arg(long, value_name = "N", default_value_t = DecisionSettings::default().questions)]
    questions: usize,
    /// Plans in a question: 2, 3 or 4. More of them need fewer questions
    #[arg(long, value_name = "N", default_value_t = DecisionSettings::default().show)]
    show: usize,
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
    let is_drawn = args.web || args.export.is_drawn();
    let subject = match args.table.load(&args.instance)? {
        Some(table) => Subject::Rows(table),
        None => Subject::Sites(args.instance.load_drawn(is_drawn)?),
    };
    let mut outputs = Outputs::sparing(&subject.provenance().files);
    if let Some(path) = &args.save {
        destination::check_file(path)?;
        // An input is refused as saved answers when it is opened, so it need only be told apart
        // from the exports.
        outputs.spare_as(path, "the saved answers");
    }
    let settings = DecisionSettings {
        algorithm: args.algorithm,
        seed: args.seed,
        questions: args.questions,
        show: args.show,
        save: args.save.clone(),
        // A program is told of dropped answers, and not asked.
        asks_before_dropping: !args.jsonl,
    };
    let exports = args.export.check(&subject, is_drawn, &mut outputs)?;
    let p = subject.instance().map_or(Ok(1.into()), |instance| args.size.of(instance))?;
    if subject.instance().is_some() && !args.jsonl {
        print_note("finding plans to compare");
    }
    let decision = Decision::watched(subject.clone(), p, &settings, &Unwatched)?;
    if decision.answered() > 0 {
        print_note(&format!("resuming after {} saved answers", decision.answered()));
    }
    let pages = exports.pages(p);
    let baseline = exports.baseline.as_deref();
    let mut person: Box<dyn Person> = match pages.clone().filter(|_| args.web) {
        Some(pages) => Box::new(web::Browser { pages, server: Server::start(args.port)? }),
        None if args.jsonl => Box::new(jsonl::JsonLines { subject: &subject, baseline }),
        None => Box::new(terminal::Terminal { subject: &subject, baseline }),
    };
    interview(decision, &mut *person, |decision, advice| {
        let origin = Origin::Decided(decision, advice);
        exports.write(&advice.plan, || Some(pages.as_ref()?.handout(&advice.plan, origin)))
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
