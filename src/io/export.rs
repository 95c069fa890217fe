//! A plan as CSV and GeoJSON, with each demand point's site.

use serde_json::{Value, json};

use crate::error::{Result, refuse};
use crate::files::{CsvField, csv_text};
use crate::location::instance::Instance;
use crate::location::instance::places::Places;

#[rustfmt::skip]
const COLUMNS: [&str; 9] =
    ["demand_id", "demand_name", "population", "site_id", "site_name", "distance", "within_s1", "within_s2", "unit"];
/// Without it, GIS programs would take a plane for degrees.
const UNKNOWN_SYSTEM: &str = r#"LOCAL_CS["Unknown",UNIT["unknown",1]]"#;

pub fn csv(instance: &Instance, plan: &[u32]) -> String {
    let (demand, sites) = (instance.demand(), instance.sites());
    let rows = instance.assignment(plan).into_iter().enumerate().map(|(point, (site, length))| {
        let site = site as usize;
        let mut row = vec![
            CsvField::text(&demand.ids[point]),
            CsvField::text(&demand.names[point]),
            CsvField::value(demand.people[point]),
        ];
        row.extend([
            CsvField::text(&sites.ids[site]),
            CsvField::text(&sites.names[site]),
            CsvField::value(length),
        ]);
        row.extend(
            instance.distances().thresholds.rounded.map(|radius| CsvField::value(length <= radius)),
        );
        row.push(CsvField::text(instance.unit()));
        row
    });
    csv_text(&COLUMNS, rows)
}

pub fn check_geojson(instance: &Instance) -> Result<()> {
    match [instance.demand(), instance.sites().as_ref()]
        .into_iter()
        .find(|places| places.geometry.is_none())
    {
        Some(places) => refuse!("⟨geojson⟩ needs coordinates, and {} has none", places.file),
        None => Ok(()),
    }
}

/// Whether the GeoJSON is in longitude and latitude, as its standard has it. Otherwise the
/// coordinates are written as they were read, and marked as of no known system.
pub fn is_in_degrees(instance: &Instance) -> bool {
    !instance.demand().lon_lat.is_empty() && !instance.sites().lon_lat.is_empty()
}

/// The plan's sites, then the demand points.
pub fn geojson(instance: &Instance, plan: &[u32]) -> Result<String> {
    check_geojson(instance)?;
    let (demand, sites) = (instance.demand(), instance.sites());
    let (assignment, in_degrees) = (instance.assignment(plan), is_in_degrees(instance));
    let mut served = vec![0.0; sites.count()];
    assignment
        .iter()
        .zip(&demand.people)
        .for_each(|(&(site, _), people)| served[site as usize] += people);
    let site_features = instance.whole_plan(plan).into_iter().map(|site| {
        feature(
            sites,
            site as usize,
            json!({"role": "site", "population_served": served[site as usize]}),
            in_degrees,
        )
    });
    let demand_features = assignment.iter().enumerate().map(|(point, &(site, length))| {
        let [inner, outer] = instance.distances().thresholds.rounded.map(|radius| length <= radius);
        let properties = json!({
            "role": "demand", "population": demand.people[point], "site_id": sites.ids[site as usize],
            "distance": length, "within_s1": inner, "within_s2": outer, "unit": instance.unit(),
        });
        feature(demand, point, properties, in_degrees)
    });
    let features: Vec<Value> = site_features.chain(demand_features).collect();
    let mut layer = json!({"type": "FeatureCollection"});
    if !in_degrees {
        layer["crs"] = json!({"type": "name", "properties": {"name": UNKNOWN_SYSTEM}});
    }
    layer["features"] = features.into();
    Ok(layer.to_string() + "\n")
}

fn feature(places: &Places, index: usize, mut properties: Value, in_degrees: bool) -> Value {
    (properties["id"], properties["name"]) = (json!(places.ids[index]), json!(places.names[index]));
    let [mut east, north] =
        if in_degrees { places.lon_lat[index] } else { places.positions[index] };
    if in_degrees && east.abs() > 180.0 {
        east -= 360f64.copysign(east);
    }
    json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": [east, north]}, "properties": properties})
}
