//! The cheapest sites within a budget, of which parts may be taken.
//!
//! The budget gets a price. As a function of that, the least cost is the lowest of one line for each
//! plan. The lines of a plan over the budget and of one within it cross at the next price to try, until
//! no plan is cheaper there. The mix of the two that spends the budget is then the best.

use crate::location::proof::certificate::Cheapest;
use crate::location::proof::domain::Domain;
use crate::location::proof::formulation::sum::Sum;

/// More are seldom needed, and any price gives a valid bound.
const MOST_PRICES: usize = 12;

#[derive(Clone, Default)]
struct Line {
    plan: Vec<usize>,
    cost: f64,
    /// Over the budget.
    excess: f64,
}

#[derive(Clone, Default)]
pub struct Selection {
    /// Sites with their shares. A site may come twice.
    pub plan: Vec<(usize, f64)>,
    /// Of the budget.
    pub price: f64,
    /// How many times the sites were selected.
    pub passes: usize,
    cheapest: Cheapest,
    priced_costs: Vec<f64>,
}

impl Selection {
    /// Returns the least cost. `budget` is a sum over sites that must be at most 0.
    pub fn select(&mut self, costs: &[f64], budget: Option<&Sum>, domain: &Domain) -> f64 {
        self.price = 0.0;
        self.passes = 1;
        self.plan.clear();
        if !self.cheapest.select(costs, domain) {
            return f64::INFINITY;
        }
        let mut over = self.line(costs, budget, domain);
        let Some(budget) = budget.filter(|_| over.excess > 0.0) else {
            return self.take(&over, 1.0);
        };
        self.cheapest.select(&budget.site_costs, domain);
        let mut within = self.line(costs, Some(budget), domain);
        if within.excess > 0.0 {
            return self.take(&over, 1.0);
        }
        let mut least = over.cost;
        for _ in 0..MOST_PRICES {
            self.price = ((within.cost - over.cost) / (over.excess - within.excess)).max(0.0);
            self.priced_costs.clear();
            let priced = |(cost, rent): (&f64, &f64)| cost + self.price * rent;
            self.priced_costs.extend(costs.iter().zip(&budget.site_costs).map(priced));
            self.cheapest.select(&self.priced_costs, domain);
            self.passes += 1;
            let line = self.line(costs, Some(budget), domain);
            least = line.cost + self.price * line.excess;
            if line.plan == over.plan || line.plan == within.plan {
                break;
            }
            if line.excess > 0.0 {
                over = line;
            } else {
                within = line;
            }
        }
        let share_over = -within.excess / (over.excess - within.excess);
        self.take(&over, share_over);
        self.take(&within, 1.0 - share_over);
        least
    }

    fn line(&self, costs: &[f64], budget: Option<&Sum>, domain: &Domain) -> Line {
        let plan = Vec::from_iter(self.cheapest.plan(domain));
        let sum_of = |numbers: &[f64]| plan.iter().map(|&site| numbers[site]).sum::<f64>();
        let excess = budget.map_or(0.0, |budget| budget.constant + sum_of(&budget.site_costs));
        Line { cost: sum_of(costs), excess, plan }
    }

    /// Returns the line's cost.
    fn take(&mut self, line: &Line, share: f64) -> f64 {
        self.plan.extend(line.plan.iter().map(|&site| (site, share)));
        line.cost
    }
}
