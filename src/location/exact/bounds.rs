//! Branch and bound for the paper's five objectives.
//!
//! In all plans of a region a demand point's distance lies between `near` and `far`, the least of
//! the clusters' nearest and farthest distances. Mean, maximum and coverage are monotone in the
//! distances, and so is the kernel's rounding, so the kernel itself gives their bounds. A region is
//! skipped when a known plan strictly dominates its best case and its worst case sets no record.

use wide::f32x16;

use super::clusters::Tree;
use super::regions::{Explore, Hopes, Region, WORTH_A_CLOCK};
use crate::base::progress::Deadline;
use crate::location::instance::Instance;
use crate::location::instance::distances::{Column, least_at, least_of};
use crate::location::objectives::five::{COUNT, Costs, Incumbents};
use crate::location::objectives::kernel::{evaluate, of_columns, trimmed};

const VARIANCE: usize = COUNT - 1;

/// The least of three columns is a bound: that of a region's other parts, and of one or two more.
type Bound<'a> = [&'a Column; 3];

pub struct Explorer<'a> {
    instance: &'a Instance,
    tree: &'a Tree<'a>,
    incumbents: Incumbents,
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

    /// Leaves the region's parts as they were, in some order.
    fn explore(&mut self, region: &mut Region, hopes: Hopes) {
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

    #[inline(never)]
    fn is_dominated(&mut self, mut best_case: Costs, near: Bound, far: Bound) -> bool {
        let (near, far) = (trimmed(self.instance, near), trimmed(self.instance, far));
        let (sums, far) = (self.instance.sums(), |block| least_at(&far, block));
        let [greatest_mean, _] = sums.weighted_means(|block| [far(block), f32x16::ZERO]);
        let means = [best_case[0], greatest_mean];
        best_case[VARIANCE] = sums.least_variance(|block| least_at(&near, block), far, means);
        self.incumbents.front.covers(&best_case)
    }

    fn may_be_worst(&self, near: Bound, far: Bound) -> bool {
        let (near, far) = (trimmed(self.instance, near), trimmed(self.instance, far));
        let mut worst_case = of_columns(self.instance, far).costs();
        let (near, far) = (|block| least_at(&near, block), |block| least_at(&far, block));
        worst_case[VARIANCE] = self.instance.sums().greatest_variance(near, far, worst_case[0]);
        worst_case.iter().zip(&self.incumbents.scale.worst).any(|(case, record)| case > record)
    }
}

impl Explore<COUNT> for Explorer<'_> {
    fn incumbents(&mut self) -> &mut Incumbents {
        &mut self.incumbents
    }

    fn take_up(&mut self, region: &mut Region, hopes: Hopes) {
        self.explore(region, hopes);
    }
}
