//! Among plans that the weights cannot tell apart, one that the other objectives prefer.

use super::Value;
use super::swaps::Swapper;
use crate::location::instance::Instance;
use crate::location::objectives::is_coverage;
use crate::location::objectives::kernel::evaluate;
use crate::pareto::Costs;
use crate::pareto::front::Point;
use crate::progress::Deadline;

/// Priced swaps differ from the kernel by its rounding, which is less than this share.
const ESTIMATE_SLACK: f64 = 1e-5;

/// Swaps sites while that lowers `value`, or keeps it and lowers the sum of all five costs. So
/// unless the deadline cuts it short, no single swap dominates the result.
pub fn settle(instance: &Instance, start: &Point, value: &impl Value, deadline: Deadline) -> Point {
    let sizes: Costs = std::array::from_fn(|k| {
        let size = if is_coverage(k) { instance.masses().total_people } else { start.costs[k] };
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
        let held = rank(&swapper.costs);
        // Coverage and the maximum are priced exactly; only the mean and the variance are rounded.
        let screen = |costs: &Costs| {
            let mut hopeful = *costs;
            hopeful[0] *= 1.0 - ESTIMATE_SLACK;
            hopeful[4] -= ESTIMATE_SLACK * (costs[4] + costs[0] * costs[0]);
            if value(&hopeful) <= held.0 + 1e-12 * held.0.abs() {
                overall(&hopeful)
            } else {
                f64::INFINITY
            }
        };
        let Some((likeliest, _)) = swapper.best_facility(site, &screen, held.1) else { continue };
        let improves = |&facility: &usize| {
            let mut plan = swapper.plan.clone();
            plan[facility] = site;
            rank(&evaluate(instance, &plan).costs()) < held
        };
        if let Some(facility) = [likeliest].into_iter().chain(0..start.plan.len()).find(improves) {
            swapper.swap(facility, site);
            idle = 0;
        }
    }
    Point { costs: swapper.costs, plan: swapper.sorted_plan() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::instance::synthetic::scattered;
    use crate::random::Random;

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
