//! The tuned ranker. A plan is in the first front if some function that agrees with the answers
//! prefers it to all others; the next front is drawn from the rest. Most such problems need no solver:
//!
//! - A dominated plan cannot win, and a dominated rival adds nothing.
//! - A *witness*, a function under which a plan wins, holds until an answer contradicts it.
//! - A *refusal* names *blockers*: rivals that a plan cannot beat all at once. More answers and more
//!   rivals only add constraints, so it holds while the blockers remain and no answer is dropped.
//!
//! In the linear model all three are exact. In the Choquet model a refusal is only a search that
//! failed, so a witness that turns up later overrules it.

use super::Ranker;
use super::optimality::{OptimalityCheck, Verdict, WarmStarts};
use super::proofs::Proofs;
use super::witnesses::Leaders;
use crate::base::threads::each_in_parallel;
use crate::preference::answers::{Fitter, ModelUpdate, Preferences};
use crate::preference::lp::choquet_search::ChoquetSearch;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::tally::Tally;

/// With fewer checks, a batch is over before another thread wakes. A linear one is a single LP.
const CHOQUET_CHECKS_PER_THREAD: usize = 8;
const LINEAR_CHECKS_PER_THREAD: usize = 100;
/// Rankings between two second looks, which then add about a twentieth to the LPs.
const SECOND_LOOK_EVERY: usize = 10;

/// The plans that are left as a front is drawn, with what all checks against them share.
struct Layer<const W: usize> {
    plans: PlanSet<W>,
    undominated: PlanSet<W>,
    /// Found when a plan's own proof first fails.
    leaders: Option<Leaders>,
}

impl<const W: usize> Layer<W> {
    fn of<const N: usize>(plans: PlanSet<W>, pool: &Pool<N, W>) -> Self {
        Self { plans, undominated: pool.undominated(plans), leaders: None }
    }
}

pub struct Native<const N: usize, const W: usize> {
    heuristics: bool,
    rankings: usize,
    warm_starts: WarmStarts<N>,
    proofs: Proofs<N, W>,
    /// For each slot, rivals that it cannot beat all at once; empty when none are known.
    blockers: Vec<PlanSet<W>>,
    /// The last ranking: who was left as each front was drawn.
    layers: Vec<PlanSet<W>>,
    /// Plans that no refusal has placed among the layers yet, and the deepest layer to try.
    unplaced: Vec<(usize, usize)>,
    checks: Vec<OptimalityCheck<N, W>>,
    /// One for each thread that may take part.
    searches: Vec<ChoquetSearch<N>>,
    reused: u64,
}

impl<const N: usize, const W: usize> Native<N, W> {
    /// `heuristics` allows the shortcuts that may miss a Choquet witness.
    pub fn new(slots: usize, heuristics: bool, parallel: bool) -> Self {
        let threads = if parallel { rayon::current_num_threads() } else { 1 };
        let mut native = Self {
            warm_starts: WarmStarts::new(slots),
            heuristics,
            rankings: 0,
            proofs: Proofs::new(slots),
            blockers: vec![PlanSet::EMPTY; slots],
            layers: Vec::new(),
            unplaced: Vec::new(),
            checks: Vec::new(),
            searches: (0..threads).map(|_| ChoquetSearch::default()).collect(),
            reused: 0,
        };
        native.warm_starts.prepare(&Preferences::default(), &mut native.searches[0]);
        native
    }

    fn model(&self) -> Model {
        self.warm_starts.witnesses.model
    }

    fn is_refused(&self, slot: usize, among: PlanSet<W>) -> bool {
        !self.blockers[slot].is_empty() & self.blockers[slot].is_within(among)
    }

    /// Whether a kept function shows that `slot` beats all the layer's other plans. That overrules
    /// a refusal, which in the Choquet model is only a search that failed.
    fn is_known_to_win(&mut self, slot: usize, layer: &mut Layer<W>, pool: &Pool<N, W>) -> bool {
        let others = layer.plans - pool.equals[slot];
        if others.is_empty() {
            return true;
        }
        if !self.proofs.shows_win(slot, others) {
            let model = self.model();
            let is_among = pool.equals[slot].meets(layer.plans);
            let witnesses = &mut self.warm_starts.witnesses;
            let leaders = layer.leaders.get_or_insert_with(|| witnesses.leaders(layer.plans, pool));
            let witness = witnesses.showing_win(slot, leaders, is_among);
            let Some(witness) = witness else { return false };
            self.proofs.keep(slot, witness, model, pool);
        }
        self.reused += 1;
        true
    }

    /// The rivals are those that no plan of the layer dominates, `slot` and its equals aside.
    fn queue(&mut self, slot: usize, is_quick: bool, layer: &Layer<W>, pool: &Pool<N, W>) {
        let others = layer.plans - pool.equals[slot];
        let mut rivals = layer.undominated & others;
        if pool.equals[slot].meets(layer.plans) {
            let is_freed = |rival: usize| {
                pool.dominators[rival].contains(slot) && !pool.dominators[rival].meets(others)
            };
            rivals = rivals | (others - rivals).filter(is_freed);
        }
        self.checks.push(OptimalityCheck::new(slot, rivals, is_quick));
    }

