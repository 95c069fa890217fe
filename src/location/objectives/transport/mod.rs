//! The assignment of least total distance within the capacities.
//!
//! It is a transportation problem, solved by successive shortest paths on a graph of the plan's sites
//! alone. Each site has a price, its dual variable, and every point goes where cost plus price is
//! least. While a site is overfull, people move along the shortest path of sites to one with room, and
//! the prices rise so that everyone is still at a cheapest site. That is complementary slackness, so
//! the assignment is optimal once no site is overfull; until then the prices give a lower bound.
//!
//! A neighbouring plan starts from the last prices, and so moves few people. All numbers are whole, so
//! the optimum is exact, and the rule for ties makes it unique.

#[cfg(all(test, feature = "highs"))]
mod solver_tests;
#[cfg(test)]
mod tests;
mod ties;

use crate::location::instance::criteria::capacities::Capacities;
use crate::location::instance::criteria::trips::{Assignment, Trip};
use crate::location::instance::distances::Distances;
use ties::Ties;

/// Relative room for rounding in the bound on the total.
const BOUND_SLACK: f64 = 1e-9;
/// The effort of a pair of a point and a site in the passes that begin and end a solution.
const PAIR_EFFORT: f64 = 2.0;
/// That of looking at one move between two sites.
const MOVE_EFFORT: f64 = 1.5;

/// People of one point at one site, in fixed-point units.
#[derive(Clone, Copy)]
struct Flow {
    point: u32,
    people: i64,
}

/// The point that loses least by going from one site to another, prices aside.
#[derive(Clone, Copy)]
struct Transfer {
    loss: f64,
    point: u32,
}

impl Transfer {
    /// Found when it is first needed. No loss is below it, so no arrival replaces it.
    const UNKNOWN: Self = Self { loss: f64::NEG_INFINITY, point: u32::MAX };
    const NONE: Self = Self { loss: f64::INFINITY, point: u32::MAX };
}

#[derive(Clone, Default)]
pub struct Transport {
    /// Of the last plan that was solved.
    pub assignment: Assignment,
    pub effort: f64,
    /// For each site of the instance, its price in the last plan that had it.
    last_prices: Vec<f64>,
    /// The demand points and a dummy one, which costs nothing and fills the spare room.
    points: usize,
    /// A row for each facility.
    costs: Vec<f64>,
    /// By point: the least cost and price, and a facility that has it.
    least_costs: Vec<f64>,
    cheapest_sites: Vec<u64>,
    /// What points would pay for a new site, and their people.
    bids: Vec<(f64, i64)>,
    /// By facility.
    prices: Vec<f64>,
    /// The people above its capacity, or minus its spare room.
    surplus: Vec<i64>,
    flows: Vec<Vec<Flow>>,
    /// By pair of facilities.
    moves: Vec<Transfer>,
    /// The search for a path: each facility's distance and predecessor, and the facilities with
    /// those that are settled first.
    labels: Vec<(f64, usize)>,
    order: Vec<usize>,
    path: Vec<(usize, usize, u32)>,
    ties: Ties,
}

