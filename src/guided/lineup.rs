//! The two to four plans whose best says most about which plan to take, and what that is worth.
//!
//! An answer is of use if it changes how the leader is expected to compare with a rival. So a lineup is
//! scored by how far its answer moves each such expectation: the standard deviation, over the answers, of
//! the rival's expected lead. Each juror answers through their own blur, so a question that the person
//! could not answer moves nothing.

use wide::f32x16;

use super::candidates::Candidates;
use super::real::Real;
use super::respondent::MOST_SHOWN;
use super::standing::{Juror, NO_LOSS, Standing};
use crate::base::lanes::{LANES, Numbers, lane};
use crate::base::random::Random;
use crate::base::sorting::StableSort;

/// Questions are sought among this many plans, of which at most so many are likely winners.
const SHORTLIST: usize = 64;
const CONTENDERS: usize = 24;
/// Rounds of exchanging a plan for another. Hardly any lineup changes in a third.
const EXCHANGE_ROUNDS: usize = 3;
/// A greater loss counts as this, so that a few jurors with steep functions do not choose every question.
const GREATEST_STAKE: f32 = 1.0;
/// Someone who does not blur can be given their very best plan. For them any other counts as this much
/// of a loss, beyond its own. More would spend questions on near ties while large losses are still open;
/// less would leave untested whether the person blurs, and make the stated chance too high.
const SHARP_MISS: f32 = 0.13;
/// A plan whose odds are 2 to this power takes every vote, and nothing overflows.
const SURE_WIN: f32 = 50.0;

const BLOCKS: usize = SHORTLIST / LANES;

pub struct Lineup {
    pub plans: Vec<usize>,
    /// About the loss that its answer is expected to save.
    pub worth: f64,
}

/// A juror as they see the shortlist.
struct Voter {
    /// Each plan's value, in blurs.
    values: [f32x16; BLOCKS],
    slips: f32,
    /// For each of the first plans: how much more they would lose with it than with the leader, less
    /// the mean of that over the voters.
    stakes: f32x16,
}

impl Voter {
    fn of(juror: &Juror, blocks: &[Vec<f32x16>; BLOCKS]) -> Self {
        let respondent = &juror.respondent;
        let values = blocks.each_ref().map(|block| respondent.function.values(block));
        let losses = juror.loss_at(values[0]);
        let of_miss = if respondent.manner.is_sharp() { SHARP_MISS } else { 0.0 };
        let stakes = losses.lesser(GREATEST_STAKE.into())
            + f32x16::splat(NO_LOSS).if_below(losses, of_miss.into(), f32x16::ZERO);
        Self {
            values: values.map(|values| values * respondent.sharpness),
            slips: respondent.manner.slips,
            stakes: stakes - stakes.as_array()[0],
        }
    }

    /// Their chance to pick each place, when each plan in turn is added to the lineup. Under a logit the
    /// newcomer takes the same share from every other plan.
    #[inline(always)]
    fn votes(&self, lineup: &[usize]) -> [[f32x16; BLOCKS]; MOST_SHOWN] {
        let value = |plan: &usize| lane(&self.values, *plan);
        let best = lineup.iter().map(value).fold(f32::MAX, Numbers::lesser);
        let mut odds = [0.0; MOST_SHOWN];
        for (own, plan) in odds.iter_mut().zip(lineup) {
            *own = (best - value(plan)).power_of_two();
        }
        let held: f32 = odds.iter().sum();
        let stray = self.slips / (lineup.len() + 1) as f32;
        let mut votes = [[f32x16::ZERO; BLOCKS]; MOST_SHOWN];
        for (block, &values) in self.values.iter().enumerate() {
            let of_newcomer = (best - values).lesser(SURE_WIN.into()).power_of_two();
            let scale = (1.0 - self.slips) / (of_newcomer + held);
            for (votes, odds) in votes.iter_mut().zip(odds) {
                votes[block] = scale * odds + stray;
            }
            votes[lineup.len()][block] = scale * of_newcomer + stray;
        }
        votes
    }
}

