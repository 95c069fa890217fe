//! Who goes where under a plan: each site's share, and who is left out.

use minijinja::{Value, context};

use crate::base::sorting::StableSort;
use crate::base::text::{grouped, significant};
use crate::location::coverage::Coverage;
use crate::location::instance::Instance;
use crate::location::instance::criteria::trips::{Assignment, Journey};
use crate::model::Plan;

/// The places that are left out are listed up to this many, the most populous first.
const MOST_LISTED: usize = 40;
/// Without a radius nobody is left out, and so many of the longest trips are listed instead.
const LONGEST_LISTED: usize = 10;

pub struct Service<'a> {
    instance: &'a Instance,
    pub assignment: Assignment,
    pub journeys: Vec<Journey>,
    pub coverage: Coverage,
}

pub fn people(count: f64) -> String {
    grouped(if count >= 100.0 { count.round() } else { count })
}

/// `12.5%`, of everyone.
pub fn share_of_people(instance: &Instance, count: f64) -> String {
    format!("{:.1}%", 100.0 * count / instance.masses().total_people.max(f64::MIN_POSITIVE))
}

impl<'a> Service<'a> {
    pub fn of(instance: &'a Instance, plan: &Plan) -> Self {
        Self::by(instance, instance.assignment(&plan.chosen))
    }

    pub fn by(instance: &'a Instance, assignment: Assignment) -> Self {
        let journeys = assignment.journeys();
        let coverage = Coverage::of(instance, &assignment);
        Self { instance, assignment, journeys, coverage }
    }

    /// A row for each of the plan's sites, in the order of `listed`.
    pub fn site_table(&self, listed: &[u32]) -> Value {
        let instance = self.instance;
        let assignment = &self.assignment;
        let mut sums = vec![(0.0, None::<f32>); assignment.sites.len()];
        for trip in &assignment.trips {
            let (total, farthest) = &mut sums[trip.facility as usize];
            *total += trip.part_of(instance.demand().people[trip.point as usize])
                * f64::from(trip.length);
            *farthest = Some(farthest.unwrap_or(0.0).max(trip.length));
        }
        let loads = instance.loads(assignment);
        let sites = instance.sites();
        let row = |&site: &u32| {
            let facility = assignment.sites.iter().position(|&own| own == site)?;
            let load = loads[facility];
            let (total, farthest) = sums[facility];
            let at = site as usize;
            let room =
                sites.capacities.as_ref().map_or(instance.masses().total_people, |all| all[at]);
            Some(context! {
                index => site,
                name => sites.label(at),
                id => sites.ids[at],
                is_open => instance.open().contains(&site),
                people => people(load),
                mean => (load > 0.0).then(|| significant(total / load, 3)),
                farthest => farthest.map(|length| significant(length.into(), 3)),
                load => (room > 0.0 && room.is_finite()).then(|| format!("{:.0}%", 100.0 * load / room)),
                has_rivals => !sites.rivals.is_empty(),
                has_capacities => sites.capacities.is_some(),
                capacity => sites.capacity(at).map(people),
            })
        };
        listed.iter().filter_map(row).collect()
    }

    /// The trips beyond the greater radius; or, without one, the longest.
    pub fn left_out(&self) -> Value {
        let instance = self.instance;
        let demand = self.instance.demand();
        let greatest = self.coverage.radii.last();
        let radius = greatest.map(|&radius| (radius, instance.distances().thresholds.of(radius)));
        let trips = self.assignment.trips.iter();
        let beyond =
            trips.filter(|trip| radius.is_none_or(|(_, threshold)| trip.length > threshold));
        let mut trips =
            Vec::from_iter(beyond.map(|trip| {
                (trip, instance.tidy(trip.part_of(demand.people[trip.point as usize])))
            }));
        let total = trips.iter().fold(0.0, |sum, (_, count)| sum + count);
        trips.order_by(|a, b| match radius {
            Some(_) => b.1.total_cmp(&a.1),
            None => b.0.length.total_cmp(&a.0.length),
        });
        let most = if radius.is_some() { MOST_LISTED } else { LONGEST_LISTED };
        let rows = trips.iter().take(most).map(|&(trip, count)| {
            context! {
                name => demand.label(trip.point as usize),
                people => people(count),
                site => instance.sites().label(self.assignment.sites[trip.facility as usize] as usize),
                distance => significant(trip.length.into(), 3),
            }
        });
        context! {
            radius => radius.map(|(radius, _)| instance.with_unit(radius)),
            people => people(total),
            share => share_of_people(instance, total),
            rows => Value::from_iter(rows),
            unlisted => trips.len().saturating_sub(most),
        }
    }
}
