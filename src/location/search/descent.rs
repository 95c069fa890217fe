//! Descent by swapping, adding and dropping sites.
//!
//! It takes the sites in turn, and for each makes the best move that brings it in, if that gains.
//! Estimates choose the move, and the evaluator has the last word. So the rank falls at every step,
//! and rounding in the estimates cannot make it cycle.

use super::closures::{CheapestClosures, Coupling};
use super::rank::{Rank, Ranked, Ranking};
use super::schedule::{Sample, Schedule};
use crate::base::lanes::lane;
use crate::location::effort::{self, Meter};
use crate::location::objectives::facilities::{Facilities, Move};
use crate::location::objectives::neighbourhood::{Change, Neighbourhood};
use crate::location::objectives::score::Score;
use crate::location::space::SearchSpace;
use crate::model::front::Point;

/// A smaller relative gain may be rounding in the estimates.
const LEAST_GAIN: f64 = 1e-7;

/// Which moves a descent looks at.
#[derive(Clone, Copy, PartialEq)]
pub enum Moves {
    /// Swaps with the facilities that are near the site, or cheap to close.
    Swaps,
    /// Those, and additions and drops.
    Likely,
    /// Every move, even if its gain is within the rounding of its estimate.
    All,
}

/// What an estimate must be to be worth a closer look.
#[derive(Clone, Copy)]
struct Threshold {
    /// To be below this in a field is a clear gain.
    gain: Rank,
    /// Up to this, a field counts as unchanged, and the next one decides.
    level: Rank,
}

impl Threshold {
    #[inline(always)]
    fn is_passed_by(&self, estimate: &Rank) -> bool {
        estimate.violation < self.gain.violation
            || estimate.violation <= self.level.violation && self.is_passed_in_value_by(estimate)
    }

    #[inline(always)]
    fn is_passed_in_value_by(&self, estimate: &Rank) -> bool {
        estimate.value < self.gain.value
            || estimate.value <= self.level.value && estimate.tie_breaker < self.gain.tie_breaker
    }
}

pub struct Descent<'a> {
    space: &'a SearchSpace,
    ranking: Ranking<'a>,
    neighbourhood: Neighbourhood<'a>,
    schedule: Schedule,
    closures: CheapestClosures,
    moves: Moves,
    /// Of the plan; both are out of date after a move from outside, until the next descent.
    pub rank: Rank,
    threshold: Threshold,
    is_outdated: bool,
    /// The moves whose estimates passed, and whether a limit alone kept another out.
    promising: Vec<(Rank, Move)>,
    is_blocked: bool,
    /// It stops at a plan within the limits that has this value.
    pub floor: f64,
    /// If present, it gets each plan within the limits that a move leads to.
    pub met: Option<Vec<Point>>,
    meter: Meter<'a>,
    /// Spent on its behalf.
    pub other_effort: f64,
}

impl<'a> Descent<'a> {
    /// Only the `allowed` sites may enter.
    pub fn new(
        space: &'a SearchSpace,
        ranking: Ranking<'a>,
        start: &[u32],
        allowed: &[u32],
        meter: Meter<'a>,
    ) -> Self {
        let instance = &space.instance;
        let sizes = [space.fewest(), space.most()];
        let coupling = Coupling::of(&space.criteria);
        let mut descent = Self {
            space,
            ranking,
            neighbourhood: Neighbourhood::new(instance, &space.search_criteria, start, sizes),
            schedule: Schedule::new(instance.sites().count(), allowed, start),
            closures: CheapestClosures::new(instance.open().len() + space.most(), coupling),
            moves: Moves::Likely,
            rank: Rank::WORST,
            threshold: Threshold { gain: Rank::WORST, level: Rank::WORST },
            is_outdated: false,
            promising: Vec::new(),
            is_blocked: false,
            floor: f64::NEG_INFINITY,
            met: None,
            meter,
            other_effort: 0.0,
        };
        descent.take_stock();
        descent
    }

