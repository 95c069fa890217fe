//! Writing files so that a crash leaves the old one or the new one, and reading versioned ones.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::destination::{Destination, begin_replacing, folder_of};
use crate::base::text::spreadsheet_cell;
use crate::error::{Error, Result, refuse};

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::writing(path, cause))
}

/// Writes beside `path`, then renames. A file that is replaced keeps its permissions.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let attempt = || match Destination::of(path) {
        Destination::Standard(stream) => fill(&stream),
        Destination::Stream => fill(&File::options().create(true).append(true).open(path)?),
        Destination::File(target) => {
            let partial = begin_replacing(&target)?;
            fill(partial.as_file())?;
            sync(partial.as_file())?;
            partial.persist(&target).map_err(|failed| failed.error)?;
            sync_folder_of(&target)
        }
    };
    attempt().map_err(|cause| Error::writing(path, cause))
}

/// Waits until a file is on disk, as far as its file system can promise that. Network and FUSE
/// mounts may know no full sync, or none at all, and that is no failure to write.
#[cfg(unix)]
pub fn sync(file: &File) -> io::Result<()> {
    use rustix::io::Errno;

    let unsupported = [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY];
    let is_unsupported = |code: Errno| unsupported.contains(&code);
    match file.sync_all() {
        // On macOS that asked for more than `fsync` does.
        Err(cause) if Errno::from_io_error(&cause).is_some_and(is_unsupported) => {
            match rustix::fs::fsync(file) {
                Err(code) if !is_unsupported(code) => Err(code.into()),
                _ => Ok(()),
            }
        }
        outcome => outcome,
    }
}

#[cfg(not(unix))]
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if cause.kind() == io::ErrorKind::Unsupported => Ok(()),
        outcome => outcome,
    }
}

/// A new name survives a power cut only once its folder is on disk. Windows cannot open a folder.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    match File::open(folder_of(path)).and_then(|folder| sync(&folder)) {
        Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied => Ok(()),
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_cannot_be_synced_is_no_failure() {
        let device = File::open("/dev/null").unwrap();
        assert!(device.sync_all().is_err());
        sync(&device).unwrap();
    }
}
