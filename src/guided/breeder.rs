//! Candidates for any problem: plans bred by its own variation, or met by its own local search,
//! under value functions that still fit.

use super::candidates::{CandidateSearch, Candidates};
use super::hypothesis::Hypothesis;
use crate::base::random::Random;
use crate::base::sorting::StableSort;
use crate::error::{Result, refuse};
use crate::model::front::{Front, Point};
use crate::model::problem::{Goal, Problem, Solution};
use crate::model::{Costs, resized};

/// Plans evaluated after each answer, unless the caller says otherwise.
pub const EVALUATIONS: usize = 100_000;
/// They are shared among functions that get this many each, but among no more than so many.
const EVALUATIONS_PER_FUNCTION: usize = 4000;
const MOST_FUNCTIONS: usize = 64;
/// The best plans under one function, from which its parents are drawn.
const ELITE: usize = 24;
/// A maximum is flat in all regrets but one. This much of their sum leads the search across.
const TILT: f64 = 1e-4;

/// A candidate's `plan` is its one place among `plans`.
#[derive(Clone)]
pub struct Breeder<P: Problem<N>, const N: usize> {
    pub problem: P,
    goals: [Goal; N],
    plans: Vec<P::Plan>,
    pub random: Random,
    evaluations: usize,
    /// Whether every objective so far was finite.
    is_sound: bool,
}

struct Member<Plan> {
    value: f64,
    costs: Costs,
    plan: Plan,
}

/// Turns objectives into costs, and back.
#[inline]
fn turned<const N: usize, const M: usize>(goals: &[Goal; N], numbers: &[f64]) -> [f64; M] {
    resized(&std::array::from_fn::<_, N, _>(|k| goals[k].better().cost(numbers[k])))
}

impl<P: Problem<N>, const N: usize> Breeder<P, N> {
    pub fn new(problem: P, evaluations: usize, random: Random) -> Self {
        Self {
            goals: problem.goals(),
            problem,
            plans: Vec::new(),
            random,
            evaluations,
            is_sound: true,
        }
    }

    pub fn solution(&self, point: &Point) -> Solution<P::Plan, N> {
        Solution {
            plan: self.plans[point.plan[0] as usize].clone(),
            objectives: turned(&self.goals, &point.costs),
        }
    }

    /// The first candidates, for a problem of so many objectives: the best found for each alone,
    /// and then under functions of the prior.
    pub fn candidates(&mut self, objectives: usize) -> Result<Candidates> {
        let mut front = Front::default();
        for objective in 0..objectives {
            let value = |costs: &Costs| costs[objective];
            let drawn = (0..ELITE).filter_map(|_| {
                let plan = self.problem.random_plan(&mut self.random);
                let amounts = self.problem.evaluate(&plan);
                let costs = self.costs(&amounts)?;
                Some(Member { value: value(&costs), costs, plan })
            });
            let elite = Vec::from_iter(drawn);
            self.check()?;
            let elite = self.evolve(elite, &value, self.evaluations / 2);
            for member in elite {
                self.offer(&mut front, member);
            }
        }
        let functions = 2 * self.functions();
        let candidates = Candidates::searched(front.into_points(), objectives, self, functions);
        self.check().map(|()| candidates)
    }

    /// The best plans found for `value` in so many evaluations, starting from the best of `points`.
    pub fn improve(
        &mut self,
        points: &[Point],
        value: &dyn Fn(&Costs) -> f64,
        evaluations: usize,
    ) -> Vec<Point> {
        let elite = self.elite_of(points, value);
        let mut front = Front::default();
        for member in self.evolve(elite, value, evaluations) {
            self.offer(&mut front, member);
        }
        front.into_points()
    }

    fn functions(&self) -> usize {
        (self.evaluations / EVALUATIONS_PER_FUNCTION).clamp(1, MOST_FUNCTIONS)
    }

    #[inline]
    fn costs(&mut self, amounts: &[f64; N]) -> Option<Costs> {
        let is_finite = amounts.iter().all(|amount| amount.is_finite());
        self.is_sound &= is_finite;
        is_finite.then(|| turned(&self.goals, amounts))
    }

