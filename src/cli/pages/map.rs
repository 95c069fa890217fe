//! One plan on a map: by itself with who is covered, or beside others with who gains and loses.

use minijinja::{Value, context};

use super::atlas::{Atlas, SIDE, Stroke, dots_of, path_of};
use super::catchment;
use super::service::{Service, coverage, people};
use crate::Instance;
use crate::report::map::reach;

/// Beyond so many trips, a line for each would only grey the map.
const MOST_SPOKES: usize = 1500;
/// Trips that differ by less than this share count as the same.
const SAME_TRIP: f64 = 1e-4;
/// The pixels that the longer side is taken to have until a script measures them.
const PRESUMED_PIXELS: f64 = 520.0;
/// Dots are 1 wide from this many points on; fewer get larger ones.
const CROWD: f64 = 8000.0;
/// A dot's size class, by its people as a multiple of the mean.
const SIZE_STEPS: [f64; 2] = [1.5, 4.0];

/// In the order of drawing; each is a class of the style sheet.
const STATES: [&str; 6] = ["plain", "outer", "inner", "beyond", "loses", "gains"];

fn state_beside(point: usize, own: &Service, rivals: &[&Service]) -> &'static str {
    let (length, others) =
        (own.journeys[point].mean, rivals.iter().map(|own| own.journeys[point].mean));
    match () {
        () if others.clone().all(|other| length < other * (1.0 - SAME_TRIP)) => "gains",
        () if others.clone().all(|other| other < length * (1.0 - SAME_TRIP)) => "loses",
        () => "plain",
    }
}

/// The context of `map.html`. `listed` has the plan's sites in the order of their numbers, each with
/// whether all the rivals have it too.
pub fn context(
    instance: &Instance,
    atlas: &Atlas,
    (own, listed): (&Service, &[(u32, bool)]),
    rivals: &[&Service],
) -> Value {
    let counts = &instance.demand().people;
    let radii = Vec::from_iter(coverage(instance).into_iter().map(|(_, threshold)| threshold));
    let states = Vec::from_iter((0..counts.len()).map(|point| match rivals {
        [] if radii.is_empty() => "plain",
        [] => reach(own.journeys[point].longest, &radii),
        _ => state_beside(point, own, rivals),
    }));
    let in_state = |state: &'static str| {
        let states = &states;
        (0..counts.len()).filter(move |&point| states[point] == state)
    };
    let mean = instance.masses().total_people / counts.len() as f64;
    let size =
        |point: usize| SIZE_STEPS.iter().filter(|&&step| counts[point] > step * mean).count();
    let (mut areas, mut dots) = (Vec::new(), Vec::new());
    for state in STATES {
        let path = path_of(in_state(state).flat_map(|point| &atlas.areas[point]));
        areas.extend((!path.is_empty()).then(|| context! { state, path => safe(path) }));
        for class in (0..=SIZE_STEPS.len()).rev() {
            let points =
                in_state(state).filter(|&at| atlas.areas[at].is_empty() && size(at) == class);
            let paths = dots_of(points.map(|point| atlas.demand[point]).collect());
            dots.extend(
                (!paths.is_empty()).then(|| context! { state, class, paths => safe(paths) }),
            );
        }
    }
    let [gains, loses] = ["gains", "loses"]
        .map(|state| people(in_state(state).fold(0.0, |sum, point| sum + counts[point])));
    context! {
        areas, dots, gains, loses,
        spokes => safe(spokes(atlas, own)),
        sites => facilities(instance, atlas, own, listed),
        absent => absent_sites(instance, atlas, listed, rivals),
        is_compared => !rivals.is_empty(),
        ..frame(atlas)
    }
}

/// Paths hold none of the user's text.
fn safe(path: String) -> Value {
    Value::from_safe_string(path)
}

fn frame(atlas: &Atlas) -> Value {
    let fifth = SIDE / 5.0 * atlas.cell_length;
    let bar = 10f64.powf(fifth.log10().floor());
    context! {
        size => atlas.size,
        pixel => SIDE / PRESUMED_PIXELS,
        dot => (CROWD / atlas.demand.len() as f64).powf(0.25).clamp(0.75, 2.2),
        cell_length => atlas.cell_length,
        unit => atlas.unit,
        bar => context! { cells => (bar / atlas.cell_length).round(), length => bar.to_string() },
        background => safe(atlas.background.clone()),
        candidates => safe(dots_of(atlas.sites.clone())),
    }
}

fn spokes(atlas: &Atlas, Service { assignment, .. }: &Service) -> String {
    let trips = assignment.trips.iter().filter(|_| assignment.trips.len() <= MOST_SPOKES);
    let spoke = trips.filter(|trip| atlas.areas[trip.point as usize].is_empty()).map(|trip| {
        let site = atlas.sites[assignment.sites[trip.facility as usize] as usize];
        Stroke { cells: vec![site, atlas.demand[trip.point as usize]], is_ring: false }
    });
    path_of(&Vec::from_iter(spoke))
}

fn facilities(instance: &Instance, atlas: &Atlas, own: &Service, listed: &[(u32, bool)]) -> Value {
    let mut served = vec![Vec::new(); atlas.sites.len()];
    (0..).zip(&own.journeys).for_each(|(point, journey)| served[journey.site as usize].push(point));
    let facility = |&(site, is_shared): &(u32, bool)| {
        let (index, at) = (site as usize, atlas.sites[site as usize]);
        let catchment = safe(path_of(&catchment::outline(atlas, at, &served[index])));
        context! { index, at, is_shared, catchment, name => instance.sites().label(index) }
    };
    listed.iter().map(facility).collect()
}

/// Beside one other plan: the sites that only that one has.
fn absent_sites(
    instance: &Instance,
    atlas: &Atlas,
    listed: &[(u32, bool)],
    rivals: &[&Service],
) -> Value {
    let theirs = if let [only] = rivals { &only.assignment.sites[..] } else { &[] };
    let absent = theirs.iter().filter(|site| listed.iter().all(|own| own.0 != **site));
    let mark = |&site: &u32| {
        context! { at => atlas.sites[site as usize], name => instance.sites().label(site as usize) }
    };
    absent.map(mark).collect()
}
