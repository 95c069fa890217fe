//! From multipliers to a bound.
//!
//! Any multipliers of a relaxation give a constant and a reduced cost for each site, whose sum over a
//! plan's sites is at most the plan's value. So the cheapest sites give a bound, however the
//! multipliers were found. It is summed in `f64`, and lowered by more than that can have rounded.

use super::domain::{Domain, Status};

/// Of the sizes of all terms. A sum of a million doubles loses less.
const ROUNDING: f64 = 2e-10;

/// A linear function of a plan, which is nowhere above its value.
#[derive(Clone)]
pub struct Minorant {
    pub constant: f64,
    pub reduced_costs: Vec<f64>,
    /// The sum of the sizes of the terms that `constant` was added up from. Each reduced cost's terms
    /// are no larger than this and its own size together.
    pub magnitude: f64,
}

impl Minorant {
    /// Adds a multiple of a function that is at most 0 for every plan within the limits.
    pub fn add(&mut self, multiplier: f64, limit: &Self) {
        self.constant += multiplier * limit.constant;
        self.magnitude += multiplier * limit.magnitude;
        for (cost, own) in self.reduced_costs.iter_mut().zip(&limit.reduced_costs) {
            *cost += multiplier * own;
        }
    }
}

pub struct Certificate {
    /// On the plans of the domain; infinite if it has none.
    pub bound: f64,
    /// For each undecided site: its status in the cheapest plan, and the bound on the other plans.
    reversals: Vec<(usize, Status, f64)>,
}

impl Certificate {
    pub fn of(minorant: &Minorant, domain: &Domain) -> Self {
        let costs = &minorant.reduced_costs;
        let mut cheapest = Cheapest::default();
        if !cheapest.select(costs, domain) {
            return Self { bound: f64::INFINITY, reversals: Vec::new() };
        }
        let mut sum = minorant.constant;
        let mut magnitude = minorant.magnitude;
        for site in cheapest.plan(domain) {
            sum += costs[site];
            magnitude += costs[site].abs();
        }
        let bound = sum - ROUNDING * magnitude;

        // To reverse one choice, a plan swaps with the best partner, or changes its size if it may.
        let (chosen, others) = cheapest.undecided.split_at(cheapest.count);
        let may_grow = cheapest.size < domain.most;
        let may_shrink = cheapest.size > domain.fewest;
        let saving = chosen.iter().map(|&(cost, _)| cost).chain(may_grow.then_some(0.0));
        let saving = saving.fold(f64::NEG_INFINITY, f64::max);
        let expense = others.iter().map(|&(cost, _)| cost).chain(may_shrink.then_some(0.0));
        let expense = expense.fold(f64::INFINITY, f64::min);
        let raised = |rise: f64| bound + rise * (1.0 - ROUNDING);
        let without = chosen.iter().map(|&(cost, site)| (site, Status::In, raised(expense - cost)));
        let with = others.iter().map(|&(cost, site)| (site, Status::Out, raised(cost - saving)));
        Self { bound, reversals: without.chain(with).collect() }
    }

    /// Decides the sites whose other status would lift the bound to the cutoff.
    pub fn decide_sites(&self, domain: &mut Domain, cutoff: f64) {
        for &(site, status, bound) in &self.reversals {
            if bound >= cutoff {
                domain.statuses[site] = status;
            }
        }
    }
}

/// The plan of a domain with the least sum of some costs.
#[derive(Clone, Default)]
pub struct Cheapest {
    /// The undecided sites with their costs. The plan has the first `count`, which are in site order.
    undecided: Vec<(f64, usize)>,
    count: usize,
    size: usize,
}

impl Cheapest {
    /// Returns false if the domain has no plan.
    pub fn select(&mut self, costs: &[f64], domain: &Domain) -> bool {
        self.undecided.clear();
        self.undecided.extend(domain.with(Status::Undecided).map(|site| (costs[site], site)));
        let certain = domain.with(Status::In).count();
        let longest = domain.most.min(certain + self.undecided.len());
        if certain.max(domain.fewest) > longest {
            return false;
        }
        let gainful = self.undecided.iter().filter(|(cost, _)| *cost < 0.0).count();
        self.size = (certain + gainful).clamp(domain.fewest, longest);
        self.count = self.size - certain;
        if self.count < self.undecided.len() {
            let by_cost =
                |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            self.undecided.select_nth_unstable_by(self.count, by_cost);
        }
        // The order that a selection leaves may change with the library.
        self.undecided[..self.count].sort_unstable_by_key(|&(_, site)| site);
        true
    }

    pub fn plan(&self, domain: &Domain) -> impl Iterator<Item = usize> {
        domain.with(Status::In).chain(self.undecided[..self.count].iter().map(|&(_, site)| site))
    }
}
