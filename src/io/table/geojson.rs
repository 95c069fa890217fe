//! GeoJSON features as rows, streamed.

use std::fmt;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::{self, DeserializeOwned, IgnoredAny, SeqAccess};
use serde_json::Value;

use super::{CellType, Origin, Row, RowSource, Table, Visit, layer};
use crate::base::text::counted;
use crate::error::{Error, Result, refuse};
use crate::io::gis::centroid::{Centroid, Path};
use crate::io::gis::system::System;
use crate::io::json::Json;

pub const FEATURES: &str = "features";
/// Every feature gets a cell for each; a spreadsheet has no more columns either.
const MOST_PROPERTIES: usize = 16_384;

#[derive(Deserialize)]
struct Feature<G> {
    #[serde(default)]
    id: Value,
    #[serde(default)]
    properties: Value,
    geometry: Option<G>,
}

struct Features {
    json: Json,
    header: Row,
    keys: Vec<String>,
    has_feature_ids: bool,
    has_positions: bool,
}

/// A first pass finds the properties, since any feature may bring a new one.
pub fn open(origin: Origin, json: Json) -> Result<Table> {
    let mut keys = Vec::new();
    let mut seen = FxHashSet::default();
    let mut all_have_ids = true;
    let mut any_geometry = false;
    let mut count = 0;
    let members = each_feature(&json, &mut |feature: Feature<IgnoredAny>| {
        count += 1;
        all_have_ids &= !feature.id.is_null();
        any_geometry |= feature.geometry.is_some();
        for key in feature.properties.as_object().into_iter().flat_map(|map| map.keys()) {
            if !seen.contains(key) {
                seen.insert(key.clone());
                keys.push(key.clone());
            }
        }
        if keys.len() > MOST_PROPERTIES {
            refuse!("{}: past the limit of {MOST_PROPERTIES} properties", json.name);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if let Some(sign) = sign_of_more(&members, count) {
        origin.notes.warn(format!(
            "{}: it has {}, and may be only the first page of a download: {sign}; fetch the rest",
            origin.name,
            counted(count, "feature")
        ));
    }
    let has_feature_ids = all_have_ids && !keys.iter().any(|key| key.eq_ignore_ascii_case("id"));
    let has_positions = any_geometry && origin.format.purpose.has_places();
    let names = keys.iter().cloned().chain(has_feature_ids.then(|| "feature id".into()));
    let (header, kind) =
        layer(names.collect(), has_positions.then(|| Some(system(&members["crs"]))));
    Ok(Table::new(origin, kind, Features { json, header, keys, has_feature_ids, has_positions }))
}

/// How ArcGIS, WFS and OGC API servers say that they stopped at their limit, after `count` features.
fn sign_of_more(members: &Value, count: usize) -> Option<String> {
    const CUT_SHORT: &str = "exceededTransferLimit";
    if members[CUT_SHORT] == true || members["properties"][CUT_SHORT] == true {
        return Some(format!("it says {CUT_SHORT}"));
    }
    for key in ["numberMatched", "totalFeatures"] {
        let total = members[key].as_u64().or_else(|| members[key].as_str()?.parse().ok());
        if let Some(total) = total {
            return (total > count as u64).then(|| format!("its {key} is {total}"));
        }
    }
    let has_next = members["links"].as_array()?.iter().any(|link| link["rel"] == "next");
    has_next.then(|| "it links to a next page".into())
}

/// Returns the other members.
fn each_feature<G: DeserializeOwned>(
    json: &Json,
    visit: &mut dyn FnMut(Feature<G>) -> Result<ControlFlow<()>>,
) -> Result<Value> {
    let members = Value::from(json.walk(&[FEATURES], &mut |_, feature| visit(feature))?);
    if members["type"] == "Feature" {
        let alone = serde_json::from_value(members.clone())
            .map_err(|cause| Error::data(format!("{}, feature 1: {cause}", json.name)))?;
        let _ = visit(alone)?;
    }
    Ok(members)
}

/// GIS programs still write the `crs` member of the 2008 specification for projected layers.
fn system(crs: &Value) -> System {
    match (&crs["properties"]["name"], &crs["properties"]["code"]) {
        (Value::String(name), _) => System::parse(name),
        (_, Value::Number(code)) => System::parse(&code.to_string()),
        _ => System::wgs84(),
    }
}

impl Features {
    fn fill<G>(&self, row: &mut Row, feature: &Feature<G>) {
        row.restart(row.number + 1);
        let values = self.keys.iter().map(|key| &feature.properties[key]);
        for value in values.chain(self.has_feature_ids.then_some(&feature.id)) {
            match value {
                Value::Null => row.push("", CellType::Text),
                Value::String(text) => row.push(text, CellType::Text),
                // An integer past 64 bits was parsed as a float.
                Value::Number(number)
                    if number.as_f64().is_some_and(|own| own > u64::MAX as f64) =>
                {
                    row.push(&number.to_string(), CellType::Rounded)
                }
                Value::Number(number) => row.push_number(number),
                other => row.push(&other.to_string(), CellType::Text),
            }
        }
    }
}

impl RowSource for Features {
    fn scan(&self, origin: &Origin, visit: Visit) -> Result<()> {
        let mut row = Row::default();
        if visit(&self.header)?.is_break() {
            return Ok(());
        }
        if !self.has_positions {
            let visit = &mut |feature: Feature<IgnoredAny>| {
                self.fill(&mut row, &feature);
                visit(&row)
            };
            return each_feature(&self.json, visit).map(drop);
        }
        let visit = &mut |feature: Feature<JsonGeometry>| {
            self.fill(&mut row, &feature);
            let mut centroid = origin.centroid();
            if let Some(fault) = feature.geometry.and_then(|shape| shape.add(&mut centroid).err()) {
                refuse!("{}, feature {}: {fault}", origin.name, row.number);
            }
            row.push_shape(centroid);
            visit(&row)
        };
        each_feature(&self.json, visit).map(drop)
    }
}

#[derive(Deserialize)]
struct JsonGeometry {
    #[serde(rename = "type")]
    kind: String,
    coordinates: Option<Nested>,
    #[serde(default)]
    geometries: Vec<JsonGeometry>,
}

impl JsonGeometry {
    fn add(&self, centroid: &mut Centroid) -> std::result::Result<(), String> {
        let malformed = || format!("its coordinates do not make a {}", self.kind);
        let (depth, path) = match self.kind.as_str() {
            "Point" => (0, Path::Points),
            "MultiPoint" => (1, Path::Points),
            "LineString" => (1, Path::Line),
            "MultiLineString" => (2, Path::Line),
            "Polygon" => (2, Path::OuterRing),
            "MultiPolygon" => (3, Path::OuterRing),
            "GeometryCollection" => {
                return self.geometries.iter().try_for_each(|part| part.add(centroid));
            }
            other => return Err(format!("its geometry has the unknown type {other:?}")),
        };
        match &self.coordinates {
            Some(coordinates) => coordinates.add(centroid, depth, path).ok_or_else(malformed),
            None => Ok(()),
        }
    }
}

/// Coordinates at any depth, with no allocation for a position.
enum Nested {
    Number(f64),
    Position([f64; 2]),
    List(Vec<Nested>),
}

impl Nested {
    /// `depth` counts the lists round a position. `None` when they are otherwise.
    fn add(&self, centroid: &mut Centroid, depth: usize, path: Path) -> Option<()> {
        match (self, depth) {
            (Self::Position(at), 0) => centroid.add(path, [*at]),
            (Self::List(none), 0) if none.is_empty() => {}
            (Self::List(vertices), 1) => {
                let position =
                    |at: &Self| if let Self::Position(at) = at { Some(*at) } else { None };
                vertices.iter().try_for_each(|at| position(at).map(drop))?;
                centroid.add(path, vertices.iter().filter_map(position));
            }
            (Self::List(parts), 2..) => {
                for (index, part) in parts.iter().enumerate() {
                    let is_hole = path == Path::OuterRing && depth == 2 && index > 0;
                    part.add(centroid, depth - 1, if is_hole { Path::Hole } else { path })?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}

impl<'de> Deserialize<'de> for Nested {
    fn deserialize<D: de::Deserializer<'de>>(parser: D) -> std::result::Result<Self, D::Error> {
        parser.deserialize_any(NestedVisitor)
    }
}

struct NestedVisitor;

impl<'de> de::Visitor<'de> for NestedVisitor {
    type Value = Nested;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("coordinates")
    }

    fn visit_f64<E>(self, number: f64) -> std::result::Result<Nested, E> {
        Ok(Nested::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> std::result::Result<Nested, E> {
        Ok(Nested::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> std::result::Result<Nested, E> {
        Ok(Nested::Number(number as f64))
    }

    /// Scripts that make GeoJSON from CSV often leave the numbers in quotes.
    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Nested, E> {
        let number = text.trim().replace(',', ".").parse();
        number.map(Nested::Number).map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Nested, A::Error> {
        let mut list = match [items.next_element()?, items.next_element()?] {
            [Some(Nested::Number(east)), Some(Nested::Number(north))] => {
                while items.next_element::<IgnoredAny>()?.is_some() {}
                return Ok(Nested::Position([east, north]));
            }
            first => Vec::from_iter(first.into_iter().flatten()),
        };
        while let Some(item) = items.next_element()? {
            list.push(item);
        }
        Ok(Nested::List(list))
    }
}
