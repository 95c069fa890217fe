//! Reads the rows of a table of alternatives.

use ndarray::Array2;

use super::asides::{Aside, sums_up};
use super::direction::{self, Directions};
use crate::alternatives::is_usable;
use crate::base::text::{grouped, shortened};
use crate::error::{Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::columns::Columns;
use crate::io::listing::Listing;
use crate::io::listing::ids::Ids;
use crate::io::listing::totals::TotalLabel;
use crate::io::number::DecimalMark;
use crate::io::table::Row;

const MOST_ROWS: usize = 5_000_000;

pub struct Entries {
    pub ids: Vec<String>,
    pub names: Vec<String>,
    pub amounts: Array2<f64>,
    pub directions: Option<Directions>,
}

pub struct Reader<'a> {
    /// Its numeric columns are the criteria.
    pub listing: Listing<'a>,
    pub name: Option<usize>,
    pub counters: Vec<usize>,
    pub decimal: Option<DecimalMark>,
}

/// One pass over the table.
struct Pass {
    ids: Ids,
    names: Vec<String>,
    /// By criterion.
    amounts: Vec<Vec<f64>>,
    directions: Option<Directions>,
    /// The rows that may be summaries, each with the number of alternatives above it.
    suspects: Vec<(Row, usize)>,
}

impl Reader<'_> {
    /// A summary is known only by all the other rows, so a suspect that is none takes another pass.
    pub fn read(&self) -> Result<Entries> {
        let Columns { table, header, .. } = *self.listing.columns;
        let criteria = &self.listing.numeric;
        let reader = |&column: &usize| {
            Numbers::new(table, header, Quantity::Amount, vec![column], self.decimal)
                .beside(criteria.clone())
        };
        let readers = Vec::from_iter(criteria.iter().map(reader));
        let mut pass = self.pass(&readers, &[])?;
        let is_alternative =
            |(row, above): &&(Row, usize)| !self.is_summary(row, *above, &pass, &readers);
        let cleared =
            Vec::from_iter(pass.suspects.iter().filter(is_alternative).map(|(row, _)| row.number));
        if !cleared.is_empty() {
            pass = self.pass(&readers, &cleared)?;
        }
        if pass.names.is_empty() {
            refuse!("{}: no alternatives below the header", table.name());
        }
        let shape = (pass.names.len(), criteria.len());
        Ok(Entries {
            ids: pass.ids.finish(self.listing.columns, self.name).ids,
            amounts: Array2::from_shape_fn(shape, |(row, k)| pass.amounts[k][row]),
            names: pass.names,
            directions: pass.directions,
        })
    }

    /// `cleared` are the numbers of the suspects that are alternatives, in order.
    fn pass(&self, readers: &[Numbers], cleared: &[u64]) -> Result<Pass> {
        let Listing { columns, numeric: criteria, .. } = &self.listing;
        let place = |row: &Row| columns.table.place(row.number);
        let by_words = |row: &Row| {
            let ends = direction::of_cells(criteria.iter().map(|&at| row.cell(at)), || false)?;
            Some(Directions { place: place(row), ends })
        };
        let mut pass = Pass {
            ids: Ids::new(columns, self.name, &self.counters)?,
            names: Vec::new(),
            amounts: vec![Vec::new(); criteria.len()],
            directions: self.listing.label_rows().iter().find_map(by_words),
            suspects: Vec::new(),
        };
        let labels = self.labels();
        self.listing.each(|row| {
            match Aside::of(row, criteria, &labels) {
                Some(Aside::Weights) => self.note_skipped(row, "weights, which ⟨weights⟩ takes"),
                Some(Aside::Directions(ends)) => {
                    self.note_skipped(row, "directions");
                    pass.directions = Some(Directions { place: place(row), ends });
                }
                Some(Aside::Summary) if cleared.binary_search(&row.number).is_err() => {
                    pass.suspects.push((row.clone(), pass.names.len()));
                }
                _ => self.add(row, readers, &mut pass)?,
            }
            Ok(())
        })?;
        Ok(pass)
    }

    /// The columns that may say what a row is: its id, and the first column of text.
    fn labels(&self) -> Vec<usize> {
        let columns = self.listing.columns;
        let text = columns.unchosen().find(|&column| !columns.holds_amounts(column));
        self.listing.ids.iter().copied().chain(text).collect()
    }

    fn label<'r>(&self, row: &'r Row) -> &'r str {
        let mut labels = self.labels().into_iter().map(|column| row.cell(column));
        labels.find(|label| label.contains(char::is_alphabetic)).unwrap_or("")
    }

    fn add(&self, row: &Row, readers: &[Numbers], pass: &mut Pass) -> Result<()> {
        let columns = self.listing.columns;
        if pass.names.len() == MOST_ROWS {
            let place = columns.table.place(row.number);
            refuse!(PastLimit, "{place}: past the limit of {} rows", grouped(MOST_ROWS as f64));
        }
        pass.ids.add(row, columns)?;
        for ((amounts, reader), &column) in
            pass.amounts.iter_mut().zip(readers).zip(&self.listing.numeric)
        {
            // Adding 0 makes 0 of -0.
            let amount = reader.read(row, column)? + 0.0;
            if !is_usable(amount) {
                refuse!("{}: {amount:e} is beyond ±1e100", reader.place(row, column));
            }
            amounts.push(amount);
        }
        pass.names.push(self.name.map_or("", |column| row.cell(column)).into());
        Ok(())
    }

    fn is_summary(&self, row: &Row, above: usize, pass: &Pass, readers: &[Numbers]) -> bool {
        let table = self.listing.columns.table;
        let own =
            readers.iter().zip(&self.listing.numeric).map(|(own, &at)| own.read(row, at).ok());
        let label = self.label(row);
        let total = TotalLabel::of(label);
        let is_summary =
            sums_up(&Vec::from_iter(own), &pass.amounts, above, total != TotalLabel::Other);
        if is_summary {
            self.note_skipped(row, "totals or the like");
        } else if total == TotalLabel::IsTotal {
            let reading = format!("{label:?} was read as an alternative");
            table.notes().doubt(table.place(row.number), reading, "if it is a total, delete it");
        }
        is_summary
    }

    fn note_skipped(&self, row: &Row, what: &str) {
        let table = self.listing.columns.table;
        let reading = format!("{:?} is no alternative, but has {what}", shortened(self.label(row)));
        table.notes().doubt(table.place(row.number), reading, "if it is one, give it another name");
    }
}
