//! Rows of cells, from delimited text, a workbook, a GIS layer or a data frame.

#[cfg(feature = "formats")]
mod code_page;
pub mod data_frame;
#[cfg(feature = "formats")]
mod dbase;
pub mod delimited;
mod delimiter;
pub mod geojson;
#[cfg(feature = "formats")]
pub mod geopackage;
pub mod joined;
#[cfg(feature = "formats")]
mod merged;
#[cfg(feature = "formats")]
pub mod part;
mod row;
#[cfg(feature = "formats")]
pub mod shapefile;
mod tidy;
mod turned;
#[cfg(feature = "formats")]
pub mod workbook;

use std::ops::ControlFlow;
use std::sync::Arc;

use super::format::{Format, HeaderAt};
use super::gis::centroid::Centroid;
use super::gis::system::System;
use super::notes::Notes;
use crate::error::{Result, refuse};
use data_frame::DataFrame;
pub use row::{CellType, Row};

/// The rows that guesses are made from; the header stands among them.
const TOP_ROWS: usize = 50;
/// Fewer rows are taken when they are this large in all.
const TOP_BYTES: usize = 64 << 20;

/// What every reader knows of its file.
#[derive(Clone)]
pub struct Origin {
    /// For messages.
    pub name: String,
    pub format: Format,
    pub notes: Notes,
}

impl Origin {
    /// For one of its geometries to be added to.
    pub fn centroid(&self) -> Centroid {
        Centroid::new(self.format.keeps_outlines)
    }
}

type Visit<'a> = &'a mut dyn FnMut(&Row) -> Result<ControlFlow<()>>;

trait RowSource {
    /// Visits the rows from the top, until `visit` breaks.
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()>;
}

enum TableKind {
    Text {
        delimiter: u8,
    },
    Sheet,
    /// Its header is its row 0.
    Layer(Option<LayerGeometry>),
    /// It is read as a layer is, but its rows are known by their ids.
    DataFrame(Option<LayerGeometry>, Arc<DataFrame>),
    /// Its rows are the columns of another table.
    Turned {
        delimiter: Option<u8>,
    },
}

/// A layer's positions, which stand in two more columns after its attributes.
pub struct LayerGeometry {
    pub columns: [usize; 2],
    pub system: Option<System>,
}

pub struct Table {
    pub origin: Origin,
    kind: TableKind,
    rows: Box<dyn RowSource>,
    joins: Vec<joined::Join>,
}

/// The header of a layer, and its kind. `geometry` is `None` for a table of attributes alone.
fn layer(names: Vec<String>, geometry: Option<Option<System>>) -> (Row, TableKind) {
    let (header, geometry) = header_and_geometry(names, geometry);
    (header, TableKind::Layer(geometry))
}

fn header_and_geometry(
    mut names: Vec<String>,
    geometry: Option<Option<System>>,
) -> (Row, Option<LayerGeometry>) {
    let geometry = geometry.map(|system| {
        let columns = [names.len(), names.len() + 1];
        let in_degrees = system.as_ref().is_some_and(System::is_in_degrees);
        names.extend(if in_degrees { ["lon", "lat"] } else { ["x", "y"] }.map(String::from));
        LayerGeometry { columns, system }
    });
    (Row::of(0, names), geometry)
}

impl Table {
    fn new(origin: Origin, kind: TableKind, rows: impl RowSource + 'static) -> Self {
        Self { origin, kind, rows: Box::new(rows), joins: Vec::new() }
    }

    pub fn name(&self) -> &str {
        &self.origin.name
    }

    pub fn notes(&self) -> &Notes {
        &self.origin.notes
    }

    /// `demand.csv, line 7`.
    pub fn place(&self, number: u64) -> String {
        match (number, &self.kind) {
            (0, _) => self.name().into(),
            (_, TableKind::DataFrame(_, frame)) => frame.place(number),
            _ => format!("{}, {} {number}", self.name(), self.row_word()),
        }
    }

    pub fn row_word(&self) -> &'static str {
        match self.kind {
            TableKind::Text { .. } => "line",
            TableKind::Sheet | TableKind::DataFrame(..) => "row",
            TableKind::Layer(_) => "feature",
            TableKind::Turned { .. } => "column",
        }
    }

    pub fn delimiter(&self) -> Option<u8> {
        match self.kind {
            TableKind::Text { delimiter } => Some(delimiter),
            TableKind::Turned { delimiter } => delimiter,
            _ => None,
        }
    }

    /// Its first column is then its index.
    pub fn is_frame(&self) -> bool {
        matches!(self.kind, TableKind::DataFrame(..))
    }

    pub fn is_layer(&self) -> bool {
        matches!(self.kind, TableKind::Layer(_) | TableKind::DataFrame(..))
    }

    pub fn geometry(&self) -> Option<&LayerGeometry> {
        match &self.kind {
            TableKind::Layer(geometry) | TableKind::DataFrame(geometry, _) => geometry.as_ref(),
            _ => None,
        }
    }

    /// Whether the format or the user has said where the header is.
    pub fn header_is_given(&self) -> bool {
        self.is_layer()
            || self.origin.format.header.is_some()
            || matches!(self.kind, TableKind::Turned { .. })
    }

    /// Visits the rows that are not empty, after row `after`, until `visit` breaks with a value.
    pub fn scan<T>(
        &self,
        after: Option<u64>,
        mut visit: impl FnMut(&Row) -> Result<ControlFlow<T>>,
    ) -> Result<Option<T>> {
        let mut found = None;
        self.rows.scan(&self.origin, &mut |row| {
            if Some(row.number) > after && row.width() > 0 {
                found = visit(row)?.break_value();
            }
            Ok(if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(found)
    }

    /// Visits every row below the header's, and refuses one that is wider than it.
    pub fn records(
        &self,
        header: u64,
        width: usize,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let mut any = false;
        self.scan(Some(header), |row| {
            if row.cells.len() > width && row.width() > width {
                refuse!(
                    "{}: {} cells under a header of {width}; put quotes round a cell that holds \
                     the separator",
                    self.place(row.number),
                    row.width()
                );
            }
            any = true;
            visit(row).map(ControlFlow::<()>::Continue)
        })?;
        if !any {
            refuse!("{}: no rows below the header", self.name());
        }
        Ok(())
    }

    /// The first rows, from the header on if its place is given; never empty.
    pub fn top_rows(&self) -> Result<Vec<Row>> {
        let header = match self.origin.format.header {
            Some(HeaderAt::Row(number)) if !self.is_layer() => Some(number),
            _ => None,
        };
        let mut rows = Vec::new();
        let mut bytes = 0;
        self.scan(header.map(|number| number - 1), |row| {
            rows.push(row.clone());
            bytes += row.bytes();
            let is_enough = rows.len() == TOP_ROWS || bytes > TOP_BYTES && rows.len() > 1;
            Ok(if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        match (rows.first(), header) {
            (first, Some(number)) if first.is_none_or(|row| row.number != number) => {
                refuse!("{}: empty, so it is not the header", self.place(number))
            }
            (None, _) => refuse!("{}: the file is empty", self.name()),
            _ => Ok(rows),
        }
    }
}
