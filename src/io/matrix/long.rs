//! A matrix with a row for each pair.

use super::costs::{CostCells, is_cost};
use super::filling::{Direction, Entries, FROM, Filling, Reading, TO};
use super::ids::{DEMAND, NOUNS, PlaceIndex, SITES};
use super::total;
use crate::base::sorting::StableSort;
use crate::error::Result;
use crate::io::columns::{Columns, Role};
use crate::io::headers::Header;
use crate::io::number::DecimalMark;
use crate::io::table::{Row, Table};

#[rustfmt::skip]
pub const ROLES: [Role; 3] = [
    Role { name: "demand", headers: &[
        &["demand", "demandid", "origin", "originid", "originname", "from", "fromid", "source", "inputid"],
        &["sourceid", "originoid", "origfid", "infid", "inputfid", "incidentid", "fromindex"],
    ] },
    Role { name: "site", headers: &[
        &["site", "siteid", "facility", "facilityid", "destination", "destinationid", "destinationname", "to", "toid", "target", "targetid"],
        &["destid", "destinationoid", "destfid", "nearfid", "toindex"],
    ] },
    Role { name: "cost", headers: &[
        &["cost"], &["distance"], &["dist"], &["time"], &["traveltime"], &["duration"], &["minutes"], &["km"], &["distancekm"], &["totalcost"],
    ] },
];
/// Words that make a cost of a header such as `Total_WalkTime` or `NEAR_DIST`.
const COST_WORDS: [&str; 6] = ["cost", "distance", "dist", "time", "traveltime", "duration"];
/// Words of the numeric columns that routers write beside the cost.
const OTHER_WORDS: [&str; 6] = ["rank", "shape", "entry", "exit", "start", "departure"];
/// ArcGIS names a route `origin - destination`; its id columns hold its own row numbers.
const ROUTE_NAME_JOINT: &str = " - ";

/// Where the id at one end stands.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Column(usize),
    HalfOfName(usize),
}

impl Key {
    #[inline]
    fn of(self, row: &Row, end: usize) -> &str {
        match self {
            Self::Column(column) => row.cell(column),
            Self::HalfOfName(column) => {
                let halves = row.cell(column).split_once(ROUTE_NAME_JOINT);
                halves.map_or("", |halves| if end == FROM { halves.0 } else { halves.1 })
            }
        }
    }

    fn column(self) -> usize {
        let (Self::Column(column) | Self::HalfOfName(column)) = self;
        column
    }
}

struct Long<'a> {
    table: &'a Table,
    header: &'a Row,
    keys: [Key; 2],
    cost: usize,
    costs: CostCells<'a>,
}

/// Whether the header names all three roles in their usual words.
pub fn is_plainly_long(columns: &Columns) -> bool {
    ROLES.iter().all(|role| !columns.candidates(role.name).is_empty())
}

/// Whether the first rows are two ids and a cost, with no header above them.
pub fn is_headless(top: &[Row], ids: &PlaceIndex) -> bool {
    let is_known = |id: &str| ids.resembles_any(id);
    let is_entry =
        |row: &Row| is_known(row.cell(0)) && is_known(row.cell(1)) && is_cost(row.cell(2));
    let joins_sides = |row: &Row| {
        [[0, 1], [1, 0]]
            .iter()
            .any(|[a, b]| ids.resembles(DEMAND, row.cell(*a)) && ids.resembles(SITES, row.cell(*b)))
    };
    // The rows of a wide matrix begin with different ids, and go on with different costs.
    let first_repeats = top.windows(2).any(|rows| rows[0].cell(0) == rows[1].cell(0));
    let second_stays = top
        .iter()
        .take(ids.count(DEMAND).saturating_sub(1))
        .all(|row| row.cell(1) == top[0].cell(1));
    let pair_repeats = |index: usize| {
        top[..index].iter().any(|row| (0..2).all(|at| row.cell(at) == top[index].cell(at)))
    };
    let is_cornerless_header = top[0].width() == 2 && top[0].cell(0) != top[0].cell(1);
    top.iter().map(Row::width).max() == Some(3)
        && is_entry(&top[0])
        && !is_cornerless_header
        && 2 * top.iter().filter(|row| is_entry(row)).count() > top.len()
        && (first_repeats || second_stays)
        && top.iter().any(joins_sides)
        && !(0..top.len()).any(pair_repeats)
}

/// `header` is made up, and stands above the first row.
pub fn headless<'a>(
    table: &'a Table,
    header: &'a Row,
    top: &'a [Row],
    ids: &PlaceIndex,
    decimal: Option<DecimalMark>,
) -> Reading<'a> {
    let costs = CostCells::new(table, header, top, vec![2], decimal);
    let long = Long { table, header, keys: [Key::Column(0), Key::Column(1)], cost: 2, costs };
    long.layout(top, ids, false)
}

