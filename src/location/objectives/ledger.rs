//! Incremental evaluation of long plans on tiled instances.
//!
//! A plan's ledger keeps each tile's share of every pass. A site can change a tile only if it comes
//! as near to it as the tile's longest trip. So a child takes from either parent the tiles that no
//! changed site reaches, and works out the others from the few sites that can serve them.

use wide::bytemuck::{cast, cast_slice_mut};
use wide::{f32x16, u32x16};

use super::kernel::{TileSummary, from_tiles, summarise_tile};
use crate::base::lanes::{Extremes, LANES, lane_mut, set_bits};
use crate::location::instance::Instance;
use crate::location::instance::criteria::passes::Pass;
use crate::location::instance::criteria::statistic::Summary;
use crate::location::instance::distances::TILE_BLOCKS;

/// The longest trip of a tile whose share is not known. Every site is within it, so a child does not
/// inherit that tile either.
const UNKNOWN: f32 = f32::INFINITY;

#[derive(Clone)]
pub struct Ledger {
    /// Each tile's longest trip, sixteen tiles to a vector.
    longest: Vec<f32x16>,
    /// One for each pass.
    pages: Vec<Page>,
}

#[derive(Clone)]
struct Page {
    tiles: Vec<TileSummary>,
    /// Each tile's longest trip among the pass's members. Empty if everyone is one.
    longest_of_members: Vec<f32>,
}

/// A parent of the plan whose ledger is being made.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub ledger: &'a Ledger,
    /// Lists that hold every site that is in the parent or in the child, but not in both.
    pub changed_sites: [&'a [u32]; 3],
}

impl Parent<'_> {
    /// The lanes of a group of tiles that some changed site reaches.
    #[inline(always)]
    fn changed_tiles(&self, instance: &Instance, group: usize) -> f32x16 {
        let tiles = instance.tiles();
        let mut nearest = f32x16::splat(f32::INFINITY);
        for sites in self.changed_sites {
            for &site in sites {
                nearest = nearest.fast_min(tiles.near_group(site, group));
            }
        }
        nearest.simd_le(self.ledger.longest[group])
    }
}

impl Ledger {
    /// It knows no tile.
    pub fn blank(instance: &Instance, passes: &[Pass]) -> Self {
        let tiles = instance.tiles();
        let mut longest = vec![f32x16::ZERO; tiles.groups];
        cast_slice_mut(&mut longest)[..tiles.count].fill(UNKNOWN);
        let page = |pass: &Pass| Page {
            tiles: vec![TileSummary::default(); tiles.count],
            longest_of_members: vec![0.0; if pass.members.is_some() { tiles.count } else { 0 }],
        };
        Self { longest, pages: passes.iter().map(page).collect() }
    }

    /// Becomes the ledger of a child of these two, as far as they know it.
    pub fn inherit(&mut self, instance: &Instance, [first, second]: [Parent; 2]) {
        for (page, inherited) in self.pages.iter_mut().zip(&first.ledger.pages) {
            page.tiles.copy_from_slice(&inherited.tiles);
            page.longest_of_members.copy_from_slice(&inherited.longest_of_members);
        }
        for (group, longest) in self.longest.iter_mut().enumerate() {
            let changed_in_first = first.changed_tiles(instance, group);
            let changed_in_second = second.changed_tiles(instance, group);
            let unknown = f32x16::splat(UNKNOWN);
            let of_second = changed_in_second.select(unknown, second.ledger.longest[group]);
            *longest = changed_in_first.select(of_second, first.ledger.longest[group]);

            let from_second = (changed_in_first & !changed_in_second).to_bitmask();
            for (page, inherited) in self.pages.iter_mut().zip(&second.ledger.pages) {
                for tile in set_bits(from_second).map(|lane| group * LANES + lane) {
                    page.tiles[tile] = inherited.tiles[tile];
                    if let Some(longest) = page.longest_of_members.get_mut(tile) {
                        *longest = inherited.longest_of_members[tile];
                    }
                }
            }
        }
    }

