//! Reads the rows of a file of places.

use super::PlaceOptions;
use super::layout::Layout;
use super::position::Position;
use super::roll::Roll;
use super::years::Latest;
use crate::base::text::{counted, grouped, some_of};
use crate::error::{Error, Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::columns::Columns;
use crate::io::format::Purpose;
use crate::io::listing::filter::Filter;
use crate::io::listing::ids::{Ids, RowIds};
use crate::io::listing::totals::{self, TotalLabel};
use crate::io::table::Row;
use crate::location::instance::places::{Omission, Places};
use crate::location::instance::{checks, limits};

pub struct Entries {
    pub places: Places,
    pub roll: Roll,
    /// Of each row on the roll.
    pub row_numbers: Vec<u64>,
    pub id_column: Option<usize>,
}

struct Reader<'a> {
    columns: &'a Columns<'a>,
    layout: &'a Layout<'a>,
    options: &'a PlaceOptions<'a>,
    purpose: Purpose,
    in_degrees: bool,
    coordinates: Numbers<'a>,
    populations: Numbers<'a>,
    attributes: Vec<Numbers<'a>>,
    /// How to have degrees that are out of range read as a plane.
    as_plane: String,
    ids: Ids,
    places: Places,
    /// Each row's number, and why it is left out if it is.
    rows: Vec<(u64, Option<Omission>)>,
    /// Of the sites that are left out for want of a position.
    unplaced_names: Vec<String>,
    /// The first place that is kept without a position, as it may be beside a matrix.
    first_unplaced: Option<usize>,
}

pub fn read(
    columns: &Columns,
    layout: &Layout,
    filter: &Filter,
    year: Option<&Latest>,
    in_degrees: bool,
    options: &PlaceOptions,
) -> Result<Entries> {
    let table = columns.table;
    let mut reader = Reader::new(columns, layout, in_degrees, options)?;
    let mut last_match = Default::default();
    layout.listing(columns).each(|row| {
        if !filter.keeps(row)? {
            reader.leave_out(row, Omission::Filtered);
        } else if year.is_some_and(|year| year.rules_out(row)) {
            reader.leave_out(row, Omission::EarlierYear);
        } else {
            table.check_matched_once(row, &mut last_match)?;
            reader.add(row)?;
        }
        Ok(())
    })?;
    filter.finish()?;
    reader.finish()
}

impl<'a> Reader<'a> {
    fn new(
        columns: &'a Columns<'a>,
        layout: &'a Layout,
        in_degrees: bool,
        options: &'a PlaceOptions,
    ) -> Result<Self> {
        let Columns { table, header, .. } = *columns;
        let purpose = table.origin.format.purpose;
        let axes = Vec::from_iter(layout.position.and_then(Position::axes).into_iter().flatten());
        let counts = Vec::from_iter(layout.people);
        let numbers = |quantity, own: &[usize], others: &[usize]| {
            Numbers::new(table, header, quantity, own.into(), options.decimal).beside(others.into())
        };
        let quantity = if in_degrees { Quantity::Degrees } else { Quantity::Coordinate };
        Ok(Self {
            columns,
            layout,
            options,
            purpose,
            in_degrees,
            coordinates: numbers(quantity, &axes, &counts),
            populations: numbers(Quantity::People, &counts, &axes),
            attributes: layout.attributes.readers(
                columns,
                &layout.numeric_columns(),
                options.decimal,
            ),
            as_plane: format!("add `{0} EPSG:CODE` or `{0} plane`", purpose.crs_setting()),
            ids: layout.new_ids(columns)?,
            places: Places { file: table.name().into(), ..Places::default() },
            rows: Vec::new(),
            unplaced_names: Vec::new(),
            first_unplaced: None,
        })
    }

    fn leave_out(&mut self, row: &Row, why: Omission) {
        self.ids.pass_over(row);
        self.rows.push((row.number, Some(why)));
    }

