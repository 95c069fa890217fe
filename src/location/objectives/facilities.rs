//! Each demand point's nearest and second-nearest facility, kept up as a plan changes.
//!
//! A facility is a place in the plan, which keeps its number when its site changes. A site matters to
//! a tile only if it comes as near to it as the tile's longest second distance, so a move looks at
//! few tiles.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use crate::base::lanes::{Extremes, LANES, holding, lane, lane_mut, select_numbers, set_bits};
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_BLOCKS;

const NOBODY: u32 = u32::MAX;
/// The effort of bringing one tile up to date.
const TILE_EFFORT: f64 = 350.0;

/// A swap; or, with one of the two, a site dropped or added.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub leaving: Option<u32>,
    pub entering: Option<u32>,
}

impl Move {
    pub fn reversed(self) -> Self {
        Self { leaving: self.entering, entering: self.leaving }
    }
}

/// Sixteen points' two nearest facilities, and the distances to them.
#[derive(Clone, Copy)]
pub struct Served {
    pub first: f32x16,
    pub second: f32x16,
    pub owner: u32x16,
    backup: u32x16,
}

impl Served {
    /// A facility that a point already has is passed over.
    #[inline(always)]
    fn offer(&mut self, facility: u32, lengths: f32x16) {
        let is_known = holding(self.owner, facility) | holding(self.backup, facility);
        let lengths = is_known.select(f32x16::splat(f32::INFINITY), lengths);
        let beats_first = lengths.simd_lt(self.first);
        let beats_second = lengths.simd_lt(self.second);
        let facility = u32x16::splat(facility);
        self.backup = select_numbers(beats_second, facility, self.backup);
        self.backup = select_numbers(beats_first, self.owner, self.backup);
        self.owner = select_numbers(beats_first, facility, self.owner);
        self.second = self.second.fast_min(self.first.fast_max(lengths));
        self.first = self.first.fast_min(lengths);
    }

    /// Returns whether some point had the facility. Such a point then lacks a second.
    #[inline(always)]
    fn withdraw(&mut self, facility: u32, beyond: f32) -> bool {
        let was_first = holding(self.owner, facility);
        let was_either = was_first | holding(self.backup, facility);
        self.first = was_first.select(self.second, self.first);
        self.owner = select_numbers(was_first, self.backup, self.owner);
        self.second = was_either.select(f32x16::splat(beyond), self.second);
        self.backup = select_numbers(was_either, u32x16::splat(NOBODY), self.backup);
        was_either.any()
    }
}

pub struct Facilities<'a> {
    instance: &'a Instance,
    /// Each facility's site. The open ones come first, and never move.
    pub sites: Vec<u32>,
    /// By site.
    facility_at: Vec<u32>,
    pub blocks: Vec<Served>,
    /// Each tile's longest distance to a nearest facility, and to a second-nearest.
    pub longest_first: Vec<f32x16>,
    pub longest_second: Vec<f32x16>,
    /// Each facility's least distance to each tile: a row for a tile, of `row_length` vectors.
    near: Vec<f32x16>,
    row_length: usize,
    /// The distance to a facility that a point lacks: more than any other.
    beyond: f32,
    /// The tiles where the last move changed some point's nearest distance.
    pub changed_tiles: Vec<usize>,
    /// The facilities that serve, or served, a point whose two nearest have changed.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    pub effort: f64,
}

