//! Checks of potential optimality that the plan's own kept results do not settle: can this plan
//! beat these rivals?

use std::sync::Arc;
use std::time::Instant;

use super::layer::Layer;
use super::refusals::Refusals;
use super::witnesses::Witnesses;
use crate::preference::COMPATIBLE;
use crate::preference::answers::Preferences;
use crate::preference::lp::batch::Batch;
use crate::preference::lp::choquet_search::{AnswerRows, ChoquetSearch, Question};
use crate::preference::lp::weight_search::{MOST_STARTS, WeightSearch};
use crate::preference::lp::workspace::{SolvedAnswers, Workspace};
use crate::preference::model::{Comparison, LogWeights, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::tally::since;

// The heuristic shortcuts of the Choquet search. Margins are on the scale of ε: a share of the
// largest difference between two plans. `solver_tests.rs` holds what they may cost.

/// A plan that loses by more than this under every kept witness is refused unsolved.
const HOPELESS_MARGIN: f64 = 0.27;
/// Weights at which searches succeeded, for later ones to start from. Two starts are others.
const MOST_PROBES: usize = MOST_STARTS - 2;

pub enum Verdict<const N: usize, const W: usize> {
    Wins(ValueFunction<N>),
    /// With the rivals that it cannot beat all at once.
    Loses(PlanSet<W>),
    /// The same without an LP, and so not worth keeping.
    Refused(PlanSet<W>),
}

/// How hard a Choquet search tries.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// With the heuristic shortcuts.
    Quick,
    Plain,
    /// Plainly, and whatever was refused before.
    SecondLook,
}

pub struct OptimalityCheck<const N: usize, const W: usize> {
    pub slot: usize,
    /// All that it must beat.
    others: PlanSet<W>,
    /// Those of them that no other dominates.
    rivals: PlanSet<W>,
    effort: Effort,
    pub verdict: Verdict<N, W>,
}

impl<const N: usize, const W: usize> OptimalityCheck<N, W> {
    pub fn new(slot: usize, layer: &Layer<W>, effort: Effort, pool: &Pool<N, W>) -> Self {
        let others = layer.plans - pool.equals[slot];
        let rivals = layer.rivals_of(slot, pool);
        Self { slot, others, rivals, effort, verdict: Verdict::Refused(rivals) }
    }

    /// `is_blocker` goes through the rivals.
    pub fn conclude(
        &mut self,
        witness: Option<ValueFunction<N>>,
        mut is_blocker: impl Iterator<Item = bool>,
    ) {
        if let Some(witness) = witness {
            self.verdict = Verdict::Wins(witness);
            return;
        }
        let blockers = self.rivals.filter(|_| is_blocker.next() == Some(true));
        self.verdict = Verdict::Loses(if blockers.is_empty() { self.rivals } else { blockers });
    }
}

/// What all checks between two questions share.
pub struct WarmStarts<const N: usize, const W: usize> {
    pub witnesses: Witnesses<N, W>,
    pub refusals: Refusals<N, W>,
    answers: Arc<AnswerRows<N>>,
    /// Those of the last call of [`Self::fit`], and its search.
    trial_answers: Arc<AnswerRows<N>>,
    trial_search: Box<ChoquetSearch<N>>,
    /// In the linear model.
    solved_answers: SolvedAnswers,
    centre: ValueFunction<N>,
    /// The newest last.
    probes: Vec<LogWeights<N>>,
}

impl<const N: usize, const W: usize> WarmStarts<N, W> {
    pub fn new(slots: usize) -> Self {
        Self {
            witnesses: Witnesses::new(slots),
            refusals: Refusals::new(slots),
            answers: Arc::default(),
            trial_answers: Arc::default(),
            trial_search: Box::default(),
            solved_answers: SolvedAnswers::default(),
            centre: ValueFunction::even(),
            probes: Vec::with_capacity(MOST_PROBES),
        }
    }

    pub fn prepare(&mut self, preferences: &Preferences<N>, exact: &mut Workspace<N>) {
        let began = Instant::now();
        let Preferences { model, answers, centre } = preferences;
        self.witnesses.model = *model;
        self.centre = *centre;
        Arc::make_mut(&mut self.answers).set(*model, answers);
        if *model == Model::Linear {
            exact.solve_answers(&self.answers.exact, &mut self.solved_answers);
        }
        exact.tally.lp_seconds += since(began);
    }

