//! Signs that an instance loads but is not what its author meant.

use super::places::Geometry;
use super::{Instance, Measure};
use crate::text::{grouped, significant};

/// Sites are far outside the demand's area beyond this many times its diagonal.
const FAR_OUTSIDE: f64 = 2.0;

pub fn find(instance: &Instance) -> Vec<String> {
    let mut nearest = vec![f32::INFINITY; instance.demand.count()];
    let (mut shortest_trip, mut longest_trip) = (f32::INFINITY, 0f32);
    for site in 0..instance.sites.count() as u32 {
        for (nearest, &length) in nearest.iter_mut().zip(instance.distances.to_site(site)) {
            *nearest = nearest.min(length);
            shortest_trip = shortest_trip.min(if length > 0.0 { length } else { f32::INFINITY });
            longest_trip = longest_trip.max(length);
        }
    }
    let mut warnings = Vec::from_iter(misplaced_sites(instance));
    let thresholds = instance.distances.thresholds.rounded;
    for (radius, threshold) in instance.radii.into_iter().zip(thresholds) {
        let reach = match () {
            () if longest_trip <= threshold => "everyone from every site",
            () if shortest_trip > threshold => "no one away from a site",
            () => continue,
        };
        warnings.push(format!(
            "coverage is flat: the radius {radius} covers {reach}, as distances run up to {}. \
             Are the radii in the unit of the distances (metres against kilometres)?",
            instance.with_unit(significant(longest_trip.into(), 4))
        ));
    }
    let beyond =
        || nearest.iter().zip(&instance.demand.people).filter(|(d, _)| **d > thresholds[1]);
    let people: f64 = beyond().map(|(_, people)| people).sum();
    if people > 0.0 {
        warnings.push(format!(
            "no plan can cover {} people: {} of the {} demand points are beyond both radii of \
             every site",
            grouped(people),
            beyond().count(),
            instance.demand.count()
        ));
    }
    warnings
}

fn misplaced_sites(instance: &Instance) -> Option<String> {
    let Measure::Straight(metric) = instance.measure else { return None };
    let [low, high] = instance.demand.extent()?;
    let gap = |at: &[f64; 2]| {
        metric.distance(*at, [at[0].clamp(low[0], high[0]), at[1].clamp(low[1], high[1])])
    };
    let least_gap = instance.sites.positions.iter().map(gap).fold(f64::INFINITY, f64::min);
    let cause = match metric.geometry {
        Geometry::Degrees => "are latitude and longitude swapped in one file?",
        Geometry::Plane => "are x and y swapped in one file, or in another projection?",
    };
    (least_gap > (FAR_OUTSIDE * metric.distance(low, high)).max(instance.radii[1])).then(|| {
        let gap = instance.with_unit(significant(least_gap, 4));
        format!(
            "{}: all sites lie far outside the demand's area, {gap} or more; {cause}",
            instance.sites.file
        )
    })
}
