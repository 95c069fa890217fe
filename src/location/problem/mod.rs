//! Facility location as a [`Problem`].

mod operators;
mod overlap;
mod sites;
mod sorting;
mod unrolled;
mod variation;

use std::marker::PhantomData;

use super::instance::Instance;
use super::space::SearchSpace;
use crate::base::progress::{Unwatched, Watcher};
use crate::base::random::Random;
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::model::problem::{Goal, Problem};
use crate::model::sizes::Sizes;
use crate::model::{Costs, End, resized};
use operators::Operators;
pub use sites::Sites;

/// The choice of sites of an instance with `N` objectives, within its limits and capacities.
///
/// ```
/// use nemoloc::{Answer, Location, Settings, Source};
///
/// let mut source = Source::default();
/// source.objectives = vec!["mean,count".into()];
/// source.limit = vec!["max<=90".into()];
/// let instance = source.load()?;
/// let location = Location::<2>::stated(&instance, 2..=6)?;
///
/// // To this person a site is worth two kilometres of the mean trip.
/// let value = |[mean, count]: &[f64; 2]| mean + 2.0 * count;
/// let mut planner = |a: &[f64; 2], b: &[f64; 2]| Answer::preferring_lower(value(a), value(b));
/// let outcome = nemoloc::run(location.clone(), &mut planner, &Settings::default())?;
///
/// let best = &outcome.population[0];
/// assert_eq!(instance.plan(&location.site_ids(&best.plan))?.objectives, best.objectives);
/// # Ok::<(), nemoloc::Error>(())
/// ```
#[derive(Clone)]
pub struct Location<'a, const N: usize = 5> {
    operators: Operators,
    /// It owns a clone of its instance, but callers name the lifetime of a borrowed one.
    lifetime: PhantomData<&'a Instance>,
}

impl<'a> Location<'a> {
    /// [`Location::stated`] for plans of one size, and five objectives such as the paper's.
    pub fn new(instance: &'a Instance, p: usize) -> Result<Self> {
        Self::stated(instance, p)
    }
}

impl<'a, const N: usize> Location<'a, N> {
    /// For plans of `p` sites, such as `4` or `3..=8`. If the instance has fewer than `N` objectives,
    /// the others are always 0.
    ///
    /// Fails if it has more; if `p` is 0, above the number of sites or below the number of open ones;
    /// and with [`Reason::NoPlan`](crate::Reason::NoPlan) if no plan within the limits is found.
    pub fn stated(instance: &'a Instance, p: impl Into<Sizes>) -> Result<Self> {
        Self::of(&SearchSpace::new(instance, p.into())?, &Unwatched)
    }

    pub(crate) fn of(space: &SearchSpace, watcher: &dyn Watcher) -> Result<Self> {
        let count = space.criteria.objectives().len();
        if count > N {
            let objectives = counted(count, "objective");
            refuse!(
                BadSetting,
                "the instance has {objectives}; call `Location::<{count}>::stated`"
            );
        }
        Ok(Self { operators: Operators::new(space, watcher)?, lifetime: PhantomData })
    }

    /// The same problem with arrays of `M` objectives, if that is how many it has.
    pub(crate) fn with_objectives<const M: usize>(&self) -> Option<Location<'a, M>> {
        let fits = self.operators.space.criteria.objectives().len() == M;
        fits.then(|| Location { operators: self.operators.clone(), lifetime: PhantomData })
    }

    /// The ids of a plan's sites, open ones included.
    pub fn site_ids(&self, plan: &Sites) -> Vec<String> {
        plan.ids()
    }

    /// The plan of the sites with these ids. Fails on an unknown id, outside the limits, and unless
    /// they make `p` together with the open sites.
    pub fn plan(&self, site_ids: &[String]) -> Result<Sites> {
        self.operators.plan(site_ids)
    }
}

impl<const N: usize> Problem<N> for Location<'_, N> {
    type Plan = Sites;

    fn goals(&self) -> [Goal; N] {
        let objectives = self.operators.space.criteria.objectives();
        std::array::from_fn(|k| match objectives.get(k) {
            Some(own) if own.better == End::High => Goal::MaximiseToward(own.ideal()),
            _ => Goal::MinimiseToward(0.0),
        })
    }

    fn random_plan(&mut self, random: &mut Random) -> Sites {
        self.operators.random_plan(random)
    }

    fn vary(&mut self, parents: [&Sites; 2], children: &mut [Sites; 2], random: &mut Random) {
        self.operators.vary(parents, children, random);
    }

    fn evaluate(&mut self, plan: &Sites) -> [f64; N] {
        self.operators.evaluate(plan)
    }

    fn evaluate_siblings(&mut self, plans: [&Sites; 2]) -> [[f64; N]; 2] {
        self.operators.evaluate_siblings(plans)
    }

    fn descend_from(
        &mut self,
        start: &Sites,
        value: &dyn Fn(&[f64; N]) -> f64,
        random: &mut Random,
    ) -> Option<Vec<Sites>> {
        let criteria = &self.operators.space.criteria;
        let of_costs = |costs: &Costs| value(&resized(&criteria.turned(costs)));
        Some(self.operators.descend_from(start, &of_costs, random))
    }

    fn parts_of(&self, plan: &Sites) -> Vec<String> {
        plan.ids()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::instance::synthetic::{scattered, stated};

    #[test]
    fn a_child_is_within_the_limits_and_has_its_plain_score_whatever_it_inherits() {
        let mut with_ledgers = 0;
        for seed in 0..90 {
            let random = &mut Random::new(&[seed]);
            let points = [300, 1025, 2100][seed as usize / 3 % 3];
            let instance =
                if seed < 20 { scattered(seed, points, 150) } else { stated(seed, points, 150) };
            let is_dear = instance.criteria().needs_assignment();
            let fewest = if is_dear { 4 } else { [3, 7, 20, 90][random.below(4)] };
            let sizes = fewest..=fewest + [0, 3][random.below(2)];
            let space = SearchSpace::new(&instance, sizes.into()).unwrap();
            let mut evaluator = space.evaluator();
            // Limits that few plans meet would only make the test slow.
            if !(0..4).any(|_| evaluator.score(&space.random_plan(random)).is_feasible()) {
                continue;
            }
            let mut location = Location::<8>::of(&space, &Unwatched).unwrap();
            let mut plans = [(); 4].map(|()| location.random_plan(random));
            let mut children = [plans[0].clone(), plans[1].clone()];
            with_ledgers += usize::from(plans[0].ledger.is_some());
            for _ in 0..if is_dear { 10 } else { 60 } {
                let parents = [(); 2].map(|()| &plans[random.below(4)]);
                location.vary(parents, &mut children, random);
                // A caller may breed from plans that it never evaluated.
                if random.chance(0.8) {
                    let fast = location.evaluate_siblings(children.each_ref());
                    for (child, fast) in children.iter().zip(fast) {
                        let score = evaluator.score(&child.chosen);
                        assert!(score.is_feasible() && space.choices.contains(&child.chosen.len()));
                        assert_eq!(
                            fast,
                            resized(&space.criteria.turned(&score.costs)),
                            "seed {seed}"
                        );
                    }
                }
                std::mem::swap(&mut plans[random.below(4)], &mut children[random.below(2)]);
            }
        }
        assert!(with_ledgers >= 15, "{with_ledgers}");
    }
}
