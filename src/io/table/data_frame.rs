//! A table that a program holds in memory, such as a pandas frame.

use std::sync::Arc;

use super::{CellType, Origin, Row, RowSource, Table, TableKind, Visit, header_and_geometry};
use crate::error::{Result, refuse};
use crate::io::gis::encoded;
use crate::io::gis::system::System;

/// The header of the ids, which is unlikely to be that of another column.
pub const ID_HEADER: &str = "(index)";

pub enum Column {
    /// NaN is an empty cell.
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

pub struct Shapes {
    /// Well-known text, or binary in hexadecimal; empty where a row has none.
    pub encoded: Vec<String>,
    /// The coordinate system, if one is stated.
    pub crs: Option<String>,
}

/// Every column, and the shapes, have an entry for each id.
pub struct DataFrame {
    /// For messages.
    pub name: String,
    pub ids: Vec<String>,
    pub columns: Vec<(String, Column)>,
    pub shapes: Option<Shapes>,
}

impl DataFrame {
    /// A list of `role=Header,…` in which the frame's ids come before any other choice.
    pub(crate) fn with_id_role(roles: Option<&str>) -> Option<String> {
        Some(format!("id={ID_HEADER},{}", roles.unwrap_or("")))
    }

    pub(super) fn place(&self, number: u64) -> String {
        format!("{}, index {:?}", self.name, self.ids[number as usize - 1])
    }
}

struct FrameRows {
    frame: Arc<DataFrame>,
    header: Row,
}

pub fn open(origin: Origin, frame: &Arc<DataFrame>) -> Table {
    let names = frame.columns.iter().map(|(name, _)| name.clone());
    let system = frame.shapes.as_ref().map(|shapes| shapes.crs.as_deref().map(System::parse));
    let (header, geometry) =
        header_and_geometry([ID_HEADER.into()].into_iter().chain(names).collect(), system);
    let kind = TableKind::DataFrame(geometry, frame.clone());
    Table::new(origin, kind, FrameRows { frame: frame.clone(), header })
}

impl RowSource for FrameRows {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        let frame = &self.frame;
        let mut row = self.header.clone();
        for (index, id) in frame.ids.iter().enumerate() {
            if visit(&row)?.is_break() {
                return Ok(());
            }
            row.restart(index as u64 + 1);
            row.push(id, CellType::Text);
            for (_, column) in &frame.columns {
                match column {
                    Column::Numbers(numbers) if numbers[index].is_nan() => {
                        row.push("", CellType::Text)
                    }
                    Column::Numbers(numbers) => row.push_float(numbers[index]),
                    Column::Texts(texts) => row.push(&texts[index], CellType::Text),
                }
            }
            let shape = frame.shapes.as_ref().map(|shapes| &shapes.encoded[index]);
            let shape = shape.filter(|shape| !shape.is_empty());
            match shape.map(|shape| encoded::of_text(shape, origin.centroid())) {
                Some(Ok(shape)) => row.push_shape(shape),
                Some(Err(fault)) => refuse!("{}: {fault}", frame.place(row.number)),
                None => {}
            }
        }
        visit(&row).map(drop)
    }
}
