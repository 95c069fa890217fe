//! Adds the columns of another table to a file of places.

mod key;
mod matching;

use std::path::Path;

use super::columns::{Columns, Roles};
use super::format::Purpose;
use super::listing::header;
use super::table::Table;
use super::table::joined::Addition;
use crate::error::{Result, refuse};
use matching::Matching;

/// What `other` adds to the places that `base` heads; `None` if it has none of them. `id_headers`
/// are those that the user named for the ids of joined tables.
pub fn addition(base: &Columns, other: &Table, id_headers: &[String]) -> Result<Option<Addition>> {
    let roles = Roles::new(Purpose::Join, &key::ROLES, None)?;
    let top = other.top_rows()?;
    let below_titles = header::with_rows_below(other, &roles, &top);
    let columns = &roles.columns_under(other, &below_titles);
    columns.check(&top[0])?;
    let mut rows = Vec::new();
    other.records(columns.header.number, columns.header.width(), |row| {
        rows.push(row.clone());
        Ok(())
    })?;
    let Some(found) = key::find(base, columns, &rows, id_headers)? else { return Ok(None) };
    note_spellings(&found.matching, other);

    let is_index = |column: usize| other.is_frame() && column == 0;
    let added = columns.unchosen().filter(|&column| column != found.other && !is_index(column));
    let added = added.filter(|&column| !columns.name(column).is_empty());
    let mut matches = found.matching.rows;
    // A row that is there twice says nothing new.
    for indices in matches.values_mut() {
        indices.dedup_by(|a, b| rows[*a].cells().eq(rows[*b].cells()));
    }
    Ok(Some(Addition {
        key: found.own,
        matches,
        rows,
        columns: added.map(|column| (column, new_header(base, columns, column))).collect(),
        id_header: columns.name(found.other).into(),
    }))
}

/// For a table that has none of the places.
pub fn refuse_unmatched<T>(base: &Columns, other: &Table) -> Result<T> {
    let first = key::own_columns(base)?.first().map(|&column| base.sample[0].cell(column));
    refuse!(
        "{}: {:?} has no match in {}, nor has any other place; name the columns of ids with `{}` \
         and `⟨join_id⟩ HEADER`",
        base.table.place(base.sample[0].number),
        first.unwrap_or(""),
        other.name(),
        base.remedy("id")
    )
}

/// A header that the places have already gets its file's name before it: `rents.name`.
fn new_header(base: &Columns, other: &Columns, column: usize) -> String {
    let name = other.name(column);
    if base.headed(name).is_none() {
        return name.into();
    }
    let file = other.table.name().split(", ").next().unwrap_or("");
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    format!("{stem}.{name}")
}

/// Warns where a column that is used has a namesake in a joined table, with other cells.
pub fn check_namesakes(columns: &Columns, used: &[(&str, usize)]) {
    let table = columns.table;
    for &(role, own) in used.iter().filter(|(role, _)| !matches!(*role, "id" | "name")) {
        let ending = format!(".{}", columns.name(own).to_lowercase());
        let is_rival = |&other: &usize| {
            table.is_joined(other)
                && columns.name(other).to_lowercase().ends_with(&ending)
                && columns.differ(own, other)
        };
        if let Some(other) = columns.unchosen().find(is_rival) {
            let reading = format!(
                "its own column {:?} was read for {role}, not that of {}",
                columns.name(own),
                table.file_of(other).name()
            );
            table.notes().doubt(table.name(), reading, format!("name {:?}", columns.name(other)));
        }
    }
}

fn note_spellings(matching: &Matching, other: &Table) {
    let remedy = "spell them alike in both files";
    if let Some([own, spelled]) = &matching.respelled {
        let reading = format!("ids such as {spelled:?} were matched to their like, {own:?}");
        other.notes().guess(other.name(), reading, remedy);
    }
    if let Some([own, spelled]) = &matching.with_other_zeros {
        let reading = format!(
            "ids such as {spelled:?} were matched to {own:?}, as if one file lost its leading zeros"
        );
        other.notes().doubt(other.name(), reading, remedy);
    }
}
