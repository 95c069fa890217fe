//! The centroids of geometries in well-known text or binary, which geozero parses.

use geozero::error::{GeozeroError, Result as Step};
use geozero::wkb::{process_ewkb_geom, process_gpkg_geom, process_wkb_geom};
use geozero::{GeomProcessor, GeozeroGeometry};

use super::centroid::{Centroid, Path};
use super::well_known::{DEEPEST, Found, HexBinary, nesting, split_srid};

struct Walker {
    centroid: Centroid,
    /// Of collections within collections.
    depth: usize,
}

impl Walker {
    fn run(centroid: Centroid, process: impl FnOnce(&mut Self) -> Step<()>) -> Found {
        let mut walker = Self { centroid, depth: 0 };
        match process(&mut walker) {
            Ok(()) => Ok(walker.centroid),
            Err(GeozeroError::Geometry(fault)) => Err(format!("its geometry is not read: {fault}")),
            Err(_) => Err("its geometry is damaged".into()),
        }
    }
}

impl GeomProcessor for Walker {
    fn xy(&mut self, east: f64, north: f64, _: usize) -> Step<()> {
        self.centroid.add_vertex([east, north]);
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Step<()> {
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        self.centroid.path = Path::OuterRing;
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Step<()> {
        self.centroid.path = Path::Points;
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Step<()> {
        if self.centroid.path == Path::Points {
            self.centroid.path = Path::Line;
        }
        Ok(())
    }

    /// After a polygon's first ring come its holes.
    fn linestring_end(&mut self, _: bool, _: usize) -> Step<()> {
        let next = if self.centroid.path == Path::Line { Path::Points } else { Path::Hole };
        self.centroid.end_path();
        self.centroid.path = next;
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

pub fn of_geopackage(mut blob: &[u8], centroid: Centroid) -> Found {
    Walker::run(centroid, |walker| process_gpkg_geom(&mut blob, walker))
}

pub fn of_text(text: &str, centroid: Centroid) -> Found {
    if let Some(binary) = HexBinary::of(text) {
        let digits = binary.digits;
        let byte = |at: usize| u8::from_str_radix(&digits[2 * at..2 * at + 2], 16).unwrap_or(0);
        let bytes: Vec<u8> = (0..digits.len() / 2).map(byte).collect();
        return Walker::run(centroid, |walker| match binary.is_of_postgis() {
            true => process_ewkb_geom(&mut &bytes[..], walker),
            false => process_wkb_geom(&mut &bytes[..], walker),
        });
    }
    if nesting(text) > DEEPEST {
        return Err("its geometry is damaged".into());
    }
    Walker::run(centroid, |walker| geozero::wkt::Wkt(split_srid(text).1).process_geom(walker))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::gis::well_known::is_geometry;

    fn position(text: &str) -> Result<Option<[f64; 2]>, String> {
        of_text(text, Centroid::default()).map(|centroid| centroid.position())
    }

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
            ("\\x00000000013ff00000000000004000000000000000", [1.0, 2.0]),
            // With a height, as PostGIS and as ISO mark it; then with a measure too.
            ("0101000080000000000000F03F00000000000000400000000000002240", [1.0, 2.0]),
            ("01E9030000000000000000F03F00000000000000400000000000002240", [1.0, 2.0]),
            (
                "01BC0B00000100000001B90B0000000000000000F03F000000000000004000000000000022400000000000002240",
                [1.0, 2.0],
            ),
        ] {
            assert!(is_geometry(text), "{text}");
            let found = position(text).unwrap().unwrap();
            assert!((0..2).all(|k| (found[k] - expected[k]).abs() < 1e-12), "{text}: {found:?}");
        }
    }

    #[test]
    fn empty_damaged_and_bottomless_geometries_have_no_position() {
        assert_eq!(position("POINT EMPTY"), Ok(None));
        assert!(position("POLYGON ((0 0, 1").is_err());
        assert!(position(&"GEOMETRYCOLLECTION (".repeat(100_000)).is_err());
        assert!(position(&"010700000001000000".repeat(100_000)).is_err());
        assert!(position(&format!("0102000000FFFFFFFF{}", "0".repeat(32))).is_err());
    }
}
