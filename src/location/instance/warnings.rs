//! Signs that an instance loads but is not what its author meant.

use wide::bytemuck::cast_slice;
use wide::f32x16;

use super::criteria::catalogue::{Argument, SHARE};
use super::criteria::statement::Term;
use super::places::Geometry;
use super::{DistanceSource, Parts, strays};
use crate::base::lanes::Extremes;
use crate::base::text::{grouped, significant};
use crate::model::End;

/// Sites are far outside the demand's area beyond this many times its diagonal.
const FAR_OUTSIDE: f64 = 2.0;

/// Each demand point's distance to its nearest site, and the least and greatest distance above 0.
struct Trips {
    nearest: Vec<f32>,
    shortest: f32,
    longest: f32,
}

impl Trips {
    /// The padding is at 0, and so changes neither extreme.
    fn of(parts: &Parts) -> Self {
        let infinite = f32x16::splat(f32::INFINITY);
        let mut nearest = vec![infinite; parts.distances.blocks()];
        let mut shortest = infinite;
        let mut longest = f32x16::ZERO;
        for site in parts.sites.usable() {
            for (nearest, &lengths) in nearest.iter_mut().zip(parts.distances.column(site)) {
                *nearest = nearest.fast_min(lengths);
                shortest =
                    shortest.fast_min(lengths.simd_gt(f32x16::ZERO).select(lengths, infinite));
                longest = longest.fast_max(lengths);
            }
        }
        let nearest = cast_slice(&nearest)[..parts.demand.count()].to_vec();
        Self { nearest, shortest: shortest.least(), longest: longest.greatest() }
    }
}

pub fn find(parts: &Parts) -> Vec<String> {
    let Trips { nearest, shortest: shortest_trip, longest: longest_trip } = Trips::of(parts);
    let mut warnings = Vec::from_iter(misplaced_sites(parts));
    if let (DistanceSource::Straight(metric), []) = (&parts.source, &warnings[..]) {
        warnings = strays::find([&parts.demand, &parts.sites], *metric, &parts.unit);
    }
    warnings.extend(idle_rivalry(parts));
    for radius in parts.statement.term_radii() {
        let threshold = parts.distances.thresholds.of(radius);
        let mut terms = parts.statement.terms().filter(|term| term.radius == Some(radius));
        let is_step = terms.any(|term| term.definition.argument == Argument::Radius);
        let reach = match () {
            () if longest_trip <= threshold && is_step => "everyone from every site",
            () if shortest_trip > threshold => "no one away from a site",
            () => continue,
        };
        warnings.push(format!(
            "coverage is flat: the radius {radius} covers {reach}, as distances run up to {}. \
             Are the radii in the unit of the distances (metres against kilometres)?",
            parts.unit.after(significant(longest_trip.into(), 4))
        ));
    }
    let coverages = parts.statement.terms().filter(|term| term.definition.better == End::High);
    let Some(widest) = coverages.filter_map(Term::edge).reduce(f64::max) else {
        return warnings;
    };
    let threshold = parts.distances.thresholds.of(widest);
    let beyond = || nearest.iter().zip(&parts.demand.people).filter(|(d, _)| **d > threshold);
    let people: f64 = beyond().map(|(_, people)| people).sum();
    if people > 0.0 {
        warnings.push(format!(
            "no plan can cover {} people: {} of the {} demand points are beyond {} of every site",
            grouped(people),
            beyond().count(),
            parts.demand.count(),
            if parts.statement.has_papers_objectives() {
                "both radii".into()
            } else {
                parts.unit.after(widest)
            }
        ));
    }
    warnings
}

fn idle_rivalry(parts: &Parts) -> Option<String> {
    let sites = &parts.sites;
    let share = parts.statement.terms().find(|term| *term.definition == SHARE);
    let is_contested = sites.rivals.iter().any(|&site| sites.size(site) > 0.0);
    match share {
        Some(share) if !is_contested => Some(format!(
            "{}: no rival pulls anyone, so every plan wins all the people in {share}. Mark the \
             rivals' sites with `⟨site_columns⟩ rival=HEADER`",
            sites.file
        )),
        None if sites.sizes.is_some() => {
            Some(format!("{}: its sizes count only in share:R, which is not named", sites.file))
        }
        _ => None,
    }
}

fn misplaced_sites(parts: &Parts) -> Option<String> {
    let DistanceSource::Straight(metric) = parts.source else { return None };
    let [low, high] = parts.demand.extent()?;
    let gap = |at: &[f64; 2]| {
        metric.distance(*at, [at[0].clamp(low[0], high[0]), at[1].clamp(low[1], high[1])])
    };
    let least_gap = parts.sites.positions.iter().map(gap).fold(f64::INFINITY, f64::min);
    let cause = match metric.geometry {
        Geometry::Degrees => "are latitude and longitude swapped in one file?",
        Geometry::Plane => "are x and y swapped in one file, or in another projection?",
    };
    let widest = parts.statement.radii.last().copied().unwrap_or(0.0);
    (least_gap > (FAR_OUTSIDE * metric.distance(low, high)).max(widest)).then(|| {
        let gap = parts.unit.after(significant(least_gap, 4));
        format!(
            "{}: all sites lie far outside the demand's area, {gap} or more; {cause}",
            parts.sites.file
        )
    })
}
