//! Tests that say which rows are kept, such as `kind=clinic,hospital` or `rent<=900`.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::base::sorting::StableSort;
use crate::base::text::shortened;
use crate::error::{Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::columns::Columns;
use crate::io::number::{DecimalMark, is_missing};
use crate::io::signs::{amount, rough_amount};
use crate::io::spelling::without_zeros;
use crate::io::table::Row;

/// Of a column's different values, a message shows this many.
const MOST_SHOWN: usize = 12;
/// Each relation with the orders that pass it; one that starts with another comes before it.
const RELATIONS: [(&str, &[Ordering]); 7] = [
    ("!=", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("==", &[Equal]),
    ("=", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
];

enum Condition<'a> {
    /// Whether the cell is among the values, or is not.
    Listed {
        values: Vec<Value>,
        is_wanted: bool,
    },
    Ordered {
        numbers: Numbers<'a>,
        bar: f64,
        passing: &'static [Ordering],
    },
}

struct Value {
    text: String,
    is_met: Cell<bool>,
}

struct Test<'a> {
    text: &'a str,
    column: usize,
    condition: Condition<'a>,
    tally: RefCell<Tally>,
}

/// Of the rows that came as far as one test.
#[derive(Default)]
struct Tally {
    has_passed: bool,
    blanks: usize,
    /// The first different cells, one more than is shown; kept until a row passes.
    cells: Vec<String>,
    range: Option<[f64; 2]>,
    /// The first cell that differs from a listed value in punctuation or width alone.
    near_miss: Option<String>,
}

/// All its tests must hold.
pub struct Filter<'a> {
    columns: &'a Columns<'a>,
    tests: Vec<Test<'a>>,
}

impl<'a> Filter<'a> {
    pub fn new(
        columns: &'a Columns<'a>,
        texts: &'a [String],
        decimal: Option<DecimalMark>,
    ) -> Result<Self> {
        let tests = texts.iter().map(|text| Test::parse(text, columns, decimal));
        let mut tests = tests.collect::<Result<Vec<_>>>()?;
        // A row that its own cells rule out needs no match in a joined table.
        tests.order_by_key(|test| columns.table.is_joined(test.column));
        Ok(Self { columns, tests })
    }

    pub fn tests_column(&self, column: usize) -> bool {
        self.tests.iter().any(|test| test.column == column)
    }

