//! Ranking as the paper writes it: one problem for each plan in each front, and no shortcuts.

use super::Ranker;
use crate::preference::answers::{Fitter, ModelUpdate, Preferences};
use crate::preference::lp::problem::{CompatibilityProblem, Oracle};
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::tally::Tally;

pub struct EveryProblem<O>(pub O);

impl<O> EveryProblem<O> {
    /// Those of `contenders` that some compatible function prefers to all others of `among`.
    pub fn winners_among<const N: usize, const W: usize>(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        contenders: PlanSet<W>,
        among: PlanSet<W>,
    ) -> PlanSet<W>
    where
        O: Oracle<N>,
    {
        let Preferences { model, answers, centre } = preferences;
        contenders.filter(|slot| {
            let rivals: Vec<[f64; N]> =
                (among - pool.equals[slot]).iter().map(|r| pool.costs[r]).collect();
            let problem = CompatibilityProblem {
                model: *model,
                answers,
                near: centre,
                plan: pool.costs[slot],
                rivals: &rivals,
            };
            rivals.is_empty() || self.0.witness(&problem).is_some()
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
        self.0.witness(&CompatibilityProblem { model, answers, near, plan: [0.0; N], rivals: &[] })
    }

    fn bisects(&self) -> bool {
        false
    }
}

impl<O: Oracle<N> + Send, const N: usize, const W: usize> Ranker<N, W> for EveryProblem<O> {
    fn absorb(&mut self, _: &Preferences<N>, _: &ModelUpdate, _: &Pool<N, W>) {}

    fn admit(&mut self, _: &Pool<N, W>) {}

    fn rank(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    ) {
        pool.peel(needed, fronts, |left| self.winners_among(preferences, pool, left, left));
    }

    fn tally(&self) -> Tally {
        self.0.tally()
    }
}
