//! A Pareto front that takes plans one at a time.

use rayon::prelude::*;
use wide::f64x8;

use super::index::Index;
use super::{Costs, WIDEST, resized};
use crate::base::threads::map_in_parallel;

/// The points that covered the last offers are tried first: they will cover their neighbours too.
const RECENT: usize = 8;
/// Dominated points are cleared out when the count has grown by a quarter, and this many.
const LEAST_GROWTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct Point<const N: usize = WIDEST> {
    pub costs: Costs<N>,
    /// Sorted site indices.
    pub plan: Vec<u32>,
}

impl<const N: usize> Point<N> {
    pub fn resized<const M: usize>(self) -> Point<M> {
        Point { costs: resized(&self.costs), plan: self.plan }
    }
}

/// Of plans with equal costs it keeps the first in site order, so its content does not depend
/// on the order of offers.
#[derive(Clone)]
pub struct Front<const N: usize = WIDEST> {
    /// A point that has been dominated stays for a while. What it covers, a better one covers too.
    points: Vec<Point<N>>,
    index: Index<N>,
    /// The count of points at which they are cleared out.
    crowded_at: usize,
    recent: [f64x8; N],
    next_recent: usize,
}

impl<const N: usize> Default for Front<N> {
    fn default() -> Self {
        let index = Index::of(&[]);
        let recent = [f64x8::splat(f64::INFINITY); N];
        Self { points: Vec::new(), index, crowded_at: LEAST_GROWTH, recent, next_recent: 0 }
    }
}

impl<const N: usize> Front<N> {
    #[inline(always)]
    fn is_dominated_by_recent(&self, costs: &Costs<N>) -> bool {
        let mut no_worse = !f64x8::ZERO;
        let mut better = f64x8::ZERO;
        for (recent, &cost) in self.recent.iter().zip(costs) {
            no_worse &= recent.simd_le(f64x8::splat(cost));
            better |= recent.simd_lt(f64x8::splat(cost));
        }
        (no_worse & better).any()
    }

    /// The position of a point that is nowhere worse than `costs`.
    fn cover(&mut self, costs: &Costs<N>) -> Option<usize> {
        let found = self.index.cover(costs, None)?;
        self.next_recent = (self.next_recent + 1) % RECENT;
        for (recent, cost) in self.recent.iter_mut().zip(self.points[found].costs) {
            recent.as_mut_array()[self.next_recent] = cost;
        }
        Some(found)
    }

    #[inline]
    pub fn covers(&mut self, costs: &Costs<N>) -> bool {
        self.is_dominated_by_recent(costs) || self.cover(costs).is_some()
    }

    /// Whether it would turn down every plan that costs this or more, and that does not come
    /// before `first_plan` in site order.
    #[inline]
    pub fn turns_down(&mut self, costs: &Costs<N>, first_plan: impl FnOnce() -> Vec<u32>) -> bool {
        self.is_dominated_by_recent(costs)
            || self
                .cover(costs)
                .map(|found| &self.points[found])
                .is_some_and(|cover| cover.costs != *costs || cover.plan <= first_plan())
    }

    /// Returns the point if it may be on the front. `plan` is called only then.
    #[inline]
    pub fn offer(&mut self, costs: Costs<N>, plan: impl FnOnce() -> Vec<u32>) -> Option<&Point<N>> {
        if self.is_dominated_by_recent(&costs) {
            return None;
        }
        let position = match self.cover(&costs) {
            Some(twin) if self.points[twin].costs == costs => {
                let plan = plan();
                if plan >= self.points[twin].plan {
                    return None;
                }
                self.points[twin].plan = plan;
                twin
            }
            Some(_) => return None,
            None => self.insert(Point { costs, plan: plan() }),
        };
        Some(&self.points[position])
    }

    fn insert(&mut self, point: Point<N>) -> usize {
        if self.points.len() >= self.crowded_at {
            self.drop_dominated();
            self.index = Index::of(&Vec::from_iter(self.points.iter().map(|point| point.costs)));
            self.crowded_at = self.points.len() * 5 / 4 + LEAST_GROWTH;
        }
        self.index.push(&point.costs);
        self.points.push(point);
        self.points.len() - 1
    }

    /// Sorts the points too, and so outdates the index.
    fn drop_dominated(&mut self) {
        let mut positions = 0..;
        self.points.retain(|point| self.index.cover(&point.costs, positions.next()).is_none());
        self.points.sort_by(|a, b| a.costs.partial_cmp(&b.costs).expect("costs are numbers"));
    }

    pub fn absorb(&mut self, points: impl IntoIterator<Item = Point<N>>) {
        for point in points {
            self.offer(point.costs, || point.plan);
        }
    }

    /// The points in rising order of their costs.
    pub fn into_points(mut self) -> Vec<Point<N>> {
        self.drop_dominated();
        self.points
    }
}

/// What a [`Front`] makes of these points, and much sooner when there are many.
pub fn front_of<const N: usize>(mut points: Vec<Point<N>>) -> Vec<Point<N>> {
    const POINTS_PER_TASK: usize = 4096;
    // Only an earlier point can then dominate one.
    points.par_sort_by(|a, b| {
        (&a.costs, &a.plan).partial_cmp(&(&b.costs, &b.plan)).expect("costs are numbers")
    });
    points.dedup_by_key(|point| point.costs);
    let index = Index::of(&Vec::from_iter(points.iter().map(|point| point.costs)));
    let kept = map_in_parallel(points.len().div_ceil(POINTS_PER_TASK), |task| {
        let first = task * POINTS_PER_TASK;
        let uncovered = index.uncovered(first..points.len().min(first + POINTS_PER_TASK));
        Vec::from_iter(uncovered.into_iter().map(|position| points[position].clone()))
    });
    kept.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    const COUNT: usize = 5;
    type Point = super::Point<COUNT>;

    #[test]
    fn the_front_equals_comparing_every_pair() {
        for seed in 0..30 {
            let mut random = Random::new(&[seed]);
            let (levels, is_level) = (2 + random.below(40), seed % 2 == 0);
            // Costs of a nearly even sum make a large front.
            let mut costs = || {
                let mut costs = [(); COUNT].map(|()| random.below(levels) as f64);
                if is_level {
                    costs[0] = costs[0] / 8.0 - costs[1..].iter().sum::<f64>();
                }
                costs
            };
            let mut all: Vec<Point> =
                (0..1200).map(|id| Point { costs: costs(), plan: vec![id] }).collect();
            random.shuffle(&mut all);
            let beats = |a: &Point, b: &Point| {
                (0..COUNT).all(|k| a.costs[k] <= b.costs[k])
                    && (a.costs != b.costs || a.plan < b.plan)
            };
            let plain: Vec<&Point> =
                all.iter().filter(|b| !all.iter().any(|a| beats(a, b))).collect();
            let mut front = Front::default();
            front.absorb(all.clone());
            let fast = front.into_points();
            assert_eq!(front_of(all.clone()), fast);
            assert_eq!(fast.len(), plain.len());
            assert!(plain.iter().all(|point| fast.contains(point)));
        }
    }
}
