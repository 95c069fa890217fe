//! The columns that state a problem: groups of people, costs, benefits, capacities and open sites.

use crate::base::text::shortened;
use crate::error::{Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::columns::Columns;
use crate::io::format::Purpose;
use crate::io::number::DecimalMark;
use crate::io::table::Row;
use crate::location::instance::checks;
use crate::location::instance::criteria::statement::Statement;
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
    pub fn find(columns: &Columns, statement: &'a Statement) -> Result<Self> {
        let is_demand = columns.table.origin.format.purpose == Purpose::Demand;
        let mut numeric = Vec::new();
        for term in statement.terms() {
            let (name, noun) = if is_demand {
                (&term.group, "population")
            } else {
                (&term.site_column, term.definition.name)
            };
            let is_new =
                |name: &&str| numeric.iter().all(|known: &Attribute| known.name != Some(name));
            if let Some(name) = name.as_deref().filter(is_new) {
                numeric.push(Attribute {
                    name: Some(name),
                    noun,
                    column: columns.named(name, &term.to_string())?,
                });
            }
        }
        let chosen = |role: &str| columns.take(role, &columns.candidates(role));
        numeric.extend(chosen("capacity")?.map(|column| Attribute {
            name: None,
            noun: "capacity",
            column,
        }));
        Ok(Self { numeric, open: chosen("open")? })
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
        for (&Attribute { name, noun, column }, reader) in self.numeric.iter().zip(readers) {
            if row.cell(column).is_empty() {
                refuse!("{}: the {noun} is missing; the cell is empty", reader.place(row, column));
            }
            let number = reader.read(row, column)?;
            if let Some(fault) = checks::amount_fault(noun, number) {
                refuse!("{}: {fault}", reader.place(row, column));
            }
            let numbers = match name {
                Some(name) => places.numbers.entry(name.into()).or_default(),
                None => places.capacities.get_or_insert_default(),
            };
            numbers.push(number.abs());
        }
        let Some(column) = self.open else { return Ok(()) };
        let is_among =
            |marks: &[&str]| marks.iter().any(|mark| mark.eq_ignore_ascii_case(row.cell(column)));
        if is_among(&MARKS_OF_OPEN) {
            places.marked_open.push(places.names.len() as u32);
        } else if !is_among(&MARKS_OF_FREE) {
            refuse!(
                "{}, column {:?}: {:?} does not say whether the site is open; write 1, true or \
                 yes, or else 0, false, no or nothing",
                columns.table.place(row.number),
                columns.name(column),
                shortened(row.cell(column))
            );
        }
        Ok(())
    }
}
