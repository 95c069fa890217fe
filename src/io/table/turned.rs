//! A table whose rows and columns have changed places.

use super::data_frame::ID_HEADER;
use super::{CellType, Origin, Row, RowSource, Table, TableKind, Visit};
use crate::error::{Result, refuse};

/// A spreadsheet has no more columns either.
const MOST_ROWS: usize = 16_384;

struct Held(Vec<Row>);

impl Table {
    /// The column `labels` becomes the header, and each column after it a row.
    pub fn turned(&self, header: &Row, labels: usize) -> Result<Self> {
        let mut turned = Vec::from_iter((labels..header.width()).map(|column| {
            let corner = (column == labels && self.is_frame()).then_some(ID_HEADER);
            let mut row = Row::default();
            row.restart(column as u64 + 1);
            row.push(corner.unwrap_or(header.cell(column)), CellType::Text);
            row
        }));
        let mut count = 0;
        self.records(header.number, header.width(), |row| {
            count += 1;
            if count > MOST_ROWS {
                refuse!(PastLimit, "{}: too many rows to be criteria", self.place(row.number));
            }
            for (own, column) in turned.iter_mut().zip(labels..) {
                own.push_from(row, [column]);
            }
            Ok(())
        })?;
        let mut origin = self.origin.clone();
        origin.format.header = None;
        Ok(Self::new(origin, TableKind::Turned { delimiter: self.delimiter() }, Held(turned)))
    }
}

impl RowSource for Held {
    fn scan(&self, _: &Origin, visit: Visit) -> Result<()> {
        for row in &self.0 {
            if visit(row)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
