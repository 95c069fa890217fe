//! One sheet of a workbook as rows.

use std::io::Cursor;

use calamine::{Data, Range, Reader, SheetType, SheetVisible};

use super::part::{Part, choose_part};
use super::{CellType, Origin, Row, RowSource, Table, TableKind, Visit, merged};
use crate::error::{Error, Result, refuse};
use crate::io::bytes::Bytes;

const SECONDS_PER_DAY: f64 = 86_400.0;

struct Sheet(Range<Data>);

pub fn open(mut origin: Origin, bytes: &Bytes, wanted: Option<&str>) -> Result<Table> {
    let name = origin.name.clone();
    let whole = bytes.whole().map_err(|cause| Error::reading(&name, cause))?;
    let unreadable = |cause| Error::data(format!("{name}: not a readable workbook: {cause}"));
    let mut book = match calamine::open_workbook_auto_from_rs(Cursor::new(&whole[..])) {
        Err(_) if is_encrypted(&whole) => refuse!("{name}: the workbook has a password; remove it"),
        opened => opened.map_err(unreadable)?,
    };
    let sheets = book.sheets_metadata().to_vec();
    let mut parts: Vec<Part> = sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .map(|sheet| Part { name: &sheet.name, is_hidden: sheet.visible != SheetVisible::Visible })
        .collect();
    if wanted.is_some() {
        parts = vec![parts.swap_remove(choose_part(&origin, "sheet", &parts, wanted)?)];
    }
    // When a name says which sheet is meant, the others need not be unpacked.
    let is_named = |part: &Part| !part.is_hidden && part.is_named_for(&origin);
    let any_named = parts.iter().any(is_named);
    let mut filled = Vec::new();
    for part in parts {
        let is_wanted = !any_named || is_named(&part);
        let range = is_wanted.then(|| book.worksheet_range(part.name)).transpose();
        let range = range.map_err(unreadable)?;
        if range.as_ref().is_none_or(|range| !range.is_empty()) {
            filled.push((part, range));
        }
    }
    // Beside a table, a sheet of one column is a cover or notes.
    let is_wide = |range: &Option<Range<Data>>| range.as_ref().is_some_and(|r| r.width() > 1);
    if filled.iter().any(|(_, range)| is_wide(range)) {
        filled.retain(|(_, range)| range.is_none() || is_wide(range));
    }
    let (parts, mut ranges): (Vec<Part>, Vec<_>) = filled.into_iter().unzip();
    let index = if wanted.is_some() { 0 } else { choose_part(&origin, "sheet", &parts, None)? };
    let Some(mut range) = ranges.get_mut(index).and_then(Option::take) else {
        refuse!("{name}: the sheet is empty; name another, as in book.xlsx#Sheet");
    };
    origin.name = format!("{name}, sheet {:?}", parts[index].name);
    merged::fill(&mut range, &origin, || merged::regions(&mut book, &whole, parts[index].name));
    Ok(Table::new(origin, TableKind::Sheet, Sheet(range)))
}

fn is_encrypted(bytes: &[u8]) -> bool {
    let stream: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    bytes.windows(stream.len()).any(|window| window == stream)
}

impl RowSource for Sheet {
    fn scan(&self, _: &Origin, visit: Visit) -> Result<()> {
        let first = u64::from(self.0.start().map_or(0, |(row, _)| row)) + 1;
        let mut row = Row::default();
        for (number, cells) in (first..).zip(self.0.rows()) {
            row.restart(number);
            for cell in cells.iter() {
                push(&mut row, cell);
            }
            if visit(&row)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

fn push(row: &mut Row, cell: &Data) {
    let seconds = match cell {
        // A duration in the usual format h:mm:ss is stored as a time of day.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            Some(time.as_f64() * SECONDS_PER_DAY)
        }
        Data::DurationIso(text) => iso_seconds(text),
        _ => None,
    };
    match (cell, seconds) {
        // Whole milliseconds, since 12 minutes as a share of a day is not exactly 12 again.
        (_, Some(seconds)) => {
            row.push(&((seconds * 1e3).round() / 60e3).to_string(), CellType::Duration)
        }
        (Data::Int(number), _) => row.push_number(number),
        (Data::Float(number), _) => row.push_float(*number),
        (Data::DateTime(_) | Data::DateTimeIso(_), _) => {
            row.push(&cell.to_string(), CellType::Date)
        }
        (Data::String(text), _) => row.push(text, CellType::Text),
        _ => row.push(&cell.to_string(), CellType::Text),
    }
}

/// `PT01H12M30S`, as OpenDocument stores a duration.
fn iso_seconds(text: &str) -> Option<f64> {
    let mut rest = text.strip_prefix("PT")?;
    let mut seconds = 0.0;
    for (letter, size) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            rest = after;
            seconds += count.parse::<f64>().ok()? * size;
        }
    }
    rest.is_empty().then_some(seconds)
}
