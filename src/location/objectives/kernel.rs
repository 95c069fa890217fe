//! The fused vector kernel. A minimum is exact and the order of sums is fixed, so a plan has
//! one value however it was reached and whatever the CPU. No fused multiply-add is used,
//! because it rounds differently where the CPU lacks one.

use wide::bytemuck::cast;
use wide::{f32x16, f64x8, i32x16};

use super::Objectives;
use crate::lanes::{LANES, quarter_sums};
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_BLOCKS;

/// Past this ratio of squared mean to variance, `E[d²] - mean²` has cancelled too many digits.
const CANCELLATION_LIMIT: f64 = 16.0;

/// A distance for each demand point.
pub type Column = [f32x16];

/// The weighted means, over the demand points, of the two terms that each block gives.
#[inline(always)]
pub fn weighted_means(
    instance: &Instance,
    mut terms: impl FnMut(usize) -> [f32x16; 2],
) -> [f64; 2] {
    let weights = &instance.masses().weights[..instance.distances().blocks()];
    means(instance, |block| weigh(terms(block), weights[block]))
}

#[inline(always)]
fn weigh([first, second]: [f32x16; 2], weights: f32x16) -> [f32x16; 2] {
    [first * weights, second * weights]
}

/// A small instance is summed lane by lane in `f32`. A large one moves to `f64` after each tile,
/// which bounds the rounding at any size, and lets a tile's sums be kept.
#[inline(always)]
fn means(instance: &Instance, mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
    let blocks = instance.distances().blocks();
    if instance.distances().is_tiled() {
        let tiles =
            (0..blocks / TILE_BLOCKS).map(|tile| tile_sums(|b| terms(tile * TILE_BLOCKS + b)));
        return means_of_tiles(instance, tiles);
    }
    let mut sums = [f32x16::ZERO; 2];
    for block in 0..blocks {
        let [first, second] = terms(block);
        sums = [sums[0] + first, sums[1] + second];
    }
    let total_weight = instance.masses().total_weight;
    [add_lanes(sums[0]) / total_weight, add_lanes(sums[1]) / total_weight]
}

/// Four partial sums of a tile's first terms, and four of its second.
#[inline(always)]
fn tile_sums(mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f32; 8] {
    let mut sums = terms(0);
    for block in 1..TILE_BLOCKS {
        let [first, second] = terms(block);
        sums = [sums[0] + first, sums[1] + second];
    }
    cast([quarter_sums(sums[0]), quarter_sums(sums[1])])
}

