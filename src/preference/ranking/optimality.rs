//! Checks of potential optimality that no kept result settles: can this plan beat these rivals?

use std::time::Instant;

use super::witnesses::Witnesses;
use crate::preference::COMPATIBLE;
use crate::preference::answers::Preferences;
use crate::preference::lp::rows::Pairs;
use crate::preference::lp::workspace::{Patience, Probe, Workspace, answer_share};
use crate::preference::model::{LogWeights, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::tally::since;

// The heuristic shortcuts of the Choquet search. Margins are on the scale of ε: a share of the
// largest difference between two plans. `solver_tests.rs` holds what they may cost.

/// A plan that loses by more than this under every kept witness is refused unsolved.
const HOPELESS_MARGIN: f64 = 0.2;
/// Nelder-Mead starts only if some probe comes this close to a win.
const WORTH_CLIMBING: f64 = 0.1;
const MOST_PROBES: usize = 8;
/// The start is already good, so the steps are short.
const PATIENCE: Patience = Patience { step: 0.18, evaluations: 50, gain_per_evaluation: 0.0015 };

#[derive(Clone)]
pub enum Verdict<const N: usize, const W: usize> {
    Wins(ValueFunction<N>),
    /// With the rivals that it cannot beat all at once.
    Loses(PlanSet<W>),
}

#[derive(Clone)]
pub struct OptimalityCheck<const N: usize, const W: usize> {
    pub slot: usize,
    rivals: PlanSet<W>,
    pub verdict: Verdict<N, W>,
}

impl<const N: usize, const W: usize> OptimalityCheck<N, W> {
    pub fn new(slot: usize, rivals: PlanSet<W>) -> Self {
        Self { slot, rivals, verdict: Verdict::Loses(rivals) }
    }
}

/// What all checks between two questions share.
#[derive(Clone, Default)]
pub struct WarmStarts<const N: usize> {
    pub heuristics: bool,
    pub witnesses: Witnesses<N>,
    model: Model,
    answers: Pairs<N>,
    /// The first is at the centre; the others where searches succeeded.
    probes: Vec<Probe<N>>,
    next_replaced: usize,
}

impl<const N: usize> WarmStarts<N> {
    pub fn new(slots: usize, heuristics: bool) -> Self {
        let (witnesses, answers) = (Witnesses::new(slots), Pairs::default());
        Self {
            heuristics,
            witnesses,
            model: Model::Linear,
            answers,
            probes: vec![Probe::default()],
            next_replaced: 0,
        }
    }

    pub fn prepare(&mut self, preferences: &Preferences<N>, workspace: &mut Workspace<N>) {
        let began = Instant::now();
        self.model = preferences.model;
        self.answers.set_answers(&preferences.answers, answer_share(self.model));
        self.probes[0].logs = preferences.centre.logs;
        let mut is_centre = true;
        self.probes.retain_mut(|probe| {
            workspace.prepare(self.model, &self.answers, &probe.logs.clone(), probe)
                | std::mem::take(&mut is_centre)
        });
        workspace.tally.lp_seconds += since(began);
    }

    pub fn keep<const W: usize>(
        &mut self,
        witness: ValueFunction<N>,
        winner: usize,
        pool: &Pool<N, W>,
        workspace: &mut Workspace<N>,
    ) {
        self.witnesses.keep(witness, Some(winner), pool);
        if !self.heuristics || self.has_probe_at(&witness.logs) {
            return;
        }
        let index = if self.probes.len() < MOST_PROBES {
            self.probes.push(Probe::default());
            self.probes.len() - 1
        } else {
            self.next_replaced = self.next_replaced % (MOST_PROBES - 1) + 1;
            self.next_replaced
        };
        workspace.prepare(self.model, &self.answers, &witness.logs, &mut self.probes[index]);
    }

    fn has_probe_at(&self, logs: &LogWeights<N>) -> bool {
        self.probes.iter().any(|probe| probe.logs == *logs)
    }

    pub fn decide<const W: usize>(
        &self,
        checks: &mut [OptimalityCheck<N, W>],
        pool: &Pool<N, W>,
        workspace: &mut Workspace<N>,
    ) {
        let (began, climbed) = (Instant::now(), workspace.tally.nelder_mead_seconds);
        for check in checks {
            workspace
                .set_rivals(&pool.costs[check.slot], check.rivals.iter().map(|r| &pool.costs[r]));
            let centre = &self.probes[0];
            let found = match self.model {
                Model::Linear => (workspace.solve_warm(self.model, centre, COMPATIBLE)
                    > COMPATIBLE)
                    .then(|| workspace.witness_at(&centre.logs)),
                Model::Choquet if self.heuristics => self.search_quickly(check, pool, workspace),
                Model::Choquet => workspace.search_plainly(self.model, &self.answers, &centre.logs),
            };
            debug_assert!(
                found
                    .as_ref()
                    .is_none_or(|found| workspace.is_witness_up_to_rounding(found, &self.answers))
            );
            let mut is_blocker = workspace.is_blocker.iter();
            let blockers = check.rivals.filter(|_| is_blocker.next() == Some(&true));
            check.verdict = match found {
                Some(witness) => Verdict::Wins(witness),
                None => Verdict::Loses(if blockers.is_empty() { check.rivals } else { blockers }),
            };
        }
        workspace.tally.lp_seconds +=
            since(began) - (workspace.tally.nelder_mead_seconds - climbed);
    }

    /// The shared probes first, then the weights of the witness that comes closest, then
    /// Nelder-Mead from the best of those.
    fn search_quickly<const W: usize>(
        &self,
        check: &OptimalityCheck<N, W>,
        pool: &Pool<N, W>,
        workspace: &mut Workspace<N>,
    ) -> Option<ValueFunction<N>> {
        let closest = self.witnesses.closest(check.slot, check.rivals, pool);
        if closest.is_some_and(|(margin, _)| margin < -HOPELESS_MARGIN) {
            return None;
        }
        let unprobed =
            closest.map(|(_, function)| &function.logs).filter(|logs| !self.has_probe_at(logs));
        let probed = self.probes.iter().map(|probe| (&probe.logs, Some(probe)));
        let (mut best, mut start) = (-WORTH_CLIMBING, None);
        for (logs, probe) in probed.chain(unprobed.map(|logs| (logs, None))) {
            let epsilon = match probe {
                Some(probe) => workspace.solve_warm(self.model, probe, best),
                None => workspace.solve_cold(self.model, &self.answers, logs, best),
            };
            if let witness @ Some(_) = workspace.proven_witness(epsilon, &self.answers, logs) {
                return witness;
            }
            if epsilon > best {
                (best, start) = (epsilon.min(0.0), Some(logs));
            }
        }
        workspace.climb(&self.answers, start?, Some(best), PATIENCE)
    }
}