    fn add(&mut self, row: &Row) -> Result<()> {
        let Self { columns, layout, .. } = *self;
        let table = columns.table;
        let place = || table.place(row.number);
        self.check_room(row)?;
        self.check_not_a_total(row)?;
        if self.purpose != Purpose::Existing {
            table.check_matched(row, None)?;
        }
        let position = layout.position.map(|own| own.read(row, &self.coordinates));
        let position = position.transpose()?;
        if position == Some(None) && self.options.needs_positions {
            if self.purpose != Purpose::Sites || layout.attributes.is_standing(row, columns)? {
                return Err(self.lack_of_position(row));
            }
            self.leave_out(row, Omission::Unplaced);
            self.unplaced_names.push(layout.name.map_or("", |column| row.cell(column)).into());
            return Ok(());
        }
        self.ids.add(row, columns)?;
        if let Some((own, at)) = layout.position.zip(position.flatten()) {
            if let Some(fault) = checks::position_fault(at, self.in_degrees, &self.as_plane) {
                refuse!("{}: {fault}", place());
            }
            self.places.positions.push(at);
            self.places
                .outlines
                .extend(table.origin.format.keeps_outlines.then(|| own.outline(row)));
        } else if position.is_some() {
            self.first_unplaced.get_or_insert(self.places.names.len());
        }
        if self.purpose == Purpose::Demand {
            let people = layout.people.map_or(Ok(1.0), |at| self.populations.read(row, at))?;
            if let Some(fault) = checks::amount_fault("population", people) {
                refuse!("{}: {fault}", table.place_of_cell(row, layout.people.unwrap_or(0)));
            }
            self.places.people.push(people);
        }
        layout.attributes.read(row, columns, &self.attributes, &mut self.places)?;
        self.places.names.push(layout.name.map_or("", |column| row.cell(column)).into());
        self.rows.push((row.number, None));
        Ok(())
    }

    fn check_room(&self, row: &Row) -> Result<()> {
        let (most, plural) = match self.purpose {
            Purpose::Demand => (limits::DEMAND_POINTS, "demand points"),
            _ => (limits::SITES, "sites"),
        };
        if self.places.names.len() == most {
            let place = self.columns.table.place(row.number);
            refuse!(PastLimit, "{place}: past the limit of {} {plural}", grouped(most as f64));
        }
        Ok(())
    }

    /// For a place that cannot be left out: people, or a site that is open.
    fn lack_of_position(&self, row: &Row) -> Error {
        let position = self.layout.position.expect("it was read");
        let name = self.layout.ids.first().map(|&id| format!(" of {:?}", row.cell(id)));
        let fault = match position.first_blank(row) {
            Some(column) => match (self.coordinates.place(row, column), row.cell(column)) {
                (place, "") => format!("{place}: is empty"),
                (place, cell) => format!("{place}: {cell:?} is not a number"),
            },
            None => format!("{}: it has no geometry", self.columns.table.place(row.number)),
        };
        Error::data(format!("{fault}, so the position{} is unknown", name.unwrap_or_default()))
    }

    /// A label alone proves nothing, since there are towns called Sum and stations called Total.
    fn check_not_a_total(&self, row: &Row) -> Result<()> {
        let table = self.columns.table;
        let id =
            self.layout.ids.first().map(|&column| row.cell(column)).filter(|id| !id.is_empty());
        let of_name =
            || self.layout.name.map_or(TotalLabel::Other, |at| TotalLabel::of(row.cell(at)));
        let of_id = id.map(TotalLabel::of);
        let label = match of_id {
            Some(of_id) => of_id.max(of_name()),
            None => row.cells().map(TotalLabel::of).fold(TotalLabel::Other, TotalLabel::max),
        };
        if label == TotalLabel::Other {
            return Ok(());
        }
        let is_nowhere = match self.layout.position {
            Some(position) => position.is_blank_in(row),
            None => of_id.unwrap_or(label) == TotalLabel::IsTotal,
        };
        if is_nowhere || self.sums_rows_above(row) {
            refuse!("{}: this looks like a row of totals; delete it", table.place(row.number));
        }
        if let Some(id) = id.filter(|_| of_id == Some(TotalLabel::IsTotal)) {
            let reading = format!("{id:?} was read as a place");
            table.notes().doubt(table.place(row.number), reading, "if it is a total, delete it");
        }
        Ok(())
    }

