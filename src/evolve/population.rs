//! The population and the steps that all algorithms share. Plans live in fixed slots, twice as
//! many as the population, so a generation moves and allocates nothing.

use std::hash::BuildHasher;
use std::time::Instant;

use rustc_hash::FxBuildHasher;
use wide::u32x8;

use super::crowding::Crowding;
use crate::base::crew::Crew;
use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::model::problem::{Goal, Problem, Solution};
use crate::preference::plan_set::{PlanSet, blocks_for};
use crate::preference::pool::Pool;
use crate::preference::tally::since;

const LARGEST: usize = 1024;
/// After this many repeats in a row, the problem has no more plans to draw.
const MOST_REPEATS: usize = 2000;

pub fn check_size(size: usize) -> Result<()> {
    if !(2..=LARGEST).contains(&size) {
        refuse!(BadSetting, "population is {size}, but must be from 2 to {LARGEST}");
    }
    Ok(())
}

/// Calls `function::<…, W>(…)` with the fewest words `W` that hold the population's slots.
macro_rules! sized_for {
    ($size:expr, $function:ident $(::<$($generic:ident),*>)? ($($argument:expr),*)) => {
        match $size {
            ..=32 => $function::<$($($generic,)*)? 1>($($argument),*),
            33..=128 => $function::<$($($generic,)*)? 4>($($argument),*),
            129..=512 => $function::<$($($generic,)*)? 16>($($argument),*),
            _ => $function::<$($($generic,)*)? 32>($($argument),*),
        }
    };
}
pub(crate) use sized_for;

pub struct Population<P: Problem<N>, const N: usize, const W: usize> {
    problem: P,
    random: Random,
    size: usize,
    solutions: Vec<Solution<P::Plan, N>>,
    every_slot: PlanSet<W>,
    /// Eight slots to a block.
    hashes: Vec<u32x8>,
    /// Whether every objective so far was finite.
    is_sound: bool,
    goals: [Goal; N],
    /// One over each cost's mean in the first population: the unit for the whole run.
    per_unit: [f64; N],
    pool: Pool<N, W>,
    fronts: Vec<PlanSet<W>>,
    /// By slot: the front's number, and the second score, of which more is better.
    ranks: Vec<f64>,
    scores: Vec<f64>,
    parents: Vec<usize>,
    crowding: Crowding,
    order: Vec<usize>,
    opponents: Vec<usize>,
    children: [P::Plan; 2],
    /// The slots of the children that each pair of parents kept.
    litters: Vec<[Option<usize>; 2]>,
    evaluation_seconds: f64,
}

impl<P: Problem<N>, const N: usize, const W: usize> Population<P, N, W> {
    /// Draws `size` different plans, or as many as there seem to be.
    pub fn new(mut problem: P, size: usize, mut random: Random) -> Self {
        let mut solutions: Vec<Solution<P::Plan, N>> = Vec::new();
        let mut repeats = 0;
        while solutions.len() < size && repeats < MOST_REPEATS {
            let plan = problem.random_plan(&mut random);
            if solutions.iter().any(|known| known.plan == plan) {
                repeats += 1;
            } else {
                solutions.push(Solution { objectives: problem.evaluate(&plan), plan });
                repeats = 0;
            }
        }
        let goals = problem.goals();
        let drawn = solutions.len();
        let slots = 2 * size;
        let per_unit = std::array::from_fn(|k| {
            let total: f64 =
                solutions.iter().map(|s| goals[k].shortfall(s.objectives[k]).abs()).sum();
            if total > 0.0 { drawn as f64 / total } else { 1.0 }
        });
        solutions.resize(slots, solutions[0].clone());
        let mut population = Self {
            every_slot: (0..slots).collect(),
            hashes: Vec::from_iter((0..blocks_for(slots)).map(|block| {
                let plan = |lane: usize| &solutions[(8 * block + lane) % slots].plan;
                u32x8::from_array(std::array::from_fn(|lane| hash(plan(lane))))
            })),
            children: [solutions[0].plan.clone(), solutions[0].plan.clone()],
            pool: Pool::new(slots),
            ranks: vec![0.0; slots],
            scores: vec![0.0; slots],
            fronts: Vec::with_capacity(slots),
            parents: Vec::with_capacity(slots),
            order: Vec::with_capacity(slots),
            opponents: Vec::with_capacity(slots),
            litters: Vec::with_capacity(slots),
            crowding: Crowding::default(),
            evaluation_seconds: 0.0,
            is_sound: true,
            problem,
            random,
            size,
            solutions,
            goals,
            per_unit,
        };
        population.admit((0..drawn).collect());
        population
    }

