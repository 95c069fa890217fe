//! The user's files in, and plans out.

mod bytes;
mod columns;
pub mod export;
mod format;
mod gis;
mod headers;
mod json;
mod matrix;
mod notes;
mod number;
mod open;
mod orlib;
mod places;
mod signature;
pub mod soundness;
mod source;
mod table;
mod text_file;

pub use number::DecimalMark;
pub use source::Source;
