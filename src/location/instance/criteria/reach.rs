//! How near a plan comes to each demand point, sixteen points at a time: what the fast formulas
//! are written in.

use wide::bytemuck::{cast, cast_slice};
use wide::{f32x16, i32x16, u32x16};

use super::inputs::Inputs;
use crate::base::lanes::{Extremes, holding};
use crate::location::instance::distances::{Column, least_at, least_of};
use crate::location::instance::sums::Sums;

/// Columns that one pass reads side by side.
const COLUMNS_PER_PASS: usize = 4;
/// Loads that one pass adds up side by side. With more registers in use, AVX2 would spill.
const LOADS_PER_PASS: usize = 4;
/// With more sites, a pass for each few costs more than adding a point at a time.
const MOST_MASKED_LOADS: usize = 24;

/// A column, and the site that it belongs to.
pub type Offer<'a> = (u32, &'a Column);

/// How much of a reach a formula reads. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    Sites,
    FirstDistances,
    SecondDistances,
    Owners,
}

#[derive(Clone, Default)]
pub struct Reach {
    /// The plan's sites, open ones included, in any order.
    pub sites: Vec<u32>,
    /// Each point's distance to its nearest site.
    pub first: Vec<f32x16>,
    /// Its distance to the second nearest; and the nearest site, the earlier in a tie. Each is
    /// empty unless it is read.
    pub second: Vec<f32x16>,
    pub owners: Vec<u32x16>,
    /// The sums of the first distances and of their squares, by the instance's own weights.
    pub moments: [f64; 2],
    pub longest: f32,
}

impl Reach {
    pub fn new(blocks: usize, reads: Reads) -> Self {
        let blocks_for = |part: Reads| if reads >= part { blocks } else { 0 };
        Self {
            first: vec![f32x16::ZERO; blocks],
            second: vec![f32x16::ZERO; blocks_for(Reads::SecondDistances)],
            owners: vec![u32x16::splat(0); blocks_for(Reads::Owners)],
            ..Self::default()
        }
    }

