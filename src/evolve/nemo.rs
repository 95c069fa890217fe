//! NEMO-II-Ch. It holds a problem and takes answers, and so can know nothing of the decision
//! maker's function or of the exact optimum. [`Nemo::run`] is the paper's Algorithm 1.

use super::population::Population;
use crate::base::sorting::StableSort;
use crate::model::problem::{Problem, Solution};
use crate::preference::Answer;
use crate::preference::answers::{ModelUpdate, Preferences};
use crate::preference::lp::interleave::{Seat, at_once};
use crate::preference::model::Comparison;
use crate::preference::ranking::Ranker;
use crate::preference::tally::Tally;

/// When a run asks, and how it picks the two plans.
#[derive(Clone, Copy)]
pub struct Questioning {
    /// A question comes at generation 0 and then after each so many.
    pub every: usize,
    /// [`Nemo::informed_question`], in place of the paper's random pair.
    pub is_informed: bool,
}

/// The other side of a run: who answers, and who says when it ends.
pub trait Client<P: Problem<N>, const N: usize, const W: usize> {
    /// Asked before each generation.
    fn goes_on(&mut self, population: &Population<P, N, W>, generation: usize) -> bool;

    /// Which plan is better. `None` ends the run.
    fn compare(&mut self, problem: &P, pair: &[Solution<P::Plan, N>; 2]) -> Option<Answer>;

    /// Whether the answer to this question may be dropped, because it contradicts later ones.
    fn may_drop(&mut self, question: usize) -> bool;

    /// Hears what each answer did to the preference model.
    fn model_updated(&mut self, update: ModelUpdate);
}

pub struct Nemo<P: Problem<N>, const N: usize, const W: usize> {
    population: Population<P, N, W>,
    preferences: Preferences<N>,
    questions: usize,
    ranker: Box<dyn Ranker<N, W>>,
    is_ranked: bool,
}

impl<P: Problem<N>, const N: usize, const W: usize> Nemo<P, N, W> {
    pub fn new(mut population: Population<P, N, W>, mut ranker: Box<dyn Ranker<N, W>>) -> Self {
        population.share_work(ranker.crew());
        ranker.admit(population.pool());
        Self {
            population,
            preferences: Preferences::default(),
            questions: 0,
            ranker,
            is_ranked: false,
        }
    }

    pub fn population(&self) -> &Population<P, N, W> {
        &self.population
    }

    pub fn preferences(&self) -> &Preferences<N> {
        &self.preferences
    }

    /// The number that were answered.
    pub fn questions(&self) -> usize {
        self.questions
    }

    /// Runs until the client ends it, or an objective is not finite. Returns the generations run.
    /// With a seat, it waits there whenever it has Choquet searches; that changes no result.
    pub async fn run(
        &mut self,
        questioning: Questioning,
        client: &mut dyn Client<P, N, W>,
        seat: Option<&Seat<N>>,
    ) -> usize {
        let mut generation = 0;
        while self.population.is_sound() && client.goes_on(&self.population, generation) {
            if let Some(pair) = self.question_if_due(questioning, generation) {
                let Some(answer) = client.compare(self.population.problem(), &pair) else { break };
                let objectives = [&pair[0].objectives, &pair[1].objectives];
                let update = self
                    .record_answer(objectives, answer, &mut |question| client.may_drop(question));
                client.model_updated(update);
                self.select_at(seat).await;
            }
            self.breed();
            self.select_at(seat).await;
            generation += 1;
        }
        generation
    }

    pub fn question_if_due(
        &mut self,
        questioning: Questioning,
        generation: usize,
    ) -> Option<[Solution<P::Plan, N>; 2]> {
        if !generation.is_multiple_of(questioning.every) {
            return None;
        }
        if questioning.is_informed { self.informed_question() } else { self.question() }
    }

    /// The paper's: two random plans that do not dominate each other.
    pub fn question(&mut self) -> Option<[Solution<P::Plan, N>; 2]> {
        self.population.draw_pair()
    }

