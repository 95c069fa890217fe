//! The tuned ranker. Most problems need no solver:
//!
//! - a dominated plan cannot win, and a dominated rival adds nothing;
//! - a witness holds until an answer contradicts it;
//! - a refusal holds while its blockers remain and no answer is dropped.

use std::sync::{Arc, Mutex};

use super::Ranker;
use super::beliefs::{Beliefs, Fitter, Lesson};
use super::contest::{Contest, Shared, Verdict};
use super::model::{Comparison, Model, ValueFunction};
use super::rows::Pairs;
use super::slate::Slate;
use super::slots::Slots;
use super::spread;
use super::tally::Tally;
use super::workspace::{Workspace, answer_share};

/// With fewer answers a Choquet search is over before another thread wakes.
const ANSWERS_WORTH_THREADS: usize = 16;

pub struct Native<const N: usize, const W: usize> {
    shared: Shared<N>,
    /// For each slot, rivals that it cannot beat all at once; empty when none are known.
    blockers: Vec<Slots<W>>,
    /// The last ranking: who was left as each front was drawn.
    layers: Vec<Slots<W>>,
    /// Slots that no refusal has placed among the layers yet, and the deepest layer to try.
    unplaced: Vec<(usize, usize)>,
    contests: Vec<Contest<N, W>>,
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
            shared: Shared::new(slots, heuristics),
            blockers: vec![Slots::EMPTY; slots],
            layers: Vec::new(),
            unplaced: Vec::new(),
            contests: Vec::new(),
            workspace: Workspace::default(),
            spare_workspaces: (1..threads).map(|_| Mutex::default()).collect(),
            trial_answers: Pairs::default(),
            reused: 0,
        };
        native.shared.prepare(&Beliefs::default(), &mut native.workspace);
        native
    }

    fn is_refused(&self, slot: usize, among: Slots<W>) -> bool {
        !self.blockers[slot].is_empty() & self.blockers[slot].is_within(among)
    }

    /// Whether a kept witness shows that `slot` wins; if not, it enters a contest.
    fn wins_or_enters(&mut self, slot: usize, among: Slots<W>, slate: &Slate<N, W>) -> bool {
        let others = among - slate.equals[slot];
        if others.is_empty() || self.shared.witnesses.show_win(slot, others) {
            self.reused += u64::from(!others.is_empty());
            return true;
        }
        self.contests.push(Contest::new(slot, slate.undominated(others)));
        false
    }

    /// Solves the contests, each from the same state, and merges what they learn in order: so
    /// the result is the same on any number of threads. Returns the winners.
    fn settle(&mut self, beliefs: &Beliefs<N>, slate: &Slate<N, W>) -> Slots<W> {
        if self.contests.is_empty() {
            return Slots::EMPTY;
        }
        let is_large =
            beliefs.model == Model::Choquet && beliefs.answers.len() >= ANSWERS_WORTH_THREADS;
        if is_large && !self.spare_workspaces.is_empty() && self.contests.len() > 1 {
            self.decide_in_parallel(slate);
        } else {
            self.shared.decide(&mut self.contests, slate, &mut self.workspace);
        }
        let mut winners = Slots::EMPTY;
        for contest in self.contests.drain(..) {
            match contest.verdict {
                Verdict::Loses(blockers) => self.blockers[contest.slot] = blockers,
                Verdict::Wins(witness) => {
                    debug_assert!(contest.is_proved_by(&witness, beliefs, slate));
                    self.shared.keep(witness, contest.slot, slate, &mut self.workspace);
                    winners.insert(contest.slot);
                }
            }
        }
        winners
    }

    /// A late helper may outlive the batch, so it is lent the state, which is copied only then.
    fn decide_in_parallel(&mut self, slate: &Slate<N, W>) {
        let shared = Arc::new(std::mem::take(&mut self.shared));
        let (lent, slate, contests) = (shared.clone(), slate.clone(), self.contests.clone());
        let decide = move |job: usize, workspace: &mut Workspace<N>| {
            let (mut contest, before) =
                ([contests[job].clone()], std::mem::take(&mut workspace.tally));
            lent.decide(&mut contest, &slate, workspace);
            (contest, std::mem::replace(&mut workspace.tally, before))
        };
        let decided =
            spread::map(self.contests.len(), &mut self.workspace, &self.spare_workspaces, decide);
        for (contest, ([outcome], tally)) in self.contests.iter_mut().zip(decided) {
            *contest = outcome;
            self.workspace.tally += tally;
        }
        self.shared = Arc::unwrap_or_clone(shared);
    }

    /// Tries each unplaced slot against the last ranking from the bottom up. Most children
    /// lose to the last survivors, and one refusal there holds for every front above.
    fn place(&mut self, beliefs: &Beliefs<N>, slate: &Slate<N, W>) {
        while !self.unplaced.is_empty() {
            for index in 0..self.unplaced.len() {
                let (slot, mut depth) = self.unplaced[index];
                while let Some(&layer) = self.layers[..depth].last() {
                    depth -= 1;
                    if slate.dominators[slot].meets(layer)
                        || !self.wins_or_enters(slot, layer, slate)
                    {
                        break;
                    }
                }
                self.unplaced[index].1 = depth;
            }
            let winners = self.settle(beliefs, slate);
            self.unplaced.retain(|&(slot, _)| winners.contains(slot));
        }
    }

    fn winners(&mut self, beliefs: &Beliefs<N>, slate: &Slate<N, W>, among: Slots<W>) -> Slots<W> {
        let undominated = slate.undominated(among);
        let open = undominated.filter(|slot| !self.is_refused(slot, among));
        self.reused += (undominated - open).len() as u64;
        let known = slate.distinct(open).filter(|slot| self.wins_or_enters(slot, among, slate));
        let winners = known | self.settle(beliefs, slate);
        winners.iter().fold(winners, |all, slot| all | slate.equals[slot] & among)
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
            self.shared.witnesses.functions().find(|function| function.agrees_with(newest));
        let first = survivor.filter(|_| !near.agrees_with(newest)).unwrap_or(near);
        [first.logs, newest.levelling_weights()]
            .iter()
            .find_map(|start| workspace.search_plainly(model, &self.trial_answers, start))
    }

    fn bisects(&self) -> bool {
        self.shared.heuristics
    }
}

