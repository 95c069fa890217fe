//! Instances from arrays, with the checks that files get.

use ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::distances::{Distances, Metric};
use super::gaps::{Gaps, name_pair};
use super::places::{Geometry, Places};
use super::unit::Unit;
use super::{DistanceSource, Instance, Parts, Provenance, checks, limits};
use crate::error::{Result, refuse};
use crate::text::grouped;

/// What an instance needs besides its arrays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArrayOptions {
    /// The two coverage radii, the smaller first.
    pub radii: [f64; 2],
    /// Whether the mean and the variance are weighted by population.
    pub weighted: bool,
    /// The demand points' ids; by default their indices, from 0.
    pub demand_ids: Option<Vec<String>>,
    /// The sites' ids; by default their indices, from 0.
    pub site_ids: Option<Vec<String>>,
    /// Ids of the sites that every plan contains.
    pub open: Vec<String>,
    /// The cost of a pair whose own is NaN or infinite.
    pub unreachable: Option<f64>,
    /// The unit of distances and radii. Great circles are converted to it from km.
    pub unit: Option<String>,
}

impl ArrayOptions {
    /// These radii, and the defaults of the rest.
    pub fn new(radii: [f64; 2]) -> Self {
        let (demand_ids, site_ids, open, unreachable, unit) = Default::default();
        Self { radii, weighted: false, demand_ids, site_ids, open, unreachable, unit }
    }

    /// The demand with its people, and the sites; both still without positions.
    fn places(&self, [points, sites]: [usize; 2], people: ArrayView1<f64>) -> Result<[Places; 2]> {
        checks::radii(self.radii)?;
        checks::unreachable(self.unreachable)?;
        limits::check_cells("the arrays", points, sites)?;
        let mut demand =
            named("demand", points, limits::DEMAND_POINTS, self.demand_ids.as_deref())?;
        if people.len() != points {
            refuse!("people: {} numbers for {points} demand points", people.len());
        }
        demand.people = people.to_vec();
        for (index, &count) in demand.people.iter().enumerate() {
            if let Some(fault) = checks::population_fault(count) {
                refuse!("people, index {index}: {fault}");
            }
        }
        Ok([demand, named("sites", sites, limits::SITES, self.site_ids.as_deref())?])
    }

    fn finish(&self, parts: Parts, warnings: Vec<String>) -> Result<Instance> {
        Instance::new(parts, &self.open, Provenance { warnings, ..Provenance::default() })
    }
}

fn named(name: &str, count: usize, most: usize, ids: Option<&[String]>) -> Result<Places> {
    match count {
        0 => refuse!("{name}: there are none"),
        _ if count > most => {
            refuse!(PastLimit, "{name}: past the limit of {}", grouped(most as f64))
        }
        _ => {}
    }
    let ids: Vec<String> = match ids {
        Some(ids) if ids.len() != count => refuse!("{name}: {} ids for {count} places", ids.len()),
        Some(ids) => ids.iter().map(|id| id.trim().into()).collect(),
        None => (0..count).map(|index| index.to_string()).collect(),
    };
    let mut first_seen = FxHashMap::default();
    for (index, id) in ids.iter().enumerate() {
        match first_seen.insert(id, index) {
            _ if id.is_empty() => refuse!("{name}, index {index}: the id is empty"),
            Some(first) => {
                refuse!("{name}, index {index}: the id {id:?} is repeated; it is first at {first}")
            }
            None => {}
        }
    }
    Ok(Places { ids, names: vec![String::new(); count], file: name.into(), ..Places::default() })
}

