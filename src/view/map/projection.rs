//! From positions to a flat map, with north up on a screen.

use crate::location::instance::distances::EARTH_RADIUS_KM;
use crate::location::instance::places::extent;

/// Degrees become km on an equirectangular map that is true to scale at the middle latitude.
/// Planar coordinates keep their unit.
pub struct Projection {
    /// Longitudes are taken within half a turn of this one, so the date line splits nothing.
    meridian: Option<f64>,
    units_per_step: [f64; 2],
}

impl Projection {
    pub fn of(positions: &[[f64; 2]], in_degrees: bool) -> Option<Self> {
        let [low, high] = extent(positions.iter().copied())?;
        if !in_degrees {
            return Some(Self { meridian: None, units_per_step: [1.0, -1.0] });
        }
        let middle_latitude = (low[1] + high[1]) / 2.0;
        let north = EARTH_RADIUS_KM.to_radians();
        let east = north * middle_latitude.to_radians().cos();
        Some(Self { meridian: Some(positions[0][0]), units_per_step: [east, -north] })
    }

    pub fn flat(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let east =
            self.meridian.map_or(east, |meridian| (east - meridian + 180.0).rem_euclid(360.0));
        [east * self.units_per_step[0], north * self.units_per_step[1]]
    }
}
