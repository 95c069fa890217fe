//! Sums over the demand points, in one fixed order.
//!
//! Floating-point sums depend on their order, and a plan must have one value however it was reached
//! and whatever the CPU. So each of the sixteen lanes is summed by itself, and the lanes are then
//! added in an order that is spelled out here. No fused multiply-add is used, because it rounds
//! differently where the CPU lacks one.

use wide::bytemuck::cast;
use wide::{f32x16, f64x8, i32x16};

use super::distances::TILE_BLOCKS;
use super::masses::Masses;
use crate::base::lanes::{LANES, quarter_sums};

/// Past this ratio of squared mean to variance, `E[d²] - mean²` has cancelled too many digits.
const CANCELLATION_LIMIT: f64 = 16.0;
/// Relative room for rounding in the bounds on the variance.
const VARIANCE_SLACK: f64 = 1e-4;

/// A tile's share of two sums: four partial sums of the first, then four of the second.
pub type TileSums = [f32; 8];

/// Its methods take a function from a block's number to that block's terms or distances. Most work
/// on two sums at once, since the kernel needs two.
#[derive(Clone, Copy)]
pub struct Sums<'a> {
    /// The length of a column. Callers trim theirs to it, which spares the loops their checks.
    pub blocks: usize,
    pub masses: &'a Masses,
}

impl Masses {
    #[inline(always)]
    pub fn sums(&self) -> Sums<'_> {
        Sums { blocks: self.weights.len(), masses: self }
    }
}

impl Sums<'_> {
    /// A small instance is summed lane by lane in `f32`. A large one moves to `f64` after each
    /// tile, which bounds the rounding at any size, and lets a tile's sums be kept.
    #[inline(always)]
    fn unweighted(self, mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        if self.masses.is_tiled {
            let of_tile = |tile: usize| tile_sums(|block| terms(tile * TILE_BLOCKS + block));
            return add_tiles((0..self.blocks / TILE_BLOCKS).map(of_tile));
        }
        let mut sums = [f32x16::ZERO; 2];
        for block in 0..self.blocks {
            let [first, second] = terms(block);
            sums[0] += first;
            sums[1] += second;
        }
        [add_lanes(sums[0]), add_lanes(sums[1])]
    }

    #[inline(always)]
    fn weighted(self, mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        let weights = &self.masses.weights[..self.blocks];
        self.unweighted(|block| weigh(terms(block), weights[block]))
    }

    /// Weighted sums of terms that are 0 in the padding, which then needs no weights to leave it out.
    #[inline(always)]
    pub fn of_distances(self, terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        if self.masses.is_weighted { self.weighted(terms) } else { self.unweighted(terms) }
    }

    #[inline(always)]
    pub fn averaged(self, [first, second]: [f64; 2]) -> [f64; 2] {
        [first / self.masses.total_weight, second / self.masses.total_weight]
    }

    #[inline(always)]
    pub fn means(self, terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        self.averaged(self.weighted(terms))
    }

    #[inline(always)]
    pub fn mean(self, term: impl Fn(usize) -> f32x16) -> f64 {
        let [mean, _] = self.means(|block| [term(block), f32x16::ZERO]);
        mean
    }

    /// The variance by a second pass about the mean, in which little cancels.
    #[inline(never)]
    pub fn centred_variance(self, lengths: &impl Fn(usize) -> f32x16, mean: f64) -> f64 {
        let centre = f32x16::splat(mean as f32);
        let [offset, square] = self.means(|block| {
            let gaps = lengths(block) - centre;
            [gaps, gaps * gaps]
        });
        (square - offset * offset).max(0.0)
    }

    /// A lower bound on the variance of any distances between `near` and `far`.
    ///
    /// Let g(c) be the mean squared gap from c to each point's range. A variance is the mean squared
    /// gap to the mean, so it is at least g(mean). g is convex, so its tangent at any centre lies
    /// below it, and the tangent is lowest at one end of the possible means.
    #[inline(always)]
    pub fn least_variance(
        self,
        near: impl Fn(usize) -> f32x16,
        far: impl Fn(usize) -> f32x16,
        [least_mean, greatest_mean]: [f64; 2],
    ) -> f64 {
        let centre = ((least_mean + greatest_mean) / 2.0) as f32;
        let centres = f32x16::splat(centre);
        let [mean_gap, g] = self.means(|block| {
            let closest = centres.fast_max(near(block)).fast_min(far(block));
            let gap = closest - centres;
            [gap, gap * gap]
        });
        let slope = -2.0 * mean_gap;
        let lowest_at = if slope < 0.0 { greatest_mean } else { least_mean };
        let rounding = VARIANCE_SLACK * (g + g.sqrt() * greatest_mean / 100.0);
        (g + slope * (lowest_at - f64::from(centre)) - rounding).next_down()
    }

    /// An upper bound likewise: a variance is at most the mean square about any centre.
    #[inline(always)]
    pub fn greatest_variance(
        self,
        near: impl Fn(usize) -> f32x16,
        far: impl Fn(usize) -> f32x16,
        centre: f64,
    ) -> f64 {
        let centre = f32x16::splat(centre as f32);
        let square = self.mean(|block| {
            let gap = (far(block) - centre).fast_max(centre - near(block));
            gap * gap
        });
        square * (1.0 + VARIANCE_SLACK)
    }

    /// The people in the lanes that `is_counted` sets.
    #[inline(always)]
    pub fn people(self, is_counted: impl Fn(usize) -> f32x16) -> f64 {
        if let Some(people) = &self.masses.fractional {
            return self.fractional_people(people, is_counted);
        }
        let mut count = i32x16::ZERO;
        for (block, &people) in self.masses.people[..self.blocks].iter().enumerate() {
            count += people & cast::<_, i32x16>(is_counted(block));
        }
        count.reduce_add().into()
    }

    /// The same among `people`, which are not whole: all the blocks, or those of one tile.
    #[inline(never)]
    pub fn fractional_people(
        self,
        people: &[[f64; LANES]],
        is_counted: impl Fn(usize) -> f32x16,
    ) -> f64 {
        let run = if self.masses.is_tiled { TILE_BLOCKS } else { people.len() };
        let of_run = |first: usize| {
            let mut sums = [0.0; LANES];
            for (block, people) in people[first..first + run].iter().enumerate() {
                let mask: [u32; LANES] = cast(is_counted(first + block));
                for lane in 0..LANES {
                    sums[lane] += if mask[lane] != 0 { people[lane] } else { 0.0 };
                }
            }
            sums.iter().sum::<f64>()
        };
        (0..people.len()).step_by(run).map(of_run).sum()
    }
}

