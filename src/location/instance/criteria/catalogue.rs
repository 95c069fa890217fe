//! Every objective, each in one entry. docs/development.md says how to add one.

use std::sync::Arc;

use super::inputs::Inputs;
use super::joint::Joint;
use super::nearest::{Nearest, Reads};
use super::region::{Region, even_load};
use super::share::{self, Share};
use super::spacing::{self, Spacing};
use super::statistic::Statistic;
use super::trips::Assignment;
use crate::error::Result;
use crate::location::instance::distances::Distances;
use crate::model::End;

/// What follows the colon in an objective's name.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    Nothing,
    /// People are within it or not.
    Radius,
    /// They count the less the nearer they are to it, and not at all beyond.
    Reach,
    /// The distance over which something falls by a factor of e. It has no edge to show on a map.
    Decay,
    SiteColumn,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    Length,
    LengthBetweenSites,
    SquaredLength,
    PeopleTimesLength,
    People,
    /// A sum of chances, which need not be whole where the people are.
    ExpectedPeople,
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

/// How the amount is found when everyone goes to the nearest site. The first two forms bring their
/// own vector kernel, incremental evaluation, prices of swaps and bounds.
#[derive(Clone, Copy)]
pub enum Form {
    /// A statistic of the distances to the nearest site.
    Statistic(Statistic),
    /// The sum of a number for each of the plan's sites.
    SiteSum,
    /// A function of all the sites at once, which brings its own vector form, prices and bound.
    Joint(JointForm),
    Other(Formula),
}

#[derive(Clone, Copy)]
pub struct JointForm {
    pub bind: fn(&Inputs, &Distances) -> Result<Arc<dyn Joint>>,
    /// Without one, a proof knows only its bound on all plans.
    pub linear_form: Option<LinearForm>,
}

/// The amount of an objective of no usual form. It must lie between 0 and all the people.
#[derive(Clone, Copy)]
pub struct Formula {
    pub reads: Reads,
    /// It must not depend on the order of the sites.
    pub amount: fn(&Nearest, &Inputs) -> f64,
    /// An amount that no plan of the region passes at this end.
    pub bound: fn(&Region, &Inputs, End) -> f64,
    /// Which of the region's distances the bound at `End::Low` reads. The other reads the others.
    pub low_bound_reads: End,
    /// Without one it cannot be written as a MILP, and a proof knows only its `bound` on all plans.
    pub linear_form: Option<LinearForm>,
}

/// How a formula is stated in linear terms.
#[derive(Clone, Copy, PartialEq)]
pub enum LinearForm {
    /// The people with two sites within the radius.
    DoubleCover,
    /// The most people who go to one site.
    GreatestLoad,
    /// A [`Spacing`]: no two sites that are nearer to each other than its amount.
    Packing,
    /// A [`Share`], which is not linear, but lies below its tangents.
    Tangents,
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
    pub better: End,
    pub weighing: Weighing,
    /// The definition. It gives the amount under capacities, and is the twin of `form` without.
    pub plain: fn(&Assignment, &Inputs, &Distances) -> f64,
    pub form: Form,
    pub detours: Detours,
}

impl Definition {
    #[inline]
    pub fn is_moved_by_detours(&self) -> bool {
        !matches!(self.detours, Detours::Leave)
    }

    pub fn reads(&self) -> Reads {
        match self.form {
            Form::Statistic(_) => Reads::FirstDistances,
            Form::SiteSum | Form::Joint(_) => Reads::Sites,
            Form::Other(formula) => formula.reads,
        }
    }

    pub fn is_site_sum(&self) -> bool {
        matches!(self.form, Form::SiteSum)
    }

    /// Whether the demand plays a part in it.
    pub fn minds_demand(&self) -> bool {
        !self.is_site_sum() && self.dimension != Dimension::LengthBetweenSites
    }

    /// Whether its amount is a number of people.
    pub fn counts_people(&self) -> bool {
        matches!(self.dimension, Dimension::People | Dimension::ExpectedPeople)
    }

    pub fn statistic(&self) -> Option<Statistic> {
        if let Form::Statistic(statistic) = self.form { Some(statistic) } else { None }
    }

