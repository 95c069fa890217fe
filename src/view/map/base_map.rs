//! An instance's places and outlines, on the grid of cells that all its maps share.

use std::fmt::Write;

use super::projection::Projection;
use crate::location::instance::places::{Geometry, Line, Places, extent};
use crate::location::instance::unit::Unit;

/// Outlines are coarsened until they have no more, since a browser redraws them all at each move.
const MOST_VERTICES: usize = 120_000;
/// A background may reach far beyond the places; what does is pressed against a frame so many
/// sides away.
const FARTHEST_SIDES: f64 = 50.0;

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

/// What a base map is drawn from.
pub struct Geodata<'a> {
    pub demand: &'a Places,
    pub sites: &'a Places,
    pub background: &'a [Line],
    /// Of the distances.
    pub unit: &'a str,
    /// The distance of one step of planar coordinates, if distances are straight lines.
    pub plane_scale: Option<f64>,
}

pub struct BaseMap {
    /// The cells along the longer side.
    pub side: f64,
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

impl BaseMap {
    /// `None` unless the demand and the sites have positions of one kind.
    pub fn of(geodata: &Geodata, side: f64) -> Option<Self> {
        let Geodata { demand, sites, background, .. } = *geodata;
        let has_lon_lat = !demand.lon_lat.is_empty() && !sites.lon_lat.is_empty();
        let places = match has_lon_lat {
            true => [&demand.lon_lat, &sites.lon_lat],
            false if demand.geometry? == sites.geometry? => [&demand.positions, &sites.positions],
            false => return None,
        };
        let in_degrees = has_lon_lat || demand.geometry == Some(Geometry::Degrees);
        let outlines =
            if has_lon_lat || demand.lon_lat.is_empty() { &demand.outlines[..] } else { &[] };
        let projection = Projection::of(places[0], in_degrees)?;

        let corners = outlines.iter().flatten().flat_map(|line| &line.vertices);
        let all = places.into_iter().flatten().chain(corners);
        let own_extent = extent(all.map(|&at| projection.flat(at)))?;
        let [low, high] = widened(own_extent, background, &projection);
        let span = longer_side([low, high]);
        let step = if span > 1e-9 { span / side } else { 1.0 / side };
        let farthest = FARTHEST_SIDES * side;
        let place = |at: [f64; 2]| {
            let flat = projection.flat(at);
            [0, 1].map(|axis| ((flat[axis] - low[axis]) / step).clamp(-farthest, farthest))
        };
        let cells_of = |all: &[[f64; 2]]| all.iter().map(|&at| snapped(place(at), 1.0)).collect();

        let mut areas = coarsened(outlines, &place, side);
        for strokes in &mut areas {
            strokes.retain(|stroke| stroke.is_ring);
        }
        areas.resize_with(demand.count(), Vec::new);
        // A map of the whole country must not spend the vertices of the part that can be seen.
        let can_be_seen = |line: &&Line| {
            let ends = extent(line.vertices.iter().map(|&at| place(at)));
            ends.is_some_and(|[low, high]| {
                (0..2).all(|k| low[k] < 3.0 * side && high[k] > -2.0 * side)
            })
        };
        let background = Vec::from_iter(background.iter().filter(can_be_seen).cloned());
        let (per_step, unit) = scale(geodata, in_degrees);
        Some(Self {
            side,
            size: [0, 1].map(|axis| (((high[axis] - low[axis]) / step) as i32).max(1)),
            demand: cells_of(places[0]),
            sites: cells_of(places[1]),
            areas,
            background: path_of(&coarsened(&[background], &place, side)[0]),
            cell_length: step * per_step,
            unit,
        })
    }
}

fn longer_side([low, high]: [[f64; 2]; 2]) -> f64 {
    (high[0] - low[0]).max(high[1] - low[1])
}

/// The extent with the background's, if that lies snugly around it.
fn widened(own: [[f64; 2]; 2], background: &[Line], projection: &Projection) -> [[f64; 2]; 2] {
    let around = background.iter().flat_map(|line| &line.vertices).map(|&at| projection.flat(at));
    let is_snug = |whole: &_| longer_side(*whole) <= MOST_WIDENING * longer_side(own);
    extent(around.chain(own)).filter(is_snug).unwrap_or(own)
}

/// The length of a step of the flat map, and its unit: that of the distances, if that is a length.
fn scale(geodata: &Geodata, in_degrees: bool) -> (f64, String) {
    let own = Unit::named(geodata.unit);
    let (factor, fallback) = match in_degrees {
        true => (Unit::KILOMETRE.factor_to(&own), Unit::KILOMETRE),
        false => (geodata.plane_scale, Unit::MAP),
    };
    match factor {
        Some(factor) => (factor, own.name().into()),
        None => (1.0, fallback.name().into()),
    }
}

fn snapped(at: [f64; 2], grain: f64) -> Cell {
    at.map(|axis| ((axis / grain).round() * grain) as i32)
}

/// Snapping to a grid keeps the edges that neighbours share the same in both.
fn coarsened(
    outlines: &[Vec<Line>],
    place: &impl Fn([f64; 2]) -> [f64; 2],
    side: f64,
) -> Vec<Vec<Stroke>> {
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
        if vertices <= MOST_VERTICES || grain > side {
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
    cells.dedup();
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
