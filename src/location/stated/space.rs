//! The plans that a search ranges over, and what is known of them before it starts.

use std::ops::RangeInclusive;
use std::sync::Arc;

use wide::f32x16;

use crate::error::Result;
use crate::location::exact::regions::binomial;
use crate::location::instance::Instance;
use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::reach::{Reach, Reads};
use crate::location::instance::criteria::region::{Part, Region};
use crate::location::objectives::assessor::{Assessor, plan_effort};
use crate::model::Costs;
use crate::model::End;
use crate::model::sizes::Sizes;

/// Bounds usually speed an enumeration up this many times: when all objectives have tight ones,
/// when some have loose ones, and under capacities, where no worst case is known.
const TIGHT_GAIN: f64 = 12.0;
const LOOSE_GAIN: f64 = 2.0;
const CAPACITATED_GAIN: f64 = 1.0;

#[derive(Clone)]
pub struct SearchSpace {
    pub instance: Instance,
    /// The instance's own, or a part of them.
    pub criteria: Arc<Criteria>,
    /// As they were asked for.
    pub sizes: Sizes,
    /// The sites in a plan besides the open ones.
    pub choices: RangeInclusive<usize>,
}

impl SearchSpace {
    pub fn new(instance: &Instance, sizes: Sizes) -> Result<Self> {
        let (choices, criteria) = (instance.choice_range(sizes)?, instance.criteria().clone());
        Ok(Self { instance: instance.clone(), criteria, sizes, choices })
    }

    /// The one size, if this is the paper's problem.
    pub fn papers_choices(&self) -> Option<usize> {
        let (fewest, most) = self.choices.clone().into_inner();
        (self.instance.is_papers() && fewest == most).then_some(most)
    }

    /// Other objectives, under the limits whose places `keeps` accepts.
    pub fn restated(&self, objectives: Vec<Objective>, keeps: impl Fn(usize) -> bool) -> Self {
        Self { criteria: Arc::new(self.criteria.restated(objectives, keeps)), ..self.clone() }
    }

    /// The same plans, judged by how near one objective comes to an end.
    pub fn toward(&self, objective: &Objective, end: End) -> Self {
        self.restated(vec![Objective { better: end, ..objective.clone() }], |_| true)
    }

    pub fn assessor(&self) -> Assessor {
        Assessor::new(&self.instance, &self.criteria)
    }

    /// Infinite when it overflows.
    pub fn plan_count(&self) -> f64 {
        let add = |sum: f64, choices| {
            Some(sum + binomial(self.instance.free().len(), choices)).filter(|sum| sum.is_finite())
        };
        self.choices.clone().try_fold(0.0, add).unwrap_or(f64::INFINITY)
    }

    /// Of judging one of the longest plans.
    pub fn plan_effort(&self) -> f64 {
        plan_effort(&self.instance, &self.criteria, self.choices.end() + self.instance.open().len())
    }

    /// A rough guess of the effort of an enumeration with bounds. It does not depend on the machine.
    pub fn enumeration_effort(&self) -> f64 {
        let is_tight = |Objective { term, .. }: &Objective| term.definition.reads < Reads::Owners;
        let gain = match self.criteria.objectives().iter().all(is_tight) {
            _ if self.criteria.capacities.is_some() => CAPACITATED_GAIN,
            true => TIGHT_GAIN,
            false => LOOSE_GAIN,
        };
        self.plan_count() * self.plan_effort() / gain
    }

    /// Without the sizes at either end that cannot meet the limits. `None` if none can.
    pub fn tightened(&self) -> Option<Self> {
        if !self.criteria.is_constrained() {
            return Some(self.clone());
        }
        self.where_hopeful(|_| true)
    }

    /// The same, and without those whose best case gives no hope.
    pub fn where_hopeful(&self, gives_hope: impl Fn(&Costs) -> bool) -> Option<Self> {
        let outlook = Outlook::of(self);
        let may_fit =
            |&choices: &usize| outlook.best_case(choices).is_some_and(|case| gives_hope(&case));
        let choices = self.choices.clone().find(may_fit)?..=self.choices.clone().rfind(may_fit)?;
        Some(Self { choices, ..self.clone() })
    }

    /// A value that no plan within the limits is below.
    pub fn floor(&self, value: impl Fn(&Costs) -> f64) -> f64 {
        let outlook = Outlook::of(self);
        let cases = self.choices.clone().filter_map(|choices| outlook.best_case(choices));
        cases.map(|costs| value(&costs)).fold(f64::INFINITY, f64::min)
    }
}

/// The bounds of all plans of a size, taken as one region.
struct Outlook<'a> {
    space: &'a SearchSpace,
    /// Each point's distance to the nearest site that is not open, and to the farthest.
    extremes: [Vec<f32x16>; 2],
}

impl<'a> Outlook<'a> {
    fn of(space: &'a SearchSpace) -> Self {
        let distances = space.instance.distances();
        let [mut near, mut far] =
            [f32::MAX, 0.0].map(|start| vec![f32x16::splat(start); distances.blocks()]);
        for &site in space.instance.free() {
            for ((near, far), &lengths) in near.iter_mut().zip(&mut far).zip(distances.column(site))
            {
                (*near, *far) = (near.fast_min(lengths), far.fast_max(lengths));
            }
        }
        Self { space, extremes: [near, far] }
    }

    /// `None` if no plan of this size is within the limits and the capacities.
    fn best_case(&self, choices: usize) -> Option<Costs> {
        let SearchSpace { instance, criteria, .. } = self.space;
        let mut parts = open_parts(instance);
        let [near, far] = &self.extremes;
        parts.extend((choices > 0).then_some(Part {
            sites: instance.free(),
            taken: choices,
            near,
            far,
        }));
        let [near, far] = [End::Low, End::High].map(|end| {
            let mut reach = Reach::new(instance.distances().blocks(), criteria.reads());
            reach.measure(instance.sums(), parts.iter().flat_map(|part| part.offers(end)));
            reach
        });
        let region = Region { parts: &parts, near: Some(&near), far: Some(&far) };
        criteria.may_admit(&region).then(|| criteria.case(&region, |objective| objective.better))
    }
}

pub fn open_parts(instance: &Instance) -> Vec<Part<'_>> {
    let part = |sites| Part::of_one(sites, instance.distances());
    instance.open().chunks(1).map(part).collect()
}
