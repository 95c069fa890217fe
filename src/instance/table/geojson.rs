//! GeoJSON points as rows: their position first, then their properties.

use serde_json::Value;

use super::Row;
use crate::error::{Error, Result, refuse};

/// Returns a header numbered 0, then a row a feature.
pub fn read(name: &str, text: &str) -> Result<Vec<Row>> {
    let document: Value = serde_json::from_str(text)
        .map_err(|cause| Error::input(format!("{name}: not valid JSON: {cause}")))?;
    let features = match document["features"].as_array() {
        Some(features) => &features[..],
        None if document["type"] == "Feature" => std::slice::from_ref(&document),
        None => refuse!("{name}: JSON, but not GeoJSON: it has no \"features\" list"),
    };
    let mut seen = rustc_hash::FxHashSet::default();
    let keys: Vec<&str> = features
        .iter()
        .filter_map(|feature| feature["properties"].as_object())
        .flat_map(|properties| properties.keys().map(String::as_str))
        .filter(|&key| seen.insert(key) && !is_coordinate(key))
        .collect();
    let uses_feature_ids = !keys.iter().any(|key| key.eq_ignore_ascii_case("id"))
        && features.iter().all(|feature| !feature["id"].is_null());

    let axes = if is_projected(&document) { ["x", "y"] } else { ["lon", "lat"] };
    let id_header = uses_feature_ids.then_some("feature id");
    let mut rows = vec![Row::of(0, axes.into_iter().chain(keys.iter().copied()).chain(id_header))];
    for (number, feature) in (1..).zip(features) {
        let geometry = &feature["geometry"];
        let position = match (geometry["type"].as_str(), &geometry["coordinates"]) {
            (Some("Point"), position) => position,
            (Some("MultiPoint"), Value::Array(points)) if points.len() == 1 => &points[0],
            (Some(other), _) => refuse!(
                "{name}, feature {number}: its geometry is a {other:?}; export points (centroids)"
            ),
            (None, _) => refuse!("{name}, feature {number}: it has no geometry"),
        };
        let values = [&position[0], &position[1]]
            .into_iter()
            .chain(keys.iter().map(|key| &feature["properties"][key]))
            .chain(uses_feature_ids.then(|| &feature["id"]));
        rows.push(Row::of(number, values.map(cell)));
    }
    Ok(rows)
}

/// The geometry wins over properties that repeat it.
fn is_coordinate(key: &str) -> bool {
    ["x", "y", "lat", "lon", "lng", "long", "latitude", "longitude"]
        .iter()
        .any(|word| key.trim().eq_ignore_ascii_case(word))
}

/// GIS programs still write the `crs` member of the 2008 specification for projected layers.
fn is_projected(document: &Value) -> bool {
    const IN_DEGREES: [&str; 6] = ["CRS84", "CRS83", ":4326", ":4269", ":4258", ":4283"];
    let system = document["crs"]["properties"]["name"].as_str();
    system.is_some_and(|system| !IN_DEGREES.iter().any(|code| system.ends_with(code)))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
