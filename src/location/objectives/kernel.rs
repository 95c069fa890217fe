//! The fused kernel: one pass over the demand points, sixteen at a time, that finds each point's
//! distance to its nearest site and gives every statistic of those distances.
//!
//! It keeps five running vectors: the sums of the distances and of their squares, the maximum, and
//! the people within two radii. The minimum over sites, the maximum and the counts of whole people
//! are exact in any order, and the two sums have the fixed order of `instance::sums`. So a plan has
//! the same summary, bit for bit, from its columns, from a base that it extends, or from its tiles.

use wide::bytemuck::cast;
use wide::{f32x16, i32x16};

use crate::base::lanes::{Extremes, LANES};
use crate::location::instance::criteria::passes::Pass;
use crate::location::instance::criteria::statistic::{Statistic, Summary};
use crate::location::instance::distances::{Column, Distances, TILE_BLOCKS, least_at};
use crate::location::instance::sums::{TileSums, add_tiles, quick_variance, tile_sums, weigh};

/// The running statistics that are the same in any order.
struct OrderFree {
    radii: [f32x16; 2],
    longest: f32x16,
    within: [i32x16; 2],
}

impl OrderFree {
    #[inline(always)]
    fn new(pass: &Pass) -> Self {
        Self {
            radii: [f32x16::splat(pass.radii[0]), f32x16::splat(pass.radii[1])],
            longest: f32x16::ZERO,
            within: [i32x16::ZERO; 2],
        }
    }

    /// Takes a block, and returns its terms of the two sums.
    #[inline(always)]
    fn include(&mut self, lengths: f32x16, people: i32x16) -> [f32x16; 2] {
        self.longest = self.longest.fast_max(lengths);
        self.within[0] += cast::<_, i32x16>(lengths.simd_le(self.radii[0])) & people;
        self.within[1] += cast::<_, i32x16>(lengths.simd_le(self.radii[1])) & people;
        [lengths, lengths * lengths]
    }

    #[inline(always)]
    fn whole_people_within(&self) -> [f64; 2] {
        [self.within[0].reduce_add().into(), self.within[1].reduce_add().into()]
    }
}

/// `nearest` gives a block's distances to the nearest sites.
#[inline(always)]
pub fn summarise(pass: &Pass, nearest: impl Fn(usize) -> f32x16) -> Summary {
    if let Some(reach) = pass.reach {
        return summarise_attendance(pass, reach, &nearest);
    }
    let sums = pass.masses.sums();
    let people = &pass.masses.people[..sums.blocks];
    let mut running = OrderFree::new(pass);
    let moments = sums.of_distances(|block| running.include(nearest(block), people[block]));
    let within = match &pass.masses.fractional {
        None => running.whole_people_within(),
        Some(people) => fractional_people_within(pass, &nearest, people),
    };
    let longest = match &pass.members {
        None => running.longest.greatest(),
        Some(members) => longest_of_members(&nearest, members),
    };
    let (mut summary, needs_second_pass) = summary_of(pass, moments, within, longest);
    if needs_second_pass {
        summary[Statistic::Variance] = sums.centred_variance(&nearest, summary[Statistic::Mean]);
    }
    summary
}

/// A block's terms of the two sums of a pass for attendance. The first is how far within the reach each
/// trip is, which unlike the trip's length cancels nothing where few attend.
#[inline(always)]
fn attendance_terms(reach: f32, lengths: f32x16) -> [f32x16; 2] {
    [(f32x16::splat(reach) - lengths).fast_max(f32x16::ZERO), lengths * lengths]
}

/// Its masses are weighted, so the padding counts for nothing.
#[inline(never)]
fn summarise_attendance(pass: &Pass, reach: f32, nearest: &impl Fn(usize) -> f32x16) -> Summary {
    let moments = pass.masses.sums().of_distances(|block| attendance_terms(reach, nearest(block)));
    attendance_summary(pass, moments)
}

fn attendance_summary(pass: &Pass, moments: [f64; 2]) -> Summary {
    let mut summary = Summary::default();
    summary[Statistic::Attendance] = pass.attendance_of(moments[0]);
    summary[Statistic::MeanSquare] = pass.masses.sums().averaged(moments)[1];
    summary
}

/// Also tells whether the variance is wanted, but has lost too many digits.
#[inline(always)]
fn summary_of(pass: &Pass, moments: [f64; 2], within: [f64; 2], longest: f32) -> (Summary, bool) {
    let [mean, mean_square] = pass.masses.sums().averaged(moments);
    let variance = quick_variance(mean, mean_square);
    let mut summary = Summary::default();
    summary[Statistic::Mean] = mean;
    summary[Statistic::MeanSquare] = mean_square;
    summary[Statistic::Variance] = variance.unwrap_or(0.0);
    summary[Statistic::Total] = moments[0] * pass.masses.people_per_weight;
    summary[Statistic::Longest] = longest.into();
    summary[Statistic::Within] = within[0];
    summary[Statistic::WithinSecond] = within[1];
    (summary, pass.has_variance && variance.is_none())
}

