//! The columns that state a problem: groups of people, costs, benefits, capacities and open sites.

use super::PlaceOptions;
use crate::base::text::{shortened, some_of};
use crate::error::{Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::columns::Columns;
use crate::io::format::Purpose;
use crate::io::number::{DecimalMark, is_infinite, is_missing};
use crate::io::table::Row;
use crate::location::instance::checks;
use crate::location::instance::places::Places;

const MARKS_OF_OPEN: [&str; 6] = ["1", "true", "yes", "t", "y", "1.0"];
const MARKS_OF_FREE: [&str; 7] = ["0", "false", "no", "f", "n", "0.0", ""];

struct Attribute<'a> {
    /// As the statement names it; `None` for the capacity.
    name: Option<&'a str>,
    /// What its numbers are, for errors.
    noun: &'static str,
    column: usize,
}

pub struct Attributes<'a> {
    numeric: Vec<Attribute<'a>>,
    open: Option<usize>,
}

impl<'a> Attributes<'a> {
    pub fn find(columns: &Columns, options: &PlaceOptions<'a>) -> Result<Self> {
        let table = columns.table;
        let purpose = table.origin.format.purpose;
        let mut numeric: Vec<Attribute> = Vec::new();
        for term in options.statement.terms() {
            let (name, noun) = if purpose == Purpose::Demand {
                (&term.group, "population")
            } else {
                (&term.site_column, term.definition.name)
            };
            let is_new = |name: &&str| numeric.iter().all(|known| known.name != Some(name));
            let Some(name) = name.as_deref().filter(is_new) else { continue };
            if purpose == Purpose::Existing && columns.headed(name).is_none() {
                let reading = format!("it has no column {name:?}, so its sites add 0 to {term}");
                table.notes().doubt(table.name(), reading, "add the column");
                continue;
            }
            let column = columns.named(name, &term.to_string())?;
            numeric.push(Attribute { name: Some(name), noun, column });
        }
        let capacity = capacity_column(columns, options.capacity_header)?;
        numeric.extend(capacity.map(|column| Attribute { name: None, noun: "capacity", column }));
        Ok(Self { numeric, open: columns.take("open", &columns.candidates("open"))? })
    }

    pub fn roles(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let role = |own: &Attribute| {
            (if own.noun == "population" { "group" } else { own.noun }, own.column)
        };
        self.numeric.iter().map(role).chain(self.open.map(|column| ("open", column)))
    }

    /// A reader for each numeric column. `others` are the file's other numeric columns.
    pub fn readers<'t>(
        &self,
        columns: &Columns<'t>,
        others: &[usize],
        decimal: Option<DecimalMark>,
    ) -> Vec<Numbers<'t>> {
        let reader = |own: &Attribute| {
            let quantity = if matches!(own.noun, "population" | "capacity") {
                Quantity::People
            } else {
                Quantity::Amount
            };
            let neighbours =
                others.iter().copied().chain(self.numeric.iter().map(|other| other.column));
            Numbers::new(columns.table, columns.header, quantity, vec![own.column], decimal)
                .beside(neighbours.collect())
        };
        self.numeric.iter().map(reader).collect()
    }

    /// For the row after those whose names `places` has.
    pub fn read(
        &self,
        row: &Row,
        columns: &Columns,
        readers: &[Numbers],
        places: &mut Places,
    ) -> Result<()> {
        let table = columns.table;
        let is_existing = table.origin.format.purpose == Purpose::Existing;
        for (&Attribute { name, noun, column }, reader) in self.numeric.iter().zip(readers) {
            let cell = row.cell(column);
            let number = match name {
                None if has_no_limit(cell) => f64::INFINITY,
                _ if cell.is_empty() && is_existing => {
                    let reading = format!("some sites have no {noun}, and add 0");
                    let place = format!("{}, column {:?}", table.name(), columns.name(column));
                    table.notes().doubt(place, reading, "fill it in");
                    0.0
                }
                _ if cell.is_empty() => {
                    refuse!(
                        "{}: the {noun} is missing; the cell is empty",
                        reader.place(row, column)
                    )
                }
                _ => {
                    let number = reader.read(row, column)?;
                    if let Some(fault) = checks::amount_fault(noun, number) {
                        refuse!("{}: {fault}", reader.place(row, column));
                    }
                    number
                }
            };
            let numbers = match name {
                Some(name) => places.numbers.entry(name.into()).or_default(),
                None => places.capacities.get_or_insert_default(),
            };
            numbers.push(number.abs());
        }
        if self.is_open(row, columns)? {
            places.marked_open.push(places.names.len() as u32);
        }
        Ok(())
    }

    pub fn is_open(&self, row: &Row, columns: &Columns) -> Result<bool> {
        let Some(column) = self.open else { return Ok(false) };
        let is_among =
            |marks: &[&str]| marks.iter().any(|mark| mark.eq_ignore_ascii_case(row.cell(column)));
        if !is_among(&MARKS_OF_OPEN) && !is_among(&MARKS_OF_FREE) {
            refuse!(
                "{}, column {:?}: {:?} does not say whether the site is open; write 1, true or \
                 yes, or else 0, false, no or nothing",
                columns.table.place_of_cell(row, column),
                columns.name(column),
                shortened(row.cell(column))
            );
        }
        Ok(is_among(&MARKS_OF_OPEN))
    }

    /// After the last row. A blank capacity may also be one that nobody knew.
    pub fn finish(&self, columns: &Columns, places: &Places) {
        let capacities = places.capacities.iter().flatten().zip(&places.ids);
        let unlimited =
            Vec::from_iter(capacities.filter(|(own, _)| own.is_infinite()).map(|(_, id)| id));
        if !unlimited.is_empty() {
            let reading = format!("no capacity was read as no limit, for {}", some_of(&unlimited));
            columns.table.notes().doubt(columns.table.name(), reading, "fill it in");
        }
    }
}

fn has_no_limit(capacity: &str) -> bool {
    is_missing(capacity) || is_infinite(capacity) || capacity.eq_ignore_ascii_case("unlimited")
}

/// The user's. Where the candidates have theirs under `inherited`, existing sites need one too.
fn capacity_column(columns: &Columns, inherited: Option<&str>) -> Result<Option<usize>> {
    const ROLE: &str = "capacity";
    let Some(inherited) = inherited.filter(|_| !columns.roles.is_chosen(ROLE)) else {
        return columns.take(ROLE, &columns.candidates(ROLE));
    };
    let found = [inherited, ROLE].into_iter().find_map(|header| columns.headed(header));
    if found.is_none() {
        let reading =
            format!("it has no column {inherited:?}, so its sites have no limit of capacity");
        columns.table.notes().doubt(columns.table.name(), reading, columns.remedy(ROLE));
    }
    columns.take(ROLE, found.as_slice())
}
