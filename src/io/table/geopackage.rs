//! One layer of a GeoPackage as rows.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use tempfile::TempDir;

use super::part::{Part, choose_part};
use super::{CellType, Origin, Row, RowSource, Table, Visit, layer};
use crate::error::{Error, Result, refuse};
use crate::io::bytes::Bytes;
use crate::io::gis::encoded;
use crate::io::gis::system::System;

struct Layer {
    database: Connection,
    /// Temporary copies last as long as these do.
    _files: (Bytes, Option<TempDir>),
    header: Row,
    query: String,
    geometry_column: Option<usize>,
    has_positions: bool,
}

fn damaged(name: &str) -> impl Fn(rusqlite::Error) -> Error {
    move |cause| Error::data(format!("{name}: not a readable GeoPackage: {cause}"))
}

/// `file` must have a path.
pub fn open(mut origin: Origin, file: Bytes, wanted: Option<&str>) -> Result<Table> {
    let name = origin.name.clone();
    let path = file.path().expect("the caller has put it in a file");
    let (address, copy) = address_of(path).map_err(|cause| Error::reading(&name, cause))?;
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let database = Connection::open_with_flags(address, flags).map_err(damaged(&name))?;
    if !database.table_exists(None, "gpkg_contents").map_err(damaged(&name))? {
        refuse!("{name}: an SQLite database, but no GeoPackage; save it as GeoPackage or CSV");
    }
    let layers = layer_names(&database).map_err(damaged(&name))?;
    let parts: Vec<Part> = layers.iter().map(|name| Part::visible(name)).collect();
    let chosen = &layers[choose_part(&origin, "layer", &parts, wanted)?];
    origin.name = format!("{name}, layer {chosen:?}");

    let query = format!("SELECT * FROM \"{}\"", chosen.replace('"', "\"\""));
    let statement = database.prepare(&query).map_err(damaged(&name))?;
    let mut names: Vec<String> = statement.column_names().map(String::from).collect();
    drop(statement);
    let geometry = geometry_of(&database, chosen).map_err(damaged(&name))?;
    let geometry_column = geometry
        .as_ref()
        .and_then(|(column, _)| names.iter().position(|name| name.eq_ignore_ascii_case(column)));
    if let Some(column) = geometry_column {
        drop(names.remove(column));
    }
    let has_positions = geometry_column.is_some() && origin.format.purpose.has_places();
    let (header, kind) = layer(names, geometry.filter(|_| has_positions).map(|found| found.1));
    let _files = (file, copy);
    let rows = Layer { database, _files, header, query, geometry_column, has_positions };
    Ok(Table::new(origin, kind, rows))
}

/// The address by which SQLite can read a database and leave its folder alone, with the folder of
/// any copy. In WAL mode even a reader makes files beside it, unless told that it never changes;
/// but then the log is passed over, so a database with edits in its log is read from a copy.
fn address_of(path: &Path) -> io::Result<(String, Option<TempDir>)> {
    /// The header's byte for the journal's mode, and its value under WAL.
    const MODE_AT: usize = 18;
    const WAL: u8 = 2;

    let path = path.canonicalize()?;
    let mut header = Vec::new();
    File::open(&path)?.take(MODE_AT as u64 + 1).read_to_end(&mut header)?;
    if header.get(MODE_AT) != Some(&WAL) {
        return Ok((uri(&path), None));
    }
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    if !fs::metadata(&log).is_ok_and(|log| log.len() > 0) {
        return Ok((uri(&path) + "?immutable=1", None));
    }
    let folder = tempfile::tempdir()?;
    for (from, to) in [(path.as_os_str(), "copy"), (&log, "copy-wal")] {
        io::copy(&mut File::open(from)?, &mut File::create(folder.path().join(to))?)?;
    }
    Ok((uri(&folder.path().join("copy")), Some(folder)))
}

fn uri(path: &Path) -> String {
    let escaped = |&byte: &u8| match byte {
        b'/' | b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("file:{}", String::from_iter(path.as_os_str().as_encoded_bytes().iter().map(escaped)))
}

/// QGIS keeps its styles in a table beside the layers.
fn layer_names(database: &Connection) -> rusqlite::Result<Vec<String>> {
    let query = "SELECT table_name FROM gpkg_contents \
        WHERE data_type IN ('features', 'attributes', 'aspatial') AND table_name != 'layer_styles'";
    database.prepare(query)?.query_map([], |row| row.get(0))?.collect()
}

/// The layer's geometry column, with its coordinate system if that is defined.
fn geometry_of(
    database: &Connection,
    layer: &str,
) -> rusqlite::Result<Option<(String, Option<System>)>> {
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return Ok(None);
    }
    let query = "SELECT column_name, organization, organization_coordsys_id, definition \
        FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) \
        WHERE table_name = ?1 COLLATE NOCASE";
    let read = |row: &rusqlite::Row| {
        let (authority, code): (Option<String>, Option<i64>) = (row.get(1)?, row.get(2)?);
        let by_code = authority.zip(code).map(|(authority, code)| format!("{authority}:{code}"));
        let by_code = by_code.map(|code| System::parse(&code)).filter(System::is_understood);
        let definition = row.get::<_, Option<String>>(3)?;
        let is_defined = |text: &String| !text.to_lowercase().contains("undefined");
        let by_text = || definition.filter(is_defined).map(|text| System::parse(&text));
        Ok((row.get(0)?, by_code.or_else(by_text)))
    };
    database.query_row(query, [layer], read).optional()
}

impl RowSource for Layer {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        if visit(&self.header)?.is_break() {
            return Ok(());
        }
        let damaged = damaged(&origin.name);
        let mut statement = self.database.prepare(&self.query).map_err(&damaged)?;
        let width = statement.column_count();
        let mut row = Row::default();
        let mut features = statement.query([]).map_err(&damaged)?;
        while let Some(feature) = features.next().map_err(&damaged)? {
            row.restart(row.number + 1);
            for column in (0..width).filter(|&column| Some(column) != self.geometry_column) {
                match feature.get_ref(column).map_err(&damaged)? {
                    ValueRef::Integer(number) => row.push_number(number),
                    ValueRef::Real(number) => row.push_float(number),
                    ValueRef::Text(text) => {
                        row.push(&String::from_utf8_lossy(text), CellType::Text)
                    }
                    ValueRef::Null | ValueRef::Blob(_) => row.push("", CellType::Text),
                }
            }
            if let Some(column) = self.geometry_column.filter(|_| self.has_positions)
                && let ValueRef::Blob(shape) = feature.get_ref(column).map_err(&damaged)?
            {
                match encoded::of_geopackage(shape, origin.centroid()) {
                    Ok(shape) => row.push_shape(shape),
                    Err(fault) => refuse!("{}, feature {}: {fault}", origin.name, row.number),
                }
            }
            if visit(&row)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
