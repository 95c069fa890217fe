//! Each demand point's nearest and second-nearest facility, kept up as sites are swapped.
//! A facility is a position in the plan, which keeps its number when its site changes.

use wide::bytemuck::{cast, cast_slice, cast_slice_mut};
use wide::{f32x16, u32x16};

use crate::base::lanes::{Extremes, LANES, holding, lane, lane_mut, set_bits};
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_BLOCKS;

const NOBODY: u32 = u32::MAX;

/// Sixteen points' two nearest facilities, and the distances to them.
#[derive(Clone, Copy)]
pub struct Served {
    pub first: f32x16,
    pub second: f32x16,
    pub owner: u32x16,
    backup: u32x16,
}

#[inline(always)]
fn choose(mask: f32x16, when_set: u32x16, otherwise: u32x16) -> u32x16 {
    cast(mask.select(cast::<_, f32x16>(when_set), cast(otherwise)))
}

impl Served {
    /// A facility that a point already has is passed over.
    #[inline(always)]
    fn offer(&mut self, facility: u32, lengths: f32x16) {
        let is_known = holding(self.owner, facility) | holding(self.backup, facility);
        let lengths = is_known.select(f32x16::splat(f32::INFINITY), lengths);
        let (is_first, is_second) = (lengths.simd_lt(self.first), lengths.simd_lt(self.second));
        let facility = u32x16::splat(facility);
        self.backup = choose(is_first, self.owner, choose(is_second, facility, self.backup));
        self.owner = choose(is_first, facility, self.owner);
        self.second = self.second.fast_min(self.first.fast_max(lengths));
        self.first = self.first.fast_min(lengths);
    }

    /// Returns whether some point had the facility.
    #[inline(always)]
    fn withdraw(&mut self, facility: u32, beyond: f32) -> bool {
        let was_first = holding(self.owner, facility);
        let was_either = was_first | holding(self.backup, facility);
        self.first = was_first.select(self.second, self.first);
        self.owner = choose(was_first, self.backup, self.owner);
        self.second = was_either.select(f32x16::splat(beyond), self.second);
        self.backup = choose(was_either, u32x16::splat(NOBODY), self.backup);
        was_either.any()
    }
}

#[derive(Clone)]
pub struct Service<'a> {
    instance: &'a Instance,
    /// Unsorted.
    pub plan: Vec<u32>,
    pub blocks: Vec<Served>,
    /// Each tile's longest distance to a nearest facility, and to a second-nearest.
    pub longest_first: Vec<f32x16>,
    pub longest_second: Vec<f32x16>,
    /// Tile by tile, each facility's least distance.
    near: Vec<f32x16>,
    /// The distance to a facility that a point lacks: more than any other.
    beyond: f32,
    /// What the last swap changed: the tiles where some point's nearest distance did, and the
    /// facilities that serve, or served, a point whose two nearest did.
    pub changed_tiles: Vec<usize>,
    pub changed_facilities: Vec<u32>,
    is_changed: Vec<bool>,
}

impl<'a> Service<'a> {
    /// The plan must not be empty.
    pub fn new(instance: &'a Instance, plan: &[u32]) -> Self {
        let tiles = instance.tiles();
        let beyond = if plan.len() > 1 {
            f32::INFINITY
        } else {
            let longest = |&site: &u32| {
                instance.distances().to_site(site).iter().copied().fold(0.0, f32::max)
            };
            instance.free().iter().map(longest).fold(0.0, f32::max).next_up()
        };
        let (far, nobody) = (f32x16::splat(beyond), u32x16::splat(NOBODY));
        let unserved = Served { first: far, second: far, owner: nobody, backup: nobody };
        let mut service = Self {
            instance,
            plan: plan.to_vec(),
            blocks: vec![unserved; instance.distances().blocks()],
            longest_first: vec![f32x16::ZERO; tiles.groups],
            longest_second: vec![f32x16::ZERO; tiles.groups],
            near: vec![f32x16::splat(f32::INFINITY); tiles.count * plan.len().div_ceil(LANES)],
            beyond,
            changed_tiles: Vec::new(),
            changed_facilities: Vec::new(),
            is_changed: vec![false; plan.len()],
        };
        (0..plan.len()).for_each(|facility| service.note_bounds(facility));
        (0..tiles.count).for_each(|tile| service.complete(tile, 0.0));
        service
    }

