//! The prices of swaps, for one pass of the kernel. One look at the tiles that an entering site
//! reaches prices its swap with every facility (Whitaker, 1983).
//!
//! A point has its nearest facility at distance d1, its second at d2, and the entering site at d. The
//! change in any sum over the points splits into three parts:
//!
//! - the *gain* of adding the site: each point goes from d1 to min(d, d1);
//! - the *loss* of closing a facility: its points go from d1 to d2. It is kept between moves;
//! - the *relief* where the two meet: if d < d2, such a point goes back from d2 to max(d, d1).
//!
//! For a point of the closed facility the three add up to the change from d1 to min(d, d2), which is
//! right. Only points with d < d2 have a gain or a relief, and they lie in few tiles.
//!
//! The sums are rounded to `f32`, so a price is an estimate. The longest trip is exact.

use wide::{f32x4, f32x16, f64x4};

use super::facilities::{Facilities, Served};
use crate::base::lanes::{Extremes, LANES, holding, lane, lane_mut, quarter_sums};
use crate::location::instance::Instance;
use crate::location::instance::criteria::passes::Pass;
use crate::location::instance::criteria::statistic::{Statistic, Summary};
use crate::location::instance::distances::Column;

/// The effort of looking at a block, which mostly waits for memory; and of adding up a set of changes.
const BLOCK_EFFORT: f64 = 16.0;
const TOTAL_EFFORT: f64 = 20.0;

/// The change in the weighted sums of the distance and of its square, and in the people within each
/// radius.
type SumChanges = f64x4;

/// The same, lane by lane.
#[derive(Clone, Copy, Default)]
struct LaneChanges([f32x16; 4]);

impl LaneChanges {
    /// When the points of a block go from distances `from` to `to`.
    #[inline(always)]
    fn between(block: &BlockMasses, from: f32x16, to: f32x16) -> Self {
        let longer = (to - from) * block.weights;
        let within = |lengths: f32x16, radius: f32x16| lengths.simd_le(radius) & block.people;
        let [inner, outer] = block.radii;
        let of_first_sum = match block.reach {
            None => longer,
            Some(reach) => (from.fast_min(reach) - to.fast_min(reach)) * block.weights,
        };
        Self([
            of_first_sum,
            longer * (to + from),
            within(to, inner) - within(from, inner),
            within(to, outer) - within(from, outer),
        ])
    }

    #[inline(always)]
    fn add(&mut self, other: Self) {
        for k in 0..4 {
            self.0[k] += other.0[k];
        }
    }

    #[inline(always)]
    fn in_lanes(self, lanes: f32x16) -> Self {
        let [a, b, c, d] = self.0;
        Self([a & lanes, b & lanes, c & lanes, d & lanes])
    }

    /// In a fixed order, so that every CPU takes the same swaps.
    #[inline(always)]
    fn total(&self) -> SumChanges {
        let quarters = |k: usize| quarter_sums(self.0[k]);
        let [a, b, c, d] = f32x4::transpose([quarters(0), quarters(1), quarters(2), quarters(3)]);
        let [a, b, c, d] = ((a + b) + (c + d)).to_array();
        SumChanges::from_array([a.into(), b.into(), c.into(), d.into()])
    }
}

/// What a pass knows of one block of points.
struct BlockMasses {
    weights: f32x16,
    people: f32x16,
    radii: [f32x16; 2],
    reach: Option<f32x16>,
}

impl BlockMasses {
    #[inline(always)]
    fn of(pass: &Pass, block: usize) -> Self {
        Self {
            weights: pass.masses.weights[block],
            people: pass.masses.rounded_people[block],
            radii: [f32x16::splat(pass.radii[0]), f32x16::splat(pass.radii[1])],
            reach: pass.reach.map(f32x16::splat),
        }
    }
}

/// What follows if a facility closes.
#[derive(Clone, Copy, Default)]
struct Closure {
    loss: SumChanges,
    /// Zero unless it shares points with the priced site.
    relief: SumChanges,
    is_relieved: bool,
    /// Of its points, the one whose second facility is farthest: its place in a column, and that
    /// distance.
    stranded: usize,
    stranded_distance: f32,
}

pub struct Prices<'a> {
    instance: &'a Instance,
    pass: &'a Pass,
    per_weight: f64,
    /// Of the plan as it is.
    pub summary: Summary,
    /// Each tile's longest trip among the pass's members. Empty if everyone is one.
    longest_of_members: Vec<f32x16>,
    /// By facility.
    closures: Vec<Closure>,
    /// The priced site's column; and its gain and the longest trip, if it were added.
    entering: &'a Column,
    gain: SumChanges,
    longest_with_entering: f32,
    /// The movable facilities that share points with it.
    pub relieved: Vec<usize>,
    /// By facility; zeros between calls.
    lane_reliefs: Vec<LaneChanges>,
    pub effort: f64,
}

