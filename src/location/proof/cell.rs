//! The plans whose bottlenecks and mean distances lie in given intervals.
//!
//! There the terms that are not sums become linear. A *bottleneck* is the cost of the worst of many
//! distances: the longest trip, or the negated spacing. It is at least its interval's low end, and the
//! high end is a limit. A variance is the mean square less the squared mean, and on an interval the
//! secant of that square lies above it. Both bounds tighten as intervals shrink.

use wide::f32x16;

use super::formulation::{Treatment, rounded_down, treatment};
use super::goal::Goal;
use crate::base::lanes::Extremes;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::spacing::Spacing;
use crate::location::instance::distances::Column;
use crate::location::space::SearchSpace;
use crate::model::Costs;

/// The effort of the first tree on a cell that could be split instead, and its growth when it runs
/// out. Trees that are given up then cost about half of the one that closes.
const FIRST_ALLOWANCE: f64 = 5e7;
const ALLOWANCE_GROWTH: f64 = 3.0;
/// Relative room for rounding in the least and the greatest mean.
const MEAN_SLACK: f64 = 1e-5;
/// A secant is left as it is once it loses under this share of a proof's tolerance.
const HARMLESS_SHARE: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Bottleneck,
    Mean,
}

/// Both ends are included.
#[derive(Clone, Copy)]
pub struct Interval {
    objective: usize,
    quantity: Quantity,
    /// Of the objective, in the goal's value.
    coefficient: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// The most by which a plan's value is above its linear form.
    fn slack(&self) -> f64 {
        let width = self.high - self.low;
        match self.quantity {
            Quantity::Bottleneck => self.coefficient * width,
            Quantity::Mean => self.coefficient * width * width / 4.0,
        }
    }
}

#[derive(Clone)]
pub struct Cell {
    intervals: Vec<Interval>,
    /// A bound on the value without the bottlenecks.
    rest: f64,
    /// The effort that its tree may take before it is split.
    pub allowance: f64,
    /// On the whole range of a mean, a secant is far below 0, which bounds a variance too.
    pub is_whole: bool,
}

impl Cell {
    /// Of all plans.
    pub fn whole(space: &SearchSpace, goal: &Goal) -> Self {
        let mut intervals = Vec::new();
        for (objective, own) in space.criteria.objectives().iter().enumerate() {
            let coefficient = goal.coefficient(objective);
            let (quantity, [low, high]) = match treatment(&space.criteria, own, own.better) {
                _ if coefficient == 0.0 => continue,
                Treatment::Radius => {
                    let longest = space.instance.longest_distance().into();
                    (Quantity::Bottleneck, [space.floor(|costs| costs[objective]), longest])
                }
                Treatment::Separation => {
                    (Quantity::Bottleneck, [space.floor(|costs| costs[objective]), 0.0])
                }
                Treatment::Secant => (Quantity::Mean, range_of_mean(space, own)),
                _ => continue,
            };
            intervals.push(Interval { objective, quantity, coefficient, low, high });
        }
        let mut cell = Self { intervals, rest: 0.0, allowance: FIRST_ALLOWANCE, is_whole: true };
        let without_bottlenecks = |costs: &Costs| {
            let mut costs = *costs;
            cell.bottlenecks().for_each(|own| costs[own.objective] = 0.0);
            goal.value(&costs)
        };
        cell.rest = space.floor(without_bottlenecks);
        cell
    }

    pub fn interval(&self, objective: usize) -> Interval {
        let found = self.intervals.iter().find(|own| own.objective == objective);
        *found.expect("the objective has an interval")
    }

    fn bottlenecks(&self) -> impl Iterator<Item = &Interval> {
        self.intervals.iter().filter(|own| own.quantity == Quantity::Bottleneck)
    }

    fn least_of_bottlenecks(&self) -> f64 {
        self.bottlenecks().map(|own| own.coefficient * own.low).sum()
    }

    /// On the values of its plans.
    pub fn bound(&self) -> f64 {
        self.rest + self.least_of_bottlenecks()
    }

    pub fn raise_bound(&mut self, bound: f64) {
        self.rest = self.rest.max(bound - self.least_of_bottlenecks());
    }

