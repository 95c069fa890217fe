//! Demand and site files.

mod attributes;
mod population;
mod position;
mod roles;
pub mod totals;

use super::column_numbers::{Numbers, Quantity};
use super::columns::{Columns, Roles};
use super::format::Purpose;
use super::gis::frame::{Frame, Located};
use super::gis::system::System;
use super::ids::Ids;
use super::number::{DecimalMark, is_number};
use super::table::{Row, Table};
use crate::base::text::grouped;
use crate::error::{Result, refuse};
use crate::location::instance::criteria::statement::Statement;
use crate::location::instance::places::Places;
use crate::location::instance::{checks, limits};
use attributes::Attributes;
use position::Position;
use totals::TotalLabel;

/// What the user says of one file.
pub struct PlaceOptions<'a> {
    /// `role=Header,…`.
    pub columns: Option<&'a str>,
    pub crs: Option<&'a str>,
    pub decimal: Option<DecimalMark>,
    /// Positions are optional beside a matrix.
    pub needs_positions: bool,
    pub statement: &'a Statement,
}

/// Why a file's ids are its row numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbering {
    /// They are not, or the user asked for it.
    Settled,
    NoOtherColumn,
    /// One of its other columns may hold the ids that a matrix uses.
    UnknownColumns,
}

struct PlaceColumns<'a> {
    name: Option<usize>,
    position: Option<Position>,
    people: Option<usize>,
    attributes: Attributes<'a>,
}

impl<'a> PlaceColumns<'a> {
    fn find(columns: &Columns, choices: &PlaceOptions<'a>) -> Result<(Self, Ids)> {
        let position = Position::find(columns)?;
        if position.is_none() && columns.roles_named() == 0 && !columns.roles.any_chosen() {
            return columns.missing("id");
        }
        if position.is_none() && choices.needs_positions {
            let halves = [("lat", "lon"), ("x", "y"), ("y", "x")];
            let present = halves.iter().find(|half| !columns.candidates(half.0).is_empty());
            return columns.missing(present.map_or("lat", |half| half.1));
        }
        // Names change no result, so a second column of them is no rival.
        let name =
            columns.take("name", &Vec::from_iter(columns.candidates("name").first().copied()))?;
        let ids = Ids::new(columns, name)?;
        let attributes = Attributes::find(columns, choices.statement)?;
        let mut layout = Self { name, position, people: None, attributes };
        if columns.table.origin.format.purpose == Purpose::Demand {
            let used = Vec::from_iter(layout.roles().into_iter().map(|r| r.1).chain(ids.columns()));
            layout.people = population::find(columns, &used)?;
        }
        Ok((layout, ids))
    }

    fn roles(&self) -> Vec<(&'static str, usize)> {
        let name = self.name.map(|column| ("name", column));
        let position = self.position.into_iter().flat_map(Position::roles);
        let people = self.people.map(|at| ("population", at));
        name.into_iter().chain(position).chain(people).chain(self.attributes.roles()).collect()
    }

    fn numeric_columns(&self) -> Vec<usize> {
        self.position.and_then(Position::axes).into_iter().flatten().chain(self.people).collect()
    }

    /// Census downloads have a row of labels under their codes, and others a row of units.
    fn row_of_labels(&self, columns: &Columns, id: Option<usize>) -> Option<u64> {
        let ([first, second, ..], numeric) = (columns.sample, self.numeric_columns()) else {
            return None;
        };
        let has_digit = |row: &Row, at: usize| row.cell(at).contains(|c: char| c.is_ascii_digit());
        let is_label = |&at: &usize| !first.cell(at).is_empty() && is_number(second.cell(at));
        let id_is_no_id = id.is_some_and(|id| {
            first.cell(id).is_empty() || !has_digit(first, id) && has_digit(second, id)
        });
        let is_census = id.is_some_and(|id| first.cell(id) == "Geography");
        let holds_labels = numeric.iter().all(is_label)
            && !first.cells().any(is_number)
            && (numeric.len() > 1 || id_is_no_id && numeric.len() == 1 || is_census);
        (holds_labels && !columns.table.is_layer()).then_some(first.number)
    }
}

