//! `nemoloc sweep`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::flags::InstanceFlags;
use super::output::print;
use super::outputs::{Outputs, is_same};
use super::progress::Progress;
use super::report::write_and_print;
use crate::error::{Error, Result, refuse};
use crate::files;
use crate::instance::Instance;
use crate::preference::Solver;
use crate::report;
use crate::study::algorithm::Algorithm;
use crate::study::design::{Design, Rules, Shard};
use crate::study::folder;
use crate::study::sweep::Sweep;
use crate::study::user::{PAPER_USERS, User};
use crate::text::{counted, suggestion};

/// The flags, and the keys of a study file.
#[derive(clap::Args, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Args {
    /// A study file (TOML) with any of these settings; flags win over it
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub config: Option<PathBuf>,
    /// The sweep's folder [default: results]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Sites in a plan [default: 4,5]
    #[arg(long, value_name = "P,…", value_delimiter = ',')]
    pub p: Option<Vec<usize>>,
    /// Simulated users [default: N,N1234,N1235,N1245,N1345,N2345,D,D1234,D1235,D1245,D1345,D2345]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub users: Option<Vec<String>>,
    /// Any nichK, ea-uvf, ea-uvf1, ea-uvf2, guided [default: nich5,nich10,nich20,ea-uvf,ea-uvf1,ea-uvf2]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub algorithms: Option<Vec<Algorithm>>,
    /// Runs in each cell [default: 50]
    #[arg(long, value_name = "N")]
    pub runs: Option<usize>,
    /// The seed of every random stream [default: 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Plans in the population [default: 30]
    #[arg(long, value_name = "N")]
    pub population: Option<usize>,
    /// The most generations in a run [default: 1000]
    #[arg(long, value_name = "N")]
    pub generations: Option<usize>,
    /// The most questions that guided asks [default: 20]
    #[arg(long, value_name = "N")]
    pub questions: Option<usize>,
    /// How NEMO-II-Ch solves its problems [default: native]
    #[arg(long)]
    pub solver: Option<Solver>,
    /// Run part I of N, counted from 1; `report` merges the parts
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// A folder in which shards and sweeps share their enumerations [default: the sweep's own]
    #[arg(long, value_name = "DIR")]
    pub cache: Option<PathBuf>,
    /// Write one run of each cell, step by step, as JSON Lines
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// The run to trace [default: 1]
    #[arg(long, value_name = "R")]
    pub trace_run: Option<usize>,
    /// Write a flame graph of the runs
    #[arg(long, value_name = "FILE.svg")]
    pub profile: Option<PathBuf>,
    /// Check the settings and the files, and run nothing
    #[arg(long)]
    #[serde(skip)]
    pub dry_run: bool,
    #[command(flatten)]
    pub instance: InstanceFlags,
    #[arg(skip)]
    pub format: Option<u32>,
    #[arg(skip)]
    #[serde(rename = "threads")]
    pub study_threads: Option<usize>,
    #[arg(skip)]
    #[serde(rename = "user")]
    pub own_users: Vec<User>,
}

impl Args {
    fn design(&self, instance: &Instance) -> Result<Design> {
        let own = || self.own_users.iter().map(|user| user.name.as_str());
        let names: Vec<&str> = match &self.users {
            Some(names) => names.iter().map(|name| name.as_str()).collect(),
            None if self.own_users.is_empty() => PAPER_USERS.into(),
            None => own().collect(),
        };
        let user = |name: &str| {
            let found = self
                .own_users
                .iter()
                .find(|user| user.name == name)
                .cloned()
                .or_else(|| User::from_paper(name.trim()));
            found.ok_or_else(|| {
                Error::input(format!(
                    "there is no user {name:?}{}",
                    suggestion(name, own().chain(PAPER_USERS))
                ))
            })
        };
        let usual = Rules::default();
        Ok(Design {
            p: self.p.clone().unwrap_or_else(|| instance.own_p.map_or(vec![4, 5], |p| vec![p])),
            users: names.into_iter().map(user).collect::<Result<_>>()?,
            algorithms: self.algorithms.clone().unwrap_or_else(Algorithm::of_paper),
            runs: self.runs.unwrap_or(50),
            shard: self.shard.unwrap_or(Shard::WHOLE),
            rules: Rules {
                seed: self.seed.unwrap_or(usual.seed),
                population: self.population.unwrap_or(usual.population),
                generations: self.generations.unwrap_or(usual.generations),
                questions: self.questions.unwrap_or(usual.questions),
                solver: self.solver.unwrap_or(usual.solver),
            },
        })
    }
}

pub fn run(args: &Args) -> Result<()> {
    let instance = args.instance.load()?;
    let design = args.design(&instance)?;
    if let Some(run) =
        args.trace_run.filter(|run| !(1..=design.runs).contains(run) || args.trace.is_none())
    {
        refuse!("--trace-run {run}: it needs --trace FILE, and a run from 1 to {}", design.runs);
    }
    let (out, progress) =
        (args.out.as_deref().unwrap_or(Path::new("results")), Progress::default());
    check_outputs(args, &instance, out)?;
    if args.dry_run {
        Sweep::check(&instance, &design, out)?;
        let cells = design.cells().len();
        return print(&format!(
            "{} of {}; nothing was run",
            counted(cells, "cell"),
            counted(design.runs, "run")
        ));
    }
    let (sweep, mut folder) =
        Sweep::prepare(&instance, &design, out, args.cache.as_deref(), &progress)?;
    let mut work = || sweep.run(&mut folder, &progress);
    match &args.profile {
        Some(path) => profiled(path, work)?,
        None => work()?,
    }
    write_and_print(&folder)?;
    args.trace.iter().try_for_each(|path| sweep.trace(args.trace_run.unwrap_or(1), path))
}

fn check_outputs(args: &Args, instance: &Instance, out: &Path) -> Result<()> {
    let mut outputs = Outputs::beside(instance);
    args.config.iter().for_each(|path| outputs.spare_as(path, "the study file"));
    for name in folder::FILES.into_iter().chain(report::FILES) {
        outputs.reserve("--out", &out.join(name))?;
    }
    for (flag, path) in [("--trace", &args.trace), ("--profile", &args.profile)] {
        let Some(path) = path else { continue };
        let is_in = |own: &Path| is_same(files::folder_of(path), own);
        if is_in(&out.join(report::PLOTS)) && report::is_plot(path) {
            refuse!("{}: {flag} would replace one of the report's plots", path.display());
        }
        // The sweep makes its own folder.
        if !is_in(out) {
            files::check_destination(path)?;
        }
        outputs.replace(flag, Some(path))?;
    }
    Ok(())
}

#[cfg(unix)]
fn profiled(path: &Path, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let profiler = crate::profile::Profiler::start()?;
    work()?;
    if !profiler.write(path, "nemoloc sweep")? {
        super::output::tell(
            "warning: no flame graph, since the runs were stored already or too short to sample",
        );
    }
    Ok(())
}

#[cfg(not(unix))]
fn profiled(_: &Path, _: impl FnOnce() -> Result<()>) -> Result<()> {
    refuse!("--profile needs Linux or macOS")
}
