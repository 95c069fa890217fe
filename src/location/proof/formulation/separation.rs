//! The rule that no two sites of a plan are nearer to each other than some distance.

use std::sync::Arc;

use crate::location::instance::Instance;
use crate::location::instance::criteria::spacing::Spacing;
use crate::location::proof::domain::{Domain, Status};

pub struct Separation {
    instance: Instance,
    spacing: Arc<Spacing>,
    least_square: f64,
}

impl Separation {
    pub fn new(instance: &Instance, spacing: Arc<Spacing>, distance: f64) -> Self {
        let least_square = spacing.least_square_for(distance);
        Self { instance: instance.clone(), spacing, least_square }
    }

    /// Of two rules, the one that implies the other.
    pub fn or_stricter(self, other: Option<Self>) -> Self {
        other.filter(|other| other.least_square > self.least_square).unwrap_or(self)
    }

    /// It rises with the distance between two free sites.
    #[inline]
    pub fn remoteness(&self, a: usize, b: usize) -> f64 {
        let free = self.instance.free();
        self.spacing.square_between(free[a], free[b])
    }

    #[inline]
    pub fn forbids(&self, a: usize, b: usize) -> bool {
        a != b && self.remoteness(a, b) < self.least_square
    }

    pub fn keep_away_from_open(&self, domain: &mut Domain) {
        for (status, &site) in domain.statuses.iter_mut().zip(self.instance.free()) {
            let is_near = |&open: &u32| self.spacing.square_between(site, open) < self.least_square;
            if self.instance.open().iter().any(is_near) {
                *status = Status::Out;
            }
        }
    }

    /// Rules out the neighbours of the sites that are in. Returns false if two of those are neighbours.
    pub fn propagate(&self, domain: &mut Domain) -> bool {
        let certain = Vec::from_iter(domain.with(Status::In));
        for (site, status) in domain.statuses.iter_mut().enumerate() {
            if *status != Status::Out && certain.iter().any(|&other| self.forbids(site, other)) {
                if *status == Status::In {
                    return false;
                }
                *status = Status::Out;
            }
        }
        true
    }
}
