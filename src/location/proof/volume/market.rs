//! The relaxed problem at given bids: what each site earns, which are chosen, and whom they serve.

use wide::bytemuck::cast_slice;
use wide::f32x16;

use super::contest::Contest;
use super::knapsack::Knapsacks;
use super::payers::{Payers, Tariff};
use super::selection::Selection;
use crate::base::lanes::{LANES, lane, lane_mut};
use crate::location::instance::Instance;
use crate::location::instance::criteria::fixed_point::power_of_two_below;
use crate::location::instance::criteria::nearest::{Nearest, Reads};
use crate::location::instance::sums::add_lanes;
use crate::location::proof::certificate::Minorant;
use crate::location::proof::domain::{Domain, Status};
use crate::location::proof::formulation::Formulation;
use crate::location::proof::formulation::sum::Sum;
use crate::location::space::SearchSpace;

/// Steps alone give an LP so sparse that the simplex needs no start, up to this many sites.
const MOST_SITES_WITHOUT_START: usize = 2000;
/// A point's first bid is this far from its cost at its nearest site toward that at the second.
const FIRST_BID: f32 = 0.25;
/// The second counts as no more than this many times the nearest and the mean together.
const FARTHEST_SECOND: f32 = 4.0;
/// A cap is this much above the bid: a share of the bid, and as much of the point's scale.
const HEADROOM: f32 = 0.1;
/// Sums of bids stay finite in `f32`.
const HIGHEST_BID: f32 = 1e30;
/// At the root, lists are made anew after so many looks, since bids that fell leave them too long.
const LOOKS_PER_LISTING: usize = 4;
/// The effort of a block in a round, and in a listing; of a site in a selection; and of a point in a
/// knapsack.
const BLOCK_EFFORT: f64 = 1.5;
const LISTING_EFFORT: f64 = 15.0;
const SITE_EFFORT: f64 = 15.0;
const CUSTOMER_EFFORT: f64 = 20.0;
/// That of a block for a site in a contest, which mostly waits for memory.
const CONTEST_EFFORT: f64 = 3.0;

/// Bids and costs are in `f32`, as multiples of `unit`.
#[derive(Clone)]
pub struct Market<'a> {
    instance: &'a Instance,
    objective: &'a Sum,
    /// The first limit on a sum over sites. Other limits are left out.
    budget: Option<&'a Sum>,
    tariff: Tariff<'a>,
    pub unit: f64,
    /// About what each point pays, which sets the size of its steps. These, the bids and the
    /// shortfalls have a column for the trips, and then one for each contest.
    pub scales: Vec<f32x16>,
    pub bids: Vec<f32x16>,
    /// What each point pays at most: at an open site, or when no site is near.
    ceilings: Vec<f32x16>,
    caps: Vec<f32x16>,
    looks_since_listing: usize,
    /// The sites that may be chosen. Under capacities the open ones follow, since they can fill up.
    sites: Vec<Option<u32>>,
    payers: Payers,
    knapsacks: Option<Knapsacks>,
    contests: Vec<Contest<'a>>,
    reduced_costs: Vec<f64>,
    selection: Selection,
    /// The subgradient. For each point: 1, less the chosen sites that it pays.
    pub shortfalls: Vec<f32x16>,
    pub effort: f64,
}

