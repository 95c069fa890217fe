//! Which column plays which role.

use super::table::{Row, Table};
use crate::error::{Result, refuse};
use crate::text::suggestion;

/// A role and the headers that are recognised for it, likeliest first.
pub struct Role {
    pub name: &'static str,
    pub headers: &'static [&'static str],
}

/// The roles of one kind of file, with the headers that the user chose for them.
pub struct Roles {
    pub flag: &'static str,
    roles: &'static [Role],
    chosen: Vec<(&'static str, String)>,
}

impl Roles {
    /// Reads `role=Header,…`.
    pub fn new(flag: &'static str, roles: &'static [Role], choices: Option<&str>) -> Result<Self> {
        let mut chosen = Vec::new();
        for choice in choices.unwrap_or("").split(',').filter(|choice| !choice.trim().is_empty()) {
            let Some((role, header)) = choice.split_once('=') else {
                refuse!("{flag}: {choice:?} is not of the form role=Header");
            };
            let Some(known) = roles.iter().find(|r| r.name.eq_ignore_ascii_case(role.trim()))
            else {
                let hint = suggestion(role, roles.iter().map(|role| role.name));
                refuse!("{flag}: there is no role {role:?}{hint}");
            };
            chosen.push((known.name, header.trim().to_string()));
        }
        Ok(Self { flag, roles, chosen })
    }

    pub fn is_chosen(&self, role: &str) -> bool {
        self.chosen.iter().any(|(chosen, _)| *chosen == role)
    }

    pub fn any_chosen(&self) -> bool {
        !self.chosen.is_empty()
    }

    /// The column of `role` if `header` were the header.
    pub fn column(&self, header: &Row, role: &str) -> Option<usize> {
        if let Some((_, name)) = self.chosen.iter().find(|(chosen, _)| *chosen == role) {
            return find(header, name);
        }
        let is_taken =
            |column| self.chosen.iter().any(|(_, name)| find(header, name) == Some(column));
        let usual = self.roles.iter().find(|known| known.name == role)?.headers;
        usual.iter().find_map(|&usual| {
            let mut columns = header.cells().enumerate();
            columns.position(|(column, cell)| simplified(cell) == usual && !is_taken(column))
        })
    }

    /// The first of the top rows that names the most roles.
    pub fn header<'a>(&self, top: &'a [Row]) -> &'a Row {
        let named = |row: &Row| self.roles.iter().filter_map(|r| self.column(row, r.name)).count();
        top.iter().rev().max_by_key(|row| named(row)).unwrap_or(&top[0])
    }

    /// Refuses a chosen header that is not there, and a role whose header stands twice.
    pub fn check(&self, table: &Table, header: &Row) -> Result<()> {
        let place = table.place(header.number);
        if let Some((role, name)) =
            self.chosen.iter().find(|(_, name)| find(header, name).is_none())
        {
            let hint = suggestion(name, header.cells());
            refuse!("{place}: no column is named {name:?} ({} {role}){hint}", self.flag);
        }
        for column in self.roles.iter().filter_map(|role| self.column(header, role.name)) {
            let name = header.cell(column);
            if header.cells().filter(|&cell| cell == name).count() > 1 {
                refuse!("{place}: two columns are named {name:?}");
            }
        }
        Ok(())
    }

    pub fn missing<T>(&self, table: &Table, header: &Row, role: &str) -> Result<T> {
        let found: Vec<&str> = header.cells().take(20).collect();
        refuse!(
            "{}: no {role} column among {found:?}; name it with `{} {role}=HEADER`",
            table.place(header.number),
            self.flag
        )
    }
}

fn find(header: &Row, name: &str) -> Option<usize> {
    let exact = header.cells().position(|cell| cell == name);
    exact.or_else(|| header.cells().position(|cell| cell.to_lowercase() == name.to_lowercase()))
}

/// `Total_Pop (2020)` as `totalpop`: no case, punctuation, bracketed unit or trailing year.
fn simplified(header: &str) -> String {
    let bare = header.split(['(', '[']).next().unwrap_or(header);
    let letters: String = bare.chars().filter(|symbol| symbol.is_alphanumeric()).collect();
    let stem = letters.trim_end_matches(|symbol: char| symbol.is_ascii_digit());
    let has_year = matches!(letters.len() - stem.len(), 2 | 4);
    if has_year { stem.to_lowercase() } else { letters.to_lowercase() }
}
