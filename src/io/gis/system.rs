//! Coordinate systems: the EPSG database, well-known text and PROJ strings.

use super::database::{self, Projection, WGS84};
use super::well_known::{DEEPEST, nesting};
use crate::location::instance::unit::Unit;

/// NAD27's exact shift needs grids. This is its mean over the contiguous states (EPSG:1173),
/// which is good to about 10 m there.
const NAD27: &str = "+ellps=clrk66 +towgs84=-8,160,176";
/// Codes that Web Mercator had before EPSG:3857.
const OLD_WEB_MERCATOR: [u32; 5] = [900_913, 102_100, 102_113, 3785, 3587];

#[derive(Clone, PartialEq)]
enum Axes {
    /// Longitude and latitude, with the degrees in one of their units.
    Angles(f64),
    /// With the metres in one of their units.
    Lengths(f64),
    Unknown,
}

#[derive(Clone)]
pub struct System {
    /// For people.
    pub name: String,
    axes: Axes,
    /// A PROJ string that can be computed with.
    definition: Option<String>,
}

impl System {
    pub fn wgs84() -> Self {
        Self { name: "WGS 84".into(), axes: Axes::Angles(1.0), definition: Some(WGS84.into()) }
    }

    /// From `EPSG:2263` in any spelling, well-known text, or a PROJ string. Of anything else,
    /// only the name is kept.
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        if text.contains('[') {
            return Self::from_well_known_text(text);
        }
        if text.starts_with("+proj") {
            return Self::defined(text.into(), Axes::Unknown, Some(text));
        }
        let upper = text.to_uppercase();
        let last = upper.rsplit([':', '/', '#']).next().unwrap_or("");
        let is_epsg = upper.contains("EPSG") || upper == last;
        let known = match (last, last.parse::<u32>()) {
            ("CRS84" | "CRS84H" | "WGS84", _) => Some(Self::wgs84()),
            ("CRS83", _) => Self::from_code(4269),
            ("CRS27", _) => Self::from_code(4267),
            (_, Ok(code)) if OLD_WEB_MERCATOR.contains(&code) => Self::from_code(3857),
            (_, Ok(code)) if is_epsg || upper.contains("ESRI") => Self::from_code(code),
            _ => None,
        };
        let name = match last.parse::<u32>() {
            Ok(code) if upper.contains("ESRI") => format!("ESRI:{code}"),
            Ok(code) if is_epsg => format!("EPSG:{code}"),
            _ => text.into(),
        };
        known.unwrap_or(Self { name, axes: Axes::Unknown, definition: None })
    }

    fn from_code(code: u32) -> Option<Self> {
        let (text, definition) = database::entry(code.try_into().ok()?)?;
        let name = format!("EPSG:{code} ({})", quoted_after(text, "[")?);
        Some(Self::defined(name, axes_of(text), Some(definition)))
    }

    fn from_well_known_text(text: &str) -> Self {
        if let Some(known) = own_code(text).and_then(Self::from_code) {
            return known;
        }
        let name = quoted_after(text, "[").unwrap_or("an unnamed system").to_string();
        let parsed = (nesting(text) <= DEEPEST).then(|| database::to_proj_string(text));
        let mut definition = parsed.flatten();
        if let Some(unshifted) = definition.as_mut().filter(|_| !text.contains("TOWGS84"))
            && let Some(shift) = datum_shift(text)
        {
            // The parser presumes no shift for any datum on a modern ellipsoid.
            *unshifted = format!("{} {shift}", unshifted.replace("+towgs84=0,0,0,0,0,0,0", ""));
        }
        Self::defined(name, axes_of(text), definition.as_deref())
    }

    fn defined(name: String, axes: Axes, definition: Option<&str>) -> Self {
        let definition = definition.map(without_grids);
        let projection = definition.as_deref().and_then(Projection::new);
        let axes = match (projection.as_ref().map(Projection::metres_per_unit), axes) {
            (Some(None), Axes::Unknown) => Axes::Angles(1.0),
            (Some(Some(metres)), _) => Axes::Lengths(metres),
            (_, stated) => stated,
        };
        Self { name, axes, definition: projection.and(definition) }
    }

    pub fn is_understood(&self) -> bool {
        self.axes != Axes::Unknown
    }

    pub fn is_geographic(&self) -> bool {
        matches!(self.axes, Axes::Angles(_))
    }

    pub fn is_in_degrees(&self) -> bool {
        self.axes == Axes::Angles(1.0)
    }

    /// The unit of a projected system.
    pub fn unit(&self) -> Option<Unit> {
        if let Axes::Lengths(metres) = self.axes { Some(Unit::of_length(metres)) } else { None }
    }

    /// Mercator maps are made for bearings, and are true to scale along one latitude only.
    pub fn is_mercator(&self) -> bool {
        let starts = ["+proj=merc ", "+proj=webmerc "];
        self.definition.as_ref().is_some_and(|text| starts.iter().any(|s| text.starts_with(s)))
    }

    /// Whether the shift from its datum to WGS 84 is known. It is up to a few hundred metres.
    pub fn has_known_datum(&self) -> bool {
        self.definition.as_deref().is_some_and(has_datum)
    }

    /// A function to longitude and latitude in WGS 84, which fails outside the system's reach.
    pub fn to_wgs84(&self) -> Option<impl Fn([f64; 2]) -> Option<[f64; 2]> + use<>> {
        let definition = self.definition.as_deref().or(self.is_geographic().then_some(WGS84))?;
        let from = Projection::new(definition)?;
        let to = Projection::new(WGS84)?;
        let scale = if let Axes::Angles(degrees) = self.axes { degrees.to_radians() } else { 1.0 };
        let is_in_degrees = self.is_in_degrees();
        let is_wgs84 = is_in_degrees && definition.starts_with(WGS84);
        Some(move |at: [f64; 2]| {
            if is_wgs84 {
                return Some(at);
            }
            let moved = from.move_to(&to, at.map(|axis| axis * scale))?.map(f64::to_degrees);
            // A round trip through radians must not disturb degrees that need no shift.
            let stays = is_in_degrees && (0..2).all(|axis| (moved[axis] - at[axis]).abs() < 1e-8);
            let is_on_earth = moved[0].abs() <= 360.0 && moved[1].abs() <= 90.0;
            is_on_earth.then_some(if stays { at } else { moved })
        })
    }
}

