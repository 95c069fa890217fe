//! Incremental evaluation of long plans on small instances: two children find the minima of the
//! sites that both inherit once, and each adds only its own sites.

use wide::f32x16;

use super::five::Objectives;
use super::kernel::{evaluate, extend};
use crate::location::instance::Instance;
use crate::location::instance::distances::least_of;

/// With fewer shared sites, storing their minima costs as much as it saves.
const WORTH_SHARING: usize = 3;

/// Two plans of one size, each rearranged: its own sites first, in order, then the shared ones.
#[derive(Clone)]
pub struct Overlap {
    pub plans: [Vec<u32>; 2],
    /// How many sites each has that the other lacks.
    pub own: usize,
    /// By site; all false between calls.
    is_in_other: Vec<bool>,
}

impl Overlap {
    pub fn new(instance: &Instance) -> Self {
        Self {
            plans: Default::default(),
            own: 0,
            is_in_other: vec![false; instance.sites().count()],
        }
    }

    /// The plans must be sorted. No branch depends on them, so none is mispredicted.
    #[inline]
    pub fn arrange(&mut self, plans: [&[u32]; 2]) {
        for (side, out) in self.plans.iter_mut().enumerate() {
            let (plan, other) = (plans[side], plans[1 - side]);
            out.resize(plan.len(), 0);
            other.iter().for_each(|&site| self.is_in_other[site as usize] = true);
            let (mut front, mut back) = (0, plan.len());
            for &site in plan {
                let is_shared = self.is_in_other[site as usize];
                (out[front], out[back - 1]) = (site, site);
                front += usize::from(!is_shared);
                back -= usize::from(is_shared);
            }
            other.iter().for_each(|&site| self.is_in_other[site as usize] = false);
            self.own = front;
        }
    }
}

#[derive(Clone)]
pub struct Siblings {
    overlap: Overlap,
    shared_minima: Vec<f32x16>,
}

impl Siblings {
    pub fn new(instance: &Instance) -> Self {
        Self {
            overlap: Overlap::new(instance),
            shared_minima: vec![f32x16::ZERO; instance.distances().blocks()],
        }
    }

    pub fn evaluate(&mut self, instance: &Instance, plans: [&[u32]; 2]) -> [Objectives; 2] {
        self.overlap.arrange(plans);
        let Overlap { plans: [a, b], own, .. } = &self.overlap;
        if a.len() - own < WORTH_SHARING {
            return plans.map(|plan| evaluate(instance, plan));
        }
        least_of(
            &mut self.shared_minima,
            a[*own..].iter().map(|&site| instance.distances().column(site)),
        );
        let both = [a, b].map(|child| extend(instance, &self.shared_minima, &child[..*own]));
        debug_assert_eq!(both, plans.map(|plan| evaluate(instance, plan)));
        both
    }
}
