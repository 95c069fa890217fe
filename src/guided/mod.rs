//! One recommended plan from few questions. It sees the instance and the answers, and never
//! the person's value function.

mod belief;
pub mod candidates;
mod poll;
pub mod taste;

use crate::exact::front::Point;
use crate::instance::Instance;
use crate::objectives::{COUNT, Costs};
use crate::preference::Answer;
use crate::random::Random;
use belief::Belief;
use candidates::Candidates;
use poll::Poll;
use taste::Family;

/// Value functions in a poll.
const VOTERS: usize = 1500;
/// Questions end when one plan has this chance of being the best.
const SURE_ENOUGH: f64 = 0.98;

#[derive(Clone)]
pub struct Guided<'a> {
    instance: &'a Instance,
    candidates: Candidates,
    belief: Belief,
    poll: Poll,
    asked: Vec<[Costs; 2]>,
    random: Random,
    parallel: bool,
}

/// What the answers showed.
pub struct Priorities {
    /// Each objective's share of the value lost when the recommended plan gets worse in it alone.
    pub importance: [f64; COUNT],
    pub families: Vec<(Family, f64)>,
    pub expected_slips: f64,
}

impl<'a> Guided<'a> {
    /// `parallel` spreads each step over the thread pool; the results are the same.
    pub fn new(
        instance: &'a Instance,
        candidates: Candidates,
        mut random: Random,
        parallel: bool,
    ) -> Self {
        let belief = Belief::new(&mut random);
        let poll = Poll::take(&candidates, &belief.draw(VOTERS, &mut random));
        Self { instance, candidates, belief, poll, asked: Vec::new(), random, parallel }
    }

    /// `None` when further questions are unlikely to change the recommendation.
    pub fn question(&self) -> Option<[&Point; 2]> {
        if self.poll.standings[0].1 >= SURE_ENOUGH {
            return None;
        }
        let points = |pair: [usize; 2]| pair.map(|plan| &self.candidates.points[plan]);
        let is_fresh = |pair| {
            let [a, b] = points(pair).map(|point| point.costs);
            !self.asked.contains(&[a, b]) && !self.asked.contains(&[b, a])
        };
        let [a, b] = self.poll.best_question(&self.candidates, is_fresh)?;
        // The favourite must not always stand first: people lean to the first.
        Some(points(if (a + b + self.asked.len()).is_multiple_of(2) { [a, b] } else { [b, a] }))
    }

    /// Takes an answer about any two plans.
    pub fn tell(&mut self, pair: [Costs; 2], answer: Answer) {
        self.asked.push(pair);
        self.belief.tell(pair.map(|costs| self.candidates.regrets(&costs)), answer, self.parallel);
        if let descents @ 1.. = self.candidates.descents_per_answer(self.instance) {
            let tastes = self.belief.draw(descents, &mut self.random);
            self.candidates.improve(self.instance, &tastes, self.parallel);
        }
        self.poll = Poll::take(&self.candidates, &self.belief.draw(VOTERS, &mut self.random));
    }

    /// The likeliest winner, and its chance.
    pub fn recommendation(&self) -> (&Point, f64) {
        let (plan, chance) = self.poll.standings[0];
        (&self.candidates.points[plan], chance)
    }

    /// The next likeliest. Plans with no chance follow in the order of a function that fits.
    pub fn runners_up(&self, count: usize) -> Vec<(&Point, f64)> {
        let (points, standings) = (&self.candidates.points, &self.poll.standings);
        let taste = self.poll.voters().next().expect("a poll has voters");
        let value = |plan: usize| taste.value(&self.candidates.regrets(&points[plan].costs));
        let mut others: Vec<usize> =
            (0..points.len()).filter(|&plan| standings.iter().all(|s| s.0 != plan)).collect();
        others.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
        let ranked =
            standings[1..].iter().copied().chain(others.into_iter().map(|plan| (plan, 0.0)));
        ranked.take(count).map(|(plan, chance)| (&points[plan], chance)).collect()
    }

    /// Whether the chances are over all plans, not only over those that a search found.
    pub fn is_exact(&self) -> bool {
        self.candidates.is_exact
    }

    pub fn priorities(&self) -> Priorities {
        let at = self.candidates.regrets(&self.recommendation().0.costs).map(f64::from);
        let mut importance = [0.0; COUNT];
        for taste in self.poll.voters() {
            let shares = setback_shares(
                |regrets| taste.value(&regrets.map(|r| r as f32)).into(),
                at,
                [0.25; COUNT],
            );
            (0..COUNT).for_each(|k| importance[k] += shares[k]);
        }
        let total: f64 = importance.iter().sum();
        Priorities {
            importance: importance.map(|share| share / total),
            families: self.belief.family_chances().collect(),
            expected_slips: self.belief.expected_slips(),
        }
    }
}

/// Each objective's share of the value that is lost when it alone gets worse by its setback.
pub fn setback_shares(value: impl Fn(&Costs) -> f64, at: Costs, setbacks: Costs) -> [f64; COUNT] {
    let losses: [f64; COUNT] = std::array::from_fn(|k| {
        let mut worse = at;
        worse[k] += setbacks[k];
        (value(&worse) - value(&at)).max(1e-12)
    });
    let total: f64 = losses.iter().sum();
    losses.map(|loss| loss / total)
}
