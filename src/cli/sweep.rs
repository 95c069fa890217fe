//! `nemoloc sweep`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::flags::{InstanceFlags, warn_of_own_data};
use super::output::print;
use super::progress::ProgressDisplay;
use super::report::print_report;
use crate::base::options::Optional;
use crate::base::progress::Callback;
use crate::base::text::counted;
use crate::error::Result;
use crate::jobs::outputs::check_sweep;
use crate::jobs::sweep::{load_subject, sweep_watched};
use crate::study::sweep::Sweep;
use crate::{Progress, Study};

#[derive(clap::Args)]
pub struct SweepArgs {
    /// A study file (TOML) with any of these settings; flags win over it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Check the settings and the files, and run nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    pub study: Study,
    #[command(flatten)]
    instance: InstanceFlags,
}

impl SweepArgs {
    /// Takes from the study file, if there is one, whatever the flags leave unset.
    pub fn read_study_file(&mut self) -> Result<()> {
        self.study.instance = self.instance.source()?;
        if let Some(path) = &self.config {
            self.study.fall_back_on(Study::read(path)?);
        }
        Ok(())
    }
}

pub fn run(args: &SweepArgs) -> Result<()> {
    let study = &args.study;
    let subject = &load_subject(study)?;
    warn_of_own_data(&study.instance, subject.provenance());
    check_sweep(subject, study, args.config.as_deref())?;
    if args.dry_run {
        let design = study.design(subject)?;
        Sweep::check(subject, &design, study.folder())?;
        let cells = counted(design.cells().len(), "cell");
        let runs = counted(design.runs, "run");
        return print(&format!("{cells} of {runs}; nothing was run"));
    }
    let mut display = ProgressDisplay::default();
    let mut flames = Flames::new(study.profile.as_deref())?;
    let show = |progress: &Progress| {
        display.show(progress);
        if let Progress::Running { done, total, .. } = *progress {
            flames.follow(done == total);
        }
        ControlFlow::Continue(())
    };
    print_report(sweep_watched(subject, study, &Callback::new(show))?)?;
    flames.outcome
}

/// Profiles from the start of the runs to their end, and so leaves out enumeration and the report.
struct Flames<'a> {
    /// `None` once the graph is written, or when none is wanted.
    path: Option<&'a Path>,
    #[cfg(unix)]
    profiler: Option<crate::base::profile::Profiler>,
    outcome: Result<()>,
}

#[cfg(unix)]
impl<'a> Flames<'a> {
    fn new(path: Option<&'a Path>) -> Result<Self> {
        Ok(Self { path, profiler: None, outcome: Ok(()) })
    }

    fn follow(&mut self, is_done: bool) {
        let Some(path) = self.path.take() else { return };
        let running = self.profiler.take().map_or_else(crate::base::profile::Profiler::start, Ok);
        self.outcome = running.and_then(|profiler| {
            if !is_done {
                self.path = Some(path);
                self.profiler = Some(profiler);
            } else if !profiler.write(path, "nemoloc sweep")? {
                super::output::print_note(
                    "warning: no flame graph, since the runs were stored already or too short to sample",
                );
            }
            Ok(())
        });
    }
}

#[cfg(not(unix))]
impl<'a> Flames<'a> {
    fn new(path: Option<&'a Path>) -> Result<Self> {
        if path.is_some() {
            crate::error::refuse!(BadSetting, "--profile needs Linux or macOS");
        }
        Ok(Self { path, outcome: Ok(()) })
    }

    fn follow(&mut self, _: bool) {}
}
