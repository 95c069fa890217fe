//! `guided` from start to end, for any problem and any decision maker.

use super::breeder::{Breeder, EVALUATIONS};
use super::candidates::CandidateSearch;
use super::verdict::Verdict;
use super::{Guided, check_questions};
use crate::base::random::Random;
use crate::error::Result;
use crate::evolve::run::DecisionMaker;
use crate::model::problem::{Problem, Solution};
use crate::model::{WIDEST, resized};

/// How [`run_guided`] runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GuidedSettings {
    /// The most questions to ask; 30 by default.
    pub questions: usize,
    /// The plans to breed and evaluate after each answer; 100,000 by default. Before the first
    /// question there are twice as many, and half as many again for each objective.
    pub evaluations: usize,
    /// The same seed and answers give the same result, on any number of threads.
    pub seed: u64,
}

impl Default for GuidedSettings {
    fn default() -> Self {
        Self { questions: 30, evaluations: EVALUATIONS, seed: 1 }
    }
}

/// What [`run_guided`] recommends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Advice<Plan, const N: usize> {
    /// The plan of least expected loss.
    pub best: Solution<Plan, N>,
    /// Its chance of being the best, among the plans that were found.
    pub confidence: f64,
    /// As [`Recommendation::expected_loss`](crate::Recommendation::expected_loss).
    pub expected_loss: f64,
    /// The places in `runners_up` of the plans that are as good as `best`, as far as the answers can tell.
    pub as_good: Vec<usize>,
    /// Up to three others, the likeliest first, each with its chance.
    pub runners_up: Vec<(Solution<Plan, N>, f64)>,
    /// The questions answered.
    pub questions: usize,
    /// Each objective's share in the decision maker's priorities, near the best plan.
    pub priorities: [f64; N],
}

/// Asks the questions that tell most about which plan is best, and recommends one. Fails on an
/// objective that is not finite.
///
/// ```
/// use nemoloc::{Answer, GuidedSettings, Location};
///
/// let instance = nemoloc::Source::default().load()?;
/// let mut planner = |a: &[f64; 5], b: &[f64; 5]| Answer::preferring_lower(a[0], b[0]);
/// let advice = nemoloc::run_guided(Location::new(&instance, 2)?, &mut planner, &GuidedSettings::default())?;
/// let front = nemoloc::front(&instance, 2, &Default::default(), nemoloc::silent)?;
/// assert_eq!(advice.best.objectives[0], front.best[0]);
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn run_guided<P: Problem<N>, const N: usize>(
    problem: P,
    decision_maker: &mut impl DecisionMaker<P::Plan, N>,
    settings: &GuidedSettings,
) -> Result<Advice<P::Plan, N>> {
    const { assert!(N >= 2 && N <= WIDEST, "a problem has from 2 to 10 objectives") };
    check_questions(settings.questions)?;
    let mut breeder = Breeder::new(problem, settings.evaluations, Random::new(&[settings.seed, 1]));
    let mut guided = Guided::new(breeder.candidates(N)?, Random::new(&[settings.seed]), true);
    let mut questions = 0;
    while questions < settings.questions
        && let Some([a, b]) = guided.question()
        && let Some(answer) = decision_maker.compare(&breeder.solution(a), &breeder.solution(b))
    {
        guided.record_answer([a.costs, b.costs], answer, Some(&mut breeder));
        breeder.check()?;
        questions += 1;
    }
    let Verdict { best, runners_up, importance, .. } = guided.verdict();
    Ok(Advice {
        best: breeder.solution(best.point),
        confidence: best.chance,
        expected_loss: best.expected_loss,
        as_good: (0..runners_up.len()).filter(|&place| runners_up[place].is_as_good).collect(),
        runners_up: runners_up
            .iter()
            .map(|own| (breeder.solution(own.point), own.chance))
            .collect(),
        questions,
        priorities: resized(&importance),
    })
}
