//! The commands: the only code that prints.

mod against;
mod check;
mod cpu;
mod decide;
mod each_size;
mod evaluate;
mod exact;
mod explore;
mod exports;
mod flags;
mod invocation;
mod output;
mod progress;
mod rank;
mod report;
mod server;
mod signals;
mod solve;
mod sweep;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::base::threads::pool_builder;
use crate::error::{Error, ErrorKind, Reason, Result};

/// Choose p sites under competing objectives, steered by pairwise answers
#[derive(Parser)]
#[command(
    name = "nemoloc",
    version = cpu::version(),
    max_term_width = 100,
    after_help = "Examples:\n  nemoloc sweep --runs 10\n  nemoloc decide --p 4 --web"
)]
struct Cli {
    /// Threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the paper's study, or your own; the same command resumes it
    #[command(
        after_help = "Examples:\n  nemoloc sweep --runs 10 --out results\n  nemoloc sweep --config studies/paper.toml --shard 2/8 --out shards/2"
    )]
    Sweep(Box<sweep::SweepArgs>),
    /// Merge shard folders, and write the tables and the page
    #[command(after_help = "Example:\n  nemoloc report shards/1 shards/2 --out results")]
    Report(report::ReportArgs),
    /// Print one plan's objectives
    #[command(after_help = "Example:\n  nemoloc evaluate --plan 5102443,5099724,4502687,5099057")]
    Evaluate(evaluate::EvaluateArgs),
    /// Find the extremes, each simulated user's optimum and the Pareto front of all plans
    #[command(after_help = "Example:\n  nemoloc exact --p 4 --front front.csv")]
    Exact(exact::ExactArgs),
    /// Find the best plan for known weights, at any size; or rank the rows of a table
    #[command(after_help = "Examples:\n  nemoloc solve --p 10 --weights 2,1,1,0,0 --time 3\n  \
                      nemoloc solve --objectives count --limit 'max<=60' --p 1..20\n  \
                      nemoloc solve --alternatives offers.csv --weights 3,1,2 --csv ranking.csv")]
    Solve(solve::SolveArgs),
    /// Ask a person to compare plans or rows of a table, and recommend one
    #[command(
        after_help = "Examples:\n  nemoloc decide --p 4 --web --show 4 --save answers.json --html plan.html\n  \
                      nemoloc decide --alternatives offers.csv --maximise rating"
    )]
    Decide(decide::DecideArgs),
    /// Browse the Pareto front in the browser, and change plans by hand
    #[command(after_help = "Example:\n  nemoloc explore --p 4")]
    Explore(explore::ExploreArgs),
    /// Print what was understood of the instance, and run nothing
    #[command(
        after_help = "Example:\n  nemoloc check --demand tracts.gpkg --sites sites.xlsx --radii 5,10"
    )]
    Check(check::CheckArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(nemoloc completions bash)")]
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    exit_status(std::env::args_os().collect()).into()
}

/// Runs a command line, the program's name first. It takes over the process's signals and rayon's
/// global pool, and may end the process.
pub fn exit_status(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::parse_from(invocation::ARGUMENTS.get_or_init(|| arguments));
    signals::stop_when_asked();
    match run(cli) {
        Ok(()) if signals::was_interrupted() => signals::INTERRUPTED,
        Err(error) if error.reason() == Reason::Cancelled => {
            output::print_note("no plan within the limits had been found");
            signals::INTERRUPTED
        }
        Ok(()) => 0,
        Err(error) => {
            output::print_error(&error);
            if error.kind() == ErrorKind::Input { 2 } else { 1 }
        }
    }
}

fn run(Cli { mut threads, mut command }: Cli) -> Result<()> {
    if let Command::Sweep(args) = &mut command {
        args.read_study_file()?;
        threads = threads.or(args.study.threads);
    }
    // The main thread is one of the pool, so `--threads 1` means one thread.
    let pool = pool_builder(threads.map(|count| count as i128))?.use_current_thread();
    pool.build_global().map_err(|cause| {
        Error::new(Reason::NoResource, format!("cannot start the threads: {cause}"))
    })?;
    if matches!(command, Command::Sweep(_) | Command::Exact(_) | Command::Solve(_))
        && let Some(advice) = cpu::narrow_build_advice()
    {
        output::print_note(&advice);
    }
    match command {
        Command::Sweep(args) => sweep::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Evaluate(args) => evaluate::run(&args),
        Command::Exact(args) => exact::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Decide(args) => decide::run(&args),
        Command::Explore(args) => explore::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "nemoloc", &mut script);
            output::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}
