//! The linear relaxation, by a dual simplex whose basis is only as large as the plan is fractional.
//!
//! The only variables are the sites' shares. What the points pay is a sum of convex pieces, each the
//! greatest of its cuts. One cut of each, its *key*, stands for it in the objective or in its limit,
//! and a further cut that is tight is a row: "no higher than the key". Most pieces have none. So there
//! are as many rows as fractional sites, where a compact MILP has one for each point at the least.

mod basis;
mod bits;
mod cliques;
mod dominance;
mod inverse;
mod minorant;
mod model;
mod piece;
mod pivot;
mod pricing;
mod ratio_test;
mod row;
mod tangent_cuts;

pub use model::Model;

use super::certificate::Minorant;
use super::domain::Domain;
use super::relaxation::Relaxation;
use crate::base::random::Random;
use basis::{Basis, SavedBasis};
use piece::Cut;
use pivot::Pivoter;
use pricing::Pricing;
use row::Row;

/// Of the precision: what the perturbed costs of a plan's sites add up to, which keeps ties from
/// stalling the pivots; and the tolerance on reduced costs.
const PERTURBATION: f64 = 0.05;
const TOLERANCE: f64 = 2e-5;
/// A greater size may be only the end of a wide range, and would leave the costs all but tied.
const LONG_PLAN: usize = 200;
/// The pivots between two surveys; and before the first, which shares outside their ranges call for.
const PIVOTS_PER_SURVEY: usize = 12;
const PIVOTS_BEFORE_SURVEY: usize = 3;
/// The inverse is made anew after this many pivots, and as many more as it has rows.
const PIVOTS_PER_INVERSION: usize = 300;
/// A domain is given up after so many pivots for each piece and site, or at so many rows.
const MOST_PIVOTS_PER_ITEM: usize = 50;
const MOST_ROWS: usize = 2000;
const PIVOTS_PER_PROBE: usize = 32;
/// The effort of an entry of a row or a piece, and of a vector of the inverse.
const ENTRY_EFFORT: f64 = 1.2;
const VECTOR_EFFORT: f64 = 0.8;

#[derive(Clone)]
pub struct Simplex<'a> {
    basis: Basis<'a>,
    pricing: Pricing,
    pivoter: Pivoter,
    /// Perturbed, and about the most that this adds to a plan's cost.
    site_costs: Vec<f64>,
    perturbation: f64,
    /// The last row, if it showed that the LP has no solution.
    ray: Option<Row>,
    /// In the domain at hand, and since the inverse was made.
    pivots: usize,
    age: usize,
}

impl<'a> Simplex<'a> {
    /// `bids` are what each point pays in a good dual solution. A change in the objective below
    /// `precision` hardly matters.
    pub fn new(model: &'a Model, domain: &Domain, bids: Option<&[f64]>, precision: f64) -> Self {
        let mut keys = vec![0; model.pieces.len()];
        for (ladder, bid) in model.ladders.iter().zip(bids.unwrap_or_default()) {
            if let &Some(piece) = ladder {
                keys[piece] = nearest_level(&model.pieces[piece].levels, *bid);
            }
        }
        let random = &mut Random::new(&[]);
        let greatest = PERTURBATION * precision / domain.most.clamp(1, LONG_PLAN) as f64;
        let perturbed = |cost: &f64| cost + greatest * (0.5 + random.unit() / 2.0);
        let mut simplex = Self {
            basis: Basis::blank(model, domain),
            pricing: Pricing::new(),
            pivoter: Pivoter::new(TOLERANCE * precision),
            site_costs: model.objective.reduced_costs.iter().map(perturbed).collect(),
            perturbation: 2.0 * PERTURBATION * precision,
            ray: None,
            pivots: 0,
            age: 0,
        };
        simplex.restore(&SavedBasis::of_keys(keys.into()), domain);
        simplex
    }

