//! Every plan, one by one: the twin of the branch and bound, and its stand-in where plans are so few
//! that a tree of clusters would cost more than they do.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::base::progress::Deadline;
use crate::location::effort::Meter;
use crate::location::objectives::evaluator::Evaluator;
use crate::location::space::SearchSpace;
use crate::model::incumbents::{Board, Incumbents};
use crate::model::{Costs, ParetoSet, WIDEST};

type Filter<'a> = &'a (dyn Fn(&Costs) -> bool + Sync);

/// Of the plans within the limits that `keeps` accepts. It is not whole if the deadline has passed.
pub fn pareto_set(space: &SearchSpace, keeps: Filter, deadline: Deadline) -> ParetoSet {
    let board = Board::new();
    let free = space.instance.free();
    let next_first = AtomicUsize::new(0);
    rayon::broadcast(|thread| {
        let mut lister = Lister {
            space,
            keeps,
            meter: Meter::new(f64::INFINITY, deadline),
            evaluator: space.evaluator(),
            incumbents: Incumbents::default(),
        };
        if thread.index() == 0 && space.fewest() == 0 {
            lister.record(&[]);
        }
        while let first = next_first.fetch_add(1, Ordering::Relaxed)
            && first < free.len()
        {
            lister.list_from(first);
            board.exchange(&mut lister.incumbents);
        }
        board.exchange(&mut lister.incumbents);
    });
    board.into_pareto_set()
}

struct Lister<'a> {
    space: &'a SearchSpace,
    keeps: Filter<'a>,
    meter: Meter<'a>,
    evaluator: Evaluator,
    incumbents: Incumbents<WIDEST>,
}

impl Lister<'_> {
    /// The plans whose first site is at this place among the free ones.
    fn list_from(&mut self, first: usize) {
        let free = self.space.instance.free();
        for size in self.space.fewest().max(1)..=self.space.most().min(free.len() - first) {
            let mut places = Vec::from_iter(first..first + size);
            let mut plan = vec![0; size];
            while !self.meter.is_spent(self.evaluator.effort) {
                for (site, &place) in plan.iter_mut().zip(&places) {
                    *site = free[place];
                }
                self.record(&plan);
                if !advance(&mut places[1..], free.len()) {
                    break;
                }
            }
        }
    }

    fn record(&mut self, plan: &[u32]) {
        let score = self.evaluator.score(plan);
        if score.is_feasible() && (self.keeps)(&score.costs) {
            self.incumbents.record(score.costs, || plan.to_vec());
        }
    }
}

/// To the next rising list of numbers below `end`, if there is one.
fn advance(places: &mut [usize], end: usize) -> bool {
    let count = places.len();
    let Some(moved) = (0..count).rfind(|&index| places[index] + count - index < end) else {
        return false;
    };
    places[moved] += 1;
    for index in moved + 1..count {
        places[index] = places[index - 1] + 1;
    }
    true
}