pub fn read(table: &Table, choices: &PlaceOptions) -> Result<(Located, Numbering)> {
    let purpose = table.origin.format.purpose;
    let roles = Roles::new(purpose, roles::of(purpose), choices.columns)?;
    let top = table.top_rows()?;
    let columns = &roles.columns(table, &top);
    columns.check(&top[0])?;
    if columns.sample.is_empty() {
        refuse!("{}: no rows below the header", table.name());
    }
    let (layout, ids) = PlaceColumns::find(columns, choices)?;
    let frame = match (layout.position, choices.crs) {
        (None, _) => Frame::Absent,
        (Some(_), Some(crs)) => stated_frame(crs, purpose)?,
        (Some(position), None) => position.frame(columns),
    };
    let in_degrees = matches!(&frame, Frame::Known(system) if system.is_in_degrees());
    let (mut places, id) = read_rows(columns, &layout, ids, in_degrees, choices.decimal)?;

    let mut used = Vec::from_iter(id.map(|column| ("id", column)));
    used.extend(layout.roles());
    let mut parts =
        Vec::from_iter(used.iter().map(|(role, at)| format!("{role}={}", columns.name(*at))));
    parts
        .extend(matches!(layout.position, Some(Position::Layer(_))).then(|| "its geometry".into()));
    places.file = table.name().into();
    places.columns = parts.join(", ");
    let numbering = match id {
        None if roles.is_chosen("id") => Numbering::Settled,
        None if columns.unchosen().all(|at| used.iter().any(|r| r.1 == at)) => {
            Numbering::NoOtherColumn
        }
        None => Numbering::UnknownColumns,
        Some(_) => Numbering::Settled,
    };
    Ok((Located { places, frame, purpose }, numbering))
}

fn stated_frame(crs: &str, purpose: Purpose) -> Result<Frame> {
    match System::parse(crs) {
        _ if crs.trim().eq_ignore_ascii_case("plane") => Ok(Frame::Plane),
        system if system.is_understood() => Ok(Frame::Known(system)),
        _ => refuse!(
            BadSetting,
            "{} {crs:?}: unknown; give an EPSG code, well-known text, a PROJ string, or `plane`",
            purpose.crs_setting()
        ),
    }
}

