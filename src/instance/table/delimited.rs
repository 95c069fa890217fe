//! Delimited text, streamed, in the encodings and dialects that spreadsheets save.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::ControlFlow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Bytes, Row};
use crate::error::{Error, Result};

const SNIFFED_BYTES: u64 = 1 << 20;
const SNIFFED_LINES: usize = 100;
/// In rising order of trust: decimal commas make a comma the weakest sign.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];

pub struct Delimited {
    bytes: Bytes,
    /// UTF-16 that has no byte-order mark to say so.
    unmarked_utf16: Option<&'static Encoding>,
    pub delimiter: u8,
    pub is_json: bool,
    pub first_legacy_line: Cell<Option<u64>>,
}

impl Delimited {
    pub fn sniff(bytes: Bytes) -> io::Result<Self> {
        let unmarked_utf16 = match bytes.start(4)?[..] {
            [1..=127, 0, 1..=127, 0] => Some(UTF_16LE),
            [0, 1..=127, 0, 1..=127] => Some(UTF_16BE),
            _ => None,
        };
        let first_legacy_line = Cell::new(None);
        let mut text =
            Self { bytes, unmarked_utf16, delimiter: b',', is_json: false, first_legacy_line };
        let mut start = Vec::new();
        text.decoded()?.take(SNIFFED_BYTES).read_to_end(&mut start)?;
        let json_key = |rest: &[u8]| rest.trim_ascii_start().starts_with(b"\"");
        let collection = b"\"FeatureCollection\"";
        text.is_json = start.trim_ascii_start().strip_prefix(b"{").is_some_and(json_key)
            || start.windows(collection.len()).take(1000).any(|word| word == collection);
        text.delimiter = match start[..] {
            [b's', b'e', b'p', b'=', declared, ..] if DELIMITERS.contains(&declared) => declared,
            _ => DELIMITERS.into_iter().max_by_key(|&d| regular_lines(&start, d)).unwrap_or(b','),
        };
        Ok(text)
    }

    /// UTF-16 comes out as UTF-8; anything else passes through, less its byte-order mark.
    fn decoded(&self) -> io::Result<impl Read + '_> {
        Ok(DecodeReaderBytesBuilder::new()
            .encoding(self.unmarked_utf16)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(self.bytes.reader()?))
    }

    pub fn whole(&self) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.decoded()?.read_to_end(&mut bytes)?;
        Ok(String::from_utf8(bytes)
            .unwrap_or_else(|legacy| WINDOWS_1252.decode(legacy.as_bytes()).0.into_owned()))
    }

    pub fn scan<T>(
        &self,
        name: &str,
        mut visit: impl FnMut(&Row) -> Result<ControlFlow<T>>,
    ) -> Result<Option<T>> {
        let unreadable = |cause| Error::input(format!("{name}: cannot read: {cause}"));
        let mut reader = csv_reader(self.decoded().map_err(unreadable)?, self.delimiter);
        let (mut record, mut row) = (csv::ByteRecord::new(), Row::default());
        loop {
            row.number = reader.position().line();
            match reader.read_byte_record(&mut record) {
                Ok(true) => {}
                Ok(false) => return Ok(None),
                Err(cause) => {
                    return Err(Error::input(format!("{name}, line {}: {cause}", row.number)));
                }
            }
            row.cells.clear();
            for cell in &record {
                if let Ok(text) = str::from_utf8(cell) {
                    row.push(text);
                } else {
                    self.first_legacy_line.set(self.first_legacy_line.get().or(Some(row.number)));
                    row.push(&WINDOWS_1252.decode_without_bom_handling(cell).0);
                }
            }
            if row.width() > 0
                && let ControlFlow::Break(found) = visit(&row)?
            {
                return Ok(Some(found));
            }
        }
    }
}

fn csv_reader<R: Read>(text: R, delimiter: u8) -> csv::Reader<Tidy<R>> {
    let source = BufReader::with_capacity(1 << 16, text);
    let tidy = Tidy { source, delimiter, at: At::LineStart, after_return: false };
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(tidy)
}

/// How many lines share the commonest width above 1 under this delimiter.
fn regular_lines(start: &[u8], delimiter: u8) -> usize {
    let widths: Vec<usize> = csv_reader(start, delimiter)
        .into_byte_records()
        .take(SNIFFED_LINES)
        .map_while(|record| record.ok().map(|record| record.len()))
        .filter(|&width| width > 1)
        .collect();
    widths.iter().map(|a| widths.iter().filter(|&b| a == b).count()).max().unwrap_or(0)
}

#[derive(Clone, Copy, PartialEq)]
enum At {
    LineStart,
    CellStart,
    Plain,
    Quoted,
    QuoteEnd,
}

/// Mends what the `csv` crate would misread or miscount: spaces before an opening quote,
/// three kinds of line end, empty lines, and a quote that never closes.
struct Tidy<R> {
    source: BufReader<R>,
    delimiter: u8,
    at: At,
    after_return: bool,
}

impl<R: Read> Read for Tidy<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        while written == 0 {
            let chunk = self.source.fill_buf()?;
            if chunk.is_empty() && self.at == At::Quoted {
                return Err(io::Error::other("a quote opens and never closes"));
            }
            // A byte comes out as two at the most.
            let taken = chunk.len().min(out.len() / 2);
            if taken == 0 {
                break;
            }
            for &raw in &chunk[..taken] {
                if std::mem::replace(&mut self.after_return, raw == b'\r') && raw == b'\n' {
                    continue;
                }
                let byte = if raw == b'\r' { b'\n' } else { raw };
                self.at = match (self.at, byte) {
                    (At::Quoted, b'"') => At::QuoteEnd,
                    (At::Quoted, _) | (At::LineStart | At::CellStart | At::QuoteEnd, b'"') => {
                        At::Quoted
                    }
                    (At::LineStart | At::CellStart, b' ') => continue,
                    (At::LineStart, b'\n') => {
                        out[written] = b' ';
                        written += 1;
                        At::LineStart
                    }
                    (_, b'\n') => At::LineStart,
                    _ if byte == self.delimiter => At::CellStart,
                    _ => At::Plain,
                };
                out[written] = byte;
                written += 1;
            }
            self.source.consume(taken);
        }
        Ok(written)
    }
}
