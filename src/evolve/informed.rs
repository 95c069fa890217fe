//! The EA-UVF family: the paper's yardsticks, which know the user's value function.

use super::population::Population;
use super::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variant {
    /// EA-UVF: ranks by true value.
    ByValue,
    /// EA-UVF1: ranks by dominance, then by true value.
    ByDominanceThenValue,
    /// EA-UVF2: NSGA-II, with parents from a roulette wheel on true value.
    Roulette,
}

pub struct Informed<P: Problem<N>, F, const N: usize, const W: usize> {
    pub population: Population<P, N, W>,
    variant: Variant,
    /// Less is better.
    value: F,
    values: Vec<f64>,
    wheel: Vec<f64>,
    members: Vec<usize>,
}

impl<P: Problem<N>, F: Fn(&[f64; N]) -> f64, const N: usize, const W: usize> Informed<P, F, N, W> {
    pub fn new(population: Population<P, N, W>, variant: Variant, value: F) -> Self {
        let values = vec![0.0; population.solutions.len()];
        let mut informed =
            Self { population, variant, value, values, wheel: Vec::new(), members: Vec::new() };
        informed.select();
        informed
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
        for slot in population.slate.newcomers.iter() {
            self.values[slot] = (self.value)(&population.solutions[slot].objectives);
            population.scores[slot] = -self.values[slot];
        }
        match self.variant {
            // One front ordered by value selects exactly as a front for each value does.
            Variant::ByValue => {
                population.slate.peel(population.size, &mut population.fronts, |all| all)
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
        self.members.extend(population.slate.alive.iter());
        let mut total = 0.0;
        self.wheel.clear();
        self.wheel.extend(self.members.iter().map(|&slot| {
            total += self.values[slot].max(1e-200).recip();
            total
        }));
        population.parents.clear();
        for _ in 0..self.members.len() {
            let ball = population.random.unit() * total;
            let passed = self.wheel.partition_point(|&edge| edge <= ball);
            population.parents.push(self.members[passed.min(self.members.len() - 1)]);
        }
    }
}