impl<'a> Market<'a> {
    /// With the first bids from a known plan. `None` if the objective calls for no market.
    pub fn around(
        space: &'a SearchSpace,
        formulation: &'a Formulation,
        plan: &[u32],
    ) -> Option<Self> {
        let instance = &space.instance;
        let objective = &formulation.objective;
        let trips = &objective.trips;
        let is_assigned = objective.follows_assignment && !trips.is_empty();
        let capacities = space.criteria.capacities.as_ref().filter(|_| is_assigned);
        let is_large = instance.free().len() > MOST_SITES_WITHOUT_START;
        let is_worth_bids = trips.has_slopes() || is_large || capacities.is_some();
        if (trips.is_empty() || !is_worth_bids) && objective.defections.is_empty() {
            return None;
        }
        let [first, second] = nearest_two(instance, plan);
        let usual_length = instance.sums().mean(|block| second[block]) as f32;
        let scale = |point: usize| {
            let length = (lane(&second, point) + usual_length).max(f32::MIN_POSITIVE);
            let steps = trips.steps.iter().map(|step| step.costs[point]);
            trips.smooth_part(point, length) + steps.sum::<f64>()
        };
        let scales = Vec::from_iter((0..first.len() * LANES).map(scale));
        let stakes = objective.defections.iter().flat_map(|defection| &defection.costs);
        let unit = power_of_two_below(scales.iter().chain(stakes).copied().fold(0.0, f64::max));
        if !unit.is_normal() {
            return None;
        }
        let mut radii = vec![f32x16::splat(f32::INFINITY); first.len()];
        for (point, &radius) in formulation.radii.iter().enumerate() {
            *lane_mut(&mut radii, point) = radius;
        }
        let tariff = Tariff { trips, factor: unit.recip(), radii };
        let to_open = instance.distances_to_open().filter(|_| capacities.is_none());
        let longest = f32x16::splat(instance.longest_distance());
        let ceiling = |block: usize| match (to_open, capacities) {
            (_, Some(_)) => f32x16::splat(f32::INFINITY),
            (Some(open), _) => tariff.costs(block, open[block]),
            (None, _) => tariff.costs(block, longest),
        };
        let first_bid = |block: usize| {
            let [near, far] =
                [&first, &second].map(|own| trips.of_block(block, own[block], tariff.factor));
            near + (far - near) * FIRST_BID
        };
        let in_units =
            |block: &[f64; LANES]| f32x16::from_array(block.map(|own| (own / unit) as f32));
        let open = if capacities.is_some() { instance.open() } else { &[] };
        let sites = Vec::from_iter(instance.free().iter().chain(open).copied().map(Some));
        let is_budget = |sum: &&Sum| sum.is_over_sites() && !sum.never_rises();
        let mut market = Self {
            instance,
            objective,
            budget: formulation.limits.iter().find(is_budget),
            unit,
            scales: scales.as_chunks().0.iter().map(in_units).collect(),
            bids: (0..first.len()).map(first_bid).collect(),
            ceilings: (0..first.len()).map(ceiling).collect(),
            caps: vec![f32x16::ZERO; first.len()],
            looks_since_listing: LOOKS_PER_LISTING,
            reduced_costs: vec![0.0; sites.len()],
            sites,
            payers: Payers::default(),
            knapsacks: capacities.map(|capacities| Knapsacks::new(instance, capacities)),
            contests: Vec::new(),
            selection: Selection::default(),
            shortfalls: vec![f32x16::ZERO; first.len()],
            effort: 0.0,
            tariff,
        };
        for defection in &objective.defections {
            market.add_contest(Contest::new(instance, defection, unit), plan);
        }
        Some(market)
    }

    fn add_contest(&mut self, contest: Contest<'a>, plan: &[u32]) {
        self.scales.extend(&contest.stakes);
        self.bids.extend(contest.first_bids(plan));
        self.shortfalls.resize(self.bids.len(), f32x16::ZERO);
        self.ceilings.extend(&contest.stakes);
        self.contests.push(contest);
    }

    /// The length of a column.
    fn blocks(&self) -> usize {
        self.caps.len()
    }

    pub fn has_budget(&self) -> bool {
        self.budget.is_some()
    }

    pub fn has_contests(&self) -> bool {
        !self.contests.is_empty()
    }

    pub fn has_capacities(&self) -> bool {
        self.knapsacks.is_some()
    }

    pub fn in_objective_units(&self, bids: &[f32x16]) -> Vec<f64> {
        cast_slice::<_, f32>(bids).iter().map(|&bid| f64::from(bid) * self.unit).collect()
    }

    /// Of the part of a bound that it finds.
    pub fn size_of_bound(&self, bound: f64) -> f64 {
        (bound - self.objective.constant).abs()
    }

    /// The sites of the last clearing, with their shares.
    pub fn plan(&self) -> &[(usize, f64)] {
        &self.selection.plan
    }

    /// No site that is out of this domain is asked for again.
    pub fn keep_to(&mut self, domain: &Domain) {
        for site in domain.with(Status::Out) {
            self.sites[site] = None;
        }
    }

