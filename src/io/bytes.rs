//! Bytes that can be read again from the start, and the limits on what they unpack to.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use tempfile::NamedTempFile;

/// The most that an archive's member or a workbook may unpack to; also a shapefile's own limit.
pub const MOST_UNPACKED: u64 = 2 << 30;
/// The most bytes in one row or feature, which is held whole. A million ids fit several times.
const LONGEST_RECORD: usize = 64 << 20;
pub const BUFFER: usize = 1 << 16;

pub trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

pub enum Bytes {
    File(PathBuf),
    Unpacked(NamedTempFile),
    Memory(Vec<u8>),
    /// Unpacked anew on each reading, and never held whole.
    Gzip(Box<Bytes>),
}

impl Bytes {
    /// A pipe can be read only once, so it is kept in memory.
    pub fn of(path: &Path) -> io::Result<Self> {
        if std::fs::metadata(path)?.is_file() {
            Ok(Self::File(path.into()))
        } else {
            std::fs::read(path).map(Self::Memory)
        }
    }

    /// Copies a stream to a temporary file.
    pub fn unpack(stream: impl Read) -> io::Result<Self> {
        let mut file = NamedTempFile::new()?;
        if io::copy(&mut stream.take(MOST_UNPACKED + 1), &mut file)? > MOST_UNPACKED {
            return Err(too_large_unpacked());
        }
        Ok(Self::Unpacked(file))
    }

    /// The same bytes in a file, for the formats that are not read from start to end.
    pub fn into_file(self) -> io::Result<Self> {
        if self.path().is_some() { Ok(self) } else { Self::unpack(self.reader()?) }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Unpacked(file) => Some(file.path()),
            Self::Memory(_) | Self::Gzip(_) => None,
        }
    }

    pub fn reader(&self) -> io::Result<Box<dyn Read + '_>> {
        match self {
            #[cfg(feature = "formats")]
            Self::Gzip(packed) => Ok(Box::new(flate2::read::MultiGzDecoder::new(packed.reader()?))),
            _ => Ok(self.seekable()?),
        }
    }

    pub fn seekable(&self) -> io::Result<Box<dyn Seekable + '_>> {
        match (self, self.path()) {
            (_, Some(path)) => Ok(Box::new(BufReader::with_capacity(BUFFER, File::open(path)?))),
            (Self::Memory(bytes), _) => Ok(Box::new(Cursor::new(bytes))),
            _ => Ok(Box::new(Cursor::new(self.whole()?))),
        }
    }

    pub fn start(&self, most: u64) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        self.reader()?.take(most).read_to_end(&mut start)?;
        Ok(start)
    }

    pub fn whole(&self) -> io::Result<Vec<u8>> {
        let whole = self.start(MOST_UNPACKED + 1)?;
        if whole.len() as u64 > MOST_UNPACKED { Err(too_large_unpacked()) } else { Ok(whole) }
    }
}

pub fn too_large_unpacked() -> io::Error {
    io::Error::new(
        io::ErrorKind::FileTooLarge,
        format!("it unpacks to more than the limit of {} GB", MOST_UNPACKED >> 30),
    )
}

/// Counts the bytes of the record being read, so that an endless one cannot fill the memory.
#[derive(Clone, Default)]
pub struct RecordLimit(Rc<Cell<usize>>);

impl RecordLimit {
    pub fn watch<R: Read>(&self, source: R) -> Limited<R> {
        Limited { source, limit: self.clone() }
    }

    #[inline]
    pub fn next_record(&self) {
        self.0.set(0);
    }
}

pub struct Limited<R> {
    source: R,
    limit: RecordLimit,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        let so_far = self.limit.0.get() + count;
        self.limit.0.set(so_far);
        if so_far > LONGEST_RECORD {
            let megabytes = LONGEST_RECORD >> 20;
            return Err(io::Error::new(
                io::ErrorKind::FileTooLarge,
                format!("one row or feature is past the limit of {megabytes} MB"),
            ));
        }
        Ok(count)
    }
}
