//! What a worker has found so far, and how workers tell each other.

use std::sync::Mutex;

use super::front::{Front, Point};
use super::{Costs, ParetoSet, Scale};

pub struct Incumbents<const N: usize> {
    pub front: Front<N>,
    pub scale: Scale<N>,
    unshared: Vec<Point<N>>,
    /// How much of the board's log is already in `front`.
    read: usize,
}

impl<const N: usize> Default for Incumbents<N> {
    fn default() -> Self {
        Self { front: Front::default(), scale: Scale::EMPTY, unshared: Vec::new(), read: 0 }
    }
}

impl<const N: usize> Incumbents<N> {
    #[inline]
    pub fn record(&mut self, costs: Costs<N>, sites: impl FnOnce() -> Vec<u32>) {
        self.scale.include(&costs);
        let sorted = || {
            let mut plan = sites();
            plan.sort_unstable();
            plan
        };
        self.unshared.extend(self.front.offer(costs, sorted).cloned());
    }
}

/// Every point that was ever on a worker's front, and the extremes.
pub struct Board<const N: usize>(Mutex<(Vec<Point<N>>, Scale<N>)>);

impl<const N: usize> Board<N> {
    pub fn new() -> Self {
        Self(Mutex::new((Vec::new(), Scale::EMPTY)))
    }

    pub fn exchange(&self, incumbents: &mut Incumbents<N>) {
        let news = {
            let (log, scale) = &mut *self.0.lock().expect("no worker panics");
            let news = log[incumbents.read..].to_vec();
            log.append(&mut incumbents.unshared);
            incumbents.read = log.len();
            if incumbents.scale != Scale::EMPTY {
                scale.include(&incumbents.scale.best);
                scale.include(&incumbents.scale.worst);
            }
            incumbents.scale = *scale;
            news
        };
        incumbents.front.absorb(news);
    }

    pub fn into_pareto_set(self) -> ParetoSet<N> {
        let (log, scale) = self.0.into_inner().expect("no worker panics");
        let mut front = Front::default();
        front.absorb(log.into_iter().rev());
        ParetoSet { scale, front: front.into_points() }
    }
}
