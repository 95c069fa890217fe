//! A decision by the paper's method. An undo replays the run, which takes milliseconds.

use super::exchange::{Conflict, Question, RankedPlan, Recommendation};
use super::saved::Transcript;
use super::{DecisionSettings, Method};
use crate::base::progress::Watcher;
use crate::base::random::Random;
use crate::error::Result;
use crate::evolve::any::{AnyProblem, for_objectives};
use crate::evolve::nemo::Nemo;
use crate::evolve::population::Population;
use crate::guided::verdict::{RUNNERS_UP, setback_shares};
use crate::location::instance::Instance;
use crate::location::problem::Location;
use crate::location::space::SearchSpace;
use crate::model::Plan;
use crate::model::problem::{Problem, Solution};
use crate::model::{WIDEST, resized};
use crate::preference::model::Model;
use crate::preference::ranking::Solver;

const POPULATION: usize = 30;

pub fn start(
    space: &SearchSpace,
    transcript: &Transcript,
    ask_every: usize,
    settings: &DecisionSettings,
    watcher: &dyn Watcher,
) -> Result<Box<dyn Method>> {
    let terms = Terms {
        instance: space.instance.clone(),
        seed: transcript.seed(),
        ask_every,
        is_informed: transcript.algorithm().is_informed(),
        most_questions: settings.questions,
        asks_before_dropping: settings.asks_before_dropping,
    };
    let location = Location::<WIDEST>::of(space, watcher)?;
    let problem = AnyProblem::new(location, space.criteria.objectives().len());
    Ok(for_objectives!(problem.goals.len(), of_stated(problem, terms)))
}

fn of_stated<const N: usize>(problem: AnyProblem, terms: Terms) -> Box<dyn Method> {
    ByNemo::<_, N>::boxed(problem, terms)
}

/// What a decision's runs have in common.
struct Terms {
    instance: Instance,
    seed: [u64; 2],
    ask_every: usize,
    is_informed: bool,
    most_questions: usize,
    asks_before_dropping: bool,
}

struct ByNemo<P: Problem<N>, const N: usize> {
    terms: Terms,
    problem: P,
    run: Run<P, N>,
}

/// A round is a question, if the population has two different plans, and `ask_every` generations.
struct Run<P: Problem<N>, const N: usize> {
    nemo: Nemo<P, N, 1>,
    rounds: usize,
    /// Either of these halts the present round.
    question: Option<Question>,
    conflict: Option<Conflict>,
    /// The answers that were dropped in all, and those since the last question.
    dropped: Vec<usize>,
    just_dropped: Vec<usize>,
}

impl<P: Problem<N> + Clone, const N: usize> Run<P, N> {
    fn start(problem: &P, seed: [u64; 2]) -> Self {
        let population = Population::new(problem.clone(), POPULATION, Random::new(&seed));
        let nemo = Nemo::new(population, Solver::Native.ranker(2 * POPULATION, true));
        Self {
            nemo,
            rounds: 0,
            question: None,
            conflict: None,
            dropped: Vec::new(),
            just_dropped: Vec::new(),
        }
    }
}

impl<P: Problem<N, Plan: Send> + Clone + Send + 'static, const N: usize> ByNemo<P, N> {
    fn boxed(problem: P, terms: Terms) -> Box<dyn Method> {
        Box::new(Self { run: Run::start(&problem, terms.seed), problem, terms })
    }

    fn named(&self, solution: &Solution<P::Plan, N>) -> Plan {
        let instance = &self.terms.instance;
        let sites = self.problem.parts_of(&solution.plan);
        let index = instance.sites().index();
        let all = sites.iter().map(|id| index[id.as_str()] as u32);
        let chosen = all.filter(|site| !instance.open().contains(site)).collect();
        Plan {
            objectives: solution.objectives[..instance.criteria().objectives().len()].into(),
            sites,
            chosen,
        }
    }

    fn draw_pair(&mut self) -> Option<[Solution<P::Plan, N>; 2]> {
        if self.terms.is_informed {
            self.run.nemo.informed_question()
        } else {
            self.run.nemo.question()
        }
    }

    /// Gives the run the transcript's next answer. One that needs consent leaves a conflict.
    fn take_answer(&mut self, transcript: &mut Transcript) -> Result<()> {
        let number = self.run.nemo.questions() + 1;
        let (plans, answer) = transcript.pair(number);
        let mut conflict = None;
        let mut presumed = Vec::new();
        let mut may_drop = |earlier: usize| match transcript.consent(number, earlier) {
            Some(said) => said,
            None if self.terms.asks_before_dropping => {
                let (plans, answer) = transcript.pair(earlier);
                conflict.get_or_insert(Conflict {
                    number: earlier,
                    plans,
                    answer,
                    contradicted_by: number,
                });
                false
            }
            None => {
                presumed.push(earlier);
                true
            }
        };
        let pair = plans.each_ref().map(|plan| resized(&plan.objectives));
        let update = self.run.nemo.record_answer(pair.each_ref(), answer, &mut may_drop);
        if conflict.is_none() {
            self.run.dropped.extend_from_slice(&update.dropped);
        }
        self.run.just_dropped = update.dropped;
        self.run.conflict = conflict;
        presumed.into_iter().try_for_each(|earlier| transcript.set_consent(number, earlier, true))
    }
}

