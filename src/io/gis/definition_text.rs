//! What can be read off a coordinate system's well-known text, in either version and Esri's dialect.

/// The keywords that open a system with a horizontal position and nothing else.
const HORIZONTAL: [&str; 6] =
    ["PROJCS[", "PROJCRS[", "PROJECTEDCRS[", "GEOGCS[", "GEOGCRS[", "GEODCRS["];

#[derive(Clone, PartialEq)]
pub enum Axes {
    /// Longitude and latitude, with the degrees in one of their units.
    Angles(f64),
    /// With the metres in one of their units.
    Lengths(f64),
    Unknown,
}

/// The name that follows the first of these openings that the text has.
pub fn name_after<'a>(text: &'a str, openings: &[&str]) -> Option<&'a str> {
    let (_, rest) = openings.iter().find_map(|opening| text.split_once(opening))?;
    rest.trim_start().strip_prefix('"')?.split('"').next()
}

/// The names by which the datum may be known: its own, then that of its system of degrees.
pub fn datum_names(text: &str) -> impl Iterator<Item = &str> {
    let own = name_after(text, &["DATUM[", "ENSEMBLE["]);
    own.into_iter().chain(name_after(text, &["GEOGCS[", "GEOGCRS["]))
}

/// In the first version of the text, the datum closes just before the prime meridian.
pub fn datum_code(text: &str) -> Option<u32> {
    own_code(text.split_once(",PRIMEM[")?.0)
}

pub fn method(text: &str) -> Option<&str> {
    name_after(text, &["PROJECTION[", "METHOD["])
}

/// A name without what differs between its spellings: case, punctuation, Esri's prefixes, the word
/// "datum" and a year's century.
pub fn plain_name(name: &str) -> String {
    let bare = ["D_", "GCS_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    let letters = String::from_iter(bare.chars().filter(|c| c.is_alphanumeric() || *c == '+'));
    letters.to_lowercase().replace("datum", "").replace("19", "")
}

/// The EPSG code that closes the text, and so belongs to the whole system.
pub fn own_code(text: &str) -> Option<u32> {
    let (_, tail) = text.rsplit_once("[\"EPSG\",")?;
    let (code, brackets) = tail.split_once(']')?;
    (brackets.trim() == "]").then(|| code.trim().trim_matches('"').parse().ok())?
}

/// The horizontal system, without one of heights that stands beside it or a compound round both.
pub fn horizontal_part(text: &str) -> &str {
    let start = HORIZONTAL.iter().filter_map(|opening| text.find(opening)).min().unwrap_or(0);
    let mut depth = 0;
    let mut is_quoted = false;
    for (at, byte) in text.bytes().enumerate().skip(start) {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'[' if !is_quoted => depth += 1,
            b']' if !is_quoted && depth == 1 => return &text[start..=at],
            b']' if !is_quoted => depth -= 1,
            _ => {}
        }
    }
    &text[start..]
}

/// What the text says of the axes, which holds even when its projection cannot be computed.
pub fn axes(text: &str) -> Axes {
    let upper = horizontal_part(text).to_uppercase();
    if upper.starts_with("PROJ") {
        let factor = upper.rsplit("UNIT[").next().and_then(|unit| unit.split([',', ']']).nth(1));
        let metres = factor.and_then(|factor| factor.trim().parse().ok());
        metres.filter(|metres: &f64| metres.is_normal()).map_or(Axes::Unknown, Axes::Lengths)
    } else if upper.starts_with("GEOG") {
        Axes::Angles(if upper.contains("UNIT[\"GRAD") { 0.9 } else { 1.0 })
    } else {
        Axes::Unknown
    }
}

/// Whether an axis points west or south, which the parser of projections passes over. The axes of
/// a polar map point along meridians, all north or all south, and are not turned.
pub fn has_turned_axes(text: &str) -> bool {
    let directions = text.split("AXIS[").skip(1).filter_map(|axis| {
        let after_name = axis.splitn(3, '"').nth(2)?.trim_start_matches([',', ' ']);
        Some(after_name.get(..4)?.to_lowercase())
    });
    let directions = Vec::from_iter(directions);
    let count = |wanted: &str| directions.iter().filter(|own| *own == wanted).count();
    count("west") > 0 || count("sout") == 1
}
