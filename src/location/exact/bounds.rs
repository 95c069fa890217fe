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
use crate::location::instance::Instance;
use crate::location::objectives::kernel::{
    Column, evaluate, least_at, least_of, of_columns, trimmed, weighted_means,
};
use crate::pareto::{COUNT, Costs};
use crate::progress::Deadline;

/// A smaller region is done too soon to look at the deadline.
const WORTH_A_CLOCK: f64 = 1000.0;
/// Relative room for rounding in the bounds on the variance.
const VARIANCE_SLACK: f64 = 1e-4;
const VARIANCE: usize = COUNT - 1;

/// A cluster, and the number of sites taken from it.
type Part = (usize, usize);
pub type Region = Vec<Part>;
/// The least of three columns is a bound: that of a region's other parts, and of one or two more.
type Bound<'a> = [&'a Column; 3];

/// What a region may still hold. A part of it can only hold less.
#[derive(Clone, Copy)]
pub struct Hopes {
    front: bool,
    worst: bool,
}

impl Hopes {
    pub const ALL: Self = Self { front: true, worst: true };
    pub const FRONT: Self = Self { front: true, worst: false };
}

impl Tree<'_> {
    pub fn plan_count(&self, region: &[Part]) -> f64 {
        region.iter().map(|&(id, taken)| binomial(self.clusters[id].range.len(), taken)).product()
    }

    /// Removes the region's loosest part and returns it. The region must hold several plans.
    pub fn take_loosest(&self, region: &mut Region) -> Part {
        let looseness = |&(id, taken): &Part| {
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
        (id, taken): Part,
    ) -> impl Iterator<Item = impl Iterator<Item = Part> + use<>> + use<> {
        let [a, b] = self.clusters[id].halves.expect("a loose cluster has halves");
        let [room_a, room_b] = [a, b].map(|half| self.clusters[half].range.len());
        (taken.saturating_sub(room_b)..=taken.min(room_a))
            .map(move |in_a| [(a, in_a), (b, taken - in_a)].into_iter().filter(|part| part.1 > 0))
    }

    /// The region must hold just one.
    fn only_plan(&self, region: &[Part]) -> Vec<u32> {
        region
            .iter()
            .flat_map(|&(id, _)| &self.order[self.clusters[id].range.clone()])
            .copied()
            .collect()
    }

    fn near(&self, &(id, _): &Part) -> &Column {
        &self.clusters[id].near
    }

    /// When every site of a cluster is taken, the nearest is among them.
    fn far(&self, &(id, taken): &Part) -> &Column {
        let cluster = &self.clusters[id];
        if taken == cluster.range.len() { &cluster.near } else { &cluster.far }
    }
}

pub struct Explorer<'a> {
    instance: &'a Instance,
    tree: &'a Tree<'a>,
    pub incumbents: Incumbents,
    /// Columns for the bounds of the parts that a split leaves alone.
    spare: Vec<[Vec<f32x16>; 2]>,
    deadline: Deadline<'a>,
}

impl<'a> Explorer<'a> {
    pub fn new(instance: &'a Instance, tree: &'a Tree<'a>, deadline: Deadline<'a>) -> Self {
        Self { instance, tree, incumbents: Incumbents::default(), spare: Vec::new(), deadline }
    }

    fn columns(&mut self) -> [Vec<f32x16>; 2] {
        let column = |()| vec![f32x16::ZERO; self.instance.distances().blocks()];
        self.spare.pop().unwrap_or_else(|| [(); 2].map(column))
    }

    /// The mean distance halfway between the region's best and worst case.
    pub fn promise(&mut self, region: &Region) -> f64 {
        let [mut near, mut far] = self.columns();
        least_of(&mut near, region.iter().map(|part| self.tree.near(part)));
        least_of(&mut far, region.iter().map(|part| self.tree.far(part)));
        let means = weighted_means(self.instance, |block| [near[block], far[block]]);
        self.spare.push([near, far]);
        means.iter().sum()
    }

