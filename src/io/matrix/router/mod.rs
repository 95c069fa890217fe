//! The JSON replies of OSRM, openrouteservice, Valhalla, GraphHopper and Google's Distance Matrix,
//! streamed a row at a time.

mod entries;
mod waypoints;

use std::ops::ControlFlow;

use serde::de::IgnoredAny;
use serde_json::{Map, Value};

use super::filling::{Direction, Entries, FROM, Filling, Reading, TO};
use super::ids::PlaceIndex;
use super::order::Order;
use crate::base::text::shortened;
use crate::error::{Result, refuse};
use crate::io::json::{
    DISTANCES, DURATIONS, Json, ROOT, ROUTER_LISTS, ROUTES, ROWS, SOLUTION, TIMES,
};
use crate::io::table::Origin;
use crate::location::instance::unit::Unit;
use entries::{Element, Entry, ReplyRow, Route};

struct RouterReply<'a> {
    json: &'a Json,
    /// The list that is read, and the kind of cost that is taken.
    list: &'static str,
    cost: &'static str,
    /// The id that each row stands for, and each column.
    ids: [Vec<Option<&'a str>>; 2],
}

/// `choice` is the user's `cost=`.
pub fn layout<'a>(
    json: &'a Json,
    origin: &Origin,
    choice: Option<&str>,
    ids: &PlaceIndex<'a>,
) -> Result<Reading<'a>> {
    let name = &json.name;
    let mut shapes = [[0; 2]; ROUTER_LISTS.len()];
    let members = json.walk(&ROUTER_LISTS, &mut |key, ReplyRow::<IgnoredAny>(row)| {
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
    let durations = if has(TIMES) { TIMES } else { DURATIONS };
    let offered: Vec<&'static str> = match () {
        () if has(ROUTES) => costs_in::<Route>(json, ROUTES)?,
        () if has(ROWS) => costs_in::<Element>(json, ROWS)?,
        () if has(ROOT) => vec!["costs"],
        () => {
            let kinds = [(DURATIONS, durations), (DISTANCES, DISTANCES)];
            kinds.into_iter().filter(|(_, list)| has(list)).map(|(kind, _)| kind).collect()
        }
    };
    if offered.is_empty() {
        let keys = ["message", "error_message", "error", "status"];
        match keys.into_iter().filter_map(|key| members.get(key)).find(|&text| text != "OK") {
            Some(text) => {
                refuse!("{name}: the router sent an error: {}", shortened(&text.to_string()))
            }
            None => refuse!(
                "{name}: JSON, but neither GeoJSON nor a reply with costs from OSRM, \
                 openrouteservice, Valhalla, GraphHopper or Google's Distance Matrix"
            ),
        }
    }
    let cost = choose(&offered, choice, origin)?;
    let of_cost = if cost == DURATIONS { durations } else { cost };
    let list = [ROUTES, ROWS, ROOT].into_iter().find(|list| has(list)).unwrap_or(of_cost);
    let shape = shape_of(list);
    let order = Order::of(shape, ids, origin)?;
    let in_order = [FROM, TO].map(|end| {
        let mut in_order = ids.in_order(order.sides[end], shape[end]);
        waypoints::check(&members, [end, order.sides[end]], &mut in_order, ids, origin);
        in_order
    });
    waypoints::warn_of_estimates(&members, origin);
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
        entries: Box::new(RouterReply { json, list, cost, ids: in_order }),
    })
}

/// The kinds of cost that the first row with any has.
fn costs_in<T: Entry>(json: &Json, list: &str) -> Result<Vec<&'static str>> {
    let mut offered = Vec::new();
    json.walk(&[list], &mut |_, ReplyRow::<T>(row)| {
        let is_offered = |kind: &&str| row.iter().any(|entry| entry.cost(kind).is_some());
        offered.extend([DURATIONS, DISTANCES].into_iter().filter(is_offered));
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

/// OSRM, GraphHopper and Google always send metres. The others say what was asked for, and have their own defaults.
fn unit_of_distances(members: &Map<String, Value>) -> Option<Unit> {
    let asked = members.get("metadata").map(|metadata| &metadata["query"]["units"]);
    match members.get("units").or(asked).and_then(Value::as_str) {
        Some(name) => Unit::known(name),
        None if members.contains_key(ROUTES) => Some(Unit::KILOMETRE),
        None => Some(Unit::METRE),
    }
}

impl RouterReply<'_> {
    fn fill_with<T: Entry>(&self, filling: &mut Filling) -> Result<()> {
        let across =
            Vec::from_iter(self.ids[TO].iter().map(|&id| filling.locate_unlabelled(TO, id)));
        let mut index = 0;
        let visit = &mut |_: &str, ReplyRow::<T>(row)| {
            let place = self.place(index as u64 + 1);
            let Some(&id) = self.ids[FROM].get(index).filter(|_| row.len() == across.len()) else {
                refuse!("{place}: {} entries, where other rows have {}", row.len(), across.len());
            };
            let own = filling.locate_unlabelled(FROM, id);
            for (column, (entry, &other)) in row.iter().zip(&across).enumerate() {
                if !entry.is_at([index, column]) {
                    refuse!(
                        "{place}: entry {} has the indices of another; the reply was reordered",
                        column + 1
                    );
                }
                let fault = filling
                    .pair([own, other])
                    .zip(entry.cost(self.cost))
                    .and_then(|(pair, cost)| filling.set(pair, cost));
                if let Some(fault) = fault {
                    refuse!("{place}: {fault}");
                }
            }
            index += 1;
            Ok(ControlFlow::Continue(()))
        };
        self.json.walk(&[self.list, ROUTES, SOLUTION], visit).map(drop)
    }
}

impl Entries for RouterReply<'_> {
    fn fill(&self, filling: &mut Filling) -> Result<()> {
        match self.list {
            ROUTES => self.fill_with::<Route>(filling),
            ROWS => self.fill_with::<Element>(filling),
            _ => self.fill_with::<Option<f64>>(filling),
        }
    }

    fn place(&self, number: u64) -> String {
        format!("{}, row {number} of its {}", self.json.name, self.cost)
    }
}
