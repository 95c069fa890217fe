//! The numbers of a table's columns, under the decimal mark that the table shows.

use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow;

use super::number::{DecimalMark, evident_mark, is_number, parse};
use super::signs::{self, PERCENT};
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
    /// The first currency or percent sign, and whether a number other than 0 had none.
    sign: OnceCell<&'static str>,
    has_bare: Cell<bool>,
}

impl<'a> Numbers<'a> {
    pub fn new(
        table: &'a Table,
        header: &'a Row,
        quantity: Quantity,
        columns: Vec<usize>,
        given: Option<DecimalMark>,
    ) -> Self {
        Self {
            table,
            header,
            quantity,
            columns,
            neighbours: Vec::new(),
            mark: OnceCell::new(),
            given,
            sign: OnceCell::new(),
            has_bare: Cell::new(false),
        }
    }

    /// The columns of a joined table say nothing of the others.
    pub fn beside(self, mut neighbours: Vec<usize>) -> Self {
        let file_of = |column: usize| self.table.file_of(column).name();
        neighbours.retain(|&other| self.columns.iter().all(|&own| file_of(own) == file_of(other)));
        Self { neighbours, ..self }
    }

    pub fn are_degrees(&self) -> bool {
        self.quantity == Quantity::Degrees
    }

    #[inline]
    pub fn read(&self, row: &Row, column: usize) -> Result<f64> {
        let text = row.cell(column);
        let is_digit = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_digit);
        let may_have_sign = !is_digit(text.as_bytes().first()) || !is_digit(text.as_bytes().last());
        if may_have_sign && let Some(digits) = self.without_sign(row, column)? {
            return self.read_digits(&digits, row, column);
        }
        let number = self.read_digits(text, row, column)?;
        if self.quantity != Quantity::Cost && number != 0.0 && !self.has_bare.replace(true) {
            self.check_percentages(row, column);
        }
        Ok(number)
    }

    /// The digits of a cell that has a currency or percent sign.
    #[cold]
    fn without_sign(&self, row: &Row, column: usize) -> Result<Option<String>> {
        let text = row.cell(column);
        let is_position = matches!(self.quantity, Quantity::Degrees | Quantity::Coordinate);
        let found = (!is_position && !is_number(text)).then(|| signs::split(text));
        let Some((digits, sign)) = found.flatten() else { return Ok(None) };
        if self.sign.set(sign).is_ok() {
            self.check_percentages(row, column);
        }
        match self.sign.get().filter(|&&first| first != sign) {
            Some(first) => refuse!(
                "{}: {text:?} is in {sign}, but an earlier cell in {first}; convert them to one unit",
                self.place(row, column)
            ),
            None => Ok(Some(digits)),
        }
    }

    #[cold]
    fn check_percentages(&self, row: &Row, column: usize) {
        let doubt = match self.sign.get() {
            Some(&PERCENT) if self.has_bare.get() => "some cells have no such sign",
            Some(&PERCENT) if self.quantity == Quantity::People => "a share is no count of people",
            _ => return,
        };
        let place = self.place(row, column);
        self.table.notes().warn(format!("{place}: a cell such as 12% was read as 12, but {doubt}"));
    }

    #[inline]
    fn read_digits(&self, text: &str, row: &Row, column: usize) -> Result<f64> {
        let mark = match (row.cell_type(column), self.mark.get()) {
            (CellType::Text, Some(&mark)) => mark,
            (CellType::Text, None) if text.contains(['.', ',']) => {
                let mark = self.settle_mark(text, row, column)?;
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
        let place = self.table.place_of_cell(row, column);
        match self.header.cell(column) {
            "" => format!("{place}, column {}", column + 1),
            name => format!("{place}, column {name:?}"),
        }
    }

    /// A number that only one mark can read is proof. All else is the user's word, or a guess.
    fn settle_mark(&self, text: &str, row: &Row, column: usize) -> Result<DecimalMark> {
        let delimiter = self.table.file_of(column).delimiter();
        let as_decimals = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
        let is_settled = self.quantity == Quantity::Degrees || parse(text, as_decimals).is_none();
        let proven = self.evidence(&self.columns)?.or(is_settled.then_some(as_decimals));
        if let Some(mark) = proven.or(self.given) {
            return Ok(mark);
        }
        let by_neighbours = self.evidence(&self.neighbours)?;
        let mark = match (by_neighbours, delimiter, as_decimals) {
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
        let is_plain_csv = delimiter == Some(b',') && mark == as_decimals;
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
            let mark = typed.find_map(|&column| mark_shown_by(row.cell(column)));
            Ok(mark.map_or(ControlFlow::Continue(()), ControlFlow::Break))
        })
    }
}

fn mark_shown_by(cell: &str) -> Option<DecimalMark> {
    if !cell.contains(['.', ',']) || is_number(cell) {
        return evident_mark(cell);
    }
    evident_mark(&signs::split(cell)?.0)
}
