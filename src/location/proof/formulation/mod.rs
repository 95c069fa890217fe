//! The problem of one cell, as sums that are convex in the sites' shares.
//!
//! Every plan of the cell that is within the limits meets the formulation's, and its value is at
//! least the formulation's objective. What cannot be stated so is left out, which keeps that true.

pub mod rounding;
pub mod separation;
pub mod sum;
pub mod trip_costs;

use super::cell::Cell;
use super::certificate::{Certificate, Minorant};
use super::domain::{Domain, Status};
use super::goal::Goal;
use crate::location::instance::criteria::catalogue::{Form, LinearForm};
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::statistic::Statistic;
use crate::location::instance::criteria::{Criteria, Limit};
use crate::location::space::SearchSpace;
use crate::model::End;
use rounding::{Grid, OF_LIMITS, OF_VALUES, OF_VARIANCE, share_kept};
use separation::Separation;
use sum::Sum;

/// Where a limit stands in for the objective, a plan is outside it from this share of its size on.
const BAR_SLACK: f64 = 1e-9;

/// How a term enters a formulation.
#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    /// As a part of a [`Sum`].
    Linear,
    /// A share of the market: as such a part too, of which the simplex knows only some tangents.
    Tangents,
    /// The spacing: as a distance that any two sites must keep.
    Separation,
    /// The longest trip: as a radius within which everyone has a site.
    Radius,
    /// The variance: through an interval of the mean.
    Secant,
    /// An objective counts at the least that it can be, and a limit not at all.
    LeftOut,
}

/// For a term that is pressed toward this end.
pub fn treatment(criteria: &Criteria, objective: &Objective, end: End) -> Treatment {
    let definition = objective.term.definition;
    let has_detours = criteria.has_detours(objective);
    match (definition.form, end) {
        (Form::SiteSum, _) => Treatment::Linear,
        (Form::Statistic(Statistic::Mean | Statistic::Total), End::Low) => Treatment::Linear,
        (Form::Statistic(Statistic::Within | Statistic::Attendance), End::High) => {
            Treatment::Linear
        }
        (Form::Statistic(Statistic::Within), End::Low) if !has_detours => Treatment::Linear,
        (Form::Statistic(Statistic::Longest), End::Low) => Treatment::Radius,
        (Form::Statistic(Statistic::Variance), End::Low) => Treatment::Secant,
        (_, End::High) => match definition.linear_form() {
            Some(LinearForm::DoubleCover) => Treatment::Linear,
            Some(LinearForm::Tangents) => Treatment::Tangents,
            Some(LinearForm::Packing) => Treatment::Separation,
            Some(LinearForm::GreatestLoad) | None => Treatment::LeftOut,
        },
        _ => Treatment::LeftOut,
    }
}

/// Whether a formulation is exact for every plan.
pub fn is_linear(criteria: &Criteria) -> bool {
    let of_objectives = criteria.objectives().iter().map(|own| (own, own.better));
    let of_limits =
        criteria.limits.iter().map(|own| (&criteria.terms[own.term], own.condition.side));
    let is_stated = |(own, end)| {
        matches!(
            treatment(criteria, own, end),
            Treatment::Linear | Treatment::Radius | Treatment::Separation
        )
    };
    !criteria.needs_assignment() && of_objectives.chain(of_limits).all(is_stated)
}

/// The greatest `f32` that is not above it.
pub fn rounded_down(number: f64) -> f32 {
    let rounded = number as f32;
    if f64::from(rounded) > number { rounded.next_down() } else { rounded }
}

pub struct Formulation {
    pub objective: Sum,
    /// Where all plans of the cell are valued alike, the question is whether there is one. A limit is
    /// then the objective, and plans must be below this bar.
    pub bar: Option<f64>,
    /// The distance between the values that such an objective can take, or 0.
    pub bar_step: f64,
    /// Each must be at most 0.
    pub limits: Vec<Sum>,
    /// For each point, the distance within which it must have a site.
    pub radii: Vec<f32>,
    pub separation: Option<Separation>,
    pub domain: Domain,
    /// Whether nothing was left out.
    pub is_exact: bool,
    /// Whether it can tell more than the sizes alone do.
    pub is_informative: bool,
}

impl Formulation {
    pub fn new(space: &SearchSpace, goal: &Goal, cell: &Cell) -> Self {
        let SearchSpace { instance, criteria, .. } = space;
        let statuses = vec![Status::Undecided; instance.free().len()];
        let mut formulation = Self {
            objective: Sum::of_constant(instance, goal.offset()),
            bar: None,
            bar_step: 0.0,
            limits: Vec::new(),
            radii: vec![f32::INFINITY; instance.demand().count()],
            separation: None,
            domain: Domain { statuses, fewest: space.fewest(), most: space.most() },
            is_exact: is_linear(criteria),
            is_informative: criteria.objectives().is_empty(),
        };
        for objective in 0..criteria.objectives().len() {
            formulation.add_objective(space, objective, goal.coefficient(objective), cell);
        }
        let mut steps = Vec::new();
        for limit in &criteria.limits {
            steps.extend(formulation.add_limit(space, limit));
        }
        formulation.limits.extend(Sum::of_shortage(space));
        formulation.objective.finish();
        if let Some(separation) = &formulation.separation {
            separation.keep_away_from_open(&mut formulation.domain);
        }
        formulation.allow_short_plans();
        if formulation.objective.is_constant() {
            formulation.promote_limit(space, steps.first().copied());
        }
        formulation
    }

