//! Facility location as a [`Problem`], with the paper's crossover and mutation.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::location::instance::places::Places;
use crate::location::objectives::five::{Costs, Objectives};
use crate::location::objectives::kernel::evaluate;
use crate::location::objectives::ledger::{Contenders, Ledger};
use crate::location::objectives::siblings::{Overlap, Siblings};
use crate::location::search::descent::Descent;
use crate::location::sorting::SiteSorter;
use crate::model::problem::{Goal, Problem};

/// Shorter plans are evaluated from their columns: that costs less than sharing any work.
const SHORTEST_SHARED: usize = 6;

/// A choice of sites. [`Location::site_ids`] names them.
///
/// It knows its own instance. The [`Location`] of another takes it by the sites' ids; if some are
/// not there, its objectives are NaN, and a random plan stands in for it as a parent.
pub struct Sites {
    pub(crate) chosen: Vec<u32>,
    site_list: Arc<SiteList>,
    /// Only where its location keeps them. Evaluation fills it in, through a shared reference.
    ledger: Option<Box<Mutex<Ledger>>>,
}

/// The sites that a plan's indices count among.
struct SiteList {
    places: Arc<Places>,
    open: Vec<u32>,
}

impl Clone for Sites {
    fn clone(&self) -> Self {
        let ledger = self.ledger().map(|ledger| Box::new(Mutex::new(ledger.clone())));
        Self { chosen: self.chosen.clone(), site_list: self.site_list.clone(), ledger }
    }
}

impl Sites {
    fn ledger(&self) -> Option<MutexGuard<'_, Ledger>> {
        Some(self.ledger.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn ids(&self) -> Vec<String> {
        let mut sites = [&self.site_list.open[..], &self.chosen].concat();
        sites.sort_unstable();
        sites.into_iter().map(|site| self.site_list.places.ids[site as usize].clone()).collect()
    }
}

impl PartialEq for Sites {
    fn eq(&self, other: &Self) -> bool {
        self.chosen == other.chosen
            && (Arc::ptr_eq(&self.site_list, &other.site_list) || self.ids() == other.ids())
    }
}

impl Eq for Sites {}

impl Hash for Sites {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.chosen.hash(state);
    }
}

impl std::fmt::Debug for Sites {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_tuple("Sites").field(&self.chosen).finish()
    }
}

/// The paper's problem: choose `p` sites of an instance.
#[derive(Clone)]
pub struct Location<'a> {
    instance: Instance,
    site_list: Arc<SiteList>,
    choices: usize,
    siblings: Siblings,
    contenders: Contenders,
    parents: Overlap,
    /// The sites that the last mutation took out and put in.
    mutated: Vec<u32>,
    sorter: SiteSorter,
    /// The released type borrowed its instance, and callers name that lifetime.
    lifetime: PhantomData<&'a Instance>,
}

impl<'a> Location<'a> {
    /// Fails when `p` is 0, above the number of sites, or below the number of open sites; and
    /// for an instance with limits, capacities or objectives other than the paper's.
    pub fn new(instance: &'a Instance, p: usize) -> Result<Self> {
        Self::owning(instance, p)
    }

    pub(crate) fn owning(instance: &Instance, p: usize) -> Result<Self> {
        if !instance.is_papers() {
            refuse!(
                BadSetting,
                "a `Location` is the paper's problem: its five objectives, without limits or capacities"
            );
        }
        let site_list =
            SiteList { places: instance.sites().clone(), open: instance.open().to_vec() };
        Ok(Self {
            instance: instance.clone(),
            site_list: Arc::new(site_list),
            choices: instance.choices(p)?,
            siblings: Siblings::new(instance),
            contenders: Contenders::default(),
            parents: Overlap::new(instance),
            mutated: Vec::new(),
            sorter: SiteSorter::new(instance.sites().count()),
            lifetime: PhantomData,
        })
    }

    fn sites(&self, chosen: Vec<u32>) -> Sites {
        let keeps_ledger = self.choices >= SHORTEST_SHARED && self.instance.distances().is_tiled();
        let ledger = keeps_ledger.then(|| Box::new(Mutex::new(Ledger::blank(&self.instance))));
        Sites { chosen, site_list: self.site_list.clone(), ledger }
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
        Ok(self.sites(chosen))
    }

    #[inline]
    fn owns(&self, plan: &Sites) -> bool {
        Arc::ptr_eq(&plan.site_list, &self.site_list)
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
        children.iter_mut().for_each(|child| *child = a.clone());
        self.vary([&a, &b], children, random);
    }

    /// Both children keep the common sites, and swap the tails of the others after `cut`.
    fn cross(&self, cut: usize, children: &mut [Sites; 2]) {
        let [a, b] = &self.parents.plans;
        let [Sites { chosen: first, .. }, Sites { chosen: second, .. }] = children;
        first.resize(a.len(), 0);
        second.resize(a.len(), 0);
        for at in 0..a.len() {
            (first[at], second[at]) =
                std::hint::select_unpredictable(at < cut, (a[at], b[at]), (b[at], a[at]));
        }
    }

    fn mutate(&mut self, plan: &mut [u32], random: &mut Random) {
        self.mutated.clear();
        if self.choices == self.instance.free().len() {
            return;
        }
        for positions in (0..plan.len()).step_by(64) {
            // Drawing all the chances first leaves one hard branch a mutation, not a position.
            let count = (plan.len() - positions).min(64);
            let mut hits = (0..count)
                .fold(0u64, |hits, at| hits | u64::from(random.below(plan.len()) == 0) << at);
            while hits != 0 {
                let site = self.instance.random_site_outside(plan, random);
                let left =
                    std::mem::replace(&mut plan[positions + hits.trailing_zeros() as usize], site);
                self.mutated.extend([left, site]);
                hits &= hits - 1;
            }
        }
    }

