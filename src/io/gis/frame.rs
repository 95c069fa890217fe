//! Brings the demand and the sites into one frame, in which distances can be measured.

use super::system::System;
use crate::error::{Result, refuse};
use crate::io::format::Purpose;
use crate::io::notes::{Notes, spelled_out};
use crate::location::instance::distances::Metric;
use crate::location::instance::places::{Geometry, Places};
use crate::location::instance::unit::Unit;

/// Two systems are one when they agree within this many km, as NAD83 and WGS 84 do.
const SAME_PLACE_KM: f64 = 0.002;
/// A map's scale error past which the user is warned, and past which it is not used. National
/// grids stay under the first, and maps of a continent under the second.
const NOTABLE_DISTORTION: f64 = 0.01;
const UNUSABLE_DISTORTION: f64 = 0.05;
/// Places at which systems are compared and scales measured.
const PROBES: usize = 32;
/// The step over which a scale is measured, in metres.
const STEP: f64 = 100.0;

/// What a file's coordinates mean.
#[derive(Clone)]
pub enum Frame {
    /// There are none.
    Absent,
    Known(System),
    /// A plane by the user's word, of no known system.
    Plane,
    /// Nothing says.
    Unstated {
        /// What would say that they are degrees, and what that they are not.
        remedies: [String; 2],
        /// Geometries are most often in degrees, and columns called x and y in a plane.
        is_geometry: bool,
    },
}

pub struct Located {
    pub places: Places,
    pub frame: Frame,
    pub purpose: Purpose,
}

/// How distances follow from the positions.
pub struct Ruler {
    pub metric: Metric,
    pub unit: Option<Unit>,
}

impl Located {
    fn fits_degrees(&self) -> bool {
        self.places.positions.iter().all(|at| at[0].abs() <= 180.0 && at[1].abs() <= 90.0)
    }

    /// Whole degrees would place nothing within 50 km.
    fn looks_like_degrees(&self) -> bool {
        self.fits_degrees() && self.places.positions.iter().flatten().any(|c| c.fract() != 0.0)
    }

    fn system(&self) -> Option<&System> {
        if let Frame::Known(system) = &self.frame { Some(system) } else { None }
    }

    fn probes(&self) -> impl Iterator<Item = [f64; 2]> {
        let positions = &self.places.positions;
        positions.iter().copied().step_by(positions.len().div_ceil(PROBES).max(1))
    }

    /// Gives unstated coordinates the system that they and the other file suggest.
    fn settle(&mut self, other: &Self, notes: &Notes, is_measured: bool) {
        // The database lacks the newest codes, of which many are in degrees.
        if let Some(system) =
            self.system().filter(|s| !s.is_understood() && self.looks_like_degrees())
        {
            let reading = format!("{} is unknown; read as longitude and latitude", system.name);
            notes.doubt(
                &self.places.file,
                reading,
                format!("{} EPSG:CODE", self.purpose.crs_setting()),
            );
            self.frame = Frame::Known(System::wgs84());
        }
        let Frame::Unstated { remedies: [as_degrees, as_plane], is_geometry } = &self.frame else {
            return;
        };
        let file = &self.places.file;
        let beside = &other.places.file;
        let either = format!("{as_degrees}, or {as_plane}");
        let any_system = format!("{} EPSG:CODE", self.purpose.crs_setting());
        let is_beside_degrees = other.system().is_some_and(System::is_geographic);
        let is_beside_plane = !other.fits_degrees() && !is_beside_degrees;
        let are_degrees = match other.system() {
            _ if is_beside_degrees => self.fits_degrees(),
            Some(_) => self.looks_like_degrees() && is_beside_plane,
            None => *is_geometry && self.looks_like_degrees() && !is_beside_plane,
        };
        self.frame = match other.system() {
            _ if are_degrees => {
                let reading = "no coordinate system is stated; read as longitude and latitude";
                notes.choice(is_measured && !is_beside_degrees, file, reading, either);
                Frame::Known(System::wgs84())
            }
            Some(system) if !is_beside_degrees => {
                let reading = format!("no coordinate system is stated; read in that of {beside}");
                notes.doubt(file, reading, any_system);
                Frame::Known(system.clone())
            }
            _ if self.looks_like_degrees() && !is_beside_plane => {
                let reading = "x and y were read as a plane, but they look like degrees";
                notes.choice(is_measured, file, reading, either);
                Frame::Plane
            }
            _ => {
                let reading = "no coordinate system is stated; read as a plane, in its own unit";
                notes.choice(is_measured && *is_geometry, file, reading, any_system);
                Frame::Plane
            }
        };
    }