    fn add_objective(&mut self, space: &SearchSpace, index: usize, coefficient: f64, cell: &Cell) {
        let SearchSpace { instance, criteria, .. } = space;
        let objective = &criteria.objectives()[index];
        let sum = &mut self.objective;
        match treatment(criteria, objective, objective.better) {
            _ if coefficient == 0.0 => {}
            Treatment::Linear | Treatment::Tangents => {
                let share = share_kept(space, objective, objective.better, OF_VALUES);
                sum.add(instance, objective, objective.better, coefficient * share);
                self.is_informative = true;
            }
            Treatment::Radius => {
                let interval = cell.interval(index);
                sum.constant += coefficient * interval.low;
                self.require_within(objective, interval.high);
                self.is_informative = true;
            }
            Treatment::Separation => {
                let interval = cell.interval(index);
                sum.constant += coefficient * interval.low;
                self.require_apart(space, objective, -interval.high);
                self.is_informative = true;
            }
            Treatment::Secant if !cell.is_whole => {
                let interval = cell.interval(index);
                let means = [interval.low, interval.high];
                sum.add_variance(instance, objective, means, coefficient * (1.0 - OF_VARIANCE));
            }
            Treatment::Secant | Treatment::LeftOut => {
                sum.constant += coefficient * space.floor(|costs| costs[index]);
            }
        }
    }

    /// Returns the step of the sum that it adds, if it adds one.
    fn add_limit(&mut self, space: &SearchSpace, limit: &Limit) -> Option<f64> {
        let objective = &space.criteria.terms[limit.term];
        let side = limit.condition.side;
        match treatment(&space.criteria, objective, side) {
            Treatment::Linear | Treatment::Tangents => {
                let grid = Grid::of_amounts(space, objective);
                let most = -grid.rounded_up(-side.cost(limit.bar));
                let share = share_kept(space, objective, side, OF_LIMITS);
                let mut sum = Sum::of_constant(&space.instance, -most);
                sum.add(&space.instance, objective, side, share);
                self.limits.push(sum);
                return Some(grid.step);
            }
            Treatment::Radius => self.require_within(objective, limit.bar),
            Treatment::Separation => self.require_apart(space, objective, limit.bar),
            Treatment::Secant | Treatment::LeftOut => {}
        }
        None
    }

    fn require_within(&mut self, objective: &Objective, radius: f64) {
        for (point, own) in self.radii.iter_mut().enumerate() {
            if objective.inputs.is_member(point) {
                *own = own.min(rounded_down(radius));
            }
        }
    }

    fn require_apart(&mut self, space: &SearchSpace, objective: &Objective, distance: f64) {
        let separation = Separation::new(&space.instance, objective.joint_as(), distance);
        self.separation = Some(separation.or_stricter(self.separation.take()));
    }

    /// Where no site does harm, a short plan can be filled up with any, and stands for those.
    fn allow_short_plans(&mut self) {
        let mut sums = self.limits.iter().chain([&self.objective]);
        if self.is_exact && self.separation.is_none() && sums.all(Sum::never_rises) {
            self.domain.fewest = 0;
        }
    }

    /// A relaxation without an objective has nothing to steer it. So it minimises the first limit's
    /// sum; or else the number of sites, which it maximises if they need only be kept apart.
    fn promote_limit(&mut self, space: &SearchSpace, first_step: Option<f64>) {
        if let Some(step) = first_step {
            self.objective = self.limits.remove(0);
            self.bar = Some(BAR_SLACK * self.objective.magnitude.max(step).max(f64::MIN_POSITIVE));
            self.bar_step = step;
            return;
        }
        self.objective = Sum::of_constant(&space.instance, 0.0);
        if self.separation.is_some() && !self.has_radii() {
            self.objective.site_costs.fill(-1.0);
            self.bar = Some(BAR_SLACK - self.domain.fewest as f64);
            self.domain.fewest = 0;
        } else {
            self.objective.site_costs.fill(1.0);
            self.bar = Some(BAR_SLACK + self.domain.most as f64);
        }
        self.bar_step = 1.0;
        self.domain.most = self.domain.statuses.len();
    }

    pub fn has_radii(&self) -> bool {
        self.radii.iter().any(|radius| radius.is_finite())
    }

    /// Decides the sites that the separation, the sizes, and the limits on sums over sites leave no
    /// choice about. Returns false if they leave no plan.
    pub fn propagate(&self, domain: &mut Domain) -> bool {
        if self.separation.as_ref().is_some_and(|separation| !separation.propagate(domain)) {
            return false;
        }
        let sizes_alone = Minorant {
            constant: 0.0,
            reduced_costs: vec![0.0; domain.statuses.len()],
            magnitude: 0.0,
        };
        let of_sites = self.limits.iter().filter(|sum| sum.is_over_sites()).map(Sum::site_part);
        for minorant in of_sites.chain([sizes_alone]) {
            let certificate = Certificate::of(&minorant, domain);
            if certificate.bound > 0.0 {
                return false;
            }
            certificate.decide_sites(domain, f64::MIN_POSITIVE);
        }
        true
    }
}
