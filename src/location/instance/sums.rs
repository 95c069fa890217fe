//! Sums over the demand points. Their order is fixed, so a plan has one value however it was
//! reached and whatever the CPU. No fused multiply-add is used, because it rounds differently
//! where the CPU lacks one.

use wide::bytemuck::cast;
use wide::{f32x16, f64x8};

use super::distances::TILE_BLOCKS;
use super::masses::Masses;
use crate::base::lanes::{LANES, quarter_sums};

/// Past this ratio of squared mean to variance, `E[d²] - mean²` has cancelled too many digits.
const CANCELLATION_LIMIT: f64 = 16.0;
/// Relative room for rounding in the bounds on the variance.
const VARIANCE_SLACK: f64 = 1e-4;

/// Its methods take a function from a block's number to that block's terms or distances.
#[derive(Clone, Copy)]
pub struct Sums<'a> {
    /// The length of a column. Callers trim theirs to it, which spares the loops their checks.
    pub blocks: usize,
    pub masses: &'a Masses,
}

impl Sums<'_> {
    /// A small instance is summed lane by lane in `f32`. A large one moves to `f64` after each
    /// tile, which bounds the rounding at any size, and lets a tile's sums be kept.
    #[inline(always)]
    pub fn plain(self, mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        if self.masses.is_tiled {
            let tiles = 0..self.blocks / TILE_BLOCKS;
            return add_tiles(tiles.map(|tile| tile_sums(|b| terms(tile * TILE_BLOCKS + b))));
        }
        let mut sums = [f32x16::ZERO; 2];
        for block in 0..self.blocks {
            let [first, second] = terms(block);
            sums = [sums[0] + first, sums[1] + second];
        }
        [add_lanes(sums[0]), add_lanes(sums[1])]
    }

    #[inline(always)]
    pub fn weighted(self, mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        let weights = &self.masses.weights[..self.blocks];
        self.plain(|block| weigh(terms(block), weights[block]))
    }

    /// The same for terms that are 0 in the padding, which then needs no weights to leave it out.
    #[inline(always)]
    pub fn of_distances(self, terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        if self.masses.is_weighted { self.weighted(terms) } else { self.plain(terms) }
    }

    #[inline(always)]
    pub fn averaged(self, [first, second]: [f64; 2]) -> [f64; 2] {
        [first / self.masses.total_weight, second / self.masses.total_weight]
    }

    #[inline(always)]
    pub fn weighted_means(self, terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
        self.averaged(self.weighted(terms))
    }

    /// From the mean and the mean square, or by a second pass where those cancel.
    #[inline(always)]
    pub fn variance(self, means: [f64; 2], lengths: &impl Fn(usize) -> f32x16) -> f64 {
        quick_variance(means).unwrap_or_else(|| self.centred_variance(lengths, means[0]))
    }

    #[inline(never)]
    fn centred_variance(self, lengths: &impl Fn(usize) -> f32x16, mean: f64) -> f64 {
        let centre = f32x16::splat(mean as f32);
        let [offset, square] = self.weighted_means(|block| {
            let gaps = lengths(block) - centre;
            [gaps, gaps * gaps]
        });
        (square - offset * offset).max(0.0)
    }

    /// A bound for distances between `near` and `far`. The variance is at least the least, over
    /// centres c, of g(c): the mean squared gap from c to each point's range. g is convex, so a
    /// tangent bounds it over the possible means.
    #[inline(always)]
    pub fn least_variance(
        self,
        near: impl Fn(usize) -> f32x16,
        far: impl Fn(usize) -> f32x16,
        [least_mean, greatest_mean]: [f64; 2],
    ) -> f64 {
        let centre = ((least_mean + greatest_mean) / 2.0) as f32;
        let lanes = f32x16::splat(centre);
        let [pull, g] = self.weighted_means(|block| {
            let gap = lanes.fast_max(near(block)).fast_min(far(block)) - lanes;
            [gap, gap * gap]
        });
        let reach = if pull > 0.0 { greatest_mean } else { least_mean } - f64::from(centre);
        let rounding = VARIANCE_SLACK * (g + g.sqrt() * greatest_mean / 100.0);
        (g - 2.0 * pull * reach - rounding).next_down()
    }

    /// The variance is at most the mean square about any centre.
    #[inline(always)]
    pub fn greatest_variance(
        self,
        near: impl Fn(usize) -> f32x16,
        far: impl Fn(usize) -> f32x16,
        centre: f64,
    ) -> f64 {
        let centre = f32x16::splat(centre as f32);
        let [square, _] = self.weighted_means(|block| {
            let gap = (far(block) - centre).fast_max(centre - near(block));
            [gap * gap, f32x16::ZERO]
        });
        square * (1.0 + VARIANCE_SLACK)
    }

    /// The people in the lanes that `is_counted` sets, when populations are not whole.
    #[inline(never)]
    pub fn fractional(self, people: &[[f64; LANES]], is_counted: impl Fn(usize) -> f32x16) -> f64 {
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

    /// The people in the lanes that `is_counted` sets.
    #[inline(always)]
    pub fn people(self, is_counted: impl Fn(usize) -> f32x16) -> f64 {
        if let Some(people) = &self.masses.fractional {
            return self.fractional(people, is_counted);
        }
        let mut count = wide::i32x16::ZERO;
        for (block, &people) in self.masses.people[..self.blocks].iter().enumerate() {
            count += people & cast::<_, wide::i32x16>(is_counted(block));
        }
        count.reduce_add().into()
    }
}

/// `None` when `E[d²] - mean²` cancels too many digits.
#[inline(always)]
pub fn quick_variance([mean, mean_square]: [f64; 2]) -> Option<f64> {
    Some(mean_square - mean * mean).filter(|variance| mean * mean <= CANCELLATION_LIMIT * variance)
}

#[inline(always)]
pub fn weigh([first, second]: [f32x16; 2], weights: f32x16) -> [f32x16; 2] {
    [first * weights, second * weights]
}

/// Four partial sums of a tile's first terms, and four of its second.
#[inline(always)]
pub fn tile_sums(mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f32; 8] {
    let mut sums = terms(0);
    for block in 1..TILE_BLOCKS {
        let [first, second] = terms(block);
        sums = [sums[0] + first, sums[1] + second];
    }
    cast([quarter_sums(sums[0]), quarter_sums(sums[1])])
}

#[inline(always)]
pub fn add_tiles(tiles: impl Iterator<Item = [f32; 8]>) -> [f64; 2] {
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
    (0..8).for_each(|lane| wide[lane] = f64::from(sums[lane]));
    f64x8::from_array(wide)
}

/// `reduce_add` would add in an order that depends on the build.
#[inline(always)]
pub fn add_lanes(sums: f32x16) -> f64 {
    let [low, high]: [[f32; 8]; 2] = cast(sums);
    let s = (widen(low) + widen(high)).to_array();
    ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}
