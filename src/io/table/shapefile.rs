//! A shapefile, or a dBase table alone, as rows.

use std::borrow::Cow;
use std::io::{self, Read, Seek, SeekFrom};

use dbase::{FieldIndex, FieldValue};
use encoding_rs::{Encoding, WINDOWS_1252};
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::{CellType, Origin, Row, RowSource, Table, Visit, layer};
use crate::error::{Error, Result, refuse};
use crate::io::bytes::{Bytes, Seekable};
use crate::io::gis::centroid::{Centroid, Path};
use crate::io::gis::system::System;
use crate::io::notes::Notes;
use crate::io::text_file::{LEGACY_READING, encoding_named};

/// A `.prj` or `.cpg` is a line of text.
const LONGEST_SIDECAR: u64 = 1 << 16;

/// The files that make up one shapefile.
pub struct Shapefile {
    shapes: Option<Bytes>,
    index: Option<Bytes>,
    attributes: Option<Bytes>,
    projection: Option<String>,
    code_page: Option<String>,
}

impl Shapefile {
    /// `find` gives the file with an extension, if there is one.
    pub fn gather(mut find: impl FnMut(&str) -> io::Result<Option<Bytes>>) -> io::Result<Self> {
        let mut text = |extension| {
            let start = find(extension)?.map(|file| file.start(LONGEST_SIDECAR)).transpose()?;
            let text = start.map(|start| encoding_rs::UTF_8.decode(&start).0.trim().to_string());
            io::Result::Ok(text.filter(|text| !text.is_empty()))
        };
        let projection = text("prj")?;
        let code_page = text("cpg")?;
        let shapes = find("shp")?;
        let index = find("shx")?;
        let attributes = find("dbf")?;
        Ok(Self { shapes, index, attributes, projection, code_page })
    }

    /// The shapefile of which `given` is the attributes, or else the shapes or their index.
    pub fn beside(given: Bytes, is_dbase: bool, notes: &Notes) -> io::Result<Self> {
        let mut files = Self::gather(|extension| {
            let Bytes::File(path) = &given else { return Ok(None) };
            let spellings = [extension.to_string(), extension.to_uppercase()];
            let found = spellings.map(|e| path.with_extension(e)).into_iter().find(|p| p.is_file());
            Ok(found.inspect(|path| notes.file_read(path)).map(Bytes::File))
        })?;
        let own = if is_dbase { &mut files.attributes } else { &mut files.shapes };
        own.get_or_insert(given);
        Ok(files)
    }
}

struct ShapeRecords {
    files: Shapefile,
    header: Row,
    encoding: Option<&'static Encoding>,
}

pub fn open(origin: Origin, mut files: Shapefile) -> Result<Table> {
    if files.attributes.is_none() {
        refuse!("{}: its .dbf, which holds the attributes, is not beside it", origin.name);
    }
    if !origin.format.purpose.has_places() {
        files.shapes = None;
    }
    let encoding = origin.format.encoding.or(files.code_page.as_deref().and_then(encoding_named));
    let mut features = ShapeRecords { files, header: Row::default(), encoding };
    let attributes = features.attributes(&origin.name)?;
    let names =
        attributes.fields().iter().map(|f| features.decoded(f.name(), &origin).into()).collect();
    drop(attributes);
    let Shapefile { shapes, projection, .. } = &features.files;
    let kind;
    (features.header, kind) =
        layer(names, shapes.as_ref().map(|_| projection.as_deref().map(System::parse)));
    Ok(Table { origin, kind, rows: Box::new(features) })
}

fn damaged(place: &str, cause: impl std::fmt::Display) -> Error {
    Error::data(format!("{place}: not a readable shapefile: {cause}"))
}

impl ShapeRecords {
    fn attributes(&self, name: &str) -> Result<dbase::File<FullPrecision<'_>>> {
        let file = self.files.attributes.as_ref().expect("it was there on opening");
        let source = FullPrecision::new(file).map_err(|cause| Error::reading(name, cause))?;
        dbase::File::open_with_encoding(source, dbase::encoding::EncodingRs::from(WINDOWS_1252))
            .map_err(|cause| damaged(name, cause))
    }

    /// `dbase` reads all text as Windows-1252, which loses no byte. The true encoding is the
    /// stated one, or else UTF-8 if the bytes allow.
    fn decoded<'a>(&self, text: &'a str, origin: &Origin) -> Cow<'a, str> {
        if text.is_ascii() {
            return text.into();
        }
        let bytes = WINDOWS_1252.encode(text).0;
        match (self.encoding, str::from_utf8(&bytes)) {
            (Some(stated), _) => stated.decode_without_bom_handling(&bytes).0.into_owned().into(),
            (None, Ok(utf8)) => utf8.to_string().into(),
            (None, Err(_)) => {
                let remedy = origin.format.remedy("encoding=NAME");
                origin.notes.doubt(&origin.name, LEGACY_READING, remedy);
                text.into()
            }
        }
    }

    fn shapes(&self) -> std::result::Result<Option<ShapeReader<impl Seekable>>, shapefile::Error> {
        let Some(shapes) = &self.files.shapes else { return Ok(None) };
        match &self.files.index {
            Some(index) => ShapeReader::with_shx(shapes.seekable()?, index.reader()?).map(Some),
            None => ShapeReader::new(shapes.seekable()?).map(Some),
        }
    }
}