    /// No plan has a lower cost in this objective.
    pub fn raise_bottleneck(&mut self, objective: usize, cost: f64) {
        for own in self.intervals.iter_mut().filter(|own| own.objective == objective) {
            own.low = own.low.max(cost);
        }
    }

    pub fn slack(&self) -> f64 {
        self.intervals.iter().map(Interval::slack).sum()
    }

    /// With a cutoff down to this, [`Self::clipped`] would take something away.
    pub fn outdated_at(&self) -> f64 {
        self.bound() + self.bottlenecks().map(Interval::slack).fold(0.0, f64::max)
    }

    /// Without the bottlenecks that would lift the bound to the cutoff. `None` if nothing is left.
    pub fn clipped(mut self, space: &SearchSpace, cutoff: f64) -> Option<Self> {
        let room = cutoff - self.bound();
        for own in self.intervals.iter_mut().filter(|own| own.quantity == Quantity::Bottleneck) {
            if own.slack() >= room {
                let too_high = own.low + room / own.coefficient;
                own.high = costs_around(space, own.objective, too_high.next_down().max(own.low))[0];
            }
        }
        (room > 0.0 && self.intervals.iter().all(|own| own.low <= own.high)).then_some(self)
    }

    pub fn can_split(&self, tolerance: f64) -> bool {
        let is_loose = |own: &Interval| own.slack() > HARMLESS_SHARE * tolerance;
        self.intervals.iter().any(is_loose) || self.bottlenecks().any(|own| own.low < own.high)
    }

    /// Across the interval of the most slack.
    pub fn halves(mut self, space: &SearchSpace, ran_out: bool) -> [Self; 2] {
        self.is_whole = false;
        if ran_out {
            self.allowance *= ALLOWANCE_GROWTH;
        }
        let slack = |place: &usize| self.intervals[*place].slack();
        let places = 0..self.intervals.len();
        let widest = places.max_by(|a, b| slack(a).total_cmp(&slack(b))).expect("it can be split");
        let Interval { objective, quantity, low, high, .. } = self.intervals[widest];
        let middle = (low + high) / 2.0;
        let [below, above] = match quantity {
            Quantity::Bottleneck => costs_around(space, objective, middle.min(high.next_down())),
            Quantity::Mean => [middle; 2],
        };
        let mut halves = [self.clone(), self];
        halves[0].intervals[widest].high = below;
        halves[1].intervals[widest].low = above;
        halves
    }
}

/// Of the costs that a bottleneck can have: the greatest up to `cost`, and the least above it.
fn costs_around(space: &SearchSpace, objective: usize, cost: f64) -> [f64; 2] {
    let objective = &space.criteria.objectives()[objective];
    if treatment(&space.criteria, objective, objective.better) == Treatment::Radius {
        return distances_around(space, cost);
    }
    let [shorter, longer] = objective.joint_as::<Spacing>().values_around(-cost);
    [-longer, -shorter]
}

/// The greatest stored distance up to `length`, and the least above it.
fn distances_around(space: &SearchSpace, length: f64) -> [f64; 2] {
    let distances = space.instance.distances();
    let length = f32x16::splat(rounded_down(length));
    let mut below = f32x16::ZERO;
    let mut above = f32x16::splat(f32::INFINITY);
    for site in 0..distances.sites() as u32 {
        for &lengths in distances.column(site) {
            let is_below = lengths.simd_le(length);
            below = below.fast_max(lengths & is_below);
            above = above.fast_min(is_below.select(above, lengths));
        }
    }
    [below.greatest().into(), above.least().into()]
}

fn range_of_mean(space: &SearchSpace, objective: &Objective) -> [f64; 2] {
    let instance = &space.instance;
    let sums = objective.inputs.masses.sums();
    let [near, far] = instance.distance_range();
    let to_open = instance.distances_to_open();
    let mean = |free: &Column| {
        sums.mean(|block| to_open.map_or(free[block], |open| open[block].fast_min(free[block])))
    };
    let goes_to_nearest = space.criteria.capacities.is_none() && space.fewest() > 0;
    let greatest = if goes_to_nearest { mean(far) } else { instance.longest_distance().into() };
    [mean(near) * (1.0 - MEAN_SLACK), greatest * (1.0 + MEAN_SLACK)]
}
