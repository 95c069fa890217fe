//! The columns of a file of places.

use super::attributes::Attributes;
use super::position::Position;
use super::{PlaceOptions, population};
use crate::error::Result;
use crate::io::columns::Columns;
use crate::io::format::Purpose;
use crate::io::listing::Listing;
use crate::io::listing::ids::Ids;

pub struct Layout<'a> {
    pub name: Option<usize>,
    pub position: Option<Position>,
    pub people: Option<usize>,
    pub attributes: Attributes<'a>,
    /// The columns that may hold the ids, the likeliest first, and those of row numbers.
    pub ids: Vec<usize>,
    counters: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn find(columns: &Columns, options: &PlaceOptions<'a>) -> Result<Self> {
        let position = Position::find(columns)?;
        if position.is_none() && columns.roles_named() == 0 && !columns.roles.any_chosen() {
            return columns.missing("id");
        }
        if position.is_none() && options.needs_positions {
            let halves = [("lat", "lon"), ("x", "y"), ("y", "x")];
            let present = halves.iter().find(|half| !columns.candidates(half.0).is_empty());
            return columns.missing(present.map_or("lat", |half| half.1));
        }
        // Names change no result, so a second column of them is no rival.
        let name =
            columns.take("name", &Vec::from_iter(columns.candidates("name").first().copied()))?;
        let attributes = Attributes::find(columns, options)?;
        let is_stated = |column: usize| attributes.roles().any(|(_, own)| own == column);
        let counters = columns.unchosen().filter(|&at| columns.is_counter(at) && !is_stated(at));
        let counters = Vec::from_iter(counters);
        let ids = Ids::new(columns, name, &counters)?.columns().collect();
        let mut layout = Self { name, position, people: None, attributes, ids, counters };
        if columns.table.origin.format.purpose == Purpose::Demand {
            let roles = layout.roles().into_iter().map(|(_, column)| column);
            let used = [roles.collect(), layout.ids.clone(), layout.counters.clone()].concat();
            layout.people = population::find(columns, &used)?;
        }
        Ok(layout)
    }

    pub fn new_ids(&self, columns: &Columns) -> Result<Ids> {
        Ids::new(columns, self.name, &self.counters)
    }

    pub fn roles(&self) -> Vec<(&'static str, usize)> {
        let name = self.name.map(|column| ("name", column));
        let position = self.position.into_iter().flat_map(Position::roles);
        let people = self.people.map(|at| ("population", at));
        name.into_iter().chain(position).chain(people).chain(self.attributes.roles()).collect()
    }

    pub fn numeric_columns(&self) -> Vec<usize> {
        self.position.and_then(Position::axes).into_iter().flatten().chain(self.people).collect()
    }

    pub fn listing<'c>(&self, columns: &'c Columns<'c>) -> Listing<'c> {
        let needed = self.position.into_iter().flat_map(Position::columns).chain(self.people);
        let ids = self.ids.iter().chain(&self.counters).copied().collect();
        Listing { columns, ids, needed: needed.collect(), numeric: self.numeric_columns() }
    }
}
