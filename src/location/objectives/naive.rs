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
    of_lengths(instance, plan, |point, site| {
        metric
            .distance(instance.demand().positions[point], instance.sites().positions[site as usize])
    })
}

/// The same without the trigonometry: the fair twin to time.
pub fn from_stored_distances(instance: &Instance, plan: &[u32]) -> Objectives {
    of_lengths(instance, plan, |point, site| instance.distances().to_site(site)[point].into())
}

fn of_lengths(instance: &Instance, plan: &[u32], length: impl Fn(usize, u32) -> f64) -> Objectives {
    let sites = instance.whole_plan(plan);
    let people = &instance.demand().people;
    let nearest: Vec<f64> = (0..people.len())
        .map(|point| sites.iter().map(|&site| length(point, site)).fold(f64::INFINITY, f64::min))
        .collect();
    let points = || nearest.iter().copied().zip(people.iter().copied());
    let weight = |people: f64| if instance.is_weighted() { people } else { 1.0 };
    let total: f64 = people.iter().map(|&n| weight(n)).sum();
    let mean = points().map(|(d, n)| weight(n) * d).sum::<f64>() / total;
    let variance = points().map(|(d, n)| weight(n) * (d - mean).powi(2)).sum::<f64>() / total;
    let [inner, outer] =
        instance.radii().map(|r| points().filter(|&(d, _)| d <= r).map(|(_, n)| n).sum());
    Objectives([mean, nearest.iter().copied().fold(0.0, f64::max), inner, outer, variance])
}
