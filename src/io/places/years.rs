//! Files with a row for each place and year, in which people would be counted once a year.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Layout;
use super::position::Position;
use super::rows::Entries;
use crate::base::text::{shell_word, some_of};
use crate::error::Result;
use crate::io::columns::{Columns, mostly};
use crate::io::headers::YEARS;
use crate::io::listing::filter::Filter;
use crate::io::table::Row;

/// The year whose rows are kept.
pub struct Latest {
    column: usize,
    year: String,
}

impl Latest {
    /// A row without a year is left to be refused for what it lacks.
    pub fn rules_out(&self, row: &Row) -> bool {
        !["", &self.year].contains(&row.cell(self.column))
    }
}

/// `2021`, `2021/22` or `2021-12-31`, which sort as text.
fn starts_with_a_year(cell: &str) -> bool {
    let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
    digits == 4 && cell[..digits].parse().is_ok_and(|year| YEARS.contains(&year))
}

/// Those that hold years, and that have no role and no test of the user's.
pub fn columns(columns: &Columns, layout: &Layout, filter: &Filter) -> Vec<usize> {
    let roles = layout.roles();
    let is_free = |column: usize| {
        !roles.iter().any(|(_, used)| *used == column) && !filter.tests_column(column)
    };
    let holds_years = |column| mostly(columns.sample, column, starts_with_a_year);
    columns.unchosen().filter(|&column| is_free(column) && holds_years(column)).collect()
}

/// Whether a third of the rows repeat an earlier one's position or name, or may do so.
pub fn may_repeat(Entries { places, id_column, .. }: &Entries) -> bool {
    let count = places.count();
    let positions = FxHashSet::from_iter(places.positions.iter().map(|at| at.map(f64::to_bits)));
    let names = FxHashSet::from_iter(places.names.iter().filter(|name| !name.is_empty()));
    let is_few = |distinct: usize| distinct > 0 && 3 * distinct <= 2 * count;
    is_few(positions.len()) || is_few(names.len()) || id_column.is_none()
}

/// The latest year, if most places have several rows and never two of one year. It is a warning.
pub fn latest(
    columns: &Columns,
    layout: &Layout,
    filter: &Filter,
    year_columns: &[usize],
) -> Result<Option<Latest>> {
    let position = Vec::from_iter(layout.position.into_iter().flat_map(Position::columns));
    // Places with one name and different positions are different places.
    let by_name = position.iter().copied().chain(layout.name).collect();
    let by_id = layout.ids.iter().filter(|&&id| Some(id) != layout.name).map(|&id| vec![id]);
    let keys = Vec::from_iter(by_id.chain([by_name]).filter(|key: &Vec<usize>| !key.is_empty()));
    for (&column, key) in year_columns.iter().flat_map(|at| keys.iter().map(move |key| (at, key))) {
        let mut years: FxHashMap<Vec<String>, Vec<String>> = FxHashMap::default();
        columns.table.records(columns.header.number, columns.header.width(), |row| {
            if starts_with_a_year(row.cell(column)) && filter.keeps(row)? {
                let place = key.iter().map(|&at| row.cell(at).to_string()).collect();
                years.entry(place).or_default().push(row.cell(column).into());
            }
            Ok(())
        })?;
        let are_apart = |own: &Vec<String>| FxHashSet::from_iter(own).len() == own.len();
        let stacked = years.values().filter(|own| own.len() > 1).count();
        if let Some(year) = years.values().flatten().max()
            && 2 * stacked > years.len()
            && years.values().all(are_apart)
        {
            let lacking = years.iter().filter(|(_, own)| !own.contains(year));
            let lacking = Vec::from_iter(lacking.filter_map(|(place, _)| place.last()));
            note_guess(columns, column, year, lacking);
            return Ok(Some(Latest { column, year: year.clone() }));
        }
    }
    Ok(None)
}

/// `lacking` are the places that have no row for that year.
fn note_guess(columns: &Columns, column: usize, year: &str, mut lacking: Vec<&String>) {
    let table = columns.table;
    let name = columns.name(column);
    let mut reading = format!(
        "it has a row for each place and year (column {name:?}), so only those of {year} were read"
    );
    if !lacking.is_empty() {
        lacking.sort_unstable();
        reading += &format!(", which leaves out {}", some_of(&lacking));
    }
    let setting = table.origin.format.purpose.filter_setting();
    let remedy = format!("{setting} {}", shell_word(&format!("{name}={year}")));
    table.notes().doubt(table.file_of(column).name(), reading, remedy);
}
