//! The JSON replies of OSRM, openrouteservice and Valhalla, streamed a row at a time.

use std::ops::ControlFlow;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Map, Value};

use super::filling::{Direction, Entries, FROM, Filling, Reading, TO};
use super::ids::PlaceIndex;
use super::order::Order;
use crate::base::text::shortened;
use crate::error::{Result, refuse};
use crate::io::json::{DISTANCES, DURATIONS, Json, ROOT, ROUTER_LISTS, ROUTES};
use crate::io::table::Origin;
use crate::location::instance::unit::Unit;

#[derive(Deserialize)]
struct Route {
    time: Option<f64>,
    distance: Option<f64>,
    from_index: Option<f64>,
    to_index: Option<f64>,
}

struct RouterReply<'a> {
    json: &'a Json,
    /// The list that is read, and the kind of cost that is taken.
    list: &'static str,
    cost: &'static str,
    shape: [usize; 2],
    order: Order,
}

/// `choice` is the user's `cost=`.
pub fn layout<'a>(
    json: &'a Json,
    origin: &Origin,
    choice: Option<&str>,
    ids: &PlaceIndex,
) -> Result<Reading<'a>> {
    let name = &json.name;
    let mut shapes = [[0; 2]; ROUTER_LISTS.len()];
    let members = json.walk(&ROUTER_LISTS, &mut |key, row: Vec<IgnoredAny>| {
        let shape = &mut shapes[ROUTER_LISTS.iter().position(|&list| list == key).unwrap_or(0)];
        *shape = [shape[0] + 1, shape[1].max(row.len())];
        Ok(ControlFlow::Continue(()))
    })?;
    let shape_of = |wanted: &str| {
        ROUTER_LISTS
            .iter()
            .zip(shapes)
            .find(|(list, _)| **list == wanted)
            .map_or([0; 2], |found| found.1)
    };
    let has = |list: &str| shape_of(list)[0] > 0;
    let offered: Vec<&'static str> = match () {
        () if has(ROUTES) => costs_of_routes(json)?,
        () if has(ROOT) => vec!["costs"],
        () => [DURATIONS, DISTANCES].into_iter().filter(|list| has(list)).collect(),
    };
    if offered.is_empty() {
        let mut complaints = ["message", "error"].into_iter().filter_map(|key| members.get(key));
        match complaints.next() {
            Some(text) => {
                refuse!("{name}: the router sent an error: {}", shortened(&text.to_string()))
            }
            None => refuse!(
                "{name}: JSON, but neither GeoJSON nor a reply of OSRM, openrouteservice or Valhalla"
            ),
        }
    }
    let cost = choose(&offered, choice, origin)?;
    let list = [ROUTES, ROOT].into_iter().find(|list| has(list)).unwrap_or(cost);
    let order = Order::of(shape_of(list), ids, origin)?;
    Ok(Reading {
        descriptions: ["demand point", "site"].map(|noun| format!("{cost}, a row a {noun}")),
        unit: match cost {
            DURATIONS => Some(Unit::SECOND),
            DISTANCES => unit_of_distances(&members),
            _ => None,
        },
        by_id: [false; 2],
        direction: Direction::Fixed { reversed: order.reversed },
        remedy: origin.format.remedy("rows=demand, or rows=sites"),
        entries: Box::new(RouterReply { json, list, cost, shape: shape_of(list), order }),
    })
}

fn costs_of_routes(json: &Json) -> Result<Vec<&'static str>> {
    let mut offered = Vec::new();
    json.walk(&[ROUTES], &mut |_, row: Vec<Route>| {
        offered.extend(row.iter().any(|route| route.time.is_some()).then_some(DURATIONS));
        offered.extend(row.iter().any(|route| route.distance.is_some()).then_some(DISTANCES));
        Ok(if offered.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    Ok(offered)
}

fn choose(offered: &[&'static str], choice: Option<&str>, origin: &Origin) -> Result<&'static str> {
    let Some(choice) = choice else {
        let mut reading = format!("its {} were taken", offered[0]);
        reading.extend(offered.get(1).map(|rival| format!(", not its {rival}")));
        let remedy = "⟨matrix_columns⟩ cost=durations, or cost=distances";
        origin.notes.choice(offered.len() > 1, &origin.name, reading, remedy);
        return Ok(offered[0]);
    };
    let wanted = match choice.to_lowercase().trim_end_matches('s') {
        "time" => DURATIONS.into(),
        singular => format!("{singular}s"),
    };
    match offered.iter().find(|&&cost| cost == wanted) {
        Some(cost) => Ok(cost),
        None => refuse!(
            "{}: it has no {choice:?} (⟨matrix_columns⟩ cost), only {offered:?}",
            origin.name
        ),
    }
}

/// OSRM always sends metres. The others say what was asked for, and have their own defaults.
fn unit_of_distances(members: &Map<String, Value>) -> Option<Unit> {
    let asked = members.get("metadata").map(|metadata| &metadata["query"]["units"]);
    match members.get("units").or(asked).and_then(Value::as_str) {
        Some(name) => Unit::known(name),
        None if members.contains_key(ROUTES) => Some(Unit::KILOMETRE),
        None => Some(Unit::METRE),
    }
}

impl RouterReply<'_> {
    /// `cost_of` is given an entry and its position, and fails on an entry that is out of place.
    fn fill_with<T: DeserializeOwned>(
        &self,
        filling: &mut Filling,
        cost_of: impl Fn(&T, [usize; 2]) -> Option<Option<f64>>,
    ) -> Result<()> {
        let [row_side, column_side] = self.order.sides;
        let across: Vec<_> =
            (0..self.shape[1]).map(|at| filling.locate_in_order(TO, column_side, at)).collect();
        let mut index = 0;
        let visit = &mut |_: &str, row: Vec<T>| {
            let place = self.place(index as u64 + 1);
            if row.len() != across.len() || index == self.shape[0] {
                refuse!("{place}: {} entries, where other rows have {}", row.len(), across.len());
            }
            let own = filling.locate_in_order(FROM, row_side, index);
            for (column, (entry, &other)) in row.iter().zip(&across).enumerate() {
                let Some(cost) = cost_of(entry, [index, column]) else {
                    refuse!(
                        "{place}: entry {} has the indices of another; the reply was reordered",
                        column + 1
                    );
                };
                let fault = filling
                    .pair([own, other])
                    .zip(cost)
                    .and_then(|(pair, cost)| filling.set(pair, cost));
                if let Some(fault) = fault {
                    refuse!("{place}: {fault}");
                }
            }
            index += 1;
            Ok(ControlFlow::Continue(()))
        };
        self.json.walk(&[self.list, ROUTES], visit).map(drop)
    }
}

impl Entries for RouterReply<'_> {
    fn fill(&self, filling: &mut Filling) -> Result<()> {
        if self.list != ROUTES {
            return self.fill_with(filling, |&cost: &Option<f64>, _| Some(cost));
        }
        self.fill_with(filling, |route: &Route, [row, column]| {
            let is_in_place = route.from_index.is_none_or(|from| from == row as f64)
                && route.to_index.is_none_or(|to| to == column as f64);
            is_in_place.then_some(if self.cost == DURATIONS { route.time } else { route.distance })
        })
    }

    fn place(&self, number: u64) -> String {
        format!("{}, row {number} of its {}", self.json.name, self.cost)
    }
}
