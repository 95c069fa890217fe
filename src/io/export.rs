//! A plan as CSV and GeoJSON, with who goes where; and a ranking as CSV.

use serde_json::{Value, json};

use crate::alternatives::ranking::RankedRow;
use crate::alternatives::{Alternatives, Rows};
use crate::base::files::{CsvField, csv_text};
use crate::base::sorting::StableSort;
use crate::base::text::spreadsheet_cell;
use crate::error::{Result, refuse};
use crate::location::comparison::{Baseline, Comparison};
use crate::location::instance::Instance;
use crate::location::instance::places::Places;
use crate::model::Plan;

/// Without it, GIS programs would take a plane for degrees.
const UNKNOWN_SYSTEM: &str = r#"LOCAL_CS["Unknown",UNIT["unknown",1]]"#;

/// The key of each radius that a trip may be within, and its threshold.
fn radius_keys(instance: &Instance) -> Vec<(String, f32)> {
    let statement = instance.statement();
    let thresholds = &instance.distances().thresholds;
    if statement.has_papers_objectives() {
        let keyed = ["within_s1", "within_s2"].into_iter().zip(&statement.radii);
        return keyed.map(|(key, &radius)| (key.into(), thresholds.of(radius))).collect();
    }
    let mut radii = [statement.term_radii(), statement.radii.clone()].concat();
    radii.order_by(f64::total_cmp);
    radii.dedup();
    radii.into_iter().map(|radius| (format!("within_{radius}"), thresholds.of(radius))).collect()
}

const CHANGE_KEYS: [&str; 2] = ["distance_before", "distance_after"];

/// What those keys hold, as precisely as any other distance.
fn change_at(comparison: &Comparison, point: usize) -> [f32; 2] {
    [comparison.before[point] as f32, comparison.after[point] as f32]
}

