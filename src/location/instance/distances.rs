//! Distances, site-major, in aligned and padded columns.

use rayon::prelude::*;
use wide::{bytemuck, f32x16};

use super::places::{Geometry, Places};
use super::thresholds::Thresholds;
use super::unit::Unit;
use crate::base::lanes::LANES;

/// Blocks to a tile. Smaller tiles have tighter bounds, but more of them to look through.
pub const TILE_BLOCKS: usize = 4;
pub const TILE_POINTS: usize = TILE_BLOCKS * LANES;
/// With more points than this, they are stored by nearness and summed by tile.
const MOST_UNTILED: usize = 1024;
pub const EARTH_RADIUS_KM: f64 = 6371.0088;

/// How a distance follows from two positions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metric {
    pub geometry: Geometry,
    /// Units of distance to a kilometre of great circle, or to a unit of the plane.
    pub scale: f64,
}

impl Metric {
    pub const GREAT_CIRCLE_KM: Self = Self { geometry: Geometry::Degrees, scale: 1.0 };
    pub const PLANE: Self = Self { geometry: Geometry::Plane, scale: 1.0 };

    pub fn distance(self, a: [f64; 2], b: [f64; 2]) -> f64 {
        self.of_squared_chord(squared_chord(self.spot(a), self.spot(b)))
    }

    pub fn spot(self, [east, north]: [f64; 2]) -> Spot {
        match self.geometry {
            Geometry::Plane => [east, north, 0.0],
            Geometry::Degrees => {
                let lon = east.to_radians();
                let lat = north.to_radians();
                [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
            }
        }
    }

    /// On the unit sphere, half the chord is the square root of the haversine.
    #[inline]
    pub fn of_squared_chord(self, square: f64) -> f64 {
        let chord = square.sqrt();
        let length = match self.geometry {
            Geometry::Plane => chord,
            Geometry::Degrees => 2.0 * EARTH_RADIUS_KM * (chord / 2.0).min(1.0).asin(),
        };
        length * self.scale
    }
}

/// A position in space: on a plane, or on the unit sphere.
pub type Spot = [f64; 3];

#[inline]
pub fn squared_chord(a: Spot, b: Spot) -> f64 {
    let square = |axis: usize| (a[axis] - b[axis]) * (a[axis] - b[axis]);
    square(0) + square(1) + square(2)
}

/// How the straight line between two sites is measured. Beside a matrix, its unit may be its own.
#[derive(Clone)]
pub struct SiteRuler {
    pub metric: Metric,
    pub unit: Unit,
}

/// A distance for each demand point.
pub type Column = [f32x16];

/// One column a site. The padding after the last demand point holds zeros. Columns are in the
/// order of the demand file until [`Self::reorder`].
#[derive(Clone)]
pub struct Distances {
    cells: Vec<f32x16>,
    points: usize,
    blocks: usize,
    /// Where each demand point stands in a column.
    positions: Vec<u32>,
    pub thresholds: Thresholds,
}

impl Distances {
    pub fn zeros(points: usize, sites: usize, thresholds: &Thresholds) -> Self {
        let whole = if points > MOST_UNTILED { TILE_BLOCKS } else { 1 };
        let blocks = points.div_ceil(LANES).next_multiple_of(whole);
        let cells = vec![f32x16::ZERO; blocks * sites];
        let positions = (0..points as u32).collect();
        Self { cells, points, blocks, positions, thresholds: thresholds.clone() }
    }

    pub fn between(
        demand: &Places,
        sites: &Places,
        metric: Metric,
        thresholds: &Thresholds,
    ) -> Self {
        let points = Vec::from_iter(demand.positions.iter().map(|&at| metric.spot(at)));
        let mut distances = Self::zeros(demand.count(), sites.count(), thresholds);
        distances.columns_mut().zip(&sites.positions).for_each(|(column, &site)| {
            let site = metric.spot(site);
            for (cell, &point) in column.iter_mut().zip(&points) {
                *cell = thresholds.round(metric.of_squared_chord(squared_chord(site, point)));
            }
        });
        distances
    }

    pub fn sites(&self) -> usize {
        self.cells.len() / self.blocks
    }

    pub fn points(&self) -> usize {
        self.points
    }

    #[inline]
    pub fn is_tiled(&self) -> bool {
        self.points > MOST_UNTILED
    }

    /// Puts the points into this order.
    pub fn reorder(&mut self, order: &[u32]) {
        self.columns_mut().for_each_init(Vec::new, |before, column| {
            column.clone_into(before);
            for (cell, &point) in column.iter_mut().zip(order) {
                *cell = before[point as usize];
            }
        });
        for (position, &point) in (0..).zip(order) {
            self.positions[point as usize] = position;
        }
    }

