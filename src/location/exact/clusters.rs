//! A binary tree of clusters of sites with similar distances. The more alike a cluster's sites are,
//! the tighter the bounds of the regions that draw on it.
//!
//! Columns stand in for coordinates, so a matrix clusters as well as a map does.

use std::borrow::Cow;

use wide::f32x16;

use crate::base::sorting::StableSort;
use crate::location::instance::Instance;
use crate::location::instance::criteria::region::Cluster;
use crate::location::instance::distances::Column;

/// Linkage makes tighter clusters than cutting does, at a cost that is cubic in their size. That
/// pays up to this many sites, for plans of more than a few.
const MOST_LINKED: usize = 200;
const FEW_CHOICES: usize = 3;
/// A cut leaves at least one part in so many on each side, which keeps the tree shallow.
const MOST_LOPSIDED: usize = 8;

/// The root, for plans of so many `choices`. There must be a site that is not open.
pub fn tree(instance: &Instance, choices: usize) -> Cluster<'_> {
    let most_linked = if choices > FEW_CHOICES { MOST_LINKED } else { 0 };
    cut(instance, instance.free().to_vec(), most_linked)
}

/// The sites from the tree's first leaf to its last, in which order neighbours are alike.
pub fn leaves(cluster: &Cluster) -> Vec<u32> {
    match &cluster.halves {
        Some(halves) => [leaves(&halves[0]), leaves(&halves[1])].concat(),
        None => cluster.sites.clone(),
    }
}

fn leaf(instance: &Instance, site: u32) -> Cluster<'_> {
    let column = Cow::Borrowed(instance.distances().column(site));
    Cluster { sites: vec![site], near: column.clone(), far: column, spread: 0.0, halves: None }
}

fn joined<'a>(instance: &Instance, a: Cluster<'a>, b: Cluster<'a>) -> Cluster<'a> {
    let near = Vec::from_iter(a.near.iter().zip(&*b.near).map(|(a, b)| a.fast_min(*b)));
    let far = Vec::from_iter(a.far.iter().zip(&*b.far).map(|(a, b)| a.fast_max(*b)));
    let spread = instance.sums().mean(|block| gap_at(instance, &far, &near, block));
    let mut sites = [&a.sites[..], &b.sites].concat();
    sites.sort_unstable();
    Cluster { sites, near: near.into(), far: far.into(), spread, halves: Some(Box::new([a, b])) }
}

/// How much farther `a` is than `b`. Beyond a point's nearest open site it makes no difference.
#[inline(always)]
fn gap_at(instance: &Instance, a: &Column, b: &Column, block: usize) -> f32x16 {
    match instance.distances_to_open() {
        Some(open) => a[block].fast_min(open[block]) - b[block].fast_min(open[block]),
        None => a[block] - b[block],
    }
}

/// The mean squared gap between two sites' distances.
fn dissimilarity(instance: &Instance, a: u32, b: u32) -> f64 {
    let [a, b] = [a, b].map(|site| instance.distances().column(site));
    instance.sums().mean(|block| {
        let gap = gap_at(instance, a, b, block);
        gap * gap
    })
}

/// From the top down: orders the sites along the line between two remote ones, and cuts it.
fn cut(instance: &Instance, sites: Vec<u32>, most_linked: usize) -> Cluster<'_> {
    if sites.len() <= most_linked.max(1) {
        return link(instance, &sites);
    }
    let farthest_from = |from: u32| {
        let gaps = sites.iter().map(|&site| (dissimilarity(instance, from, site), site));
        gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |(_, site)| site)
    };
    let pole = farthest_from(sites[0]);
    let opposite = farthest_from(pole);
    let position =
        |site| dissimilarity(instance, pole, site) - dissimilarity(instance, opposite, site);
    let mut along = Vec::from_iter(sites.iter().map(|&site| (position(site), site)));
    along.order_by(|a, b| a.0.total_cmp(&b.0));
    let (positions, mut sites): (Vec<f64>, Vec<u32>) = along.into_iter().unzip();
    let others = sites.split_off(best_cut(&positions));
    joined(instance, cut(instance, sites, most_linked), cut(instance, others, most_linked))
}

/// Where to cut sorted positions so that the variance between the two sides is greatest.
fn best_cut(positions: &[f64]) -> usize {
    let count = positions.len();
    let total: f64 = positions.iter().sum();
    let mut sum_before = 0.0;
    let mut best = (0.0, count / 2);
    for cut in 1..count {
        sum_before += positions[cut - 1];
        let before = cut as f64;
        let after = (count - cut) as f64;
        let gap = sum_before / before - (total - sum_before) / after;
        let separation = before * after * gap * gap;
        if separation > best.0 && cut.min(count - cut) * MOST_LOPSIDED >= count {
            best = (separation, cut);
        }
    }
    best.1
}

/// From the bottom up, by complete linkage: joins the two clusters that make the narrowest one.
fn link<'a>(instance: &'a Instance, sites: &[u32]) -> Cluster<'a> {
    let mut clusters = Vec::from_iter(sites.iter().map(|&site| leaf(instance, site)));
    // For each cluster, the widest gap between one of its sites and one of each earlier cluster.
    let row =
        |a: usize| Vec::from_iter(sites[..a].iter().map(|&b| dissimilarity(instance, sites[a], b)));
    let mut widths = Vec::from_iter((0..sites.len()).map(row));
    while clusters.len() > 1 {
        let (later, earlier) = narrowest_pair(&widths);
        for other in (0..clusters.len()).filter(|&other| other != later && other != earlier) {
            let to_later = widths[later.max(other)][later.min(other)];
            let to_earlier = &mut widths[earlier.max(other)][earlier.min(other)];
            *to_earlier = to_earlier.max(to_later);
        }
        widths.remove(later);
        for row in &mut widths[later..] {
            row.remove(later);
        }
        let second = clusters.remove(later);
        let first = clusters.remove(earlier);
        clusters.insert(earlier, joined(instance, first, second));
    }
    clusters.swap_remove(0)
}

fn narrowest_pair(widths: &[Vec<f64>]) -> (usize, usize) {
    let mut narrowest = f64::INFINITY;
    let mut pair = (1, 0);
    for (later, row) in widths.iter().enumerate() {
        for (earlier, &width) in row.iter().enumerate() {
            if width < narrowest {
                narrowest = width;
                pair = (later, earlier);
            }
        }
    }
    pair
}