pub fn headed<'a>(
    columns: &Columns<'a>,
    ids: &PlaceIndex,
    decimal: Option<DecimalMark>,
) -> Result<Reading<'a>> {
    let Columns { table, header, sample, .. } = *columns;
    let keys = [key(columns, ids, FROM)?, key(columns, ids, TO)?];
    let candidates = total::in_place_of_parts(columns, cost_candidates(columns, keys));
    let Some(cost) = columns.take("cost", &candidates)? else {
        return columns.missing("cost");
    };
    let costs = CostCells::new(table, header, sample, vec![cost], decimal);
    let is_named = NOUNS.iter().any(|role| columns.roles.is_chosen(role));
    Ok(Long { table, header, keys, cost, costs }.layout(sample, ids, is_named))
}

/// Of the columns that may hold one end's ids, the first that holds known ones.
fn key(columns: &Columns, ids: &PlaceIndex, end: usize) -> Result<Key> {
    let role = NOUNS[end];
    let mut keys: Vec<Key> = columns.candidates(role).into_iter().map(Key::Column).collect();
    if !columns.roles.is_chosen(role) {
        let names = columns.free().filter(|(_, header)| header.stem() == "name");
        let is_route_name = |&column: &usize| {
            columns.sample.iter().all(|row| row.cell(column).contains(ROUTE_NAME_JOINT))
        };
        keys.extend(names.map(|name| name.0).filter(is_route_name).map(Key::HalfOfName));
    }
    let known = |key: &Key| {
        let below = || columns.sample.iter().map(|row| key.of(row, end));
        ids.known(DEMAND, below()).max(ids.known(SITES, below()))
    };
    let most = keys.iter().map(known).max().unwrap_or(0);
    keys.retain(|key| 2 * known(key) >= most);
    let Some((&key, others)) = keys.split_first() else { return columns.missing(role) };
    let differs =
        |other: &&Key| columns.sample.iter().any(|row| other.of(row, end) != key.of(row, end));
    columns.check_unique(key.column())?;
    columns.note_guess(
        role,
        key.column(),
        &Vec::from_iter(others.iter().filter(differs).map(|k| k.column())),
    );
    Ok(key)
}

/// The usual headers, then those with a word for cost, then the only other numeric column.
fn cost_candidates(columns: &Columns, keys: [Key; 2]) -> Vec<usize> {
    let mut found = columns.candidates("cost");
    if columns.roles.is_chosen("cost") {
        return found;
    }
    let ends =
        [columns.candidates("demand"), columns.candidates("site"), keys.map(Key::column).into()]
            .concat();
    let is_spare = |(column, header): &(usize, &Header)| {
        let has_other_use = ends.contains(column)
            || found.contains(column)
            || header.stem().is_empty()
            || header.is_like_an_id()
            || header.has_word(&OTHER_WORDS);
        !has_other_use && columns.holds_amounts(*column)
    };
    let mut spare: Vec<(usize, &Header)> = columns.free().filter(is_spare).collect();
    if spare.len() > 1 || !found.is_empty() {
        spare.retain(|(_, header)| {
            header.has_word(&COST_WORDS) || header.unit().is_some() || header.stem() == "total"
        });
    }
    // Of r5's percentiles, the median.
    spare.order_by_key(|(_, header)| !header.has_word(&["p50", "p050"]));
    found.extend(spare.into_iter().map(|(column, _)| column));
    found
}

impl<'a> Long<'a> {
    fn layout(self, sample: &[Row], ids: &PlaceIndex, is_named: bool) -> Reading<'a> {
        let [from, to] =
            [FROM, TO].map(|end| Vec::from_iter(sample.iter().map(|r| self.keys[end].of(r, end))));
        let direction = match is_named {
            true => Direction::Fixed { reversed: false },
            false => Direction::Likely { reversed: ids.fit_reversed(&from, &to), is_stated: true },
        };
        let [from, to, cost] = [self.keys[FROM].column(), self.keys[TO].column(), self.cost]
            .map(|at| self.header.cell(at));
        let describe = |(demand, site)| format!("long, demand={demand}, site={site}, cost={cost}");
        Reading {
            descriptions: [(from, to), (to, from)].map(describe),
            unit: self.costs.unit().or_else(|| Header::new(cost).unit()),
            by_id: [true; 2],
            direction,
            remedy: "⟨matrix_columns⟩ demand=HEADER,site=HEADER".into(),
            entries: Box::new(self),
        }
    }
}

impl Entries for Long<'_> {
    fn fill(&self, filling: &mut Filling) -> Result<()> {
        self.table.records(self.header.number, self.header.width(), |row| {
            let ends =
                [FROM, TO].map(|end| filling.locate(end, self.keys[end].of(row, end), row.number));
            filling
                .pair(ends)
                .map_or(Ok(()), |pair| self.costs.enter(filling, pair, row, self.cost))
        })
    }

    fn place(&self, number: u64) -> String {
        self.table.place(number)
    }
}
