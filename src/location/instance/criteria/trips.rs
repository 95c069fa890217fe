//! Who goes where, a trip at a time and in `f64`: what the plain formulas are written in.

use super::inputs::Inputs;
use crate::location::instance::distances::Distances;

/// The way of a demand point's people, or of some of them, to one site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trip {
    pub point: u32,
    /// The site's place in the plan.
    pub facility: u32,
    pub length: f32,
    /// The part of the point that makes the trip, as a numerator and a denominator.
    pub part: [f64; 2],
}

impl Trip {
    pub const WHOLE: [f64; 2] = [1.0; 2];

    /// Its part of a number that belongs to its point. Whole people stay whole.
    #[inline]
    pub fn part_of(&self, count: f64) -> f64 {
        if self.part == Self::WHOLE { count } else { count * self.part[0] / self.part[1] }
    }
}

/// What becomes of one demand point. Capacities may split it over several trips.
#[derive(Clone, Copy, Default)]
pub struct Journey {
    /// The site that takes the most of it.
    pub site: u32,
    share: f64,
    /// The mean length of its trips.
    pub mean: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    /// The plan's sites, open ones included.
    pub sites: Vec<u32>,
    /// By point, then by facility. Every point has one at least.
    pub trips: Vec<Trip>,
}

impl Assignment {
    /// Each point goes to its nearest site; a tie goes to the earlier of `sites`.
    pub fn to_nearest(distances: &Distances, sites: Vec<u32>) -> Self {
        let unserved =
            |point| Trip { point, facility: 0, length: f32::INFINITY, part: Trip::WHOLE };
        let mut trips = Vec::from_iter((0..distances.points() as u32).map(unserved));
        for (facility, &site) in (0..).zip(&sites) {
            for (trip, length) in trips.iter_mut().zip(distances.in_file_order(site)) {
                if length < trip.length {
                    trip.facility = facility;
                    trip.length = length;
                }
            }
        }
        Self { sites, trips }
    }

    /// One for each demand point.
    pub fn journeys(&self) -> Vec<Journey> {
        let journey = |trips: &[Trip]| {
            let mut journey = Journey::default();
            for trip in trips {
                let share = trip.part_of(1.0);
                journey.mean += share * f64::from(trip.length);
                if share > journey.share {
                    journey.site = self.sites[trip.facility as usize];
                    journey.share = share;
                }
            }
            journey
        };
        self.trips.chunk_by(|a, b| a.point == b.point).map(journey).collect()
    }

    /// Each trip's length, and its people.
    pub fn people<'a>(&'a self, of: &'a Inputs) -> impl Iterator<Item = (f64, f64)> + 'a {
        let people = |trip: &Trip| trip.part_of(of.masses.counts[trip.point as usize]);
        self.trips.iter().map(move |trip| (trip.length.into(), people(trip)))
    }

    /// The mean of a function of the length, by the masses' weights.
    pub fn mean(&self, of: &Inputs, term: impl Fn(f64) -> f64) -> f64 {
        if of.masses.is_weighted {
            let sum: f64 = self.people(of).map(|(length, people)| people * term(length)).sum();
            return sum / of.masses.total_people;
        }
        let sum: f64 = self.trips.iter().map(|trip| trip.part_of(term(trip.length.into()))).sum();
        sum / of.masses.total_weight
    }

    /// What each facility serves of these populations.
    pub fn loads(&self, counts: &[f64]) -> Vec<f64> {
        let mut loads = vec![0.0; self.sites.len()];
        for trip in &self.trips {
            loads[trip.facility as usize] += trip.part_of(counts[trip.point as usize]);
        }
        loads
    }

    /// The people with at least `count` of the sites within the radius, wherever they go.
    pub fn people_with_sites_near(&self, of: &Inputs, distances: &Distances, count: usize) -> f64 {
        let mut nearby = vec![0; distances.points()];
        for &site in &self.sites {
            for (nearby, length) in nearby.iter_mut().zip(distances.in_file_order(site)) {
                *nearby += usize::from(length <= of.threshold);
            }
        }
        let counted = nearby.iter().zip(&of.masses.counts).filter(|(nearby, _)| **nearby >= count);
        counted.fold(0.0, |sum, (_, people)| sum + people)
    }
}
