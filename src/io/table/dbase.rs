//! The records of a dBase table, which holds a shapefile's attributes. They are read here because
//! the `dbase` crate rounds long and floating numbers, and misses the padding of a record.

use std::borrow::Cow;
use std::io::{self, Read};

use super::code_page::CodePage;
use super::{CellType, Origin, Row};
use crate::io::bytes::Bytes;
use crate::io::text_file::LEGACY_READING;

/// The header and each field's description take this many bytes.
const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

struct Field {
    name: Vec<u8>,
    kind: u8,
    length: usize,
}

pub struct Dbase {
    file: Bytes,
    fields: Vec<Field>,
    pub count: usize,
    header_length: usize,
    record_length: usize,
    /// By the user or a `.cpg`, and by the header's language byte.
    stated: Option<CodePage>,
    language: Option<CodePage>,
}

impl Dbase {
    pub fn open(file: Bytes, stated: Option<CodePage>) -> io::Result<Self> {
        let mut source = file.reader()?;
        let mut header = [0; BLOCK];
        source.read_exact(&mut header)?;
        let short = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let count = short(4) + (short(6) << 16);
        let header_length = short(8);
        let mut descriptions = vec![0; header_length.saturating_sub(BLOCK)];
        source.read_exact(&mut descriptions)?;
        drop(source);

        let described = descriptions.chunks_exact(BLOCK).take_while(|own| own[0] != END_OF_FIELDS);
        let fields = Vec::from_iter(described.map(Field::described_by));
        // A record starts with its mark of deletion. Some writers leave that out of its length.
        let filled = 1 + fields.iter().map(|field| field.length).sum::<usize>();
        if short(10) + 1 < filled {
            return Err(io::Error::other("its records are shorter than their fields"));
        }
        let record_length = short(10).max(filled);
        let language = CodePage::of_language(header[29]);
        Ok(Self { file, fields, count, header_length, record_length, stated, language })
    }

    pub fn names(&self, origin: &Origin) -> Vec<String> {
        self.fields.iter().map(|field| self.decoded(&field.name, origin).into()).collect()
    }

    pub fn records(&self) -> io::Result<Records<'_>> {
        let mut source = self.file.reader()?;
        source.read_exact(&mut vec![0; self.header_length])?;
        Ok(Records { table: self, source, record: vec![0; self.record_length] })
    }

    /// Many programs write UTF-8 whatever the language byte says, and other text is seldom valid
    /// as UTF-8, so that comes before the byte.
    fn decoded<'a>(&self, bytes: &'a [u8], origin: &Origin) -> Cow<'a, str> {
        let remedy = || origin.format.remedy("encoding=NAME");
        match (str::from_utf8(bytes), self.stated, self.language) {
            (Ok(text), ..) if text.is_ascii() => text.into(),
            (_, Some(stated), _) => stated.decode(bytes),
            (Ok(text), ..) => text.into(),
            (_, _, Some(language)) => {
                let reading = format!("the encoding is {language}, as its header says");
                origin.notes.guess(&origin.name, reading, remedy());
                language.decode(bytes)
            }
            _ => {
                origin.notes.doubt(&origin.name, LEGACY_READING, remedy());
                CodePage::WESTERN.decode(bytes)
            }
        }
    }
}

impl Field {
    fn described_by(block: &[u8]) -> Self {
        let name = before_zero(&block[..11]).into();
        Self { name, kind: block[11], length: block[16].into() }
    }
}

fn before_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or(bytes)
}

pub struct Records<'a> {
    table: &'a Dbase,
    source: Box<dyn Read + 'a>,
    record: Vec<u8>,
}

impl Records<'_> {
    /// Adds the next record's cells to `row`, and says whether it is alive.
    pub fn read(&mut self, row: &mut Row, origin: &Origin) -> io::Result<bool> {
        self.source.read_exact(&mut self.record)?;
        if self.record[0] == DELETED {
            return Ok(false);
        }
        let mut rest = &self.record[1..];
        for field in &self.table.fields {
            let cell;
            (cell, rest) = rest.split_at(field.length);
            let text = before_zero(cell).trim_ascii();
            match (field.kind, text) {
                (b'C', _) => row.push(&self.table.decoded(text, origin), CellType::Text),
                (b'N' | b'F', _) => push_digits(row, str::from_utf8(text).unwrap_or("")),
                (b'L', [b'T' | b't' | b'Y' | b'y' | b'1']) => row.push("true", CellType::Text),
                (b'L', [b'F' | b'f' | b'N' | b'n' | b'0']) => row.push("false", CellType::Text),
                (b'D', [_, ..]) => row.push(&String::from_utf8_lossy(text), CellType::Date),
                _ => push_binary(row, field.kind, cell),
            }
        }
        Ok(true)
    }
}

/// A whole number keeps every digit, since it may be an id. Asterisks stand for no number.
fn push_digits(row: &mut Row, digits: &str) {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let is_whole = fraction.bytes().all(|digit| digit == b'0');
    match whole.parse::<i128>() {
        Ok(number) if is_whole => row.push_number(number),
        _ => match digits.replace(',', ".").parse() {
            Ok(number) => row.push_float(number),
            Err(_) => row.push("", CellType::Text),
        },
    }
}

/// The numbers of Visual FoxPro. Any other cell, such as a memo, matters only if its column is used.
fn push_binary(row: &mut Row, kind: u8, cell: &[u8]) {
    match (kind, cell.try_into(), cell.try_into()) {
        (b'I', Ok(bytes), _) => row.push_number(i32::from_le_bytes(bytes)),
        (b'B', _, Ok(bytes)) => row.push_float(f64::from_le_bytes(bytes)),
        _ => row.push("", CellType::Text),
    }
}