    /// Lists the payers anew, if one of these bids has met its cap.
    pub fn make_room_for(&mut self, bids: &[f32x16], may_lower_caps: bool) {
        let is_cramped = |block: usize| {
            let can_rise = self.caps[block].simd_lt(self.ceilings[block]);
            let has_weight = self.scales[block].simd_gt(f32x16::ZERO);
            (bids[block].simd_ge(self.caps[block]) & can_rise & has_weight).any()
        };
        self.looks_since_listing += usize::from(may_lower_caps);
        if self.looks_since_listing < LOOKS_PER_LISTING && !(0..self.blocks()).any(is_cramped) {
            return;
        }
        for (block, cap) in self.caps.iter_mut().enumerate() {
            let roomy = bids[block] + (bids[block] + self.scales[block]) * HEADROOM;
            let least = if may_lower_caps { f32x16::ZERO } else { *cap };
            *cap = roomy
                .fast_max(least)
                .fast_min(self.ceilings[block])
                .fast_min(f32x16::splat(HIGHEST_BID));
        }
        self.payers.list(self.instance, &self.sites, &self.tariff, &self.caps);
        self.looks_since_listing = 0;
        self.effort += LISTING_EFFORT * (self.payers.block_count() + 16 * bids.len()) as f64;
    }

    /// The open sites' places among `sites`.
    fn open(&self) -> std::ops::Range<usize> {
        self.instance.free().len()..self.sites.len()
    }

    /// Chooses the best earners at the present bids. Returns about the bound that they give.
    pub fn clear(&mut self, domain: &Domain) -> f64 {
        let mut all_bids = 0.0;
        for (bid, &cap) in self.bids.iter_mut().zip(&self.caps) {
            *bid = bid.fast_max(f32x16::ZERO).fast_min(cap);
            all_bids += add_lanes(*bid);
        }
        let columns = self.bids.chunks_mut(self.caps.len()).skip(1);
        for (contest, bids) in self.contests.iter_mut().zip(columns) {
            all_bids += contest.take_bids(bids);
        }
        for site in domain.possible().chain(self.open()) {
            self.reduced_costs[site] = self.reduced_cost(site);
        }
        let of_plan = self.select(domain);
        let of_open: f64 = self.reduced_costs[self.open()].iter().sum();
        self.note_shortfalls();
        self.objective.constant + all_bids * self.unit + of_plan + of_open
    }

    #[inline(always)]
    fn reduced_cost(&mut self, site: usize) -> f64 {
        let Self { payers, bids, .. } = self;
        self.effort += BLOCK_EFFORT * payers.of(site).len() as f64;
        let earnings = match &self.knapsacks {
            None => payers.earnings(site, |block| bids[block]),
            Some(Knapsacks { people, room, tolls, .. }) => {
                let toll = tolls[site];
                let above_toll = payers.earnings(site, |block| bids[block] - people[block] * toll);
                above_toll + f64::from(toll) * room[site]
            }
        };
        let of_contests = if self.has_contests() { self.earnings_in_contests(site) } else { 0.0 };
        self.site_cost(site) - (earnings + of_contests) * self.unit
    }

    /// An open site has none, since its odds are in the stakes.
    fn earnings_in_contests(&mut self, site: usize) -> f64 {
        let Some(&number) = self.instance.free().get(site) else { return 0.0 };
        self.effort += CONTEST_EFFORT * (self.contests.len() * self.blocks()) as f64;
        let columns = self.contests.iter().zip(self.bids.chunks(self.blocks()).skip(1));
        columns.map(|(contest, bids)| contest.earnings(number, bids)).sum()
    }

    fn site_cost(&self, site: usize) -> f64 {
        self.objective.site_costs.get(site).copied().unwrap_or(0.0)
    }

    /// Returns the least sum of reduced costs. An old toll overrates a site, so only those that are
    /// chosen even so need theirs set right.
    fn select(&mut self, domain: &Domain) -> f64 {
        let mut is_filled = vec![false; if self.has_capacities() { self.sites.len() } else { 0 }];
        loop {
            let least = self.selection.select(&self.reduced_costs, self.budget, domain);
            self.effort += SITE_EFFORT * (self.selection.passes * self.sites.len()) as f64;
            let chosen = self.plan().iter().map(|&(site, _)| site).chain(self.open());
            let unfilled =
                Vec::from_iter(chosen.filter(|&site| is_filled.get(site) == Some(&false)));
            if unfilled.is_empty() {
                return least;
            }
            for site in unfilled {
                let knapsacks = self.knapsacks.as_mut().expect("only knapsacks are filled");
                self.effort +=
                    CUSTOMER_EFFORT * knapsacks.fill(site, &self.payers, &self.bids) as f64;
                self.reduced_costs[site] = self.reduced_cost(site);
                is_filled[site] = true;
            }
        }
    }