/// `E[d²] - mean²`, unless that cancels too many digits.
#[inline(always)]
pub fn quick_variance(mean: f64, mean_square: f64) -> Option<f64> {
    let variance = mean_square - mean * mean;
    (mean * mean <= CANCELLATION_LIMIT * variance).then_some(variance)
}

#[inline(always)]
pub fn weigh([first, second]: [f32x16; 2], weights: f32x16) -> [f32x16; 2] {
    [first * weights, second * weights]
}

/// `terms` takes a block's number within the tile.
#[inline(always)]
pub fn tile_sums(mut terms: impl FnMut(usize) -> [f32x16; 2]) -> TileSums {
    let mut sums = terms(0);
    for block in 1..TILE_BLOCKS {
        let [first, second] = terms(block);
        sums[0] += first;
        sums[1] += second;
    }
    cast([quarter_sums(sums[0]), quarter_sums(sums[1])])
}

#[inline(always)]
pub fn add_tiles(tiles: impl Iterator<Item = TileSums>) -> [f64; 2] {
    let mut totals = f64x8::ZERO;
    for sums in tiles {
        totals += widen(sums);
    }
    let s = totals.to_array();
    [(s[0] + s[2]) + (s[1] + s[3]), (s[4] + s[6]) + (s[5] + s[7])]
}

#[inline(always)]
fn widen(sums: [f32; 8]) -> f64x8 {
    let mut wide = [0.0; 8];
    for lane in 0..8 {
        wide[lane] = f64::from(sums[lane]);
    }
    f64x8::from_array(wide)
}

/// `reduce_add` would add in an order that depends on the build.
#[inline(always)]
pub fn add_lanes(sums: f32x16) -> f64 {
    let [low, high]: [[f32; 8]; 2] = cast(sums);
    let s = (widen(low) + widen(high)).to_array();
    ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}
