//! The headers of demand and site files.

use crate::io::columns::Role;
use crate::io::format::Purpose;

#[rustfmt::skip]
pub const ID: Role = Role { name: "id", headers: &[&["id"], &["geoid"], &["siteid"], &["demandid"], &["facilityid"], &["fips"], &["code"], &["featureid"]] };
#[rustfmt::skip]
pub const NAME: Role = Role { name: "name", headers: &[&["name"], &["sitename"], &["label"], &["title"]] };
#[rustfmt::skip]
const LAT: Role = Role { name: "lat", headers: &[&["lat", "latitude"], &["intptlat"], &["latrad", "latituderad", "latradians"]] };
#[rustfmt::skip]
const LON: Role = Role { name: "lon", headers: &[&["lon", "longitude", "lng", "long"], &["intptlon", "intptlong"], &["longitud"], &["lonrad", "longrad", "lngrad", "longituderad", "lonradians"]] };
#[rustfmt::skip]
const X: Role = Role { name: "x", headers: &[&["x", "easting", "pointx", "xcoord"]] };
#[rustfmt::skip]
const Y: Role = Role { name: "y", headers: &[&["y", "northing", "pointy", "ycoord"]] };
#[rustfmt::skip]
const GEOMETRY: Role = Role { name: "geometry", headers: &[&["geometry", "wkt", "geom", "thegeom", "shape"]] };
#[rustfmt::skip]
const LATLON: Role = Role { name: "latlon", headers: &[&["latlon", "latlng", "latlong"], &["geopoint", "coordinates", "coords", "location", "position", "point", "centroid"]] };
#[rustfmt::skip]
const LONLAT: Role = Role { name: "lonlat", headers: &[&["lonlat", "lnglat", "longlat"]] };
#[rustfmt::skip]
const POPULATION: Role = Role { name: "population", headers: &[
    &["population", "pop", "totalpopulation", "totalpop", "people"],
    &["weight", "demand"],
    &["totpop", "poptot", "poptotal", "populationtotal"],
] };
/// These change the problem, so they are never guessed.
const OPEN: Role = Role { name: "open", headers: &[] };
const CAPACITY: Role = Role { name: "capacity", headers: &[] };
const SIZE: Role = Role { name: "size", headers: &[] };
const RIVAL: Role = Role { name: "rival", headers: &[] };

pub fn of(purpose: Purpose) -> &'static [Role] {
    match purpose {
        Purpose::Demand => &[ID, NAME, LAT, LON, X, Y, GEOMETRY, LATLON, LONLAT, POPULATION],
        Purpose::Existing => &[ID, NAME, LAT, LON, X, Y, GEOMETRY, LATLON, LONLAT, CAPACITY, SIZE],
        _ => &[ID, NAME, LAT, LON, X, Y, GEOMETRY, LATLON, LONLAT, OPEN, CAPACITY, SIZE, RIVAL],
    }
}
