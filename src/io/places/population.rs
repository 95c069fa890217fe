//! Which column counts the people.

use crate::error::Result;
use crate::io::columns::Columns;
use crate::io::headers::{Fit, Header};

/// Measures of a geometry, which GIS programs add unasked.
const SHAPE_MEASURES: [&str; 5] = ["shapearea", "shapelength", "shapeleng", "area", "perimeter"];

/// The column, or `None` when each row is one person. `used` are the columns with another role.
pub fn find(columns: &Columns, used: &[usize]) -> Result<Option<usize>> {
    const ROLE: &str = "population";
    if columns.roles.is_chosen(ROLE) {
        return columns.take(ROLE, &columns.candidates(ROLE));
    }
    let ranked = columns.ranked(ROLE, Header::fit_as_count);
    let sure = Vec::from_iter(ranked.iter().filter(|found| found.1 < Fit::Doubtful).map(|f| f.0));
    if !sure.is_empty() {
        return columns.take(ROLE, &sure);
    }
    let coordinates = ["lat", "lon", "x", "y"].map(|role| columns.candidates(role)).concat();
    let could_count = |column: &usize| {
        let header = Header::new(columns.name(*column));
        let has_other_use = used.contains(column)
            || coordinates.contains(column)
            || columns.name(*column).is_empty()
            || header.is_like_an_id()
            || SHAPE_MEASURES.contains(&header.stem());
        !has_other_use && columns.is_numeric(*column)
    };
    let numeric: Vec<usize> = columns.unchosen().filter(could_count).collect();
    let table = columns.table;
    let remedy = columns.remedy(ROLE);
    match ranked[..] {
        [(column, fit)] if fit == Fit::Doubtful || numeric == [column] => {
            let name = columns.name(column);
            let reading =
                format!("population is the column {name:?}, which may not count everyone");
            table.notes().doubt(table.name(), reading, remedy);
            Ok(Some(column))
        }
        [] if numeric.is_empty() => {
            let reading = "no column is a population, so each place counts as one person";
            table.notes().doubt(table.name(), reading, format!("{remedy}, or population=none"));
            Ok(None)
        }
        _ => columns.missing(ROLE),
    }
}
