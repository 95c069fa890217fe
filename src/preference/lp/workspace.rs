//! One thread's buffers for solving games, and the searches that run in them.

use super::problem::{CompatibilityProblem, Oracle};
use super::rows::{Pairs, Rows, widest_gap};
use super::simplex::{Game, RowId, SHIFT, Status, Tableau};
use super::weight_search::WeightSearch;
use crate::preference::model::{LogWeights, Model, ValueFunction, scaling_weights};
use crate::preference::tally::Tally;
use crate::preference::{COMPATIBLE, MOST_OBJECTIVES};

/// Normalised costs this close differ in their last few bits only.
const ROUNDING: f64 = 1e-14;

/// The share of ε that an answer's row must reach. It changes no verdict at given weights. In
/// the Choquet model a small share makes ε measure the margin over the rivals, not the
/// narrowness of the answers, which gives Nelder-Mead a slope to follow.
pub fn answer_share(model: Model) -> f64 {
    match model {
        Model::Linear => 1.0,
        Model::Choquet => 0.1,
    }
}

/// The linear game of the answers alone, solved: a warm start that all plans share.
#[derive(Default)]
pub struct SolvedAnswers {
    rows: Rows,
    tableau: Tableau,
}

/// Aligned, so that two threads' counters never share a cache line.
#[derive(Default)]
#[repr(align(128))]
pub struct Workspace<const N: usize> {
    rivals: Pairs<N>,
    /// For each rival: whether it held ε down in some LP since the rivals were set.
    pub is_blocker: Vec<bool>,
    /// The rows that were tight in the last LP for these rivals.
    tight: Vec<RowId>,
    answer_rows: Rows,
    rival_rows: Rows,
    tableau: Tableau,
    pub tally: Tally,
}

impl<const N: usize> Workspace<N> {
    pub fn set_rivals<'a>(
        &mut self,
        plan: &[f64; N],
        rivals: impl IntoIterator<Item = &'a [f64; N]>,
    ) {
        self.rivals.set_rivals(plan, rivals);
        self.is_blocker.clear();
        self.is_blocker.resize(self.rivals.count(), false);
        self.tight.clear();
    }

    pub fn solve_answers(&mut self, answers: &Pairs<N>, solved: &mut SolvedAnswers) {
        answers.fill(Model::Linear, &[1.0; N], &mut solved.rows);
        solved.tableau.reset(N);
        self.tally.lps += 1;
        let game = Game { answers: &solved.rows, rivals: &Rows::default(), likely: &[] };
        solved.tableau.solve(game, COMPATIBLE, &mut self.tally.pivots);
    }

    /// Adds the rivals to that game. Returns ε, or a bound on it when it is not positive.
    pub fn solve_warm(&mut self, answers: &SolvedAnswers) -> f64 {
        self.tableau.resume_from(&answers.tableau);
        self.solve(Model::Linear, Some(&answers.rows), &[1.0; N], COMPATIBLE)
    }

    /// Returns ε, or a bound on it that is at most `floor`.
    pub fn solve_cold(
        &mut self,
        model: Model,
        answers: &Pairs<N>,
        logs: &LogWeights<N>,
        floor: f64,
    ) -> f64 {
        let weights = scaling_weights(logs);
        answers.fill(model, &weights, &mut self.answer_rows);
        self.tableau.reset(model.columns(N));
        self.solve(model, None, &weights, floor)
    }

    fn solve(
        &mut self,
        model: Model,
        shared: Option<&Rows>,
        weights: &[f64; N],
        floor: f64,
    ) -> f64 {
        self.rivals.fill(model, weights, &mut self.rival_rows);
        let answer_rows = shared.unwrap_or(&self.answer_rows);
        let game = Game { answers: answer_rows, rivals: &self.rival_rows, likely: &self.tight };
        let status = self.tableau.solve(game, floor.max(-SHIFT), &mut self.tally.pivots);
        self.tally.lps += 1;
        self.tally.troubled += u64::from(status == Status::NumericalTrouble);
        self.tight.clear();
        for (row, _) in self.tableau.binding_rows() {
            self.tight.push(row);
            if let Some(rival) = row.as_rival() {
                self.is_blocker[rival] = true;
            }
        }
        status.epsilon()
    }

    /// The function of the last solve, which was at `logs`.
    pub fn witness_at(&self, logs: &LogWeights<N>) -> ValueFunction<N> {
        ValueFunction::from_mix(
            *logs,
            self.tableau.mix(&mut [0.0; MOST_OBJECTIVES * MOST_OBJECTIVES]),
        )
    }

    /// The same, if the solve's `epsilon` is positive and direct evaluation agrees. At very
    /// uneven weights, rounding can make a margin that the Möbius form does not show.
    pub fn proven_witness(
        &self,
        epsilon: f64,
        answers: &Pairs<N>,
        logs: &LogWeights<N>,
    ) -> Option<ValueFunction<N>> {
        (epsilon > COMPATIBLE)
            .then(|| self.witness_at(logs))
            .filter(|found| self.is_witness(found, answers))
    }

    /// Whether direct evaluation bears out the answers, and a win over the present rivals.
    pub fn is_witness(&self, function: &ValueFunction<N>, answers: &Pairs<N>) -> bool {
        function.is_capacity() && self.rivals.agree_with(function) && answers.agree_with(function)
    }

    /// The same, but for pairs whose costs differ by rounding alone. Their rows are scaled up like
    /// any other, so the LP sees a margin that is lost in a sum of costs.
    pub fn is_witness_up_to_rounding(
        &self,
        function: &ValueFunction<N>,
        answers: &Pairs<N>,
    ) -> bool {
        let pairs = self.rivals.comparisons().chain(answers.comparisons());
        function.bears_out(pairs.filter(|pair| widest_gap(&pair.better, &pair.worse) > ROUNDING))
    }

    /// A plain Nelder-Mead in the Choquet model, up to the first ε above 0.
    fn climb(&mut self, answers: &Pairs<N>, start: &LogWeights<N>) -> Option<ValueFunction<N>> {
        let mut weight_search = WeightSearch::plain(*start);
        loop {
            let (logs, floor) = weight_search.next();
            let epsilon = self.solve_cold(Model::Choquet, answers, logs, floor);
            let witness = self.proven_witness(epsilon, answers, logs);
            if witness.is_some() || !weight_search.tell(epsilon) {
                return witness;
            }
        }
    }

    /// One cold LP in the linear model, a plain Nelder-Mead in the Choquet model.
    pub fn search_plainly(
        &mut self,
        model: Model,
        answers: &Pairs<N>,
        start: &LogWeights<N>,
    ) -> Option<ValueFunction<N>> {
        if model == Model::Choquet {
            return self.climb(answers, start);
        }
        let fits = self.solve_cold(model, answers, start, COMPATIBLE) > COMPATIBLE;
        fits.then(|| self.witness_at(start))
    }
}

/// Our own simplex with none of the shortcuts: the plain twin of the native ranker.
impl<const N: usize> Oracle<N> for Workspace<N> {
    fn witness(&mut self, problem: &CompatibilityProblem<N>) -> Option<ValueFunction<N>> {
        let mut answers = Pairs::default();
        answers.set_answers(problem.answers, answer_share(problem.model));
        self.set_rivals(&problem.plan, problem.rivals);
        self.search_plainly(problem.model, &answers, &problem.near.logs)
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
