//! Every place that a file lists, kept or not, as a matrix may know them.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::io::spelling::{loosened, without_zeros};
use crate::io::table::{Row, Table};

/// In the order of the file.
#[derive(Clone)]
pub struct Roll {
    /// The ids, or what another column calls the places.
    pub labels: Vec<String>,
    pub is_kept: Vec<bool>,
}

impl Roll {
    /// Of an item for each row, those of the rows that are kept.
    pub fn kept<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().zip(&self.is_kept).filter(|(_, is_kept)| **is_kept).map(|(item, _)| item)
    }
}

/// The columns by which a matrix may know the places, if not by their ids. They are read only when
/// the ids fail.
pub struct OtherLabels {
    pub table: Table,
    pub header: Row,
    pub columns: Vec<usize>,
    /// Of the first rows on the roll. Any after them come from another file.
    pub row_numbers: Vec<u64>,
}

impl OtherLabels {
    /// The header and the roll of each column that tells the places apart, and that has some of
    /// the `shown` labels which the ids lack. The one that has the most comes first.
    pub fn showing(&self, shown: &[&str], by_id: &Roll) -> Result<Vec<(&str, Roll)>> {
        // Ids that lost their zeros must not be taken for the numbers in another column.
        let ids = FxHashSet::from_iter(by_id.labels.iter().map(|id| without_zeros(id)));
        let strangers = shown.iter().filter(|label| !ids.contains(&without_zeros(label)));
        let strangers = FxHashSet::from_iter(strangers.map(|label| loosened(label)));
        let mut found = Vec::new();
        for (&column, mut labels) in self.columns.iter().zip(self.read()?) {
            labels.extend_from_slice(&by_id.labels[labels.len()..]);
            let roll = Roll { labels, is_kept: by_id.is_kept.clone() };
            let mut seen = FxHashSet::default();
            let are_apart = roll.kept(&roll.labels).all(|own| !own.is_empty() && seen.insert(own));
            let count = roll.labels.iter().filter(|own| strangers.contains(&loosened(own))).count();
            if are_apart && count > 0 {
                found.push((std::cmp::Reverse(count), found.len(), self.header.cell(column), roll));
            }
        }
        found.sort_unstable_by_key(|&(count, order, ..)| (count, order));
        Ok(found.into_iter().map(|(.., header, roll)| (header, roll)).collect())
    }

    fn read(&self) -> Result<Vec<Vec<String>>> {
        let mut cells = vec![Vec::new(); self.columns.len()];
        let mut wanted = self.row_numbers.iter().peekable();
        self.table.scan(Some(self.header.number), |row| {
            if wanted.next_if_eq(&&row.number).is_some() {
                for (cells, &column) in cells.iter_mut().zip(&self.columns) {
                    cells.push(row.cell(column).to_string());
                }
            }
            Ok(ControlFlow::<()>::Continue(()))
        })?;
        Ok(cells)
    }
}