impl<'a> Prices<'a> {
    /// For a plan of up to `most` facilities.
    pub fn new(
        instance: &'a Instance,
        pass: &'a Pass,
        facilities: &Facilities,
        most: usize,
    ) -> Self {
        let tiles = instance.tiles();
        let member_groups = if pass.members.is_some() { tiles.groups } else { 0 };
        let mut prices = Self {
            instance,
            pass,
            per_weight: pass.masses.total_weight.recip(),
            summary: Summary::default(),
            longest_of_members: vec![f32x16::ZERO; member_groups],
            closures: vec![Closure::default(); most],
            entering: instance.distances().column(0),
            gain: SumChanges::ZERO,
            longest_with_entering: 0.0,
            relieved: Vec::new(),
            lane_reliefs: vec![LaneChanges::default(); most],
            effort: 0.0,
        };
        prices.measure_tiles(facilities, 0..tiles.count);
        prices
    }

    /// Catches up with tiles whose nearest distances have changed.
    pub fn measure_tiles(&mut self, facilities: &Facilities, tiles: impl Iterator<Item = usize>) {
        let Some(members) = &self.pass.members else { return };
        for tile in tiles {
            let mut longest = f32x16::ZERO;
            for block in self.instance.tiles().blocks(tile) {
                longest = longest.fast_max(facilities.blocks[block].first & members[block]);
            }
            *lane_mut(&mut self.longest_of_members, tile) = longest.greatest();
        }
    }

    #[inline(always)]
    fn longest_by_tile<'f>(&'f self, facilities: &'f Facilities) -> &'f [f32x16] {
        match self.pass.members {
            Some(_) => &self.longest_of_members,
            None => &facilities.longest_first,
        }
    }

    /// It is right after every move, even before the summary is.
    pub fn longest(&self, facilities: &Facilities) -> f32 {
        let by_tile = self.longest_by_tile(facilities).iter().copied();
        by_tile.fold(f32x16::ZERO, f32x16::fast_max).greatest()
    }

    pub fn price_closure(&mut self, facilities: &Facilities, facility: usize) {
        let pass = self.pass;
        let mut loss = LaneChanges::default();
        // In each lane: the greatest second distance, and the block that has it.
        let mut farthest = f32x16::ZERO;
        let mut farthest_block = f32x16::ZERO;
        let mut blocks = 0;
        facilities.for_each_served(facility, |block, served, lanes| {
            let masses = BlockMasses::of(pass, block);
            loss.add(LaneChanges::between(&masses, served.first, served.second).in_lanes(lanes));
            let seconds = pass.of_members(block, served.second & lanes);
            let is_farther = seconds.simd_gt(farthest);
            farthest_block = is_farther.select(f32x16::splat(block as f32), farthest_block);
            farthest = farthest.fast_max(seconds);
            blocks += 1;
        });
        let distance = farthest.greatest();
        let lane = farthest.simd_eq(f32x16::splat(distance)).to_bitmask().trailing_zeros() as usize;
        let closure = &mut self.closures[facility];
        closure.loss = loss.total();
        closure.stranded = farthest_block.as_array()[lane] as usize * LANES + lane;
        closure.stranded_distance = distance;
        self.effort += BLOCK_EFFORT * f64::from(blocks) + 2.0 * TOTAL_EFFORT;
    }