impl<P: Problem<N, Plan: Send> + Clone + Send + 'static, const N: usize> Method for ByNemo<P, N> {
    fn follow(&mut self, transcript: &mut Transcript) -> Result<()> {
        let answered = transcript.count();
        let taken = self.run.nemo.questions();
        // A run cannot go back, and one that met a conflict has presumed an outcome.
        if answered < taken || self.run.conflict.is_some() {
            self.run = Run::start(&self.problem, self.terms.seed);
        } else if answered == taken && self.run.question.is_some() {
            return Ok(());
        }
        while self.run.rounds < self.terms.most_questions.max(answered) {
            // A question that was open is answered now, and must not be drawn again.
            let pair = self.run.question.take().is_none().then(|| self.draw_pair()).flatten();
            if self.run.nemo.questions() < answered {
                self.take_answer(transcript)?;
            } else if let Some(pair) = pair {
                self.run.question = Some(Question {
                    number: answered + 1,
                    most: self.terms.most_questions,
                    plans: pair.map(|solution| self.named(&solution)),
                    further: Vec::new(),
                    confidence: None,
                    dropped: std::mem::take(&mut self.run.just_dropped),
                });
            }
            if self.run.question.is_some() || self.run.conflict.is_some() {
                break;
            }
            for _ in 0..self.terms.ask_every {
                self.run.nemo.step();
            }
            self.run.rounds += 1;
        }
        Ok(())
    }

    fn question(&self) -> Option<&Question> {
        self.run.question.as_ref()
    }

    fn conflict(&self) -> Option<&Conflict> {
        self.run.conflict.as_ref()
    }

    fn recommendation(&self) -> Recommendation {
        // The first population is not ranked yet, and ranking it would change the run.
        let mut first = (self.run.rounds == 0).then(|| Run::start(&self.problem, self.terms.seed));
        if let Some(run) = &mut first {
            run.nemo.select();
        }
        let Run { nemo, dropped, .. } = first.as_ref().unwrap_or(&self.run);
        let ranked = nemo.as_last_ranked();
        let costs: Vec<[f64; N]> =
            ranked.iter().map(|solution| nemo.population().costs(&solution.objectives)).collect();
        let spreads: [f64; N] = std::array::from_fn(|k| {
            costs.iter().map(|other| (other[k] - costs[0][k]).abs()).fold(0.0, f64::max)
        });
        let model = match nemo.preferences().model {
            Model::Linear => {
                "A weighted sum explains your answers; the shares are those of one such sum."
            }
            Model::Choquet => {
                "No weighted sum explains your answers; the shares are those of a Choquet integral that does."
            }
        };
        let mut notes = vec![model.to_string()];
        notes.extend(
            (!dropped.is_empty())
                .then(|| format!("Answers dropped as contradictory: {dropped:?}.")),
        );
        let mut plans = ranked.iter().map(|solution| self.named(solution));
        Recommendation {
            plan: plans.next().expect("a population is never empty"),
            confidence: None,
            expected_loss: None,
            summary: None,
            runners_up: plans
                .take(RUNNERS_UP)
                .map(|plan| RankedPlan {
                    plan,
                    chance: None,
                    expected_loss: None,
                    is_as_good: false,
                })
                .collect(),
            questions: nemo.questions(),
            priorities: setback_shares(
                |costs| nemo.preferences().centre.value(costs),
                costs[0],
                &spreads[..self.terms.instance.criteria().objectives().len()],
            ),
            notes,
            dropped: dropped.clone(),
        }
    }
}