impl<'a> Facilities<'a> {
    /// With the open sites and `plan`, which will have from `fewest` to `most` sites.
    pub fn new(instance: &'a Instance, plan: &[u32], fewest: usize, most: usize) -> Self {
        let tiles = instance.tiles();
        let open = instance.open();
        // A lone site's points have no second, and the prices of its swaps need a finite distance.
        let may_be_alone = open.len() + fewest < 2;
        let beyond =
            if may_be_alone { instance.longest_distance().next_up() } else { f32::INFINITY };
        let unserved = Served {
            first: f32x16::splat(beyond),
            second: f32x16::splat(beyond),
            owner: u32x16::splat(NOBODY),
            backup: u32x16::splat(NOBODY),
        };
        let row_length = (open.len() + most).div_ceil(LANES);
        let mut facilities = Self {
            instance,
            sites: [open, plan].concat(),
            facility_at: vec![NOBODY; instance.sites().count()],
            blocks: vec![unserved; instance.distances().blocks()],
            longest_first: vec![f32x16::ZERO; tiles.groups],
            longest_second: vec![f32x16::ZERO; tiles.groups],
            near: vec![f32x16::splat(f32::INFINITY); tiles.count * row_length],
            row_length,
            beyond,
            changed_tiles: Vec::new(),
            changed: Vec::new(),
            is_changed: vec![false; open.len() + most],
            effort: TILE_EFFORT * tiles.count as f64,
        };
        for (facility, &site) in open.iter().chain(plan).enumerate() {
            facilities.place(facility, Some(site));
        }
        for tile in 0..tiles.count {
            facilities.complete(tile, 0.0);
        }
        facilities
    }

    /// The sites that are not open, in no order.
    #[inline]
    pub fn plan(&self) -> &[u32] {
        &self.sites[self.instance.open().len()..]
    }

    /// The facilities of those.
    #[inline]
    pub fn movable(&self) -> std::ops::Range<usize> {
        self.instance.open().len()..self.sites.len()
    }

    #[inline]
    pub fn at(&self, site: u32) -> Option<usize> {
        let facility = self.facility_at[site as usize];
        (facility != NOBODY).then_some(facility as usize)
    }

    /// Moves the movable facilities that have changed since the last call into `changed`.
    pub fn take_changed(&mut self, changed: &mut Vec<usize>) {
        changed.clear();
        let movable = self.movable();
        for facility in self.changed.drain(..) {
            self.is_changed[facility] = false;
            if movable.contains(&facility) {
                changed.push(facility);
            }
        }
    }

    pub fn apply(&mut self, Move { leaving, entering }: Move) {
        self.changed_tiles.clear();
        let facility = leaving.map(|site| self.at(site).expect("it is in the plan"));
        match (facility, entering) {
            (Some(facility), Some(site)) => self.replace(facility, site),
            (None, Some(site)) => {
                self.sites.push(site);
                self.relocate(self.sites.len() - 1, None, Some(site));
            }
            // The numbers stay without a gap: the last facility closes, and its site takes this one.
            (Some(facility), None) => {
                let last_site = self.sites.pop();
                self.relocate(self.sites.len(), last_site, None);
                if let Some(site) = last_site.filter(|_| facility < self.sites.len()) {
                    self.replace(facility, site);
                }
            }
            (None, None) => {}
        }
    }

    fn replace(&mut self, facility: usize, site: u32) {
        let left = std::mem::replace(&mut self.sites[facility], site);
        self.relocate(facility, Some(left), Some(site));
    }

    fn relocate(&mut self, facility: usize, from: Option<u32>, to: Option<u32>) {
        if let Some(site) = from {
            self.facility_at[site as usize] = NOBODY;
        }
        self.place(facility, to);
        let tiles = self.instance.tiles();
        for group in 0..tiles.groups {
            let mut near = f32x16::splat(f32::INFINITY);
            for site in from.into_iter().chain(to) {
                near = near.fast_min(tiles.near_group(site, group));
            }
            for lane in set_bits(near.simd_le(self.longest_second[group]).to_bitmask()) {
                self.relocate_within(group * LANES + lane, facility as u32, to);
            }
        }
    }

    /// Notes where the facility is, and how near that is to each tile.
    fn place(&mut self, facility: usize, site: Option<u32>) {
        self.note_change(facility);
        if let Some(site) = site {
            self.facility_at[site as usize] = facility as u32;
        }
        let near = site.map(|site| self.instance.tiles().near(site));
        for (tile, row) in self.near.chunks_exact_mut(self.row_length).enumerate() {
            *lane_mut(row, facility) = near.map_or(f32::INFINITY, |near| lane(near, tile));
        }
    }

