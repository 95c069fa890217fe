//! Which column counts the people.

use crate::error::Result;
use crate::io::columns::Columns;
use crate::io::headers::{Fit, Header, YEARS, words};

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
            || header.stem() == "year"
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
        [] if numeric.len() == 1 && mentions_people(columns.name(numeric[0])) => {
            let name = columns.name(numeric[0]);
            let is_plain = words(name).all(|word| is_harmless(&word) || is_for_people(&word));
            let caution = if is_plain { "" } else { ", which may not count everyone" };
            let reading = format!("population is the column {name:?}{caution}");
            table.notes().choice(!is_plain, table.name(), reading, remedy);
            columns.check_unique(numeric[0]).map(|()| Some(numeric[0]))
        }
        [] if numeric.is_empty() => {
            let reading = "no column is a population, so each place counts as one person";
            table.notes().doubt(table.name(), reading, format!("{remedy}, or population=none"));
            Ok(None)
        }
        _ => columns.missing(ROLE),
    }
}

/// As `estimated_population` and `POPESTIMATE2020` do, and no share or density does.
fn mentions_people(header: &str) -> bool {
    let is_density = |word: String| word.contains("dens");
    Header::new(header).fit_as_count().is_some()
        && words(header).any(|word| is_for_people(&word))
        && !words(header).any(is_density)
}

fn is_for_people(word: &str) -> bool {
    let letters = word.trim_end_matches(|symbol: char| symbol.is_ascii_digit());
    ["pop", "people", "popest", "popestimate"].contains(&letters) || letters.contains("population")
}

/// Whether a word takes nothing from a count of everyone.
fn is_harmless(word: &str) -> bool {
    #[rustfmt::skip]
    const WORDS: [&str; 15] = [
        "estimated", "estimate", "est", "total", "tot", "resident", "census", "projected", "current",
        "count", "size", "number", "of", "the", "in",
    ];
    WORDS.contains(&word) || word.parse().is_ok_and(|year| YEARS.contains(&year))
}
