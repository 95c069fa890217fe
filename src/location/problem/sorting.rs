//! Sorting a plan's sites without a branch to mispredict.

/// Up to this many go through a network of compare-and-swaps.
const LONGEST_NETWORK: usize = 8;

#[derive(Clone)]
pub struct SiteSorter {
    /// For each 64 sites: a bit for those in the plan, and how many of the plan come before them.
    words: Vec<(u64, u32)>,
    unsorted: Vec<u32>,
}

impl SiteSorter {
    pub fn new(sites: usize) -> Self {
        Self { words: vec![(0, 0); sites.div_ceil(64)], unsorted: Vec::new() }
    }

    /// No site may stand twice.
    #[inline(always)]
    pub fn sort(&mut self, plan: &mut [u32]) {
        if plan.len() > LONGEST_NETWORK {
            return self.sort_by_counting(plan);
        }
        for end in 1..plan.len() {
            let mut carried = plan[end];
            for at in (0..end).rev() {
                plan[at + 1] = plan[at].max(carried);
                carried = plan[at].min(carried);
            }
            plan[0] = carried;
        }
    }

    fn sort_by_counting(&mut self, plan: &mut [u32]) {
        self.words.fill((0, 0));
        for &site in plan.iter() {
            self.words[site as usize / 64].0 |= 1 << (site % 64);
        }
        let mut count = 0;
        for (bits, before) in &mut self.words {
            *before = count;
            count += bits.count_ones();
        }
        plan.clone_into(&mut self.unsorted);
        for &site in &self.unsorted {
            let (bits, before) = self.words[site as usize / 64];
            plan[(before + (bits & ((1 << (site % 64)) - 1)).count_ones()) as usize] = site;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn it_equals_a_plain_sort() {
        let (mut random, mut sorter) = (Random::new(&[1]), SiteSorter::new(200));
        let mut sites = Vec::from_iter(0..200);
        for size in 0..=200 {
            random.shuffle(&mut sites);
            let (mut fast, mut plain) = (sites[..size].to_vec(), sites[..size].to_vec());
            sorter.sort(&mut fast);
            plain.sort_unstable();
            assert_eq!(fast, plain);
        }
    }
}
