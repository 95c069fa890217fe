//! The plans that may be recommended: an exact Pareto front, or an archive that local search
//! fills, steered by value functions that still fit.

use wide::f32x16;

use super::belief::Belief;
use super::hypothesis::{Hypothesis, MEAN_REGRET, Regrets};
use crate::base::lanes::{Extremes, LANES, set_bits};
use crate::base::random::Random;
use crate::error::Result;
use crate::model::front::{Point, front_of};
use crate::model::{Costs, Scale};

/// A function's median is that of so many candidates, evenly spread.
const MEDIAN_SAMPLE: usize = 64;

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
    /// The same for a sample of the first candidates, and its size. Later ones crowd around the
    /// person's best, and would drag the median there.
    sample: Vec<f32x16>,
    sample_size: usize,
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
        let functions = Belief::new(objectives, random).draw_functions(descents, random);
        candidates.improve(search, &functions, true);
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
            let spread = match mean > 0.0 {
                true => mean / f64::from(MEAN_REGRET),
                false => 0.1 * scale.best[k].abs() + 1e-9,
            };
            scale.worst[k] = scale.best[k] + spread;
        }
        let count = points.len();
        let mut candidates = Self {
            points,
            objectives,
            is_exact,
            proven_bests: Vec::new(),
            scale,
            blocks: Vec::new(),
            sample: Vec::new(),
            sample_size: count.min(MEDIAN_SAMPLE),
        };
        let size = candidates.sample_size;
        candidates.sample = candidates.laid_out(size, |step| (2 * step + 1) * count / (2 * size));
        candidates.blocks = candidates.laid_out(count, |plan| plan);
        candidates
    }

    /// The blocks of so many candidates.
    fn laid_out(&self, count: usize, candidate: impl Fn(usize) -> usize + Copy) -> Vec<f32x16> {
        let block = |first: usize| self.block(move |lane| candidate((first + lane).min(count - 1)));
        (0..count).step_by(LANES).flat_map(block).collect()
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = &[f32x16]> {
        self.blocks.chunks_exact(self.objectives)
    }

    /// The regrets of the candidate in each lane: a vector for each objective.
    pub fn block(&self, candidate: impl Fn(usize) -> usize) -> impl Iterator<Item = f32x16> {
        let lanes: [Regrets; LANES] = std::array::from_fn(|lane| self.regrets_of(candidate(lane)));
        (0..self.objectives).map(move |k| f32x16::from_array(lanes.each_ref().map(|own| own[k])))
    }

    #[inline]
    pub fn regrets(&self, costs: &Costs) -> Regrets {
        self.scale.normalised(costs).map(|regret| regret as f32)
    }

    pub fn regrets_of(&self, candidate: usize) -> Regrets {
        self.regrets(&self.points[candidate].costs)
    }

    /// Of two in the middle, the worse.
    pub fn median_value(&self, hypothesis: &Hypothesis) -> f32 {
        let mut values = [0.0; MEDIAN_SAMPLE];
        for (own, block) in values.chunks_mut(LANES).zip(self.sample.chunks(self.objectives)) {
            own.copy_from_slice(hypothesis.values(block).as_array());
        }
        *values[..self.sample_size].select_nth_unstable_by(self.sample_size / 2, f32::total_cmp).1
    }

    /// The first of the candidates that `hypothesis` likes best.
    pub fn favourite(&self, hypothesis: &Hypothesis) -> usize {
        self.value_all(hypothesis, &mut vec![f32x16::ZERO; self.blocks().len()])
    }

    /// The same, and it leaves the candidates' values in `values`, a vector for each block.
    pub fn value_all(&self, hypothesis: &Hypothesis, values: &mut [f32x16]) -> usize {
        let mut least = f32x16::splat(f32::INFINITY);
        for (own, block) in values.iter_mut().zip(self.blocks()) {
            *own = hypothesis.values(block);
            least = least.fast_min(*own);
        }
        let best = f32x16::splat(least.least());
        let first_best = |(block, own): (usize, &f32x16)| {
            set_bits(own.simd_eq(best).to_bitmask()).next().map(|lane| block * LANES + lane)
        };
        values.iter().enumerate().find_map(first_best).unwrap_or(0)
    }

    /// Whether one has these costs. Those of a search are in rising order.
    pub fn has(&self, costs: &Costs) -> bool {
        let place = self.points.partition_point(|point| point.costs < *costs);
        self.points.get(place).is_some_and(|point| point.costs == *costs)
    }

    /// Keeps the undominated plans that the search meets.
    pub fn improve(
        &mut self,
        search: &mut dyn CandidateSearch,
        hypotheses: &[Hypothesis],
        parallel: bool,
    ) {
        let met = search.explore(self, hypotheses, parallel);
        self.points.extend(met);
        self.points = front_of(std::mem::take(&mut self.points));
        self.blocks = self.laid_out(self.points.len(), |plan| plan);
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
            for hypothesis in Belief::new(objectives, random).draw_functions(200, random) {
                let value = |index: usize| {
                    hypothesis.value(&candidates.regrets(&candidates.points[index].costs))
                };
                let plain = (0..75).min_by(|&a, &b| value(a).total_cmp(&value(b)));
                assert_eq!(Some(candidates.favourite(&hypothesis)), plain);
            }
        }
    }
}
