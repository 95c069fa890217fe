//! The headers of demand and site files.

use crate::io::columns::Role;
use crate::io::format::Purpose;

#[rustfmt::skip]
const ROLES: [Role; 10] = [
    Role { name: "id", headers: &[&["id"], &["geoid"], &["siteid"], &["demandid"], &["facilityid"], &["fips"], &["code"], &["featureid"]] },
    Role { name: "name", headers: &[&["name"], &["sitename"], &["label"], &["title"]] },
    Role { name: "lat", headers: &[&["lat", "latitude"], &["intptlat"]] },
    Role { name: "lon", headers: &[&["lon", "longitude", "lng", "long"], &["intptlon", "intptlong"], &["longitud"]] },
    Role { name: "x", headers: &[&["x", "easting", "pointx", "xcoord"]] },
    Role { name: "y", headers: &[&["y", "northing", "pointy", "ycoord"]] },
    Role { name: "geometry", headers: &[&["geometry", "wkt", "geom", "thegeom", "shape"]] },
    Role { name: "latlon", headers: &[&["latlon", "latlng", "latlong"], &["geopoint", "coordinates", "coords", "location", "position", "point", "centroid"]] },
    Role { name: "lonlat", headers: &[&["lonlat", "lnglat", "longlat"]] },
    Role { name: "population", headers: &[
        &["population", "pop", "totalpopulation", "totalpop", "people"],
        &["weight", "demand"],
        &["totpop", "poptot", "poptotal", "populationtotal"],
    ] },
];

/// Sites have no population.
pub fn of(purpose: Purpose) -> &'static [Role] {
    if purpose == Purpose::Demand { &ROLES } else { &ROLES[..ROLES.len() - 1] }
}
