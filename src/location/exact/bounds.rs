//! Branch and bound over regions of plans.
//!
//! A region takes so many sites from each of some clusters. In all its plans a demand point's
//! distance lies between `near` and `far`, the least of the clusters' nearest and farthest
//! distances. Mean, maximum and coverage are monotone in the distances, and so is the kernel's
//! rounding, so the kernel itself gives their bounds. A region is skipped when a known plan
//! strictly dominates its best case and its worst case sets no record.

use wide::f32x16;

use super::binomial;
use super::clusters::Tree;
use super::incumbents::Incumbents;
use super::visit::Odometer;
use crate::location::instance::Instance;
use crate::location::objectives::kernel::{Column, least_of, of_columns, weighted_means};
use crate::pareto::{COUNT, Costs};
use crate::progress::Deadline;

/// A region this small costs less to visit than to bound.
const VISIT_UP_TO: f64 = 6.0;
/// Relative room for rounding in the bounds on the variance.
const VARIANCE_SLACK: f64 = 1e-4;
const VARIANCE: usize = COUNT - 1;

/// Pairs of a cluster and the number of sites taken from it.
pub type Region = Vec<(usize, usize)>;

/// What a region may still hold. A part of it can only hold less.
#[derive(Clone, Copy)]
pub struct Hopes {
    front: bool,
    worst: bool,
}

impl Hopes {
    pub const ALL: Self = Self { front: true, worst: true };
}

impl Tree<'_> {
    pub fn plan_count(&self, region: &Region) -> f64 {
        region.iter().map(|&(id, taken)| binomial(self.clusters[id].range.len(), taken)).product()
    }

    /// Removes the region's loosest part and returns it. The region must hold several plans.
    pub fn take_loosest(&self, region: &mut Region) -> (usize, usize) {
        let looseness = |&(id, taken): &(usize, usize)| {
            let cluster = &self.clusters[id];
            if taken < cluster.range.len() { cluster.spread } else { -1.0 }
        };
        let by_looseness =
            |a: &usize, b: &usize| looseness(&region[*a]).total_cmp(&looseness(&region[*b]));
        region.swap_remove((0..region.len()).max_by(by_looseness).unwrap_or(0))
    }

    /// The ways to share a part's sites between its cluster's halves.
    pub fn shares(
        &self,
        (id, taken): (usize, usize),
    ) -> impl Iterator<Item = impl Iterator<Item = (usize, usize)> + use<>> + use<> {
        let [a, b] = self.clusters[id].halves.expect("a loose cluster has halves");
        let [room_a, room_b] = [a, b].map(|half| self.clusters[half].range.len());
        (taken.saturating_sub(room_b)..=taken.min(room_a))
            .map(move |in_a| [(a, in_a), (b, taken - in_a)].into_iter().filter(|part| part.1 > 0))
    }

    fn near(&self, &(id, _): &(usize, usize)) -> &Column {
        &self.clusters[id].near
    }

    /// When every site of a cluster is taken, the nearest is among them.
    fn far(&self, &(id, taken): &(usize, usize)) -> &Column {
        let cluster = &self.clusters[id];
        if taken == cluster.range.len() { &cluster.near } else { &cluster.far }
    }
}

pub struct Explorer<'a> {
    instance: &'a Instance,
    tree: &'a Tree<'a>,
    pub incumbents: Incumbents,
    odometer: Odometer,
    near: Vec<f32x16>,
    far: Vec<f32x16>,
    deadline: Deadline<'a>,
}

impl<'a> Explorer<'a> {
    pub fn new(instance: &'a Instance, tree: &'a Tree<'a>, deadline: Deadline<'a>) -> Self {
        let column = vec![f32x16::ZERO; instance.distances().blocks()];
        let (incumbents, odometer) = Default::default();
        Self { instance, tree, incumbents, odometer, near: column.clone(), far: column, deadline }
    }

    /// The mean distance halfway between the region's best and worst case.
    pub fn promise(&mut self, region: &Region) -> f64 {
        self.enclose(region);
        weighted_means(self.instance, |block| [self.near[block], self.far[block]]).iter().sum()
    }

    /// Leaves the region's parts as they were, in some order.
    pub fn explore(&mut self, region: &mut Region, hopes: Hopes) {
        let tree = self.tree;
        let plans = tree.plan_count(region);
        if plans <= VISIT_UP_TO {
            let parts = region.iter().map(|&(id, taken)| (tree.clusters[id].range.clone(), taken));
            let record = |costs, sites: &[u32]| self.incumbents.record(costs, sites);
            return self.odometer.visit(self.instance, &tree.order, parts, record);
        }
        self.enclose(region);
        let hopes = Hopes {
            front: hopes.front && !self.is_dominated(),
            worst: hopes.worst && self.may_be_worst(),
        };
        if !(hopes.front || hopes.worst) || plans > 1000.0 && self.deadline.has_passed() {
            return;
        }
        let loosest = tree.take_loosest(region);
        for share in tree.shares(loosest) {
            region.extend(share);
            self.explore(region, hopes);
            let halves = tree.clusters[loosest.0].halves.unwrap_or_default();
            region.retain(|(id, _)| !halves.contains(id));
        }
        region.push(loosest);
    }

    fn enclose(&mut self, region: &Region) {
        least_of(&mut self.near, region.iter().map(|part| self.tree.near(part)));
        least_of(&mut self.far, region.iter().map(|part| self.tree.far(part)));
    }

    /// The variance is at least the least, over centres c, of g(c): the mean squared gap from c
    /// to each point's range. g is convex, so a tangent bounds it over the possible means.
    fn is_dominated(&mut self) -> bool {
        let (near, far) = (&self.near[..], &self.far[..]);
        let mut best_case: Costs = of_columns(self.instance, [near]).costs();
        let least_mean = best_case[0];
        best_case[VARIANCE] = f64::MAX;
        if !self.incumbents.front.covers(&best_case) {
            return false;
        }
        let [greatest_mean, _] = weighted_means(self.instance, |block| [far[block], f32x16::ZERO]);
        let mut centre = ((least_mean + greatest_mean) / 2.0) as f32;
        for _ in 0..2 {
            let lanes = f32x16::splat(centre);
            let [pull, g] = weighted_means(self.instance, |block| {
                let gap = lanes.fast_max(near[block]).fast_min(far[block]) - lanes;
                [gap, gap * gap]
            });
            let reach = if pull > 0.0 { greatest_mean } else { least_mean } - f64::from(centre);
            let rounding = VARIANCE_SLACK * (g + g.sqrt() * greatest_mean / 100.0);
            // No centre can give more than g.
            best_case[VARIANCE] = g;
            if !self.incumbents.front.covers(&best_case) {
                return false;
            }
            best_case[VARIANCE] = (g - 2.0 * pull * reach - rounding).next_down();
            if self.incumbents.front.covers(&best_case) {
                return true;
            }
            centre += 1.5 * pull as f32;
        }
        false
    }

    /// The variance is at most the mean square about any centre.
    fn may_be_worst(&self) -> bool {
        let (near, far) = (&self.near[..], &self.far[..]);
        let mut worst_case = of_columns(self.instance, [far]).costs();
        let centre = f32x16::splat(worst_case[0] as f32);
        let [square, _] = weighted_means(self.instance, |block| {
            let gap = (far[block] - centre).fast_max(centre - near[block]);
            [gap * gap, f32x16::ZERO]
        });
        worst_case[VARIANCE] = square * (1.0 + VARIANCE_SLACK);
        worst_case.iter().zip(&self.incumbents.scale.worst).any(|(case, record)| case > record)
    }
}
