//! Each plan's acceptability, the share of the belief that likes it best; and the question that
//! tells most about which plan is.

use rayon::prelude::*;
use wide::f32x16;

use super::candidates::Candidates;
use super::hypothesis::Hypothesis;
use crate::base::sorting::StableSort;

/// Questions are sought among this many plans.
const SHORTLIST: usize = 48;
/// The slip rate that the choice of question allows for.
pub const SLIP: f64 = 0.02;

#[derive(Clone)]
pub struct Acceptability {
    /// The candidates that some function likes best, likeliest first, with their chances.
    pub chances: Vec<(usize, f64)>,
    /// The functions, grouped by favourite in the order of `chances`.
    pub(super) supporters: Vec<Vec<Hypothesis>>,
}

impl Acceptability {
    pub fn of(candidates: &Candidates, hypotheses: &[Hypothesis], parallel: bool) -> Self {
        let favourite = |hypothesis| candidates.favourite(hypothesis);
        let favourites: Vec<usize> = if parallel {
            hypotheses.par_iter().map(favourite).collect()
        } else {
            hypotheses.iter().map(favourite).collect()
        };
        let mut groups = std::collections::BTreeMap::<usize, Vec<Hypothesis>>::new();
        for (hypothesis, favourite) in hypotheses.iter().zip(favourites) {
            groups.entry(favourite).or_default().push(*hypothesis);
        }
        let mut groups = Vec::from_iter(groups);
        groups.order_by_key(|(_, supporters)| std::cmp::Reverse(supporters.len()));
        let chances = groups
            .iter()
            .map(|(plan, supporters)| (*plan, supporters.len() as f64 / hypotheses.len() as f64));
        Self {
            chances: chances.collect(),
            supporters: groups.into_iter().map(|(_, supporters)| supporters).collect(),
        }
    }

    pub fn supporters(&self) -> impl Iterator<Item = &Hypothesis> {
        self.supporters.iter().flatten()
    }

    /// Among the likeliest winners, the pair whose answer says most about which plan is best.
    /// `is_fresh` rules out pairs that were asked before.
    pub fn best_question(
        &self,
        candidates: &Candidates,
        is_fresh: impl Fn([usize; 2]) -> bool,
    ) -> Option<[usize; 2]> {
        let shortlist = self.shortlist(candidates);
        let count = shortlist.len();
        let blocks: [Vec<f32x16>; SHORTLIST / 16] = std::array::from_fn(|block| {
            candidates.block(|lane| shortlist[(block * 16 + lane).min(count - 1)]).collect()
        });
        // For each pair: the support for its first plan, and the doubt that stays once the
        // winner is known. The mutual information is the doubt about the answer less that.
        let mut support = vec![0.0; count * count];
        let mut doubt = vec![0.0; count * count];
        let mut total = 0.0;
        for group in &self.supporters {
            let mut wins = vec![[f32x16::ZERO; SHORTLIST / 16]; count];
            for hypothesis in group {
                let values = blocks.each_ref().map(|block| hypothesis.values(block));
                for (first, wins) in wins.iter_mut().enumerate() {
                    let own = f32x16::splat(values[first / 16].as_array()[first % 16]);
                    for (wins, &other) in wins.iter_mut().zip(&values) {
                        let half = f32x16::splat(0.5);
                        *wins += (own.simd_lt(other) & half) + (own.simd_le(other) & half);
                    }
                }
            }
            let size = group.len() as f64;
            total += size;
            let doubts: Vec<f64> = (0..=2 * group.len())
                .map(|halves| size * entropy(halves as f64 / 2.0 / size))
                .collect();
            for first in 0..count {
                for second in first + 1..count {
                    let won = wins[first][second / 16].as_array()[second % 16];
                    support[first * count + second] += f64::from(won);
                    doubt[first * count + second] += doubts[(2.0 * won) as usize];
                }
            }
        }
        let pairs =
            (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
        let scored = pairs.map(|(first, second)| {
            let at = first * count + second;
            (
                [shortlist[first], shortlist[second]],
                entropy(support[at] / total) - doubt[at] / total,
            )
        });
        let mut scored: Vec<_> = scored.collect();
        scored.order_by(|a, b| b.1.total_cmp(&a.1));
        scored.into_iter().map(|(pair, _)| pair).find(|&pair| is_fresh(pair))
    }

    /// The likeliest winners. Room that is left goes to plans spread over the candidates:
    /// they cannot win, but a comparison with them can tell the last contenders apart.
    pub fn shortlist(&self, candidates: &Candidates) -> Vec<usize> {
        let mut shortlist: Vec<usize> =
            self.chances.iter().map(|chance| chance.0).take(SHORTLIST).collect();
        let room = SHORTLIST - shortlist.len();
        let all = candidates.points.len();
        for plan in (0..room).map(|step| (step * all / room + self.chances.len()) % all) {
            if !shortlist.contains(&plan) {
                shortlist.push(plan);
            }
        }
        shortlist
    }
}

/// Of an answer that is "first" with this chance, slips aside; in bits.
fn entropy(chance: f64) -> f64 {
    let first = SLIP + chance * (1.0 - 2.0 * SLIP);
    -(first * first.log2() + (1.0 - first) * (1.0 - first).log2())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::guided::belief::Belief;
    use crate::guided::candidates::tests::bulging_front;

    /// The mutual information between the answer and the winner, a function at a time.
    fn information(of: &Acceptability, candidates: &Candidates, pair: [usize; 2]) -> f64 {
        let regrets = pair.map(|plan| candidates.regrets(&candidates.points[plan].costs));
        let says_first = |hypothesis: &Hypothesis| {
            let [a, b] = regrets.map(|regrets| hypothesis.value(&regrets));
            if a == b { 0.5 } else { f64::from(u8::from(a < b)) }
        };
        let share =
            |group: &[Hypothesis]| group.iter().map(says_first).sum::<f64>() / group.len() as f64;
        let left = of
            .supporters
            .iter()
            .zip(&of.chances)
            .map(|(group, (_, chance))| chance * entropy(share(group)));
        entropy(share(&of.supporters.concat())) - left.sum::<f64>()
    }

    #[test]
    fn the_question_is_the_fresh_pair_that_tells_most() {
        for seed in 0..5 {
            let random = &mut Random::new(&[seed]);
            let candidates = bulging_front(10 + 20 * seed as u32, 3 + seed as usize, random);
            let found = Acceptability::of(
                &candidates,
                &Belief::new(candidates.objectives, random).draw(200, random),
                seed % 2 == 0,
            );
            assert!((found.chances.iter().map(|plan| plan.1).sum::<f64>() - 1.0).abs() < 1e-12);
            assert!(found.chances.is_sorted_by(|a, b| a.1 >= b.1));

            let listed = found.shortlist(&candidates);
            let pairs = (0..listed.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
            let mut plain = Vec::from_iter(
                pairs.map(|pair| information(&found, &candidates, pair.map(|at| listed[at]))),
            );
            plain.sort_by(|a, b| b.total_cmp(a));
            let first = found.best_question(&candidates, |_| true).unwrap();
            let second = found.best_question(&candidates, |pair| pair != first).unwrap();
            for (pair, expected) in [(first, plain[0]), (second, plain[1])] {
                assert!(
                    (information(&found, &candidates, pair) - expected).abs() < 1e-9,
                    "seed {seed}"
                );
            }
            assert_eq!(found.best_question(&candidates, |_| false), None);
        }
    }
}
