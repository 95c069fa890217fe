//! Where an output goes, and whether it can be written there.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Result, refuse};

/// What the name of a half-written file starts with.
pub const PARTIAL_PREFIX: &str = ".partial-";

pub enum Destination {
    /// A file that a rename is to make or replace: the path, or where its links lead.
    File(PathBuf),
    /// Standard output or error, under any name. Opening that name again would start a redirected
    /// file anew, so this shares the shell's place in it.
    Standard(File),
    /// A pipe, a device, or another file that the shell holds open.
    Stream,
}

impl Destination {
    pub fn of(path: &Path) -> Self {
        if let Some(stream) = standard_stream(path) {
            return Self::Standard(stream);
        }
        match fs::symlink_metadata(path) {
            Ok(found) if !found.is_file() => {
                let is_held_open = path.starts_with("/dev/fd") || path.starts_with("/proc");
                let target = path.canonicalize().ok().filter(|target| target.is_file());
                target.filter(|_| !is_held_open).map_or(Self::Stream, Self::File)
            }
            _ => Self::File(path.into()),
        }
    }
}

#[cfg(unix)]
fn standard_stream(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let wanted = fs::metadata(path).ok()?;
    let is_wanted = |own: Metadata| (own.dev(), own.ino()) == (wanted.dev(), wanted.ino());
    let copies =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    copies.into_iter().flatten().map(File::from).find(|own| own.metadata().is_ok_and(is_wanted))
}

#[cfg(not(unix))]
fn standard_stream(_: &Path) -> Option<File> {
    None
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An empty file beside `target`, with the permissions of the one that it is to replace. It is
/// deleted when dropped.
pub fn begin_replacing(target: &Path) -> io::Result<NamedTempFile<File>> {
    let old = fs::metadata(target).ok();
    if let Some(old) = &old {
        check_replaceable(target, old)?;
    }
    let partial = partial_file_in(folder_of(target))?;
    if let Some(old) = &old {
        inherit(partial.as_file(), old)?;
    }
    Ok(partial)
}

fn partial_file_in(folder: &Path) -> io::Result<NamedTempFile<File>> {
    let made = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .make_in(folder, |name| File::create_new(name));
    // The temporary name would only confuse.
    made.map_err(|cause| io::Error::new(cause.kind(), cause.kind().to_string()))
}

/// A rename asks only the folder's permission, and root needs none, so the file's own is asked here.
fn check_replaceable(target: &Path, old: &Metadata) -> io::Result<()> {
    use io::ErrorKind::PermissionDenied;

    let is_denied = |cause: io::Error| cause.kind() == PermissionDenied;
    if old.permissions().readonly()
        || File::options().write(true).open(target).is_err_and(is_denied)
    {
        return Err(io::Error::new(PermissionDenied, "the file is read-only"));
    }
    Ok(())
}

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    // Only root may give a file away, and only a member to its group.
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    // Some file systems have one mode for all files, and refuse to set it.
    if file.metadata()?.permissions() == old.permissions() {
        return Ok(());
    }
    file.set_permissions(old.permissions())
}

/// Refuses, before any long work, a file that could not be written at its end. Permissions do not
/// tell of read-only mounts and access lists, so it takes the first step of writing.
pub fn check_file(path: &Path) -> Result<()> {
    if path.is_dir() || !folder_of(path).is_dir() {
        refuse!(
            BadSetting,
            "{}: cannot write there; it is a folder, or its folder does not exist",
            path.display()
        );
    }
    match Destination::of(path) {
        Destination::File(target) => check_trial(path, begin_replacing(&target)),
        Destination::Standard(_) | Destination::Stream => Ok(()),
    }
}

/// The same for a folder, which may be yet to be made, and for the files of these names in it.
pub fn check_folder(path: &Path, names: &[&str]) -> Result<()> {
    let existing = path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
    check_trial(path, partial_file_in(existing))?;
    let mut files = names.iter().map(|name| path.join(name)).filter(|file| file.is_file());
    files.try_for_each(|file| check_file(&file))
}

fn check_trial(path: &Path, trial: io::Result<NamedTempFile<File>>) -> Result<()> {
    match trial {
        Ok(_) => Ok(()),
        Err(cause) => refuse!(BadSetting, "{}: cannot write there: {cause}", path.display()),
    }
}