/// The places, and the column of their ids.
fn read_rows(
    columns: &Columns,
    layout: &PlaceColumns,
    mut ids: Ids,
    in_degrees: bool,
    decimal: Option<DecimalMark>,
) -> Result<(Places, Option<usize>)> {
    let Columns { table, header, .. } = *columns;
    let (most, plural) = match table.origin.format.purpose {
        Purpose::Demand => (limits::DEMAND_POINTS, "demand points"),
        _ => (limits::SITES, "sites"),
    };
    let axes = Vec::from_iter(layout.position.and_then(Position::axes).into_iter().flatten());
    let counts = Vec::from_iter(layout.people);
    let quantity = if in_degrees { Quantity::Degrees } else { Quantity::Coordinate };
    let coordinates =
        Numbers::new(table, header, quantity, axes.clone(), decimal).beside(counts.clone());
    let populations = Numbers::new(table, header, Quantity::People, counts, decimal).beside(axes);
    let readers = layout.attributes.readers(columns, &layout.numeric_columns(), decimal);
    let as_plane =
        format!("add `{0} EPSG:CODE` or `{0} plane`", table.origin.format.purpose.crs_setting());
    let id = ids.columns().next();
    let labels = layout.row_of_labels(columns, id);
    let mut places = Places::default();
    let mut row_numbers = Vec::new();
    table.records(header.number, header.width(), |row| {
        let place = || table.place(row.number);
        if labels == Some(row.number) {
            table.notes().doubt(
                place(),
                "a row of labels or units, and skipped",
                "delete or mend it",
            );
            return Ok(());
        }
        if places.names.len() == most {
            refuse!(PastLimit, "{}: past the limit of {} {plural}", place(), grouped(most as f64));
        }
        if is_totals_row(row, layout, id, [&coordinates, &populations], &places) {
            refuse!("{}: this looks like a row of totals; delete it", place());
        }
        if row.width() == 1 && header.width() > 2 && !table.is_layer() {
            refuse!("{}: only one cell is filled; if this is a note, delete it", place());
        }
        ids.add(row, columns)?;
        if let Some(id) =
            id.map(|at| row.cell(at)).filter(|id| TotalLabel::of(id) == TotalLabel::IsTotal)
        {
            table.notes().doubt(
                place(),
                format!("{id:?} was read as a place"),
                "if it is a total, delete it",
            );
        }
        if let Some(position) = layout.position {
            let at = position.read(row, columns, &coordinates)?;
            if let Some(fault) = checks::position_fault(at, in_degrees, &as_plane) {
                refuse!("{}: {fault}", place());
            }
            places.positions.push(at);
            places
                .outlines
                .extend(table.origin.format.keeps_outlines.then(|| position.outline(row)));
        }
        if table.origin.format.purpose == Purpose::Demand {
            let people = layout.people.map_or(Ok(1.0), |column| populations.read(row, column))?;
            if let Some(fault) = checks::amount_fault("population", people) {
                refuse!("{}: {fault}", place());
            }
            places.people.push(people);
        }
        layout.attributes.read(row, columns, &readers, &mut places)?;
        places.names.push(layout.name.map_or("", |column| row.cell(column)).into());
        row_numbers.push(row.number);
        Ok(())
    })?;
    let id_column;
    (places.ids, id_column) = ids.finish(columns, layout.name);
    if let Some(index) = totals::sum_of_the_rest(&places.people) {
        let place = table.place(row_numbers[index]);
        let label = places.label(index);
        if TotalLabel::of(label).max(TotalLabel::of(&places.ids[index])) != TotalLabel::Other {
            refuse!("{place}: this looks like a row of totals; delete it");
        }
        let reading =
            format!("{label:?} was read as a place, but has as many people as all others");
        table.notes().doubt(place, reading, "if it is their total, delete it");
    }
    Ok((places, id_column))
}

/// A label alone proves nothing, since there are towns called Sum and stations called Total.
fn is_totals_row(
    row: &Row,
    layout: &PlaceColumns,
    id: Option<usize>,
    [coordinates, populations]: [&Numbers; 2],
    above: &Places,
) -> bool {
    let own = id.map(|column| row.cell(column)).filter(|id| !id.is_empty());
    let label = match own {
        Some(id) => TotalLabel::of(id)
            .max(layout.name.map_or(TotalLabel::Other, |at| TotalLabel::of(row.cell(at)))),
        None => row.cells().map(TotalLabel::of).fold(TotalLabel::Other, TotalLabel::max),
    };
    if label == TotalLabel::Other {
        return false;
    }
    let people = layout.people.and_then(|column| populations.read(row, column).ok());
    let is_nowhere = match layout.position {
        Some(position) => position.is_blank_in(row),
        None => own.map_or(label, TotalLabel::of) == TotalLabel::IsTotal,
    };
    // A spreadsheet's AutoSum adds up the coordinates too.
    let sums_positions = layout.position.and_then(Position::axes).is_some_and(|axes| {
        let sum = |axis: usize| above.positions.iter().map(|at| at[axis]).sum();
        let is_sum = |axis| {
            coordinates.read(row, axes[axis]).is_ok_and(|own| totals::is_near(own, sum(axis)))
        };
        above.positions.len() > 1 && (0..2).all(is_sum)
    });
    is_nowhere
        || sums_positions
        || people.is_some_and(|people| totals::sums_rows_above(people, &above.people))
}
