//! The Lagrangian relaxation of the trips, by the volume algorithm (Barahona and Anbil, 2000).
//!
//! The rule that each point is served once is replaced by a multiplier for each point: its *bid*. A
//! site earns what its points bid above their cost of going there, and the best earners are the plan.
//! The bids less their earnings are a bound. A point that they serve twice then lowers its bid, and one
//! that they leave out raises it. The direction is the average of those changes so far, and the same
//! average of the plans tends to a solution of the linear relaxation.
//!
//! Each share of the market adds a further bid for each point: see `contest`.

mod contest;
mod knapsack;
mod market;
mod payers;
mod selection;

use wide::f32x16;

use super::certificate::Minorant;
use super::domain::{Domain, Status};
use super::formulation::Formulation;
use super::relaxation::Relaxation;
use crate::location::instance::sums::add_lanes;
use crate::location::space::SearchSpace;
use market::Market;

/// The rounds between two looks at the progress.
const ROUNDS_PER_LOOK: usize = 25;
/// A step aims to close this share of the gap. It grows after a gain that the direction foretold,
/// and shrinks after so many rounds without one.
const FIRST_STEP_SHARE: f64 = 0.1;
const GREATEST_STEP_SHARE: f64 = 2.0;
const GROWTH: f64 = 1.1;
const SHRINKAGE: f64 = 0.66;
const PATIENCE: usize = 8;
/// The root is not given up before the share is down to this.
const FINE_STEP_SHARE: f64 = 0.05;
/// Shares of the bound's size: how far above the cutoff a step aims, so that it can pass it; and how far
/// the bound must pass it, for its rounding in `f32`.
const OVERSHOOT: f64 = 1e-5;
const ROUNDING: f64 = 1e-7;
/// A round's weight in the averages, at the start; it halves in so many rounds, down to the last.
const FIRST_WEIGHT: f64 = 0.05;
const HALVING_ROUNDS: f64 = 200.0;
const LAST_WEIGHT: f64 = 0.006;
/// With fewer rounds, the average plan misleads a search.
const ROUNDS_TO_SETTLE: usize = 150;

/// When the rounds end: once so many looks have closed less than this share of the gap.
#[derive(Clone, Copy)]
struct Stall {
    looks: usize,
    share: f64,
}

const AT_ROOT: Stall = Stall { looks: 4, share: 0.05 };
const AT_NODE: Stall = Stall { looks: 1, share: 0.3 };

#[derive(Clone)]
pub struct Volume<'a> {
    market: Market<'a>,
    best_bids: Vec<f32x16>,
    best_bound: f64,
    direction: Vec<f32x16>,
    /// Each site's share in the average plan.
    shares: Vec<f64>,
    step_share: f64,
    /// In the domain at hand.
    rounds: usize,
    rounds_without_gain: usize,
    /// The best bound at each look.
    history: Vec<f64>,
    is_at_root: bool,
}

impl<'a> Volume<'a> {
    /// `None` if the simplex does better alone. `known` is a good plan.
    pub fn for_formulation(
        space: &'a SearchSpace,
        formulation: &'a Formulation,
        known: &[u32],
    ) -> Option<Self> {
        let market = Market::around(space, formulation, known)?;
        Some(Self {
            best_bids: market.bids.clone(),
            direction: market.shortfalls.clone(),
            market,
            best_bound: f64::NEG_INFINITY,
            shares: vec![0.0; space.instance.free().len()],
            step_share: FIRST_STEP_SHARE,
            rounds: 0,
            rounds_without_gain: 0,
            history: Vec::new(),
            is_at_root: true,
        })
    }

    /// Whether a tree does better on it than on the simplex, which knows nothing of capacities, and is
    /// slow on a share of the market.
    pub fn is_unrivalled(&self, formulation: &Formulation) -> bool {
        let heeds_limits = formulation.limits.len() <= usize::from(self.market.has_budget());
        let heeds_all = heeds_limits && Self::heeds_all_but_limits(formulation);
        self.market.has_capacities() || self.market.has_contests() && heeds_all
    }

    /// Whether it leaves out nothing that the simplex would know.
    pub fn is_complete(formulation: &Formulation) -> bool {
        formulation.limits.is_empty() && Self::heeds_all_but_limits(formulation)
    }

    fn heeds_all_but_limits(formulation: &Formulation) -> bool {
        let Formulation { objective, separation, .. } = formulation;
        objective.exposures.is_empty()
            && objective.double_covers.is_empty()
            && separation.is_none()
            && !formulation.has_radii()
    }

    /// The best so far, in the objective's units.
    pub fn bids(&self) -> Vec<f64> {
        self.market.in_objective_units(&self.best_bids)
    }

    /// All later domains are parts of this one.
    pub fn leave_root(&mut self, domain: &Domain) {
        self.market.keep_to(domain);
        self.is_at_root = false;
    }

