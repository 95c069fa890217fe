//! One thread's branch and bound. A region is skipped when its bounds put it outside the limits,
//! or when its best case is of no use and its worst case sets no record.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Value;
use super::space::{SearchSpace, open_parts};
use crate::base::progress::Deadline;
use crate::location::exact::clusters::Tree;
use crate::location::exact::regions::{self, Explore, Hopes};
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::reach::Reach;
use crate::location::instance::criteria::region::{Part, Region};
use crate::location::objectives::assessor::{Assessor, Score};
use crate::model::End;
use crate::model::incumbents::Incumbents;
use crate::model::{Costs, WIDEST};

/// The effort between two looks at the deadline.
const EFFORT_PER_LOOK: f64 = 2e5;

/// A value that plans must not be above. It falls as better ones are found.
pub struct Bar<'a> {
    value: Value<'a>,
    height: AtomicU64,
    keeps_ties: bool,
}

impl<'a> Bar<'a> {
    pub fn new(value: Value<'a>, height: f64, keeps_ties: bool) -> Self {
        Self { value, height: AtomicU64::new(height.to_bits()), keeps_ties }
    }

    #[inline]
    fn admits(&self, costs: &Costs) -> bool {
        let (value, height) =
            ((self.value)(costs), f64::from_bits(self.height.load(Ordering::Relaxed)));
        value < height || self.keeps_ties && value == height
    }

    fn lower_to(&self, costs: &Costs) {
        let value = (self.value)(costs);
        let lower = |bits: u64| (value < f64::from_bits(bits)).then_some(value.to_bits());
        let _ = self.height.fetch_update(Ordering::Relaxed, Ordering::Relaxed, lower);
    }
}

/// The reaches of the parts that a split leaves alone.
struct Others {
    near: Reach,
    far: Reach,
    has_far: bool,
    /// Where the split's own parts start in the explorer's list.
    parts: usize,
}

