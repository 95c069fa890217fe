//! One recommended plan from few questions. It sees vectors of costs and the answers, and
//! never the person's value function.

mod acceptability;
mod belief;
pub mod breeder;
pub mod candidates;
pub mod hypothesis;
mod lineup;
pub mod run;

use std::sync::Arc;

use crate::base::random::Random;
use crate::base::sorting::StableSort;
use crate::error::{Result, refuse};
use crate::model::front::Point;
use crate::model::{Costs, WIDEST};
use crate::preference::{Answer, Pick};
use acceptability::Acceptability;
use belief::Belief;
use candidates::{CandidateSearch, Candidates};
use hypothesis::Family;
pub use lineup::MOST_SHOWN;

const MOST_QUESTIONS: usize = 1000;
/// The value functions from which each plan's chance is counted.
const SAMPLES: usize = 1500;
/// Questions end when one plan has this chance of being the best.
const SURE_ENOUGH: f64 = 0.98;
/// The loss in one regret by which its importance is judged: a step to a plainly worse plan.
const SETBACK: f64 = 0.25;

pub fn check_questions(most: usize) -> Result<()> {
    if most > MOST_QUESTIONS {
        refuse!(BadSetting, "⟨questions⟩ is {most}, past the limit of {MOST_QUESTIONS}");
    }
    Ok(())
}

#[derive(Clone)]
pub struct Guided {
    /// Clones share them until a search adds some.
    candidates: Arc<Candidates>,
    belief: Belief,
    acceptability: Acceptability,
    asked: Vec<Vec<Costs>>,
    random: Random,
    parallel: bool,
}

/// What the answers showed.
pub struct Priorities {
    /// Each objective's share of the value lost when the recommended plan gets worse in it alone.
    pub importance: Vec<f64>,
    pub families: Vec<(Family, f64)>,
    pub expected_slips: f64,
}

impl Guided {
    /// `parallel` spreads each step over the thread pool; the results are the same.
    pub fn new(candidates: Candidates, mut random: Random, parallel: bool) -> Self {
        let belief = Belief::new(candidates.objectives, &mut random);
        let acceptability =
            Acceptability::of(&candidates, &belief.draw(SAMPLES, &mut random), parallel);
        Self {
            candidates: Arc::new(candidates),
            belief,
            acceptability,
            asked: Vec::new(),
            random,
            parallel,
        }
    }

    /// `None` when further questions are unlikely to change the recommendation.
    pub fn question(&self) -> Option<[&Point; 2]> {
        if self.acceptability.chances[0].1 >= SURE_ENOUGH {
            return None;
        }
        let points = |pair: [usize; 2]| pair.map(|plan| &self.candidates.points[plan]);
        let is_fresh = |pair: [usize; 2]| self.is_fresh(&pair);
        let [a, b] = self.acceptability.best_question(&self.candidates, is_fresh)?;
        // The favourite must not always stand first: people lean to the first.
        Some(points(if (a + b + self.asked.len()).is_multiple_of(2) { [a, b] } else { [b, a] }))
    }

    /// The same with 2 to 4 plans, or as many as there are.
    pub fn question_of(&self, count: usize) -> Option<Vec<&Point>> {
        if count == 2 || self.acceptability.chances[0].1 >= SURE_ENOUGH {
            return self.question().map(Vec::from);
        }
        let is_fresh = |lineup: &[usize]| self.is_fresh(lineup);
        let mut plans = lineup::best(&self.acceptability, &self.candidates, count, is_fresh)?;
        Random::new(&[self.asked.len() as u64, plans[0] as u64]).shuffle(&mut plans);
        Some(plans.into_iter().map(|plan| &self.candidates.points[plan]).collect())
    }

    fn is_fresh(&self, plans: &[usize]) -> bool {
        let is_in =
            |shown: &[Costs], plan: usize| shown.contains(&self.candidates.points[plan].costs);
        !self.asked.iter().any(|shown| plans.iter().all(|&plan| is_in(shown, plan)))
    }

