//! What two plans have in common.

use super::unrolled::with_length;

/// Two plans, each rearranged: its own sites first, in order, and then the shared ones.
#[derive(Clone)]
pub struct Overlap {
    pub plans: [Vec<u32>; 2],
    /// How many sites each has that the other lacks.
    pub own_counts: [usize; 2],
    /// By site; all false between calls.
    is_in_other: Vec<bool>,
}

impl Overlap {
    pub fn new(sites: usize) -> Self {
        Self { plans: Default::default(), own_counts: [0; 2], is_in_other: vec![false; sites] }
    }

    /// The plans must be sorted. No branch depends on them, so none is mispredicted.
    #[inline]
    pub fn arrange(&mut self, [first, second]: [&[u32]; 2]) {
        if first.len() != second.len() {
            return self.arrange_inline([first, second]);
        }
        with_length(
            first.len(),
            #[inline(always)]
            |length| {
                self.arrange_inline([&first[..length], &second[..length]]);
            },
        );
    }

    #[inline(always)]
    fn arrange_inline(&mut self, plans: [&[u32]; 2]) {
        let is_in_other = &mut self.is_in_other[..];
        for (side, arranged) in self.plans.iter_mut().enumerate() {
            let plan = plans[side];
            let other = plans[1 - side];
            arranged.resize(plan.len(), 0);
            let arranged = &mut arranged[..plan.len()];
            for &site in other {
                is_in_other[site as usize] = true;
            }
            // Each site is written at both ends of the gap, and the end where it belongs moves on.
            let mut front = 0;
            let mut back = plan.len();
            for &site in plan {
                arranged[front] = site;
                arranged[back - 1] = site;
                let is_shared = is_in_other[site as usize];
                front += usize::from(!is_shared);
                back -= usize::from(is_shared);
            }
            for &site in other {
                is_in_other[site as usize] = false;
            }
            self.own_counts[side] = front;
        }
    }

    #[inline]
    pub fn own(&self, side: usize) -> &[u32] {
        &self.plans[side][..self.own_counts[side]]
    }

    #[inline]
    pub fn shared(&self) -> &[u32] {
        &self.plans[0][self.own_counts[0]..]
    }
}