/// A row for each trip: one for each demand point, or several where capacities split it.
pub fn csv(instance: &Instance, plan: &Plan, baseline: Option<&Baseline>) -> String {
    let demand = instance.demand();
    let sites = instance.sites();
    let radii = radius_keys(instance);
    let mut header =
        vec!["demand_id", "demand_name", "population", "site_id", "site_name", "distance"];
    header.extend(radii.iter().map(|(key, _)| key.as_str()).chain(["unit"]));
    if !instance.is_papers() {
        header.extend(
            ["share", "site_load"]
                .into_iter()
                .chain(sites.capacities.as_ref().map(|_| "site_capacity")),
        );
    }
    let assignment = instance.assignment(&plan.chosen);
    let comparison = baseline.map(|own| own.compare_assigned(instance, &assignment));
    header.extend(comparison.iter().flat_map(|_| CHANGE_KEYS));
    let loads = instance.loads(&assignment);
    let rows = assignment.trips.iter().map(|trip| {
        let point = trip.point as usize;
        let facility = trip.facility as usize;
        let site = assignment.sites[facility] as usize;
        let mut row = vec![
            CsvField::text(&demand.ids[point]),
            CsvField::text(&demand.names[point]),
            CsvField::value(instance.tidy(trip.part_of(demand.people[point]))),
            CsvField::text(&sites.ids[site]),
            CsvField::text(&sites.names[site]),
            CsvField::value(trip.length),
        ];
        row.extend(radii.iter().map(|&(_, threshold)| CsvField::value(trip.length <= threshold)));
        row.push(CsvField::text(instance.unit()));
        if !instance.is_papers() {
            row.extend([trip.part_of(1.0), loads[facility]].map(CsvField::value));
            row.extend(sites.capacities.as_ref().map(|_| CsvField::optional(sites.capacity(site))));
        }
        row.extend(comparison.iter().flat_map(|own| change_at(own, point)).map(CsvField::value));
        row
    });
    csv_text(&header, rows)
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

/// The plan's sites, then a demand point for each trip.
pub fn geojson(instance: &Instance, plan: &Plan, baseline: Option<&Baseline>) -> Result<String> {
    check_geojson(instance)?;
    let demand = instance.demand();
    let sites = instance.sites();
    let assignment = instance.assignment(&plan.chosen);
    let in_degrees = is_in_degrees(instance);
    let mut served = Vec::from_iter(
        assignment.sites.iter().map(|&site| site as usize).zip(instance.loads(&assignment)),
    );
    served.order_by_key(|&(site, _)| site);
    let site_features = served.into_iter().map(|(site, load)| {
        let mut properties = json!({"role": "site", "population_served": load});
        if let Some(capacity) = sites.capacity(site) {
            properties["capacity"] = json!(capacity);
        }
        feature(sites, site, properties, in_degrees)
    });
    let radii = radius_keys(instance);
    let comparison = baseline.map(|own| own.compare_assigned(instance, &assignment));
    let demand_features = assignment.trips.iter().map(|trip| {
        let point = trip.point as usize;
        let site = assignment.sites[trip.facility as usize] as usize;
        let mut properties = json!({
            "role": "demand", "population": instance.tidy(trip.part_of(demand.people[point])),
            "site_id": sites.ids[site], "distance": trip.length,
        });
        for (key, threshold) in radii.iter() {
            properties[key] = json!(trip.length <= *threshold);
        }
        properties["unit"] = json!(instance.unit());
        if sites.capacities.is_some() {
            properties["share"] = json!(trip.part_of(1.0));
        }
        let change = comparison.iter().flat_map(|own| change_at(own, point));
        for (key, length) in CHANGE_KEYS.into_iter().zip(change) {
            properties[key] = json!(length);
        }
        feature(demand, point, properties, in_degrees)
    });
    let features: Vec<Value> = site_features.chain(demand_features).collect();
    let mut layer = json!({"type": "FeatureCollection"});
    if !in_degrees {
        layer["crs"] = json!({"type": "name", "properties": {"name": UNKNOWN_SYSTEM}});
    }
    if !instance.is_papers() {
        let objectives = instance
            .objectives()
            .into_iter()
            .zip(instance.legend().each(|own| &own.unit))
            .zip(&plan.objectives);
        layer["objectives"] = objectives
            .map(|((name, unit), value)| json!({"name": name, "unit": unit, "value": value}))
            .collect();
    }
    layer["features"] = features.into();
    Ok(layer.to_string() + "\n")
}

fn feature(places: &Places, index: usize, mut properties: Value, in_degrees: bool) -> Value {
    properties["id"] = json!(places.ids[index]);
    properties["name"] = json!(places.names[index]);
    let [mut east, north] =
        if in_degrees { places.lon_lat[index] } else { places.positions[index] };
    if in_degrees && east.abs() > 180.0 {
        east -= 360f64.copysign(east);
    }
    json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": [east, north]}, "properties": properties})
}

/// Every row of a table, best first.
pub fn ranking_csv(table: &Alternatives, ranking: &[RankedRow]) -> String {
    let Rows { ids, names, .. } = table.rows();
    let has_names = names.iter().zip(ids).any(|(name, id)| !name.is_empty() && name != id);
    let own = ["rank", "id", "name", "value"];
    let criteria = table.criteria().into_iter().map(|name| match own.contains(&name.as_str()) {
        true => format!("{name} (criterion)"),
        false => spreadsheet_cell(&name),
    });
    let criteria = Vec::from_iter(criteria);
    let mut header = Vec::from(&own[..2 + usize::from(has_names)]);
    header.extend(criteria.iter().map(String::as_str).chain(["value"]));
    let rows = ranking.iter().map(|row| {
        let mut cells = vec![CsvField::value(row.rank), CsvField::text(&row.id)];
        cells.extend(has_names.then(|| CsvField::text(&names[row.index])));
        cells.extend(row.objectives.iter().chain([&row.value]).map(CsvField::value));
        cells
    });
    csv_text(&header, rows)
}
