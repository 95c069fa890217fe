//! One layer of a GeoPackage as rows.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::part::{Part, choose_part};
use super::{CellType, Origin, Row, RowSource, Table, Visit, layer};
use crate::error::{Error, Result, refuse};
use crate::io::bytes::Bytes;
use crate::io::gis::encoded;
use crate::io::gis::system::System;

struct Layer {
    database: Connection,
    /// An unpacked copy lasts as long as this does.
    _file: Bytes,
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
    let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)
        .map_err(damaged(&name))?;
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
    let rows = Layer { database, _file: file, header, query, geometry_column, has_positions };
    Ok(Table { origin, kind, rows: Box::new(rows) })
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
                    ValueRef::Real(number) => row.push_number(number),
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
