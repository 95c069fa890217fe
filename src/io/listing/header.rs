//! The header of a table whose columns may be called anything.

use rustc_hash::FxHashSet;

use crate::io::columns::{Roles, mostly};
use crate::io::headers::YEARS;
use crate::io::number::is_number;
use crate::io::signs::is_amount;
use crate::io::table::{Row, Table};

/// Rows of weights and of directions may stand above the header.
const MOST_NUMBER_ROWS_ABOVE: usize = 2;

/// The header, then the top rows below it. It is the row above the numbers that tells the most
/// columns apart, and so no title, row of groups or row of units.
pub fn with_rows_below(table: &Table, roles: &Roles, top: &[Row]) -> Vec<Row> {
    if table.header_is_given() {
        return top.to_vec();
    }
    let rows = &top[below_titles(table, roles, top)..];
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    let first_number = rows.iter().position(|row| row.cells().any(is_amount)).unwrap_or(0);
    let holds_amounts = |&column: &usize| mostly(&rows[first_number..], column, is_amount);
    let numeric = Vec::from_iter((0..width).filter(holds_amounts));
    let distinct = |row: &Row, columns: &mut dyn Iterator<Item = usize>| {
        FxHashSet::from_iter(columns.map(|at| row.cell(at)).filter(|cell| !cell.is_empty())).len()
    };
    let told_apart = |row: &Row| distinct(row, &mut numeric.iter().copied());
    let is_data = |row: &Row| {
        let amounts = numeric.iter().filter(|&&at| is_amount(row.cell(at))).count();
        2 * amounts > numeric.len() && !names_years(row, &numeric)
    };
    let best = match rows.iter().position(is_data) {
        None => None,
        Some(0) => rows.iter().take(MOST_NUMBER_ROWS_ABOVE + 1).position(|row| {
            numeric.len() > 1 && told_apart(row) == numeric.len() && !row.cells().any(is_amount)
        }),
        Some(first_data) => (0..first_data).rev().max_by_key(|&at| {
            let header = with_headings_above(rows, at, width);
            (told_apart(&header), distinct(&header, &mut (0..width)))
        }),
    };
    let at = best.unwrap_or(0);
    let mut found = rows[at..].to_vec();
    if at > 0 {
        found[0] = with_headings_above(rows, at, width);
    }
    found
}

/// A heading that belongs to no group stands in the upper of two rows alone.
fn with_headings_above(rows: &[Row], at: usize, width: usize) -> Row {
    let heading = |column: usize| match rows[at].cell(column) {
        "" if at > 0 => rows[at - 1].cell(column),
        own => own,
    };
    Row::of(rows[at].number, (0..width).map(heading))
}

/// The first row that names a role, or else the first below any titles of one cell.
fn below_titles(table: &Table, roles: &Roles, top: &[Row]) -> usize {
    let filled = |row: &Row| row.cells().filter(|cell| !cell.is_empty()).count();
    let is_title = |row: &&Row| {
        filled(row) == 1
            && top.iter().any(|other| filled(other) > 1 + usize::from(row.cell(0).is_empty()))
    };
    let titles = top.iter().take_while(is_title).count();
    let plain = roles.columns_under(table, &top[titles..]);
    let named = roles.columns(table, top);
    let holds_numbers = named.header.cells().any(is_number);
    match named.roles_named() > plain.roles_named() && !holds_numbers {
        true => top.len() - 1 - named.sample.len(),
        false => titles,
    }
}

/// Whether its cells in these columns are different years, where they are numbers.
pub fn names_years(row: &Row, columns: &[usize]) -> bool {
    let numbers =
        Vec::from_iter(columns.iter().map(|&at| row.cell(at)).filter(|own| is_amount(own)));
    let years =
        numbers.iter().filter_map(|cell| cell.parse().ok().filter(|own| YEARS.contains(own)));
    numbers.len() > 1 && FxHashSet::<u32>::from_iter(years).len() == numbers.len()
}
