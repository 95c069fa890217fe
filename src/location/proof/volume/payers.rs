//! For each site, the few blocks of points that may pay it, with their costs of going there.
//!
//! Bids stay under caps. A point whose cost at a site is its cap or more never pays that site, so
//! leaving such pairs out changes nothing.

use std::ops::Range;

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use crate::base::lanes::{Extremes, LANES, lane_mut, select_numbers};
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_BLOCKS;
use crate::location::instance::sums::add_lanes;
use crate::location::proof::formulation::trip_costs::TripCosts;

/// A distance is found to this many bits after the sign: its exponent, and two decimal digits.
const REACH_BITS: u32 = 15;

/// The costs of trips as the relaxation has them, in `f32`.
#[derive(Clone)]
pub struct Tariff<'a> {
    pub trips: &'a TripCosts,
    /// From the objective's units to these.
    pub factor: f64,
    /// Longer trips are forbidden.
    pub radii: Vec<f32x16>,
}

impl Tariff<'_> {
    #[inline(always)]
    pub fn costs(&self, block: usize, lengths: f32x16) -> f32x16 {
        let costs = self.trips.of_block(block, lengths, self.factor);
        lengths.simd_le(self.radii[block]).select(costs, f32x16::splat(f32::INFINITY))
    }

    /// Lengths from which the costs are the caps or more. The bits of lengths are ordered as they are,
    /// so they are found a bit at a time.
    fn reach(&self, block: usize, caps: f32x16) -> f32x16 {
        let greatest = u32x16::splat(f32::MAX.to_bits());
        let mut too_short = u32x16::splat(0);
        for bit in (31 - REACH_BITS..31).rev() {
            let tried = (too_short | u32x16::splat(1 << bit)).min(greatest);
            too_short =
                select_numbers(self.costs(block, cast(tried)).simd_lt(caps), tried, too_short);
        }
        let reach: f32x16 = cast((too_short + u32x16::splat(1 << (31 - REACH_BITS))).min(greatest));
        reach & caps.simd_gt(f32x16::ZERO)
    }
}

#[derive(Clone, Default)]
pub struct Payers {
    blocks: Vec<u32>,
    costs: Vec<f32x16>,
    /// Each site's part of those.
    ranges: Vec<Range<usize>>,
}

impl Payers {
    /// `sites` has the instance's number of each site, or `None` for one that needs no list.
    pub fn list(
        &mut self,
        instance: &Instance,
        sites: &[Option<u32>],
        tariff: &Tariff,
        caps: &[f32x16],
    ) {
        let reaches = Vec::from_iter((0..caps.len()).map(|block| tariff.reach(block, caps[block])));
        let tiles = instance.tiles();
        let mut longest_reaches = vec![f32x16::ZERO; tiles.groups];
        for (tile, reaches) in reaches.chunks(TILE_BLOCKS).enumerate() {
            let longest = reaches.iter().copied().fold(f32x16::ZERO, f32x16::fast_max);
            *lane_mut(&mut longest_reaches, tile) = longest.greatest();
        }
        self.blocks.clear();
        self.costs.clear();
        self.ranges.clear();
        for &site in sites {
            let first = self.blocks.len();
            if let Some(site) = site {
                let column = instance.distances().column(site);
                tiles.for_each_within(site, &longest_reaches, |tile| {
                    for block in tiles.blocks(tile) {
                        if column[block].simd_lt(reaches[block]).any() {
                            self.blocks.push(block as u32);
                            self.costs.push(tariff.costs(block, column[block]));
                        }
                    }
                });
            }
            self.ranges.push(first..self.blocks.len());
        }
    }

    /// Of all sites together.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    #[inline(always)]
    pub fn of(&self, site: usize) -> impl ExactSizeIterator<Item = (usize, f32x16)> {
        let range = self.ranges[site].clone();
        let blocks = self.blocks[range.clone()].iter().map(|&block| block as usize);
        blocks.zip(self.costs[range].iter().copied())
    }

    /// The sum of what the points offer above their costs. `offers` gives a block's.
    #[inline(always)]
    pub fn earnings(&self, site: usize, offers: impl Fn(usize) -> f32x16) -> f64 {
        let mut earnings = f32x16::ZERO;
        for (block, costs) in self.of(site) {
            earnings += (offers(block) - costs).fast_max(f32x16::ZERO);
        }
        add_lanes(earnings)
    }

    /// The same in `f64`.
    #[inline(always)]
    pub fn exact_earnings(&self, site: usize, offers: impl Fn(usize) -> [f64; LANES]) -> f64 {
        let mut earnings = [0.0; LANES];
        for (block, costs) in self.of(site) {
            let offers = offers(block);
            let costs = costs.to_array();
            for lane in 0..LANES {
                let surplus = offers[lane] - f64::from(costs[lane]);
                earnings[lane] += if surplus > 0.0 { surplus } else { 0.0 };
            }
        }
        earnings.iter().sum()
    }
}