    fn sums_rows_above(&self, row: &Row) -> bool {
        let above = &self.places;
        let people = self.layout.people.and_then(|column| self.populations.read(row, column).ok());
        // A spreadsheet's AutoSum adds up the coordinates too.
        let sums_positions = self.layout.position.and_then(Position::axes).is_some_and(|axes| {
            let sum = |axis: usize| above.positions.iter().map(|at| at[axis]).sum();
            let own = |axis: usize| self.coordinates.read(row, axes[axis]);
            let is_sum = |axis| own(axis).is_ok_and(|own| totals::is_near(own, sum(axis)));
            above.positions.len() > 1 && (0..2).all(is_sum)
        });
        sums_positions
            || people.is_some_and(|people| totals::sums_rows_above(people, &above.people))
    }

    fn finish(self) -> Result<Entries> {
        let Self { columns, mut places, rows, .. } = self;
        let table = columns.table;
        let RowIds { ids, column, own_numbers } = self.ids.finish(columns, self.layout.name);
        let is_kept = Vec::from_iter(rows.iter().map(|(_, omission)| omission.is_none()));
        let row_numbers = Vec::from_iter(rows.iter().map(|(number, _)| *number));
        // Only a matrix needs the roll's labels.
        let labels = if self.options.needs_positions { Vec::new() } else { ids.clone() };
        let roll = Roll { labels, is_kept };
        places.rows_read = rows.len();
        for (id, (_, omission)) in ids.into_iter().zip(&rows) {
            match omission {
                Some(why) => places.left_out.push((id, *why)),
                None => places.ids.push(id),
            }
        }
        if let Some(numbers) = own_numbers.filter(|_| self.purpose != Purpose::Demand) {
            places.aliases.extend(roll.kept(numbers).zip(0..));
        }
        warn_of_unplaced(&mut places, self.first_unplaced, &self.unplaced_names, columns)?;
        self.layout.attributes.finish(columns, &places);
        if let Some(index) = totals::sum_of_the_rest(&places.people) {
            let place = table.place(roll.kept(&row_numbers).nth(index).map_or(0, |number| *number));
            let label = places.label(index);
            if TotalLabel::of(label).max(TotalLabel::of(&places.ids[index])) != TotalLabel::Other {
                refuse!("{place}: this looks like a row of totals; delete it");
            }
            let reading =
                format!("{label:?} was read as a place, but has as many people as all others");
            table.notes().doubt(place, reading, "if it is their total, delete it");
        }
        Ok(Entries { places, roll, row_numbers, id_column: column })
    }
}

/// `first_kept` is a place that is kept without a position, which leaves the file with none.
fn warn_of_unplaced(
    places: &mut Places,
    first_kept: Option<usize>,
    names: &[String],
    columns: &Columns,
) -> Result<()> {
    let file = columns.table.name();
    let notes = columns.table.notes();
    if let Some(index) = first_kept {
        places.forget_positions();
        notes.warn(format!(
            "{file}: {:?} has no coordinates; the matrix gives its costs, but there can be no map",
            places.label(index)
        ));
    }
    let unplaced = places.left_out.iter().filter(|(_, why)| *why == Omission::Unplaced);
    let label = |((id, _), name): (&(String, _), &String)| match name.is_empty() || name == id {
        true => id.clone(),
        false => format!("{name} ({id})"),
    };
    let unplaced = Vec::from_iter(unplaced.zip(names).map(label));
    if places.ids.is_empty() {
        refuse!("{file}: no place has coordinates; they are empty in {}", some_of(&unplaced));
    }
    if !unplaced.is_empty() {
        let count = counted(unplaced.len(), "site");
        notes
            .warn(format!("{file}: {count} without coordinates, left out: {}", some_of(&unplaced)));
    }
    Ok(())
}