    pub fn record_answer(
        &mut self,
        pair: [Costs; 2],
        answer: Answer,
        search: Option<&mut dyn CandidateSearch>,
    ) {
        self.record_pick(&pair, answer.pick(), search);
    }

    /// Takes an answer about any 2 to 4 plans. `search` adds candidates, unless they are exact.
    pub fn record_pick(
        &mut self,
        shown: &[Costs],
        pick: Pick,
        search: Option<&mut dyn CandidateSearch>,
    ) {
        self.asked.push(shown.into());
        let regrets = Vec::from_iter(shown.iter().map(|costs| self.candidates.regrets(costs)));
        self.belief.record_pick(&regrets, pick, self.parallel);
        if let Some(search) = search.filter(|_| !self.candidates.is_exact) {
            let hypotheses = self.belief.draw(search.functions_per_answer(), &mut self.random);
            Arc::make_mut(&mut self.candidates).improve(search, &hypotheses, self.parallel);
        }
        self.acceptability = Acceptability::of(
            &self.candidates,
            &self.belief.draw(SAMPLES, &mut self.random),
            self.parallel,
        );
    }

    /// The likeliest winner, and its chance.
    pub fn recommendation(&self) -> (&Point, f64) {
        let (plan, chance) = self.acceptability.chances[0];
        (&self.candidates.points[plan], chance)
    }

    /// The next likeliest. Plans with no chance follow in the order of a function that fits.
    pub fn runners_up(&self, count: usize) -> Vec<(&Point, f64)> {
        let points = &self.candidates.points;
        let chances = &self.acceptability.chances;
        let hypothesis = self.acceptability.supporters().next().expect("some functions were drawn");
        let value = |plan: usize| hypothesis.value(&self.candidates.regrets(&points[plan].costs));
        let likely: rustc_hash::FxHashSet<usize> = chances.iter().map(|chance| chance.0).collect();
        let unlikely =
            (0..points.len()).filter(|plan| chances.len() <= count && !likely.contains(plan));
        let mut others = Vec::from_iter(unlikely.map(|plan| (plan, value(plan))));
        others.order_by(|a, b| a.1.total_cmp(&b.1));
        let ranked =
            chances[1..].iter().copied().chain(others.into_iter().map(|(plan, _)| (plan, 0.0)));
        ranked.take(count).map(|(plan, chance)| (&points[plan], chance)).collect()
    }

    pub fn candidates(&self) -> &Arc<Candidates> {
        &self.candidates
    }

    /// Whether the chances are over all plans, not only over those that a search found.
    pub fn is_exact(&self) -> bool {
        self.candidates.is_exact
    }

    pub fn priorities(&self) -> Priorities {
        let at = self.candidates.regrets(&self.recommendation().0.costs).map(f64::from);
        let mut importance = vec![0.0; self.candidates.objectives];
        for hypothesis in self.acceptability.supporters() {
            let shares = setback_shares(
                |regrets| hypothesis.value(&regrets.map(|r| r as f32)).into(),
                at,
                &[SETBACK; WIDEST][..importance.len()],
            );
            for (sum, share) in importance.iter_mut().zip(shares) {
                *sum += share;
            }
        }
        let total: f64 = importance.iter().sum();
        Priorities {
            importance: importance.iter().map(|share| share / total).collect(),
            families: self.belief.family_chances().collect(),
            expected_slips: self.belief.expected_slips(),
        }
    }
}

/// Each objective's share of the value that is lost when it alone gets worse by its setback.
pub fn setback_shares<const N: usize>(
    value: impl Fn(&Costs<N>) -> f64,
    at: Costs<N>,
    setbacks: &[f64],
) -> Vec<f64> {
    let loss = |(k, setback): (usize, &f64)| {
        let mut worse = at;
        worse[k] += setback;
        (value(&worse) - value(&at)).max(1e-12)
    };
    let losses = Vec::from_iter(setbacks.iter().enumerate().map(loss));
    let total: f64 = losses.iter().sum();
    losses.iter().map(|loss| loss / total).collect()
}
