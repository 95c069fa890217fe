//! What a site of limited capacity earns.
//!
//! It takes the points that pay most for each person, until it is full. Equally, it charges a *toll*
//! for each person, and earns that toll on its whole capacity, plus what the points offer above toll
//! and cost. Any toll gives at least the true earnings, and so a valid bound; the right one gives them.

use wide::f32x16;

use super::payers::Payers;
use crate::base::lanes::{LANES, lane, set_bits};
use crate::location::instance::Instance;
use crate::location::instance::criteria::capacities::Capacities;

/// A point that would pay a site.
#[derive(Clone, Copy)]
struct Customer {
    point: u32,
    surplus_per_person: f32,
}

/// People and capacities are shares of all the people.
#[derive(Clone)]
pub struct Knapsacks {
    pub people: Vec<f32x16>,
    pub exact_people: Vec<[f64; LANES]>,
    /// By site, with the open ones last.
    pub room: Vec<f64>,
    pub tolls: Vec<f32>,
    /// By site: the points that it took when it was last filled, each with the part that it took.
    pub served: Vec<Vec<(u32, f32)>>,
    customers: Vec<Customer>,
}

impl Knapsacks {
    pub fn new(instance: &Instance, capacities: &Capacities) -> Self {
        let share = |units: i64| units as f64 / capacities.everyone.max(1) as f64;
        let people = Vec::from_iter(capacities.people.iter().map(|&units| share(units)));
        let exact_people = instance.distances().lay_out(&people);
        let rounded = |block: &[f64; LANES]| f32x16::from_array(block.map(|share| share as f32));
        let sites = instance.free().iter().chain(instance.open());
        let room = Vec::from_iter(sites.map(|&site| share(capacities.room[site as usize])));
        Self {
            people: exact_people.iter().map(rounded).collect(),
            exact_people,
            tolls: vec![0.0; room.len()],
            served: vec![Vec::new(); room.len()],
            room,
            customers: Vec::new(),
        }
    }

    /// Sets the site's toll right for these bids. Returns the number of points that would pay.
    pub fn fill(&mut self, site: usize, payers: &Payers, bids: &[f32x16]) -> usize {
        self.customers.clear();
        let mut demand = 0.0;
        for (block, costs) in payers.of(site) {
            let surplus = bids[block] - costs;
            let per_person = (surplus / self.people[block]).to_array();
            for own in set_bits(surplus.simd_gt(f32x16::ZERO).to_bitmask()) {
                let point = (block * LANES + own) as u32;
                self.customers.push(Customer { point, surplus_per_person: per_person[own] });
                demand += self.exact_people[block][own];
            }
        }
        let mut room = self.room[site];
        if demand > room {
            // The ratios are positive, so their bits sort as they do.
            let best_first = |own: &Customer| {
                u64::from(!own.surplus_per_person.to_bits()) << 32 | u64::from(own.point)
            };
            self.customers.sort_unstable_by_key(best_first);
        }
        self.tolls[site] = 0.0;
        self.served[site].clear();
        for &Customer { point, surplus_per_person } in &self.customers {
            let people = f64::from(lane(&self.people, point as usize));
            if people > room && demand > self.room[site] {
                self.tolls[site] = surplus_per_person.min(f32::MAX);
                self.served[site].push((point, (room / people) as f32));
                break;
            }
            room -= people;
            self.served[site].push((point, 1.0));
        }
        self.customers.len()
    }
}
