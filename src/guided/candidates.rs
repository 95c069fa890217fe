//! The plans that may be recommended: the exact Pareto front when that is quick, else an
//! archive that local search fills, steered by value functions that still fit.

use rayon::prelude::*;
use wide::f32x16;

use super::taste::{Regrets, Taste};
use crate::exact::front::{Front, Point};
use crate::exact::{self, Deadline, Survey};
use crate::instance::Instance;
use crate::objectives::{COUNT, Costs, Scale};
use crate::random::Random;
use crate::search::swaps::Swapper;
use crate::search::{Budget, extremes};

/// Distances that the descents pass over, before the first question and after each answer.
/// Counts, not clocks, so that a resumed decision meets the same plans.
const FIRST_CELLS: f64 = 5e8;
const NEXT_CELLS: f64 = 1e8;
const MOST_DESCENTS: usize = 200;
/// A regret of 1 is this many times the candidates' mean distance from the best.
const SPREAD_IN_MEANS: f64 = 3.0;

#[derive(Clone)]
pub struct Candidates {
    pub points: Vec<Point>,
    pub is_exact: bool,
    /// Fixed at the start, so that the belief keeps its meaning as plans are added.
    scale: Scale,
    /// The regrets of `points`; the last block repeats the last point.
    blocks: Vec<Regrets>,
}

impl Candidates {
    /// `known` is an exact survey that is already at hand.
    pub fn new(instance: &Instance, choices: usize, known: Option<&Survey>) -> Self {
        match known {
            Some(survey) => Self::of(survey.front.clone(), true),
            None if exact::is_quick(instance, choices) => {
                Self::of(exact::survey(instance, choices).front, true)
            }
            None => {
                let budget = Budget::counted(instance, FIRST_CELLS / COUNT as f64, MOST_DESCENTS);
                let mut front = Front::default();
                front.absorb(
                    (0..COUNT)
                        .map(|objective| extremes::best_in(instance, choices, objective, budget)),
                );
                let mut candidates = Self::of(front.into_points(), false);
                let random = &mut Random::new(&[]);
                let tastes = super::belief::Belief::new(random)
                    .draw(descents(instance, FIRST_CELLS), random);
                candidates.improve(instance, &tastes, true);
                Self::of(candidates.points, false)
            }
        }
    }

    fn of(points: Vec<Point>, is_exact: bool) -> Self {
        let mut scale = Scale::EMPTY;
        points.iter().for_each(|point| scale.include(&point.costs));
        // The mean, unlike the worst, is not stretched by a few freak plans.
        for k in 0..COUNT {
            let mean = points.iter().map(|point| point.costs[k] - scale.best[k]).sum::<f64>()
                / points.len() as f64;
            let spread =
                if mean > 0.0 { SPREAD_IN_MEANS * mean } else { 0.1 * scale.best[k].abs() + 1e-9 };
            scale.worst[k] = scale.best[k] + spread;
        }
        let mut candidates = Self { points, is_exact, scale, blocks: Vec::new() };
        candidates.lay_out();
        candidates
    }

    fn lay_out(&mut self) {
        let block = |points: &[Point]| -> Regrets {
            let lanes: [_; 16] =
                std::array::from_fn(|lane| self.regrets(&points[lane.min(points.len() - 1)].costs));
            std::array::from_fn(|k| f32x16::from_array(lanes.map(|regrets| regrets[k])))
        };
        self.blocks = self.points.chunks(16).map(block).collect();
    }

    #[inline]
    pub fn regrets(&self, costs: &Costs) -> [f32; COUNT] {
        self.scale.normalised(costs).map(|regret| regret as f32)
    }

    /// The first of the candidates that `taste` likes best.
    pub fn favourite(&self, taste: &Taste) -> usize {
        let (mut least, mut at, mut number) =
            (f32x16::splat(f32::INFINITY), f32x16::ZERO, f32x16::ZERO);
        for block in &self.blocks {
            let values = taste.values(block);
            at = values.simd_lt(least).select(number, at);
            least = least.fast_min(values);
            number += f32x16::ONE;
        }
        let best = least.fast_reduce_min();
        let winners = (0..16).filter(|&lane| least.as_array()[lane] == best);
        winners.map(|lane| at.as_array()[lane] as usize * 16 + lane).min().unwrap_or(0)
    }

    /// How many value functions to steer by after an answer.
    pub fn descents_per_answer(&self, instance: &Instance) -> usize {
        if self.is_exact { 0 } else { descents(instance, NEXT_CELLS) }
    }

    /// Descends from each taste's favourite, and keeps the undominated plans met on the way.
    pub fn improve(&mut self, instance: &Instance, tastes: &[Taste], parallel: bool) {
        let descend = |(index, taste): (usize, &Taste)| {
            let mut swapper = Swapper::new(instance, &self.points[self.favourite(taste)].plan);
            let value = |costs: &Costs| f64::from(taste.value(&self.regrets(costs)));
            let (mut met, start) = (Vec::new(), index * instance.free.len() / tastes.len());
            swapper.descend(&value, start, Deadline::NONE, |at| {
                met.push(Point { costs: at.costs, plan: at.sorted_plan() })
            });
            met
        };
        let met: Vec<Vec<Point>> = if parallel {
            tastes.par_iter().enumerate().map(descend).collect()
        } else {
            tastes.iter().enumerate().map(descend).collect()
        };
        let mut front = Front::default();
        front.absorb(self.points.drain(..).chain(met.into_iter().flatten()));
        self.points = front.into_points();
        self.lay_out();
    }
}

fn descents(instance: &Instance, cells: f64) -> usize {
    let budget = Budget::counted(instance, cells, MOST_DESCENTS / 2);
    budget.descents * budget.walks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guided::belief::Belief;
    use crate::instance::synthetic::scattered;

    #[test]
    fn the_vector_favourite_equals_valuing_each_plan() {
        let (candidates, random) =
            (Candidates::new(&scattered(5, 80, 30), 3, None), &mut Random::new(&[1]));
        assert!(candidates.points.len() > 16);
        for taste in Belief::new(random).draw(300, random) {
            let value =
                |index: usize| taste.value(&candidates.regrets(&candidates.points[index].costs));
            let plain = (0..candidates.points.len()).min_by(|&a, &b| value(a).total_cmp(&value(b)));
            assert_eq!(Some(candidates.favourite(&taste)), plain);
        }
    }
}
