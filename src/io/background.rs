//! Outlines to draw under the maps.

use std::ops::ControlFlow;
use std::path::Path;

use super::export::is_in_degrees;
use super::format::{Format, Purpose};
use super::gis::system::System;
use super::gis::{encoded, well_known};
use super::loading::EMBEDDED_NAME;
use super::notes::Notes;
use super::open::Input;
use super::table::Table;
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::location::instance::places::{Line, extent};
use crate::model::Provenance;

const NEW_JERSEY: &[u8] = include_bytes!("../../data/counties.geojson");

/// In longitude and latitude if the instance has those, and else as the file has them.
#[derive(Default)]
pub struct Background {
    pub lines: Vec<Line>,
    pub provenance: Provenance,
}

impl Background {
    /// Without a file, the embedded instance gets its counties, and any other nothing.
    pub fn of(instance: &Instance, path: Option<&Path>) -> Result<Self> {
        let notes = Notes::default();
        let mut format = Format::parse(Purpose::Background, None)?;
        format.keeps_outlines = true;
        let input = match path {
            Some(path) => Input::open(path, format, &notes)?,
            None if instance.demand().file == EMBEDDED_NAME => {
                Input::from_memory(EMBEDDED_NAME, NEW_JERSEY, format, &notes)?
            }
            None => return Ok(Self::default()),
        };
        let table = input.into_table()?;
        let (mut lines, system) = read(&table)?;
        let demand = instance.demand();
        let name = table.name();
        let places = if is_in_degrees(instance) {
            let system = system.unwrap_or_else(|| unstated_system(instance, &lines, &table));
            let Some(convert) = system.to_wgs84() else {
                refuse!(
                    "{name}: its coordinate system, {}, is unknown; save it in another",
                    system.name
                );
            };
            for line in lines.iter_mut() {
                line.convert(&convert);
            }
            &demand.lon_lat
        } else {
            &demand.positions
        };
        let Some([low, high]) = extent(places.iter().copied()) else {
            refuse!(BadSetting, "⟨background⟩ needs coordinates, and {} has none", demand.file);
        };
        let span = (high[0] - low[0]).max(high[1] - low[1]);
        let is_near = |[own_low, own_high]: [[f64; 2]; 2]| {
            (0..2).all(|axis| {
                own_low[axis] <= high[axis] + span && low[axis] - span <= own_high[axis]
            })
        };
        if !extent(vertices(&lines)).is_some_and(is_near) {
            notes.warn(format!(
                "{name}: its outlines lie away from {}; are their coordinate systems right?",
                demand.file
            ));
        }
        Ok(Self { lines, provenance: notes.take() })
    }
}

fn vertices(lines: &[Line]) -> impl Iterator<Item = [f64; 2]> {
    lines.iter().flat_map(|line| line.vertices.iter().copied())
}

/// A layer's geometries, or those in the cells of any other table.
fn read(table: &Table) -> Result<(Vec<Line>, Option<System>)> {
    let mut lines = Vec::new();
    let mut system = table.geometry().and_then(|own| own.system.clone());
    table.scan(None, |row| {
        lines.extend_from_slice(&row.outline);
        let cells = row.cells().filter(|_| table.geometry().is_none());
        for cell in cells.filter(|cell| well_known::is_geometry(cell)) {
            match encoded::of_text(cell, table.origin.centroid()) {
                Ok(shape) => lines.extend(shape.into_outline()),
                Err(fault) => refuse!("{}: {fault}", table.place(row.number)),
            }
            if let (None, Some(code)) = (&system, well_known::srid(cell)) {
                system = Some(System::parse(&code.to_string()));
            }
        }
        Ok(ControlFlow::<()>::Continue(()))
    })?;
    if lines.is_empty() {
        refuse!("{}: it has no polygons or lines to draw", table.name());
    }
    Ok((lines, system))
}

fn unstated_system(instance: &Instance, lines: &[Line], table: &Table) -> System {
    let fits_degrees =
        vertices(lines).all(|[east, north]| east.abs() <= 180.0 && north.abs() <= 90.0);
    // A system's name starts with its code, where it has one.
    let of_demand = || System::parse(instance.demand().system.split(' ').next().unwrap_or(""));
    let system = if fits_degrees { System::wgs84() } else { of_demand() };
    let reading = format!("no coordinate system is stated; read in {}", system.name);
    table.notes().choice(!fits_degrees, table.name(), reading, "save it with its system");
    system
}
