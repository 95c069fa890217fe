//! Finds the places that a matrix names.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::io::places::roll::Roll;
use crate::io::spelling::loosened;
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
    /// What the matrix is expected to call them, and every row of their files.
    pub labels: [Vec<&'a str>; 2],
    rolls: [&'a Roll; 2],
    exact: FxHashMap<Cow<'a, str>, Place>,
    /// Each side's ids with [`loosened`] spelling, where that leaves them apart.
    loose: [FxHashMap<String, Option<u32>>; 2],
    /// The rows that each side left out, in both spellings. A matrix may have them or not.
    left_out: [FxHashSet<Cow<'a, str>>; 2],
}

impl<'a> PlaceIndex<'a> {
    pub fn new(places: [&'a Places; 2], rolls: [&'a Roll; 2]) -> Self {
        let mut ids = Self {
            places,
            labels: Default::default(),
            rolls,
            exact: FxHashMap::default(),
            loose: Default::default(),
            left_out: Default::default(),
        };
        for (side, roll) in rolls.into_iter().enumerate() {
            for (id, &is_kept) in roll.labels.iter().zip(&roll.is_kept) {
                if !is_kept {
                    ids.left_out[side].extend([id.into(), loosened(id).into()]);
                    continue;
                }
                let index = ids.labels[side].len() as u32;
                ids.labels[side].push(id);
                ids.exact.entry(id.into()).or_default()[side] = Some(index);
                let twin = ids.loose[side].entry(loosened(id));
                twin.and_modify(|twin| *twin = None).or_insert(Some(index));
            }
            ids.left_out[side].remove("");
        }
        ids
    }

    pub fn is_left_out(&self, side: usize, id: &str) -> bool {
        let left_out = &self.left_out[side];
        !left_out.is_empty()
            && (left_out.contains(id)
                || left_out.contains(loosened(id).as_str())
                    && self.find_loosely(side, id).is_none())
    }

    /// Whether the side's file has this id, kept or not.
    pub fn lists(&self, side: usize, id: &str) -> bool {
        self.find(id)[side].is_some() || self.is_left_out(side, id)
    }

    /// Whether the side has this many places, or its file this many rows.
    pub fn fits(&self, side: usize, count: usize) -> bool {
        count == self.count(side) || count == self.rolls[side].labels.len()
    }

    /// The ids of as many as [`Self::fits`] allows, in the file's order. A row that was left out
    /// must not stand in for a namesake that was kept.
    pub fn in_order(&self, side: usize, count: usize) -> Vec<Option<&'a str>> {
        let roll = self.rolls[side];
        let rows = roll.labels.iter().zip(&roll.is_kept);
        let listed = rows.filter(|(_, is_kept)| **is_kept || count != self.count(side));
        let own = |(id, &is_kept): (&'a String, &bool)| {
            (is_kept || self.find(id)[side].is_none()).then_some(id.as_str())
        };
        listed.map(own).collect()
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
        let has = |id: &str| self.lists(side, id);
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
                let own = self.labels[side][index as usize];
                example.get_or_insert_with(|| [id.clone(), own.into()]);
            }
        }
        example
    }

    /// The demand point and the site of each id that both have.
    pub fn shared(&self) -> impl Iterator<Item = [usize; 2]> {
        let sites = self.labels[SITES].iter().enumerate();
        sites.filter_map(|(site, id)| Some([self.find(id)[DEMAND]? as usize, site]))
    }
}
