//! The user's files in, and plans out.

mod alternatives;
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
mod ids;
mod json;
mod matrix;
pub mod milp;
#[cfg(test)]
mod mutation_tests;
mod notes;
mod number;
mod open;
mod orlib;
mod places;
mod signature;
#[cfg(any(test, feature = "fuzzer"))]
pub mod soundness;
mod source;
mod table;
mod text_file;

pub use alternatives::AlternativesSource;
pub use number::DecimalMark;
pub use source::Source;
#[cfg(feature = "cli")]
pub use table::data_frame::{Column, DataFrame, Shapes};
