//! Descent by swapping, adding and dropping sites.

use rustc_hash::FxHashMap;

use super::space::SearchSpace;
use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::location::instance::criteria::reach::Reach;
use crate::location::objectives::assessor::{Assessor, Score};
use crate::model::front::Point;

/// The effort between two looks at the deadline.
const EFFORT_PER_LOOK: f64 = 2e5;
/// If a round of all swaps takes more effort than this, a leaving site is offered only a shortlist:
/// its neighbours, the sites that do best when they are added, and some others at random.
const LONGEST_FULL_ROUND: f64 = 1e6;
const NEIGHBOURS: usize = 20;
const BEST_ADDITIONS: usize = 8;
const STRANGERS: usize = 8;

/// The violation, the value, and what breaks their ties. Less is better, in that order.
pub type Rank = [f64; 3];
/// It must never fall as the violation or a cost rises.
pub type Ranking<'a> = &'a (dyn Fn(&Score) -> Rank + Sync);

/// A plan, its sites in any order.
#[derive(Clone)]
pub struct Standing {
    pub plan: Vec<u32>,
    pub score: Score,
    pub rank: Rank,
}

impl Standing {
    pub fn is_admitted(&self) -> bool {
        self.score.violation == 0.0
    }

    pub fn reaches(&self, floor: f64) -> bool {
        self.is_admitted() && self.rank[1] <= floor
    }