    pub fn share_work(&mut self, crew: Crew) {
        self.pool.crew = crew;
    }

    pub fn problem(&self) -> &P {
        &self.problem
    }

    pub fn pool(&self) -> &Pool<N, W> {
        &self.pool
    }

    #[inline]
    pub fn solution(&self, slot: usize) -> &Solution<P::Plan, N> {
        &self.solutions[slot]
    }

    /// The fronts of the last ranking, before it was cut to size.
    pub fn fronts(&self) -> &[PlanSet<W>] {
        &self.fronts
    }

    /// The number of the slot's front, as of the last selection.
    pub fn rank(&self, slot: usize) -> f64 {
        self.ranks[slot]
    }

    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    pub fn evaluation_seconds(&self) -> f64 {
        self.evaluation_seconds
    }

    /// Two random plans of the first dominance front that has two with different objectives.
    pub fn draw_pair(&mut self) -> Option<[Solution<P::Plan, N>; 2]> {
        let choices = self.pool.askable()?;
        let first = self.random.below(choices.len());
        let second = (first + 1 + self.random.below(choices.len() - 1)) % choices.len();
        let pick = |place| choices.iter().nth(place).map(|slot| self.solutions[slot].clone());
        Some([pick(first)?, pick(second)?])
    }

    /// Objectives as the preference models see them.
    pub fn costs(&self, objectives: &[f64; N]) -> [f64; N] {
        scaled_costs(&self.goals, &self.per_unit, objectives)
    }

    fn admit(&mut self, newcomers: PlanSet<W>) {
        self.pool.admit(newcomers, |slot| {
            let costs = scaled_costs(&self.goals, &self.per_unit, &self.solutions[slot].objectives);
            let is_finite = costs.iter().sum::<f64>().is_finite();
            self.is_sound &= is_finite;
            if is_finite { costs } else { [0.0; N] }
        });
    }

    /// Each member meets one of a random permutation; the better front wins, then the better
    /// score, then chance.
    pub fn hold_tournaments(&mut self) {
        for lineup in [&mut self.order, &mut self.opponents] {
            lineup.clear();
            lineup.extend(self.pool.alive.iter());
            self.random.shuffle(lineup);
        }
        self.parents.clear();
        for (&a, &b) in self.order.iter().zip(&self.opponents) {
            let ranks = &self.ranks;
            let scores = &self.scores;
            let by_score =
                (scores[a] > scores[b]) | (scores[a] == scores[b]) & self.random.chance(0.5);
            let a_wins = (ranks[a] < ranks[b]) | (ranks[a] == ranks[b]) & by_score;
            self.parents.push(std::hint::select_unpredictable(a_wins, a, b));
        }
    }

    /// Chooses as many parents as there are members, each by a call of `draw`.
    #[inline]
    pub fn draw_parents(&mut self, mut draw: impl FnMut(&mut Random) -> usize) {
        self.parents.clear();
        for _ in 0..self.pool.alive.len() {
            self.parents.push(draw(&mut self.random));
        }
    }

