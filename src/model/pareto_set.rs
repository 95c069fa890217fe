//! The extremes and the front of a problem's plans.

use super::front::Point;
use super::{Costs, Scale, WIDEST};

/// Exact from an enumeration, best-known from a search.
#[derive(Clone, Debug, PartialEq)]
pub struct ParetoSet<const N: usize = WIDEST> {
    pub scale: Scale<N>,
    /// One plan for each vector of costs. Empty only if there is no plan.
    pub front: Vec<Point<N>>,
}

impl<const N: usize> ParetoSet<N> {
    /// A value function that never rewards a higher cost has its optimum on the front.
    pub fn optimum(&self, value: impl Fn(&Costs<N>) -> f64) -> (f64, &Point<N>) {
        let valued = self.front.iter().map(|point| (value(&point.costs), point));
        valued.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a plan")
    }

    /// The worst of each cost on the front.
    pub fn nadir(&self) -> Costs<N> {
        let mut range = Scale::EMPTY;
        for point in &self.front {
            range.include(&point.costs);
        }
        range.worst
    }

    pub fn widened(self) -> ParetoSet {
        let front = self.front.into_iter().map(Point::resized).collect();
        ParetoSet { scale: self.scale.resized(), front }
    }
}
