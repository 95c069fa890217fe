//! Geometries and coordinate systems.

pub mod centroid;
pub mod frame;
pub mod system;