impl Transport {
    /// The `sites` must have room for everyone. `goes_on` hears of rising bounds on the total of
    /// people times distance, and can give the plan up; false is returned then. The `newcomer` is a
    /// site whose last price says little.
    pub fn solve(
        &mut self,
        distances: &Distances,
        capacities: &Capacities,
        sites: &[u32],
        newcomer: Option<u32>,
        goes_on: &mut dyn FnMut(f64) -> bool,
    ) -> bool {
        let mut newcomers =
            sites.iter().filter(|site| self.assignment.sites.binary_search(site).is_err());
        let only_newcomer = newcomers.next().copied().filter(|_| newcomers.next().is_none());
        let newcomer = newcomer.or(only_newcomer).filter(|_| sites.len() > 1);
        sites.clone_into(&mut self.assignment.sites);
        self.assignment.sites.sort_unstable();
        self.lay_out(distances, capacities);
        match newcomer.and_then(|site| self.assignment.sites.binary_search(&site).ok()) {
            Some(facility) => self.price_newcomer(facility, capacities),
            None => self.find_cheapest_sites(),
        }
        let mut bound = self.assign_to_cheapest(capacities);
        let per_total = capacities.scale.units_in_one * capacities.cost_per_length;
        let rounding = capacities.everyone as f64;
        while let Some(source) = self.surplus.iter().position(|&surplus| surplus > 0) {
            if !goes_on((bound * (1.0 - BOUND_SLACK) - rounding) / per_total) {
                return false;
            }
            let (sink, gain) = self.shortest_path(source);
            self.augment(source, sink);
            bound += gain;
        }
        let lowest = self.prices.iter().copied().fold(f64::INFINITY, f64::min);
        for (&site, price) in self.assignment.sites.iter().zip(&self.prices) {
            self.last_prices[site as usize] = (price - lowest).min(capacities.greatest_cost());
        }
        self.list_trips(distances, capacities);
        true
    }

    fn lay_out(&mut self, distances: &Distances, capacities: &Capacities) {
        let sites = &self.assignment.sites;
        self.points = distances.points() + 1;
        self.costs.resize(sites.len() * self.points, 0.0);
        for (row, &site) in self.costs.chunks_exact_mut(self.points).zip(sites) {
            let fill = |(cost, length): (&mut f64, f32)| *cost = capacities.cost(length);
            if distances.is_tiled() {
                row.iter_mut().zip(distances.in_file_order(site)).for_each(fill);
            } else {
                row.iter_mut().zip(distances.to_site(site).iter().copied()).for_each(fill);
            }
            row[self.points - 1] = 0.0;
        }
        self.last_prices.resize(distances.sites(), 0.0);
        self.prices.clear();
        self.prices.extend(sites.iter().map(|&site| self.last_prices[site as usize]));
        self.moves.clear();
        self.moves.resize(sites.len() * sites.len(), Transfer::UNKNOWN);
        self.effort += PAIR_EFFORT * self.costs.len() as f64;
    }

    fn find_cheapest_sites(&mut self) {
        self.least_costs.clear();
        self.least_costs.resize(self.points, f64::INFINITY);
        self.cheapest_sites.resize(self.points, 0);
        for (facility, (row, price)) in
            (0..).zip(self.costs.chunks_exact(self.points).zip(&self.prices))
        {
            for ((least, cheapest), cost) in
                self.least_costs.iter_mut().zip(&mut self.cheapest_sites).zip(row)
            {
                let is_lower = cost + price < *least;
                *least = if is_lower { cost + price } else { *least };
                *cheapest = if is_lower { facility } else { *cheapest };
            }
        }
    }

    /// Finds the cheapest sites, with this facility at the price at which it just fills.
    fn price_newcomer(&mut self, facility: usize, capacities: &Capacities) {
        self.prices[facility] = f64::INFINITY;
        self.find_cheapest_sites();
        let row = &self.costs[facility * self.points..][..self.points];
        let lowest = self.least_costs[self.points - 1];
        let gains = self.least_costs.iter().zip(row).map(|(least, cost)| least - cost);
        self.bids.clear();
        self.bids.extend(gains.zip(capacities.people.iter().copied()).filter(|bid| bid.0 > lowest));
        let room = capacities.room[self.assignment.sites[facility] as usize];
        let price = highest_losing_bid(&mut self.bids, room).unwrap_or(lowest);
        for ((least, cheapest), cost) in
            self.least_costs.iter_mut().zip(&mut self.cheapest_sites).zip(row)
        {
            let is_lower = cost + price < *least;
            *least = if is_lower { cost + price } else { *least };
            *cheapest = if is_lower { facility as u64 } else { *cheapest };
        }
        self.prices[facility] = price;
    }

