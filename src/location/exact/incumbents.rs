//! What a worker has found so far, and how workers tell each other.

use std::sync::Mutex;

use super::Survey;
use crate::pareto::front::{Front, Point};
use crate::pareto::{Costs, Scale};

pub struct Incumbents {
    pub front: Front,
    pub scale: Scale,
    unshared: Vec<Point>,
    /// How much of the board's log is already in `front`.
    read: usize,
}

impl Default for Incumbents {
    fn default() -> Self {
        Self { front: Front::default(), scale: Scale::EMPTY, unshared: Vec::new(), read: 0 }
    }
}

impl Incumbents {
    #[inline]
    pub fn record(&mut self, costs: Costs, sites: impl FnOnce() -> Vec<u32>) {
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
pub struct Board(Mutex<(Vec<Point>, Scale)>);

impl Board {
    pub fn new() -> Self {
        Self(Mutex::new((Vec::new(), Scale::EMPTY)))
    }

    pub fn exchange(&self, incumbents: &mut Incumbents) {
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

    pub fn into_survey(self) -> Survey {
        let (log, scale) = self.0.into_inner().expect("no worker panics");
        let mut front = Front::default();
        front.absorb(log.into_iter().rev());
        Survey { scale, front: front.into_points() }
    }
}
