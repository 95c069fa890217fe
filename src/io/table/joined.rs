//! A table with the columns of others added after its own attributes.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use super::{CellType, Origin, Row, RowSource, Table, TableKind, Visit};
use crate::error::{Result, refuse};

/// What one table adds to another.
pub struct Addition {
    /// The column of the other that has the ids, and the index of each row that an id is given.
    pub key: usize,
    pub matches: FxHashMap<String, Vec<usize>>,
    pub rows: Vec<Row>,
    /// The columns that are added, with their new headers.
    pub columns: Vec<(usize, String)>,
    /// The header of its own ids, for messages.
    pub id_header: String,
}

pub(super) struct Join {
    table: Table,
    columns: Range<usize>,
    key: usize,
    id_header: String,
}

struct JoinedRows {
    base: Box<dyn RowSource>,
    header: u64,
    /// Where the new columns go.
    first: usize,
    addition: Addition,
}

impl Table {
    /// A row comes once for each row of `other` that it matches, and with blanks if it has none.
    pub fn join(mut self, header: &Row, other: Self, addition: Addition) -> Self {
        let count = addition.columns.len();
        let last_joined = self.joins.last().map(|join| join.columns.end);
        let mut first = last_joined.unwrap_or(header.width());
        if let TableKind::Layer(Some(own)) | TableKind::DataFrame(Some(own), _) = &mut self.kind {
            first = own.columns[0];
            own.columns = own.columns.map(|column| column + count);
        }
        let Addition { key, ref id_header, .. } = addition;
        let columns = first..first + count;
        self.joins.push(Join { table: other, columns, key, id_header: id_header.clone() });
        self.rows =
            Box::new(JoinedRows { base: self.rows, header: header.number, first, addition });
        self
    }

    fn join_of(&self, column: usize) -> Option<usize> {
        self.joins.iter().position(|join| join.columns.contains(&column))
    }

    pub fn is_joined(&self, column: usize) -> bool {
        self.join_of(column).is_some()
    }

    /// The table that a column comes from.
    pub fn file_of(&self, column: usize) -> &Self {
        self.join_of(column).map_or(self, |join| &self.joins[join].table)
    }

    /// The row in which a cell was read, in whichever file.
    pub fn place_of_cell(&self, row: &Row, column: usize) -> String {
        let joined = self.join_of(column).and_then(|join| *row.matches.get(join)?);
        joined.map_or_else(|| self.place(row.number), |number| self.file_of(column).place(number))
    }

    /// Refuses a row that has no match in the table of `column`; without one, in any table.
    #[inline]
    pub fn check_matched(&self, row: &Row, column: Option<usize>) -> Result<()> {
        for (join, found) in self.joins.iter().zip(&row.matches) {
            if found.is_none() && column.is_none_or(|column| join.columns.contains(&column)) {
                refuse!(
                    "{}: {:?} has no match in {}, whose ids were taken from the column {:?}",
                    self.place(row.number),
                    row.cell(join.key),
                    join.table.name(),
                    join.id_header
                );
            }
        }
        Ok(())
    }

    /// Refuses a row that comes again, with another of its matches.
    #[inline]
    pub fn check_matched_once(&self, row: &Row, last: &mut (u64, Vec<Option<u64>>)) -> Result<()> {
        for ((join, first), second) in self.joins.iter().zip(&last.1).zip(&row.matches) {
            if let Some((first, second)) = first.zip(*second)
                && last.0 == row.number
                && first != second
            {
                refuse!(
                    "{}: the id {:?} is repeated; it is first on {} {first}. Keep one row for each \
                     place, with {}",
                    join.table.place(second),
                    row.cell(join.key),
                    join.table.row_word(),
                    self.origin.format.purpose.filter_setting()
                );
            }
        }
        last.0 = row.number;
        last.1.clone_from(&row.matches);
        Ok(())
    }
}

impl RowSource for JoinedRows {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        let Addition { key, matches, rows, columns, .. } = &self.addition;
        let blank = Row::default();
        let mut joined = Row::default();
        self.base.scan(origin, &mut |row| {
            if row.number < self.header || row.width() == 0 {
                return visit(row);
            }
            let found = matches.get(row.cell(*key)).filter(|_| row.number > self.header);
            let others = found.into_iter().flatten().map(|&index| Some(&rows[index]));
            for other in others.chain(found.is_none().then_some(None)) {
                joined.restart(row.number);
                joined.push_from(row, 0..self.first);
                for (column, name) in columns {
                    match row.number == self.header {
                        true => joined.push(name, CellType::Text),
                        false => joined.push_from(other.unwrap_or(&blank), [*column]),
                    }
                }
                joined.push_from(row, self.first..row.width());
                joined.outline.clone_from(&row.outline);
                joined.matches.extend(&row.matches);
                joined.matches.push(other.map(|other| other.number));
                if visit(&joined)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}
