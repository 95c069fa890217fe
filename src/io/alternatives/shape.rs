//! Where a table of alternatives has its header, if it has one, and which way round it is.

use super::asides::{is_for_weights, sums_to_a_whole};
use crate::error::{Result, refuse};
use crate::io::columns::{Columns, Roles, mostly};
use crate::io::format::HeaderAt;
use crate::io::headers::{Header, words};
use crate::io::listing::header;
use crate::io::signs::{is_amount, rough_amount};
use crate::io::table::{Row, Table};

#[rustfmt::skip]
const CRITERION_WORDS: [&str; 16] = [
    "criterion", "criteria", "attribute", "attributes", "factor", "factors", "metric", "metrics",
    "indicator", "indicators", "kriterium", "kriterien", "kriteria", "critère", "critères", "criterio",
];
/// Amounts of one criterion are alike in size. Rows are taken for criteria when their amounts are
/// this many times as alike as those of columns, and those differ by at least this in their
/// logarithms.
const TIMES_AS_ALIKE: f64 = 2.0;
const LEAST_SPREAD: f64 = 1.0;

/// The table with an alternative in each row; and its header, then the top rows below that. `named`
/// are the criteria that the user names.
pub fn settle(table: Table, roles: &Roles, named: &[String]) -> Result<(Table, Vec<Row>)> {
    let top = table.top_rows()?;
    let mut rows = header::with_rows_below(&table, roles, &top);
    if lacks_header(&roles.columns_under(&table, &rows)) {
        let width = rows.iter().map(Row::width).max().unwrap_or(0);
        let names = (1..=width).map(|number| format!("column {number}"));
        rows.insert(0, Row::of(rows[0].number.saturating_sub(1), names));
    }
    let columns = roles.columns_under(&table, &rows);
    if columns.sample.is_empty() {
        refuse!("{}: no rows below the header", table.name());
    }
    columns.check(&top[0])?;
    let Some(labels) = labels_of_criteria(&columns, named) else { return Ok((table, rows)) };
    let turned = table.turned(columns.header, labels)?;
    let rows = turned.top_rows()?;
    Ok((turned, rows))
}

fn numeric(columns: &Columns) -> Vec<usize> {
    let is_index = |column: usize| columns.table.is_frame() && column == 0;
    let holds_amounts =
        |&column: &usize| !is_index(column) && mostly(columns.sample, column, is_amount);
    (0..columns.header.width()).filter(holds_amounts).collect()
}

/// Whether what was taken for the header is an alternative. Numbers may head columns too, if they
/// are years or rise in even steps, or if another cell is a header's.
fn lacks_header(columns: &Columns) -> bool {
    let Columns { table, header, .. } = *columns;
    if let Some(given) = table.origin.format.header {
        return given == HeaderAt::Nowhere && !table.is_layer();
    }
    let numeric = numeric(columns);
    let numbers: Option<Vec<f64>> =
        numeric.iter().map(|&at| rough_amount(header.cell(at))).collect();
    let Some(numbers) = numbers.filter(|own| !own.is_empty()) else { return false };
    let steps = Vec::from_iter(numbers.windows(2).map(|pair| pair[1] - pair[0]));
    let rise_evenly = steps.iter().all(|&step| step > 0.0 && step == steps[0])
        && numbers.iter().all(|number| number.fract() == 0.0)
        && (numbers.len() > 2 || numbers[0] == 0.0);
    let is_surely_header = header::names_years(header, &numeric)
        || columns.roles_named() > usize::from(table.is_frame())
        || header.cell(0).is_empty();
    if table.is_layer() {
        if !is_surely_header && !rise_evenly {
            let reading =
                "its headers are numbers, and may be an alternative that was taken for them";
            table.notes().doubt(table.name(), reading, "read it without a header");
        }
        return false;
    }
    let lacks = !is_surely_header && !rise_evenly;
    let reading = match lacks {
        true => "it has no header, since this row has numbers as the others do",
        false => "this is the header, although it has numbers",
    };
    let remedy = table.origin.format.remedy("header=NUMBER, or header=none");
    table.notes().choice(!is_surely_header, table.place(header.number), reading, remedy);
    lacks
}