    /// Weighted by the points' scales.
    fn product(&self, a: &[f32x16], b: &[f32x16]) -> f64 {
        let mut sums = f32x16::ZERO;
        for ((&a, &b), &scale) in a.iter().zip(b).zip(&self.market.scales) {
            sums += a * b * scale;
        }
        add_lanes(sums) * self.market.unit
    }

    /// Returns false if the bound can rise no more.
    fn step(&mut self, domain: &Domain, target: f64) -> bool {
        if self.rounds > 0 {
            let squared_length = self.product(&self.direction, &self.direction);
            if squared_length == 0.0 {
                return false;
            }
            let step = (self.step_share * (target - self.best_bound) / squared_length) as f32;
            for (block, bid) in self.market.bids.iter_mut().enumerate() {
                let change = self.direction[block] * self.market.scales[block] * step;
                *bid = self.best_bids[block] + change;
            }
        } else {
            self.market.bids.clone_from(&self.best_bids);
        }
        let bound = self.market.clear(domain);
        self.adapt_step(bound);
        self.rounds += 1;
        let planned = FIRST_WEIGHT / (1.0 + self.rounds as f64 / HALVING_ROUNDS);
        self.average_in(planned.max(LAST_WEIGHT).max(1.0 / self.rounds as f64));
        true
    }

    fn adapt_step(&mut self, bound: f64) {
        if bound <= self.best_bound {
            self.rounds_without_gain += 1;
            if self.rounds_without_gain.is_multiple_of(PATIENCE) {
                self.step_share *= SHRINKAGE;
            }
            return;
        }
        self.best_bound = bound;
        self.best_bids.clone_from(&self.market.bids);
        self.rounds_without_gain = 0;
        if self.rounds > 0 && self.product(&self.direction, &self.market.shortfalls) >= 0.0 {
            self.step_share = GREATEST_STEP_SHARE.min(self.step_share * GROWTH);
        }
    }

    fn average_in(&mut self, weight: f64) {
        for (direction, &shortfall) in self.direction.iter_mut().zip(&self.market.shortfalls) {
            *direction += (shortfall - *direction) * weight as f32;
        }
        for share in &mut self.shares {
            *share *= 1.0 - weight;
        }
        for &(site, share) in self.market.plan() {
            self.shares[site] += weight * share;
        }
    }

    fn has_stalled(&self, cutoff: f64) -> bool {
        let stall = if self.is_at_root { AT_ROOT } else { AT_NODE };
        let earlier = self.history.iter().rev().nth(stall.looks);
        // A step that is far too long gains nothing until it has shrunk.
        let is_fine = !self.is_at_root || self.step_share < FINE_STEP_SHARE;
        is_fine
            && earlier.is_some_and(|&then| self.best_bound - then < stall.share * (cutoff - then))
    }
}

impl Relaxation for Volume<'_> {
    type Start = Vec<f32x16>;

    fn save(&self) -> Self::Start {
        self.best_bids.clone()
    }

    fn bytes_per_start(&self) -> usize {
        size_of_val(&self.best_bids[..])
    }

    fn restore(&mut self, start: &Self::Start, _: &Domain) {
        self.best_bids.clone_from(start);
    }

    fn narrow(&mut self, _: &Domain) {
        self.best_bound = f64::NEG_INFINITY;
        self.step_share = FIRST_STEP_SHARE;
        self.rounds = 0;
        self.rounds_without_gain = 0;
        self.history.clear();
    }

    fn improve(&mut self, domain: &Domain, cutoff: f64) -> bool {
        self.market.make_room_for(&self.best_bids, self.is_at_root);
        let size = self.market.size_of_bound(cutoff);
        for _ in 0..ROUNDS_PER_LOOK {
            let has_stepped = self.step(domain, cutoff + OVERSHOOT * size);
            if !has_stepped || self.best_bound >= cutoff + ROUNDING * size {
                return false;
            }
        }
        self.history.push(self.best_bound);
        !self.has_stalled(cutoff) && domain.statuses.contains(&Status::Undecided)
    }

    fn estimate(&self) -> f64 {
        self.best_bound
    }

    fn probe(&mut self, _: &Domain, _: f64) -> Option<f64> {
        None
    }

    fn minorant(&mut self, domain: &Domain) -> Minorant {
        self.market.bids.clone_from(&self.best_bids);
        self.market.minorant(domain)
    }

    fn shares(&self) -> &[f64] {
        &self.shares
    }

    fn is_warming_up(&self) -> bool {
        self.rounds < ROUNDS_TO_SETTLE
    }

    fn is_rough(&self) -> bool {
        true
    }

    fn take_effort(&mut self) -> f64 {
        std::mem::take(&mut self.market.effort)
    }
}
