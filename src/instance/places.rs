//! Demand and site files.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::columns::{Role, Roles};
use super::limits;
use super::number::{DecimalMark, Numbers};
use super::table::{Row, Table};
use crate::error::{Result, refuse};
use crate::text::grouped;

#[rustfmt::skip]
const ROLES: [Role; 7] = [
    Role { name: "id", headers: &["id", "geoid", "siteid", "demandid", "facilityid", "fips", "code", "featureid"] },
    Role { name: "name", headers: &["name", "sitename", "label", "title"] },
    Role { name: "lat", headers: &["lat", "latitude", "intptlat"] },
    Role { name: "lon", headers: &["lon", "longitude", "lng", "long", "intptlon", "intptlong"] },
    Role { name: "x", headers: &["x", "easting", "pointx", "xcoord"] },
    Role { name: "y", headers: &["y", "northing", "pointy", "ycoord"] },
    Role { name: "population", headers: &["population", "pop", "totalpopulation", "totalpop", "people", "weight", "demand"] },
];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Demand,
    Sites,
}

/// What a position's two numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Geometry {
    /// Longitude and latitude.
    Degrees,
    Plane,
}

/// The rows of a demand or site file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Places {
    pub ids: Vec<String>,
    /// Empty where a place has none.
    pub names: Vec<String>,
    pub geometry: Option<Geometry>,
    /// East, then north. Empty without a geometry.
    pub positions: Vec<[f64; 2]>,
    /// Empty for sites.
    pub people: Vec<f64>,
    /// The file and the columns that were read.
    #[serde(skip)]
    pub file: String,
    #[serde(skip)]
    pub columns: String,
}

impl Places {
    pub fn count(&self) -> usize {
        self.ids.len()
    }

    /// The name, or the id of a place that has none.
    pub fn label(&self, index: usize) -> &str {
        if self.names[index].is_empty() { &self.ids[index] } else { &self.names[index] }
    }

    pub fn index(&self) -> FxHashMap<&str, usize> {
        self.ids.iter().enumerate().map(|(index, id)| (id.as_str(), index)).collect()
    }

    /// The south-west and north-east corners.
    pub fn extent(&self) -> Option<[[f64; 2]; 2]> {
        let first = *self.positions.first()?;
        Some(self.positions.iter().fold([first; 2], |[low, high], at| {
            [[low[0].min(at[0]), low[1].min(at[1])], [high[0].max(at[0]), high[1].max(at[1])]]
        }))
    }

    /// An id that differs from `id` in leading zeros alone.
    pub fn spelled_with_other_zeros(&self, id: &str) -> Option<&str> {
        let bare = id.trim_start_matches('0');
        self.ids.iter().map(String::as_str).find(|own| own.trim_start_matches('0') == bare)
    }
}

struct Layout {
    id: usize,
    name: Option<usize>,
    axes: Option<(Geometry, [usize; 2])>,
    people: Option<usize>,
}

impl Layout {
    fn find(
        table: &Table,
        header: &Row,
        roles: &Roles,
        kind: Kind,
        needs_positions: bool,
    ) -> Result<Self> {
        roles.check(table, header)?;
        let column = |role| roles.column(header, role);
        let pair = |geometry, east, north| Some((geometry, [column(east)?, column(north)?]));
        let (degrees, plane) =
            (pair(Geometry::Degrees, "lon", "lat"), pair(Geometry::Plane, "x", "y"));
        let axes =
            if roles.is_chosen("x") || roles.is_chosen("y") { plane } else { degrees.or(plane) };
        let name = column("name");
        let Some(id) = column("id").or(name) else { return roles.missing(table, header, "id") };
        if needs_positions && axes.is_none() {
            let halves = [("lat", "lon"), ("x", "y"), ("y", "x")];
            let lacking =
                halves.iter().find(|half| column(half.0).is_some()).map_or("lat", |h| h.1);
            return roles.missing(table, header, lacking);
        }
        let people = column("population");
        if kind == Kind::Demand && people.is_none() {
            return roles.missing(table, header, "population");
        }
        Ok(Self { id, name, axes, people })
    }

    fn describe(&self, header: &Row) -> String {
        let axes = self.axes.into_iter().flat_map(|(geometry, [east, north])| match geometry {
            Geometry::Degrees => [("lat", north), ("lon", east)],
            Geometry::Plane => [("x", east), ("y", north)],
        });
        let roles = [("id", self.id)]
            .into_iter()
            .chain(self.name.map(|column| ("name", column)))
            .chain(axes)
            .chain(self.people.map(|column| ("population", column)));
        let pairs: Vec<_> = roles.map(|(role, at)| format!("{role}={}", header.cell(at))).collect();
        pairs.join(", ")
    }
}