impl RowSource for ShapeRecords {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        let name = &origin.name;
        if visit(&self.header)?.is_break() {
            return Ok(());
        }
        let mut attributes = self.attributes(name)?;
        let mut reader = self.shapes().map_err(|cause| damaged(name, cause))?;
        let mut shapes = reader.as_mut().map(|reader| reader.iter_shapes());
        let width = attributes.fields().len();
        let count = attributes.num_records();
        let mut row = Row::default();
        let mismatch = |more: &str| {
            damaged(name, format!("its .shp has {more} features than the {count} of its .dbf"))
        };
        for index in 0..count {
            let place = || format!("{name}, feature {}", index + 1);
            // Shapes and records go together by position, deleted ones included.
            let shape = shapes.as_mut().map(|all| all.next().ok_or_else(|| mismatch("fewer")));
            let shape = shape.transpose()?.transpose().map_err(|cause| damaged(&place(), cause))?;
            let mut record = attributes.record(index).expect("the index is below the count");
            if record.is_deleted().map_err(|cause| damaged(&place(), cause))? {
                continue;
            }
            row.restart(index as u64 + 1);
            for field in 0..width {
                match record.read_field(FieldIndex(field)) {
                    Ok(FieldValue::Character(Some(text))) => {
                        row.push(&self.decoded(&text, origin), CellType::Text)
                    }
                    Ok(value) => push(&mut row, value),
                    Err(cause) if matches!(cause.kind(), dbase::ErrorKind::IoError(_)) => {
                        return Err(damaged(&place(), cause));
                    }
                    // A memo or a broken date matters only if its column is used.
                    Err(_) => row.push("", CellType::Text),
                }
            }
            for shape in shape.iter() {
                row.push_shape(added(shape, origin.centroid()));
            }
            if visit(&row)?.is_break() {
                return Ok(());
            }
        }
        match shapes.and_then(|mut shapes| shapes.next()) {
            Some(Ok(_)) => Err(mismatch("more")),
            _ => Ok(()),
        }
    }
}

fn push(row: &mut Row, value: FieldValue) {
    match value {
        FieldValue::Numeric(Some(number)) | FieldValue::Double(number) => row.push_number(number),
        FieldValue::Integer(number) => row.push_number(number),
        FieldValue::Logical(Some(truth)) => row.push(&truth.to_string(), CellType::Text),
        FieldValue::Date(Some(date)) => row.push(&date.to_string(), CellType::Date),
        _ => row.push("", CellType::Text),
    }
}

fn added(shape: &Shape, mut sum: Centroid) -> Centroid {
    fn add<P: HasXY>(centroid: &mut Centroid, path: Path, points: &[P]) {
        centroid.add(path, points.iter().map(|point| [point.x(), point.y()]));
    }
    fn add_lines<P: HasXY>(centroid: &mut Centroid, lines: &[Vec<P>]) {
        for line in lines.iter() {
            add(centroid, Path::Line, line);
        }
    }
    fn add_rings<P: HasXY>(centroid: &mut Centroid, rings: &[PolygonRing<P>]) {
        for ring in rings {
            let is_outer = matches!(ring, PolygonRing::Outer(_));
            add(centroid, if is_outer { Path::OuterRing } else { Path::Hole }, ring.points());
        }
    }
    let centroid = &mut sum;
    match shape {
        Shape::Point(point) => add(centroid, Path::Points, &[*point]),
        Shape::PointM(point) => add(centroid, Path::Points, &[*point]),
        Shape::PointZ(point) => add(centroid, Path::Points, &[*point]),
        Shape::Multipoint(points) => add(centroid, Path::Points, points.points()),
        Shape::MultipointM(points) => add(centroid, Path::Points, points.points()),
        Shape::MultipointZ(points) => add(centroid, Path::Points, points.points()),
        Shape::Polyline(lines) => add_lines(centroid, lines.parts()),
        Shape::PolylineM(lines) => add_lines(centroid, lines.parts()),
        Shape::PolylineZ(lines) => add_lines(centroid, lines.parts()),
        Shape::Polygon(area) => add_rings(centroid, area.rings()),
        Shape::PolygonM(area) => add_rings(centroid, area.rings()),
        Shape::PolygonZ(area) => add_rings(centroid, area.rings()),
        Shape::Multipatch(solid) => {
            solid.patches().iter().for_each(|patch| add(centroid, Path::Points, patch.points()))
        }
        Shape::NullShape => {}
    }
    sum
}

/// A `.dbf` whose fields of type F are shown as type N. Both hold digits, but `dbase` rounds an F
/// to `f32`, and ArcGIS stores every double as one.
struct FullPrecision<'a> {
    source: Box<dyn Seekable + 'a>,
    position: u64,
    header_end: u64,
}

impl<'a> FullPrecision<'a> {
    const FIELD_BYTES: u64 = 32;
    const TYPE_OFFSET: u64 = 11;

    fn new(file: &'a Bytes) -> io::Result<Self> {
        let [.., low, high] = file.start(10)?[..] else {
            return Err(io::ErrorKind::UnexpectedEof.into());
        };
        let header_end = u16::from_le_bytes([low, high]).into();
        Ok(Self { source: file.seekable()?, position: 0, header_end })
    }
}

impl Read for FullPrecision<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        for (at, byte) in (self.position..self.header_end).zip(&mut out[..count]) {
            if at > Self::FIELD_BYTES
                && at % Self::FIELD_BYTES == Self::TYPE_OFFSET
                && *byte == b'F'
            {
                *byte = b'N';
            }
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FullPrecision<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // Seeking empties the buffer, even when it goes nowhere.
        if to != SeekFrom::Start(self.position) && to != SeekFrom::Current(0) {
            self.position = self.source.seek(to)?;
        }
        Ok(self.position)
    }
}