    /// Sends everyone to a cheapest site, and returns the bound that the prices give.
    fn assign_to_cheapest(&mut self, capacities: &Capacities) -> f64 {
        let sites = &self.assignment.sites;
        self.surplus.clear();
        self.surplus.extend(sites.iter().map(|&site| -capacities.room[site as usize]));
        self.flows.resize_with(sites.len().max(self.flows.len()), Vec::new);
        self.flows.iter_mut().for_each(Vec::clear);
        let mut bound = 0.0;
        for (point, &people) in
            capacities.people.iter().enumerate().filter(|(_, people)| **people > 0)
        {
            let facility = self.cheapest_sites[point] as usize;
            self.flows[facility].push(Flow { point: point as u32, people });
            self.surplus[facility] += people;
            bound += people as f64 * self.costs[facility * self.points + point];
        }
        // The dummy point may go to any site of the lowest price, so it goes first where there is room.
        let dummy = self.points - 1;
        let mut left = capacities.spare(sites);
        let lowest = self.least_costs[dummy];
        let cheapest = self.cheapest_sites[dummy] as usize;
        let is_as_cheap = |&other: &usize| self.prices[other] == lowest && other != cheapest;
        for facility in (0..sites.len()).filter(is_as_cheap).chain([cheapest]) {
            let people =
                if facility == cheapest { left } else { left.min(-self.surplus[facility]) };
            if people > 0 {
                self.flows[facility].push(Flow { point: dummy as u32, people });
                self.surplus[facility] += people;
                left -= people;
            }
        }
        let charges = self.surplus.iter().zip(&self.prices);
        bound + charges.map(|(&surplus, price)| surplus as f64 * (price - lowest)).sum::<f64>()
    }

    #[inline]
    fn cheapest_move(&mut self, from: usize, to: usize) -> Transfer {
        let known = &mut self.moves[from * self.prices.len() + to];
        if known.loss == Transfer::UNKNOWN.loss {
            let [here, there] = [from, to].map(|f| &self.costs[f * self.points..][..self.points]);
            let mut cheapest = Transfer::NONE;
            for &Flow { point, .. } in &self.flows[from] {
                let loss = there[point as usize] - here[point as usize];
                if loss < cheapest.loss {
                    cheapest = Transfer { loss, point };
                }
            }
            *known = cheapest;
            self.effort += MOVE_EFFORT * self.flows[from].len() as f64;
        }
        *known
    }

    /// Dijkstra's search for the nearest facility with room. It raises the prices so that the
    /// path there costs nothing, and returns that facility and the rise of the bound.
    fn shortest_path(&mut self, source: usize) -> (usize, f64) {
        let count = self.prices.len();
        self.labels.clear();
        self.labels.resize(count, (f64::INFINITY, source));
        self.labels[source].0 = 0.0;
        self.order.clear();
        self.order.extend(0..count);
        self.order.swap(0, source);
        let mut settled = 0;
        while self.surplus[self.order[settled]] >= 0 {
            let from = self.order[settled];
            let so_far = self.labels[from].0 - self.prices[from];
            let mut nearest = (f64::INFINITY, 0);
            settled += 1;
            for place in settled..count {
                let to = self.order[place];
                let length = so_far + self.cheapest_move(from, to).loss + self.prices[to];
                if length < self.labels[to].0 {
                    self.labels[to] = (length, from);
                }
                if self.labels[to].0 < nearest.0 {
                    nearest = (self.labels[to].0, place);
                }
            }
            self.order.swap(settled, nearest.1);
            self.effort += 2.0 * MOVE_EFFORT * count as f64;
        }
        let sink = self.order[settled];
        let mut gain = 0.0;
        for &facility in &self.order[..settled] {
            let rise = self.labels[sink].0 - self.labels[facility].0;
            self.prices[facility] += rise;
            gain += rise * self.surplus[facility] as f64;
        }
        (sink, gain)
    }

