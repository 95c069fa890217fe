//! A study from its settings to its report.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::base::destination;
use crate::base::options::Optional;
use crate::base::progress::{Callback, Progress, Watcher};
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::study::folder::{self, Folder};
use crate::study::merge::merge;
use crate::study::record::Record;
use crate::study::settings::Study;
use crate::study::sweep::Sweep;
use crate::subject::Subject;
use crate::subject::testbed::Testbed;
use crate::view::report::findings::Findings;
use crate::view::report::tables::ResultTable;
use crate::view::report::{Digest, FILES, PAGE, PLOTS, write};

/// All that a sweep's folder holds, after its tables, plots and page were written.
#[non_exhaustive]
pub struct Report {
    /// Every run, by p, user, algorithm and number.
    pub runs: Vec<Record>,
    /// The page with the findings, tables, plots and maps.
    pub page: PathBuf,
    pub(crate) findings: Findings,
    pub(crate) tables: Vec<ResultTable>,
    /// For each run, what it was measured against, as `runs.csv` words it.
    pub(crate) references: Vec<&'static str>,
    /// Whether the files beside the stored runs were written. Only the commands see a failure here,
    /// and print the tables before they tell of it.
    pub(crate) written: Result<()>,
}

impl Report {
    fn of(folder: &mut Folder) -> Self {
        let (Digest { findings, tables }, written) = write(&folder.path, &folder.results);
        let runs = std::mem::take(&mut folder.results.records);
        let references =
            runs.iter().map(|run| folder.results.manifest.reference(run.p())).collect();
        Self { runs, page: folder.path.join(PAGE), findings, tables, references, written }
    }

    pub(crate) fn if_written(self) -> Result<Self> {
        match self.written {
            Ok(()) => Ok(self),
            Err(failure) => Err(failure),
        }
    }
}

/// Refuses a folder in which the runs or the report could not be written.
pub fn check_results_folder(out: &Path) -> Result<()> {
    destination::check_folder(out, &[&folder::FILES[..], &FILES].concat())?;
    let plots = out.join(PLOTS);
    if plots.exists() { destination::check_folder(&plots, &[]) } else { Ok(()) }
}

/// Runs what the study's folder lacks, stores each run as it ends, and writes the report. After a
/// failure or a cancellation, the same call goes on from there.
///
/// ```
/// use nemoloc::{Algorithm, Study};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let instance = nemoloc::Source::default().load()?;
/// let mut study = Study::default();
/// study.out = Some(folder.path().into());
/// study.p = Some(vec![2]);
/// study.users = Some(vec!["N".into()]);
/// study.algorithms = Some(vec![Algorithm::Nich(10), Algorithm::EaUvf]);
/// study.runs = Some(3);
/// let report = nemoloc::sweep(&instance, &study, nemoloc::silent)?;
/// assert_eq!(report.runs.iter().filter(|run| run.success).count(), 6);
///
/// // Shards are merged, and a folder is reported on anew, without the instance.
/// let again = nemoloc::report(&[folder.path()], folder.path(), &Default::default(), nemoloc::silent)?;
/// assert_eq!(again.runs, report.runs);
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn sweep(
    instance: &Instance,
    study: &Study,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Report> {
    sweep_watched(&Subject::Sites(instance.clone()), study, &Callback::new(progress))?.if_written()
}

/// The same for any problem. The study must leave `p` unset; its users are by default `sum1` to
/// `sum3` and `max1` to `max3`. `examples/knapsack.rs` shows it.
pub fn sweep_testbed(
    testbed: &Testbed,
    study: &Study,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Report> {
    sweep_watched(&Subject::Testbed(Box::new(testbed.clone())), study, &Callback::new(progress))?
        .if_written()
}

/// What a study's own settings name: a knapsack, or else an instance.
pub fn load_subject(study: &Study) -> Result<Subject> {
    match &study.knapsack {
        Some(_) if study.instance.is_set() => {
            refuse!(BadSetting, "⟨knapsack⟩ is a whole problem; leave out the flags of an instance")
        }
        Some(path) => Ok(Subject::Testbed(Box::new(Testbed::knapsack(path)?))),
        None => Ok(Subject::Sites(study.instance.load()?)),
    }
}

pub fn sweep_watched(subject: &Subject, study: &Study, watcher: &dyn Watcher) -> Result<Report> {
    let design = study.design(subject)?;
    let (sweep, mut folder) =
        Sweep::prepare(subject, &design, study.folder(), study.cache.as_deref(), watcher)?;
    sweep.run(&mut folder)?;
    let mut report = Report::of(&mut folder);
    if let Some(path) = &study.trace {
        let traced = sweep.trace(study.trace_run.unwrap_or(1), path);
        watcher.check()?;
        report.written = report.written.and(traced);
    }
    Ok(report)
}

/// How [`report`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportSettings {
    /// Whether missing and repeated runs are only warnings.
    pub partial: bool,
}

/// Merges the folders of a sweep's shards into `out`, which may be the only one, and writes the
/// report there. [`sweep`] has an example.
pub fn report(
    folders: &[impl AsRef<Path>],
    out: &Path,
    settings: &ReportSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Report> {
    report_watched(folders, out, settings, &Callback::new(progress))?.if_written()
}

pub fn report_watched(
    folders: &[impl AsRef<Path>],
    out: &Path,
    settings: &ReportSettings,
    watcher: &dyn Watcher,
) -> Result<Report> {
    if folders.is_empty() {
        refuse!(BadSetting, "a report needs at least one sweep folder");
    }
    let folders: Vec<PathBuf> = folders.iter().map(|folder| folder.as_ref().into()).collect();
    check_results_folder(out)?;
    Ok(Report::of(&mut merge(&folders, out, settings.partial, watcher)?))
}
