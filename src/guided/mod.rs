//! One recommended plan from few questions. It sees vectors of costs and the answers, and
//! never the person's value function.
//!
//! | Part | Job |
//! | --- | --- |
//! | `hypothesis`, `respondent` | What a person may value, and how they answer |
//! | `particles`, `belief` | Samples of such people, given the answers |
//! | `candidates`, `breeder`, `smoothing` | The plans that may be recommended, and the search for more |
//! | `standing` | Each candidate's expected loss and chance |
//! | `lineup` | The next question, and its worth |
//! | `verdict` | What there is to say at the end |

pub mod belief;
pub mod breeder;
pub mod candidates;
pub mod hypothesis;
mod lineup;
mod particles;
mod real;
pub mod respondent;
pub mod run;
pub mod smoothing;
mod standing;
pub mod verdict;

use std::sync::Arc;

use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::model::Costs;
use crate::model::front::Point;
use crate::preference::{Answer, Pick};
use belief::Belief;
use candidates::{CandidateSearch, Candidates};
pub use respondent::MOST_SHOWN;
use respondent::Observation;
use standing::Standing;

const MOST_QUESTIONS: usize = 1000;
/// The respondents from whom chances and losses are counted.
const JURORS: usize = 1024;
/// No question is asked once the leader has this chance of being the best.
const SURE_ENOUGH: f64 = 0.98;
/// People tire: the nth question must be worth n times this. It is for questions of two, three and four
/// plans, and set so that an exact person answers about 19 pairs, or 9 questions of four.
const PRICES: [f64; MOST_SHOWN - 1] = [9e-5, 2.2e-4, 4e-4];
/// Beyond enumeration a question also buys a search, whose gain its worth leaves out.
const DISCOUNT_WITH_SEARCH: f64 = 0.5;
/// Questions go on while this share of the belief likes a plan best that search has only just found.
const STILL_FINDING: f64 = 0.1;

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
    standing: Standing,
    /// The share of the belief whose favourite was found since the last question was chosen.
    newly_pleased: f64,
    random: Random,
    parallel: bool,
}

impl Guided {
    /// `parallel` spreads each step over the thread pool; the results are the same.
    pub fn new(candidates: Candidates, mut random: Random, parallel: bool) -> Self {
        let belief = Belief::new(candidates.objectives, &mut random);
        let standing = Standing::of(&candidates, &belief.draw(JURORS, &mut random), parallel);
        let candidates = Arc::new(candidates);
        Self { candidates, belief, standing, newly_pleased: 0.0, random, parallel }
    }

    /// `None` when no further question is worth asking.
    pub fn question(&self) -> Option<[&Point; 2]> {
        self.question_of(2).map(|pair| [pair[0], pair[1]])
    }

    /// The same with 2 to 4 plans, or as many as there are.
    pub fn question_of(&self, count: usize) -> Option<Vec<&Point>> {
        let Self { standing, candidates, .. } = self;
        let is_still_finding = self.newly_pleased >= STILL_FINDING;
        if standing.chance(standing.leader()) >= SURE_ENOUGH && !is_still_finding {
            return None;
        }
        let number = self.belief.answers().len() + 1;
        let random = &mut Random::new(&[number as u64, self.random.clone().bits()]);
        let is_fresh = |plans: &[usize]| self.is_fresh(plans);
        let mut lineup = lineup::best(standing, candidates, count, is_fresh, random)?;
        let discount = if candidates.is_exact { 1.0 } else { DISCOUNT_WITH_SEARCH };
        if lineup.worth < number as f64 * PRICES[count - 2] * discount && !is_still_finding {
            return None;
        }
        // The leader must not always stand first: people lean to the first.
        random.shuffle(&mut lineup.plans);
        Some(lineup.plans.into_iter().map(|plan| &candidates.points[plan]).collect())
    }

    fn is_fresh(&self, plans: &[usize]) -> bool {
        let regrets = Vec::from_iter(plans.iter().map(|&plan| self.candidates.regrets_of(plan)));
        let had_all = |answer: &Observation| regrets.iter().all(|own| answer.shown.contains(own));
        !self.belief.answers().iter().any(had_all)
    }

    /// The candidates, with those that `search` finds for the functions that fit so far. It needs no
    /// answer, so it can run while the person thinks.
    pub fn search_ahead(&self, search: &mut dyn CandidateSearch) -> Arc<Candidates> {
        // The state's own stream is left alone, for the answer.
        let random = &mut Random::new(&[self.random.clone().bits()]);
        let functions = self.belief.draw_functions(search.functions_per_answer(), random);
        let mut candidates = self.candidates.clone();
        Arc::make_mut(&mut candidates).improve(search, &functions, self.parallel);
        candidates
    }

    pub fn record_answer(
        &mut self,
        pair: [Costs; 2],
        answer: Answer,
        search: Option<&mut dyn CandidateSearch>,
    ) {
        self.record_pick(&pair, answer.pick(), None, search);
    }

