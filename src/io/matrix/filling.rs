//! One pass over a matrix, in one direction.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::ids::{DEMAND, Place, PlaceIndex, SITES};
use crate::base::text::shortened;
use crate::error::Result;
use crate::location::instance::distances::Distances;
use crate::location::instance::gaps::{is_largest_number, name_pair};
use crate::location::instance::thresholds::Thresholds;
use crate::location::instance::unit::Unit;
use crate::location::instance::{checks, limits};

/// Indices of an entry's two ends: a long matrix's columns, or a wide one's row and column.
pub const FROM: usize = 0;
pub const TO: usize = 1;
/// Unknown ids are kept to be matched by spelling, and no more can match than there are places.
const MOST_UNKNOWN: usize = limits::DEMAND_POINTS + limits::SITES;
/// Longer text is no id, and is not kept.
const LONGEST_ID: usize = 256;

/// A matrix in any layout.
pub trait Entries {
    fn fill(&self, filling: &mut Filling) -> Result<()>;
    /// The place of a row, for messages.
    fn place(&self, number: u64) -> String;
}

/// A matrix whose layout is understood.
pub struct Reading<'a> {
    pub entries: Box<dyn Entries + 'a>,
    pub direction: Direction,
    /// What would fix the direction.
    pub remedy: String,
    /// For people, when the entries run from demand to sites, and when they are reversed.
    pub descriptions: [String; 2],
    pub unit: Option<Unit>,
    /// Whether places are found by the ids in the file, not by their order.
    pub by_id: [bool; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// The user or the shape has said.
    Fixed { reversed: bool },
    /// What the first rows suggest. `is_stated` when headers say which end is the demand.
    Likely { reversed: bool, is_stated: bool },
}

impl Direction {
    pub fn is_reversed(self) -> bool {
        let (Self::Fixed { reversed } | Self::Likely { reversed, .. }) = self;
        reversed
    }
}

/// The costs as read in one direction.
pub struct Pass {
    pub reversed: bool,
    /// NaN marks a pair that has no cost.
    pub distances: Distances,
    pub sightings: Sightings,
}

impl Pass {
    pub fn lacks_a_place(&self) -> bool {
        self.sightings.at_own_end.iter().flatten().any(|seen| !seen)
    }
}

/// What a pass has seen of the ids.
#[derive(Default)]
pub struct Sightings {
    /// By side and place: whether it stood at its own end, and whether at either.
    pub at_own_end: [Vec<bool>; 2],
    pub anywhere: [Vec<bool>; 2],
    /// By side: the first id at its end that it lacks, with the row's number.
    pub first_stranger: [Option<(String, u64)>; 2],
    /// The ids that neither side has, in order.
    pub unknown: Vec<String>,
    unknown_set: FxHashSet<String>,
    /// Whether some entry fits in this direction alone, and some in the other alone.
    pub fits_only: [bool; 2],
}

pub struct Filling<'a> {
    pub ids: &'a PlaceIndex<'a>,
    /// From the file's unit to the instance's.
    scale: f64,
    pub pass: Pass,
}

impl<'a> Filling<'a> {
    pub fn new(
        ids: &'a PlaceIndex<'a>,
        reversed: bool,
        scale: f64,
        thresholds: &Thresholds,
    ) -> Self {
        let mut distances = Distances::zeros(ids.count(DEMAND), ids.count(SITES), thresholds);
        distances.columns_mut().for_each(|column| {
            column.fill(f32::NAN);
        });
        let unseen = [DEMAND, SITES].map(|side| vec![false; ids.count(side)]);
        let sightings =
            Sightings { at_own_end: unseen.clone(), anywhere: unseen, ..Sightings::default() };
        Self { ids, scale, pass: Pass { reversed, distances, sightings } }
    }

    /// The side that stands at one end of the entries.
    #[inline]
    fn side_at(&self, end: usize) -> usize {
        end ^ usize::from(self.pass.reversed)
    }

    #[inline]
    pub fn locate(&mut self, end: usize, id: &str, row_number: u64) -> Place {
        let place = self.ids.find(id);
        let side = self.side_at(end);
        let seen = &mut self.pass.sightings;
        for (anywhere, index) in seen.anywhere.iter_mut().zip(place) {
            if let Some(index) = index {
                anywhere[index as usize] = true;
            }
        }
        match place[side] {
            Some(index) => seen.at_own_end[side][index as usize] = true,
            None if self.ids.is_left_out(side, id) => {}
            None => {
                seen.first_stranger[side].get_or_insert_with(|| (shortened(id), row_number));
                let has_room = seen.unknown.len() < MOST_UNKNOWN && id.len() <= LONGEST_ID;
                if place == [None; 2] && has_room && !seen.unknown_set.contains(id) {
                    seen.unknown_set.insert(id.into());
                    seen.unknown.push(id.into());
                }
            }
        }
        place
    }

    /// The place of a row or column that has no label, by the id that its position stands for.
    pub fn locate_unlabelled(&mut self, end: usize, id: Option<&str>) -> Place {
        let place = id.map_or([None; 2], |id| self.ids.find(id));
        id.filter(|_| place[self.side_at(end)].is_some())
            .map_or(place, |id| self.locate(end, id, 0))
    }

    /// The demand point and the site of an entry, if it has both.
    #[inline]
    pub fn pair(&mut self, ends: [Place; 2]) -> Option<[usize; 2]> {
        let read = |demand: usize| {
            Some([ends[demand][DEMAND]? as usize, ends[1 - demand][SITES]? as usize])
        };
        let own = read(self.side_at(FROM));
        let other = read(self.side_at(TO));
        self.pass.sightings.fits_only[0] |= own.is_some() && other.is_none();
        self.pass.sightings.fits_only[1] |= own.is_none() && other.is_some();
        own
    }

    /// Returns what is wrong with the cost, if anything.
    #[inline]
    pub fn set(&mut self, [point, site]: [usize; 2], cost: f64) -> Option<String> {
        if cost > limits::LARGEST_NUMBER && is_largest_number(cost) {
            return None;
        }
        let cost = cost * self.scale;
        let distances = &mut self.pass.distances;
        let rounded = distances.thresholds.round(cost.abs());
        let earlier = std::mem::replace(distances.cell_mut(point, site), rounded);
        let is_contradicted = !earlier.is_nan() && earlier != rounded;
        let twice = || format!("is given twice with different costs, {earlier} and {cost}");
        let fault = checks::cost_fault(cost).or_else(|| is_contradicted.then(twice))?;
        Some(format!("{} {fault}", name_pair(self.ids.places, [point, site])))
    }
}