    fn note_shortfalls(&mut self) {
        let open = self.open().map(|site| (site, 1.0));
        let Self { bids, shortfalls, .. } = self;
        shortfalls.fill(f32x16::ONE);
        for (site, share) in self.selection.plan.iter().copied().chain(open) {
            if let Some(knapsacks) = &self.knapsacks {
                for &(point, part) in &knapsacks.served[site] {
                    *lane_mut(shortfalls, point as usize) -= part * share as f32;
                }
            } else {
                let share = f32x16::splat(share as f32);
                for (block, costs) in self.payers.of(site) {
                    shortfalls[block] -= costs.simd_lt(bids[block]) & share;
                }
            }
        }
        let columns = shortfalls.chunks_mut(self.caps.len()).skip(1);
        for (contest, shortfalls) in self.contests.iter().zip(columns) {
            for &(site, share) in &self.selection.plan {
                contest.serve(self.instance.free()[site], share as f32, shortfalls);
                self.effort += CONTEST_EFFORT * shortfalls.len() as f64;
            }
        }
        for (block, shortfall) in shortfalls.iter_mut().enumerate() {
            let is_at_ceiling = bids[block].simd_ge(self.ceilings[block]);
            *shortfall = is_at_ceiling.select(shortfall.fast_min(f32x16::ZERO), *shortfall);
        }
        self.effort += BLOCK_EFFORT * (8 * bids.len()) as f64;
    }

    /// At the present bids, in `f64`.
    pub fn minorant(&mut self, domain: &Domain) -> Minorant {
        self.clear(domain);
        let bids = Vec::from_iter(self.bids.iter().map(|block| block.to_array().map(f64::from)));
        let earnings = |site: usize| match &self.knapsacks {
            None => self.payers.exact_earnings(site, |block| bids[block]),
            Some(Knapsacks { exact_people, room, tolls, .. }) => {
                let toll = f64::from(tolls[site]);
                let offers = |block: usize| {
                    std::array::from_fn(|own| bids[block][own] - toll * exact_people[block][own])
                };
                self.payers.exact_earnings(site, offers) + toll * room[site]
            }
        };
        let mut minorant = self.objective.site_part();
        let all_bids = bids.as_flattened().iter().sum::<f64>() * self.unit;
        let of_open = self.open().map(earnings).sum::<f64>() * self.unit;
        minorant.constant += all_bids - of_open;
        minorant.magnitude += all_bids + of_open;
        for site in domain.possible() {
            minorant.reduced_costs[site] -= earnings(site) * self.unit;
        }
        for (contest, bids) in self.contests.iter().zip(self.bids.chunks(self.blocks()).skip(1)) {
            let earnings = contest.exact_earnings(bids);
            for site in domain.possible() {
                minorant.reduced_costs[site] -= earnings(self.instance.free()[site]) * self.unit;
                self.effort += 4.0 * CONTEST_EFFORT * bids.len() as f64;
            }
        }
        if let Some(budget) = self.budget {
            minorant.add(self.selection.price, &budget.site_part());
        }
        self.effort += 4.0 * BLOCK_EFFORT * self.payers.block_count() as f64;
        minorant
    }
}

/// Each point's distances to its nearest two sites of a plan. The second may be missing, or have no
/// route, so it is kept near the first.
fn nearest_two(instance: &Instance, plan: &[u32]) -> [Vec<f32x16>; 2] {
    let distances = instance.distances();
    let mut nearest = Nearest::new(distances.blocks(), Reads::SecondDistances);
    nearest.gather(instance.open().iter().chain(plan).map(|&site| (site, distances.column(site))));
    let Nearest { first, mut second, .. } = nearest;
    let usual = instance.sums().mean(|block| first[block]) as f32;
    for (second, &first) in second.iter_mut().zip(&first) {
        *second = second.fast_min((first + usual) * FARTHEST_SECOND);
    }
    [first, second]
}
