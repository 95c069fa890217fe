//! The paper's five objectives in one fused pass, with the values that the catalogue's formulas give
//! one by one. A minimum is exact, so they do not depend on how a plan was reached.

use wide::bytemuck::cast;
use wide::{f32x16, i32x16};

use super::five::Objectives;
use crate::base::lanes::{Extremes, LANES};
use crate::location::instance::Instance;
use crate::location::instance::distances::{Column, TILE_BLOCKS, least_at};
use crate::location::instance::sums::{add_tiles, quick_variance, tile_sums, weigh};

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

/// All five objectives in one pass over the blocks of nearest distances.
#[inline(always)]
pub fn summarise(instance: &Instance, nearest: impl Fn(usize) -> f32x16) -> Objectives {
    let people = &instance.masses().people[..instance.distances().blocks()];
    let mut extent = Extent::new(instance);
    let sums = instance.sums();
    let means @ [mean, _] =
        sums.averaged(sums.of_distances(|block| extent.include(nearest(block), people[block])));
    let variance = sums.variance(means, &nearest);
    let [inner, outer] = match &instance.masses().fractional {
        None => extent.whole_people(),
        Some(people) => fractional_coverage(instance, &nearest, people),
    };
    Objectives([mean, extent.longest.greatest().into(), inner, outer, variance])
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
    let sums = if masses.is_weighted {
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
    (TileTotals { sums, covered }, extent.longest.greatest())
}

/// What [`summarise`] gives; or `None` when the variance needs a second pass over the distances.
pub fn from_tiles(instance: &Instance, tiles: &[TileTotals], longest: f32) -> Option<Objectives> {
    let mut covered = [0.0; 2];
    let sums = tiles.iter().map(|tile| {
        covered = [covered[0] + tile.covered[0], covered[1] + tile.covered[1]];
        tile.sums
    });
    let means = instance.sums().averaged(add_tiles(sums));
    Some(Objectives([means[0], longest.into(), covered[0], covered[1], quick_variance(means)?]))
}

#[inline(never)]
fn fractional_coverage(
    instance: &Instance,
    nearest: &impl Fn(usize) -> f32x16,
    people: &[[f64; LANES]],
) -> [f64; 2] {
    instance.distances().thresholds.rounded.map(|radius| {
        instance.sums().fractional(people, |block| nearest(block).simd_le(f32x16::splat(radius)))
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

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::arrays::ArrayOptions;
    use crate::location::instance::places::Geometry;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::plain;
    use crate::location::objectives::siblings::Siblings;

    fn assert_close(instance: &Instance, plan: &[u32]) {
        let (fast, plain) = (evaluate(instance, plan).0, plain::from_coordinates(instance, plan));
        for (k, tolerance) in [1e-6, 1e-6, 1e-13, 1e-13, 1e-5].into_iter().enumerate() {
            assert!(
                (fast[k] - plain[k]).abs() <= tolerance * plain[k] + 1e-9,
                "{fast:?} {plain:?}"
            );
        }
    }

    #[test]
    fn the_kernel_equals_its_plain_twin_and_siblings_equal_the_kernel() {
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
