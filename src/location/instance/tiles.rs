//! Tiles of nearby demand points, and each site's least and greatest distance to each tile. Only a
//! few sites of a long plan can serve a tile, and a swap changes only a few tiles.

use std::ops::Range;

use rayon::prelude::*;
use wide::f32x16;

use super::distances::{Distances, TILE_BLOCKS, TILE_POINTS};
use crate::base::lanes::{Extremes, LANES, lane_mut, set_bits};

/// Points are told apart by their distances to this many remote sites, which a matrix has too.
const LANDMARKS: usize = LANES;

/// The demand points, in an order that puts nearby ones in one block and in one tile.
pub fn nearby_order(distances: &Distances) -> Vec<u32> {
    let points = distances.points();
    let mut places = Vec::from_iter((0..points as u32).map(|point| (f32x16::ZERO, point)));
    let mut to_landmarks = vec![f32::INFINITY; points];
    let mut remotest = 0;
    for landmark in 0..LANDMARKS {
        let sites = 0..distances.sites() as u32;
        let length = |site: &u32| distances.to_site(*site)[remotest];
        let site = sites.min_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
        // A point far from every site must not be chosen again.
        to_landmarks[remotest] = 0.0;
        for (point, &length) in distances.to_site(site).iter().enumerate() {
            places[point].0.as_mut_array()[landmark] = length;
            to_landmarks[point] = to_landmarks[point].min(length);
        }
        let by_remoteness = |a: &usize, b: &usize| to_landmarks[*a].total_cmp(&to_landmarks[*b]);
        remotest = (0..points).max_by(by_remoteness).unwrap_or(0);
    }
    bisect(&mut places);
    places.into_iter().map(|(_, point)| point).collect()
}

/// Cuts across the landmark whose distances vary most, near the middle and at a tile's edge.
fn bisect(places: &mut [(f32x16, u32)]) {
    let count = places.len();
    if count <= LANES {
        return places.sort_unstable_by_key(|&(_, point)| point);
    }
    let mean = places.iter().fold(f32x16::ZERO, |sum, place| sum + place.0) / count as f32;
    let spread = places.iter().fold(f32x16::ZERO, |sum, place| sum + (place.0 - mean).abs());
    let by_spread = |a: &usize, b: &usize| spread.as_array()[*a].total_cmp(&spread.as_array()[*b]);
    let axis = (0..LANDMARKS).max_by(by_spread).unwrap_or(0);
    // A whole sort, since the order that a selection leaves may change with the library.
    places.sort_by(|a, b| a.0.as_array()[axis].total_cmp(&b.0.as_array()[axis]));
    let unit = if count > TILE_POINTS { TILE_POINTS } else { LANES };
    let (near, far) = places.split_at_mut(count.div_ceil(unit) / 2 * unit);
    rayon::join(|| bisect(near), || bisect(far));
}

/// Sixteen tiles are a group, and share a vector. Lanes past the last tile or site are infinite.
pub struct Tiles {
    pub count: usize,
    pub groups: usize,
    blocks: usize,
    /// Site by site, a vector a group.
    near: Vec<f32x16>,
    far: Vec<f32x16>,
    /// `near` again: tile by tile, sixteen sites to a vector.
    near_by_tile: Vec<f32x16>,
}