    /// Numbers for the points of the demand file, laid out like a column.
    pub fn lay_out(&self, numbers: &[f64]) -> Vec<[f64; LANES]> {
        let mut blocks = vec![[0.0; LANES]; self.blocks];
        for (&position, &number) in self.positions.iter().zip(numbers) {
            blocks.as_flattened_mut()[position as usize] = number;
        }
        blocks
    }

    /// A column in the order of the demand file.
    #[inline]
    pub fn in_file_order(&self, site: u32) -> impl Iterator<Item = f32> {
        let column = self.to_site(site);
        self.positions.iter().map(move |&position| column[position as usize])
    }

    /// `point` counts in the order of the demand file.
    #[inline]
    pub fn between_point_and(&self, point: usize, site: u32) -> f32 {
        let position = self.positions[point] as usize;
        self.cells[site as usize * self.blocks + position / LANES].as_array()[position % LANES]
    }

    #[inline]
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    #[inline]
    pub fn column(&self, site: u32) -> &[f32x16] {
        &self.cells[site as usize * self.blocks..][..self.blocks]
    }

    /// Each point's distance to the nearest of these sites.
    pub fn to_nearest_of(&self, sites: &[u32]) -> Vec<f32x16> {
        let mut nearest = vec![f32x16::ZERO; self.blocks];
        least_of(&mut nearest, sites.iter().map(|&site| self.column(site)));
        nearest
    }

    /// The same, and to the farthest.
    pub fn range_over(&self, sites: &[u32]) -> [Vec<f32x16>; 2] {
        let mut near = vec![f32x16::splat(f32::MAX); self.blocks];
        let mut far = vec![f32x16::ZERO; self.blocks];
        for &site in sites {
            for ((near, far), &lengths) in near.iter_mut().zip(&mut far).zip(self.column(site)) {
                *near = near.fast_min(lengths);
                *far = far.fast_max(lengths);
            }
        }
        [near, far]
    }

    /// A part of a tiled column.
    #[inline(always)]
    pub fn tile(&self, site: u32, tile: usize) -> &[f32x16] {
        &self.cells[site as usize * self.blocks + tile * TILE_BLOCKS..][..TILE_BLOCKS]
    }

    /// A column without its padding.
    #[inline]
    pub fn to_site(&self, site: u32) -> &[f32] {
        &bytemuck::cast_slice(self.column(site))[..self.points]
    }

    pub fn cell_mut(&mut self, point: usize, site: usize) -> &mut f32 {
        &mut self.cells[site * self.blocks + point / LANES].as_mut_array()[point % LANES]
    }

    pub fn columns_mut(&mut self) -> impl IndexedParallelIterator<Item = &mut [f32]> {
        let points = self.points;
        let columns = self.cells.par_chunks_mut(self.blocks);
        columns.map(move |column| &mut bytemuck::cast_slice_mut(column)[..points])
    }
}

/// Writes the least of the columns to `out`: infinity if there are none. Four are read in a pass.
#[inline]
pub fn least_of<'a>(out: &mut Column, columns: impl IntoIterator<Item = &'a Column>) {
    let mut columns = columns.into_iter().fuse();
    let Some(a) = columns.next() else { return out.fill(f32x16::splat(f32::INFINITY)) };
    let mut next = || &columns.next().unwrap_or(a)[..out.len()];
    let first = [&a[..out.len()], next(), next(), next()];
    for (block, least) in out.iter_mut().enumerate() {
        *least = least_at(&first, block);
    }
    for column in columns {
        for (least, &other) in out.iter_mut().zip(column) {
            *least = least.fast_min(other);
        }
    }
}

#[inline(always)]
pub fn least_at<const K: usize>(columns: &[&Column; K], block: usize) -> f32x16 {
    columns[1..].iter().fold(columns[0][block], |least, column| least.fast_min(column[block]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn the_chord_gives_the_haversine_distance() {
        let mut random = Random::new(&[1]);
        for _ in 0..1000 {
            let mut place = || [random.unit() * 360.0 - 180.0, random.unit() * 180.0 - 90.0];
            let (a, b) = (place(), place());
            let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
            let h = haversine(b[1] - a[1])
                + a[1].to_radians().cos() * b[1].to_radians().cos() * haversine(b[0] - a[0]);
            let plain = 2.0 * EARTH_RADIUS_KM * h.sqrt().asin();
            assert!((Metric::GREAT_CIRCLE_KM.distance(a, b) - plain).abs() < 1e-7);
        }
    }
}
