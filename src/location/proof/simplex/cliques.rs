//! Groups of sites that are all too near to each other, so that a plan has one of them at the most.
//!
//! A rule for each pair would let every site have a share of a half. One for each large group is far
//! tighter, and there are fewer of them.

use super::bits::Bits;
use crate::base::sorting::StableSort;
use crate::location::proof::formulation::separation::Separation;

/// Among these sites. Each pair that is forbidden is in some group, and no group can take another site.
pub fn covering(separation: &Separation, sites: &[u32]) -> Vec<Vec<u32>> {
    let count = sites.len();
    let forbids =
        |a: u32, b: u32| separation.forbids(sites[a as usize] as usize, sites[b as usize] as usize);
    let remoteness = |a: u32, b: u32| {
        separation.remoteness(sites[a as usize] as usize, sites[b as usize] as usize)
    };
    let neighbours_of = |own: u32| {
        Bits::of(&Vec::from_iter((0..count as u32).filter(|&other| forbids(own, other))), count)
    };
    let neighbours = Vec::from_iter((0..count as u32).map(neighbours_of));
    let mut uncovered = neighbours.clone();
    let mut cliques = Vec::new();
    for first in 0..count as u32 {
        // The farthest pair is the hardest to cover, and its group takes in many that are nearer.
        let by_remoteness =
            |a: &u32, b: &u32| remoteness(first, *a).total_cmp(&remoteness(first, *b));
        while let Some(second) = uncovered[first as usize].members().max_by(by_remoteness) {
            let mut fitting = neighbours[first as usize].clone();
            fitting.keep_only(&neighbours[second as usize]);
            // Those in the middle of the two leave the most room for others.
            let off_centre = |own: u32| (remoteness(first, own) + remoteness(second, own), own);
            let mut offers = Vec::from_iter(fitting.members().map(off_centre));
            offers.order_by(|a, b| a.0.total_cmp(&b.0));
            let mut clique = vec![first, second];
            for (_, own) in offers {
                if fitting.has(own) {
                    clique.push(own);
                    fitting.keep_only(&neighbours[own as usize]);
                }
            }
            let members = Bits::of(&clique, count);
            for &own in &clique {
                uncovered[own as usize].remove_all(&members);
            }
            clique.sort_unstable();
            cliques.push(clique.into_iter().map(|own| sites[own as usize]).collect());
        }
    }
    cliques
}
