//! A matrix with a row for each place of one side, and a column for each of the other.

pub mod by_id;
pub mod by_order;

use std::ops::ControlFlow;

use super::costs::CostCells;
use super::filling::{Direction, Entries, FROM, Filling, Reading, TO};
use super::ids::{DEMAND, PlaceIndex, SITES};
use super::order;
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::io::number::DecimalMark;
use crate::io::table::{Row, Table};

/// What programs put before the numbers of columns that have no names.
const COUNTER_PREFIXES: [&str; 6] = ["", "V", "X", "Var", "Column", "field_"];

/// How the places of the rows, or of the columns, are found.
#[derive(Clone, Copy, PartialEq)]
enum Labels {
    PlaceIndex,
    /// This many, by their order in the file of this side.
    InOrder {
        side: usize,
        count: usize,
    },
}

impl Labels {
    /// For the rows or the columns, when the others have ids. There must be one for each place.
    fn in_order(
        table: &Table,
        noun: &str,
        count: usize,
        side: usize,
        ids: &PlaceIndex,
    ) -> Result<Self> {
        let file = &ids.places[side].file;
        if !ids.fits(side, count) {
            refuse!(
                "{}: its {} lack ids, and are not one for each of the {} in {file}",
                table.name(),
                counted(count, noun),
                counted(ids.count(side), "place")
            );
        }
        order::note_guess(
            &table.origin,
            &format!("its {noun}s were read in the order of {file}"),
            true,
        );
        Ok(Self::InOrder { side, count })
    }
}

/// Where a wide matrix has its labels and its costs.
pub struct Shape {
    /// Blank, and above the first row, when the file has none.
    header: Row,
    width: usize,
    id_column: Option<usize>,
    /// Of the rows, then of the columns.
    labels: [Labels; 2],
    direction: Direction,
}

impl Shape {
    fn cost_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.width).filter(|&column| Some(column) != self.id_column)
    }

    pub fn layout<'a>(
        &'a self,
        table: &'a Table,
        top: &[Row],
        decimal: Option<DecimalMark>,
    ) -> Reading<'a> {
        let sample = &top[top.partition_point(|row| row.number <= self.header.number)..];
        let costs =
            CostCells::new(table, &self.header, sample, self.cost_columns().collect(), decimal);
        let end_of = |side: usize| side ^ usize::from(self.direction.is_reversed());
        Reading {
            descriptions: ["demand point", "site"].map(|noun| format!("wide, a row a {noun}")),
            unit: costs.unit(),
            by_id: [DEMAND, SITES].map(|side| self.labels[end_of(side)] == Labels::PlaceIndex),
            direction: self.direction,
            remedy: table.origin.format.remedy("rows=demand, or rows=sites"),
            entries: Box::new(Wide { table, shape: self, costs }),
        }
    }
}

struct Wide<'a> {
    table: &'a Table,
    shape: &'a Shape,
    costs: CostCells<'a>,
}

impl Entries for Wide<'_> {
    fn fill(&self, filling: &mut Filling) -> Result<()> {
        let Shape { header, width, id_column, labels, .. } = self.shape;
        let in_order = labels.map(|own| match own {
            Labels::PlaceIndex => None,
            Labels::InOrder { side, count } => Some(filling.ids.in_order(side, count)),
        });
        let locate = |filling: &mut Filling, end: usize, index: usize, row: &Row, column: usize| {
            match &in_order[end] {
                None => filling.locate(end, row.cell(column), row.number),
                Some(ids) => filling.locate_unlabelled(end, ids.get(index).copied().flatten()),
            }
        };
        let across: Vec<_> = (self.shape.cost_columns().enumerate())
            .map(|(index, column)| (column, locate(filling, TO, index, header, column)))
            .filter(|&(_, place)| place != [None; 2])
            .collect();
        let mut index = 0;
        self.table.records(header.number, *width, |row| {
            let own = locate(filling, FROM, index, row, id_column.unwrap_or(0));
            index += 1;
            across.iter().try_for_each(|&(column, other)| match filling.pair([own, other]) {
                Some(pair) => self.costs.enter(filling, pair, row, column),
                None => Ok(()),
            })
        })
    }

    fn place(&self, number: u64) -> String {
        self.table.place(number)
    }
}

/// The number from which these labels count, if they do: `0,1,2` or `V1,V2,V3`.
pub fn counts_from<'a>(labels: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let counts = |prefix: &str, start: usize| {
        let number = |label: &str| label.strip_prefix(prefix)?.parse().ok();
        labels.clone().zip(start..).all(|(label, expected)| number(label) == Some(expected))
    };
    let is_filled = labels.clone().next().is_some();
    (0..2).find(|&start| is_filled && COUNTER_PREFIXES.iter().any(|prefix| counts(prefix, start)))
}

fn column_of(rows: &[Row], column: usize) -> impl Iterator<Item = &str> + Clone {
    rows.iter().map(move |row| row.cell(column))
}

fn count_rows(table: &Table, after: u64) -> Result<usize> {
    let mut count = 0;
    table.scan(Some(after), |_| {
        count += 1;
        Ok(ControlFlow::<()>::Continue(()))
    })?;
    Ok(count)
}
