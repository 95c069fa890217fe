//! The journal of finished runs: a line each, a CRC-32 and then JSON, only ever appended to.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::trial::Record;
use crate::error::{Error, Result};

/// A kill loses nothing; a power cut loses at most the runs of this long.
const SYNC_EVERY: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Contents {
    pub records: Vec<Record>,
    /// The lines that fail their check. Their runs count as not done.
    pub damaged: Vec<usize>,
    /// The bytes up to the last line end; anything beyond was cut short.
    whole_bytes: u64,
}

pub fn read(path: &Path) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut reader = match File::open(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(contents),
        opened => BufReader::new(opened.map_err(|cause| Error::reading(path, cause))?),
    };
    let mut line = Vec::new();
    for number in 1.. {
        line.clear();
        reader.read_until(b'\n', &mut line).map_err(|cause| Error::reading(path, cause))?;
        if !line.ends_with(b"\n") {
            break;
        }
        contents.whole_bytes += line.len() as u64;
        match parse(line.trim_ascii()) {
            Some(record) => contents.records.push(record),
            None if line.trim_ascii().is_empty() => {}
            None => contents.damaged.push(number),
        }
    }
    Ok(contents)
}

fn parse(line: &[u8]) -> Option<Record> {
    let (check, json) = str::from_utf8(line).ok()?.split_once(' ')?;
    let is_whole = u32::from_str_radix(check, 16) == Ok(crc32fast::hash(json.as_bytes()));
    is_whole.then(|| serde_json::from_str(json).ok())?
}

pub struct Journal {
    path: PathBuf,
    file: File,
    synced: Instant,
}

impl Journal {
    /// Opens it for appending, after cutting off a half-written last line.
    pub fn open(path: &Path, contents: &Contents) -> Result<Self> {
        let opened = File::options().create(true).append(true).open(path).and_then(|file| {
            if file.metadata()?.len() > contents.whole_bytes {
                file.set_len(contents.whole_bytes)?;
            }
            Ok(file)
        });
        let file = opened.map_err(|cause| Error::writing(path, cause))?;
        Ok(Self { path: path.into(), file, synced: Instant::now() })
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        let json = serde_json::to_string(record).expect("a record is plain data");
        let line = format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes()));
        self.file.write_all(line.as_bytes()).map_err(|cause| Error::writing(&self.path, cause))?;
        if self.synced.elapsed() >= SYNC_EVERY { self.sync() } else { Ok(()) }
    }

    pub fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(|cause| Error::writing(&self.path, cause))
    }
}