    /// Fills the ledger of a child that has the head of one parent and the tail of the other.
    fn bequeath(&self, [head, tail]: [&Sites; 2], cut: usize, child: &mut Ledger) {
        let Overlap { plans: [a, b], own, .. } = &self.parents;
        let [(a_head, a_tail), (b_head, b_tail)] =
            [a, b].map(|p| p[..*own].split_at(cut.min(*own)));
        // Two runs may cross the same two plans, so they are locked in one order.
        let (of_head, of_tail) = match std::ptr::from_ref(head).cmp(&std::ptr::from_ref(tail)) {
            Ordering::Less => (head.ledger(), tail.ledger()),
            Ordering::Equal => (head.ledger(), None),
            Ordering::Greater => {
                let of_tail = tail.ledger();
                (head.ledger(), of_tail)
            }
        };
        let of_head = of_head.as_deref().expect("a location's plans all have ledgers, or none has");
        let of_tail = of_tail.as_deref().unwrap_or(of_head);
        let changes = |a, b| [a, b, &self.mutated[..]];
        let bequests = [(of_head, changes(a_tail, b_tail)), (of_tail, changes(a_head, b_head))];
        child.inherit(&self.instance, bequests);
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
        self.sites(self.instance.random_plan(self.choices, random))
    }

    fn vary(&mut self, [a, b]: [&Sites; 2], children: &mut [Sites; 2], random: &mut Random) {
        if ![a, b, &children[0], &children[1]].into_iter().all(|plan| self.owns(plan)) {
            return self.vary_foreign([a, b], children, random);
        }
        self.parents.arrange([&a.chosen, &b.chosen]);
        // With one uncommon site there is no inner position, and the children are the parents.
        let cut = 1 + random.below(self.parents.own.saturating_sub(1));
        self.cross(cut, children);
        for (child, parents) in children.iter_mut().zip([[a, b], [b, a]]) {
            self.mutate(&mut child.chosen, random);
            self.sorter.sort(&mut child.chosen);
            if let Some(ledger) = &mut child.ledger {
                self.bequeath(
                    parents,
                    cut,
                    ledger.get_mut().unwrap_or_else(PoisonError::into_inner),
                );
            }
        }
    }

    fn evaluate(&mut self, plan: &Sites) -> [f64; 5] {
        if !self.owns(plan) {
            return self.instance.evaluate(&plan.ids()).unwrap_or([f64::NAN; 5]);
        }
        match plan.ledger() {
            Some(mut ledger) => {
                ledger.evaluate(&self.instance, &plan.chosen, &mut self.contenders).0
            }
            None => evaluate(&self.instance, &plan.chosen).0,
        }
    }

    fn descend_from(
        &mut self,
        start: &Sites,
        value: &dyn Fn(&[f64; 5]) -> f64,
        random: &mut Random,
    ) -> Option<Vec<Sites>> {
        let (free, mut met) = (self.instance.free(), Vec::new());
        if self.owns(start) && (1..free.len()).contains(&self.choices) {
            let value = |costs: &Costs| value(&Objectives::from_costs(*costs).0);
            let mut descent = Descent::new(&self.instance, &start.chosen, free, &value);
            descent.descend(free[random.below(free.len())], Deadline::NONE, |at| {
                met.push(self.sites(at.point().plan))
            });
        }
        Some(met)
    }

    fn parts_of(&self, plan: &Sites) -> Vec<String> {
        plan.ids()
    }

    fn evaluate_siblings(&mut self, [a, b]: [&Sites; 2]) -> [[f64; 5]; 2] {
        if self.choices < SHORTEST_SHARED || a.ledger.is_some() || !self.owns(a) || !self.owns(b) {
            return [self.evaluate(a), self.evaluate(b)];
        }
        self.siblings
            .evaluate(&self.instance, [&a.chosen, &b.chosen])
            .map(|objectives| objectives.0)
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
        let mut children = [(); 2].map(|()| location.sites(Vec::new()));
        location.cross(2, &mut children);
        children.iter_mut().for_each(|child| child.chosen.sort_unstable());
        assert_eq!(children.map(|child| child.chosen), [[10, 15, 21, 50], [6, 10, 20, 30]]);
    }

    #[test]
    fn a_plan_has_the_kernels_value_whatever_it_inherits() {
        for seed in 0..24 {
            let mut random = Random::new(&[seed]);
            let instance = scattered(seed, [300, 1025, 2100, 4096][seed as usize % 4], 180);
            let mut location = Location::new(&instance, [7, 20, 90, 140][random.below(4)]).unwrap();
            let mut plans = [(); 4].map(|()| location.random_plan(&mut random));
            let mut children = [plans[0].clone(), plans[1].clone()];
            for _ in 0..100 {
                let parents = [(); 2].map(|()| &plans[random.below(4)]);
                location.vary(parents, &mut children, &mut random);
                // A caller may breed from plans that it never evaluated.
                if random.chance(0.8) {
                    let plain =
                        children.each_ref().map(|child| evaluate(&instance, &child.chosen).0);
                    assert_eq!(
                        location.evaluate_siblings(children.each_ref()),
                        plain,
                        "seed {seed}"
                    );
                }
                std::mem::swap(&mut plans[random.below(4)], &mut children[random.below(2)]);
            }
        }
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
                for Sites { chosen: child, .. } in &children {
                    assert!(child.len() == p && child.is_sorted_by(|a, b| a < b));
                    fresh += child.iter().filter(|site| !parent.chosen.contains(site)).count();
                }
            }
            assert!((3800..4200).contains(&fresh), "{fresh} mutations in 4000 children at p = {p}");
        }
    }
}
