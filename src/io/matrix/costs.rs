//! The cells of a table that hold costs.

use super::filling::Filling;
use crate::error::{Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::number::{DecimalMark, is_infinite, is_missing};
use crate::io::signs::is_amount;
use crate::io::table::{CellType, Row, Table};
use crate::location::instance::unit::Unit;

#[inline]
fn is_no_route(text: &str) -> bool {
    !text.starts_with(|symbol: char| symbol.is_ascii_digit())
        && (is_missing(text) || is_infinite(text))
}

pub fn is_cost(text: &str) -> bool {
    is_no_route(text) || is_amount(text)
}

pub struct CostCells<'a> {
    numbers: Numbers<'a>,
    /// Whether the first rows have a workbook's durations, which are read as minutes.
    are_durations: bool,
}

impl<'a> CostCells<'a> {
    pub fn new(
        table: &'a Table,
        header: &'a Row,
        sample: &[Row],
        columns: Vec<usize>,
        decimal: Option<DecimalMark>,
    ) -> Self {
        let has_duration =
            |row: &Row| columns.iter().any(|&at| row.cell_type(at) == CellType::Duration);
        let are_durations = sample.iter().any(has_duration);
        Self {
            numbers: Numbers::new(table, header, Quantity::Cost, columns, decimal),
            are_durations,
        }
    }

    pub fn unit(&self) -> Option<Unit> {
        self.are_durations.then_some(Unit::MINUTE)
    }

    #[inline]
    pub fn enter(
        &self,
        filling: &mut Filling,
        pair: [usize; 2],
        row: &Row,
        column: usize,
    ) -> Result<()> {
        if is_no_route(row.cell(column)) {
            return Ok(());
        }
        let cost = self.numbers.read(row, column)?;
        if self.are_durations != (row.cell_type(column) == CellType::Duration) && cost != 0.0 {
            let place = self.numbers.place(row, column);
            refuse!(
                "{place}: some costs are times and some plain numbers; give all one cell format"
            );
        }
        match filling.set(pair, cost) {
            Some(fault) => refuse!("{}: {fault}", self.numbers.place(row, column)),
            None => Ok(()),
        }
    }
}
