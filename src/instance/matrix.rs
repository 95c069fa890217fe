//! Travel-cost matrices, long or wide, matched to the places by id.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::columns::{Role, Roles};
use super::distances::Distances;
use super::limits::LARGEST_NUMBER;
use super::number::Numbers;
use super::places::Places;
use super::source::Source;
use super::table::{Row, Table};
use crate::error::{Result, refuse};
use crate::text::{counted, nearest};

#[rustfmt::skip]
const ROLES: [Role; 3] = [
    Role { name: "demand", headers: &["demand", "demandid", "origin", "originid", "originname", "from", "fromid", "source", "inputid"] },
    Role { name: "site", headers: &["site", "siteid", "facility", "facilityid", "destination", "destinationid", "destinationname", "to", "toid", "target", "targetid"] },
    Role { name: "cost", headers: &["cost", "distance", "dist", "time", "traveltime", "duration", "minutes", "km", "distancekm", "totalcost"] },
];
const NO_ROUTE: [&str; 11] =
    ["", "nan", "na", "n/a", "#n/a", "null", "none", "inf", "+inf", "infinity", "∞"];

pub struct Matrix {
    pub distances: Distances,
    /// How the file was read.
    pub layout: String,
    pub warnings: Vec<String>,
}

/// The ids of one side of the matrix, and those that the matrix adds to them.
struct Side<'a> {
    places: &'a Places,
    index: FxHashMap<&'a str, usize>,
    noun: &'static str,
    seen: Vec<bool>,
    /// The first unknown id and its place.
    stranger: Option<(String, String)>,
    /// The first unknown ids, kept to spot lost leading zeros.
    strangers: Vec<String>,
}

impl<'a> Side<'a> {
    fn new(places: &'a Places, noun: &'static str) -> Self {
        let seen = vec![false; places.count()];
        Self { places, index: places.index(), noun, seen, stranger: None, strangers: Vec::new() }
    }

    fn known<'b>(&self, ids: impl Iterator<Item = &'b str>) -> usize {
        ids.filter(|id| self.index.contains_key(id) || self.is_near_miss(id)).count()
    }

    fn is_near_miss(&self, id: &str) -> bool {
        let padded = |zeros| self.index.contains_key(format!("{}{id}", "0".repeat(zeros)).as_str());
        !id.is_empty()
            && (self.index.contains_key(id.trim_start_matches('0')) || (1..=4).any(padded))
    }

    fn find(&mut self, id: &str, table: &Table, row: &Row) -> Option<usize> {
        let found = self.index.get(id).copied();
        match found {
            Some(index) => self.seen[index] = true,
            None if self.strangers.len() < 100
                && !self.strangers.iter().any(|known| known == id) =>
            {
                self.stranger.get_or_insert_with(|| (id.into(), table.place(row.number)));
                self.strangers.push(id.into());
            }
            None => {}
        }
        found
    }

    /// Unknown ids are harmless only while every place has its own entries.
    fn check(&self, table: &Table) -> Result<Option<String>> {
        let Some((stranger, place)) = &self.stranger else { return Ok(None) };
        let (noun, file) = (self.noun, &self.places.file);
        let absent = self.places.ids.iter().zip(&self.seen).filter(|(_, seen)| !**seen);
        let Some(absent) = nearest(stranger, absent.map(|(id, _)| id.as_str())) else {
            return Ok(Some(format!(
                "{place}: {noun} ids that are not in {file} were skipped, first {stranger:?}"
            )));
        };
        for stranger in &self.strangers {
            if let Some(own) = self.places.spelled_with_other_zeros(stranger) {
                refuse!(
                    "{}: the {noun} id {stranger:?} is spelled {own:?} in {file}; one file lost \
                     its leading zeros, so save its ids as text",
                    table.name
                );
            }
        }
        refuse!(
            "{place}: the {noun} id {stranger:?} is not in {file}, whose {absent:?} is not in \
             the matrix; if another column holds the ids, name it with --matrix-columns, \
             --demand-columns or --site-columns"
        )
    }
}

struct Reader<'a> {
    table: &'a Table,
    source: &'a Source,
    demand: Side<'a>,
    sites: Side<'a>,
    /// NaN marks a pair that has no cost yet.
    distances: Distances,
}