#[inline(always)]
fn means_of_tiles(instance: &Instance, tiles: impl Iterator<Item = [f32; 8]>) -> [f64; 2] {
    let mut totals = f64x8::ZERO;
    for sums in tiles {
        totals += widen(sums);
    }
    let (s, total_weight) = (totals.to_array(), instance.masses().total_weight);
    [((s[0] + s[2]) + (s[1] + s[3])) / total_weight, ((s[4] + s[6]) + (s[5] + s[7])) / total_weight]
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

/// The objectives that are the same in any order: the maximum, and counts of whole people.
struct Extent {
    radii: [f32x16; 2],
    longest: f32x16,
    covered: [i32x16; 2],
}

impl Extent {
    #[inline(always)]
    fn new(instance: &Instance) -> Self {
        let [inner, outer] = instance.distances().thresholds.rounded;
        let radii = [f32x16::splat(inner), f32x16::splat(outer)];
        Self { radii, longest: f32x16::ZERO, covered: [i32x16::ZERO; 2] }
    }

    /// Returns the terms of the mean and the mean square.
    #[inline(always)]
    fn include(&mut self, lengths: f32x16, people: i32x16) -> [f32x16; 2] {
        self.longest = self.longest.fast_max(lengths);
        self.covered[0] += cast::<_, i32x16>(lengths.simd_le(self.radii[0])) & people;
        self.covered[1] += cast::<_, i32x16>(lengths.simd_le(self.radii[1])) & people;
        [lengths, lengths * lengths]
    }

    #[inline(always)]
    fn whole_people(&self) -> [f64; 2] {
        [self.covered[0].reduce_add().into(), self.covered[1].reduce_add().into()]
    }
}

/// `None` when `E[d²] - mean²` cancels too many digits.
#[inline(always)]
fn quick_variance([mean, mean_square]: [f64; 2]) -> Option<f64> {
    Some(mean_square - mean * mean).filter(|variance| mean * mean <= CANCELLATION_LIMIT * variance)
}

/// All five objectives in one pass over the blocks of nearest distances.
#[inline(always)]
pub fn summarise(instance: &Instance, nearest: impl Fn(usize) -> f32x16) -> Objectives {
    let people = &instance.masses().people[..instance.distances().blocks()];
    let mut extent = Extent::new(instance);
    let mut terms = |block: usize| extent.include(nearest(block), people[block]);
    // The padding is at distance 0, so plain sums need no weights to leave it out.
    let means @ [mean, _] = if instance.is_weighted() {
        weighted_means(instance, &mut terms)
    } else {
        means(instance, &mut terms)
    };
    let variance =
        quick_variance(means).unwrap_or_else(|| centred_variance(instance, &nearest, mean));
    let [inner, outer] = match &instance.masses().fractional {
        None => extent.whole_people(),
        Some(people) => fractional_coverage(instance, &nearest, people),
    };
    Objectives([mean, extent.longest.fast_reduce_max().into(), inner, outer, variance])
}

/// A tile's part of the objectives that are sums.
#[derive(Clone, Copy, Default)]
pub struct TileTotals {
    sums: [f32; 8],
    covered: [f64; 2],
}

/// Also gives the tile's longest distance. The instance must be tiled.
#[inline(always)]
pub fn summarise_tile(
    instance: &Instance,
    tile: usize,
    nearest: &[f32x16; TILE_BLOCKS],
) -> (TileTotals, f32) {
    let (masses, mut extent) = (instance.masses(), Extent::new(instance));
    let people = &masses.people.as_chunks::<TILE_BLOCKS>().0[tile];
    let mut terms = |block: usize| extent.include(nearest[block], people[block]);
    let sums = if instance.is_weighted() {
        let weights = &masses.weights.as_chunks::<TILE_BLOCKS>().0[tile];
        tile_sums(|block| weigh(terms(block), weights[block]))
    } else {
        tile_sums(terms)
    };
    let covered = match &masses.fractional {
        None => extent.whole_people(),
        Some(people) => {
            let people = &people[tile * TILE_BLOCKS..][..TILE_BLOCKS];
            fractional_coverage(instance, &|block| nearest[block], people)
        }
    };
    (TileTotals { sums, covered }, extent.longest.fast_reduce_max())
}

/// What [`summarise`] gives; or `None` when the variance needs a second pass over the distances.
pub fn from_tiles(instance: &Instance, tiles: &[TileTotals], longest: f32) -> Option<Objectives> {
    let mut covered = [0.0; 2];
    let sums = tiles.iter().map(|tile| {
        covered = [covered[0] + tile.covered[0], covered[1] + tile.covered[1]];
        tile.sums
    });
    let means = means_of_tiles(instance, sums);
    Some(Objectives([means[0], longest.into(), covered[0], covered[1], quick_variance(means)?]))
}

#[inline(never)]
fn centred_variance(instance: &Instance, nearest: &impl Fn(usize) -> f32x16, mean: f64) -> f64 {
    let centre = f32x16::splat(mean as f32);
    let [offset, square] = weighted_means(instance, |block| {
        let gaps = nearest(block) - centre;
        [gaps, gaps * gaps]
    });
    (square - offset * offset).max(0.0)
}

#[inline(never)]
fn fractional_coverage(
    instance: &Instance,
    nearest: &impl Fn(usize) -> f32x16,
    people: &[[f64; LANES]],
) -> [f64; 2] {
    let run = if instance.distances().is_tiled() { TILE_BLOCKS } else { people.len() };
    instance.distances().thresholds.rounded.map(|radius| {
        let of_run = |first: usize| {
            let mut sums = [0.0; LANES];
            for (block, people) in people[first..first + run].iter().enumerate() {
                for (lane, length) in nearest(first + block).to_array().into_iter().enumerate() {
                    sums[lane] += if length <= radius { people[lane] } else { 0.0 };
                }
            }
            sums.iter().sum::<f64>()
        };
        (0..people.len()).step_by(run).map(of_run).sum()
    })
}

/// The objectives when each demand point goes to the nearest of `K` columns.
#[inline(never)]
pub fn of_columns<const K: usize>(instance: &Instance, columns: [&Column; K]) -> Objectives {
    let columns = trimmed(instance, columns);
    summarise(instance, |block| least_at(&columns, block))
}

/// Checks the columns' lengths once, so that no loop over their blocks has to.
#[inline(always)]
pub fn trimmed<'a, const K: usize>(
    instance: &Instance,
    mut columns: [&'a Column; K],
) -> [&'a Column; K] {
    for column in &mut columns {
        *column = &column[..instance.distances().blocks()];
    }
    columns
}

/// The objectives of `first` together with these sites. Short plans get unrolled loops.
#[inline]
pub fn extend(instance: &Instance, first: &Column, sites: &[u32]) -> Objectives {
    let column = |site| instance.distances().column(site);
    match *sites {
        [] => of_columns(instance, [first]),
        [a] => of_columns(instance, [first, column(a)]),
        [a, b] => of_columns(instance, [first, column(a), column(b)]),
        [a, b, c] => of_columns(instance, [first, column(a), column(b), column(c)]),
        [a, b, c, d] => of_columns(instance, [first, column(a), column(b), column(c), column(d)]),
        _ => summarise(instance, |block| {
            sites.iter().fold(first[block], |least, &site| least.fast_min(column(site)[block]))
        }),
    }
}

/// A plan's objectives. An empty plan is the open sites alone.
pub fn evaluate(instance: &Instance, plan: &[u32]) -> Objectives {
    let sites = if plan.is_empty() { instance.open() } else { plan };
    extend(instance, instance.distances().column(sites[0]), &sites[1..])
}

/// Writes the least of the columns to `out`: infinity if there are none. Four are read in a pass.
#[inline]
pub fn least_of<'a>(out: &mut Column, columns: impl IntoIterator<Item = &'a Column>) {
    let mut columns = columns.into_iter().fuse();
    let Some(a) = columns.next() else { return out.fill(f32x16::splat(f32::INFINITY)) };
    let mut next = || &columns.next().unwrap_or(a)[..out.len()];
    let first = [&a[..out.len()], next(), next(), next()];
    for (block, least) in out.iter_mut().enumerate() {
        *least = least_at(&first, block);
    }
    for column in columns {
        out.iter_mut().zip(column).for_each(|(least, &other)| *least = least.fast_min(other));
    }
}

