//! How the candidates stand with the belief: each one's expected loss, and its chance of being the best.
//!
//! A plan's *loss* is how far its value is from the best candidate's, as a share of the way from that to
//! the median candidate's.

use std::collections::BTreeMap;

use wide::f32x16;

use super::candidates::Candidates;
use super::real::Real;
use super::respondent::Respondent;
use crate::base::lanes::lane;
use crate::base::sorting::StableSort;
use crate::base::threads::map_in_parallel;

/// A smaller loss is rounding, and the plan is as good as the best.
pub const NO_LOSS: f32 = 1e-5;
/// Where most candidates are all but tied, one function could outweigh all others. So no way counts as
/// shorter than this, and no loss as greater.
const SHORTEST_WAY: f32 = 1e-3;
const GREATEST_LOSS: f32 = 3.0;
/// Jurors are summed in batches of this many, so that threads change no sum.
const JURORS_PER_TASK: usize = 128;

/// A respondent drawn from the belief, who has seen every candidate.
#[derive(Clone)]
pub struct Juror {
    pub respondent: Respondent,
    best_value: f32,
    /// From that to the median.
    way: f32,
    favourite: usize,
}

impl Juror {
    /// It leaves the candidates' values in `values`.
    fn of(respondent: &Respondent, candidates: &Candidates, values: &mut [f32x16]) -> Self {
        let favourite = candidates.value_all(&respondent.function, values);
        let best_value = lane(values, favourite);
        let way = (candidates.median_value(&respondent.function) - best_value).max(SHORTEST_WAY);
        Self { respondent: *respondent, best_value, way, favourite }
    }

    #[inline(always)]
    pub fn loss_at<T: Real>(&self, value: T) -> T {
        ((value - self.best_value.into()) * self.way.recip().into()).lesser(GREATEST_LOSS.into())
    }

    pub fn loss(&self, candidates: &Candidates, plan: usize) -> f32 {
        self.loss_at(self.respondent.function.value(&candidates.regrets_of(plan)))
    }
}

/// A plan, and the jurors who like it best.
#[derive(Clone)]
pub struct Camp {
    pub plan: usize,
    pub jurors: Vec<Juror>,
}

#[derive(Clone)]
pub struct Standing {
    /// First the plan of least expected loss, with all for whom no plan is better, who may be none.
    /// Then the favourites of the others, the likeliest first.
    pub camps: Vec<Camp>,
    /// Of each candidate.
    pub expected_losses: Vec<f32>,
    jurors: usize,
}

impl Standing {
    pub fn of(candidates: &Candidates, respondents: &[Respondent], parallel: bool) -> Self {
        let batches = Vec::from_iter(respondents.chunks(JURORS_PER_TASK));
        let hear_batch = |batch: usize| hear(candidates, batches[batch]);
        let heard = match parallel {
            true => map_in_parallel(batches.len(), hear_batch),
            false => (0..batches.len()).map(hear_batch).collect(),
        };
        let mut jurors = Vec::new();
        let mut expected_losses = vec![0.0; candidates.points.len()];
        for (batch, losses) in heard {
            jurors.extend(batch);
            for (plan, expected) in expected_losses.iter_mut().enumerate() {
                *expected += lane(&losses, plan) / respondents.len() as f32;
            }
        }
        let by_loss = |a: &usize, b: &usize| expected_losses[*a].total_cmp(&expected_losses[*b]);
        let leader = (0..expected_losses.len()).min_by(by_loss).expect("there is a candidate");

        let mut first = Camp { plan: leader, jurors: Vec::new() };
        let mut others = BTreeMap::<usize, Vec<Juror>>::new();
        for juror in jurors {
            if juror.loss(candidates, leader) <= NO_LOSS {
                first.jurors.push(juror);
            } else {
                others.entry(juror.favourite).or_default().push(juror);
            }
        }
        let mut camps = vec![first];
        camps.extend(others.into_iter().map(|(plan, jurors)| Camp { plan, jurors }));
        camps[1..].order_by_key(|camp| std::cmp::Reverse(camp.jurors.len()));
        Self { camps, expected_losses, jurors: respondents.len() }
    }

    /// The plan of least expected loss.
    pub fn leader(&self) -> &Camp {
        &self.camps[0]
    }

    pub fn chance(&self, camp: &Camp) -> f64 {
        camp.jurors.len() as f64 / self.jurors as f64
    }

    pub fn jurors(&self) -> impl Iterator<Item = &Juror> {
        self.camps.iter().flat_map(|camp| &camp.jurors)
    }

    /// The mean of `amount` over the jurors.
    pub fn mean(&self, amount: impl Fn(&Juror) -> f64) -> f64 {
        self.jurors().map(amount).sum::<f64>() / self.jurors as f64
    }
}

/// The respondents as jurors, and the sum of their losses for each candidate.
fn hear(candidates: &Candidates, respondents: &[Respondent]) -> (Vec<Juror>, Vec<f32x16>) {
    let mut values = vec![f32x16::ZERO; candidates.blocks().len()];
    let mut losses = values.clone();
    let mut jurors = Vec::with_capacity(respondents.len());
    for respondent in respondents {
        let juror = Juror::of(respondent, candidates, &mut values);
        for (sum, &own) in losses.iter_mut().zip(&values) {
            *sum += juror.loss_at(own);
        }
        jurors.push(juror);
    }
    (jurors, losses)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::guided::belief::Belief;
    use crate::guided::candidates::tests::bulging_front;

    /// Of each candidate, a plan at a time.
    fn plain_losses(candidates: &Candidates, respondent: &Respondent) -> Vec<f32> {
        let value = |plan| respondent.function.value(&candidates.regrets_of(plan));
        let values = Vec::from_iter((0..candidates.points.len()).map(value));
        let mut sorted = values.clone();
        sorted.sort_by(f32::total_cmp);
        let way = (sorted[sorted.len() / 2] - sorted[0]).max(SHORTEST_WAY);
        values.iter().map(|own| ((own - sorted[0]) / way).min(GREATEST_LOSS)).collect()
    }

    #[test]
    fn the_leader_has_the_least_expected_loss_and_its_share_of_the_jurors() {
        // So few candidates are all in the sample for the median.
        for (count, objectives) in [(1, 2), (2, 2), (17, 3), (50, 5), (64, 10)] {
            let random = &mut Random::new(&[count.into()]);
            let candidates = bulging_front(count, objectives, random);
            let drawn = Belief::new(objectives, random).draw(300, random);
            let [standing, spread] =
                [false, true].map(|parallel| Standing::of(&candidates, &drawn, parallel));
            assert_eq!(standing.expected_losses, spread.expected_losses);

            let losses = Vec::from_iter(drawn.iter().map(|own| plain_losses(&candidates, own)));
            let leader = standing.leader().plan;
            for (plan, fast) in standing.expected_losses.iter().enumerate() {
                let plain = losses.iter().map(|own| own[plan]).sum::<f32>() / 300.0;
                assert!((fast - plain).abs() < 1e-4, "{count}: {fast}, {plain}");
                assert!(standing.expected_losses[leader] <= *fast);
            }
            let pleased = losses.iter().filter(|own| own[leader] <= NO_LOSS);
            assert_eq!(standing.leader().jurors.len(), pleased.count());
            assert_eq!(standing.jurors().count(), 300);
            for camp in &standing.camps {
                assert!(camp.jurors.iter().all(|own| own.loss(&candidates, camp.plan) <= NO_LOSS));
            }
        }
    }
}
