//! Numbers as people write them: either decimal mark, and thousands separators.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::str::FromStr;

use super::table::{Row, Table};
use crate::error::{Error, Result, refuse};

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => refuse!("the decimal mark is `point` or `comma`"),
        }
    }
}

/// Reads a finite number, holding thousands separators to groups of three.
fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    if (mark == DecimalMark::Point || !text.contains('.'))
        && let Some(number) = finite(text)
    {
        return Some(number);
    }
    let (sign, digits) = text.strip_prefix(['-', '\u{2212}']).map_or((1.0, text), |t| (-1.0, t));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> =
        whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let well_grouped = groups.len() == 1
        || (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
    if !well_grouped || !whole.bytes().all(|byte| byte != b'-' && byte != b'+') {
        return None;
    }
    Some(sign * finite(&format!("{}.{fraction}", groups.concat()))?)
}

/// The mark, when only one of the two makes a number of `text`.
fn evident_mark(text: &str) -> Option<DecimalMark> {
    if !text.contains(['.', ',']) {
        return None;
    }
    match (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// Reads the numbers of a group of columns that share a decimal mark.
pub struct Numbers<'a> {
    table: &'a Table,
    header: &'a Row,
    columns: Vec<usize>,
    /// Other numeric columns, asked when `columns` leave the mark open.
    neighbours: Vec<usize>,
    mark: OnceCell<DecimalMark>,
    /// The user's mark, for when the file shows none.
    given: Option<DecimalMark>,
    never_thousands: bool,
}

impl<'a> Numbers<'a> {
    pub fn new(
        table: &'a Table,
        header: &'a Row,
        columns: Vec<usize>,
        given: Option<DecimalMark>,
    ) -> Self {
        let mark = OnceCell::new();
        Self { table, header, columns, neighbours: Vec::new(), mark, given, never_thousands: false }
    }

    pub fn beside(self, neighbours: Vec<usize>) -> Self {
        Self { neighbours, ..self }
    }

    /// For degrees, where `33,942` can only have decimals.
    pub fn never_thousands(self, never_thousands: bool) -> Self {
        Self { never_thousands, ..self }
    }

    pub fn read(&self, row: &Row, column: usize) -> Result<f64> {
        let text = row.cell(column);
        let mark = match self.mark.get() {
            Some(&mark) => mark,
            None if !text.contains(['.', ',']) => DecimalMark::Point,
            None => {
                let mark = self.settle_mark(row, column)?;
                *self.mark.get_or_init(|| mark)
            }
        };
        parse(text, mark).ok_or_else(|| {
            let fault = match evident_mark(text) {
                _ if text.is_empty() => "is empty".into(),
                Some(_) => format!("{text:?} has another decimal mark than the rest of the column"),
                None => format!("{text:?} is not a number"),
            };
            Error::input(format!("{}: {fault}", self.place(row, column)))
        })
    }

    pub fn place(&self, row: &Row, column: usize) -> String {
        format!("{}, column {:?}", self.table.place(row.number), self.header.cell(column))
    }

    fn settle_mark(&self, row: &Row, column: usize) -> Result<DecimalMark> {
        if let Some(mark) = self.evidence(&self.columns)? {
            return Ok(mark);
        }
        let text = row.cell(column);
        let as_decimals = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
        if self.never_thousands || parse(text, as_decimals).is_none() {
            return Ok(as_decimals);
        }
        if let Some(mark) = self.given.or(self.evidence(&self.neighbours)?) {
            return Ok(mark);
        }
        match (self.table.delimiter(), as_decimals) {
            (Some(b','), _) | (None | Some(b'\t' | b'|'), DecimalMark::Point) => {
                Ok(DecimalMark::Point)
            }
            _ => refuse!(
                "{}: {text:?} is ambiguous, since nothing in the file shows whether it has \
                 decimals or thousands; add `--decimal point` or `--decimal comma`",
                self.place(row, column)
            ),
        }
    }

    fn evidence(&self, columns: &[usize]) -> Result<Option<DecimalMark>> {
        if columns.is_empty() {
            return Ok(None);
        }
        self.table.scan(|row| {
            let mark = columns.iter().find_map(|&column| evident_mark(row.cell(column)));
            let below_header = mark.filter(|_| row.number > self.header.number);
            Ok(below_header.map_or(ControlFlow::Continue(()), ControlFlow::Break))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn both_conventions_are_read() {
        for (text, mark, number) in [
            ("1,234.5", Point, 1234.5),
            ("1.234,5", Comma, 1234.5),
            ("1\u{a0}234,5", Comma, 1234.5),
            ("1'234'567", Point, 1_234_567.0),
            ("\u{2212}117,96", Comma, -117.96),
            ("1,5E+03", Comma, 1500.0),
            ("1.234", Comma, 1234.0),
        ] {
            assert_eq!(parse(text, mark), Some(number), "{text}");
        }
    }

    #[test]
    fn broken_numbers_are_not_guessed() {
        for text in ["", "12,5", "0,123", "1,2345", "NaN", "inf", "1e999", "--5", "1.2.3", "12 km"]
        {
            assert_eq!(parse(text, Point), None, "{text}");
        }
    }
}
