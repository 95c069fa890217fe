//! A Pareto front that takes plans one at a time.

use wide::f64x8;

use crate::pareto::{COUNT, Costs};

const LANES: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub costs: Costs,
    /// Sorted site indices.
    pub plan: Vec<u32>,
}

/// Of plans with equal costs it keeps the first in site order, so its content does not depend
/// on the order of offers.
#[derive(Clone)]
pub struct Front {
    points: Vec<Point>,
    /// The costs again, eight points to a block; infinite in the unused lanes.
    blocks: Vec<[f64x8; COUNT]>,
    ideal: Costs,
}

impl Default for Front {
    fn default() -> Self {
        Self { points: Vec::new(), blocks: Vec::new(), ideal: [f64::INFINITY; COUNT] }
    }
}

impl Front {
    /// The position of a point that is no worse than `costs` in all five.
    fn cover(&mut self, costs: &Costs) -> Option<usize> {
        if costs.iter().zip(&self.ideal).any(|(cost, ideal)| cost < ideal) {
            return None;
        }
        let limits = costs.map(f64x8::splat);
        let found = self.blocks.iter().enumerate().find_map(|(index, block)| {
            let within = |k: usize| block[k].simd_le(limits[k]);
            let lanes = (within(0) & within(1) & within(2) & within(3) & within(4)).to_bitmask();
            (lanes != 0).then(|| index * LANES + lanes.trailing_zeros() as usize)
        })?;
        if found < 2 * LANES {
            return Some(found);
        }
        // A point that covered one plan will cover its neighbours: move it toward the start.
        let earlier = found / 2;
        self.points.swap(found, earlier);
        self.store(found);
        self.store(earlier);
        Some(earlier)
    }

    #[inline]
    pub fn covers(&mut self, costs: &Costs) -> bool {
        self.cover(costs).is_some()
    }

    /// Returns the point if it joined the front. `plan` is called only if it may.
    #[inline]
    pub fn offer(&mut self, costs: Costs, plan: impl FnOnce() -> Vec<u32>) -> Option<&Point> {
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

    fn insert(&mut self, point: Point) -> usize {
        let limits = point.costs.map(f64x8::splat);
        for index in (0..self.blocks.len()).rev() {
            let block = self.blocks[index];
            let beaten =
                (0..COUNT).fold(!0, |all, k| all & limits[k].simd_le(block[k]).to_bitmask());
            for lane in (0..LANES).rev().filter(|lane| beaten >> lane & 1 == 1) {
                let position = index * LANES + lane;
                if position < self.points.len() {
                    self.points.swap_remove(position);
                    self.store(position);
                    self.store(self.points.len());
                }
            }
        }
        self.ideal = std::array::from_fn(|k| self.ideal[k].min(point.costs[k]));
        self.points.push(point);
        self.blocks.resize(self.points.len().div_ceil(LANES), [f64x8::ZERO; COUNT]);
        let last = self.points.len() - 1;
        (last..self.blocks.len() * LANES).for_each(|position| self.store(position));
        last
    }

    fn store(&mut self, position: usize) {
        let costs = self.points.get(position).map_or([f64::INFINITY; COUNT], |point| point.costs);
        for (lanes, cost) in self.blocks[position / LANES].iter_mut().zip(costs) {
            lanes.as_mut_array()[position % LANES] = cost;
        }
    }

    pub fn absorb(&mut self, points: impl IntoIterator<Item = Point>) {
        for point in points {
            self.offer(point.costs, || point.plan);
        }
    }

    /// The points in rising order of mean distance.
    pub fn into_points(mut self) -> Vec<Point> {
        self.points.sort_by(|a, b| a.costs.partial_cmp(&b.costs).expect("costs are numbers"));
        self.points
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_front_equals_comparing_every_pair() {
        for seed in 0..30 {
            let mut random = Random::new(&[seed]);
            let levels = 2 + random.below(12);
            let mut all: Vec<Point> = (0..400)
                .map(|id| Point {
                    costs: [(); COUNT].map(|()| random.below(levels) as f64),
                    plan: vec![id],
                })
                .collect();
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
            assert_eq!(fast.len(), plain.len());
            assert!(plain.iter().all(|point| fast.contains(point)));
        }
    }
}
