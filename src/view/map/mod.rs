//! The one map drawer. It shows a plan by itself with who is covered, or beside others with who
//! gains and loses. `templates/layers.svg` turns its layers into SVG, for the pages and for the
//! still maps of the report and Python.

mod base_map;
mod catchment;
mod projection;
pub mod still;

use minijinja::{Value, context};

use super::service::{Service, people};
use crate::location::comparison::is_shorter;
use crate::location::coverage::{Band, Coverage};
use crate::location::instance::places::{Line, Places};
use crate::location::instance::{DistanceSource, Instance};
pub use base_map::BaseMap;
use base_map::{Geodata, Stroke, dots_of, path_of};

/// The cells along the longer side of a page's map: finer than a pixel at thirty times the first zoom.
const ZOOMABLE_SIDE: f64 = 20_000.0;
/// The pixels that the longer side is taken to have until a script measures them.
const PRESUMED_PIXELS: f64 = 520.0;
/// Beyond so many trips, a line for each would only grey the map.
const MOST_SPOKES: usize = 1500;
/// Dots are 1 wide from this many points on; fewer get larger ones.
const CROWD: f64 = 8000.0;
/// A dot's size class, by its people as a multiple of the mean.
const SIZE_STEPS: [f64; 2] = [1.5, 4.0];

/// How a demand point is drawn: a class of the style sheets.
type State = &'static str;
/// In the order of drawing.
const STATES: [State; 6] = ["plain", "outer", "inner", "beyond", "loses", "gains"];

fn geodata<'a>(instance: &'a Instance, background: &'a [Line]) -> Geodata<'a> {
    let plane_scale = match instance.distance_source() {
        DistanceSource::Straight(metric) => Some(metric.scale),
        _ => None,
    };
    Geodata {
        demand: instance.demand(),
        sites: instance.sites(),
        background,
        unit: instance.unit(),
        plane_scale,
    }
}

/// `None` without coordinates.
pub fn zoomable(instance: &Instance, background: &[Line]) -> Option<BaseMap> {
    BaseMap::of(&geodata(instance, background), ZOOMABLE_SIDE)
}

/// One plan's map.
pub struct PlanMap<'a> {
    pub base: &'a BaseMap,
    pub demand: &'a Places,
    pub sites: &'a Places,
    /// The plan's sites in the order of their numbers, each with whether all the others have it too.
    pub listed: &'a [(u32, bool)],
    pub coverage: &'a Coverage,
    /// Who goes where, for spokes and catchments; a stored sweep does not know.
    pub service: Option<&'a Service<'a>>,
    /// The plans that it is set against.
    pub others: &'a [&'a Service<'a>],
}