    /// Gives each pair of `parents` two children, and admits those that are new.
    pub fn breed(&mut self) {
        let mut taken = self.pool.alive;
        let mut free = (self.every_slot - taken).iter();
        self.litters.clear();
        for pair in self.parents.chunks(2) {
            // The odd one out mates with the first, and has one child.
            let mates = [pair[0], *pair.get(1).unwrap_or(&self.parents[0])];
            self.problem.vary(
                mates.map(|slot| &self.solutions[slot].plan),
                &mut self.children,
                &mut self.random,
            );
            let mut litter = [None; 2];
            for (child, kept) in self.children.iter_mut().zip(&mut litter).take(pair.len()) {
                let hash = hash(child);
                let same_hash = matching::<W>(&self.hashes, hash) & taken;
                if same_hash.iter().all(|slot| self.solutions[slot].plan != *child) {
                    let slot = free.next().expect("there is a slot for each parent's child");
                    std::mem::swap(&mut self.solutions[slot].plan, child);
                    self.hashes[slot / 8].as_mut_array()[slot % 8] = hash;
                    *kept = Some(slot);
                    taken.insert(slot);
                }
            }
            self.litters.push(litter);
        }
        self.evaluate_litters();
        self.admit(taken - self.pool.alive);
    }

    fn evaluate_litters(&mut self) {
        let began = Instant::now();
        let solutions = &mut self.solutions;
        for &litter in &self.litters {
            match litter {
                [Some(a), Some(b)] => {
                    [solutions[a].objectives, solutions[b].objectives] =
                        self.problem.evaluate_siblings([&solutions[a].plan, &solutions[b].plan]);
                }
                [Some(only), None] | [None, Some(only)] => {
                    solutions[only].objectives = self.problem.evaluate(&solutions[only].plan);
                }
                [None, None] => {}
            }
        }
        self.evaluation_seconds += since(began);
    }

    /// What a ranking works on: the pool, the number of plans that the fronts must hold, and those.
    #[inline]
    pub fn to_rank(&mut self) -> (&Pool<N, W>, usize, &mut Vec<PlanSet<W>>) {
        (&self.pool, self.size, &mut self.fronts)
    }

    /// Gives each newcomer its second score, from its slot and its objectives.
    #[inline]
    pub fn score_newcomers(&mut self, mut score: impl FnMut(usize, &[f64; N]) -> f64) {
        for slot in self.pool.newcomers.iter() {
            self.scores[slot] = score(slot, &self.solutions[slot].objectives);
        }
    }

    pub fn rank_by_dominance(&mut self) {
        self.pool.peel(self.size, &mut self.fronts, |left| self.pool.undominated(left));
    }

    pub fn score_by_crowding(&mut self) {
        for &front in &self.fronts {
            self.crowding.measure(front, &self.pool.costs, &mut self.scores);
        }
    }

    pub fn score_last_front_by_crowding(&mut self) {
        if let Some(&front) = self.fronts.last() {
            self.crowding.measure(front, &self.pool.costs, &mut self.scores);
        }
    }

    /// Keeps the members of `fronts`; of the last, those with the best scores, elders first.
    pub fn survive(&mut self) {
        let mut kept = PlanSet::EMPTY;
        for (rank, &front) in self.fronts.iter().enumerate() {
            for slot in front.iter() {
                self.ranks[slot] = rank as f64;
            }
            kept = kept | front;
        }
        let surplus = kept.len().saturating_sub(self.size);
        if let (Some(&last), 1..) = (self.fronts.last(), surplus) {
            self.order.clear();
            self.order.extend(
                (last - self.pool.newcomers).iter().chain((last & self.pool.newcomers).iter()),
            );
            kept = kept - self.crowding.lowest(&self.order, &self.scores, surplus);
        }
        self.pool.alive = kept;
    }
}

#[inline]
fn scaled_costs<const N: usize>(
    goals: &[Goal; N],
    per_unit: &[f64; N],
    objectives: &[f64; N],
) -> [f64; N] {
    std::array::from_fn(|k| goals[k].shortfall(objectives[k]) * per_unit[k])
}

#[inline]
fn hash(plan: &impl std::hash::Hash) -> u32 {
    FxBuildHasher.hash_one(plan) as u32
}

#[inline]
fn matching<const W: usize>(hashes: &[u32x8], hash: u32) -> PlanSet<W> {
    PlanSet::of_blocks(hashes, |block| [block.simd_eq(u32x8::splat(hash)).to_bitmask()])[0]
}
