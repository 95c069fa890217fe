//! Merged cells, which a workbook stores as their first cell and blanks.

use std::io::{BufReader, Cursor};

use calamine::{Data, Dimensions, Range, Sheets};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Origin;
use crate::base::text::counted;

/// Gives a merged cell's value to every row that it spans, and a number to every column too. Text
/// that runs across columns is a title, and stays in the first. A sheet without blanks is spared
/// the search for `regions`, which unpacks it again.
pub fn fill(sheet: &mut Range<Data>, origin: &Origin, regions: impl FnOnce() -> Vec<Dimensions>) {
    let is_filled = |cell: &Data| *cell != Data::Empty;
    let Some(((first_row, _), (last_row, last_column))) = sheet.start().zip(sheet.end()) else {
        return;
    };
    if sheet.rows().flatten().all(is_filled) {
        return;
    }
    let filled =
        Vec::from_iter(sheet.rows().map(|row| row.iter().filter(|c| is_filled(c)).count()));
    let filled_in = |row: u32| filled[(row - first_row) as usize];
    let mut count = 0;
    for Dimensions { start, end } in regions() {
        let Some(value) = sheet.get_value(start).filter(|own| is_filled(own)).cloned() else {
            continue;
        };
        let is_title = matches!(value, Data::String(_)) || filled_in(start.0) == 1;
        let columns = start.1..=if is_title { start.1 } else { end.1.min(last_column) };
        // A row with nothing of its own only makes the one above it taller.
        for row in (start.0..=end.0.min(last_row)).filter(|&row| filled_in(row) > 0) {
            for position in columns.clone().map(|column| (row, column)).filter(|&at| at != start) {
                sheet.set_value(position, value.clone());
                count += 1;
            }
        }
    }
    if count > 0 {
        let reading = format!("merged cells gave their values to {}", counted(count, "more cell"));
        origin.notes.guess(&origin.name, reading, "unmerge them");
    }
}

/// `whole` is the file of `book`, whose sheet was read already.
pub fn regions(book: &mut Sheets<Cursor<&[u8]>>, whole: &[u8], sheet: &str) -> Vec<Dimensions> {
    let found = match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).ok(),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet).ok(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).ok(),
        Sheets::Ods(_) => open_document_regions(whole, sheet),
    };
    found.unwrap_or_default()
}

/// `calamine` passes over these.
fn open_document_regions(whole: &[u8], sheet: &str) -> Option<Vec<Dimensions>> {
    let mut archive = ZipArchive::new(Cursor::new(whole)).ok()?;
    let content = BufReader::new(archive.by_name("content.xml").ok()?);
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    let mut regions = Vec::new();
    let mut is_in_sheet = false;
    let mut row = 0;
    let mut next_row = 0u32;
    let mut column = 0u32;
    loop {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Some(regions),
            _ => continue,
        };
        let number = |name: &str| attribute(&tag, name).and_then(|n| n.parse().ok()).unwrap_or(1);
        match tag.local_name().as_ref() {
            "table" => is_in_sheet = attribute(&tag, "table:name").is_some_and(|own| own == sheet),
            "table-row" if is_in_sheet => {
                row = next_row;
                next_row = row.saturating_add(number("table:number-rows-repeated"));
                column = 0;
            }
            "table-cell" | "covered-table-cell" if is_in_sheet => {
                let last = |first: u32, span: &str| first.saturating_add(number(span).max(1) - 1);
                let start = (row, column);
                let end = (
                    last(row, "table:number-rows-spanned"),
                    last(column, "table:number-columns-spanned"),
                );
                regions.extend((end != start).then_some(Dimensions { start, end }));
                column = column.saturating_add(number("table:number-columns-repeated"));
            }
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