impl<const N: usize, const W: usize> Ranker<N, W> for Native<N, W> {
    fn absorb(&mut self, beliefs: &Beliefs<N>, lesson: &Lesson, slate: &Slate<N, W>) {
        self.shared.witnesses.model = beliefs.model;
        if let Some(newest) = beliefs.answers.last() {
            self.shared.witnesses.hold_to(newest, slate);
        }
        self.shared.witnesses.keep(beliefs.centre, None, slate);
        self.shared.prepare(beliefs, &mut self.workspace);
        if lesson.switched_to_choquet || !lesson.dropped.is_empty() {
            self.blockers.fill(Slots::EMPTY);
            let depth = |slot| self.layers.iter().take_while(|layer| layer.contains(slot)).count();
            self.unplaced
                .extend(slate.alive.iter().map(|slot| (slot, depth(slot).saturating_sub(1))));
        }
    }

    fn admit(&mut self, slate: &Slate<N, W>) {
        let elders = slate.alive - slate.newcomers;
        for (slot, blockers) in self.blockers.iter_mut().enumerate() {
            if !(elders.contains(slot) & blockers.is_within(elders)) {
                *blockers = Slots::EMPTY;
            }
        }
        self.layers.iter_mut().for_each(|layer| *layer = *layer & elders);
        self.shared.witnesses.admit(slate);
        self.unplaced.extend(slate.newcomers.iter().map(|slot| (slot, self.layers.len())));
    }

    fn rank(
        &mut self,
        beliefs: &Beliefs<N>,
        slate: &Slate<N, W>,
        needed: usize,
        fronts: &mut Vec<Slots<W>>,
    ) {
        self.layers.iter_mut().for_each(|layer| *layer = *layer & slate.alive);
        self.place(beliefs, slate);
        self.layers.clear();
        slate.peel(needed, fronts, |left| {
            self.layers.push(left);
            self.winners(beliefs, slate, left)
        });
    }

    fn tally(&self) -> Tally {
        Tally { reused: self.reused, ..self.workspace.tally }
    }
}
