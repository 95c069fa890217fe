//! The EA-UVF family: the paper's baselines, which know the user's value function.

use super::population::Population;
use crate::model::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variant {
    /// EA-UVF: ranks by true value.
    ByValue,
    /// EA-UVF1: ranks by dominance, then by true value.
    ByDominanceThenValue,
    /// EA-UVF2: NSGA-II, with parents from a roulette wheel on true value.
    Roulette,
}

pub struct EaUvf<P: Problem<N>, F, const N: usize, const W: usize> {
    population: Population<P, N, W>,
    variant: Variant,
    /// Less is better.
    value: F,
    values: Vec<f64>,
    wheel: Vec<f64>,
    members: Vec<usize>,
}

impl<P: Problem<N>, F: Fn(&[f64; N]) -> f64, const N: usize, const W: usize> EaUvf<P, F, N, W> {
    pub fn new(population: Population<P, N, W>, variant: Variant, value: F) -> Self {
        let values = vec![0.0; population.pool().costs.len()];
        let mut search =
            Self { population, variant, value, values, wheel: Vec::new(), members: Vec::new() };
        search.select();
        search
    }

    pub fn population(&self) -> &Population<P, N, W> {
        &self.population
    }

    /// One generation.
    pub fn step(&mut self) {
        match self.variant {
            Variant::Roulette => self.spin_wheel(),
            _ => self.population.hold_tournaments(),
        }
        self.population.breed();
        self.select();
    }

    fn select(&mut self) {
        let population = &mut self.population;
        population.score_newcomers(|slot, objectives| {
            self.values[slot] = (self.value)(objectives);
            -self.values[slot]
        });
        match self.variant {
            // One front ordered by value selects exactly as a front for each value does.
            Variant::ByValue => {
                let (pool, size, fronts) = population.to_rank();
                pool.peel(size, fronts, |all| all);
            }
            Variant::ByDominanceThenValue => population.rank_by_dominance(),
            Variant::Roulette => {
                population.rank_by_dominance();
                // No tournament follows, so only a front that is cut needs its distances.
                population.score_last_front_by_crowding();
            }
        }
        population.survive();
    }

    /// Chances go as 1/value; plans of value 0 share the whole wheel.
    fn spin_wheel(&mut self) {
        let population = &mut self.population;
        self.members.clear();
        self.members.extend(population.pool().alive.iter());
        let mut total = 0.0;
        self.wheel.clear();
        self.wheel.extend(self.members.iter().map(|&slot| {
            total += self.values[slot].max(1e-200).recip();
            total
        }));
        population.draw_parents(|random| {
            let ball = random.unit() * total;
            let passed = self.wheel.partition_point(|&edge| edge <= ball);
            self.members[passed.min(self.members.len() - 1)]
        });
    }
}