/// The column that names the criteria, if they are in the rows. One sign of that is a warning, and
/// two turn the table round.
fn labels_of_criteria(columns: &Columns, named: &[String]) -> Option<usize> {
    let Columns { table, sample, .. } = *columns;
    let numeric = numeric(columns);
    let is_counted = |column: &usize| sample.iter().all(|row| is_amount(row.cell(*column)));
    let labels = (0..columns.header.width()).find(|at| !numeric.contains(at) && !is_counted(at));
    if let Some(given) = table.origin.format.rows_are_criteria {
        return given.then(|| labels.unwrap_or(0));
    }
    let labels = labels?;
    let is_row = |name: &String| {
        columns.headed(name.trim()).is_none()
            && sample.iter().any(|row| row.cell(labels).eq_ignore_ascii_case(name.trim()))
    };
    let cells_of = |column: usize| sample.iter().map(move |row| row.cell(column));
    let weights = numeric
        .iter()
        .copied()
        .find(|&column| is_for_weights(columns.name(column)) && sums_to_a_whole(cells_of(column)));
    let is_of_rows = |column: &usize| {
        Some(*column) != weights
            && *column > labels
            && !Header::new(columns.name(*column)).has_word(&["type", "direction"])
    };
    let [in_rows, in_columns] =
        spreads(sample, &Vec::from_iter(numeric.iter().copied().filter(is_of_rows)));
    let rows_are_alike = in_columns > LEAST_SPREAD && in_columns > TIMES_AS_ALIKE * in_rows;
    // "Criteria" may also stand in the corner for the header beside it.
    let corner = Vec::from_iter(words(columns.name(labels)));
    let corner_says_so =
        corner.iter().all(|word| CRITERION_WORDS.contains(&word.as_str()) || word == "name")
            && corner.iter().any(|word| word != "name")
            && in_rows <= TIMES_AS_ALIKE * in_columns;
    let signs =
        [rows_are_alike, corner_says_so, weights.is_some()].into_iter().filter(|&own| own).count();
    let is_turned = signs > 1 || named.iter().any(is_row);
    if is_turned || signs > 0 {
        let reading = match is_turned {
            true => "each row was read as a criterion, and each column as an alternative",
            false => "each row was read as an alternative, but the rows may be the criteria",
        };
        let remedy = table.origin.format.remedy("rows=alternatives, or rows=criteria");
        table.notes().doubt(table.name(), reading, remedy);
    }
    is_turned.then_some(labels)
}

/// How far the logarithms of the amounts lie apart within a row, and within a column, at the median.
fn spreads(rows: &[Row], columns: &[usize]) -> [f64; 2] {
    let size = |row: &Row, column: usize| {
        rough_amount(row.cell(column)).filter(|amount| *amount != 0.0).map(|own| own.abs().ln())
    };
    let spread = |sizes: &mut dyn Iterator<Item = f64>| {
        let sizes = Vec::from_iter(sizes);
        let greatest = sizes.iter().copied().reduce(f64::max).unwrap_or(0.0);
        greatest - sizes.into_iter().reduce(f64::min).unwrap_or(0.0)
    };
    let median = |mut spreads: Vec<f64>| {
        spreads.sort_unstable_by(f64::total_cmp);
        spreads.get(spreads.len() / 2).copied().unwrap_or(0.0)
    };
    if columns.len() < 2 || rows.len() < 2 {
        return [0.0; 2];
    }
    let in_rows =
        rows.iter().map(|row| spread(&mut columns.iter().filter_map(|&at| size(row, at))));
    let in_columns =
        columns.iter().map(|&at| spread(&mut rows.iter().filter_map(|row| size(row, at))));
    [median(in_rows.collect()), median(in_columns.collect())]
}