impl Tiles {
    pub fn of(distances: &Distances) -> Self {
        let blocks = distances.blocks();
        let sites = distances.sites();
        let count = blocks.div_ceil(TILE_BLOCKS);
        let groups = count.div_ceil(LANES);
        let infinite = f32x16::splat(f32::INFINITY);
        let [mut near, mut far] = [(); 2].map(|()| vec![infinite; sites * groups]);
        let rows = near.par_chunks_mut(groups).zip(far.par_chunks_mut(groups));
        rows.enumerate().for_each(|(site, (near, far))| {
            for (tile, blocks) in distances.column(site as u32).chunks(TILE_BLOCKS).enumerate() {
                let least = blocks.iter().fold(infinite, |least, &block| least.fast_min(block));
                let most = blocks.iter().fold(f32x16::ZERO, |most, &block| most.fast_max(block));
                *lane_mut(near, tile) = least.least();
                *lane_mut(far, tile) = most.greatest();
            }
            // The padding's zeros would put every site next to the last tile.
            let last = count - 1;
            let lengths = &distances.to_site(site as u32)[last * TILE_POINTS..];
            *lane_mut(near, last) = lengths.iter().copied().fold(f32::INFINITY, f32::min);
        });
        let mut near_by_tile = vec![infinite; count * sites.div_ceil(LANES)];
        let row_length = sites.div_ceil(LANES);
        near_by_tile.par_chunks_mut(LANES * row_length).enumerate().for_each(|(group, rows)| {
            for site in 0..sites {
                let lengths = near[site * groups + group].to_array();
                for (row, length) in rows.chunks_mut(row_length).zip(lengths) {
                    *lane_mut(row, site) = length;
                }
            }
        });
        Self { count, groups, blocks, near, far, near_by_tile }
    }

    #[inline(always)]
    pub fn blocks(&self, tile: usize) -> Range<usize> {
        tile * TILE_BLOCKS..self.blocks.min((tile + 1) * TILE_BLOCKS)
    }

    /// The site's least distance to each tile.
    #[inline(always)]
    pub fn near(&self, site: u32) -> &[f32x16] {
        &self.near[site as usize * self.groups..][..self.groups]
    }

    #[inline(always)]
    pub fn near_group(&self, site: u32, group: usize) -> f32x16 {
        self.near[site as usize * self.groups + group]
    }

    /// The site's greatest distance to each tile of a group.
    #[inline(always)]
    pub fn far(&self, site: u32, group: usize) -> f32x16 {
        self.far[site as usize * self.groups + group]
    }

    /// Each site's least distance to the tile.
    #[inline(always)]
    pub fn sites_near(&self, tile: usize) -> &[f32x16] {
        let length = self.near_by_tile.len() / self.count;
        &self.near_by_tile[tile * length..][..length]
    }

    /// Visits the tiles that the site comes as near to as their `limits`, which are finite.
    #[inline(always)]
    pub fn for_each_within<'a>(
        &self,
        site: u32,
        limits: impl IntoIterator<Item = &'a f32x16>,
        mut visit: impl FnMut(usize),
    ) {
        for (group, (near, &limit)) in self.near(site).iter().zip(limits).enumerate() {
            for lane in set_bits(near.simd_le(limit).to_bitmask()) {
                visit(group * LANES + lane);
            }
        }
    }

    /// Visits the points that are nearer to the site than `radius`, which is finite. Returns how many
    /// points, blocks and groups it looked at.
    #[inline]
    pub fn for_each_nearer(
        &self,
        distances: &Distances,
        site: u32,
        radius: f32,
        mut visit: impl FnMut(usize),
    ) -> usize {
        let column = distances.column(site);
        let radius = f32x16::splat(radius);
        let mut items = self.groups;
        self.for_each_within(site, std::iter::repeat(&radius), |tile| {
            for block in self.blocks(tile) {
                let lanes = column[block].simd_lt(radius).to_bitmask();
                items += 1 + lanes.count_ones() as usize;
                for point in set_bits(lanes).map(|lane| block * LANES + lane) {
                    // The padding has zeros.
                    if point < distances.points() {
                        visit(point);
                    }
                }
            }
        });
        items
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::instance::synthetic::scattered;

    #[test]
    fn a_site_comes_near_few_tiles_of_a_shuffled_instance() {
        let instance = scattered(1, 6400, 50);
        let tiles = instance.tiles();
        let (limits, mut reached) = (vec![f32x16::splat(5.0); tiles.groups], 0);
        (0..50).for_each(|site| tiles.for_each_within(site, &limits, |_| reached += 1));
        // Tiles of 10 × 10 would give 3.8 for each site; points in the file's order, 39.
        assert!((50..6 * 50).contains(&reached), "{reached}");
    }
}