    pub fn facilities(&self) -> &Facilities<'a> {
        &self.neighbourhood.facilities
    }

    /// In no order.
    pub fn plan(&self) -> &[u32] {
        self.facilities().plan()
    }

    /// The plan after a descent.
    pub fn ranked(&self) -> Ranked {
        debug_assert!(!self.is_outdated);
        let mut plan = self.plan().to_vec();
        plan.sort_unstable();
        Ranked { plan, costs: self.neighbourhood.score.costs, rank: self.rank }
    }

    pub fn longest_trip(&self, term: usize) -> f32 {
        self.neighbourhood.longest_trip(term)
    }

    pub fn is_spent(&mut self) -> bool {
        self.meter.is_spent(self.neighbourhood.effort() + self.other_effort)
    }

    /// The sites that may enter, and could serve a point of the tile if its facility closed.
    pub fn sites_around(&self, tile: usize) -> Vec<u32> {
        let near = self.space.instance.tiles().sites_near(tile);
        self.schedule.within(near, lane(&self.facilities().longest_second, tile))
    }

    /// The movable facilities that share points with a site.
    pub fn facilities_around(&mut self, site: u32) -> &[usize] {
        self.neighbourhood.price(site);
        self.neighbourhood.relieved()
    }

    /// Makes a move whatever it gains, and wakes the sites near it.
    pub fn force(&mut self, step: Move) {
        self.neighbourhood.apply(step);
        self.wake_after(step);
        self.is_outdated = true;
    }

    /// The same for all the moves that lead to `plan`, which must be sorted.
    pub fn jump_to(&mut self, plan: &[u32]) {
        for step in self.moves_to(plan) {
            self.force(step);
        }
    }

    /// Goes back to a sorted plan that had been descended to, so that no site need wake.
    pub fn return_to(&mut self, plan: &[u32]) {
        for step in self.moves_to(plan) {
            self.neighbourhood.apply(step);
            self.is_outdated = true;
        }
        self.schedule.put_all_to_sleep();
    }

    fn moves_to(&self, plan: &[u32]) -> Vec<Move> {
        let mut entering =
            plan.iter().copied().filter(|&site| self.facilities().at(site).is_none());
        let mut leaving =
            self.plan().iter().copied().filter(|site| plan.binary_search(site).is_err());
        let next = || Move { leaving: leaving.next(), entering: entering.next() };
        let is_a_move = |step: &Move| step.leaving.is_some() || step.entering.is_some();
        std::iter::repeat_with(next).take_while(is_a_move).collect()
    }

    /// With every site from `first` on, until a whole round finds no gain or the budget is spent.
    pub fn descend(&mut self, first: u32, moves: Moves) {
        loop {
            self.schedule.wake_all();
            let has_gained = self.descend_locally(first, Sample::EVERY_SITE, moves);
            if !has_gained || self.is_done() {
                return;
            }
        }
    }

    /// With the sites that are awake, until all sleep. Returns whether it gained.
    pub fn descend_locally(&mut self, first: u32, sample: Sample, moves: Moves) -> bool {
        self.moves = moves;
        if std::mem::take(&mut self.is_outdated) {
            self.neighbourhood.refresh(None);
            self.note_plan();
        }
        self.take_stock();
        let start = self.rank;
        self.drop_while_it_gains();
        let mut last = first;
        while !self.is_done()
            && let Some(site) = self.schedule.next(last, sample)
        {
            last = site;
            if self.facilities().at(site).is_none() && self.bring_in(site) {
                self.schedule.note_gain(site);
                self.drop_while_it_gains();
            }
        }
        self.rank < start
    }

    /// Wakes the sites that a descent with other moves has put to sleep.
    pub fn wake_all(&mut self) {
        self.schedule.wake_all();
    }

    #[inline]
    fn is_done(&mut self) -> bool {
        self.rank.reaches(self.floor) || self.is_spent()
    }

    /// Makes the best move that brings the site in, if one gains.
    #[inline]
    fn bring_in(&mut self, site: u32) -> bool {
        self.closures.update(&mut self.neighbourhood, self.ranking.value);
        self.neighbourhood.price(site);
        self.promising.clear();
        // Outside the limits, what a far facility costs to close says little.
        self.is_blocked = self.rank.violation > 0.0;
        if self.moves != Moves::Swaps && self.plan().len() < self.space.most() {
            self.consider(Change::Add);
        }
        if self.moves != Moves::All && !self.is_blocked {
            self.consider_likely_swaps();
        }
        if self.moves == Moves::All || self.is_blocked && self.promising.is_empty() {
            for facility in self.facilities().movable() {
                self.consider(Change::Swap(facility));
            }
        }
        let has_gained = !self.promising.is_empty() && self.make_best_move();
        if self.is_blocked && !has_gained {
            self.schedule.note_blocked(site);
        }
        has_gained
    }

    /// With the facilities that are near the site, and with those that cost least to close.
    #[inline(always)]
    fn consider_likely_swaps(&mut self) {
        let has_formula = self.space.criteria.has_formula();
        let first_swap = self.promising.len();
        for place in 0..self.neighbourhood.relieved().len() {
            self.consider(Change::Swap(self.neighbourhood.relieved()[place]));
        }
        // A formula has no price, so each move under it takes a trial. Only the near swap with the best
        // estimate is worth one, and the cheapest closure that the other limits allow.
        if has_formula {
            sort_by_rank(&mut self.promising[first_swap..]);
            self.promising.truncate(first_swap + 1);
        }
        let near_moves = self.promising.len();
        for place in 0..self.closures.listed().len() {
            let facility = self.closures.listed()[place];
            if has_formula {
                let step = self.neighbourhood.as_move(Change::Swap(facility));
                if self.promising.iter().all(|listed| listed.1 != step) {
                    self.consider(Change::Swap(facility));
                }
                if self.promising.len() > near_moves {
                    break;
                }
            } else if !self.neighbourhood.is_relieved(facility) {
                self.consider(Change::Swap(facility));
                if self.closures.coupling == Coupling::Local {
                    break;
                }
            }
        }
    }

    fn drop_while_it_gains(&mut self) {
        while self.moves != Moves::Swaps
            && self.plan().len() > self.space.fewest()
            && !self.is_done()
        {
            self.promising.clear();
            for facility in self.facilities().movable() {
                self.consider(Change::Drop(facility));
            }
            if !self.make_best_move() {
                return;
            }
        }
    }

    #[inline(always)]
    fn consider(&mut self, change: Change) {
        let estimate = self.ranking.of(&self.neighbourhood.estimate(change));
        if self.threshold.is_passed_by(&estimate) {
            self.note_promising(change, estimate);
        } else {
            self.is_blocked |= self.threshold.is_passed_in_value_by(&estimate);
        }
    }

    fn note_promising(&mut self, change: Change, estimate: Rank) {
        let sharper = self.neighbourhood.sharpen(change);
        let estimate = sharper.map_or(estimate, |score| self.ranking.of(&score));
        if self.threshold.is_passed_by(&estimate) {
            self.promising.push((estimate, self.neighbourhood.as_move(change)));
        } else {
            self.is_blocked |= self.threshold.is_passed_in_value_by(&estimate);
        }
    }

    /// Of the promising ones, if one gains.
    fn make_best_move(&mut self) -> bool {
        sort_by_rank(&mut self.promising);
        let promising = std::mem::take(&mut self.promising);
        let made = if self.neighbourhood.is_separable {
            promising.iter().map(|&(_, step)| step).find(|&step| self.make_if_it_gains(step))
        } else {
            self.make_best_of_trials(&promising)
        };
        self.promising = promising;
        if let Some(step) = made {
            self.wake_after(step);
            self.take_stock();
            self.note_plan();
        }
        made.is_some()
    }

    /// Where estimates are all but exact, the move is made at once, and seldom taken back.
    fn make_if_it_gains(&mut self, step: Move) -> bool {
        self.make(step, None);
        let gains = self.ranking.of(&self.neighbourhood.score) < self.rank;
        if !gains {
            self.make(step.reversed(), None);
        }
        gains
    }

    /// Where estimates are only bounds, moves are tried until none that is left can be the best.
    fn make_best_of_trials(&mut self, promising: &[(Rank, Move)]) -> Option<Move> {
        let ranking = self.ranking;
        let mut to_beat = self.rank;
        let mut best = None;
        for &(bound, step) in promising {
            if best.is_some() && bound >= to_beat || self.is_spent() {
                break;
            }
            let beats = &mut |score: &Score| ranking.of(score) < to_beat;
            if let Some(score) =
                self.neighbourhood.try_move(step, beats).filter(|score| beats(score))
            {
                to_beat = ranking.of(&score);
                best = Some((step, score));
            }
        }
        let (step, score) = best?;
        self.make(step, Some(score));
        Some(step)
    }

    fn make(&mut self, step: Move, known: Option<Score>) {
        self.neighbourhood.apply(step);
        self.neighbourhood.refresh(known);
        self.closures.outdate(&self.neighbourhood.repriced);
    }

    fn wake_after(&mut self, step: Move) {
        let Self { space, neighbourhood, schedule, .. } = self;
        let facilities = &neighbourhood.facilities;
        if self.closures.coupling == Coupling::Global {
            return schedule.wake_all();
        }
        let reach = match space.criteria.has_formula() {
            true => &facilities.longest_second,
            false => &facilities.longest_first,
        };
        for &tile in &facilities.changed_tiles {
            schedule.wake_within(space.instance.tiles().sites_near(tile), lane(reach, tile));
        }
        if let Some(site) = step.leaving {
            schedule.wake(site);
        }
        schedule.wake_blocked();
    }

    /// Ranks the plan after a refresh, and sets the threshold for the moves from it.
    fn take_stock(&mut self) {
        self.closures.outdate(&self.neighbourhood.repriced);
        self.rank = self.ranking.of(&self.neighbourhood.score);
        let clearly_below = |field: f64| field - LEAST_GAIN * field.abs();
        let mut gain = Rank {
            violation: clearly_below(self.rank.violation),
            value: clearly_below(self.rank.value),
            tie_breaker: clearly_below(self.rank.tie_breaker),
        };
        let mut level = self.rank;
        if self.moves == Moves::All {
            level = self.ranking.of(&self.neighbourhood.score_with_rounding());
            gain.tie_breaker = level.tie_breaker;
        }
        self.threshold = Threshold { gain, level };
    }

    fn note_plan(&mut self) {
        let Self { neighbourhood, met: Some(met), .. } = self else { return };
        if neighbourhood.score.is_feasible() {
            let mut plan = neighbourhood.facilities.plan().to_vec();
            plan.sort_unstable();
            met.push(Point { costs: neighbourhood.score.costs, plan });
        }
    }
}

