//! A table of alternatives: a row each, and a criterion in each numeric column.

mod asides;
mod criteria;
mod direction;
mod rows;
mod shape;

use std::path::PathBuf;
use std::sync::Arc;

use super::columns::{Columns, Role, Roles};
use super::format::{Format, Purpose};
use super::listing::Listing;
use super::listing::ids::Ids;
use super::notes::Notes;
use super::number::DecimalMark;
use super::open::Input;
use super::table::data_frame::DataFrame;
use crate::alternatives::{Alternatives, Rows};
use crate::base::options::options;
use crate::error::{Result, refuse};
use crate::model::legend::Legend;
use rows::{Entries, Reader};

const ROLES: [Role; 2] = [
    Role { name: "id", headers: &[&["id"], &["alternative", "option", "solution"]] },
    Role { name: "name", headers: &[&["name"], &["label", "title"]] },
];

options! {
    /// Where [`Alternatives`] come from.
    pub struct AlternativesSource {
        /// Choose among the rows of this table; each numeric column but its id is a criterion
        #[flag(long, value_name = "FILE")]
        pub alternatives: Option<PathBuf>,
        /// The criteria in which more is better; in the others less is, unless the table says
        #[flag(long, alias = "maximize", value_name = "COLUMN,…", value_delimiter = ',',
               requires = "alternatives")]
        pub maximise: Vec<String>,
        /// The criteria in which less is better, whatever the table says
        #[flag(long, alias = "minimize", value_name = "COLUMN,…", value_delimiter = ',',
               requires = "alternatives")]
        pub minimise: Vec<String>,
        /// Only these columns are criteria
        #[flag(long, value_name = "COLUMN,…", value_delimiter = ',', requires = "alternatives")]
        pub criteria: Vec<String>,
        /// Headers for the roles id, name
        #[flag(long, value_name = "ROLE=HEADER,…", requires = "alternatives")]
        pub alternative_columns: Option<String>,
        /// What is otherwise guessed of the table: delimiter, encoding, quotes, header (or
        /// header=none), rows=alternatives|criteria
        #[flag(long, value_name = "KEY=VALUE,…", requires = "alternatives")]
        pub alternative_format: Option<String>,
        /// The decimal mark, for columns that do not show theirs. Its flag is that of an instance.
        #[flag(skip)]
        pub decimal: Option<DecimalMark>,
    }
}

impl AlternativesSource {
    /// Reads and checks the table.
    pub fn load(&self) -> Result<Alternatives> {
        match &self.alternatives {
            Some(path) => self.read(&|format, notes| Input::open(path, format, notes)),
            None => refuse!(BadSetting, "⟨alternatives⟩ names no file"),
        }
    }

    /// Reads a frame in place of the file.
    pub(crate) fn load_frame(&self, frame: &Arc<DataFrame>) -> Result<Alternatives> {
        let alternative_columns = DataFrame::with_id_role(self.alternative_columns.as_deref());
        Self { alternative_columns, ..self.clone() }
            .read(&|format, notes| Ok(Input::from_frame(frame, format, notes)))
    }

    pub(super) fn read(
        &self,
        open: &dyn Fn(Format, &Notes) -> Result<Input>,
    ) -> Result<Alternatives> {
        let notes = &Notes::default();
        let format = Format::parse(Purpose::Alternatives, self.alternative_format.as_deref())?;
        let roles = Roles::new(Purpose::Alternatives, &ROLES, self.alternative_columns.as_deref())?;
        let named = [&self.criteria[..], &self.maximise, &self.minimise].concat();
        let (table, top) = shape::settle(open(format, notes)?.into_table()?, &roles, &named)?;
        let columns = &roles.columns_under(&table, &top);

        let name = name_column(columns)?;
        let counters = criteria::counters(columns, &named);
        let ids = Vec::from_iter(Ids::new(columns, name, &counters)?.columns());
        let labels = [&ids[..], &counters, name.as_slice()].concat();
        let criteria = criteria::find(self, columns, &labels, &counters)?;
        let listing = Listing { columns, ids: labels, needed: criteria.clone(), numeric: criteria };
        let reader = Reader { listing, name, counters, decimal: self.decimal };
        let Entries { ids, names, amounts, directions } = reader.read()?;
        let legend =
            direction::legend(self, columns, &reader.listing.numeric, directions.as_ref())?;

        let rows = Rows { ids, names, legend, amounts, provenance: Default::default() };
        warn_of_flat_criteria(&rows, columns);
        Ok(Alternatives::of(Rows { provenance: notes.take(), ..rows }))
    }
}

fn warn_of_flat_criteria(rows: &Rows, columns: &Columns) {
    let Legend(captions) = &rows.legend;
    for (caption, amounts) in captions.iter().zip(rows.amounts.columns()) {
        if amounts.len() > 1 && amounts.iter().all(|&amount| amount == amounts[0]) {
            columns.table.notes().warn(format!(
                "{}: {:?} is the same in every row, and so decides nothing",
                columns.table.name(),
                caption.name
            ));
        }
    }
}

/// The column that is headed so; or else the first column of text, unless another is the id. In a
/// front that `exact` wrote it is the first, even if each plan is one site with a number for an id.
fn name_column(columns: &Columns) -> Result<Option<usize>> {
    let headed =
        columns.take("name", &Vec::from_iter(columns.candidates("name").first().copied()))?;
    if headed.is_some() || columns.roles.is_chosen("name") || !columns.candidates("id").is_empty() {
        return Ok(headed);
    }
    let is_front = columns.name(0) == "sites" && columns.header.cells().last() == Some("unit");
    Ok(columns.unchosen().find(|&column| is_front || !columns.holds_amounts(column)))
}