struct Jury {
    voters: Vec<Voter>,
    /// What each of the first plans counts for as a rival; 0 for the leader.
    weights: Vec<f32>,
}

impl Jury {
    fn of(standing: &Standing, candidates: &Candidates, shortlist: &[usize]) -> Self {
        let blocks = std::array::from_fn(|block| {
            let plan = |lane: usize| shortlist[(block * LANES + lane).min(shortlist.len() - 1)];
            Vec::from_iter(candidates.block(plan))
        });
        let mut voters = Vec::from_iter(standing.jurors().map(|juror| Voter::of(juror, &blocks)));
        let mean = voters.iter().map(|voter| voter.stakes).sum::<f32x16>() / voters.len() as f32;
        for voter in &mut voters {
            voter.stakes -= mean;
        }
        // Roots keep the outsiders in view; and nothing is at stake if the leader is sure to win.
        let camps = standing.camps.iter().take(LANES);
        let roots = Vec::from_iter(camps.map(|camp| standing.chance(camp).sqrt()));
        let scale = (1.0 - standing.chance(standing.leader())).sqrt() / roots.iter().sum::<f64>();
        let mut weights = Vec::from_iter(roots.iter().map(|root| (root * scale) as f32));
        weights[0] = 0.0;
        Self { voters, weights }
    }

    /// The worth of the lineup with each plan in turn added to it.
    ///
    /// After the answer "place p" a rival's mean stake is `moments[p] / votes[p]`, and that answer has the
    /// chance `votes[p] / voters`. Their mean over the answers is 0, so this gives their variance.
    fn worth_with_each(&self, lineup: &[usize]) -> [f32x16; BLOCKS] {
        let places = lineup.len() + 1;
        let mut votes = [[f32x16::ZERO; BLOCKS]; MOST_SHOWN];
        let mut moments = vec![votes; self.weights.len()];
        for voter in &self.voters {
            let own = voter.votes(lineup);
            let own = own[..places].as_flattened();
            add_times(votes.as_flattened_mut(), own, 1.0);
            for (moments, &stake) in moments.iter_mut().zip(voter.stakes.as_array()).skip(1) {
                add_times(moments.as_flattened_mut(), own, stake);
            }
        }
        std::array::from_fn(|block| {
            let deviation = |moments: &[[f32x16; BLOCKS]; MOST_SHOWN]| {
                let part = |p: usize| moments[p][block] * moments[p][block] / votes[p][block];
                ((0..places).map(part).sum::<f32x16>() / self.voters.len() as f32).sqrt()
            };
            moments.iter().zip(&self.weights).map(|(own, &weight)| deviation(own) * weight).sum()
        })
    }
}

#[inline(always)]
fn add_times(sums: &mut [f32x16], terms: &[f32x16], factor: f32) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += term * factor;
    }
}

/// The leader, the likeliest winners, and others spread over all candidates. Those cannot win, but they
/// differ by more, and so can tell the contenders apart for someone who blurs.
fn shortlist(standing: &Standing, candidates: &Candidates, random: &mut Random) -> Vec<usize> {
    let mut shortlist = Vec::from_iter(standing.camps.iter().take(CONTENDERS).map(|own| own.plan));
    let all = candidates.points.len();
    let others = if all <= SHORTLIST { all } else { SHORTLIST - shortlist.len() };
    let first = random.below(all);
    for plan in (0..others).map(|step| (first + step * all / others) % all) {
        if !shortlist.contains(&plan) {
            shortlist.push(plan);
        }
    }
    shortlist
}