fn sort_by_rank(moves: &mut [(Rank, Move)]) {
    moves.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
}

/// A rough guess of the effort of a descent from a random plan. It does not depend on the machine.
pub fn effort_of_descent(space: &SearchSpace) -> f64 {
    /// Each site is looked at about so many times, and each facility moves so often.
    const ROUNDS: f64 = 4.0;
    const MOVES_PER_FACILITY: f64 = 3.0;
    /// A site shares points with about so many facilities, and so reaches their share of the tiles.
    const NEIGHBOURS: f64 = 6.0;
    /// In passes of the kernel: the effort of pricing a site over all tiles, and of a move.
    const PASSES_PER_PRICING: f64 = 8.0;
    const PASSES_PER_MOVE: f64 = 50.0;
    /// The swaps that are estimated for a site, and the effort of each.
    const SWAPS: f64 = 12.0;
    const ESTIMATE_EFFORT: f64 = 15.0;
    /// Under capacities, the share of those that are assigned.
    const ASSIGNED_SHARE: f64 = 0.1;

    let SearchSpace { instance, criteria, .. } = space;
    let size = space.most().max(1) as f64;
    let passes = effort::of_passes(instance, criteria);
    let reached = if instance.distances().is_tiled() { (NEIGHBOURS / size).min(1.0) } else { 1.0 };
    let trial = match criteria.is_separable() {
        true => 0.0,
        false => passes + ASSIGNED_SHARE * (space.plan_effort() - passes),
    };
    let joint_prices: f64 = criteria.joints().map(|(_, joint)| joint.effort_of_price()).sum();
    let of_swap = ESTIMATE_EFFORT + joint_prices + trial;
    let of_site = PASSES_PER_PRICING * passes * reached + SWAPS.min(size) * of_swap;
    let of_joints = effort::of_joints(criteria, space.most()) + size * joint_prices;
    let of_move = passes * (1.0 + PASSES_PER_MOVE * reached) + of_joints;
    ROUNDS * instance.free().len() as f64 * of_site + MOVES_PER_FACILITY * size * of_move
}
