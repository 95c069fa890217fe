//! Where a row says that its place is.

use crate::base::text::{shell_word, shortened};
use crate::error::{Result, refuse};
use crate::io::angle::{self, Angle};
use crate::io::column_numbers::Numbers;
use crate::io::columns::Columns;
use crate::io::gis::centroid::Centroid;
use crate::io::gis::frame::Frame;
use crate::io::gis::system::System;
use crate::io::gis::{encoded, well_known};
use crate::io::headers::Header;
use crate::io::number::{is_missing, is_number};
use crate::io::table::{LayerGeometry, Row};
use crate::location::instance::places::Line;

/// Attributes repeat a layer's geometry when they agree to this share, as five decimals do.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// East, then north.
    Degrees([usize; 2]),
    Plane([usize; 2]),
    Layer([usize; 2]),
    /// Well-known text or binary.
    Geometry(usize),
    /// Both degrees in one cell.
    Pair {
        column: usize,
        lat_first: bool,
    },
}

impl Position {
    /// The user's columns win, then a layer's geometry, then lat,lon, then x,y, then one column.
    pub fn find(columns: &Columns) -> Result<Option<Self>> {
        let is_chosen = |roles: &[&str]| roles.iter().any(|role| columns.roles.is_chosen(role));
        let axes = |roles: [&str; 2]| {
            let [east, north] = roles.map(|role| columns.candidates(role));
            Some([*east.first()?, *north.first()?])
        };
        let take = |roles: [&str; 2]| -> Result<Option<[usize; 2]>> {
            let [east, north] = roles.map(|role| columns.take(role, &columns.candidates(role)));
            Ok(east?.zip(north?).map(Into::into))
        };
        let degrees = axes(["lon", "lat"]);
        let plane = axes(["x", "y"]);
        let layer = columns.table.geometry();
        Ok(match () {
            () if is_chosen(&["x", "y"]) => take(["x", "y"])?.map(Self::Plane),
            () if is_chosen(&["lon", "lat"]) => take(["lon", "lat"])?.map(Self::Degrees),
            () if is_chosen(&["latlon", "lonlat"]) => Self::in_one_cell(columns),
            () if is_chosen(&["geometry"]) => {
                let own = layer.map(|layer| Self::Layer(layer.columns));
                columns.chosen("geometry").map(Self::Geometry).or(own)
            }
            () if layer.is_some() => {
                layer.map(|layer| Self::of_layer(columns, layer, degrees, plane))
            }
            () if degrees.is_some() => {
                if let Some(rivals) = plane.filter(|&plane| !agree(columns, degrees, plane)) {
                    let [x, y] = rivals.map(|column| columns.name(column));
                    let reading =
                        format!("positions are latitude and longitude, not {x:?} and {y:?}");
                    let remedy =
                        format!("{} lon=HEADER,lat=HEADER, or x=…,y=…", columns.roles.setting);
                    columns.table.notes().doubt(columns.table.name(), reading, remedy);
                }
                take(["lon", "lat"])?.map(Self::Degrees)
            }
            () if plane.is_some() => take(["x", "y"])?.map(Self::Plane),
            () => Self::in_a_geometry(columns)?.or_else(|| Self::in_one_cell(columns)),
        })
    }

    fn of_layer(
        columns: &Columns,
        layer: &LayerGeometry,
        degrees: Option<[usize; 2]>,
        plane: Option<[usize; 2]>,
    ) -> Self {
        let mut reading = "positions are the centroids of its geometries".to_string();
        let mut attributes = degrees.into_iter().chain(plane);
        let rival = attributes.find(|&axes| !agree(columns, Some(layer.columns), axes));
        if let Some([east, north]) = rival.map(|axes| axes.map(|column| columns.name(column))) {
            reading += &format!(", not the columns {east:?} and {north:?}");
        }
        let setting = columns.roles.setting;
        let remedy = format!("{setting} geometry=geometry, or lon=HEADER,lat=HEADER, or x=…,y=…");
        columns.table.notes().choice(rival.is_some(), columns.table.name(), reading, remedy);
        Self::Layer(layer.columns)
    }

    fn in_a_geometry(columns: &Columns) -> Result<Option<Self>> {
        let mut found = columns.candidates("geometry");
        found.extend(Vec::from_iter(columns.unchosen().filter(|column| !found.contains(column))));
        found.retain(|&at| columns.sample.iter().any(|row| well_known::is_geometry(row.cell(at))));
        Ok(columns.take("geometry", &found)?.map(Self::Geometry))
    }