    /// Takes an answer about any 2 to 4 plans, and what [`Self::search_ahead`] gave meanwhile. Unless the
    /// candidates are exact, `search` then polishes the favourites of the functions that are left.
    pub fn record_pick(
        &mut self,
        shown: &[Costs],
        pick: Pick,
        found_meanwhile: Option<Arc<Candidates>>,
        search: Option<&mut dyn CandidateSearch>,
    ) {
        let shown = shown.iter().map(|costs| self.candidates.regrets(costs)).collect();
        self.belief.record(Observation { shown, pick }, self.parallel);

        let earlier = self.candidates.clone();
        self.candidates = found_meanwhile.unwrap_or_else(|| earlier.clone());
        if let Some(search) = search.filter(|_| !earlier.is_exact) {
            let count = search.functions_per_answer();
            let functions = self.belief.draw_functions(count, &mut self.random);
            Arc::make_mut(&mut self.candidates).improve(search, &functions, self.parallel);
        }

        let jurors = self.belief.draw(JURORS, &mut self.random);
        self.standing = Standing::of(&self.candidates, &jurors, self.parallel);
        let is_new =
            |plan: usize| !earlier.is_exact && !earlier.has(&self.candidates.points[plan].costs);
        let new_camps = self.standing.camps.iter().filter(|camp| is_new(camp.plan));
        self.newly_pleased = new_camps.map(|camp| self.standing.chance(camp)).sum();
    }

    /// The plan of least expected loss, and its chance of being the best.
    pub fn recommendation(&self) -> (&Point, f64) {
        let leader = self.standing.leader();
        (&self.candidates.points[leader.plan], self.standing.chance(leader))
    }

    pub fn candidates(&self) -> &Arc<Candidates> {
        &self.candidates
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guided::candidates::tests::bulging_front;
    use crate::guided::hypothesis::Hypothesis;
    use crate::model::resized;

    /// It finds a plan that beats all others, so many times.
    struct Finder(usize);

    impl CandidateSearch for Finder {
        fn functions_per_answer(&self) -> usize {
            1
        }

        fn explore(&mut self, known: &Candidates, _: &[Hypothesis], _: bool) -> Vec<Point> {
            let Some(left) = self.0.checked_sub(1) else { return Vec::new() };
            self.0 = left;
            let least = known.points.iter().flat_map(|own| own.costs).fold(0.0, f64::min);
            let better = [least - 0.1; 2];
            let worse_in_one = [least - 0.11, 9.0];
            [better, worse_in_one].map(|own| Point { costs: resized(&own), plan: vec![] }).into()
        }

        fn parts_of(&self, _: &Point) -> Vec<String> {
            Vec::new()
        }
    }

    #[test]
    fn questions_go_on_while_search_finds_plans_that_the_belief_prefers() {
        let random = &mut Random::new(&[1]);
        let seeds = bulging_front(30, 2, random).points;
        let candidates = Candidates::searched(seeds, 2, &mut Finder(0), 1);
        let mut guided = Guided::new(candidates, random.clone(), false);
        let mut finder = Finder(12);
        let mut questions = 0;
        while let Some(pair) = guided.question().map(|pair| pair.map(|own| own.costs)) {
            let [a, b] = pair.map(|costs| costs[0] + costs[1]);
            let found = guided.search_ahead(&mut finder);
            guided.record_pick(&pair, Answer::preferring_lower(a, b).pick(), Some(found), None);
            questions += 1;
        }
        assert_eq!(questions, 13);
    }

    /// Each person is drawn from the prior, so the chances must be right on average.
    #[test]
    fn the_stated_chance_and_loss_are_true_of_people_like_those_of_the_belief() {
        const PEOPLE: usize = 120;
        let random = &mut Random::new(&[2]);
        let candidates = bulging_front(40, 3, random);
        let people = Belief::new(3, random).draw(PEOPLE, random);
        let truths = Standing::of(&candidates, &people, false);
        let [mut stated, mut pleased, mut expected, mut lost] = [0.0; 4];
        for person in truths.jurors() {
            let mut guided = Guided::new(candidates.clone(), Random::new(&[random.bits()]), false);
            for _ in 0..3 {
                let Some(shown) = guided.question_of(4) else { break };
                let costs = Vec::from_iter(shown.iter().map(|own| own.costs));
                let shown = Vec::from_iter(costs.iter().map(|own| candidates.regrets(own)));
                let mut left = random.unit() as f32;
                let pick = (0..4).find(|&place| {
                    let answer = Observation { shown: shown.clone(), pick: Some(place) };
                    left -= person.respondent.chance_of(&answer);
                    left < 0.0
                });
                guided.record_pick(&costs, pick, None, None);
            }
            let best = guided.verdict().best;
            let loss = person.loss(&candidates, best.point.plan[0] as usize);
            stated += best.chance;
            pleased += f64::from(loss <= standing::NO_LOSS);
            expected += best.expected_loss;
            lost += f64::from(loss);
        }
        assert!((stated - pleased).abs() < 0.1 * PEOPLE as f64, "{stated}, {pleased}");
        assert!((0.5..2.0).contains(&(expected / lost)), "{expected}, {lost}");
    }
}
