//! The least maximum distance. Swaps seldom change a maximum, so this asks instead for a plan
//! that covers everyone within less than the record, and weighs a point more for every step
//! that it stays uncovered.

use rayon::prelude::*;
use wide::f32x16;

use super::Budget;
use crate::base::lanes::{LANES, lane, set_bits};
use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::location::instance::Instance;
use crate::location::instance::distances::TILE_POINTS;
use crate::location::objectives::five::Point;
use crate::location::objectives::kernel::evaluate;

/// Entering sites priced in one step.
const MOST_CANDIDATES: usize = 24;
/// A step costs about this many times less than a descent.
const STEPS_PER_DESCENT: usize = 30;

pub fn minimise(instance: &Instance, start: &[u32], budget: Budget) -> Point {
    let walks = (0..budget.walks).into_par_iter().map(|walk| {
        let mut random = Random::new(&[budget.seed, walk as u64]);
        let mut steps = budget.descents.saturating_mul(STEPS_PER_DESCENT);
        let mut plan = start.to_vec();
        loop {
            plan.sort_unstable();
            let best = Point { costs: evaluate(instance, &plan).costs(), plan: plan.clone() };
            let mut cover = Cover::new(instance, &mut plan, best.costs[1] as f32, |_| true);
            while !cover.uncovered.is_empty() {
                if steps == 0 || budget.deadline.has_passed() || !cover.step(&mut random) {
                    return best;
                }
                steps -= 1;
            }
        }
    });
    let found: Vec<Point> = walks.collect();
    found.into_iter().min_by(|a, b| a.costs[1].total_cmp(&b.costs[1])).expect("there is a walk")
}

/// Swaps sites of `plan` until every point that `counts` has one nearer than `record`, for at most
/// so many steps. Points count in the order of the columns. Returns the steps taken.
pub fn cover(
    instance: &Instance,
    plan: &mut [u32],
    (record, counts): (f32, &dyn Fn(usize) -> bool),
    (most_steps, deadline): (usize, Deadline),
    random: &mut Random,
) -> usize {
    let (mut cover, mut steps) = (Cover::new(instance, plan, record, counts), 0);
    while !cover.uncovered.is_empty()
        && steps < most_steps
        && !deadline.has_passed()
        && cover.step(random)
    {
        steps += 1;
    }
    steps
}

struct Cover<'a> {
    instance: &'a Instance,
    plan: &'a mut [u32],
    /// A site covers the points nearer than this.
    record: f32,
    /// For each point: how many facilities cover it, and the sum of their numbers, which names the
    /// facility when there is only one.
    covers: Vec<(u32, u32)>,
    weights: Vec<i64>,
    uncovered: Vec<usize>,
    /// For each facility, the weight that it alone covers.
    losses: Vec<i64>,
    trial_losses: Vec<i64>,
    /// The step in which each site last came or went.
    moved: Vec<usize>,
    steps: usize,
}

impl<'a> Cover<'a> {
    fn new(
        instance: &'a Instance,
        plan: &'a mut [u32],
        record: f32,
        counts: impl Fn(usize) -> bool,
    ) -> Self {
        let points = instance.demand().count();
        let mut cover = Self {
            instance,
            record,
            // A point that is covered twice over bears on no swap.
            covers: (0..points).map(|point| (if counts(point) { 0 } else { 2 }, 0)).collect(),
            weights: vec![1; points],
            uncovered: (0..points).collect(),
            losses: vec![0; plan.len()],
            trial_losses: Vec::new(),
            moved: vec![0; instance.sites().count()],
            steps: 3,
            plan,
        };
        (0..cover.plan.len()).for_each(|facility| cover.open(facility));
        cover
    }

    /// Visits the points that the site covers.
    #[inline]
    fn reach(instance: &Instance, record: f32, site: u32, mut visit: impl FnMut(usize)) {
        let (tiles, column) = (instance.tiles(), instance.distances().column(site));
        let (record, points) = (f32x16::splat(record), instance.demand().count());
        tiles.for_each_within(site, std::iter::repeat(&record), |tile| {
            for block in tiles.blocks(tile) {
                let lanes = set_bits(column[block].simd_lt(record).to_bitmask());
                lanes.map(|lane| block * LANES + lane).filter(|&p| p < points).for_each(&mut visit);
            }
        });
    }

    fn open(&mut self, facility: usize) {
        Self::reach(self.instance, self.record, self.plan[facility], |point| {
            let (count, facilities) = self.covers[point];
            match count {
                0 => self.losses[facility] += self.weights[point],
                1 => self.losses[facilities as usize] -= self.weights[point],
                _ => {}
            }
            self.covers[point] = (count + 1, facilities + facility as u32);
        });
        self.uncovered.retain(|&point| self.covers[point].0 == 0);
    }

    fn close(&mut self, facility: usize) {
        self.losses[facility] = 0;
        Self::reach(self.instance, self.record, self.plan[facility], |point| {
            let (count, facilities) =
                (self.covers[point].0 - 1, self.covers[point].1 - facility as u32);
            match count {
                0 => self.uncovered.push(point),
                1 => self.losses[facilities as usize] += self.weights[point],
                _ => {}
            }
            self.covers[point] = (count, facilities);
        });
    }

    /// Makes the best swap that covers a random uncovered point. False when no site can cover
    /// it, and so the record cannot be beaten.
    fn step(&mut self, random: &mut Random) -> bool {
        let point = self.uncovered[random.below(self.uncovered.len())];
        let near = self.instance.tiles().sites_near(point / TILE_POINTS);
        let reaches = |&site: &u32| {
            lane(near, site as usize) < self.record
                && self.instance.distances().to_site(site)[point] < self.record
        };
        let mut candidates: Vec<u32> =
            self.instance.free().iter().copied().filter(reaches).collect();
        random.shuffle(&mut candidates);
        self.steps += 1;
        let mut best: Option<((i64, usize), usize, u32)> = None;
        for &site in candidates.iter().take(MOST_CANDIDATES) {
            if self.moved[site as usize] + 1 >= self.steps {
                continue;
            }
            self.trial_losses.clone_from(&self.losses);
            let mut gain = 0;
            Self::reach(self.instance, self.record, site, |point| match self.covers[point] {
                (0, _) => gain += self.weights[point],
                (1, facility) => self.trial_losses[facility as usize] -= self.weights[point],
                _ => {}
            });
            for (facility, loss) in self.trial_losses.iter().enumerate() {
                // Of equal swaps, the one that moves the longest-settled site.
                let score = (loss - gain, self.moved[self.plan[facility] as usize]);
                if score.1 + 1 < self.steps && best.is_none_or(|best| score < best.0) {
                    best = Some((score, facility, site));
                }
            }
        }
        if let Some((_, facility, site)) = best {
            self.close(facility);
            let left = std::mem::replace(&mut self.plan[facility], site);
            self.open(facility);
            (self.moved[left as usize], self.moved[site as usize]) = (self.steps, self.steps);
        }
        self.uncovered.iter().for_each(|&point| self.weights[point] += 1);
        !candidates.is_empty()
    }
}
