//! What a worker has found so far, and how workers tell each other.

use std::sync::Mutex;

use super::Survey;
use super::front::{Front, Point};
use crate::objectives::{Costs, Scale};

pub struct Findings {
    pub front: Front,
    pub scale: Scale,
    unshared: Vec<Point>,
    /// How much of the board's log is already in `front`.
    read: usize,
}

impl Default for Findings {
    fn default() -> Self {
        Self { front: Front::default(), scale: Scale::EMPTY, unshared: Vec::new(), read: 0 }
    }
}

impl Findings {
    #[inline]
    pub fn record(&mut self, costs: Costs, sites: &[u32]) {
        self.scale.include(&costs);
        let sorted = || {
            let mut plan = sites.to_vec();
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

    pub fn exchange(&self, findings: &mut Findings) {
        let news = {
            let (log, scale) = &mut *self.0.lock().expect("no worker panics");
            let news = log[findings.read..].to_vec();
            log.append(&mut findings.unshared);
            findings.read = log.len();
            if findings.scale != Scale::EMPTY {
                scale.include(&findings.scale.best);
                scale.include(&findings.scale.worst);
            }
            findings.scale = *scale;
            news
        };
        findings.front.absorb(news);
    }

    pub fn into_survey(self) -> Survey {
        let (log, scale) = self.0.into_inner().expect("no worker panics");
        let mut front = Front::default();
        front.absorb(log.into_iter().rev());
        Survey { scale, front: front.into_points() }
    }
}
