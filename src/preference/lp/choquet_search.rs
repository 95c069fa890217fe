//! One search for a Choquet function under which a plan beats its rivals.
//!
//! At each of the scaling weights that the search proposes, an LP in `f32` gives ε. A positive one
//! counts only when its function passes direct evaluation in `f64`; in doubt, the LP is solved again
//! in `f64`. So `f32` can make a search miss a witness, and can never make a false one.
//!
//! A search stops whenever it needs the simplex, and owns all that it works on. So it can wait in a
//! [`super::batch`] beside those of other plans and other runs.

use std::sync::Arc;

use super::active_set_lp::{ActiveSetLp, Cutoffs, function_of};
use super::rows::Pairs;
use super::rows_f32::PairsF32;
use super::simplex::Status;
use super::subproblem::{Solution, Subproblem};
use super::weight_search::WeightSearch;
use super::workspace::{Workspace, answer_share};
use crate::preference::COMPATIBLE;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::tally::Tally;

/// An ε from `f32` above this is no rounding noise, and is worth a proof.
const WORTH_PROVING: f64 = 1e-5;
/// A rival blocks a plan if it held ε down where that fell short by at most this many times the
/// least shortfall. Where ε was lower, the plan would hardly win without that rival either.
const BLOCKING_SHORTFALLS: f64 = 2.0;

/// The answers as rows, in both precisions.
#[derive(Clone, Default)]
pub struct AnswerRows<const N: usize> {
    pub exact: Pairs<N>,
    in_f32: PairsF32<N>,
}

impl<const N: usize> AnswerRows<N> {
    pub fn set(&mut self, model: Model, answers: &[Comparison<N>]) {
        self.exact.set_answers(answers, answer_share(model));
        if model == Model::Choquet {
            self.in_f32.set_answers(answers, answer_share(model));
        }
    }
}

/// Is there a function that agrees with the answers, and prefers `plan` to all the rivals?
pub struct Question<'a, const N: usize, Rivals> {
    pub answers: &'a Arc<AnswerRows<N>>,
    pub plan: &'a [f64; N],
    pub rivals: Rivals,
    /// A function that comes close.
    pub guess: &'a ValueFunction<N>,
}

/// Its buffers serve one search after another.
pub struct ChoquetSearch<const N: usize> {
    lp: ActiveSetLp<N>,
    weight_search: WeightSearch<N>,
    /// Held only until the search ends, so that the run can then change them in place.
    answers: Option<Arc<AnswerRows<N>>>,
    plan: [f64; N],
    rivals: Vec<[f64; N]>,
    /// What it found, once it has ended.
    pub witness: Option<ValueFunction<N>>,
    pub tally: Tally,
    /// By which its owner knows it again, since searches end in any order.
    pub number: usize,
}

impl<const N: usize> Default for ChoquetSearch<N> {
    fn default() -> Self {
        Self {
            lp: ActiveSetLp::default(),
            weight_search: WeightSearch::plain([0.0; N]),
            answers: None,
            plan: [0.0; N],
            rivals: Vec::new(),
            witness: None,
            tally: Tally::default(),
            number: 0,
        }
    }
}

impl<const N: usize> ChoquetSearch<N> {
    pub fn begin<'a>(
        &mut self,
        question: Question<N, impl IntoIterator<Item = &'a [f64; N]>>,
        weight_search: WeightSearch<N>,
    ) {
        self.answers = Some(Arc::clone(question.answers));
        self.plan = *question.plan;
        self.rivals.clear();
        self.rivals.extend(question.rivals);
        self.weight_search = weight_search;
        self.witness = None;
        self.tally = Tally::default();
        self.lp.begin(&question.answers.in_f32, &self.plan, &self.rivals, question.guess);
        self.aim();
    }

    /// What it waits to have solved.
    #[inline(always)]
    pub fn problem(&self) -> &Subproblem<N> {
        &self.lp.active_set.problem
    }

    /// The rows of that problem that are new since the last call, a bit each.
    #[inline(always)]
    pub fn take_new_rows(&mut self) -> u32 {
        std::mem::take(&mut self.lp.active_set.new_rows)
    }

    /// Takes the solution of its problem, and returns whether it has another.
    #[inline]
    pub fn take(&mut self, solution: &Solution<N>, exact: &mut Workspace<N>) -> bool {
        let answers = self.answers.as_ref().expect("the search has begun, and not ended");
        self.tally.pivots += u64::from(solution.pivots);
        let Some(status) = self.lp.take(solution, &answers.in_f32) else { return true };
        self.tally.lps += 1;
        let mut epsilon = status.epsilon();
        self.lp.active_set.note_epsilon(epsilon as f32);
        if status == Status::NumericalTrouble || epsilon >= WORTH_PROVING {
            epsilon = self.prove(solution, exact);
        }
        let goes_on = self.witness.is_none() && self.weight_search.tell(epsilon);
        if goes_on {
            self.aim();
        } else {
            self.answers = None;
        }
        goes_on
    }

    /// For each rival of a search that failed: whether it is one of those that the plan could not
    /// beat all at once.
    pub fn blockers(&mut self) -> impl Iterator<Item = bool> {
        let bar = BLOCKING_SHORTFALLS * self.weight_search.best() - WORTH_PROVING;
        self.lp.held_at().iter().map(move |&held_at| f64::from(held_at) >= bar)
    }

    #[inline(always)]
    fn aim(&mut self) {
        let (logs, floor) = self.weight_search.next();
        self.lp.aim(logs, Cutoffs { floor, unchecked: self.weight_search.unchecked_up_to() });
    }

    /// Looks for a witness at the present weights, in `f64`. If there is none, it returns the true ε.
    #[inline(never)]
    fn prove(&mut self, solution: &Solution<N>, exact: &mut Workspace<N>) -> f64 {
        let answers = &self.answers.as_ref().expect("the search has not ended").exact;
        let (logs, floor) = self.weight_search.next();
        exact.set_rivals(&self.plan, &self.rivals);
        let function = function_of(solution, logs);
        if exact.is_witness(&function, answers) {
            self.witness = Some(function);
            return 0.0;
        }
        // `f32` leaves a doubt, as it always does of a tie.
        let epsilon = exact.solve_cold(Model::Choquet, answers, logs, floor.min(COMPATIBLE));
        self.tally += std::mem::take(&mut exact.tally);
        self.witness = exact.proven_witness(epsilon, answers, logs);
        for rival in (0..self.rivals.len()).filter(|&rival| exact.is_blocker[rival]) {
            self.lp.note_held(rival, epsilon);
        }
        epsilon
    }
}
