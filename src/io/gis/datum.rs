//! Datums, by any of their names, with their shifts to WGS 84 from place to place.

use super::database::{DATUMS, Projection, WGS84};
use super::definition_text::{datum_code, datum_names, plain_name};

/// A row of `data/datums.tsv`.
#[derive(Clone, Copy, PartialEq)]
pub struct Datum {
    /// Its EPSG code, and that of its longitudes and latitudes.
    code: Option<u32>,
    pub system_code: Option<u16>,
    names: &'static str,
    ellipsoid: &'static str,
    shifts: &'static str,
}

impl Datum {
    /// By the code in a system's well-known text, or else by the names there.
    pub fn of_text(text: &str) -> Option<Self> {
        let with_code = |code| Self::all().find(|datum| datum.code == Some(code));
        datum_code(text).and_then(with_code).or_else(|| Self::named(datum_names(text)))
    }

    /// By the first of these names that is known.
    pub fn named<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        names.into_iter().map(plain_name).filter(|name| !name.is_empty()).find_map(|wanted| {
            Self::all().find(|datum| datum.names.split('|').any(|name| plain_name(name) == wanted))
        })
    }

    fn all() -> impl Iterator<Item = Self> {
        DATUMS.lines().filter_map(|row| {
            let mut cells = row.split('\t');
            Some(Self {
                code: cells.next()?.parse().ok(),
                system_code: cells.next()?.parse().ok(),
                names: cells.next()?,
                ellipsoid: cells.next()?,
                shifts: cells.next()?,
            })
        })
    }

    /// Whether it is within a few metres of WGS 84 everywhere, as modern datums are.
    pub fn needs_no_shift(self) -> bool {
        self.shifts == "-180,-90,180,90:0,0,0"
    }

    pub fn shifts(self) -> Option<Shifts> {
        let region = |text: &str| {
            let (corners, helmert) = text.split_once(':')?;
            let corners = Vec::from_iter(corners.split(',').filter_map(|own| own.parse().ok()));
            let definition = format!("+proj=longlat {} +towgs84={helmert}", self.ellipsoid);
            Some(Region { corners: corners.try_into().ok()?, from: Projection::new(&definition)? })
        };
        let regions = self.shifts.split(' ').filter_map(region).collect();
        Some(Shifts { regions, to: Projection::new(WGS84)? })
    }
}

/// Where one published shift holds.
struct Region {
    /// West, south, east and north, in degrees.
    corners: [f64; 4],
    from: Projection,
}

impl Region {
    fn contains(&self, [lon, lat]: [f64; 2]) -> bool {
        let [west, south, east, north] = self.corners;
        let width = if east < west { east + 360.0 - west } else { east - west };
        (lon - west).rem_euclid(360.0) <= width && (south..=north).contains(&lat)
    }
}

pub struct Shifts {
    /// The most accurate first.
    regions: Vec<Region>,
    to: Projection,
}

impl Shifts {
    pub fn hold_at(&self, at: [f64; 2]) -> bool {
        self.regions.iter().any(|region| region.contains(at))
    }

    /// From the datum's own degrees to those of WGS 84; `None` where no shift is published.
    pub fn apply(&self, at: [f64; 2]) -> Option<[f64; 2]> {
        let region = self.regions.iter().find(|region| region.contains(at))?;
        Some(region.from.move_to(&self.to, at.map(f64::to_radians))?.map(f64::to_degrees))
    }
}