    /// Solves the checks, each from the same state, and merges what they learn in order: so
    /// the result is the same on any number of threads. Returns the winners.
    fn settle(&mut self, pool: &Pool<N, W>) -> PlanSet<W> {
        let model = self.model();
        let Self { warm_starts, checks, searches, .. } = self;
        let per_thread = match model {
            Model::Linear => LINEAR_CHECKS_PER_THREAD,
            Model::Choquet => CHOQUET_CHECKS_PER_THREAD,
        };
        match searches.len().min(checks.len() / per_thread) {
            _ if checks.is_empty() => {}
            0 | 1 => warm_starts.decide(checks, pool, &mut searches[0]),
            threads => {
                let share = checks.len().div_ceil(threads);
                let shares = checks.chunks_mut(share).zip(searches);
                each_in_parallel(shares, |(checks, search)| {
                    warm_starts.decide(checks, pool, search)
                });
            }
        }
        let mut winners = PlanSet::EMPTY;
        for check in self.checks.drain(..) {
            match check.verdict {
                Verdict::Loses(blockers) => self.blockers[check.slot] = blockers,
                Verdict::Wins(witness) => {
                    self.proofs.keep(check.slot, &witness, model, pool);
                    self.warm_starts.keep(witness);
                    winners.insert(check.slot);
                }
            }
        }
        winners
    }

    /// Tries each unplaced slot against the last ranking from the bottom up. Most children
    /// lose to the last survivors, and one refusal there holds for every front above.
    fn place(&mut self, pool: &Pool<N, W>) {
        let mut rising = PlanSet::EMPTY;
        for depth in (1..=self.layers.len()).rev() {
            for &(slot, deepest) in &self.unplaced {
                if deepest == depth {
                    rising.insert(slot);
                }
            }
            let plans = self.layers[depth - 1];
            rising = rising.filter(|slot| !pool.dominators[slot].meets(plans));
            if rising.is_empty() {
                continue;
            }
            let layer = &mut Layer::of(plans, pool);
            let known = rising.filter(|slot| self.is_known_to_win(slot, layer, pool));
            for slot in (rising - known).iter() {
                self.queue(slot, self.heuristics, layer, pool);
            }
            rising = known | self.settle(pool);
        }
        self.unplaced.clear();
    }

    /// Quick searches start near the known witnesses, and can overlook a whole region of others.
    /// So now and then one refused member of the first layer gets a plain search, and what that
    /// finds serves them all.
    fn due_a_second_look(&self, refused: PlanSet<W>) -> Option<usize> {
        let is_due = self.heuristics
            && self.layers.len() == 1
            && self.rankings.is_multiple_of(SECOND_LOOK_EVERY);
        let turn = (self.rankings / SECOND_LOOK_EVERY).checked_rem(refused.len())?;
        refused.iter().nth(turn).filter(|_| is_due)
    }

    /// The potentially optimal plans of `among`.
    fn winners(&mut self, pool: &Pool<N, W>, among: PlanSet<W>) -> PlanSet<W> {
        let layer = &mut Layer::of(among, pool);
        let mut contenders = pool.distinct(layer.undominated);
        let refused = layer.undominated.filter(|slot| self.is_refused(slot, among));
        if self.model() == Model::Linear {
            contenders = contenders - refused;
        }
        let known = contenders.filter(|slot| self.is_known_to_win(slot, layer, pool));
        self.reused += (refused - known).len() as u64;
        for slot in (known & refused).iter() {
            self.blockers[slot] = PlanSet::EMPTY;
        }
        for slot in (contenders - known - refused).iter() {
            self.queue(slot, self.heuristics, layer, pool);
        }
        let long_refused = (contenders & refused) - known - pool.newcomers;
        if let Some(slot) = self.due_a_second_look(long_refused) {
            self.queue(slot, false, layer, pool);
        }
        let winners = known | self.settle(pool);
        let mut with_equals = winners;
        for slot in winners.iter() {
            with_equals = with_equals | pool.equals[slot] & among;
        }
        with_equals
    }
}

impl<const N: usize, const W: usize> Fitter<N> for Native<N, W> {
    fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
    ) -> Option<ValueFunction<N>> {
        self.warm_starts.fit(model, answers, near, &mut self.searches[0])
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
        self.warm_starts.prepare(preferences, &mut self.searches[0]);
        self.warm_starts.witnesses.keep(preferences.centre);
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
        for layer in &mut self.layers {
            *layer = *layer & elders;
        }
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
        for layer in &mut self.layers {
            *layer = *layer & pool.alive;
        }
        self.place(pool);
        self.layers.clear();
        self.rankings += 1;
        pool.peel(needed, fronts, |left| {
            self.layers.push(left);
            self.winners(pool, left)
        });
    }

    fn witnesses(&self) -> Vec<ValueFunction<N>> {
        self.warm_starts.witnesses.functions().copied().collect()
    }

    fn tally(&self) -> Tally {
        let mut tally = Tally { reused: self.reused, ..Tally::default() };
        for search in &self.searches {
            tally += search.exact.tally;
        }
        tally
    }
}
