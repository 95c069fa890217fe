//! Checks of potential optimality that no kept result settles: can this plan beat these rivals?

use std::time::Instant;

use super::witnesses::Witnesses;
use crate::preference::COMPATIBLE;
use crate::preference::answers::Preferences;
use crate::preference::lp::choquet_search::{AnswerRows, ChoquetSearch};
use crate::preference::lp::weight_search::{MOST_STARTS, WeightSearch};
use crate::preference::lp::workspace::SolvedAnswers;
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
}

pub struct OptimalityCheck<const N: usize, const W: usize> {
    pub slot: usize,
    rivals: PlanSet<W>,
    /// Whether a Choquet search may take the heuristic shortcuts.
    is_quick: bool,
    pub verdict: Verdict<N, W>,
}

impl<const N: usize, const W: usize> OptimalityCheck<N, W> {
    pub fn new(slot: usize, rivals: PlanSet<W>, is_quick: bool) -> Self {
        Self { slot, rivals, is_quick, verdict: Verdict::Loses(rivals) }
    }
}

/// What all checks between two questions share.
pub struct WarmStarts<const N: usize> {
    pub witnesses: Witnesses<N>,
    answers: AnswerRows<N>,
    /// Those of the last call of [`Self::fit`].
    trial_answers: AnswerRows<N>,
    /// In the linear model.
    solved_answers: SolvedAnswers,
    centre: LogWeights<N>,
    /// The newest last.
    probes: Vec<LogWeights<N>>,
}

impl<const N: usize> WarmStarts<N> {
    pub fn new(slots: usize) -> Self {
        Self {
            witnesses: Witnesses::new(slots),
            answers: AnswerRows::default(),
            trial_answers: AnswerRows::default(),
            solved_answers: SolvedAnswers::default(),
            centre: [0.0; N],
            probes: Vec::with_capacity(MOST_PROBES),
        }
    }

    pub fn prepare(&mut self, preferences: &Preferences<N>, search: &mut ChoquetSearch<N>) {
        let began = Instant::now();
        let Preferences { model, answers, centre } = preferences;
        self.witnesses.model = *model;
        self.centre = centre.logs;
        self.answers.set(*model, answers);
        if *model == Model::Linear {
            search.exact.solve_answers(&self.answers.exact, &mut self.solved_answers);
        }
        search.exact.tally.lp_seconds += since(began);
    }

    /// A function of the model that agrees with these answers, if a plain search finds one.
    pub fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
        search: &mut ChoquetSearch<N>,
    ) -> Option<ValueFunction<N>> {
        let began = Instant::now();
        let rows = &mut self.trial_answers;
        rows.set(model, answers);
        let fitted = match answers.last().filter(|_| model == Model::Choquet) {
            None => {
                search.exact.set_rivals(&[0.0; N], []);
                search.exact.search_plainly(model, &rows.exact, &near.logs)
            }
            Some(newest) => {
                // A witness that survives the new answer marks weights at which everything fits.
                let mut known = [near].into_iter().chain(self.witnesses.functions());
                let survivor = known.find(|function| function.agrees_with(newest)).unwrap_or(near);
                [survivor.logs, newest.levelling_weights()].into_iter().find_map(|start| {
                    search.run(rows, &[0.0; N], std::iter::empty, WeightSearch::plain(start))
                })
            }
        };
        search.exact.tally.charge(model, began);
        fitted
    }

    pub fn keep(&mut self, witness: ValueFunction<N>) {
        self.witnesses.keep(witness);
        if witness.logs != self.centre {
            self.probes.retain(|logs| *logs != witness.logs);
            if self.probes.len() == MOST_PROBES {
                self.probes.remove(0);
            }
            self.probes.push(witness.logs);
        }
    }

    /// Gives each check its verdict: by one warm LP in the linear model, and by a search in the other.
    pub fn decide<const W: usize>(
        &self,
        checks: &mut [OptimalityCheck<N, W>],
        pool: &Pool<N, W>,
        search: &mut ChoquetSearch<N>,
    ) {
        let began = Instant::now();
        for check in checks {
            let plan = &pool.costs[check.slot];
            let rivals = check.rivals;
            let costs = || rivals.iter().map(|rival| &pool.costs[rival]);
            let (found, is_blocker) = if self.witnesses.model == Model::Linear {
                let exact = &mut search.exact;
                exact.set_rivals(plan, costs());
                let wins = exact.solve_warm(&self.solved_answers) > COMPATIBLE;
                let found = wins.then(|| exact.witness_at(&self.centre));
                debug_assert!(found.is_none_or(|found| {
                    exact.is_witness_up_to_rounding(&found, &self.answers.exact)
                }));
                (found, &exact.is_blocker)
            } else {
                let Some(weight_search) = self.weight_search(check, pool) else { continue };
                (search.run(&self.answers, plan, costs, weight_search), &search.is_blocker)
            };
            let mut is_blocker = is_blocker.iter();
            let blockers = rivals.filter(|_| is_blocker.next() == Some(&true));
            check.verdict = match found {
                Some(witness) => Verdict::Wins(witness),
                None => Verdict::Loses(if blockers.is_empty() { rivals } else { blockers }),
            };
        }
        search.exact.tally.charge(self.witnesses.model, began);
    }

    /// A quick search tries the weights of the witness that comes closest, the centre's and the
    /// probes. `None` when the plan is hopeless.
    fn weight_search<const W: usize>(
        &self,
        check: &OptimalityCheck<N, W>,
        pool: &Pool<N, W>,
    ) -> Option<WeightSearch<N>> {
        if !check.is_quick {
            return Some(WeightSearch::plain(self.centre));
        }
        let closest = self.witnesses.closest(check.slot, check.rivals, pool);
        if closest.is_some_and(|(margin, _)| margin < -HOPELESS_MARGIN) {
            return None;
        }
        let closest = closest.map(|(_, function)| &function.logs);
        let others = [&self.centre].into_iter().chain(self.probes.iter().rev());
        Some(WeightSearch::quick(closest.into_iter().chain(others.filter(|&o| Some(o) != closest))))
    }
}
