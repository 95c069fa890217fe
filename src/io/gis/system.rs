//! Coordinate systems: the EPSG database, well-known text and PROJ strings.

use super::corrections;
use super::database::{self, Projection, UNSHIFTED, WGS84};
use super::datum::Datum;
use super::definition_text::{self as text, Axes};
use super::well_known::{DEEPEST, nesting};
use crate::location::instance::distances::Metric;
use crate::location::instance::unit::Unit;

/// NAD27's exact shift needs grids. This is its mean over the contiguous states (EPSG:1173).
const NAD27: &str = "+ellps=clrk66 +towgs84=-8,160,176";
/// Codes that Web Mercator had before EPSG:3857.
const OLD_WEB_MERCATOR: [u32; 4] = [900_913, 102_100, 102_113, 3785];
/// A definition's one shift stands while it is within this many km of the local one. Published
/// shifts are no better than that, and stored sweeps know their places by every digit.
const CLOSE_ENOUGH_KM: f64 = 0.004;

/// What is known of the shift from a system's datum to WGS 84.
#[derive(Clone, PartialEq)]
enum Shift {
    /// The definition has it, or needs none.
    Stated,
    Published(Datum),
    /// With the plain name of the datum.
    Unknown(String),
}

#[derive(Clone)]
pub struct System {
    /// For people.
    pub name: String,
    axes: Axes,
    /// A PROJ string that can be computed with.
    definition: Option<String>,
    shift: Shift,
    /// Whether its projection is among those that were compared with PROJ.
    pub is_checked: bool,
}

impl System {
    pub fn wgs84() -> Self {
        Self::of_angles("WGS 84", 1.0)
    }

    pub fn radians() -> Self {
        Self::of_angles("WGS 84, in radians", 1f64.to_degrees())
    }

    fn of_angles(name: &str, degrees: f64) -> Self {
        let definition = Some(WGS84.into());
        let axes = Axes::Angles(degrees);
        Self { name: name.into(), axes, definition, shift: Shift::Stated, is_checked: true }
    }

    /// From `EPSG:2263` in any spelling, well-known text, or a PROJ string. Of anything else,
    /// only the name is kept.
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        if text.contains('[') {
            return Self::from_well_known_text(text);
        }
        if text.starts_with("+proj") {
            return Self::from_proj_string(text);
        }
        let upper = text.to_uppercase();
        let upper = first_of_compound(&upper);
        let last = upper.rsplit([':', '/', '#']).next().unwrap_or("");
        let is_epsg = upper.contains("EPSG") || upper == last;
        let known = match (last, last.parse::<u32>()) {
            ("CRS84" | "CRS84H" | "WGS84", _) => Some(Self::wgs84()),
            ("RADIANS", _) => Some(Self::radians()),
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
        known.unwrap_or_else(|| Self::defined(name, Axes::Unknown, None, Shift::Stated))
    }

    fn from_code(code: u32) -> Option<Self> {
        let code = corrections::horizontal(code).unwrap_or(code);
        let (text, definition) = corrections::entry(code)?;
        let name = format!("EPSG:{code} ({})", text::name_after(text, &["["])?);
        Some(Self::defined(name, text::axes(text), Some(definition), Shift::of(text)))
    }

    fn from_proj_string(definition: &str) -> Self {
        let term = |key: &str| definition.split_whitespace().find(|term| term.starts_with(key));
        let marks = ["+towgs84", "+datum=", "@null", "=GRS80", "=WGS84", "+R=6378137"];
        let shift = match term("+datum=").and_then(|own| Datum::named([&own["+datum=".len()..]])) {
            Some(datum) if term("+towgs84").is_none() => Shift::published(datum),
            _ if marks.iter().any(|mark| definition.contains(mark)) => Shift::Stated,
            _ => Shift::Unknown(term("+ellps").or(term("+a=")).unwrap_or("").into()),
        };
        let is_checked = term("+proj").is_some_and(corrections::is_checked);
        let system = Self::defined(definition.into(), Axes::Unknown, Some(definition), shift);
        Self { is_checked, ..system }
    }

    fn from_well_known_text(whole: &str) -> Self {
        let text = text::horizontal_part(whole);
        let mut codes = [whole, text].into_iter().filter_map(text::own_code);
        if let Some(known) = codes.find_map(Self::from_code) {
            return known;
        }
        let name = text::name_after(text, &["["]).unwrap_or("an unnamed system");
        let axes = text::axes(text);
        let shift = Shift::of(text);
        let is_alike = |known: &Self| known.shift == shift && known.has_axes_like(&axes);
        let mut namesakes = corrections::codes_named(name).filter_map(Self::from_code);
        if let Some(known) = namesakes.find(is_alike) {
            return known;
        }
        let mut definition =
            (nesting(text) <= DEEPEST).then(|| database::to_proj_string(text)).flatten();
        let states_shift = text.contains("TOWGS84");
        if let Some(unshifted) = definition.as_mut().filter(|_| !states_shift)
            && let Some(general) = general_shift(text)
        {
            // The parser presumes no shift for any datum on a modern ellipsoid.
            *unshifted = format!("{} {general}", unshifted.replace("+towgs84=0,0,0,0,0,0,0", ""));
        }
        let shift = if states_shift { Shift::Stated } else { shift };
        let is_checked =
            text::method(text).is_none_or(corrections::is_checked) && !text::has_turned_axes(text);
        Self { is_checked, ..Self::defined(name.into(), axes, definition.as_deref(), shift) }
    }