    /// Notes the system and the kind of coordinates, and finds the longitudes and latitudes.
    fn describe(&mut self, notes: &Notes) -> Result<()> {
        let Some(system) = self.system().cloned() else {
            self.places.geometry = matches!(self.frame, Frame::Plane).then_some(Geometry::Plane);
            return Ok(());
        };
        let file = self.places.file.clone();
        let name = &system.name;
        let remedy = format!("{} EPSG:CODE", self.purpose.crs_setting());
        match system.to_wgs84() {
            Some(convert) => {
                let Places { positions, ids, .. } = &self.places;
                let converted = positions.iter().zip(ids).map(|(&at, id)| convert(at).ok_or(id));
                self.places.lon_lat = match converted.collect() {
                    Ok(all) => all,
                    Err(id) => refuse!(
                        "{file}: the place {id:?} lies outside {name}; if that is the wrong \
                         coordinate system, name the right one with `{remedy}`"
                    ),
                };
                for line in self.places.outlines.iter_mut().flatten() {
                    line.convert(&convert);
                }
            }
            None if system.is_understood() => {
                notes.doubt(&file, format!("{name} cannot be computed; read as a plane"), &remedy)
            }
            None => notes.doubt(&file, format!("{name} is unknown; read as a plane"), &remedy),
        }
        if !system.is_geographic() && self.looks_like_degrees() {
            let reading = format!("read in {name}, but the coordinates look like degrees");
            notes.doubt(&file, reading, format!("{} EPSG:4326", self.purpose.crs_setting()));
        }
        self.places.system = system.name.clone();
        self.places.geometry = Some(Geometry::Plane);
        if system.is_in_degrees() {
            self.places.geometry = Some(Geometry::Degrees);
        } else if system.is_geographic() {
            self.move_to_degrees();
        }
        Ok(())
    }

    fn move_to_degrees(&mut self) {
        self.places.positions.clone_from(&self.places.lon_lat);
        self.places.geometry = Some(Geometry::Degrees);
    }

    fn has_frame_of(&self, other: &Self) -> bool {
        match (self.system(), other.system()) {
            (Some(_), Some(system)) => self.is_also_in(system),
            _ => self.places.geometry.is_some() && self.places.geometry == other.places.geometry,
        }
    }

    /// Whether its coordinates would stand for the same places in `other`.
    fn is_also_in(&self, other: &System) -> bool {
        let Some(own) = self.system() else { return false };
        let (Some(by_own), Some(by_other)) = (own.to_wgs84(), other.to_wgs84()) else {
            return own.name == other.name;
        };
        self.probes().all(|at| {
            let both = by_own(at).zip(by_other(at));
            both.is_some_and(|(a, b)| Metric::GREAT_CIRCLE_KM.distance(a, b) <= SAME_PLACE_KM)
        })
    }

    /// The greatest share by which a step on the map differs from the step on the ground.
    fn distortion(&self) -> Option<f64> {
        let system = self.system()?;
        let convert = system.to_wgs84()?;
        let step = STEP * Unit::METRE.factor_to(&system.unit()?)?;
        let error = |(at, [east, north]): ([f64; 2], [f64; 2])| {
            let ends = [convert(at)?, convert([at[0] + east, at[1] + north])?];
            Some((STEP / 1e3 / Metric::GREAT_CIRCLE_KM.distance(ends[0], ends[1]) - 1.0).abs())
        };
        let steps = self.probes().flat_map(|at| [(at, [step, 0.0]), (at, [0.0, step])]);
        steps.filter_map(error).reduce(f64::max)
    }
}

/// Moves the positions into one frame. Without `is_measured`, they only serve maps; files that
/// cannot meet are then no error, and give no ruler.
pub fn align(
    [demand, sites]: [&mut Located; 2],
    mut existing: Option<&mut Located>,
    notes: &Notes,
    is_measured: bool,
) -> Result<Option<Ruler>> {
    // A geometry is settled first, since it says more than columns called x and y do.
    if !matches!(sites.frame, Frame::Unstated { is_geometry: false, .. }) {
        sites.settle(demand, notes, is_measured);
    }
    demand.settle(sites, notes, is_measured);
    sites.settle(demand, notes, is_measured);
    if let Some(existing) = &mut existing {
        // The demand may be in the projection that the sites' degrees cannot be.
        let is_like_demand = !existing.fits_degrees() && sites.fits_degrees();
        existing.settle(if is_like_demand { demand } else { sites }, notes, is_measured);
    }
    let mut files = vec![demand, sites];
    files.extend(existing.filter(|own| !own.places.positions.is_empty()));
    files.iter_mut().try_for_each(|file| file.describe(notes))?;
    // Beside a matrix, the sites may be measured by themselves.
    files.retain(|file| !is_measured || !file.places.positions.is_empty());

    let is_one_frame = files[1..].iter().all(|file| file.has_frame_of(files[0]));
    warn_of_unsure_positions(&mut files, is_one_frame, notes);
    match is_one_frame {
        true => Ok(Some(ruler_within(&mut files, notes, is_measured))),
        false => meet_in_degrees(&mut files, notes, is_measured),
    }
}

