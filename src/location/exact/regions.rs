//! Regions of plans, each taking so many sites from each of some clusters; and how threads share
//! them.

use std::collections::BinaryHeap;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};

use wide::f32x16;

use super::clusters::Tree;
use crate::base::progress::{Deadline, Progress};
use crate::location::instance::distances::{Column, least_of};
use crate::model::incumbents::{Board, Incumbents};

/// A smaller region is done too soon to look at the deadline.
pub const WORTH_A_CLOCK: f64 = 1000.0;
/// Regions handed out to the threads, and the plans in one that is too small to split for that.
const TASKS: usize = 4096;
const SMALL_TASK: f64 = 64.0;

/// A cluster, and the number of sites taken from it.
pub type Part = (usize, usize);
pub type Region = Vec<Part>;

/// Exact while it fits 53 bits; infinite when it overflows.
#[inline]
pub fn binomial(n: usize, k: usize) -> f64 {
    if k == 1 {
        return n as f64;
    }
    (0..k.min(n - k)).fold(1.0, |count, i| count * (n - i) as f64 / (i + 1) as f64)
}

/// One thread's branch and bound.
pub trait Explore<const N: usize> {
    fn incumbents(&mut self) -> &mut Incumbents<N>;
    fn take_up(&mut self, region: &mut Region, hopes: Hopes);
}

/// What a region may still hold. A part of it can only hold less.
#[derive(Clone, Copy)]
pub struct Hopes {
    pub front: bool,
    pub worst: bool,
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
    pub fn only_plan(&self, region: &[Part]) -> Vec<u32> {
        region
            .iter()
            .flat_map(|&(id, _)| &self.order[self.clusters[id].range.clone()])
            .copied()
            .collect()
    }

    pub fn near(&self, &(id, _): &Part) -> &Column {
        &self.clusters[id].near
    }

    /// When every site of a cluster is taken, the nearest is among them.
    pub fn far(&self, &(id, taken): &Part) -> &Column {
        let cluster = &self.clusters[id];
        if taken == cluster.range.len() { &cluster.near } else { &cluster.far }
    }

    /// Has each thread explore regions until all plans of these sizes are done, the promising ones
    /// first. False if the deadline came before that.
    pub fn share_out<const N: usize, E: Explore<N>>(
        &self,
        choices: RangeInclusive<usize>,
        hopes: Hopes,
        board: &Board<N>,
        deadline: Deadline,
        explorer: impl Fn() -> E + Sync,
    ) -> bool {
        let p = choices.end() + self.instance.open().len();
        let (tasks, next) = (self.by_promise(self.first_regions(choices)), AtomicUsize::new(0));
        rayon::broadcast(|_| {
            let mut explorer = explorer();
            loop {
                board.exchange(explorer.incumbents());
                let task = next.fetch_add(1, Ordering::Relaxed);
                match tasks.get(task) {
                    Some(region) if !deadline.has_passed() => {
                        let share = task as f64 / tasks.len() as f64;
                        deadline.watcher.update(Progress::Enumerating { p, share });
                        explorer.take_up(&mut region.clone(), hopes);
                    }
                    _ => break,
                }
            }
        });
        !deadline.has_passed()
    }

    /// Splits the largest regions until there are enough to share out.
    fn first_regions(&self, choices: RangeInclusive<usize>) -> Vec<Region> {
        let sized = |region: Region| (self.plan_count(&region).to_bits(), region);
        let whole =
            |taken: usize| Vec::from_iter((taken > 0).then(|| (self.clusters.len() - 1, taken)));
        let mut regions = BinaryHeap::from_iter(choices.map(whole).map(sized));
        while regions.len() < TASKS
            && regions.peek().is_some_and(|top| f64::from_bits(top.0) > SMALL_TASK)
        {
            let Some((_, mut region)) = regions.pop() else { break };
            let loosest = self.take_loosest(&mut region);
            regions.extend(
                self.shares(loosest)
                    .map(|share| sized(region.iter().copied().chain(share).collect())),
            );
        }
        regions.into_iter().map(|(_, region)| region).collect()
    }

    /// By the mean distance halfway between a region's best and worst case.
    fn by_promise(&self, regions: Vec<Region>) -> Vec<Region> {
        let sums = self.instance.sums();
        let [mut near, mut far] = [(); 2].map(|()| vec![f32x16::ZERO; sums.blocks]);
        let with_promise = |region: Region| {
            least_of(&mut near, region.iter().map(|part| self.near(part)));
            least_of(&mut far, region.iter().map(|part| self.far(part)));
            (sums.weighted_means(|block| [near[block], far[block]]).iter().sum::<f64>(), region)
        };
        let mut tasks = Vec::from_iter(regions.into_iter().map(with_promise));
        tasks.sort_by(|a, b| a.0.total_cmp(&b.0));
        tasks.into_iter().map(|(_, region)| region).collect()
    }

    /// A part's sites.
    #[inline]
    pub fn sites(&self, &(id, _): &Part) -> &[u32] {
        &self.order[self.clusters[id].range.clone()]
    }
}
