//! The fused vector kernel. A minimum is exact and the order of sums is fixed, so a plan has
//! one value however it was reached and whatever the CPU. No fused multiply-add is used,
//! because it rounds differently where the CPU lacks one.

use wide::bytemuck::cast;
use wide::{f32x16, f64x8, i32x16};

use super::Objectives;
use crate::location::instance::Instance;

/// Blocks summed in `f32` before the sums move to `f64`, which bounds the rounding at any size.
const BLOCKS_PER_FLUSH: usize = 64;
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
    means(instance, |block| terms(block).map(|term| term * weights[block]))
}

#[inline(always)]
fn means(instance: &Instance, mut terms: impl FnMut(usize) -> [f32x16; 2]) -> [f64; 2] {
    let blocks = instance.distances().blocks();
    let mut totals = [f64x8::ZERO; 2];
    let mut block = 0;
    while block < blocks {
        let flush_at = blocks.min(block + BLOCKS_PER_FLUSH);
        let mut sums = [f32x16::ZERO; 2];
        while block < flush_at {
            let [first, second] = terms(block);
            sums = [sums[0] + first, sums[1] + second];
            block += 1;
        }
        totals = [totals[0] + widen(sums[0]), totals[1] + widen(sums[1])];
    }
    let total_weight = instance.masses().total_weight;
    [add_lanes(totals[0]) / total_weight, add_lanes(totals[1]) / total_weight]
}

#[inline(always)]
fn widen(sums: f32x16) -> f64x8 {
    let [low, high]: [[f32; 8]; 2] = cast(sums);
    f64x8::from_array(low.map(f64::from)) + f64x8::from_array(high.map(f64::from))
}

/// `reduce_add` would add in an order that depends on the build.
#[inline(always)]
fn add_lanes(sums: f64x8) -> f64 {
    let s = sums.to_array();
    ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}

/// All five objectives in one pass over the blocks of nearest distances.
#[inline(always)]
pub fn summarise(instance: &Instance, nearest: impl Fn(usize) -> f32x16) -> Objectives {
    let people = &instance.masses().people[..instance.distances().blocks()];
    let [inner, outer] = instance.distances().thresholds.rounded.map(f32x16::splat);
    let (mut longest, mut covered) = (f32x16::ZERO, [i32x16::ZERO; 2]);
    let mut tally = |block: usize| {
        let lengths = nearest(block);
        longest = longest.fast_max(lengths);
        covered[0] += cast::<_, i32x16>(lengths.simd_le(inner)) & people[block];
        covered[1] += cast::<_, i32x16>(lengths.simd_le(outer)) & people[block];
        [lengths, lengths * lengths]
    };
    // The padding is at distance 0, so plain sums need no weights to leave it out.
    let [mean, mean_square] = if instance.is_weighted() {
        weighted_means(instance, &mut tally)
    } else {
        means(instance, &mut tally)
    };
    let mut variance = mean_square - mean * mean;
    if mean * mean > CANCELLATION_LIMIT * variance {
        variance = centred_variance(instance, &nearest, mean);
    }
    let [inner, outer] = match &instance.masses().fractional {
        None => covered.map(|lanes| f64::from(lanes.reduce_add())),
        Some(people) => fractional_coverage(instance, &nearest, people),
    };
    Objectives([mean, longest.fast_reduce_max().into(), inner, outer, variance])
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
    people: &[[f64; 16]],
) -> [f64; 2] {
    instance.distances().thresholds.rounded.map(|radius| {
        let mut sums = [0.0; 16];
        for (block, people) in people.iter().enumerate() {
            for (lane, length) in nearest(block).to_array().into_iter().enumerate() {
                sums[lane] += if length <= radius { people[lane] } else { 0.0 };
            }
        }
        sums.iter().sum()
    })
}

/// The objectives when each demand point goes to the nearest of `K` columns.
#[inline(never)]
pub fn of_columns<const K: usize>(instance: &Instance, columns: [&Column; K]) -> Objectives {
    let blocks = instance.distances().blocks();
    let columns = columns.map(|column| &column[..blocks]);
    summarise(instance, |block| least_at(&columns, block))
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

/// Writes the least of the columns, of which there is at least one, to `out`. Up to five are
/// read in one pass.
#[inline]
pub fn least_of<'a>(out: &mut Column, columns: impl IntoIterator<Item = &'a Column>) {
    #[inline(always)]
    fn pass<const K: usize>(out: &mut Column, columns: [&Column; K]) {
        let columns = columns.map(|column| &column[..out.len()]);
        for (block, least) in out.iter_mut().enumerate() {
            *least = least_at(&columns, block);
        }
    }
    let mut columns = columns.into_iter().fuse();
    match [(); 5].map(|()| columns.next()) {
        [Some(a), Some(b), Some(c), Some(d), Some(e)] => pass(out, [a, b, c, d, e]),
        [Some(a), Some(b), Some(c), Some(d), None] => pass(out, [a, b, c, d]),
        [Some(a), Some(b), Some(c), None, _] => pass(out, [a, b, c]),
        [Some(a), Some(b), None, ..] => pass(out, [a, b]),
        [first, ..] => pass(out, [first.expect("there is a column")]),
    }
    for column in columns {
        out.iter_mut().zip(column).for_each(|(least, &other)| *least = least.fast_min(other));
    }
}

#[inline(always)]
fn least_at<const K: usize>(columns: &[&Column; K], block: usize) -> f32x16 {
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
