//! Facility location as a [`Problem`], with the paper's crossover and mutation.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::Arc;

use crate::error::{Result, refuse};
use crate::evolve::problem::{Goal, Problem};
use crate::location::instance::Instance;
use crate::location::instance::places::Places;
use crate::location::objectives::kernel::evaluate;
use crate::location::objectives::siblings::{Overlap, Siblings};
use crate::random::Random;

/// A choice of sites. [`Location::site_ids`] names them.
///
/// It knows its own instance. The [`Location`] of another takes it by the sites' ids; if some are
/// not there, its objectives are NaN, and a random plan stands in for it as a parent.
#[derive(Clone)]
pub struct Sites(pub(crate) Vec<u32>, Arc<SiteList>);

/// The sites that a plan's indices count among.
struct SiteList {
    places: Arc<Places>,
    open: Vec<u32>,
}

impl Sites {
    fn ids(&self) -> Vec<String> {
        let mut sites = [&self.1.open[..], &self.0].concat();
        sites.sort_unstable();
        sites.into_iter().map(|site| self.1.places.ids[site as usize].clone()).collect()
    }
}

impl PartialEq for Sites {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && (Arc::ptr_eq(&self.1, &other.1) || self.ids() == other.ids())
    }
}

impl Eq for Sites {}

impl Hash for Sites {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl std::fmt::Debug for Sites {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_tuple("Sites").field(&self.0).finish()
    }
}

/// The paper's problem: choose `p` sites of an instance.
#[derive(Clone)]
pub struct Location<'a> {
    instance: Instance,
    site_list: Arc<SiteList>,
    choices: usize,
    siblings: Siblings,
    parents: Overlap,
    /// The released type borrowed its instance, and callers name that lifetime.
    lifetime: PhantomData<&'a Instance>,
}

impl<'a> Location<'a> {
    /// Fails when `p` is 0, above the number of sites, or below the number of open sites.
    pub fn new(instance: &'a Instance, p: usize) -> Result<Self> {
        Self::owning(instance, p)
    }

    pub(crate) fn owning(instance: &Instance, p: usize) -> Result<Self> {
        let (choices, siblings) = (instance.choices(p)?, Siblings::new(instance));
        let site_list =
            Arc::new(SiteList { places: instance.sites().clone(), open: instance.open().to_vec() });
        let (instance, parents) = (instance.clone(), Overlap::new(instance));
        Ok(Self { instance, site_list, choices, siblings, parents, lifetime: PhantomData })
    }

    /// The ids of a plan's sites, open ones included.
    pub fn site_ids(&self, plan: &Sites) -> Vec<String> {
        plan.ids()
    }

    /// The plan of the sites with these ids. Fails on an unknown id, and unless they make `p`
    /// together with the open sites.
    pub fn plan(&self, site_ids: &[String]) -> Result<Sites> {
        let (chosen, open) =
            (self.instance.find_plan("plan", site_ids)?, self.instance.open().len());
        if chosen.len() != self.choices {
            refuse!(
                BadSetting,
                "plan: it has {} sites, but p is {}",
                chosen.len() + open,
                self.choices + open
            );
        }
        Ok(Sites(chosen, self.site_list.clone()))
    }

    #[inline]
    fn owns(&self, plan: &Sites) -> bool {
        Arc::ptr_eq(&plan.1, &self.site_list)
    }

    /// [`Problem::vary`] for plans that another location made.
    #[cold]
    fn vary_foreign(
        &mut self,
        parents: [&Sites; 2],
        children: &mut [Sites; 2],
        random: &mut Random,
    ) {
        let [a, b] =
            parents.map(|plan| self.plan(&plan.ids()).unwrap_or_else(|_| self.random_plan(random)));
        children.iter_mut().for_each(|child| child.1 = self.site_list.clone());
        self.vary([&a, &b], children, random);
    }

    /// Both children keep the common sites, and swap the tails of the others after `cut`.
    fn cross(&self, cut: usize, children: &mut [Sites; 2]) {
        let [a, b] = &self.parents.plans;
        let [Sites(first, _), Sites(second, _)] = children;
        first.resize(a.len(), 0);
        second.resize(a.len(), 0);
        for at in 0..a.len() {
            (first[at], second[at]) =
                std::hint::select_unpredictable(at < cut, (a[at], b[at]), (b[at], a[at]));
        }
    }

