//! What a reply says of the places that the router was asked about.

use serde_json::{Map, Value};

use crate::base::text::{counted, significant, some_of};
use crate::io::matrix::filling::FROM;
use crate::io::matrix::ids::PlaceIndex;
use crate::io::table::Origin;
use crate::location::instance::distances::Metric;

/// A place that is moved farther than this to a road, in km, has costs that are not its own.
const FAR_KM: f64 = 1.0;
/// A stated move agrees with a place within this many km, and this share, since routers measure
/// more roughly than we do.
const AGREEMENT_KM: f64 = 0.05;
const AGREEMENT_SHARE: f64 = 0.02;
/// The search for another order compares every pair of this many places at the most.
const MOST_REORDERED: usize = 5000;

struct Waypoint {
    lon_lat: [f64; 2],
    moved_km: Option<f64>,
}

impl Waypoint {
    /// As OSRM, openrouteservice or Valhalla writes it.
    fn of(own: &Value) -> Option<Self> {
        let listed = own["location"][0].as_f64().zip(own["location"][1].as_f64());
        let lon_lat = listed.or(own["lon"].as_f64().zip(own["lat"].as_f64()))?.into();
        let moved = own["distance"].as_f64().or(own["snapped_distance"].as_f64());
        Some(Self { lon_lat, moved_km: moved.map(|metres| metres / 1e3) })
    }

    /// By how many km it misses being the place at `lon_lat`, beyond what is allowed.
    fn miss(&self, lon_lat: [f64; 2]) -> f64 {
        let apart = Metric::GREAT_CIRCLE_KM.distance(self.lon_lat, lon_lat);
        match self.moved_km {
            Some(moved) => (apart - moved).abs() - AGREEMENT_KM - AGREEMENT_SHARE * moved,
            None => apart - AGREEMENT_KM,
        }
    }
}

/// OSRM lists the pairs that had no route, and got a straight line at a given speed.
pub fn warn_of_estimates(members: &Map<String, Value>, origin: &Origin) {
    let cells = members.get("fallback_speed_cells").and_then(Value::as_array);
    if let Some(cells) = cells.filter(|cells| !cells.is_empty()) {
        origin.notes.warn(format!(
            "{}: no route was found for {}, whose costs are straight-line estimates \
             (fallback_speed_cells); ask again without fallback_speed, and add ⟨unreachable⟩ COST",
            origin.name,
            counted(cells.len(), "pair")
        ));
    }
}

/// Holds the waypoints of one end against the places of `side` that are taken for them, `in_order`.
/// It reorders those if the waypoints show another order, and warns of any that were moved far.
pub fn check(
    members: &Map<String, Value>,
    [end, side]: [usize; 2],
    in_order: &mut [Option<&str>],
    ids: &PlaceIndex,
    origin: &Origin,
) {
    let waypoints = listed(members, end);
    if waypoints.len() != in_order.len() {
        return;
    }
    let places = ids.places[side];
    let lon_lat = |id: Option<&str>| places.lon_lat.get(ids.find(id?)[side]? as usize).copied();
    let miss = |at: usize, id: Option<&str>| Some(waypoints[at].as_ref()?.miss(lon_lat(id)?));
    let astray =
        Vec::from_iter((0..in_order.len()).filter(|&at| miss(at, in_order[at]) > Some(0.0)));
    let astray_ids = Vec::from_iter(astray.iter().filter_map(|&at| in_order[at]));
    if let Some(order) = reordered(&astray, &astray_ids, |at, id| miss(at, Some(id))) {
        for (&at, id) in astray.iter().zip(order) {
            in_order[at] = Some(id);
        }
        let reading = format!(
            "it was asked in another order than that of {}, so its coordinates were used to find {}",
            places.file,
            some_of(&astray_ids)
        );
        origin.notes.doubt(&origin.name, reading, "sort the file as the request was");
    }

    let warn = |km_of: &dyn Fn(usize) -> Option<f64>, fault: &str| {
        let found = (0..in_order.len()).filter_map(|at| Some((in_order[at]?, km_of(at)?)));
        let (far, kms): (Vec<&str>, Vec<f64>) = found.filter(|&(_, km)| km > FAR_KM).unzip();
        if let Some(km) = kms.into_iter().reduce(f64::max) {
            let km = significant(km, 2);
            origin.notes.warn(format!(
                "{}: {} {fault}, by up to {km} km",
                origin.name,
                some_of(&far)
            ));
        }
    };
    warn(&|at| waypoints[at].as_ref()?.moved_km, "had to be moved to a road");
    let elsewhere = format!(
        "in {} is not where the router was asked; the order or the places differ",
        places.file
    );
    warn(&|at| miss(at, in_order[at]), &elsewhere);
}

fn listed(members: &Map<String, Value>, end: usize) -> Vec<Option<Waypoint>> {
    let keys: &[&str] = if end == FROM { &["sources"] } else { &["destinations", "targets"] };
    let list = keys.iter().find_map(|&key| members.get(key)?.as_array());
    // Older versions of Valhalla wrap the list in another.
    let list = list.map(|own| own.first().and_then(Value::as_array).unwrap_or(own));
    list.into_iter().flatten().map(Waypoint::of).collect()
}

/// The id that fits at each of these positions, if each has one of its own.
fn reordered<'a>(
    positions: &[usize],
    ids: &[&'a str],
    miss: impl Fn(usize, &str) -> Option<f64>,
) -> Option<Vec<&'a str>> {
    if !(2..=MOST_REORDERED).contains(&positions.len()) {
        return None;
    }
    let mut unplaced = ids.to_vec();
    let mut take_best = |&at: &usize| {
        let misses = unplaced.iter().enumerate().filter_map(|(own, id)| Some((miss(at, id)?, own)));
        let (least, best) = misses.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least <= 0.0).then(|| unplaced.swap_remove(best))
    };
    positions.iter().map(&mut take_best).collect()
}