fn has_datum(definition: &str) -> bool {
    let marks = ["+towgs84", "+datum=", "@null", "=GRS80", "=WGS84", "+R=6378137"];
    marks.iter().any(|mark| definition.contains(mark))
}

/// No grid files are at hand.
fn without_grids(definition: &str) -> String {
    let is_grid = |term: &&str| term.contains("grids=") && !term.ends_with("@null");
    let terms: Vec<&str> = definition.split_whitespace().filter(|term| !is_grid(term)).collect();
    terms.join(" ").replace("+datum=NAD27", NAD27)
}

fn quoted_after<'a>(text: &'a str, opening: &str) -> Option<&'a str> {
    text.split_once(opening)?.1.trim_start().strip_prefix('"')?.split('"').next()
}

/// The EPSG code that closes the text, and so belongs to the whole system.
fn own_code(text: &str) -> Option<u32> {
    let (_, tail) = text.rsplit_once("[\"EPSG\",")?;
    let (code, brackets) = tail.split_once(']')?;
    (brackets.trim() == "]").then(|| code.trim().trim_matches('"').parse().ok())?
}

/// What the text says of the axes, which holds even when its projection cannot be computed.
fn axes_of(text: &str) -> Axes {
    let upper = text.to_uppercase();
    let horizontal = ["VERT_CS[", "VERTCS[", "VERTCRS["]
        .into_iter()
        .fold(&upper[..], |text, vertical| text.split(vertical).next().unwrap_or(text));
    if horizontal.contains("PROJCS[") || horizontal.contains("PROJCRS[") {
        let factor =
            horizontal.rsplit("UNIT[").next().and_then(|unit| unit.split([',', ']']).nth(1));
        let metres = factor.and_then(|factor| factor.trim().parse().ok());
        metres.filter(|metres: &f64| metres.is_normal()).map_or(Axes::Unknown, Axes::Lengths)
    } else if horizontal.contains("GEOGCS[") || horizontal.contains("GEOGCRS[") {
        Axes::Angles(if horizontal.contains("UNIT[\"GRAD") { 0.9 } else { 1.0 })
    } else {
        Axes::Unknown
    }
}

/// Esri's text names a datum but not its shift to WGS 84, so that is looked up in the database.
fn datum_shift(text: &str) -> Option<&'static str> {
    let names = |text: &str| {
        [("DATUM[", "D_"), ("GEOGCS[", "GCS_")].map(|(opening, prefix)| {
            let name = quoted_after(text, opening)?;
            let letters = name.strip_prefix(prefix).unwrap_or(name).chars();
            let name = String::from_iter(letters.filter(|c| c.is_alphanumeric() || *c == '+'));
            Some(name.to_lowercase().replace("datum", "").replace("19", ""))
        })
    };
    // Years are written with and without their century.
    let wanted = names(text);
    let is_wanted = |(text, _): &(&str, &str)| {
        text.starts_with("GEOGCS")
            && names(text).iter().zip(&wanted).any(|(a, b)| a.is_some() && a == b)
    };
    let entries = (0..=u16::MAX).filter_map(database::entry).filter(is_wanted);
    let mut terms = entries.flat_map(|(_, definition)| definition.split(' '));
    terms.find(|term| term.starts_with("+towgs84") || term.starts_with("+datum"))
}