impl PlanMap<'_> {
    /// The context of `layers.svg`.
    pub fn layers(&self) -> Value {
        let base = self.base;
        let states = Vec::from_iter((0..self.demand.count()).map(|point| self.state(point)));
        let in_state = |state: State| {
            Vec::from_iter((0..states.len()).filter(|&point| states[point] == state))
        };
        let people_at = |point: usize| self.demand.people.get(point).copied().unwrap_or(1.0);
        let people_in =
            |points: Vec<usize>| points.into_iter().fold(0.0, |sum, point| sum + people_at(point));
        let mean_people = people_in((0..states.len()).collect()) / states.len() as f64;
        let size_class = |point: usize| {
            SIZE_STEPS.iter().filter(|&&step| people_at(point) > step * mean_people).count()
        };

        let mut areas = Vec::new();
        let mut dots = Vec::new();
        for state in STATES {
            let points = in_state(state);
            let path = path_of(points.iter().flat_map(|&point| &base.areas[point]));
            if !path.is_empty() {
                areas.push(context! { state, path => safe(path) });
            }
            for class in (0..=SIZE_STEPS.len()).rev() {
                let is_dot =
                    |point: &&usize| base.areas[**point].is_empty() && size_class(**point) == class;
                let paths = dots_of(
                    points.iter().filter(is_dot).map(|&point| base.demand[point]).collect(),
                );
                if !paths.is_empty() {
                    dots.push(context! { state, class, paths => safe(paths) });
                }
            }
        }
        context! {
            areas, dots,
            gains => people(people_in(in_state("gains"))),
            loses => people(people_in(in_state("loses"))),
            spokes => safe(self.spokes()),
            sites => self.facilities(),
            absent => self.absent_sites(),
            candidates => safe(dots_of(self.sites.usable().map(|site| base.sites[site as usize]).collect())),
            rivals => self.marks(&self.sites.rivals),
            is_compared => !self.others.is_empty(),
            ..frame(base)
        }
    }

    fn state(&self, point: usize) -> State {
        if let Some(own) = self.service.filter(|_| !self.others.is_empty()) {
            let length = own.journeys[point].mean;
            let mut others = self.others.iter().map(|other| other.journeys[point].mean);
            if others.clone().all(|other| is_shorter(length, other)) {
                return "gains";
            }
            return if others.all(|other| is_shorter(other, length)) { "loses" } else { "plain" };
        }
        match self.coverage.bands.get(point) {
            Some(Band::Inner) => "inner",
            Some(Band::Outer) => "outer",
            Some(Band::Beyond) => "beyond",
            None => "plain",
        }
    }

    /// A line for each trip of a point that is drawn as a dot.
    fn spokes(&self) -> String {
        let base = self.base;
        let assignment = self.service.map(|service| &service.assignment);
        let Some(assignment) = assignment.filter(|own| own.trips.len() <= MOST_SPOKES) else {
            return String::new();
        };
        let trips =
            assignment.trips.iter().filter(|trip| base.areas[trip.point as usize].is_empty());
        let spokes = trips.map(|trip| {
            let site = base.sites[assignment.sites[trip.facility as usize] as usize];
            Stroke { cells: vec![site, base.demand[trip.point as usize]], is_ring: false }
        });
        path_of(&Vec::from_iter(spokes))
    }

    fn facilities(&self) -> Value {
        let mut served = vec![Vec::new(); self.base.sites.len()];
        let journeys = self.service.iter().flat_map(|service| &service.journeys);
        for (point, journey) in (0..).zip(journeys) {
            served[journey.site as usize].push(point);
        }
        let facility = |&(site, is_shared): &(u32, bool)| {
            let index = site as usize;
            let at = self.base.sites[index];
            let catchment = safe(path_of(&catchment::outline(self.base, at, &served[index])));
            context! { index, at, is_shared, catchment, name => self.sites.label(index) }
        };
        self.listed.iter().map(facility).collect()
    }

    /// Beside one other plan: the sites that only that one has.
    fn absent_sites(&self) -> Value {
        let theirs = if let [only] = self.others { &only.assignment.sites[..] } else { &[] };
        let absent = theirs.iter().filter(|site| self.listed.iter().all(|own| own.0 != **site));
        self.marks(absent)
    }

    fn marks<'s>(&self, sites: impl IntoIterator<Item = &'s u32>) -> Value {
        let mark = |&site: &u32| {
            context! { at => self.base.sites[site as usize], name => self.sites.label(site as usize) }
        };
        sites.into_iter().map(mark).collect()
    }
}

/// Paths hold none of the user's text.
fn safe(path: String) -> Value {
    Value::from_safe_string(path)
}

/// What does not depend on the plan.
fn frame(base: &BaseMap) -> Value {
    let fifth = base.side / 5.0 * base.cell_length;
    let bar = 10f64.powf(fifth.log10().floor());
    context! {
        size => base.size,
        pixel => base.side / PRESUMED_PIXELS,
        dot => (CROWD / base.demand.len() as f64).powf(0.25).clamp(0.75, 2.2),
        cell_length => base.cell_length,
        unit => base.unit,
        bar => context! { cells => (bar / base.cell_length).round(), length => bar.to_string() },
        background => safe(base.background.clone()),
    }
}
