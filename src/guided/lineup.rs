//! The three or four plans whose best says most about which of all plans is.

use super::acceptability::{Acceptability, SLIP};
use super::candidates::Candidates;
use crate::base::sorting::StableSort;

pub const MOST_SHOWN: usize = 4;
/// What a bit of the answer is worth when it says nothing of the winner. It still tests the belief,
/// and it decides which plans join the last contenders.
const IDLE_BIT: f64 = 0.1;
/// Rounds of exchanging a plan for another. Hardly any lineup changes in a third.
const EXCHANGE_ROUNDS: usize = 3;

/// For each plan of a lineup, the functions that pick it.
type Votes = [u32; MOST_SHOWN];

/// Each function's values of the shortlisted plans, grouped by the function's favourite.
struct Jury {
    groups: Vec<Vec<Vec<f32>>>,
    plans: usize,
}

impl Jury {
    fn of(acceptability: &Acceptability, candidates: &Candidates, shortlist: &[usize]) -> Self {
        let block = |plans: &[usize]| {
            Vec::from_iter(candidates.block(|lane| plans[lane.min(plans.len() - 1)]))
        };
        let blocks = Vec::from_iter(shortlist.chunks(16).map(block));
        let groups = acceptability.supporters.iter().map(|group| {
            Vec::from_iter(group.iter().map(|hypothesis| {
                Vec::from_iter(blocks.iter().flat_map(|own| hypothesis.values(own).to_array()))
            }))
        });
        Self { groups: groups.collect(), plans: shortlist.len() }
    }

    /// The worth of the lineup with each plan in turn added to it. A tie goes to the earlier plan.
    fn worth_with_each(&self, lineup: &[usize]) -> Vec<f64> {
        let size = lineup.len() + 1;
        let mut functions = 0.0;
        let mut all = vec![Votes::default(); self.plans];
        let mut doubt = vec![0.0; self.plans];
        let unanimous = entropy(&[1, 0, 0, 0][..size]);
        for group in &self.groups {
            // By the plan that a function would pick otherwise: those that go over to each newcomer.
            let mut before = Votes::default();
            let mut lost = vec![vec![0u32; self.plans]; size - 1];
            for values in group {
                let places = (0..lineup.len()).map(|place| (place, values[lineup[place]]));
                let (place, least) =
                    places.min_by(|a, b| a.1.total_cmp(&b.1)).expect("it has a plan");
                before[place] += 1;
                for (n, &own) in lost[place].iter_mut().zip(values) {
                    *n += u32::from(own < least);
                }
            }
            let weight = group.len() as f64;
            functions += weight;
            for plan in 0..self.plans {
                let mut votes = before;
                for (place, lost) in lost.iter().enumerate() {
                    (votes[place], votes[size - 1]) =
                        (votes[place] - lost[plan], votes[size - 1] + lost[plan]);
                }
                let is_unanimous = votes.contains(&(group.len() as u32));
                doubt[plan] +=
                    weight * if is_unanimous { unanimous } else { entropy(&votes[..size]) };
                for (sum, own) in all[plan].iter_mut().zip(votes) {
                    *sum += own;
                }
            }
        }
        let worth = |(votes, doubt): (&Votes, f64)| {
            (1.0 + IDLE_BIT) * entropy(&votes[..size]) - doubt / functions
        };
        all.iter().zip(doubt).map(worth).collect()
    }
}

/// Of an answer with these votes, slips aside; in bits.
fn entropy(votes: &[u32]) -> f64 {
    let total = f64::from(votes.iter().sum::<u32>());
    let stray = SLIP / (votes.len() - 1) as f64;
    let chance = |own: &u32| stray + f64::from(*own) / total * (1.0 - SLIP - stray);
    votes.iter().map(chance).map(|chance| -chance * chance.log2()).sum()
}

/// Up to `count` candidates, added one by one and then exchanged while that helps. `is_fresh` rules
/// out lineups that were shown before.
pub fn best(
    acceptability: &Acceptability,
    candidates: &Candidates,
    count: usize,
    is_fresh: impl Fn(&[usize]) -> bool,
) -> Option<Vec<usize>> {
    let shortlist = acceptability.shortlist(candidates);
    let jury = Jury::of(acceptability, candidates, &shortlist);
    let count = count.min(shortlist.len());
    let named = |lineup: &[usize]| Vec::from_iter(lineup.iter().map(|&plan| shortlist[plan]));
    let extended = |lineup: &[usize]| {
        let worths = jury.worth_with_each(lineup).into_iter().enumerate();
        let mut ranked = Vec::from_iter(worths.filter(|(plan, _)| !lineup.contains(plan)));
        ranked.order_by(|a, b| b.1.total_cmp(&a.1));
        let mut lineups = ranked.into_iter().map(|(plan, _)| [lineup, &[plan]].concat());
        lineups.find(|lineup| lineup.len() < count || is_fresh(&named(lineup)))
    };
    let mut lineup = extended(&[0])?;
    while lineup.len() < count {
        lineup = extended(&lineup)?;
    }
    let mut unchanged = 1;
    for _ in 0..EXCHANGE_ROUNDS * count {
        let next = extended(&lineup[1..])?;
        unchanged = if next[count - 1] == lineup[0] { unchanged + 1 } else { 1 };
        lineup = next;
        if unchanged == count {
            break;
        }
    }
    Some(named(&lineup))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::guided::belief::Belief;
    use crate::guided::candidates::tests::bulging_front;
    use crate::guided::hypothesis::Hypothesis;

    /// A function at a time.
    fn worth(of: &Acceptability, candidates: &Candidates, lineup: &[usize]) -> f64 {
        let doubt = |group: &[Hypothesis]| {
            let mut votes = vec![0; lineup.len()];
            for hypothesis in group {
                let value = |place: &usize| {
                    hypothesis.value(&candidates.regrets(&candidates.points[lineup[*place]].costs))
                };
                votes[(0..lineup.len()).min_by(|a, b| value(a).total_cmp(&value(b))).unwrap()] += 1;
            }
            entropy(&votes)
        };
        let left = of.supporters.iter().zip(&of.chances).map(|(group, own)| own.1 * doubt(group));
        (1.0 + IDLE_BIT) * doubt(&of.supporters.concat()) - left.sum::<f64>()
    }

    #[test]
    fn a_lineup_is_priced_as_plainly_and_tells_more_than_a_pair() {
        for seed in 0..4 {
            let random = &mut Random::new(&[seed]);
            let candidates = bulging_front(20 + 20 * seed as u32, 3 + seed as usize, random);
            let hypotheses = Belief::new(candidates.objectives, random).draw(200, random);
            let found = Acceptability::of(&candidates, &hypotheses, false);
            let listed = found.shortlist(&candidates);
            let jury = Jury::of(&found, &candidates, &listed);
            for start in [&[3][..], &[5, 0], &[1, 7, 2]] {
                for (plan, fast) in jury.worth_with_each(start).into_iter().enumerate() {
                    let lineup = Vec::from_iter(start.iter().chain([&plan]).map(|&at| listed[at]));
                    assert!((fast - worth(&found, &candidates, &lineup)).abs() < 1e-9);
                }
            }
            let [two, three, four] = [2, 3, 4].map(|count| {
                worth(&found, &candidates, &best(&found, &candidates, count, |_| true).unwrap())
            });
            assert!(two < three && three < four);
            assert_eq!(best(&found, &candidates, 4, |_| false), None);
        }
    }
}