    fn in_one_cell(columns: &Columns) -> Option<Self> {
        let is_chosen = |role: &&str| columns.roles.is_chosen(role);
        let chosen = ["latlon", "lonlat"].into_iter().find(is_chosen);
        let pairs = |column: usize| columns.sample.iter().filter_map(move |r| pair(r.cell(column)));
        let (role, column) = chosen.iter().chain(&["lonlat", "latlon"]).find_map(|&role| {
            let is_meant = |at: &usize| chosen.is_some() || pairs(*at).next().is_some();
            Some((role, columns.candidates(role).into_iter().find(is_meant)?))
        })?;
        let name = columns.name(column);
        let has_hemispheres = pairs(column).all(|[first, _]| first.axis.is_some());
        let is_stated = chosen.is_some() || has_hemispheres || name.to_lowercase().contains("lat");
        if is_stated {
            return Some(Self::Pair { column, lat_first: role == "latlon" });
        }
        let may_be_lat = [0, 1].map(|side| pairs(column).all(|at| at[side].degrees.abs() <= 90.0));
        // A list in square brackets has come from GeoJSON.
        let is_list = columns.sample.iter().any(|row| row.cell(column).starts_with('['));
        let has_rival = may_be_lat[0] == may_be_lat[1];
        let lat_first = if has_rival { !is_list } else { may_be_lat[0] };
        let order = if lat_first { "latitude, longitude" } else { "longitude, latitude" };
        let [first, second] =
            ["latlon", "lonlat"].map(|role| shell_word(&format!("{role}={name}")));
        let remedy = format!("{} {first}, or {second}", columns.roles.setting);
        let reading = format!("the column {name:?} was read as {order}");
        columns.table.notes().choice(has_rival, columns.table.name(), reading, remedy);
        Some(Self::Pair { column, lat_first })
    }

    /// The roles and their columns.
    pub fn roles(self) -> Vec<(&'static str, usize)> {
        match self {
            Self::Degrees([east, north]) => vec![("lat", north), ("lon", east)],
            Self::Plane([east, north]) => vec![("x", east), ("y", north)],
            Self::Layer(_) => Vec::new(),
            Self::Geometry(column) => vec![("geometry", column)],
            Self::Pair { column, lat_first } => {
                vec![(if lat_first { "latlon" } else { "lonlat" }, column)]
            }
        }
    }

    pub fn axes(self) -> Option<[usize; 2]> {
        match self {
            Self::Degrees(axes) | Self::Plane(axes) | Self::Layer(axes) => Some(axes),
            Self::Geometry(_) | Self::Pair { .. } => None,
        }
    }

