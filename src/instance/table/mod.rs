//! Rows of text cells, from delimited text, a workbook or GeoJSON.

mod delimited;
mod geojson;
mod workbook;

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use csv::StringRecord;

use crate::error::{Error, Result, refuse};
use delimited::Delimited;

/// A header may stand below this many rows of titles and notes.
const TITLE_ROWS: usize = 50;

/// A row that is not empty, its cells trimmed.
#[derive(Clone, Default)]
pub struct Row {
    /// Its line, sheet row or feature, as the user's editor counts.
    pub number: u64,
    cells: StringRecord,
}

impl Row {
    /// The cell's text; empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cells[column].is_empty()).map_or(0, |c| c + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().take(self.width())
    }

    fn push(&mut self, cell: &str) {
        let padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}');
        self.cells.push_field(cell.trim_matches(padding));
    }

    fn of<S: AsRef<str>>(number: u64, cells: impl IntoIterator<Item = S>) -> Self {
        let mut row = Self { number, ..Self::default() };
        cells.into_iter().for_each(|cell| row.push(cell.as_ref()));
        row
    }
}

/// Bytes that can be read again from the start.
pub enum Bytes {
    File(PathBuf),
    Memory(Vec<u8>),
}

impl Bytes {
    fn of(path: &Path) -> io::Result<Self> {
        if std::fs::metadata(path)?.is_file() {
            Ok(Self::File(path.into()))
        } else {
            std::fs::read(path).map(Self::Memory)
        }
    }

    fn reader(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Memory(bytes) => Box::new(&bytes[..]),
        })
    }

    fn start(&self, most: u64) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        self.reader()?.take(most).read_to_end(&mut start)?;
        Ok(start)
    }
}

enum Body {
    Text(Delimited),
    Sheet(Vec<Row>),
    Features(Vec<Row>),
}

pub struct Table {
    /// The file's name, for messages.
    pub name: String,
    body: Body,
}

impl Table {
    /// Opens `path`, or `book.xlsx#Sheet`. Of several sheets it takes the one whose name
    /// holds one of `sheet_words`.
    pub fn open(path: &Path, sheet_words: &[&str]) -> Result<Self> {
        let (file, sheet) = match path.to_str().and_then(|text| text.rsplit_once('#')) {
            Some((file, sheet)) if !path.exists() && Path::new(file).is_file() => {
                (Path::new(file), Some(sheet))
            }
            _ => (path, None),
        };
        let bytes = Bytes::of(file).map_err(|cause| Error::reading(file, cause))?;
        Self::new(file.display().to_string(), bytes, sheet, sheet_words)
    }

    pub fn from_memory(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::new(name.into(), Bytes::Memory(bytes.into()), None, &[])
    }

    /// The content decides the format, whatever the file's extension.
    fn new(name: String, bytes: Bytes, sheet: Option<&str>, sheet_words: &[&str]) -> Result<Self> {
        let unreadable = |cause| Error::reading(Path::new(&name), cause);
        let start = bytes.start(4).map_err(unreadable)?;
        if start == b"PK\x03\x04" || start == b"\xd0\xcf\x11\xe0" {
            let whole = bytes.start(u64::MAX).map_err(unreadable)?;
            let (sheet, rows) = workbook::read(&name, &whole, sheet, sheet_words)?;
            return Ok(Self { name: format!("{name}, sheet {sheet:?}"), body: Body::Sheet(rows) });
        }
        let text = Delimited::sniff(bytes).map_err(unreadable)?;
        let body = if text.is_json {
            Body::Features(geojson::read(&name, &text.whole().map_err(unreadable)?)?)
        } else {
            Body::Text(text)
        };
        Ok(Self { name, body })
    }

    /// `demand.csv, line 7`.
    pub fn place(&self, number: u64) -> String {
        format!("{}, {} {number}", self.name, self.row_word())
    }

    pub fn row_word(&self) -> &'static str {
        match self.body {
            Body::Text(_) => "line",
            Body::Sheet(_) => "row",
            Body::Features(_) => "feature",
        }
    }

    pub fn delimiter(&self) -> Option<u8> {
        match &self.body {
            Body::Text(text) => Some(text.delimiter),
            _ => None,
        }
    }

    /// Says so when rows read so far were not UTF-8.
    pub fn encoding_warning(&self) -> Option<String> {
        let Body::Text(text) = &self.body else { return None };
        Some(format!(
            "{}: the encoding is not UTF-8, so it was read as Windows-1252; if names look \
             wrong, save the file as UTF-8",
            self.place(text.first_legacy_line.get()?)
        ))
    }

    /// Visits the rows from the top until `visit` breaks, and returns what it broke with.
    pub fn scan<T>(
        &self,
        mut visit: impl FnMut(&Row) -> Result<ControlFlow<T>>,
    ) -> Result<Option<T>> {
        match &self.body {
            Body::Text(text) => text.scan(&self.name, visit),
            Body::Sheet(rows) | Body::Features(rows) => {
                for row in rows.iter().filter(|row| row.width() > 0) {
                    if let ControlFlow::Break(found) = visit(row)? {
                        return Ok(Some(found));
                    }
                }
                Ok(None)
            }
        }
    }

    /// Visits every row below `header`, and refuses one that is wider than it.
    pub fn records(&self, header: &Row, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut any = false;
        self.scan(|row| {
            if row.number > header.number {
                if row.width() > header.width() {
                    refuse!(
                        "{}: {} cells under a header of {}; put quotes round a cell that holds \
                         the separator",
                        self.place(row.number),
                        row.width(),
                        header.width()
                    );
                }
                any = true;
                visit(row)?;
            }
            Ok(ControlFlow::<()>::Continue(()))
        })?;
        if !any {
            refuse!("{}: no rows below the header", self.name);
        }
        Ok(())
    }

    /// The rows among which the header stands; never empty.
    pub fn top_rows(&self) -> Result<Vec<Row>> {
        let most = if matches!(self.body, Body::Features(_)) { 1 } else { TITLE_ROWS };
        let mut rows = Vec::new();
        self.scan(|row| {
            rows.push(row.clone());
            Ok(if rows.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        if rows.is_empty() {
            refuse!("{}: the file is empty", self.name);
        }
        Ok(rows)
    }
}
