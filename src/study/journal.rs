//! The journal of finished runs: a line each, a CRC-32 and then JSON, only ever appended to.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread::JoinHandle;
use std::time::Duration;

use super::record::Record;
use crate::base::files;
use crate::error::{Error, Result};

/// A kill loses nothing. A power cut loses at most the runs of this long and of one sync, which
/// together stay under a second.
const SYNC_AFTER: Duration = Duration::from_millis(500);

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
    syncer: Syncer,
}

impl Journal {
    /// Opens it at its end, after cutting off a half-written last line. The folder's lock keeps
    /// other writers out.
    pub fn open(path: &Path, contents: &Contents) -> Result<Self> {
        let mut file = files::open_in_place(path)?;
        let mut prepare = || {
            if file.metadata()?.len() > contents.whole_bytes {
                file.set_len(contents.whole_bytes)?;
            }
            file.seek(SeekFrom::End(0))?;
            files::sync_folder_of(path)?;
            let twin = file.try_clone()?;
            Syncer::start(SYNC_AFTER, move || files::sync(&twin))
        };
        let syncer = prepare().map_err(|cause| Error::writing(path, cause))?;
        Ok(Self { path: path.into(), file, syncer })
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        let json = serde_json::to_string(record).expect("a record is plain data");
        let line = format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes()));
        let written = self.file.write_all(line.as_bytes()).and_then(|()| self.syncer.request());
        written.map_err(|cause| Error::writing(&self.path, cause))
    }

    pub fn sync(&mut self) -> Result<()> {
        let synced = self.syncer.request().and_then(|()| files::sync(&self.file));
        synced.map_err(|cause| Error::writing(&self.path, cause))
    }
}

/// A thread that syncs soon after a write, even if no other write follows.
struct Syncer {
    requests: mpsc::Sender<()>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl Syncer {
    /// The thread ends when a sync fails, or when the syncer is dropped.
    fn start(
        delay: Duration,
        sync: impl Fn() -> io::Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        let (requests, requested) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || {
            while requested.recv().is_ok() {
                std::thread::sleep(delay);
                requested.try_iter().for_each(drop);
                sync()?;
            }
            Ok(())
        })?;
        Ok(Self { requests, thread: Some(thread) })
    }

    /// Fails if an earlier sync has.
    fn request(&mut self) -> io::Result<()> {
        if self.requests.send(()).is_ok() {
            return Ok(());
        }
        let ending = self.thread.take().and_then(|thread| thread.join().ok());
        ending.unwrap_or_else(|| Err(io::Error::other("an earlier sync failed")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_write_is_synced_and_a_failed_sync_is_reported() {
        let (told, syncs) = mpsc::channel();
        let failing = move || {
            told.send(()).unwrap();
            Err(io::Error::other("no disk"))
        };
        let mut syncer = Syncer::start(Duration::ZERO, failing).unwrap();
        syncer.request().unwrap();
        assert_eq!(syncs.iter().count(), 1);
        let failure = std::iter::repeat_with(|| syncer.request()).find_map(io::Result::err);
        assert_eq!(failure.unwrap().to_string(), "no disk");
    }
}
