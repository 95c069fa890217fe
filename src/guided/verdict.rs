//! What the answers showed: the plans in the running, what each could lose, and how the person chooses.

use super::Guided;
use super::hypothesis::{FAMILIES, Family};
use super::respondent::{Manner, Observation};
use super::standing::{Juror, NO_LOSS};
use crate::base::sorting::StableSort;
use crate::model::front::Point;
use crate::model::{Costs, WIDEST};

pub const RUNNERS_UP: usize = 3;
/// A runner-up is as good as the answers can tell if the recommended plan's chance of being the better
/// of the two is below this.
const TOLD_APART: f64 = 0.8;
/// The chance with which the loss is at most [`Verdict::loss_at_most`].
const NINE_IN_TEN: f64 = 0.9;
/// The loss in one regret by which its importance is judged: a step to a plainly worse plan.
const SETBACK: f64 = 0.25;

pub struct Finalist<'a> {
    pub point: &'a Point,
    /// Of being the best. Where plans tie for that, it goes to one of them.
    pub chance: f64,
    pub expected_loss: f64,
    /// Whether the answers cannot tell that the recommended plan is the better.
    pub is_as_good: bool,
}

pub struct Verdict<'a> {
    pub best: Finalist<'a>,
    /// The likeliest first. Plans with no chance follow, by their expected loss.
    pub runners_up: Vec<Finalist<'a>>,
    /// Nine times in ten the loss of `best` is no more.
    pub loss_at_most: f64,
    /// Each objective's share of the value lost when `best` gets worse in it alone.
    pub importance: Vec<f64>,
    /// The likeliest, with its chance.
    pub family: (Family, f64),
    /// The chance that the person blurs close plans.
    pub blurring: f64,
    /// The expected number of answers that picked a plan other than the best of those shown.
    pub expected_misses: f64,
}

impl Guided {
    pub fn verdict(&self) -> Verdict<'_> {
        let Self { standing, candidates, belief, .. } = self;
        let leader = standing.leader().plan;
        let mut losses = Vec::from_iter(standing.jurors().map(|own| own.loss(candidates, leader)));
        losses.sort_unstable_by(f32::total_cmp);
        let loss_at_most = losses[(NINE_IN_TEN * losses.len() as f64) as usize];
        let families = FAMILIES.map(|(family, _)| (family, belief.chance_of_family(family)));
        let misses = |juror: &Juror| {
            belief.answers().iter().filter(|answer| is_missed(juror, answer)).count() as f64
        };
        let mut finalists = self.finalists();
        Verdict {
            best: finalists.remove(0),
            runners_up: finalists,
            loss_at_most: if loss_at_most > NO_LOSS { loss_at_most.into() } else { 0.0 },
            importance: self.importance(),
            family: families
                .into_iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .expect("there are some"),
            blurring: belief.chance_of_manner(Manner::BLURRING),
            expected_misses: standing.mean(misses),
        }
    }

    /// The recommended plan, then the runners-up.
    fn finalists(&self) -> Vec<Finalist<'_>> {
        let Self { standing, candidates, .. } = self;
        let losses = &standing.expected_losses;
        let camps = standing.camps.iter().take(1 + RUNNERS_UP);
        let mut ranked = Vec::from_iter(camps.map(|camp| (camp.plan, standing.chance(camp))));
        if ranked.len() <= RUNNERS_UP {
            let is_unlisted = |plan: &usize| ranked.iter().all(|own| own.0 != *plan);
            let mut others = Vec::from_iter((0..losses.len()).filter(is_unlisted));
            others.order_by(|&a, &b| losses[a].total_cmp(&losses[b]));
            ranked.extend(others.into_iter().map(|plan| (plan, 0.0)));
            ranked.truncate(1 + RUNNERS_UP);
        }
        let finalist = |&(plan, chance): &(usize, f64)| {
            let prefers_leader = |juror: &Juror| {
                juror.loss(candidates, ranked[0].0) + NO_LOSS < juror.loss(candidates, plan)
            };
            Finalist {
                point: &candidates.points[plan],
                chance,
                expected_loss: losses[plan].into(),
                is_as_good: standing.mean(|juror| prefers_leader(juror).into()) < TOLD_APART,
            }
        };
        ranked.iter().map(finalist).collect()
    }

    fn importance(&self) -> Vec<f64> {
        let at = self.candidates.regrets_of(self.standing.leader().plan).map(f64::from);
        let mut importance = vec![0.0; self.candidates.objectives];
        for juror in self.standing.jurors() {
            let function = &juror.respondent.function;
            let value = |regrets: &Costs| function.value(&regrets.map(|own| own as f32)).into();
            let shares = setback_shares(value, at, &[SETBACK; WIDEST][..importance.len()]);
            for (sum, share) in importance.iter_mut().zip(shares) {
                *sum += share;
            }
        }
        let total: f64 = importance.iter().sum();
        importance.iter().map(|share| share / total).collect()
    }
}

fn is_missed(juror: &Juror, Observation { shown, pick }: &Observation) -> bool {
    let loss = |regrets| juror.loss_at(juror.respondent.function.value(regrets));
    pick.is_some_and(|picked| shown.iter().any(|own| loss(own) + NO_LOSS < loss(&shown[picked])))
}

/// Each objective's share of the value that is lost when it alone gets worse by its setback.
pub fn setback_shares<const N: usize>(
    value: impl Fn(&Costs<N>) -> f64,
    at: Costs<N>,
    setbacks: &[f64],
) -> Vec<f64> {
    let loss = |(k, setback): (usize, &f64)| {
        let mut worse = at;
        worse[k] += setback;
        (value(&worse) - value(&at)).max(1e-12)
    };
    let losses = Vec::from_iter(setbacks.iter().enumerate().map(loss));
    let total: f64 = losses.iter().sum();
    losses.iter().map(|loss| loss / total).collect()
}