    fn defined(name: String, axes: Axes, definition: Option<&str>, shift: Shift) -> Self {
        let definition = definition.map(without_grids);
        let projection = definition.as_deref().and_then(Projection::new);
        let axes = match (projection.as_ref().map(Projection::metres_per_unit), axes) {
            (Some(None), Axes::Unknown) => Axes::Angles(1.0),
            (Some(Some(metres)), _) => Axes::Lengths(metres),
            (_, stated) => stated,
        };
        Self { name, axes, definition: projection.and(definition), shift, is_checked: true }
    }

    fn has_axes_like(&self, other: &Axes) -> bool {
        match (&self.axes, other) {
            (Axes::Lengths(own), Axes::Lengths(other)) => (own / other - 1.0).abs() < 1e-8,
            (own, other) => own == other,
        }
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

    pub fn has_datum_of(&self, other: &Self) -> bool {
        self.shift == other.shift
    }

    /// Whether the shift from its datum to WGS 84 is known at all these places, which are in
    /// longitude and latitude. It is up to a few hundred metres.
    pub fn has_shift_at(&self, lon_lat: &[[f64; 2]]) -> bool {
        match &self.shift {
            Shift::Stated => true,
            Shift::Published(datum) => {
                datum.shifts().is_some_and(|own| lon_lat.iter().all(|&at| own.hold_at(at)))
            }
            Shift::Unknown(_) => false,
        }
    }

    /// What makes these longitudes and latitudes of its places unsure.
    pub fn doubts_at(&self, lon_lat: &[[f64; 2]]) -> Vec<String> {
        let name = &self.name;
        let mut doubts = Vec::new();
        if !self.has_shift_at(lon_lat) {
            doubts.push(format!(
                "the shift from the datum of {name} to WGS 84 is unknown here, which can move \
                 places by some hundred metres"
            ));
        }
        if !self.is_checked {
            doubts.push(format!(
                "the projection of {name} is not one that was checked against PROJ, and may \
                 misplace everything"
            ));
        }
        doubts
    }

    /// A function to longitude and latitude in WGS 84, which fails outside the system's reach.
    pub fn to_wgs84(&self) -> Option<impl Fn([f64; 2]) -> Option<[f64; 2]> + use<>> {
        let definition = self.definition.as_deref().or(self.is_geographic().then_some(WGS84))?;
        let from = Projection::new(definition)?;
        let to = Projection::new(WGS84)?;
        let local = match self.shift {
            Shift::Published(datum) => datum.shifts().zip(Projection::new(UNSHIFTED)),
            Shift::Stated | Shift::Unknown(_) => None,
        };
        let scale = if let Axes::Angles(degrees) = self.axes { degrees.to_radians() } else { 1.0 };
        let is_in_degrees = self.is_in_degrees();
        let is_wgs84 = is_in_degrees && local.is_none() && definition.starts_with(WGS84);
        Some(move |at: [f64; 2]| {
            if is_wgs84 {
                return Some(at);
            }
            let moved_to = |other: &Projection| {
                Some(from.move_to(other, at.map(|axis| axis * scale))?.map(f64::to_degrees))
            };
            let general = moved_to(&to)?;
            let is_better = |local: &[f64; 2]| {
                Metric::GREAT_CIRCLE_KM.distance(*local, general) > CLOSE_ENOUGH_KM
            };
            let local = local.as_ref().and_then(|(shifts, own)| shifts.apply(moved_to(own)?));
            let moved = local.filter(is_better).unwrap_or(general);
            // A round trip through radians must not disturb degrees that need no shift.
            let stays = is_in_degrees && (0..2).all(|axis| (moved[axis] - at[axis]).abs() < 1e-8);
            let is_on_earth = moved[0].abs() <= 360.0 && moved[1].abs() <= 90.0;
            is_on_earth.then_some(if stays { at } else { moved })
        })
    }
}

impl Shift {
    fn of(text: &str) -> Self {
        let unknown = || text::datum_names(text).next().map(text::plain_name).unwrap_or_default();
        Datum::of_text(text).map_or_else(|| Self::Unknown(unknown()), Self::published)
    }

    fn published(datum: Datum) -> Self {
        if datum.needs_no_shift() { Self::Stated } else { Self::Published(datum) }
    }
}

/// The horizontal system of `EPSG:25832+7837`, of `urn:…:crs,crs:EPSG::25832,crs:EPSG::7837`, and of
/// `…/crs-compound?1=…/25832&2=…`; any other name whole.
fn first_of_compound(name: &str) -> &str {
    let listed = [",CRS:", "?1="].iter().find_map(|opening| name.split_once(opening));
    let parts = listed.map_or(name, |(_, parts)| parts);
    parts.split(['+', ',', '&']).next().unwrap_or(parts).trim()
}

/// No grid files are at hand.
fn without_grids(definition: &str) -> String {
    let is_grid = |term: &&str| term.contains("grids=") && !term.ends_with("@null");
    let terms: Vec<&str> = definition.split_whitespace().filter(|term| !is_grid(term)).collect();
    terms.join(" ").replace("+datum=NAD27", NAD27)
}

/// Esri's text names a datum but not its shift, so this is the one that the database gives it.
fn general_shift(text: &str) -> Option<&'static str> {
    let (_, definition) = database::entry(Datum::of_text(text)?.system_code?)?;
    definition.split(' ').find(|term| term.starts_with("+towgs84") || term.starts_with("+datum"))
}