/// `choices` is the user's `role=Header,…`. Positions are optional beside a matrix.
pub fn read(
    table: &Table,
    kind: Kind,
    choices: Option<&str>,
    mark: Option<DecimalMark>,
    needs_positions: bool,
) -> Result<Places> {
    let (roles, most, plural) = match kind {
        Kind::Demand => (
            Roles::new("--demand-columns", &ROLES, choices)?,
            limits::DEMAND_POINTS,
            "demand points",
        ),
        Kind::Sites => {
            (Roles::new("--site-columns", &ROLES[..6], choices)?, limits::SITES, "sites")
        }
    };
    let top = table.top_rows()?;
    let header = roles.header(&top);
    let layout = Layout::find(table, header, &roles, kind, needs_positions)?;
    let geometry = layout.axes.map(|(geometry, _)| geometry);
    let axis_columns: Vec<usize> = layout.axes.into_iter().flat_map(|(_, both)| both).collect();
    let coordinates = Numbers::new(table, header, axis_columns.clone(), mark)
        .never_thousands(geometry == Some(Geometry::Degrees))
        .beside(Vec::from_iter(layout.people));
    let populations =
        Numbers::new(table, header, Vec::from_iter(layout.people), mark).beside(axis_columns);

    let (file, columns) = (table.name.clone(), layout.describe(header));
    let mut places = Places { geometry, file, columns, ..Places::default() };
    let mut first_seen = FxHashMap::default();
    table.records(header, |row| {
        let place = || table.place(row.number);
        if places.count() == most {
            refuse!("{}: past the limit of {} {plural}", place(), grouped(most as f64));
        }
        let id = row.cell(layout.id);
        if is_totals_row(row, &layout) {
            refuse!("{}: this looks like a row of totals; delete it", place());
        }
        if row.width() == 1 && header.width() > 2 {
                refuse!("{}: only one cell is filled; if this is a note, delete it", place());
            }
            if id.is_empty() {
                let column = header.cell(layout.id);
                refuse!("{}: the id (column {column:?}) is empty; fill it in, or delete a row of units or notes", place());
        }
        if let Some(first) = first_seen.insert(id.to_string(), row.number) {
            refuse!(
                "{}: the id {id:?} is repeated; it is first on {} {first}",
                place(),
                table.row_word()
            );
        }
        if let Some((geometry, [east, north])) = layout.axes {
            let position = [coordinates.read(row, east)?, coordinates.read(row, north)?];
            if let Some(fault) = position_fault(position, geometry, roles.flag) {
                refuse!("{}: {fault}", place());
            }
            places.positions.push(position);
        }
        if let Some(column) = layout.people {
            let people = populations.read(row, column)?;
            if !(0.0..=limits::LARGEST_NUMBER).contains(&people) {
                let fault = if people < 0.0 { "negative" } else { "above the limit of 1e15" };
                refuse!("{}: the population {} is {fault}", place(), row.cell(column));
            }
            places.people.push(people);
        }
        places.ids.push(id.into());
        places.names.push(layout.name.map_or("", |column| row.cell(column)).into());
        Ok(())
    })?;
    Ok(places)
}

fn is_totals_row(row: &Row, layout: &Layout) -> bool {
    let is_total =
        |cell: &str| ["total", "totals", "sum"].iter().any(|w| cell.eq_ignore_ascii_case(w));
    is_total(row.cell(layout.id)) || row.cell(layout.id).is_empty() && row.cells().any(is_total)
}

fn position_fault([east, north]: [f64; 2], geometry: Geometry, flag: &str) -> Option<String> {
    let farthest = east.abs().max(north.abs());
    match geometry {
        Geometry::Plane if farthest > limits::LARGEST_NUMBER / 4.0 => {
            Some(format!("the coordinate {farthest:e} is too large"))
        }
        Geometry::Degrees if farthest > 360.0 => Some(format!(
            "lat {north}, lon {east} is out of range for degrees; if these are projected \
             metres, name the columns x,y (or add `{flag} x=HEADER,y=HEADER`)"
        )),
        Geometry::Degrees if north.abs() > 90.0 => Some(format!(
            "the latitude {north} is out of range (-90 to 90); latitude and longitude may be swapped"
        )),
        _ => None,
    }
}
