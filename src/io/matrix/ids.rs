//! Finds the places that a matrix names.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::location::instance::places::Places;

/// Indices of the two sides.
pub const DEMAND: usize = 0;
pub const SITES: usize = 1;
pub const BOTH_SIDES: [usize; 2] = [DEMAND, SITES];
pub const NOUNS: [&str; 2] = ["demand", "site"];

/// An id as a demand point and as a site. One place can be both.
pub type Place = [Option<u32>; 2];

pub struct PlaceIndex<'a> {
    pub places: [&'a Places; 2],
    exact: FxHashMap<Cow<'a, str>, Place>,
    /// Each side's ids with [`loosened`] spelling, where that leaves them apart.
    loose: [FxHashMap<String, Option<u32>>; 2],
}

impl<'a> PlaceIndex<'a> {
    pub fn new(places: [&'a Places; 2]) -> Self {
        let mut ids = Self { places, exact: FxHashMap::default(), loose: Default::default() };
        for (side, places) in places.into_iter().enumerate() {
            for (index, id) in (0..).zip(&places.ids) {
                ids.exact.entry(id.into()).or_default()[side] = Some(index);
                let twin = ids.loose[side].entry(loosened(id));
                twin.and_modify(|twin| *twin = None).or_insert(Some(index));
            }
        }
        ids
    }

    #[inline]
    pub fn find(&self, id: &str) -> Place {
        self.exact.get(id).copied().unwrap_or_default()
    }

    pub fn count(&self, side: usize) -> usize {
        self.places[side].count()
    }

    /// R also puts an `X` before a header that starts with a digit.
    fn find_loosely(&self, side: usize, id: &str) -> Option<u32> {
        let bare =
            id.strip_prefix('X').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        [Some(id), bare]
            .into_iter()
            .flatten()
            .find_map(|id| *self.loose[side].get(&loosened(id))?)
    }

    /// Whether the side has this id, or one that differs in spelling or leading zeros alone.
    pub fn resembles(&self, side: usize, id: &str) -> bool {
        let has = |id: &str| self.find(id)[side].is_some();
        let padded = |zeros| has(&format!("{}{id}", "0".repeat(zeros)));
        has(id)
            || !id.is_empty()
                && (self.find_loosely(side, id).is_some()
                    || id.starts_with(|symbol: char| symbol.is_ascii_digit())
                        && (has(id.trim_start_matches('0')) || (1..=4).any(padded)))
    }

    pub fn resembles_any(&self, id: &str) -> bool {
        BOTH_SIDES.into_iter().any(|side| self.resembles(side, id))
    }

    pub fn known<'b>(&self, side: usize, ids: impl IntoIterator<Item = &'b str>) -> usize {
        ids.into_iter().filter(|id| self.resembles(side, id)).count()
    }

    /// Whether the ids fit better with the sites first. A tie keeps the stated order.
    pub fn fit_reversed(&self, first: &[&str], second: &[&str]) -> bool {
        let fit = |demand: &[&str], sites: &[&str]| {
            self.known(DEMAND, demand.iter().copied()) + self.known(SITES, sites.iter().copied())
        };
        fit(second, first) > fit(first, second)
    }

    /// Takes unknown ids for places that the matrix never names, where only the spelling differs.
    /// Returns one such id with the place's own.
    pub fn adopt(&mut self, unknown: &[String], is_named: &[Vec<bool>; 2]) -> Option<[String; 2]> {
        let mut example = None;
        let mut adopted = FxHashSet::default();
        for (id, side) in unknown.iter().flat_map(|id| [(id, DEMAND), (id, SITES)]) {
            let unnamed = self.find_loosely(side, id).filter(|&at| !is_named[side][at as usize]);
            if let Some(index) = unnamed.filter(|&index| adopted.insert((side, index))) {
                self.exact.entry(id.clone().into()).or_default()[side] = Some(index);
                let own = &self.places[side].ids[index as usize];
                example.get_or_insert_with(|| [id.clone(), own.clone()]);
            }
        }
        example
    }

    /// The demand point and the site of each id that both have.
    pub fn shared(&self) -> impl Iterator<Item = [usize; 2]> {
        let sites = self.places[SITES].ids.iter().enumerate();
        sites.filter_map(|(site, id)| Some([self.find(id)[DEMAND]? as usize, site]))
    }
}

/// Without letter case, and without the `.0` that a column of floats adds.
fn loosened(id: &str) -> String {
    let is_whole = |(whole, zeros): &(&str, &str)| {
        zeros.bytes().all(|digit| digit == b'0') && whole.parse::<i64>().is_ok()
    };
    id.split_once(['.', ',']).filter(is_whole).map_or(id, |(whole, _)| whole).to_lowercase()
}
