//! The tuned ranker. Most problems need no solver:
//!
//! - a dominated plan cannot win, and a dominated rival adds nothing;
//! - a witness holds until an answer contradicts it;
//! - a refusal holds while its blockers remain and no answer is dropped.

use std::sync::{Arc, Mutex};

use super::Ranker;
use super::optimality::{OptimalityCheck, Verdict, WarmStarts};
use super::spread;
use crate::preference::answers::{Fitter, ModelUpdate, Preferences};
use crate::preference::lp::rows::Pairs;
use crate::preference::lp::workspace::{Workspace, answer_share};
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::tally::Tally;

/// With fewer answers a Choquet search is over before another thread wakes.
const ANSWERS_WORTH_THREADS: usize = 16;

pub struct Native<const N: usize, const W: usize> {
    warm_starts: WarmStarts<N>,
    /// For each slot, rivals that it cannot beat all at once; empty when none are known.
    blockers: Vec<PlanSet<W>>,
    /// The last ranking: who was left as each front was drawn.
    layers: Vec<PlanSet<W>>,
    /// Plans that no refusal has placed among the layers yet, and the deepest layer to try.
    unplaced: Vec<(usize, usize)>,
    checks: Vec<OptimalityCheck<N, W>>,
    workspace: Workspace<N>,
    /// One for each other thread that may help.
    spare_workspaces: Arc<[Mutex<Workspace<N>>]>,
    trial_answers: Pairs<N>,
    reused: u64,
}

impl<const N: usize, const W: usize> Native<N, W> {
    /// `heuristics` allows the shortcuts that may miss a Choquet witness.
    pub fn new(slots: usize, heuristics: bool, parallel: bool) -> Self {
        let threads = if parallel { rayon::current_num_threads() } else { 1 };
        let mut native = Self {
            warm_starts: WarmStarts::new(slots, heuristics),
            blockers: vec![PlanSet::EMPTY; slots],
            layers: Vec::new(),
            unplaced: Vec::new(),
            checks: Vec::new(),
            workspace: Workspace::default(),
            spare_workspaces: (1..threads).map(|_| Mutex::default()).collect(),
            trial_answers: Pairs::default(),
            reused: 0,
        };
        native.warm_starts.prepare(&Preferences::default(), &mut native.workspace);
        native
    }

    fn is_refused(&self, slot: usize, among: PlanSet<W>) -> bool {
        !self.blockers[slot].is_empty() & self.blockers[slot].is_within(among)
    }

    /// Whether a kept witness shows that `slot` wins; if not, it is queued for a check.
    fn wins_or_is_queued(&mut self, slot: usize, among: PlanSet<W>, pool: &Pool<N, W>) -> bool {
        let others = among - pool.equals[slot];
        if others.is_empty() || self.warm_starts.witnesses.show_win(slot, others) {
            self.reused += u64::from(!others.is_empty());
            return true;
        }
        self.checks.push(OptimalityCheck::new(slot, pool.undominated(others)));
        false
    }

    /// Solves the checks, each from the same state, and merges what they learn in order: so
    /// the result is the same on any number of threads. Returns the winners.
    fn settle(&mut self, preferences: &Preferences<N>, pool: &Pool<N, W>) -> PlanSet<W> {
        if self.checks.is_empty() {
            return PlanSet::EMPTY;
        }
        let is_large = preferences.model == Model::Choquet
            && preferences.answers.len() >= ANSWERS_WORTH_THREADS;
        if is_large && !self.spare_workspaces.is_empty() && self.checks.len() > 1 {
            self.decide_in_parallel(pool);
        } else {
            self.warm_starts.decide(&mut self.checks, pool, &mut self.workspace);
        }
        let mut winners = PlanSet::EMPTY;
        for check in self.checks.drain(..) {
            match check.verdict {
                Verdict::Loses(blockers) => self.blockers[check.slot] = blockers,
                Verdict::Wins(witness) => {
                    self.warm_starts.keep(witness, check.slot, pool, &mut self.workspace);
                    winners.insert(check.slot);
                }
            }
        }
        winners
    }

    /// A late helper may outlive the batch, so it is lent the state, which is copied only then.
    fn decide_in_parallel(&mut self, pool: &Pool<N, W>) {
        let warm_starts = Arc::new(std::mem::take(&mut self.warm_starts));
        let (lent, pool, checks) = (warm_starts.clone(), pool.clone(), self.checks.clone());
        let decide = move |job: usize, workspace: &mut Workspace<N>| {
            let (mut check, before) = ([checks[job].clone()], std::mem::take(&mut workspace.tally));
            lent.decide(&mut check, &pool, workspace);
            (check, std::mem::replace(&mut workspace.tally, before))
        };
        let decided =
            spread::map(self.checks.len(), &mut self.workspace, &self.spare_workspaces, decide);
        for (check, ([outcome], tally)) in self.checks.iter_mut().zip(decided) {
            *check = outcome;
            self.workspace.tally += tally;
        }
        self.warm_starts = Arc::unwrap_or_clone(warm_starts);
    }

