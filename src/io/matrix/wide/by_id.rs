//! A wide matrix whose columns are headed by ids.

use rustc_hash::FxHashSet;

use super::{Labels, Shape, column_of, count_rows, counts_from};
use crate::error::Result;
use crate::io::columns::Columns;
use crate::io::format::{HeaderAt, MatrixLayout};
use crate::io::headers::Header;
use crate::io::matrix::costs::is_cost;
use crate::io::matrix::filling::Direction;
use crate::io::matrix::ids::{BOTH_SIDES, NOUNS, PlaceIndex, SITES};
use crate::io::table::{Row, Table};

/// A header is among this many of the first full rows.
const HEADER_ROWS: usize = 4;

/// The index of the top row that is a header of ids: the first full row if it is mostly ids. Any
/// other must have all of one side's ids, or a row of a long matrix could pass for one.
pub fn find_header(table: &Table, top: &[Row], ids: &PlaceIndex) -> Option<usize> {
    if table.header_is_given() {
        let has_header = table.origin.format.header != Some(HeaderAt::Nowhere);
        return (has_header && top[0].cells().any(|cell| ids.resembles_any(cell))).then_some(0);
    }
    let full_width = top.iter().map(Row::width).max()?;
    let first_full = top.iter().position(|row| row.width() == full_width)?;
    let is_header = |&index: &usize| {
        let has_ids = |side: usize| {
            let known = ids.known(side, top[index].cells());
            index == first_full && 2 * known >= full_width || known >= ids.count(side)
        };
        BOTH_SIDES.into_iter().any(has_ids) && !is_a_row_of_costs(&top[index..], ids)
    };
    // A header without a corner cell is one short.
    (0..top.len()).filter(|&at| top[at].width() + 1 >= full_width).take(HEADER_ROWS).find(is_header)
}

/// Whole costs can look like ids. But a header does not start a column of different ids.
fn is_a_row_of_costs(rows: &[Row], ids: &PlaceIndex) -> bool {
    let is_of = |side| distinct_ids(column_of(rows, 0), side, ids) == rows.len();
    rows[0].cells().all(is_cost) && BOTH_SIDES.into_iter().any(is_of)
}

fn distinct_ids<'a>(cells: impl Iterator<Item = &'a str>, side: usize, ids: &PlaceIndex) -> usize {
    FxHashSet::from_iter(cells.filter(|id| ids.lists(side, id))).len()
}

/// `None` when the header's numbers only count the columns.
pub fn shape(columns: &Columns, ids: &PlaceIndex) -> Result<Option<Shape>> {
    let table = columns.table;
    let rows = columns.sample;
    let format = columns.table.origin.format;
    let header = with_corner(columns.header, rows);
    let chosen = BOTH_SIDES.into_iter().find_map(|side| Some((side, columns.chosen(NOUNS[side])?)));
    let id_column = chosen.map(|(_, column)| column).or_else(|| id_column(&header, rows, ids));
    let across = (0..header.width()).filter(|&at| Some(at) != id_column).map(|at| header.cell(at));
    let across: Vec<&str> = across.collect();
    let mut down = Vec::from_iter(id_column.into_iter().flat_map(|column| column_of(rows, column)));

    let corner = id_column.map_or("", |column| header.cell(column));
    let may_count = format.layout != Some(MatrixLayout::Wide)
        && (corner.is_empty() || matches!(Header::new(corner).stem(), "unnamed" | "index"));
    if may_count && only_count(&across, ids) {
        return Ok(None);
    }
    let rows_have_ids = id_column.is_some() && !(may_count && only_count(&down, ids));
    if !rows_have_ids {
        down.clear();
    }
    let given = chosen.map(|(side, _)| side == SITES).or(format.rows_are_sites);
    let reversed = given.unwrap_or_else(|| ids.fit_reversed(&down, &across));
    let mut labels = [Labels::PlaceIndex; 2];
    let mut direction = Direction::Fixed { reversed };
    let row_side = usize::from(reversed);
    if !rows_have_ids {
        labels[0] =
            Labels::in_order(table, "row", count_rows(table, header.number)?, row_side, ids)?;
    } else if given.is_none() {
        let is_stated = id_column.is_some_and(|at| columns.candidates("demand").contains(&at));
        direction = Direction::Likely { reversed, is_stated };
    }
    let is_index = |labels: &[&str], side: usize| {
        let own = ids.in_order(side, usize::MAX);
        let is_in_order = own.iter().zip(labels).all(|(own, label)| *own == Some(label));
        counts_from(labels.iter().copied()).is_some() && !is_in_order
    };
    if may_count && (is_index(&down, row_side) || is_index(&across, 1 - row_side)) {
        let reading =
            "the numbers of its rows and columns were read as ids, not as the files' order";
        table.notes().doubt(table.name(), reading, format.remedy("layout=wide, or layout=grid"));
    }
    Ok(Some(Shape { width: header.width(), header, id_column, labels, direction }))
}

/// R's `write.table` leaves out the corner cell. Rows that have their labels last are not R's.
pub fn with_corner(header: &Row, rows: &[Row]) -> Row {
    let ends_in_label = |row: &Row| is_cost(row.cell(0)) && !is_cost(row.cell(header.width()));
    let is_longer = |row: &&Row| row.width() == header.width() + 1 && !ends_in_label(row);
    let longer = rows.iter().filter(is_longer).count();
    let lacks_corner = !header.cell(0).is_empty() && 2 * longer > rows.len();
    Row::of(header.number, lacks_corner.then_some("").into_iter().chain(header.cells()))
}

/// Of the columns that no id heads, the first with the most ids below. `None` when the header is
/// one side's ids and nothing else.
fn id_column(header: &Row, rows: &[Row], ids: &PlaceIndex) -> Option<usize> {
    if header.cell(0).is_empty() && only_count(&Vec::from_iter(header.cells().skip(1)), ids) {
        return Some(0);
    }
    let ids_below = |column: &usize| {
        BOTH_SIDES.map(|side| distinct_ids(column_of(rows, *column), side, ids)).into_iter().max()
    };
    let free = (0..header.width()).rev().filter(|&column| !ids.resembles_any(header.cell(column)));
    let is_one_side = |side: usize| {
        ids.fits(side, header.width()) && ids.known(side, header.cells()) == header.width()
    };
    free.max_by_key(ids_below).or((!BOTH_SIDES.into_iter().any(is_one_side)).then_some(0))
}

/// Whether labels are an index that pandas or R wrote. Numbers that may be ids are taken for ids.
fn only_count(labels: &[&str], ids: &PlaceIndex) -> bool {
    match counts_from(labels.iter().copied()) {
        Some(0) => !ids.resembles_any(labels[0]),
        Some(_) => !labels.iter().any(|label| ids.resembles_any(label)),
        None => false,
    }
}