pub struct Explorer<'a> {
    space: &'a SearchSpace,
    tree: &'a Tree<'a>,
    bar: Option<&'a Bar<'a>>,
    deadline: Deadline<'a>,
    is_late: bool,
    next_look: f64,
    assessor: Assessor,
    incumbents: Incumbents<WIDEST>,
    /// Those of the open sites, and then of the region at hand.
    parts: Vec<Part<'a>>,
    near: Reach,
    far: Reach,
    spare: Vec<Others>,
    entering: Vec<u32>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        space: &'a SearchSpace,
        tree: &'a Tree<'a>,
        bar: Option<&'a Bar<'a>>,
        deadline: Deadline<'a>,
    ) -> Self {
        let assessor = space.assessor();
        let (near, far, parts) =
            (assessor.blank_reach(), assessor.blank_reach(), open_parts(&space.instance));
        let (incumbents, spare, entering) = Default::default();
        Self {
            space,
            tree,
            bar,
            deadline,
            is_late: false,
            next_look: 0.0,
            assessor,
            incumbents,
            parts,
            near,
            far,
            spare,
            entering,
        }
    }

    /// A cluster that is taken whole becomes a part for each site.
    #[inline]
    fn add_parts(&mut self, region: &[regions::Part]) {
        let (tree, distances) = (self.tree, self.space.instance.distances());
        for part @ &(_, taken) in region {
            match tree.sites(part) {
                sites if sites.len() > taken => {
                    self.parts.push(Part {
                        sites,
                        taken,
                        near: tree.near(part),
                        far: tree.far(part),
                    });
                }
                sites => {
                    self.parts.extend(sites.chunks(1).map(|site| Part::of_one(site, distances)))
                }
            }
        }
    }

    /// Makes the list of parts that of the open sites and this region.
    fn list_parts(&mut self, region: &[regions::Part]) {
        self.parts.truncate(self.space.instance.open().len());
        self.add_parts(region);
    }

    fn others(&mut self, region: &[regions::Part]) -> Others {
        self.list_parts(region);
        let blank = || self.assessor.blank_reach();
        let mut others = self.spare.pop().unwrap_or_else(|| Others {
            near: blank(),
            far: blank(),
            has_far: false,
            parts: 0,
        });
        (others.has_far, others.parts) = (false, self.parts.len());
        others.near.gather(self.parts.iter().flat_map(|part| part.offers(End::Low)));
        others.near.sites.clear();
        others.near.sites.extend(self.parts.iter().map(|part| part.sites[0]));
        others
    }

    fn is_late(&mut self) -> bool {
        if self.assessor.effort >= self.next_look && !self.is_late {
            self.next_look = self.assessor.effort + EFFORT_PER_LOOK;
            self.is_late = self.deadline.has_passed();
        }
        self.is_late
    }

    /// Leaves the region's parts as they were, in some order. It must hold several plans.
    fn explore(&mut self, region: &mut regions::Region, hopes: Hopes) {
        let tree = self.tree;
        let loosest = tree.take_loosest(region);
        let (kept, plans_of_others) = (region.len(), tree.plan_count(region));
        let (mut others, mut is_listed) = (self.others(region), true);
        for share in tree.shares(loosest) {
            if self.is_late() {
                break;
            }
            region.extend(share);
            if plans_of_others * tree.plan_count(&region[kept..]) == 1.0 {
                self.visit(&others.near, &region[kept..], hopes);
            } else {
                if !is_listed {
                    self.list_parts(&region[..kept]);
                }
                self.parts.truncate(others.parts);
                self.add_parts(&region[kept..]);
                let left = self.hopes_left(&mut others, hopes);
                is_listed = !(left.front || left.worst);
                if !is_listed {
                    self.explore(region, left);
                }
            }
            let halves = tree.clusters[loosest.0].halves.unwrap_or_default();
            region.retain(|(id, _)| !halves.contains(id));
        }
        region.push(loosest);
        self.spare.push(others);
    }

    /// Judges the one plan of a base and of parts that are taken whole.
    #[inline]
    fn visit(&mut self, base: &Reach, parts: &[regions::Part], hopes: Hopes) {
        let Self { space, tree, bar, assessor, incumbents, entering, .. } = self;
        entering.clear();
        entering.extend(parts.iter().flat_map(|part| tree.sites(part)));
        let plan = || {
            let mut plan = [&base.sites[space.instance.open().len()..], entering].concat();
            plan.sort_unstable();
            plan
        };
        let is_wanted = |score: &Score| {
            score.violation == 0.0 && bar.is_none_or(|bar| bar.admits(&score.costs))
        };
        let hope = &mut |hoped: &Score| {
            is_wanted(hoped) && (hopes.worst || !incumbents.front.turns_down(&hoped.costs, plan))
        };
        if let Some(score) = assessor.score_extended(base, entering, 0.0, hope).filter(is_wanted) {
            incumbents.record(score.costs, plan);
            bar.iter().for_each(|bar| bar.lower_to(&score.costs));
        }
    }

    /// For the listed parts. The cheap bounds come first, and the far reach only if it can matter.
    #[inline]
    fn hopes_left(&mut self, others: &mut Others, hopes: Hopes) -> Hopes {
        const NONE: Hopes = Hopes { front: false, worst: false };
        let Self { space, bar, assessor, incumbents, parts, near, far, .. } = self;
        let (criteria, sums) = (&*space.criteria, space.instance.sums());
        let is_shut_out =
            |region: &Region| criteria.is_constrained() && !criteria.may_admit(region);
        let offers = |end: End| parts[others.parts..].iter().flat_map(move |part| part.offers(end));
        assessor.count_a_pass();
        if is_shut_out(&Region { parts, near: None, far: None }) {
            return NONE;
        }
        near.extend(sums, &others.near, offers(End::Low));
        let mut region = Region { parts, near: Some(near), far: None };
        if is_shut_out(&region) {
            return NONE;
        }
        let mut is_of_use = |case: &Costs| {
            bar.is_none_or(|bar| bar.admits(case))
                && !incumbents
                    .front
                    .turns_down(case, || first_plan(&parts[space.instance.open().len()..]))
        };
        // Where a bound is lacking the case is at its worst; if even that is of use, it stays so.
        let mut best_case =
            if hopes.front { criteria.case(&region, |own| own.better) } else { Costs::default() };
        let mut front = hopes.front && is_of_use(&best_case);
        let is_in_doubt = hopes.front && !front && best_case.contains(&f64::MAX);
        if !(is_in_doubt || hopes.worst) {
            return Hopes { front, worst: false };
        }
        if !std::mem::replace(&mut others.has_far, true) {
            others.far.gather(parts[..others.parts].iter().flat_map(|part| part.offers(End::High)));
        }
        far.extend(sums, &others.far, offers(End::High));
        region.far = Some(far);
        if is_in_doubt {
            for (cost, own) in best_case
                .iter_mut()
                .zip(criteria.objectives())
                .filter(|(cost, _)| **cost == f64::MAX)
            {
                *cost = criteria
                    .bound(own, &region, own.better)
                    .map_or(f64::MIN, |amount| own.cost(amount));
            }
            front = is_of_use(&best_case);
        }
        let sets_record = |(own, &record): (&Objective, &f64)| {
            criteria
                .bound(own, &region, own.better.other())
                .is_none_or(|amount| own.cost(amount) > record)
        };
        let worst = hopes.worst
            && criteria.objectives().iter().zip(&incumbents.scale.worst).any(sets_record);
        Hopes { front, worst }
    }
}

/// The first in site order of the plans that are made of these parts.
fn first_plan(parts: &[Part]) -> Vec<u32> {
    let mut plan = Vec::new();
    for part in parts {
        let start = plan.len();
        plan.extend(part.sites);
        plan[start..].sort_unstable();
        plan.truncate(start + part.taken);
    }
    plan.sort_unstable();
    plan
}

impl Explore<WIDEST> for Explorer<'_> {
    fn incumbents(&mut self) -> &mut Incumbents<WIDEST> {
        &mut self.incumbents
    }

    fn take_up(&mut self, region: &mut regions::Region, hopes: Hopes) {
        let mut others = self.others(&[]);
        if self.tree.plan_count(region) == 1.0 {
            self.visit(&others.near, region, hopes);
        } else {
            self.add_parts(region);
            let left = self.hopes_left(&mut others, hopes);
            if left.front || left.worst {
                self.explore(region, left);
            }
        }
        self.spare.push(others);
    }
}