    #[inline]
    pub fn keeps(&self, row: &Row) -> Result<bool> {
        for test in &self.tests {
            self.columns.table.check_matched(row, Some(test.column))?;
            if !test.passes(row)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// After the last row: refuses a test that kept nothing, and warns of what may be a slip.
    pub fn finish(&self) -> Result<()> {
        let table = self.columns.table;
        let setting = table.origin.format.purpose.filter_setting();
        for (earlier, test) in self.tests.iter().enumerate() {
            let tally = test.tally.borrow();
            let name = self.columns.name(test.column);
            let place = format!("{}: {setting} {:?}", table.name(), test.text);
            let among = if earlier > 0 { " in the rows that the other tests keep" } else { "" };
            if !tally.has_passed {
                refuse!("{place} keeps nothing; the column {name:?} has {}{among}", tally.values());
            }
            if let Some(unmet) = test.unmet_value() {
                table.notes().warn(format!("{place}: the column {name:?} has no {unmet:?}{among}"));
            }
            if let Some(cell) = &tally.near_miss {
                table.notes().warn(format!("{place}: {cell:?} was taken for another value"));
            }
            if tally.blanks > 0 {
                let count = tally.blanks;
                table.notes().warn(format!("{place} left out {count} with no number in {name:?}"));
            }
        }
        Ok(())
    }
}

impl<'a> Test<'a> {
    fn parse(text: &'a str, columns: &'a Columns, decimal: Option<DecimalMark>) -> Result<Self> {
        let setting = columns.table.origin.format.purpose.filter_setting();
        let Some((name, passing, value)) = split(text, columns) else {
            refuse!(
                BadSetting,
                "{setting} {text:?}: a test is COLUMN=VALUE, or the same with !=, <, <=, > or >="
            );
        };
        let column = columns.named(name, setting)?;
        let condition = match passing {
            [Equal] | [Less, Greater] => {
                // A value may have a comma in it, so the whole list is tried too.
                let parts = value.split(',').filter(|_| value.contains(','));
                let texts = [value].into_iter().chain(parts.map(str::trim));
                let value = |text: &str| Value { text: text.into(), is_met: Cell::new(false) };
                Condition::Listed {
                    values: texts.map(value).collect(),
                    is_wanted: passing == [Equal],
                }
            }
            _ => {
                let Some(bar) = amount(value, decimal.unwrap_or(DecimalMark::Point)) else {
                    refuse!(BadSetting, "{setting} {text:?}: {value:?} is not a number");
                };
                let Columns { table, header, .. } = *columns;
                let others = columns.unchosen().filter(|&other| columns.is_numeric(other));
                let numbers = Numbers::new(table, header, Quantity::Amount, vec![column], decimal);
                Condition::Ordered { numbers: numbers.beside(others.collect()), bar, passing }
            }
        };
        Ok(Self { text, column, condition, tally: RefCell::default() })
    }

    fn passes(&self, row: &Row) -> Result<bool> {
        let cell = row.cell(self.column);
        let mut tally = self.tally.borrow_mut();
        let passes = match &self.condition {
            Condition::Listed { values, is_wanted } => {
                let found = values.iter().find(|value| is_same(&value.text, cell));
                if found.is_none() && tally.near_miss.is_none() {
                    let is_near = |value: &Value| has_same_letters(&value.text, cell);
                    tally.near_miss = values.iter().any(is_near).then(|| cell.into());
                }
                found.inspect(|value| value.is_met.set(true)).is_some() == *is_wanted
            }
            Condition::Ordered { .. } if is_missing(cell) => {
                tally.blanks += 1;
                false
            }
            Condition::Ordered { numbers, bar, passing } => {
                let number = numbers.read(row, self.column)?;
                let [least, greatest] = tally.range.unwrap_or([number; 2]);
                tally.range = Some([least.min(number), greatest.max(number)]);
                number.partial_cmp(bar).is_some_and(|order| passing.contains(&order))
            }
        };
        tally.has_passed |= passes;
        let is_shown = !tally.has_passed && tally.cells.len() <= MOST_SHOWN;
        if is_shown && !tally.cells.iter().any(|known| known == cell) {
            tally.cells.push(cell.into());
        }
        Ok(passes)
    }

    /// One that no cell had, and so may be misspelled.
    fn unmet_value(&self) -> Option<&str> {
        let Condition::Listed { values, .. } = &self.condition else { return None };
        let (whole, parts) = values.split_first()?;
        let listed = if parts.is_empty() || whole.is_met.get() { &values[..1] } else { parts };
        let unmet = listed.iter().find(|value| !value.is_met.get() && !value.text.is_empty())?;
        Some(&unmet.text)
    }
}

impl Tally {
    fn values(&self) -> String {
        let shown = self.cells.iter().take(MOST_SHOWN).map(|cell| format!("{:?}", shortened(cell)));
        let more = if self.cells.len() > MOST_SHOWN { " and more" } else { "" };
        let listed = Vec::from_iter(shown).join(", ") + more;
        match self.range {
            Some([least, greatest]) => format!("numbers from {least} to {greatest} ({listed})"),
            None => listed,
        }
    }
}

/// The column, the orders that pass, and the value. A header may have a relation's sign in it, as
/// `age>65` has, so the first sign counts that ends a header; or else the first of all.
fn split<'t>(text: &'t str, columns: &Columns) -> Option<(&'t str, &'static [Ordering], &'t str)> {
    let splits = text.char_indices().skip(1).filter_map(|(at, _)| {
        let (sign, passing) = RELATIONS.iter().find(|(sign, _)| text[at..].starts_with(sign))?;
        Some((text[..at].trim(), *passing, text[at + sign.len()..].trim()))
    });
    let splits = Vec::from_iter(splits);
    splits.iter().find(|(name, ..)| columns.headed(name).is_some()).or(splits.first()).copied()
}

/// As ids match; and numbers by their value.
fn is_same(value: &str, cell: &str) -> bool {
    value == cell
        || without_zeros(value) == without_zeros(cell)
        || rough_amount(value)
            .is_some_and(|number| number.abs() < 1e15 && Some(number) == rough_amount(cell))
}

/// `Kent` has the letters of `Kent.` and of `Ｋｅｎｔ`. Numbers have none.
fn has_same_letters(a: &str, b: &str) -> bool {
    /// From a full-width form to its ASCII.
    const WIDENING: u32 = 0xfee0;
    let narrow = |symbol: char| match symbol {
        '！'..='～' => char::from_u32(u32::from(symbol) - WIDENING).unwrap_or(symbol),
        _ => symbol,
    };
    let letters = |text: &str| {
        String::from_iter(text.chars().map(narrow).filter(|own| own.is_alphanumeric()))
            .to_lowercase()
    };
    a.contains(char::is_alphabetic) && letters(a) == letters(b)
}