fn names_of(files: &[&mut Located]) -> String {
    Vec::from_iter(files.iter().map(|file| file.places.file.as_str())).join(" and ")
}

fn great_circles(unit: Unit) -> Ruler {
    let scale = Unit::KILOMETRE.factor_to(&unit).unwrap_or(1.0);
    Ruler { metric: Metric { geometry: Geometry::Degrees, scale }, unit: Some(unit) }
}

fn meet_in_degrees(
    files: &mut [&mut Located],
    notes: &Notes,
    is_measured: bool,
) -> Result<Option<Ruler>> {
    let all = names_of(files);
    if let Some(lacking) = files.iter().find(|file| file.places.lon_lat.is_empty()) {
        if !is_measured {
            return Ok(None);
        }
        refuse!(
            "{all}: their coordinates are of different kinds (such as lat,lon and x,y), and those \
             of {} cannot be converted; name their system with `{} EPSG:CODE`",
            lacking.places.file,
            lacking.purpose.crs_setting()
        );
    }
    // Existing sites leave the unit as it is without them, since the radii are in it.
    let shared = files[0].system().filter(|_| files[1].has_frame_of(files[0]));
    let unit = shared.and_then(System::unit).unwrap_or(Unit::KILOMETRE);
    files.iter_mut().for_each(|file| file.move_to_degrees());
    if is_measured {
        let reading = format!(
            "in different coordinate systems, so they meet in longitude and latitude, and \
             distances are great-circle {}",
            unit.name()
        );
        notes.guess(&all, reading, "⟨unit⟩ NAME");
    }
    Ok(Some(great_circles(unit)))
}

/// For files of one frame.
fn ruler_within(files: &mut [&mut Located], notes: &Notes, is_measured: bool) -> Ruler {
    if files[0].places.geometry == Some(Geometry::Degrees) {
        return great_circles(Unit::KILOMETRE);
    }
    let all = names_of(files);
    let system = files.iter().take(2).find_map(|file| file.system()).cloned();
    let unit = system.as_ref().and_then(System::unit);
    if let (Some(system), Some(unit), Some(error)) = (system, &unit, files[0].distortion())
        && files.iter().all(|file| !file.places.lon_lat.is_empty())
    {
        let flaw = format!("{} is off scale by up to {:.1}% here", system.name, 100.0 * error);
        if system.is_mercator() || error > UNUSABLE_DISTORTION {
            let reading = format!("{flaw}, so distances are great-circle, in {}", unit.name());
            if is_measured {
                notes.guess(&all, reading, "⟨demand_crs⟩ plane ⟨site_crs⟩ plane");
            }
            files.iter_mut().for_each(|file| file.move_to_degrees());
            return great_circles(unit.clone());
        }
        if is_measured && error > NOTABLE_DISTORTION {
            notes.warn(format!(
                "{all}: {flaw}, and so are the distances; for great circles, save the files in \
                 longitude and latitude"
            ));
        }
    }
    Ruler { metric: Metric::PLANE, unit }
}

/// What is unsure of a file's longitudes and latitudes cancels among files of one system. It is
/// kept for the exports, where it never does.
fn warn_of_unsure_positions(files: &mut [&mut Located], is_one_frame: bool, notes: &Notes) {
    let systems = Vec::from_iter(files.iter().filter_map(|file| file.system()));
    let cancels = is_one_frame && systems.iter().all(|system| system.has_datum_of(systems[0]));
    for file in files.iter_mut().filter(|file| !file.places.lon_lat.is_empty()) {
        let remedy = format!("{} EPSG:CODE", file.purpose.crs_setting());
        for reading in
            file.system().map(|own| own.doubts_at(&file.places.lon_lat)).unwrap_or_default()
        {
            file.places.lon_lat_doubts.push(spelled_out(&file.places.file, &reading, &remedy));
            if !cancels {
                notes.doubt(&file.places.file, reading, &remedy);
            }
        }
    }
}
