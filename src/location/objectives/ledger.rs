//! Incremental evaluation of long plans on large instances. A plan keeps each tile's part of its
//! objectives. A child takes from either parent the tiles that no changed site reaches, and works
//! out the others from the few sites that can serve them.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use super::five::Objectives;
use super::kernel::{TileTotals, evaluate, from_tiles, summarise_tile};
use crate::base::lanes::{Extremes, LANES, set_bits};
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_BLOCKS;

/// The longest distance of a tile whose part is not known. Every site is within it, so a child
/// does not know that tile either.
const UNKNOWN: f32 = f32::INFINITY;

#[derive(Clone)]
pub struct Ledger {
    totals: Vec<TileTotals>,
    /// Each tile's longest distance, a vector a group.
    longest: Vec<f32x16>,
}

/// A parent's ledger, and lists that hold every site that is in the parent or the child alone.
pub type Bequest<'a> = (&'a Ledger, [&'a [u32]; 3]);

/// For each 32 sites of a plan, and each tile of a group: a bit for the sites that may serve it.
#[derive(Clone, Default)]
pub struct Contenders(Vec<u32x16>);

impl Ledger {
    pub fn blank(instance: &Instance) -> Self {
        let tiles = instance.tiles();
        let mut longest = vec![f32x16::ZERO; tiles.groups];
        wide::bytemuck::cast_slice_mut(&mut longest)[..tiles.count].fill(UNKNOWN);
        Self { totals: vec![TileTotals::default(); tiles.count], longest }
    }

    pub fn inherit(&mut self, instance: &Instance, parents: [Bequest; 2]) {
        let (tiles, [(first, _), (second, _)]) = (instance.tiles(), parents);
        self.totals.clone_from(&first.totals);
        self.longest.resize(tiles.groups, f32x16::ZERO);
        for (group, longest) in self.longest.iter_mut().enumerate() {
            let is_changed = |(parent, changes): Bequest| {
                let mut nearest = f32x16::splat(f32::INFINITY);
                for &site in changes.into_iter().flatten() {
                    nearest = nearest.fast_min(tiles.near_group(site, group));
                }
                nearest.simd_le(parent.longest[group])
            };
            let (in_first, in_second) = (is_changed(parents[0]), is_changed(parents[1]));
            let otherwise = in_second.select(f32x16::splat(UNKNOWN), second.longest[group]);
            *longest = in_first.select(otherwise, first.longest[group]);
            for tile in set_bits((in_first & !in_second).to_bitmask()) {
                self.totals[group * LANES + tile] = second.totals[group * LANES + tile];
            }
        }
    }

    /// `plan` must be the one that the ledger was made for.
    pub fn evaluate(
        &mut self,
        instance: &Instance,
        plan: &[u32],
        contenders: &mut Contenders,
    ) -> Objectives {
        for (group, longest) in self.longest.iter_mut().enumerate() {
            let unknown = longest.simd_eq(f32x16::splat(UNKNOWN)).to_bitmask();
            if unknown == 0 {
                continue;
            }
            contenders.find(instance, plan, group);
            for lane in set_bits(unknown) {
                let tile = group * LANES + lane;
                (self.totals[tile], longest.as_mut_array()[lane]) =
                    summarise_tile(instance, tile, &contenders.nearest(instance, plan, tile));
            }
        }
        let longest = self.longest.iter().fold(f32x16::ZERO, |most, &group| most.fast_max(group));
        let objectives = from_tiles(instance, &self.totals, longest.greatest());
        objectives.unwrap_or_else(|| evaluate(instance, plan))
    }
}

impl Contenders {
    const PER_WORD: usize = u32::BITS as usize;

    /// A site cannot serve a tile if another's farthest point there is nearer than its own nearest.
    #[inline(always)]
    fn find(&mut self, instance: &Instance, plan: &[u32], group: usize) {
        let (tiles, infinite) = (instance.tiles(), f32x16::splat(f32::INFINITY));
        let enough = plan.iter().fold(infinite, |least, &s| least.fast_min(tiles.far(s, group)));
        self.0.clear();
        for sites in plan.chunks(Self::PER_WORD) {
            let mut bits = u32x16::splat(0);
            for &site in sites.iter().rev() {
                // A lane that is set counts as -1.
                bits =
                    bits + bits - cast::<_, u32x16>(tiles.near_group(site, group).simd_le(enough));
            }
            self.0.push(bits);
        }
    }

    #[inline(always)]
    fn nearest(&self, instance: &Instance, plan: &[u32], tile: usize) -> [f32x16; TILE_BLOCKS] {
        let mut nearest = [f32x16::splat(f32::INFINITY); TILE_BLOCKS];
        for (bits, sites) in self.0.iter().zip(plan.chunks(Self::PER_WORD)) {
            for index in set_bits(bits.as_array()[tile % LANES]) {
                let offers = instance.distances().tile(sites[index], tile);
                (0..TILE_BLOCKS).for_each(|b| nearest[b] = nearest[b].fast_min(offers[b]));
            }
        }
        nearest
    }
}
