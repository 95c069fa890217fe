//! Demand and site files.

mod attributes;
pub mod existing;
mod layout;
mod population;
mod position;
pub mod roll;
mod rows;
mod years;

use super::columns::{Columns, Roles};
use super::format::Purpose;
use super::gis::frame::{Frame, Located};
use super::gis::system::System;
use super::listing::filter::Filter;
use super::number::DecimalMark;
use super::table::{Row, Table};
use super::{join, place_roles};
use crate::error::{Result, refuse};
use crate::location::instance::checks;
use crate::location::instance::criteria::statement::Statement;
use crate::location::instance::places::Places;
pub use attributes::Inherited;
use layout::Layout;
use position::Position;
use roll::{OtherLabels, Roll};
use rows::Entries;

/// What the user says of one file.
pub struct PlaceOptions<'a> {
    /// `role=Header,…`.
    pub columns: Option<&'a str>,
    pub crs: Option<&'a str>,
    pub decimal: Option<DecimalMark>,
    /// Positions are optional beside a matrix.
    pub needs_positions: bool,
    pub statement: &'a Statement,
    /// The headers of the ids in joined tables, and the tests that rows must pass.
    pub join_ids: &'a [String],
    pub tests: &'a [String],
    /// For existing sites.
    pub inherited: &'a Inherited,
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

/// The places of a file, with what a matrix needs to find them.
pub struct PlaceFile {
    pub located: Located,
    pub numbering: Numbering,
    pub roll: Roll,
    pub other_labels: OtherLabels,
    /// What it hands on to existing sites.
    pub headers: Inherited,
}

/// `joins` are the tables whose columns are added to it.
pub fn read(table: Table, joins: Vec<Table>, options: &PlaceOptions) -> Result<PlaceFile> {
    let purpose = table.origin.format.purpose;
    let roles = Roles::new(purpose, place_roles::of(purpose), options.columns)?;
    let top = table.top_rows()?;
    let rows_above = top.len() - 1 - roles.columns(&table, &top).sample.len();
    if rows_above + 1 == top.len() {
        roles.columns(&table, &top).check(&top[0])?;
        refuse!("{}: no rows below the header", table.name());
    }
    let (table, top) = with_joins(table, top, rows_above, &roles, joins, options)?;
    let columns = &roles.columns_under(&table, &top[rows_above..]);
    columns.check(&top[0])?;

    let layout = Layout::find(columns, options)?;
    let frame = match (layout.position, options.crs) {
        (None, _) => Frame::Absent,
        (Some(_), Some(crs)) => stated_frame(crs, purpose)?,
        (Some(position), None) => position.frame(columns),
    };
    let in_degrees = matches!(&frame, Frame::Known(system) if system.is_in_degrees());
    let Entries { mut places, roll, row_numbers, id_column } =
        read_latest_year(columns, &layout, in_degrees, options)?;
    if in_degrees && options.crs.is_none() {
        check_radians(&places, &table, options);
    }

    let mut used = Vec::from_iter(id_column.map(|column| ("id", column)));
    used.extend(layout.roles());
    join::check_namesakes(columns, &used);
    let mut parts =
        Vec::from_iter(used.iter().map(|(role, at)| format!("{role}={}", columns.name(*at))));
    parts
        .extend(matches!(layout.position, Some(Position::Layer(_))).then(|| "its geometry".into()));
    places.columns = parts.join(", ");
    let is_used = |column: &usize| used.iter().any(|(_, own)| own == column);
    let numbering = match id_column {
        None if roles.is_chosen("id") => Numbering::Settled,
        None if columns.unchosen().all(|column| is_used(&column)) => Numbering::NoOtherColumn,
        None => Numbering::UnknownColumns,
        Some(_) => Numbering::Settled,
    };
    let header_of = |role: &str| {
        used.iter().find(|own| own.0 == role).map(|&(_, column)| columns.name(column).into())
    };
    let headers = Inherited { capacity: header_of("capacity"), size: header_of("size") };
    let mut unused = Vec::from_iter(columns.unchosen().filter(|column| !is_used(column)));
    unused.splice(..0, layout.name.filter(|&name| Some(name) != id_column));
    unused.retain(|_| !roles.is_id_named_by_user());
    let header = columns.header.clone();
    let frame = if places.positions.is_empty() { Frame::Absent } else { frame };
    Ok(PlaceFile {
        located: Located { places, frame, purpose },
        numbering,
        roll,
        other_labels: OtherLabels { table, header, columns: unused, row_numbers },
        headers,
    })
}

/// The joined table, and its top rows.
fn with_joins(
    mut table: Table,
    mut top: Vec<Row>,
    rows_above: usize,
    roles: &Roles,
    joins: Vec<Table>,
    options: &PlaceOptions,
) -> Result<(Table, Vec<Row>)> {
    for other in joins {
        let columns = roles.columns_under(&table, &top[rows_above..]);
        match join::addition(&columns, &other, options.join_ids)? {
            Some(addition) => table = table.join(&top[rows_above], other, addition),
            // A table of rents need not know the existing sites.
            None if table.origin.format.purpose == Purpose::Existing => continue,
            None => return join::refuse_unmatched(&columns, &other),
        }
        top = table.top_rows()?;
    }
    Ok((table, top))
}

/// A file with a row for each place and year shows itself by places that repeat, and only then is
/// it read again.
fn read_latest_year(
    columns: &Columns,
    layout: &Layout,
    in_degrees: bool,
    options: &PlaceOptions,
) -> Result<Entries> {
    let filter = || Filter::new(columns, options.tests, options.decimal);
    let read = |year: Option<&years::Latest>| {
        rows::read(columns, layout, &filter()?, year, in_degrees, options)
    };
    let year_columns = years::columns(columns, layout, &filter()?);
    if year_columns.is_empty() {
        return read(None);
    }
    let is_plain = |read: &Result<Entries>| read.as_ref().is_ok_and(|own| !years::may_repeat(own));
    let first = columns.table.notes().attempt(|| read(None), is_plain);
    if is_plain(&first) {
        return first;
    }
    let latest = years::latest(columns, layout, &filter()?, &year_columns)?;
    read(latest.as_ref())
}

fn stated_frame(crs: &str, purpose: Purpose) -> Result<Frame> {
    match System::parse(crs) {
        _ if crs.trim().eq_ignore_ascii_case("plane") => Ok(Frame::Plane),
        system if system.is_understood() => Ok(Frame::Known(system)),
        _ => refuse!(
            BadSetting,
            "{} {crs:?}: unknown; give an EPSG code, well-known text, a PROJ string, `radians` or \
             `plane`",
            purpose.crs_setting()
        ),
    }
}

fn check_radians(places: &Places, table: &Table, options: &PlaceOptions) {
    if checks::look_like_radians(&places.positions) {
        let setting = table.origin.format.purpose.crs_setting();
        let remedy = format!("{setting} radians, or {setting} EPSG:4326");
        table.notes().choice(options.needs_positions, table.name(), checks::RADIANS, remedy);
    }
}