#[inline(always)]
pub fn least_at<const K: usize>(columns: &[&Column; K], block: usize) -> f32x16 {
    columns[1..].iter().fold(columns[0][block], |least, column| least.fast_min(column[block]))
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::location::instance::arrays::ArrayOptions;
    use crate::location::instance::places::Geometry;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::naive;
    use crate::location::objectives::siblings::Siblings;
    use crate::random::Random;

    fn assert_close(instance: &Instance, plan: &[u32]) {
        let (fast, plain) = (evaluate(instance, plan).0, naive::evaluate(instance, plan).0);
        for (k, tolerance) in [1e-6, 1e-6, 1e-13, 1e-13, 1e-5].into_iter().enumerate() {
            assert!(
                (fast[k] - plain[k]).abs() <= tolerance * plain[k] + 1e-9,
                "{fast:?} {plain:?}"
            );
        }
    }

    #[test]
    fn the_kernel_equals_its_naive_twin_and_siblings_equal_the_kernel() {
        for seed in 0..200 {
            let mut random = Random::new(&[seed]);
            let instance = scattered(seed, [1, 15, 16, 17, 300, 1100][random.below(6)], 12);
            let size = 1 + random.below(10);
            let [a, b] = [(); 2].map(|()| instance.random_plan(size, &mut random));
            assert_close(&instance, &a);
            let both = Siblings::new(&instance).evaluate(&instance, [&a, &b]);
            assert_eq!(both, [evaluate(&instance, &a), evaluate(&instance, &b)]);
        }
    }

    #[test]
    fn far_sites_keep_their_variance_and_large_populations_their_last_person() {
        let (demand, sites) = (array![[0.0, 0.0], [-0.5, 0.0], [-1.5, 0.0]], array![[1000.0, 0.0]]);
        for many in [20_000_001u64, 9_000_000_001] {
            let (people, options) =
                (array![many as f64, 2.0, 4.0], ArrayOptions::new([1001.0, 2000.0]));
            let instance = Instance::from_coordinates(
                demand.view(),
                sites.view(),
                Geometry::Plane,
                people.view(),
                &options,
            )
            .unwrap();
            assert_close(&instance, &[0]);
            assert_eq!(evaluate(&instance, &[0]).0[2..4], [(many + 2) as f64, (many + 6) as f64]);
        }
    }
}
