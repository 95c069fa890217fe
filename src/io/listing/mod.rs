//! What files of places and tables of alternatives share: a row for each entry, among rows that are
//! none.

pub mod filter;
pub mod header;
pub mod ids;
pub mod totals;

use super::angle::Angle;
use super::columns::Columns;
use super::headers::Header;
use super::signs::is_amount;
use super::table::Row;
use crate::base::text::counted;
use crate::error::{Result, refuse};

/// Rows of labels, of units and of directions may all stand below a header.
const MOST_LABEL_ROWS: usize = 3;
/// Text of this many words is a note, and no id.
const WORDS_OF_A_NOTE: usize = 4;

pub struct Listing<'a> {
    pub columns: &'a Columns<'a>,
    /// The columns that may hold the ids, the likeliest first.
    pub ids: Vec<usize>,
    /// The columns that every entry fills, and those of them that hold numbers.
    pub needed: Vec<usize>,
    pub numeric: Vec<usize>,
}

impl<'a> Listing<'a> {
    /// Visits each entry. It skips labels below the header, and rows at the end with only an id.
    pub fn each(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let Columns { table, header, .. } = *self.columns;
        let labels = self.label_rows();
        let mut bare: Vec<Row> = Vec::new();
        let mut has_entry = false;
        table.records(header.number, header.width(), |row| {
            if labels.last().is_some_and(|last| row.number <= last.number) {
                let reading = "a row of labels or units, and skipped";
                table.notes().doubt(table.place(row.number), reading, "delete or mend it");
            } else if self.has_only_an_id(row)? {
                bare.push(row.clone());
            } else {
                has_entry = true;
                bare.drain(..).try_for_each(|earlier| visit(&earlier))?;
                visit(row)?;
            }
            Ok(())
        })?;
        if !has_entry {
            return bare.iter().try_for_each(visit);
        }
        self.note_skipped(&bare);
        Ok(())
    }

    /// Census downloads have a row of labels under their codes, and others a row of units.
    pub fn label_rows(&self) -> &'a [Row] {
        let Columns { table, sample, .. } = *self.columns;
        let numeric = Vec::from_iter(self.numeric.iter().filter(|&&at| !table.is_joined(at)));
        let is_value = |cell: &str| is_amount(cell) || Angle::parse(cell).is_some();
        let count = sample.iter().take_while(|row| !row.cells().any(is_value)).count();
        let Some(entry) = sample.get(count).filter(|_| count <= MOST_LABEL_ROWS) else {
            return &[];
        };
        let is_of_a_gis = table.is_layer() && !table.is_frame();
        if is_of_a_gis || !numeric.iter().all(|&&at| is_value(entry.cell(at))) {
            return &[];
        }
        let holds_labels = |row: &&Row| {
            let filled = numeric.iter().filter(|&&&at| !row.cell(at).is_empty()).count();
            let is_census = self.ids.first().is_some_and(|&id| row.cell(id) == "Geography");
            is_census
                || filled > 0 && self.lacks_id(row, entry)
                || filled == numeric.len() && filled > 1
        };
        &sample[..sample[..count].iter().take_while(holds_labels).count()]
    }

    /// Whether the cell for its id is unlike that of an `entry`.
    fn lacks_id(&self, row: &Row, entry: &Row) -> bool {
        let has_digit = |cell: &str| cell.contains(|symbol: char| symbol.is_ascii_digit());
        self.ids.first().is_some_and(|&id| {
            matches!(Header::new(row.cell(id)).stem(), "" | "unit" | "units")
                || row.cell(id) == self.columns.name(id)
                || !has_digit(row.cell(id)) && has_digit(entry.cell(id))
        })
    }

    /// A sheet's ids or formulas are often filled down past its last entry.
    fn has_only_an_id(&self, row: &Row) -> Result<bool> {
        let table = self.columns.table;
        let is_own = |column: &usize| !table.is_joined(*column);
        let mut needed = self.needed.iter().copied().filter(is_own).peekable();
        if needed.peek().is_none() || needed.any(|column| !row.cell(column).is_empty()) {
            return Ok(false);
        }
        let own = (0..row.width()).filter(is_own);
        let filled = Vec::from_iter(own.filter(|&column| !row.cell(column).is_empty()));
        let is_id = |column: &usize| self.ids.contains(column) || table.is_frame() && *column == 0;
        if let [only] = filled[..]
            && self.columns.header.width() > 2
            && !table.is_layer()
            && (!is_id(&only) || is_a_note(row.cell(only)))
        {
            let place = table.place(row.number);
            refuse!("{place}: only one cell is filled; if this is a note, delete it");
        }
        Ok(filled.iter().all(is_id))
    }

    /// An id that is no mere number may be that of an entry whose data is missing.
    fn note_skipped(&self, bare: &[Row]) {
        let Some(first) = bare.first() else { return };
        let table = self.columns.table;
        let id = first.cells().filter(|cell| !cell.is_empty()).last().unwrap_or("");
        let reading = format!(
            "{} at the end with nothing but an id, first {id:?}, skipped",
            counted(bare.len(), "row")
        );
        let is_counted = bare.iter().flat_map(Row::cells).all(|id| id.is_empty() || is_amount(id));
        table.notes().choice(!is_counted, table.place(first.number), reading, "fill them in");
    }
}

fn is_a_note(text: &str) -> bool {
    text.contains(": ") || text.split_whitespace().count() >= WORDS_OF_A_NOTE
}
