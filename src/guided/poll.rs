//! A poll of the belief: which plans may be the best, and which question tells most about it.

use wide::f32x16;

use super::candidates::Candidates;
use super::taste::{Regrets, Taste};

/// Questions are sought among this many plans.
const SHORTLIST: usize = 48;
/// The slip rate that the choice of question allows for.
const SLIP: f64 = 0.02;

#[derive(Clone)]
pub struct Poll {
    /// The candidates that some function likes best, likeliest first, with their chances.
    pub standings: Vec<(usize, f64)>,
    /// The functions, grouped by favourite in the order of `standings`.
    voters: Vec<Vec<Taste>>,
}

impl Poll {
    pub fn take(candidates: &Candidates, tastes: &[Taste]) -> Self {
        let mut votes = std::collections::BTreeMap::<usize, Vec<Taste>>::new();
        for taste in tastes {
            votes.entry(candidates.favourite(taste)).or_default().push(*taste);
        }
        let mut votes = Vec::from_iter(votes);
        votes.sort_by_key(|(_, voters)| std::cmp::Reverse(voters.len()));
        let standings =
            votes.iter().map(|(plan, voters)| (*plan, voters.len() as f64 / tastes.len() as f64));
        Self {
            standings: standings.collect(),
            voters: votes.into_iter().map(|(_, voters)| voters).collect(),
        }
    }

    pub fn voters(&self) -> impl Iterator<Item = &Taste> {
        self.voters.iter().flatten()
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
        let regrets: Vec<_> = shortlist
            .iter()
            .map(|&plan| candidates.regrets(&candidates.points[plan].costs))
            .collect();
        let blocks: [Regrets; SHORTLIST / 16] = std::array::from_fn(|block| {
            std::array::from_fn(|k| {
                f32x16::from_array(std::array::from_fn(|lane| {
                    regrets[(block * 16 + lane).min(count - 1)][k]
                }))
            })
        });
        // For each pair: the votes for its first plan, and the doubt that stays once the
        // winner is known. The mutual information is the doubt about the answer less that.
        let (mut votes, mut doubt) = (vec![0.0; count * count], vec![0.0; count * count]);
        let mut total = 0.0;
        for group in &self.voters {
            let mut wins = vec![[f32x16::ZERO; SHORTLIST / 16]; count];
            for taste in group {
                let values = blocks.map(|block| taste.values(&block));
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
                    votes[first * count + second] += f64::from(won);
                    doubt[first * count + second] += doubts[(2.0 * won) as usize];
                }
            }
        }
        let pairs =
            (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
        let scored = pairs.map(|(first, second)| {
            let at = first * count + second;
            ([shortlist[first], shortlist[second]], entropy(votes[at] / total) - doubt[at] / total)
        });
        let mut scored: Vec<_> = scored.collect();
        scored.sort_by(|a, b| b.1.total_cmp(&a.1));
        scored.into_iter().map(|(pair, _)| pair).find(|&pair| is_fresh(pair))
    }

    /// The likeliest winners. Room that is left goes to plans spread over the candidates:
    /// they cannot win, but a comparison with them can tell the last contenders apart.
    fn shortlist(&self, candidates: &Candidates) -> Vec<usize> {
        let mut shortlist: Vec<usize> =
            self.standings.iter().map(|standing| standing.0).take(SHORTLIST).collect();
        let (room, all) = (SHORTLIST - shortlist.len(), candidates.points.len());
        for plan in (0..room).map(|step| (step * all / room + self.standings.len()) % all) {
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