    /// Prices the swaps with `site`, until the plan changes or another site is priced.
    pub fn price_site(&mut self, facilities: &Facilities, site: u32) {
        let Self { instance, pass, closures, relieved, lane_reliefs, .. } = self;
        for facility in relieved.drain(..) {
            closures[facility].relief = SumChanges::ZERO;
            closures[facility].is_relieved = false;
        }
        let tiles = instance.tiles();
        let column = instance.distances().column(site);
        let first_movable = facilities.movable().start;
        let mut gain = LaneChanges::default();
        let mut longest = f32x16::ZERO;
        let mut blocks = 0;
        tiles.for_each_within(site, &facilities.longest_second, |tile| {
            for block in tiles.blocks(tile) {
                blocks += 1;
                let offered = column[block];
                let Served { first, second, owner, .. } = facilities.blocks[block];
                longest = longest.fast_max(pass.of_members(block, offered.fast_min(first)));
                let beats_second = offered.simd_lt(second);
                let mut lanes_left = beats_second.to_bitmask();
                if lanes_left == 0 {
                    continue;
                }
                let masses = BlockMasses::of(pass, block);
                gain.add(LaneChanges::between(&masses, first, offered.fast_min(first)));
                let relief = LaneChanges::between(&masses, second, offered.fast_max(first));
                // Nearby points share their owner, so this loop seldom turns twice.
                while lanes_left != 0 {
                    let facility = owner.as_array()[lanes_left.trailing_zeros() as usize % LANES];
                    let is_own = holding(owner, facility);
                    lanes_left &= !is_own.to_bitmask();
                    blocks += 1;
                    let facility = facility as usize;
                    if facility < first_movable {
                        continue;
                    }
                    lane_reliefs[facility].add(relief.in_lanes(is_own & beats_second));
                    if !closures[facility].is_relieved {
                        closures[facility].is_relieved = true;
                        relieved.push(facility);
                    }
                }
            }
        });
        for &facility in &*relieved {
            closures[facility].relief = std::mem::take(&mut lane_reliefs[facility]).total();
        }
        if self.pass.has_longest {
            let by_tile = self.longest_by_tile(facilities);
            for (group, near) in tiles.near(site).iter().enumerate() {
                let is_unreached = near.simd_gt(facilities.longest_second[group]);
                longest = longest.fast_max(is_unreached & by_tile[group]);
            }
            self.longest_with_entering = longest.greatest();
        }
        self.entering = column;
        self.gain = gain.total();
        self.effort += BLOCK_EFFORT / 2.0 * f64::from(blocks + tiles.groups as u32);
        self.effort += TOTAL_EFFORT * (2 + self.relieved.len()) as f64;
    }

    #[inline(always)]
    pub fn is_relieved(&self, facility: usize) -> bool {
        self.closures[facility].is_relieved
    }

    #[inline(always)]
    pub fn after_adding(&self) -> Summary {
        self.summary_after(self.gain, self.longest_with_entering)
    }

    #[inline(always)]
    pub fn after_dropping(&self, facility: usize) -> Summary {
        let closure = &self.closures[facility];
        let longest = closure.stranded_distance.max(self.summary[Statistic::Longest] as f32);
        self.summary_after(closure.loss, longest)
    }

    /// Its longest trip may be too short, if [`Self::may_hide_longer_trip`].
    #[inline(always)]
    pub fn after_swapping(&self, facility: usize) -> Summary {
        let closure = &self.closures[facility];
        let longest = self.longest_with_entering.max(self.rerouted(closure));
        self.summary_after(self.gain + closure.loss + closure.relief, longest)
    }

    /// The stranded point's trip after the swap.
    #[inline(always)]
    fn rerouted(&self, closure: &Closure) -> f32 {
        if closure.is_relieved && self.pass.has_longest {
            lane(self.entering, closure.stranded).min(closure.stranded_distance)
        } else {
            closure.stranded_distance
        }
    }

    /// If the site helps the stranded point, another of the facility's points may be farthest.
    #[inline(always)]
    pub fn may_hide_longer_trip(&self, facility: usize) -> bool {
        let closure = &self.closures[facility];
        self.rerouted(closure).max(self.longest_with_entering) < closure.stranded_distance
            && self.pass.has_longest
    }

    /// The true longest trip after the swap.
    pub fn longest_after_swapping(&mut self, facilities: &Facilities, facility: usize) -> f32 {
        let mut longest = f32x16::splat(self.longest_with_entering);
        facilities.for_each_served(facility, |block, served, lanes| {
            let trips = self.entering[block].fast_min(served.second) & lanes;
            longest = longest.fast_max(self.pass.of_members(block, trips));
            self.effort += BLOCK_EFFORT / 2.0;
        });
        longest.greatest()
    }

    #[inline(always)]
    fn summary_after(&self, change: SumChanges, longest: f32) -> Summary {
        let [sum, sum_of_squares, within, within_second] = change.to_array();
        let shift = sum * self.per_weight;
        let squares = sum_of_squares * self.per_weight;
        let mut summary = self.summary;
        // The variance is the mean square less the squared mean.
        let variance_change = squares - shift * (2.0 * summary[Statistic::Mean] + shift);
        summary[Statistic::Variance] = (summary[Statistic::Variance] + variance_change).max(0.0);
        summary[Statistic::Mean] += shift;
        summary[Statistic::MeanSquare] += squares;
        summary[Statistic::Total] += sum * self.pass.masses.people_per_weight;
        summary[Statistic::Longest] = longest.into();
        summary[Statistic::Within] += within;
        summary[Statistic::WithinSecond] += within_second;
        summary[Statistic::Attendance] += self.pass.attendance_of(sum);
        summary
    }
}