    /// Works out the tiles that it does not know. `plan` must be the one that it was made for.
    pub fn update(
        &mut self,
        instance: &Instance,
        passes: &[Pass],
        plan: &[u32],
        contenders: &mut Contenders,
    ) {
        for group in 0..self.longest.len() {
            let unknown = self.longest[group].simd_eq(f32x16::splat(UNKNOWN)).to_bitmask();
            if unknown == 0 {
                continue;
            }
            contenders.find(instance, plan, group);
            for tile in set_bits(unknown).map(|lane| group * LANES + lane) {
                let nearest = contenders.nearest(instance, plan, tile);
                *lane_mut(&mut self.longest, tile) = longest_in(|block| nearest[block]);
                for (page, pass) in self.pages.iter_mut().zip(passes) {
                    page.tiles[tile] = summarise_tile(pass, tile, &nearest);
                    if let Some(members) = &pass.members {
                        let members = &members[tile * TILE_BLOCKS..][..TILE_BLOCKS];
                        page.longest_of_members[tile] =
                            longest_in(|block| nearest[block] & members[block]);
                    }
                }
            }
        }
    }

    /// Of one of the passes, once all tiles are known. `None` when the variance needs the distances.
    pub fn summary(&self, passes: &[Pass], index: usize) -> Option<Summary> {
        let page = &self.pages[index];
        let longest = match passes[index].members {
            Some(_) => page.longest_of_members.iter().copied().fold(0.0, f32::max),
            None => self.longest.iter().copied().fold(f32x16::ZERO, f32x16::fast_max).greatest(),
        };
        from_tiles(&passes[index], &page.tiles, longest)
    }
}

#[inline(always)]
fn longest_in(lengths: impl Fn(usize) -> f32x16) -> f32 {
    let mut longest = lengths(0);
    for block in 1..TILE_BLOCKS {
        longest = longest.fast_max(lengths(block));
    }
    longest.greatest()
}

/// The sites of a plan that may serve each tile of a group: for each 32 sites a vector, with a lane
/// for each tile and in it a bit for each site.
#[derive(Clone, Default)]
pub struct Contenders(Vec<u32x16>);

impl Contenders {
    const SITES_PER_WORD: usize = u32::BITS as usize;

    /// A site cannot serve a tile if another's farthest point there is nearer than its own nearest.
    #[inline(always)]
    fn find(&mut self, instance: &Instance, plan: &[u32], group: usize) {
        let tiles = instance.tiles();
        let mut near_enough = f32x16::splat(f32::INFINITY);
        for &site in plan {
            near_enough = near_enough.fast_min(tiles.far(site, group));
        }
        self.0.clear();
        for sites in plan.chunks(Self::SITES_PER_WORD) {
            let mut bits = u32x16::splat(0);
            for &site in sites.iter().rev() {
                let contends: u32x16 = cast(tiles.near_group(site, group).simd_le(near_enough));
                // This shifts the bits up and sets the lowest, since a mask's lane is -1.
                bits = bits + bits - contends;
            }
            self.0.push(bits);
        }
    }

    /// The tile's distances to its nearest sites, open ones included.
    #[inline(always)]
    fn nearest(&self, instance: &Instance, plan: &[u32], tile: usize) -> [f32x16; TILE_BLOCKS] {
        let mut nearest = match instance.distances_to_open() {
            Some(open) => open.as_chunks().0[tile],
            None => [f32x16::splat(f32::INFINITY); TILE_BLOCKS],
        };
        for (bits, sites) in self.0.iter().zip(plan.chunks(Self::SITES_PER_WORD)) {
            for index in set_bits(bits.as_array()[tile % LANES]) {
                let offered = instance.distances().tile(sites[index], tile);
                for block in 0..TILE_BLOCKS {
                    nearest[block] = nearest[block].fast_min(offered[block]);
                }
            }
        }
        nearest
    }
}
