//! Where a problem's data came from.

use std::path::PathBuf;

/// How it was read. Its texts have their settings marked.
#[derive(Clone, Default)]
pub struct Provenance {
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
    pub files: Vec<PathBuf>,
    /// The p that an OR-Library file brings.
    pub own_p: Option<usize>,
}
