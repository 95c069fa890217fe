//! What kind of file some bytes are, by their start. A file's extension decides nothing.

/// Enough for a tar header, and for an XML prologue with its root element.
pub const START_BYTES: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signature {
    Gzip,
    Zip,
    /// The container of xls, and of an xlsx with a password.
    OldWorkbook,
    Sqlite,
    /// A shapefile's `.shp` or `.shx`.
    Shapes,
    Dbase,
    Text,
    /// A format that is not read: its name, and what to do.
    Unread(&'static str, &'static str),
}

const AS_TABLE: &str = "save it as CSV or xlsx";
const AS_LAYER: &str = "save it as GeoPackage or GeoJSON";
const AS_POINTS: &str = "turn its cells into points, and save those as GeoPackage or CSV";
const UNPACK: &str = "unpack it, or pack it with gzip or zip";

/// The offset and the bytes that mark a format, its name, and what to do.
const UNREAD: &[(usize, &[u8], &str, &str)] = &[
    (0, b"PAR1\x15", "a Parquet file", "save it as CSV or GeoPackage"),
    (0, b"ARROW1\0", "an Arrow (Feather) file", AS_TABLE),
    (0, b"\xff\xff\xff\xff", "an Arrow stream", AS_TABLE),
    (0, b"fgb\x03", "a FlatGeobuf file", AS_LAYER),
    (0, b"\x93NUMPY", "a NumPy array", "save it with numpy.savetxt"),
    (0, b"\x89HDF", "an HDF5 file (such as OMX or netCDF)", AS_TABLE),
    (0, b"CDF\x01", "a netCDF file", AS_TABLE),
    (0, b"CDF\x02", "a netCDF file", AS_TABLE),
    (0, b"\x80\x04\x95", "a Python pickle", AS_TABLE),
    (0, b"\x80\x05\x95", "a Python pickle", AS_TABLE),
    (0, b"X\n\0\0", "an R data file (RDS)", AS_TABLE),
    (0, b"RDX2\n", "an R data file (RData)", AS_TABLE),
    (0, b"RDX3\n", "an R data file (RData)", AS_TABLE),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file", AS_TABLE),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file", AS_TABLE),
    (0, b"$FL2", "an SPSS file", AS_TABLE),
    (0, b"<stata_dta>", "a Stata file", AS_TABLE),
    (0, b"r\x02\x01\0", "a Stata file", AS_TABLE),
    (0, b"s\x02\x01\0", "a Stata file", AS_TABLE),
    (12, b"\xc2\xea\x81\x60", "a SAS file", AS_TABLE),
    (4, b"Standard Jet DB", "an Access database", AS_TABLE),
    (4, b"Standard ACE DB", "an Access database", AS_TABLE),
    (6, b"OSMHeader", "an OpenStreetMap PBF file", AS_LAYER),
    (0, b"%PDF-", "a PDF document", "take the table out of it, as CSV or xlsx"),
    (0, b"{\\rtf", "an RTF document", "take the table out of it, as CSV or xlsx"),
    (0, b"II*\0", "a TIFF or GeoTIFF raster", AS_POINTS),
    (0, b"MM\0*", "a TIFF or GeoTIFF raster", AS_POINTS),
    (0, b"II+\0", "a TIFF or GeoTIFF raster", AS_POINTS),
    (0, b"ncols ", "an Esri ASCII raster", AS_POINTS),
    (0, b"\x89PNG", "a PNG picture", "give the data behind it"),
    (0, b"\xff\xd8\xff", "a JPEG picture", "give the data behind it"),
    (4, b"1AY&SY", "packed with bzip2", UNPACK),
    (0, b"\xfd7zXZ\0", "packed with xz", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "packed with Zstandard (zstd)", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
    (0, b"GEOGCS[", "a shapefile's .prj", "name the .shp"),
    (0, b"PROJCS[", "a shapefile's .prj", "name the .shp"),
    (0, b"!table\n!version", "a MapInfo table", AS_LAYER),
    (0, b"!table\r\n!version", "a MapInfo table", AS_LAYER),
    (0, b"Version 300", "a MapInfo interchange file", AS_LAYER),
    (0, b"  0\nSECTION", "a DXF drawing", AS_LAYER),
    (0, b"  0\r\nSECTION", "a DXF drawing", AS_LAYER),
    (0, b"\x1e{", "a GeoJSON sequence", "save it as one FeatureCollection"),
];

/// What marks each kind of XML, the most particular first.
const MARKUP: [(&str, &str, &str); 7] = [
    ("<kml", "a KML file", AS_LAYER),
    ("<gpx", "a GPX file", AS_LAYER),
    ("<osm", "an OpenStreetMap XML file", AS_LAYER),
    ("opengis.net/gml", "a GML file", AS_LAYER),
    ("office:spreadsheet", "an XML spreadsheet", AS_TABLE),
    ("<html", "an HTML page", "if it is a download, it may have failed"),
    ("<?xml", "an XML file", AS_TABLE),
];

pub fn of(start: &[u8]) -> Signature {
    let has = |offset: usize, mark: &[u8]| start.get(offset..).is_some_and(|s| s.starts_with(mark));
    match start {
        [0x1f, 0x8b, ..] => Signature::Gzip,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Signature::Zip,
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Signature::OldWorkbook,
        [0, 0, 0x27, 0x0a, ..] => Signature::Shapes,
        _ if has(0, b"SQLite format 3\0") => Signature::Sqlite,
        _ if is_dbase(start) => Signature::Dbase,
        _ => UNREAD
            .iter()
            .find(|known| has(known.0, known.1))
            .map_or(Signature::Text, |known| Signature::Unread(known.2, known.3)),
    }
}

/// dBase has no magic number: it has a version, a date, and a first field with a type.
fn is_dbase(start: &[u8]) -> bool {
    matches!(start, [0x03 | 0x04 | 0x30 | 0x31 | 0x83 | 0x8b | 0xf5, _, 0..=12, 0..=31, ..])
        && start.get(42..44).is_some_and(|field| field[0] == 0 && field[1].is_ascii_uppercase())
}

/// The name of what decoded text is, and what to do, when it is neither a table nor JSON.
pub fn of_text(whole: &[u8]) -> Option<(&'static str, &'static str)> {
    /// Random bytes have ten times this share of control characters.
    const CONTROL_SHARE: usize = 100;
    let text = &whole[..whole.len().min(START_BYTES as usize)];
    let is_control = |byte: &&u8| matches!(byte, 1..=8 | 14..=25 | 28..=31);
    let controls = text.iter().filter(is_control).count();
    let zeros = text.iter().filter(|&&byte| byte == 0).count();
    // Zeros alone may only pad the cells of an export.
    if controls > 1.max(text.len() / CONTROL_SHARE)
        || zeros > 0 && (controls > 0 || zeros == text.len())
    {
        return Some(("a binary file of an unknown kind", AS_TABLE));
    }
    let mut lines = whole.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    if lines.next().is_some_and(|line| line.starts_with(b"{") && line.ends_with(b"}"))
        && lines.next().is_some_and(|line| line.starts_with(b"{"))
    {
        return Some((
            "JSON Lines or a GeoJSON sequence",
            "save it as CSV or as one GeoJSON layer",
        ));
    }
    let markup = String::from_utf8_lossy(text.trim_ascii_start().strip_prefix(b"<")?);
    let markup = format!("<{}", markup.to_lowercase());
    MARKUP.into_iter().find(|kind| markup.contains(kind.0)).map(|kind| (kind.1, kind.2))
}
