//! Capacities, people and distances as whole numbers, in which an assignment is exact.

use super::fixed_point::{FixedPoint, power_of_two_below};
use crate::base::sorting::StableSort;
use crate::location::instance::distances::Distances;

/// All the people come to at most this many units, so that the capacities of any number of sites
/// add up within an `i64`.
const MOST_UNITS: f64 = 1e13;
/// The longest distance comes to at most this cost, so that sums of a few are exact in a double.
const GREATEST_COST: f64 = (1u64 << 49) as f64;
/// Adding it to a smaller number leaves no bit for a fraction.
const ROUNDER: f64 = (1u64 << 52) as f64;

pub struct Capacities {
    /// In people, as they were given.
    pub stated: Vec<f64>,
    pub scale: FixedPoint,
    /// In units: what each site can take, what each demand point brings, and the sum of that.
    pub room: Vec<i64>,
    pub people: Vec<i64>,
    pub everyone: i64,
    pub cost_per_length: f64,
    longest_counted: f64,
}

impl Capacities {
    pub fn new(stated: &[f64], people: &[f64], distances: &Distances) -> Self {
        let total: f64 = people.iter().sum();
        // A site with room for everyone twice over is as good as any larger one.
        let usable = stated.iter().map(|capacity| capacity.min((2.0 * total).ceil()));
        let scale = FixedPoint::of(usable.clone().chain(people.iter().copied()), total, MOST_UNITS);
        // Rounded so that capacities which just suffice still do.
        let people = Vec::from_iter(people.iter().map(|&count| scale.units(count, f64::floor)));
        let everyone = people.iter().sum();
        let room = usable.map(|capacity| scale.units(capacity, f64::ceil).min(everyone)).collect();
        let longest_counted = longest_counted(distances);
        let cost_per_length = power_of_two_below(GREATEST_COST / longest_counted);
        Self {
            stated: stated.into(),
            scale,
            room,
            people,
            everyone,
            cost_per_length,
            longest_counted,
        }
    }

    /// A whole number.
    #[inline(always)]
    pub fn cost(&self, length: f32) -> f64 {
        let length = f64::from(length);
        let counted = if length < self.longest_counted { length } else { self.longest_counted };
        (counted * self.cost_per_length + ROUNDER) - ROUNDER
    }

    pub fn greatest_cost(&self) -> f64 {
        self.cost(f32::MAX)
    }

    #[inline]
    pub fn room_of(&self, sites: &[u32]) -> i64 {
        sites.iter().map(|&site| self.room[site as usize]).sum()
    }

    /// The room that these sites have to spare; negative if they lack some.
    #[inline]
    pub fn spare(&self, sites: &[u32]) -> i64 {
        self.room_of(sites) - self.everyone
    }

    /// The share of the people for whom this much room is not enough.
    #[inline]
    pub fn shortage(&self, room: i64) -> f64 {
        (self.everyone - room).max(0) as f64 / self.everyone.max(1) as f64
    }

    /// The `count` largest of these sites.
    pub fn largest(&self, sites: &[u32], count: usize) -> Vec<u32> {
        let mut sites = sites.to_vec();
        sites.order_by(|&a, &b| self.stated[b as usize].total_cmp(&self.stated[a as usize]));
        sites.truncate(count);
        sites
    }

    /// A sum of parts of populations, without the noise of its rounding.
    pub fn tidy(&self, people: f64) -> f64 {
        let FixedPoint { units_in_one, is_exact } = self.scale;
        if is_exact { (people * units_in_one).round() / units_in_one } else { people }
    }
}

/// A vast cost for "no route" would leave the real ones few digits. A chain of moves passes each
/// site once, so a cost above that many of the next longest gives the same assignment.
fn longest_counted(distances: &Distances) -> f64 {
    let lengths = || (0..distances.sites() as u32).flat_map(|site| distances.to_site(site));
    let longest = lengths().copied().fold(f32::MIN_POSITIVE, f32::max);
    let next = lengths().copied().filter(|&length| length < longest).fold(0.0, f32::max);
    let enough = f64::from(next) * (distances.sites() + 2) as f64;
    if next > 0.0 { enough.min(longest.into()) } else { longest.into() }
}
