//! The tuned ranker. A plan is in the first front if some function that agrees with the answers
//! prefers it to all others; the next front is drawn from the rest. Most such problems need no solver:
//!
//! - A dominated plan cannot win, and a dominated rival adds nothing.
//! - Nor can one that is no better than the loser of an answer, if a rival is no worse than its winner.
//! - A *witness*, a function under which a plan wins, holds until an answer contradicts it.
//! - A *refusal* names *blockers*: rivals that a plan cannot beat all at once. More answers and more
//!   rivals only add constraints, so it holds while the blockers remain and no answer is dropped.
//!   It also holds for any later plan that is no better.
//!
//! In the linear model all are exact. In the Choquet model a refusal may be only a search that
//! failed, so a witness that turns up later overrules it.
//!
//! A ranking goes by [`Stage`]s. Each queues the checks that are left open, and the next takes their
//! verdicts; so it can stop in between, while its searches share a batch with those of other runs.

use std::sync::Mutex;

use super::Ranker;
use super::checker::Checker;
use super::layer::Layer;
use super::optimality::{Effort, OptimalityCheck, Verdict, WarmStarts};
use super::proofs::Proofs;
use crate::base::crew::{Crew, take_next};
use crate::preference::answers::{Fitter, ModelUpdate, Preferences};
use crate::preference::lp::batch::Searches;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::tally::Tally;

/// In a smaller pool, a step is over before another thread has its data.
const SLOTS_PER_THREAD: usize = 100;
/// Searches differ in length, so threads take the checks in about this many turns each.
const TURNS_PER_THREAD: usize = 12;
/// Rankings between two second looks, which then add about a tenth to the LPs.
const SECOND_LOOK_EVERY: usize = 10;

/// What the queued checks are for.
#[derive(Clone, Copy)]
enum Stage<const W: usize> {
    BetweenRankings,
    /// They try new plans against the last ranking's layer at this depth, from 1.
    Placing(usize),
    /// They draw the next front from these plans.
    Drawing(PlanSet<W>),
}

pub struct Native<const N: usize, const W: usize> {
    heuristics: bool,
    rankings: usize,
    warm_starts: WarmStarts<N, W>,
    proofs: Proofs<N, W>,
    /// For each slot, rivals that it cannot beat all at once; empty when none are known.
    blockers: Vec<PlanSet<W>>,
    /// The last ranking: who was left as each front was drawn.
    layers: Vec<PlanSet<W>>,
    /// Plans that no refusal has placed among the layers yet, and the deepest layer to try.
    unplaced: Vec<(usize, usize)>,
    stage: Stage<W>,
    /// Its plans that are known to win without a check.
    known: PlanSet<W>,
    checks: Vec<OptimalityCheck<N, W>>,
    crew: Crew,
    /// One for each of its threads.
    checkers: Vec<Checker<N>>,
    reused: u64,
}

impl<const N: usize, const W: usize> Native<N, W> {
    /// `heuristics` allows the shortcuts that may miss a Choquet witness.
    pub fn new(slots: usize, heuristics: bool, parallel: bool) -> Self {
        let crew = Crew::of_at_most(if parallel { slots / SLOTS_PER_THREAD } else { 1 });
        let mut native = Self {
            warm_starts: WarmStarts::new(slots),
            heuristics,
            rankings: 0,
            proofs: Proofs::new(slots),
            blockers: vec![PlanSet::EMPTY; slots],
            layers: Vec::new(),
            unplaced: Vec::new(),
            stage: Stage::BetweenRankings,
            known: PlanSet::EMPTY,
            checks: Vec::new(),
            checkers: (0..crew.threads()).map(|_| Checker::default()).collect(),
            crew,
            reused: 0,
        };
        native.warm_starts.prepare(&Preferences::default(), &mut native.checkers[0].exact);
        native
    }

    fn model(&self) -> Model {
        self.warm_starts.witnesses.model
    }

    fn is_refused(&self, slot: usize, among: PlanSet<W>) -> bool {
        !self.blockers[slot].is_empty() & self.blockers[slot].is_within(among)
    }