    /// Sets the columns alone: enough for a reach that others will extend.
    #[inline]
    pub fn gather<'a>(&mut self, mut offers: impl Iterator<Item = Offer<'a>>) {
        if self.second.is_empty() {
            return least_of(&mut self.first, offers.map(|offer| offer.1));
        }
        let mut start = Start::Nothing;
        loop {
            match [(); COLUMNS_PER_PASS].map(|()| offers.next()) {
                [Some(a), Some(b), Some(c), Some(d)] => self.rank(start, [a, b, c, d]),
                [Some(a), Some(b), Some(c), _] => return self.rank(start, [a, b, c]),
                [Some(a), Some(b), ..] => return self.rank(start, [a, b]),
                [Some(a), ..] => return self.rank(start, [a]),
                _ if matches!(start, Start::Nothing) => return self.rank(start, []),
                _ => return,
            }
            start = Start::Itself;
        }
    }

    /// Sets the columns, the moments and the longest distance. There must be an offer.
    #[inline]
    pub fn measure<'a>(&mut self, sums: Sums, offers: impl Iterator<Item = Offer<'a>> + Clone) {
        let mut others = offers.clone().map(|offer| offer.1);
        let first = others.next().expect("a plan has a site");
        let few = [others.next(), others.next(), others.next()];
        match (few, others.next().is_none() && self.owners.is_empty()) {
            (_, true) if self.second.is_empty() => {
                let [b, c, d] = few.map(|column| column.unwrap_or(first));
                self.fuse(sums, [first, b, c, d]);
            }
            ([Some(b), Some(c), Some(d)], true) => self.fuse_with_second(sums, [first, b, c, d]),
            ([Some(b), Some(c), None], true) => self.fuse_with_second(sums, [first, b, c]),
            _ => {
                self.gather(offers);
                self.summarise(sums);
            }
        }
    }

    /// The same for `base` with more offers.
    #[inline]
    pub fn extend<'a>(
        &mut self,
        sums: Sums,
        base: &Self,
        mut offers: impl Iterator<Item = Offer<'a>>,
    ) {
        if self.second.is_empty() {
            let Some((_, a)) = offers.next() else { return self.fuse(sums, [&base.first]) };
            let Some((_, b)) = offers.next() else { return self.fuse(sums, [&base.first, a]) };
            let Some((_, c)) = offers.next() else { return self.fuse(sums, [&base.first, a, b]) };
            least_of(
                &mut self.first,
                [&base.first, a, b, c].into_iter().chain(offers.map(|o| o.1)),
            );
        } else if let Some(offer) = offers.next() {
            self.rank(Start::Base(base), [offer]);
            offers.for_each(|offer| self.rank(Start::Itself, [offer]));
        } else {
            self.rank(Start::Base(base), []);
        }
        self.summarise(sums);
    }

    #[inline(never)]
    fn fuse<const K: usize>(&mut self, sums: Sums, mut columns: [&Column; K]) {
        columns.iter_mut().for_each(|column| *column = &column[..sums.blocks]);
        let (first, mut longest) = (&mut self.first[..sums.blocks], f32x16::ZERO);
        self.moments = sums.of_distances(|block| {
            let lengths = least_at(&columns, block);
            (first[block], longest) = (lengths, longest.fast_max(lengths));
            [lengths, lengths * lengths]
        });
        self.longest = longest.greatest();
    }

    #[inline(never)]
    fn fuse_with_second<const K: usize>(&mut self, sums: Sums, mut columns: [&Column; K]) {
        columns.iter_mut().for_each(|column| *column = &column[..sums.blocks]);
        let (first, second) = (&mut self.first[..sums.blocks], &mut self.second[..sums.blocks]);
        let mut longest = f32x16::ZERO;
        self.moments = sums.of_distances(|block| {
            let (a, b) = (columns[0][block], columns[1][block]);
            let nearest = (a.fast_min(b), a.fast_max(b));
            let (least, next) =
                columns[2..].iter().fold(nearest, |held, column| two_least(held, column[block]));
            (first[block], second[block], longest) = (least, next, longest.fast_max(least));
            [least, least * least]
        });
        self.longest = longest.greatest();
    }

    #[inline(never)]
    fn summarise(&mut self, sums: Sums) {
        let (first, mut longest) = (&self.first[..sums.blocks], f32x16::ZERO);
        self.moments = sums.of_distances(|block| {
            longest = longest.fast_max(first[block]);
            [first[block], first[block] * first[block]]
        });
        self.longest = longest.greatest();
    }

    #[inline(never)]
    fn rank<const K: usize>(&mut self, start: Start, offers: [Offer; K]) {
        let (blocks, infinite) = (self.first.len(), f32x16::splat(f32::INFINITY));
        let offers = offers.map(|(site, column)| (site, &column[..blocks]));
        let (first, second) = (&mut self.first[..blocks], &mut self.second[..blocks]);
        // The owners come first, since they need the first distances as they were.
        for (block, owners) in self.owners.iter_mut().take(blocks).enumerate() {
            let mut held = match start {
                Start::Nothing => (infinite, *owners),
                Start::Itself => (first[block], *owners),
                Start::Base(base) => (base.first[block], base.owners[block]),
            };
            offers.iter().for_each(|(site, column)| held = with_offer(held, *site, column[block]));
            *owners = held.1;
        }
        for block in 0..blocks {
            let (mut least, mut next) = match start {
                Start::Nothing => (infinite, infinite),
                Start::Itself => (first[block], second[block]),
                Start::Base(base) => (base.first[block], base.second[block]),
            };
            for (_, column) in &offers {
                (least, next) = two_least((least, next), column[block]);
            }
            (first[block], second[block]) = (least, next);
        }
    }

    /// The sums of the first distances and of their squares, by the objective's weights.
    #[inline]
    fn moments(&self, of: &Inputs) -> [f64; 2] {
        if of.is_presummed {
            return self.moments;
        }
        let first = &self.first[..of.sums().blocks];
        of.sums().weighted(|block| [first[block], first[block] * first[block]])
    }

    /// The first of those alone.
    #[inline]
    pub fn sum(&self, of: &Inputs) -> f64 {
        if of.is_presummed {
            return self.moments[0];
        }
        let first = &self.first[..of.sums().blocks];
        of.sums().weighted(|block| [first[block]; 2])[0]
    }

    #[inline]
    pub fn mean(&self, of: &Inputs) -> f64 {
        self.sum(of) / of.masses.total_weight
    }

    pub fn variance(&self, of: &Inputs) -> f64 {
        of.sums().variance(of.sums().averaged(self.moments(of)), &|block| self.first[block])
    }

    /// Of a group, only the points where it has someone count.
    pub fn longest(&self, of: &Inputs) -> f64 {
        if !of.is_grouped {
            return self.longest.into();
        }
        let lengths = self.first.iter().zip(&of.masses.rough_people);
        let counted = lengths.map(|(&lengths, people)| lengths & people.simd_gt(f32x16::ZERO));
        counted.fold(f32x16::ZERO, f32x16::fast_max).greatest().into()
    }

    /// The number of those points that are farther than `threshold`.
    pub fn points_beyond(&self, of: &Inputs, threshold: f32) -> u32 {
        let least_people = f32x16::splat(if of.is_grouped { 0.0 } else { -1.0 });
        let mut count = i32x16::ZERO;
        for (lengths, people) in self.first.iter().zip(&of.masses.rough_people) {
            // A lane that is set counts as -1.
            count -= cast::<_, i32x16>(
                lengths.simd_gt(f32x16::splat(threshold)) & people.simd_gt(least_people),
            );
        }
        count.reduce_add() as u32
    }

    pub fn greatest_load(&self, of: &Inputs) -> f64 {
        if of.masses.fractional.is_some() || self.sites.len() > MOST_MASKED_LOADS {
            return self.greatest_load_by_point(of);
        }
        let mut greatest = 0;
        for sites in self.sites.chunks(LOADS_PER_PASS) {
            let sites: [u32; LOADS_PER_PASS] =
                std::array::from_fn(|k| sites[k.min(sites.len() - 1)]);
            let mut loads = [i32x16::ZERO; LOADS_PER_PASS];
            for (&owners, &people) in self.owners.iter().zip(&of.masses.people) {
                for (load, site) in loads.iter_mut().zip(sites) {
                    *load += people & cast::<_, i32x16>(holding(owners, site));
                }
            }
            greatest = loads.iter().map(|load| load.reduce_add()).fold(greatest, i32::max);
        }
        greatest.into()
    }

    fn greatest_load_by_point(&self, of: &Inputs) -> f64 {
        let mut loads = vec![0.0; of.site_amounts.quanta.len()];
        let owners: &[u32] = cast_slice(&self.owners);
        let mut add = |(&owner, people): (&u32, f64)| loads[owner as usize] += people;
        match &of.masses.fractional {
            Some(people) => {
                owners.iter().zip(people.as_flattened().iter().copied()).for_each(&mut add)
            }
            None => {
                let people: &[i32] = cast_slice(&of.masses.people);
                owners.iter().zip(people.iter().map(|&count| count.into())).for_each(&mut add);
            }
        }
        self.sites.iter().map(|&site| loads[site as usize]).fold(0.0, f64::max)
    }
}

