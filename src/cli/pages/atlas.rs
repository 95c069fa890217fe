//! An instance's places and outlines on the grid that all its maps share.

use std::fmt::Write;

use crate::io::export::is_in_degrees;
use crate::location::instance::places::{Line, extent};
use crate::location::instance::unit::Unit;
use crate::location::instance::{DistanceSource, Instance};
use crate::report::map::Flattening;

/// Cells along the longer side: still finer than a pixel at thirty times the first zoom.
pub const SIDE: f64 = 20_000.0;
/// Outlines are coarsened until they have no more, since a browser redraws them all at each move.
const MOST_VERTICES: usize = 120_000;
/// A background may reach far beyond the places; what does is pressed against this frame.
const FARTHEST_CELL: f64 = 50.0 * SIDE;

/// One that widens the map by no more than this, as the region's own border does, is shown whole.
const MOST_WIDENING: f64 = 1.25;

/// A browser draws many short paths of nearby dots three times as fast as one long path, and skips
/// those that are out of view. Nearby is within a band of this many cells.
const DOTS_PER_PATH: usize = 64;
const BAND: i32 = 1024;

pub type Cell = [i32; 2];

pub struct Stroke {
    pub cells: Vec<Cell>,
    pub is_ring: bool,
}

pub struct Atlas {
    pub size: Cell,
    pub demand: Vec<Cell>,
    pub sites: Vec<Cell>,
    /// Each demand point's rings; empty for one that is drawn as a dot.
    pub areas: Vec<Vec<Stroke>>,
    /// As SVG path data.
    pub background: String,
    pub cell_length: f64,
    pub unit: String,
}

impl Atlas {
    /// `None` unless the demand and the sites have positions of one kind.
    pub fn of(instance: &Instance, background: &[Line]) -> Option<Self> {
        let (demand, sites, in_degrees) =
            (instance.demand(), instance.sites(), is_in_degrees(instance));
        let places = match in_degrees {
            true => [&demand.lon_lat, &sites.lon_lat],
            false if demand.geometry? == sites.geometry? => [&demand.positions, &sites.positions],
            false => return None,
        };
        let outlines =
            if in_degrees || demand.lon_lat.is_empty() { &demand.outlines[..] } else { &[] };
        let flattening = Flattening::of(places[0], in_degrees)?;
        let corners = outlines.iter().flatten().flat_map(|line| &line.vertices);
        let all = places.into_iter().flatten().chain(corners);
        let own = extent(all.map(|&at| flattening.flat(at)))?;
        let around =
            background.iter().flat_map(|line| &line.vertices).map(|&at| flattening.flat(at));
        let longer_side = |[low, high]: [[f64; 2]; 2]| (high[0] - low[0]).max(high[1] - low[1]);
        let is_snug = |whole: &_| longer_side(*whole) <= MOST_WIDENING * longer_side(own);
        let [low, high] = extent(around.chain(own)).filter(is_snug).unwrap_or(own);
        let span = longer_side([low, high]);
        let step = if span > 1e-9 { span / SIDE } else { 1.0 / SIDE };
        let place = |at: [f64; 2]| {
            let flat = flattening.flat(at);
            [0, 1]
                .map(|axis| ((flat[axis] - low[axis]) / step).clamp(-FARTHEST_CELL, FARTHEST_CELL))
        };
        let [demand_cells, site_cells] =
            places.map(|all| Vec::from_iter(all.iter().map(|&at| snapped(place(at), 1.0))));
        let mut areas = coarsened(outlines, &place);
        areas.iter_mut().for_each(|strokes| strokes.retain(|stroke| stroke.is_ring));
        areas.resize_with(demand.count(), Vec::new);
        // A map of the whole country must not spend the vertices of the part that can be seen.
        let can_be_seen = |line: &&Line| {
            let ends = extent(line.vertices.iter().map(|&at| place(at)));
            ends.is_some_and(|[low, high]| {
                (0..2).all(|k| low[k] < 3.0 * SIDE && high[k] > -2.0 * SIDE)
            })
        };
        let background = Vec::from_iter(background.iter().filter(can_be_seen).cloned());
        let (per_step, unit) = scale(instance, in_degrees);
        Some(Self {
            size: [0, 1].map(|axis| (((high[axis] - low[axis]) / step) as i32).max(1)),
            demand: demand_cells,
            sites: site_cells,
            areas,
            background: path_of(&coarsened(&[background], &place)[0]),
            cell_length: step * per_step,
            unit,
        })
    }
}

/// The length of a step of the flat map, and its unit: the instance's, if that is a length.
fn scale(instance: &Instance, in_degrees: bool) -> (f64, String) {
    let own = Unit::named(instance.unit());
    match (Unit::KILOMETRE.factor_to(&own), instance.distance_source()) {
        (Some(factor), _) if in_degrees => (factor, own.name().into()),
        _ if in_degrees => (1.0, Unit::KILOMETRE.name().into()),
        (_, DistanceSource::Straight(metric)) => (metric.scale, own.name().into()),
        _ => (1.0, Unit::MAP.name().into()),
    }
}

fn snapped(at: [f64; 2], grain: f64) -> Cell {
    at.map(|axis| ((axis / grain).round() * grain) as i32)
}

/// Snapping to a grid keeps the edges that neighbours share the same in both.
fn coarsened(outlines: &[Vec<Line>], place: &impl Fn([f64; 2]) -> [f64; 2]) -> Vec<Vec<Stroke>> {
    let mut grain = 1.0;
    loop {
        let stroke = |line: &Line| {
            let mut cells =
                Vec::from_iter(line.vertices.iter().map(|&at| snapped(place(at), grain)));
            cells.dedup();
            if line.is_ring && cells.first() == cells.last() {
                cells.pop();
            }
            (cells.len() >= 2 + usize::from(line.is_ring))
                .then_some(Stroke { cells, is_ring: line.is_ring })
        };
        let strokes = Vec::from_iter(
            outlines.iter().map(|own| Vec::from_iter(own.iter().filter_map(stroke))),
        );
        let vertices: usize = strokes.iter().flatten().map(|own| own.cells.len()).sum();
        if vertices <= MOST_VERTICES || grain > SIDE {
            return strokes;
        }
        grain *= 2.0;
    }
}

pub fn path_of<'a>(strokes: impl IntoIterator<Item = &'a Stroke>) -> String {
    let mut path = String::new();
    for Stroke { cells, is_ring } in strokes {
        let _ = write!(path, "M{} {}l", cells[0][0], cells[0][1]);
        for pair in cells.windows(2) {
            let _ = write!(path, "{} {} ", pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]);
        }
        path.extend(is_ring.then_some('z'));
    }
    path
}

/// SVG paths of lines of no length, whose caps are the dots.
pub fn dots_of(mut cells: Vec<Cell>) -> String {
    cells.sort_unstable_by_key(|&[x, y]| (y / BAND, x, y));
    let mut paths = String::new();
    for nearby in cells.chunks(DOTS_PER_PATH) {
        paths += "<path d=\"";
        for [x, y] in nearby {
            let _ = write!(paths, "M{x} {y}h0");
        }
        paths += "\"/>";
    }
    paths
}
