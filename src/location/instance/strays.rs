//! Places far from all the others, as a failed geocoding or swapped coordinates leave them.

use super::distances::Metric;
use super::places::Places;
use super::unit::Unit;
use crate::base::text::{significant, some_of};

/// A stray is this many times as far from the middle as the others, and this many km beyond them.
/// An island of a large country stays under the first.
const TIMES_AS_FAR: f64 = 3.0;
const LEAST_GAP_KM: f64 = 1000.0;
/// So many times as far is suspect at any scale.
const SUSPECT_AT_ANY_SCALE: f64 = 100.0;
/// More than this share of the places, or this number of them, are a region of their own.
const GREATEST_SHARE: usize = 5;
const MOST_STRAYS: usize = 100;
/// Fewer places do not show where the others should be.
const LEAST_PLACES: usize = 4;

/// A warning for each file that has any.
pub fn find(files: [&Places; 2], metric: Metric, unit: &Unit) -> Vec<String> {
    let positions = || files.iter().flat_map(|places| places.positions.iter().copied());
    let count = positions().count();
    if count < LEAST_PLACES {
        return Vec::new();
    }
    let middle = [0, 1].map(|axis| {
        let mut coordinates = Vec::from_iter(positions().map(|at| at[axis]));
        *coordinates.select_nth_unstable_by(count / 2, f64::total_cmp).1
    });
    let mut reaches = Vec::from_iter(positions().map(|at| metric.distance(at, middle)));
    let most = (count / GREATEST_SHARE).clamp(1, MOST_STRAYS);
    reaches.select_nth_unstable_by(count - most - 1, f64::total_cmp);
    let farthest = &mut reaches[count - most - 1..];
    farthest.sort_unstable_by(f64::total_cmp);
    let km = unit.factor_to(&Unit::KILOMETRE).unwrap_or(0.0);
    let is_gap = |&&[near, far]: &&[f64; 2]| {
        far > TIMES_AS_FAR * near && (far - near) * km > LEAST_GAP_KM
            || near > 0.0 && far > SUSPECT_AT_ANY_SCALE * near
    };
    let steps = Vec::from_iter(farthest.windows(2).map(|step| [step[0], step[1]]));
    let Some(&[near, far]) = steps.iter().find(is_gap) else { return Vec::new() };

    let warning = |places: &Places| {
        let is_stray = |&index: &usize| metric.distance(places.positions[index], middle) >= far;
        let label = |index: usize| match places.label(index) {
            name if name == places.ids[index] => name.to_string(),
            name => format!("{name} ({})", places.ids[index]),
        };
        let strays = Vec::from_iter((0..places.count()).filter(is_stray).map(label));
        (!strays.is_empty()).then(|| {
            format!(
                "{}: far from all other places, by {} or more: {}; are the coordinates missing or \
                 swapped?",
                places.file,
                unit.after(significant(far - near, 3)),
                some_of(&strays)
            )
        })
    };
    let mut warnings = Vec::from_iter(files.into_iter().filter_map(warning));
    warnings.dedup();
    warnings
}
