//! One search for a Choquet function under which a plan beats its rivals.
//!
//! At each of the scaling weights that the search proposes, an LP in `f32` gives ε. A positive one
//! counts only when its function passes direct evaluation in `f64`; in doubt, the LP is solved again
//! in `f64`. So `f32` can make a search miss a witness, and can never make a false one.

use super::active_set_lp::{ActiveSetLp, Cutoffs};
use super::rows::Pairs;
use super::rows_f32::PairsF32;
use super::simplex::Status;
use super::weight_search::WeightSearch;
use super::workspace::{Workspace, answer_share};
use crate::preference::model::{Comparison, LogWeights, Model, ValueFunction, scaling_weights};
use crate::preference::{COMPATIBLE, MOST_OBJECTIVES};

/// An ε from `f32` above this is no rounding noise, and is worth a proof.
const WORTH_PROVING: f64 = 1e-5;
/// A rival blocks a plan if it held ε down where that fell short by at most this many times the
/// least shortfall. Where ε was lower, the plan would hardly win without that rival either.
const BLOCKING_SHORTFALLS: f64 = 2.0;

/// The answers as rows, in both precisions.
#[derive(Default)]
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

/// One thread's buffers.
#[derive(Default)]
pub struct ChoquetSearch<const N: usize> {
    lp: Box<ActiveSetLp<N>>,
    pub exact: Workspace<N>,
    /// For each rival: the highest ε that it held down.
    held_at: Vec<f64>,
    /// For each rival of the last search, if that failed.
    pub is_blocker: Vec<bool>,
}

impl<const N: usize> ChoquetSearch<N> {
    /// A function that agrees with the answers, and prefers `plan` to all the rivals.
    pub fn run<'a, Rivals: Iterator<Item = &'a [f64; N]>>(
        &mut self,
        answers: &AnswerRows<N>,
        plan: &[f64; N],
        rivals: impl Fn() -> Rivals,
        weight_search: WeightSearch<N>,
    ) -> Option<ValueFunction<N>> {
        self.lp.set_rivals(plan, rivals());
        self.held_at.clear();
        self.held_at.extend(rivals().map(|_| f64::NEG_INFINITY));
        self.follow(weight_search, answers, &|exact| exact.set_rivals(plan, rivals()))
    }

    fn follow(
        &mut self,
        mut weight_search: WeightSearch<N>,
        answers: &AnswerRows<N>,
        set_rivals: &dyn Fn(&mut Workspace<N>),
    ) -> Option<ValueFunction<N>> {
        loop {
            let (logs, floor) = weight_search.next();
            let cutoffs = Cutoffs { floor, unchecked: weight_search.unchecked_up_to() };
            let tally = &mut self.exact.tally;
            let status = self.lp.solve(&answers.in_f32, scaling_weights(logs), cutoffs, tally);
            let mut epsilon = status.epsilon();
            for row in self.lp.tight_rows() {
                if let Some(held_at) = self.held_at.get_mut(row) {
                    *held_at = held_at.max(epsilon);
                }
            }
            if status == Status::NumericalTrouble || epsilon >= WORTH_PROVING {
                set_rivals(&mut self.exact);
                match self.prove(&answers.exact, logs, floor) {
                    Ok(witness) => return Some(witness),
                    Err(exact_epsilon) => epsilon = exact_epsilon,
                }
            }
            if !weight_search.tell(epsilon) {
                break;
            }
        }
        let bar = BLOCKING_SHORTFALLS * weight_search.best() - WORTH_PROVING;
        self.is_blocker.clear();
        self.is_blocker.extend(self.held_at.iter().map(|&at| at >= bar));
        None
    }

    /// A witness at these weights, in `f64`; or else the true ε there.
    fn prove(
        &mut self,
        answers: &Pairs<N>,
        logs: &LogWeights<N>,
        floor: f64,
    ) -> Result<ValueFunction<N>, f64> {
        let shares = &mut [0.0; MOST_OBJECTIVES * MOST_OBJECTIVES];
        let function = ValueFunction::from_mix(*logs, self.lp.shares(shares));
        if self.exact.is_witness(&function, answers) {
            return Ok(function);
        }
        // `f32` leaves a doubt, as it always does of a tie.
        let epsilon = self.exact.solve_cold(Model::Choquet, answers, logs, floor.min(COMPATIBLE));
        if let Some(witness) = self.exact.proven_witness(epsilon, answers, logs) {
            return Ok(witness);
        }
        for (held_at, &is_blocker) in self.held_at.iter_mut().zip(&self.exact.is_blocker) {
            if is_blocker {
                *held_at = held_at.max(epsilon);
            }
        }
        Err(epsilon)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    /// One search's LPs, at weights that wander and jump, on answers that some function gives.
    fn f32_lps_equal_f64_ones<const N: usize>() {
        let (mut search, mut answers) = (ChoquetSearch::<N>::default(), AnswerRows::default());
        let (mut games, mut missed) = (0, 0);
        for seed in 0..40 {
            let mut random = Random::new(&[seed]);
            let spread = [1.0, 0.1, 0.01][seed as usize % 3];
            let plans = [(); 130].map(|()| [(); N].map(|()| 0.5 + spread * random.unit()));
            let worst = |plan: &[f64; N]| plan.iter().copied().fold(0.0, f64::max);
            let answer = |pair: &[[f64; N]]| {
                let swap = usize::from(worst(&pair[0]) > worst(&pair[1]));
                Comparison::unnumbered(pair[swap], pair[1 - swap], false)
            };
            let given = Vec::from_iter(plans[30..].chunks(2).take(random.below(50)).map(answer));
            answers.set(Model::Choquet, &given);
            let rivals = &plans[1..2 + random.below(28)];
            search.lp.set_rivals(&plans[0], rivals);
            search.exact.set_rivals(&plans[0], rivals);
            let mut logs = [0.0; N];
            for _ in 0..25 {
                let step = spread * [0.05, 0.5][random.below(2)];
                logs = logs.map(|log| 0.8 * log + step * (random.unit() - 0.5));
                let (floor, tally) = ([-2.0, -0.1][random.below(2)], &mut search.exact.tally);
                let weights = scaling_weights(&logs);
                let quick = search.lp.solve(
                    &answers.in_f32,
                    weights,
                    Cutoffs { floor, unchecked: -2.0 },
                    tally,
                );
                let exact = search.exact.solve_cold(Model::Choquet, &answers.exact, &logs, floor);
                let error = (quick.epsilon().max(floor) - exact.max(floor)).abs();
                assert!(error < 5e-3 || quick == Status::NumericalTrouble, "{quick:?} {exact}");
                (games, missed) = (games + 1, missed + usize::from(error > 2e-4));
            }
        }
        assert!(missed * 50 < games, "{N} objectives: {missed} of {games}");
    }

    #[test]
    fn f32_lps_equal_f64_ones_in_any_number_of_objectives() {
        f32_lps_equal_f64_ones::<2>();
        f32_lps_equal_f64_ones::<5>();
        f32_lps_equal_f64_ones::<7>();
    }
}
