//! Instances from arrays, with the checks that files get.

use std::collections::BTreeMap;

use ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::criteria::statement::Statement;
use super::distances::{Distances, Metric, SiteRuler};
use super::gaps::{Gaps, is_largest_number, name_pair};
use super::places::{Geometry, Places};
use super::thresholds::Thresholds;
use super::unit::Unit;
use super::{DistanceSource, Instance, Parts, checks, half, limits};
use crate::base::text::grouped;
use crate::error::{Result, refuse};
use crate::model::Provenance;

pub const COSTS: &str = "an array of costs";

/// What an instance needs besides its arrays.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ArrayOptions {
    /// The two coverage radii, the smaller first. They are optional beside `objectives`.
    pub radii: Option<[f64; 2]>,
    /// 1 to 8 names, such as `within:5` or `cost:rent`; by default the paper's five.
    pub objectives: Vec<String>,
    /// Hard limits, such as `cost:rent<=900`.
    pub limit: Vec<String>,
    /// The groups of people that objectives and limits name after `@`: a number for each point.
    pub demand_columns: BTreeMap<String, Vec<f64>>,
    /// The costs and benefits that they name: a number for each site.
    pub site_columns: BTreeMap<String, Vec<f64>>,
    /// The most people that each site can serve; NaN or infinity for no limit.
    pub capacities: Option<Vec<f64>>,
    /// How strongly each site pulls in a `share`; by default 1.
    pub sizes: Option<Vec<f64>>,
    /// Ids of the rivals' sites, which no plan contains.
    pub rivals: Vec<String>,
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
        Self { radii: Some(radii), ..Self::default() }
    }

    fn statement(&self) -> Result<Statement> {
        Statement::parse(&self.objectives, &self.limit, self.radii)
    }

    /// The demand with its people, and the sites; both still without positions.
    fn places(&self, [points, sites]: [usize; 2], people: ArrayView1<f64>) -> Result<[Places; 2]> {
        checks::unreachable(self.unreachable)?;
        limits::check_cells("the arrays", points, sites)?;
        let mut demand =
            named("demand", points, limits::DEMAND_POINTS, self.demand_ids.as_deref())?;
        let mut sites = named("sites", sites, limits::SITES, self.site_ids.as_deref())?;
        demand.people = people.to_vec();
        check_column("people", "population", &demand.people, (points, "demand points"))?;
        for (name, numbers) in &self.demand_columns {
            check_column(name, "population", numbers, (points, "demand points"))?;
        }
        for (name, numbers) in &self.site_columns {
            check_column(name, "amount", numbers, (sites.count(), "sites"))?;
        }
        if let Some(numbers) = &self.capacities {
            let has_limit = |capacity: f64| capacity < f64::INFINITY;
            let or_else = |filler: f64| {
                Vec::from_iter(numbers.iter().map(|&own| if has_limit(own) { own } else { filler }))
            };
            check_column("capacities", "capacity", &or_else(0.0), (sites.count(), "sites"))?;
            sites.capacities = Some(or_else(f64::INFINITY));
        }
        if let Some(sizes) = &self.sizes {
            check_column("sizes", "size", sizes, (sites.count(), "sites"))?;
        }
        sites.sizes.clone_from(&self.sizes);
        sites.rivals = sites.find("rivals", &self.rivals)?;
        demand.numbers = self.demand_columns.clone();
        sites.numbers = self.site_columns.clone();
        Ok([demand, sites])
    }

    fn finish(&self, parts: Parts, mut warnings: Vec<String>) -> Result<Instance> {
        if let Some(index) = self.capacities.iter().flatten().position(|own| own.is_nan()) {
            warnings.push(format!("capacities, index {index}: NaN was read as no limit"));
        }
        Instance::new(parts, &self.open, Provenance { warnings, ..Provenance::default() })
    }
}

