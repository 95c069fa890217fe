//! Writing files so that a crash leaves the old one or the new one, and reading versioned ones.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::base::text::spreadsheet_cell;
use crate::error::{Error, Result, refuse};

/// What the name of a half-written file starts with.
pub const PARTIAL_PREFIX: &str = ".partial-";

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::writing(path, cause))
}

/// Writes beside `path`, then renames. A file that is replaced keeps its permissions.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        let Some(target) = replaceable(path) else {
            let mut out = BufWriter::new(File::create(path)?);
            return fill(&mut out).and_then(|()| out.flush());
        };
        let partial = tempfile::Builder::new()
            .prefix(PARTIAL_PREFIX)
            .make_in(folder_of(&target), |name| File::create_new(name))?;
        if let Ok(old) = fs::metadata(&target) {
            inherit(partial.as_file(), &old)?;
        }
        let mut out = BufWriter::new(partial.as_file());
        fill(&mut out)?;
        out.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
        partial.persist(&target).map_err(|failed| failed.error)?;
        sync_folder_of(&target)
    };
    attempt().map_err(|cause| Error::writing(path, cause))
}

/// The file that a rename is to replace: `path`, or where its links lead. `None` for a pipe or a
/// device, and for `/dev/stdout` even when that is a file, which the shell holds open.
fn replaceable(path: &Path) -> Option<PathBuf> {
    match fs::symlink_metadata(path) {
        Ok(found) if !found.is_file() => {
            let is_stream = path.starts_with("/dev") || path.starts_with("/proc");
            path.canonicalize().ok().filter(|target| target.is_file() && !is_stream)
        }
        _ => Some(path.into()),
    }
}

fn inherit(file: &File, old: &fs::Metadata) -> io::Result<()> {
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

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new name survives a power cut only once its folder is on disk. Windows cannot open a folder,
/// and some file systems cannot sync one; neither is a failure to write.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder_of(path)).and_then(|folder| folder.sync_all()) {
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_with(path, |out| out.write_all(text.as_bytes()))
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_with(path, |out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// One cell of a CSV file. Text is kept from being read as a formula.
pub struct CsvField(String);

impl CsvField {
    pub fn text(text: &str) -> Self {
        Self(spreadsheet_cell(text))
    }

    pub fn value(value: impl ToString) -> Self {
        Self(value.to_string())
    }

    pub fn optional(value: Option<impl ToString>) -> Self {
        Self(value.map(|value| value.to_string()).unwrap_or_default())
    }
}

fn fill_csv(
    out: &mut dyn Write,
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<CsvField>>,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header)?;
    for row in rows {
        writer.write_record(row.iter().map(|cell| &cell.0))?;
    }
    writer.flush()
}

pub fn write_csv(
    path: &Path,
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<CsvField>>,
) -> Result<()> {
    write_with(path, |out| fill_csv(out, header, rows))
}

pub fn csv_text(header: &[&str], rows: impl IntoIterator<Item = Vec<CsvField>>) -> String {
    let mut bytes = Vec::new();
    fill_csv(&mut bytes, header, rows).expect("each row is as wide as the header");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Refuses, before any long work, a file that could not be made at its end.
pub fn check_destination(path: &Path) -> Result<()> {
    if path.is_dir() || !folder_of(path).is_dir() {
        refuse!(
            BadSetting,
            "{}: cannot write there; it is a folder, or its folder does not exist",
            path.display()
        );
    }
    Ok(())
}

/// Reads a text file that a person may have edited: UTF-8, or UTF-16 with a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|cause| Error::reading(path, cause))?;
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    if malformed {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        refuse!("{}, line {line}: the encoding is not UTF-8; save it as UTF-8", path.display());
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Reads a JSON file whose `format` key is at most `newest`.
pub fn read_versioned<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let text = read_text(path)?;
    let damaged = |cause| {
        Error::data(format!("{}: damaged, or not a file of nemoloc's: {cause}", path.display()))
    };
    let Versioned { format } = serde_json::from_str(&text).map_err(damaged)?;
    if format > newest {
        refuse!(
            UnknownFormat,
            "{}: format {format} comes from a newer nemoloc; this one reads up to format {newest}",
            path.display()
        );
    }
    serde_json::from_str(&text).map_err(damaged)
}

/// Opens a file to lock or to add to. Windows can neither lock nor truncate one that is open only
/// for appending. The system frees a lock when its process ends, however it ends.
pub fn open_in_place(path: &Path) -> Result<File> {
    let file = File::options().create(true).truncate(false).read(true).write(true).open(path);
    file.map_err(|cause| Error::writing(path, cause))
}
