//! What every layer uses, and what knows of no problem: files, vectors, progress, chance and text.

pub mod crew;
pub mod destination;
pub mod files;
pub mod lanes;
pub mod options;
#[cfg(all(unix, feature = "cli"))]
pub mod profile;
pub mod progress;
pub mod random;
pub mod sorting;
pub mod text;
pub mod threads;