fn check_column(name: &str, what: &str, numbers: &[f64], (count, of): (usize, &str)) -> Result<()> {
    if numbers.len() != count {
        refuse!("{name}: {} numbers for {count} {of}", numbers.len());
    }
    for (index, &number) in numbers.iter().enumerate() {
        if let Some(fault) = checks::amount_fault(what, number) {
            refuse!("{name}, index {index}: {fault}");
        }
    }
    Ok(())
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
        let statement = options.statement()?;
        let [demand, sites] = options.places(costs.dim().into(), people)?;
        let (distances, warnings) =
            distances(costs, [&demand, &sites], &statement.thresholds(), options.unreachable)?;
        let unit = options.unit.as_deref().map_or(Unit::COST, Unit::named);
        let source = DistanceSource::Costs(COSTS.into());
        let weighted = options.weighted;
        let site_ruler = None;
        let parts =
            Parts { demand, sites, distances, source, site_ruler, unit, statement, weighted };
        options.finish(parts, warnings)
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
        let statement = options.statement()?;
        let [mut demand_places, mut site_places] =
            options.places([demand.nrows(), sites.nrows()], people)?;
        locate(&mut demand_places, demand, geometry)?;
        locate(&mut site_places, sites, geometry)?;
        let demand = demand_places;
        let sites = site_places;
        let own_unit = (geometry == Geometry::Degrees).then_some(Unit::KILOMETRE);
        let wanted = options.unit.as_deref().map(Unit::named);
        let (unit, scale) = Unit::reconcile("the arrays", own_unit, wanted.as_ref(), Unit::MAP)?;
        let metric = Metric { geometry, scale };
        let weighted = options.weighted;
        let distances = Distances::between(&demand, &sites, metric, &statement.thresholds());
        let source = DistanceSource::Straight(metric);
        let is_suspect = |places: &&Places| checks::look_like_radians(&places.lon_lat);
        let suspects = [&demand, &sites].into_iter().filter(is_suspect);
        let warnings = suspects.map(|own| format!("{}: {}", own.file, checks::RADIANS)).collect();
        let site_ruler = Some(SiteRuler { metric, unit: unit.clone() });
        let parts =
            Parts { demand, sites, distances, source, site_ruler, unit, statement, weighted };
        options.finish(parts, warnings)
    }
}

/// The checked costs, with warnings of pairs that have no route.
pub fn distances<T: Copy + Into<f64> + Sync>(
    costs: ArrayView2<T>,
    places: [&Places; 2],
    thresholds: &Thresholds,
    unreachable: Option<f64>,
) -> Result<(Distances, Vec<String>)> {
    let [points, sites] = places.map(Places::count);
    let (rows, columns) = costs.dim();
    if (rows, columns) != (points, sites) {
        refuse!("costs: they are {rows} × {columns}, for {points} demand points × {sites} sites");
    }
    let mut distances = Distances::zeros(points, sites, thresholds);
    let fill = |(site, column): (usize, &mut [f32])| {
        column.iter_mut().zip(costs.column(site)).enumerate().find_map(|(point, (cell, &cost))| {
            let cost: f64 = cost.into();
            let has_route =
                cost <= limits::LARGEST_NUMBER || cost.is_finite() && !is_largest_number(cost);
            *cell = if has_route { thresholds.round(cost.abs()) } else { f32::NAN };
            Some(([point, site], has_route.then(|| checks::cost_fault(cost))??))
        })
    };
    if let Some((pair, fault)) = distances.columns_mut().enumerate().find_map_first(fill) {
        refuse!("costs, row {}, column {}: {} {fault}", pair[0], pair[1], name_pair(places, pair));
    }
    let is_half = half::complete_square(&mut distances);
    let mirrored = is_half.then(|| format!("costs: {}", half::MIRRORED));
    let (gaps, marked) = Gaps::with_largest_integers(&mut distances, "costs", 1.0, unreachable);
    let closed = gaps.close(&mut distances, "costs", places, unreachable)?;
    Ok((distances, [mirrored, marked, closed].into_iter().flatten().collect()))
}

fn locate(places: &mut Places, positions: ArrayView2<f64>, geometry: Geometry) -> Result<()> {
    let name = &places.file;
    let in_degrees = geometry == Geometry::Degrees;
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
