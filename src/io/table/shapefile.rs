//! A shapefile, or a dBase table alone, as rows.

use std::io::{self, Read};

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ReadableShape, Shape};

use super::code_page::CodePage;
use super::dbase::Dbase;
use super::{Origin, Row, RowSource, Table, Visit, layer};
use crate::error::{Error, Result, refuse};
use crate::io::bytes::{Bytes, Seekable};
use crate::io::gis::centroid::{Centroid, Path};
use crate::io::gis::system::System;
use crate::io::notes::Notes;

/// Of a `.shp` and of a `.shx`.
const HEADER_BYTES: usize = 100;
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
    header: Row,
    attributes: Dbase,
    shapes: Option<Bytes>,
    index: Option<Bytes>,
}

pub fn open(origin: Origin, files: Shapefile) -> Result<Table> {
    let Shapefile { shapes, index, attributes, projection, code_page } = files;
    let Some(attributes) = attributes else {
        refuse!("{}: its .dbf, which holds the attributes, is not beside it", origin.name);
    };
    let shapes = shapes.filter(|_| origin.format.purpose.has_places());
    let by_file = code_page.as_deref().and_then(CodePage::named);
    let stated = origin.format.encoding.map(CodePage::Web).or(by_file);
    let attributes = Dbase::open(attributes, stated).map_err(damaged(&origin.name))?;
    let system = shapes.as_ref().map(|_| projection.as_deref().map(System::parse));
    let (header, kind) = layer(attributes.names(&origin), system);
    Ok(Table::new(origin, kind, ShapeRecords { header, attributes, shapes, index }))
}

fn damaged<Cause: std::fmt::Display>(place: &str) -> impl Fn(Cause) -> Error {
    move |cause| Error::data(format!("{place}: not a readable shapefile: {cause}"))
}

/// The shapes of a `.shp`, in the order of its index. An edit in place leaves dead space, and moves
/// a shape that grew to the end of the file, where the `shapefile` crate would stop.
struct Shapes<'a> {
    source: Box<dyn Seekable + 'a>,
    /// Without one, each shape follows the last.
    index: Option<Box<dyn Read + 'a>>,
    position: i64,
}

impl<'a> Shapes<'a> {
    fn open(shapes: &'a Bytes, index: Option<&'a Bytes>) -> io::Result<Self> {
        let mut source = shapes.seekable()?;
        source.read_exact(&mut [0; HEADER_BYTES])?;
        let mut index = index.map(Bytes::reader).transpose()?;
        if let Some(index) = &mut index {
            index.read_exact(&mut [0; HEADER_BYTES])?;
        }
        Ok(Self { source, index, position: HEADER_BYTES as i64 })
    }

    fn next(&mut self) -> std::result::Result<Option<Shape>, shapefile::Error> {
        if let Some(index) = &mut self.index {
            let Some([start, _]) = two_sizes(index)? else { return Ok(None) };
            self.source.seek_relative(start - self.position)?;
            self.position = start;
        }
        let Some([_, size]) = two_sizes(&mut self.source)? else { return Ok(None) };
        let mut record = Vec::new();
        self.source.by_ref().take(size.max(0) as u64).read_to_end(&mut record)?;
        self.position += 8 + record.len() as i64;
        Shape::read_from(&mut io::Cursor::new(record), size as i32).map(Some)
    }
}

/// An entry of the index, or the start of a record, turned from 16-bit words into bytes. `None` at
/// the end of the file.
fn two_sizes(source: &mut impl Read) -> io::Result<Option<[i64; 2]>> {
    let mut words = [[0; 4]; 2];
    match source.read_exact(words.as_flattened_mut()) {
        Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        read => read.map(|()| Some(words.map(|word| 2 * i64::from(i32::from_be_bytes(word))))),
    }
}

impl RowSource for ShapeRecords {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        let name = &origin.name;
        if visit(&self.header)?.is_break() {
            return Ok(());
        }
        let mut records = self.attributes.records().map_err(damaged(name))?;
        let shapes = self.shapes.as_ref().map(|shapes| Shapes::open(shapes, self.index.as_ref()));
        let mut shapes = shapes.transpose().map_err(damaged(name))?;
        let count = self.attributes.count;
        let mismatch = |more: &str| {
            damaged(name)(format!("its .shp has {more} features than the {count} of its .dbf"))
        };
        let mut row = Row::default();
        for number in 1..=count as u64 {
            let place = || format!("{name}, feature {number}");
            row.restart(number);
            let is_alive =
                records.read(&mut row, origin).map_err(|cause| damaged(&place())(cause))?;
            // Shapes and records go together by position, deleted ones included.
            if let Some(shapes) = &mut shapes {
                let shape = shapes.next().map_err(|cause| damaged(&place())(cause))?;
                let shape = shape.ok_or_else(|| mismatch("fewer"))?;
                row.push_shape(added(&shape, origin.centroid()));
            }
            if is_alive && visit(&row)?.is_break() {
                return Ok(());
            }
        }
        match shapes.map(|mut shapes| shapes.next()) {
            Some(Ok(Some(_))) => Err(mismatch("more")),
            _ => Ok(()),
        }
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
