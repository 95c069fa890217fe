//! Ranking as the paper writes it: one problem for each plan in each front, and no shortcuts.

use super::Ranker;
use super::beliefs::{Beliefs, Fitter, Lesson};
use super::model::{Comparison, Model, ValueFunction};
use super::slate::Slate;
use super::slots::Slots;
use super::tally::Tally;

/// One of the paper's programs: is there a function that agrees with the answers, and under
/// which `plan` beats all `rivals`? Without rivals it asks for agreement alone.
pub struct Program<'a, const N: usize> {
    pub model: Model,
    pub answers: &'a [Comparison<N>],
    pub near: &'a ValueFunction<N>,
    pub plan: [f64; N],
    pub rivals: &'a [[f64; N]],
}

impl<const N: usize> Program<'_, N> {
    /// Whether direct evaluation shows `function` to be a witness.
    pub fn is_met_by(&self, function: &ValueFunction<N>) -> bool {
        let own = function.value(&self.plan);
        function.is_capacity()
            && self.answers.iter().all(|answer| function.agrees_with(answer))
            && self.rivals.iter().all(|rival| function.value(rival) > own)
    }
}

pub trait Oracle<const N: usize> {
    fn witness(&mut self, program: &Program<N>) -> Option<ValueFunction<N>>;
    fn tally(&self) -> Tally;
}

pub struct EveryProblem<O>(pub O);

impl<O> EveryProblem<O> {
    /// Those of `contenders` that some compatible function prefers to all others of `among`.
    pub fn winners_among<const N: usize, const W: usize>(
        &mut self,
        beliefs: &Beliefs<N>,
        slate: &Slate<N, W>,
        contenders: Slots<W>,
        among: Slots<W>,
    ) -> Slots<W>
    where
        O: Oracle<N>,
    {
        let Beliefs { model, answers, centre } = beliefs;
        contenders.filter(|slot| {
            let rivals: Vec<[f64; N]> =
                (among - slate.equals[slot]).iter().map(|r| slate.costs[r]).collect();
            let program = Program {
                model: *model,
                answers,
                near: centre,
                plan: slate.costs[slot],
                rivals: &rivals,
            };
            rivals.is_empty() || self.0.witness(&program).is_some()
        })
    }
}

impl<O: Oracle<N>, const N: usize> Fitter<N> for EveryProblem<O> {
    fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
    ) -> Option<ValueFunction<N>> {
        self.0.witness(&Program { model, answers, near, plan: [0.0; N], rivals: &[] })
    }

    fn bisects(&self) -> bool {
        false
    }
}

impl<O: Oracle<N>, const N: usize, const W: usize> Ranker<N, W> for EveryProblem<O> {
    fn absorb(&mut self, _: &Beliefs<N>, _: &Lesson, _: &Slate<N, W>) {}

    fn admit(&mut self, _: &Slate<N, W>) {}

    fn rank(
        &mut self,
        beliefs: &Beliefs<N>,
        slate: &Slate<N, W>,
        needed: usize,
        fronts: &mut Vec<Slots<W>>,
    ) {
        slate.peel(needed, fronts, |left| self.winners_among(beliefs, slate, left, left));
    }

    fn tally(&self) -> Tally {
        self.0.tally()
    }
}