    /// Pivots on what the last survey listed, and makes the next. Returns false at the optimum, and when
    /// the objective has reached the cutoff.
    fn advance(&mut self, cutoff: f64) -> bool {
        let most = if self.pricing.is_empty() { PIVOTS_BEFORE_SURVEY } else { PIVOTS_PER_SURVEY };
        for _ in 0..most {
            let Some(constraint) = self.pricing.steepest(&mut self.basis) else { break };
            self.ray = self.pivoter.pivot(&mut self.basis, constraint, cutoff);
            self.pivots += 1;
            self.age += 1;
            if self.ray.is_some() || self.basis.objective >= cutoff {
                return false;
            }
        }
        self.pricing.survey(&mut self.basis);
        !self.pricing.is_empty() || self.pricing.steepest(&mut self.basis).is_some()
    }
}

fn nearest_level(levels: &[f64], bid: f64) -> Cut {
    let above = levels.partition_point(|&level| level < bid).min(levels.len() - 1);
    let below = above.saturating_sub(1);
    (if bid - levels[below] < levels[above] - bid { below } else { above }) as Cut
}

impl Relaxation for Simplex<'_> {
    type Start = SavedBasis;

    fn save(&self) -> SavedBasis {
        self.basis.save()
    }

    fn bytes_per_start(&self) -> usize {
        size_of_val(&self.basis.keys[..]) + 24 * self.basis.rows.len()
    }

    fn restore(&mut self, start: &SavedBasis, domain: &Domain) {
        self.basis.restore(start, domain, &self.site_costs, self.pivoter.tolerance);
        self.pricing.forget();
        self.ray = None;
        self.age = 0;
    }

    fn narrow(&mut self, domain: &Domain) {
        if self.ray.is_some() {
            self.restore(&self.save(), domain);
        }
        self.basis.narrow(domain);
        self.pivots = 0;
    }

    fn improve(&mut self, domain: &Domain, cutoff: f64) -> bool {
        let rows = self.basis.rows.len();
        if self.age > PIVOTS_PER_INVERSION + rows {
            self.restore(&self.save(), domain);
        }
        let target = cutoff + self.perturbation;
        let most_pivots = MOST_PIVOTS_PER_ITEM * (self.basis.keys.len() + domain.statuses.len());
        self.basis.objective < target
            && self.advance(target)
            && self.pivots < most_pivots
            && rows < MOST_ROWS
    }

    fn estimate(&self) -> f64 {
        self.basis.objective
    }

    fn probe(&mut self, part: &Domain, cutoff: f64) -> Option<f64> {
        let mut kept = self.basis.clone();
        let counts = [self.pivots, self.age];
        self.basis.narrow(part);
        while self.advance(cutoff) && self.pivots < counts[0] + PIVOTS_PER_PROBE {}
        let estimate = self.basis.objective;
        kept.work = self.basis.work + kept.rows.len() * (kept.rows.len() / 4 + 100);
        kept.inverse.work = self.basis.inverse.work;
        self.basis = kept;
        [self.pivots, self.age] = counts;
        self.pricing.forget();
        self.ray = None;
        Some(estimate)
    }

    fn minorant(&mut self, _: &Domain) -> Minorant {
        let keys = self.basis.model.pieces.iter().zip(&self.basis.keys);
        self.basis.work += keys.map(|(piece, &key)| 4 + piece.extent(key).len()).sum::<usize>();
        minorant::of(&self.basis, self.ray.as_ref())
    }

    fn shares(&self) -> &[f64] {
        &self.basis.shares
    }

    fn is_rough(&self) -> bool {
        false
    }

    fn take_effort(&mut self) -> f64 {
        let entries = std::mem::take(&mut self.basis.work);
        let vectors = std::mem::take(&mut self.basis.inverse.work);
        ENTRY_EFFORT * entries as f64 + VECTOR_EFFORT * vectors as f64
    }

    fn propagate(&self, domain: &mut Domain) -> bool {
        self.basis.model.dominance.propagate(domain)
    }
}