/// Up to `count` candidates, added one by one and then exchanged while that helps. `is_fresh` rules
/// out lineups that were shown before.
pub fn best(
    standing: &Standing,
    candidates: &Candidates,
    count: usize,
    is_fresh: impl Fn(&[usize]) -> bool,
    random: &mut Random,
) -> Option<Lineup> {
    let shortlist = shortlist(standing, candidates, random);
    let jury = Jury::of(standing, candidates, &shortlist);
    let count = count.min(shortlist.len());
    let named = |lineup: &[usize]| Vec::from_iter(lineup.iter().map(|&plan| shortlist[plan]));
    let extended = |lineup: &[usize]| {
        let worths = jury.worth_with_each(lineup);
        let mut ranked = Vec::from_iter((0..shortlist.len()).filter(|plan| !lineup.contains(plan)));
        ranked.order_by(|&a, &b| lane(&worths, b).total_cmp(&lane(&worths, a)));
        let with = |plan: usize| Lineup {
            plans: [lineup, &[plan]].concat(),
            worth: lane(&worths, plan).into(),
        };
        let is_allowed = |own: &Lineup| own.plans.len() < count || is_fresh(&named(&own.plans));
        ranked.into_iter().map(with).find(is_allowed)
    };
    let mut lineup = extended(&[0])?;
    while lineup.plans.len() < count {
        lineup = extended(&lineup.plans)?;
    }
    let mut unchanged = 1;
    for _ in 0..EXCHANGE_ROUNDS * count {
        let next = extended(&lineup.plans[1..])?;
        unchanged = if next.plans[count - 1] == lineup.plans[0] { unchanged + 1 } else { 1 };
        lineup = next;
        if unchanged == count {
            break;
        }
    }
    Some(Lineup { plans: named(&lineup.plans), ..lineup })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guided::belief::Belief;
    use crate::guided::candidates::tests::bulging_front;

    /// A voter, an answer and a rival at a time.
    fn plain_worth(jury: &Jury, lineup: &[usize]) -> f64 {
        let chance = |voter: &Voter, place: usize| {
            let value = |plan: usize| f64::from(lane(&voter.values, plan));
            let odds = lineup.iter().map(|&plan| (value(lineup[place]) - value(plan)).exp2());
            let slips = f64::from(voter.slips);
            (1.0 - slips) / odds.sum::<f64>() + slips / lineup.len() as f64
        };
        let mut worth = 0.0;
        for (rival, &weight) in jury.weights.iter().enumerate() {
            let mut variance = 0.0;
            for place in 0..lineup.len() {
                let votes: f64 = jury.voters.iter().map(|voter| chance(voter, place)).sum();
                let stake =
                    |own: &Voter| chance(own, place) * f64::from(own.stakes.as_array()[rival]);
                let expected = jury.voters.iter().map(stake).sum::<f64>() / votes;
                variance += votes / jury.voters.len() as f64 * expected * expected;
            }
            worth += f64::from(weight) * variance.sqrt();
        }
        worth
    }

    #[test]
    fn a_lineup_is_priced_as_plainly_and_more_plans_are_worth_more() {
        for seed in 0..4 {
            let random = &mut Random::new(&[seed]);
            let candidates = bulging_front(20 + 30 * seed as u32, 3 + seed as usize, random);
            let drawn = Belief::new(candidates.objectives, random).draw(200, random);
            let standing = Standing::of(&candidates, &drawn, false);
            let listed = shortlist(&standing, &candidates, random);
            let jury = Jury::of(&standing, &candidates, &listed);
            for start in [&[3][..], &[5, 0], &[1, 7, 2]] {
                let fast = jury.worth_with_each(start);
                for plan in 0..listed.len() {
                    let plain = plain_worth(&jury, &[start, &[plan]].concat());
                    assert!((f64::from(lane(&fast, plan)) - plain).abs() < 1e-4, "seed {seed}");
                }
            }
            let [two, three, four] = [2, 3, 4].map(|count| {
                best(&standing, &candidates, count, |_| true, &mut random.clone()).unwrap().worth
            });
            assert!(two < three && three < four);
            assert!(best(&standing, &candidates, 4, |_| false, random).is_none());
        }
    }
}