    /// A plan is kept only if the front takes it.
    fn offer(&mut self, front: &mut Front, Member { costs, plan, .. }: Member<P::Plan>) {
        if !front.covers(&costs) {
            front.offer(costs, || vec![self.plans.len() as u32]);
            self.plans.push(plan);
        }
    }

    fn elite_of(&self, points: &[Point], value: &dyn Fn(&Costs) -> f64) -> Vec<Member<P::Plan>> {
        let mut valued = Vec::from_iter(points.iter().map(|point| (value(&point.costs), point)));
        valued.order_by(|a, b| a.0.total_cmp(&b.0));
        let member = |&(value, point): &(f64, &Point)| Member {
            value,
            costs: point.costs,
            plan: self.solution(point).plan,
        };
        valued.iter().take(ELITE).map(member).collect()
    }

    /// The elite after its children have taken the places of those that they beat; best first.
    fn evolve(
        &mut self,
        mut elite: Vec<Member<P::Plan>>,
        value: &dyn Fn(&Costs) -> f64,
        evaluations: usize,
    ) -> Vec<Member<P::Plan>> {
        elite.order_by(|a, b| a.value.total_cmp(&b.value));
        let goals = self.goals;
        let of_amounts = |amounts: &[f64; N]| value(&turned(&goals, amounts));
        if let Some(met) = self.problem.descend_from(&elite[0].plan, &of_amounts, &mut self.random)
        {
            for plan in met {
                let amounts = self.problem.evaluate(&plan);
                self.admit(&mut elite, &plan, &amounts, value);
            }
            return elite;
        }
        let mut children = [(); 2].map(|()| elite[0].plan.clone());
        for _ in 0..evaluations.div_ceil(2) {
            let mut tournament =
                || self.random.below(elite.len()).min(self.random.below(elite.len()));
            let parents = [tournament(), tournament()].map(|place| &elite[place].plan);
            self.problem.vary(parents, &mut children, &mut self.random);
            let amounts = self.problem.evaluate_siblings(children.each_ref());
            for (child, amounts) in children.iter().zip(&amounts) {
                self.admit(&mut elite, child, amounts, value);
            }
        }
        elite
    }

    #[inline]
    fn admit(
        &mut self,
        elite: &mut Vec<Member<P::Plan>>,
        plan: &P::Plan,
        amounts: &[f64; N],
        value: &dyn Fn(&Costs) -> f64,
    ) {
        let Some(costs) = self.costs(amounts) else { return };
        let value = value(&costs);
        // Before its equals, so that the elite can drift where the value is flat.
        let place = elite.partition_point(|member| member.value < value);
        let mut equals = elite[place..].iter().take_while(|member| member.value == value);
        if place < ELITE && equals.all(|member| member.plan != *plan) {
            elite.truncate(ELITE - 1);
            elite.insert(place, Member { value, costs, plan: plan.clone() });
        }
    }
}

impl<P: Problem<N>, const N: usize> CandidateSearch for Breeder<P, N> {
    fn functions_per_answer(&self) -> usize {
        self.functions()
    }

    fn parts_of(&self, point: &Point) -> Vec<String> {
        self.problem.parts_of(&self.plans[point.plan[0] as usize])
    }

    fn check(&self) -> Result<()> {
        if !self.is_sound {
            refuse!("a plan has an objective that is not a finite number");
        }
        Ok(())
    }

    /// On one thread, so that a problem need not be shared.
    fn explore(
        &mut self,
        candidates: &Candidates,
        hypotheses: &[Hypothesis],
        _: bool,
    ) -> Vec<Point> {
        let mut front = Front::default();
        let known = self.plans.len() as u32;
        front.absorb(candidates.points.iter().cloned());
        for hypothesis in hypotheses {
            let value = |costs: &Costs| {
                let regrets = candidates.regrets(costs);
                f64::from(hypothesis.value(&regrets))
                    + TILT * f64::from(regrets.iter().sum::<f32>())
            };
            let elite = self.elite_of(&candidates.points, &value);
            let elite = self.evolve(elite, &value, self.evaluations / self.functions());
            for member in elite {
                self.offer(&mut front, member);
            }
        }
        front.into_points().into_iter().filter(|point| point.plan[0] >= known).collect()
    }
}