/// The distances that a pass adds its offers to.
#[derive(Clone, Copy)]
enum Start<'a> {
    Nothing,
    Itself,
    Base(&'a Reach),
}

#[inline(always)]
fn two_least((least, next): (f32x16, f32x16), offer: f32x16) -> (f32x16, f32x16) {
    (least.fast_min(offer), next.fast_min(least.fast_max(offer)))
}

/// A block's first distances and owners, after one more site.
#[inline(always)]
fn with_offer((first, owners): (f32x16, u32x16), site: u32, offer: f32x16) -> (f32x16, u32x16) {
    // Distances are not negative, so their bits are ordered as they are. To be nearer, or as near
    // and earlier, is then to be below the first distance with one added for being earlier.
    let is_earlier = cast::<_, i32x16>(owners).simd_gt(i32x16::splat(site as i32));
    let wins = (cast::<_, i32x16>(first) - is_earlier).simd_gt(cast::<_, i32x16>(offer));
    let owners =
        cast::<_, f32x16>(wins).select(cast(u32x16::splat(site)), cast::<_, f32x16>(owners));
    (first.fast_min(offer), cast(owners))
}

/// The people whose distance in `lengths` is within the radius.
#[inline]
pub fn people_within(of: &Inputs, lengths: &Column) -> f64 {
    let (lengths, radius) = (&lengths[..of.sums().blocks], f32x16::splat(of.threshold));
    of.sums().people(|block| lengths[block].simd_le(radius))
}
