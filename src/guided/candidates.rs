//! The plans that may be recommended: an exact Pareto front, or an archive that local search
//! fills, steered by value functions that still fit.

use wide::f32x16;

use super::belief::Belief;
use super::hypothesis::{Hypothesis, Regrets};
use crate::base::lanes::Extremes;
use crate::base::random::Random;
use crate::error::Result;
use crate::model::front::{Front, Point};
use crate::model::{Costs, Scale};

/// A regret of 1 is this many times the candidates' mean distance from the best.
const SPREAD_IN_MEANS: f64 = 3.0;

/// A source of further candidates.
pub trait CandidateSearch {
    /// How many value functions to steer by after an answer.
    fn functions_per_answer(&self) -> usize;

    /// The plans that it meets under these functions. `parallel` changes no result.
    fn explore(
        &mut self,
        candidates: &Candidates,
        hypotheses: &[Hypothesis],
        parallel: bool,
    ) -> Vec<Point>;

    /// The names of a candidate's parts, such as its sites.
    fn parts_of(&self, point: &Point) -> Vec<String>;

    /// Fails if it has met a plan that cannot be judged.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone)]
pub struct Candidates {
    pub points: Vec<Point>,
    pub objectives: usize,
    pub is_exact: bool,
    /// Where they are not exact: for each objective, whether their best is proven, if that is known.
    pub proven_bests: Vec<bool>,
    /// Fixed at the start, so that the belief keeps its meaning as plans are added.
    scale: Scale,
    /// The regrets of `points`, sixteen to a block; the last block repeats the last point.
    blocks: Vec<f32x16>,
}

impl Candidates {
    pub fn exact(front: Vec<Point>, objectives: usize) -> Self {
        Self::of(front, objectives, true)
    }

    /// From some good plans, by this many descents under functions of the prior.
    pub fn searched(
        seeds: Vec<Point>,
        objectives: usize,
        search: &mut dyn CandidateSearch,
        descents: usize,
    ) -> Self {
        let mut candidates = Self::of(seeds, objectives, false);
        let random = &mut Random::new(&[]);
        candidates.improve(search, &Belief::new(objectives, random).draw(descents, random), true);
        Self::of(candidates.points, objectives, false)
    }

    fn of(points: Vec<Point>, objectives: usize, is_exact: bool) -> Self {
        let mut scale = Scale::EMPTY;
        for point in points.iter() {
            scale.include(&point.costs);
        }
        // The mean, unlike the worst, is not stretched by a few freak plans.
        for k in 0..objectives {
            let mean = points.iter().map(|point| point.costs[k] - scale.best[k]).sum::<f64>()
                / points.len() as f64;
            let spread =
                if mean > 0.0 { SPREAD_IN_MEANS * mean } else { 0.1 * scale.best[k].abs() + 1e-9 };
            scale.worst[k] = scale.best[k] + spread;
        }
        let mut candidates = Self {
            points,
            objectives,
            is_exact,
            proven_bests: Vec::new(),
            scale,
            blocks: Vec::new(),
        };
        candidates.lay_out();
        candidates
    }

    fn lay_out(&mut self) {
        let last = self.points.len() - 1;
        let block = |first: usize| self.block(move |lane| (first + lane).min(last));
        self.blocks = (0..=last).step_by(16).flat_map(block).collect();
    }

    /// The regrets of the candidate in each lane: a vector for each objective.
    pub fn block(&self, candidate: impl Fn(usize) -> usize) -> impl Iterator<Item = f32x16> {
        let lanes: [Regrets; 16] =
            std::array::from_fn(|lane| self.regrets(&self.points[candidate(lane)].costs));
        (0..self.objectives).map(move |k| f32x16::from_array(lanes.each_ref().map(|own| own[k])))
    }

    #[inline]
    pub fn regrets(&self, costs: &Costs) -> Regrets {
        self.scale.normalised(costs).map(|regret| regret as f32)
    }

    /// The first of the candidates that `hypothesis` likes best.
    pub fn favourite(&self, hypothesis: &Hypothesis) -> usize {
        let mut least = f32x16::splat(f32::INFINITY);
        let mut at = f32x16::ZERO;
        let mut number = f32x16::ZERO;
        for block in self.blocks.chunks_exact(self.objectives) {
            let values = hypothesis.values(block);
            at = values.simd_lt(least).select(number, at);
            least = least.fast_min(values);
            number += f32x16::ONE;
        }
        let best = least.least();
        let winners = (0..16).filter(|&lane| least.as_array()[lane] == best);
        winners.map(|lane| at.as_array()[lane] as usize * 16 + lane).min().unwrap_or(0)
    }

    /// Keeps the undominated plans that the search meets.
    pub fn improve(
        &mut self,
        search: &mut dyn CandidateSearch,
        hypotheses: &[Hypothesis],
        parallel: bool,
    ) {
        let met = search.explore(self, hypotheses, parallel);
        let mut front = Front::default();
        front.absorb(self.points.drain(..).chain(met));
        self.points = front.into_points();
        self.lay_out();
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// A front that bulges toward the ideal, so that sums as well as maxima have many optima.
    pub fn bulging_front(count: u32, objectives: usize, random: &mut Random) -> Candidates {
        let point = |id: u32| {
            let direction = Vec::from_iter((0..objectives).map(|_| random.unit()));
            let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
            let costs = Vec::from_iter(direction.iter().map(|x| 1.0 - x / length));
            Point { costs: crate::model::resized(&costs), plan: vec![id] }
        };
        Candidates::exact((0..count).map(point).collect(), objectives)
    }

    #[test]
    fn the_vector_favourite_equals_valuing_each_plan() {
        let random = &mut Random::new(&[1]);
        for objectives in [1, 2, 5, 10] {
            let candidates = bulging_front(75, objectives, random);
            for hypothesis in Belief::new(objectives, random).draw(200, random) {
                let value = |index: usize| {
                    hypothesis.value(&candidates.regrets(&candidates.points[index].costs))
                };
                let plain = (0..75).min_by(|&a, &b| value(a).total_cmp(&value(b)));
                assert_eq!(Some(candidates.favourite(&hypothesis)), plain);
            }
        }
    }
}
