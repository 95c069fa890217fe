//! The kernel's plain twin: the paper's formulas, a point at a time, in `f64`.

use super::Objectives;
use crate::location::instance::Instance;

/// Works from the coordinates where there are any, so it checks the stored distances too.
#[cfg(test)]
pub fn evaluate(instance: &Instance, plan: &[u32]) -> Objectives {
    let crate::location::instance::DistanceSource::Straight(metric) = *instance.distance_source()
    else {
        return from_stored_distances(instance, plan);
    };
    of_lengths(instance, plan, |site| {
        let site = instance.sites().positions[site as usize];
        instance.demand().positions.iter().map(move |&point| metric.distance(point, site))
    })
}

/// The same without the trigonometry: the fair twin to time.
pub fn from_stored_distances(instance: &Instance, plan: &[u32]) -> Objectives {
    of_lengths(instance, plan, |site| instance.distances().in_file_order(site).map(f64::from))
}

fn of_lengths<Lengths: Iterator<Item = f64>>(
    instance: &Instance,
    plan: &[u32],
    lengths_to: impl Fn(u32) -> Lengths,
) -> Objectives {
    let people = &instance.demand().people;
    let mut nearest = vec![f64::INFINITY; people.len()];
    for site in instance.whole_plan(plan) {
        nearest.iter_mut().zip(lengths_to(site)).for_each(|(least, d)| *least = least.min(d));
    }
    let points = || nearest.iter().copied().zip(people.iter().copied());
    let weight = |people: f64| if instance.is_weighted() { people } else { 1.0 };
    let total: f64 = people.iter().map(|&n| weight(n)).sum();
    let mean = points().map(|(d, n)| weight(n) * d).sum::<f64>() / total;
    let variance = points().map(|(d, n)| weight(n) * (d - mean).powi(2)).sum::<f64>() / total;
    let [inner, outer] =
        instance.radii().map(|r| points().filter(|&(d, _)| d <= r).map(|(_, n)| n).sum());
    Objectives([mean, nearest.iter().copied().fold(0.0, f64::max), inner, outer, variance])
}