    /// What the file says of its coordinates.
    pub fn frame(self, columns: &Columns) -> Frame {
        let crs_setting = columns.table.origin.format.purpose.crs_setting();
        let of_geometry = |system: Option<System>| {
            let remedies = ["EPSG:4326", "plane"].map(|system| format!("{crs_setting} {system}"));
            system.map_or(Frame::Unstated { remedies, is_geometry: true }, Frame::Known)
        };
        let layer = columns.table.geometry();
        match self {
            Self::Degrees(axes) if axes.iter().all(|&at| is_in_radians(columns.name(at))) => {
                let reading = "its coordinates were read as radians, as their headers say";
                let table = columns.table;
                table.notes().guess(table.name(), reading, format!("{crs_setting} EPSG:4326"));
                Frame::Known(System::radians())
            }
            Self::Degrees(_) | Self::Pair { .. } => Frame::Known(System::wgs84()),
            Self::Layer(_) => of_geometry(layer.and_then(|layer| layer.system.clone())),
            Self::Geometry(column) => {
                let code = columns.sample.iter().find_map(|r| well_known::srid(r.cell(column)));
                of_geometry(code.map(|code| System::parse(&code.to_string())))
            }
            Self::Plane(_) if ["x", "y"].iter().any(|role| columns.roles.is_chosen(role)) => {
                Frame::Plane
            }
            Self::Plane(axes) => {
                let [x, y] = axes.map(|column| columns.name(column));
                let setting = columns.roles.setting;
                let remedies = [format!("lon={x},lat={y}"), format!("x={x},y={y}")]
                    .map(|roles| format!("{setting} {}", shell_word(&roles)));
                Frame::Unstated { remedies, is_geometry: false }
            }
        }
    }

    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Degrees(axes) | Self::Plane(axes) | Self::Layer(axes) => axes.into(),
            Self::Geometry(column) | Self::Pair { column, .. } => vec![column],
        }
    }

    pub fn is_blank_in(self, row: &Row) -> bool {
        let is_coordinate = |cell: &str| is_number(cell) || Angle::parse(cell).is_some();
        match self {
            Self::Geometry(column) | Self::Pair { column, .. } => row.cell(column).is_empty(),
            _ => !self.columns().into_iter().all(|column| is_coordinate(row.cell(column))),
        }
    }

    /// The cell of a coordinate that is missing; `None` for a geometry.
    pub fn first_blank(self, row: &Row) -> Option<usize> {
        let has_cells = !matches!(self, Self::Layer(_) | Self::Geometry(_));
        self.columns().into_iter().rev().find(|&at| has_cells && is_missing(row.cell(at)))
    }

    /// Of a row whose position was read.
    pub fn outline(self, row: &Row) -> Vec<Line> {
        match self {
            Self::Layer(_) => row.outline.clone(),
            Self::Geometry(column) => encoded::of_text(row.cell(column), Centroid::new(true))
                .map(Centroid::into_outline)
                .unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    /// `None` if the row has no position.
    pub fn read(self, row: &Row, numbers: &Numbers) -> Result<Option<[f64; 2]>> {
        match self {
            Self::Degrees([east, north])
            | Self::Plane([east, north])
            | Self::Layer([east, north]) => {
                if is_missing(row.cell(east)) || is_missing(row.cell(north)) {
                    return Ok(None);
                }
                Ok(Some([coordinate(row, east, 0, numbers)?, coordinate(row, north, 1, numbers)?]))
            }
            Self::Geometry(column) | Self::Pair { column, .. } if is_missing(row.cell(column)) => {
                Ok(None)
            }
            Self::Geometry(column) => match encoded::of_text(row.cell(column), Centroid::default())
            {
                // An empty point in binary is one at NaN.
                Ok(shape) => Ok(shape.position().filter(|at| !at[0].is_nan())),
                Err(fault) => refuse!("{}: {fault}", numbers.place(row, column)),
            },
            Self::Pair { column, lat_first } => match pair(row.cell(column)) {
                Some([first, second]) => {
                    let lat_first = first.axis.map_or(lat_first, |axis| axis == 1);
                    let [east, north] = if lat_first { [second, first] } else { [first, second] };
                    Ok(Some([east.degrees, north.degrees]))
                }
                None => refuse!(
                    "{}: {:?} is not a pair of coordinates",
                    numbers.place(row, column),
                    shortened(row.cell(column))
                ),
            },
        }
    }
}

fn is_in_radians(header: &str) -> bool {
    Header::new(header).has_word(&["rad", "radian", "radians"])
}

/// A number; or, where degrees are read, an angle in their minutes and seconds.
fn coordinate(row: &Row, column: usize, axis: usize, numbers: &Numbers) -> Result<f64> {
    let cell = row.cell(column);
    let may_be_angle = numbers.are_degrees() && cell.parse::<f64>().is_err() && !is_number(cell);
    match may_be_angle.then(|| Angle::parse(cell)).flatten() {
        Some(angle) if angle.axis.is_some_and(|own| own != axis) => refuse!(
            "{}: {cell:?} is not a {}; latitude and longitude may be swapped",
            numbers.place(row, column),
            ["longitude", "latitude"][axis]
        ),
        Some(angle) => Ok(angle.degrees),
        None => numbers.read(row, column),
    }
}

/// `45.1, 10.2` or `(45.1 10.2)`; with decimal commas, `45,1; 10,2`; or two angles.
fn pair(text: &str) -> Option<[Angle; 2]> {
    let text = text.trim_matches(['(', ')', '[', ']']).trim();
    let mut halves = [";", ", ", " ", ","].into_iter().filter_map(|mark| text.split_once(mark));
    let number =
        |half: &str| half.trim().replace(',', ".").parse().ok().filter(|n: &f64| n.is_finite());
    let plain = halves.find_map(|(first, second)| Some([number(first)?, number(second)?]));
    plain
        .map(|both| both.map(|degrees| Angle { degrees, axis: None }))
        .or_else(|| angle::pair(text))
}

/// Whether two pairs of columns hold the same coordinates in the first rows.
fn agree(columns: &Columns, own: Option<[usize; 2]>, other: [usize; 2]) -> bool {
    let is_alike =
        |row: &Row, a: usize, b: usize| match [a, b].map(|at| row.cell(at).parse::<f64>()) {
            [Ok(a), Ok(b)] => (a - b).abs() <= ROUNDING * a.abs().max(10.0),
            _ => row.cell(a) == row.cell(b),
        };
    own.is_some_and(|own| {
        columns.sample.iter().all(|row| (0..2).all(|axis| is_alike(row, own[axis], other[axis])))
    })
}
