//! Checks outputs before the work: each can be written, and replaces no input, other output or
//! stored results.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::sweep::check_results_folder;
use crate::base::destination::{self, Destination};
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::study::folder;
use crate::study::settings::Study;
use crate::subject::Subject;
use crate::view::report;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The files that a command reads or has claimed, each with its use.
pub struct Outputs(Vec<(PathBuf, String)>);

impl Outputs {
    pub fn beside(instance: &Instance) -> Self {
        Self::sparing(&instance.provenance().files)
    }

    pub fn sparing(inputs: &[PathBuf]) -> Self {
        Self(inputs.iter().map(|path| (path.clone(), "an input".into())).collect())
    }

    pub fn spare_as(&mut self, path: &Path, purpose: &str) {
        self.0.push((path.into(), purpose.into()));
    }

    /// Refuses a file that is already spoken for.
    pub fn reserve(&mut self, flag: &str, path: &Path) -> Result<()> {
        if is_only_added_to(path) {
            return Ok(());
        }
        if let Some((other, purpose)) = self.0.iter().find(|(other, _)| is_same(other, path)) {
            refuse!(
                BadSetting,
                "{}: {flag} would replace {}, which is {purpose}; give it another name",
                path.display(),
                other.display()
            );
        }
        self.0.push((path.into(), format!("written for {flag}")));
        Ok(())
    }

    /// The same for a file that is written anew, which must not hold another command's results.
    pub fn replace(&mut self, flag: &str, path: Option<&Path>) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        self.reserve(flag, path)?;
        if !is_only_added_to(path) && holds_stored_results(path) {
            refuse!(
                BadSetting,
                "{}: {flag} would replace saved answers or a sweep's results; give it another name",
                path.display()
            );
        }
        Ok(())
    }

    /// [`Self::replace`], for a file whose folder must exist already.
    pub fn create(&mut self, flag: &str, path: Option<&Path>) -> Result<()> {
        path.into_iter().try_for_each(destination::check_file)?;
        self.replace(flag, path)
    }
}

/// Refuses a sweep that would write over an input, its study file `config`, or its own results.
pub fn check_sweep(subject: &Subject, study: &Study, config: Option<&Path>) -> Result<()> {
    let mut outputs = Outputs::sparing(&subject.provenance().files);
    let out = study.folder();
    if let Some(path) = config {
        outputs.spare_as(path, "the study file");
    }
    for name in folder::FILES.into_iter().chain(report::FILES) {
        outputs.reserve("⟨out⟩", &out.join(name))?;
    }
    for (flag, path) in [("⟨trace⟩", &study.trace), ("⟨profile⟩", &study.profile)] {
        let Some(path) = path else { continue };
        let is_in = |own: &Path| is_same(destination::folder_of(path), own);
        if is_in(&out.join(report::PLOTS)) && report::is_plot(path) {
            refuse!(
                BadSetting,
                "{}: {flag} would replace one of the report's plots",
                path.display()
            );
        }
        // The sweep makes its own folder.
        if out.is_dir() || !is_in(out) {
            destination::check_file(path)?;
        }
        outputs.replace(flag, Some(path))?;
    }
    check_results_folder(out)
}

/// A pipe, a device or standard output loses nothing by being written to.
fn is_only_added_to(path: &Path) -> bool {
    path.exists() && !path.is_dir() && !matches!(Destination::of(path), Destination::File(_))
}

fn is_same(a: &Path, b: &Path) -> bool {
    // Opening a pipe to compare it would wait for its other end.
    let are_files = a.is_file() && b.is_file();
    are_files && same_file::is_same_file(a, b).unwrap_or(false) || resolved(a) == resolved(b)
}

/// Where a path leads, even if its last parts do not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.set_file_name("");
        path.push(target);
    }
    match (path.canonicalize(), path.parent(), path.file_name()) {
        (Ok(real), ..) => real,
        (_, Some(folder), Some(name)) if !path.is_symlink() => resolved(folder).join(name),
        _ => path,
    }
}

/// Every stored JSON file starts with its format.
fn holds_stored_results(path: &Path) -> bool {
    const START: &[u8] = b"{\"format\":";
    let mut start = [0; START.len()];
    path.is_file()
        && (resolved(path).ends_with(folder::JOURNAL)
            || File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == START)
}