    pub fn point(&self) -> Point {
        let mut plan = self.plan.clone();
        plan.sort_unstable();
        Point { costs: self.score.costs, plan }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Moves {
    Swaps,
    All,
    /// All, and without shortlists.
    Thorough,
}

pub struct Descent<'a> {
    space: &'a SearchSpace,
    ranking: Ranking<'a>,
    pub assessor: Assessor,
    pub random: Random,
    pub at: Standing,
    /// If present, it gets each plan within the limits that a move leads to.
    pub met: Option<Vec<Point>>,
    /// It stops at a plan within the limits that has this value.
    pub floor: f64,
    /// The plan without the site that may leave.
    base: Reach,
    most_effort: f64,
    deadline: Deadline<'a>,
    next_look: f64,
    is_spent: bool,
    neighbours: FxHashMap<u32, Vec<u32>>,
}

impl<'a> Descent<'a> {
    pub fn new(
        space: &'a SearchSpace,
        ranking: Ranking<'a>,
        start: &[u32],
        random: Random,
        (most_effort, deadline): (f64, Deadline<'a>),
    ) -> Self {
        let mut assessor = space.assessor();
        let (base, score) = (assessor.blank_reach(), assessor.score(start));
        let at = Standing { plan: start.into(), rank: ranking(&score), score };
        let (met, next_look, is_spent, neighbours) = Default::default();
        Self {
            space,
            ranking,
            assessor,
            random,
            at,
            met,
            floor: f64::NEG_INFINITY,
            base,
            most_effort,
            deadline,
            next_look,
            is_spent,
            neighbours,
        }
    }

    pub fn is_spent(&mut self) -> bool {
        let effort = self.assessor.effort;
        if effort >= self.next_look && !self.is_spent {
            self.next_look = (effort + EFFORT_PER_LOOK).min(self.most_effort);
            self.is_spent = effort >= self.most_effort || self.deadline.has_passed();
        }
        self.is_spent
    }

    /// The effort that is left, and the deadline.
    pub fn left(&self) -> (f64, Deadline<'a>) {
        (self.most_effort - self.assessor.effort, self.deadline)
    }

    pub fn jump_to(&mut self, plan: Vec<u32>) {
        let score = self.assessor.score(&plan);
        self.at = Standing { plan, rank: (self.ranking)(&score), score };
    }

    /// Until no move gains, or the allowance is spent.
    pub fn descend(&mut self, moves: Moves) {
        let (instance, (fewest, most)) =
            (&self.space.instance, self.space.choices.clone().into_inner());
        let round_effort =
            (self.at.plan.len() * instance.free().len()) as f64 * self.space.plan_effort();
        let uses_shortlists = moves != Moves::Thorough
            && round_effort > LONGEST_FULL_ROUND
            && instance.free().len() > 2 * (NEIGHBOURS + BEST_ADDITIONS + STRANGERS);
        let additions = if uses_shortlists { self.best_additions() } else { Vec::new() };
        // A turn for each site to leave, and one for a site to be added.
        let (mut turn, mut idle) = (self.random.below(self.at.plan.len() + 1), 0);
        while idle <= self.at.plan.len() && !self.at.reaches(self.floor) && !self.is_spent() {
            turn = (turn + 1) % (self.at.plan.len() + 1);
            let (mut kept, size) = (self.at.plan.clone(), self.at.plan.len());
            let is_better = if turn < size {
                let leaving = kept.remove(turn);
                let shortlist = uses_shortlists.then(|| self.shortlist(leaving, &additions));
                let may_drop = moves != Moves::Swaps && size > fewest;
                self.try_entering(
                    kept,
                    turn,
                    shortlist.as_deref().unwrap_or(instance.free()),
                    may_drop,
                )
            } else {
                moves != Moves::Swaps
                    && size < most
                    && self.try_entering(kept, size, instance.free(), false)
            };
            idle = if is_better { 0 } else { idle + 1 };
        }
    }

    /// Moves to the best of `kept` with one of `sites` put in at `place`, or with none; if that gains.
    fn try_entering(
        &mut self,
        mut kept: Vec<u32>,
        place: usize,
        sites: &[u32],
        may_be_none: bool,
    ) -> bool {
        self.assessor.lay_base(&mut self.base, &kept);
        let (ranking, mut bar, mut best) = (self.ranking, self.at.rank, None);
        for entering in may_be_none.then_some(&[][..]).into_iter().chain(sites.chunks(1)) {
            if entering.iter().any(|site| self.at.plan.contains(site)) {
                continue;
            }
            let hope = &mut |hoped: &Score| ranking(hoped) < bar;
            if let Some(score) = self.assessor.score_extended(&self.base, entering, bar[0], hope)
                && score.violation <= bar[0]
                && let rank = ranking(&score)
                && rank < bar
            {
                (bar, best) = (rank, Some((entering, score)));
                // A plan with far too many sites sheds them quickly.
                if entering.is_empty() {
                    break;
                }
            }
            if self.is_spent() {
                break;
            }
        }
        let Some((entering, score)) = best else { return false };
        kept.splice(place..place, entering.iter().copied());
        self.at = Standing { plan: kept, score, rank: bar };
        self.note();
        true
    }

    /// Adds the present plan to those that were met.
    pub fn note(&mut self) {
        if let Some(met) = self.met.as_mut().filter(|_| self.at.is_admitted()) {
            met.push(self.at.point());
        }
    }

    /// Judged by their bounds where there are capacities, which spares the assignments.
    fn best_additions(&mut self) -> Vec<u32> {
        self.assessor.lay_base(&mut self.base, &self.at.plan);
        let mut ranked = Vec::new();
        for site in self.space.instance.free().chunks(1) {
            if !self.at.plan.contains(&site[0]) && !self.is_spent() {
                let mut bound = None;
                let hope = &mut |hoped: &Score| {
                    bound = Some(*hoped);
                    false
                };
                let score = self.assessor.score_extended(&self.base, site, f64::INFINITY, hope);
                // One site too many may break a limit that the swap will meet.
                let [_, value, tie_breaker] =
                    score.or(bound).map_or([f64::INFINITY; 3], |s| (self.ranking)(&s));
                let violation =
                    score.or(bound).filter(|_| !self.at.is_admitted()).map_or(0.0, |s| s.violation);
                ranked.push(([violation, value, tie_breaker], site[0]));
            }
        }
        ranked.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        ranked.into_iter().take(BEST_ADDITIONS).map(|(_, site)| site).collect()
    }

    fn shortlist(&mut self, leaving: u32, additions: &[u32]) -> Vec<u32> {
        let free = self.space.instance.free();
        let mut sites = [self.neighbours_of(leaving), additions].concat();
        sites.extend((0..STRANGERS).map(|_| free[self.random.below(free.len())]));
        sites
    }

    /// The sites nearest to the demand point that is nearest to this one.
    pub fn neighbours_of(&mut self, site: u32) -> &[u32] {
        let instance = &self.space.instance;
        self.neighbours.entry(site).or_insert_with(|| {
            // Distances are not negative, so their bits sort as they do.
            let lengths = instance.distances().to_site(site);
            let home =
                (0..lengths.len()).min_by_key(|&point| lengths[point].to_bits()).unwrap_or(0);
            let others = instance.free().iter().filter(|&&other| other != site);
            let mut by_length = Vec::from_iter(
                others.map(|&s| (instance.distances().to_site(s)[home].to_bits(), s)),
            );
            by_length.sort_unstable();
            self.assessor.effort += (lengths.len() + NEIGHBOURS * by_length.len()) as f64;
            by_length.into_iter().take(NEIGHBOURS).map(|(_, site)| site).collect()
        })
    }
}