    /// A function of the model that agrees with these answers, if a plain search finds one. Fits are
    /// a thousandth of the LPs, so they join no batch.
    pub fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
        exact: &mut Workspace<N>,
        batch: &mut Batch<N>,
    ) -> Option<ValueFunction<N>> {
        let began = Instant::now();
        Arc::make_mut(&mut self.trial_answers).set(model, answers);
        let rows = &self.trial_answers;
        let fitted = match answers.last().filter(|_| model == Model::Choquet) {
            None => {
                exact.set_rivals(&[0.0; N], []);
                exact.search_plainly(model, &rows.exact, &near.logs)
            }
            Some(newest) => {
                // A witness that survives the new answer marks weights at which everything fits.
                let mut known = [near].into_iter().chain(self.witnesses.functions());
                let guess = known.find(|function| function.agrees_with(newest)).unwrap_or(near);
                let search = &mut self.trial_search;
                [guess.logs, newest.levelling_weights()].into_iter().find_map(|start| {
                    let question = Question { answers: rows, plan: &[0.0; N], rivals: [], guess };
                    search.begin(question, WeightSearch::plain(start));
                    batch.finish_alone(search);
                    exact.tally += search.tally;
                    search.witness
                })
            }
        };
        exact.tally.charge(model, began);
        fitted
    }

    pub fn keep(&mut self, witness: &ValueFunction<N>) {
        self.witnesses.keep(*witness);
        if witness.logs != self.centre.logs {
            self.probes.retain(|logs| *logs != witness.logs);
            if self.probes.len() == MOST_PROBES {
                self.probes.remove(0);
            }
            self.probes.push(witness.logs);
        }
    }

    /// Returns whether a kept refusal gives the verdict.
    pub fn recall(&self, check: &mut OptimalityCheck<N, W>, pool: &Pool<N, W>) -> bool {
        if check.effort != Effort::SecondLook
            && let Some(blockers) = self.refusals.blockers_of(&pool.costs[check.slot], check.others)
        {
            check.verdict = Verdict::Refused(blockers);
            return true;
        }
        false
    }

    /// In the linear model, one warm LP gives the verdict.
    pub fn solve_linear(
        &self,
        check: &mut OptimalityCheck<N, W>,
        pool: &Pool<N, W>,
        exact: &mut Workspace<N>,
    ) {
        let rivals = check.rivals.iter().map(|rival| &pool.costs[rival]);
        exact.set_rivals(&pool.costs[check.slot], rivals);
        let wins = exact.solve_warm(&self.solved_answers) > COMPATIBLE;
        let witness = wins.then(|| exact.witness_at(&self.centre.logs));
        debug_assert!(witness.is_none_or(|witness| {
            exact.is_witness_up_to_rounding(&witness, &self.answers.exact)
        }));
        check.conclude(witness, exact.is_blocker.iter().copied());
    }

    /// In the Choquet model, a search does. A quick one tries the weights of the witness that comes
    /// closest, the centre's and the probes. Returns whether one has begun; if not, the plan is refused.
    pub fn begin_search(
        &self,
        check: &mut OptimalityCheck<N, W>,
        pool: &Pool<N, W>,
        search: &mut ChoquetSearch<N>,
    ) -> bool {
        if let Some(rival) = self.implied_victor(check, pool) {
            check.verdict = Verdict::Refused(PlanSet::from_iter([rival]));
            return false;
        }
        let mut guess = &self.centre;
        let weight_search = if check.effort == Effort::Quick {
            if let Some((margin, closest)) = self.witnesses.closest(check.slot, check.rivals, pool)
            {
                if margin < -HOPELESS_MARGIN {
                    return false;
                }
                guess = closest;
            }
            let others = [&self.centre.logs].into_iter().chain(self.probes.iter().rev());
            let others = others.filter(|&logs| *logs != guess.logs);
            WeightSearch::quick([&guess.logs].into_iter().chain(others))
        } else {
            WeightSearch::plain(self.centre.logs)
        };
        let plan = &pool.costs[check.slot];
        let rivals = check.rivals.iter().map(|rival| &pool.costs[rival]);
        search.begin(Question { answers: &self.answers, plan, rivals, guess }, weight_search);
        true
    }

    /// A rival that is at least as good as the plan at any scaling weights, by a single answer.
    fn implied_victor(&self, check: &OptimalityCheck<N, W>, pool: &Pool<N, W>) -> Option<usize> {
        let plan = &pool.costs[check.slot];
        let no_worse = |costs: &[f64; N]| pool.first_no_worse(check.rivals, costs);
        self.answers.exact.find_implied(plan, &pool.ideal(check.rivals), no_worse)
    }
}