    /// The candidates that a kept function shows to beat all the layer's other plans. That overrules a
    /// refusal, which in the Choquet model may be only a search that failed. The layer is then ready
    /// for checks of the others.
    fn known_winners(
        &mut self,
        candidates: PlanSet<W>,
        layer: &mut Layer<W>,
        pool: &Pool<N, W>,
    ) -> PlanSet<W> {
        let plans = layer.plans;
        let is_proven = |proofs: &Proofs<N, W>, slot: usize| {
            let others = plans - pool.equals[slot];
            others.is_empty() || proofs.shows_win(slot, others)
        };
        let mut known = candidates.filter(|slot| is_proven(&self.proofs, slot));
        let open = candidates - known;
        if !open.is_empty() {
            layer.prepare_for(open, pool);
            let witnesses = &mut self.warm_starts.witnesses;
            witnesses.value(layer.all_rivals() | open, pool);
            let leaders = witnesses.leaders(layer.all_rivals(), pool);
            let suggested = open.filter(|slot| {
                let is_among = pool.equals[slot].meets(layer.plans);
                let witness = witnesses.suggesting_win(slot, &leaders, is_among);
                witness.inspect(|witness| self.proofs.keep(slot, witness, pool)).is_some()
            });
            self.proofs.compare_pending(self.model(), pool);
            known = known | suggested.filter(|slot| is_proven(&self.proofs, slot));
        }
        self.reused += known.len() as u64;
        known
    }

    fn queue(&mut self, slots: PlanSet<W>, layer: &Layer<W>, pool: &Pool<N, W>) {
        let effort = if self.heuristics { Effort::Quick } else { Effort::Plain };
        self.checks
            .extend(slots.iter().map(|slot| OptimalityCheck::new(slot, layer, effort, pool)));
    }

    /// Solves the checks, each from the same state: so the result is the same on any number of
    /// threads, and in any batch.
    fn decide(&mut self, pool: &Pool<N, W>) {
        let Self { warm_starts, checks, checkers, crew, .. } = self;
        if checks.is_empty() {
            return;
        }
        let crew = crew.only_if(checks.len() > 1);
        let turns = if crew.threads() > 1 { TURNS_PER_THREAD * crew.threads() } else { 1 };
        let per_turn = checks.len().div_ceil(turns);
        let turns = Mutex::new(checks.chunks_mut(per_turn));
        crew.each(checkers.iter_mut(), |checker| {
            while let Some(checks) = take_next(&turns) {
                checker.decide(checks, warm_starts, pool);
            }
        });
    }

    /// Keeps what the checks have shown, in their order. Returns the winners.
    fn take_verdicts(&mut self, pool: &Pool<N, W>) -> PlanSet<W> {
        let mut winners = PlanSet::EMPTY;
        for check in &self.checks {
            match &check.verdict {
                Verdict::Refused(blockers) => self.blockers[check.slot] = *blockers,
                Verdict::Loses(blockers) => {
                    self.blockers[check.slot] = *blockers;
                    self.warm_starts.refusals.keep(&pool.costs[check.slot], *blockers);
                }
                Verdict::Wins(witness) => {
                    self.proofs.keep(check.slot, witness, pool);
                    self.warm_starts.keep(witness);
                    winners.insert(check.slot);
                }
            }
        }
        self.checks.clear();
        self.proofs.compare_pending(self.model(), pool);
        winners
    }

    /// Ends the stage, whose checks have their verdicts, and begins the next. Returns whether there
    /// is one.
    fn next_stage(
        &mut self,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    ) -> bool {
        let winners = std::mem::replace(&mut self.known, PlanSet::EMPTY) | self.take_verdicts(pool);
        self.stage = match self.stage {
            Stage::BetweenRankings => {
                fronts.clear();
                for layer in &mut self.layers {
                    *layer = *layer & pool.alive;
                }
                self.place(self.layers.len(), PlanSet::EMPTY, pool, needed)
            }
            Stage::Placing(depth) => self.place(depth - 1, winners, pool, needed),
            Stage::Drawing(left) => {
                let front = pool.front_of(pool.with_equals(winners), left);
                fronts.push(front);
                self.draw(left - front, pool, needed)
            }
        };
        !matches!(self.stage, Stage::BetweenRankings)
    }

    /// Tries each unplaced slot against the last ranking from the bottom up: now at `depth`, with
    /// those that won below. Most children lose to the last survivors, and one refusal there holds
    /// for every front above.
    fn place(
        &mut self,
        depth: usize,
        mut rising: PlanSet<W>,
        pool: &Pool<N, W>,
        needed: usize,
    ) -> Stage<W> {
        if depth == 0 {
            self.unplaced.clear();
            self.layers.clear();
            self.rankings += 1;
            return self.draw(pool.alive, pool, needed);
        }
        for &(slot, deepest) in &self.unplaced {
            if deepest == depth {
                rising.insert(slot);
            }
        }
        let plans = self.layers[depth - 1];
        rising = rising.filter(|slot| !pool.dominators[slot].meets(plans));
        if !rising.is_empty() {
            let layer = &mut Layer::of(plans, pool);
            self.known = self.known_winners(rising, layer, pool);
            self.queue(rising - self.known, layer, pool);
        }
        Stage::Placing(depth)
    }

