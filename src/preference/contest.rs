//! The problems that no kept result settles: can this plan beat these rivals?

use std::time::Instant;

use super::beliefs::Beliefs;
use super::model::{Model, ValueFunction};
use super::rows::Pairs;
use super::slate::Slate;
use super::slots::Slots;
use super::tally::since;
use super::witnesses::Witnesses;
use super::workspace::{Patience, Probe, Workspace, answer_share};
use super::{COMPATIBLE, knob};

pub enum Verdict<const N: usize, const W: usize> {
    Wins(ValueFunction<N>),
    /// With the rivals that it cannot beat all at once.
    Loses(Slots<W>),
}

pub struct Contest<const N: usize, const W: usize> {
    pub slot: usize,
    rivals: Slots<W>,
    pub verdict: Verdict<N, W>,
}

impl<const N: usize, const W: usize> Contest<N, W> {
    pub fn new(slot: usize, rivals: Slots<W>) -> Self {
        Self { slot, rivals, verdict: Verdict::Loses(rivals) }
    }

    /// Checks a witness by direct evaluation.
    pub fn is_proved_by(
        &self,
        witness: &ValueFunction<N>,
        beliefs: &Beliefs<N>,
        slate: &Slate<N, W>,
    ) -> bool {
        let own = witness.value(&slate.costs[self.slot]);
        witness.is_capacity()
            && beliefs.answers.iter().all(|answer| witness.agrees_with(answer))
            && self.rivals.iter().all(|rival| witness.value(&slate.costs[rival]) > own)
    }
}

/// What all contests between two questions share.
pub struct Shared<const N: usize> {
    pub heuristics: bool,
    pub witnesses: Witnesses<N>,
    model: Model,
    answers: Pairs<N>,
    /// The first is at the centre; the others where searches succeeded.
    probes: Vec<Probe<N>>,
    next_replaced: usize,
}

impl<const N: usize> Shared<N> {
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

    pub fn prepare(&mut self, beliefs: &Beliefs<N>, workspace: &mut Workspace<N>) {
        let began = Instant::now();
        self.model = beliefs.model;
        self.answers.set_answers(&beliefs.answers, answer_share(self.model));
        self.probes[0].logs = beliefs.centre.logs;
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
        slate: &Slate<N, W>,
        workspace: &mut Workspace<N>,
    ) {
        self.witnesses.keep(witness, Some(winner), slate);
        let most = knob(1) as usize;
        if !self.heuristics
            || most < 2
            || self.probes.iter().any(|probe| probe.logs == witness.logs)
        {
            return;
        }
        let index = if self.probes.len() < most {
            self.probes.push(Probe::default());
            self.probes.len() - 1
        } else {
            self.next_replaced = self.next_replaced % (most - 1) + 1;
            self.next_replaced
        };
        workspace.prepare(self.model, &self.answers, &witness.logs, &mut self.probes[index]);
    }

    pub fn decide<const W: usize>(
        &self,
        contests: &mut [Contest<N, W>],
        slate: &Slate<N, W>,
        workspace: &mut Workspace<N>,
    ) {
        let (began, climbed) = (Instant::now(), workspace.tally.nelder_mead_seconds);
        for contest in contests {
            workspace.set_rivals(
                &slate.costs[contest.slot],
                contest.rivals.iter().map(|r| &slate.costs[r]),
            );
            let centre = &self.probes[0];
            let found = match self.model {
                Model::Linear => (workspace.solve_warm(self.model, centre, COMPATIBLE)
                    > COMPATIBLE)
                    .then(|| workspace.witness_at(&centre.logs)),
                Model::Choquet if self.heuristics => self.search_quickly(contest, slate, workspace),
                Model::Choquet => workspace.search_plainly(self.model, &self.answers, &centre.logs),
            };
            let mut is_blocker = workspace.is_blocker.iter();
            let blockers = contest.rivals.filter(|_| is_blocker.next() == Some(&true));
            contest.verdict = match found {
                Some(witness) => Verdict::Wins(witness),
                None => Verdict::Loses(if blockers.is_empty() { contest.rivals } else { blockers }),
            };
        }
        workspace.tally.lp_seconds +=
            since(began) - (workspace.tally.nelder_mead_seconds - climbed);
    }

    fn search_quickly<const W: usize>(
        &self,
        contest: &Contest<N, W>,
        slate: &Slate<N, W>,
        workspace: &mut Workspace<N>,
    ) -> Option<ValueFunction<N>> {
        let (margin, closest) =
            self.witnesses.closest(contest.slot, contest.rivals, slate, &mut Vec::new())?;
        if margin < -knob(2) {
            return None;
        }
        let (mut best, mut start) = (-knob(3), None);
        for (index, probe) in self.probes.iter().enumerate() {
            let epsilon = workspace.solve_warm(self.model, probe, best);
            if epsilon > COMPATIBLE {
                return Some(workspace.witness_at(&probe.logs));
            }
            if epsilon > best {
                (best, start) = (epsilon, Some(probe.logs));
            }
        }
        if knob(7) > 0.0 && !self.probes.iter().any(|p| p.logs == closest.logs) {
            let epsilon = workspace.solve_cold(self.model, &self.answers, &closest.logs, best);
            if epsilon > COMPATIBLE {
                return Some(workspace.witness_at(&closest.logs));
            }
            if epsilon > best {
                (best, start) = (epsilon, Some(closest.logs));
            }
        }
        let patience =
            Patience { step: knob(4), evaluations: knob(5) as usize, gain_per_evaluation: knob(6) };
        workspace.climb(&self.answers, &start?, Some(best), patience)
    }
}
