//! Delimited text, streamed, in the encodings and dialects that spreadsheets save.

use std::cell::Cell;

use csv::StringRecord;
use encoding_rs::WINDOWS_1252;

use super::tidy::csv_reader;
use super::{Origin, Row, RowSource, Table, TableKind, Visit, delimiter};
use crate::error::{Error, Result, refuse};
use crate::io::bytes::RecordLimit;
use crate::io::number::is_number;
use crate::io::text_file::{LEGACY_READING, TextFile};

struct Delimited {
    text: TextFile,
    delimiter: u8,
    /// Each of these doubts is told for its first line only.
    told_of_encoding: Cell<bool>,
    told_of_quotes: Cell<bool>,
}

/// `start` is the decoded start of `text`.
pub fn open(origin: Origin, text: TextFile, start: &[u8]) -> Table {
    let Origin { name, format, notes } = &origin;
    if format.encoding.is_none() && str::from_utf8(start).is_ok() {
        let reading = format!("the encoding is {}", text.encoding_name());
        notes.guess(name, reading, format.remedy("encoding=NAME"));
    }
    let delimiter = format.delimiter.unwrap_or_else(|| {
        let (guessed, rival) = delimiter::guess(start, format.quotes != Some(false));
        let mut reading = format!("cells are parted by {}s", delimiter::name(guessed));
        reading.extend(rival.map(|rival| format!(", not by {}s", delimiter::name(rival))));
        notes.choice(rival.is_some(), name, reading, format.remedy("delimiter=NAME"));
        guessed
    });
    let told_of_encoding = Default::default();
    let told_of_quotes = Default::default();
    let rows = Delimited { text, delimiter, told_of_encoding, told_of_quotes };
    Table::new(origin, TableKind::Text { delimiter }, rows)
}

impl RowSource for Delimited {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        let Origin { name, format, notes } = origin;
        let limit = RecordLimit::default();
        let text = self.text.reader().map_err(|cause| Error::reading(name, cause))?;
        let mut reader =
            csv_reader(limit.watch(text), self.delimiter, format.quotes != Some(false));
        let mut row = Row::default();
        let mut spare = Some(csv::ByteRecord::new());
        loop {
            limit.next_record();
            let number = reader.position().line();
            let place = || format!("{name}, line {number}");
            let mut record = spare.take().unwrap_or_default();
            match reader.read_byte_record(&mut record) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(cause) => {
                    let cause = match cause.into_kind() {
                        csv::ErrorKind::Io(cause) => cause,
                        other => std::io::Error::other(format!("{other:?}")),
                    };
                    return Err(Error::reading(place(), cause));
                }
            }
            let cells = StringRecord::from_byte_record(record).unwrap_or_else(|legacy| {
                if !self.told_of_encoding.replace(true) {
                    notes.doubt(place(), LEGACY_READING, format.remedy("encoding=NAME"));
                }
                legacy.into_byte_record().iter().map(legacy_cell).collect()
            });
            // The last row's memory is used again.
            spare = Some(std::mem::replace(&mut row.cells, cells).into_byte_record());
            row.number = number;
            if reader.position().line() > number + 1 && format.quotes.is_none() {
                self.check_quotes(&row, origin)?;
            }
            if visit(&row)?.is_break() {
                return Ok(());
            }
        }
    }
}

fn legacy_cell(cell: &[u8]) -> String {
    match str::from_utf8(cell) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(cell).0.into(),
    }
}

impl Delimited {
    /// A quoted cell may have line breaks. But two stray quotes, such as ditto marks, make such
    /// a cell of the rows between them.
    fn check_quotes(&self, row: &Row, origin: &Origin) -> Result<()> {
        let delimiter = char::from(self.delimiter);
        let width = row.cells.len();
        let holds_a_row =
            |cell: &str| cell.contains('\n') && cell.matches(delimiter).count() + 1 >= width;
        let Some(column) = row.cells.iter().position(holds_a_row) else { return Ok(()) };
        let unquoted = Vec::from_iter(&row.cells).join(delimiter.encode_utf8(&mut [0; 4]));
        let is_like_the_row = |line: &str| {
            let is_alike = |(other, cell): (usize, &str)| {
                other == column || is_number(cell.trim()) == is_number(row.cell(other))
            };
            line.split(delimiter).count() == width
                && line.split(delimiter).enumerate().all(is_alike)
        };
        let place = format!("{}, line {}", origin.name, row.number);
        let last = row.number + row.cells[column].matches('\n').count() as u64;
        let [plain, quoted] = ["quotes=none", "quotes=double"].map(|s| origin.format.remedy(s));
        if unquoted.lines().all(is_like_the_row) {
            refuse!(
                "{place}: a quote opens here and closes on line {last}, which makes one cell of \
                 the rows between; delete the stray quotes, or add `{plain}` (or, if it is one \
                 cell, `{quoted}`)"
            );
        }
        if !self.told_of_quotes.replace(true) {
            let reading = format!("a quoted cell runs to line {last}, and may have swallowed rows");
            origin.notes.doubt(place, reading, format!("{plain}, or {quoted}"));
        }
        Ok(())
    }
}
