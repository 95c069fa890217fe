//! The user's files in, and plans out.

mod alternatives;
mod angle;
pub mod background;
#[cfg(feature = "formats")]
mod binary;
mod bytes;
mod column_numbers;
mod columns;
pub mod export;
mod format;
mod gis;
mod headers;
mod join;
mod json;
mod listing;
mod loading;
mod matrix;
pub mod milp;
#[cfg(test)]
mod mutation_tests;
mod notes;
mod number;
mod open;
mod orlib;
mod place_roles;
mod places;
mod signature;
mod signs;
#[cfg(any(test, feature = "fuzzer"))]
pub mod soundness;
mod source;
mod spelling;
mod table;
mod text_file;

pub use alternatives::AlternativesSource;
pub use gis::system::System;
#[cfg(feature = "cli")]
pub use loading::Frames;
pub use number::DecimalMark;
pub use source::Source;
#[cfg(feature = "cli")]
pub use table::data_frame::{Column, DataFrame, Shapes};
