//! A map of demand and one plan, as SVG.

use std::collections::BTreeSet;

use minijinja::context;

use super::render::render;
use crate::location::instance::Instance;
use crate::location::instance::distances::EARTH_RADIUS_KM;
use crate::location::instance::places::{Geometry, Places, extent};
use crate::model::Plan;

const SIDE: f64 = 400.0;
const MARGIN: f64 = 22.0;

pub struct Map<'a> {
    pub demand: &'a Places,
    pub sites: &'a Places,
    /// The radii, when distances are straight lines.
    pub circles: Option<&'a [f64]>,
}

/// Equirectangular, true to scale at the middle latitude; to km, and with north up on a screen.
pub struct Flattening {
    /// Longitudes are taken within half a turn of this one, so the date line splits nothing.
    meridian: Option<f64>,
    units_per_step: [f64; 2],
}

impl Flattening {
    pub fn of(positions: &[[f64; 2]], is_degrees: bool) -> Option<Self> {
        let [low, high] = extent(positions.iter().copied())?;
        let north = if is_degrees { EARTH_RADIUS_KM.to_radians() } else { 1.0 };
        let east =
            if is_degrees { north * ((low[1] + high[1]) / 2.0).to_radians().cos() } else { 1.0 };
        Some(Self {
            meridian: is_degrees.then_some(positions[0][0]),
            units_per_step: [east, -north],
        })
    }

    pub fn flat(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let east =
            self.meridian.map_or(east, |meridian| (east - meridian + 180.0).rem_euclid(360.0));
        [east * self.units_per_step[0], north * self.units_per_step[1]]
    }
}

struct View {
    flattening: Flattening,
    corner: [f64; 2],
    pixels_per_unit: f64,
    size: [f64; 2],
}

impl View {
    fn of(map: &Map) -> Option<Self> {
        let geometry = map.demand.geometry.filter(|_| map.demand.geometry == map.sites.geometry)?;
        let flattening = Flattening::of(&map.demand.positions, geometry == Geometry::Degrees)?;
        let positions = map.demand.positions.iter().chain(&map.sites.positions);
        let [low, high] = extent(positions.map(|&at| flattening.flat(at)))?;
        let mut view = Self { flattening, corner: [0.0; 2], pixels_per_unit: 1.0, size: [0.0; 2] };
        let spans = [high[0] - low[0], high[1] - low[1]];
        view.pixels_per_unit = (SIDE - 2.0 * MARGIN) / spans[0].max(spans[1]).max(1e-9);
        view.size =
            [SIDE, (spans[1] * view.pixels_per_unit + 2.0 * MARGIN).max(SIDE / 3.0).round()];
        view.corner = [0, 1]
            .map(|axis| (low[axis] + high[axis] - view.size[axis] / view.pixels_per_unit) / 2.0);
        Some(view)
    }

    fn pixel(&self, at: [f64; 2]) -> [i32; 2] {
        let flat = self.flattening.flat(at);
        [0, 1].map(|axis| ((flat[axis] - self.corner[axis]) * self.pixels_per_unit).round() as i32)
    }

    /// One path of dots, each pixel once, so that a large instance makes a small file.
    fn dots(&self, positions: impl Iterator<Item = [f64; 2]>) -> String {
        let pixels: BTreeSet<[i32; 2]> = positions.map(|at| self.pixel(at)).collect();
        pixels.iter().map(|[x, y]| format!("M{x} {y}h0")).collect()
    }
}

impl Map<'_> {
    /// The plan's sites are numbered in the order given. `reach` says of a demand point whether
    /// it is `inner`, `outer` or `beyond`. Without coordinates there is no map.
    pub fn draw(
        &self,
        title: &str,
        plan: &[u32],
        reach: impl Fn(usize) -> &'static str,
    ) -> Option<String> {
        let view = View::of(self)?;
        let (people, mut layers) = (&self.demand.people, Vec::new());
        let mean = people.iter().sum::<f64>() / people.len().max(1) as f64;
        let size = |point: usize| match people.get(point).map_or(1.0, |count| count / mean) {
            4.0.. => 8,
            1.5.. => 5,
            _ => 3,
        };
        for (class, width) in
            ["beyond", "outer", "inner"].into_iter().flat_map(|class| [8, 5, 3].map(|w| (class, w)))
        {
            let points = (0..self.demand.count())
                .filter(|&point| size(point) == width && reach(point) == class);
            let path = view.dots(points.map(|point| self.demand.positions[point]));
            layers.extend((!path.is_empty()).then(|| context! { class, width, path }));
        }
        let marks: Vec<_> = plan
            .iter()
            .map(|&site| {
                let [x, y] = view.pixel(self.sites.positions[site as usize]);
                context! { x, y, name => self.sites.label(site as usize) }
            })
            .collect();
        let radii: Vec<String> = self
            .circles
            .into_iter()
            .flatten()
            .map(|r| format!("{:.1}", (r * view.pixels_per_unit).min(1e4)))
            .collect();
        let candidates = view.dots(self.sites.positions.iter().copied());
        Some(render(
            "map.svg",
            context! { title, size => view.size, layers, candidates, marks, radii },
        ))
    }
}

/// Its sites are numbered in the order of the instance.
pub fn of_plan(instance: &Instance, plan: &Plan) -> Option<String> {
    let (demand, sites) = (instance.demand(), instance.sites());
    // A point that is split shows its longest trip.
    let mut lengths = vec![0f32; demand.count()];
    for trip in instance.assignment(&plan.chosen).trips {
        lengths[trip.point as usize] = lengths[trip.point as usize].max(trip.length);
    }
    let circles = instance.circles();
    let radii =
        &Vec::from_iter(instance.radii().iter().map(|&r| instance.distances().thresholds.of(r)));
    let map = Map { demand, sites, circles: circles.as_deref() };
    map.draw("the plan", &instance.whole_plan(&plan.chosen), |point| reach(lengths[point], radii))
}

/// Which of up to two radii covers a point at this distance.
pub fn reach<T: PartialOrd>(length: T, radii: &[T]) -> &'static str {
    match radii.iter().position(|radius| length <= *radius) {
        Some(0) => "inner",
        None if !radii.is_empty() => "beyond",
        _ => "outer",
    }
}