    /// Tries each unplaced slot against the last ranking from the bottom up. Most children
    /// lose to the last survivors, and one refusal there holds for every front above.
    fn place(&mut self, preferences: &Preferences<N>, pool: &Pool<N, W>) {
        while !self.unplaced.is_empty() {
            for index in 0..self.unplaced.len() {
                let (slot, mut depth) = self.unplaced[index];
                while let Some(&layer) = self.layers[..depth].last() {
                    depth -= 1;
                    if pool.dominators[slot].meets(layer)
                        || !self.wins_or_is_queued(slot, layer, pool)
                    {
                        break;
                    }
                }
                self.unplaced[index].1 = depth;
            }
            let winners = self.settle(preferences, pool);
            self.unplaced.retain(|&(slot, _)| winners.contains(slot));
        }
    }

    fn winners(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        among: PlanSet<W>,
    ) -> PlanSet<W> {
        let undominated = pool.undominated(among);
        let open = undominated.filter(|slot| !self.is_refused(slot, among));
        self.reused += (undominated - open).len() as u64;
        let known = pool.distinct(open).filter(|slot| self.wins_or_is_queued(slot, among, pool));
        let winners = known | self.settle(preferences, pool);
        winners.iter().fold(winners, |all, slot| all | pool.equals[slot] & among)
    }
}

impl<const N: usize, const W: usize> Fitter<N> for Native<N, W> {
    fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
    ) -> Option<ValueFunction<N>> {
        let workspace = &mut self.workspace;
        self.trial_answers.set_answers(answers, answer_share(model));
        workspace.set_rivals(&[0.0; N], []);
        let newest = answers.last().filter(|_| model == Model::Choquet);
        let Some(newest) = newest else {
            return workspace.search_plainly(model, &self.trial_answers, &near.logs);
        };
        // A witness that survives the new answer marks weights at which everything fits.
        let survivor =
            self.warm_starts.witnesses.functions().find(|function| function.agrees_with(newest));
        let first = survivor.filter(|_| !near.agrees_with(newest)).unwrap_or(near);
        [first.logs, newest.levelling_weights()]
            .iter()
            .find_map(|start| workspace.search_plainly(model, &self.trial_answers, start))
    }

    fn bisects(&self) -> bool {
        self.warm_starts.heuristics
    }
}

impl<const N: usize, const W: usize> Ranker<N, W> for Native<N, W> {
    fn absorb(&mut self, preferences: &Preferences<N>, update: &ModelUpdate, pool: &Pool<N, W>) {
        self.warm_starts.witnesses.model = preferences.model;
        if let Some(newest) = preferences.answers.last() {
            self.warm_starts.witnesses.hold_to(newest, pool);
        }
        self.warm_starts.witnesses.keep(preferences.centre, None, pool);
        self.warm_starts.prepare(preferences, &mut self.workspace);
        if update.switched_to_choquet || !update.dropped.is_empty() {
            self.blockers.fill(PlanSet::EMPTY);
            let depth = |slot| self.layers.iter().take_while(|layer| layer.contains(slot)).count();
            self.unplaced
                .extend(pool.alive.iter().map(|slot| (slot, depth(slot).saturating_sub(1))));
        }
    }

    fn admit(&mut self, pool: &Pool<N, W>) {
        let elders = pool.alive - pool.newcomers;
        for (slot, blockers) in self.blockers.iter_mut().enumerate() {
            if !(elders.contains(slot) & blockers.is_within(elders)) {
                *blockers = PlanSet::EMPTY;
            }
        }
        self.layers.iter_mut().for_each(|layer| *layer = *layer & elders);
        self.warm_starts.witnesses.admit(pool);
        self.unplaced.extend(pool.newcomers.iter().map(|slot| (slot, self.layers.len())));
    }

    fn rank(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    ) {
        self.layers.iter_mut().for_each(|layer| *layer = *layer & pool.alive);
        self.place(preferences, pool);
        self.layers.clear();
        pool.peel(needed, fronts, |left| {
            self.layers.push(left);
            self.winners(preferences, pool, left)
        });
    }

    fn tally(&self) -> Tally {
        Tally { reused: self.reused, ..self.workspace.tally }
    }
}
