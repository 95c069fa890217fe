//! NEMO-II-Ch, a step at a time. It holds a problem and takes answers, and so can know
//! nothing of the decision maker's function or of the exact optimum.

use super::population::Population;
use super::problem::{Problem, Solution};
use crate::preference::beliefs::{Beliefs, Lesson};
use crate::preference::model::Comparison;
use crate::preference::tally::Tally;
use crate::preference::{Answer, Ranker};

pub struct Nemo<P: Problem<N>, const N: usize, const W: usize> {
    pub population: Population<P, N, W>,
    pub beliefs: Beliefs<N>,
    pub questions: usize,
    ranker: Box<dyn Ranker<N, W>>,
    is_ranked: bool,
}

impl<P: Problem<N>, const N: usize, const W: usize> Nemo<P, N, W> {
    pub fn new(population: Population<P, N, W>, mut ranker: Box<dyn Ranker<N, W>>) -> Self {
        ranker.admit(&population.slate);
        Self { population, beliefs: Beliefs::default(), questions: 0, ranker, is_ranked: false }
    }

    /// Two random plans of the first dominance front that has two with different objectives.
    pub fn question(&mut self) -> Option<[Solution<P::Plan, N>; 2]> {
        let Population { slate, random, solutions, .. } = &mut self.population;
        let mut left = slate.alive;
        while !left.is_empty() {
            let front = slate.undominated(left);
            let choices = slate.distinct(front);
            if let count @ 2.. = choices.len() {
                let first = random.below(count);
                let second = (first + 1 + random.below(count - 1)) % count;
                let pick = |place| choices.iter().nth(place).map(|slot| solutions[slot].clone());
                return Some([pick(first)?, pick(second)?]);
            }
            left = left - front;
        }
        None
    }

    /// Takes the answer about two vectors of objectives. `may_drop` gets a question's number.
    pub fn tell(
        &mut self,
        pair: [&[f64; N]; 2],
        answer: Answer,
        may_drop: &mut dyn FnMut(usize) -> bool,
    ) -> Lesson {
        self.questions += 1;
        let [a, b] = pair.map(|objectives| self.population.costs(objectives));
        let (better, worse) = if answer == Answer::B { (b, a) } else { (a, b) };
        let comparison =
            Comparison { number: self.questions, better, worse, tie: answer == Answer::Same };
        let lesson = self.beliefs.learn(comparison, &mut *self.ranker, may_drop);
        self.ranker.absorb(&self.beliefs, &lesson, &self.population.slate);
        self.is_ranked = false;
        lesson
    }

    /// One generation.
    pub fn step(&mut self) {
        self.breed();
        self.select();
    }

    pub fn breed(&mut self) {
        if !self.is_ranked {
            self.select();
        }
        self.population.hold_tournaments();
        self.population.breed();
        self.ranker.admit(&self.population.slate);
    }

    pub fn select(&mut self) {
        let population = &mut self.population;
        self.ranker.rank(&self.beliefs, &population.slate, population.size, &mut population.fronts);
        population.score_by_crowding();
        population.survive();
        self.is_ranked = true;
    }

    /// The population by front, and within a front by a function that fits the answers.
    pub fn best_first(&mut self) -> Vec<Solution<P::Plan, N>> {
        if !self.is_ranked {
            self.select();
        }
        let Population { slate, ranks, solutions, .. } = &self.population;
        let value = |slot: usize| self.beliefs.centre.value(&slate.costs[slot]);
        let mut order: Vec<usize> = slate.alive.iter().collect();
        order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]).then(value(a).total_cmp(&value(b))));
        order.into_iter().map(|slot| solutions[slot].clone()).collect()
    }

    pub fn tally(&self) -> Tally {
        Tally { evaluation_seconds: self.population.evaluation_seconds, ..self.ranker.tally() }
    }
}