pub fn read(
    table: &Table,
    demand: &Places,
    sites: &Places,
    radii: [f64; 2],
    source: &Source,
) -> Result<Matrix> {
    let roles = Roles::new("--matrix-columns", &ROLES, source.matrix_columns.as_deref())?;
    let top = table.top_rows()?;
    let mut distances = Distances::zeros(demand.count(), sites.count(), radii);
    distances.columns_mut().for_each(|column| column.fill(f32::NAN));
    let (demand, sites) = (Side::new(demand, "demand"), Side::new(sites, "site"));
    let mut reader = Reader { table, source, demand, sites, distances };

    let header = roles.header(&top);
    let layout = match ROLES.each_ref().map(|role| roles.column(header, role.name)) {
        [Some(demand), Some(site), Some(cost)] => {
            roles.check(table, header)?;
            reader.read_long(header, &top, [demand, site, cost])?
        }
        columns => match reader.wide_header(&top) {
            Some(header) if !roles.is_chosen("cost") => reader.read_wide(header, &top, &roles)?,
            _ => {
                roles.check(table, header)?;
                if !roles.any_chosen() && columns == [None; 3] {
                    refuse!(
                        "{}: the header has neither the columns demand,site,cost nor the ids of \
                         the sites; name the columns with `--matrix-columns demand=…,site=…,cost=…`",
                        table.place(header.number)
                    );
                }
                let lacking = columns.iter().position(Option::is_none).unwrap_or(0);
                return roles.missing(table, header, ROLES[lacking].name);
            }
        },
    };
    reader.finish(layout)
}

