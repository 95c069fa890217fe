//! A table of alternatives: a row each, and a criterion in each numeric column.

use std::path::PathBuf;
use std::sync::Arc;

use super::column_numbers::{Numbers, Quantity};
use super::columns::{Columns, Role, Roles};
use super::format::{Format, Purpose};
use super::ids::Ids;
use super::notes::Notes;
use super::number::{DecimalMark, is_number};
use super::open::Input;
use super::places::totals::TotalLabel;
use super::table::data_frame::DataFrame;
use crate::alternatives::{Alternatives, Rows, is_usable};
use crate::base::options::options;
use crate::base::text::grouped;
use crate::error::{Result, refuse};
use crate::model::End;
use crate::model::WIDEST;
use crate::model::legend::{Caption, Legend};

const MOST_ROWS: usize = 5_000_000;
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
        /// The criteria in which more is better; in the others less is
        #[flag(long, alias = "maximize", value_name = "COLUMN,…", value_delimiter = ',',
               requires = "alternatives")]
        pub maximise: Vec<String>,
        /// Only these columns are criteria
        #[flag(long, value_name = "COLUMN,…", value_delimiter = ',', requires = "alternatives")]
        pub criteria: Vec<String>,
        /// Headers for the roles id, name
        #[flag(long, value_name = "ROLE=HEADER,…", requires = "alternatives")]
        pub alternative_columns: Option<String>,
        /// What is otherwise guessed of the table: delimiter, encoding, quotes, header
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

    fn read(&self, open: &dyn Fn(Format, &Notes) -> Result<Input>) -> Result<Alternatives> {
        let notes = &Notes::default();
        let format = Format::parse(Purpose::Alternatives, self.alternative_format.as_deref())?;
        let table = &open(format, notes)?.into_table()?;
        let roles = Roles::new(Purpose::Alternatives, &ROLES, self.alternative_columns.as_deref())?;
        let top = table.top_rows()?;
        let columns = &roles.columns_above_numbers(table, &top);
        columns.check(&top[0])?;
        if columns.sample.is_empty() {
            refuse!("{}: no rows below the header", table.name());
        }
        let name = name_column(columns)?;
        let mut ids = Ids::new(columns, name)?;
        let criteria = self.find_criteria(columns, &Vec::from_iter(ids.columns().chain(name)))?;
        let legend = self.legend(columns, &criteria)?;
        let reader = |&column: &usize| {
            Numbers::new(table, columns.header, Quantity::Amount, vec![column], self.decimal)
                .beside(criteria.clone())
        };
        let readers = Vec::from_iter(criteria.iter().map(reader));
        let label = ids.columns().next();
        let mut names = Vec::new();
        let mut costs = Vec::new();
        table.records(columns.header.number, columns.header.width(), |row| {
            if costs.len() == MOST_ROWS {
                refuse!(
                    PastLimit,
                    "{}: past the limit of {} rows",
                    table.place(row.number),
                    grouped(MOST_ROWS as f64)
                );
            }
            ids.add(row, columns)?;
            if let Some(id) =
                label.map(|at| row.cell(at)).filter(|id| TotalLabel::of(id) == TotalLabel::IsTotal)
            {
                notes.doubt(
                    table.place(row.number),
                    format!("{id:?} was read as an alternative"),
                    "if it is a total, delete it",
                );
            }
            let mut amounts = [0.0; WIDEST];
            for ((amount, reader), &column) in amounts.iter_mut().zip(&readers).zip(&criteria) {
                *amount = reader.read(row, column)? + 0.0;
                if !is_usable(*amount) {
                    refuse!("{}: {amount:e} is beyond ±1e100", reader.place(row, column));
                }
            }
            costs.push(legend.turned(&amounts));
            names.push(name.map_or("", |column| row.cell(column)).into());
            Ok(())
        })?;
        for (k, caption) in legend.0.iter().enumerate() {
            if costs.len() > 1 && costs.iter().all(|row| row[k] == costs[0][k]) {
                notes.warn(format!(
                    "{}: {:?} is the same in every row, and so decides nothing",
                    table.name(),
                    caption.name
                ));
            }
        }
        let ids = ids.finish(columns, name).0;
        Ok(Alternatives::of(Rows { ids, names, legend, costs, provenance: notes.take() }))
    }

    /// `labels` are the columns of ids and names.
    fn find_criteria(&self, columns: &Columns, labels: &[usize]) -> Result<Vec<usize>> {
        const REMEDY: &str = "⟨criteria⟩ COLUMN,…";
        let table = columns.table;
        let names = |all: &[usize]| Vec::from_iter(all.iter().map(|&at| columns.name(at)));
        let mut criteria = self
            .criteria
            .iter()
            .map(|name| columns.named(name.trim(), "⟨criteria⟩"))
            .collect::<Result<Vec<_>>>()?;
        if criteria.is_empty() {
            let (numeric, others): (Vec<usize>, Vec<usize>) =
                columns.unchosen().partition(|&at| columns.is_numeric(at));
            // A column without a header is a program's row numbers.
            let is_label = |at: &usize| labels.contains(at) || columns.name(*at).is_empty();
            criteria.extend(numeric.iter().filter(|at| !is_label(at)));
            criteria.iter().try_for_each(|&column| columns.check_unique(column))?;
            let may_hold_amounts = |at: &usize| {
                let mut cells = columns.sample.iter().map(|row| row.cell(*at));
                cells.clone().any(is_number)
                    || cells.all(|cell| cell.contains(|c: char| c.is_ascii_digit()))
            };
            let rivals = Vec::from_iter(
                others.into_iter().filter(|at| !is_label(at) && may_hold_amounts(at)),
            );
            let left_out = if rivals.is_empty() {
                String::new()
            } else {
                format!(", and not {:?}, whose cells are not plain numbers", names(&rivals))
            };
            table.notes().choice(
                !rivals.is_empty(),
                table.name(),
                format!("the criteria are {:?}{left_out}", names(&criteria)),
                REMEDY,
            );
        }
        if let Some(place) =
            (1..criteria.len()).find(|&place| criteria[..place].contains(&criteria[place]))
        {
            refuse!(BadSetting, "⟨criteria⟩: {:?} is named twice", columns.name(criteria[place]));
        }
        match criteria.len() {
            0 => refuse!(
                "{}: no column of numbers to be a criterion",
                table.place(columns.header.number)
            ),
            1..=WIDEST => Ok(criteria),
            count => refuse!(
                PastLimit,
                "{}: {count} criteria are past the limit of {WIDEST}; choose some with {REMEDY}",
                table.name()
            ),
        }
    }

    fn legend(&self, columns: &Columns, criteria: &[usize]) -> Result<Legend> {
        let maximised = self
            .maximise
            .iter()
            .map(|name| columns.named(name.trim(), "⟨maximise⟩"))
            .collect::<Result<Vec<_>>>()?;
        if let Some(&other) = maximised.iter().find(|column| !criteria.contains(column)) {
            refuse!(
                BadSetting,
                "{}: ⟨maximise⟩ names {:?}, which is not a criterion",
                columns.table.name(),
                columns.name(other)
            );
        }
        let better = |at: &usize| if maximised.contains(at) { End::High } else { End::Low };
        let caption = |at: &usize| Caption::named(columns.name(*at), better(at));
        Ok(Legend(criteria.iter().map(caption).collect()))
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
    Ok(columns.unchosen().find(|&column| is_front || !columns.is_numeric(column)))
}
