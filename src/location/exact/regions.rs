//! How a region of plans is split, and the first regions that the threads share.

use std::collections::BinaryHeap;

use wide::f32x16;

use crate::base::sorting::StableSort;
use crate::location::instance::criteria::region::{Cluster, Selection};
use crate::location::instance::distances::least_of;
use crate::location::space::{SearchSpace, binomial};
use crate::model::End;

/// Regions handed out to the threads, and the plans in one that is too small to split for that.
const TASKS: usize = 4096;
const SMALL_TASK: f64 = 64.0;

/// The place of the selection whose distances are least certain. There must be one that is not whole.
#[inline]
pub fn loosest(region: &[Selection]) -> usize {
    let mut greatest_spread = -1.0;
    let mut loosest = 0;
    for (place, selection) in region.iter().enumerate() {
        if selection.cluster.spread >= greatest_spread && !selection.is_whole() {
            greatest_spread = selection.cluster.spread;
            loosest = place;
        }
    }
    loosest
}

/// Each way to share a selection between its cluster's halves. Together they hold each of its plans
/// once.
#[inline]
pub fn splits<'a>(
    Selection { cluster, taken }: Selection<'a>,
) -> impl Iterator<Item = impl Iterator<Item = Selection<'a>>> {
    let [a, b] = cluster.halves.as_deref().expect("a cluster with a choice has halves");
    let from_a = taken.saturating_sub(b.sites.len())..=taken.min(a.sites.len());
    from_a.map(move |in_a| {
        let both =
            [Selection { cluster: a, taken: in_a }, Selection { cluster: b, taken: taken - in_a }];
        both.into_iter().filter(|selection| selection.taken > 0)
    })
}

/// The first in site order of a region's plans.
pub fn first_plan(region: &[Selection]) -> Vec<u32> {
    let mut plan = Vec::new();
    for Selection { cluster, taken } in region {
        plan.extend(&cluster.sites[..*taken]);
    }
    plan.sort_unstable();
    plan
}

fn plan_count(region: &[Selection]) -> f64 {
    region.iter().map(|own| binomial(own.cluster.sites.len(), own.taken)).product()
}

/// Regions that hold each plan of the space once, the promising ones first.
pub fn tasks<'a>(space: &SearchSpace, root: &'a Cluster<'a>) -> Vec<Vec<Selection<'a>>> {
    let whole =
        |taken: usize| Vec::from_iter((taken > 0).then_some(Selection { cluster: root, taken }));
    let mut regions = Vec::from_iter(space.choices.clone().map(whole));
    // Counts are positive, so their bits are ordered as they are.
    let entry = |place: usize, region: &[Selection]| (plan_count(region).to_bits(), place);
    let mut by_size =
        BinaryHeap::from_iter(regions.iter().enumerate().map(|(place, own)| entry(place, own)));
    while by_size.len() < TASKS
        && let Some(&(count, largest)) = by_size.peek()
        && f64::from_bits(count) > SMALL_TASK
    {
        by_size.pop();
        let mut others = std::mem::take(&mut regions[largest]);
        let selection = others.swap_remove(loosest(&others));
        for halves in splits(selection) {
            let region = Vec::from_iter(others.iter().copied().chain(halves));
            by_size.push(entry(regions.len(), &region));
            regions.push(region);
        }
    }
    let tasks = by_size.into_iter().map(|(_, place)| std::mem::take(&mut regions[place]));
    by_promise(space, tasks)
}

/// By the mean distance halfway between a region's best and worst case. Good plans that are found
/// early rule out more of the others.
fn by_promise<'a>(
    space: &SearchSpace,
    regions: impl Iterator<Item = Vec<Selection<'a>>>,
) -> Vec<Vec<Selection<'a>>> {
    let instance = &space.instance;
    let mut near = vec![f32x16::ZERO; instance.distances().blocks()];
    let mut far = near.clone();
    let mut tasks = Vec::new();
    for region in regions {
        for (merged, end) in [(&mut near, End::Low), (&mut far, End::High)] {
            let columns = region.iter().map(|selection| selection.column(end));
            least_of(merged, columns.chain(instance.distances_to_open()));
        }
        tasks.push((instance.sums().mean(|block| near[block] + far[block]), region));
    }
    tasks.order_by(|a, b| a.0.total_cmp(&b.0));
    tasks.into_iter().map(|(_, region)| region).collect()
}
