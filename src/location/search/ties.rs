//! Among plans that the weights cannot tell apart, one that the other objectives prefer.

use super::Value;
use super::swaps::Swapper;
use crate::base::progress::Deadline;
use crate::location::instance::Instance;
use crate::location::objectives::five::{Costs, Point, is_coverage};

/// Priced swaps differ from the kernel by its rounding, which is less than this share.
const ESTIMATE_SLACK: f64 = 1e-5;

/// Swaps sites while that lowers `value`, or keeps it and lowers the sum of all five costs. So
/// unless the deadline cuts it short, no single swap dominates the result.
pub fn settle(instance: &Instance, start: &Point, value: &impl Value, deadline: Deadline) -> Point {
    let people = instance.masses().total_people;
    let sizes: Costs = std::array::from_fn(|k| {
        let size = if is_coverage(k) { people } else { start.costs[k] };
        if size > 0.0 { size } else { 1.0 }
    });
    let overall =
        |costs: &Costs| costs.iter().zip(sizes).map(|(cost, size)| cost / size).sum::<f64>();
    let rank = |costs: &Costs| (value(costs), overall(costs));
    let mut swapper = Swapper::new(instance, &start.plan);
    let mut idle = 0;
    for &site in instance.free().iter().cycle() {
        idle += 1;
        if idle > instance.free().len() || deadline.has_passed() {
            break;
        }
        if swapper.contains(site) {
            continue;
        }
        let held = rank(swapper.costs());
        // The maximum is priced exactly; the sums are rounded.
        let may_improve = |costs: &Costs| {
            let mut hopeful = *costs;
            hopeful[0] *= 1.0 - ESTIMATE_SLACK;
            hopeful[2..4].iter_mut().for_each(|cost| *cost -= ESTIMATE_SLACK * people);
            hopeful[4] -= ESTIMATE_SLACK * (costs[4] + costs[0] * costs[0]);
            value(&hopeful) <= held.0 + 1e-12 * held.0.abs() && overall(&hopeful) < held.1
        };
        swapper.price(site);
        let hopefuls =
            (0..start.plan.len()).filter(|&f| swapper.estimate(f, may_improve).is_some());
        for facility in Vec::from_iter(hopefuls) {
            let left = swapper.swap(facility, site);
            if rank(swapper.costs()) < held {
                idle = 0;
                break;
            }
            swapper.swap(facility, left);
        }
    }
    swapper.point()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::synthetic::scattered;
    use crate::location::objectives::kernel::evaluate;

    #[test]
    fn no_swap_dominates_a_settled_plan() {
        for seed in 0..60 {
            let (instance, objective) = (scattered(seed, 70, 30), seed as usize % 5);
            let plan = instance.random_plan(2 + seed as usize % 11, &mut Random::new(&[seed]));
            let start = Point { costs: evaluate(&instance, &plan).costs(), plan };
            let settled =
                settle(&instance, &start, &|costs: &Costs| costs[objective], Deadline::NONE);
            assert!(settled.costs[objective] <= start.costs[objective]);
            for &site in instance.free().iter().filter(|site| !settled.plan.contains(site)) {
                for facility in 0..settled.plan.len() {
                    let mut plan = settled.plan.clone();
                    plan[facility] = site;
                    let costs = evaluate(&instance, &plan).costs();
                    let is_no_worse = costs.iter().zip(&settled.costs).all(|(a, b)| a <= b);
                    assert!(!is_no_worse || costs == settled.costs, "seed {seed}");
                }
            }
        }
    }
}
