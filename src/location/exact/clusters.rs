//! A binary tree of sites with similar distances, each node with the range of those distances.

use std::borrow::Cow;
use std::ops::Range;

use wide::f32x16;

use crate::location::instance::Instance;
use crate::location::objectives::kernel::{Column, weighted_means};

pub struct Cluster<'a> {
    /// Its sites, as positions in [`Tree::order`].
    pub range: Range<usize>,
    pub halves: Option<[usize; 2]>,
    /// Each demand point's distance to the cluster's nearest site, and to its farthest.
    pub near: Cow<'a, Column>,
    pub far: Cow<'a, Column>,
    /// The mean gap between the two.
    pub spread: f64,
}

pub struct Tree<'a> {
    pub order: Vec<u32>,
    /// The root is the last.
    pub clusters: Vec<Cluster<'a>>,
}

impl<'a> Tree<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let mut tree = Self { order: instance.free().to_vec(), clusters: Vec::new() };
        tree.build(instance, 0..instance.free().len());
        tree
    }

    fn build(&mut self, instance: &'a Instance, range: Range<usize>) -> usize {
        let cluster = if range.len() == 1 {
            let column = Cow::Borrowed(instance.distances().column(self.order[range.start]));
            Cluster { range, halves: None, near: column.clone(), far: column, spread: 0.0 }
        } else {
            let middle = range.start + bisect(instance, &mut self.order[range.clone()]);
            let halves =
                [range.start..middle, middle..range.end].map(|half| self.build(instance, half));
            let [a, b] = halves.map(|half| &self.clusters[half]);
            let near: Vec<f32x16> =
                a.near.iter().zip(&*b.near).map(|(a, b)| a.fast_min(*b)).collect();
            let far: Vec<f32x16> = a.far.iter().zip(&*b.far).map(|(a, b)| a.fast_max(*b)).collect();
            let [spread, _] = weighted_means(instance, |block| [far[block] - near[block]; 2]);
            Cluster { range, halves: Some(halves), near: near.into(), far: far.into(), spread }
        };
        self.clusters.push(cluster);
        self.clusters.len() - 1
    }
}

/// Orders the sites along the line between two remote ones, and returns where to cut. Columns
/// stand in for coordinates, so a matrix clusters as well as a map does.
fn bisect(instance: &Instance, sites: &mut [u32]) -> usize {
    let gap = |a: u32, b: u32| {
        let (a, b) = (instance.distances().column(a), instance.distances().column(b));
        weighted_means(instance, |block| [(a[block] - b[block]) * (a[block] - b[block]); 2])[0]
    };
    let farthest = |from: u32| {
        let gaps = sites.iter().map(|&site| (gap(from, site), site));
        gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |(_, site)| site)
    };
    let pole = farthest(sites[0]);
    let opposite = farthest(pole);
    let mut along: Vec<(f64, u32)> =
        sites.iter().map(|&s| (gap(pole, s) - gap(opposite, s), s)).collect();
    along.sort_by(|a, b| a.0.total_cmp(&b.0));
    sites.iter_mut().zip(&along).for_each(|(site, placed)| *site = placed.1);

    // The cut that separates the halves best, kept off the ends so that the tree stays shallow.
    let count = sites.len();
    let total: f64 = along.iter().map(|placed| placed.0).sum();
    let (mut before, mut best) = (0.0, (0.0, count / 2));
    for cut in 1..count {
        before += along[cut - 1].0;
        let (left, right) = (cut as f64, (count - cut) as f64);
        let separation = left * right * (before / left - (total - before) / right).powi(2);
        if separation > best.0 && cut.min(count - cut) * 8 >= count {
            best = (separation, cut);
        }
    }
    best.1
}
