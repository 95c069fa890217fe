//! One sheet of a workbook as rows.

use std::io::Cursor;

use calamine::Reader;

use super::Row;
use crate::error::{Error, Result, refuse};
use crate::text::suggestion;

/// Returns the sheet's name and its rows.
pub fn read(
    name: &str,
    bytes: &[u8],
    wanted: Option<&str>,
    sheet_words: &[&str],
) -> Result<(String, Vec<Row>)> {
    let unreadable = |cause| Error::input(format!("{name}: not a readable workbook: {cause}"));
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let all = book.sheet_names();
    let named: Vec<&String> = all
        .iter()
        .filter(|sheet| match wanted {
            Some(wanted) => sheet.eq_ignore_ascii_case(wanted),
            None => sheet_words.iter().any(|word| sheet.to_lowercase().contains(word)),
        })
        .collect();
    if let (Some(wanted), true) = (wanted, named.is_empty()) {
        let hint = suggestion(wanted, all.iter().map(String::as_str));
        refuse!("{name}: no sheet is named {wanted:?}{hint}");
    }
    let mut filled = Vec::new();
    for sheet in if named.is_empty() { all.iter().collect() } else { named } {
        let range = book.worksheet_range(sheet).map_err(unreadable)?;
        let first = u64::from(range.start().map_or(0, |(row, _)| row)) + 1;
        let rows: Vec<Row> = (first..)
            .zip(range.rows())
            .map(|(number, cells)| Row::of(number, cells.iter().map(ToString::to_string)))
            .collect();
        // A sheet of one column is a cover or notes.
        if range.width() > 1 || (all.len() == 1 || wanted.is_some()) && !rows.is_empty() {
            filled.push((sheet.clone(), rows));
        }
    }
    if filled.len() > 1 {
        let sheets: Vec<&String> = filled.iter().map(|(sheet, _)| sheet).collect();
        refuse!(
            "{name}: the sheets {sheets:?} all hold tables; name one, as in {name}#{}",
            sheets[0]
        );
    }
    filled.pop().ok_or_else(|| Error::input(format!("{name}: no sheet holds a table")))
}
