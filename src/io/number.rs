//! Numbers as people write them: either decimal mark, and thousands separators.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::str::FromStr;

use super::table::{CellType, Row, Table};
use crate::base::text::shortened;
use crate::error::{Error, Result, refuse};

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    #[cfg_attr(feature = "cli", value(help = None))]
    Point,
    /// `1.234,5`
    #[cfg_attr(feature = "cli", value(help = None))]
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => refuse!(BadSetting, "the decimal mark is `point` or `comma`"),
        }
    }
}

impl TryFrom<String> for DecimalMark {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

/// Reads a finite number, holding thousands separators to groups of three.
#[inline]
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

/// Whether `text` is a number under either mark.
pub fn is_number(text: &str) -> bool {
    parse(text, DecimalMark::Point).or_else(|| parse(text, DecimalMark::Comma)).is_some()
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
