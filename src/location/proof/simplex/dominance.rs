//! Sites and requirements that others make needless.
//!
//! A site *dominates* another if it serves all that the other serves, exposes and crowds no more, and
//! costs no more in any sum. A plan that has the other without it is no better than the plan that swaps them.
//! So some best plan never has that, and a tree need look at no others.

use super::bits::Bits;
use super::model::Model;
use super::piece::Shape;
use crate::location::proof::domain::{Domain, Status};

/// For each site. Many equal sites would otherwise make a pair of every two.
const MOST_DOMINATORS: usize = 8;

#[derive(Default)]
pub struct Dominance {
    /// A site and one that it dominates. Of equal sites, the earlier dominates.
    pairs: Vec<[u32; 2]>,
    /// Whether a dominated site adds nothing to a plan, and can be left out of any.
    is_needless: bool,
}

impl Dominance {
    /// The model must leave nothing out. Distances are all but never ordered alike for every point, so
    /// one with ladders is not looked at.
    pub fn among(model: &Model, domain: &Domain) -> Self {
        let pieces = &model.pieces;
        if pieces.iter().any(|piece| piece.shape == Shape::Ladder) {
            return Self::default();
        }
        let mut served = vec![Vec::new(); domain.statuses.len()];
        let mut exposed = served.clone();
        for (place, piece) in (0..).zip(pieces) {
            let is_harm = matches!(piece.shape, Shape::Exposure | Shape::Clique);
            let lists = if is_harm { &mut exposed } else { &mut served };
            piece.sites.iter().for_each(|&site| lists[site as usize].push(place));
        }
        let as_bits = |lists: &[Vec<u32>]| {
            Vec::from_iter(lists.iter().map(|own| Bits::of(own, pieces.len())))
        };
        let [serves, exposes] = [as_bits(&served), as_bits(&exposed)];
        let sums = || model.limits.iter().chain([&model.objective]).map(|sum| &sum.reduced_costs);
        let is_as_good = |a: usize, b: usize| {
            sums().all(|costs| costs[a] <= costs[b])
                && serves[a].has_all(&served[b])
                && exposes[b].has_all(&exposed[a])
        };

        let is_needless = domain.fewest <= 1
            && pieces.iter().all(|piece| piece.shape != Shape::DoubleCover)
            && sums().flatten().all(|&cost| cost >= 0.0);
        let mut pairs = Vec::new();
        let all = Vec::from_iter(domain.with(Status::Undecided).map(|site| site as u32));
        for &site in &all {
            let own = site as usize;
            // Whoever dominates it is among the sites of each piece that it serves.
            let sharing = served[own].iter().map(|&piece| &pieces[piece as usize].sites[..]);
            let rivals = sharing.min_by_key(|sites| sites.len()).unwrap_or(&all);
            let dominates = |&&rival: &&u32| {
                let other = rival as usize;
                rival != site && is_as_good(other, own) && (rival < site || !is_as_good(own, other))
            };
            let most = if is_needless { 1 } else { MOST_DOMINATORS };
            pairs.extend(
                rivals.iter().rev().filter(dominates).take(most).map(|&rival| [rival, site]),
            );
        }
        Self { pairs, is_needless }
    }

    /// Returns false if the domain breaks an order that some best plan keeps.
    pub fn propagate(&self, domain: &mut Domain) -> bool {
        for &[better, worse] in &self.pairs {
            let [better, worse] = [better as usize, worse as usize];
            match (domain.statuses[better], domain.statuses[worse]) {
                (_, Status::Undecided) if self.is_needless => domain.statuses[worse] = Status::Out,
                (Status::Out, Status::In) => return false,
                (Status::Out, Status::Undecided) => domain.statuses[worse] = Status::Out,
                (Status::Undecided, Status::In) => domain.statuses[better] = Status::In,
                _ => {}
            }
        }
        true
    }
}

/// Of sorted sets of sites, those that contain no other, each once.
pub fn without_supersets(mut sets: Vec<Vec<u32>>, sites: usize) -> Vec<Vec<u32>> {
    sets.sort_by_key(Vec::len);
    let mut kept: Vec<Vec<u32>> = Vec::new();
    let mut starting_with = vec![Vec::<usize>::new(); sites];
    for set in sets {
        let Some(&first) = set.first() else { return vec![set] };
        let bits = Bits::of(&set, sites);
        let mut smaller = set.iter().flat_map(|&site| &starting_with[site as usize]);
        if !smaller.any(|&place| bits.has_all(&kept[place])) {
            starting_with[first as usize].push(kept.len());
            kept.push(set);
        }
    }
    kept
}
