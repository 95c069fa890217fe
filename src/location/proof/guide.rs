//! The search for plans, led by a relaxation to the few sites that the best plans are made of.

use crate::base::sorting::StableSort;
use crate::location::effort::Budget;
use crate::location::search::iterated::Search;
use crate::location::search::{self, rank::Ranked};
use crate::location::space::SearchSpace;

/// A site is in the core if the fractional plan has this much of it. Shares below the second number
/// are all but forgotten, and reduced costs rank such sites instead.
const CORE_SHARE: f64 = 0.01;
const FORGOTTEN_SHARE: f64 = 1e-4;
/// The wider core has this many times the sites.
const WIDENING: usize = 2;

/// What a relaxation says of where the best plans are.
pub struct Guide {
    /// The instance's sites, the most promising first.
    sites: Vec<u32>,
    /// How many of them its fractional plan draws on, and that plan's size.
    core: usize,
    size: usize,
    /// Whether that plan is an average of many, under all that the problem asks.
    pub is_average: bool,
}

impl Guide {
    pub fn new(
        space: &SearchSpace,
        shares: &[f64],
        reduced_costs: &[f64],
        is_average: bool,
    ) -> Self {
        let share = |site: &usize| shares[*site].max(FORGOTTEN_SHARE);
        let mut order = Vec::from_iter(0..shares.len());
        order.order_by(|a, b| {
            share(b).total_cmp(&share(a)).then(reduced_costs[*a].total_cmp(&reduced_costs[*b]))
        });
        let size =
            (shares.iter().sum::<f64>().round() as usize).clamp(space.fewest(), space.most());
        let core = order.partition_point(|site| share(site) > CORE_SHARE).max(size);
        let sites = order.into_iter().map(|site| space.instance.free()[site]).collect();
        Self { sites, core, size, is_average }
    }
}

/// Where a turn of the search starts, and which sites it tries.
#[derive(Clone, Copy, PartialEq)]
pub enum Turn {
    /// From the rounded fractional plan, among its sites.
    Core,
    /// From the best plan, among more of them.
    WiderCore,
    /// From the best plan, among all: a relaxation may be far from any plan.
    Everywhere,
}

pub const TURNS: [Turn; 3] = [Turn::Core, Turn::WiderCore, Turn::Everywhere];

impl Turn {
    /// Without a guide, every turn goes everywhere.
    pub fn take(
        self,
        search: Search,
        guide: Option<&Guide>,
        best: &[u32],
        budget: Budget,
    ) -> Ranked {
        match (self, guide.filter(|guide| guide.core > 0)) {
            (Self::Core, Some(Guide { sites, core, size, .. })) => {
                search.among(&sites[..*core]).run(&sites[..*size], budget)
            }
            (Self::WiderCore, Some(Guide { sites, core, .. })) => {
                search.among(&sites[..sites.len().min(WIDENING * core)]).run(best, budget)
            }
            _ => search::minimise(search, best, budget),
        }
    }
}
