//! What a comparison with PROJ adds to the EPSG database. `scripts/check_systems.py` makes the
//! comparison, and writes `data/systems.tsv`.

use super::database::{self, SYSTEMS};
use super::definition_text::plain_name;

/// The rest of each row of this kind, after its key.
fn rows(kind: &str, is_key: impl Fn(&str) -> bool) -> impl Iterator<Item = &'static str> {
    SYSTEMS.lines().filter_map(move |row| {
        let keyed = row.strip_prefix(kind)?.strip_prefix('\t')?;
        let (key, rest) = keyed.split_once('\t').unwrap_or((keyed, ""));
        is_key(key).then_some(rest)
    })
}

/// A system's well-known text and its PROJ string, which is empty if it cannot be computed. The
/// rows of the table replace or add to the database, and have only the text's names and unit.
pub fn entry(code: u32) -> Option<(&'static str, &'static str)> {
    let key = code.to_string();
    match rows("code", |own| own == key).next() {
        Some(row) => row.split_once('\t'),
        None => database::entry(code.try_into().ok()?),
    }
}

/// The code of the horizontal part of a compound system.
pub fn horizontal(code: u32) -> Option<u32> {
    let key = code.to_string();
    rows("compound", |own| own == key).next()?.parse().ok()
}

/// The codes of the systems of this name whose text is misread, or not to be trusted by its method.
pub fn codes_named(name: &str) -> impl Iterator<Item = u32> {
    let wanted = plain_name(name);
    rows("name", move |own| plain_name(own) == wanted).filter_map(|code| code.parse().ok())
}

/// Whether a method, by its name in well-known text or as `+proj=tmerc`, is read as PROJ reads it.
pub fn is_checked(method: &str) -> bool {
    rows("method", |own| own.eq_ignore_ascii_case(method)).next().is_some()
}
