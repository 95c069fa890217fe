//! Nelder-Mead in a batch: many searches at once, each with its LP in a lane.
//!
//! A round starts the new solves, pivots until some have ended, and tells their searches, which pose
//! their next. A search keeps its lane until it ends, and the next in the queue then takes it. No
//! search can tell which others shared its batch.

use std::collections::VecDeque;
use std::time::Instant;

use super::choquet_search::ChoquetSearch;
use super::lane_tableau::LaneTableau;
use super::lone_tableau::LoneTableau;
use super::subproblem::Solution;
use super::vector::WIDTH;
use super::workspace::Workspace;
use crate::base::lanes::set_bits;
use crate::preference::tally::since;

/// So few searches are faster one at a time, since an idle lane costs as much as a busy one. It changes
/// no result, and nor do the next two.
const MOST_ALONE: usize = 5;
/// With more, the tableaus of all lanes outgrow the first cache, and one at a time is a sixth faster.
const MOST_OBJECTIVES_IN_LANES: usize = 7;
/// A round ends when at most this share of its searches are still solving. Starting solves costs more
/// than a pivot, so it waits for several.
const BUSY_SHARE: f32 = 0.5;

/// Searches on their way to a batch, or back. They are large, and only their boxes move.
pub type Searches<const N: usize> = Vec<Box<ChoquetSearch<N>>>;

/// A search, and whose it is.
pub struct Entry<const N: usize> {
    pub search: Box<ChoquetSearch<N>>,
    pub owner: usize,
}

#[derive(Default)]
pub struct Batch<const N: usize> {
    queue: VecDeque<Entry<N>>,
    lanes: [Option<Entry<N>>; WIDTH],
    /// The lanes that have a search, a bit each.
    taken: u32,
    /// Each is made at its first use: many runs never need one of their own.
    tableau: Option<Box<LaneTableau<N>>>,
    lone_tableau: Option<Box<LoneTableau<N>>>,
    solution: Solution<N>,
    exact: Workspace<N>,
    ended: Vec<Entry<N>>,
}

impl<const N: usize> Batch<N> {
    pub fn add(&mut self, entry: Entry<N>) {
        self.queue.push_back(entry);
    }

    /// The searches that have not ended.
    pub fn open(&self) -> usize {
        self.queue.len() + self.taken.count_ones() as usize
    }

    /// Takes all of one owner's searches to their ends.
    pub fn finish(&mut self, searches: &mut Searches<N>) {
        self.queue.extend(searches.drain(..).map(|search| Entry { search, owner: 0 }));
        while self.open() > 0 {
            searches.extend(self.advance().map(|entry| entry.search));
        }
    }

    /// Goes on until some searches end, and gives them back.
    pub fn advance(&mut self) -> impl Iterator<Item = Entry<N>> {
        if self.open() > MOST_ALONE && N <= MOST_OBJECTIVES_IN_LANES {
            self.advance_in_lanes();
        } else {
            self.finish_one_alone();
        }
        self.ended.drain(..)
    }

    /// Takes a search that is in no batch to its end.
    pub fn finish_alone(&mut self, search: &mut ChoquetSearch<N>) {
        let tableau = self.lone_tableau.get_or_insert_default();
        loop {
            tableau.solve(search.problem(), &mut self.solution);
            if !search.take(&self.solution, &mut self.exact) {
                return;
            }
        }
    }

    fn finish_one_alone(&mut self) {
        let began = Instant::now();
        let Some(mut entry) = self.leave_a_lane().or_else(|| self.queue.pop_front()) else {
            return;
        };
        self.finish_alone(&mut entry.search);
        entry.search.tally.nelder_mead_seconds += since(began);
        self.ended.push(entry);
    }

    /// A solve that it has begun there is begun again, with the same result.
    fn leave_a_lane(&mut self) -> Option<Entry<N>> {
        let lane = set_bits(self.taken).next()?;
        self.taken &= !(1 << lane);
        self.tableau.as_mut()?.abandon(lane);
        self.lanes[lane].take()
    }

    #[inline(never)]
    fn advance_in_lanes(&mut self) {
        let began = Instant::now();
        for lane in set_bits(!self.taken).take_while(|&lane| lane < WIDTH) {
            let Some(entry) = self.queue.pop_front() else { break };
            self.lanes[lane] = Some(entry);
            self.taken |= 1 << lane;
        }
        let searches = self.taken.count_ones();
        let mut steps = 0;
        while self.ended.is_empty() {
            steps += self.round();
        }
        // The searches that were in the lanes share the cost evenly, that of idle lanes too.
        let seconds = since(began) / f64::from(searches);
        let lane_steps = (steps * WIDTH) as f64 / f64::from(searches);
        for entry in self.lanes.iter_mut().flatten().chain(&mut self.ended) {
            entry.search.tally.nelder_mead_seconds += seconds;
            entry.search.tally.lane_steps += lane_steps;
        }
    }

    /// Returns the number of pivots of the whole tableau.
    #[inline(always)]
    fn round(&mut self) -> usize {
        let tableau = self.tableau.get_or_insert_default();
        let starting = self.taken & !tableau.busy_lanes();
        for lane in set_bits(starting) {
            let search = search_in(&mut self.lanes, lane);
            let new_rows = search.take_new_rows();
            tableau.load(lane, search.problem(), new_rows);
        }
        tableau.start(starting);

        let most_busy = (self.taken.count_ones() as f32 * BUSY_SHARE) as u32;
        let mut steps = 0;
        while tableau.busy_lanes().count_ones() > most_busy {
            tableau.pivot_twice();
            steps += 2;
        }

        for lane in set_bits(self.taken & !tableau.busy_lanes()) {
            let search = search_in(&mut self.lanes, lane);
            tableau.read(lane, &mut self.solution);
            search.tally.lane_pivots += u64::from(self.solution.pivots);
            if !search.take(&self.solution, &mut self.exact) {
                self.ended.extend(self.lanes[lane].take());
                self.taken &= !(1 << lane);
            }
        }
        steps
    }
}

#[inline(always)]
fn search_in<const N: usize>(
    lanes: &mut [Option<Entry<N>>; WIDTH],
    lane: usize,
) -> &mut ChoquetSearch<N> {
    &mut lanes[lane % WIDTH].as_mut().expect("the lane is taken").search
}