    /// Moves as many people along the path as its narrowest link lets through.
    fn augment(&mut self, source: usize, sink: usize) {
        let mut people = self.surplus[source].min(-self.surplus[sink]);
        let mut to = sink;
        self.path.clear();
        while to != source {
            let from = self.labels[to].1;
            let point = self.cheapest_move(from, to).point;
            let flow = self.flows[from].iter().find(|flow| flow.point == point);
            people = people.min(flow.expect("a move starts where its point is").people);
            self.path.push((from, to, point));
            to = from;
        }
        while let Some((from, to, point)) = self.path.pop() {
            self.add_flow(to, Flow { point, people });
            self.remove_flow(from, Flow { point, people });
            self.effort += MOVE_EFFORT * (self.flows[from].len() + self.prices.len()) as f64;
        }
        self.surplus[source] -= people;
        self.surplus[sink] += people;
    }

    fn add_flow(&mut self, facility: usize, Flow { point, people }: Flow) {
        if let Some(flow) = self.flows[facility].iter_mut().find(|flow| flow.point == point) {
            flow.people += people;
            return;
        }
        self.flows[facility].push(Flow { point, people });
        let cost = |facility: usize| self.costs[facility * self.points + point as usize];
        let count = self.prices.len();
        for (to, known) in self.moves[facility * count..][..count].iter_mut().enumerate() {
            let loss = cost(to) - cost(facility);
            if loss < known.loss {
                *known = Transfer { loss, point };
            }
        }
    }

    fn remove_flow(&mut self, facility: usize, Flow { point, people }: Flow) {
        let flows = &mut self.flows[facility];
        let count = self.prices.len();
        let place = flows.iter().position(|flow| flow.point == point).expect("it is there");
        flows[place].people -= people;
        if flows[place].people == 0 {
            flows.swap_remove(place);
            let moves = self.moves[facility * count..][..count].iter_mut();
            for known in moves.filter(|known| known.point == point) {
                *known = Transfer::UNKNOWN;
            }
        }
    }

    fn list_trips(&mut self, distances: &Distances, capacities: &Capacities) {
        self.find_cheapest_sites();
        self.ties.find(&self.costs, &self.prices, &self.least_costs);
        for (facility, flows) in self.flows.iter().enumerate() {
            for flow in flows.iter() {
                self.ties.set_flow(flow.point, facility, flow.people);
            }
        }
        self.effort += self.ties.settle();
        let Assignment { sites, trips } = &mut self.assignment;
        let length = |point: usize, facility: u32| {
            distances.between_point_and(point, sites[facility as usize])
        };
        trips.clear();
        for (point, &people) in capacities.people.iter().enumerate() {
            let trip = |facility: u32, part| Trip {
                point: point as u32,
                facility,
                length: length(point, facility),
                part,
            };
            match self.ties.arcs_of(point) {
                // Nobody takes up room, so nothing keeps the point from its nearest site.
                _ if people == 0 => {
                    let all = (0..sites.len() as u32).map(|facility| trip(facility, Trip::WHOLE));
                    trips.extend(all.min_by(|a, b| a.length.total_cmp(&b.length)));
                }
                [] => trips.push(trip(self.cheapest_sites[point] as u32, Trip::WHOLE)),
                arcs => trips.extend(arcs.iter().filter(|arc| arc.people > 0).map(|arc| {
                    let part = if arc.people == people {
                        Trip::WHOLE
                    } else {
                        [arc.people as f64, people as f64]
                    };
                    trip(arc.facility, part)
                })),
            }
        }
    }
}

/// The first bid that does not fit, when the highest are served first.
fn highest_losing_bid(mut bids: &mut [(f64, i64)], mut room: i64) -> Option<f64> {
    let people = |bids: &[(f64, i64)]| bids.iter().map(|bid| bid.1).sum::<i64>();
    if people(bids) <= room {
        return None;
    }
    loop {
        let (higher, middle, lower) =
            bids.select_nth_unstable_by(bids.len() / 2, |a, b| b.0.total_cmp(&a.0));
        match room - people(higher) {
            ..0 => bids = higher,
            left if left < middle.1 => return Some(middle.0),
            left => {
                bids = lower;
                room = left - middle.1;
            }
        }
    }
}