    fn relocate_within(&mut self, tile: usize, facility: u32, site: Option<u32>) {
        self.effort += TILE_EFFORT;
        let blocks = self.instance.tiles().blocks(tile);
        let offered = site.map(|site| self.instance.distances().column(site));
        let mut before = [self.blocks[blocks.start]; TILE_BLOCKS];
        let mut lacks_a_second = false;
        for (before, block) in before.iter_mut().zip(blocks.clone()) {
            let served = &mut self.blocks[block];
            *before = *served;
            lacks_a_second |= served.withdraw(facility, self.beyond);
            if let Some(column) = offered {
                served.offer(facility, column[block]);
            }
        }
        if lacks_a_second {
            self.complete(tile, lane(&self.longest_second, tile));
        } else {
            self.measure(tile);
        }

        let mut has_new_first = false;
        for (before, block) in before.iter().zip(blocks) {
            let Served { first, second, owner, .. } = self.blocks[block];
            let new_first = first.simd_ne(before.first);
            let new_second = second.simd_ne(before.second);
            let new_owner = !cast::<_, f32x16>(owner.simd_eq(before.owner));
            self.note_owners(before.owner, (new_first | new_second | new_owner).to_bitmask());
            self.note_owners(owner, new_owner.to_bitmask());
            has_new_first |= new_first.any();
        }
        if has_new_first {
            self.changed_tiles.push(tile);
        }
    }

    #[inline(always)]
    fn note_owners(&mut self, owners: u32x16, mut lanes: u32) {
        while lanes != 0 {
            let owner = owners.as_array()[lanes.trailing_zeros() as usize % LANES];
            lanes &= !holding(owners, owner).to_bitmask();
            self.note_change(owner as usize);
        }
    }

    #[inline(always)]
    fn note_change(&mut self, facility: usize) {
        if !self.is_changed[facility] {
            self.is_changed[facility] = true;
            self.changed.push(facility);
        }
    }

    /// Offers the tile every facility that can be among a point's two nearest. Those within `likely`
    /// come first, after which few others can.
    fn complete(&mut self, tile: usize, likely: f32) {
        let row = tile * self.row_length;
        let vectors = self.sites.len().div_ceil(LANES);
        for vector in 0..vectors {
            let is_likely = self.near[row + vector].simd_le(f32x16::splat(likely));
            for lane in set_bits(is_likely.to_bitmask()) {
                self.offer(tile, vector * LANES + lane);
            }
        }
        let mut longest_second = self.measure(tile);
        for vector in 0..vectors {
            let near = self.near[row + vector];
            let is_new = near.simd_gt(f32x16::splat(likely));
            let may_serve = near.simd_lt(f32x16::splat(longest_second));
            for lane in set_bits((is_new & may_serve).to_bitmask()) {
                if near.as_array()[lane] < longest_second {
                    self.offer(tile, vector * LANES + lane);
                    longest_second = self.measure(tile);
                }
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, tile: usize, facility: usize) {
        let blocks = self.instance.tiles().blocks(tile);
        let offered = &self.instance.distances().column(self.sites[facility])[blocks.clone()];
        for (served, &lengths) in self.blocks[blocks].iter_mut().zip(offered) {
            served.offer(facility as u32, lengths);
        }
    }

    /// Notes the tile's longest first and second distances, and returns the second.
    #[inline(always)]
    fn measure(&mut self, tile: usize) -> f32 {
        let mut first = f32x16::ZERO;
        let mut second = f32x16::ZERO;
        for served in &self.blocks[self.instance.tiles().blocks(tile)] {
            first = first.fast_max(served.first);
            second = second.fast_max(served.second);
        }
        let longest_second = second.greatest();
        *lane_mut(&mut self.longest_first, tile) = first.greatest();
        *lane_mut(&mut self.longest_second, tile) = longest_second;
        longest_second
    }

    /// Visits the blocks where the facility may have points, with the lanes of those.
    #[inline(always)]
    pub fn for_each_served(&self, facility: usize, mut visit: impl FnMut(usize, &Served, f32x16)) {
        let tiles = self.instance.tiles();
        tiles.for_each_within(self.sites[facility], &self.longest_first, |tile| {
            for block in tiles.blocks(tile) {
                let served = &self.blocks[block];
                visit(block, served, holding(served.owner, facility as u32));
            }
        });
    }
}
