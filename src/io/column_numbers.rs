//! The numbers of a table's columns, under the decimal mark that the table shows.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use super::number::{DecimalMark, evident_mark, parse};
use super::table::{CellType, Row, Table};
use crate::base::text::shortened;
use crate::error::{Error, Result, refuse};

/// What a column's numbers are, which bears on how `1,234` and `1.234` are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    /// Never in the thousands.
    Degrees,
    /// Seldom with three decimals.
    People,
    Coordinate,
    /// A cost or a benefit of a site.
    Amount,
    /// The only one that may be a duration.
    Cost,
}

/// Reads the numbers of a group of columns that share a decimal mark.
pub struct Numbers<'a> {
    table: &'a Table,
    header: &'a Row,
    quantity: Quantity,
    columns: Vec<usize>,
    /// Other numeric columns, asked when `columns` and the user leave the mark open.
    neighbours: Vec<usize>,
    mark: OnceCell<DecimalMark>,
    given: Option<DecimalMark>,
}

impl<'a> Numbers<'a> {
    pub fn new(
        table: &'a Table,
        header: &'a Row,
        quantity: Quantity,
        columns: Vec<usize>,
        given: Option<DecimalMark>,
    ) -> Self {
        let mark = OnceCell::new();
        Self { table, header, quantity, columns, neighbours: Vec::new(), mark, given }
    }

    pub fn beside(self, neighbours: Vec<usize>) -> Self {
        Self { neighbours, ..self }
    }

    #[inline]
    pub fn read(&self, row: &Row, column: usize) -> Result<f64> {
        let text = row.cell(column);
        let mark = match (row.cell_type(column), self.mark.get()) {
            (CellType::Text, Some(&mark)) => mark,
            (CellType::Text, None) if text.contains(['.', ',']) => {
                let mark = self.settle_mark(row, column)?;
                *self.mark.get_or_init(|| mark)
            }
            (CellType::Date, _) => refuse!(
                "{}: the cell is a date; a spreadsheet makes dates of numbers such as 12.5, so \
                 enter it again as a number",
                self.place(row, column)
            ),
            (CellType::Duration, _) if self.quantity != Quantity::Cost => {
                refuse!("{}: the cell is a time, not a number", self.place(row, column))
            }
            _ => DecimalMark::Point,
        };
        parse(text, mark).ok_or_else(|| {
            let fault = match evident_mark(text) {
                _ if text.is_empty() => "is empty".into(),
                Some(_) => format!("{text:?} has another decimal mark than the rest of the column"),
                None => format!("{:?} is not a number", shortened(text)),
            };
            Error::data(format!("{}: {fault}", self.place(row, column)))
        })
    }

    pub fn place(&self, row: &Row, column: usize) -> String {
        let place = self.table.place(row.number);
        match self.header.cell(column) {
            "" => format!("{place}, column {}", column + 1),
            name => format!("{place}, column {name:?}"),
        }
    }

    /// A number that only one mark can read is proof. All else is the user's word, or a guess.
    fn settle_mark(&self, row: &Row, column: usize) -> Result<DecimalMark> {
        let text = row.cell(column);
        let as_decimals = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
        let is_settled = self.quantity == Quantity::Degrees || parse(text, as_decimals).is_none();
        let proven = self.evidence(&self.columns)?.or(is_settled.then_some(as_decimals));
        if let Some(mark) = proven.or(self.given) {
            return Ok(mark);
        }
        let by_neighbours = self.evidence(&self.neighbours)?;
        let mark = match (by_neighbours, self.table.delimiter(), as_decimals) {
            (Some(mark), ..) => mark,
            (_, Some(b','), _) | (_, None | Some(b'\t' | b'|' | b' '), DecimalMark::Point) => {
                DecimalMark::Point
            }
            _ => refuse!(
                "{}: {text:?} is ambiguous, since nothing in the file shows whether it has \
                 decimals or thousands; add `⟨decimal⟩ point` or `⟨decimal⟩ comma`",
                self.place(row, column)
            ),
        };
        let is_plain_csv = self.table.delimiter() == Some(b',') && mark == as_decimals;
        let has_rival = match self.quantity {
            Quantity::People => mark == as_decimals,
            _ => by_neighbours.is_none() && !is_plain_csv,
        };
        let reading = format!("{text:?} was read as {}", parse(text, mark).unwrap_or(f64::NAN));
        let remedy = "⟨decimal⟩ point, or ⟨decimal⟩ comma";
        self.table.notes().choice(has_rival, self.place(row, column), reading, remedy);
        Ok(mark)
    }

    fn evidence(&self, columns: &[usize]) -> Result<Option<DecimalMark>> {
        if columns.is_empty() {
            return Ok(None);
        }
        self.table.scan(Some(self.header.number), |row| {
            let mut typed = columns.iter().filter(|&&at| row.cell_type(at) == CellType::Text);
            let mark = typed.find_map(|&column| evident_mark(row.cell(column)));
            Ok(mark.map_or(ControlFlow::Continue(()), ControlFlow::Break))
        })
    }
}