#[inline(never)]
fn fractional_people_within(
    pass: &Pass,
    nearest: &impl Fn(usize) -> f32x16,
    people: &[[f64; LANES]],
) -> [f64; 2] {
    let mut within = [0.0; 2];
    for (within, radius) in within.iter_mut().zip(pass.radii).take(pass.radius_count) {
        let is_within = |block| nearest(block).simd_le(f32x16::splat(radius));
        *within = pass.masses.sums().fractional_people(people, is_within);
    }
    within
}

#[inline(never)]
fn longest_of_members(nearest: &impl Fn(usize) -> f32x16, members: &[f32x16]) -> f32 {
    let mut longest = f32x16::ZERO;
    for (block, &lanes) in members.iter().enumerate() {
        longest = longest.fast_max(nearest(block) & lanes);
    }
    longest.greatest()
}

/// The summary when each demand point goes to the nearest of `K` columns.
#[inline(never)]
pub fn of_columns<const K: usize>(pass: &Pass, columns: [&Column; K]) -> Summary {
    let columns = trimmed(pass, columns);
    summarise(pass, |block| least_at(&columns, block))
}

/// Checks the columns' lengths once, so that no loop over their blocks has to.
#[inline(always)]
pub fn trimmed<'a, const K: usize>(pass: &Pass, mut columns: [&'a Column; K]) -> [&'a Column; K] {
    for column in &mut columns {
        *column = &column[..pass.masses.sums().blocks];
    }
    columns
}

/// The same for the column `first` and those of these sites. Short plans get unrolled loops.
#[inline]
pub fn of_sites(pass: &Pass, distances: &Distances, first: &Column, sites: &[u32]) -> Summary {
    let column = |site| distances.column(site);
    match *sites {
        [] => of_columns(pass, [first]),
        [a] => of_columns(pass, [first, column(a)]),
        [a, b] => of_columns(pass, [first, column(a), column(b)]),
        [a, b, c] => of_columns(pass, [first, column(a), column(b), column(c)]),
        [a, b, c, d] => of_columns(pass, [first, column(a), column(b), column(c), column(d)]),
        _ => of_many_sites(pass, distances, first, sites),
    }
}

#[inline(never)]
fn of_many_sites(pass: &Pass, distances: &Distances, first: &Column, sites: &[u32]) -> Summary {
    summarise(pass, |block| {
        let mut least = first[block];
        for &site in sites {
            least = least.fast_min(distances.column(site)[block]);
        }
        least
    })
}

/// A tile's share of a summary.
#[derive(Clone, Copy, Default)]
pub struct TileSummary {
    moments: TileSums,
    within: [f64; 2],
}

/// The instance must be tiled.
#[inline(always)]
pub fn summarise_tile(pass: &Pass, tile: usize, nearest: &[f32x16; TILE_BLOCKS]) -> TileSummary {
    let masses = &*pass.masses;
    let weights = || &masses.weights.as_chunks::<TILE_BLOCKS>().0[tile];
    if let Some(reach) = pass.reach {
        let weights = weights();
        let terms = |block: usize| weigh(attendance_terms(reach, nearest[block]), weights[block]);
        return TileSummary { moments: tile_sums(terms), within: [0.0; 2] };
    }
    let people = &masses.people.as_chunks::<TILE_BLOCKS>().0[tile];
    let mut running = OrderFree::new(pass);
    let mut terms = |block: usize| running.include(nearest[block], people[block]);
    let moments = if masses.is_weighted {
        let weights = weights();
        tile_sums(|block| weigh(terms(block), weights[block]))
    } else {
        tile_sums(terms)
    };
    let within = match &masses.fractional {
        None => running.whole_people_within(),
        Some(people) => {
            let people = &people[tile * TILE_BLOCKS..][..TILE_BLOCKS];
            fractional_people_within(pass, &|block| nearest[block], people)
        }
    };
    TileSummary { moments, within }
}

/// What [`summarise`] gives; or `None` when the variance needs a second pass over the distances.
pub fn from_tiles(pass: &Pass, tiles: &[TileSummary], longest: f32) -> Option<Summary> {
    let mut within = [0.0; 2];
    let moments = add_tiles(tiles.iter().map(|tile| {
        within[0] += tile.within[0];
        within[1] += tile.within[1];
        tile.moments
    }));
    if pass.reach.is_some() {
        return Some(attendance_summary(pass, moments));
    }
    let (summary, needs_second_pass) = summary_of(pass, moments, within, longest);
    (!needs_second_pass).then_some(summary)
}
