//! The ids of rows: a column that says so, another whose values never repeat, or row numbers.

use rustc_hash::FxHashMap;

use crate::base::sorting::StableSort;
use crate::error::{Result, refuse};
use crate::io::columns::Columns;
use crate::io::table::{CellType, Row};

/// Columns that are tried side by side, when none is headed as the id.
const MOST_TRIED: usize = 4;

struct Candidate {
    column: usize,
    /// Of every row, kept or not.
    ids: Vec<String>,
    /// The row in which each id that is kept stands.
    rows: FxHashMap<String, u64>,
}

/// An id for every row, kept or not.
pub struct RowIds {
    pub ids: Vec<String>,
    /// `None` if they are the rows' numbers.
    pub column: Option<usize>,
    /// The file's own numbers of its rows, where those are not the ids.
    pub own_numbers: Option<Vec<String>>,
}

pub struct Ids {
    /// The likeliest first. One is dropped at its first empty or repeated cell.
    candidates: Vec<Candidate>,
    /// Whether the only candidate is known to be the id, so that such a cell is an error.
    is_certain: bool,
    dropped: Vec<usize>,
    count: usize,
}

impl Ids {
    /// `counters` are the columns of the file's own row numbers.
    pub fn new(columns: &Columns, name: Option<usize>, counters: &[usize]) -> Result<Self> {
        let is_own = |column: &usize| !columns.table.is_joined(*column);
        let is_chosen = columns.roles.is_chosen("id");
        let mut headed = columns.candidates("id");
        // GIS programs give a new layer a column `id`, and leave it empty or 0.
        let is_unfilled = |column: usize| {
            let is_void = |row: &Row| matches!(row.cell(column), "" | "0");
            columns.table.is_layer()
                && columns.sample.len() > 1
                && columns.sample.iter().all(is_void)
        };
        headed.retain(|&column| is_chosen || is_own(&column) && !is_unfilled(column));
        // Beside a column called just `id`, a code is no rival.
        if headed.first().is_some_and(|&column| columns.name(column).eq_ignore_ascii_case("id")) {
            headed.truncate(1);
        }
        let certain = columns.take("id", &headed)?;
        let mut likely: Vec<_> =
            columns.free().filter(|(_, header)| header.is_like_an_id()).collect();
        // A program's own row numbers change when the layer is saved again.
        likely.order_by_key(|(_, header)| matches!(header.stem(), "fid" | "objectid" | "ogcfid"));
        // pandas and R write their index first, under no header.
        let index = Some(0).filter(|&first| columns.name(first).is_empty());
        let unsure = name.into_iter().chain(likely.iter().map(|(column, _)| *column));
        let unsure = unsure.chain(counters.iter().copied()).chain(index).filter(is_own);
        let mut tried = Vec::from_iter(certain);
        for column in unsure.filter(|_| certain.is_none() && !is_chosen) {
            if !tried.contains(&column) {
                tried.push(column);
            }
        }
        let candidate = |column| Candidate { column, ids: Vec::new(), rows: FxHashMap::default() };
        let candidates = tried.into_iter().take(MOST_TRIED).map(candidate).collect();
        Ok(Self { candidates, is_certain: certain.is_some(), dropped: Vec::new(), count: 0 })
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.candidates.iter().map(|candidate| candidate.column)
    }

    pub fn add(&mut self, row: &Row, columns: &Columns) -> Result<()> {
        self.count += 1;
        let mut fault = None;
        self.candidates.retain_mut(|Candidate { column, ids, rows }| {
            let id = row.cell(*column);
            let name = columns.name(*column);
            let row_word = columns.table.row_word();
            let found = match rows.insert(id.into(), row.number) {
                _ if id.is_empty() => format!(
                    "the id (column {name:?}) is empty; fill it in, or delete a row of units or notes"
                ),
                _ if row.cell_type(*column) == CellType::Rounded => format!(
                    "the id {id} (column {name:?}) is stored as a number, which cannot keep so \
                     many digits; save the ids as text"
                ),
                Some(first) => format!("the id {id:?} is repeated; it is first on {row_word} {first}"),
                None => {
                    ids.push(id.into());
                    return true;
                }
            };
            self.dropped.push(*column);
            fault = Some(found);
            false
        });
        match fault.filter(|_| self.is_certain) {
            Some(fault) => refuse!("{}: {fault}", columns.table.place(row.number)),
            None => Ok(()),
        }
    }

    /// For a row that is left out, whose id may be anything.
    pub fn pass_over(&mut self, row: &Row) {
        self.count += 1;
        for Candidate { column, ids, .. } in &mut self.candidates {
            ids.push(row.cell(*column).into());
        }
    }

    pub fn finish(self, columns: &Columns, name: Option<usize>) -> RowIds {
        let mut candidates = self.candidates.into_iter();
        let chosen = candidates.next();
        let own_numbers = candidates.find(|own| columns.is_counter(own.column)).map(|own| own.ids);
        let column = chosen.as_ref().map(|chosen| chosen.column);
        if !self.is_certain && !columns.roles.is_chosen("id") {
            let mut reading = match column {
                Some(column) => format!("id is the column {:?}", columns.name(column)),
                None => "the ids are the rows' numbers, from 1".into(),
            };
            let names_fail = name.is_some_and(|name| self.dropped.contains(&name));
            if names_fail {
                reading += ", since some names are repeated or empty";
            }
            let remedy = format!("{}, or id=none", columns.remedy("id"));
            columns.table.notes().choice(names_fail, columns.table.name(), reading, remedy);
        }
        let numbers = || (1..=self.count).map(|number| number.to_string()).collect();
        RowIds { ids: chosen.map_or_else(numbers, |chosen| chosen.ids), column, own_numbers }
    }
}