impl Instance {
    /// From travel costs with a row for each demand point and a column for each site, in any
    /// memory order.
    ///
    /// ```
    /// use nemoloc::ndarray::array;
    /// use nemoloc::{ArrayOptions, Instance};
    ///
    /// let (minutes, people) = (array![[4.0, 9.0], [12.0, 3.0]], array![100.0, 250.0]);
    /// let options = ArrayOptions::new([5.0, 10.0]);
    /// let instance = Instance::from_costs(minutes.view(), people.view(), &options)?;
    /// assert_eq!(instance.evaluate(&["1".into()])?, [6.0, 9.0, 250.0, 350.0, 9.0]);
    /// # Ok::<(), nemoloc::Error>(())
    /// ```
    pub fn from_costs<T: Copy + Into<f64> + Sync>(
        costs: ArrayView2<T>,
        people: ArrayView1<f64>,
        options: &ArrayOptions,
    ) -> Result<Self> {
        let [demand, sites] = options.places(costs.dim().into(), people)?;
        let (radii, places) = (options.radii, [&demand, &sites]);
        let mut distances = Distances::zeros(demand.count(), sites.count(), radii);
        let thresholds = distances.thresholds;
        let fill = |(site, column): (usize, &mut [f32])| {
            column.iter_mut().zip(costs.column(site)).enumerate().find_map(
                |(point, (cell, &cost))| {
                    let cost: f64 = cost.into();
                    let has_route = cost < f64::INFINITY;
                    *cell = if has_route { thresholds.round(cost.abs()) } else { f32::NAN };
                    Some(([point, site], has_route.then(|| checks::cost_fault(cost))??))
                },
            )
        };
        if let Some((pair, fault)) = distances.columns_mut().enumerate().find_map_first(fill) {
            refuse!(
                "costs, row {}, column {}: {} {fault}",
                pair[0],
                pair[1],
                name_pair(places, pair)
            );
        }
        let warning =
            Gaps::of(&distances).close(&mut distances, "costs", places, options.unreachable)?;
        let unit = options.unit.as_deref().map_or(Unit::COST, Unit::named);
        let (source, weighted) =
            (DistanceSource::Costs("an array of costs".into()), options.weighted);
        let parts = Parts { demand, sites, distances, source, unit, radii, weighted };
        options.finish(parts, Vec::from_iter(warning))
    }

    /// From positions, a row each: longitude and latitude, or x and y.
    ///
    /// ```
    /// use nemoloc::ndarray::array;
    /// use nemoloc::{ArrayOptions, Geometry, Instance};
    ///
    /// let (demand, sites) = (array![[0.0, 0.0], [3.0, 4.0]], array![[0.0, 0.0]]);
    /// let (people, options) = (array![10.0, 20.0], ArrayOptions::new([2.0, 6.0]));
    /// let instance = Instance::from_coordinates(
    ///     demand.view(), sites.view(), Geometry::Plane, people.view(), &options,
    /// )?;
    /// assert_eq!(instance.evaluate(&["0".into()])?, [2.5, 5.0, 10.0, 30.0, 6.25]);
    /// # Ok::<(), nemoloc::Error>(())
    /// ```
    pub fn from_coordinates(
        demand: ArrayView2<f64>,
        sites: ArrayView2<f64>,
        geometry: Geometry,
        people: ArrayView1<f64>,
        options: &ArrayOptions,
    ) -> Result<Self> {
        let [mut demand_places, mut site_places] =
            options.places([demand.nrows(), sites.nrows()], people)?;
        locate(&mut demand_places, demand, geometry)?;
        locate(&mut site_places, sites, geometry)?;
        let (demand, sites, radii) = (demand_places, site_places, options.radii);
        let own_unit = (geometry == Geometry::Degrees).then_some(Unit::KILOMETRE);
        let wanted = options.unit.as_deref().map(Unit::named);
        let (unit, scale) = Unit::reconcile("the arrays", own_unit, wanted.as_ref(), Unit::MAP)?;
        let (metric, weighted) = (Metric { geometry, scale }, options.weighted);
        let distances = Distances::between(&demand, &sites, metric, radii);
        let source = DistanceSource::Straight(metric);
        options
            .finish(Parts { demand, sites, distances, source, unit, radii, weighted }, Vec::new())
    }
}

fn locate(places: &mut Places, positions: ArrayView2<f64>, geometry: Geometry) -> Result<()> {
    let (name, in_degrees) = (&places.file, geometry == Geometry::Degrees);
    if positions.ncols() != 2 {
        refuse!("{name}: a position has 2 numbers, not {}", positions.ncols());
    }
    for (index, row) in positions.rows().into_iter().enumerate() {
        let at = [row[0], row[1]];
        if let Some(fault) = checks::position_fault(at, in_degrees, "the geometry is a plane") {
            refuse!("{name}, row {index}: {fault}");
        }
        places.positions.push(at);
    }
    places.geometry = Some(geometry);
    if in_degrees {
        places.lon_lat.clone_from(&places.positions);
    }
    Ok(())
}
