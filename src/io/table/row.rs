//! One row of any table.

use csv::StringRecord;

use crate::io::gis::centroid::Centroid;
use crate::location::instance::places::Line;

/// What a format that has types says of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellType {
    Text,
    /// Its text is as Rust prints it, whatever the user's decimal mark.
    Number,
    /// A floating-point number so large that its last digits are lost.
    Rounded,
    /// Its text is a number of minutes.
    Duration,
    Date,
}

#[derive(Clone, Default)]
pub struct Row {
    /// Its line, sheet row or feature, as the user's editor counts.
    pub number: u64,
    pub(super) cells: StringRecord,
    /// Empty in delimited text.
    types: Vec<CellType>,
    /// Of a feature, if outlines are kept.
    pub outline: Vec<Line>,
    /// The number of the row that each joined table gave it, if any.
    pub(super) matches: Vec<Option<u64>>,
}

impl Row {
    pub fn of<S: AsRef<str>>(number: u64, cells: impl IntoIterator<Item = S>) -> Self {
        let mut row = Self { number, ..Self::default() };
        for cell in cells {
            row.push(cell.as_ref(), CellType::Text);
        }
        row
    }

    pub(super) fn restart(&mut self, number: u64) {
        self.number = number;
        self.cells.clear();
        self.types.clear();
        self.outline.clear();
        self.matches.clear();
    }

    pub(super) fn push(&mut self, text: &str, cell_type: CellType) {
        self.cells.push_field(text);
        self.types.push(cell_type);
    }

    pub(super) fn push_from(&mut self, other: &Self, columns: impl IntoIterator<Item = usize>) {
        for column in columns {
            self.push(other.cell(column), other.cell_type(column));
        }
    }

    pub(super) fn push_number(&mut self, number: impl ToString) {
        self.push(&number.to_string(), CellType::Number);
    }

    pub(super) fn push_float(&mut self, number: f64) {
        let is_exact = number.abs() <= (1u64 << f64::MANTISSA_DIGITS) as f64;
        self.push(&number.to_string(), if is_exact { CellType::Number } else { CellType::Rounded });
    }

    /// A feature's last two cells; empty when it has no geometry.
    pub(super) fn push_shape(&mut self, shape: Centroid) {
        for coordinate in shape.position().into_iter().flatten() {
            self.push_number(coordinate);
        }
        self.outline = shape.into_outline();
    }

    /// The cell's text, trimmed; empty beyond the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        let text = self.cells.get(column).unwrap_or("");
        let is_solid = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        if is_solid(text.as_bytes().first()) && is_solid(text.as_bytes().last()) {
            return text;
        }
        text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}')
        })
    }

    #[inline]
    pub fn cell_type(&self, column: usize) -> CellType {
        self.types.get(column).copied().unwrap_or(CellType::Text)
    }

    /// The number of cells up to the last that is not empty.
    #[inline]
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |c| c + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// Roughly the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        self.cells.as_slice().len() + self.cells.len() * size_of::<usize>()
    }
}
