//! A stable sort that is compiled once.
//!
//! The standard one is compiled anew, at some 15 kB, for each closure that it is given. This one sorts
//! indices through a function pointer and then moves the items, so it serves wherever a sort is not
//! on a hot path.

use std::cmp::Ordering;

pub trait StableSort<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> StableSort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let sources = sorted_indices(self.len(), &|a, b| compare(&self[a], &self[b]));
        permute(sources, &mut |a, b| self.swap(a, b));
    }
}

#[inline(never)]
fn sorted_indices(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..count);
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// Brings the item at `sources[place]` to each place, a cycle of the permutation at a time.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        // The item that was at `start` travels round the cycle, to the place that wants it.
        let mut place = start;
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn it_equals_the_standard_stable_sort() {
        let random = &mut Random::new(&[1]);
        for count in 0..200 {
            let mut plain = Vec::from_iter((0..count).map(|place| (random.below(9), place)));
            let mut shared = plain.clone();
            plain.sort_by_key(|item| item.0);
            shared.order_by_key(|item| item.0);
            assert_eq!(shared, plain);
        }
    }
}