    /// Quick searches start near the known witnesses, and can overlook a whole region of others.
    /// So now and then one refused member of each layer gets a plain search, and what that
    /// finds serves them all.
    fn due_a_second_look(&self, refused: PlanSet<W>) -> Option<usize> {
        let is_due = self.heuristics && self.rankings.is_multiple_of(SECOND_LOOK_EVERY);
        let turn = (self.rankings / SECOND_LOOK_EVERY).checked_rem(refused.len())?;
        refused.iter().nth(turn).filter(|_| is_due)
    }

    /// Looks for the potentially optimal plans of those `left`, if more are needed.
    fn draw(&mut self, left: PlanSet<W>, pool: &Pool<N, W>, needed: usize) -> Stage<W> {
        if !pool.needs_front(left, needed) {
            return Stage::BetweenRankings;
        }
        self.layers.push(left);
        let layer = &mut Layer::of(left, pool);
        let mut contenders = pool.distinct(layer.undominated);
        let refused = layer.undominated.filter(|slot| self.is_refused(slot, left));
        if self.model() == Model::Linear {
            contenders = contenders - refused;
        }
        let known = self.known_winners(contenders, layer, pool);
        self.reused += (refused - known).len() as u64;
        for slot in (known & refused).iter() {
            self.blockers[slot] = PlanSet::EMPTY;
        }
        self.queue(contenders - known - refused, layer, pool);
        let long_refused = (contenders & refused) - known - pool.newcomers;
        if let Some(slot) = self.due_a_second_look(long_refused) {
            self.checks.push(OptimalityCheck::new(slot, layer, Effort::SecondLook, pool));
        }
        self.known = known;
        Stage::Drawing(left)
    }
}

impl<const N: usize, const W: usize> Fitter<N> for Native<N, W> {
    fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
    ) -> Option<ValueFunction<N>> {
        let Checker { exact, batch, .. } = &mut self.checkers[0];
        self.warm_starts.fit(model, answers, near, exact, batch)
    }

    fn bisects(&self) -> bool {
        self.heuristics
    }
}

impl<const N: usize, const W: usize> Ranker<N, W> for Native<N, W> {
    fn absorb(&mut self, preferences: &Preferences<N>, update: &ModelUpdate, pool: &Pool<N, W>) {
        if let Some(newest) = preferences.answers.last() {
            self.warm_starts.witnesses.hold_to(newest);
            self.proofs.hold_to(newest);
        }
        self.warm_starts.prepare(preferences, &mut self.checkers[0].exact);
        self.warm_starts.witnesses.keep(preferences.centre);
        if update.switched_to_choquet || !update.dropped.is_empty() {
            self.blockers.fill(PlanSet::EMPTY);
            self.warm_starts.refusals.clear();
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
        for layer in &mut self.layers {
            *layer = *layer & elders;
        }
        self.warm_starts.refusals.keep_within(elders);
        self.warm_starts.witnesses.admit(pool);
        self.proofs.admit(self.model(), pool);
        self.unplaced.extend(pool.newcomers.iter().map(|slot| (slot, self.layers.len())));
    }

    fn rank(
        &mut self,
        _: &Preferences<N>,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    ) {
        while self.next_stage(pool, needed, fronts) {
            self.decide(pool);
        }
    }

    fn rank_until_searches(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    ) -> Option<&mut Searches<N>> {
        if self.model() == Model::Linear {
            self.rank(preferences, pool, needed, fronts);
            return None;
        }
        while !self.checkers[0].needs_searches(&mut self.checks, &self.warm_starts, pool) {
            if !self.next_stage(pool, needed, fronts) {
                return None;
            }
        }
        Some(&mut self.checkers[0].searches)
    }

    fn witnesses(&self) -> Vec<ValueFunction<N>> {
        self.warm_starts.witnesses.functions().copied().collect()
    }

    fn crew(&self) -> Crew {
        self.crew
    }

    fn tally(&self) -> Tally {
        let mut tally = Tally { reused: self.reused, ..Tally::default() };
        for checker in &self.checkers {
            tally += checker.exact.tally;
        }
        tally
    }
}
