//! The twin of every fast evaluation: the catalogue's plain formulas, a point at a time.

use crate::location::instance::Instance;
use crate::location::instance::criteria::trips::Assignment;

/// The objectives, and then what only limits name.
pub fn of_assignment(instance: &Instance, assignment: &Assignment) -> Vec<f64> {
    let terms = instance.criteria().terms.iter();
    terms
        .map(|own| (own.term.definition.plain)(assignment, &own.inputs, instance.distances()))
        .collect()
}

pub fn evaluate(instance: &Instance, plan: &[u32]) -> Vec<f64> {
    of_assignment(instance, &instance.assignment(plan))
}

/// Works from the coordinates, so it checks the stored distances too. It ignores capacities.
#[cfg(test)]
pub fn from_coordinates(instance: &Instance, plan: &[u32]) -> Vec<f64> {
    use crate::location::instance::DistanceSource;
    use crate::location::instance::distances::Distances;

    let DistanceSource::Straight(metric) = *instance.distance_source() else {
        panic!("the instance has a matrix");
    };
    let thresholds = &instance.distances().thresholds;
    let fresh = Distances::between(instance.demand(), instance.sites(), metric, thresholds);
    of_assignment(instance, &Assignment::to_nearest(&fresh, instance.whole_plan(plan)))
}