    /// Leaves the region's parts as they were, in some order.
    pub fn explore(&mut self, region: &mut Region, hopes: Hopes) {
        let tree = self.tree;
        if tree.plan_count(region) == 1.0 {
            let plan = tree.only_plan(region);
            return self.incumbents.record(evaluate(self.instance, &plan).costs(), || plan);
        }
        let loosest = tree.take_loosest(region);
        let (others, plans_of_others) = (region.len(), tree.plan_count(region));
        let ([mut others_near, mut others_far], mut has_far) = (self.columns(), false);
        least_of(&mut others_near, region.iter().map(|part| tree.near(part)));
        for share in tree.shares(loosest) {
            region.extend(share);
            let (first, last) = (&region[others], &region[region.len() - 1]);
            let near = [&others_near[..], tree.near(first), tree.near(last)];
            let plans = plans_of_others * tree.plan_count(&region[others..]);
            if plans == 1.0 {
                let costs = of_columns(self.instance, near).costs();
                self.incumbents.record(costs, || tree.only_plan(region));
            } else {
                let case = hopes.front.then(|| self.beaten_but_for_variance(near)).flatten();
                if (case.is_some() || hopes.worst) && !std::mem::replace(&mut has_far, true) {
                    least_of(&mut others_far, region[..others].iter().map(|part| tree.far(part)));
                }
                let far = [&others_far[..], tree.far(first), tree.far(last)];
                let left = Hopes {
                    front: hopes.front
                        && !case.is_some_and(|case| self.is_dominated(case, near, far)),
                    worst: hopes.worst && self.may_be_worst(near, far),
                };
                if (left.front || left.worst)
                    && !(plans > WORTH_A_CLOCK && self.deadline.has_passed())
                {
                    self.explore(region, left);
                }
            }
            let halves = tree.clusters[loosest.0].halves.unwrap_or_default();
            region.retain(|(id, _)| !halves.contains(id));
        }
        region.push(loosest);
        self.spare.push([others_near, others_far]);
    }

    /// The region's best case, if a known plan is no worse in the other four objectives.
    #[inline]
    fn beaten_but_for_variance(&mut self, near: Bound) -> Option<Costs> {
        let mut best_case = of_columns(self.instance, near).costs();
        best_case[VARIANCE] = f64::MAX;
        self.incumbents.front.covers(&best_case).then_some(best_case)
    }

    /// The variance is at least the least, over centres c, of g(c): the mean squared gap from c
    /// to each point's range. g is convex, so a tangent bounds it over the possible means.
    #[inline(never)]
    fn is_dominated(&mut self, mut best_case: Costs, near: Bound, far: Bound) -> bool {
        let (near, far) = (trimmed(self.instance, near), trimmed(self.instance, far));
        let least_mean = best_case[0];
        let [greatest_mean, _] =
            weighted_means(self.instance, |block| [least_at(&far, block), f32x16::ZERO]);
        let centre = ((least_mean + greatest_mean) / 2.0) as f32;
        let lanes = f32x16::splat(centre);
        let [pull, g] = weighted_means(self.instance, |block| {
            let gap =
                lanes.fast_max(least_at(&near, block)).fast_min(least_at(&far, block)) - lanes;
            [gap, gap * gap]
        });
        let reach = if pull > 0.0 { greatest_mean } else { least_mean } - f64::from(centre);
        let rounding = VARIANCE_SLACK * (g + g.sqrt() * greatest_mean / 100.0);
        best_case[VARIANCE] = (g - 2.0 * pull * reach - rounding).next_down();
        self.incumbents.front.covers(&best_case)
    }

    /// The variance is at most the mean square about any centre.
    fn may_be_worst(&self, near: Bound, far: Bound) -> bool {
        let (near, far) = (trimmed(self.instance, near), trimmed(self.instance, far));
        let mut worst_case = of_columns(self.instance, far).costs();
        let centre = f32x16::splat(worst_case[0] as f32);
        let [square, _] = weighted_means(self.instance, |block| {
            let gap = (least_at(&far, block) - centre).fast_max(centre - least_at(&near, block));
            [gap * gap, f32x16::ZERO]
        });
        worst_case[VARIANCE] = square * (1.0 + VARIANCE_SLACK);
        worst_case.iter().zip(&self.incumbents.scale.worst).any(|(case, record)| case > record)
    }
}