    fn mutate(&self, plan: &mut [u32], random: &mut Random) {
        if self.choices == self.instance.free().len() {
            return;
        }
        for positions in (0..plan.len()).step_by(64) {
            // Drawing all the chances first leaves one hard branch a mutation, not a position.
            let count = (plan.len() - positions).min(64);
            let mut hits = (0..count)
                .fold(0u64, |hits, at| hits | u64::from(random.below(plan.len()) == 0) << at);
            while hits != 0 {
                plan[positions + hits.trailing_zeros() as usize] =
                    self.instance.random_site_outside(plan, random);
                hits &= hits - 1;
            }
        }
    }
}

/// Short plans go through a network of compare-and-swaps, which has no branch to mispredict.
#[inline]
fn sort(plan: &mut [u32]) {
    if plan.len() > 8 {
        return plan.sort_unstable();
    }
    for end in 1..plan.len() {
        let mut carried = plan[end];
        for at in (0..end).rev() {
            (plan[at + 1], carried) = (plan[at].max(carried), plan[at].min(carried));
        }
        plan[0] = carried;
    }
}

impl Problem<5> for Location<'_> {
    type Plan = Sites;

    fn goals(&self) -> [Goal; 5] {
        let (short, everyone) =
            (Goal::MinimiseToward(0.0), Goal::MaximiseToward(self.instance.masses().total_people));
        [short, short, everyone, everyone, short]
    }

    fn random_plan(&mut self, random: &mut Random) -> Sites {
        Sites(self.instance.random_plan(self.choices, random), self.site_list.clone())
    }

    fn vary(&mut self, [a, b]: [&Sites; 2], children: &mut [Sites; 2], random: &mut Random) {
        if ![a, b, &children[0], &children[1]].into_iter().all(|plan| self.owns(plan)) {
            return self.vary_foreign([a, b], children, random);
        }
        self.parents.arrange([&a.0, &b.0]);
        // With one uncommon site there is no inner position, and the children are the parents.
        self.cross(1 + random.below(self.parents.own.saturating_sub(1)), children);
        for child in children {
            self.mutate(&mut child.0, random);
            sort(&mut child.0);
        }
    }

    fn evaluate(&mut self, plan: &Sites) -> [f64; 5] {
        if !self.owns(plan) {
            return self.instance.evaluate(&plan.ids()).unwrap_or([f64::NAN; 5]);
        }
        evaluate(&self.instance, &plan.0).0
    }

    fn evaluate_siblings(&mut self, [a, b]: [&Sites; 2]) -> [[f64; 5]; 2] {
        if !self.owns(a) || !self.owns(b) {
            return [a, b].map(|plan| self.evaluate(plan));
        }
        self.siblings.evaluate(&self.instance, [&a.0, &b.0]).map(|objectives| objectives.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::instance::synthetic::scattered;

    #[test]
    fn the_papers_crossover_example() {
        let instance = scattered(1, 5, 60);
        let mut location = Location::new(&instance, 4).unwrap();
        location.parents.arrange([&[10, 15, 21, 30], &[6, 10, 20, 50]]);
        let mut children = [(); 2].map(|()| Sites(Vec::new(), location.site_list.clone()));
        location.cross(2, &mut children);
        children.iter_mut().for_each(|child| sort(&mut child.0));
        assert_eq!(children.map(|child| child.0), [[10, 15, 21, 50], [6, 10, 20, 30]]);
    }

    #[test]
    fn children_are_sorted_sets_with_one_mutation_on_average() {
        let (instance, mut random) = (scattered(1, 5, 2000), Random::new(&[1]));
        for p in [1, 4, 9, 70] {
            let mut location = Location::new(&instance, p).unwrap();
            let parent = location.random_plan(&mut random);
            let (mut children, mut fresh) = ([parent.clone(), parent.clone()], 0);
            for _ in 0..2000 {
                location.vary([&parent, &parent], &mut children, &mut random);
                for Sites(child, _) in &children {
                    assert!(child.len() == p && child.is_sorted_by(|a, b| a < b));
                    fresh += child.iter().filter(|site| !parent.0.contains(site)).count();
                }
            }
            assert!((3800..4200).contains(&fresh), "{fresh} mutations in 4000 children at p = {p}");
        }
    }
}
