//! Every objective, each in one entry. docs/development.md says how to add one.

use super::inputs::Inputs;
use super::reach::{Reach, Reads, people_within};
use super::region::{Region, even_load};
use super::trips::Assignment;
use crate::location::instance::distances::Distances;
use crate::model::End;

/// What follows the colon in an objective's name.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    Nothing,
    Radius,
    SiteColumn,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    Length,
    SquaredLength,
    PeopleTimesLength,
    People,
    Sites,
    /// That of its column.
    Own,
}

/// How it weighs the demand points in its sums of distances.
#[derive(Clone, Copy, PartialEq)]
pub enum Weighing {
    /// It has no such sum.
    Never,
    /// By people under `weighted` or after `@`, and else each point once.
    AsAsked,
    ByPeople,
}

/// Its range over a region of plans.
#[derive(Clone, Copy)]
pub enum Bounds {
    /// Rounding is monotone too, so the fast formula itself gives these two.
    RisesWithDistance,
    FallsWithDistance,
    /// `None` while the region lacks a reach that it needs.
    Own(fn(&Region, &Inputs, End) -> Option<f64>),
}

/// What it does to the objective when capacities send people past their nearest site.
#[derive(Clone, Copy)]
pub enum Detours {
    Leave,
    Raise,
    Lower,
    /// With the least that it can be in a plan of so many sites.
    Move(fn(&Inputs, usize) -> f64),
}

pub struct Definition {
    pub name: &'static str,
    pub argument: Argument,
    /// For people to read; `{}` stands for the argument.
    pub title: &'static str,
    pub dimension: Dimension,
    /// The end that is better.
    pub better: End,
    pub weighing: Weighing,
    pub reads: Reads,
    /// The definition. It gives the value under capacities, and is the twin of `fast` without.
    pub plain: fn(&Assignment, &Inputs, &Distances) -> f64,
    /// The value when everyone goes to the nearest site. It must not depend on the sites' order.
    pub fast: fn(&Reach, &Inputs) -> f64,
    pub bounds: Bounds,
    pub detours: Detours,
}

pub const CATALOGUE: [&Definition; 11] =
    [&MEAN, &MAX, &VARIANCE, &TOTAL, &WITHIN, &BACKUP, &NEAR, &LOAD, &COUNT, &COST, &BENEFIT];

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub const MEAN: Definition = Definition {
    name: "mean",
    argument: Argument::Nothing,
    title: "Mean distance",
    dimension: Dimension::Length,
    better: End::Low,
    weighing: Weighing::AsAsked,
    reads: Reads::FirstDistances,
    plain: |plan, of, _| plan.mean(of, |length| length),
    fast: Reach::mean,
    bounds: Bounds::RisesWithDistance,
    detours: Detours::Raise,
};

pub const MAX: Definition = Definition {
    name: "max",
    title: "Maximum distance",
    weighing: Weighing::Never,
    plain: |plan, of, _| {
        let counted = plan.people(of).filter(|&(_, people)| people > 0.0 || !of.is_grouped);
        counted.map(|(length, _)| length).fold(0.0, f64::max)
    },
    fast: Reach::longest,
    ..MEAN
};

pub const VARIANCE: Definition = Definition {
    name: "variance",
    title: "Variance of distance",
    dimension: Dimension::SquaredLength,
    plain: |plan, of, _| {
        let mean = plan.mean(of, |length| length);
        plan.mean(of, |length| (length - mean).powi(2))
    },
    fast: Reach::variance,
    bounds: Bounds::Own(|region, of, end| region.variance(of, end)),
    detours: Detours::Move(|_, _| 0.0),
    ..MEAN
};

pub const TOTAL: Definition = Definition {
    name: "total",
    title: "Total distance",
    dimension: Dimension::PeopleTimesLength,
    weighing: Weighing::ByPeople,
    plain: |plan, of, _| plan.people(of).map(|(length, people)| people * length).sum(),
    fast: |reach, of| reach.sum(of) * of.masses.people_per_weight,
    ..MEAN
};

pub const WITHIN: Definition = Definition {
    name: "within",
    argument: Argument::Radius,
    title: "People within {}",
    dimension: Dimension::People,
    better: End::High,
    weighing: Weighing::Never,
    reads: Reads::FirstDistances,
    plain: |plan, of, _| {
        let covered = plan.people(of).filter(|&(length, _)| length <= of.threshold.into());
        covered.fold(0.0, |sum, (_, people)| sum + people)
    },
    fast: |reach, of| people_within(of, &reach.first),
    bounds: Bounds::FallsWithDistance,
    detours: Detours::Lower,
};

const BACKUP: Definition = Definition {
    name: "backup",
    title: "People with two sites within {}",
    reads: Reads::SecondDistances,
    plain: |plan, of, distances| plan.people_with_sites_near(of, distances, 2),
    fast: |reach, of| people_within(of, &reach.second),
    detours: Detours::Leave,
    ..WITHIN
};

const NEAR: Definition = Definition {
    name: "near",
    title: "People exposed within {}",
    better: End::Low,
    plain: |plan, of, distances| plan.people_with_sites_near(of, distances, 1),
    detours: Detours::Leave,
    ..WITHIN
};

const LOAD: Definition = Definition {
    name: "load",
    argument: Argument::Nothing,
    title: "People at the busiest site",
    dimension: Dimension::People,
    better: End::Low,
    weighing: Weighing::Never,
    reads: Reads::Owners,
    plain: |plan, of, _| plan.loads(&of.masses.counts).into_iter().fold(0.0, f64::max),
    fast: Reach::greatest_load,
    bounds: Bounds::Own(|region, of, end| region.load(of, end)),
    detours: Detours::Move(even_load),
};

const COUNT: Definition = Definition {
    name: "count",
    argument: Argument::Nothing,
    title: "Number of sites",
    dimension: Dimension::Sites,
    plain: |plan, _, _| plan.sites.len() as f64,
    fast: |reach, _| reach.sites.len() as f64,
    bounds: Bounds::Own(|region, _, _| Some(region.size() as f64)),
    ..COST
};

const COST: Definition = Definition {
    name: "cost",
    argument: Argument::SiteColumn,
    title: "Cost ({})",
    dimension: Dimension::Own,
    better: End::Low,
    weighing: Weighing::Never,
    reads: Reads::Sites,
    plain: |plan, of, _| plan.sites.iter().map(|&site| of.site_amounts.sum(&[site])).sum(),
    fast: |reach, of| of.site_amounts.sum(&reach.sites),
    bounds: Bounds::Own(|region, of, end| region.site_sum(of, end)),
    detours: Detours::Leave,
};

const BENEFIT: Definition =
    Definition { name: "benefit", title: "Benefit ({})", better: End::High, ..COST };
