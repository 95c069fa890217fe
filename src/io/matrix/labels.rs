//! The places that a matrix names, for want of a file of them.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::costs::is_cost;
use super::ids::{DEMAND, NOUNS, SITES};
use super::long;
use super::wide::by_id::with_corner;
use super::wide::counts_from;
use crate::error::Result;
use crate::io::columns::{Columns, Roles, mostly};
use crate::io::format::{HeaderAt, MatrixLayout, Purpose};
use crate::io::headers::Header;
use crate::io::listing::totals::TotalLabel;
use crate::io::number::is_number;
use crate::io::place_roles;
use crate::io::spelling::loosened;
use crate::io::table::{Row, Table};
use crate::location::instance::places::Places;

/// The ids of the demand points and of the sites; `None` if the matrix has no labels. `known` has
/// the places of a side that does have a file, which show which way round the matrix is.
pub fn of(
    table: &Table,
    choices: Option<&str>,
    known: [Option<&Places>; 2],
) -> Result<Option<[Vec<String>; 2]>> {
    let roles = Roles::new(Purpose::Matrix, &long::ROLES, choices)?;
    let top = table.top_rows()?;
    let columns = roles.columns(table, &top);
    let format = table.origin.format;
    let ends = NOUNS.map(|role| columns.candidates(role).first().copied());
    let found = match ends {
        _ if format.layout == Some(MatrixLayout::Grid) => None,
        _ if format.layout == Some(MatrixLayout::Wide) => of_wide(table, &top)?,
        [Some(from), Some(to)] => Some(in_columns(table, Some(columns.header.number), [from, to])?),
        _ if is_headless_long(&top) => Some(in_columns(table, None, [0, 1])?),
        _ => of_wide(table, &top)?,
    };
    let Some(mut labels) = found.filter(|own| own.iter().all(|side| !side.is_empty())) else {
        return Ok(None);
    };
    let is_reversed = match format.rows_are_sites {
        Some(given) => given,
        None if ends.iter().all(Option::is_some) && roles.any_chosen() => false,
        None => fit(&labels, known, true) > fit(&labels, known, false),
    };
    if is_reversed {
        labels.reverse();
    }
    Ok(Some(labels))
}

pub fn only_count(labels: &[String]) -> bool {
    counts_from(labels.iter().map(String::as_str)).is_some()
}

/// How many of the labels are ids or names of the known places.
fn fit(labels: &[Vec<String>; 2], known: [Option<&Places>; 2], is_reversed: bool) -> usize {
    let count = |side: usize| {
        let own = known[side].iter().flat_map(|places| places.ids.iter().chain(&places.names));
        let own = FxHashSet::from_iter(own.map(|id| loosened(id)));
        labels[side ^ usize::from(is_reversed)]
            .iter()
            .filter(|id| own.contains(&loosened(id)))
            .count()
    };
    count(DEMAND) + count(SITES)
}

/// Two ids and a cost from the first row on, with an id that repeats.
fn is_headless_long(top: &[Row]) -> bool {
    let repeats =
        |column: usize| top.windows(2).any(|rows| rows[0].cell(column) == rows[1].cell(column));
    top.iter().all(|row| row.width() <= 3)
        && is_number(top[0].cell(2))
        && !top[0].cell(0).is_empty()
        && (repeats(0) || repeats(1) && !is_number(top[top.len() - 1].cell(1)))
        && (0..2).any(|column| !is_number(top[0].cell(column)))
}

/// The different cells of each of these columns, in order.
fn in_columns<const N: usize>(
    table: &Table,
    header: Option<u64>,
    columns: [usize; N],
) -> Result<[Vec<String>; N]> {
    let mut seen = columns.map(|_| FxHashSet::default());
    let mut found = columns.map(|_| Vec::new());
    table.scan(header, |row| {
        for ((&column, seen), found) in columns.iter().zip(&mut seen).zip(&mut found) {
            let id = row.cell(column);
            if !seen.contains(id) && is_of_a_place(id) {
                seen.insert(id.to_string());
                found.push(id.to_string());
            }
        }
        Ok(ControlFlow::<()>::Continue(()))
    })?;
    Ok(found)
}

fn is_of_a_place(label: &str) -> bool {
    !label.is_empty() && TotalLabel::of(label) != TotalLabel::IsTotal
}

/// The first column of text, or else the first of all; and the header's cells over costs.
fn of_wide(table: &Table, top: &[Row]) -> Result<Option<[Vec<String>; 2]>> {
    let width = top.iter().map(Row::width).max().unwrap_or(0);
    let is_full =
        |row: &Row| table.header_is_given() || row.width() + 1 >= width && row.width() > 1;
    let Some(at) = top.iter().position(is_full) else { return Ok(None) };
    let header = with_corner(&top[at], &top[at + 1..]);
    let is_grid = is_number(header.cell(0)) && header.cells().all(is_cost);
    if is_grid || table.origin.format.header == Some(HeaderAt::Nowhere) {
        return Ok(None);
    }
    let rows = [std::slice::from_ref(&header), &top[at + 1..]].concat();
    let of_places = Roles::new(Purpose::Demand, place_roles::of(Purpose::Demand), None)?;
    let columns: Columns = of_places.columns_under(table, &rows);
    let is_blank = |column: usize| columns.sample.iter().all(|row| row.cell(column).is_empty());
    // A site may be called X, but hardly `population`.
    let is_attribute = |column: usize| header.cell(column).len() > 1 && columns.has_role(column);
    let holds_costs = |&column: &usize| {
        !is_attribute(column) && (mostly(columns.sample, column, is_cost) || is_blank(column))
    };
    let is_text = |&column: &usize| !is_blank(column) && !mostly(columns.sample, column, is_cost);
    let labels = match header.cell(0) {
        first if first.is_empty() || is_attribute(0) && Header::new(first).is_like_an_id() => 0,
        _ => (0..width).find(is_text).unwrap_or(0),
    };
    let mut across = Vec::new();
    let mut seen = FxHashSet::default();
    for label in (0..header.width())
        .filter(|at| *at != labels && holds_costs(at))
        .map(|column| header.cell(column))
    {
        if is_of_a_place(label) && seen.insert(label) {
            across.push(label.to_string());
        }
    }
    let [down] = in_columns(table, Some(header.number), [labels])?;
    Ok(Some([down, across]))
}
