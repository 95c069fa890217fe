//! Many plans at once: those that take so many sites from each of some clusters.
//!
//! A demand point's distance to a site of a cluster lies between its distances to the cluster's
//! nearest and farthest sites. So in every plan of a region, its distance to its nearest site lies
//! between the least of the clusters' near distances and the least of their far ones.

use std::borrow::Cow;

use super::inputs::Inputs;
use super::nearest::{Nearest, Offer};
use crate::location::instance::distances::{Column, Distances};
use crate::model::End;

/// Relative room for the order in which fractional people are added.
const LOAD_SLACK: f64 = 1e-9;

/// Some sites with similar distances.
pub struct Cluster<'a> {
    /// Sorted.
    pub sites: Vec<u32>,
    /// Each demand point's distance to the nearest of them, and to the farthest.
    pub near: Cow<'a, Column>,
    pub far: Cow<'a, Column>,
    /// The mean gap between the two.
    pub spread: f64,
    pub halves: Option<Box<[Self; 2]>>,
}

/// Any `taken` sites of a cluster; one at least.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub cluster: &'a Cluster<'a>,
    pub taken: usize,
}

impl<'a> Selection<'a> {
    /// Whether it leaves no choice.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.taken == self.cluster.sites.len()
    }

    /// The least or the greatest that each point's distance to the nearest selected site can be.
    #[inline(always)]
    pub fn column(&self, end: End) -> &'a Column {
        if end == End::Low || self.is_whole() { &self.cluster.near } else { &self.cluster.far }
    }

    /// The least sum of its sites' amounts.
    #[inline]
    pub fn least_sum(&self, amount: impl Fn(u32) -> i64) -> i64 {
        let amounts = self.cluster.sites.iter().map(|&site| amount(site));
        if self.is_whole() {
            return amounts.sum();
        }
        if self.taken == 1 {
            return amounts.min().unwrap_or(0);
        }
        let mut amounts = Vec::from_iter(amounts);
        amounts.select_nth_unstable(self.taken - 1);
        amounts[..self.taken].iter().sum()
    }
}

/// `count` sites of a plan, of which only the range of the distances is known.
#[derive(Clone, Copy)]
pub struct Unknowns<'a> {
    count: usize,
    near: &'a Column,
    far: &'a Column,
}

impl<'a> Unknowns<'a> {
    /// The open sites and whole clusters come a site at a time, with their own columns.
    pub fn of(
        open: &'a [u32],
        selections: &'a [Selection<'a>],
        distances: &'a Distances,
    ) -> impl Iterator<Item = Self> {
        let whole = selections.iter().filter(|selection| selection.is_whole());
        let certain = open.iter().chain(whole.flat_map(|selection| &selection.cluster.sites));
        let of_site = |&site: &u32| {
            let column = distances.column(site);
            Self { count: 1, near: column, far: column }
        };
        let of_selection = |Selection { cluster, taken }: &'a Selection| Self {
            count: *taken,
            near: &cluster.near,
            far: &cluster.far,
        };
        let uncertain = selections.iter().filter(|selection| !selection.is_whole());
        certain.map(of_site).chain(uncertain.map(of_selection))
    }

    /// What they offer at one end. Only two can be among a point's nearest two, and no bound reads
    /// the owners.
    pub fn offers(self, end: End) -> impl Iterator<Item = Offer<'a>> {
        let column = if end == End::Low { self.near } else { self.far };
        std::iter::repeat_n((0, column), self.count.min(2))
    }
}

/// What the bound of a formula reads.
pub struct Region<'a> {
    pub open: &'a [u32],
    pub selections: &'a [Selection<'a>],
    pub all_distances: &'a Distances,
    /// The nearest two distances at their least, and at their greatest.
    pub ends: &'a [Nearest; 2],
}

impl Region<'_> {
    #[inline]
    pub fn distances(&self, end: End) -> &Nearest {
        &self.ends[end as usize]
    }

    /// Some sites are sure of the points to which all of them are nearer than any other can be, and
    /// may get those to which no other is sure to be nearer.
    pub fn greatest_load(&self, of: &Inputs, end: End) -> f64 {
        let sums = of.masses.sums();
        let all = self.distances(end);
        let mut greatest = 0.0_f64;
        let mut size = 0;
        for sites in Unknowns::of(self.open, self.selections, self.all_distances) {
            let load = if end == End::Low {
                let own = &sites.far[..sums.blocks];
                let others = &all.second[..sums.blocks];
                let sure = sums.people(|block| own[block].simd_lt(others[block]));
                sure / sites.count as f64 * (1.0 - LOAD_SLACK)
            } else {
                let own = &sites.near[..sums.blocks];
                let others = &all.first[..sums.blocks];
                sums.people(|block| own[block].simd_le(others[block])) * (1.0 + LOAD_SLACK)
            };
            greatest = greatest.max(load);
            size += sites.count;
        }
        greatest.max(even_load(of, size))
    }
}

/// No plan of so many sites has a lower greatest load.
pub fn even_load(of: &Inputs, sites: usize) -> f64 {
    of.masses.total_people / sites as f64 * (1.0 - LOAD_SLACK)
}