    fn note_bounds(&mut self, facility: usize) {
        let near: &[f32] = cast_slice(self.instance.tiles().near(self.plan[facility]));
        let rows =
            cast_slice_mut(&mut self.near).chunks_mut(self.plan.len().next_multiple_of(LANES));
        rows.zip(near).for_each(|(row, &near): (&mut [f32], _)| row[facility] = near);
    }

    /// Moves `facility` to `site`.
    pub fn swap(&mut self, facility: usize, site: u32) {
        let tiles = self.instance.tiles();
        let left = std::mem::replace(&mut self.plan[facility], site);
        self.note_bounds(facility);
        self.changed_tiles.clear();
        self.changed_facilities.drain(..).for_each(|f| self.is_changed[f as usize] = false);
        self.note_owners(u32x16::splat(facility as u32), 1);
        for group in 0..tiles.groups {
            let near = tiles.near(left)[group].fast_min(tiles.near(site)[group]);
            for lane in set_bits(near.simd_le(self.longest_second[group]).to_bitmask()) {
                self.move_within(group * LANES + lane, facility as u32);
            }
        }
    }

    fn move_within(&mut self, tile: usize, facility: u32) {
        let blocks = self.instance.tiles().blocks(tile);
        let offers = self.instance.distances().column(self.plan[facility as usize]);
        let (mut before, mut has_lost) = ([self.blocks[blocks.start]; TILE_BLOCKS], false);
        for (before, block) in before.iter_mut().zip(blocks.clone()) {
            *before = self.blocks[block];
            has_lost |= self.blocks[block].withdraw(facility, self.beyond);
            self.blocks[block].offer(facility, offers[block]);
        }
        if has_lost {
            self.complete(tile, lane(&self.longest_second, tile));
        } else {
            self.measure(tile);
        }
        let mut has_moved = false;
        for (before, block) in before.iter().zip(blocks) {
            let Served { first, second, owner, .. } = self.blocks[block];
            let moved = first.simd_ne(before.first);
            let is_same_owner: f32x16 = cast(owner.simd_eq(before.owner));
            let lanes = (moved | second.simd_ne(before.second) | !is_same_owner).to_bitmask();
            self.note_owners(before.owner, lanes);
            self.note_owners(owner, lanes & !is_same_owner.to_bitmask());
            has_moved |= moved.any();
        }
        self.changed_tiles.extend(has_moved.then_some(tile));
    }

    #[inline(always)]
    fn note_owners(&mut self, owners: u32x16, mut lanes: u32) {
        while lanes != 0 {
            let owner = owners.as_array()[lanes.trailing_zeros() as usize % LANES];
            lanes &= !holding(owners, owner).to_bitmask();
            if !std::mem::replace(&mut self.is_changed[owner as usize], true) {
                self.changed_facilities.push(owner);
            }
        }
    }

    /// Offers the tile every facility that can be among a point's two nearest. Those within
    /// `likely` come first, after which few others can.
    fn complete(&mut self, tile: usize, likely: f32) {
        let chunks = self.plan.len().div_ceil(LANES);
        for chunk in 0..chunks {
            let lanes = self.near[tile * chunks + chunk].simd_le(f32x16::splat(likely));
            set_bits(lanes.to_bitmask()).for_each(|lane| self.offer(tile, chunk * LANES + lane));
        }
        let mut needed = self.measure(tile);
        for chunk in 0..chunks {
            let near = self.near[tile * chunks + chunk];
            let lanes = near.simd_gt(f32x16::splat(likely)) & near.simd_lt(f32x16::splat(needed));
            for lane in set_bits(lanes.to_bitmask()) {
                if near.as_array()[lane] < needed {
                    self.offer(tile, chunk * LANES + lane);
                    needed = self.measure(tile);
                }
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, tile: usize, facility: usize) {
        let blocks = self.instance.tiles().blocks(tile);
        let offers = &self.instance.distances().column(self.plan[facility])[blocks.clone()];
        for (served, &lengths) in self.blocks[blocks].iter_mut().zip(offers) {
            served.offer(facility as u32, lengths);
        }
    }

    /// Notes the tile's longest distances, and returns the second.
    #[inline(always)]
    fn measure(&mut self, tile: usize) -> f32 {
        let (mut first, mut second) = (f32x16::ZERO, f32x16::ZERO);
        for served in &self.blocks[self.instance.tiles().blocks(tile)] {
            (first, second) = (first.fast_max(served.first), second.fast_max(served.second));
        }
        let second = second.greatest();
        *lane_mut(&mut self.longest_first, tile) = first.greatest();
        *lane_mut(&mut self.longest_second, tile) = second;
        second
    }
}