    pub fn linear_form(&self) -> Option<LinearForm> {
        match self.form {
            Form::Other(Formula { linear_form, .. })
            | Form::Joint(JointForm { linear_form, .. }) => linear_form,
            Form::Statistic(_) | Form::SiteSum => None,
        }
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub const CATALOGUE: [&Definition; 14] = [
    &MEAN,
    &MAX,
    &VARIANCE,
    &TOTAL,
    &WITHIN,
    &BACKUP,
    &NEAR,
    &ATTENDANCE,
    &SHARE,
    &LOAD,
    &SPACING,
    &COUNT,
    &COST,
    &BENEFIT,
];

pub const MEAN: Definition = Definition {
    name: "mean",
    argument: Argument::Nothing,
    title: "Mean distance",
    dimension: Dimension::Length,
    better: End::Low,
    weighing: Weighing::AsAsked,
    plain: |plan, of, _| plan.mean(of, |length| length),
    form: Form::Statistic(Statistic::Mean),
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
    form: Form::Statistic(Statistic::Longest),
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
    form: Form::Statistic(Statistic::Variance),
    detours: Detours::Move(|_, _| 0.0),
    ..MEAN
};

pub const TOTAL: Definition = Definition {
    name: "total",
    title: "Total distance",
    dimension: Dimension::PeopleTimesLength,
    weighing: Weighing::ByPeople,
    plain: |plan, of, _| plan.people(of).map(|(length, people)| people * length).sum(),
    form: Form::Statistic(Statistic::Total),
    ..MEAN
};

pub const WITHIN: Definition = Definition {
    name: "within",
    argument: Argument::Radius,
    title: "People within {}",
    dimension: Dimension::People,
    better: End::High,
    weighing: Weighing::Never,
    plain: |plan, of, _| {
        let covered = plan.people(of).filter(|&(length, _)| length <= of.threshold.into());
        covered.fold(0.0, |sum, (_, people)| sum + people)
    },
    form: Form::Statistic(Statistic::Within),
    detours: Detours::Lower,
};

const BACKUP: Definition = Definition {
    name: "backup",
    title: "People with two sites within {}",
    plain: |plan, of, distances| plan.people_with_sites_near(of, distances, 2),
    form: Form::Other(Formula {
        reads: Reads::SecondDistances,
        amount: Nearest::people_with_two_within,
        bound: |region, of, end| region.distances(end.other()).people_with_two_within(of),
        low_bound_reads: End::High,
        linear_form: Some(LinearForm::DoubleCover),
    }),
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

const ATTENDANCE: Definition = Definition {
    name: "attendance",
    argument: Argument::Reach,
    title: "People attending from up to {}",
    dimension: Dimension::ExpectedPeople,
    better: End::High,
    weighing: Weighing::ByPeople,
    plain: |plan, of, _| {
        let chance = |length: f64| (1.0 - length / f64::from(of.threshold)).max(0.0);
        plan.people(of).map(|(length, people)| people * chance(length)).sum()
    },
    form: Form::Statistic(Statistic::Attendance),
    detours: Detours::Lower,
};

pub const SHARE: Definition = Definition {
    name: "share",
    argument: Argument::Decay,
    title: "People won from rivals (decay {})",
    dimension: Dimension::ExpectedPeople,
    better: End::High,
    weighing: Weighing::Never,
    plain: |plan, of, distances| share::plain(&plan.sites, of, distances),
    form: Form::Joint(JointForm { bind: Share::bind, linear_form: Some(LinearForm::Tangents) }),
    detours: Detours::Leave,
};

const SPACING: Definition = Definition {
    name: "spacing",
    argument: Argument::Nothing,
    title: "Distance between the closest two sites",
    dimension: Dimension::LengthBetweenSites,
    better: End::High,
    weighing: Weighing::Never,
    plain: |plan, of, _| spacing::plain(&plan.sites, of),
    form: Form::Joint(JointForm { bind: Spacing::bind, linear_form: Some(LinearForm::Packing) }),
    detours: Detours::Leave,
};

const LOAD: Definition = Definition {
    name: "load",
    argument: Argument::Nothing,
    title: "People at the busiest site",
    dimension: Dimension::People,
    better: End::Low,
    weighing: Weighing::Never,
    plain: |plan, of, _| plan.loads(&of.masses.counts).into_iter().fold(0.0, f64::max),
    form: Form::Other(Formula {
        reads: Reads::Owners,
        amount: Nearest::greatest_load,
        bound: |region, of, end| region.greatest_load(of, end),
        low_bound_reads: End::Low,
        linear_form: Some(LinearForm::GreatestLoad),
    }),
    detours: Detours::Move(even_load),
};

const COUNT: Definition = Definition {
    name: "count",
    argument: Argument::Nothing,
    title: "Number of sites",
    dimension: Dimension::Sites,
    plain: |plan, _, _| plan.sites.len() as f64,
    ..COST
};

const COST: Definition = Definition {
    name: "cost",
    argument: Argument::SiteColumn,
    title: "Cost ({})",
    dimension: Dimension::Own,
    better: End::Low,
    weighing: Weighing::Never,
    plain: |plan, of, _| plan.sites.iter().map(|&site| of.site_amounts.sum(&[site])).sum(),
    form: Form::SiteSum,
    detours: Detours::Leave,
};

const BENEFIT: Definition =
    Definition { name: "benefit", title: "Benefit ({})", better: End::High, ..COST };