impl Reader<'_> {
    /// Whether the ids fit better the other way round. A tie keeps the stated order.
    fn is_transposed(&self, as_demand: &[&str], as_sites: &[&str]) -> bool {
        let fit = |demand: &[&str], sites: &[&str]| {
            self.demand.known(demand.iter().copied()) + self.sites.known(sites.iter().copied())
        };
        fit(as_sites, as_demand) > fit(as_demand, as_sites)
    }

    fn read_long(&mut self, header: &Row, top: &[Row], columns: [usize; 3]) -> Result<String> {
        let [mut demand, mut site, cost] = columns;
        if self.is_transposed(&ids_below(header, top, demand), &ids_below(header, top, site)) {
            (demand, site) = (site, demand);
        }
        let table = self.table;
        let costs = Numbers::new(table, header, vec![cost], self.source.decimal);
        table.records(header, |row| {
            let point = self.demand.find(row.cell(demand), table, row);
            match (point, self.sites.find(row.cell(site), table, row)) {
                (Some(point), Some(site)) => self.set(point, site, &costs, row, cost),
                _ => Ok(()),
            }
        })?;
        let [demand, site, cost] = [demand, site, cost].map(|column| header.cell(column));
        Ok(format!("long, demand={demand}, site={site}, cost={cost}"))
    }

    /// The first full row if it is mostly ids. A row below it must have all of one side's ids,
    /// or a row of a long matrix could pass for a header.
    fn wide_header<'r>(&self, top: &'r [Row]) -> Option<&'r Row> {
        let full_width = top.iter().map(Row::width).max()?;
        let mut full_rows = top.iter().filter(|row| row.width() == full_width).take(3).enumerate();
        let is_header = |&(index, row): &(usize, &Row)| {
            [&self.sites, &self.demand].into_iter().any(|side| {
                let known = side.known(row.cells());
                index == 0 && 2 * known >= row.width() || known >= side.places.count()
            })
        };
        full_rows.find(is_header).map(|(_, row)| row)
    }

    /// Of the columns that no id heads, the first with the most ids below.
    fn id_column(&self, header: &Row, top: &[Row]) -> usize {
        let sides = [&self.sites, &self.demand];
        let is_free = |column: &usize| {
            sides.iter().all(|side| side.known([header.cell(*column)].into_iter()) == 0)
        };
        let ids = |column: &usize| {
            let below = ids_below(header, top, *column);
            let spelled_alike =
                |side: &Side| below.iter().filter(|id| side.index.contains_key(**id)).count();
            sides.map(spelled_alike).into_iter().max()
        };
        (0..header.width()).rev().filter(is_free).max_by_key(ids).unwrap_or(0)
    }

    fn read_wide(&mut self, header: &Row, top: &[Row], roles: &Roles) -> Result<String> {
        let table = self.table;
        let chosen = ["demand", "site"].into_iter().find(|role| roles.is_chosen(role));
        if chosen.is_some() {
            roles.check(table, header)?;
        }
        let id_column = chosen
            .and_then(|role| roles.column(header, role))
            .unwrap_or_else(|| self.id_column(header, top));
        let across: Vec<(usize, &str)> =
            header.cells().enumerate().filter(|&(column, _)| column != id_column).collect();
        let across_ids: Vec<&str> = across.iter().map(|&(_, id)| id).collect();
        let transposed = chosen.map_or_else(
            || self.is_transposed(&ids_below(header, top, id_column), &across_ids),
            |role| role == "site",
        );
        let side = if transposed { &mut self.demand } else { &mut self.sites };
        let targets: Vec<(usize, usize)> = across
            .iter()
            .filter_map(|&(column, id)| Some((column, side.find(id, table, header)?)))
            .collect();
        let columns = targets.iter().map(|&(column, _)| column).collect();
        let costs = Numbers::new(table, header, columns, self.source.decimal);
        table.records(header, |row| {
            let side = if transposed { &mut self.sites } else { &mut self.demand };
            let Some(own) = side.find(row.cell(id_column), table, row) else { return Ok(()) };
            targets.iter().try_for_each(|&(column, other)| {
                let (point, site) = if transposed { (other, own) } else { (own, other) };
                self.set(point, site, &costs, row, column)
            })
        })?;
        Ok(format!("wide, a row a {}", if transposed { "site" } else { "demand point" }))
    }

    fn set(
        &mut self,
        point: usize,
        site: usize,
        costs: &Numbers,
        row: &Row,
        column: usize,
    ) -> Result<()> {
        let text = row.cell(column);
        if !text.starts_with(|symbol: char| symbol.is_ascii_digit())
            && NO_ROUTE.iter().any(|word| text.eq_ignore_ascii_case(word))
        {
            return Ok(());
        }
        let cost = costs.read(row, column)?;
        let rounded = self.distances.thresholds.round(cost.abs());
        let earlier = std::mem::replace(self.distances.cell_mut(point, site), rounded);
        let fault = if cost < 0.0 {
            format!("has a negative cost, {text}")
        } else if cost > LARGEST_NUMBER {
            format!("costs {text}, above the limit of 1e15; leave it blank and use --unreachable")
        } else if !earlier.is_nan() && earlier != rounded {
            format!("is given twice with different costs, {earlier} and {text}")
        } else {
            return Ok(());
        };
        refuse!("{}: {} {fault}", self.table.place(row.number), self.pair(point, site))
    }

    fn pair(&self, point: usize, site: usize) -> String {
        let (point, site) = (&self.demand.places.ids[point], &self.sites.places.ids[site]);
        format!("the pair of demand {point:?} and site {site:?}")
    }

    fn finish(mut self, layout: String) -> Result<Matrix> {
        let name = &self.table.name;
        let skipped = [self.demand.check(self.table)?, self.sites.check(self.table)?];
        let mut warnings: Vec<String> = skipped.into_iter().flatten().collect();
        let (mut gaps, mut first_gap, mut longest) = (0, (usize::MAX, 0), 0f32);
        for site in 0..self.sites.places.count() {
            for (point, &cost) in self.distances.to_site(site as u32).iter().enumerate() {
                if cost.is_nan() {
                    gaps += 1;
                    first_gap = first_gap.min((point, site));
                }
                longest = longest.max(cost);
            }
        }
        let pairs = counted(gaps, "pair");
        if gaps > 0 {
            let Some(cost) = self.source.unreachable else {
                refuse!(
                    "{name}: no cost for {pairs} (missing, blank, NaN or infinite); the first is \
                     {}. If there is no route, give such pairs a cost with --unreachable COST",
                    self.pair(first_gap.0, first_gap.1)
                );
            };
            let filler = self.distances.thresholds.round(cost);
            self.distances.columns_mut().for_each(|column| {
                column.iter_mut().filter(|cell| cell.is_nan()).for_each(|cell| *cell = filler);
            });
            let caution =
                if filler < longest { ", which is less than some real routes" } else { "" };
            warnings.push(format!("{name}: no cost for {pairs}; {cost} is used{caution}"));
        }
        if longest == 0.0 {
            refuse!("{name}: every cost is zero or missing, so no plan is better than another");
        }
        Ok(Matrix { distances: self.distances, layout, warnings })
    }
}

fn ids_below<'r>(header: &Row, top: &'r [Row], column: usize) -> Vec<&'r str> {
    top.iter().filter(|row| row.number > header.number).map(|row| row.cell(column)).collect()
}
