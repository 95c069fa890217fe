//! Each demand point's nearest two sites of a plan, sixteen points to a vector.
//!
//! A minimum is exact, and a tie goes to the earlier site. So the result does not depend on the order
//! in which sites are offered, and a plan can be built on any other that it contains.

use std::ops::Range;

use wide::bytemuck::{cast, cast_slice};
use wide::{f32x16, i32x16, u32x16};

use super::inputs::Inputs;
use crate::base::lanes::{holding, select_numbers};
use crate::location::instance::distances::{Column, Distances, least_of};

/// Loads that one pass adds up side by side. With more registers in use, AVX2 would spill.
const LOADS_PER_PASS: usize = 4;
/// With more sites, a pass for each few costs more than adding a point at a time.
const MOST_MASKED_LOADS: usize = 24;

/// A site, and its column of distances.
pub type Offer<'a> = (u32, &'a Column);

/// How much of a plan a formula reads. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    Sites,
    FirstDistances,
    SecondDistances,
    Owners,
}

#[derive(Clone, Default)]
pub struct Nearest {
    /// The plan's sites, open ones included, in any order.
    pub sites: Vec<u32>,
    /// Each point's distance to its nearest site.
    pub first: Vec<f32x16>,
    /// Its distance to the second nearest; and its nearest site. Each is empty unless it is read.
    pub second: Vec<f32x16>,
    owners: Vec<u32x16>,
}

impl Nearest {
    pub fn new(blocks: usize, reads: Reads) -> Self {
        let blocks_for = |part: Reads| if reads >= part { blocks } else { 0 };
        Self {
            sites: Vec::new(),
            first: vec![f32x16::ZERO; blocks],
            second: vec![f32x16::ZERO; blocks_for(Reads::SecondDistances)],
            owners: vec![u32x16::splat(0); blocks_for(Reads::Owners)],
        }
    }

    /// Becomes that of these offers. It leaves `sites` to the caller, as does the next.
    #[inline]
    pub fn gather<'a>(&mut self, offers: impl Iterator<Item = Offer<'a>>) {
        if self.second.is_empty() {
            return least_of(&mut self.first, offers.map(|(_, column)| column));
        }
        let blocks = 0..self.first.len();
        self.forget(blocks.clone());
        for offer in offers {
            self.offer(blocks.clone(), offer);
        }
    }

    /// Becomes that of `base` with more offers.
    #[inline]
    pub fn extend<'a>(&mut self, base: &'a Self, offers: impl Iterator<Item = Offer<'a>>) {
        if self.second.is_empty() {
            let columns = offers.map(|(_, column)| column);
            return least_of(&mut self.first, [&base.first[..]].into_iter().chain(columns));
        }
        self.copy_distances(base);
        for offer in offers {
            self.offer(0..base.first.len(), offer);
        }
    }

    /// Becomes that of `whole` without one of its sites. Only a block where that site is among some
    /// point's nearest two can change, and on a tiled instance those are few.
    pub fn withdraw(&mut self, whole: &Self, leaving: u32, distances: &Distances) {
        self.sites.clear();
        self.sites.extend(whole.sites.iter().filter(|&&site| site != leaving));
        self.copy_distances(whole);
        let counted = if whole.second.is_empty() { &whole.first } else { &whole.second };
        let column = distances.column(leaving);
        let is_changed = |block: usize| column[block].simd_le(counted[block]).any();
        let mut start = 0;
        while start < column.len() {
            let end = (start..column.len()).find(|&at| !is_changed(at)).unwrap_or(column.len());
            if start < end {
                self.forget(start..end);
                for place in 0..self.sites.len() {
                    let site = self.sites[place];
                    self.offer(start..end, (site, distances.column(site)));
                }
            }
            start = end + 1;
        }
    }

    fn copy_distances(&mut self, other: &Self) {
        self.first.copy_from_slice(&other.first);
        self.second.copy_from_slice(&other.second);
        self.owners.copy_from_slice(&other.owners);
    }

    fn forget(&mut self, blocks: Range<usize>) {
        let infinite = f32x16::splat(f32::INFINITY);
        self.first[blocks.clone()].fill(infinite);
        self.second.get_mut(blocks).unwrap_or_default().fill(infinite);
    }

    fn offer(&mut self, blocks: Range<usize>, (site, column): Offer) {
        let lengths = &column[blocks.clone()];
        let first = &mut self.first[blocks.clone()];
        // The owners and the second distances both need the first distances as they were.
        let owners = self.owners.get_mut(blocks.clone()).unwrap_or_default();
        for ((owners, &first), &offered) in owners.iter_mut().zip(&*first).zip(lengths) {
            let wins = beats_owner(site, offered, *owners, first);
            *owners = select_numbers(wins, u32x16::splat(site), *owners);
        }
        match self.second.get_mut(blocks) {
            Some(second) => {
                for ((first, second), &offered) in first.iter_mut().zip(second).zip(lengths) {
                    *second = second.fast_min(first.fast_max(offered));
                    *first = first.fast_min(offered);
                }
            }
            None => {
                for (first, &offered) in first.iter_mut().zip(lengths) {
                    *first = first.fast_min(offered);
                }
            }
        }
    }

    pub fn people_with_two_within(&self, of: &Inputs) -> f64 {
        let sums = of.masses.sums();
        let second = &self.second[..sums.blocks];
        let radius = f32x16::splat(of.threshold);
        sums.people(|block| second[block].simd_le(radius))
    }

    pub fn greatest_load(&self, of: &Inputs) -> f64 {
        if of.masses.fractional.is_some() || self.sites.len() > MOST_MASKED_LOADS {
            return self.greatest_load_by_point(of);
        }
        let mut greatest = 0;
        for sites in self.sites.chunks(LOADS_PER_PASS) {
            // A short chunk repeats its last site.
            let sites: [u32; LOADS_PER_PASS] =
                std::array::from_fn(|k| sites[k.min(sites.len() - 1)]);
            let mut loads = [i32x16::ZERO; LOADS_PER_PASS];
            for (&owners, &people) in self.owners.iter().zip(&of.masses.people) {
                for (load, site) in loads.iter_mut().zip(sites) {
                    *load += people & cast::<_, i32x16>(holding(owners, site));
                }
            }
            for load in loads {
                greatest = greatest.max(load.reduce_add());
            }
        }
        greatest.into()
    }

    fn greatest_load_by_point(&self, of: &Inputs) -> f64 {
        let mut loads = vec![0.0; of.site_amounts.units.len()];
        let owners: &[u32] = cast_slice(&self.owners);
        if let Some(people) = &of.masses.fractional {
            for (&owner, people) in owners.iter().zip(people.as_flattened()) {
                loads[owner as usize] += people;
            }
        } else {
            for (&owner, &people) in owners.iter().zip(cast_slice::<_, i32>(&of.masses.people)) {
                loads[owner as usize] += f64::from(people);
            }
        }
        self.sites.iter().map(|&site| loads[site as usize]).fold(0.0, f64::max)
    }
}

/// The lanes where `site` is nearer than the owner, or as near and earlier in the file.
#[inline(always)]
fn beats_owner(site: u32, offered: f32x16, owners: u32x16, first: f32x16) -> f32x16 {
    // Distances are not negative, so their bits are ordered as they are. A mask's lane is -1 where it
    // is set, so subtracting the mask lets an earlier site win a tie.
    let is_earlier = cast::<_, i32x16>(owners).simd_gt(i32x16::splat(site as i32));
    let to_beat = cast::<_, i32x16>(first) - is_earlier;
    cast(to_beat.simd_gt(cast::<_, i32x16>(offered)))
}
