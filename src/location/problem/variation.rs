//! The paper's crossover and mutation, on sorted lists of sites.

use super::overlap::Overlap;
use super::sorting::SiteSorter;
use super::unrolled::with_length;
use crate::base::random::Random;
use crate::location::space::SearchSpace;

/// The chance that a mutation adds or drops a site, where the sizes allow it.
const RESIZING: f64 = 0.2;

#[derive(Clone)]
pub struct Variation {
    parents: Overlap,
    cut: usize,
    /// The sites that the last mutation took out and put in.
    mutated: Vec<u32>,
    sorter: SiteSorter,
}

impl Variation {
    pub fn new(sites: usize) -> Self {
        Self {
            parents: Overlap::new(sites),
            cut: 0,
            mutated: Vec::new(),
            sorter: SiteSorter::new(sites),
        }
    }

    /// Draws where to cut the sites that the parents do not share.
    #[inline]
    pub fn pair(&mut self, parents: [&[u32]; 2], random: &mut Random) {
        self.parents.arrange(parents);
        let shorter = self.parents.own_counts[0].min(self.parents.own_counts[1]);
        // With one such site there is no inner position, and the children are the parents.
        self.cut = shorter.min(1 + random.below(shorter.saturating_sub(1)));
    }

    /// A child with the head of one parent, the tail of the other, and a mutation.
    #[inline]
    pub fn breed(
        &mut self,
        space: &SearchSpace,
        side: usize,
        child: &mut Vec<u32>,
        random: &mut Random,
    ) {
        self.cross(side, child);
        self.mutated.clear();
        if space.has_range() && random.chance(RESIZING) {
            self.resize(space, child, random);
        }
        with_length(
            child.len(),
            #[inline(always)]
            |length| {
                self.mutate(space, &mut child[..length], random);
                self.sorter.sort(&mut child[..length]);
            },
        );
    }

    /// For the parent that gave the last child its head, and then for the other: lists with every site
    /// that is in only one of parent and child.
    #[inline]
    pub fn changed_sites(&self, side: usize) -> [[&[u32]; 3]; 2] {
        let (own_head, own_tail) = self.parents.own(side).split_at(self.cut);
        let (other_head, other_tail) = self.parents.own(1 - side).split_at(self.cut);
        [[own_tail, other_tail, &self.mutated], [own_head, other_head, &self.mutated]]
    }

    /// The shared sites stand last in both parents, and so come with the tail.
    #[inline]
    fn cross(&self, side: usize, child: &mut Vec<u32>) {
        let head = &self.parents.plans[side];
        let tail = &self.parents.plans[1 - side];
        child.resize(tail.len(), 0);
        let common = head.len().min(tail.len());
        with_length(
            common,
            #[inline(always)]
            |common| {
                let genes = head[..common].iter().zip(&tail[..common]).enumerate();
                for (site, (at, (&of_head, &of_tail))) in child[..common].iter_mut().zip(genes) {
                    *site = std::hint::select_unpredictable(at < self.cut, of_head, of_tail);
                }
            },
        );
        if common < tail.len() {
            child[common..].copy_from_slice(&tail[common..]);
        }
    }

    fn resize(&mut self, space: &SearchSpace, plan: &mut Vec<u32>, random: &mut Random) {
        let may_drop = plan.len() > space.fewest();
        if plan.len() == space.most() || may_drop && random.chance(0.5) {
            self.mutated.push(plan.swap_remove(random.below(plan.len())));
        } else {
            let site = space.instance.random_site_outside(plan, random);
            plan.push(site);
            self.mutated.push(site);
        }
    }

    /// Each position is drawn anew with a chance of one in the plan's length.
    #[inline(always)]
    fn mutate(&mut self, space: &SearchSpace, plan: &mut [u32], random: &mut Random) {
        if plan.len() == space.instance.free().len() {
            return;
        }
        for first in (0..plan.len()).step_by(64) {
            // Drawing all the chances first leaves one hard branch a mutation, not one a position.
            let mut hits = 0u64;
            for offset in 0..(plan.len() - first).min(64) {
                hits |= u64::from(random.below(plan.len()) == 0) << offset;
            }
            while hits != 0 {
                let position = first + hits.trailing_zeros() as usize;
                hits &= hits - 1;
                let site = space.instance.random_site_outside(plan, random);
                self.mutated.extend([plan[position], site]);
                plan[position] = site;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::instance::synthetic::scattered;

    #[test]
    fn the_papers_crossover_example() {
        let mut variation = Variation::new(60);
        variation.parents.arrange([&[10, 15, 21, 30], &[6, 10, 20, 50]]);
        variation.cut = 2;
        let children = [0, 1].map(|side| {
            let mut child = Vec::new();
            variation.cross(side, &mut child);
            child.sort_unstable();
            child
        });
        assert_eq!(children, [[10, 15, 21, 50], [6, 10, 20, 30]]);
    }

    #[test]
    fn children_are_sorted_sets_with_one_mutation_on_average() {
        let instance = scattered(1, 5, 2000);
        let random = &mut Random::new(&[1]);
        for p in [1, 4, 9, 70] {
            let space = SearchSpace::new(&instance, p.into()).unwrap();
            let mut variation = Variation::new(2000);
            let parent = space.random_plan(random);
            let mut child = Vec::new();
            let mut fresh = 0;
            for birth in 0..4000 {
                variation.pair([&parent, &parent], random);
                variation.breed(&space, birth % 2, &mut child, random);
                assert!(child.len() == p && child.is_sorted_by(|a, b| a < b));
                fresh += child.iter().filter(|site| !parent.contains(site)).count();
            }
            assert!((3800..4200).contains(&fresh), "{fresh} mutations in 4000 children at p = {p}");
        }
    }
}
