//! Geometries and coordinate systems.

pub mod centroid;
mod corrections;
#[cfg_attr(not(feature = "formats"), path = "no_database.rs")]
mod database;
mod datum;
mod definition_text;
#[cfg(feature = "formats")]
pub mod encoded;
pub mod frame;
pub mod system;
pub mod well_known;

#[cfg(not(feature = "formats"))]
pub mod encoded {
    pub fn of_text(_: &str, _: super::centroid::Centroid) -> super::well_known::Found {
        Err("geometries are read only in a build with the cargo feature `formats`".into())
    }
}
