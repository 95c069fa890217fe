//! Plain enumeration: every plan of a region, each reusing the minima of its prefix.

use std::ops::Range;

use wide::f32x16;

use crate::location::instance::Instance;
use crate::location::instance::distances::least_of;
use crate::location::objectives::five::Costs;
use crate::location::objectives::kernel::of_columns;

#[derive(Default)]
pub struct Odometer {
    /// For each place in the plan: where it starts if it opens a part, and its last position.
    limits: Vec<(Option<usize>, usize)>,
    positions: Vec<usize>,
    sites: Vec<u32>,
    /// Row `k` holds the minima of the plan's first `k` sites.
    prefixes: Vec<f32x16>,
}

impl Odometer {
    /// Visits each plan that takes, for every part, `count` sites from a range of `order`.
    /// The sites come unsorted.
    pub fn visit(
        &mut self,
        instance: &Instance,
        order: &[u32],
        parts: impl IntoIterator<Item = (Range<usize>, usize)>,
        mut visit: impl FnMut(Costs, &[u32]),
    ) {
        self.limits.clear();
        for (range, count) in parts {
            let limit = |k| ((k == 0).then_some(range.start), range.end - count + k);
            self.limits.extend((0..count).map(limit));
        }
        let (last, blocks) = (self.limits.len() - 1, instance.distances().blocks());
        self.positions.resize(last + 1, 0);
        self.sites.resize(last + 1, 0);
        self.prefixes.resize((last + 1) * blocks, f32x16::splat(f32::INFINITY));
        let mut place = 0;
        let mut position = self.limits[0].0.unwrap_or(0);
        loop {
            if position > self.limits[place].1 {
                let Some(previous) = place.checked_sub(1) else { return };
                (place, position) = (previous, self.positions[previous] + 1);
                continue;
            }
            (self.positions[place], self.sites[place]) = (position, order[position]);
            let column = instance.distances().column(order[position]);
            let (prefix, longer) = self.prefixes[place * blocks..].split_at_mut(blocks);
            if place == last {
                visit(of_columns(instance, [prefix, column]).costs(), &self.sites);
                position += 1;
            } else {
                least_of(&mut longer[..blocks], [&*prefix, column]);
                place += 1;
                position = self.limits[place].0.unwrap_or(position + 1);
            }
        }
    }
}
