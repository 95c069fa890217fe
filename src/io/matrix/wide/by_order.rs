//! A wide matrix whose columns have no ids.

use super::{Labels, Shape, column_of, count_rows, counts_from};
use crate::error::Result;
use crate::io::format::{HeaderAt, MatrixLayout};
use crate::io::matrix::costs::is_cost;
use crate::io::matrix::filling::Direction;
use crate::io::matrix::ids::{BOTH_SIDES, DEMAND, PlaceIndex, SITES};
use crate::io::matrix::order::Order;
use crate::io::table::{Row, Table};

fn width_of(top: &[Row]) -> usize {
    top.iter().map(Row::width).max().unwrap_or(0)
}

fn blank_header(number: u64) -> Row {
    Row::of(number, [""])
}

/// Whether `rows` can start a matrix of this size with no labels. One of all pairs is as wide as
/// some labelled ones, and is known by its diagonal.
fn fits_bare(table: &Table, rows: &[Row], size: [usize; 2], ids: &PlaceIndex) -> bool {
    let is_nothing = |cell: &str| !cell.contains(|digit| ('1'..='9').contains(&digit));
    let has_diagonal = rows.iter().enumerate().all(|(index, row)| is_nothing(row.cell(index)));
    let order = Order::fitting(size, ids, &table.origin);
    order.is_some_and(|order| order.sides[0] != order.sides[1] || has_diagonal)
}

/// Nothing but costs, and just as many as there are pairs. Any label would change the shape, so
/// this settles it even where whole costs look like ids.
pub fn bare(table: &Table, top: &[Row], ids: &PlaceIndex) -> Result<Option<Shape>> {
    let width = width_of(top);
    let is_title = |row: &Row| {
        row.width() < width
            && !row.cells().all(is_cost)
            && !row.cells().any(|cell| ids.resembles_any(cell))
    };
    let titles = top.iter().take_while(|row| is_title(row)).count();
    let top = &top[titles..];
    let above = top[0].number.saturating_sub(1);
    let may_be_bare = !table.is_layer()
        && !matches!(table.origin.format.header, Some(HeaderAt::Row(_)))
        && BOTH_SIDES.into_iter().any(|side| ids.fits(side, width))
        && top.iter().all(|row| row.cells().all(is_cost));
    if !may_be_bare {
        return Ok(None);
    }
    let size = [count_rows(table, above)?, width];
    if !fits_bare(table, top, size, ids) {
        return Ok(None);
    }
    if titles > 0 {
        let remedy = table.origin.format.remedy("header=NUMBER");
        table.notes().guess(table.place(top[0].number), "the costs start here", remedy);
    }
    Ok(Some(in_order(blank_header(above), None, size, Order::of(size, ids, &table.origin)?)))
}

/// Costs under a header that only counts, or beside a first column of labels. `None` when the top
/// rows are something else.
pub fn labelled(table: &Table, top: &[Row], ids: &PlaceIndex) -> Result<Option<Shape>> {
    let format = table.origin.format;
    let first = &top[0];
    let width = width_of(top);
    let is_forced = format.layout == Some(MatrixLayout::Grid);
    let holds_costs = |row: &Row| row.cells().skip(1).all(is_cost);
    let has_corner = first.cell(0).is_empty();
    let counts = counts_from(first.cells().skip(usize::from(has_corner))).is_some();
    let below_first = || count_rows(table, first.number);
    let has_header = match format.header {
        Some(at) => at != HeaderAt::Nowhere,
        None if counts => true,
        // Ids that are numbers look like costs, and only the number of rows tells.
        None if is_forced => {
            let rows = below_first()?;
            let fits = |width| Order::fitting([rows, width], ids, &table.origin).is_some();
            table.is_layer() || !holds_costs(first) || fits(width) || fits(width - 1)
        }
        None => false,
    };
    let rows = &top[usize::from(has_header)..];
    if table.is_layer() && !has_header || !is_forced && !rows.iter().all(holds_costs) {
        return Ok(None);
    }
    let row_count = below_first()? + usize::from(!has_header);
    let header = blank_header(first.number - u64::from(!has_header));

    let down = column_of(rows, 0);
    let has_words = !down.clone().all(is_cost);
    let is_counted = counts_from(down.clone()).is_some();
    let known = BOTH_SIDES.map(|side| ids.known(side, down.clone()));
    let is_too_wide = !fits_bare(table, rows, [row_count, width], ids);
    let is_labelled = has_words
        || has_header && (has_corner || first.width() < width)
        || is_too_wide && (is_forced || is_counted || known.contains(&rows.len()));
    let id_column = is_labelled.then_some(0);
    let columns = width - usize::from(is_labelled);
    // Rows that count from 1 are ids too, unless the columns show that a program numbered both.
    let is_index = is_counted && (has_header || !known.contains(&rows.len()));
    if is_labelled && !is_forced && !is_index && known != [0; 2] {
        let reversed = format.rows_are_sites.unwrap_or_else(|| {
            (known[SITES], ids.fits(DEMAND, columns)) > (known[DEMAND], ids.fits(SITES, columns))
        });
        let across = Labels::in_order(table, "column", columns, usize::from(!reversed), ids)?;
        let labels = [Labels::PlaceIndex, across];
        let direction = Direction::Fixed { reversed };
        return Ok(Some(Shape { header, width, id_column, labels, direction }));
    }
    if has_words && !is_forced {
        return Ok(None);
    }
    let size = [row_count, columns];
    Ok(Some(in_order(header, id_column, size, Order::of(size, ids, &table.origin)?)))
}

/// `size` counts the rows and the columns of costs.
fn in_order(header: Row, id_column: Option<usize>, size: [usize; 2], order: Order) -> Shape {
    let direction = Direction::Fixed { reversed: order.reversed };
    let labels = [0, 1].map(|end| Labels::InOrder { side: order.sides[end], count: size[end] });
    let width = size[1] + usize::from(id_column.is_some());
    Shape { header, width, id_column, labels, direction }
}
