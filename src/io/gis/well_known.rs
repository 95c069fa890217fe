//! How to know a geometry in a cell of text.

/// The parsers recurse, and no real geometry or coordinate system nests so deep.
pub const DEEPEST: usize = 16;

/// The centroid that was given, with the geometry added; or else what is wrong with that.
pub type Found = Result<super::centroid::Centroid, String>;

/// The EPSG code that PostGIS puts into a geometry's text or binary form.
pub fn srid(text: &str) -> Option<u32> {
    const HAS_SRID: u32 = 0x2000_0000;
    let word = |at: usize| u32::from_str_radix(text.get(at..at + 8)?, 16).ok().map(u32::swap_bytes);
    match split_srid(text).0 {
        Some(code) => code.parse().ok(),
        None => word(10)
            .filter(|_| is_hex_binary(text) && word(2).is_some_and(|kind| kind & HAS_SRID != 0)),
    }
}

/// `SRID=4326;POINT (1 2)` as its code and the rest.
pub fn split_srid(text: &str) -> (Option<&str>, &str) {
    let parts = text.strip_prefix("SRID=").and_then(|rest| rest.split_once(';'));
    parts.map_or((None, text), |(code, rest)| (Some(code), rest))
}

/// Whether a cell starts as well-known text does, or as well-known binary in hex.
pub fn is_geometry(text: &str) -> bool {
    let kinds = ["POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"];
    let Some((word, _)) = split_srid(text).1.split_once('(') else { return is_hex_binary(text) };
    let word = word.to_uppercase();
    let word = word.trim_end().trim_end_matches(['Z', 'M', ' ']);
    kinds.contains(&word.strip_prefix("MULTI").unwrap_or(word))
}

pub fn is_hex_binary(text: &str) -> bool {
    /// A byte order, a type and two doubles.
    const POINT_DIGITS: usize = 2 * (1 + 4 + 16);
    text.len() >= POINT_DIGITS
        && matches!(text.as_bytes(), [b'0', b'1', b'0', b'1'..=b'7', b'0', b'0', b'0', b'0', ..])
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// How deep the brackets of well-known text go.
pub fn nesting(text: &str) -> usize {
    let depths = text.bytes().scan(0usize, |depth, byte| {
        match byte {
            b'(' | b'[' => *depth += 1,
            b')' | b']' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
