//! The centroid of any geometry, summed as its vertices stream past. Nothing is allocated by a
//! count in the file, so a damaged one cannot exhaust the memory.

use geozero::error::{GeozeroError, Result as Step};
use geozero::wkb::{process_ewkb_geom, process_gpkg_geom};
use geozero::{GeomProcessor, GeozeroGeometry};

/// The parsers recurse, and no real geometry nests so deep.
const DEEPEST: usize = 16;
/// A part reaches the date line when a vertex is past this longitude.
const NEAR_DATE_LINE: f64 = 165.0;

/// A position, or `None` for an empty geometry; or else what is wrong with it.
pub type Found = Result<Option<[f64; 2]>, String>;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Path {
    #[default]
    Points,
    Line,
    OuterRing,
    Hole,
}

#[derive(Clone, Copy, Default)]
struct Moments {
    mass: f64,
    sums: [f64; 2],
}

impl Moments {
    fn add(&mut self, mass: f64, [east, north]: [f64; 2]) {
        self.mass += mass;
        self.sums = [self.sums[0] + mass * east, self.sums[1] + mass * north];
    }
}

/// Areas outweigh lines, and lines points, as in the Simple Features standard.
#[derive(Default)]
pub struct Centroid {
    /// The first vertex. Sums are taken from it, so that large coordinates lose no digits.
    origin: Option<[f64; 2]>,
    crosses_date_line: bool,
    points: Moments,
    lines: Moments,
    areas: Moments,
    path: Path,
    /// The first and the last vertex of the path being added, and its signed area.
    ends: Option<[[f64; 2]; 2]>,
    ring: Moments,
    depth: usize,
}

impl Centroid {
    pub fn add(&mut self, path: Path, vertices: impl IntoIterator<Item = [f64; 2]>) {
        self.path = path;
        vertices.into_iter().for_each(|vertex| self.add_vertex(vertex));
        self.end_path();
    }

    pub fn position(&self) -> Option<[f64; 2]> {
        let origin = self.origin?;
        // Rounding leaves a sliver of area in a ring that has none.
        let has_area = self.areas.mass.abs() > 1e-12 * self.lines.mass * self.lines.mass;
        let Moments { mass, sums } = match () {
            () if has_area => self.areas,
            () if self.lines.mass > 0.0 => self.lines,
            () => self.points,
        };
        if sums == [0.0; 2] {
            return Some(origin);
        }
        let [east, north] = [0, 1].map(|axis| origin[axis] + sums[axis] / mass);
        let is_over = self.crosses_date_line && east.abs() > 180.0;
        Some([if is_over { east - 360f64.copysign(east) } else { east }, north])
    }

    fn add_vertex(&mut self, vertex: [f64; 2]) {
        let origin = *self.origin.get_or_insert(vertex);
        let mut offset = [vertex[0] - origin[0], vertex[1] - origin[1]];
        let farthest = [0, 1].map(|axis| vertex[axis].abs().max(origin[axis].abs()));
        if offset[0].abs() > 180.0
            && (NEAR_DATE_LINE..=180.001).contains(&farthest[0])
            && farthest[1] <= 90.0
        {
            offset[0] -= 360f64.copysign(offset[0]);
            self.crosses_date_line = true;
        }
        self.points.add(1.0, offset);
        if self.path != Path::Points {
            let [first, last] = self.ends.unwrap_or([offset; 2]);
            self.add_edge(last, offset);
            self.ends = Some([first, offset]);
        }
    }

    /// An edge of a ring spans a triangle with the origin.
    fn add_edge(&mut self, from: [f64; 2], to: [f64; 2]) {
        let sum = [from[0] + to[0], from[1] + to[1]];
        let [across, up] = [to[0] - from[0], to[1] - from[1]];
        self.lines.add((across * across + up * up).sqrt(), sum.map(|axis| axis / 2.0));
        self.ring.add((from[0] * to[1] - to[0] * from[1]) / 2.0, sum.map(|axis| axis / 3.0));
    }

    fn end_path(&mut self) {
        if let (Some([first, last]), Path::OuterRing | Path::Hole) = (self.ends, self.path) {
            self.add_edge(last, first);
            let Moments { mass, sums } = self.ring;
            if mass != 0.0 {
                let area = if self.path == Path::Hole { -mass.abs() } else { mass.abs() };
                self.areas.add(area, sums.map(|sum| sum / mass));
            }
        }
        (self.path, self.ends, self.ring) = Default::default();
    }

    fn of(process: impl FnOnce(&mut Self) -> Step<()>) -> Found {
        let mut centroid = Self::default();
        match process(&mut centroid) {
            Ok(()) => Ok(centroid.position()),
            Err(GeozeroError::Geometry(fault)) => Err(format!("its geometry is not read: {fault}")),
            Err(_) => Err("its geometry is damaged".into()),
        }
    }
}

