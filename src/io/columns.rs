//! Which column plays which role.

use std::ops::ControlFlow;

use super::format::{Purpose, assignments};
use super::headers::{Fit, Header};
use super::number::is_number;
use super::signs::is_amount;
use super::table::data_frame::ID_HEADER;
use super::table::{CellType, Row, Table};
use crate::base::text::{shortened, suggestion};
use crate::error::{Result, refuse};

/// A role, and the headers that are recognised for it. An earlier group wins; within a group, an
/// exact header wins over an annotated one, and then the earlier name.
pub struct Role {
    pub name: &'static str,
    pub headers: &'static [&'static [&'static str]],
}

/// The header for a role that the file is to do without.
const NO_COLUMN: &str = "none";

/// The roles of one kind of file, with the headers that the user chose for them.
pub struct Roles {
    pub setting: &'static str,
    roles: &'static [Role],
    chosen: Vec<(&'static str, String)>,
}

impl Roles {
    /// Reads `role=Header,…`.
    pub fn new(purpose: Purpose, roles: &'static [Role], choices: Option<&str>) -> Result<Self> {
        let setting = purpose.columns_setting();
        let names = Vec::from_iter(roles.iter().map(|r| r.name));
        let chosen = assignments(setting, choices, &names)?;
        let chosen = chosen.into_iter().map(|(role, header)| (role, header.into())).collect();
        Ok(Self { setting, roles, chosen })
    }

    pub fn choice(&self, role: &str) -> Option<&str> {
        self.chosen.iter().find(|chosen| chosen.0 == role).map(|chosen| chosen.1.as_str())
    }

    pub fn is_chosen(&self, role: &str) -> bool {
        self.choice(role).is_some()
    }

    /// A data frame's index is its id by no choice of the user's.
    pub fn is_id_named_by_user(&self) -> bool {
        self.choice("id").is_some_and(|header| header != ID_HEADER)
    }

    pub fn any_chosen(&self) -> bool {
        !self.chosen.is_empty()
    }

    /// The columns, if the header is the first of the top rows that names the most roles.
    pub fn columns<'a>(&'a self, table: &'a Table, top: &'a [Row]) -> Columns<'a> {
        let rows = if table.header_is_given() { 1 } else { top.len() };
        let readings = (0..rows).rev().map(|index| self.columns_under(table, &top[index..]));
        readings.max_by_key(Columns::roles_named).expect("there is a top row")
    }

    /// The columns, if the first of `rows` is the header.
    pub fn columns_under<'a>(&'a self, table: &'a Table, rows: &'a [Row]) -> Columns<'a> {
        let header = &rows[0];
        let attributes = table.geometry().map_or(header.width(), |geometry| geometry.columns[0]);
        let taken = Vec::from_iter(self.chosen.iter().filter_map(|(_, name)| find(header, name)));
        // No recognised header starts with a digit, and a wide matrix has very many that do.
        let is_free = |column: &usize| {
            !taken.contains(column)
                && !header.cell(*column).starts_with(|c: char| c.is_ascii_digit())
        };
        let free = (0..attributes).filter(is_free).map(|at| (at, Header::new(header.cell(at))));
        Columns { table, roles: self, header, sample: &rows[1..], attributes, free: free.collect() }
    }
}

/// A header, the first rows below it, and the roles that it names.
pub struct Columns<'a> {
    pub table: &'a Table,
    pub roles: &'a Roles,
    pub header: &'a Row,
    pub sample: &'a [Row],
    /// The columns before a layer's geometry.
    attributes: usize,
    /// The columns that the user gave no role.
    free: Vec<(usize, Header<'a>)>,
}

impl<'a> Columns<'a> {
    pub fn roles_named(&self) -> usize {
        self.roles.roles.iter().filter(|role| !self.candidates(role.name).is_empty()).count()
    }

    /// Whether the user or its header gives the column a role.
    pub fn has_role(&self, column: usize) -> bool {
        self.roles.roles.iter().any(|role| self.candidates(role.name).contains(&column))
    }

