//! One thread's means of giving checks their verdicts.

use std::time::Instant;

use super::optimality::{OptimalityCheck, WarmStarts};
use crate::preference::lp::batch::{Batch, Searches};
use crate::preference::lp::workspace::Workspace;
use crate::preference::model::Model;
use crate::preference::pool::Pool;

/// Each search holds a copy of its rivals. So many keep the lanes full, and the memory small.
const MOST_SEARCHES: usize = 128;

#[derive(Default)]
pub struct Checker<const N: usize> {
    /// For the linear model. It keeps the tally of both.
    pub exact: Workspace<N>,
    /// Those that have begun, and whose verdicts have not been read.
    pub searches: Searches<N>,
    spare_searches: Searches<N>,
    /// For a run that shares none.
    pub batch: Batch<N>,
    /// The first check that has no search yet.
    next: usize,
}

impl<const N: usize> Checker<N> {
    /// Gives each check its verdict.
    pub fn decide<const W: usize>(
        &mut self,
        checks: &mut [OptimalityCheck<N, W>],
        warm_starts: &WarmStarts<N, W>,
        pool: &Pool<N, W>,
    ) {
        if warm_starts.witnesses.model == Model::Linear {
            let began = Instant::now();
            for check in checks {
                if warm_starts.recall(check, pool) {
                    self.exact.tally.reused += 1;
                } else {
                    warm_starts.solve_linear(check, pool, &mut self.exact);
                }
            }
            self.exact.tally.charge(Model::Linear, began);
            return;
        }
        while self.needs_searches(checks, warm_starts, pool) {
            self.batch.finish(&mut self.searches);
        }
    }

    /// In the Choquet model: reads the verdicts of `searches`, which must have ended, and begins those
    /// of the next checks. When it has none to begin, every check has its verdict.
    pub fn needs_searches<const W: usize>(
        &mut self,
        checks: &mut [OptimalityCheck<N, W>],
        warm_starts: &WarmStarts<N, W>,
        pool: &Pool<N, W>,
    ) -> bool {
        for mut search in self.searches.drain(..) {
            checks[search.number].conclude(search.witness, search.blockers());
            self.exact.tally += search.tally;
            self.spare_searches.push(search);
        }
        if self.next < checks.len() {
            self.begin_searches(checks, warm_starts, pool);
        }
        if self.searches.is_empty() {
            self.next = 0;
        }
        !self.searches.is_empty()
    }

    fn begin_searches<const W: usize>(
        &mut self,
        checks: &mut [OptimalityCheck<N, W>],
        warm_starts: &WarmStarts<N, W>,
        pool: &Pool<N, W>,
    ) {
        let began = Instant::now();
        while self.next < checks.len() && self.searches.len() < MOST_SEARCHES {
            let mut search = self.spare_searches.pop().unwrap_or_default();
            search.number = self.next;
            let check = &mut checks[self.next];
            let is_recalled = warm_starts.recall(check, pool);
            self.exact.tally.reused += u64::from(is_recalled);
            if !is_recalled && warm_starts.begin_search(check, pool, &mut search) {
                self.searches.push(search);
            } else {
                self.spare_searches.push(search);
            }
            self.next += 1;
        }
        self.exact.tally.charge(Model::Choquet, began);
    }
}