impl GeomProcessor for Centroid {
    fn xy(&mut self, east: f64, north: f64, _: usize) -> Step<()> {
        self.add_vertex([east, north]);
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Step<()> {
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        self.path = Path::OuterRing;
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Step<()> {
        self.path = Path::Points;
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        if self.path == Path::Points {
            self.path = Path::Line;
        }
        Ok(())
    }

    /// After a polygon's first ring come its holes.
    fn linestring_end(&mut self, _: bool, _: usize) -> Step<()> {
        let next = if self.path == Path::Line { Path::Points } else { Path::Hole };
        self.end_path();
        self.path = next;
        Ok(())
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Step<()> {
        self.depth += 1;
        if self.depth > DEEPEST { Err(GeozeroError::GeometryFormat) } else { Ok(()) }
    }

    fn geometrycollection_end(&mut self, _: usize) -> Step<()> {
        self.depth -= 1;
        Ok(())
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Step<()> {
        Err(GeozeroError::Geometry("it has arcs; convert them to straight segments".into()))
    }

    fn curvepolygon_begin(&mut self, size: usize, index: usize) -> Step<()> {
        self.circularstring_begin(size, index)
    }
}

pub fn of_geopackage(mut blob: &[u8]) -> Found {
    Centroid::of(|centroid| process_gpkg_geom(&mut blob, centroid))
}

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
fn split_srid(text: &str) -> (Option<&str>, &str) {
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

fn is_hex_binary(text: &str) -> bool {
    /// A byte order, a type and two doubles.
    const POINT_DIGITS: usize = 2 * (1 + 4 + 16);
    text.len() >= POINT_DIGITS
        && matches!(text.as_bytes(), [b'0', b'1', b'0', b'1'..=b'7', b'0', b'0', b'0', b'0', ..])
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub fn of_text(text: &str) -> Found {
    if is_hex_binary(text) {
        let byte = |at: usize| u8::from_str_radix(&text[2 * at..2 * at + 2], 16).unwrap_or(0);
        let bytes: Vec<u8> = (0..text.len() / 2).map(byte).collect();
        return Centroid::of(|centroid| process_ewkb_geom(&mut &bytes[..], centroid));
    }
    if nesting(text) > DEEPEST {
        return Err("its geometry is damaged".into());
    }
    Centroid::of(|centroid| geozero::wkt::Wkt(split_srid(text).1).process_geom(centroid))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_geometry_stands_at_its_centre_of_mass() {
        for (text, expected) in [
            ("POINT Z (1 2 9)", [1.0, 2.0]),
            ("MULTIPOINT ((0 0), (3 0), (0 6))", [1.0, 2.0]),
            ("LINESTRING (0 0, 6 0, 6 2)", [3.75, 0.25]),
            // The vertices crowd on one side, where their mean would be.
            ("POLYGON ((0 0, 1 0, 2 0, 3 0, 4 0, 4 4, 0 4, 0 0))", [2.0, 2.0]),
            ("POLYGON ((0 0, 0 4, 4 4, 4 0, 0 0), (0 0, 0 4, 1 4, 1 0, 0 0))", [2.5, 2.0]),
            ("MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2)), ((10 0, 10 2, 16 2, 16 0)))", [10.0, 1.0]),
            ("POLYGON ((0 0, 4 4, 2 2, 0 0))", [2.0, 2.0]),
            ("GEOMETRYCOLLECTION (POINT (50 50), POLYGON ((0 0, 3 0, 0 3, 0 0)))", [1.0, 1.0]),
            (
                "MULTIPOLYGON (((179 0, 180 0, 180 2, 179 2)), ((-180 0, -177 0, -177 2, -180 2)))",
                [-179.0, 1.0],
            ),
            ("SRID=4326;POINT(1 2)", [1.0, 2.0]),
            ("0101000000000000000000F03F0000000000000040", [1.0, 2.0]),
        ] {
            assert!(is_geometry(text), "{text}");
            let found = of_text(text).unwrap().unwrap();
            assert!((0..2).all(|k| (found[k] - expected[k]).abs() < 1e-12), "{text}: {found:?}");
        }
    }

    #[test]
    fn empty_damaged_and_bottomless_geometries_have_no_position() {
        assert_eq!(of_text("POINT EMPTY"), Ok(None));
        assert!(of_text("POLYGON ((0 0, 1").is_err());
        assert!(of_text(&"GEOMETRYCOLLECTION (".repeat(100_000)).is_err());
        assert!(of_text(&"010700000001000000".repeat(100_000)).is_err());
        assert!(of_text(&format!("0102000000FFFFFFFF{}", "0".repeat(32))).is_err());
    }
}