    /// The pair of potentially optimal plans on which the ranker's witnesses disagree most. If they
    /// agree on all, it is the paper's pair, whose answer can show that the model is wrong.
    pub fn informed_question(&mut self) -> Option<[Solution<P::Plan, N>; 2]> {
        if !self.is_ranked {
            self.select();
        }
        let population = &self.population;
        let witnesses = self.ranker.witnesses();
        let members = population.pool().distinct(population.pool().alive);
        let slots = Vec::from_iter(members.iter().filter(|&slot| population.rank(slot) == 0.0));
        let values_of = |&slot: &usize| {
            Vec::from_iter(witnesses.iter().map(|own| own.value(&population.pool().costs[slot])))
        };
        let values = Vec::from_iter(slots.iter().map(values_of));
        match most_disputed(&values) {
            Some(pair) => Some(pair.map(|place| population.solution(slots[place]).clone())),
            None => self.question(),
        }
    }

    /// Takes the answer about two vectors of objectives, and fits the simplest model that agrees with
    /// the answers, dropping old ones if none does. `may_drop` gets a question's number.
    pub fn record_answer(
        &mut self,
        pair: [&[f64; N]; 2],
        answer: Answer,
        may_drop: &mut dyn FnMut(usize) -> bool,
    ) -> ModelUpdate {
        self.questions += 1;
        let costs = pair.map(|objectives| self.population.costs(objectives));
        let comparison = Comparison::of(self.questions, costs, answer);
        let update = self.preferences.learn(comparison, &mut *self.ranker, may_drop);
        self.ranker.absorb(&self.preferences, &update, self.population.pool());
        self.is_ranked = false;
        update
    }

    /// One generation.
    pub fn step(&mut self) {
        self.breed();
        self.select();
    }

    /// Parents are chosen by tournaments on front and crowding, and their children join the pool.
    pub fn breed(&mut self) {
        if !self.is_ranked {
            self.select();
        }
        self.population.hold_tournaments();
        self.population.breed();
        self.ranker.admit(self.population.pool());
    }

    /// Parents and children are ranked into fronts by potential optimality, and within a front by
    /// crowding distance. The best survive.
    pub fn select(&mut self) {
        at_once(self.select_at(None));
    }

    async fn select_at(&mut self, seat: Option<&Seat<N>>) {
        let Self { population, preferences, ranker, .. } = self;
        let (pool, size, fronts) = population.to_rank();
        match seat {
            None => ranker.rank(preferences, pool, size, fronts),
            Some(seat) => {
                while let Some(open) = ranker.rank_until_searches(preferences, pool, size, fronts) {
                    seat.finish(open).await;
                }
            }
        }
        population.score_by_crowding();
        population.survive();
        self.is_ranked = true;
    }

    /// The population by front, and within a front by a function that fits the answers.
    pub fn best_first(&mut self) -> Vec<Solution<P::Plan, N>> {
        if !self.is_ranked {
            self.select();
        }
        self.as_last_ranked()
    }

    /// The same by the last ranking, which a later answer may have outdated.
    pub fn as_last_ranked(&self) -> Vec<Solution<P::Plan, N>> {
        let population = &self.population;
        let value = |slot: usize| self.preferences.centre.value(&population.pool().costs[slot]);
        let mut order: Vec<usize> = population.pool().alive.iter().collect();
        order.order_by(|&a, &b| {
            population.rank(a).total_cmp(&population.rank(b)).then(value(a).total_cmp(&value(b)))
        });
        order.into_iter().map(|slot| population.solution(slot).clone()).collect()
    }

    pub fn tally(&self) -> Tally {
        Tally { evaluation_seconds: self.population.evaluation_seconds(), ..self.ranker.tally() }
    }
}

/// `values` has, for each plan, its value under each function. A plan's support in a pair is the
/// sum of its relative leads, and a dispute is as great as the lesser support.
fn most_disputed(values: &[Vec<f64>]) -> Option<[usize; 2]> {
    let support = |a: usize, b: usize| -> f64 {
        values[a].iter().zip(&values[b]).map(|(a, b)| ((b - a) / (a + b)).max(0.0)).sum()
    };
    let mut best = (0.0, None);
    for (a, b) in (0..values.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let dispute = support(a, b).min(support(b, a));
        if dispute > best.0 {
            best = (dispute, Some([a, b]));
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pair_with_the_strongest_support_on_both_sides_is_most_disputed() {
        let values = [[2.0, 3.0], [2.1, 2.9], [4.0, 1.0], [0.0, 0.0]].map(Vec::from);
        assert_eq!(most_disputed(&values), Some([0, 2]));
        assert_eq!(most_disputed(&values[..2]), Some([0, 1]));
        assert_eq!(most_disputed(&values[2..]), None);
    }
}