    pub fn name(&self, column: usize) -> &'a str {
        self.header.cell(column)
    }

    pub fn chosen(&self, role: &str) -> Option<usize> {
        find(self.header, self.roles.choice(role)?)
    }

    /// The column with this header, whatever its letter case.
    pub fn headed(&self, name: &str) -> Option<usize> {
        find(self.header, name)
    }

    /// The column that a setting names.
    pub fn named(&self, name: &str, setting: &str) -> Result<usize> {
        let Some(column) = find(self.header, name) else {
            let place = self.table.place(self.header.number);
            let hint = suggestion(name, self.header.cells());
            refuse!("{place}: no column is named {name:?} ({setting}){hint}");
        };
        self.check_unique(column).map(|()| column)
    }

    pub fn free(&self) -> impl Iterator<Item = (usize, &Header<'a>)> {
        self.free.iter().map(|(column, header)| (*column, header))
    }

    /// The columns that the user gave no role, whatever their headers.
    pub fn unchosen(&self) -> impl Iterator<Item = usize> {
        let taken =
            Vec::from_iter(self.roles.chosen.iter().filter_map(|(role, _)| self.chosen(role)));
        (0..self.attributes).filter(move |column| !taken.contains(column))
    }

    /// The user's column for `role`; or else those whose headers name it, the likeliest first.
    pub fn candidates(&self, role: &str) -> Vec<usize> {
        if self.roles.is_chosen(role) {
            return Vec::from_iter(self.chosen(role));
        }
        self.ranked(role, Header::fit).into_iter().map(|(column, _)| column).collect()
    }

    /// The free columns whose headers name `role`, the likeliest first, as `fit` judges them.
    pub fn ranked(&self, role: &str, fit: fn(&Header<'a>) -> Option<Fit>) -> Vec<(usize, Fit)> {
        let Some(role) = self.roles.roles.iter().find(|known| known.name == role) else {
            return Vec::new();
        };
        let rank = |(column, header): (usize, &Header<'a>)| {
            let (group, name) = role.headers.iter().enumerate().find_map(|(group, names)| {
                Some((group, names.iter().position(|&name| name == header.stem())?))
            })?;
            let fit = fit(header)?;
            Some((fit >= Fit::Doubtful, group, fit, name, column))
        };
        let mut ranks: Vec<_> = self.free().filter_map(rank).collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|(_, _, fit, _, column)| (column, fit)).collect()
    }

    /// Takes the first of the candidates, and warns if another would have given other values.
    pub fn take(&self, role: &str, candidates: &[usize]) -> Result<Option<usize>> {
        let Some((&column, others)) = candidates.split_first() else { return Ok(None) };
        self.check_unique(column)?;
        let rivals = others.iter().filter(|&&other| self.differ(column, other));
        self.note_guess(role, column, &Vec::from_iter(rivals.copied()));
        Ok(Some(column))
    }

    /// Notes a guessed column, with the rivals that make it a warning.
    pub fn note_guess(&self, role: &str, column: usize, rivals: &[usize]) {
        let name = self.name(column);
        if self.roles.is_chosen(role) || rivals.is_empty() && name.eq_ignore_ascii_case(role) {
            return;
        }
        let mut reading = format!("{role} is the column {name:?}");
        if !rivals.is_empty() {
            let names =
                Vec::from_iter(rivals.iter().map(|&rival| format!("{:?}", self.name(rival))));
            reading += &format!(", not {}", names.join(" or "));
        }
        self.table.notes().choice(
            !rivals.is_empty(),
            self.table.name(),
            reading,
            self.remedy(role),
        );
    }

    pub fn remedy(&self, role: &str) -> String {
        format!("{} {role}=HEADER", self.roles.setting)
    }

    pub fn differ(&self, a: usize, b: usize) -> bool {
        self.sample.iter().any(|row| !is_same(row.cell(a), row.cell(b)))
    }

    /// Whether at least half of the column's first filled cells are numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        mostly(self.sample, column, is_number)
    }

    /// The same, with currency and percent signs allowed.
    pub fn holds_amounts(&self, column: usize) -> bool {
        mostly(self.sample, column, is_amount)
    }

    /// Whether the column holds the file's own numbers of its rows: different whole numbers under
    /// a header that says so, or a first column that counts and is nothing else.
    pub fn is_counter(&self, column: usize) -> bool {
        /// Fewer rows count up by chance.
        const LEAST_COUNTED: usize = 3;
        let cells = self.sample.iter().map(|row| row.cell(column));
        let mut numbers =
            Vec::from_iter(cells.filter_map(|cell| cell.trim_end_matches('.').parse::<u64>().ok()));
        let is_headed = Header::new(self.name(column)).is_of_a_counter();
        let counts = column == 0
            && numbers.len() >= LEAST_COUNTED
            && (0..2).any(|first| numbers.iter().zip(first..).all(|(&own, count)| own == count))
            && !self.has_role(column);
        let count = numbers.len();
        numbers.sort_unstable();
        numbers.dedup();
        (is_headed || counts) && numbers.len() == count && 2 * count > self.sample.len()
    }

    /// A column that is there twice, as after a merge, is one column if the two are the same.
    pub fn check_unique(&self, column: usize) -> Result<()> {
        let name = self.name(column);
        let is_twin = |&other: &usize| other != column && self.name(other) == name;
        let twins = Vec::from_iter((0..self.attributes).filter(is_twin));
        if twins.is_empty() {
            return Ok(());
        }
        let difference = self.table.scan(Some(self.header.number), |row| {
            let differs = twins.iter().any(|&twin| !is_same(row.cell(twin), row.cell(column)));
            Ok(if differs { ControlFlow::Break(row.number) } else { ControlFlow::Continue(()) })
        })?;
        match difference {
            Some(number) => refuse!(
                "{}: two columns are named {name:?}, and they differ in {} {number}; rename one",
                self.table.place(self.header.number),
                self.table.row_word()
            ),
            None => Ok(()),
        }
    }

    /// Refuses a chosen header that is not there, and notes titles above the header.
    pub fn check(&self, first_row: &Row) -> Result<()> {
        let table = self.table;
        let place = self.table.place(self.header.number);
        let may_lack = |role: &str, name: &str| match role {
            "id" | "name" | "population" => name == NO_COLUMN,
            _ => role == "geometry" && table.geometry().is_some(),
        };
        let is_missing = |(role, name): &&(&str, String)| {
            find(self.header, name).is_none() && !may_lack(role, name)
        };
        if let Some((role, name)) = self.roles.chosen.iter().find(is_missing) {
            self.named(name, &format!("{} {role}", self.roles.setting))?;
        }
        if first_row.number < self.header.number {
            let remedy = table.origin.format.remedy("header=NUMBER");
            table.notes().guess(place, "this is the header; what is above it was skipped", remedy);
        }
        Ok(())
    }

    pub fn missing<T>(&self, role: &str) -> Result<T> {
        let found: Vec<String> = self.header.cells().take(20).map(shortened).collect();
        let optional = matches!(role, "id" | "population");
        refuse!(
            "{}: no {role} column among {found:?}; name it with `{}`{}",
            self.table.place(self.header.number),
            self.remedy(role),
            if optional {
                format!(", or do without it with `{role}={NO_COLUMN}`")
            } else {
                "".into()
            }
        )
    }
}

/// A merge of tables may turn `12` into `12.0`.
fn is_same(a: &str, b: &str) -> bool {
    a == b || a.strip_suffix(".0") == Some(b) || b.strip_suffix(".0") == Some(a)
}

/// Whether at least half of a column's filled cells pass the test, and none of those is a date.
pub fn mostly(rows: &[Row], column: usize, passes: fn(&str) -> bool) -> bool {
    let filled = rows.iter().filter(|row| !row.cell(column).is_empty());
    let is_plain = |row: &&Row| row.cell_type(column) != CellType::Date;
    let passed = filled.clone().filter(is_plain).filter(|row| passes(row.cell(column))).count();
    passed > 0 && 2 * passed >= filled.count()
}

fn find(header: &Row, name: &str) -> Option<usize> {
    let lower = name.to_lowercase();
    let exact = header.cells().position(|cell| cell == name);
    exact.or_else(|| header.cells().position(|cell| cell.to_lowercase() == lower))
}
