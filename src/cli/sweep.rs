//! `nemoloc sweep`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::flags::{InstanceFlags, load_and_warn};
use super::output::print;
use super::outputs::{Outputs, is_same};
use super::progress::ProgressDisplay;
use super::report::print_report;
use crate::base::files;
use crate::base::options::Optional;
use crate::base::progress::Callback;
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::report::whole::sweep_watched;
use crate::study::folder;
use crate::study::subject::Subject;
use crate::study::sweep::Sweep;
use crate::{Progress, Study, Testbed, report};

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
    let (instance, testbed);
    let (subject, inputs) = match &study.knapsack {
        Some(_) if study.instance.is_set() => {
            refuse!(BadSetting, "--knapsack is a whole problem; leave out the flags of an instance")
        }
        Some(path) => {
            testbed = Testbed::knapsack(path)?;
            (Subject::Testbed(&testbed), Outputs::sparing(std::slice::from_ref(path)))
        }
        None => {
            instance = load_and_warn(&study.instance)?;
            (Subject::Location(&instance), Outputs::beside(&instance))
        }
    };
    check_outputs(study, args.config.as_deref(), inputs)?;
    if args.dry_run {
        let design = study.design(subject)?;
        Sweep::check(subject, &design, study.folder())?;
        let (cells, runs) = (counted(design.cells().len(), "cell"), counted(design.runs, "run"));
        return print(&format!("{cells} of {runs}; nothing was run"));
    }
    let (mut display, mut flames) =
        (ProgressDisplay::default(), Flames::new(study.profile.as_deref())?);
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

pub fn check_outputs(study: &Study, config: Option<&Path>, mut outputs: Outputs) -> Result<()> {
    let out = study.folder();
    config.iter().for_each(|path| outputs.spare_as(path, "the study file"));
    for name in folder::FILES.into_iter().chain(report::FILES) {
        outputs.reserve("⟨out⟩", &out.join(name))?;
    }
    for (flag, path) in [("⟨trace⟩", &study.trace), ("⟨profile⟩", &study.profile)] {
        let Some(path) = path else { continue };
        let is_in = |own: &Path| is_same(files::folder_of(path), own);
        if is_in(&out.join(report::PLOTS)) && report::is_plot(path) {
            refuse!(
                BadSetting,
                "{}: {flag} would replace one of the report's plots",
                path.display()
            );
        }
        // The sweep makes its own folder.
        if !is_in(out) {
            files::check_destination(path)?;
        }
        outputs.replace(flag, Some(path))?;
    }
    Ok(())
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
                (self.path, self.profiler) = (Some(path), Some(profiler));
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
            refuse!(BadSetting, "--profile needs Linux or macOS");
        }
        Ok(Self { path, outcome: Ok(()) })
    }

    fn follow(&mut self, _: bool) {}
}
