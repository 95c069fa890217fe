//! A problem of any type behind one type, so that the study is compiled once for all of them.

use std::any::Any;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::base::random::Random;
use crate::model::problem::{Goal, Problem};
use crate::model::{Costs, resized};

trait ErasedPlan: Any + Send + Sync {
    fn duplicate(&self) -> AnyPlan;
    fn equals(&self, other: &AnyPlan) -> bool;
    fn digest(&self) -> u64;
}

impl<T: Clone + Eq + Hash + Send + Sync + 'static> ErasedPlan for T {
    fn duplicate(&self) -> AnyPlan {
        AnyPlan(Box::new(self.clone()))
    }

    fn equals(&self, other: &AnyPlan) -> bool {
        self == other.get::<T>()
    }

    fn digest(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }
}

/// It belongs to the problem that made it, or to a clone of that.
pub struct AnyPlan(Box<dyn ErasedPlan>);

const FOREIGN: &str = "a problem meets only its own plans";

impl AnyPlan {
    fn get<T: 'static>(&self) -> &T {
        (&*self.0 as &dyn Any).downcast_ref().expect(FOREIGN)
    }

    fn get_mut<T: 'static>(&mut self) -> &mut T {
        (&mut *self.0 as &mut dyn Any).downcast_mut().expect(FOREIGN)
    }
}

impl Clone for AnyPlan {
    fn clone(&self) -> Self {
        (*self.0).duplicate()
    }
}

impl PartialEq for AnyPlan {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(other)
    }
}

impl Eq for AnyPlan {}

impl Hash for AnyPlan {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64((*self.0).digest());
    }
}

trait Erased: Send + Sync {
    fn duplicate_problem(&self) -> Box<dyn Erased>;
    fn random_plan(&mut self, random: &mut Random) -> AnyPlan;
    fn vary(&mut self, parents: [&AnyPlan; 2], children: &mut [AnyPlan; 2], random: &mut Random);
    fn evaluate(&mut self, plan: &AnyPlan) -> Costs;
    fn evaluate_siblings(&mut self, plans: [&AnyPlan; 2]) -> [Costs; 2];
    fn descend_from(
        &mut self,
        start: &AnyPlan,
        value: &dyn Fn(&[f64]) -> f64,
        random: &mut Random,
    ) -> Option<Vec<AnyPlan>>;
    fn parts_of(&self, plan: &AnyPlan) -> Vec<String>;
}

struct Typed<P: Problem<N>, const N: usize> {
    problem: P,
    /// Spent plans for `vary` to overwrite.
    spare: Option<[P::Plan; 2]>,
}

impl<P, const N: usize> Erased for Typed<P, N>
where
    P: Problem<N, Plan: Send + Sync + 'static> + Clone + Send + Sync + 'static,
{
    fn duplicate_problem(&self) -> Box<dyn Erased> {
        Box::new(Self { problem: self.problem.clone(), spare: None })
    }

    fn random_plan(&mut self, random: &mut Random) -> AnyPlan {
        AnyPlan(Box::new(self.problem.random_plan(random)))
    }

    fn vary(&mut self, parents: [&AnyPlan; 2], children: &mut [AnyPlan; 2], random: &mut Random) {
        let parents = parents.map(AnyPlan::get::<P::Plan>);
        let born = self.spare.get_or_insert_with(|| parents.map(Clone::clone));
        self.problem.vary(parents, born, random);
        for (child, born) in children.iter_mut().zip(born) {
            std::mem::swap(child.get_mut(), born);
        }
    }

    fn evaluate(&mut self, plan: &AnyPlan) -> Costs {
        resized(&self.problem.evaluate(plan.get()))
    }

    fn evaluate_siblings(&mut self, plans: [&AnyPlan; 2]) -> [Costs; 2] {
        self.problem.evaluate_siblings(plans.map(AnyPlan::get)).map(|amounts| resized(&amounts))
    }

    fn descend_from(
        &mut self,
        start: &AnyPlan,
        value: &dyn Fn(&[f64]) -> f64,
        random: &mut Random,
    ) -> Option<Vec<AnyPlan>> {
        let met = self.problem.descend_from(start.get(), &|amounts| value(amounts), random)?;
        Some(met.into_iter().map(|plan| AnyPlan(Box::new(plan))).collect())
    }

    fn parts_of(&self, plan: &AnyPlan) -> Vec<String> {
        self.problem.parts_of(plan.get())
    }
}

/// It is a [`Problem`] of its own number of objectives, or of more: those are always 0.
pub struct AnyProblem {
    inner: Box<dyn Erased>,
    pub goals: Arc<[Goal]>,
}

impl AnyProblem {
    /// Only the first `count` of its objectives are used.
    pub fn new<P, const N: usize>(problem: P, count: usize) -> Self
    where
        P: Problem<N, Plan: Send + Sync + 'static> + Clone + Send + Sync + 'static,
    {
        Self {
            goals: problem.goals()[..count].into(),
            inner: Box::new(Typed { problem, spare: None }),
        }
    }
}

impl Clone for AnyProblem {
    fn clone(&self) -> Self {
        Self { inner: self.inner.duplicate_problem(), goals: self.goals.clone() }
    }
}

impl<const N: usize> Problem<N> for AnyProblem {
    type Plan = AnyPlan;

    fn goals(&self) -> [Goal; N] {
        std::array::from_fn(|k| self.goals.get(k).copied().unwrap_or(Goal::MinimiseToward(0.0)))
    }

    fn random_plan(&mut self, random: &mut Random) -> AnyPlan {
        self.inner.random_plan(random)
    }

    fn vary(&mut self, parents: [&AnyPlan; 2], children: &mut [AnyPlan; 2], random: &mut Random) {
        self.inner.vary(parents, children, random);
    }

    fn evaluate(&mut self, plan: &AnyPlan) -> [f64; N] {
        resized(&self.inner.evaluate(plan))
    }

    fn evaluate_siblings(&mut self, plans: [&AnyPlan; 2]) -> [[f64; N]; 2] {
        self.inner.evaluate_siblings(plans).map(|amounts| resized(&amounts))
    }

    fn descend_from(
        &mut self,
        start: &AnyPlan,
        value: &dyn Fn(&[f64; N]) -> f64,
        random: &mut Random,
    ) -> Option<Vec<AnyPlan>> {
        self.inner.descend_from(start, &|amounts| value(&resized(amounts)), random)
    }

    fn parts_of(&self, plan: &AnyPlan) -> Vec<String> {
        self.inner.parts_of(plan)
    }
}

/// Calls `function::<N>(…)` with this number of objectives, or with 2 for one.
macro_rules! for_objectives {
    ($count:expr, $function:ident $arguments:tt) => {
        match $count {
            ..=2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            6 => $function::<6> $arguments,
            7 => $function::<7> $arguments,
            8 => $function::<8> $arguments,
            9 => $function::<9> $arguments,
            _ => $function::<10> $arguments,
        }
    };
}
pub(crate) use for_objectives;
