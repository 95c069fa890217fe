//! How to know a geometry in a cell of text.

/// The parsers recurse, and no real geometry or coordinate system nests so deep.
pub const DEEPEST: usize = 16;

/// The centroid that was given, with the geometry added; or else what is wrong with that.
pub type Found = Result<super::centroid::Centroid, String>;

/// Well-known binary in hex, as far as its first words tell.
pub struct HexBinary<'a> {
    pub digits: &'a str,
    kind: u32,
    /// The word after the type.
    next: u32,
}

impl<'a> HexBinary<'a> {
    /// PostGIS marks heights, measures and a system's code in the type's highest bits.
    const FLAGS: u32 = 0xe000_0000;
    const HAS_SRID: u32 = 0x2000_0000;
    /// ISO adds this to the type once for heights, and twice for measures.
    const ISO_STEP: u32 = 1000;
    /// A byte order, a type and two doubles.
    const POINT_DIGITS: usize = 2 * (1 + 4 + 16);

    /// Databases put `\x` or `0x` before the digits.
    pub fn of(text: &'a str) -> Option<Self> {
        let digits = text.strip_prefix("\\x").or(text.strip_prefix("0x")).unwrap_or(text);
        let is_little_endian = match digits.get(..Self::POINT_DIGITS)?.as_bytes() {
            [b'0', order @ (b'0' | b'1'), ..] => *order == b'1',
            _ => return None,
        };
        let word = |at: usize| {
            let word = u32::from_str_radix(digits.get(at..at + 8)?, 16).ok()?;
            Some(if is_little_endian { word.swap_bytes() } else { word })
        };
        let found = Self { digits, kind: word(2)?, next: word(10)? };
        let plain = found.kind & !Self::FLAGS;
        let is_known = plain < 4 * Self::ISO_STEP && (1..=7).contains(&(plain % Self::ISO_STEP));
        (is_known && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(found)
    }

    pub fn is_of_postgis(&self) -> bool {
        self.kind & Self::FLAGS != 0
    }
}

/// The EPSG code that PostGIS puts into a geometry's text or binary form.
pub fn srid(text: &str) -> Option<u32> {
    match split_srid(text).0 {
        Some(code) => code.parse().ok(),
        None => {
            let binary = HexBinary::of(text)?;
            (binary.kind & HexBinary::HAS_SRID != 0).then_some(binary.next)
        }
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
    let Some((word, _)) = split_srid(text).1.split_once('(') else {
        return HexBinary::of(text).is_some();
    };
    let word = word.to_uppercase();
    let word = word.trim_end().trim_end_matches(['Z', 'M', ' ']);
    kinds.contains(&word.strip_prefix("MULTI").unwrap_or(word))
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
