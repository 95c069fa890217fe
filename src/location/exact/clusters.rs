//! A binary tree of sites with similar distances, each node with the range of those distances.

use std::borrow::Cow;
use std::ops::Range;

use wide::f32x16;

use crate::location::instance::Instance;
use crate::location::instance::distances::Column;

/// Linkage makes tighter clusters than cutting does, at a cost that is cubic in their size. That
/// pays up to this many sites, for plans of more than three.
const MOST_LINKED: usize = 200;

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
    pub instance: &'a Instance,
    pub order: Vec<u32>,
    /// The root is the last.
    pub clusters: Vec<Cluster<'a>>,
}

impl<'a> Tree<'a> {
    /// For plans of so many `choices`.
    pub fn new(instance: &'a Instance, choices: usize) -> Self {
        let mut tree = Self { instance, order: instance.free().to_vec(), clusters: Vec::new() };
        if !tree.order.is_empty() {
            tree.build(
                instance,
                0..instance.free().len(),
                if choices > 3 { MOST_LINKED } else { 0 },
            );
        }
        tree
    }

    fn build(&mut self, instance: &'a Instance, range: Range<usize>, most_linked: usize) -> usize {
        let cluster = if range.len() == 1 {
            let column = Cow::Borrowed(instance.distances().column(self.order[range.start]));
            Cluster { range, halves: None, near: column.clone(), far: column, spread: 0.0 }
        } else {
            let middle =
                range.start + bisect(instance, &mut self.order[range.clone()], most_linked);
            let halves = [range.start..middle, middle..range.end]
                .map(|half| self.build(instance, half, most_linked));
            let [a, b] = halves.map(|half| &self.clusters[half]);
            let near: Vec<f32x16> =
                a.near.iter().zip(&*b.near).map(|(a, b)| a.fast_min(*b)).collect();
            let far: Vec<f32x16> = a.far.iter().zip(&*b.far).map(|(a, b)| a.fast_max(*b)).collect();
            let [spread, _] = instance.sums().weighted_means(|block| [far[block] - near[block]; 2]);
            Cluster { range, halves: Some(halves), near: near.into(), far: far.into(), spread }
        };
        self.clusters.push(cluster);
        self.clusters.len() - 1
    }
}

/// Joins the two groups that make the narrowest one, until two are left. Puts those in order, and
/// returns the size of the first.
fn part_by_linkage(sites: &mut [u32], gap: impl Fn(u32, u32) -> f64) -> usize {
    let mut groups = Vec::from_iter(sites.iter().map(|&site| vec![site]));
    // For each group, the widest gap to each earlier one.
    let row = |a: usize| Vec::from_iter(sites[..a].iter().map(|&b| gap(sites[a], b)));
    let mut widths = Vec::from_iter((0..sites.len()).map(row));
    while groups.len() > 2 {
        let pairs = (0..groups.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let width = |&(a, b): &(usize, usize)| widths[a][b];
        let (a, b) = pairs.min_by(|x, y| width(x).total_cmp(&width(y))).unwrap_or((1, 0));
        for other in (0..groups.len()).filter(|&other| other != a && other != b) {
            let to_a = widths[a.max(other)][a.min(other)];
            let to_b = &mut widths[b.max(other)][b.min(other)];
            *to_b = to_b.max(to_a);
        }
        widths.remove(a);
        widths[a..].iter_mut().for_each(|row| {
            row.remove(a);
        });
        let joined = groups.remove(a);
        groups[b].extend(joined);
    }
    sites.copy_from_slice(&groups.concat());
    groups[0].len()
}

/// Orders the sites along the line between two remote ones, and returns where to cut. Columns
/// stand in for coordinates, so a matrix clusters as well as a map does.
fn bisect(instance: &Instance, sites: &mut [u32], most_linked: usize) -> usize {
    let gap = |a: u32, b: u32| {
        let (a, b) = (instance.distances().column(a), instance.distances().column(b));
        instance.sums().weighted_means(|block| [(a[block] - b[block]) * (a[block] - b[block]); 2])
            [0]
    };
    if sites.len() <= most_linked {
        return part_by_linkage(sites, gap);
    }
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
